"""Too large a table is refused from a count, before it is cut into cells."""

import openpyxl
import pytest

import domeopt
from domeopt.readers.geometry_tables import read_members, read_nodes
from domeopt.readers.tables import cells, markup, script_text, sheet

ROWS = [[str(i), "1.5", "-2.25", "30"] for i in range(1, 101)]  # 400 cells


def table(between, start="", end="", rows=ROWS):
    return "\n".join(start + between.join(row) + end for row in rows)


FORMS = {
    "CSV": table(","),
    "blank columns": table(",", end=",,,"),
    "quotes": table('","', '"', ', or 2"'),
    "tabs and wording": table("\t", end=" to 40, or 50"),
    "decimal commas": table(";").replace(".", ","),
    "spaces and decimal commas": table(" ").replace(".", ","),
    "spaces and units": table(" mm "),
    "comments": table(" ", "# 1 2 3\n", " % of 4 5 6 bars"),
    "Markdown": table(" | ", "| ", " |"),
    "LaTeX": table(" & ", end=" \\\\\n\\hline"),
    "HTML": table("</td><td>", "<tr>\n<td>", "</td><td></td>\n</tr>"),
    "MATLAB": f"X = [{table(' ', end=';')}];",
    "MATLAB on one line": "X = [" + table(" ").replace("\n", "; ") + "];",
    "Python": f"X = [{table(', ', '[', '],')}]",
}


@pytest.fixture
def limit(monkeypatch):
    def set_to(count):
        for module in (cells, sheet):
            monkeypatch.setattr(module, "MAX_CELLS", count)

    return set_to


@pytest.mark.parametrize("form", FORMS)
def test_the_count_refuses_only_what_is_too_large(tmp_path, monkeypatch, limit, form):
    (path := tmp_path / "t.txt").write_text(FORMS[form], encoding="utf-8")
    limit(404)  # the name of an array takes a row
    assert sum(map(len, sheet.read_sheet(path).rows[-100:])) == 400
    limit(390)
    monkeypatch.setattr(markup, "clean", None)  # the first of the slow steps
    with pytest.raises(domeopt.InputError, match=r"t\.txt: more than the limit of 390 cells"):
        sheet.read_sheet(path)


def test_only_the_named_array_counts(tmp_path, monkeypatch, limit):
    (path := tmp_path / "t.m").write_text(f"Y = [0 0; 4 0];\n{FORMS['MATLAB']}", encoding="utf-8")
    limit(390)
    assert [row.point for row in read_nodes(path, ["Y"])[0]] == [[0, 0], [4, 0]]
    monkeypatch.setattr(markup, "clean", None)
    with pytest.raises(domeopt.InputError, match="390 cells"):
        read_nodes(path, ["X"])


def test_a_workbook_is_refused_before_it_is_opened(tmp_path, monkeypatch, limit):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(list(map(float, row)))
    book.save(path := tmp_path / "t.xlsx")
    limit(400)
    assert len(read_nodes(path)[0]) == 100
    limit(399)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    with pytest.raises(domeopt.InputError, match="399 cells"):
        read_nodes(path)


@pytest.mark.parametrize(
    ("command", "count", "read", "message"),
    [
        ("node 1 0 0\n", 60_000, read_nodes, "nodes: 60,000 in all, above the limit of 50,000"),
        ("ops.node(1, 0, 0); ", 50_001, read_nodes, "nodes: 50,001 in all"),
        ("element truss 1 1 2 1 1\n", 100_001, read_members, "elements: 100,001 in all"),
    ],
)
def test_a_script_is_refused_before_it_is_read(
    tmp_path, monkeypatch, command, count, read, message
):
    (path := tmp_path / "m.tcl").write_text(f"# {command}\n{command * count}", encoding="utf-8")
    monkeypatch.setattr(script_text, "split", None)
    with pytest.raises(domeopt.InputError, match=message):
        read(path)
