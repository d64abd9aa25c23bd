"""Whatever writes to a folder names what it removes, keeps the user's files, and waits its turn."""

import hashlib
import shutil
import threading
from pathlib import Path

import filelock
import matplotlib
import pytest

import domeopt
from domeopt.drawing import exports
from domeopt.drawing.exhibit import Picture
from domeopt.readers import disk, receipts
from domeopt.readers.results import write_result

TRIPOD = """youngs_modulus = 2e11
density = 7850
area_bounds = [1, 100]
nodes = {nodes}
members = [[1, 2], [1, 3], [1, 4]]
supports = [2, 3, 4]
added_mass = 500
limits = [{{ mode = 1, min = {hertz} }}]
"""
NODES = "[[0, 0, 4], [3, 0, 0], [-2, 2, 0], [-2, -3, 0]]"
OPTIMIZE = "optimize", "easy.toml", "--budget", 100, "--out", "o"
TEN_BAR = domeopt.load("ten-bar")
LUMPED = TEN_BAR.replace(mass_matrix="lumped")
SMALL = {"runs": 1, "budget": 50, "workers": 1, "penalty": (1, 2, 4)}
OUT = Path("o")

pytestmark = pytest.mark.filterwarnings("error:.*(is kept in|left as they are)")


@pytest.fixture(autouse=True)
def quick(cli, monkeypatch):
    """An empty folder with two problems. Drawing is slow, and tested elsewhere."""
    monkeypatch.setattr(Picture, "_render", lambda self, *_, **__: self.caption.encode())
    monkeypatch.setattr(exports, "_png", lambda _, design: design.tobytes())
    monkeypatch.setattr(exports, "vtk", lambda _, design: design.tobytes())
    for name, hertz in {"easy": 30, "hard": 3000}.items():
        disk.write(Path(f"{name}.toml"), TRIPOD.format(nodes=NODES, hertz=hertz))


