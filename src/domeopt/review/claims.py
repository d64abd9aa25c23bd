"""Whether the weight and the frequencies that a table claims are those of its design."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from domeopt.model.problem import Problem
from domeopt.readers.design_file import Printed
from domeopt.readers.tables.design_claims import Claimed, Skipped
from domeopt.readers.tables.design_labels import FREQUENCY, MEAN, WEIGHT, WORST
from domeopt.readers.tables.units import MASS, Unit, squashed
from domeopt.review.verdict import converted, reach_of

_TESTABLE = 3  # significant digits: 5 Hz, and even 5.0 Hz, would let 4.95 Hz pass


class Claim(NamedTuple):
    """A number that a table prints for a design, beside ours. All are in kg or Hz.

    ``tolerance`` is the most that rounding explains: that of this number, and of the design's.
    """

    quantity: str  # "weight", "f1", "f2", ...
    claimed: float
    computed: float
    tolerance: float
    printed: str  # as in the table, with its unit
    half_digit: float  # of the claimed number alone
    label: str = ""
    line: int = 0
    agrees_under: str = ""  # a variant of the problem, if the claim agrees only there

    @property
    def agrees(self) -> bool:
        return abs(self.claimed - self.computed) <= self.tolerance

    @property
    def is_unexplained(self) -> bool:
        return not self.agrees and not self.agrees_under

    @property
    def mode(self) -> int:
        """0 for a weight."""
        return int(self.quantity[1:]) if self.quantity[0] == "f" else 0

    @property
    def cited(self) -> str:
        return f"{self} ({self.label!r}, line {self.line})" if self.line else str(self)

    def is_below(self, bound: float) -> bool:
        """Whether every number that rounds to the claimed one is."""
        return self.claimed + self.half_digit < bound

    def __str__(self) -> str:
        return f"{self.quantity} {self.printed}"


class Account(NamedTuple):
    """Each row of numbers beside a design is in one of these."""

    claims: list[Claim]
    of_runs: list[Claim]  # the mean and the worst weight, which no design can confirm
    skipped: list[Skipped]


def account_for(problem: Problem, printed: Printed) -> Account:
    found = compared(problem, printed)
    account = Account([], [], list(printed.skipped))
    for claimed in printed.claims:
        claim = found.get(claimed)
        cause = _doubt(problem, claimed, claim, list(found.values())) if claim else "no such mode"
        if claim and not cause:
            is_of_runs = claim.quantity in (MEAN, WORST)
            (account.of_runs if is_of_runs else account.claims).append(claim)
            cause = "only tested for being too low" if is_of_runs else ""
        if cause:
            account.skipped.append(Skipped(claimed.label, claimed.cell.line, cause))
    account.skipped.sort(key=lambda row: row.line)
    return account


def _doubt(problem: Problem, claimed: Claimed, claim: Claim, others: list[Claim]) -> str:
    """Why the comparison would prove nothing, or might wrong the authors; else empty."""
    factor = max(claim.claimed / claim.computed, claim.computed / claim.claimed)
    # `F1` may be a scale factor, and too high a weight may be in N or include the added masses.
    is_loose = not claimed.unit or "total" in claimed.label.lower()
    has_other_uses = is_loose and (claim.mode or claim.claimed > claim.computed)
    if factor > 2 and (claimed.is_vague or has_other_uses):
        return "it seems to be another quantity"
    if claim.quantity in (MEAN, WORST):
        return ""
    digits = len(claimed.value.as_tuple().digits)
    if claim.agrees:
        is_coarse = digits < _TESTABLE or _needs_its_zeros(claimed, claim)
        return f"{claim.printed} is too coarse to test" if is_coarse else ""
    if digits >= _TESTABLE and claim._replace(claimed=claim.claimed + claim.half_digit).agrees:
        return f"{claim.printed} agrees only if it was cut off, and not rounded"
    for other in others:
        is_twin = claimed.is_vague or squashed(other.label) == squashed(claim.label)
        if is_twin and other.quantity == claim.quantity and other.agrees:
            return f"it gives {claim.printed}, but line {other.line} gives {other.printed}"
    is_limit = (claim.mode, claim.claimed) in [(x.mode, x.hertz) for x in problem.limits]
    if claimed.is_vague and is_limit and digits <= _TESTABLE:
        return "it seems to state the limit"
    is_added = np.isclose(problem.truss.added_mass, claim.claimed, rtol=2e-3).any()
    if claimed.is_vague and is_added and not claim.mode:
        return "it seems to state the added mass"
    if claim.mode > 10 and claim.mode - 1 not in [other.mode for other in others]:
        return "it may mean two modes"  # a paste makes ω12 of a subscript 1,2
    return ""


def _needs_its_zeros(claimed: Claimed, claim: Claim) -> bool:
    """Whether a number such as 37360 agrees only if its last zeros are not significant."""
    last_digit = Decimal(1).scaleb(int(claimed.value.as_tuple().exponent))
    half_digit = claim.claimed * float(last_digit / claimed.value) / 2
    return not claim._replace(tolerance=claim.tolerance - claim.half_digit + half_digit).agrees


def compared(problem: Problem, printed: Printed) -> dict[Claimed, Claim]:
    """All claims but those on a mode that the design lacks. A degenerate shape has none."""
    if not printed.claims:
        return {}
    design, steps = converted(printed), np.diag(reach_of(problem, printed))
    near = np.vstack([design, design + steps, design - steps])
    weights = problem.weight(near)
    weight, moved = weights[0], float(_moves(weights))
    claims = {x: _weight(x, printed, weight, moved) for x in printed.claims if not x.mode}
    modes = [claim for claim in printed.claims if 0 < claim.mode <= problem.freedoms]
    if modes and not problem.flaw(design):
        hertz, slack = _frequencies(problem, near, max(claim.mode for claim in modes))
        units = list(FREQUENCY.values())  # an `ω1` without a unit may be in rad/s
        claims |= {x: _nearest(x, units, hertz[x.mode - 1], slack[x.mode - 1]) for x in modes}
    return claims


def _moves(values: np.ndarray) -> np.ndarray:
    """How far the rounding of all variables together can move a result, to first order.

    The first of the ``values`` is the design's. Then each variable is moved up, and then down.
    """
    up, down = np.split(np.abs(values[1:] - values[0]), 2)
    return np.maximum(up, down).sum(axis=0)


def _frequencies(problem: Problem, near: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The design's frequencies, and how far rounding can move each."""
    found = problem.frequencies(near, min(count + 2, problem.freedoms))
    hertz, moves = found[0], _moves(np.where(found > 0, found, found[0]))  # 0 if degenerate
    # Modes that lie within reach of each other may change places, so they share their slack.
    is_close = np.abs(hertz - hertz[:, None]) <= moves
    return hertz, (is_close * moves).max(axis=1)


