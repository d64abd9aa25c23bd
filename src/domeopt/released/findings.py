"""Frozen: the sentences that the report opens with. See notebooks 04 and 05."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from domeopt.paper.experiments import Solved
from domeopt.paper.tables import Studies
from domeopt.readers import published
from domeopt.readers.published import DOMES, SHADE
from domeopt.released.run_checks import RUNS
from domeopt.released.scorecard import Line
from domeopt.runs import statistics
from domeopt.runs.protocol import Protocol
from domeopt.runs.statistics import BEST, MEAN


def reproduced(lines: list[Line], protocol: Protocol) -> str:
    counts = Counter(line.verdict for line in lines)
    better = counts["ours is better"]
    besides = f", and in {better} more ours is better" if better else ""
    return (
        f"Of {len(lines)} checks of the paper's tables, figures and claims, {counts['agrees']} "
        f"agree with our results{besides}.{protocol.remark}"
    )


def means(studies: Studies, protocol: Protocol) -> str:
    """``studies`` has our SHADE runs by dome."""
    parts = []
    for dome, results in studies.items():
        weights = statistics.weights(results)
        theirs = published.statistics(DOMES[dome].designs)[SHADE][MEAN]
        if failed := np.isinf(weights).sum():
            parts.append(f"undefined on {dome} (no feasible design in {failed} of the runs)")
        else:
            ours = weights.mean()
            side = "lighter" if ours < theirs else "heavier"
            share = _percent(abs(ours / theirs - 1))
            parts.append(f"{ours:.2f} kg on {dome} ({share} {side} than published)")
    return f"Over {protocol}, the mean weight of our SHADE is {_listed(parts)}."


def differing(lines: list[Line], protocol: Protocol) -> str:
    causes = Counter(line.cause for line in lines if line.verdict == "differs")
    if not causes:
        return "No check differs."
    unknowns = "the paper gives neither its seeds nor its penalty settings"
    if protocol._replace(seed=0) != Protocol():
        unknowns = f"the protocol differs, and {unknowns}"
    reasons = [
        f"{count} because {cause}" + (f" ({unknowns})" if cause == RUNS else "")
        for cause, count in causes.most_common()
    ]
    verb = "check differs" if causes.total() == 1 else "checks differ"
    return f"{causes.total()} {verb}: {'; '.join(reasons)}."


def distance(domes: list[Solved]) -> str:
    parts = []
    for dome in domes:
        name, proof = dome.problem.name, dome.proof
        above = published.statistics(DOMES[name].designs)[SHADE][BEST] - proof.weight
        amount = f"{abs(above):.2f} kg ({_percent(abs(above) / proof.weight)})"
        side = "above" if above >= 0 else "below"
        parts.append(f"{amount} {side} the {proof.weight:.2f} kg of {name}")
    is_proved = all(dome.proof.status == "optimal" for dome in domes)
    mark = "proven optimum" if is_proved else "lightest design we know"
    return f"Against the {mark}, the paper's best design lies {_listed(parts)}."


def _percent(share: float) -> str:
    return np.format_float_positional(100 * share, 2, fractional=False, trim="-") + "%"


def _listed(parts: Iterable[str]) -> str:
    *others, last = parts
    return f"{', '.join(others)} and {last}" if others else last
