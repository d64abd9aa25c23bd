"""The league: its entrants, its stored results, and the two commands."""

import gzip
import json
import platform
import runpy
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from common import interrupt_after
from wheels import require_wheel

import domeopt
from domeopt.contest import league_entrants, league_tuning
from domeopt.contest.league_doubled import leaders
from domeopt.contest.league_file import FILE, Entry, League, Outcome, Terms
from domeopt.contest.league_tuning import with_population
from domeopt.gradient.penalties import fixed_penalty
from domeopt.paper.experiments import Paper
from domeopt.proof import classics, shapes
from domeopt.readers import disk, published

# The optimisers here ask for a design or two, and are told so; test_tuning.py reads those words.
pytestmark = pytest.mark.filterwarnings("ignore:On .* (used only|had its lowest)")
ENTRANTS = runpy.run_path(str(league_entrants.SOURCE))
STARTED_AS_ADVISED = ("CMA-ES", "SciPy DE")
MINE = """
import numpy as np

def search(task, seed):
    print("searching")
    task(np.random.default_rng(seed).uniform(*task.bounds.T, (200, task.dimension)))
"""


@pytest.fixture(scope="module")
def stored():
    return League.read(disk.DATA)


def thinnest(task, seed):
    task(task.bounds[:, 0] + seed / 100)


def test_the_stored_league_is_that_of_the_entrants_and_problems_as_they_are(stored):
    """If not, run `make suite`."""
    source = league_entrants.SOURCE.read_text("utf-8")
    assert stored.entrants_sha256 == league_entrants.digest(source)
    assert stored.protocol == (20, 20_000, 0)
    nine = (*classics.SEVEN, *shapes.SHAPED)
    expected = [(x.name, name) for name in nine for x in league_entrants.entrants()]
    assert [(entry.entrant, entry.problem) for entry in stored.entries] == expected
    for name, terms in stored.problems.items():
        problem = domeopt.load(name)
        assert terms.digest == problem.definition.digest
        assert terms.penalty == list(fixed_penalty(problem))
        assert terms.proved == (name in classics.SEVEN)


def test_the_digest_sees_code_but_not_its_wording():
    source, digest = league_entrants.SOURCE.read_text("utf-8"), league_entrants.digest
    assert digest(source.replace("POPULATION = 50", "POPULATION = 51")) != digest(source)
    assert digest(source.replace("Rao (2020)", "R. V. Rao") + "# more\n") == digest(source)


def test_every_stored_design_has_its_weight_and_none_lies_below_the_bound(stored):
    for name, terms in stored.problems.items():
        problem = domeopt.load(name)
        entries = [*stored.entries, *stored.trials, *stored.reruns, *stored.doubled]
        runs = [run for entry in entries if entry.problem == name for run in entry.runs]
        areas, feasible = (
            np.array([x.shape + x.areas for x in runs]),
            np.array([x.feasible for x in runs]),
        )
        weights = problem.weight(areas)
        assert weights == pytest.approx([run.weight for run in runs], rel=1e-12)
        assert problem.violation(areas[feasible]).max() < 1e-9
        assert (problem.violation(areas[~feasible]) > 0).all()
        bound = terms.lower_bound or shapes.best_known(problem).weight * (1 - 1e-6)
        assert weights[feasible].min() >= bound
        fixed = [run for x in entries if x.problem == name and x.ranked for run in x.runs]
        assert min(run.lowest.score for run in fixed) >= bound  # no infeasible design scored lower
        assert weights[feasible].min() == pytest.approx(terms.optimum, rel=1e-6)


def test_the_suite_asks_for_exactly_the_stored_runs(stored, monkeypatch, tmp_path):
    """With the stored runs as answers, its tuning and its choice of rivals give the same league."""
    require_wheel("league")

    def answer(name, optimum, field, protocol, settings, *_):
        eps1, first, last = stored.problems[name].penalty
        assert settings in ({}, {"penalty": [eps1, 2 * first, 2 * last]})
        kept = {
            stored.protocol: stored.doubled if settings else stored.entries,
            stored.tuning.protocol: stored.trials,
            stored.rerun_protocol: [replace(x, tuned=x.population) for x in stored.reruns],
        }[protocol]
        found = {(x.entrant, x.tuned): x for x in kept if x.problem == name}
        return [found[entrant.name, size] for entrant, size in field]

    monkeypatch.setattr(league_entrants, "_play", answer)
    marks = {
        name: SimpleNamespace(weight=terms.optimum, lower_bound=terms.lower_bound)
        for name, terms in stored.problems.items()
    }
    again = league_entrants.compute(marks, stored.protocol, tmp_path)
    assert replace(again, libraries=stored.libraries) == stored


