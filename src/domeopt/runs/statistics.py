"""Statistics over runs. No run is dropped: one without a feasible design weighs inf."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from domecore.record import Result
from domeopt.runs.repeat import repeats

BEST, MEAN, WORST = "Best weight (kg)", "Mean weight (kg)", "Worst weight (kg)"
SPREAD = "Standard deviation (kg)"
RANKED = {"best weight": BEST, "mean weight": MEAN, "standard deviation": SPREAD}
LEVEL = 0.05
RESOLUTION = 1e-6  # of the proofs: weights this close to the optimum count as equal
TOO_FEW, REPEATED = "too few runs", "not tested: runs repeat"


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


def rank_sums(
    groups: dict[str, list[Result]], reference: list[Result], optimum: float = 0
) -> pd.DataFrame:
    """Two-sided Wilcoxon rank-sum tests against one reference, with Holm's correction.

    A group whose runs repeat is not tested. Weights within RESOLUTION of ``optimum`` are equal.
    """
    table = pd.DataFrame({"p": np.nan, "verdict": REPEATED}, index=list(groups))
    floor = optimum * (1 + RESOLUTION)
    samples = {
        name: (weights(group).clip(min=floor), weights(reference).clip(min=floor))
        for name, group in groups.items()
        if not repeats(group)
    }
    tests = [_rank_sum(*pair) for pair in samples.values()]
    corrected = holm(np.nan_to_num([test.pvalue for test in tests], nan=1.0))
    for (name, (ours, theirs)), test, p in zip(samples.items(), tests, corrected, strict=True):
        if not _can_tell(len(ours), len(theirs), len(tests)):
            verdict = TOO_FEW
        elif p >= LEVEL:
            verdict = "no clear difference"
        else:
            verdict = "heavier" if test.statistic > len(ours) * len(theirs) / 2 else "lighter"
        table.loc[name] = p, verdict
    return table


def _rank_sum(ours: np.ndarray, theirs: np.ndarray) -> Any:
    """With ties, SciPy's default is the normal approximation, which few runs do not justify."""
    from scipy import stats  # slow to import

    has_ties = len({*ours, *theirs}) < len(ours) + len(theirs)
    every_order = stats.PermutationMethod(math.comb(18, 9), rng=0)  # exact up to nine runs a side
    is_few = 1 < min(len(ours), len(theirs)) < 10  # SciPy does not permute a single run
    return stats.mannwhitneyu(ours, theirs, method=every_order if has_ties and is_few else "auto")


def runs_needed(tests: int) -> int:
    """The fewest runs a side with which one of so many tests can be significant."""
    return next(runs for runs in itertools.count(1) if _can_tell(runs, runs, tests))


def _can_tell(ours: int, theirs: int, tests: int) -> bool:
    """Whether the smallest possible p is significant: that of our runs all beating theirs."""
    return 2 * tests / math.comb(ours + theirs, ours) < LEVEL


def holm(p_values: ArrayLike) -> np.ndarray:
    """The p-values of several tests, corrected for their number by Holm's method.

    >>> holm([0.01, 0.04, 0.03]).tolist()
    [0.03, 0.06, 0.06]
    """
    p = np.array(p_values, dtype=float)
    order = np.argsort(p)
    p[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return p
