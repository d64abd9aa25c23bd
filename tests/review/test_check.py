import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import domeopt
from domeopt.readers import published
from domeopt.readers.design_file import read_designs
from domeopt.released import tables

PROBLEM = domeopt.load("dome600")
PAPER = published.designs("dome600")
AREAS = PAPER[published.SHADE]
TEXTS = [f"{area:.4f}" for area in AREAS]
COMMAS = [text.replace(".", ",") for text in TEXTS]
LABELS = PROBLEM.labels


def lines(*columns, mark=","):
    return "\n".join(mark.join(map(str, row)) for row in zip(*columns, strict=True)) + "\n"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "design.csv").write_bytes(text.encode(encoding))
    found = read_designs(tmp_path / "design.csv", LABELS)
    return {design.name: list(map(float, design.areas)) for design in found}


FORMS = {
    "column": lines(TEXTS),
    "row": ",".join(TEXTS),
    "row of words": " ".join(TEXTS),
    "list": f"[{', '.join(TEXTS)}]",
    "row under its labels": f"{','.join(LABELS)}\n{','.join(TEXTS)}\n",
    "named row under numbers": f"design,{','.join(map(str, range(1, 26)))}\nmine,{','.join(TEXTS)}",
    "decimal commas alone": "Area\n" + lines(COMMAS),
    "row with semicolons": ";".join(COMMAS),
    "semicolons": "Élément;Aire (cm²)\n" + lines(LABELS, COMMAS, mark=";"),
    "quoted commas": lines(LABELS, [f'"{text}"' for text in COMMAS]),
    "declared separator": "sep=;\n" + lines(LABELS, COMMAS, mark=";"),
    "title and blanks": "Table 6, 600 bars\n\nELEMENT\tAREA\n"
    + lines(LABELS, TEXTS, mark="\t").replace("\n", "\r\n\t\r\n"),
    "pasted from a PDF": "Table 6 Areas for the 600 bar dome\n"
    + lines(LABELS, TEXTS, mark=" ")
    + "Best weight (kg) 6057.42",
    "row of units": "member,area\n-,cm2\n" + lines(range(1, 26), TEXTS),
    "labels last": "area,member\n" + lines(TEXTS[::-1], range(25, 0, -1)),
    "numbered from 0": ",area\n" + lines(range(25), TEXTS),
    "shuffled": lines([f"A{i}" for i in range(25, 0, -1)], TEXTS[::-1]),
    "with statistics": lines(LABELS, TEXTS) + "Weight (kg),6057.42\nNFEs,N/A\nf1,5.0\n",
    "with end nodes": "member,from,to,area\n" + lines(range(1, 26), [1] * 25, [2] * 25, TEXTS),
    "continued": lines(LABELS[:9], TEXTS[:9])
    + "Continuation of Table 6\nElement,Area\n"
    + lines(LABELS[9:], TEXTS[9:]),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_design(tmp_path, form, encoding):
    assert list(read(tmp_path, FORMS[form], encoding).values()) == [AREAS.tolist()]


def test_a_whole_table_of_the_paper_in_columns_in_rows_and_as_xlsx(tmp_path):
    table, expected = published.table(6), {name: x.tolist() for name, x in PAPER.items()}
    assert read(tmp_path, table.to_csv(sep="\t")) == expected
    assert read(tmp_path, table.T.to_csv()) == expected
    book = openpyxl.Workbook()
    for row in [
        ["Table 6"],
        [],
        ["Element", *PAPER],
        *zip(LABELS, *expected.values(), strict=True),
    ]:
        book.active.append(row)
    book.save(tmp_path / "design.xlsx")
    found = read_designs(tmp_path / "design.xlsx", LABELS)
    assert {design.name: list(map(float, design.areas)) for design in found} == expected


def test_names_are_used_only_where_they_line_up(tmp_path):
    body = lines(LABELS, TEXTS, TEXTS, mark=" ")
    assert list(read(tmp_path, f"Element A B\n- cm2 cm2\n{body}")) == ["A", "B"]
    assert list(read(tmp_path, f"Element My first My second\n{body}")) == ["design 1", "design 2"]


@pytest.mark.parametrize("ending", ["csv", "tex"])
def test_our_own_table_reads_back(tmp_path, ending):
    text = tables.designs(PROBLEM, {}).files()[f"tables/table06_dome600_designs.{ending}"]
    assert read(tmp_path, text)["SHADE (published)"] == AREAS.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(TEXTS[1:]), "found 24 areas per design, but the problem has 25"),
        (",".join([*TEXTS, "1.5"]), "found 26 areas"),
        (lines([*TEXTS[:6], "NaN", *TEXTS[7:]]), "line 7, column 1: 'NaN' is not a number"),
        (lines([*TEXTS[:6], "1.2.x", *TEXTS[7:]]), "line 7, column 1: '1.2.x' is not a number"),
        (lines(LABELS, [*TEXTS[:6], "", *TEXTS[7:]]), "line 7, column 2"),
        (lines(["-1", *TEXTS[1:]]), "line 1, column 1: an area must be positive"),
        (
            lines(LABELS, ["1,234", *TEXTS[1:]], mark=";"),
            "line 1, column 2: .* thousands separator",
        ),
        (lines(range(1, 26), [5] * 25), "a label and an area, or one area with a decimal comma"),
        (
            lines([LABELS[1], *LABELS[1:]], TEXTS),
            r"line 2, column 1: label '2 \(1-3\)' is repeated",
        ),
        (lines(*[TEXTS] * 25), "in rows or in columns"),
        (lines(range(1, 26), [""] * 25), "no column of areas beside the labels"),
        (lines(["#DIV/0!", *TEXTS[1:]]), "line 1, column 1: '#DIV/0!' is not a number"),
        ("", "the file is empty"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, message):
    with pytest.raises(domeopt.InputError, match=f"design.csv: .*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("areas", "verdict", "status"),
    [
        (PAPER["EFBI [17]"], "feasible", 0),
        (AREAS, "infeasible only within rounding", 3),
        ([f"{text}00" for text in TEXTS], "infeasible only within rounding", 3),  # padded
        ([f"{text}01" for text in TEXTS], "infeasible", 1),  # nearly the same, with more digits
        ((AREAS * 0.999).round(4), "infeasible", 1),
        ([101.0, *[50.0] * 24], "infeasible", 1),
    ],
)
def test_verdicts_and_exit_status(cli, areas, verdict, status):
    Path("design.csv").write_text(lines(areas), encoding="utf-8")
    code, output, _ = cli("check", "dome600", "design.csv", "--json")
    [found] = json.loads(output)["designs"]
    assert (found["verdict"], code) == (verdict, status)
    assert found["above_optimum"] == pytest.approx(found["weight"] - 6057.14, abs=0.01)


