"""Designs as they stand in a manuscript: a row, a column or a table of areas."""

import re
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from domeopt.files import numerals
from domeopt.files.errors import InputError
from domeopt.files.sheet import Cell, Row, is_comment, is_prose, numbers, read_sheet

# `3`, `3 (1-10)`, `A3`, `Member 3`, `A5-A12`
_LABEL = re.compile(r"(?:[a-z][a-z_. ]*|#)?(\d+)[.:]?(?: *[-,] *[a-z]*\d+)* *(?:\(.*\))?", re.I)
_STATISTIC = re.compile(
    r"weight|mass|\bkg\b|\bhz\b|mean|average|worst|deviation|\bstd|\bsd\b|nfe|analys|evaluat|"
    r"\bcv\b|violation|\bruns\b|frequenc|total|\bsum\b|^(table|fig|page)\b|^[fωw]_?\d",
    re.I,
)
_LABEL_HEADING = re.compile(
    r"(?!.*area)((element|member|group|bar|variable|no|nr|id|index)\b|#)", re.I
)
_UNIT = re.compile(r"[(\[]?[cm]?m\^?2[)\]]?", re.I)
_OTHER_HEADING = re.compile(r"(nodes?|from|to|start|end|length|notes?|comments?)\d?\b", re.I)


class Printed(NamedTuple):
    """One design, with the digits it was printed to."""

    name: str
    areas: list[Decimal]


def read_designs(path: Path, labels: list[str]) -> list[Printed]:
    """Read every design in a file, for a problem whose variables carry these labels."""
    size = len(labels)
    sheet = [row for row in read_sheet(path) if not is_comment(row)]
    wide = [row for row in sheet if 2 * sum(bool(cell.text) for cell in row) > size]
    turned = [list(row) for row in zip(*wide, strict=True) if any(cell.text for cell in row)]
    readings = [(grid, _entries(grid, labels)) for grid in (sheet, turned)]
    fitting = [(grid, rows) for grid, rows in readings if len(rows) == size]
    if not fitting:
        raise InputError(f"{path}: {_miscount(readings, size)}")
    if len(fitting) == 2 and size > 1:
        fitting = [(grid, rows) for grid, rows in fitting if _order(rows, labels)]
        if len(fitting) != 1:
            raise InputError(
                f"{path}: a table of {size} by {size} areas could hold its designs in rows or in "
                "columns; number the members in a first column"
            )
    return _designs(*fitting[0], labels, path)


def _entries(grid: list[Row], labels: list[str]) -> list[Row]:
    """The rows that hold one member's areas: no titles, headers or statistics."""
    names = {label.lower() for label in labels}
    rows = [row for row in grid if any(numerals.is_value(cell.text) for cell in row)]
    rows = [r for r in rows if r[0].text.lower() in names or not _STATISTIC.search(r[0].text)]
    rows = [r for r in rows if not is_prose(r)]
    numbered = [r for r in rows if numerals.is_value(r[0].text) or _LABEL.fullmatch(r[0].text)]
    return numbered if 2 * len(numbered) > len(rows) or len(numbered) == len(labels) else rows


def _order(rows: list[Row], labels: list[str], column: int = 0) -> list[Row] | None:
    """The rows sorted by one column, if it names each variable once."""
    texts = [row[column].text.lower() for row in rows]
    found = [_LABEL.fullmatch(text) for text in texts]
    counted = [match[1] if match else text for match, text in zip(found, texts, strict=True)]
    own = [label.lower().split(" (")[0] for label in labels]
    for wanted in (own, range(1, len(rows) + 1), range(len(rows))):
        names = list(map(str, wanted))
        for given in (texts, [text.lstrip("0") or "0" for text in counted]):
            if sorted(given) == sorted(names):
                by_name = dict(zip(given, rows, strict=True))
                return [by_name[name] for name in names]
    return None


def _headings(above: list[Row], rows: list[Row]) -> list[str]:
    """The nearest row above that lines up with the table, other than a row of units."""
    width = max(j for row in rows for j, cell in enumerate(row) if cell.text)
    for row in reversed(above):
        texts = [cell.text for cell in row]
        if texts[width] and not any(texts[width + 1 :]) and not _UNIT.fullmatch(texts[width]):
            return texts
    return [""] * len(rows[0])


def _designs(grid: list[Row], rows: list[Row], labels: list[str], path: Path) -> list[Printed]:
    headings = _headings(grid[: grid.index(rows[0])], rows)
    columns = [j for j in range(len(headings)) if any(numerals.is_value(r[j].text) for r in rows)]
    key = next((j for j, heading in enumerate(headings) if _LABEL_HEADING.match(heading)), 0)
    ordered = _order(rows, labels, key)
    if columns == [key]:
        columns = [] if ordered and len(rows) > 3 else columns  # 1, 2, 3, ... are labels alone
    else:
        whole = all(row[key].text.isdigit() for row in rows)
        decimals = any(re.search(r"\d[.,]\d", cell.text) for row in rows for cell in row)
        if ordered or _LABEL_HEADING.match(headings[key]) or (whole and decimals):
            columns = [j for j in columns if j != key]
        if key not in columns and not ordered:
            _require_sequence([row[key] for row in rows], path)
        rows = ordered or rows
        columns = [j for j in columns if not _OTHER_HEADING.match(headings[j])]
        columns = [j for j in columns if not _LABEL_HEADING.match(headings[j])]
    if not columns:
        raise InputError(f"{path}: no column of areas beside the labels")
    cells = [row[j] for j in columns for row in rows]
    areas = numbers(cells, path)
    for cell, area in zip(cells, areas, strict=True):
        if not 0 < float(area) < float("inf"):
            raise InputError(f"{path}: {cell.place}: an area must be positive, not {cell.text}")
    return [
        Printed(
            " ".join(headings[j].split()) or f"design {k + 1}",
            areas[k * len(rows) : (k + 1) * len(rows)],
        )
        for k, j in enumerate(columns)
    ]


def _require_sequence(cells: list[Cell], path: Path) -> None:
    """Labels that are not ours are taken in file order, unless they look like a slip."""
    last = -1
    for cell in cells:
        match = _LABEL.fullmatch(cell.text)
        if match and not re.search(r"\d *[-,] *[a-z]*\d", cell.text.split("(")[0], re.I):
            if int(match[1]) <= last:
                raise InputError(
                    f"{path}: {cell.place}: label {cell.text!r} is repeated or out of order; "
                    f"the members are numbered 1 to {len(cells)}"
                )
            last = int(match[1])


def _miscount(readings: list[tuple[list[Row], list[Row]]], size: int) -> str:
    grid, rows = min(readings, key=lambda reading: abs(len(reading[1]) - size))
    complaint = f"found {len(rows)} areas per design, but the problem has {size}"
    if not rows:
        return complaint
    first, last = grid.index(rows[0]), grid.index(rows[-1])
    taken = {row[0] for row in rows}
    # Text in the midst of the areas, or just beside them, is likely a mistyped one.
    skipped: list[Cell] = [
        row[-1]
        for i, row in enumerate(grid[max(first - 1, 0) : last + 2], max(first - 1, 0))
        if row[0] not in taken and (first < i < last or re.search(r"^\d|\d[.,]\d", row[0].text))
    ]
    if skipped and len(rows) < size:
        return f"{skipped[0].place}: {skipped[0].text!r} is not a number; {complaint}"
    top, bottom = rows[0][0].line, rows[-1][-1].line
    return f"{f'line {top}' if top == bottom else f'lines {top} to {bottom}'}: {complaint}"
