"""Copies of the notebooks of every release still run (make test-released)."""

import re
import runpy
from pathlib import Path

import pytest
from notebook_cells import COPIES, RELEASED, outside_results, released

import domeopt

pytestmark = pytest.mark.released
TRIALS = {
    "00_start": {},
    "01_domes": {"dome": "dome600"},
    "02_sensitivity": {"runs": 2},
    "03_results": {"dome": "dome600", "runs": 2, "budget": 400},
    "04_scorecard": {"runs": 2},
    "05_optimum": {"dome": "dome600", "runs": 2},
    "06_own_truss": {"budget": 400},
    "07_own_design": {},
    "08_own_optimiser": {"dome": "crowned-dome", "runs": 1, "budget": 200},
    "09_explorer": {"runs": 1, "budget": 100},
    "10_benchmarks": {},
    "11_league": {},
    "12_from_scratch": {"budget": 200},
    "13_inside_shade": {"runs": 2, "budget": 200},
    "14_shapes": {},
    "15_repetitions": {},
    "16_variant_paper": {"dome": "dome600", "runs": 2, "budget": 200},
}


@pytest.mark.parametrize(("release", "name"), COPIES)
def test_a_released_copy_runs_and_spares_the_paper(run, tmp_path, release, name):
    _, output = run(released(name, release), **TRIALS[name])
    assert outside_results(tmp_path) == []
    if name != "07_own_design" and "out =" in released(name, release)[0]:
        folder = Path(re.search(r"Output goes to (.*)\. The paper", output.stdout)[1])
        assert folder.parts[:2] == ("..", "results") and any(folder.rglob("*.*"))
    else:
        assert "kg" in output.stdout + "".join(x.data["text/plain"] for x in output.outputs)
    if name == "03_results":
        captions = [x.data["text/plain"] for x in output.outputs]
        captions += [path.read_text("utf-8").splitlines()[0] for path in folder.rglob("*.tex")]
        assert len(captions) == (16 if release in ("115b305", "fbfad2d") else 12)
        assert all(text.count("We use 2 runs of 400 evaluations") == 1 for text in captions)
    if name == "02_sensitivity":
        assert "too few runs to tell any size from N = 50" in output.outputs[0].data["text/plain"]
    if name == "04_scorecard":
        said = "We use 2 runs" if release == "fbfad2d" else "Computed from 2 runs"
        assert any(said in x.data["text/plain"] for x in output.outputs)


def test_a_released_notebook_12_passes_its_own_checks_at_its_full_budget(run):
    with pytest.warns(UserWarning, match="former penalty of dome600"):
        run(released("12_from_scratch", "115b305"))


@pytest.mark.parametrize("release", ["be24bc9", "bbb310d", "115b305", "fbfad2d"])
def test_the_released_entrants_run(release):
    entrants = runpy.run_path(str(RELEASED / release / "entrants.py"))
    optimisers = [*entrants["RANKED"].values(), *entrants["UNRANKED"].values()]
    optimisers.append(entrants["on_log_areas"](entrants["shade"]))
    problem = domeopt.load("ten-bar")
    for optimiser in optimisers:
        assert domeopt.optimize(problem, optimiser, budget=400).evaluations == 400, optimiser
