"""Frozen: Tables 7, 11 and 15, and the Friedman test. See notebook 03."""

import numpy as np
import pandas as pd

from domecore.record import Result
from domeopt.contest.tables import rank
from domeopt.drawing.exhibit import Table
from domeopt.paper.tables import Studies
from domeopt.readers import published
from domeopt.readers.published import DOMES, SHADE
from domeopt.released import with_our_runs
from domeopt.released.tables import numbered
from domeopt.released.with_our_runs import standings
from domeopt.runs.statistics import RANKED


def follows(dome: str) -> pd.DataFrame:
    """Which of the paper's printed ranks are the plain ranks of its own statistics."""
    return published.statistics(DOMES[dome].ranks) == rank(standings(dome, {})).to_numpy()


def ranks(dome: str, studies: Studies) -> Table:
    return numbered(with_our_runs.ranks(dome, studies), dome, "ranks")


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
            chi2, p = friedman_test(rank(table).to_numpy())
            mean = {name: f"{value:.2f}" for name, value in rank(table).mean().items()}
            rows[f"{label}, with {whose}"] = mean | {"χ²": f"{chi2:.2f}", "p": f"{p:.1g}"}
    note = (
        f"Only {len(table.columns)} algorithms were run on all {len(table)} domes. So small a "
        "sample needs p by permutation. It can show that the algorithms differ, not which pairs do."
    )
    caption = "Friedman test across the domes: mean ranks (computed)."
    return Table("friedman", caption, pd.DataFrame(rows).T, note, studies=studies)


def friedman_test(table: np.ndarray) -> tuple[float, float]:
    """χ² of a table (problems, algorithms), and its p by permutation, as few problems need."""
    from scipy import stats

    ranks = stats.rankdata(table, axis=1)
    test = stats.permutation_test(
        tuple(ranks),
        lambda *rows, axis: (np.sum(rows, axis=0) ** 2).sum(axis=axis),
        permutation_type="pairings",
        vectorized=True,
        n_resamples=49_999,
        alternative="greater",
        rng=0,
    )
    return float(stats.friedmanchisquare(*table.T).statistic), float(test.pvalue)
