"""Rules that keep the repository in one piece."""

import html
import re
import tomllib

import pytest

import domeopt
from domeopt.files import disk, published
from domeopt.proof import classics
from domeopt.views import statistics
from domeopt.workflow.paper import Paper

ROOT = disk.HOME
README = (ROOT / "README.md").read_text("utf-8")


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
    ours = statistics.summary(paper.shade(problem))[rows].tolist()
    assert runs[1::2] == pytest.approx(ours, abs=0.005)
    proof = paper.proof(problem)
    assert optimum[:2] == pytest.approx([proof.weight, proof.lower_bound], abs=0.02)


@pytest.mark.parametrize("name", classics.SMALL)
def test_the_readme_gives_the_stored_optima(name):
    problem = domeopt.load(name)
    [row] = re.findall(rf"(?m)^\| {len(problem.truss.bars)}-bar .*", README)
    weight, bound = map(float, re.findall(r"\d+\.\d+", row))
    proof = classics.stored(problem)
    assert weight == round(proof.weight, 3) and 0 <= proof.lower_bound - bound < 0.001


def test_the_readme_says_what_the_league_shows():
    runs = domeopt.league().query("ranked")
    medians = runs.pivot_table("gap", "entrant", "problem", aggfunc="median").clip(lower=1e-4)
    assert runs["algorithm"].nunique() == 9 and "nine algorithms" in README
    assert set(medians.rank().mean(axis=1).nsmallest(2).index) == {"SHADE", "SHADE, log"}
    assert set(medians[list(published.DOMES)].idxmin()) == {"CMA-ES, log"}


def test_the_borrowed_penalty_settings_are_credited():
    for name in ("README.md", "docs/method.md", "figures/report.html"):
        text = html.unescape((ROOT / name).read_text("utf-8"))
        assert "authors' later code" in " ".join(text.split()), name


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *disk.NOTEBOOKS.glob("*.ipynb")]:
        links = re.findall(r"\]\((?!http)([\w./-]+)(?:#([\w-]+))?", path.read_text("utf-8"))
        for target, anchor in links:
            assert (path.parent / target).exists(), (path, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", (path.parent / target).read_text("utf-8"))
                anchors = [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
                assert anchor in anchors, (path, target, anchor)
