"""What `compare` shows does not mislead: its baseline, its p-values, its legends and its notes."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from common import stepped
from scipy import stats

import domeopt
from domecore.record import Lowest
from domeopt.contest import remarks, verdicts
from domeopt.drawing import style
from domeopt.paper.folder import Folder
from domeopt.runs import statistics

PROBLEM = domeopt.load("ten-bar")


def plain(task, seed):
    domeopt.shade(task, task.bounds, budget=task.budget, seed=seed)


def ending_at(weights):
    """Runs that differ on the way, so that equal ends do not make them repeats."""
    histories = [np.array([w + i + 1, w], float) for i, w in enumerate(weights)]
    return [domeopt.Result(np.full(10, 40.0), x[-1], True, 2, x) for x in histories]


def test_a_row_has_one_baseline_and_names_it(monkeypatch):
    """Both rivals are lighter than the paper's SHADE and heavier than the other in every run."""

    def results(self, planned, *_):
        levels = {"SHADE": 600, "Paper's SHADE": 800, "rescoring": 700, "plain": 700}
        runs = ending_at(levels[run.name] + run.seed for run in planned)
        calls = [("penalise",) if run.name == "rescoring" else () for run in planned]
        return [replace(run, calls=x) for run, x in zip(runs, calls, strict=True)]

    monkeypatch.setattr(Folder, "results", results)
    rivals = {"rescoring": stepped, "plain": plain}
    found = domeopt.compare(PROBLEM, rivals, runs=5, rising_penalty=True)
    assert set(found.summary.loc["Against SHADE", list(rivals)]) == {"heavier"}
    assert set(found.summary.loc["Against Paper's SHADE", list(rivals)]) == {"lighter"}
    saved, page = found.exhibits["summary"].files().values()
    assert "\nAgainst SHADE,N/A,N/A,heavier,heavier\n" in saved
    assert "Against SHADE, parents not rescored & N/A & N/A & heavier & heavier" in page
    assert "Against Paper's SHADE, rerun & N/A & N/A & lighter & lighter" in page

    alone = domeopt.compare(PROBLEM, {"plain": plain}, runs=5, rising_penalty=True)
    assert [row for row in alone.summary.index if row.startswith("Against")] == ["Against SHADE"]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ([1] * 6, [1, 1, 2, 3, 4, 5]),  # 0.061, where the normal approximation gives 0.028
        ([np.inf, np.inf, np.inf, 7, 3], [1, 2, 4, 5, np.inf]),
        ([1] * 9, [1] * 5 + [2, 3, 4, 5]),
        ([1] * 4, [1] * 4),
    ],
)
def test_with_ties_and_few_runs_p_is_that_of_all_orders(ours, theirs):
    ranks, n = stats.rankdata(ours + theirs), len(ours)
    distances = np.abs([sum(part) - n * ranks.mean() for part in combinations(ranks, n)])
    test = statistics.rank_sums({"ours": ending_at(ours)}, ending_at(theirs)).loc["ours"]
    assert test["p"] == pytest.approx((distances >= distances[0]).mean())
    assert test["verdict"] == "no clear difference"


@pytest.mark.parametrize("names", [["a"], ["LSHADE_FR", "LPSR_only", "Deb_only"], ["W" * 70]])
def test_legends_are_whole(names):
    small = {"runs": 2, "budget": 100, "workers": 1}
    found = domeopt.compare(PROBLEM, dict.fromkeys(names, plain), rising_penalty=True, **small)
    for key in ("convergence", "weights", "gaps"):
        figure = found.exhibits[key].figure
        figure.dpi = 300
        figure.draw_without_rendering()
        (legend,) = (x.get_window_extent() for x in figure.legends)
        assert 0 <= legend.x0 < legend.x1 <= figure.bbox.x1 and legend.y0 >= 0
        assert all(ax.get_tightbbox().y0 >= legend.y1 for ax in figure.axes)
        assert all(ax.bbox.height > figure.dpi for ax in figure.axes)
        assert (figure.get_figwidth() == style.COLUMN) == (len(names[0]) < 70)


def test_the_printed_note_has_the_facts_and_only_the_user_gets_advice():
    def square(task, seed):
        task.evaluate(np.linspace(50, 20, 100).reshape(10, 10))

    found = domeopt.compare(PROBLEM, square, runs=2, budget=100, workers=1, penalty=(1, 2, 4))
    note = found.exhibits["summary"].note
    for fact in ("identical runs", "square populations", "handled the limits itself", "ε1 = 1"):
        assert fact in note
    for word in ("task", "you", "x.T", "np.", "league"):
        assert word not in note
    assert "pass x.T" in " ".join(found.notes) and "pass x.T" in found._repr_html_()

    said = remarks.infeasible([Lowest(400, 300, 0.2), Lowest(600, 300, 0.4)], 500, proved=True)
    ends = [verdicts.ADVICE.sub("", remark).split()[-1] for remark in [*said, verdicts.OUTDATED]]
    assert ends == ["limits.", "weight.", "seeds."]
