"""Designs that mix coordinates and areas. The forms are described in docs/tables.md.

The table is found as for areas alone. Here its rows get their order, and each kind its unit.
"""

import re
from decimal import Decimal
from functools import partial
from pathlib import Path

from domecore.errors import InputError
from domeopt.readers import design_file
from domeopt.readers.design_file import Printed
from domeopt.readers.tables import cells, headings, own_labels, shape_labels, units
from domeopt.readers.tables.cells import Cell, Row, where
from domeopt.readers.tables.design_annexes import with_modes_named
from domeopt.readers.tables.design_claims import read_claims
from domeopt.readers.tables.design_columns import interpret
from domeopt.readers.tables.design_layout import Table, find_table
from domeopt.readers.tables.shape_labels import Variables
from domeopt.readers.tables.sheet import Sheet, read_sheet
from domeopt.readers.tables.units import AREA, LENGTH, Quantity, Unit

# One label for several variables, such as `Y3, Y19`. The number of its row may come first.
_TWINS = re.compile(
    r"\s*(?:\d+\.?[\s,;]+)?"
    r"(?P<label>([a-z]+_?)\d+(?: *(?:[-,=]|and) *\2\d+)+)(?=[^,;\t]*[\s,;][-+.\d])",
    re.I,
)
_SHAPE_WORDS = r"(?i:coord|shape|height|[(\[][cm]?m[)\]])"


def read_shaped(path: Path, variables: Variables, unit: str | None = None) -> list[Printed]:
    """Read every design in a file. ``unit`` is for the areas alone."""
    count, names = len(variables.shapes), shape_labels.counted(sum(map(len, variables)))
    text, variables = _relabelled(path, variables)
    sheet = read_sheet(path, len(names), tidy=partial(_tidy, variables), text=text)
    sheet = with_modes_named(_with_commented_labels(sheet, variables, len(names)), len(names))
    table = _find(sheet, variables, names)
    key = _key(table, variables, path)
    order = shape_labels.order(key, variables, path) if key else None
    meaning = interpret(_numbered(table, key), sheet, names)
    if order:
        meaning = meaning._replace(order=order, ordered_by=key)
    is_named = variables.names_a_shape(key)
    if not is_named:
        _require_no_other_order(table, variables, path)
    claims, skipped = read_claims([(table, meaning)], sheet)
    design_file.warn_of_strays(table, meaning, claims, path)

    words = [column for column in table.columns if column is key or not cells.has_value(column)]
    titles = design_file.titles_of(table, meaning)
    designs = []
    for k, design in enumerate(meaning.designs, 1):
        found = []
        for quantity, rows in (LENGTH, meaning.order[:count]), (AREA, meaning.order[count:]):
            beside = [column[i] for column in [*words, design.cells] for i in rows]
            own = shape_labels.unit_of(beside, quantity, variables, path)
            usual = AREA[unit or "cm2"] if quantity is AREA else LENGTH["m"]
            found.append(own or _general_unit(design.over, titles, quantity, usual, path))
        given = [design.cells[i] for i in meaning.order]
        name = design.heading or f"design {k}"
        designs.append(shaped(name, given, count, (found[0], found[1]), unit, path))
    in_units = " and ".join(dict.fromkeys(design.reading for design in designs))
    reading = f"{path.name}: {design_file.reading(table, meaning, in_units, claims)}"
    return [
        design._replace(reading=reading, is_named=is_named, claims=own, skipped=skipped)
        for design, own in zip(designs, claims, strict=True)
    ]


def shaped(
    name: str,
    given: Row,
    count: int,
    stated: tuple[Unit | None, Unit | None],
    asked: str | None,
    path: Path,
) -> Printed:
    """One design, from its ``count`` coordinates and then its areas, and the units stated."""
    values = cells.numbers(given, path)
    for cell, value in zip(given[:count], values, strict=False):
        if abs(value) >= Decimal("1e20"):
            raise InputError(f"{path}: {cell.place}: {cell.text} is too large for a coordinate")
    design_file.require_positive(given[count:], values[count:], path)
    design_file.require_agreement(stated[1], asked, given[count:], path)
    length, area = stated[0] or LENGTH["m"], stated[1] or AREA[asked or "cm2"]
    of_shape = "as the file says" if stated[0] else "by default"
    of_areas = "as the file says" if stated[1] else "as asked" if asked else "by default"
    return Printed(
        name,
        [value.scaleb(area.power) for value in values[count:]],
        area._replace(power=0),
        f"{length} {of_shape} (shape) and {area} {of_areas} (areas)",
        stated[1] is not None,
        [value.scaleb(length.power) for value in values[:count]],
        length._replace(power=0),
    )


def _relabelled(path: Path, variables: Variables) -> tuple[str | None, Variables]:
    """The text with plain names, if its labels are the very ones that we write, and those names."""
    shapes, areas = (shape_labels.counted(len(names)) for names in variables)
    plain = Variables([f"Z{i}" for i in shapes], [f"A{i}" for i in areas])
    for length, area in (" (m)", " (cm2)"), (" (m)", ""), ("", ""):
        old, new = (
            [*(name + length for name in x.shapes), *(name + area for name in x.areas)]
            for x in (variables, plain)
        )
        if text := own_labels.in_text(path, old, new):
            return text, plain
    return None, variables


