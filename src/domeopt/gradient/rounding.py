"""What rounding does to a design: for printing ours, and for judging other people's."""

import numpy as np
from scipy.optimize import linprog

from domeopt.gradient.descent import CLEARANCE
from domeopt.gradient.scale import Scale
from domeopt.gradient.sensitivity import allot, constraints, spectrum_of
from domeopt.model.problem import Problem

_ROUNDS = 40  # most designs need two
_NOISE = 1e-11  # in ln λ: eigensolvers differ by as much


def may_be_feasible(problem: Problem, design: np.ndarray, reach: np.ndarray) -> bool:
    """False only if no design within ``reach`` of each variable can meet the limits.

    The least margin is concave, or nearly so, even where modes coincide. So its tangent planes
    bound it from above. We add planes until they point to a feasible design or rule one out.
    """
    low, high = _box(problem, design, reach)
    if (low > high + 1e-15 * np.abs(high)).any():
        return False
    trial = centre = design.clip(*problem.bounds)
    box = (np.array([low, np.maximum(low, high)]) - centre).T / reach[:, None]
    allotment, unit = None, (reach / Scale(problem).rates(centre)).max()
    steps, margins, slopes = [], [], []  # of each trial: (D,), (C,) and (C, D), in units of reach
    for _ in range(_ROUNDS):
        spectrum = spectrum_of(problem, trial)
        allotment = allot(problem, spectrum) if allotment is None else allotment
        values, gradients, _ = constraints(problem, spectrum, allotment, 1e15)
        if values.min() >= -_NOISE and not problem.flaw(trial):
            return True
        steps.append((trial - centre) / reach)
        margins.append(values)
        slopes.append(gradients / Scale(problem).rates(trial) * reach)
        # Each plane is set as high as any trial demands, in case the margin is not concave.
        heights = [(margins - np.array(steps) @ plane.T).max(axis=0) for plane in slopes]
        step, ceiling = _highest(np.concatenate(heights), np.vstack(slopes) / unit, box, unit)
        if ceiling < -_NOISE and len(steps) > 1:
            return False
        trial = (centre + reach * step).clip(*problem.bounds)
    return True


def _box(problem: Problem, design: np.ndarray, reach: float | np.ndarray) -> tuple[np.ndarray, ...]:
    low, high = problem.bounds
    return np.maximum(design - reach, low), np.minimum(design + reach, high)


def safest_near(problem: Problem, design: np.ndarray, reach: float) -> np.ndarray:
    """The design within ``reach`` of each variable that, to first order, clears the limits best."""
    low, high = _box(problem, design, reach)
    centre = design.clip(*problem.bounds)
    spectrum = spectrum_of(problem, centre)
    values, gradients, _ = constraints(problem, spectrum, allot(problem, spectrum), 1e12)
    rates = Scale(problem).rates(centre)
    box = (np.array([low, high]) - centre).T / reach
    step, _ = _highest(values, gradients * rates.mean() / rates, box, reach / rates.mean())
    return (centre + reach * step).clip(*problem.bounds)


def _highest(
    heights: np.ndarray, slopes: np.ndarray, box: np.ndarray, unit: float
) -> tuple[np.ndarray, float]:
    """The step within the box at which the lowest of some planes is highest, and that height.

    ``slopes`` are in multiples of ``unit``, which may be tiny.
    """
    best = linprog(
        np.append(np.zeros(len(box)), -1),
        np.column_stack([-slopes, np.ones(len(heights))]),
        np.minimum(heights - heights.min(), 1e6 * unit) / unit,
        bounds=[*box, (None, None)],
    )
    if not best.success:
        return np.zeros(len(box)), np.inf
    return best.x[:-1], heights.min() + unit * best.x[-1]


def printable(problem: Problem, design: np.ndarray) -> np.ndarray:
    """Round a feasible design to the decimals that we print, keeping it feasible."""
    rounded = design.round(problem.decimals).clip(*problem.bounds)
    if problem.violation(design) > 0:
        return rounded
    for units in 2 ** np.arange(8):
        if problem.margins(rounded).min() >= CLEARANCE / 2 and not problem.flaw(rounded):
            return rounded
        safer = safest_near(problem, design, units * 10.0**-problem.decimals)
        rounded = safer.round(problem.decimals).clip(*problem.bounds)
    return design


def spell(problem: Problem, design: np.ndarray) -> list[str]:
    """A design as text that reads back to the very same numbers."""
    return [np.format_float_positional(x, min_digits=problem.decimals) for x in design]
