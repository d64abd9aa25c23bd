"""What rounding its areas does to a design: for printing ours, and for judging other people's."""

import numpy as np
from scipy.optimize import linprog

from domeopt.gradient.descent import CLEARANCE
from domeopt.gradient.sensitivity import allot, analyse, constraints
from domeopt.readers.problem import Problem


def safest_near(problem: Problem, areas: np.ndarray, reach: float) -> np.ndarray | None:
    """The design within ``reach`` cm² of each area that, to first order, clears the limits best."""
    low = np.maximum(areas - reach, problem.bounds[0])
    high = np.minimum(areas + reach, problem.bounds[1])
    if (low > high * (1 + 1e-15)).any():
        return None
    centre = areas.clip(*problem.bounds)
    spectrum = analyse(problem, centre)
    values, gradients, _ = constraints(problem, spectrum, allot(problem, spectrum), 1e12)
    # Maximise the least margin t. Steps and t are in units of the reach, which may be tiny.
    unit = reach / centre.mean()
    step = linprog(
        np.append(np.zeros(len(areas)), -1),
        np.column_stack([-gradients * centre.mean() / centre, np.ones(len(values))]),
        np.minimum(values - values.min(), 1e6 * unit) / unit,
        bounds=[*(np.column_stack([low, high]) - centre[:, None]) / reach, (None, None)],
    )
    return (centre + reach * step.x[:-1]).clip(*problem.bounds) if step.success else centre


def printable(problem: Problem, areas: np.ndarray) -> np.ndarray:
    """Round a feasible design to the decimals that we print, keeping it feasible."""
    rounded = areas.round(problem.decimals).clip(*problem.bounds)
    if problem.violation(areas) > 0:
        return rounded
    for units in 2 ** np.arange(8):
        if problem.margins(rounded).min() >= CLEARANCE / 2:
            return rounded
        safer = safest_near(problem, areas, units * 10.0**-problem.decimals)
        assert safer is not None  # the areas are within their bounds
        rounded = safer.round(problem.decimals).clip(*problem.bounds)
    return areas


def spell(problem: Problem, areas: np.ndarray) -> list[str]:
    """Areas as text that reads back to the very same numbers."""
    return [np.format_float_positional(area, min_digits=problem.decimals) for area in areas]
