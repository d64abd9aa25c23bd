"""An optimiser that sets a variable of its helper has the same runs in `study` as in `optimize`."""

import importlib
import runpy
import shutil
import sys
from pathlib import Path

import pytest
from distributed import Client

import domeopt
from domeopt.runs import store, workers
from domeopt.runs.fingerprint import fingerprint

pytestmark = pytest.mark.filterwarnings(
    "error:.*(optimiser|module)", "ignore:.*no feasible design was found"
)

TEN_BAR = domeopt.load("ten-bar")
SMALL = {"runs": 2, "budget": 100}
HELPER = """
AREA, OPTIONS, calls = 40, {"more": 0}, 0
class Settings:
    more = 0
    def area(self): return AREA + self.more
def cost(x): raise AssertionError
def area(): return Settings().area() + OPTIONS["more"]
def configure(value):
    global AREA
    AREA = value
def run(seed, objective=None):
    global calls
    calls += 1
    (objective or cost)([area() + seed] * 10)
def closures():
    value = 40
    def put(new):
        nonlocal value
        value = new
    return put, lambda: value
"""
TOP, FROM, RUN = "import sm_de", "from sm_de import run", "sm_de.run(seed, task)"
LATE = f"{FROM}; run(seed, task)"
# The top of a script, and its optimiser. In each, the run of seed s evaluates areas of 10 + s.
SETTERS = {
    "an attribute": (TOP, f"sm_de.AREA = 10; {RUN}"),
    "a step from the default": (TOP, f"sm_de.AREA -= 30; {RUN}"),
    "a function": (TOP, f"sm_de.area = lambda: 10; {RUN}"),
    "the objective": (TOP, "sm_de.AREA, sm_de.cost = 10, task; sm_de.run(seed)"),
    "a method of the task": (
        f"{TOP}; sm_de.AREA = 10",
        "sm_de.cost = task.evaluate; sm_de.run(seed)",
    ),
    "setattr": (TOP, f"setattr(sm_de, 'AR' + 'EA', 10); {RUN}"),
    "vars": (TOP, f"vars(sm_de).update(AREA=10); {RUN}"),
    "a global that is read back": (TOP, "sm_de.configure(10); task([sm_de.AREA + seed] * 10)"),
    "a from-import": (f"{TOP}; {FROM}", "sm_de.AREA = 10; run(seed, task)"),
    "a package": ("import sm_kit.de", "sm_kit.de.AREA = 10; sm_kit.de.run(seed, task)"),
    "a package that passes it on": ("import sm_kit", "sm_kit.de.AREA = 10; sm_kit.run(seed, task)"),
    "a late import beside a from-import": (FROM, f"{TOP}; sm_de.AREA = 10; run(seed, task)"),
    "a dict, imported late": (FROM, f"{TOP}; sm_de.OPTIONS.update(more=-30); run(seed, task)"),
    "sys.modules": (f"import sys; {FROM}", "sys.modules['sm_de'].AREA = 10; run(seed, task)"),
    "at the top, and imported late": ("import sm_de as de; de.AREA = 10", LATE),
    "a dict at the top": ("from sm_de import OPTIONS; OPTIONS['more'] = -30", LATE),
    "a package at the top": (
        "import sm_kit.de as d; d.AREA = 10",
        "from sm_kit import run; run(seed, task)",
    ),
    "closures": (f"{TOP}; put, get = sm_de.closures()", "put(10); task([get() + seed] * 10)"),
}
# Release 1.2.0 ran these rightly.
OTHERS = {
    "at the top": (f"{TOP}; sm_de.AREA = 10", RUN),
    "a dict": (TOP, f"sm_de.OPTIONS['more'] = -30; {RUN}"),
    "a global": (TOP, f"sm_de.configure(10); {RUN}"),
    "a class": (TOP, f"sm_de.Settings.more = -30; {RUN}"),
    "all late": ("", f"{TOP}; sm_de.AREA = 10; {RUN}"),
}
# But not this one, whose second run saw the first.
LEAK = (
    f"{TOP}\nclass Count: pass",
    "Count.n = getattr(Count, 'n', 0) + 10; task([Count.n + seed] * 10)",
)
CASES = SETTERS | OTHERS | {"a new attribute of a class": LEAK}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("sm_kit").mkdir()
    Path("sm_kit/__init__.py").write_text("from .de import run", encoding="utf-8")
    for name in ("sm_de.py", "sm_kit/de.py"):
        Path(name).write_text(HELPER, encoding="utf-8")
    yield
    forget()


