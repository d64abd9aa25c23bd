"""A folder holds one result, whole, or the message says that it does not."""

import errno
import os
from pathlib import Path

import pytest

import domeopt
from domeopt.commands.cli import main
from domeopt.drawing import drawings
from domeopt.readers import disk
from domeopt.readers.results import stem, write_result

TRIPOD = """name = "{name}"
sectors = 3
youngs_modulus = 2e11
density = 7850
area_bounds = [1, 100]
nodes = [[0, 0, 4], [3, 0, 0]]
members = [[1, 2]]
supports = [2]
added_mass = 500
limits = [{{ mode = 1, min = {hertz} }}]
"""
EARLIER = {"a.csv": "earlier", "tables/b.csv": "earlier"}


def held(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name[0] != "."]
    return {path.relative_to(folder).as_posix(): path.read_text("latin-1") for path in files}


@pytest.fixture
def folder(tmp_path):
    write_result(tmp_path, "table", EARLIER)
    return tmp_path


def test_a_file_that_the_new_result_lacks_is_removed_by_name_and_no_other(folder, capsys):
    disk.write(folder / "notes.txt", "mine")
    write_result(folder, "other table", {"c.csv": "other"})
    written = write_result(folder, "table", {"a.csv": "new", "tables/b.csv": None})
    assert written == [folder / "a.csv"]
    removed = folder / "tables" / "b.csv"
    assert capsys.readouterr() == ("", f"removed {removed}, which belonged to an earlier table\n")
    assert held(folder) == {"a.csv": "new", "c.csv": "other", "notes.txt": "mine"}


@pytest.mark.parametrize("changed", ["tables/b.csv", ".table.domeopt"])
def test_a_file_that_we_cannot_show_to_be_ours_is_kept_and_named(folder, changed):
    disk.write(folder / changed, b"edited \xff")
    with pytest.warns(UserWarning, match=r"tables/b\.csv, which does not belong to the new table"):
        write_result(folder, "table", {"a.csv": "earlier", "tables/b.csv": None})
    assert held(folder).keys() == EARLIER.keys()


def test_a_full_disk_leaves_the_earlier_result_whole(folder, monkeypatch):
    room = [None]

    def fsync(_):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match=r"No space.*No file of the new table was written.*c\.csv"):
        write_result(folder, "table", {"a.csv": "new", "c.csv": "new", "tables/b.csv": None})
    assert held(folder) == EARLIER


def test_a_file_that_is_open_in_excel_leaves_the_earlier_result_whole(folder, monkeypatch):
    monkeypatch.setattr(disk, "is_in_use", lambda path: path.name == "b.csv")
    with pytest.raises(OSError, match=r"open in another program.*No file of the new.*b\.csv"):
        write_result(folder, "table", dict.fromkeys(EARLIER, "new"))
    assert held(folder) == EARLIER


def test_a_failure_half_way_says_that_the_folder_is_mixed(folder):
    (folder / "c.csv").mkdir()
    with pytest.raises(OSError, match="a mix of the earlier table and the new one"):
        write_result(folder, "table", {"a.csv": "new", "c.csv": "new"})


def test_names_in_any_script_stay_apart_and_stored_runs_keep_their_names():
    names = ["Купол", "Башня", "گنبد", "برج", "穹顶", "塔", "किला", "कला", "Купол 1", "Башня 1"]
    names += ["★", "☆", "x" * 40 + "1", "x" * 40 + "2"]
    assert len({stem(name) for name in names}) == len(names)
    assert stem("../a:b\\c\n") == "a-b-c"
    assert stem("10-bar, E = 6.89e10_Pa") == disk.slug("10-bar, E = 6.89e10_Pa")
    assert (disk.slug("Купол"), disk.slug("Купол 1")) == ("unnamed", "1")


@pytest.fixture
def optimize(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(name, options="", hertz=30):
        disk.write(Path("p.toml"), TRIPOD.format(name=name, hertz=hertz))
        return main(f"optimize p.toml --budget 100 {options}".split())

    return run


def test_each_problem_has_its_folder_and_a_new_design_has_no_old_script(optimize):
    optimize("Купол", "--opensees")
    optimize("Башня", "--opensees")
    optimize("Башня", "--mass-matrix lumped")
    optimize("Башня")
    design = {"design.csv", "design.png", "design.vtk"}
    assert {path.name: set(held(path)) for path in Path("results").iterdir()} == {
        "купол-shade": design | {"opensees_model.py"},
        "башня-shade": design,
        "башня-lumped-shade": design,
    }


def test_a_run_without_a_design_says_that_the_files_are_earlier_ones(optimize):
    disk.write(Path("o/design.csv"), "earlier")
    with pytest.warns(UserWarning) as said:
        assert optimize("tripod", "--out o", hertz=3000) == 1
    assert str(said[-1].message) == "o still holds an earlier result, not of this run: design.csv"
    assert held(Path("o")) == {"design.csv": "earlier"}


def test_a_failed_picture_costs_only_the_picture(tmp_path, monkeypatch):
    problem = domeopt.load("ten-bar")
    domeopt.export(problem, [20] * 10, tmp_path)
    monkeypatch.setattr(drawings, "design", lambda *_: 1 / 0)
    with pytest.warns(UserWarning, match=r"design\.png could not be made: ZeroDivisionError"):
        domeopt.export(problem, [30] * 10, tmp_path)
    assert held(tmp_path).keys() == {"design.csv", "design.vtk"}
    assert "30.0" in held(tmp_path)["design.csv"]
