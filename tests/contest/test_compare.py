"""`compare` is fair, says when it cannot judge, and words the errors of a user's file."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from common import same as same_runs
from common import stepped

import domeopt
from domecore.record import Result
from domeopt.contest import filing
from domeopt.runs import statistics
from domeopt.runs.repeat import repeats

PROBLEM = domeopt.load("crowned-dome")
SMALL = {"runs": 5, "budget": 400, "workers": 1}
FLAGS = "--runs", 2, "--budget", 100, "--workers", 1
P = "Rank-sum p against SHADE (Holm)"
RNG = np.random.default_rng()


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(filing, "write", lambda *_: None)  # drawing is slow, and tested elsewhere
    monkeypatch.setattr(sys, "path", sys.path.copy())


def same(task, seed):
    domeopt.shade(task, task.bounds, budget=task.budget, seed=seed)


def shared_generator(task, seed):
    while True:
        task(RNG.uniform(*task.bounds.T, (50, task.dimension)))


@pytest.mark.parametrize("rising", [False, True])
def test_shade_is_no_different_from_itself(rising):
    rivals = {"same": same, "stepped": stepped}
    found = domeopt.compare(PROBLEM, rivals, rising_penalty=rising, **SMALL)
    assert same_runs(found.results["same"], found.results["SHADE"])
    assert same_runs(found.results["Paper's SHADE"], domeopt.study(PROBLEM, **SMALL))
    assert same_runs(
        found.results["stepped"], found.results["Paper's SHADE" if rising else "SHADE"]
    )
    assert not same_runs(found.results["SHADE"], found.results["Paper's SHADE"])
    twins = {"same": "SHADE", "stepped": "Paper's SHADE" if rising else "SHADE"}
    for name, twin in twins.items():
        assert found.summary.loc[f"Rank-sum p against {twin} (Holm)", name] == 1
        assert found.summary.loc[f"Against {twin}", name] == "no clear difference"
    assert ("fair test is against Paper's SHADE" in " ".join(found.notes)) == rising


def test_it_says_when_a_test_means_nothing():
    def informed(task, seed):
        task.analyse([50 - seed] * 8)

    rivals = {"<shared>": shared_generator, "informed": informed}
    found = domeopt.compare(PROBLEM, rivals, **SMALL | {"runs": 3})
    assert np.isnan(found.summary.loc[P, "<shared>"])
    verdicts = found.summary.loc["Against SHADE", list(rivals)].tolist()
    assert verdicts == ["not tested: runs repeat", "too few runs"]
    text = " ".join(repr(found).split())
    for words in ("identical runs", "at least 4", "more information", "not the paper's protocol"):
        assert words in text and words.replace("'", "&#x27;") in found._repr_html_()
    assert "<shared>" not in found._repr_html_()
    with pytest.warns(UserWarning, match="identical runs"):
        domeopt.study(PROBLEM, shared_generator, **SMALL)


def test_weights_that_the_proof_cannot_tell_apart_count_as_equal():
    problem = domeopt.load("ten-bar")
    optimum = domeopt.optimize(problem, "gradient").areas

    def above_by(share):
        return lambda task, seed: task(optimum * (1 + share * (1 + seed / 10)))

    def weights(share):
        return domeopt.study(problem, above_by(share), **SMALL)

    groups = {"near": weights(1e-7), "far": weights(1e-5)}
    reference, lightest = weights(1e-8), problem.weight(optimum)
    assert set(statistics.rank_sums(groups, reference)["verdict"]) == {"heavier"}
    outcomes = statistics.rank_sums(groups, reference, lightest)["verdict"]
    assert outcomes.tolist() == ["no clear difference", "heavier"]


def test_two_optimisers_that_both_reach_the_optimum_are_not_told_apart():
    def smaller(task, seed):
        domeopt.shade(task, task.bounds, budget=task.budget, population=40, seed=seed)

    found = domeopt.compare(domeopt.load("dome120"), smaller, runs=5, workers=1)
    ours, shades = (statistics.weights(found.results[name]) for name in ("smaller", "SHADE"))
    assert ours.max() < shades.min() < ours.min() + 0.005  # lighter in every run, by under 5 g
    assert found.summary.loc["Against SHADE", "smaller"] == "no clear difference"


def test_some_runs_that_repeat_are_enough():
    def run(*history):
        return Result(np.ones(1), history[-1], True, len(history), np.array(history, float))

    assert repeats([run(9, 8, 7, 6), run(9, 8, 7, 5), run(9, 8, 7, 6)])
    assert not repeats([run(9, 8, 7, 6), run(10, 8, 7, 6)])  # both found one optimum
    assert not repeats([run(9, 9), run(9, 9), run(9, 8)])  # two never left a fixed start
    assert not repeats([run(9, 8)])


def test_the_runs_that_a_test_needs():
    # 2 / C(8, 4) = 0.029, 2 / C(10, 5) = 0.0079 and 2 / C(12, 6) = 0.0022, times the tests
    assert [statistics.runs_needed(tests) for tests in (1, 2, 6, 7)] == [4, 5, 5, 6]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def f(task, seed):\n    1 / 0", "'f', seed 0 (mine.py, line 2): ZeroDivisionError"),
        ("def f(task, seed):\n    open('none')", "(mine.py, line 2): FileNotFoundError"),
        ("def f(task, seed):\n    raise SystemExit(0)", "(mine.py, line 2): called sys.exit(0)"),
        ("def f(task, seed):\n    task([1e9] * 8)", "'f', seed 0 (mine.py, line 2): crowned dome"),
        ("def f(task):\n    pass", "'f', seed 0: TypeError"),
        ("\nimport no_such_module", "(mine.py, line 2): ModuleNotFoundError"),
        ("import sys\nsys.exit(0)", "(mine.py, line 2): called sys.exit(0)"),
        ("\ndef f(:", "(mine.py, line 2): SyntaxError"),
        (
            "class Odd(Exception):\n    def __init__(self, a, b): super().__init__(a)\n"
            "def f(task, seed): raise Odd(1, 2)",
            "(mine.py, line 3): Odd: 1",
        ),
    ],
)
def test_an_error_in_the_users_file_is_bad_input(cli, source, message):
    Path("mine.py").write_text(source, encoding="utf-8")
    status, output, errors = cli("compare", "crowned-dome", "mine.py:f", *FLAGS)
    assert (status, output, errors.count("\n")) == (2, "", 1) and message in errors


def test_an_error_in_a_worker_keeps_its_place(cli):
    Path("mine.py").write_text(
        "def f(task, seed):\n    task([50] * 8)\n    1 / (seed - 1)", encoding="utf-8"
    )
    status, _, errors = cli("compare", "crowned-dome", "mine.py:f", *FLAGS, "--workers", 2)
    # A worker that an earlier test started has another working folder, and gives the whole path.
    assert status == 2 and re.search(
        r"'f', seed 1 \(.*mine.py, line 3\): ZeroDivisionError", errors
    )


def test_prints_leave_the_json_whole_and_clipping_is_offered(tmp_path, monkeypatch, capfd):
    from domeopt.commands.cli import main

    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(
        "import os\nprint('loaded')\n"
        "def f(task, seed):\n    print('ran'); os.write(1, b'raw'); task([1e9] * 8)",
        encoding="utf-8",
    )
    flags = *map(str, FLAGS), "--json", "--clip"
    assert main(["compare", "crowned-dome", "mine.py:f", *flags]) == 0
    output, errors = capfd.readouterr()
    heaviest = PROBLEM.weight(PROBLEM.box[:, 1])
    assert json.loads(output)["f"]["Best weight (kg)"] == pytest.approx(heaviest)
    assert all(word in errors for word in ("loaded", "ran", "raw", "moved onto"))


@pytest.mark.parametrize(
    "source",
    [
        "import twin\ndef f(task, seed): task([twin.AREA] * 8)",
        "from twin import area\ndef f(task, seed): task([area()] * 8)",
        "def f(task, seed):\n    import twin\n    task([twin.AREA] * 8)",
    ],
)
def test_each_file_gets_the_helper_beside_it(cli, source):
    for area in (40, 45):
        Path(str(area)).mkdir()
        Path(f"{area}/twin.py").write_text(
            f"AREA = {area}\ndef area(): return AREA", encoding="utf-8"
        )
        Path(f"{area}/mine.py").write_text(source, encoding="utf-8")
    _, output, _ = cli("compare", "crowned-dome", "40/mine.py:f", "45/mine.py:f", *FLAGS, "--json")
    for area in (40, 45):
        weight = json.loads(output)[f"{area}/mine.py:f"]["Best weight (kg)"]
        assert weight == pytest.approx(PROBLEM.weight([area] * 8))


@pytest.mark.parametrize(("name", "mark"), [("ten-bar", "lower bound"), ("dome52", "best known")])
def test_the_plot_of_gaps_says_what_they_are_measured_from(name, mark):
    found = domeopt.compare(domeopt.load(name), stepped, runs=1, budget=100, workers=1)
    assert found.exhibits["gaps"].figure.axes[0].get_ylabel().startswith(f"above the {mark}")
