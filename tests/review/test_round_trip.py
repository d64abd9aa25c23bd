"""`check` reads back what the package writes, whatever the groups are called and in any order."""

import csv
import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest
from trusses import STEEL, build

import domeopt
from domeopt.drawing.exhibit import Table
from domeopt.drawing.exports import design_csv
from domeopt.review.given import read_given
from domeopt.review.verdict import converted

pytestmark = pytest.mark.filterwarnings("error")

WORDS = ["chord", "web", "A", "x", "Total", "mean", "weight", "Table", "group", "area", "node"]
WORDS += ["1", "2", "3", "10", "1.5", "0", "f1", "mm2", "(m)", "(in2)", "kg", "nan", "x10", "1e3"]
WORDS += ["пояс", "弦杆", "وتر", "é", "²", "$A_t$", "**b**", "<b>", r"\bf", "[1 2]", "(1-2)"]
SIGNS = [*" ,;|\t\n#%!&_*=+-@'\"$\\/", "//", ", ", "  "]
FRAME = {
    "nodes": [[0, 0], [0, 2], [2, 0], [2, 2], [4, 0]],
    "supports": [1, 2],
    "limits": [{"mode": 1, "min": 1}],
}
ENDS = [[1, 3], [2, 4], [2, 3], [3, 4], [3, 5], [4, 5]]


def made_up(rng, pieces, is_shaped=False):
    """A frame with random names for some of its groups, and a design for it."""
    names = [
        "".join(rng.choices(pieces, k=rng.randint(1, 3))) if rng.random() < 0.9 else number
        for number in rng.sample(range(9), rng.randint(1, 6))
    ]
    members = [[*ends, names[i % len(names)]] for i, ends in enumerate(ENDS)]
    if rng.random() < 0.2:
        del members[-1][-1]
    shape = {rng.choice(WORDS) + rng.choice(WORDS): {"bounds": [1, 3], "y": [4]}}
    problem = build(STEEL | FRAME | {"members": members} | ({"shape": shape} if is_shaped else {}))
    return problem, np.array([rng.randint(1000, 2999) / 1000 for _ in problem.labels])


def read(problem, path):
    return [converted(x.printed).tolist() for x in read_given(problem, path, None, None)]


@pytest.mark.parametrize("is_shaped", [False, True])
def test_any_names_in_any_order(tmp_path, is_shaped):
    for seed in range(150):
        rng = random.Random(seed)
        problem, design = made_up(rng, WORDS + SIGNS, is_shaped)
        text = design_csv(problem, design)
        head, *rows = csv.reader(io.StringIO(text))
        rng.shuffle(rows)
        csv.writer(shuffled := io.StringIO(), delimiter=rng.choice(",;\t")).writerows([head, *rows])
        for content in text, shuffled.getvalue():
            (tmp_path / "d.csv").write_bytes(content.encode())
            assert read(problem, tmp_path / "d.csv") == [design.tolist()], content


@pytest.mark.parametrize("form", ["csv", "tex", "xlsx"])
def test_so_do_tables_of_several_designs(tmp_path, form):
    """Their names are words and signs, as people write them."""
    words = ["chord", "web 1", "web 2", "$A_t$", "$A_w$", "top (m)", "Total", "a & b", "5% up"]
    words += ["A3", "A1", "G20", "x10", "#2 ring", "f1", "low_2", "верх", "top, inner", "=top"]
    for seed in range(15):
        rng = random.Random(seed)
        names = rng.sample(words, 6)
        members = [[*ends, name] for ends, name in zip(ENDS, names, strict=True)]
        problem = build(STEEL | FRAME | {"members": members})
        designs = np.array([[rng.randint(1000, 2999) / 1000 for _ in names] for _ in "ab"])
        frame = pd.DataFrame(designs.T, names, ["One", "Two"]).sample(frac=1, random_state=seed)
        frame.loc["Mean weight (kg)"] = 12.5
        table, path = Table.of("d", "Areas (cm²).", frame, ".3f"), tmp_path / f"d.{form}"
        if form == "xlsx":
            book = openpyxl.Workbook()
            for name, row in frame.iterrows():
                book.active.append([name, *row])
                book.active.cell(book.active.max_row, 1).data_type = "s"
            book.save(path)
        else:
            path.write_text(table.files()[f"tables/d.{form}"], encoding="utf-8")
        assert read(problem, path) == designs.tolist(), names


@pytest.mark.parametrize("columns", [2, 9])
@pytest.mark.parametrize(("dome", "number"), [("dome600", 6), ("dome1180", 10), ("dome1410", 14)])
def test_latex_in_panels_gives_each_design_once(tmp_path, dome, number, columns):
    frame = domeopt.published_table(number, text=True).iloc[:, -columns:].rename_axis("Element")
    note = "Table 14 prints 16.5099, and 2 of the 20 runs weigh 10236.73 kg."
    table = Table("d", f"Areas (cm²) for {dome}.", frame, note)
    (tmp_path / "d.tex").write_text(table.files()["tables/d.tex"], encoding="utf-8")
    found = [x.printed for x in read_given(domeopt.load(dome), tmp_path / "d.tex", None, None)]
    assert [x.name for x in found] == list(frame)
    for design, name in zip(found, frame, strict=True):
        values = [*design.areas, *(x.value for x in design.claims if x.quantity == "weight")]
        assert list(map(str, values)) == list(frame[name][: len(design.areas) + 1])


def test_a_name_may_end_in_a_number(tmp_path):
    names = ["chord", "chord", "web 1", "web 1", "web 2", "web 2"]
    problem = build(
        STEEL | FRAME | {"members": [[*x, n] for x, n in zip(ENDS, names, strict=True)]}
    )
    (tmp_path / "d.csv").write_text(design_csv(problem, np.array([3, 2, 1.0])), encoding="utf-8")
    [review] = domeopt.check(problem, tmp_path / "d.csv", proof=False)
    assert review.areas.tolist() == [3, 2, 1] and "ordered by column 1" in review.reading
    (tmp_path / "d.txt").write_text("web 2 1.0\nchord 3.0\nweb 1 2.0", encoding="utf-8")
    assert read(problem, tmp_path / "d.txt") == [[3, 2, 1]]
