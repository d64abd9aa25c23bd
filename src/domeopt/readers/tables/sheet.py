"""Any CSV, TSV, pasted text or xlsx file as rows of cells."""

import csv
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from domecore.errors import InputError
from domeopt.readers import disk, numerals
from domeopt.readers.tables import markup, matrices, pasted_labels, script_text, units
from domeopt.readers.tables.arrays import take_arrays
from domeopt.readers.tables.cells import (
    MAX_CELLS,
    Cell,
    Row,
    filled,
    is_title,
    joined,
    limit_size,
    padded,
)
from domeopt.readers.tables.markup import Line
from domeopt.readers.tables.workbook import read_workbook

_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
# In text set off by spaces, `Member 3 (1-10)` and `Area (cm2)` are single cells.
_WORD = re.compile(
    r'"[^"]*"|(?:(?:member|element|group|bar|node|table) (?=\d))?\S+(?: *[(\[][^)\]]*[)\]])?', re.I
)
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)( *[(\[]?[a-zA-Z].{0,20})")
_POINT = re.compile(
    r"(?:coord\w* *|(?<!\w))\(((?:[-+\d.e]+|[xyz])(?:, *(?:[-+\d.e]+|[xyz])){1,2})\)", re.I
)
# Quotes, comments, markup that is no cell, and the borders of cells in HTML and LaTeX.
_ROUGH_CLEANING = [
    (r'"[^"\n]+"', "0"),
    *((f"{mark}.*", "") for mark in ("#", "%", "!", "//")),
    *((tag, "") for tag in ("</tr>", r"<tr\b[^<>]*>", "<td></td>")),
    (r"\\[a-zA-Z]+", ""),
    (r"</t[dh]>(<td>)?", "\t"),
    (r"&(?!\w+;)", "\t"),
]


class Sheet(NamedTuple):
    path: Path
    rows: list[Row]  # of equal length, without the blank rows and columns; none for a script
    comments: list[Cell]
    delimiter: str
    lines: dict[int, str]  # cleaned, but not cut into cells
    script: str = ""  # the whole text, if it is clearly an OpenSees script

    @property
    def spaced(self) -> bool:
        """Whether only spaces set the cells off, so that a heading of two words makes two cells."""
        return self.delimiter == " "


def read_sheet(
    path: Path,
    areas: int | None = None,
    names: Sequence[str] = (),
    tidy: Callable[[str], str] = str,
    text: str | None = None,
) -> Sheet:
    """Read designs of so many ``areas``, or else a table of two or more columns.

    In a script, that table is made of the arrays of these ``names``. ``tidy`` may rewrite each
    line of a text before it is cut into cells. ``text`` stands in for that of the file.
    """
    content = disk.read_bytes(path)
    comments: list[Line] = []
    lines: list[Line] = []
    if content.startswith(b"PK\x03\x04"):
        if names:
            raise InputError(f"{path}: a workbook has no array {names[0]!r}; give the file alone")
        delimiter = "\t"
        rows = [_cells(texts, i) for i, texts in enumerate(read_workbook(content, path), 1)]
    else:
        text = text or disk.decode(content, path)
        limit_size(text.count("\n"), path)
        if not areas and not names:
            script_text.limit_commands(text, path)
            if script_text.is_code(text, path):
                lines, comments = script_text.split(text)
                notes = [Cell(x, number, 1) for number, x in comments]
                return Sheet(path, [], notes, " ", dict(lines), text)
        limit_text(matrices.assignments(text, names), path)
        lines, comments = markup.clean(text)
        lines = [Line(number, tidy(line)) for number, line in lines]
        if areas:
            matrices.refuse_changes(lines, path)
        else:
            lines, comments = matrices.only_table(lines, comments, list(names), path)
        arrays, lines, remarks = take_arrays(lines, path, areas)
        lines = _without_punctuation(lines, is_design=bool(areas))
        delimiter = _delimiter([line.text for line in lines] or [""], path, 1 if areas else 2)
        rows = sorted(_split(lines, delimiter, path) + arrays, key=lambda row: row[0].line)
        comments += remarks
    rows = [row for row in rows if filled(row)]
    notes = [Cell(text, number, 1) for number, text in comments]
    notes += [joined(row, "\t") for row in rows if _is_comment(row)]
    rows = [row for row in rows if not _is_comment(row)]
    if not rows:
        cause = "the file holds only comments" if notes else "the file is empty"
        raise InputError(f"{path}: {cause}")
    limit_size(len({j for row in rows for j, c in enumerate(row) if c.text}) * len(rows), path)
    return Sheet(path, padded(rows), notes, delimiter, dict(lines))


def words(text: str) -> list[str]:
    """Cut at the spaces, but keep `10.5 mm2` in one piece."""
    found: list[str] = []
    for word in _WORD.findall(text):
        is_unit = word[0].isalpha() and word not in ("g", "t") and units.parse(word)
        if is_unit and found and numerals.is_value(found[-1]):
            found[-1] += f" {word}"
        else:
            found.append(word.strip('"'))
    return found


def limit_text(text: str, path: Path) -> None:
    """By a quick count that errs on the low side. Cutting a million cells takes many seconds."""
    if len(text) <= MAX_CELLS:
        return
    for pattern, replacement in _ROUGH_CLEANING:
        text = re.sub(pattern, replacement, text)
    if re.search(r"\[\s*[-+.\d]", text):  # an array may have all its rows on one line
        text = text.replace(";", "\n")
    lines = text.split("\n")
    sample = [line[:200].rstrip("; ") for line in lines[:: len(lines) // 100 + 1]]
    mark = re.escape(_delimiter(sample, path, 2))
    cell = r"(?<!\S)[-+.\[]*\d" if mark == r"\ " else rf"\w[^{mark}\n]*"
    limit_size(re.subn(cell, "", text)[1], path)


def _is_comment(row: Row) -> bool:
    """One that a spreadsheet holds, or has put in quotes."""
    return bool(re.match(r"#\D", row[0].text)) and not row[0].is_value


def _cells(texts: list[str], line: int) -> Row:
    row = []
    for column, text in enumerate(texts or [""], 1):
        text = text.strip().lstrip("'")
        both = _WITH_UNIT.fullmatch(text)
        if both and units.parse(both[2]) and not units.parse(text):
            row.append(Cell(both[1], line, column, both[2]))
        else:
            row.append(Cell(text, line, column))
    return row


def _without_punctuation(lines: list[Line], is_design: bool) -> list[Line]:
    """Drop what sets no cells off: the signs in `0 0;`, `A1 = 10.5` and `1 (1.0, 0.0, 7.0)`."""
    semicolons_divide = any(re.search(r"; *[^\s;]", x) and re.search(r"\d", x) for _, x in lines)
    plain = []
    for _, text in lines:
        if not semicolons_divide and not (is_design and re.fullmatch(r"[\d,;]+", text)):
            text = text.rstrip("; ")
        if is_design:
            text = re.sub(r"^([^=\t,;]+?) *= *(?=[\d.]+(e[+-]?\d+)?;?( \w+)?$)", r"\1 ", text)
        elif _POINT.search(text) and '"' not in text:
            mark = next((mark for mark in "\t;," if mark in _POINT.sub("", text)), " ")
            text = "".join(
                re.sub(", *", mark, piece) if i % 2 else piece
                for i, piece in enumerate(_POINT.split(text))
            )
        plain.append(text)
    plain = pasted_labels.joined(plain) if is_design else plain
    return [Line(line.number, text) for line, text in zip(lines, plain, strict=True)]


def _split(lines: list[Line], delimiter: str, path: Path) -> list[Row]:
    if delimiter == " ":
        return [_cells(words(text), number) for number, text in lines]
    reader = csv.reader((f"{x}\n" for _, x in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return [_cells(texts, lines[reader.line_num - 1].number) for texts in reader]
    except csv.Error as error:
        raise InputError(f"{path}: line {lines[reader.line_num - 1].number}: {error}") from None


def _is_caption(line: str) -> bool:
    return is_title([Cell(line, 0, 0)], spaced=True)


def _majority(mark: str, lines: list[str]) -> int:
    """How many more numbers stand on lines with this mark than without. A caption's are one."""
    balance = 0
    for line in lines:
        votes = 1 if _is_caption(line) else len(re.findall(r"\d[\d.]*", line))
        balance += votes if mark in line else -votes
    return balance


def _delimiter(lines: list[str], path: Path, least_columns: int) -> str:
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I)
    if declared:
        return declared[1]
    # Titles and notes hold commas too, so only lines that end in a number have a say.
    bare = [re.sub(r'"[^"]*"', lambda m: re.sub(r"[\s,;|]", "_", m[0]), line) for line in lines]
    bare = [line.strip() for line in bare if line.strip(" \t,;|")]
    data = [line for line in bare if re.search(r'^"?[+-]?\d[^a-zA-Z]*[,;\t]|\d[",;| ]*$', line)]
    data = data or bare
    longest = max(data, key=lambda line: len(re.findall(r"\d+", line)), default="")
    for mark in "\t;|":
        if _majority(mark, data) > 0 or (mark in longest and len(data) < 4):
            return mark
    # The commas of the table itself, if it has any, show what a comma is.
    plain = [line for line in data if ", " not in line or not _is_caption(line)]
    data = plain if any("," in line for line in plain) else data
    words = [word for line in data for word in _WORD.findall(line) if "," in word]
    commas_divide = sum(map(bool, map(_COMMA_NUMBER.fullmatch, words))) * 2 < len(words)
    if commas_divide and _majority(",", [x for x in data if "," in x or " " in x]) >= 0:
        return ","
    pairs = [line for line in data if _COMMA_NUMBER.fullmatch(line)]
    if 2 * len(pairs) <= len(data):
        return " "
    # Every line is like `1,5`: two whole numbers, or one with a decimal comma.
    if least_columns > 1:
        return ","
    if [int(line.split(",")[0]) for line in pairs] != list(range(1, len(pairs) + 1)):
        return " "
    above = bare[: bare.index(pairs[0])]
    if above and "," in above[-1]:
        return ","
    raise InputError(
        f"{path}: {pairs[0]!r} and the lines after it could be a label and an area, or one area "
        "with a decimal comma; add a header such as 'member,area', or use decimal points"
    )
