"""Find the problem's own labels in a design file, and put plain ones in their place.

A group may have any name, such as `web 1`, `$A_t$`, `Total` or `top (m)`. The later steps would
take these for a numbered label, a formula, a statistic or a unit.
"""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from domeopt.readers import disk
from domeopt.readers.tables import markup, units
from domeopt.readers.tables.cells import Cell, has_value, transposed
from domeopt.readers.tables.sheet import Sheet, limit_text, read_sheet

_NUMBERED = re.compile(r"\d+( \(\d+-\d+\))?")  # of a member or a group without a name
# The first cell of a line, if a number follows it.
_FIRST_CELLS = [
    *(rf'(?m)^(?:"(?:[^"]|"")*"|[^{x}\n]*)(?={x} *"?[-+]?\.?\d)' for x in ",;\t"),
    r"(?m)^.+?(?= +[-+]?\d*[.,]\d)",
]
_OVER_MODES = re.compile(r"(?im)frequenc|^mode\b")
_GUARD = re.compile(r"^'(?='*\s*[=+@-])")  # keeps a spreadsheet from running a name as a formula
# From the strictest to the loosest. LaTeX spells signs in ways that its cleaning does not undo.
_IN_TEXT: list[Callable[[str], str]] = [str, lambda x: " ".join(x.split())]
_IN_CELLS: list[Callable[[str], str]] = [*_IN_TEXT, lambda x: units.squashed(markup.clean_cell(x))]


def read_relabelled(path: Path, labels: list[str]) -> tuple[Sheet, list[str]]:
    """The sheet, and the labels to look for in it."""
    if all(map(_NUMBERED.fullmatch, labels)):
        return read_sheet(path, len(labels)), labels
    numbers = [str(i) for i in range(1, len(labels) + 1)]
    plain = [f"x{number}" for number in numbers]
    if text := in_text(path, labels, plain):
        return read_sheet(path, len(labels), text=text), numbers
    sheet = read_sheet(path, len(labels))
    relabelled = _in_cells(sheet, labels, plain)
    return (relabelled, numbers) if relabelled else (sheet, labels)


def in_text(path: Path, labels: list[str], plain: list[str]) -> str | None:
    """The file's text with the ``plain`` labels, if each of the others opens a row of it."""
    content = disk.read_bytes(path)
    text = "" if content.startswith(b"PK\x03\x04") else disk.decode(content, path)
    limit_text(text, path)
    for pattern in _FIRST_CELLS:
        cells = list(re.finditer(pattern, text))
        # Numbers under a later heading of frequencies count modes.
        modes = _OVER_MODES.search(text, cells[0].end()) if cells else None
        cells = [x for x in cells if not (modes and x.start() > modes.start() and x[0].isdigit())]
        names = [_unquoted(cell[0]) for cell in cells]
        for given in names, [_GUARD.sub("", name) for name in names]:
            if found := _matched(given, labels, _IN_TEXT):
                pieces, end = [], 0
                for i, k in found.items():
                    breaks = "\n" * cells[i][0].count("\n")  # so the later lines keep their numbers
                    pieces += [text[end : cells[i].start()], breaks, plain[k]]
                    end = cells[i].end()
                return "".join([*pieces, text[end:]])
    return None


def _in_cells(sheet: Sheet, labels: list[str], plain: list[str]) -> Sheet | None:
    """For labels that markup wraps, that a workbook holds, or that head the columns."""
    data = [row for row in sheet.rows if has_value(row)]  # a heading may be one of the names
    for line in [*transposed(data), *transposed(sheet.rows), *sheet.rows]:
        if len(line) >= len(labels) and (
            found := _matched([cell.text + cell.unit for cell in line], labels, _IN_CELLS)
        ):
            new = {line[i]: Cell(plain[k], line[i].line, line[i].column) for i, k in found.items()}
            return sheet._replace(rows=[[new.get(x, x) for x in row] for row in sheet.rows])
    return None


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if re.fullmatch('(?s)".*"', cell) else cell


def _matched(
    given: list[str], labels: list[str], spellings: list[Callable[[str], str]]
) -> dict[int, int] | None:
    """The label of each text that is one, if all occur equally often: once in each part."""
    for spelt in spellings:
        index = {spelt(label): k for k, label in enumerate(labels)}
        found = {i: index[x] for i, x in enumerate(map(spelt, given)) if x in index}
        counts = Counter(found.values())
        if len(counts) == len(labels) and len(set(counts.values())) == 1:
            return found
    return None
