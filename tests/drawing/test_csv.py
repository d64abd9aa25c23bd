"""No cell of a CSV file is a formula, wherever its text came from."""

import csv
import io

import pandas as pd
import pytest

from domeopt.drawing.exhibit import Table, as_csv


def cells(text):
    return [cell for row in csv.reader(io.StringIO(text)) for cell in row if cell]


@pytest.mark.parametrize("formula", ["=3+3", "+A1", "-A1", "@SUM(A1)", "\t=3+3"])
@pytest.mark.parametrize("levels", [1, 2])
def test_labels_and_their_names_stay_text(formula, levels):
    index = pd.MultiIndex.from_tuples([(formula,) * levels], names=[formula] * levels)
    index = index if levels > 1 else index.get_level_values(0)
    frame = pd.DataFrame([[formula]], index, index)
    for text in (as_csv(frame), Table.of("t", "", frame).files()["tables/t.csv"]):
        assert len(cells(text)) >= 4
        assert all(cell.startswith(f"'{formula}") for cell in cells(text))


def test_the_guard_can_be_undone():
    assert cells(as_csv(pd.DataFrame({"x": [1, 2]}, ["=a", "'=a"]))) == [
        "x",
        "'=a",
        "1",
        "''=a",
        "2",
    ]


@pytest.mark.parametrize("missing", [float("nan"), None, pd.NA])
def test_nothing_missing_is_shown_as_nan(missing):
    frame = pd.DataFrame({"dome": ["a", missing], "run": [missing, "b"], "kg": [1.0, missing]})
    for labels, rows in ("dome", ["a", ""]), (["dome", "run"], ["a", "b"]):
        table = Table.of("t", "", frame.set_index(labels))
        assert list(table.frame.index) == rows and list(table.frame["kg"]) == ["1.00", "N/A"]
