"""The sentences on a design's claims and on its weight."""

import math
from typing import NamedTuple

from domecore.record import Result
from domeopt.proof.certificate import Proof, spell_bound
from domeopt.review.claims import Account, Claim


class Finding(NamedTuple):
    note: str
    brief: str = ""  # for the design's closing line


def said_of(claims: list[Claim], singular: str, plural: str) -> str:
    """Such as "the claimed weight and f1 agree"; empty without claims."""
    if not claims:
        return ""
    *first, last = dict.fromkeys(claim.quantity for claim in claims)
    subject = f"{', '.join(first)} and {last}" if first else last
    return f"the claimed {subject} {plural if first else singular}"


def disagreements(claims: list[Claim]) -> list[Finding]:
    found = []
    for claim in (claim for claim in claims if claim.is_unexplained):
        unit, least = ("Hz", 4) if claim.mode else ("kg", 2)
        difference = abs(claim.claimed - claim.computed)
        decimals = _decimals(difference, least)
        note = (
            f"The claimed {claim.quantity} is {claim.printed}, but the design has "
            f"{claim.computed:.{decimals}f} {unit}. They differ by {difference:.{decimals}f} "
            f"{unit}, and rounding explains at most {claim.tolerance:.{decimals}f} {unit}."
        )
        found.append(Finding(note))
    return found


def below_best(account: Account) -> list[Finding]:
    """Name each mean or worst weight that is lower than the best weight which is claimed."""
    weights = [claim for claim in account.claims if not claim.mode]
    best = min(weights, key=lambda claim: claim.claimed, default=None)
    return [
        Finding(
            f"The {claim.cited} is below the best {best.cited}.",
            f"the {claim.quantity} is below the best",
        )
        for claim in account.of_runs
        if best and claim.is_below(best.claimed - best.half_digit)
    ]


def below_bound(
    weight: float, is_rounding: bool, account: Account, proof: Proof | None, least: float
) -> list[Finding]:
    """Name each weight, computed or claimed, that no feasible design can have.

    ``least`` is the lower bound of the variant that the design was made for, or else infinite.
    """
    if not proof or proof.lower_bound == math.inf:  # the proof itself says that there is none
        return []
    bound, least = proof.lower_bound, min(least, proof.lower_bound)
    design = "design at this fixed shape" if proof.fixed_shape else "design"

    def shortfall(kg: float) -> str:
        gap = f"{bound - kg:.{_decimals(bound - kg, 2)}f} kg"
        return f"{gap} below the proven lower bound of {spell_bound(bound, 3)} kg"

    def impossible(words: str, kg: float) -> str:
        return f"No feasible {design} can weigh as little as {words}. That is {shortfall(kg)}."

    found = []
    if weight < least:
        excused = f"Through the rounding of its digits, the design is {shortfall(weight)}."
        note = excused if is_rounding else impossible(f"this one, {weight:.2f} kg", weight)
        found.append(Finding(note))
    light = [x for x in account.claims + account.of_runs if not x.mode and x.is_below(least)]
    for claim in light:
        what = claim if claim in account.of_runs else claim.printed
        brief = f"{said_of(light, 'is', 'are')} below the proven bound"
        found.append(Finding(impossible(f"the claimed {what}", claim.claimed), brief))
    return found


def distance(weight: float, proof: Proof | None, best: Result | None) -> str:
    """How far a weight is from the optimum, or from what stands in for it."""
    if best:
        what, least = "best known design", best.weight
    elif proof and proof.areas is not None:
        what = "proven optimum" if proof.status == "optimal" else "lightest design we know"
        if proof.fixed_shape:
            what += " at this fixed shape"
        least = proof.weight
    else:
        return ""
    above = weight - least
    return f"{above:+z.2f} kg ({above / least:+z.4%}) from the {what}, {least:.2f} kg"


def _decimals(difference: float, least: int) -> int:
    """Enough to show two digits of it."""
    return max(least, 1 - math.floor(math.log10(difference)))