def forget():
    for name in [name for name in sys.modules if name.startswith("sm_")]:
        del sys.modules[name]
    importlib.invalidate_caches()


def script(top, body):
    forget()
    Path("mine.py").write_text(f"{top}\ndef search(task, seed):\n    {body}\n", encoding="utf-8")
    return runpy.run_path(str(Path("mine.py").resolve()))["search"]


def areas(search, **options):
    return [result.areas[0] for result in domeopt.study(TEN_BAR, search, **SMALL, **options)]


@pytest.fixture(scope="module")
def client():
    local = {"processes": False, "dashboard_address": None, "set_as_default": False}
    with Client(n_workers=1, threads_per_worker=2, **local) as client:
        yield client


@pytest.mark.parametrize("case", CASES)
def test_a_study_has_the_runs_of_optimize(client, case):
    search = script(*CASES[case])
    for options in ({"workers": 1}, {"workers": 2}, {"cluster": client}):
        assert areas(search, **options) == [10, 11]
    # The studies have left the user's modules as they were.
    assert domeopt.optimize(TEN_BAR, search, seed=1, budget=100).areas[0] == 11


@pytest.mark.parametrize("case", ["the objective", "a method of the task"])
def test_a_study_may_follow_optimize(case):
    search = script(*CASES[case])
    domeopt.optimize(TEN_BAR, search, budget=100)
    assert areas(search, workers=1) == [10, 11]
    assert fingerprint(search) == fingerprint(search)


def test_a_setting_does_not_reach_the_next_optimiser():
    body = f"sm_de.AREA = 10; {RUN}\ndef plain(task, seed):\n    {RUN}"
    search = script(TOP, body)
    optimisers = {"a": search, "b": search.__globals__["plain"], "c": search}
    results = domeopt.compare(TEN_BAR, optimisers, workers=1, **SMALL).results
    assert [results[name][0].areas[0] for name in optimisers] == [10, 40, 10]


def test_a_setting_from_elsewhere_gives_new_runs():
    search = script("", LATE)
    assert areas(search, workers=1, folder="runs") == [40, 41]
    before, helper = fingerprint(search), importlib.import_module("sm_de")
    assert fingerprint(search) == before
    for helper.AREA in (10, 20):
        assert areas(search, workers=1, folder="runs") == [helper.AREA, helper.AREA + 1]


def test_a_helper_that_was_edited_after_its_import_is_named(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    search = script(TOP, LATE)
    Path("sm_de.py").write_text(HELPER.replace("40", "5"), encoding="utf-8")
    with pytest.warns(UserWarning, match="module sm_de was edited after it was imported"):
        assert areas(search, workers=1) == [5, 6]


def test_the_runs_of_release_1_2_are_used_only_where_they_were_right(monkeypatch):
    """It stored areas of 40 for each of the SETTERS that it could run."""
    shutil.unpack_archive(Path(__file__).parents[1] / "formats/settings-fbfad2d.zip", "runs")
    for case in SETTERS.values():
        assert areas(script(*case), workers=1, folder="runs") == [10, 11]
    monkeypatch.setattr(workers, "_work", None)  # nothing more can be computed
    for case in (SETTERS | OTHERS).values():
        assert areas(script(*case), workers=1, folder="runs") == [10, 11]


def test_each_script_of_a_command_keeps_its_own_settings(cli, monkeypatch):
    monkeypatch.setattr("domeopt.contest.filing.write", lambda *_, **__: None)  # drawing is slow
    scripts = {
        "a": (FROM, f"{TOP}; sm_de.AREA = 10; run(seed, task)"),
        "b": ("", LATE),
        "c": ("from sm_de import OPTIONS; OPTIONS['more'] = -20", LATE),
        "d": ("import sm_de as de; de.AREA = 30", LATE),
    }
    for name, (top, body) in scripts.items():
        Path(f"{name}.py").write_text(f"{top}\ndef {name}(task, seed): {body}", encoding="utf-8")
    flags = "--runs", 2, "--budget", 100, "--workers", 1, "--out", "out"
    status, _, errors = cli("compare", "ten-bar", *(f"{x}.py:{x}" for x in scripts), *flags)
    assert status == 0, errors
    paths = (next(Path("out").rglob(f"10-bar-{x}-*/seed000.json.gz")) for x in scripts)
    assert [store.read(path)[1].areas[0] for path in paths] == [10, 40, 20, 30]
