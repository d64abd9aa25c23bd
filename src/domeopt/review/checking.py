"""`check`: judge a design as it is printed in a manuscript."""

import html
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from domecore.definition import Limit
from domecore.errors import InputError, unknown
from domecore.record import Result
from domeopt.model.problem import Problem
from domeopt.model.titles import title
from domeopt.proof.certificate import Proof, certify, is_modest, stored_proof
from domeopt.proof.shapes import best_known
from domeopt.readers.tables.design_claims import Skipped
from domeopt.review import findings, hints, variants
from domeopt.review.claims import Claim, account_for
from domeopt.review.findings import Finding
from domeopt.review.given import Given, read_given
from domeopt.review.misprint import misprint
from domeopt.review.other_order import Reordered, better_order, order_note
from domeopt.review.verdict import FEASIBLE as FEASIBLE
from domeopt.review.verdict import INFEASIBLE as INFEASIBLE
from domeopt.review.verdict import ROUNDING as ROUNDING
from domeopt.review.verdict import judge, margins_of


@dataclass(frozen=True, eq=False, repr=False)
class Review:
    """What :func:`check` found for one design.

    ``verdict`` is "feasible", "infeasible" or "infeasible only within rounding". ``weight`` is in
    kg and ``frequencies`` are in Hz. ``margins`` has a relative margin for each of ``limits``; a
    negative margin means that the limit is violated. ``notes`` point out likely mistakes.
    ``problem`` names the problem, with whatever sets it apart from the benchmark of that name.

    ``claims`` holds the weight and the frequencies that the file prints for the design. Each has
    a ``quantity``, its ``label`` and ``line``, the values ``claimed`` and ``computed``, a
    ``tolerance`` for rounding, and ``agrees``. They do not change the verdict. ``not_compared``
    holds the file's other rows of numbers, each with its ``label``, ``line`` and any ``cause``.
    ``account`` puts both in words, and ``summary`` is the verdict and the claims in one line.

    ``areas`` are in cm², in the problem's own order. ``design`` is the whole vector: ``shape`` in
    m, which may be empty, and then ``areas``. ``reading`` says how the file was read, and is empty
    for an array. ``order`` is the order of the variables that was asked for, if any.

    ``distance`` compares the weight with the design of ``proof``. A problem with shape variables
    has no proof, but it may have a ``best_known`` design. A degenerate shape has frequencies of 0
    and margins of -1, and a note names the cause.

    >>> import domeopt
    >>> [review] = domeopt.check(domeopt.load("ten-bar"), [40] * 10)
    >>> review.verdict, round(review.weight, 1), round(review.above_optimum, 1)
    ('feasible', 1181.0, 656.6)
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
    shape: np.ndarray = field(default_factory=lambda: np.empty(0))
    best_known: Result | None = None
    problem: str = ""
    claims: list[Claim] = field(default_factory=list)
    not_compared: list[Skipped] = field(default_factory=list)
    variant: str = ""  # of the problem, if the design seems to be made for one
    briefs: list[str] = field(default_factory=list)  # the notes that `summary` must not leave out

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A review that an earlier release pickled lacks the later fields."""
        added = {"limits": [], "shape": np.empty(0), "claims": [], "not_compared": [], "briefs": []}
        vars(self).update(added | state)

    @property
    def design(self) -> np.ndarray:
        return np.concatenate([self.shape, self.areas])

    @property
    def above_best_known(self) -> float | None:
        """How many kg heavier than the best known design it is; only with shape variables."""
        return self.weight - self.best_known.weight if self.best_known else None

    @property
    def above_optimum(self) -> float | None:
        """How many kg the design is above the proof's. See ``proof.status`` for what that is."""
        known = self.proof and self.proof.areas is not None
        return self.weight - self.proof.weight if self.proof and known else None

    @property
    def distance(self) -> str:
        """``above_optimum`` or ``above_best_known`` in words."""
        words = findings.distance(self.weight, self.proof, self.best_known)
        other = f"; that is not the optimum under {self.variant}" if self.variant else ""
        return words and words + other

    @property
    def agreement(self) -> str:
        """``claims`` in words, without their places."""
        return ", ".join(f"{x} {'agrees' if x.agrees else 'DISAGREES'}" for x in self.claims)

    @property
    def account(self) -> list[tuple[str, str]]:
        """What became of each row of numbers, as pairs such as ("agree", "weight 5.31 kg ...")."""
        groups = {
            "DISAGREE": [x.cited for x in self.claims if x.is_unexplained],
            "agree": [x.cited for x in self.claims if x.agrees],
            f"agree only under {self.variant}": [x.cited for x in self.claims if x.agrees_under],
            "not compared": list(map(str, self.not_compared)),
        }
        return [(outcome, ", ".join(rows)) for outcome, rows in groups.items() if rows]

    @property
    def missing(self) -> str:
        """Says so if no weight, or no frequency, was compared."""
        kinds = {"frequency" if claim.mode else "weight" for claim in self.claims}
        lacking = [kind for kind in ("weight", "frequency") if kind not in kinds]
        return f"no {' or '.join(lacking)} was compared" if lacking else ""

    @property
    def summary(self) -> str:
        """The name, the verdict, and whether the claims agree."""
        wrong = [claim for claim in self.claims if claim.is_unexplained]
        if wrong:
            outcome = findings.said_of(wrong, "DISAGREES", "DISAGREE")
        elif excused := [claim for claim in self.claims if claim.agrees_under]:
            outcome = f"{findings.said_of(excused, 'agrees', 'agree')} only under {self.variant}"
        else:
            outcome = findings.said_of(self.claims, "agrees", "agree")
        parts = [self.verdict, outcome, *self.briefs, self.missing if self.reading else ""]
        return f"{self.name}: {'; '.join(filter(None, parts))}"

    @property
    def heading(self) -> str:
        """A false weight must not hide under "feasible"."""
        is_clear = not self.briefs and all(claim.agrees for claim in self.claims)
        return f"{self.name}: {self.verdict}" if is_clear else self.summary

    def __repr__(self) -> str:
        numbers = f"{self.weight:.2f} kg, least margin {self.margins.min():+.1e}"
        problem = f", for {self.problem}" if self.problem else ""
        return f"<Review of {self.name!r}: {self.verdict}, {numbers}{problem}>"

    @property
    def remarks(self) -> list[tuple[str, str]]:
        """The notes and the account, each under its key."""
        rows = [("note", note) for note in self.notes]
        rows += [("claims", f"{outcome}: {cited}") for outcome, cited in self.account]
        return rows + [("claims", self.missing)] * bool(self.reading and self.missing)

    def _repr_html_(self) -> str:
        rows = [("problem", self.problem), ("weight", f"{self.weight:.2f} kg")]
        rows.append(("distance", self.distance))
        rows.append(("frequencies", f"{', '.join(f'{f:.4f}' for f in self.frequencies[:10])} Hz"))
        rows += [
            (str(limit), f"{self.frequencies[limit.mode - 1]:.6f} Hz, margin {margin:+.1e}")
            for limit, margin in zip(self.limits, self.margins, strict=False)
        ]
        rows += [*self.remarks, ("read", self.reading)]
        left = 'style="text-align: left"'
        body = "".join(
            f"<tr><th {left}>{html.escape(key)}</th><td {left}>{html.escape(text)}</td></tr>"
            for key, text in rows
            if text
        )
        head = f'<tr><th colspan="2" {left}>{html.escape(self.heading)}</th></tr>'
        # The classes keep MathJax from setting a name with dollar signs as a formula.
        ignore = 'class="tex2jax_ignore mathjax_ignore"'
        return f"<table {ignore}><thead>{head}</thead><tbody>{body}</tbody></table>"


