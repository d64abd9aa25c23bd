"""The whole pipeline at a tiny budget, killed once on the way, and the notebooks' parameters."""

import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import filelock
import nbformat
import pandas as pd
import pytest
from notebook_cells import NOTEBOOKS
from processes import kill, python, wait_for

import domeopt
from domeopt.commands import reproduction
from domeopt.commands.execute import execute
from domeopt.readers import disk
from domeopt.runs.protocol import Protocol

STRAYS = ("._00_start.ipynb", "16_variant_paper-Copy1.ipynb", "Untitled.ipynb")
IN_THE_REPORT = ("01", "02", "03", "04", "05", "10", "11", "14", "15")
FROM_FOLDER = """
import pathlib, sys
from domeopt.readers import disk
from domeopt.commands.cli import main
disk.NOTEBOOKS = pathlib.Path(sys.argv[1])
sys.exit(main(sys.argv[2:]))
"""


def code(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """Without the notebooks that would only repeat here, cell for cell, their run under nbval.

    With notebooks that are not listed, and that would fail if they were run.
    """
    folder = tmp_path_factory.mktemp("sources") / "notebooks"
    shutil.copytree(disk.NOTEBOOKS, folder, ignore=shutil.ignore_patterns(".*", "__*", "*.ipynb"))
    listing = (folder / "README.md").read_text("utf-8")
    for path in NOTEBOOKS:
        has_protocol = re.search(r"(?m)^(runs|budget|seed) =", code(path)[0].source)
        if has_protocol or path.name.startswith(IN_THE_REPORT):
            shutil.copy(path, folder)
        else:
            listing = listing.replace(f"({path.name})", "")
    disk.write(folder / "README.md", listing)
    for name in STRAYS:
        disk.write(folder / name, b"\0\5\26\7")
    return folder


@pytest.fixture(scope="module")
def out(tmp_path_factory, sources):
    out = tmp_path_factory.mktemp("paper")
    command = "-c", FROM_FOLDER, sources, "paper", "--out", out
    command += "--runs", 2, "--budget", 400, "--seed", 7
    earlier = disk.write(out / "figures" / "report.html", "earlier")
    with python(*command, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: any(out.rglob("*.json.gz")))
        kill(process)
    assert earlier.read_text("utf-8") == "earlier" and not (out / "data").exists()
    kept = next(out.rglob("*.json.gz"))
    written = kept.stat().st_mtime_ns
    # As if it had also come as far as the proofs of the two larger domes.
    for path in (disk.DATA / "certificates").glob("dome1[14]?0-*.json"):
        disk.write(kept.parents[2] / "certificates" / path.name, path.read_bytes())

    # While another command holds the folder, this one waits; then it carries on.
    lock = filelock.FileLock(out / ".domeopt.lock")
    with lock, python(*command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert "waiting for another command" in process.stderr.readline()
        lock.release()
        wait_for(lambda: any(out.rglob("*.ipynb")) or process.poll() is not None, 600)
        assert kept.stat().st_mtime_ns == written
        printed, errors = process.communicate(timeout=900)
        assert process.returncode == 0, errors
        assert re.search(r"Time taken: runs \d+ s, proofs \d+ s, notebooks \d+ s", printed)
        assert f"does not list them: {', '.join(STRAYS)}\n" in printed
    return out


def test_every_table_and_figure_is_written(out, sources):
    def numbers(pattern):
        return sorted(
            int(re.search(r"\d+", path.name)[0]) for path in out.glob(f"figures/{pattern}")
        )

    assert numbers("fig*.png") == list(range(1, 10))
    assert numbers("fig*.pdf") == list(range(1, 10))
    assert numbers("tables/table*.csv") == numbers("tables/table*.tex") == list(range(2, 17))
    copies = {path.name for path in out.glob("notebooks/*")}
    assert copies == {path.name for path in sources.glob("*.*")} - set(STRAYS)
    assert "entrants.py" in copies
    assert not (out / "unfinished").exists()


def test_the_work_beyond_the_paper_is_not_recomputed(out):
    proved = {path.name.rpartition("-")[0] for path in out.glob("data/certificates/*")}
    assert proved == {"dome600", "dome1180", "dome1410", "crowned-dome"}
    assert len(list(out.glob("data/certificates/dome*.json"))) == 6
    assert not (out / "data" / "league").exists() and not (out / "data" / "reference").exists()


def test_the_parameters_reach_the_results(out):
    tables = out / "figures" / "tables"
    ours = pd.read_csv(tables / "table06_dome600_designs.csv", index_col=0)["SHADE (computed)"]
    assert (ours["Number of runs"], ours["MaxNFEs"]) == (2, 400)
    assert "seed 8" in (tables / "optimum_runs.csv").read_text("utf-8")
    for path in tables.glob("table*_designs.tex"):
        assert "We use 2 runs of 400 evaluations from seed 7" in path.read_text("utf-8")
    # The claims are judged on the stored repetitions, which this protocol does not change.
    assert "2 runs" not in (tables / "scorecard_claims.tex").read_text("utf-8")


def test_the_report_stands_alone_and_follows_the_paper(out):
    report = (out / "figures" / "report.html").read_text("utf-8")
    assert not re.search(r"<script|<link|<pre|src=\"(?!data:)|next cell", report)
    for target in re.findall(r'href="([^"]*)"', report):
        is_here = target.startswith("#") and f'id="{target[1:]}"' in report
        assert is_here or (out / "figures" / target).is_file(), target
    order = re.findall(r"<b>(?:Variant of )?(Table \d+|Fig\. \d)", report)
    assert [x for x in order if "Table" in x] == [f"Table {n}" for n in range(2, 17)]
    assert [x for x in order if "Fig" in x] == [f"Fig. {n}" for n in range(1, 10)]
    contents = report.partition("</nav>")[0]
    assert sorted(re.findall(r'title="(Table \d+|Fig\. \d)', contents)) == sorted(order)
    assert "there is nothing to compare with" in report
    beyond = re.findall(r"(?s)<h2>Beyond the paper.*?</section>", report)
    assert [(x.count("<img"), "<li>" in x, "<table" in x) for x in beyond] == [(1, True, False)] * 5


def test_the_report_opens_with_an_answer_that_holds_for_its_protocol(out):
    report = html.unescape((out / "figures" / "report.html").read_text("utf-8"))
    opening = report.partition("<table")[0]
    [answer] = re.findall(r'class="answer">(.*)</p>', opening)
    assert answer.startswith("These runs are not those of our replication")
    assert "2 runs of 400" in answer
    checks = pd.read_csv(out / "figures" / "tables" / "scorecard_reanalysis.csv")["Outcome"]
    assert re.search(rf"Of {len(checks)} checks\D*{(checks == 'agrees').sum()} agree", opening)


def test_the_index_leads_to_every_table_and_figure(out):
    figures = out / "figures"
    index = (figures / "README.md").read_text("utf-8")
    linked = {figures / target for target in re.findall(r"\]\(([^#)]+)\)", index)}
    assert all(path.exists() for path in linked)
    made = {*figures.glob("*.p*"), *figures.glob("tables/*")}
    assert made <= linked
    order = re.findall(r"\*\*(?:Variant of )?(Table \d+|Fig\. \d)", index)
    assert order[:4] == ["Table 2", "Fig. 1", "Table 3", "Table 4"] and len(order) == 15 + 9


def test_no_path_leaks_into_the_notebooks(out):
    for path in [*out.glob("notebooks/*"), *NOTEBOOKS]:
        text = path.read_text("utf-8")
        assert str(out) not in text and f"{disk.HOME}{os.sep}" not in text


def one_cell(folder, code):
    notebook = nbformat.read(disk.NOTEBOOKS / "00_start.ipynb", 4)
    notebook.cells = [nbformat.v4.new_code_cell(code)]
    nbformat.write(notebook, folder / "trial.ipynb")
    return folder / "trial.ipynb"


def test_printed_text_is_stored_alike_however_it_was_flushed(tmp_path):
    path = one_cell(tmp_path, "import time; print(1, flush=True); time.sleep(0.3); print(2)")
    [cell] = execute(path, {}, {}).cells
    assert [output.text for output in cell.outputs] == ["1\n2\n"]


def test_a_picture_is_kept_whatever_backend_the_shell_names(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    path = one_cell(tmp_path, "import matplotlib.pyplot as plt; plt.plot([1, 2]); plt.show()")
    [cell] = execute(path, {}, {}).cells
    assert "image/png" in cell.outputs[0].data


def test_papermill_alone_keeps_the_pictures_of_a_notebook_too(tmp_path):
    code = "import domeopt, matplotlib.pyplot as plt; domeopt.Notebook(); plt.plot([1]); plt.show()"
    path, environment = one_cell(tmp_path, code), os.environ | {"MPLBACKEND": "Agg"}
    with python("-m", "papermill", path, tmp_path / "out.ipynb", env=environment) as process:
        assert process.wait() == 0
    assert "image/png" in (tmp_path / "out.ipynb").read_text("utf-8")


def test_a_listed_notebook_that_is_missing_stops_the_paper_before_its_runs(cli, monkeypatch):
    monkeypatch.setattr(disk, "NOTEBOOKS", Path("notebooks"))
    disk.write(Path("notebooks", "README.md"), "[mine](17_mine.ipynb)")
    status, _, errors = cli("paper", "--out", "out")
    assert status == 2 and "lists a missing 17_mine.ipynb" in errors
    assert not any(Path("out").rglob("*.json.gz"))


def test_the_hidden_files_of_macos_are_no_data(tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "DATA", tmp_path)
    monkeypatch.setattr(reproduction, "REFERENCE", tmp_path)
    for name in ("problems/._dome600.toml", "._spans.csv"):
        disk.write(tmp_path / name, b"\0\5\26\7")
    disk.write(tmp_path / "spans.csv", ",m\ndome600,28\n")
    check = reproduction.check_tables(tmp_path, Protocol())
    assert [finding.state for finding in check.findings] == ["identical"]
    with pytest.raises(domeopt.InputError) as error:
        domeopt.load("dome600")
    assert "._" not in str(error.value)


def test_a_notebook_imports_a_module_beside_it(tmp_path):
    disk.write(tmp_path / "beside.py", "import os; word = os.environ['TRIAL']")
    path = one_cell(tmp_path, "import beside; print(beside.word)")
    [cell] = execute(path, {}, {"TRIAL": "given"}).cells
    assert cell.outputs[0].text == "given\n"


@pytest.mark.parametrize(
    ("code", "said"), [("1 / 0", "ZeroDivisionError"), ("import os; os._exit(1)", "Kernel died")]
)
def test_a_notebook_that_fails_is_named(tmp_path, code, said):
    with pytest.raises(ChildProcessError, match=rf"trial\.ipynb: {said}"):
        execute(one_cell(tmp_path, code), {}, {})


def test_a_kernel_that_does_not_start_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr("domeopt.commands.execute.START_SECONDS", 1)
    disk.write(tmp_path / "sitecustomize.py", "import time; time.sleep(30)")
    with pytest.raises(ChildProcessError, match=r"in 1 seconds.*the same command again"):
        execute(one_cell(tmp_path, "1"), {}, {"PYTHONPATH": str(tmp_path)})


def test_papermill_refuses_an_unknown_parameter(tmp_path):
    arguments = NOTEBOOKS[0], tmp_path / "out.ipynb", "-p", "dom", "dome1180"
    with python("-m", "papermill", *arguments, stderr=subprocess.PIPE) as process:
        assert "unknown notebook parameter 'dom'; did you mean 'dome'?" in process.communicate()[1]
        assert process.returncode


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_nbval_has_outputs_to_compare_and_parameters_are_read(path):
    cells = code(path)
    assert cells[0].metadata["tags"] == ["parameters"]
    # Every cell is run. Only fresh random runs, which differ by processor, may go uncompared.
    allowed = {"nbval-ignore-output"} if path.name.startswith(("12", "13")) else {"numbers"}
    # A later cell fills in the answer at the top of notebook 15, and nbval does not follow that.
    cells = [cell for cell in cells if "The answer appears here" not in cell.source]
    for cell in cells[1:]:
        assert set(cell.metadata.get("tags", [])) <= allowed and "NBVAL" not in cell.source
    assert all(cell.execution_count for cell in cells)
    assert any(cell.outputs and not cell.metadata.get("tags") for cell in cells)
    rest = "\n".join(cell.source for cell in cells[1:])
    assert "Notebook(" in rest
    assert all(re.search(rf"\b{name}\b", rest) for name in re.findall(r"(?m)^\w+", cells[0].source))
