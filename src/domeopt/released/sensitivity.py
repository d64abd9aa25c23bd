"""Frozen: Tables 4 and 5. See notebook 02."""

import pandas as pd

from domeopt.contest.tables import formatted
from domeopt.drawing.exhibit import Table
from domeopt.paper.tables import CHOSEN, VARIED, Studies, size
from domeopt.readers import published
from domeopt.runs import statistics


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
