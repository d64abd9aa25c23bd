"""Each row of numbers is compared or named, and an honest reading comes before an accusation."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import domeopt
from domeopt.commands.summaries import review_lines

pytestmark = pytest.mark.filterwarnings("ignore:.*numbers outside the table")

TEN_BAR = domeopt.load("ten-bar")
DESIGNS = {
    "PSO": [38.215, 14.102, 36.448, 15.731, 0.912, 4.907, 24.386, 24.119, 12.873, 12.554],
    "GA [7]": [40.162, 16.273, 37.905, 17.018, 1.304, 5.126, 25.731, 23.608, 13.417, 13.092],
    "This work": [36.527, 17.384, 39.216, 14.825, 0.768, 5.343, 23.952, 26.471, 14.238, 12.619],
}
PSO, GA, OURS = DESIGNS


def row(label, values, form=".3f"):
    return "\t".join([label, *(format(x, form) for x in values)]) + "\n"


def areas(*names):
    columns = zip(*(DESIGNS[name] for name in names), strict=True)
    return row("Member", names, "") + "".join(row(str(i), x) for i, x in enumerate(columns, 1))


def modes(*names, label="{}", problem=TEN_BAR):
    hertz = problem.frequencies([DESIGNS[name] for name in names], 3, "full").T
    return "".join(row(label.format(k), x) for k, x in enumerate(hertz, 1))


KG = TEN_BAR.weight(list(DESIGNS.values()))
TABLE = areas(*DESIGNS) + row("Weight (kg)", KG, ".2f")  # 12 lines
CAPTION = "Table 3 Natural frequencies (Hz)\n"


@pytest.fixture
def check(tmp_path):
    def reviews(text, problem=TEN_BAR):
        (tmp_path / "d.txt").write_text(text, encoding="utf-8")
        return domeopt.check(problem, tmp_path / "d.txt")

    return reviews


@pytest.mark.parametrize("mark", ["\t", ",", " "])
@pytest.mark.parametrize(
    ("text", "counts"),
    [
        (TABLE + CAPTION + row("Frequency number", [OURS, PSO], "") + modes(OURS, PSO), [4, 1, 4]),
        (TABLE + CAPTION + "No.\tGA\n" + modes(GA), [1, 4, 1]),
        (TABLE + CAPTION + modes(*DESIGNS), [4, 4, 4]),
        (TABLE + "Frequencies (Hz)\n" + modes(*DESIGNS), [4, 4, 4]),
        (TABLE + row("Mode", [OURS], "") + modes(OURS, label="f{}"), [1, 1, 4]),
        (CAPTION + row("Mode", [GA], "") + modes(GA) + TABLE, [1, 4, 1]),
        (areas(PSO) + CAPTION + "Mode\tFrequency (Hz)\n" + modes(PSO), [3]),
        (areas(PSO) + areas(GA) + row("Mode", [GA, PSO], "") + modes(GA, PSO), [3, 3]),
        (areas(*DESIGNS) + row("Best", KG) + row("Mean", KG + 5), [1, 1, 1]),
        (areas(*DESIGNS) + "Weight (lb)\n" + row("Best", KG / 0.45359237), [1, 1, 1]),
    ],
    ids=range(10),
)
def test_each_claim_reaches_its_design(check, text, counts, mark):
    reviews = check(text.replace("\t", mark))
    assert [len(review.claims) for review in reviews] == counts
    assert all(claim.agrees for review in reviews for claim in review.claims)


@pytest.mark.parametrize(
    "rows",
    [
        *(row(x, [99.05] * 3) for x in ["Weight (%)", "Weight (-)", "ω1,2", "Mode 1-2", "ω12"]),
        *(row(x, [454.0] * 3) for x in ["Mass (kg)", "Best", "Lowest cost", "f1 limit"]),
        row("Weight (kg)", KG + 9),  # a second time
        row("Total mass (kg)", KG + 4 * 454),  # with the added masses
        row("Optimal weight", KG * 9.81),  # in N
        row("F1", [0.95] * 3),  # a scale factor
        *(f"{x}\n" + row("Weight", KG + 9) for x in ["Average", "Initial design"]),
        "Time (s)\n" + row("Mean", KG + 9) + row("Best", KG - 9),
        "Frequency limits\n" + row("f2", [15.0] * 3),
        "Table 3 Natural periods (s)\nMode\tPSO\n1\t0.142\n",
        CAPTION + "Mode\tX\tY\tZ\n" + row("1", [7.5] * 3),
        "Algorithm\tX\tY\tZ\n" + row("f1", [7.5] * 3),
        "Winner\tGA\n" + row("f1", [7.5] * 3),
        *["# Mass = 100 kg", "# f1 >= 7 Hz", "# f2 = 15 Hz", "The best run weighs 519.4 kg"],
    ],
)
def test_an_uncertain_row_is_listed_and_accuses_nobody(check, rows):
    last = len((TABLE + rows).splitlines())
    for review in check(TABLE + rows):
        [claim] = review.claims
        assert (claim.label, claim.line, claim.agrees) == ("Weight (kg)", 12, True)
        assert last in [skipped.line for skipped in review.not_compared] and not review.notes


def test_zeros_that_pad_a_design_are_no_digits(check):
    """A table of four decimals quotes a design that its source printed with two."""
    padded = "".join(f"{area:.2f}00\n" for area in DESIGNS[GA])
    [review] = check(padded + row("Weight", KG[1:2], ".4f") + modes(GA, label="f{}"))
    assert [claim.agrees for claim in review.claims] == [True] * 4
    [review] = check(padded + row("Weight", KG[1:2] - 0.5, ".4f"))
    assert not review.claims[0].agrees


@pytest.mark.parametrize(("digits_off", "outcome"), [(0, []), (-1, [False]), (2, [False])])
def test_a_claim_that_is_cut_off_is_listed_and_accuses_nobody(check, digits_off, outcome):
    design = np.array(DESIGNS[PSO]) * 540.09 / KG[0]  # it weighs 540.09 kg
    text = "".join(f"{area:.5f}\n" for area in design)
    [review] = check(text + f"Weight {540 + digits_off / 10:.1f}")
    assert [claim.agrees for claim in review.claims] == outcome
    assert ["cut off" in x.cause for x in review.not_compared] == [True] * (not outcome)


def test_a_row_that_passes_for_an_area_is_named(check):
    with pytest.raises(domeopt.InputError, match=r"found 11 areas.*if 'g1' labels no area"):
        check(TABLE + row("g1", [0.002] * 3))


def test_a_mean_weight_may_be_too_low(check):
    fine, low, impossible = check(TABLE + row("Mean", [KG[0], KG[1] - 0.1, 520], ".2f"))
    assert not fine.notes and "('Mean', line 13) is below the best weight" in low.notes[0]
    assert len(low.notes) == 1 and "the claimed mean weight 520.00 kg" in impossible.notes[1]
    assert "mean weight is below the proven bound" in impossible.heading


def test_a_known_variant_explains_the_frequencies_once(check):
    softer = TEN_BAR.replace(youngs_modulus=6.89e10)
    [review] = check(areas(GA) + modes(GA, label="f{}", problem=softer))
    [note] = review.notes
    assert note.startswith("The claimed frequencies agree with ours under the variant 'E = 6.89e10")
    assert "532.03 kg" in note and "change youngs_modulus in a copy of" in note
    assert not any(claim.agrees for claim in review.claims) and "DISAGREE" not in review.summary
    assert "not the optimum under the variant" in review.distance


def test_a_lighter_variant_excuses_a_weight_below_the_bound():
    tower = domeopt.load("tower72")
    design = domeopt.optimize(
        tower.replace(added_mass=dict.fromkeys(range(1, 5), 2268)), "gradient", starts=1
    )
    [review] = domeopt.check(tower, design.areas)
    assert review.verdict == "infeasible" and review.weight < review.proof.lower_bound
    assert review.variant == "the variant 'masses of 2268 kg'"
    assert not any("No feasible" in note for note in review.notes)


def test_one_digit_may_explain_every_claim(check):
    text = areas(GA) + row("Weight", KG[1:2]) + modes(GA, label="f{}")
    [review] = check(text.replace("37.905", "31.905"))
    assert "If area 3 (4-6) were 37.905 in place of 31.905" in review.notes[0]
    for other in text.replace("37.905", "31.505"), text.replace(f"{KG[1]:.3f}", "550.000"):
        assert "DISAGREE" in check(other)[0].summary and "misprint" not in check(other)[0].summary


def test_the_misprint_of_table_14_is_found(check):
    text = domeopt.published_table(14, text=True)[["chaotic WSA [18]", "ST-JA [19]"]].to_csv()
    unexplained, misprinted = check(text, domeopt.load("dome1410"))
    assert "10.8678 in place of 19.8678" in misprinted.notes[0]
    assert "differ by only 0.86 kg" in misprinted.notes[0] and "misprint" not in unexplained.summary


def test_the_output_ends_on_a_line_for_each_design(cli):
    text = areas(*DESIGNS) + row("Best", [*KG[:2], 519.4]) + row("Mean", KG + 5)
    Path("d.txt").write_text(text, encoding="utf-8")
    status, output, _ = cli("check", "ten-bar", "d.txt")
    *_, first, _, last = output.splitlines()
    assert status == 0 and "\nThis work: feasible; the claimed weight DISAGREES" in output
    assert first == "  PSO: feasible; the claimed weight agrees; no frequency was compared"
    assert last.startswith("  This work: feasible; the claimed weight DISAGREES")
    found = json.loads(cli("check", "ten-bar", "d.txt", "--json")[1])["designs"][-1]
    assert (found["claims"][0]["label"], found["claims"][0]["line"]) == ("Best", 12)
    assert [x["label"] for x in found["not_compared"]] == ["Mean"]


@pytest.mark.parametrize("release", ["115b305", "fbfad2d"])
def test_a_review_that_a_release_pickled_is_displayed(release):
    path = Path(__file__).parents[1] / "formats" / f"review-{release}.pickle"
    review = pickle.loads(path.read_bytes())
    for shown in repr(review), review._repr_html_(), " ".join(review_lines(TEN_BAR, review)):
        assert "1181.02 kg" in shown
    assert np.array_equal(review.design, [40] * 10)
    assert ("DISAGREES" in review.summary) == (release == "fbfad2d")
