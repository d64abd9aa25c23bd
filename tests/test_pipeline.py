"""The whole pipeline at a tiny budget, killed once on the way, and the notebooks' parameters."""

import os
import re
import signal
import subprocess

import filelock
import nbformat
import pandas as pd
import pytest
from processes import python, wait_for

from domeopt.files import disk
from domeopt.workflow.execute import execute

NOTEBOOKS = sorted(disk.NOTEBOOKS.glob("*.ipynb"))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    command = "-m", "domeopt", "paper", "--out", out, "--runs", 2, "--budget", 400, "--seed", 7
    earlier = disk.write(out / "figures" / "report.html", "earlier")
    with python(*command, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: any(out.rglob("*.json.gz")))
        os.killpg(process.pid, signal.SIGKILL)
    assert earlier.read_text() == "earlier" and not (out / "data").exists()
    kept = next(out.rglob("*.json.gz"))
    written = kept.stat().st_mtime_ns

    # While another command holds the folder, this one waits; then it carries on.
    lock = filelock.FileLock(out / ".domeopt.lock")
    with lock, python(*command, stderr=subprocess.PIPE) as process:
        assert "waiting for another command" in process.stderr.readline()
        lock.release()
        wait_for(lambda: any(out.rglob("*.ipynb")) or process.poll() is not None, 600)
        assert kept.stat().st_mtime_ns == written
        errors = process.communicate(timeout=900)[1]
        assert process.returncode == 0, errors
    return out


def test_every_table_and_figure_is_written(out):
    def numbers(pattern):
        return sorted(
            int(re.search(r"\d+", path.name)[0]) for path in out.glob(f"figures/{pattern}")
        )

    assert numbers("fig*.png") == list(range(1, 10))
    assert numbers("fig*.pdf") == [2, 3, 5, 6, 8, 9]
    assert numbers("tables/table*.csv") == numbers("tables/table*.tex") == list(range(2, 17))
    assert len(list(out.glob("data/certificates/dome*.json"))) == 6
    assert [path.name for path in sorted(out.glob("notebooks/*"))] == [
        path.name for path in NOTEBOOKS
    ]
    assert not (out / "unfinished").exists()


def test_the_parameters_reach_the_results(out):
    tables = out / "figures" / "tables"
    ours = pd.read_csv(tables / "table06_dome600_designs.csv", index_col=0)["SHADE (computed)"]
    assert (ours["Number of runs"], ours["MaxNFEs"]) == (2, 400)
    assert "seed 8" in (tables / "optimum_runs.csv").read_text()
    card = pd.read_csv(tables / "scorecard.csv")
    assert set(card["Verdict"][card["Claim"] == "SHADE: mean weight (kg)"]) == {"differs"}
    assert set(card["Where"]) >= {f"Table {n}" for n in range(2, 17)} | {
        f"Fig. {n}" for n in range(1, 10)
    }


def test_the_report_stands_alone_and_follows_the_paper(out):
    report = (out / "figures" / "report.html").read_text()
    assert not re.search(r"<script|<link|<pre|(src|href)=\"(?!data:|#)", report)
    order = re.findall(r"<b>(Scorecard|Table \d+|Fig\. \d|The lightest design)", report)
    assert (order[0], order[-1]) == ("Scorecard", "The lightest design")
    assert [x for x in order if "Table" in x] == [f"Table {n}" for n in range(2, 17)]
    assert [x for x in order if "Fig" in x] == [f"Fig. {n}" for n in range(1, 10)]
    assert "<math" in report


def test_no_path_leaks_into_the_notebooks(out):
    for path in [*out.glob("notebooks/*"), *NOTEBOOKS]:
        assert str(out) not in path.read_text() and str(disk.HOME) + os.sep not in path.read_text()


def test_papermill_refuses_an_unknown_parameter(tmp_path):
    arguments = NOTEBOOKS[0], tmp_path / "out.ipynb", "-p", "dom", "dome1180"
    with python("-m", "papermill", *arguments, stderr=subprocess.PIPE) as process:
        assert "unknown notebook parameter 'dom'; did you mean 'dome'?" in process.communicate()[1]
        assert process.returncode


def test_one_dome_into_one_folder(tmp_path):
    execute(disk.NOTEBOOKS / "01_domes.ipynb", {"dome": "dome1180", "out": str(tmp_path)}, {})
    assert [path.name for path in tmp_path.rglob("*.png")] == ["fig04_dome1180_views.png"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_nbval_has_outputs_to_compare_and_parameters_are_read(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert cells[0].metadata["tags"] == ["parameters"]
    assert not any(cell.metadata.get("tags") or "NBVAL" in cell.source for cell in cells[1:])
    assert all(cell.execution_count for cell in cells) and any(cell.outputs for cell in cells)
    code = "\n".join(cell.source for cell in cells[1:])
    assert "Notebook(" in code
    assert all(re.search(rf"\b{name}\b", code) for name in re.findall(r"(?m)^\w+", cells[0].source))
