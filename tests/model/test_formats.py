"""Problems and results that earlier releases wrote or pickled open whole.

Each `problems-RELEASE.pickle.gz` was made by that release. Beside every problem it holds what the
release computed: the digest, a design's weight and frequencies, and the digest after `replace`.
"""

import gzip
import pickle
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import domeopt
from domeopt.runs import workers

FORMATS = Path(__file__).parents[1] / "formats"
SAMPLES = {
    "9c0850d": ["file", "groups"],
    "be24bc9": ["file", "groups", "tables"],
    "bbb310d": ["file", "groups", "tables", "shape", "fixed shape", "arrays", "arrays with shape"],
}
SAMPLES["115b305"] = [*SAMPLES["bbb310d"], "pandas", "arrays with a dict"]


def sample(release, kind):
    content = (FORMATS / f"problems-{release}.pickle.gz").read_bytes()
    return pickle.loads(gzip.decompress(content))[kind]


@pytest.mark.parametrize(("release", "kind"), [(r, kind) for r in SAMPLES for kind in SAMPLES[r]])
def test_a_pickled_problem_opens_whole(release, kind):
    then = sample(release, kind)
    for problem in (then["problem"], pickle.loads(pickle.dumps(then["problem"]))):
        assert (problem.name, problem.labels) == (then["name"], then["labels"])
        assert problem.definition.digest == problem.replace().definition.digest == then["digest"]
        assert problem.weight(then["design"]) == pytest.approx(then["weight"], rel=1e-12)
        frequencies = problem.frequencies(then["design"], 3, "blocks")
        assert frequencies == pytest.approx(then["frequencies"], rel=1e-8)
        changed = problem.replace(density=4500, mass_matrix="lumped")
        assert (changed.definition.digest, changed.labels) == (then["replaced"], then["labels"])
        assert len(problem.definition.fixed_shape) == (5 if kind == "fixed shape" else 0)


@pytest.mark.parametrize("release", ["bbb310d", "115b305"])
def test_an_old_pickle_from_arrays_takes_arrays(release):
    problem = sample(release, "arrays with shape")["problem"]
    assert problem.replace(area_bounds=(5, 9)).at_shape([2]).bounds == (5, 9)
    longer = problem.replace(nodes=[[0, 0], [0, 2], [2, 0], [2, 2], [5, 0]])
    assert longer.weight([2, 1, 1]) > problem.weight([2, 1, 1])


@pytest.mark.parametrize(
    ("name", "kind"), [("problem.toml", "file"), ("problem-with-shape.toml", "shape")]
)
def test_a_released_problem_file_keeps_its_digest_and_weight(name, kind):
    problem, then = domeopt.load(FORMATS / name), sample("bbb310d", kind)
    assert (problem.definition.digest, problem.labels) == (then["digest"], then["labels"])
    assert problem.weight(then["design"]) == pytest.approx(then["weight"], rel=1e-12)


def test_a_released_best_known_design_keeps_its_weight(tmp_path):
    problem = domeopt.load(FORMATS / "problem-with-shape.toml")
    stored = tmp_path / "data" / "best-known" / f"mine-{problem.definition.digest[:10]}.json.gz"
    stored.parent.mkdir(parents=True)
    shutil.copy(FORMATS / "best-known-1.json.gz", stored)
    best = domeopt.best_known(problem, tmp_path)
    assert (best.weight, best.evaluations) == (pytest.approx(359.777936, abs=1e-6), 627)


def test_the_repetitions_of_fbfad2d_open_whole(tmp_path):
    (tmp_path / "data" / "repetitions").mkdir(parents=True)
    stored = tmp_path / "data" / "repetitions" / "repetitions.json.gz"
    shutil.copy(FORMATS / "repetitions-1.json.gz", stored)
    then = domeopt.Notebook(tmp_path).repetitions()
    assert then.shape == (10_340, 12)
    main = then.query("variant == 'paper' and dome == 'dome600' and population == memory == 50")
    assert main["weight"].mean() == pytest.approx(6058.02 + 0.53, abs=0.005)


def test_a_pickled_result_of_115b305_opens_whole():
    result = pickle.loads((FORMATS / "result-115b305.pickle").read_bytes())
    assert vars(result).keys() == vars(domeopt.Result(np.ones(1), 1, True, 1, np.ones(1))).keys()
    weights = domeopt.load("ten-bar").weight(result.design), result.history[-1], result.lowest.score
    assert weights == pytest.approx([598.895363] * 3)
    assert (result.evaluations, len(result.history), result.feasible) == (500, 500, True)


@pytest.mark.filterwarnings("ignore:.*stored by an earlier version")  # after the next revision
@pytest.mark.parametrize(
    ("name", "method", "options", "weights"),
    [
        ("ten-bar", "shade", {"budget": 500}, [598.895363, 622.099018]),
        ("ten-bar", "search", {"budget": 500}, [609.234972]),
        ("bridge37", "shade", {"budget": 300, "penalty": (1, 2, 3)}, [450.154526]),
        ("bridge37", "gradient", {"budget": 200, "starts": 1}, [359.777956]),
    ],
)
def test_the_stored_runs_of_115b305_are_found_and_open_whole(
    name, method, options, weights, tmp_path, monkeypatch
):
    folder, problem = (
        shutil.copytree(FORMATS / "runs-115b305", tmp_path / "runs"),
        domeopt.load(name),
    )
    optimiser = runpy.run_path(str(FORMATS / "built_on_shade.py")).get(method, method)
    monkeypatch.setattr(workers, "_work", None)  # so that none can be computed again
    results = domeopt.study(
        problem, optimiser, runs=len(weights), folder=folder, workers=1, **options
    )
    for result, weight in zip(results, weights, strict=True):
        found = result.weight, result.history[-1], problem.weight(result.design)
        assert found == pytest.approx([weight] * 3)
        assert result.feasible and len(result.history) == result.evaluations
        assert (result.lowest is None) == (method == "gradient")
