"""The league's tuning, its formats, and what it says of an entrant's terms."""

import gzip
import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import domeopt
from domeopt.contest.league_file import FILE, Entry, League, Outcome, Terms, Tuning
from domeopt.contest.league_tuning import choose, is_tunable, to_try, with_population
from domeopt.readers import disk
from domeopt.runs.protocol import Protocol

FORMATS = Path(__file__).parents[1] / "formats"
TERMS = dict.fromkeys("pqr", Terms("", [], 100, 100))
# An entrant that asks for one design uses little of its budget, and is told so.
pytestmark = pytest.mark.filterwarnings("ignore:On .* (used only|had its lowest)")


@pytest.fixture
def sample(tmp_path, monkeypatch):
    """A folder with a league of 2 runs of 100 evaluations on dome1180."""
    monkeypatch.setattr(sys, "path", sys.path.copy())
    disk.write(tmp_path / "data" / FILE, (FORMATS / "league-2.json.gz").read_bytes())
    return tmp_path


@pytest.fixture
def two_problems(tmp_path):
    """A folder with a league of format 3: 2 runs of 200 evaluations on ten-bar and dome120."""
    disk.write(tmp_path / "data" / FILE, (FORMATS / "league-3.json.gz").read_bytes())
    return tmp_path


def fond_of_30(task, seed, population=7):
    task(np.full(task.dimension, 70 + abs(population - 30) / 4 + seed / 10))


def thinnest(task, seed):
    task(task.bounds[:, 0] * (1 + seed / 100))


def trial(size, problem, *weights):
    """A negative weight stands for a run without a feasible design."""
    runs = [Outcome(0, 1, weight > 0, abs(weight), [], []) for weight in weights]
    return Entry("a", "a", "own", True, problem, size, runs, size)


def test_the_choice_is_the_best_mean_rank_over_all_problems():
    mostly = [trial(20, "p", 101), trial(20, "q", 101), trial(20, "r", 900)]
    once = [trial(30, "p", 102), trial(30, "q", 102), trial(30, "r", 100)]
    assert choose(mostly + once, TERMS) == 20
    assert choose([trial(20, "p", 150, 160), trial(30, "p", 155, -90)], TERMS) == 20
    assert choose([trial(20, "p", 100, 100), trial(50, "p", 100.00001, 100.00001)], TERMS) == 50
    assert choose([], TERMS) is None


@pytest.mark.parametrize(
    ("best", "tried"),
    [
        (50, [20, 30, 50, 100]),
        (100, [20, 30, 50, 100, 200]),
        (400, [20, 30, 50, 100, 200, 400]),
        (10, [20, 30, 50, 100, 10, 6]),
    ],
)
def test_the_grid_widens_until_the_choice_is_inside_or_the_grid_ends(best, tried):
    tuning, trials = Tuning((6, 10, 20, 30, 50, 100, 200, 400), Protocol()), []
    while sizes := to_try(trials, tuning, TERMS):
        trials += [trial(size, "p", 101 + abs(size - best)) for size in sizes]
    assert ([x.tuned for x in trials], choose(trials, TERMS)) == (tried, best)


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_tuned_league_opens_whole(tmp_path, version):
    content = (FORMATS / f"league-{version}.json.gz").read_bytes()
    disk.write(tmp_path / "data" / FILE, content)
    written = json.loads(gzip.decompress(content))
    assert written["version"] == version and bool(written.setdefault("doubled", [])) == (
        version > 3
    )
    for table in ("runs", "trials", "reruns", "doubled"):
        entries = written["entries" if table == "runs" else table]
        runs = [run for entry in entries for run in entry["runs"]]
        frame = domeopt.league(stored=tmp_path, table=table)
        assert frame["weight"].tolist() == [x["weight"] if x["feasible"] else np.inf for x in runs]
        assert frame["lowest_score"].dropna().tolist() == [
            x["lowest"][0] for x in runs if x["lowest"]
        ]
    again = League.read(tmp_path / "data").save(tmp_path / "again")
    tuning = written["tuning"] | {"per_problem": version == 2}
    expected = written | {"version": 4, "tuning": tuning}
    assert json.loads(gzip.decompress(again.read_bytes())) == expected


