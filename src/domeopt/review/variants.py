"""Point out a design that was made for a known variant of its problem."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

from domeopt.model.problem import Problem, load
from domeopt.proof import classics, shapes
from domeopt.proof.certificate import stored_proof
from domeopt.readers.design_file import Printed
from domeopt.review.claims import Claim, compared
from domeopt.review.findings import Finding, distance
from domeopt.review.verdict import INFEASIBLE, converted, judge, margins_of, sits_closer

_stored_proof = lru_cache(maxsize=8)(stored_proof)  # the designs of a table often share a variant


class Variant(NamedTuple):
    name: str  # to follow "under"
    problem: Problem
    remedy: str


class Fit(NamedTuple):
    """A variant that explains a design better than the problem does."""

    name: str
    finding: Finding
    claims: list[Claim]  # marked where they agree only under the variant
    lower_bound: float


class _Evidence(NamedTuple):
    rank: tuple[int, float]  # the lowest is the strongest
    variant: Variant
    words: str
    restored: list[Claim]  # those that agree only there


@lru_cache(maxsize=16)
def other_matrix(problem: Problem) -> Problem:
    is_lumped = problem.definition.mass_matrix == "lumped"
    return problem.replace(mass_matrix="consistent" if is_lumped else "lumped")


def variants_of(problem: Problem) -> list[Variant]:
    """The other mass matrix, and for a benchmark the variants that papers use."""
    other = other_matrix(problem)
    matrix, known = other.definition.mass_matrix, {x.definition.digest for x in (problem, other)}
    return [Variant(f"the {matrix} mass matrix", other, f"give --mass-matrix {matrix}")] + [
        variant
        for benchmark, variant in _in_print()
        if benchmark in known and variant.problem.definition.digest not in known
    ]


@cache
def _in_print() -> list[tuple[str, Variant]]:
    """Each with the digest of its benchmark."""
    found, loaded = [], cache(load)
    for name, change, problem in [*classics.variants(), *shapes.variants()]:
        usual, given = loaded(name).definition, problem.definition.given
        keys = [key for key in given if key != "name" and given[key] != usual.given.get(key)]
        remedy = f"change {' and '.join(keys)} in a copy of data/problems/{name}.toml"
        found.append((usual.digest, Variant(f"the variant '{change}'", problem, remedy)))
    return found


def best_fit(
    problem: Problem, printed: Printed, claims: list[Claim], verdict: str, with_optimum: bool
) -> Fit | None:
    """The variant with the strongest evidence for it, if there is any."""
    margin = _least_margin(problem, printed)
    weighed = (_evidence(x, printed, claims, verdict, margin) for x in variants_of(problem))
    found = min(filter(None, weighed), key=lambda evidence: evidence.rank, default=None)
    if not found:
        return None
    name, theirs, remedy = found.variant
    proof = _stored_proof(theirs) if with_optimum else None
    best = shapes.best_known(theirs) if with_optimum and theirs.shape_dimension else None
    far = distance(theirs.weight(converted(printed)), proof, best)
    outcome = ", and ".join(filter(None, [judge(theirs, printed)[2], far]))
    note = f"{found.words}. There the design is {outcome}. To check it that way, {remedy}."
    finding = Finding(note, "" if found.restored else f"it may be made for {name}")
    marked = [x._replace(agrees_under=name) if x in found.restored else x for x in claims]
    return Fit(name, finding, marked, proof.lower_bound if proof else math.inf)


def _evidence(
    variant: Variant, printed: Printed, claims: list[Claim], verdict: str, margin: float
) -> _Evidence | None:
    agreeing = [x for x in compared(variant.problem, printed).values() if x.agrees]
    has_all_modes = {x.mode for x in claims if x.mode} <= {x.mode for x in agreeing}
    if is_confirmed(claims) and not has_all_modes:
        return None
    rows = {(x.label, x.line) for x in agreeing if has_all_modes}
    restored = [x for x in claims if not x.agrees and (x.label, x.line) in rows]
    slack = _least_margin(variant.problem, printed)
    if restored:
        what = "frequencies agree" if restored[-1].mode else "weight agrees"
        strength, words = 1 + len(restored), f"The claimed {what} with ours"
    elif verdict == INFEASIBLE and judge(variant.problem, printed, "band")[2] != INFEASIBLE:
        strength, words = 1, "The design fits only"
    elif sits_closer(slack, than=margin) and not is_confirmed(claims):
        strength, words = 0, "The design may be made for another problem: it lies on its limits"
    else:
        return None
    return _Evidence((-strength, abs(slack)), variant, f"{words} under {variant.name}", restored)


def _least_margin(problem: Problem, printed: Printed) -> float:
    return margins_of(problem, problem.frequencies(converted(printed), problem.shown_modes)).min()


def is_confirmed(claims: list[Claim]) -> bool:
    """Whether the claimed frequencies show that we read and model the design as its authors did."""
    agreeing = [claim.agrees for claim in claims if claim.mode]
    return bool(agreeing) and all(agreeing)
