"""The plots of `compare`: convergence, final weights, and the distance from a bound."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from domecore.record import Result
from domeopt.drawing import style
from domeopt.drawing.exhibit import Picture
from domeopt.model.problem import Problem
from domeopt.model.titles import title
from domeopt.paper.tables import Studies, dome_of
from domeopt.readers import published
from domeopt.readers.published import DOMES, SHADE
from domeopt.runs import statistics


def histories(results: list[Result]) -> np.ndarray:
    """(runs, evaluations); a run that stopped early keeps its last weight."""
    longest = max(result.evaluations for result in results)
    return np.array([np.pad(r.history, (0, longest - r.evaluations), "edge") for r in results])


def steps(ax: Axes, history: np.ndarray, start: int = 0, **line: object) -> None:
    """Plot a history from its corners alone, which keeps a PDF small."""
    corners = np.flatnonzero(history[1:] != history[:-1]) + 1
    at = np.unique([min(start, len(history) - 1), *corners[corners > start], len(history) - 1])
    at = at[np.isfinite(history[at])]
    ax.plot(at + 1, history[at], drawstyle="steps-post", **line)  # type: ignore[arg-type]


def convergence(problem: Problem, studies: Studies) -> Picture:
    dome = dome_of(problem)
    length = max(result.evaluations for results in studies.values() for result in results)
    with style.styled():
        figure = style.canvas(style.COLUMN, 3.9 + 0.15 * len(studies))
        whole, late = figure.subplots(2)
        for ax, start in ((whole, 0), (late, int(0.75 * length))):
            for (name, results), colour in zip(studies.items(), cycle(style.COLOURS)):
                curves = {
                    "best run": statistics.best(results).history,
                    "mean": histories(results).mean(0),
                }
                for (kind, curve), dash in zip(curves.items(), style.DASHES, strict=False):
                    curve = np.pad(curve, (0, length - len(curve)), "edge")
                    steps(
                        ax,
                        curve,
                        start,
                        color=colour,
                        ls=dash,
                        label=f"{style.literal(name)}, {kind}",
                    )
            ax.set(xlabel="evaluations", ylabel="best weight so far (kg)")
            ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5]))
        if dome:
            paper = published.statistics(DOMES[dome].designs)[SHADE]
            late.axhline(paper[statistics.BEST], color=style.GREY, ls=":", label="published best")
        whole.set_title("(a) the whole run")
        late.set_title("(b) its last quarter")
        style.legend_below(figure, late)
    caption = f"Best and mean convergence on {title(problem)} (computed)."
    return Picture("convergence", caption, figure, studies=studies)


def spread(problem: Problem, studies: Studies, seed: int) -> Picture:
    dome, missing = dome_of(problem), 0
    with style.styled():
        figure = style.canvas(style.COLUMN, 2.4 + 0.15 * len(studies))
        ax = figure.subplots()
        for (name, results), colour, marker in zip(
            studies.items(), cycle(style.COLOURS), cycle(style.MARKERS)
        ):
            w, name = statistics.weights(results), style.literal(name)
            missing += int(np.isinf(w).sum())
            ax.plot(seed + np.arange(len(w)), w, marker, color=colour, label=f"{name}, each run")
            if np.isfinite(w).all():
                ax.axhline(w.mean(), color=colour, ls="--", lw=0.8, label=f"{name}, mean")
        if dome:
            mean = published.statistics(DOMES[dome].designs)[SHADE][statistics.MEAN]
            ax.axhline(mean, color=style.GREY, ls=":", label="published mean")
        ax.set(xlabel="seed of the run", ylabel="final weight (kg)")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
        style.legend_below(figure, ax)
    caption = f"Final weight of every run on {title(problem)} (computed)."
    if missing:
        caption += f" {missing} runs found no feasible design and have no mark."
    return Picture("final_weights", caption, figure, studies=studies)


def gaps(ax: Axes, studies: Studies, level: float, mark: str = "lower bound") -> None:
    """Distance from a level in kg against analyses: the median run, within the range of all."""
    for (name, results), colour, dash in zip(
        studies.items(), cycle(style.COLOURS), cycle(style.DASHES)
    ):
        gap = 100 * (histories(results) / level - 1)
        at = np.unique(np.geomspace(1, gap.shape[1], 400).round().astype(int))
        low, middle, high = np.sort(gap[:, at - 1], axis=0)[[0, len(gap) // 2, -1]]
        ax.fill_between(at, low, high, color=colour, alpha=0.2, lw=0)
        first = [int(np.isfinite(middle).argmax())]  # marks the first feasible design
        ax.plot(at, middle, "o", color=colour, ls=dash, markevery=first, label=style.literal(name))
    if not any(np.isfinite(line.get_ydata()).any() for line in ax.lines):
        ax.set(xlim=(1, 10), ylim=(1, 10))
    ax.set(xscale="log", yscale="log", xlabel="analyses", ylabel=f"above the {mark} (%)")