def test_each_ranked_entrant_has_one_population_from_trials_on_all_problems():
    runs, trials = domeopt.league(), domeopt.league(table="trials")
    assert runs.loc[~runs["ranked"], "tuned"].isna().all()
    assert set(trials["seed"]) == {20, 21} and set(trials["budget"]) == {20_000}
    assert set(trials.groupby(["entrant", "tuned"]).size()) == {9 * 2}
    gaps = trials["gap"].clip(lower=1e-4)
    trials["rank"] = gaps.groupby([trials["entrant"], trials["problem"]]).rank()
    for entrant, own in runs[runs["ranked"]].groupby("entrant"):
        [size] = set(own["tuned"])
        ranks = trials[trials["entrant"] == entrant].groupby("tuned")["rank"].mean()
        assert ranks[size] == ranks.min() and {20, 30, 50, 100} <= set(ranks.index)
        assert size in (6, 400) or ranks.index.min() < size < ranks.index.max()
        assert entrant.startswith("ARRDE") or set(own["population"]) == {size}


def test_raos_reruns_are_as_the_manual_says():
    reruns = domeopt.league(table="reruns")
    assert set(reruns["entrant"]) == {"Rao-1", "Rao-2"} and not reruns["ranked"].any()
    assert set(reruns["population"]) == {30} and set(reruns["evaluations"]) == {45_000}
    stored = League.read(disk.DATA)
    at_a_bound = []
    for entry in stored.reruns:
        upper = domeopt.load(entry.problem).box[:, 1]
        heavy = [x for x in entry.runs if x.weight > 1.04 * stored.problems[entry.problem].optimum]
        at_a_bound += [bool((run.areas > 0.99 * upper).any()) for run in heavy]
    assert (sum(at_a_bound), len(at_a_bound)) == (6, 7)


def test_yours_is_tuned_on_all_problems_even_in_a_narrowed_league(two_problems):
    def torn(task, seed, population):
        """On ten-bar 20 is a little better than 200, and on dome120 it is the worst."""
        order = [20, 200, 100, 50, 30] if task.dimension == 10 else [200, 100, 50, 30, 20]
        task(task.bounds[:, 1] * (0.99 + order.index(population) / 1000 - seed / 1e5))

    options = {"stored": two_problems, "workers": 1, "problems": "ten-bar", "tune": True}
    yours = domeopt.league(torn, **options).query("yours")
    assert yours["feasible"].all() and set(yours["tuned"]) == {200}
    assert "by the same rule as the stored entrants" in yours["note"].iloc[0]
    assert set(domeopt.league(torn, table="trials", **options)["problem"]) == {"ten-bar"}


def test_yours_gets_the_same_tuning_if_you_ask(sample):
    options = {"stored": sample, "out": sample, "workers": 1}
    plain = domeopt.league(fond_of_30, **options).query("yours")
    assert plain["tuned"].isna().all()
    assert "not tuned here" in plain["note"].iloc[0] and "--tune" in plain["note"].iloc[0]

    tuned = domeopt.league(fond_of_30, tune=True, **options).query("yours")
    assert set(tuned["entrant"]) == {"fond_of_30 (yours, tuned)"} and set(tuned["tuned"]) == {30}
    assert tuned["weight"].iloc[0] == pytest.approx(domeopt.load("dome1180").weight([70] * 59))
    trials = domeopt.league(fond_of_30, tune=True, table="trials", runs=1, **options)
    terms = trials.groupby("entrant")[["tuned", "seed", "budget"]].agg(tuple)
    assert len(terms) == 21 and len(terms.drop_duplicates()) == 1

    with pytest.raises(domeopt.InputError, match="'thinnest' has no population to tune"):
        domeopt.league(thinnest, tune=True, **options)


