"""Tables 7, 11 and 15, and a Friedman test across the domes."""

import pandas as pd

from domecore.record import Result
from domeopt.drawing.exhibit import Table
from domeopt.paper.tables import Studies
from domeopt.readers import published
from domeopt.readers.published import DOMES, SHADE
from domeopt.runs import statistics
from domeopt.runs.statistics import BEST, MEAN, SPREAD

RANKED = {"best weight": BEST, "mean weight": MEAN, "standard deviation": SPREAD}


def standings(dome: str, studies: Studies) -> pd.DataFrame:
    """The ranked statistics of every algorithm. Studies take the place of the paper's SHADE."""
    table = published.statistics(DOMES[dome].designs).loc[list(RANKED.values())]
    if studies:
        table = table.drop(columns=SHADE)
    for name, results in studies.items():
        table[name] = statistics.summary(results)
    return table


def rank(table: pd.DataFrame) -> pd.DataFrame:
    return table.rank(axis=1, method="min", na_option="bottom").astype(int)


def follows(dome: str) -> pd.DataFrame:
    """Which of the paper's printed ranks are the plain ranks of its own statistics."""
    return published.statistics(DOMES[dome].ranks) == rank(standings(dome, {})).to_numpy()


def ranks(dome: str, studies: Studies) -> Table:
    n = DOMES[dome].ranks
    theirs, ours = rank(standings(dome, {})), rank(standings(dome, studies))
    rows = {}
    for label, row in RANKED.items():
        rows[f"Rank of {label}: published"] = published.table(n).loc[f"Friedman rank of {label}"]
        rows[f"Rank of {label}: computed from the published statistics"] = theirs.loc[row]
        rows[f"Rank of {label}: computed with our runs"] = ours.loc[row]
    cells = {label: row.rename({SHADE: "SHADE"}).astype(str) for label, row in rows.items()}
    frame = pd.DataFrame(cells).T.fillna("N/A")
    note = "The paper calls these Friedman ranks; each row is the plain rank of one statistic."
    caption = f"Table {n}. Ranks on {dome}."
    return Table(f"table{n:02}_{dome}_ranks", caption, frame, note, studies=studies)


def friedman(studies: dict[str, list[Result]]) -> Table:
    """``studies`` holds our SHADE runs for each of the three domes."""
    rows = {}
    for whose in ("published SHADE", "our SHADE"):
        tables = [
            standings(dome, {"SHADE": results} if whose == "our SHADE" else {})
            for dome, results in studies.items()
        ]
        for label, row in RANKED.items():
            table = pd.DataFrame([t.loc[row].rename({SHADE: "SHADE"}) for t in tables])
            table = table[[c for c in table if c == "SHADE" or table[c].notna().all()]]
            chi2, p = statistics.friedman(rank(table).to_numpy())
            mean = {name: f"{value:.2f}" for name, value in rank(table).mean().items()}
            rows[f"{label}, with {whose}"] = mean | {"χ²": f"{chi2:.2f}", "p": f"{p:.1g}"}
    note = (
        f"Only {len(table.columns)} algorithms were run on all {len(table)} domes. So small a "
        "sample needs p by permutation. It can show that the algorithms differ, not which pairs do."
    )
    caption = "Friedman test across the domes: mean ranks (computed)."
    return Table("friedman", caption, pd.DataFrame(rows).T, note, studies=studies)
