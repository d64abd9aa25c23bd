"""Notebook 06 under other limits, and parameters whose type papermill has guessed."""

from pathlib import Path

import nbformat
import pytest
from notebook_cells import code, opening

import domeopt
from domeopt.commands.summaries import NOT_TO_BUILD
from domeopt.readers import disk

OWN_TRUSS = disk.NOTEBOOKS / "06_own_truss.ipynb"
TRIPOD = """name = "Купол"
sectors = 3
youngs_modulus = 2e11
density = 7850
area_bounds = [1, 100]
nodes = [[0, 0, 4], [3, 0, 0]]
members = [[1, 2]]
supports = [2]
added_mass = 500
limits = [{ mode = 1, min = 30 }]
"""


@pytest.mark.filterwarnings("always:.*no feasible design")
def test_impossible_limits_give_no_weight_and_disown_the_earlier_export(run):
    disk.write(Path("mine.toml"), f'{TRIPOD}mass_matrix = "lumped"')
    disk.write(Path("o/figures/купол/design.csv"), "earlier")
    limits = '[{"mode": 1, "min": 300}]'  # as papermill's -p passes it
    _, output = run(code(OWN_TRUSS), truss="mine.toml", limits=limits, budget=100, out="o")
    assert "Купол with lumped mass. Limits: f1 >= 300 Hz" in output.stdout
    assert "lumped mass: infeasible; no design can meet these limits" in output.stdout
    assert output.stdout.count("Note: Купол: no feasible design was found.") == 2
    assert " kg" not in output.stdout and "are from an earlier run" in output.stdout


def test_the_notebook_and_the_command_say_that_the_result_is_not_to_be_built(cli):
    assert any(NOT_TO_BUILD in cell.source for cell in nbformat.read(OWN_TRUSS, 4).cells)
    disk.write(Path("mine.toml"), TRIPOD)
    _, said, _ = cli("optimize", "mine.toml", "--budget", 100, "--mass-matrix", "lumped")
    assert "Купол with lumped mass: shade" in said and NOT_TO_BUILD in said


def test_a_list_that_came_as_text_is_a_list_unless_text_is_wanted(run):
    cells = opening(code(disk.NOTEBOOKS / "03_results.ipynb"))
    variables, _ = run(cells, penalty="[1,1.5,6]", out="[1]")
    assert variables["penalty"] == [1, 1.5, 6] and variables["notebook"].root == Path("[1]")
    with pytest.raises(domeopt.InputError, match=r"parameter penalty: .* papermill's -y"):
        run(cells, penalty="[1 1.5 6]")


def test_a_folder_that_came_as_a_number(run):
    cells = opening(code(OWN_TRUSS))
    for number in (2026, 0):
        with pytest.warns(UserWarning, match=f"the folder is {number}.* -r out"):
            assert run(cells, out=number)[0]["notebook"].root == Path(str(number))
    with pytest.raises(domeopt.InputError, match=r"out must be .* not 1\.1\..* -r out"):
        run(cells, out=1.10)
