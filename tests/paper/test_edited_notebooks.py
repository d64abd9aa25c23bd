"""Notebooks 03, 06 and 16, with the edits that a reader makes."""

import re
import subprocess
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from notebook_cells import code
from scipy import stats

import domeopt
from domeopt.readers import disk

MUTATION = "self.pull * (x_pbest - self.x) + x_r1 - x_r2"
BRIEFLY = {"dome": "dome600", "runs": 2, "budget": 500}


def edited(name, old="", new=""):
    cells = [x for x in code(disk.NOTEBOOKS / f"{name}.ipynb") if "notebook.design(" not in x]
    assert any(old in cell for cell in cells)
    return [cell.replace(old, new) for cell in cells]


def said(output):
    return output.stdout + "\n".join(x.data["text/plain"] for x in output.outputs)


@pytest.fixture
def no_figures():
    with patch.object(domeopt.Notebook, "figure"):
        yield


@pytest.mark.parametrize(
    ("old", "new", "parameters", "change"),
    [
        ("", "", {"added_mass": 50}, "other added masses"),
        ("(limits=limits)", "(limits=limits, mass_matrix='lumped')", {}, "lumped mass"),
        ("study(problem,", "study(problem.replace(density=7800),", {}, "another density"),
        ("", "", {"added_mass": 100}, None),
    ],
)
def test_only_the_benchmark_stands_beside_the_paper(run, no_figures, old, new, parameters, change):
    _, output = run(edited("03_results", old, new), penalty=[1, 2, 4], **BRIEFLY, **parameters)
    assert bool(re.search("DPSO|Ranks on|published", said(output))) == (change is None)
    assert change is None or f"This is dome600 with {change}." in said(output)


def test_other_limits_are_not_shown_beside_those_of_the_file(run):
    opening = edited("06_own_truss")[:2]
    assert "min = 11.5" in run(opening)[1].stdout
    printed = run(opening, limits=[{"mode": 1, "min": 8}])[1].stdout
    assert "f1 >= 8 Hz" in printed and "11.5" not in printed
    with pytest.raises(domeopt.InputError, match=re.escape('[{"mode": 1, "min": 8}]')):
        run(opening, limits=8)


@pytest.mark.parametrize(
    ("mutation", "is_shade"),
    [
        ("(x_pbest - self.x) + self.pull * (x_r1 - x_r2)", True),
        ("self.pull * (x_pbest - self.x) + 0.999 * (x_r1 - x_r2)", False),
    ],
)
def test_the_template_tells_rounding_from_a_hidden_change(run, no_figures, mutation, is_shade):
    variables, output = run(edited("16_variant_paper", MUTATION, mutation), **BRIEFLY)
    assert ("the variant is SHADE" in output.stdout) == is_shade
    figures = variables["notebook"].root / "figures"
    table = (figures / "tables" / "variant_tests.tex").read_text("utf-8")
    assert ("still differs from SHADE" in table) != is_shade
    assert (figures / "variant_paper.tex").exists()


@pytest.mark.parametrize("out", ["", "mine"])
def test_two_ideas_keep_apart(run, no_figures, out):
    def folder(mutation):
        cells = edited("16_variant_paper", MUTATION, mutation)
        until_the_first_table = 1 + next(i for i, x in enumerate(cells) if "notebook.table" in x)
        variables, output = run(cells[:until_the_first_table], out=out, **BRIEFLY)
        return variables["notebook"].root, "taken by another optimiser" in output.stdout

    table = Path("figures", "tables", "variant_statistics.csv")
    first, is_moved = folder(MUTATION)
    assert not is_moved
    before = (first / table).read_bytes()
    second, is_moved = folder("(x_pbest - self.x) + self.pull * (x_r1 - x_r2)")
    assert is_moved and (first / table).read_bytes() == before != (second / table).read_bytes()
    assert folder(MUTATION) == (first, False)


def test_the_templates_ranks_and_designs(run, no_figures):
    variables, _ = run(edited("16_variant_paper"))
    tables, studies = variables["notebook"].root / "figures" / "tables", variables["studies"]
    totals = [[sum(x.weight for x in runs) for runs in each.values()] for each in studies.values()]
    ranks = pd.read_csv(tables / "variant_ranks.csv", index_col=0).loc["By mean weight"]
    assert list(ranks) == pytest.approx(stats.rankdata(totals, axis=1).mean(axis=0), abs=0.005)
    for name, problem in variables["problems"].items():
        reviews = domeopt.check(problem, tables / f"variant_{name}_designs.csv", proof=False)
        assert [review.verdict for review in reviews] == ["feasible"] * 2
        lightest = [min(x.weight for x in studies[name][key]) for key in ("SHADE", "Variant")]
        assert [review.weight for review in reviews] == pytest.approx(lightest, abs=0.01)


@pytest.mark.latex
def test_each_table_of_the_template_fits_a_page(run):
    figures = run(edited("16_variant_paper"))[0]["notebook"].root / "figures"
    command = ["pdflatex", "-interaction=nonstopmode", "variant_paper"]
    log = subprocess.run(command, cwd=figures, check=True, capture_output=True).stdout
    assert b"variant_dome1180_designs" in log.replace(b"\n", b"")
    assert not re.search(b"Float too large|Overfull", log)
