import html
import re
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

import domeopt
from domeopt.paper import notebook as module


@pytest.fixture
def shown(tmp_path, monkeypatch):
    """What a notebook in tmp_path/project/notebooks displays."""
    (tmp_path / "project" / "notebooks").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "project" / "notebooks")
    monkeypatch.delenv("DOMEOPT_OUT")
    outputs = []
    monkeypatch.setattr(module, "display", lambda output, **_: outputs.append(output))
    return outputs


def with_a_table(out=""):
    notebook = domeopt.Notebook(out)
    notebook.table("spans", "Spans.", pd.DataFrame({"m": [28.0]}))
    return notebook


def targets(output):
    return [unquote(html.unescape(x)) for x in re.findall('href="(.*?)"', output["text/html"])]


def test_links_lead_from_the_notebook_to_each_file_once(shown):
    notebook = with_a_table()
    notebook.table("spans", "Spans again.", pd.DataFrame({"m": [29.0]}))
    domeopt.export(domeopt.load("ten-bar"), [20] * 10, notebook.root / "mine")
    notebook.links(notebook.root / "mine")
    names = "figures/tables/spans.csv", "figures/tables/spans.tex"
    names += "mine/design.csv", "mine/design.png", "mine/design.vtk"
    assert targets(shown[-1]) == [f"../results/default/{name}" for name in names]
    assert all(Path(target).is_file() for target in targets(shown[-1]))


def test_the_pipelines_links_are_for_the_published_notebook(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("DOMEOPT_OUT", str(tmp_path / "out" / "unfinished" / "fresh"))
    with_a_table().links()
    assert targets(shown[-1]) == ["../figures/tables/spans.csv", "../figures/tables/spans.tex"]
    assert tmp_path.name not in str(shown[-1])


def test_files_beyond_the_lab_are_named_without_dead_links(shown, tmp_path):
    with_a_table(tmp_path / "elsewhere").links()
    assert not targets(shown[-1])
    assert "spans: csv, tex" in shown[-1]["text/html"]
    assert str(tmp_path / "elsewhere") in shown[-1]["text/html"]


def test_a_files_name_stays_text(shown):
    name = "R&amp;D #1 50% é.txt"
    Path(name).touch()
    domeopt.Notebook().links(name)
    assert targets(shown[-1]) == [name]
    assert "R&amp;amp;D #1" in shown[-1]["text/html"]


def test_no_file_and_a_missing_file(shown):
    domeopt.Notebook().links()
    assert shown[-1]["text/plain"] == "No file was written."
    with pytest.raises(domeopt.InputError, match="absent: there is no such file"):
        domeopt.Notebook().links("absent")
