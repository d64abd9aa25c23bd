"""Frozen: the checks of released copies of notebook 04, with their wide tolerances for runs."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from domeopt.model.problem import load
from domeopt.paper import scorecard as current
from domeopt.paper.scorecard import Line
from domeopt.paper.tables import BEAT
from domeopt.readers import published
from domeopt.readers.published import DOMES, SHADE, claim
from domeopt.runs.statistics import BEST, MEAN, RANKED, SPREAD, WORST

MEAN_TOLERANCE = {"dome600": 0.0002, "dome1180": 0.001, "dome1410": 0.0015}
RUNS = "our runs are not the authors' runs"


class Shown(NamedTuple):
    """What notebook 03 computes for one dome."""

    statistics: pd.Series  # our column of Table 6, 10 or 14
    passing: pd.Series  # the evaluation at which our best run passes each published design
    below_mean: int  # runs
    their_ranks: pd.DataFrame  # (statistics, algorithms), from the published statistics
    our_ranks: pd.DataFrame  # the same, with our "SHADE"
    frequencies: pd.DataFrame  # (modes, designs)

    @classmethod
    def of(cls, results: Mapping[str, Any], dome: str) -> "Shown":
        current.require_the_benchmark(results["problems"][dome])
        return cls(*(results[name][dome] for name in cls._fields))


def checks(domes: dict[str, Shown], sizes: dict[int, pd.DataFrame]) -> list[Line]:
    """``sizes`` has our statistics for Tables 4 and 5, as notebook 02 computes them."""
    lines: list[Line] = []
    for dome, shown in domes.items():
        problem = load(dome)
        lines += [
            line._replace(cause=current.INPUT, kind="input")
            for line in current.model_checks(problem)
        ]
        lines.append(current.node_check(problem))
        for n, ours in sizes.items() if dome == "dome600" else ():
            lines += _of_our_runs(_sensitivity(n, ours))
        hertz = {name: shown.frequencies[name].to_numpy() for name in published.designs(dome)}
        lines += current.design_checks(problem, hertz)
        lines += _of_our_runs(_runs(dome, shown))
        lines += _ranks(dome, shown)
        lines += current.frequency_checks(dome, hertz)
        lines += _of_our_runs(_figures(dome, shown))
    return lines


def _of_our_runs(lines: Iterator[Line]) -> list[Line]:
    return [line._replace(cause=RUNS, kind="runs") for line in lines]


def _sensitivity(n: int, ours: pd.DataFrame) -> Iterator[Line]:
    paper, where = published.statistics(n), f"Table {n}"
    for column in ours.columns:
        mean, what = paper[column][MEAN], f"Mean weight with {column} (kg)"
        yield Line(
            where, what, mean, ours[column][MEAN], mean * MEAN_TOLERANCE["dome600"], ".2f", -1
        )
    yield current.chosen_is_best(n, ours)
    totals = ours.sum(axis=1)
    yield Line(where, "Feasible runs", paper.loc["Number of runs"].sum(), totals["Feasible runs"])


def _runs(dome: str, shown: Shown) -> Iterator[Line]:
    table, ours = published.statistics(DOMES[dome].designs), shown.statistics
    paper, rivals, where = table[SHADE], table.drop(columns=SHADE), f"Table {DOMES[dome].designs}"
    yield Line(where, "SHADE: feasible runs", paper["Number of runs"], ours["Feasible runs"])
    tolerances = {BEST: 3 * paper[SPREAD], MEAN: MEAN_TOLERANCE[dome] * paper[MEAN]}
    for row, tolerance in (tolerances | {WORST: 3 * paper[SPREAD], SPREAD: paper[SPREAD]}).items():
        yield Line(where, f"SHADE: {row.lower()}", paper[row], ours[row], tolerance, ".2f", -1)
    tenth = ours["MaxNFEs"] / 10
    yield Line(where, "SHADE: evaluations to its best design", paper["NFEs"], ours["NFEs"], tenth)
    stated = claim(dome, "evaluations to beat rivals")
    yield Line(where, "SHADE: evaluations to beat all rivals", stated, ours[BEAT], tenth, better=-1)
    for row, label in {BEST: "best", MEAN: "mean"}.items():
        beaten = (rivals.loc[BEST] > ours[row]).to_dict()
        yield current.count(
            "Section 5", f"{dome}: rivals whose best is heavier than SHADE's {label}", beaten
        )
    cost = rivals.loc["NFEs"].fillna(rivals.loc["MaxNFEs"])
    sooner = {n: shown.passing[n] < cost[n] for n in rivals}
    line = current.count(
        "Section 5", f"{dome}: rivals passed in fewer analyses ('generally')", sooner
    )
    yield line._replace(tolerance=(len(sooner) - 1) // 2)


def _ranks(dome: str, shown: Shown) -> Iterator[Line]:
    where, printed = f"Table {DOMES[dome].ranks}", published.statistics(DOMES[dome].ranks)
    yield current.printed_ranks(dome, shown.their_ranks)
    ranks = shown.our_ranks["SHADE"]
    for label, theirs, rank in zip(RANKED, printed[SHADE], ranks, strict=True):
        yield Line(
            where, f"Rank of SHADE by {label}", theirs, rank, better=-1, cause=RUNS, kind="runs"
        )


def _figures(dome: str, shown: Shown) -> Iterator[Line]:
    paper, ours = published.statistics(DOMES[dome].designs)[SHADE], shown.statistics
    yield Line(
        f"Fig. {DOMES[dome].convergence}",
        "Mean curve above the best curve at the end (kg)",
        paper[MEAN] - paper[BEST],
        float(ours[MEAN]) - float(ours[BEST]),
        MEAN_TOLERANCE[dome] * paper[MEAN],
        ".2f",
    )
    tolerance = int(np.sqrt(paper["Number of runs"]))
    where = f"Fig. {DOMES[dome].spread}"
    yield Line(
        where, "Runs below the mean", claim(dome, "runs below mean"), shown.below_mean, tolerance
    )