def _weight(claim: Claimed, printed: Printed, computed: float, slack: float) -> Claim:
    """A weight without a unit is in kg, unless there is a reason to think otherwise."""
    nearest = _nearest(claim, [MASS[name] for name in ("kg", "lb", "t")], computed, slack)
    is_likely = nearest.agrees or claim.quantity != WEIGHT or printed.unit.name in ("in2", "ft2")
    return nearest if is_likely else _claim(claim, computed, slack)


def _nearest(claim: Claimed, units: list[Unit], computed: float, slack: float) -> Claim:
    """The claim in its own unit, or else in the one of these that fits best."""
    guesses = [_claim(claim._replace(unit=claim.unit or x), computed, slack) for x in units]
    return min(guesses, key=lambda guess: abs(guess.claimed - computed))


def _claim(claim: Claimed, computed: float, slack: float) -> Claim:
    to_own = claim.unit.to_own if claim.unit else float
    place = int(claim.value.as_tuple().exponent)
    if place == 0:  # 10240 may be 10236.7 to four significant digits
        last = int(claim.value.normalize().as_tuple().exponent)
        place = max(0, min(last, claim.value.adjusted() - 3))
    half_digit = to_own(Decimal("0.5").scaleb(place))
    solver_error = 1e-9 * computed
    return Claim(
        claim.quantity,
        to_own(claim.value),
        float(computed),
        float(half_digit + slack + solver_error),
        f"{claim.value:f} {claim.unit or ('Hz' if claim.mode else 'kg')}",
        half_digit,
        claim.label,
        claim.cell.line,
    )