def test_a_matlab_optimiser_is_tuned_through_its_n(tmp_path):
    file = disk.write(tmp_path / "A.m", "function A(N, Max_iter, lb, ub, dim, fobj)\n")
    optimiser = domeopt.matlab(file)
    assert is_tunable(optimiser)
    assert with_population(optimiser, 20) == domeopt.matlab(file, population=20) != optimiser
    assert not is_tunable(domeopt.matlab(file, "A(30, Max_iter, lb, ub, dim, fobj)"))


def test_a_weight_without_a_bound_is_marked_as_not_proved(sample):
    assert domeopt.league(stored=sample)["proved"].all()
    kept = League.read(sample / "data")
    terms = replace(kept.problems["dome1180"], lower_bound=None, penalty=[0.01, 1, 1])
    replace(kept, problems={"dome1180": terms}).save(sample / "data")
    with pytest.warns(UserWarning, match="below the lightest feasible weight known"):
        assert not domeopt.league(thinnest, stored=sample, workers=1)["proved"].any()


def test_a_league_of_format_1_gives_yours_its_old_objective_and_says_so(tmp_path):
    problem = domeopt.load("dome1410")
    document = json.loads(gzip.decompress((FORMATS / "league-1.json.gz").read_bytes()))
    terms = {"penalty": [2.5, 0.5, 1.0], "optimum": 10224.494, "lower_bound": 10224.49}
    document["problems"] = {"dome1410": terms | {"digest": problem.definition.digest}}
    document["entries"] = []
    disk.write(tmp_path / "data" / FILE, gzip.compress(json.dumps(document).encode()))
    with pytest.warns(UserWarning) as caught:
        runs = domeopt.league(thinnest, stored=tmp_path, runs=1, workers=1)
    assert runs["lowest_score"].tolist() == [pytest.approx(7282, abs=1)]
    for words in ("old objective of this league of format 1", "the penalty is too weak"):
        assert words in runs["note"][0] and any(words in str(x.message) for x in caught)
    assert domeopt.league(stored=tmp_path, table="trials").empty
    with pytest.raises(domeopt.InputError, match="were not tuned"):
        domeopt.league(fond_of_30, stored=tmp_path, tune=True)


def test_a_rising_penalty_in_the_league_is_the_papers(sample):
    problem = domeopt.load("dome1180")
    runs = domeopt.league(thinnest, stored=sample, runs=1, workers=1, rising_penalty=True)
    x = problem.box[:, 0]
    expected = problem.weight(x) * (1 + 0.85 * problem.violation(x)) ** 2.5
    assert runs.iloc[-1]["lowest_score"] == pytest.approx(expected)


def test_the_league_says_who_stopped_early_or_passed_squares(sample, cli):
    Path("mine.py").write_text(
        "def f(task, seed):\n    task([[90 - seed] * 59] * 59)", encoding="utf-8"
    )
    kept = League.read(sample / "data")
    first, *others = kept.entries
    halted = replace(first, runs=[replace(first.runs[0], evaluations=40), first.runs[1]])
    replace(kept, entries=[halted, *others]).save(sample / "data")

    status, output, errors = cli(
        "league", "mine.py:f", "--stored", sample, "--workers", 1, "--json"
    )
    notes = pd.DataFrame(json.loads(output)).groupby("entrant")["note"].first()
    for words in ("used only 59 of its 100 evaluations (59% of the budget)", "pass x.T"):
        assert status == 0 and words in notes["f (yours)"] and words in errors
    assert "used only 40 of its 100" in notes["SHADE"]
    assert "SHADE in 1 (the shortest used 40% of it)" in errors
    assert len(pd.read_csv("results/league/league-trials.csv")) == 20 * 4 * 2


def test_the_league_command_tunes(sample, cli):
    Path("mine.py").write_text(
        "def f(task, seed, population):\n    task([70 + population / 5] * 59)", encoding="utf-8"
    )
    flags = "--stored", sample, "--runs", 1, "--workers", 1, "--json", "--tune"
    _, output, errors = cli("league", "mine.py:f", *flags)
    assert json.loads(output)[-1]["tuned"] == 20 and "were tuned for each problem" in errors
    assert Path("results/league/figures/tables/league_domes.csv").is_file()  # drawn for format 2
