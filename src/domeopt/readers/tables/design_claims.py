"""The weights and frequencies that a file prints for each design, and the rows that are left."""

import math
import re
from decimal import Decimal
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

from domeopt.readers import numerals
from domeopt.readers.tables import design_annexes, design_labels, units
from domeopt.readers.tables.cells import Cell, Row, filled, has_number, joined
from domeopt.readers.tables.design_annexes import Above
from domeopt.readers.tables.design_columns import Meaning
from domeopt.readers.tables.design_labels import FREQUENCY, parsed_unit, quantity_of, unit_in
from domeopt.readers.tables.design_layout import Table
from domeopt.readers.tables.sheet import Sheet, words
from domeopt.readers.tables.units import MASS, Unit

_NO_NUMBER = ("-", "--", "---", "—")
# A number that is more than wording, as those of `Table 2.1`, `600-bar` and `[12]` are.
_FIGURE = re.compile(
    r"[=:<>≤≥] *\d|(?<![\w.,])(?<!table )(\d+[.,]\d|(?<![(\[-])\d{3,}\b(?![ -](bar|member)))", re.I
)


class Claimed(NamedTuple):
    quantity: str  # "weight", "mean weight", "worst weight", "f1", "f2", ...
    value: Decimal  # with the digits that it was printed to
    unit: Unit | None  # None if the file states none
    cell: Cell
    label: str
    is_vague: bool  # whether the label has other uses, as `Mass` has

    @property
    def mode(self) -> int:
        """0 for a weight."""
        return int(self.quantity[1:]) if self.quantity[0] == "f" else 0


class Skipped(NamedTuple):
    """A row of numbers that is not compared, or not in full."""

    label: str
    line: int
    cause: str = ""  # empty if the label is not known

    def __str__(self) -> str:
        return f"{self.label!r} (line {self.line}{': ' if self.cause else ''}{self.cause})"


class _Row(NamedTuple):
    cells: Row
    above: Above
    is_placed: bool  # whether each cell stands in line with its design
    remark: str = ""  # the text of one such as `# weight: 6057.42 kg`


def read_claims(
    parts: list[tuple[Table, Meaning]], sheet: Sheet
) -> tuple[list[list[Claimed]], list[Skipped]]:
    """The claims of each design in the parts of a table, and all other rows of numbers."""
    designs = [design for _, meaning in parts for design in meaning.designs]
    names = [design.heading for design in designs]
    lines = {line for table, meaning in parts for line in _own_lines(table, meaning)}
    wording = design_annexes.wording_above(sheet, lines, names)
    claims: list[list[Claimed]] = [[] for _ in designs]
    skipped = set()
    for table, meaning in parts:
        first = designs.index(meaning.designs[0])
        rows = _rows(table, wording, sheet)
        has_mean = any(re.match("(?i)mean|av[eg]", joined(row.cells).text) for row in rows)
        for row in rows:
            line, above = row.cells[0].line, row.above
            label, values = _parts(filled(row.cells), len(meaning.designs), row.is_placed)
            name = design_labels.completed(label, above.subheading, above.title, has_mean)
            if not quantity_of(name) or (row.remark and _is_mass(label)):
                is_overruled = name != label and quantity_of(label)
                cause = "the wording above it raises doubt" if is_overruled else ""
                text = row.remark or label or joined(row.cells).text
                skipped.add(Skipped(f"{text:.60}", line, cause))
                continue
            owners = design_annexes.by_name(values, above.header or [], names, sheet) or {
                cell: first + k for cell, k in _by_place(row, values, table, meaning).items()
            }
            start = next(j for j, cell in enumerate(row.cells) if cell in values)
            for cell in (x for x in row.cells[start:] if re.search(r"\d", x.text)):
                if cell not in owners:
                    which = f"the design of {cell.text:.20}" if owners else "each number's design"
                    skipped.add(Skipped(label, line, f"{which} is not known"))
                    continue
                claim = _claimed(row, label, name, cell, designs[owners[cell]].cells)
                if isinstance(claim, Skipped):
                    skipped.add(claim)
                else:
                    claims[owners[cell]].append(claim)
    return claims, sorted(skipped, key=attrgetter("line", "label", "cause"))


def _own_lines(table: Table, meaning: Meaning) -> set[int]:
    """Those of the areas and their header, but not those of another table above it."""
    lines = {cell.line for design in meaning.designs for cell in design.cells}
    start = max((row[0].line for row in table.statistics if row[0].line < min(lines)), default=0)
    return lines | {cell.line for cell in meaning.header if cell.line > start}


