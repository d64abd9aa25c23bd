"""The README's results are those of the notebooks, whose outputs nbval computes again."""

import re

import nbformat
import pandas as pd
import pytest

import domeopt
from domeopt.commands.contents import Contents
from domeopt.paper.experiments import Paper
from domeopt.proof import classics
from domeopt.readers import disk, published
from domeopt.runs import statistics

ROOT = disk.HOME
README = (ROOT / "README.md").read_text("utf-8")
# By the start of a section: the notebook, and the findings that the section quotes, in order.
QUOTED = {
    "# domeopt": ("04_scorecard", ["answer", "exceptions", "claims", "sizes", "fit", "criterion"]),
    "Is SHADE the best?": (
        "11_league",
        ["league-domes", "league-domes-terms", "league-overall", "league-scope"],
    ),
}


def misquotations(readme):
    """The findings that a section lacks, and any number in it that belongs to none."""
    for start, (notebook, names) in QUOTED.items():
        [section] = (x for x in readme.split("\n## ") if x.startswith(start))
        section = re.sub(r"(?s)```.*?```|!\[.*?\)|\[Kaveh.*?\]\(.*?\)|\*\*", "", section)
        rest = " ".join(re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", section).split())
        executed = nbformat.read(disk.NOTEBOOKS / f"{notebook}.ipynb", 4)
        findings = Contents({notebook: executed}).findings[notebook]
        for name in names:
            before, found, after = rest.partition(findings[name])
            if found:
                yield from re.findall(r"\d+", before)
                rest = after
            else:
                yield findings[name]
        yield from re.findall(r"\d+", rest)


def test_the_readme_quotes_the_findings_word_for_word():
    assert list(misquotations(README)) == []


@pytest.mark.parametrize(
    ("one", "other"),
    [("heavier", "lighter"), ("dome600", "dome1180"), ("SHADE", "CMA-ES"), ("+", "−"), ("9", "20")],
)
def test_a_reversed_or_misplaced_result_is_noticed(one, other):
    swapped = README.replace(one, "\0").replace(other, one).replace("\0", other)
    assert list(misquotations(swapped.replace("Is CMA-ES the", "Is SHADE the")))


def test_the_readme_is_short():
    assert len(README.split()) < 750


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
