"""The paper's tables of properties, nodes, designs and frequencies."""

import numpy as np
import pandas as pd

from domecore.record import Result
from domeopt.drawing.exhibit import Table, number
from domeopt.gradient.rounding import printable, spell
from domeopt.readers import published
from domeopt.readers.problem import Problem
from domeopt.readers.problem_file import locate, read_problem
from domeopt.readers.published import DOMES, SHADE
from domeopt.runs import statistics
from domeopt.runs.statistics import BEST

Studies = dict[str, list[Result]]
BEAT, BEAT_WEIGHT = "Evaluations to beat the rivals (best run)", "Weight at that point (kg)"


def as_published(column: str) -> str:
    return f"{column.removeprefix('This study ')} (published)"


def as_computed(name: str) -> str:
    return f"{name} (computed)"


def dome_of(problem: Problem) -> str | None:
    """Which of the paper's domes this is, judged by its content."""
    name, digest = problem.name, problem.definition.digest
    return name if name in DOMES and read_problem(locate(name)).digest == digest else None


def rival_best(dome: str) -> float:
    return float(published.statistics(DOMES[dome].designs).loc[BEST].drop(SHADE).min())


def formatted(summary: pd.Series) -> dict[str, str]:
    return {str(row): number(x, ".2f" if "kg" in str(row) else ".0f") for row, x in summary.items()}


def properties(problems: list[Problem]) -> Table:
    columns = {
        f"{len(problem.truss.bars)}-bar truss": {
            "Elasticity modulus (N/m²)": f"{problem.truss.youngs_modulus[0]:g}",
            "Material density (kg/m³)": f"{problem.truss.density[0]:g}",
            "Area bounds (cm²)": "{:g} to {:g}".format(*problem.bounds),
            "Frequency limits": ", ".join(map(str, problem.limits)).replace(">=", "≥"),
            "Sectors": str(problem.truss.sectors),
            "Design variables": str(problem.dimension),
            "Added mass on a free node (kg)": f"{problem.truss.added_mass.max():g}",
            "Pinned node (not in the paper)": ", ".join(
                str(node.label) for node in problem.definition.nodes if node.held
            ),
            "Mass matrix (not in the paper)": problem.definition.mass_matrix,
        }
        for problem in problems
    }
    caption = "Table 2. Material, area bounds and frequency limits, as in our problem files."
    return Table("table02_properties", caption, pd.DataFrame(columns).rename_axis("Property"))


def nodes(problem: Problem) -> Table:
    n = DOMES[problem.name].nodes
    frame = published.table(n, corrected=True).add_suffix(" (m)").rename_axis("Node")
    caption = f"Table {n}. Nodes of the first sector of {problem.name} (published)."
    return Table(f"table{n:02}_{problem.name}_nodes", caption, frame, _corrected(n, "Shown"))


def designs(problem: Problem, studies: Studies) -> Table:
    """Tables 6, 10 and 14, with a computed column for each study."""
    dome, columns = dome_of(problem), {}
    if dome:
        paper = published.table(DOMES[dome].designs)
        columns = {as_published(name): paper[name].to_dict() for name in paper}
        columns[as_published(SHADE)] |= {
            BEAT: f"{published.claim(dome, 'evaluations to beat rivals'):.0f}",
            BEAT_WEIGHT: f"{published.claim(dome, 'weight that beats rivals'):.2f}",
        }
    for name, results in studies.items():
        best = statistics.best(results)
        areas = spell(problem, printable(problem, best.areas))
        column = dict(zip(problem.labels, areas, strict=True)) | formatted(
            statistics.summary(results)
        )
        column["CV (%)"] = f"{100 * problem.violation(best.areas):.2g}"
        if dome:
            goal = rival_best(dome)
            spent = statistics.evaluations_to(best, goal)
            each = [statistics.evaluations_to(result, goal) for result in results]
            column[BEAT] = number(spent, ".0f")
            column[BEAT_WEIGHT] = number(best.history[int(spent) - 1] if spent < np.inf else spent)
            column["Evaluations to beat the rivals (median run)"] = number(np.median(each), ".0f")
            column["Runs that beat the rivals"] = str(np.isfinite(each).sum())
        columns[as_computed(name)] = column
    rows = list(dict.fromkeys(row for column in columns.values() for row in column))
    # Ours stand first, beside the paper's SHADE, where a narrow page does not cut them off.
    order = sorted(columns, key=lambda c: (c.endswith("(published)"), c != as_published(SHADE)))
    frame = pd.DataFrame(columns).reindex(rows)[order].fillna("N/A").rename_axis("Element")
    caption = f"Areas (cm²) and statistics for {problem.name}."
    note = "NFEs is the evaluation at which the best run found its design. "
    if not dome:
        return Table("designs", caption, frame, note.strip(), studies=studies)
    n = DOMES[dome].designs
    note += _corrected(n, "Re-analysed")
    return Table(
        f"table{n:02}_{dome}_designs", f"Table {n}. {caption}", frame, note.strip(), studies=studies
    )


def frequencies(problem: Problem, studies: Studies) -> Table:
    """Tables 8, 12 and 16: each published row above our re-analysis."""
    dome, columns = dome_of(problem), {}
    areas = {as_computed(name): statistics.best(results).areas for name, results in studies.items()}
    paper = published.table(DOMES[dome].frequencies) if dome else pd.DataFrame()
    for name, design in ((published.designs(dome) if dome else {}) | areas).items():
        column = {}
        for mode, hertz in enumerate(problem.frequencies(design, problem.shown_modes, "blocks"), 1):
            for row in paper.index.intersection([f"{mode}", f"{mode}*"]):
                column[f"f{row} published"] = paper.loc[row].get(name, "N/A")
            column[f"f{mode} computed"] = f"{hertz:.4f}"
        columns[name.replace(SHADE, "SHADE of the paper")] = column
    frame = pd.DataFrame(columns).rename_axis("Frequency")
    caption = f"Natural frequencies (Hz) of the designs for {problem.name}."
    if not dome:
        return Table("frequencies", caption, frame, studies=studies)
    n = DOMES[dome].frequencies
    note = "Plain rows are from each design's source, starred rows from the paper's own FEM."
    return Table(
        f"table{n:02}_{dome}_frequencies", f"Table {n}. {caption}", frame, note, studies=studies
    )


def _corrected(table: int, verb: str) -> str:
    return " ".join(
        f"{verb} with {fix['corrected']} for the printed {fix['printed']} in row {fix['row']}, "
        f"column {fix['column']} (a {fix['certainty']} misprint)."
        for fix in published.corrections().to_dict("records")
        if int(fix["table"]) == table
    )
