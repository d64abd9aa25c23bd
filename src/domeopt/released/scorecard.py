"""Frozen: the checks made from runs, with their verdicts and tables. See notebook 04."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from domecore.record import Result
from domeopt.contest.tables import rank
from domeopt.drawing.exhibit import Table, number
from domeopt.model.problem import load
from domeopt.paper import scorecard as current
from domeopt.paper.tables import BEAT, Studies, rival_best
from domeopt.readers import published
from domeopt.released import run_checks
from domeopt.released.run_checks import MEAN_TOLERANCE, Shown
from domeopt.released.with_our_runs import standings
from domeopt.runs import statistics
from domeopt.runs.protocol import Protocol

_FIGURES = ["Published", "Computed", "Tolerance"]


class Line(current.Line):
    @property
    def verdict(self) -> str:
        difference = self.computed - self.published
        if abs(difference) <= self.tolerance * (1 + 1e-9):
            return "agrees"
        return "ours is better" if difference * self.better > 0 else "differs"


def checks(studies: Studies, varied: dict[int, Studies]) -> list[Line]:
    sizes = {
        n: pd.DataFrame({column: statistics.summary(runs) for column, runs in columns.items()})
        for n, columns in varied.items()
    }
    domes = {dome: _shown(dome, results) for dome, results in studies.items()}
    return [Line(*line) for line in run_checks.checks(domes, sizes)]


def _shown(dome: str, results: list[Result]) -> Shown:
    ours, best, problem = statistics.summary(results), statistics.best(results), load(dome)
    ours[BEAT] = statistics.evaluations_to(best, rival_best(dome))
    weights = standings(dome, {}).loc[statistics.BEST]
    designs = published.designs(dome)
    return Shown(
        statistics=ours,
        passing=weights.map(lambda weight: statistics.evaluations_to(best, weight)),
        below_mean=int((statistics.weights(results) < ours[statistics.MEAN]).sum()),
        their_ranks=rank(standings(dome, {})),
        our_ranks=rank(standings(dome, {"SHADE": results})),
        frequencies=pd.DataFrame(
            {k: problem.frequencies(x, 3, "blocks") for k, x in designs.items()}
        ),
    )


def scorecard(
    studies: Studies, varied: dict[int, Studies], lines: list[Line] | None = None
) -> Table:
    """``lines`` saves making the :func:`checks` of these runs again."""
    lines = lines or checks(studies, varied)
    counts = Counter(line.verdict for line in lines)
    summary = statistics.summary(next(iter(studies.values())))
    protocol = Protocol(int(summary["Number of runs"]), int(summary["MaxNFEs"]))
    caption = (
        f"Scorecard: of {len(lines)} checks, {counts['agrees']} agree, in "
        f"{counts['ours is better']} ours is better, and {counts['differs']} differ. "
        f"Computed from {protocol}."
    )
    shares = "{:g}%, {:g}% and {:g}%".format(*(100 * share for share in MEAN_TOLERANCE.values()))
    note = (
        "Tolerances: for a re-analysis, the rounding of the printed digits; for a mean, "
        f"{shares} on the three domes; for a best or worst run, three published standard "
        "deviations; for a standard deviation, its published size; for evaluations, a tenth of the "
        "budget; for a count of runs, two binomial standard deviations."
    )
    table = _table("scorecard", caption, lines, "Verdict", [line.verdict for line in lines], note)
    return replace(table, studies=studies)


def differences(lines: list[Line]) -> Table:
    differing = [line for line in lines if line.verdict == "differs"]
    caption = f"The checks that differ: {len(differing)} of {len(lines)}."
    return _table("differences", caption, differing, "Why", [line.cause for line in differing])


def _table(
    name: str, caption: str, lines: list[Line], heading: str, words: list[str], note: str = ""
) -> Table:
    rows = [
        (line.what, line.published, line.computed, line.tolerance, word, line.remark)
        for line, word in zip(lines, words, strict=True)
    ]
    index = pd.Index([line.where for line in lines], name="Where")
    numbers = pd.DataFrame(rows, index, ["Claim", *_FIGURES, heading, "Remark"])
    forms = [line.form for line in lines]
    texts = {column: list(map(number, numbers[column], forms)) for column in _FIGURES}
    return Table(name, caption, numbers.assign(**texts), note, numbers)
