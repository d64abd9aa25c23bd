"""Statistics over runs. A run that found no feasible design weighs inf: none is dropped."""

import numpy as np
import pandas as pd
from scipy import stats

from domeopt.optimisers.task import Result

BEST, MEAN, WORST = "Best weight (kg)", "Mean weight (kg)", "Worst weight (kg)"
SPREAD = "Standard deviation (kg)"
LEVEL = 0.05


def weights(results: list[Result]) -> np.ndarray:
    return np.array([result.history[-1] for result in results])


def best(results: list[Result]) -> Result:
    return results[int(weights(results).argmin())]


def evaluations_to(result: Result, weight: float) -> float:
    """The evaluation at which a run first had a feasible design of at most ``weight``."""
    reached = np.flatnonzero(result.history <= weight)
    return float(reached[0] + 1) if reached.size else np.inf


def summary(results: list[Result]) -> pd.Series:
    """The statistics rows of the paper's tables."""
    w, winner = weights(results), best(results)
    measurable = len(w) > 1 and np.isfinite(w).all()
    return pd.Series(
        {
            BEST: w.min(),
            MEAN: w.mean(),
            WORST: w.max(),
            SPREAD: w.std(ddof=1) if measurable else np.nan,
            "NFEs": evaluations_to(winner, winner.weight),
            "MaxNFEs": max(result.evaluations for result in results),
            "Number of runs": len(w),
            "Feasible runs": np.isfinite(w).sum(),
        }
    )


def rank_sums(groups: dict[str, list[Result]], reference: list[Result]) -> pd.DataFrame:
    """Two-sided Wilcoxon rank-sum tests against ``reference``, with Holm's correction."""
    tests = [stats.mannwhitneyu(weights(group), weights(reference)) for group in groups.values()]
    p = np.nan_to_num([test.pvalue for test in tests], nan=1.0)
    order = np.argsort(p)
    p[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    pairs = [len(group) * len(reference) for group in groups.values()]
    heavier = np.array([test.statistic for test in tests]) / pairs
    verdict = np.where(
        p >= LEVEL, "no clear difference", np.where(heavier > 0.5, "heavier", "lighter")
    )
    return pd.DataFrame({"p": p, "verdict": verdict}, index=list(groups))


def friedman(table: np.ndarray) -> tuple[float, float]:
    """χ² of a table (problems, algorithms), and its p by permutation, as few problems need."""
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
