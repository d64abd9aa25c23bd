"""Further tables in a design file, such as one of frequencies, with headers of their own."""

import re
from typing import NamedTuple

from domeopt.readers.tables import design_labels, headings, units
from domeopt.readers.tables.cells import Cell, Row, filled, has_value, is_title, joined
from domeopt.readers.tables.sheet import Sheet

_CAPTION = re.compile(r"(?i)(table|tab\.|fig)")
_OVER_MODES = re.compile(r"(?i)(natural )?(freq|modes?\b)")
_OVER_NAMES = re.compile(r"(?i)(algorithm|method|design|optimi[sz]er)?s?")
_MODE_NUMBER = re.compile(r"[1-9]\d?(st|nd|rd|th|[*.])?")
_NO_NAME = re.compile(
    r"(?i)natural|freq\w*|modes?|no|number|order|values?|areas?|members?|elements?|hz|rad|s|c?m+2"
)


class Above(NamedTuple):
    """The wording between a row and the areas before it."""

    caption: str = ""
    header: Row | None = None  # None within the table of areas
    subheading: str = ""

    @property
    def title(self) -> str:
        return f"{self.caption} {self.header[0].text if self.header else ''}".strip()


def with_modes_named(sheet: Sheet, size: int) -> Sheet:
    """Bare mode numbers would pass for those of members, so `1` becomes `Mode 1`."""
    rows = list(sheet.rows)
    numbered = "".join("#" if _MODE_NUMBER.fullmatch(row[0].text) else " " for row in rows)
    for start, end in (block.span() for block in re.finditer("#+", numbered)):
        near = [row for row in rows[max(start - 3, 0) : start] if is_title(row, sheet.spaced)]
        wording = " ".join(joined(row).text for row in near)
        is_headed = any(_OVER_MODES.match(row[0].text) for row in near[-2:])
        is_titled = re.search("(?i)frequenc(?!y (constr|limit))", wording) and end - start != size
        has_areas_apart = sum(map(has_value, rows[:start] + rows[end:])) >= size
        is_of_areas = near and re.search("(?i)area|member|element|group", joined(near[-1]).text)
        if (is_headed or (is_titled and has_areas_apart)) and not is_of_areas:
            for i in range(start, end):
                number = re.sub("[a-z]", "", rows[i][0].text)
                rows[i] = [rows[i][0]._replace(text=f"Mode {number}"), *rows[i][1:]]
    return sheet._replace(rows=rows)


def wording_above(sheet: Sheet, table_lines: set[int], names: list[str]) -> dict[int, Above]:
    """For each line but the ``table_lines``, which hold the areas and their header."""
    found, above, is_named = {}, Above(), False
    for row in sheet.rows:
        if row[0].line in table_lines:
            above, is_named = Above(), False
            continue
        found[row[0].line], text = above, joined(row).text
        has_columns = len({cell.text for cell in filled(row)}) > 1
        opens_table = above.caption or _OVER_MODES.match(text) or _OVER_NAMES.fullmatch(row[0].text)
        if _CAPTION.match(text):
            above, is_named = Above(text, []), False
        elif re.search(r"\d[.,]\d", text):
            continue
        elif any(_named(x, names) is not None for way in _ways(sheet, row) for x in way):
            above, is_named = Above(above.caption, row), True
        elif has_value(row):
            continue
        elif has_columns and not is_named and opens_table:
            above = Above(above.caption, row)
        elif len(text.split()) <= 4 and (sheet.spaced or not has_columns) and text[-1] != "-":
            above = above._replace(subheading=text)
    return found


def by_name(values: Row, header: Row, names: list[str], sheet: Sheet) -> dict[Cell, int]:
    """The design of each entry whose heading names one."""
    if header and not sheet.spaced and _named(header[0], names) is None:
        over = {cell.column: _named(cell, names) for cell in filled(header)}
        if any(cell.column not in over for cell in values):
            return {}  # a note that names a design, rather than a header
        return {cell: k for cell in values if (k := over[cell.column]) is not None}
    for way in _ways(sheet, header) if header else []:
        owners = [_named(cell, names) for cell in way[-len(values) :]]
        is_lined_up = None not in owners or len(way) == len(values) + 1
        if len(owners) == len(values) and is_lined_up and set(owners) != {None}:
            return {cell: k for cell, k in zip(values, owners, strict=True) if k is not None}
    return {}


def keeps_order(header: Row, first_header: Row, count: int) -> bool:
    """Whether a header leaves the ``count`` designs in the order of the first one."""
    own, first = _proper_words(header), iter(_proper_words(first_header))
    if count == 1 and not _proper_words(first_header):
        return not design_labels.NO_RESULT.search(" ".join(own))
    return all(word in first for word in own)


def _ways(sheet: Sheet, header: Row) -> list[Row]:
    return [filled(way) for way in headings.cuttings(sheet, header)]


def _proper_words(header: Row) -> list[str]:
    words = re.findall(r"\w+", " ".join(cell.text for cell in header).lower())
    return [word for word in words if not _NO_NAME.fullmatch(word)]


def _named(heading: Cell, names: list[str]) -> int | None:
    """The one design of that name. Either side may leave out a bracket, such as a citation."""
    own, *known = (units.squashed(design_labels.without_unit(x)) for x in [heading.text, *names])
    same = [k for k, name in enumerate(known) if name == own]
    bare = headings.bare(heading.text)
    like = [k for k, name in enumerate(names) if known[k] == bare or headings.bare(name) == own]
    found = same or like
    return found[0] if len(found) == 1 and re.search(r"[^\W\d]", own) else None