def _rows(table: Table, wording: dict[int, Above], sheet: Sheet) -> list[_Row]:
    """Whatever holds numbers, outside the areas."""
    rows = [
        _Row(row, wording.get(row[0].line, Above()), table.is_turned or not sheet.spaced)
        for row in table.statistics
        if has_number(row)
    ]
    strays = {row[0].line for row in table.strays}.intersection(wording)
    for title in table.titles:
        texts = words(re.sub("[:=]", " ", title.text))
        cells = [Cell(text, title.line, -j) for j, text in enumerate(texts) if text] or [title]
        if (
            title.line in strays
            or _FIGURE.search(title.text)
            or has_number(_parts(cells, 0, False)[1])
        ):
            rows.append(_Row(cells, wording.get(title.line, Above()), False, remark=title.text))
    return rows


def _parts(row: Row, count: int, is_placed: bool) -> tuple[str, Row]:
    """The label of a row and its entries, for so many designs.

    Further words are notes if each cell has its place, and else make the row a sentence.
    """
    row = row[:-1] if row[-1].text == "Hz" else row
    is_entry = [numerals.is_value(_number(cell)[0]) or cell.text in _NO_NUMBER for cell in row]
    start = is_entry.index(True) if True in is_entry else 0
    if not start or not (is_placed or all(is_entry[start:])):
        return "", []
    entries = list(compress(row, is_entry))
    # A merged cell stands once for each of its columns.
    name = " ".join(dict.fromkeys(cell.text for cell in row[:start]))
    numbered = f"{name} {entries[0].text}"  # `Mode 1 5.0 5.1`
    has_spare = len(entries) == count + 1 or (len(entries) > 1 and not is_placed)
    if has_spare and entries[0].text.isdigit() and quantity_of(numbered):
        name, entries = numbered, entries[1:]
    if name.endswith(" -" * (count - len(entries))):  # spaces left the blanks in the name
        entries[:0] = [row[0]._replace(text="-", column=-j) for j in range(count - len(entries))]
    return name, entries


def _number(cell: Cell) -> tuple[str, str]:
    """The number in a cell, and any unit after it."""
    both = re.fullmatch(r"(.*\d) *([a-zA-Z/]+)", cell.text)
    return (both[1], both[2]) if both else (cell.text, cell.unit.strip())


def _is_mass(label: str) -> bool:
    """Which may be an added mass, if no other word says that it is the design's."""
    return units.squashed(design_labels.without_unit(label)) == "mass"


def _by_place(row: _Row, values: Row, table: Table, meaning: Meaning) -> dict[Cell, int]:
    """The design of each entry that stands in line with one, or else by counting."""
    designs, header = meaning.designs, row.above.header
    counted = {cell: k for k, cell in enumerate(values) if len(values) == len(designs)}
    if header is not None:
        first_header = table.columns[0] if table.is_turned else (table.above or [[]])[-1]
        first_header = [cell for design in designs for cell in design.over[:1]] or first_header
        return counted if design_annexes.keeps_order(header, first_header, len(designs)) else {}
    if not row.is_placed:
        return counted
    place = attrgetter("line" if table.is_turned else "column")
    own = {place(cell): k for k, design in enumerate(designs) for cell in design.cells}
    owners = {cell: own[place(cell)] for cell in values if place(cell) in own}
    sticks_out = not table.is_turned and values[-1].column > table.columns[-1][-1].column
    if sticks_out:  # its label has two cells, or a comma has cut `6,057.4` in two
        return counted
    # A row that is set without blanks may be shorter than the others.
    is_packed = all(cell.text for cell in row.cells[: row.cells.index(values[-1])])
    return counted if is_packed and len(set(owners.values())) < len(counted) else owners


def _claimed(row: _Row, label: str, name: str, cell: Cell, areas: Row) -> Claimed | Skipped:
    text, suffix = _number(cell)
    if numerals.ambiguous([text, *(area.text for area in areas)]) == 0:
        text = re.sub("[.,]", "", text)  # 10,198 under areas with decimal points
    value, quantity = numerals.parse(text), quantity_of(name)
    if value is None or not 0 < float(value) < math.inf:
        return Skipped(label, cell.line, f"{cell.text} is no positive number")
    known = FREQUENCY if quantity[0] == "f" else MASS
    stated = suffix or unit_in(name)
    unit = parsed_unit(stated or unit_in(f"{row.above.subheading} {row.above.title}"), known)
    if stated and not unit:
        names = " or ".join(dict.fromkeys(map(str, known.values())))
        return Skipped(label, cell.line, f"its unit is not {names}")
    is_loose = bool(row.remark) and (known is FREQUENCY or not unit)
    is_vague = is_loose or design_labels.is_bare(label) or _is_mass(label)
    return Claimed(quantity, value, unit, cell, label, is_vague)
