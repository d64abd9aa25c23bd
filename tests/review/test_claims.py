"""The weights and frequencies that a table claims, and weights below the proven bound."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from trusses import STEEL, build

import domeopt
from domeopt.readers import disk, published
from domeopt.readers.design_file import read_designs

pytestmark = pytest.mark.filterwarnings("error")

SCORECARD = pd.read_csv(disk.DATA / "reference" / "scorecard_reanalysis.csv").fillna("")
SCORECARD = SCORECARD.set_index(["Where", "What"])
TALL = [["Member", "A", "B"], [1, 1.5, 4.5], [2, 2.5, 5.5], [3, 3.5, 6.5]]


def failing(table, what):
    return set(re.findall(r"\w[^,:]*\]", SCORECARD.loc[(f"Table {table}", what), "Remark"]))


@pytest.mark.parametrize("dome", published.DOMES)
def test_the_papers_tables_agree_with_the_scorecard(tmp_path, dome):
    """The frequencies are those that the paper computes itself, in its rows 1* and 3*."""
    numbers = published.DOMES[dome]
    table = domeopt.published_table(numbers.designs, corrected=True, text=True)
    hertz = domeopt.published_table(numbers.frequencies, text=True).loc[["1*", "3*"]]
    pd.concat([table, hertz.set_axis(["f1 (Hz)", "f3 (Hz)"])]).to_csv(tmp_path / "d.csv")
    reviews = domeopt.check(domeopt.load(dome), tmp_path / "d.csv")
    assert all([x.quantity for x in review.claims] == ["weight", "f1", "f3"] for review in reviews)
    wrong = {review.name for review in reviews if not review.claims[0].agrees}
    what = "Designs that weigh what is printed, within rounding"
    assert wrong == failing(numbers.designs, what)
    assert (
        len(reviews) - len(wrong) == SCORECARD.loc[(f"Table {numbers.designs}", what), "Computed"]
    )
    starred = SCORECARD.loc[f"Table {numbers.frequencies}"].filter(like="*", axis=0)
    assert list(starred["Outcome"]) == ["agrees"] * 2
    assert all(claim.agrees for review in reviews for claim in review.claims[1:])
    assert not any("No feasible" in note for review in reviews for note in review.notes)


def test_frequencies_of_the_other_mass_matrix_are_pointed_out(tmp_path):
    column = "PFJA [20]"
    areas = domeopt.published_table(6, text=True)[column][:25]
    hertz = domeopt.published_table(8, text=True)[column][["1", "3"]].add_prefix("f")
    pd.concat([areas, hertz]).to_csv(tmp_path / "d.csv")
    [review] = domeopt.check(domeopt.load("dome600"), tmp_path / "d.csv", proof=False)
    assert review.agreement == "f1 5.0011 Hz DISAGREES, f3 7.0000 Hz DISAGREES"
    [note] = review.notes
    assert note.startswith("The claimed frequencies agree with ours under the lumped mass matrix.")
    assert note.endswith("give --mass-matrix lumped.")


@pytest.fixture
def bar(tmp_path):
    """The claims beside an area of 10.1 cm2, for a mass on one bar of 1 m."""
    keys = {"nodes": [[0, 0], [1, 0]], "members": [[1, 2]], "supports": {1: "xy", 2: "y"}}
    problem = build(STEEL | keys | {"added_mass": 100, "limits": [{"mode": 1, "min": 1}]})

    def claims(row, heading="Area", part="claims"):
        (tmp_path / "d.csv").write_text(f"Member,{heading}\n1,10.1\n{row}", encoding="utf-8")
        return getattr(domeopt.check(problem, tmp_path / "d.csv", proof=False)[0], part)

    return claims


@pytest.mark.parametrize(
    ("area", "agrees"), [(10.049, False), (10.051, True), (10.149, True), (10.151, False)]
)
def test_the_rounding_of_the_areas_counts(bar, area, agrees):
    weight = 7850 * 1e-4 * area
    omega = math.sqrt(2e11 * 1e-4 * area / (100 + weight / 3))
    rows = [f"Weight (kg),{weight:.6f}", f"Weight (lb),{weight / 0.45359237:.6f}"]
    rows += [f"f1,{omega / math.tau:.6f}", f"ω1 (rad/s),{omega:.6f}", f"ω1,{omega:.6f}"]
    assert [claim.agrees for claim in bar("\n".join(rows))] == [agrees] * 5


def test_so_does_that_of_the_claim(bar):
    """The bar weighs 7.8893 to 7.9678 kg."""
    texts = "7.97", "7.970", "8.00", "9"
    assert [bar(f"Weight,{text}")[0].agrees for text in texts] == [True, False, False, False]


def test_a_weight_beside_square_inches_may_be_in_pounds(bar):
    assert str(bar("Weight,112.8", "Area (in2)")[0]) == "weight 112.8 lb"
    assert str(bar("Weight,51.2", "Area (in2)")[0]) == "weight 51.2 kg"
    assert not bar("Weight (kg),112.8", "Area (in2)")[0].agrees


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Weight (N),77.8", "its unit is not kg"),
        ("f2,5.0", "no such mode"),
        ("Weight,8", "8 kg is too coarse to test"),
        ("Weight,7.9", "too coarse"),
        ("Weight,7,93", "design is not known"),
        ("Weight,-7.93", "no positive number"),
    ],
)
def test_what_cannot_be_compared_is_named(bar, row, message):
    [skipped] = bar(row, part="not_compared")
    assert bar(row) == [] and skipped.line == 3 and message in skipped.cause


@pytest.fixture
def read(tmp_path):
    def claims(rows, mark=","):
        text = "\n".join(mark.join(map(str, row)) for row in rows)
        (tmp_path / "d.txt").write_text(text, encoding="utf-8")
        designs = read_designs(tmp_path / "d.txt", ["1", "2", "3"])
        return [
            [(x.mode, float(x.value)) for x in design.claims if x.mode or x.quantity == "weight"]
            for design in designs
        ]

    return claims


NAMES = {
    0: ["Weight", "Best weight (kg)", "Optimized mass [kg]", "W (kg)", "Best (kg)", "Weight in kg"],
    2: ["f2", "f_2 (Hz)", r"$\omega_2$", "ω2", "Frequency 2", "2nd natural frequency", "Mode 2"],
    None: ["Mean weight (kg)", "Weight (mean)", "Worst", "Added mass", "f2 limit", "Best"],
}


@pytest.mark.parametrize("mark", [",", "\t", " "])
@pytest.mark.parametrize(("mode", "name"), [(k, x) for k, names in NAMES.items() for x in names])
def test_the_names_of_claims(read, mode, name, mark):
    expected = [[], []] if mode is None else [[(mode, 70.5)], [(mode, 80.5)]]
    rows = [*TALL, [name, 70.5, 80.5]]
    assert read(rows, mark) == expected
    if mark != " ":
        assert read(zip(*rows, strict=True), mark) == expected


@pytest.mark.parametrize(
    ("row", "mark", "weights"),
    [
        (["Weight", "", 80.5], ",", [None, 80.5]),
        (["Weight", 70.5, "infeasible", "see run 2"], ",", [70.5, None]),
        (["Weight", "-", 80.5], " ", [None, 80.5]),
        (["Weight", 70.5, "N/A"], " ", [70.5, None]),
        (["Weight", "70.5 kg", "80.5 kg"], " ", [70.5, 80.5]),
        (["Weight", "10,198", "10,236.7"], "\t", [10198, 10236.7]),
    ],
)
def test_each_claim_goes_to_its_design(read, row, mark, weights):
    assert read([*TALL, row], mark) == [[(0, x)] if x else [] for x in weights]


def test_other_columns_do_not_shift_a_claim(read):
    rows = [[*row, "Mean" if row[1] == "A" else 3.5] for row in TALL]
    assert read([*rows, ["Weight", "", 80.5, 75.5]]) == [[], [(0, 80.5)]]
    rows = [[row[0], "Length" if row[1] == "A" else 3.5, *row[1:]] for row in TALL]
    assert read([*rows, ["Weight", 70.5, 80.5]]) == [[(0, 70.5)], [(0, 80.5)]]


def test_a_blank_among_spaces_is_not_guessed(read):
    assert read([*TALL, ["Weight", 80.5]], " ") == [[], []]


@pytest.mark.parametrize("line", ["Weight: 70.5 kg", "# weight = 70.5", "Best weight (kg) 70.5"])
@pytest.mark.parametrize("areas", ["1.5, 2.5, 3.5", "1.5 2.5 3.5", "x = [1.5 2.5 3.5];"])
def test_a_weight_may_stand_by_a_list(read, areas, line):
    assert read([[areas], [line]]) == read([[line], [areas]]) == [[(0, 70.5)]]


def test_an_inertia_weight_is_no_claim(read):
    assert read([["# w = 0.7"], [1.5, 2.5, 3.5]]) == [[]]


def test_a_design_with_a_shape_has_claims_too(tmp_path):
    problem = domeopt.load("bridge37")
    design = domeopt.best_known(problem).design
    values = "\n".join(f"{x:.3f}" for x in design)
    for factor, agrees in (1, True), (1.005, False):
        weight, hertz = problem.weight(design) * factor, problem.frequencies(design)[0] * factor
        text = f"{values}\n# weight {weight:.4f}\n# f1 {hertz:.4f}"
        (tmp_path / "d.txt").write_text(text, encoding="utf-8")
        [review] = domeopt.check(problem, tmp_path / "d.txt")
        assert [claim.agrees for claim in review.claims] == [agrees] * 2


@pytest.mark.parametrize(("claimed", "is_below"), [("6057.12", True), ("6057.1", False)])
def test_a_claimed_weight_below_the_bound(cli, claimed, is_below):
    """The bound is 6057.138 kg, which rounds to 6057.1."""
    areas = domeopt.published_table(6, text=True)["EFBI [17]"][:25]
    Path("d.csv").write_text(f"{areas.to_csv()}Weight (kg),{claimed}", encoding="utf-8")
    status, output, _ = cli("check", "dome600", "d.csv")
    assert status == 0 and "EFBI [17]: feasible" in output
    assert f"The claimed weight is {claimed} kg, but the design has 6076.3" in output
    assert ("No feasible design can weigh as little as the claimed" in output) == is_below
    [found] = json.loads(cli("check", "dome600", "d.csv", "--json")[1])["designs"]
    [claim] = found["claims"]
    assert (found["below_bound"], claim["below_bound"], claim["agrees"]) == (False, is_below, False)


def test_a_computed_weight_below_the_bound(cli):
    areas = (published.designs("dome600")[published.SHADE] - 0.03).round(1)
    np.savetxt("d.txt", areas, "%.1f")
    status, output, _ = cli("check", "dome600", "d.txt")
    assert status == 3 and "infeasible only within rounding" in output
    assert re.search(r"Through the rounding of its digits, the design is .* 6057\.138 kg", output)
    np.savetxt("d.txt", areas * 0.9, "%.1f")
    assert (
        "No feasible design can weigh as little as this one" in cli("check", "dome600", "d.txt")[1]
    )


def test_a_review_names_its_problem(cli):
    Path("d.txt").write_text("40\n" * 10, encoding="utf-8")
    output = cli("check", "ten-bar", "d.txt", "--mass-matrix", "lumped", "--no-optimum")[1]
    [review] = domeopt.check(
        domeopt.load("ten-bar").replace(mass_matrix="lumped"), "d.txt", proof=False
    )
    assert all("10-bar with lumped mass" in x for x in (output, repr(review), review._repr_html_()))


@pytest.mark.parametrize(
    ("text", "outcome"), [("10086", [True]), ("10090", []), ("10100", [False])]
)
def test_the_last_zeros_of_a_weight_may_not_be_significant(tmp_path, text, outcome):
    """The design weighs 10086 kg, which is 10090 kg to four digits."""
    (tmp_path / "d.txt").write_text("10.0001\n" * 25 + f"Weight {text}", encoding="utf-8")
    [review] = domeopt.check(domeopt.load("dome600"), tmp_path / "d.txt", proof=False)
    assert [claim.agrees for claim in review.claims] == outcome
    assert bool(review.not_compared) == (not outcome)