@pytest.mark.parametrize("table", ["entries", "trials", "doubled"])
def test_each_entrant_retraces_the_start_of_its_stored_run(stored, table):
    """Late in a run, another processor's last digits would lead elsewhere."""
    require_wheel("league")
    names = ("numpy", "scipy", "cma", "minionpy")
    if sys.platform != "linux" or any(version(x) != stored.libraries[x] for x in names):
        pytest.skip("other libraries draw other random numbers")
    problem, terms = domeopt.load("dome120"), stored.problems["dome120"]
    eps1, first, last = terms.penalty
    settings = {"penalty": (eps1, 2 * first, 2 * last)} if table == "doubled" else {}
    methods = {x.name: x.method for x in league_entrants.entrants()}
    entries = [x for x in getattr(stored, table) if x.problem == "dome120"]
    sample = {
        "entries": [x for x in entries if x.scale == "areas" or x.algorithm in STARTED_AS_ADVISED],
        "trials": [x for x in entries if x.algorithm in STARTED_AS_ADVISED and x.tuned == 50],
        "doubled": entries,
    }[table]
    assert len(sample) >= 4
    for entry in sample:
        # CMA-ES samples along eigenvectors, whose signs may differ on another kind of processor.
        if entry.algorithm != "CMA-ES" or platform.machine() == "x86_64":
            method, run = with_population(methods[entry.entrant], entry.tuned), entry.runs[1]
            result = domeopt.optimize(problem, method, run.seed, **settings)
            again = Outcome.of(run.seed, result, terms.optimum)
            assert again.reached[:2] == run.reached[:2], entry.entrant


def test_the_papers_shade_in_the_league_is_that_of_the_papers_tables(stored):
    paper = Paper(disk.HOME)
    for entry in stored.entries:
        if entry.entrant.startswith("The paper's") and entry.problem in published.DOMES:
            results = paper.shade(domeopt.load(entry.problem))
            assert [run.weight for run in entry.runs] == [x.weight for x in results]


def test_the_doubled_penalty_is_for_shade_and_the_three_best_median_ranks():
    weights = {  # a negative weight stands for a run without a feasible design
        "often infeasible": [100, -90, -90],
        "last": [105, 105, 105],
        "fails once": [101, 101, -90],
        "SHADE": [104, 104, 104],
        "within the resolution": [100.00001] * 3,
        "at the optimum": [100] * 3,
        "unranked": [100] * 3,
    }
    entries = [
        Entry(name, name, "own", name != "unranked", "p", None, runs)
        for name, own in weights.items()
        for runs in [[Outcome(0, 1, weight > 0, abs(weight), [], []) for weight in own]]
    ]
    chosen = leaders(entries, {"p": Terms("", [], 100, 100)})
    assert chosen == ["SHADE", "within the resolution", "at the optimum", "fails once"]


def test_the_doubled_runs_are_narrowed_with_the_league():
    doubled = domeopt.league(problems="ten-bar", runs=3, table="doubled")
    assert doubled.groupby(["entrant", "problem"])["seed"].apply(list).tolist() == [[0, 1, 2]] * 4


@pytest.mark.parametrize("name", ENTRANTS["RANKED"])
def test_an_entrant_depends_on_its_seed_alone(name):
    if name in ("L-SHADE", "jSO", "ARRDE"):
        require_wheel("league")
    problem, search = domeopt.load("ten-bar"), ENTRANTS["on_log_areas"](ENTRANTS["RANKED"][name])
    first, other, again = (domeopt.optimize(problem, search, seed, 320) for seed in (0, 1, 0))
    assert first.evaluations == 320
    assert first.areas.tolist() == again.areas.tolist() != other.areas.tolist()


