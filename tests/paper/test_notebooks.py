"""Notebooks under other parameters, run in this process."""

import re
from itertools import takewhile
from pathlib import Path
from unittest.mock import patch

import matplotlib as mpl
import nbformat
import numpy as np
import pandas as pd
import pytest
from IPython.utils.capture import capture_output
from notebook_cells import COPIES, NOTEBOOKS, code, opening, outside_results, released

import domeopt
from domecore import fem, shade
from domeopt.commands import reproduction
from domeopt.readers import disk
from domeopt.released import ranking, scorecard
from domeopt.runs import workers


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
def test_the_papers_own_parameters_write_aside_too(run, path):
    variables, output = run(opening(code(path)))
    root = variables["notebook"].root
    assert root == Path("../results/default") and str(root) in output.stdout


def test_an_edited_copy_spares_the_paper_and_says_what_it_shows(run, tmp_path):
    """No parameter is touched. One short stand-in for each run keeps this quick."""
    cells = released("03_results", "be24bc9")[:3]
    edit = 'paper.study(problem, "shade", population=20)'
    cells[1] = cells[1].replace("paper.shade(problem)", edit).replace("domes(dome)", "domes()[:1]")
    short = domeopt.optimize(domeopt.load("dome600"), budget=100)
    with patch.object(domeopt.Notebook, "results", lambda _, runs: [short] * len(runs)):
        run(cells)
    assert outside_results(tmp_path) == []
    [table] = tmp_path.glob("results/default/figures/tables/table06*.tex")
    assert "Variant of Table 6." in table.read_text("utf-8")
    assert "ours are SHADE with population 20." in table.read_text("utf-8")


def results_notebook(run, **parameters):
    """Its variables, and the text of all that it shows. It runs briefly, and draws no dome."""
    cells = [x for x in code(disk.NOTEBOOKS / "03_results.ipynb") if "notebook.design(" not in x]
    with patch.object(domeopt.Notebook, "figure"):
        variables, output = run(cells, runs=1, budget=100, **parameters)
    return variables, [x.data["text/plain"] for x in output.outputs]


def test_the_results_notebook_takes_shades_settings(run):
    variables, shown = results_notebook(
        run, dome="dome600", population=20, memory=5, penalty=[1, 2, 9]
    )
    assert shown[0].startswith("Variant of Table 6.") and "SHADE (published)" in shown[0]
    assert "SHADE with population 20 and memory 5 and penalty [1.0, 2.0, 9.0]." in shown[0]
    assert any(variables["notebook"].root.glob("data/runs/dome600-shade-p20-m5-*"))


def test_each_limit_and_penalty_has_its_own_folder(run):
    cells = opening(code(disk.NOTEBOOKS / "03_results.ipynb"))
    trials = [{}, {"limit_f1": 5.5}, {"limit_f3": 5.5}, {"limit_f1": 55}]
    trials += [{"penalty": [1, 2, 3.5]}, {"penalty": [1, 2.3, 5]}]
    assert len({run(cells, **trial)[0]["notebook"].root for trial in trials}) == len(trials)


def test_a_dome_with_other_limits_is_not_set_beside_the_paper(run):
    """7 Hz is the paper's limit on f1 for the two larger domes alone."""
    variables, shown = results_notebook(run, limit_f1=7, penalty=[1, 2, 4])
    assert [limit.hertz for limit in variables["problems"]["dome600"].limits] == [7, 7]
    own = [text for text in shown if "for dome600." in text]
    assert len(own) == 2 and "f1 >= 7 Hz" in own[0]
    assert not any(re.search(r"rivals|DPSO|\(published|f1. published", text) for text in own)
    text = "\n".join(shown)
    assert "Ranks on dome1180" in text and "dome1180, published" in text
    assert not re.search("Ranks on dome600|dome600, published|Friedman test across", text)
    with pytest.raises(domeopt.InputError, match="saved for dome600 with f1 >= 7 Hz"):
        variables["notebook"].checks({}, variables)


