"""What the explorer says of a design. test_browser.py looks at it in JupyterLab."""

import math
from types import SimpleNamespace

import pytest

from domeopt.paper.experiments import Paper
from domeopt.paper.explorer import OPTIMUM, OURS, Explorer


@pytest.fixture(scope="module")
def explorer():
    return Explorer(Paper(None, runs=1), "dome600")


def status(explorer, f1, design):
    explorer.limits[0].value = f1
    explorer.design.value = design
    return explorer.status.value


def test_a_design_is_judged_by_the_present_limits(explorer):
    assert "This design is feasible." in status(explorer, 5, OURS)
    assert "This design is feasible." in status(explorer, 6, OPTIMUM)
    # A design made for 5 Hz has almost exactly 5 Hz, which is a sixth less than 6 Hz.
    assert "<b>infeasible</b>: it misses f1 &gt;= 6 Hz by 17%." in status(explorer, 6, OURS)


@pytest.mark.parametrize("design", [OPTIMUM, OURS])
@pytest.mark.parametrize(
    ("f1", "outcome", "words"),
    [(12, "infeasible", "No design can meet"), (11, "undecided", "No design was found that meets")],
)
def test_impossible_limits_have_no_weight(explorer, monkeypatch, design, f1, outcome, words):
    # The real search uses its whole budget before it gives up.
    proof = SimpleNamespace(status=outcome, areas=None, weight=math.inf)
    monkeypatch.setattr("domeopt.paper.explorer.certify", lambda *_, **__: proof)
    said = status(explorer, f1, design)
    assert f"{words} f1 &gt;= {f1} Hz" in said and "inf kg" not in said


def test_impossible_limits_show_no_earlier_design(monkeypatch):
    explorer = Explorer(Paper(None, runs=1), "dome600")
    proof = SimpleNamespace(status="infeasible", areas=None, weight=math.inf)
    monkeypatch.setattr("domeopt.paper.explorer.certify", lambda *_, **__: proof)
    explorer.mode.value = 1
    status(explorer, 12, OPTIMUM)
    [bars] = explorer.figure.data
    assert bars.line.color == "silver" and not bars.line.showscale
    assert bars.z[0] == pytest.approx(explorer.problem.truss.nodes[0, 2])
    status(explorer, 12, OURS)
    assert bars.line.showscale


@pytest.mark.parametrize("change", ["limit", "dome"])
def test_an_interrupt_changes_nothing(monkeypatch, change):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    explorer = Explorer(Paper(None, runs=1), "dome600")
    picture = explorer.figure.to_json()
    monkeypatch.setattr("domeopt.paper.explorer.certify", interrupted)
    monkeypatch.setattr(Paper, "proof", interrupted)
    widget, value = (explorer.limits[0], 12) if change == "limit" else (explorer.dome, "dome1180")
    with pytest.raises(KeyboardInterrupt):
        widget.value = value
    assert "was stopped" in explorer.status.value and explorer.figure.to_json() == picture
    assert (explorer.dome.value, explorer.limits[0].value) == ("dome600", 5)
    explorer.design.value = OURS
    assert "optimum for f1 &gt;= 5 Hz, f3 &gt;= 7 Hz is 6057.14 kg" in explorer.status.value
