"""`check`: judge a design as it is printed in a manuscript."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from domeopt.files.design_file import Printed, read_designs
from domeopt.files.errors import InputError, unknown
from domeopt.mechanics.problem import Problem
from domeopt.optimisers.rounding import safest_near
from domeopt.proof.certificate import Proof, certify, is_modest, stored_proof

FEASIBLE, ROUNDING, INFEASIBLE = "feasible", "infeasible only within rounding", "infeasible"
UNITS = {"cm2": 0, "m2": 4, "mm2": -2}  # powers of ten to cm²


@dataclass(frozen=True, eq=False)
class Review:
    """``margins`` are relative and follow ``problem.limits``; a negative one is violated."""

    name: str
    areas: np.ndarray
    weight: float
    frequencies: np.ndarray
    margins: np.ndarray
    verdict: str
    notes: list[str]
    proof: Proof | None

    @property
    def above_optimum(self) -> float | None:
        """kg above the proof's design, which is the optimum if ``proof.status`` says so."""
        known = self.proof and self.proof.areas is not None
        return self.weight - self.proof.weight if self.proof and known else None


def check(
    problem: Problem, design: str | Path | ArrayLike, unit: str = "cm2", proof: Proof | bool = True
) -> list[Review]:
    """Review each design in a file, or in an array, on the full model.

    The verdict is "feasible", "infeasible", or "infeasible only within rounding" if a feasible
    design rounds to the digits given. ``proof`` is a :class:`Proof` to measure the weight against,
    True to look for one (and compute it for a problem of modest size), or False.

    >>> import domeopt
    >>> [review] = check(domeopt.load("ten-bar"), [20] * 10, proof=False)
    >>> review.verdict, review.frequencies[:3].round(2)
    ('infeasible', array([ 6.06, 18.26, 19.51]))
    """
    if unit not in UNITS:
        raise InputError(unknown("unit", unit, UNITS))
    if isinstance(design, str | Path):
        designs = read_designs(Path(design), problem.labels)
    else:
        designs = [
            Printed(f"design {i}", [Decimal(str(area)).normalize() for area in areas])
            for i, areas in enumerate(np.atleast_2d(problem.checked(design)), 1)
        ]
    if proof is True:
        proof = stored_proof(problem) or (is_modest(problem) and certify(problem))
    elif proof and proof._document["problem"] != problem.definition.content:
        raise InputError(f"{problem.definition.source}: the proof is for another problem")
    lumped = problem.definition.content["mass_matrix"] == "lumped"
    other = problem.replace(mass_matrix="consistent" if lumped else "lumped")
    return [_review(problem, other, printed, unit, proof or None) for printed in designs]


def _review(
    problem: Problem, other: Problem, printed: Printed, unit: str, proof: Proof | None
) -> Review:
    areas, frequencies, verdict = _judge(problem, printed, unit)
    margins, (low, high), notes = problem.margins_of(frequencies), problem.bounds, []
    outside = np.flatnonzero((areas < low) | (areas > high))
    if outside.size:
        notes.append(
            f"{outside.size} of the areas are outside the bounds [{low:g}, {high:g}] cm2, first "
            f"that of {problem.labels[outside[0]]}: {areas[outside[0]]:g}."
        )
    for guess in sorted(UNITS.keys() - {unit}):
        converted = areas * 10.0 ** (UNITS[guess] - UNITS[unit])
        if low * 0.9 <= converted.min() and converted.max() <= high * 1.1:
            _, f, then = _judge(problem, printed, guess)
            if outside.size or abs(problem.margins_of(f).min()) < min(0.01, abs(margins.min())):
                notes.append(
                    f"The areas look as if they were in {guess}: the design then weighs "
                    f"{problem.weight(converted):.2f} kg and is {then} (--unit {guess})."
                )
    _, f, then = _judge(other, printed, unit)
    matrix, slack = other.definition.content["mass_matrix"], problem.margins_of(f).min()
    if verdict == INFEASIBLE and then != INFEASIBLE:
        notes.append(f"It holds only under the {matrix} mass matrix, where it is {then}.")
    elif margins.min() > 5e-4 and abs(slack) < margins.min() / 5:
        notes.append(f"It sits on its limits under the {matrix} mass matrix: likely made for that.")
    weight = problem.weight(areas)
    return Review(printed.name, areas, weight, frequencies, margins, verdict, notes, proof)


def _judge(problem: Problem, printed: Printed, unit: str) -> tuple[np.ndarray, np.ndarray, str]:
    exact = [area.scaleb(UNITS[unit]) for area in printed.areas]
    areas = np.array(exact, dtype=float)
    frequencies = problem.frequencies(areas, problem.shown_modes, solver="full")
    inside = (areas == areas.clip(*problem.bounds)).all()
    if inside and problem.margins_of(frequencies).min() >= 0:
        return areas, frequencies, FEASIBLE
    # Tables drop trailing zeros, so the finest digit printed is the precision of them all.
    finest = min(int(area.as_tuple().exponent) for area in exact)
    finest = min(finest, UNITS[unit])
    safest = safest_near(problem, areas, 0.5 * 10.0**finest)
    saved = safest is not None and problem.margins(safest, "full").min() >= 0
    return areas, frequencies, ROUNDING if saved else INFEASIBLE
