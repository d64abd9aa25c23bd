"""A quick sample of the run that docs/tables.md reports, and the rounding that it rests on."""

import numpy as np
import pytest
from honest_tables import BENCHMARKS, benchmark, measure
from trusses import STEEL, build

import domeopt


def test_no_honest_table_is_accused_and_no_false_claim_passes():
    count = 3 * len(BENCHMARKS)
    counts, failed = measure(range(count))
    assert failed == [] and counts["honest tables"] == count
    assert counts["documented label, caught"] > 0.8 * count
    assert counts["documented label, listed"] == 0  # or listing every row would pass


@pytest.mark.parametrize("decimals", [2, 3])
def test_rounding_explains_designs_whose_modes_coincide(decimals):
    """Near the optimum of the 10-bar truss f3 = f4, where one linear step goes astray."""
    problem, _, (_, on_limits) = benchmark("ten-bar")
    designs = np.round(on_limits[:20], decimals)
    verdicts = [review.verdict for review in domeopt.check(problem, designs, proof=False)]
    assert "infeasible" not in verdicts and "infeasible only within rounding" in verdicts
    thinner = np.round(designs - 2 * 10.0**-decimals * (designs > 1), decimals)
    assert {x.verdict for x in domeopt.check(problem, thinner, proof=False)} == {"infeasible"}


@pytest.mark.parametrize(
    ("areas", "reaches"),
    [
        ("35.123 4.5678 0.64512", [5e-4, 5e-5, 5e-6]),  # significant digits
        ("35.1234 4.5678 0.6451", [5e-5] * 3),
        ("35.1234 4.5 20", [5e-5] * 3),  # without trailing zeros
        ("35.123 20 0.64512", [5e-4, 5e-4, 5e-6]),
        ("35.12 4.56 0.645", [5e-3] * 3),  # the bound, in full
        ("40 30 20", [0.5] * 3),
    ],
)
def test_the_precision_of_each_area(tmp_path, areas, reaches):
    """Three bars in a row, of 1, 10 and 100 m: the weight's tolerance shows each reach."""
    bars = {"nodes": [[0, 0], [1, 0], [11, 0], [111, 0]], "members": [[1, 2], [2, 3], [3, 4]]}
    keys = {"supports": {1: "xy", 2: "y", 3: "y", 4: "y"}, "limits": [{"mode": 1, "min": 1}]}
    problem = build(STEEL | bars | keys | {"area_bounds": [0.645, 50]})
    (tmp_path / "d.txt").write_text(f"{areas}\n# weight 1.000000000 kg", encoding="utf-8")
    [claim] = domeopt.check(problem, tmp_path / "d.txt", proof=False)[0].claims
    assert claim.tolerance == pytest.approx(0.785 * np.dot([1, 10, 100], reaches), rel=1e-2)
