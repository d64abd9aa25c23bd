"""The tables of `compare`: several optimisers, beside the paper's where it has the problem."""

from itertools import product

import numpy as np
import pandas as pd

from domeopt.contest import marks
from domeopt.drawing.exhibit import Table, number
from domeopt.gradient.rounding import printable, spell
from domeopt.model.problem import Problem
from domeopt.model.titles import title
from domeopt.paper.tables import BEAT, Studies, as_published, dome_of
from domeopt.readers import published
from domeopt.readers.published import DOMES, SHADE
from domeopt.runs import statistics
from domeopt.runs.statistics import RANKED

BEAT_WEIGHT = "Weight at that point (kg)"
PUBLISHED_SHADE, PUBLISHED_DESIGN = as_published(SHADE), "SHADE of the paper"
_SURE = {"certain": "certainly", "likely": "probably"}
PLAIN_RANKS = "The paper calls these Friedman ranks; each row is the plain rank of one statistic."


def as_computed(name: str) -> str:
    return f"{name} (computed)"


def formatted(summary: pd.Series) -> dict[str, str]:
    return {str(row): number(x, ".2f" if "kg" in str(row) else ".0f") for row, x in summary.items()}


def designs(problem: Problem, studies: Studies) -> Table:
    """On the paper's domes, a new optimiser must beat every published column, SHADE's too."""
    if not (dome := dome_of(problem)):
        return design_table(problem, studies)
    goal, later = marks.to_beat(dome), marks.best_later(dome)
    remark = (
        f"CV is the constraint violation. To beat the rivals is to reach {goal:.2f} kg, "
        f"the lightest of the published columns, SHADE's included. {later.sentence} "
    )
    table = design_table(problem, studies, goal, remark)
    cells = np.where(table.frame.index == statistics.BEST, f"{later.weight:.2f}", "N/A")
    table.frame[f"{later.algorithm} (later, second-hand)"] = cells
    return table


def design_table(
    problem: Problem,
    studies: Studies,
    goal: float = 0,
    remark: str = "",
    claimed: dict[str, str] | None = None,
) -> Table:
    """As Tables 6, 10 and 14, with a computed column for each study.

    On a dome, ``goal`` is the weight to beat, and ``claimed`` has more rows of the paper's SHADE.
    """
    dome, columns = dome_of(problem), {}
    labels = [
        f"{x} (m)" if i < problem.shape_dimension else x for i, x in enumerate(problem.labels)
    ]
    if dome:
        paper = published.table(DOMES[dome].designs)
        columns = {as_published(name): paper[name].to_dict() for name in paper}
        columns[PUBLISHED_SHADE] |= claimed or {}
    for name, results in studies.items():
        best = statistics.best(results)
        areas = spell(problem, printable(problem, best.design))
        column = dict(zip(labels, areas, strict=True)) | formatted(statistics.summary(results))
        column["CV (%)"] = f"{100 * problem.violation(best.design):.2g}"
        if dome:
            spent = statistics.evaluations_to(best, goal)
            each = [statistics.evaluations_to(result, goal) for result in results]
            column[BEAT] = number(spent, ".0f")
            column[BEAT_WEIGHT] = number(best.history[int(spent) - 1] if spent < np.inf else spent)
            column["Evaluations to beat the rivals (median run)"] = number(np.median(each), ".0f")
            column["Runs that beat the rivals"] = str(np.isfinite(each).sum())
        columns[as_computed(name)] = column
    rows = list(dict.fromkeys(row for column in columns.values() for row in column))
    # Ours stand first, beside the paper's SHADE, where a narrow page does not cut them off.
    order = sorted(columns, key=lambda c: (c.endswith("(published)"), c != PUBLISHED_SHADE))
    frame = pd.DataFrame(columns).reindex(rows)[order].fillna("N/A").rename_axis("Element")
    variables = "Shape (m), areas" if problem.shape_dimension else "Areas"
    caption = f"{variables} (cm²) and statistics for {title(problem)}."
    note = f"NFEs is the evaluation at which the best run found its design. {remark}"
    note += corrected(DOMES[dome].designs, "Re-analysed") if dome else ""
    return Table("designs", caption, frame, note.strip(), studies=studies)


