"""Look for one misprinted digit that would explain why a design's claims disagree."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from domeopt.model.problem import Problem
from domeopt.readers.design_file import Printed
from domeopt.review.claims import Claim
from domeopt.review.findings import Finding
from domeopt.review.verdict import INFEASIBLE, converted, judge

_NEARLY = 0.01  # of the weight's error, which may remain


def misprint(
    problem: Problem, printed: Printed, claims: list[Claim], verdict: str
) -> list[Finding]:
    """Some digit can mend almost any weight, so the frequencies or the verdict must confirm it."""
    weight = next((x for x in claims if not x.mode and x.is_unexplained), None)
    modes = [claim for claim in claims if claim.mode]
    if not weight:
        return []
    nearly = _NEARLY * abs(weight.computed - weight.claimed)
    has_wrong_mode = not all(claim.agrees for claim in modes)
    # Many digits can mend a small error, and one of them may well make the design feasible.
    if not has_wrong_mode and (verdict != INFEASIBLE or nearly < weight.tolerance):
        return []
    changes = [(i, new) for i, area in enumerate(printed.areas) for new in _one_digit_off(area)]
    designs = np.tile(converted(printed), (len(changes), 1))
    for design, (i, new) in zip(designs, changes, strict=True):
        design[problem.shape_dimension + i] = printed.unit.to_own(new)
    errors = np.abs(problem.weight(designs) - weight.claimed)
    for k in np.argsort(errors)[: (errors <= max(weight.tolerance, nearly)).sum()]:
        hertz = problem.frequencies(designs[k], max((x.mode for x in modes), default=1))
        if not all(x._replace(computed=hertz[x.mode - 1]).agrees for x in modes):
            continue
        (i, new), areas = changes[k], list(printed.areas)
        old, areas[i] = areas[i], new
        then = judge(problem, printed._replace(areas=areas), "band")[2]
        if has_wrong_mode or then != INFEASIBLE:
            label = problem.labels[problem.shape_dimension + i]
            is_exact = errors[k] <= weight.tolerance
            outcome = "agree" if is_exact else f"differ by only {errors[k]:.2f} kg"
            outcome += ", the claimed frequencies would agree" if modes else ""
            note = (
                f"One digit may be misprinted. If area {label} were {new:f} in place of {old:f}, "
                f"the claimed weight would {outcome}, and the design would be {then}."
            )
            return [Finding(note, f"a misprint in area {label} may explain it")]
    return []


def _one_digit_off(area: Decimal) -> Iterator[Decimal]:
    text = f"{area:f}"
    for j in (j for j, sign in enumerate(text) if sign.isdigit()):
        others = (Decimal(f"{text[:j]}{digit}{text[j + 1 :]}") for digit in range(10))
        yield from (other for other in others if other and other != area)