def held(folder=OUT):
    files = [path for path in folder.rglob("[!.]*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def heaviest(task, seed):
    task(task.bounds[:, 1] - seed)


def compare(problem, seed=0, out=OUT):
    domeopt.compare(problem, heaviest, out=out, seed=seed, **SMALL)


def test_a_rerun_replaces_our_files_quietly_and_keeps_every_edit(cli):
    cli(*OPTIMIZE, "--opensees")
    assert cli(*OPTIMIZE, "--opensees", "--seed", 1)[0] == 0 and len(held()) == 4
    for turn in (1, 2):
        disk.write(OUT / "opensees_model.py", f"edit {turn}")
        with pytest.warns(UserWarning, match=rf"replacing opensees_model\.py, .* o.kept-{turn}$"):
            cli(*OPTIMIZE, "--opensees")
    assert held(OUT / "kept-1") == {"opensees_model.py": b"edit 1"}
    assert held(OUT / "kept-2") == {"opensees_model.py": b"edit 2"}
    assert f"removed {OUT / 'opensees_model.py'}" in cli(*OPTIMIZE, "--json")[2]


def test_a_starting_design_in_the_output_folder_is_kept_once(cli):
    cli(*OPTIMIZE)
    start = held()["design.csv"]
    with pytest.warns(UserWarning, match=r"replacing design\.csv, .*kept-1"):
        cli(*OPTIMIZE, "--method", "gradient", "--initial", OUT.resolve() / "design.csv")
    assert held(OUT / "kept-1") == {"design.csv": start} and held()["design.csv"] != start
    assert cli(*OPTIMIZE)[0] == 0 and not (OUT / "kept-2").exists()


def test_a_table_of_the_problem_in_the_output_folder_is_kept(cli):
    table = b"x,y,z\n0,0,4\n3,0,0\n-2,2,0\n-2,-3,0\n"
    disk.write(OUT / "design.csv", table)
    disk.write(Path("easy.toml"), TRIPOD.format(nodes='"o/design.csv"', hertz=30))
    with pytest.warns(UserWarning, match=r"replacing design\.csv, .*kept-1"):
        assert cli(*OPTIMIZE)[0] == 0
    assert held(OUT / "kept-1") == {"design.csv": table}


def test_an_input_is_not_removed_although_we_wrote_it():
    domeopt.export(TEN_BAR, [20] * 10, OUT, opensees=True)
    script = disk.read_bytes(OUT / "opensees_model.py")
    with pytest.warns(UserWarning, match=r"also holds opensees_model\.py"):
        domeopt.export(TEN_BAR, [30] * 10, OUT)
    assert held()["opensees_model.py"] == script


def test_impossible_limits_cost_neither_a_design_nor_a_certificate(cli):
    assert cli("certify", "easy.toml", "--opensees", "--out", OUT)[0] == 0
    before = held()
    with pytest.warns(UserWarning) as said:
        assert cli("certify", "hard.toml", "--out", OUT)[0] == 1
    assert f"o still holds an earlier result, not of this run: {', '.join(exports.FILES)}" in [
        str(warning.message) for warning in said
    ]
    assert held(OUT / "kept-1") == {"certificate.json": before.pop("certificate.json")}
    assert len(before) == 4 and before.items() < held().items()
    assert domeopt.Proof.load(OUT / "certificate.json", domeopt.load("hard.toml")).areas is None


def test_a_receipt_of_release_1_2_is_read():
    lines = ["domeopt receipt 1: the SHA-256 of each file that domeopt wrote for one result"]
    for name in ("a  b.csv", "tables/c.csv"):
        disk.write(OUT / name, "earlier")
        lines.append(f"{hashlib.sha256(b'earlier').hexdigest()}  {name}")
    disk.write(OUT / ".table.domeopt", "\n".join([*lines, ""]))
    write_result(OUT, "table", {"a  b.csv": "new", "tables/c.csv": None})
    assert held() == {"a  b.csv": b"new"}


def test_without_a_receipt_whatever_would_change_is_kept():
    for name in "abc":
        disk.write(OUT / name, "earlier")
    with pytest.warns(UserWarning):
        write_result(OUT, "table", {"a": "new", "b": "earlier", "c": None})
    assert held() == {"a": b"new"} | dict.fromkeys(["b", "c", "kept-1/a"], b"earlier")


def test_nothing_is_replaced_if_the_copy_fails(monkeypatch):
    def full(_, target):
        raise OSError(28, "No space left on device", str(target))

    disk.write(OUT / "a", "mine")
    monkeypatch.setattr(shutil, "copyfile", full)
    with pytest.raises(OSError, match="No file of the new table was written"):
        write_result(OUT, "table", {"a": "new"})
    assert held() == {"a": b"mine"}


def test_paper_and_suite_keep_an_edit_except_in_the_repository(monkeypatch):
    def publish(content, *names):
        for name in names:
            disk.write(OUT / "unfinished" / name, content)
        disk.publish(OUT / "unfinished", OUT)

    publish("first", "figures/a", "notebooks/b")
    publish("of another command", "data/c")
    disk.write(OUT / "notebooks" / "b", "mine")
    with pytest.warns(UserWarning, match="replacing notebooks/b, "):
        publish("second", "figures/a", "notebooks/b")
    assert held(OUT / "kept-1") == {"notebooks/b": b"mine"}
    monkeypatch.setattr(disk, "HOME", OUT.resolve())
    disk.write(OUT / "figures" / "a", "of another commit")
    publish("third", "figures/a")
    assert not (OUT / "kept-2").exists()


@pytest.mark.parametrize("command", ["optimize", "certify", "compare"])
def test_a_command_waits_until_the_folder_is_free(cli, monkeypatch, command):
    taken, asked, seen = threading.Event(), threading.Event(), []

    def other_command():
        with filelock.FileLock(OUT.resolve() / disk.LOCK):
            taken.set()
            seen.append(asked.wait(120))
            seen.extend(name for name in held() if not name.startswith("data/"))

    OUT.mkdir()
    monkeypatch.setattr(disk, "print", lambda *_, **__: asked.set(), raising=False)
    (other := threading.Thread(target=other_command, daemon=True)).start()
    taken.wait()
    if command == "compare":
        compare(TEN_BAR)
    else:
        cli(command, "easy.toml", "--out", OUT)
    assert seen == [True] and len(held()) >= 3
    other.join()


def named(stem):
    files = held(OUT / "figures").items()
    prefix = f"compare_{stem}_"
    return {x.replace(prefix, ""): y for x, y in files if prefix in x and "kept" not in x}


def as_release_1_1_left_it():
    for path in [*OUT.rglob(f"*{receipts.SUFFIX}"), *OUT.rglob("compare_10-bar-*")]:
        path.unlink()


def test_a_program_of_release_1_1_finds_the_new_comparison_under_the_old_names():
    compare(LUMPED)
    first = named("10-bar")
    compare(LUMPED, seed=1)
    assert named("10-bar") == named("10-bar-lumped") != first
    as_release_1_1_left_it()
    with pytest.warns(UserWarning, match="A copy is kept in"):
        compare(LUMPED)
    assert named("10-bar") == first and len(first) == 12


@pytest.mark.parametrize("has_receipt", [True, False])
@pytest.mark.parametrize("other", [TEN_BAR, TEN_BAR.replace(density=2800)], ids=["same", "edited"])
def test_the_old_names_stay_with_another_problem(other, has_receipt):
    compare(other)
    theirs = named("10-bar")
    if has_receipt:
        shutil.rmtree(OUT / "data")
    else:
        as_release_1_1_left_it()
    for _ in range(2):
        with pytest.warns(UserWarning, match=r"10-bar_\* are of another .*10-bar-lumped_\*"):
            compare(LUMPED)
    assert named("10-bar") == theirs != named("10-bar-lumped")


def test_a_default_folder_has_only_the_new_names():
    compare(LUMPED, out="results/10-bar-lumped-compared")
    names = [path.name for path in Path("results").rglob("*_summary.csv")]
    assert names == ["compare_10-bar-lumped_summary.csv"]


def test_a_notebook_keeps_a_table_that_the_user_edited():
    def show(span):
        domeopt.Notebook(OUT).table("spans", "Spans.", {"m": [span]})

    with matplotlib.rc_context():  # a notebook sets the style for good
        show(28)
        show(29)
        disk.write(OUT / "figures/tables/spans.tex", "mine")
        with pytest.warns(UserWarning, match=r"replacing tables/spans\.tex, "):
            show(30)
    assert held(OUT / "figures" / "kept-1") == {"tables/spans.tex": b"mine"}
