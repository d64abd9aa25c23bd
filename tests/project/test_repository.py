"""Rules that keep the repository in one piece."""

import ast
import html
import re
import subprocess
import sys
import tomllib
from importlib import import_module

import pytest
from notebook_cells import NOTEBOOKS

import domeopt
from domeopt.readers import disk

ROOT = disk.HOME
README = (ROOT / "README.md").read_text("utf-8")


LAYERS = ["readers", "model", "gradient", "proof", "review", "referee", "runs", "drawing"]
LAYERS += ["paper", "contest", "commands"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_tools_import_one_way_and_by_no_old_path():
    top = ROOT / "src" / "domeopt"
    assert {path.parent.name for path in top.glob("*/__init__.py")} == {*LAYERS, "released"}
    for i, layer in enumerate(LAYERS):
        assert (ROOT / "tests" / layer).is_dir()
        for path in (top / layer).rglob("*.py"):
            used = {name.split(".")[1] for name in imports(path) if name.startswith("domeopt.")}
            assert used <= {*LAYERS[: i + 1], "progress", "released"}, path


def test_the_frozen_code_is_imported_by_no_tool():
    """Only two helpers beside the table of old paths are, and what `Notebook.checks` needs."""
    paths = [path for layer in LAYERS for path in (ROOT / "src" / "domeopt" / layer).rglob("*.py")]
    used = {name for path in paths for name in imports(path) if ".released" in name}
    assert used == {f"domeopt.released.{x}" for x in ("first_name", "settings_for", "run_checks")}


def test_the_core_stands_alone():
    paths = list((ROOT / "src" / "domecore").rglob("*.py"))
    allowed = {"domecore", "numpy", "scipy", "numba", "llvmlite", "threadpoolctl"}
    standard = sys.stdlib_module_names - {"tomllib", "json", "csv", "importlib"}
    for path in paths:
        assert {name.split(".")[0] for name in imports(path)} <= allowed | standard, path


def test_the_core_runs_without_the_tools_and_gives_their_run():
    code = """
import sys
sys.modules.update(dict.fromkeys(["domeopt", "pandas", "matplotlib", "tqdm"]))
import tomllib, numpy as np
from domecore.penalty import Penalty
from domecore.problem import Problem
from domecore.run import minimise
keys = tomllib.loads(sys.stdin.read())
keys |= {key: np.array(keys[key]) - 1 for key in ("members", "supports")}
print(minimise(Problem.from_arrays(**keys), Penalty(1, 1.5, 6), budget=1000).areas.tolist())
"""
    text = (disk.DATA / "problems" / "dome600.toml").read_text("utf-8")
    printed = subprocess.check_output([sys.executable, "-c", code], input=text, text=True)
    ours = domeopt.optimize(domeopt.load("dome600"), budget=1000)
    assert ast.literal_eval(printed) == ours.areas.tolist()


def test_an_old_path_gives_the_same_objects():
    from domeopt.files.tables.units import AREA
    from domeopt.mechanics.problem import Problem
    from domeopt.optimisers.record import Result

    assert (Problem, Result) == (domeopt.Problem, domeopt.Result)
    assert AREA is import_module("domeopt.readers.tables.units").AREA
    with pytest.raises(ModuleNotFoundError):
        import_module("domeopt.views.nothing")


def test_every_public_name_has_an_example():
    for name in domeopt.__all__:
        assert ">>>" in getattr(domeopt, name).__doc__, name


def test_dependencies_are_declared_once_and_all_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    declared = {re.match(r"[\w-]+", line)[0] for group in groups for line in group} - {"domeopt"}
    assert declared <= set(
        re.findall(
            r"(?m)^([\w-]+)==",
            (ROOT / "constraints.txt").read_text(encoding="utf-8").lower().replace("_", "-"),
        )
    )
    listed = re.findall(r"(?m)^ {6}- (.*)", (ROOT / "environment.yml").read_text(encoding="utf-8"))
    assert {"--constraint constraints.txt", "--editable .[test]"} <= set(listed)
    libraries = {line for line in listed if "--" not in line}
    assert {"numpy", "jupyterlab", "nbval"} <= libraries <= declared  # so none has a version here


def test_one_version_is_named_everywhere():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"][
        "version"
    ]
    for name in ("README.md", "CHANGELOG.md", "CITATION.cff", "figures/report.html"):
        assert f" {version}" in (ROOT / name).read_text("utf-8"), name


def test_the_borrowed_penalty_settings_are_credited():
    for name in ("README.md", "docs/method.md", "figures/report.html"):
        text = html.unescape((ROOT / name).read_text("utf-8"))
        assert "authors' later code" in " ".join(text.split()), name


def test_links_lead_somewhere():
    for path in [*ROOT.glob("*.md"), *ROOT.glob("[dfn]*/*.md"), *NOTEBOOKS]:
        links = re.findall(r"\]\((?!http)([\w./-]+)(?:#([\w-]+))?", path.read_text("utf-8"))
        for target, anchor in links:
            assert (path.parent / target).exists(), (path, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", (path.parent / target).read_text("utf-8"))
                anchors = [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
                assert anchor in anchors, (path, target, anchor)