def check(
    problem: Problem,
    design: str | Path | ArrayLike,
    unit: str | None = None,
    proof: Proof | bool = True,
    order: str | None = None,
) -> list[Review]:
    """Review each design in a file, an array or a DataFrame (one a row), on the full model.

    ``unit`` is cm2, m2, mm2, in2 or ft2; by default the one that the file states, or else cm2.
    It applies to the areas alone: shape variables are in m, unless their labels say otherwise.

    The verdict is "feasible", "infeasible", or "infeasible only within rounding" if a feasible
    design rounds to the digits given. ``proof`` is a :class:`Proof` to measure the weight against,
    True to look for one (and compute it for a problem of modest size), or False. With shape
    variables, True looks for the best known design instead.

    ``order`` names another order of the variables to read the designs in: "later-code" for the
    three domes, "from-base" for tower72. Without it, a note says if one would fit better.

    >>> import domeopt
    >>> [review] = check(domeopt.load("ten-bar"), [20] * 10, proof=False)
    >>> review.verdict, review.frequencies[:3].round(2)
    ('infeasible', array([ 6.06, 18.26, 19.51]))
    """
    if unit is not None and unit not in hints.UNITS:
        raise InputError(unknown("unit", unit, hints.UNITS))
    designs = read_given(problem, design, unit, order)
    best = best_known(problem) if proof is True and problem.shape_dimension else None
    if proof is True:
        proof = stored_proof(problem) or (is_modest(problem) and certify(problem, max_cases=0))
    elif proof and proof.digest != problem.definition.digest:
        raise InputError(f"{problem.definition.source}: the proof is for another problem")
    return [_review(problem, given, proof or None, best) for given in designs]