@pytest.mark.parametrize("name", ["rao1", "rao2", "jaya"])
def test_raos_moves_are_the_published_ones(name):
    """The rules a variable at a time, as they are printed, with the same random numbers."""
    asked = []

    class Sphere:
        bounds, dimension = np.array([(-5.0, 5.0)] * 3), 3

        def __call__(self, x):
            asked.append(x.copy())
            if len(asked) == 2:
                raise StopIteration
            return (x**2).sum(axis=1)

    with pytest.raises(StopIteration):
        ENTRANTS[name](Sphere(), 7)
    x, moved = asked
    f, rng = (x**2).sum(axis=1), np.random.default_rng(7)
    _, r1, r2 = rng.random((3, 50, 3))
    steps, best, worst = rng.integers(1, 50, 50), x[f.argmin()], x[f.argmax()]
    for k, j in np.ndindex(50, 3):
        partner = (k + steps[k]) % 50
        better, worse = (k, partner) if f[k] < f[partner] else (partner, k)
        step = r1[k, j] * (best[j] - worst[j])
        if name == "rao2":
            step += r2[k, j] * (abs(x[better, j]) - abs(x[worse, j]))
        if name == "jaya":
            step = r1[k, j] * (best[j] - abs(x[k, j])) - r2[k, j] * (worst[j] - abs(x[k, j]))
        assert moved[k, j] == pytest.approx(min(max(x[k, j] + step, -5), 5))


def test_the_frame_has_every_run_in_numbers():
    runs = domeopt.league()
    assert (runs.groupby(["entrant", "problem"])["seed"].nunique() == 20).all()
    assert len(runs) == 24 * 9 * 20
    labels = runs.select_dtypes(exclude=["number", "bool"]).columns
    assert list(labels) == ["entrant", "algorithm", "scale", "problem", "note"]
    assert (np.isfinite(runs["gap"]) == runs["feasible"]).all()
    assert ((runs["gap"] <= 0.1) == (runs["to_0.1%"] <= runs["evaluations"])).all()
    assert not runs[runs["entrant"].str.contains("Gradient|paper")]["ranked"].any()


def test_yours_gets_the_stored_terms_and_keeps_its_failed_runs(stored):
    def watched(task, seed):
        problem, (eps1, _, eps2) = domeopt.load("ten-bar"), stored.problems["ten-bar"].penalty
        x = task.bounds[:, 0] + seed / 100
        assert task.budget == 20_000
        assert task(x) == pytest.approx(
            problem.weight(x) * (1 + eps1 * problem.violation(x)) ** eps2
        )

    def informed(task, seed):
        task.analyse(task.bounds[:, 1] - seed)

    runs = domeopt.league({"Jaya": watched, "b": informed}, problems="ten-bar", runs=3, workers=1)
    assert runs.groupby("entrant")["seed"].apply(list).tolist() == [[0, 1, 2]] * 26
    yours = runs[runs["yours"]].groupby("entrant", sort=False)["gap"].min()
    assert list(yours.index) == ["Jaya (yours)", "b (yours, saw the frequencies)"]
    assert np.isinf(yours).tolist() == [True, False]


def test_another_objective_is_not_ranked_and_identical_runs_are_named():
    def fixed(task, seed):
        task(task.bounds[:, 1])

    with pytest.warns(UserWarning, match="fixed on ten-bar: different seeds gave identical runs"):
        runs = domeopt.league(fixed, problems="ten-bar", runs=2, workers=1, rising_penalty=True)
    assert runs.iloc[-1][["entrant", "ranked"]].tolist() == ["fixed (yours, rising penalty)", False]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"runs": 21}, "above the limit of 20"),
        ({"problems": ["dome60"]}, "did you mean 'dome600'"),
        ({"problems": []}, "known: .*ten-bar"),
        ({"optimisers": "shade"}, "expected a function"),
        ({"table": "trial"}, "did you mean 'trials'"),
        ({"stored": "nowhere"}, "cannot be read"),
    ],
)
def test_what_the_league_cannot_compare_is_refused(options, complaint):
    with pytest.raises(domeopt.InputError, match=complaint):
        domeopt.league(**options)


def test_a_league_of_format_1_still_opens(tmp_path):
    content = (Path(__file__).parents[1] / "formats" / "league-1.json.gz").read_bytes()
    disk.write(tmp_path / "data" / FILE, content)
    written = [run for x in json.loads(gzip.decompress(content))["entries"] for run in x["runs"]]
    runs = domeopt.league(stored=tmp_path)
    assert runs["weight"].tolist() == [x["weight"] if x["feasible"] else np.inf for x in written]
    assert (len(runs), set(runs["problem"]), set(runs["budget"])) == (44, {"dome120"}, {500})