def test_the_other_mass_matrix_is_pointed_out():
    [review] = domeopt.check(PROBLEM.replace(mass_matrix="lumped"), PAPER["EFBI [17]"], proof=False)
    assert review.verdict == "infeasible" and "only under the consistent" in review.notes[0]
    [review] = domeopt.check(PROBLEM, PAPER["PFJA [20]"], proof=False)
    assert review.verdict == "feasible" and "limits under the lumped" in review.notes[0]


@pytest.mark.parametrize(("unit", "factor"), [("m2", 1e-4), ("mm2", 100)])
def test_other_units_are_pointed_out(unit, factor):
    areas = np.round(AREAS * factor, 10)
    assert f"as if they were in {unit}" in " ".join(
        domeopt.check(PROBLEM, areas, proof=False)[0].notes
    )
    [review] = domeopt.check(PROBLEM, areas, unit, proof=False)
    assert (
        np.array_equal(review.areas, AREAS) and review.verdict == "infeasible only within rounding"
    )


def test_a_unit_in_the_file_is_used_and_may_not_be_contradicted(cli):
    Path("d.csv").write_text(
        "member,area (in2)\n" + lines(range(1, 11), ["2.0"] * 10), encoding="utf-8"
    )
    [found] = json.loads(cli("check", "ten-bar", "d.csv", "--json", "--no-optimum")[1])["designs"]
    assert found["areas"] == [12.9032] * 10
    assert found["reading"].startswith("d.csv: 1 design from lines 2-11, column 2, in in2")
    status, _, errors = cli("check", "ten-bar", "d.csv", "--unit", "cm2")
    assert status == 2 and "contradicts" in errors


def test_rounding_is_judged_in_the_unit_printed():
    inches = AREAS / 6.4516
    coarse, fine = domeopt.check(PROBLEM, [inches.round(2), (inches * 0.99).round(3)], "in2", False)
    assert coarse.verdict != "infeasible" and fine.verdict == "infeasible"
    [review] = domeopt.check(PROBLEM, inches.round(4), proof=False)
    assert "as if they were in in2" in " ".join(review.notes)


def test_own_bounds_and_fixed_groups():
    groups = {"1": {"area": 30}, "3": {"area_bounds": [5, 10]}}
    ten_bar = domeopt.load("ten-bar")
    members = [[a + 1, b + 1, i] for i, (a, b) in enumerate(ten_bar.truss.bars.tolist(), 1)]
    problem = ten_bar.replace(members=members, groups=groups)
    [review] = domeopt.check(problem, [40] * 9, proof=False)
    assert review.weight == pytest.approx(ten_bar.weight([30] + [40] * 9))
    assert review.verdict == "infeasible" and "variable 3: 40, not in [5, 10]" in review.notes[0]


def test_a_data_frame_names_and_orders_its_designs():
    frame = pd.DataFrame([AREAS], ["<b>mine</b>"], LABELS).iloc[:, ::-1]
    for given in (frame, frame.iloc[0]):
        [review] = domeopt.check(PROBLEM, given, proof=False)
        assert review.name == "<b>mine</b>" and np.array_equal(review.areas, AREAS)
    page = review._repr_html_()
    assert "&lt;b&gt;mine" in page and "<b>" not in page and "f1 &gt;= 5 Hz" in page
    assert repr(review).startswith(
        "<Review of '<b>mine</b>': infeasible only within rounding, 6057"
    )