def test_the_scorecard_refuses_a_results_notebook_with_other_masses(run):
    variables, _ = results_notebook(run, dome="dome600", added_mass=50, penalty=[1, 2, 4])
    given = (variables[name] for name in ("problems", "frequencies", "their_ranks"))
    with pytest.raises(domeopt.InputError, match=r"is saved for dome600.*Undo"):
        variables["notebook"].reanalysis(*given)


def test_the_rivals_that_differ_from_their_sources_are_those_named(run):
    departing = results_notebook(run)[0]["departing"]
    lumped = departing["With lumped mass"].groupby("Design").agg(["min", "max"])
    lumped.index = [name.split()[0] for name in lumped.index]
    assert list(lumped.index[lumped["max"] < 0.003]) == ["DPSO", "PFJA"]
    assert list(lumped.index[lumped["min"] > 0.02]) == ["ECBO-Cascade", "MDVC-UVPS", "MWQI-CBO"]
    assert len(lumped) == 5


@pytest.mark.parametrize("release", [None, "115b305"])
def test_the_scorecard_names_a_variable_that_was_renamed(run, release):
    text = (disk.NOTEBOOKS / "03_results.ipynb").read_text("utf-8")
    Path("03_results.ipynb").write_text(text.replace("their_ranks", "ranks_2022"), "utf-8")
    today = code(disk.NOTEBOOKS / "04_scorecard.ipynb")
    with pytest.raises(domeopt.InputError, match=r"^03_results.ipynb: .* variable 'their_ranks'"):
        run(released("04_scorecard", release) if release else today, runs=1)


def test_the_results_notebook_does_not_call_an_infeasible_design_the_best(run):
    cells = code(disk.NOTEBOOKS / "03_results.ipynb")
    with patch.object(domeopt.Notebook, "save"):
        _, output = run(cells, dome="dome600", runs=2, budget=100, limit_f1=50, penalty=[1, 2, 4])
    captions = [x.data["text/plain"].splitlines()[0] for x in output.outputs[:-1]]  # then links
    assert all("50 Hz" in caption for caption in captions)
    assert not any("our best" in caption for caption in captions)
    assert any("least infeasible" in caption for caption in captions)
    assert "choosing the penalty" not in output.stderr


def test_the_scorecard_judges_an_edited_notebook_beside_it(run):
    edited = nbformat.read(disk.NOTEBOOKS / "03_results.ipynb", 4)
    source = "%matplotlib inline\nstatistics['dome600']['Mean weight (kg)'] = 9000"
    edited.cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": ["numbers"]}))
    nbformat.write(edited, "03_results.ipynb")
    variables, _ = run(code(disk.NOTEBOOKS / "04_scorecard.ipynb"), runs=2)
    assert variables["means"].loc["dome600", "Outcome"] == "ours is heavier"
    assert variables["answer"].startswith("These runs are not those of our replication")

    for cell in edited.cells:
        cell.metadata["tags"] = [x for x in cell.metadata.get("tags", []) if x != "numbers"]
    nbformat.write(edited, "03_results.ipynb")
    with pytest.raises(domeopt.InputError, match="no cell has the tag 'numbers'"):
        variables["notebook"].numbers("03_results")


@pytest.mark.parametrize(
    ("computed", "verdict"),
    [(11, "agrees"), (11.1, "differs"), (8, "ours is better"), (np.nan, "differs")],
)
def test_the_verdicts_of_the_released_scorecard(computed, verdict):
    assert scorecard.Line("", "", 10, computed, tolerance=1, better=-1).verdict == verdict


def heaviest(task, seed):
    task(task.bounds[:, 1] - seed)


