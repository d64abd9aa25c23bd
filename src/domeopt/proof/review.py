"""`check`: judge a design as it is printed in a manuscript."""

import html
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from domecore.definition import Limit
from domecore.errors import InputError, unknown
from domeopt.proof.certificate import Proof, certify, is_modest, stored_proof
from domeopt.proof.given import Given, read_given
from domeopt.proof.other_order import Reordered, better_order, order_note
from domeopt.proof.verdict import FEASIBLE as FEASIBLE
from domeopt.proof.verdict import INFEASIBLE as INFEASIBLE
from domeopt.proof.verdict import ROUNDING as ROUNDING
from domeopt.proof.verdict import in_cm2, judge, outside, sits_closer
from domeopt.readers.design_file import Printed
from domeopt.readers.problem import Problem
from domeopt.readers.tables.units import AREA

_METRIC, _IMPERIAL = ("cm2", "m2", "mm2"), ("in2", "ft2")
UNITS = _METRIC + _IMPERIAL


@dataclass(frozen=True, eq=False, repr=False)
class Review:
    """``margins`` are relative and follow ``problem.limits``; a negative one is violated.

    ``areas`` are in cm², in the problem's own order. ``reading`` says how the file was read, and is
    empty for an array. ``order`` is the one that was asked for, if any.
    """

    name: str
    areas: np.ndarray
    weight: float
    frequencies: np.ndarray
    margins: np.ndarray
    verdict: str
    notes: list[str]
    proof: Proof | None
    reading: str = ""
    limits: list[Limit] = field(default_factory=list)
    order: str | None = None
    reordered: Reordered | None = None  # what the note on another order rests on

    @property
    def above_optimum(self) -> float | None:
        """kg above the proof's design, which is the optimum if ``proof.status`` says so."""
        known = self.proof and self.proof.areas is not None
        return self.weight - self.proof.weight if self.proof and known else None

    @property
    def distance(self) -> str:
        """``above_optimum`` in words."""
        if not self.proof or self.above_optimum is None:
            return ""
        what = "proven optimum" if self.proof.status == "optimal" else "lightest design we know"
        above, least = self.above_optimum, self.proof.weight
        return f"{above:+z.2f} kg ({above / least:+z.4%}) from the {what}, {least:.2f} kg"

    def __repr__(self) -> str:
        figures = f"{self.weight:.2f} kg, least margin {self.margins.min():+.1e}"
        return f"<Review of {self.name!r}: {self.verdict}, {figures}>"

    def _repr_html_(self) -> str:
        rows = [("weight", f"{self.weight:.2f} kg"), ("distance", self.distance)]
        rows.append(("frequencies", f"{', '.join(f'{f:.4f}' for f in self.frequencies[:10])} Hz"))
        rows += [
            (str(limit), f"{self.frequencies[limit.mode - 1]:.6f} Hz, margin {margin:+.1e}")
            for limit, margin in zip(self.limits, self.margins, strict=False)
        ]
        rows += [*(("note", note) for note in self.notes), ("read", self.reading)]
        left = 'style="text-align: left"'
        body = "".join(
            f"<tr><th {left}>{html.escape(key)}</th><td {left}>{html.escape(text)}</td></tr>"
            for key, text in rows
            if text
        )
        title = f'<tr><th colspan="2" {left}>{html.escape(self.name)}: {self.verdict}</th></tr>'
        # The classes keep MathJax from setting a name with dollar signs as a formula.
        ignore = 'class="tex2jax_ignore mathjax_ignore"'
        return f"<table {ignore}><thead>{title}</thead><tbody>{body}</tbody></table>"


