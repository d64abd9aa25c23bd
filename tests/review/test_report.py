"""Notebook 07 ends on a paragraph for a report, whose commands the authors can run."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import pytest
from processes import require_opensees

import domeopt
from domeopt.drawing import scene
from domeopt.readers import disk

NOTEBOOK = nbformat.read(disk.NOTEBOOKS / "07_own_design.ipynb", 4)
PARAMETERS, *CELLS = [cell.source for cell in NOTEBOOK.cells if cell.cell_type == "code"]


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.setattr(scene, "has_opengl", lambda: False)
    monkeypatch.setattr(plt, "show", plt.close)

    def paragraph(**parameters):
        variables = {"display": print}
        exec(PARAMETERS, variables)
        variables |= {"truss": "crowned-dome", "out": tmp_path} | parameters
        with mpl.rc_context():
            exec("\n".join(CELLS), variables)
        return variables["paragraph"]

    return paragraph


@pytest.mark.parametrize(
    ("truss", "weight", "sentence"),
    [
        ("crowned-dome", 1148.1, "bound of 1148.617 kg: no feasible design can weigh that"),
        ("crowned-dome", 1148.6, "is not ruled out"),  # the bound rounds to it
        ("bridge37", 355, "-4.778 kg from the best known, 359.778 kg. No lower bound is proved"),
    ],
)
def test_a_claimed_weight_alone(report, truss, weight, sentence):
    assert sentence in report(truss=truss, claimed_weight=weight)


def test_the_authors_can_repeat_the_check_of_pasted_numbers(report, cli, monkeypatch):
    paragraph = report(truss="ten-bar", design="40.0 " * 10, claimed_weight=500.2)
    words, *commands = paragraph.splitlines()
    assert "It is feasible. The claimed weight is 500.2 kg, but the design has 1181.02 kg" in words
    assert "these values disagree: weight 500.2 kg ('weight', line 2). No frequency was" in words
    assert [x.split()[1] for x in commands] == ["check", "verify", "opensees_model.py"]
    monkeypatch.chdir("review")
    status, output, _ = cli(*shlex.split(commands[0])[1:])
    assert status == 0 and "as little as the claimed 500.2 kg" in output
    require_opensees()
    theirs = subprocess.check_output([sys.executable, "opensees_model.py"], encoding="utf-8")
    assert f"f1 = {float(theirs.split('f1 = ')[1].split()[0]):.6f} Hz" in words


def test_the_report_is_about_the_chosen_column_of_a_file(report, tmp_path, monkeypatch):
    monkeypatch.setattr(domeopt, "export", lambda *_, **__: [])
    rows = "".join(f"{i},40.0,4.0\n" for i in range(1, 11))
    (file := Path(tmp_path, "table 1,2.csv")).write_text(f"Bar,Big,Thin\n{rows}", encoding="utf-8")
    given = {"truss": "ten-bar", "design": str(file)}
    assert '"Thin" weighs 118.10 kg' in report(**given)
    paragraph = report(**given, column="Big", mass_matrix="lumped")
    assert "10-bar with lumped mass" in paragraph and '"Big" weighs 1181.02 kg' in paragraph
    assert 'domeopt check ten-bar "table 1,2.csv" --mass-matrix lumped' in paragraph
    with pytest.raises(domeopt.InputError, match="no design is named 'big'"):
        report(**given, column="big")


@pytest.mark.parametrize(
    ("name", "argument"),
    [
        ("Table(2).csv", '"Table(2).csv"'),
        ("R&D; it's [1] 表.csv", '"R&D; it\'s [1] 表.csv"'),
        ("@2 3", '"@2 3"'),
        *((f"{x}.csv", "manuscript.csv") for x in ["$(echo 1)", "`a`", "%OS%", "a!b", "-h", "“a”"]),
    ],
)
def test_the_commands_suit_any_file_name(report, tmp_path, monkeypatch, capsys, name, argument):
    """PowerShell, cmd and sh all take a name in double quotes as it is, but for a few signs."""
    monkeypatch.setattr(domeopt, "export", lambda *_, **__: [])
    (file := tmp_path / name).write_text("40.0\n" * 10 + "Cost 5.5", encoding="utf-8")
    words, command, *_ = report(truss="ten-bar", design=f'\n"{file}"\n').splitlines()
    assert command == f"    domeopt check ten-bar {argument}"
    assert "These rows were not compared: 'Cost' (line 11). No weight or frequency" in words
    attached = Path(capsys.readouterr().out.split("your report:\n")[1].splitlines()[0])
    assert attached.read_bytes() == file.read_bytes()
    if os.name == "posix" and shutil.which("sh"):
        assert (
            os.fsdecode(subprocess.check_output(["sh", "-c", f"printf %s {argument}"]))
            == attached.name
        )


def test_no_input_is_replaced(report, tmp_path):
    report(truss="ten-bar", design="40.0 " * 10)
    given = tmp_path / "review" / "design.csv"
    given.write_text("".join(f"{i},30.0,20.0\n" for i in range(1, 11)), encoding="utf-8")
    before = {path: path.read_bytes() for path in given.parent.iterdir()}
    report(truss="ten-bar", design=str(given))
    report(truss="ten-bar", design="35.0 " * 10)
    assert {path: path.read_bytes() for path in given.parent.iterdir()} == before


def test_the_first_cell_has_the_quotes_that_the_text_describes():
    assert '`r"""`' in NOTEBOOK.cells[0].source and 'design = r"""\n"""' in PARAMETERS
