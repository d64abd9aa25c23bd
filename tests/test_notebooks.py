"""Notebooks under other parameters, today's and those of each release, run in this process.

tests/released/ keeps the code cells of each release, as users' copies have them.
"""

import ast
import re
import runpy
import sys
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

import domeopt
from domeopt.files import disk
from domeopt.views import scene

NOTEBOOKS = sorted(disk.NOTEBOOKS.glob("*.ipynb"))
RELEASED = Path(__file__).parent / "released"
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
}


def released(name, release="9c0850d"):
    return (RELEASED / release / f"{name}.txt").read_text(encoding="utf-8").split("# %%\n")[1:]


def distinct_copies():
    """(release, name) of each released notebook; of those that differ only in comments, one."""
    paths = sorted(RELEASED.glob("*/*.txt"))
    by_code = {ast.dump(ast.parse(path.read_text(encoding="utf-8"))): path for path in paths}
    return [(path.parent.name, path.stem) for path in by_code.values()]


COPIES = distinct_copies()


def code(path):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def opening(cells):
    """The parameters, and only the call of Notebook from the cells after them."""
    call = re.search(r"Notebook\([^()]*\)", "\n".join(cells[1:]))[0]
    return [cells[0], f"import domeopt\nnotebook = domeopt.{call}"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs cells in tmp_path/notebooks as papermill would; gives (variables, captured output)."""
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    monkeypatch.delenv("DOMEOPT_OUT", raising=False)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path.with_name("ipython")))
    monkeypatch.setattr(scene, "has_opengl", lambda: False)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))

    def run(cells, **parameters):
        # As good as a new kernel; shell.reset() would spend its time collecting garbage.
        for name in shell.user_ns.keys() - shell.user_ns_hidden.keys():
            del shell.user_ns[name]
        shell.history_manager.reset(new_session=False)
        injected = "".join(f"{name} = {value!r}\n" for name, value in parameters.items())
        with capture_output() as output:
            for cell in [cells[0], *[f"# Parameters\n{injected}"] * bool(injected), *cells[1:]]:
                shell.run_cell(cell, store_history=True).raise_error()
        return shell.user_ns, output

    with mpl.rc_context():
        yield run
    plt.close("all")
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


def outside_results(folder):
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [path for path in files if path.parts[0] != "results"]


@pytest.mark.parametrize(("release", "name"), COPIES)
def test_a_released_copy_runs_and_spares_the_paper(run, tmp_path, release, name):
    if name in ("10_benchmarks", "11_league"):  # with no other parameter, they write in place
        run(released(name, release), out="mine")
        assert any(Path("mine/figures").glob("*.png"))
        return
    _, output = run(released(name, release), **TRIALS[name])
    assert outside_results(tmp_path) == []
    if TRIALS[name]:
        folder = Path(re.search(r"Files go to (.*), so", output.stdout)[1])
        assert folder.parts[:2] == ("..", "results") and any(folder.rglob("*.*"))
    else:
        assert "kg" in output.stdout + "".join(x.data["text/plain"] for x in output.outputs)
    if name == "03_results":
        captions = [x.data["text/plain"] for x in output.outputs]
        captions += [path.read_text("utf-8") for path in folder.rglob("*.tex")]
        assert len(captions) == 12
        assert all(text.count("ours is 2 runs of 400 evaluations") == 1 for text in captions)
    if name == "02_sensitivity":
        assert "too few runs to tell any size from N = 50" in output.outputs[0].data["text/plain"]
    if name == "04_scorecard":
        assert any("Computed from 2 runs" in x.data["text/plain"] for x in output.outputs)


def test_the_released_entrants_run():
    entrants = runpy.run_path(str(RELEASED / "be24bc9" / "entrants.py"))
    optimisers = [*entrants["RANKED"].values(), *entrants["UNRANKED"].values()]
    optimisers.append(entrants["on_log_areas"](entrants["shade"]))
    problem = domeopt.load("ten-bar")
    for optimiser in optimisers:
        assert domeopt.optimize(problem, optimiser, budget=400).evaluations == 400, optimiser


def another(value):
    if isinstance(value, bool):
        return not value
    return value + 1 if isinstance(value, int | float) else f"{value}2"


@pytest.mark.parametrize(
    "cells",
    [pytest.param(code(path), id=path.stem) for path in NOTEBOOKS]
    + [pytest.param(released(name, release), id=f"{release} {name}") for release, name in COPIES],
)
def test_every_parameter_leads_away_from_the_paper(run, cells):
    cells, defaults = opening(cells), {}
    exec(cells[0], {}, defaults)
    if "out" not in defaults:
        assert run(cells)[1].stdout == ""
        return
    for name in defaults.keys() - {"out", "cluster", "workers"}:
        value = another(defaults[name])
        edited = [f"{cells[0]}\n{name} = {value!r}", cells[1]]  # as a user does in Jupyter
        for trial, parameters in (cells, {name: value}), (edited, {}):
            variables, output = run(trial, **parameters)
            root = variables["notebook"].root
            assert root.parent == Path("../results") and str(root) in output.stdout, name
        assert run(cells, out="mine", **{name: value})[0]["notebook"].root == Path("mine")


@pytest.mark.parametrize("path", NOTEBOOKS[1:7], ids=lambda path: path.stem)
def test_the_papers_own_parameters_write_in_place(run, path):
    variables, output = run(opening(code(path)))
    assert (variables["notebook"].root, output.stdout) == (Path(".."), "")


def test_one_dome_into_one_folder(run, tmp_path):
    run(code(disk.NOTEBOOKS / "01_domes.ipynb"), dome="dome1180", out=str(tmp_path / "mine"))
    assert [path.relative_to(tmp_path) for path in tmp_path.rglob("*.png")] == [
        Path("mine/figures/fig04_dome1180_views.png")
    ]


def test_trials_that_look_alike_keep_apart(run):
    cells = opening(released("06_own_truss"))
    names = ["a/b.toml", "a-b.toml", "A/b.toml", "x" * 60 + "1", "x" * 60 + "2"]
    assert len({run(cells, truss=name)[0]["notebook"].root for name in names}) == len(names)


def test_the_design_notebook_takes_a_truss_that_the_paper_lacks(run):
    variables, _ = run(code(disk.NOTEBOOKS / "07_own_design.ipynb"), truss="ten-bar")
    assert variables["table"]["verdict"].iloc[-1] == "infeasible"
    with pytest.raises(domeopt.InputError, match="prints designs for its domes alone"):
        run(released("07_own_design"), truss="ten-bar")


def test_a_notebook_saves_plain_pandas_and_matplotlib(run, tmp_path):
    variables, _ = run(["import domeopt\nnotebook = domeopt.Notebook('mine', seed=3)"])
    notebook, figure = variables["notebook"], mpl.figure.Figure((3, 2))
    figure.subplots().plot(np.arange(3))
    with capture_output() as output:
        notebook.figure("line", "A line.", figure)
        notebook.table("gaps", "Gaps.", pd.DataFrame({"p": [0.012], "n": [3]}), {"p": ".1e"})
    saved = notebook.root / "figures"
    assert (saved / "tables" / "gaps.csv").read_text() == ",p,n\n0,1.2e-02,3\n"
    assert (saved / "line.pdf").exists() and (saved / "line.png").exists()
    assert all("start from seed 3" in each.data["text/plain"] for each in output.outputs)
    with pytest.raises(domeopt.InputError, match="cannot name a file"):
        notebook.figure("../line", "", figure)


@pytest.mark.parametrize("number", ["00", "06", "07", "08"])
def test_notebooks_for_copying_use_public_names_alone(number):
    [path] = disk.NOTEBOOKS.glob(f"{number}_*.ipynb")
    source = "\n".join(code(path))
    assert not re.search(r"from domeopt|\._[a-z]|\.definition|\.truss", source)
    assert set(re.findall(r"domeopt\.(\w+)", source)) <= set(domeopt.__all__)


def test_the_start_notebook_leads_to_all_others():
    start = NOTEBOOKS[0].read_text(encoding="utf-8")
    assert [path.name for path in NOTEBOOKS[1:] if f"({path.name})" not in start] == []