def _tidy(variables: Variables, line: str) -> str:
    """`Y3, Y19` is one label, whose comma sets no cells off; and `X = -1` is a row."""
    twins = _TWINS.match(line)
    if twins and len(set(re.findall(r"\w+", twins["label"])) & set(variables.shapes)) < 2:
        label = "-".join(re.findall(r"[^\W\d]+\d+", twins["label"]))
        line = line[: twins.start("label")] + label + line[twins.end() :]
    return re.sub(r"^([^=\t,;]+?) *= *(?=-[\d.]+(e[+-]?\d+)?;?( \w+)?$)", r"\1 ", line)


def _with_commented_labels(sheet: Sheet, variables: Variables, size: int) -> Sheet:
    """NumPy writes the labels over a design as a comment."""
    for comment in sheet.comments:
        for way in headings.comment_cuttings(comment):
            if len(way) == size and variables.names_a_shape(way):
                rows = sorted([way, *sheet.rows], key=lambda row: row[0].line)
                return sheet._replace(rows=cells.padded(rows))
    return sheet


def _find(sheet: Sheet, variables: Variables, names: list[str]) -> Table:
    """A name such as `ZA (m)` would pass for wording, so a plain label stands in for a while."""
    hidden: Row = []

    def stand_in(cell: Cell) -> Cell:
        is_area = not cell.is_value and shape_labels.split(cell)[0] in variables.areas
        if not is_area and variables.shape_named(cell) is None:
            return cell
        hidden.append(cell)
        return cell._replace(text=f"x0 (#{len(hidden) - 1})")

    def restored(text: str) -> str:
        return re.sub(r"x0 \(#(\d+)\)", lambda match: hidden[int(match[1])].text, text)

    def shown(row: Row) -> Row:
        return [cell._replace(text=restored(cell.text)) for cell in row]

    rows = [list(map(stand_in, row)) for row in sheet.rows]
    try:
        table = find_table(sheet._replace(rows=rows), names)
    except InputError as error:
        parts = f"{len(variables.shapes)} shape variables and {len(variables.areas)} areas"
        named = set(map(variables.shape_named, hidden))
        if missing := [name for k, name in enumerate(variables.shapes) if k not in named]:
            parts += f"; no label names {', '.join(missing):.200}"
        complaint = re.sub(
            r"areas( per design, .*)", lambda m: f"values{m[1]}: {parts}", str(error)
        )
        raise InputError(restored(complaint)) from None
    return table._replace(
        columns=list(map(shown, table.columns)),
        above=list(map(shown, table.above)),
        titles=shown(table.titles),
        strays=list(map(shown, table.strays)),
    )


def _key(table: Table, variables: Variables, path: Path) -> Row:
    """The column of labels; empty if there is none, or if it only counts the rows."""

    def is_word(cell: Cell) -> bool:
        return cell.text[:1].isalpha() and not (cell.is_value or units.parse(cell.text))

    for column in table.columns:
        if variables.names_a_shape(column):
            return column
    worded = [x for x in table.columns if sum(map(is_word, x)) >= len(variables.shapes)]
    if len(worded) > 1 or (worded and len(table.columns) == 1):
        raise variables.refusal(path, where(worded[-1]), "cannot tell which are the coordinates")
    return worded[0] if worded else []


def _numbered(table: Table, key: Row) -> Table:
    """With labels that `interpret` knows for such, in the place of those that are dealt with."""
    plain = [cell._replace(text=f"x{i}", unit="") for i, cell in enumerate(key, 1)]
    return table._replace(columns=[plain if column is key else column for column in table.columns])


def _require_no_other_order(table: Table, variables: Variables, path: Path) -> None:
    """Rows without names are in the design's order, unless the wording may say otherwise."""
    lines = [cell.line for column in table.columns for cell in column if cell.is_value]
    amid = [title for title in table.titles if min(lines) < title.line < max(lines)]
    beside_areas = [cell for column in table.columns for cell in column[len(variables.shapes) :]]
    doubts = [cell for cell in amid + beside_areas if re.search(_SHAPE_WORDS, cell.text)]
    for title in table.titles:
        is_header = set(variables.shapes) <= set(re.split(r"[\W_]+", title.text))
        if is_header or re.search(f"(?i:area).*{_SHAPE_WORDS}", title.text):
            doubts.append(title)
    if doubts:
        cause = f"cannot tell which numbers {doubts[0].text!r:.60} stands for"
        raise variables.refusal(path, f"line {doubts[0].line}", cause)


def _general_unit(
    over: Row, titles: Row, quantity: Quantity, usual: Unit, path: Path
) -> Unit | None:
    """The unit over a design's column, or else the one in the rest of the file."""
    headed = units.agreed(list(map(design_file.squared, over)), quantity, path)
    return headed or units.from_titles(titles, quantity, usual, path)
