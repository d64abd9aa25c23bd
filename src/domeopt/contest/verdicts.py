"""Test every rival against the same SHADE, and say where their terms differ."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from domeopt.contest import remarks
from domeopt.paper.tables import Studies
from domeopt.runs import statistics
from domeopt.runs.methods import SQUARE, Method
from domeopt.runs.repeat import REPEATS

SHADE, PAPERS = "SHADE", "Paper's SHADE"
OUTDATED = (
    "was read from runs that an earlier version of domeopt stored. This version may give other "
    "results for the same seeds. Use a new output folder to compute them again"
)
# The end of a note that tells the user what to do. It is not for the reader of a journal.
ADVICE = re.compile(r"(?<=\.) (Either the optimiser|If your designs|Use a |A stronger penalty).*")


def judge(
    rivals: Mapping[str, Method],
    studies: Studies,
    lightest: float,
    clip: bool,
    rising_penalty: bool,
    chosen: Sequence[float] | None = None,
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """For each baseline, every rival's p-value and outcome; and the notes that a reader needs.

    ``lightest`` is the lightest feasible weight known, and ``chosen`` the user's own penalty.
    """
    penalty = "rising penalty, computed once for each design" if rising_penalty else "fixed penalty"
    notes = [
        f"{SHADE} minimised the penalised weight that the other optimisers were given, with a "
        f"{penalty}. {PAPERS} follows Kaveh et al. (2022): its penalty rises, and is computed "
        "again for the parents in each generation.",
        "Nothing was tuned here, but both SHADEs have the population of 50 that the paper chose.",
        f"In the test, weights within {100 * statistics.RESOLUTION:g}% of the lightest weight "
        "known count as equal.",
    ]
    if chosen:
        eps1, first, last = chosen
        fixed = "" if rising_penalty else f"; the fixed penalty has ε2 = {last:g}"
        notes.append(
            f"The penalty was set for this comparison, for {PAPERS} too: ε1 = {eps1:g}, and ε2 "
            f"rises from {first:g} to {last:g}{fixed}."
        )
    if clip:
        notes.append("Points outside the bounds were moved onto them.")
    baselines = {SHADE: studies[SHADE]}
    for name, method in rivals.items():
        calls = {call for result in studies[name] for call in result.calls}
        if method == "shade" or (rising_penalty and "penalise" in calls):
            baselines[PAPERS] = studies[PAPERS]
            notes.append(f"{name} uses the rising penalty, so its fair test is against {PAPERS}.")
        if method == "gradient" or "analyse" in calls:
            extra = "gradients" if method == "gradient" else "the frequencies"
            notes.append(f"{name} had more information than SHADE: {extra}.")
        elif "evaluate" in calls and "penalise" not in calls:
            notes.append(f"{name} handled the limits itself, so its objective may not be SHADE's.")

    groups = {name: studies[name] for name in rivals}
    tests = {name: statistics.rank_sums(groups, runs, lightest) for name, runs in baselines.items()}
    outcomes = tests[SHADE]["verdict"]
    repeated = outcomes.index[outcomes == statistics.REPEATED]
    notes += [f"{name} is not tested: {REPEATS}." for name in repeated]
    if (outcomes == statistics.TOO_FEW).any():
        needed = statistics.runs_needed(len(rivals) - len(repeated))
        notes.append(
            f"With so few runs, no outcome could be significant at {statistics.LEVEL:.0%}. "
            f"The test needs at least {needed} runs."
        )
    return tests, notes


def cautions(studies: Studies, budget: int, lightest: float, proved: bool) -> dict[str, list[str]]:
    """For each column that needs them, sentences on what its weights alone would hide."""
    found = {}
    for name, results in studies.items():
        said = remarks.unspent([result.evaluations for result in results], budget)
        said += remarks.infeasible([result.lowest for result in results], lightest, proved)
        if any(result.only_square for result in results):
            said.append(SQUARE)
        if results[0].outdated:
            said.append(OUTDATED)
        if said:
            found[name] = [f"{name} {remark}." for remark in said]
    return found
