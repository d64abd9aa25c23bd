"""Whether a printed design meets its limits, allowing for the digits that it was rounded to."""

from decimal import Decimal

import numpy as np

from domeopt.gradient.rounding import safest_near
from domeopt.readers.design_file import Printed
from domeopt.readers.problem import Problem

FEASIBLE, ROUNDING, INFEASIBLE = "feasible", "infeasible only within rounding", "infeasible"


def judge(
    problem: Problem, printed: Printed, solver: str = "full"
) -> tuple[np.ndarray, np.ndarray, str]:
    """The areas in cm², the frequencies and the verdict."""
    areas = in_cm2(printed)
    frequencies = problem.frequencies(areas, problem.shown_modes, solver)
    if not outside(problem, areas).size and problem.margins_of(frequencies).min() >= 0:
        return areas, frequencies, FEASIBLE
    # Tables drop trailing zeros, so the finest digit printed is the precision of them all.
    finest = min(0, *(int(area.as_tuple().exponent) for area in printed.areas))
    safest = safest_near(problem, areas, printed.unit.to_own(Decimal("0.5").scaleb(finest)))
    saved = safest is not None and problem.margins(safest, solver).min() >= 0
    return areas, frequencies, ROUNDING if saved else INFEASIBLE


def sits_closer(margin: float, than: float) -> bool:
    """Whether a least margin is that of a design made for its limits, and the other is not."""
    return than > 5e-4 and abs(margin) < than / 5


def in_cm2(printed: Printed) -> np.ndarray:
    return np.array([printed.unit.to_own(area) for area in printed.areas])


def outside(problem: Problem, areas: np.ndarray) -> np.ndarray:
    """The indices of the areas that are outside their bounds."""
    return np.flatnonzero(areas != areas.clip(*problem.box.T))