def _review(problem: Problem, given: Given, proof: Proof | None, best: Result | None) -> Review:
    printed, other = given.printed, variants.other_matrix(problem)
    design, frequencies, verdict = judge(problem, printed)
    weight, margins = problem.weight(design), margins_of(problem, frequencies)
    account = account_for(problem, printed)
    claims, fit, reordered, notes = account.claims, None, None, []
    if given.order:
        notes.append(f"The design was read in {given.order}, as asked.")
    if flaw := problem.flaw(design):
        notes.append(f"The shape is degenerate, so it has no frequencies: {flaw}.")
    notes += hints.bounds(problem, design)

    # Explanations come first. None is sought if the design holds and its claims bear us out.
    found = []
    is_borne_out = variants.is_confirmed(claims) and all(claim.agrees for claim in claims)
    if verdict == INFEASIBLE or not is_borne_out:
        readings = hints.area_unit(problem, printed, verdict, margins.min())
        if printed.shape and verdict == INFEASIBLE:
            readings += hints.shape_unit(problem, printed)
            readings += hints.areas_first(problem, other, printed)
        if fit := variants.best_fit(problem, printed, claims, verdict, bool(proof or best)):
            claims = fit.claims
            found.append(fit.finding)
        if reordered := better_order(problem, other, given, frequencies, verdict):
            readings.append(order_note(problem, given, frequencies, verdict, reordered))
        found += [Finding(note, "it may be in another unit or order") for note in readings]
    found += misprint(problem, printed, claims, verdict)
    found += findings.disagreements(claims) + findings.below_best(account)
    least = fit.lower_bound if fit else math.inf
    found += findings.below_bound(weight, verdict == ROUNDING, account, proof, least)
    notes += dict.fromkeys(finding.note for finding in found)
    shape, areas = np.split(design, [problem.shape_dimension])
    return Review(
        printed.name,
        areas,
        weight,
        frequencies,
        margins,
        verdict,
        notes,
        proof,
        reading=printed.reading,
        limits=problem.limits,
        order=given.order.name if given.order else None,
        reordered=reordered,
        shape=shape,
        best_known=best,
        problem=title(problem),
        claims=claims,
        not_compared=account.skipped,
        variant=fit.name if fit else "",
        briefs=list(dict.fromkeys(finding.brief for finding in found if finding.brief)),
    )