def test_a_caption_describes_the_runs_that_it_shows(run):
    def caption(results):
        with capture_output() as output:
            notebook.show(ranking.ranks("dome600", {"SHADE": results}))
        return output.outputs[0].data["text/plain"].splitlines()[0]

    problem, notebook = domeopt.load("dome600"), domeopt.Notebook("mine", runs=2, budget=100)
    lumped = problem.replace(mass_matrix="lumped")
    trials = {
        "SHADE with penalty [1.0, 2.0, 9.0]": notebook.study(problem, "shade", penalty=(1, 2, 9)),
        "the optimiser heaviest": notebook.study(problem, heaviest),
        "matched-shade": notebook.study(problem, "matched-shade"),
        "SHADE on dome600 with lumped mass": notebook.shade(lumped),
        "a selection of 1": notebook.shade(problem)[:1],
        "1 run of 60 evaluations, with settings": [domeopt.optimize(problem, budget=60)],
    }
    for words, results in trials.items():
        assert f"not the paper's runs: ours are {words}" in caption(results)
    usual = caption(notebook.shade(problem))
    assert usual.startswith("Variant of Table 7.") and "paper's runs" not in usual
    with capture_output() as output:
        notebook.table("mine", "Mine.", pd.DataFrame({"n": [1]}))
    assert "9.0]; the optimiser heaviest;" in output.outputs[0].data["text/plain"]

    notebook = domeopt.Notebook("mine")
    stored = notebook.study(problem, "shade", population=50)
    assert caption(stored) == "Table 7. Ranks on dome600."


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
    assert (saved / "tables" / "gaps.csv").read_text(encoding="utf-8") == ",p,n\n0,1.2e-02,3\n"
    assert (saved / "line.pdf").exists() and (saved / "line.png").exists()
    assert all("start from seed 3" in each.data["text/plain"] for each in output.outputs)
    with pytest.raises(domeopt.InputError, match="cannot name a file"):
        notebook.figure("../line", "", figure)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_use_public_names_alone(path):
    source = "\n".join(code(path))
    assert not re.search(
        r"(?m)^ *from dome|import domeopt\.|domecore|\._[a-z]|\.definition|\.truss", source
    )
    assert set(re.findall(r"\bdomeopt\.(\w+)", source)) <= set(domeopt.__all__)
    manual = (disk.HOME / "docs" / "usage.md").read_text("utf-8")
    documented = set(re.findall(r"(?:`|\bproblem\.)(\w+)", manual))
    owners = r"notebook|problems?|proofs?|optimum|run|best_run|result"
    members = set(re.findall(rf"(?<![.\w])(?:{owners})(?:\[[^]]*\])?\.(\w+)", source))
    assert members - {"items", "values"} <= documented


def test_the_start_notebook_and_the_list_name_the_same_notebooks():
    linked = re.findall(r"\]\((\w+\.ipynb)", NOTEBOOKS[0].read_text(encoding="utf-8"))
    assert sorted(set(linked)) == [path.name for path in NOTEBOOKS[1:]]


@pytest.mark.parametrize("changed", ["nothing", "the FEM", "SHADE"])
def test_a_changed_constant_makes_table_6_differ(run, monkeypatch, tmp_path, changed):
    """From 20 fresh runs, as in `make paper`."""
    if changed == "the FEM":
        monkeypatch.setitem(fem.MASS_SHARES, "consistent", (0.3333, 1 / 6))
    if changed == "SHADE":
        monkeypatch.setattr(shade, "SPREAD", 0.1001)
    monkeypatch.setenv("DOMEOPT_STORED", "")
    workers._problem.cache_clear()
    cells = code(disk.NOTEBOOKS / "03_results.ipynb")
    ours = tmp_path / "figures" / "tables" / "table06_dome600_designs.csv"
    run(takewhile(lambda _: not ours.exists(), cells), dome="dome600", out=str(tmp_path))
    workers._problem.cache_clear()
    finding = reproduction.compare(ours, reproduction.REFERENCE / ours.name)
    assert finding.state == ("identical" if changed == "nothing" else "differs")
    assert ("column 'SHADE (computed)': computed" in finding.detail) == (changed != "nothing")
