"""Rules that keep the repository in one piece."""

import ast
import html
import math
import re
import subprocess
import sys
import tomllib
from importlib import import_module

import pandas as pd
import pytest
from notebook_cells import NOTEBOOKS

import domeopt
from domeopt.paper.experiments import Paper
from domeopt.proof import classics
from domeopt.readers import disk, published
from domeopt.runs import statistics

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


def lines_of_code(source):
    """Blank lines, comments and docstrings do not count."""
    nodes = ast.walk(ast.parse(source))
    texts = [x for x in nodes if isinstance(x, ast.Expr) and isinstance(x.value, ast.Constant)]
    prose = {number for text in texts for number in range(text.lineno, text.end_lineno + 1)}
    lines = [x.strip() for n, x in enumerate(source.splitlines(), 1) if n not in prose]
    return sum(bool(line) and not line.startswith("#") for line in lines)


def test_only_code_counts_towards_the_size():
    assert lines_of_code('"""One.\n\nTwo."""\n\n# three\nx = [  # four\n    "five",\n]\n') == 3


def test_the_core_is_small_and_stands_alone():
    paths = list((ROOT / "src" / "domecore").rglob("*.py"))
    assert sum(lines_of_code(path.read_text("utf-8")) for path in paths) <= 2400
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


@pytest.mark.parametrize("dome", published.DOMES)
def test_the_readme_gives_the_stored_results(dome):
    [row] = re.findall(rf"(?m)^\| {dome[4:]}-bar .*", README)
    weight, bound, distance = map(float, re.findall(r"\d+\.\d+", row))
    proof = Paper(ROOT).proof(domeopt.load(dome))
    shipped = table("benchmark_optima").loc[dome]  # which rounds a bound down
    assert [weight, bound] == [shipped["Design (kg)"], shipped["Lower bound (kg)"]]
    # `make paper` proves these again, and another processor ends a little elsewhere.
    assert [weight, bound] == pytest.approx([proof.weight, proof.lower_bound], abs=0.02)
    theirs = published.statistics(published.DOMES[dome].designs)[published.SHADE]
    assert distance == pytest.approx(theirs[statistics.BEST] - weight, abs=0.005)


@pytest.mark.parametrize("name", classics.SMALL)
def test_the_readme_gives_the_stored_optima(name):
    problem = domeopt.load(name)
    [row] = re.findall(rf"(?m)^\| {len(problem.truss.bars)}-bar .*", README)
    weight, bound = map(float, re.findall(r"\d+\.\d+", row))
    proof = classics.stored(problem)
    assert weight == round(proof.weight, 3) and 0 <= proof.lower_bound - bound < 0.001


def test_the_readmes_python_runs(capsys):
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", README)), {})
    assert "kg, feasible" in capsys.readouterr().out


def table(name):
    return pd.read_csv(disk.DATA / "reference" / f"{name}.csv", index_col=0)


def test_the_readmes_numbers_on_the_replication_are_those_of_the_scorecard():
    opening = README.partition("\n## ")[0]
    means, claims = table("scorecard_means"), table("scorecard_claims")
    share = (means["Difference"] / means["Published"]).abs()[list(published.DOMES)].max()
    runs = Paper(ROOT).repetitions().query("variant == 'paper' and population == memory == 50")
    each = runs.groupby(["repetition", "dome"])["weight"].mean().unstack()
    widest = (each / means["Published"][each.columns] - 1).abs().max(axis=None)
    shares = [f"{math.ceil(1e4 * x) / 100}" for x in (share, widest)]
    assert re.findall(r"(\d\.\d+)%", opening) == shares

    differing = means.loc[means["Outcome"] != "no difference detected", "Difference"]
    said = re.findall(r"([\d.]+) kg (heavier|lighter)\D*(\d+)-bar", opening)
    signs = {"heavier": 1, "lighter": -1}
    said = {f"dome{bars}": signs[side] * float(kg) for kg, side, bars in said}
    assert said == differing.round(1).to_dict()

    held = claims["Holds in"].str.split().str[0].astype(int)
    bullets = re.sub(r"\(\S*\)", "", opening.partition("\n- ")[2])  # without the links
    counts = [int(x) for x in re.findall(r"(?<![\d.])\d+(?![\d.-])", bullets)]
    expected = [len(means) - len(differing), len(means), len(claims), (held == 20).sum(), 20]
    assert counts == [*expected, held.min()]


def test_the_readmes_numbers_on_the_league_are_those_of_its_tables():
    section = next(x for x in README.split("\n## ") if "[league](docs/league.md)" in x)
    said = re.findall(r"(?<![\w-])\d+(?:[.,]\d+)?%?", section)  # not the 1 of Rao-1
    precisions = ["0.0001%", "0.01%", "0.1%"]
    usual, doubled = (
        table(name)[precisions].map(lambda cell: cell.split()[0])
        for name in ("league_ranks", "league_doubled")
    )
    rivals = usual[~usual.index.str.contains("^SHADE|paper's")]
    algorithms = rivals.index.str.removesuffix(", log")
    behind = (rivals == "behind").all(axis=1).groupby(algorithms).all()
    assert list(behind.index[~behind]) == ["CMA-ES"]

    cma = ["CMA-ES", "CMA-ES, log"]
    [outcomes] = {tuple(x.loc[name]) for x in (usual, doubled) for name in cma}  # all four agree
    assert outcomes == ("ahead", "ahead", "unclear")
    papers = "The paper's SHADE (rising penalty)"
    assert {*usual.loc[papers], *doubled.loc[papers]} == {"ahead"}
    reliability = table("league_reliability")
    within = reliability.filter(like="Within 1%").loc[["SHADE", *cma]].to_numpy(int)
    [shade] = set(within[0])
    expected = ["20,000", behind.sum(), len(behind), *precisions[1:], "1%", shade]
    expected += [reliability["Feasible"].max(), within[1:].min(), within[1:].max()]
    assert sorted(said) == sorted(map(str, expected))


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
