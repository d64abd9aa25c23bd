"""Tables 4 and 5: how SHADE depends on its population size N and memory size H."""

import re

import pandas as pd

from domeopt.drawing.exhibit import Table
from domeopt.paper.tables import Studies, formatted
from domeopt.readers import published
from domeopt.readers.problem import Problem
from domeopt.runs import statistics
from domeopt.runs.store import Run, plan

VARIED = {4: "population", 5: "memory"}
CHOSEN = 50


def size(column: str) -> int:
    return int(re.findall(r"\d+", column)[0])


def experiments(
    number: int, problem: Problem, runs: int, budget: int, seed: int
) -> dict[str, list[Run]]:
    """The runs behind each column. As in the paper, a budget is filled up to whole generations."""
    planned = {}
    for column in published.table(number):
        N = size(column) if VARIED[number] == "population" else CHOSEN
        settings = {"population": N, "memory": size(column)}
        spent = budget if N == CHOSEN else -(-budget // N) * N
        planned[column] = plan(problem, "shade", runs, spent, seed, settings)
    return planned


def table(number: int, studies: Studies) -> Table:
    paper = published.table(number)
    chosen = next(column for column in studies if size(column) == CHOSEN)
    others = {column: results for column, results in studies.items() if column != chosen}
    tests = statistics.rank_sums(others, studies[chosen])
    ours = pd.DataFrame({c: formatted(statistics.summary(r)) for c, r in studies.items()})
    rows: dict[str, pd.Series] = {}
    for row in ours.index:
        rows |= {f"{row}: published": paper.loc[row]} if row in paper.index else {}
        rows[f"{row}: computed"] = ours.loc[row]
    rows[f"Rank-sum p against {CHOSEN} (Holm): computed"] = tests["p"].map("{:.2g}".format)
    rows[f"Verdict against {CHOSEN}: computed"] = tests["verdict"]
    frame = pd.DataFrame(rows).T[list(studies)].fillna("N/A")

    def having(verdict: str) -> str:
        return ", ".join(str(size(c)) for c in tests.index[tests["verdict"] == verdict]) or "none"

    letter, stands_out = chosen[0], (tests["verdict"] == "heavier").all()
    note = (
        f"{letter} = {CHOSEN} {'stands' if stands_out else 'does not stand'} out from seed noise "
        f"against every other size. Heavier at the {statistics.LEVEL:.0%} level: "
        f"{having('heavier')}. Lighter: {having('lighter')}. "
        f"No clear difference: {having('no clear difference')}."
    )
    if (tests["verdict"] == statistics.TOO_FEW).all():
        note = f"There are too few runs to tell any size from {letter} = {CHOSEN}."
    caption = f"Table {number}. Sensitivity of SHADE to its {VARIED[number]} size, on dome600."
    return Table(f"table{number:02}_{VARIED[number]}_size", caption, frame, note)
