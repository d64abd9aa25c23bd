"""The checks of the paper as tables: all of them, and those that differ."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from domeopt.drawing.exhibit import Table, number
from domeopt.paper.checks import MEAN_TOLERANCE, Line, checks
from domeopt.paper.tables import Studies
from domeopt.runs import statistics
from domeopt.runs.protocol import Protocol

_FIGURES = ["Published", "Computed", "Tolerance"]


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