def frequencies(problem: Problem, studies: Studies) -> Table:
    """As Tables 8, 12 and 16: each published row above our re-analysis."""
    dome, columns = dome_of(problem), {}
    areas = {
        as_computed(name): statistics.best(results).design for name, results in studies.items()
    }
    paper = published.table(DOMES[dome].frequencies) if dome else pd.DataFrame()
    for name, design in ((published.designs(dome) if dome else {}) | areas).items():
        column = {}
        for mode, hertz in enumerate(problem.frequencies(design, problem.shown_modes, "blocks"), 1):
            for row in paper.index.intersection([f"{mode}", f"{mode}*"]):
                column[f"f{row} published"] = paper.loc[row].get(name, "N/A")
            column[f"f{mode} computed"] = f"{hertz:.4f}"
        columns[name.replace(SHADE, PUBLISHED_DESIGN)] = column
    frame = pd.DataFrame(columns).rename_axis("Frequency")
    caption = f"Natural frequencies (Hz) of the designs for {title(problem)}."
    note = "Plain rows are from each design's source, starred rows from the paper's own FEM."
    note += f" {corrected(DOMES[dome].designs, 'Computed')}" if dome else ""
    return Table("frequencies", caption, frame, note.strip() if dome else "", studies=studies)


def published_standings(dome: str) -> pd.DataFrame:
    """The ranked statistics of every algorithm in the paper's table."""
    return published.statistics(DOMES[dome].designs).loc[list(RANKED.values())]


def rank(table: pd.DataFrame) -> pd.DataFrame:
    return table.rank(axis=1, method="min", na_option="bottom").astype(int)


def ranks_beside(dome: str, studies: Studies) -> Table:
    """Our runs among all the published results, the paper's SHADE included."""
    paper = published_standings(dome)
    ours = pd.DataFrame({name: statistics.summary(results) for name, results in studies.items()})
    ours = ours.rename(columns={name: as_computed(name) for name in [*paper, PUBLISHED_SHADE]})
    frame = rank_rows(dome, ours.loc[paper.index].join(paper), PUBLISHED_SHADE)
    frame = frame[[*ours, PUBLISHED_SHADE, *paper.columns.drop(SHADE)]]
    # With short labels, the table fits on one page of a journal.
    short = product(("Best", "Mean", "SD"), ("published", "recomputed", "with our runs"))
    headings = dict(zip(frame.index, map(", ".join, short), strict=True))
    caption = f"Ranks on {dome} by best weight, mean weight and standard deviation (SD)."
    note = f"{PLAIN_RANKS} Recomputed ranks are from the published statistics alone."
    return Table("ranks", caption, frame, note, studies=studies, headings=headings)


def rank_rows(dome: str, together: pd.DataFrame, shade: str) -> pd.DataFrame:
    """The printed ranks and ours. ``shade`` names the column of the paper's SHADE."""
    n = DOMES[dome].ranks
    theirs, ours = rank(published_standings(dome)), rank(together)
    rows = {}
    for label, row in RANKED.items():
        rows[f"Rank of {label}: published"] = published.table(n).loc[f"Friedman rank of {label}"]
        rows[f"Rank of {label}: computed from the published statistics"] = theirs.loc[row]
        rows[f"Rank of {label}: computed with our runs"] = ours.loc[row]
    cells = {label: row.rename({SHADE: shade}).astype(str) for label, row in rows.items()}
    return pd.DataFrame(cells).T.fillna("N/A")


def corrected(table: int, verb: str) -> str:
    return " ".join(
        f"{verb} with {fix['corrected']} for the printed {fix['printed']} in row {fix['row']}, "
        f"column {fix['column']} ({_SURE[fix['certainty']]} a misprint)."
        for fix in published.corrections().to_dict("records")
        if int(fix["table"]) == table
    )
