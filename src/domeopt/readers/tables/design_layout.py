"""Find the table in a design file, and turn it so that each row holds one variable."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from domecore.errors import InputError
from domeopt.readers.tables import cells, headings, labels
from domeopt.readers.tables.cells import Cell, Row, filled, has_value, is_prose, is_title, joined
from domeopt.readers.tables.design_rows import entries, is_label, is_statistic, with_name_joined
from domeopt.readers.tables.sheet import Sheet


class Table(NamedTuple):
    columns: list[Row]  # each with one cell for each variable
    above: list[Row]  # the rows over them, the nearest last
    is_turned: bool  # so that those rows are columns of the file
    titles: list[Cell]  # all other wording, and the comments
    repeats: list[Cell]  # the wording amid the rows, such as a header printed again
    statistics: list[Row]
    strays: list[Row]  # numbers of no known meaning


class _Layout(NamedTuple):
    grid: list[Row]
    rows: list[Row]  # those of the grid that hold a variable
    is_turned: bool


def panels(sheet: Sheet, names: list[str]) -> list[Sheet]:
    """A wide table is often set in parts, one under the other, that each list every variable."""
    size, rows = len(names), entries(sheet.rows, names)
    parts = [rows[i : i + size] for i in range(0, len(rows), size)]
    is_listed = (labels.order([row[0] for row in part], names) for part in parts)
    if size == 1 or len(parts) < 2 or not all(is_listed):
        return [sheet]
    starts = [0]
    for part, following in pairwise(parts):
        gap = [r for r in sheet.rows if part[-1][0].line < r[0].line < following[0][0].line]
        starts.append([part[-1], *filter(is_statistic, gap)][-1][0].line + 1)
    return [
        sheet._replace(
            rows=cells.padded([row for row in sheet.rows if start <= row[0].line < end]),
            comments=[cell for cell in sheet.comments if start <= cell.line < end],
        )
        for start, end in pairwise([*starts, math.inf])
    ]


def find_table(sheet: Sheet, names: list[str]) -> Table:
    lines = cells.padded([with_name_joined(r) for r in sheet.rows]) if sheet.spaced else sheet.rows
    grid, rows, is_turned = _layout(lines, names, sheet)
    taken = {cell for row in rows for cell in row}
    first, last = grid.index(rows[0]), grid.index(rows[-1])
    amid = [row for row in grid[first:last] if taken.isdisjoint(filled(row))]

    # What is left of the file: rows of the grid, and lines that never were in it.
    in_grid = {cell for row in grid for cell in row}
    rest = [row for row in grid if taken.isdisjoint(filled(row))]
    rest += [row for row in lines if in_grid.isdisjoint(filled(row))]
    statistics = [row for row in rest if is_statistic(row)]
    rest = [row for row in rest if not is_statistic(row)]
    strays = [row for row in rest if cells.has_number(row) and not is_title(row, sheet.spaced)]
    titles = [joined(row) for row in rest] + sheet.comments
    repeats = [joined(row) for row in amid if not is_statistic(row)]
    columns = [list(column) for column in zip(*rows, strict=True)]
    while not filled(columns[-1]):
        columns.pop()
    return Table(columns, grid[:first], is_turned, titles, repeats, statistics, strays)


def _layout(lines: list[Row], names: list[str], sheet: Sheet) -> _Layout:
    size = len(names)
    for grid, is_turned in _unfoldings(lines, size, sheet.spaced):
        rows = entries(grid, names)
        blocks = {row[0].line if is_turned else row[0].column for row in rows}
        if len(rows) == size and len(blocks) > 1 and _is_labelled([row[0] for row in rows], names):
            return _Layout(grid, rows, is_turned)

    turned = cells.transposed(_wide(_commented_labels(sheet, names) + lines, size, sheet.spaced))
    plain = [_Layout(g, entries(g, names), g is turned) for g in (lines, turned)]
    fitting = [layout for layout in plain if len(layout.rows) == size]
    if len(fitting) == 2 and size > 1:
        fitting = [x for x in fitting if labels.order([row[0] for row in x.rows], names)]
        fitting = fitting or [x for x in plain if _has_end_nodes(x.rows, names)]
        if len(fitting) != 1:
            raise InputError(
                f"{sheet.path}: a table of {size} by {size} areas could hold its designs in rows "
                "or in columns; number the members in a first column"
            )
    if fitting:
        return fitting[0]
    if _is_wrapped(plain[0].rows, size):
        column = [[cell] for row in plain[0].rows for cell in filled(row)]
        return _Layout(column, column, True)
    raise InputError(f"{sheet.path}: {_miscount(plain, size)}")


def _commented_labels(sheet: Sheet, names: list[str]) -> list[Row]:
    """NumPy writes the labels over a design as a comment. They matter if they reorder it."""
    data = [row for row in sheet.rows if has_value(row) and not is_title(row, sheet.spaced)]
    above = [comment for comment in sheet.comments if data and comment.line < data[0][0].line]
    ways = [way for comment in above for way in headings.comment_cuttings(comment)]
    as_listed = list(range(len(names)))
    return [way for way in ways if labels.order(way, names) not in (None, as_listed)][:1]


def _count_values(row: Row) -> int:
    return sum(cell.is_value for cell in row)


def _wide(lines: list[Row], size: int, spaced: bool) -> list[Row]:
    """The lines that could each hold a design, or the labels over them, lined up."""
    wide = [row for row in lines if 2 * len(filled(row)) > size]
    wide = [r for r in wide if not (is_statistic(r) and len(filled(r)) <= size)]
    widest = max(
        (len(filled(row)) for row in wide if has_value(row) and not is_prose(row)), default=0
    )
    if spaced:
        titles = [row for row in wide if is_title(row, spaced) and _count_values(row) < size]
        headers = [r for r in titles if not has_value(r) and widest - len(filled(r)) in (0, 1)]
        wide = [row for row in wide if row in headers or row not in titles]
    is_short = [len(filled(r)) == size and all(map(is_label, filled(r))) for r in wide]
    if widest == size + 1 and all(
        short or not row[0].is_value for row, short in zip(wide, is_short, strict=True)
    ):
        # Some lines have a name in front, and the others not even an empty cell for it.
        return [
            [Cell("", row[0].line, 0), *row] if short and row[0].text else row
            for row, short in zip(wide, is_short, strict=True)
        ]
    return wide


def _unfoldings(lines: list[Row], size: int, spaced: bool) -> Iterator[tuple[list[Row], bool]]:
    """The table as it would be if it were set in blocks, each with its own labels."""
    tabular = [row for row in lines if row[0].is_value or not (spaced and is_title(row, spaced))]
    across = cells.transposed([row for row in lines if len(filled(row)) > 1 and not is_prose(row)])
    for rows, is_turned in ((cells.padded(tabular), False), (across, True)):
        width = len(rows[0]) if rows else 0
        for step in range(2, min(width // 2, 40) + 1):
            if width % step == 0 and len(rows) * (width // step) >= size:
                blocks = [row[j : j + step] for j in range(0, width, step) for row in rows]
                top = [row for row in lines if row[0].line < rows[0][0].line and not is_turned]
                yield top + [row for row in blocks if filled(row)], is_turned


def _is_labelled(column: Row, names: list[str]) -> bool:
    if any(re.fullmatch(r"\d*[.,]\d+", cell.text) for cell in column):
        return False
    ranges = [cell for cell in column if labels.LABEL.fullmatch(cell.text) and not cell.is_value]
    has_ranges = 2 * len(ranges) > len(column) and all(map(is_label, column))
    return has_ranges or labels.order(column, names) is not None


def _has_end_nodes(rows: list[Row], names: list[str]) -> bool:
    return labels.order_by_ends(cells.transposed(rows)[:2], names) is not None


def _is_wrapped(rows: list[Row], size: int) -> bool:
    """Whether full lines of bare numbers and a shorter last one make one design."""
    lengths = [len(filled(row)) for row in rows]
    is_bare = all(cell.is_value for row in rows for cell in filled(row))
    is_counted = [row[0].text for row in rows[:2]] in (["1", "2"], ["0", "1"])
    return (
        is_bare
        and not is_counted
        and sum(lengths) == size
        and lengths[-1] < min(lengths[:-1], default=0)
    )


def _miscount(layouts: list[_Layout], size: int) -> str:
    grid, rows, _ = min(layouts, key=lambda x: (not x.rows, abs(len(x.rows) - size)))
    complaint = f"found {len(rows)} areas per design, but the problem has {size}"
    if not rows:
        odd = [cell for row in layouts[0].grid for cell in row if re.search(r"\d\.\d", cell.text)]
        cause = f"{odd[0].place}: {odd[0].text!r:.60} is not a number; " if odd else ""
        return cause + complaint
    first, last = grid.index(rows[0]), grid.index(rows[-1])
    taken = {row[0] for row in rows}
    # Text in the midst of the areas, or just beside them, is likely a mistyped one.
    skipped = [
        row[1] if is_label(row[0]) and row[1:] else filled(row)[-1]
        for i, row in enumerate(grid[max(first - 1, 0) : last + 2], max(first - 1, 0))
        if row[0] not in taken and (first < i < last or re.search(r"^\d|\d[.,]\d", row[0].text))
    ]
    if skipped and len(rows) < size:
        if skipped[0].is_value:
            return f"{skipped[0].place}: the label of this number is not understood; {complaint}"
        return f"{cells.no_number(skipped[0])}; {complaint}"
    if len(rows) > size and not rows[size][0].is_value:
        complaint += f"; if {rows[size][0].text!r:.60} labels no area, delete it with its numbers"
    top, bottom = rows[0][0].line, rows[-1][-1].line
    return f"{f'line {top}' if top == bottom else f'lines {top} to {bottom}'}: {complaint}"
