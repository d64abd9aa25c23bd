"""The one sheet of an xlsx workbook that holds numbers, as text."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from domecore.errors import InputError
from domeopt.readers import numerals
from domeopt.readers.tables.cells import limit_size
from domeopt.readers.tables.markup import clean_cell


def read_workbook(content: bytes, path: Path) -> list[list[str]]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        limit_size(sum(item.file_size for item in archive.infolist()) // 100, path)
        for name in archive.namelist():
            if "worksheets/" in name:  # only a cell that holds something has an end tag
                xml = archive.read(name)
                limit_size(xml.count(b"</c>") + xml.count(b"</x:c>"), path)
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error})") from None
    sheets = {}
    for page in book.worksheets:
        limit_size(page.max_row * page.max_column // 10, path)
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
        return "" if cell.value is None else clean_cell(str(cell.value))
    # A cell formatted 0.0000 prints trailing zeros, and they tell how finely it was rounded.
    zeros = re.fullmatch(r"[#,]*0\.(0+)", cell.number_format)
    padded = f"{cell.value:.{len(zeros[1])}f}" if zeros else "nan"
    return padded if float(padded) == cell.value else f"{cell.value:.15g}"