def test_a_stored_league_that_does_not_fit_is_refused(stored, tmp_path):
    def attempt(complaint):
        with pytest.raises(domeopt.InputError, match=complaint):
            domeopt.league(thinnest, problems="ten-bar", stored=tmp_path, workers=1)

    data, entry = tmp_path / "data", stored.entries[0]
    other = {"ten-bar": replace(stored.problems["ten-bar"], digest="0")}
    path = replace(stored, problems=other, entries=[]).save(data)
    attempt("not the ten-bar on which")
    replace(stored, entries=[replace(entry, runs=entry.runs[1:])]).save(data)
    attempt("other seeds")
    path.write_bytes(path.read_bytes()[:-9])
    attempt("damaged")
    path.write_bytes(gzip.compress(b'{"format": "domeopt-league", "version": 5}'))
    attempt("needs a newer domeopt")


def test_the_command_adds_a_row_without_the_entrants_or_their_libraries(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "minionpy", None)
    monkeypatch.setattr(league_entrants, "SOURCE", tmp_path / "missing.py")
    (tmp_path / "mine.py").write_text(MINE, encoding="utf-8")
    command = ["league", "mine.py:search", "--runs", 2, "--workers", 1, "--problems", "ten-bar"]
    status, output, _ = cli(*command, "--json")
    yours = pd.DataFrame(json.loads(output)).query("yours")
    assert (status, yours["evaluations"].tolist()) == (0, [200, 200])
    with_json = sorted(tmp_path.glob("results/**/*"))

    status, output, _ = cli(*command)
    assert status == 0 and "2 seeds, 20,000 evaluations" in output
    assert "search (yours) used only 200 of its 20,000 evaluations" in " ".join(output.split())
    assert sorted(tmp_path.glob("results/**/*")) == with_json
    assert "searching" not in output  # the stored runs were used
    figures = tmp_path / "results" / "league" / "figures"
    table = pd.read_csv(figures / "tables" / "league_medians.csv", index_col=0)
    assert table.loc["search (yours)", "ten-bar"] == pytest.approx(yours["gap"].median(), abs=1e-4)
    assert table.loc["search (yours)", "Mean rank"] == 21
    assert {x.stem for x in figures.glob("*.png")} == {"league_summary"}
    assert len(pd.read_csv(figures / "tables" / "league_doubled.csv")) == 3 + 1  # the paper's too
    assert "Matches against SHADE" in output


def test_the_suite_resumes_and_replaces_nothing_until_it_is_whole(cli, tmp_path, monkeypatch):
    require_wheel("league")
    monkeypatch.setattr(classics, "SEVEN", ("dome120",))
    monkeypatch.setattr(classics, "prove_all", lambda *_: [])
    monkeypatch.setattr(shapes, "SHAPED", ("bridge37",))
    monkeypatch.setattr(shapes, "variants", list)
    monkeypatch.setattr(shapes, "STARTS", 1)
    monkeypatch.setattr(league_tuning, "POPULATIONS", (20, 30, 202))  # the last is past the budget
    old = disk.write(tmp_path / "data" / FILE, b"earlier")
    saved = interrupt_after(10, monkeypatch)
    command = ["suite", "--out", ".", "--runs", 1, "--budget", 200, "--seed", 5, "--workers", 1]
    command += ["--only", "benchmarks"]
    assert cli(*command)[0] == 130 and old.read_bytes() == b"earlier"
    assert cli(*command)[0] == 0 and not (tmp_path / "unfinished").exists()
    each = 24 + 20 * 2 + 4  # the entrants, the trials of the ranked, and the doubled penalty
    assert len(saved) == len(set(saved)) == 2 * each
    assert len(list((tmp_path / "data" / shapes.FOLDER).iterdir())) == 1

    runs = domeopt.league(thinnest, stored=tmp_path, workers=1)
    assert runs.groupby("problem")["proved"].all().to_dict() == {"bridge37": False, "dome120": True}
    runs = runs[runs["problem"] == "dome120"].set_index("entrant")
    assert (set(runs["seed"]), set(runs["budget"])) == ({5}, {200})
    assert runs["population"]["L-SHADE from 18 D"] == 18 * 7
    assert runs["population"]["jSO"] == runs["tuned"]["jSO"]
