"""Any CSV, TSV, pasted text or xlsx file as rows of cells that remember where they stood."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from domeopt.files import disk, numerals
from domeopt.files.errors import InputError

MAX_CELLS = 1_000_000
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "\u200b": None, "“": '"', "”": '"'})
_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
# In text set off by spaces, `Member 3 (1-10)` and `Area (cm2)` are single cells.
_WORD = re.compile(
    r'"[^"]*"|(?:(?:member|element|group|bar|node|table) (?=\d))?\S+(?: *[(\[][^)\]]*[)\]])?', re.I
)


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, column {self.column}"


Row = list[Cell]


def read_sheet(path: Path, least_columns: int = 1) -> list[Row]:
    """Return rows of equal length, without the blank rows and columns."""
    content = disk.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        lines = _workbook(content, path)
    else:
        lines = _split(_tidy(disk.decode(content, path)), path, least_columns)
    lines = [[text.strip().lstrip("'") for text in line] for line in lines]
    used = sorted({j for line in lines for j, text in enumerate(line) if text})
    if not used:
        raise InputError(f"{path}: the file is empty")
    _limit(len(used) * sum(map(any, lines)), path)
    return [
        [Cell(line[j] if j < len(line) else "", i + 1, j + 1) for j in used]
        for i, line in enumerate(lines)
        if any(line)
    ]


def is_comment(row: Row) -> bool:
    """A line that starts with #, other than a column headed `#`, a label `#3` or `#DIV/0!`."""
    return bool(re.match(r"#\D", row[0].text)) and not numerals.is_value(row[0].text)


def is_prose(row: Row) -> bool:
    """A title split at its spaces may hold a number, but its other words give it away."""
    words = sum(bool(re.match(r"[^\W\d]{2}", cell.text)) for cell in row)
    return words > sum(numerals.is_value(cell.text) for cell in row) + 1


def numbers(cells: list[Cell], path: Path) -> list[Decimal]:
    """Read cells that must all be numbers, written by one convention."""
    values = []
    for cell in cells:
        value = numerals.parse(cell.text)
        if value is None:
            cause = f"{cell.text!r} is not a number" if cell.text else "a number is missing"
            raise InputError(f"{path}: {cell.place}: {cause}")
        values.append(value)
    doubt = numerals.ambiguous([cell.text for cell in cells])
    if doubt is not None:
        raise InputError(
            f"{path}: {cells[doubt].place}: {cells[doubt].text!r} could have a decimal mark or a "
            "thousands separator; write all numbers with one decimal mark and no separator"
        )
    return values


def _tidy(text: str) -> str:
    # Superscripts are footnote marks; NFKC would turn them into further digits.
    text = re.sub(r"(?<=\d)[¹²³⁴⁵⁶⁷⁸⁹]+", "", text)
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def _limit(cells: int, path: Path) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{path}: more than the limit of {MAX_CELLS:,} cells")


def _split(text: str, path: Path, least_columns: int) -> list[list[str]]:
    text = re.sub(r"(?m)^\[([^][]*)\] *$", r"\1", text)  # a pasted list
    _limit(text.count("\n"), path)
    delimiter = _delimiter(text.split("\n"), path, least_columns)
    if delimiter == " ":
        return [[word.strip('"') for word in _WORD.findall(line)] for line in text.split("\n")]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines: list[list[str]] = []
    try:
        for line in reader:
            lines += [[]] * (reader.line_num - len(lines) - 1) + [line]
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}") from None
    return lines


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
        if 2 * sum(mark in line for line in data) > len(data) or (
            mark in longest and len(data) < 4
        ):
            return mark
    words = [word for line in data for word in _WORD.findall(line) if "," in word]
    if sum(map(bool, map(_COMMA_NUMBER.fullmatch, words))) * 2 < len(words):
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


def _workbook(content: bytes, path: Path) -> list[list[str]]:
    import openpyxl

    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist())
        _limit(unpacked // 100, path)
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error})") from None
    sheets = {}
    for page in book.worksheets:
        _limit(page.max_row * page.max_column // 10, path)
        lines = [[_shown(cell) for cell in row] for row in page.iter_rows()]
        if page.sheet_state == "visible" and any(numerals.is_value(t) for r in lines for t in r):
            sheets[page.title] = lines
    if len(sheets) > 1:
        raise InputError(
            f"{path}: sheets {', '.join(map(repr, sheets))} all hold numbers; keep one"
        )
    if not sheets:
        raise InputError(f"{path}: no sheet holds numbers (a formula needs its value saved)")
    return next(iter(sheets.values()))


def _shown(cell: Any) -> str:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else _tidy(str(cell.value))
    # A cell formatted 0.0000 prints trailing zeros, and they tell how finely it was rounded.
    zeros = re.fullmatch(r"[#,]*0\.(0+)", cell.number_format)
    padded = f"{cell.value:.{len(zeros[1])}f}" if zeros else "nan"
    return padded if float(padded) == cell.value else f"{cell.value:.15g}"