def check(
    problem: Problem,
    design: str | Path | ArrayLike,
    unit: str | None = None,
    proof: Proof | bool = True,
    order: str | None = None,
) -> list[Review]:
    """Review each design in a file, an array or a DataFrame (one a row), on the full model.

    ``unit`` is cm2, m2, mm2, in2 or ft2; by default the one that the file states, or else cm2.

    The verdict is "feasible", "infeasible", or "infeasible only within rounding" if a feasible
    design rounds to the digits given. ``proof`` is a :class:`Proof` to measure the weight against,
    True to look for one (and compute it for a problem of modest size), or False.

    ``order`` names another order of the variables to read the designs in: "later-code" for the
    three domes, "from-base" for tower72. Without it, a note says where one would fit better.

    >>> import domeopt
    >>> [review] = check(domeopt.load("ten-bar"), [20] * 10, proof=False)
    >>> review.verdict, review.frequencies[:3].round(2)
    ('infeasible', array([ 6.06, 18.26, 19.51]))
    """
    if unit is not None and unit not in UNITS:
        raise InputError(unknown("unit", unit, UNITS))
    designs = read_given(problem, design, unit, order)
    if proof is True:
        proof = stored_proof(problem) or (is_modest(problem) and certify(problem, max_cases=0))
    elif proof and proof.digest != problem.definition.digest:
        raise InputError(f"{problem.definition.source}: the proof is for another problem")
    lumped = problem.definition.mass_matrix == "lumped"
    other = problem.replace(mass_matrix="consistent" if lumped else "lumped")
    return [_review(problem, other, given, proof or None) for given in designs]


def _review(problem: Problem, other: Problem, given: Given, proof: Proof | None) -> Review:
    printed = given.printed
    areas, frequencies, verdict = judge(problem, printed)
    margins, notes = problem.margins_of(frequencies), []
    if given.order:
        notes.append(f"Read in {given.order}, as asked.")
    beyond = outside(problem, areas)
    if beyond.size:
        first, (low, high) = beyond[0], problem.box[beyond[0]]
        notes.append(
            f"{beyond.size} of the areas are outside the bounds, first that of "
            f"{problem.labels[first]}: {areas[first]:g}, not in [{low:g}, {high:g}] cm2."
        )
    notes += _unit_notes(problem, printed, verdict, margins.min())
    _, f, then = judge(other, printed)
    matrix, slack = other.definition.mass_matrix, problem.margins_of(f).min()
    if verdict == INFEASIBLE and then != INFEASIBLE:
        notes.append(f"It holds only under the {matrix} mass matrix, where it is {then}.")
    elif sits_closer(slack, than=margins.min()):
        notes.append(f"It sits on its limits under the {matrix} mass matrix: likely made for that.")
    reordered = better_order(problem, other, given, frequencies, verdict)
    if reordered:
        notes.append(order_note(problem, given, frequencies, verdict, reordered))
    figures = areas, problem.weight(areas), frequencies, margins
    context = printed.reading, problem.limits, given.order.name if given.order else None
    return Review(printed.name, *figures, verdict, notes, proof, *context, reordered)


def _unit_notes(problem: Problem, printed: Printed, verdict: str, margin: float) -> list[str]:
    """Name each other unit in which the design makes more sense."""
    low, high = problem.box.T
    is_outside = outside(problem, in_cm2(printed)).size > 0
    near = min(0.01, abs(margin))
    notes = []
    for name in UNITS:
        guess = printed._replace(unit=AREA[name])
        areas = in_cm2(guess)
        if guess.unit == printed.unit or (areas < low * 0.9).any() or (areas > high * 1.1).any():
            continue
        # In in2 many a design fits the bounds by chance, so there it must also sit on its limits.
        if name in _IMPERIAL and (
            verdict != INFEASIBLE or abs(problem.margins(areas).min()) >= near
        ):
            continue
        _, frequencies, then = judge(problem, guess)
        if is_outside or abs(problem.margins_of(frequencies).min()) < near:
            remedy = f"the file says {printed.unit}" if printed.file_gave_unit else f"--unit {name}"
            notes.append(
                f"The areas look as if they were in {name}: the design then weighs "
                f"{problem.weight(areas):.2f} kg and is {then} ({remedy})."
            )
    return notes
