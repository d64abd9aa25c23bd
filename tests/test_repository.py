"""Rules that keep the repository in one piece."""

import re
import tomllib

import pytest

import domeopt
from domeopt.files import disk, published
from domeopt.views import statistics
from domeopt.workflow.paper import Paper

ROOT = disk.HOME
README = (ROOT / "README.md").read_text()


def test_a_subpackage_imports_only_from_those_before_it():
    """Their alphabetical order is the order in which data flows."""
    for path in (ROOT / "src" / "domeopt").glob("*/*.py"):
        imported = re.findall(r"(?m)^ *from domeopt\.(\w+)", path.read_text())
        assert all(name <= path.parent.name for name in imported), path


def test_every_public_name_has_an_example():
    for name in domeopt.__all__:
        assert ">>>" in getattr(domeopt, name).__doc__, name


def test_dependencies_are_declared_once_and_all_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    declared = {re.match(r"[\w-]+", line)[0] for group in groups for line in group} - {"domeopt"}
    assert declared <= set(
        re.findall(
            r"(?m)^([\w-]+)==", (ROOT / "constraints.txt").read_text().lower().replace("_", "-")
        )
    )
    listed = re.findall(r"(?m)^ *- (.*)", (ROOT / "environment.yml").read_text())
    assert listed[1:] == [
        "python=3.11",
        "pip",
        "pip:",
        "--constraint constraints.txt",
        "--editable .[test]",
    ]


@pytest.mark.parametrize("dome", published.DOMES)
def test_the_readme_gives_the_stored_results(dome):
    def figures(row):
        return [float(x) for x in re.findall(r"\d+\.\d+", row)]

    runs, optimum = map(figures, re.findall(rf"(?m)^\| {dome[4:]}-bar .*", README))
    paper, problem, rows = Paper(ROOT), domeopt.load(dome), [statistics.BEST, statistics.MEAN]
    theirs = published.statistics(published.DOMES[dome].designs)[published.SHADE]
    assert runs[::2] == theirs[rows].tolist()
    # Runs repeated on another processor give other figures, but not by much.
    ours = statistics.summary(paper.shade(problem))[rows].tolist()
    assert runs[1::2] == pytest.approx(ours, abs=2 * theirs[statistics.SPREAD])
    proof = paper.proof(problem)
    assert optimum[:2] == pytest.approx([proof.weight, proof.lower_bound], abs=0.02)


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *disk.NOTEBOOKS.glob("*.ipynb")]:
        for target in re.findall(r"\]\((?!http)([\w./-]+)", path.read_text()):
            assert (path.parent / target).exists(), (path, target)
