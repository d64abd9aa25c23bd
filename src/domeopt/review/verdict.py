"""Whether a printed design meets its limits, allowing for the digits that it was rounded to."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import compress

import numpy as np

from domeopt.gradient.rounding import may_be_feasible
from domeopt.model.problem import Problem
from domeopt.readers.design_file import Printed
from domeopt.readers.tables.units import Unit

FEASIBLE, ROUNDING, INFEASIBLE = "feasible", "infeasible only within rounding", "infeasible"
_FEWEST_DIGITS = 3  # a design of 40, 30, 20 was not rounded to one significant digit


def judge(
    problem: Problem, printed: Printed, solver: str = "full"
) -> tuple[np.ndarray, np.ndarray, str]:
    """The design in m and cm², its frequencies and the verdict."""
    design = converted(printed)
    frequencies = problem.frequencies(design, problem.shown_modes, solver)
    if problem.flaw(design):
        return design, frequencies, INFEASIBLE
    if not outside(problem, design).size and problem.margins_of(frequencies).min() >= 0:
        return design, frequencies, FEASIBLE
    is_excused = may_be_feasible(problem, design, reach_of(problem, printed))
    return design, frequencies, ROUNDING if is_excused else INFEASIBLE


def reach_of(problem: Problem, printed: Printed) -> np.ndarray:
    """How far rounding may have moved each variable, in m and cm²."""
    on_bound = (converted(printed)[:, None] == problem.box).any(axis=1)
    shape, areas = np.split(on_bound, [problem.shape_dimension])
    of_shape = _reach(printed.shape, shape, printed.shape_unit) if printed.shape else []
    return np.array(of_shape + _reach(printed.areas, areas, printed.unit))


def _reach(values: Sequence[Decimal], on_bound: np.ndarray, unit: Unit) -> list[float]:
    """Half of the last digit, whether the table has fixed decimals or significant digits.

    Tables drop trailing zeros, so the finest value sets the precision of all. A bound such as
    0.645 does not count, since it is often printed in full among rounded values.
    """
    rounded = list(compress(values, ~on_bound)) or values
    # Nor do last zeros: 12340 may have four digits, and 35.1200 may be padded to match its row.
    spelt = [x.normalize().as_tuple() for x in rounded]
    finest = min(0, *(int(x.exponent) for x in spelt))
    digits = max(_FEWEST_DIGITS, *(len(x.digits) for x in spelt))
    places = [max(finest, value.adjusted() + 1 - digits) if value else finest for value in values]
    return [unit.to_own(Decimal("0.5").scaleb(place)) for place in places]


def margins_of(problem: Problem, frequencies: np.ndarray) -> np.ndarray:
    """The zeros of a degenerate shape meet no limit, not even an upper one."""
    return np.where(frequencies.any(), problem.margins_of(frequencies), -1.0)


def sits_closer(margin: float, than: float) -> bool:
    """Whether a least margin is that of a design made for its limits, and the other is not."""
    return than > 5e-4 and abs(margin) < than / 5


def converted(printed: Printed) -> np.ndarray:
    """The design: any shape variables in m, and then the areas in cm²."""
    shape = map(printed.shape_unit.to_own, printed.shape)
    return np.array([*shape, *map(printed.unit.to_own, printed.areas)])


def outside(problem: Problem, design: np.ndarray) -> np.ndarray:
    """The indices of the variables that are outside their bounds."""
    return np.flatnonzero(design != design.clip(*problem.box.T))
