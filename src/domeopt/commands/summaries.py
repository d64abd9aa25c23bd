"""What the commands print: plain data for --json, and the same data as lines to read."""

import math
from typing import Any

import numpy as np

from domeopt.gradient.rounding import spell
from domeopt.model.problem import Problem
from domeopt.proof.certificate import Proof, spell_bound
from domeopt.review.checking import Review
from domeopt.review.claims import Claim
from domeopt.review.other_order import Reordered
from domeopt.review.verdict import margins_of

Facts = dict[str, Any]
NOT_TO_BUILD = (
    "This result meets the frequency limits only, and is not a design to build: the model has no "
    "loads, no buckling and no bending of a bar between its joints."
)
_STATUS = {
    "optimal": "optimal: no feasible design weighs less than {bound} kg (relative gap {gap:.1e})",
    "gap": "not proved to be the lightest: the lower bound is {bound} kg, a gap of {percent:.3g}%",
    "infeasible": "infeasible, with proof: no design within the area bounds meets the limits",
    "undecided": "no feasible design was found, but one may exist; it would weigh at least "
    "{bound} kg",
}


def design_facts(problem: Problem, design: np.ndarray, frequencies: np.ndarray) -> Facts:
    shape, areas = np.split(design, [problem.shape_dimension])
    shaped = {
        "shape": shape.tolist(),
        "design": design.tolist(),
        "degenerate": problem.flaw(design),
    }
    margins = margins_of(problem, frequencies)
    return {
        "weight": problem.weight(design),
        **(shaped if shape.size else {}),
        "areas": areas.tolist(),
        "frequencies": frequencies.tolist(),
        "limits": [
            {"limit": str(limit), "frequency": frequencies[limit.mode - 1], "margin": margin}
            for limit, margin in zip(problem.limits, margins, strict=True)
        ],
    }


def design_lines(facts: Facts) -> list[str]:
    weight = f"weight       {facts['weight']:.2f} kg"
    if facts.get("degenerate"):
        return [weight, "frequencies  none, because the shape is degenerate"]
    return [
        weight,
        f"frequencies  {'  '.join(f'{hertz:.4f}' for hertz in facts['frequencies'][:10])} Hz",
        *(
            f"limit        {x['limit']}: {x['frequency']:.6f} Hz, margin {x['margin']:+.1e}"
            for x in facts["limits"]
        ),
    ]


def variable_lines(problem: Problem, design: np.ndarray) -> list[str]:
    count, width = problem.shape_dimension, max(map(len, problem.labels))
    pairs = zip(problem.labels, spell(problem, design), strict=True)
    rows = [f"  {label:{width}}  {value:>12}" for label, value in pairs]
    lines = []
    for title, part in ("shape (m)", rows[:count]), ("areas (cm2)", rows[count:]):
        if 0 < len(part) <= 60:
            lines += [title, *part]
    return lines


def proof_facts(proof: Proof) -> Facts:
    values = {"weight": proof.weight, "lower_bound": proof.lower_bound, "gap": proof.gap}
    finite = {k: x if math.isfinite(x) else None for k, x in values.items()}
    scope = {"fixed_shape": proof.fixed_shape} if proof.fixed_shape else {}
    return {"status": proof.status, **scope, **finite}


def proof_line(proof: Proof, is_at_shape: bool = False) -> str:
    bound = spell_bound(proof.lower_bound, 3)
    line = _STATUS[proof.status].format(bound=bound, gap=proof.gap, percent=100 * proof.gap)
    return f"for the areas at one fixed shape only, {line}" if is_at_shape else line


def review_facts(problem: Problem, review: Review) -> Facts:
    best = review.best_known and review.best_known.weight
    known = {"above_best_known": review.above_best_known, "best_known": best}
    return {
        "name": review.name,
        "verdict": review.verdict,
        **design_facts(problem, review.design, review.frequencies),
        "above_optimum": review.above_optimum,
        "optimum": proof_facts(review.proof) if review.proof else None,
        **(known if problem.shape_dimension else {}),
        "below_bound": review.weight < review.proof.lower_bound if review.proof else None,
        "claims": [_claim_facts(claim, review.proof) for claim in review.claims],
        "not_compared": [row._asdict() for row in review.not_compared],
        "variant": review.variant or None,
        "summary": review.summary,
        "notes": review.notes,
        "reading": review.reading,
        "order": review.order,
        "other_order": _order_facts(problem, review.reordered) if review.reordered else None,
    }


def _claim_facts(claim: Claim, proof: Proof | None) -> Facts:
    keys = "quantity", "label", "line", "claimed", "computed", "tolerance", "agrees"
    facts = {key: getattr(claim, key) for key in keys}
    facts["agrees_under"] = claim.agrees_under or None
    if claim.quantity == "weight":
        facts["below_bound"] = claim.is_below(proof.lower_bound) if proof else None
    return facts


def _order_facts(problem: Problem, found: Reordered) -> Facts:
    return {
        "order": found.order.name if found.order else None,
        "mass_matrix": found.mass_matrix,
        "verdict": found.verdict,
        **design_facts(problem, found.areas, found.frequencies),
    }


def review_lines(problem: Problem, review: Review) -> list[str]:
    lines = [f"problem      {review.problem}"]
    lines += design_lines(design_facts(problem, review.design, review.frequencies))
    proof = review.proof
    if review.distance:
        lines.append(f"distance     {review.distance}")
    if proof and proof.status != "optimal":
        lines.append(f"bound        {proof_line(proof, bool(proof.fixed_shape))}")
    lines += [f"{key:13}{text}" for key, text in review.remarks]
    return [review.heading, *(f"  {line}" for line in lines)]
