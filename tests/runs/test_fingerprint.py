"""The fingerprint: the same as in the release and on any layout of Python, and of bounded cost."""

import importlib
import sys
import sysconfig
import threading
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import domeopt
from domeopt.referee import blame
from domeopt.referee.blame import is_users
from domeopt.runs import allowance
from domeopt.runs.fingerprint import fingerprint, survey

ORDINARY = {
    "fp_mine.py": """import logging, random
from functools import partial
import fp_steps
SHARED = [1, 2.5, "three", b"4", None]
SETTINGS = {"a": SHARED, "b": SHARED, "c": {3, 1, 2}, "d": (fp_steps, SHARED)}
class Search:
    size = 5
    def __init__(self):
        self.me, self.step = self, lambda x: x + 1
    def __call__(self, task, seed):
        task(self.step(fp_steps.step(SETTINGS)))
def plain(task, seed, size=3):
    logging.info("%s", seed)
    task([random.uniform(1, 100)] * task.dimension)
def late(task, seed):
    from fp_package.inner.deep import area
    task(area(SETTINGS))
instance, bound = Search(), partial(plain, size=4)
""",
    "fp_steps.py": "SCALE = 2\ndef step(x):\n    return SCALE * x\n",
    "fp_package/__init__.py": "",
    "fp_package/notes.txt": "no code",
    "fp_package/inner/deep.py": "import fp_steps\narea = fp_steps.step\n",
}
# How their digests begin, as release 1.0.0 computes them.
RELEASED = {
    "plain": "b6ab92123541a248",
    "late": "f6de0426cd6b086f",
    "instance": "b2992b963d0812e2",
    "bound": "753fd4d46036f128",
}


@pytest.fixture
def mine(tmp_path, monkeypatch):
    for name, text in ORDINARY.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("fp_mine")
    for name in [name for name in sys.modules if name.startswith("fp_")]:
        del sys.modules[name]


def digest(optimiser):
    return fingerprint(optimiser).split(":")[1][:16]


@pytest.fixture
def library_at(monkeypatch):
    def forget():
        is_users.cache_clear()
        blame._pythons_folders.cache_clear()

    def report(folder):
        monkeypatch.setattr(sysconfig, "get_path", {"stdlib": str(folder)}.get)
        forget()

    yield report
    forget()


def test_fingerprints_are_those_of_the_release(mine):
    assert {name: digest(getattr(mine, name)) for name in RELEASED} == RELEASED


def test_a_standard_library_behind_a_link(mine, tmp_path, library_at):
    """As Homebrew has it: the library is known by one path, and its modules by another."""
    (link := tmp_path / "opt").symlink_to(sysconfig.get_path("stdlib"), target_is_directory=True)
    assert not is_users(str(link / "random.py"))
    library_at(link)
    assert not is_users(mine.random.__file__) and is_users(mine.__file__)
    assert digest(mine.plain) == RELEASED["plain"]


def test_compiled_modules_beside_the_library(tmp_path, library_at):
    """As Windows has it. Taken for the user's, this module could not be described."""
    compiled = ModuleType("_compiled")
    compiled.__file__, compiled.lock = str(tmp_path / "DLLs/_compiled.pyd"), threading.Lock()
    library_at(tmp_path / "Lib")
    assert fingerprint(partial(print, compiled)) == fingerprint(partial(print, compiled))
    assert is_users(str(tmp_path / "work/DLLs/mine.pyd"))


def search(task, seed, baggage=None):
    import fp_package.inner.deep

    task([fp_package.inner.deep.area(10 + seed)] * task.dimension)


@pytest.mark.parametrize(
    ("kind", "bound", "baggage"),
    [
        (allowance.VALUES, 100, [0] * 101),
        (allowance.OBJECTS, 100, [[] for _ in range(101)]),
        (allowance.DATA, 50_000, np.zeros(10_000)),
        (allowance.DATA, 50_000, "x" * 50_001),
        (allowance.CODE, 10, None),
        (allowance.FILES, 3, None),
    ],
    ids=["values", "objects", "array", "text", "code", "files"],
)
def test_past_a_bound_the_runs_go_on_and_are_not_reused(mine, monkeypatch, kind, bound, baggage):
    optimiser, folder = partial(search, baggage=baggage), Path(mine.__file__).parent / "runs"
    assert not survey(optimiser).left_out
    monkeypatch.setitem(allowance.BOUNDS, kind, bound)
    for _ in range(2):
        with pytest.warns(UserWarning, match=f"more than {bound:,} {kind}.*not be used again"):
            results = domeopt.study(
                domeopt.load("ten-bar"), optimiser, runs=2, budget=50, workers=1, folder=folder
            )
        assert [result.areas[0] for result in results] == [20, 22]
    assert len(list(folder.rglob("*.gz"))) == 4


def test_modules_are_found_past_a_part_that_is_too_large(mine, monkeypatch):
    monkeypatch.setitem(allowance.BOUNDS, allowance.VALUES, 1000)
    found = survey(partial(print, [0] * 2000, mine.fp_steps))
    assert found.left_out and mine.fp_steps in found.modules


def test_depth_is_no_obstacle():
    def buried(value):
        for _ in range(5 * sys.getrecursionlimit()):
            value = [value]
        return fingerprint(partial(print, value))

    assert buried(1) == buried(1) != buried(2)
