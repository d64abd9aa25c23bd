"""Tables and figures, and the forms in which they are saved and shown."""

import base64
import html
import io
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from PIL import Image

from domecore.errors import InputError, unknown
from domecore.record import Result
from domeopt.drawing import style
from domeopt.drawing.latex import latex
from domeopt.readers import numerals

DPI = 300


def number(value: float, form: str = ".2f") -> str:
    return format(value, form) if math.isfinite(value) else "N/A"


def _spelt(value: Any, form: str | None, default: str) -> str:
    if isinstance(value, bool) or not isinstance(value, Real):
        return "N/A" if value is None or value is pd.NA else str(value)
    if isinstance(value, Integral) and not form:
        return str(value)
    return number(float(value), re.sub("d$", ".0f", form or default))


def _parsed(text: Any) -> Any:
    if text in ("", "N/A"):
        return math.nan
    return float(text) if re.fullmatch(r"[+-]?\d+(\.\d*)?(e[+-]?\d+)?", str(text)) else text


def _flat(index: pd.Index) -> pd.Index:
    """Labels as text, with the levels of a MultiIndex joined. A missing label is empty."""

    def joined(parts: Any) -> str:
        return ", ".join(str(part) for part in parts if pd.notna(part) and part != "")

    labels = [joined(x if isinstance(x, tuple) else [x]) for x in index]
    return pd.Index(labels, name=joined(index.names) or None)


def as_csv(frame: pd.DataFrame) -> str:
    """CSV in which no text can turn into a spreadsheet formula."""

    def inert(text: Any) -> str:
        active = re.match(r"'*\s*[=+@-]", str(text)) and numerals.parse(str(text)) is None
        return f"'{text}" if active else str(text)

    cells = frame.map(inert).rename(index=inert, columns=inert)
    for axis in ("index", "columns"):  # their names fill the corner
        names = [name and inert(name) for name in getattr(cells, axis).names]
        cells = cells.rename_axis(names, axis=axis)
    return cells.to_csv(lineterminator="\n")


@dataclass(frozen=True, eq=False)
class Table:
    """``frame`` holds text, rounded as it should be read; ``numbers`` holds the numbers.

    ``headings`` replace the names of columns and rows on a page, but not in CSV or ``numbers``.
    """

    name: str
    caption: str
    frame: pd.DataFrame
    note: str = ""
    unrounded: pd.DataFrame | None = None
    studies: Mapping[str, list[Result]] | None = None  # the runs that it shows, if they are known
    headings: Mapping[str, str] | None = None

    @staticmethod
    def of(
        name: str,
        caption: str,
        numbers: pd.DataFrame,
        formats: str | Mapping[Any, str] = ".2f",
        note: str = "",
    ) -> "Table":
        """From numbers, with one format for all, or with formats by column or row."""
        numbers = pd.DataFrame(numbers)
        default, special = (formats, {}) if isinstance(formats, str) else (".2f", formats)
        labels = [*numbers.columns, *numbers.index]
        for label in special:
            if label not in labels:
                raise InputError(f"{name}: {unknown('column or row', label, map(str, labels))}")
        cells = [
            [
                _spelt(value, special.get(column) or special.get(row), default)
                for column, value in zip(numbers.columns, values, strict=True)
            ]
            for row, *values in numbers.itertuples(name=None)
        ]
        frame = pd.DataFrame(cells, _flat(numbers.index), _flat(numbers.columns))
        return Table(name, caption, frame, note, numbers)

    @property
    def numbers(self) -> pd.DataFrame:
        """The cells as floats, with NaN for N/A. Words stay text."""
        if self.unrounded is not None:
            return self.unrounded.copy()
        return self.frame.astype(object).map(_parsed).infer_objects()

    @property
    def _headed(self) -> pd.DataFrame:
        return self.frame.rename(index=self.headings or {}, columns=self.headings or {})

    def files(self) -> dict[str, str | bytes]:
        stem = f"tables/{self.name}"
        page = latex(self._headed, self.caption, self.note)
        return {f"{stem}.csv": as_csv(self.frame), f"{stem}.tex": page}

    def __repr__(self) -> str:
        return f"{self.caption}\n{self._headed.to_string()}\n{self.note}".strip()

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            frame = self._headed.rename_axis(index=None, columns=self.frame.index.name)
            table = re.sub(r">\s+<", "><", frame.to_html(border=0))
        return (
            f'<div class="mathjax_ignore"><p><b>{html.escape(self.caption)}</b></p>'
            f'<div class="table" style="overflow-x:auto">{table}</div>'
            f"<p>{html.escape(self.note)}</p></div>"
        )


@dataclass(frozen=True, eq=False)
class Picture:
    name: str
    caption: str
    figure: Figure
    is_plot: bool = True  # false for a rendered 3D view, which is saved without a PDF
    studies: Mapping[str, list[Result]] | None = None

    @cached_property
    def png(self) -> bytes:
        return self._render("png", metadata={"Software": None})

    def files(self) -> dict[str, str | bytes]:
        files: dict[str, str | bytes] = {f"{self.name}.png": self.png}
        if self.is_plot:
            files[f"{self.name}.pdf"] = self._render("pdf", metadata={"CreationDate": None})
        return files

    def _render(self, form: str, **options: Any) -> bytes:
        buffer = io.BytesIO()
        with style.styled():
            if engine := self.figure.get_layout_engine():
                self._lay_out(engine)
            self.figure.savefig(buffer, format=form, dpi=DPI, **options)
        return buffer.getvalue()

    def _lay_out(self, engine: LayoutEngine) -> None:
        """Once for all formats, so that the PNG and the PDF have the same layout."""
        dpi, self.figure.dpi = self.figure.dpi, DPI
        engine.execute(self.figure)
        self.figure.dpi = dpi
        self.figure.set_layout_engine(None)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # A smaller copy keeps the notebooks light.
        image, buffer = Image.open(io.BytesIO(self.png)).convert("RGB"), io.BytesIO()
        image.thumbnail((1400, 1400), Image.Resampling.HAMMING)
        image = image.point(lambda level: level | 3)  # fewer shades make the palette quick to find
        image.quantize(method=Image.Quantize.MAXCOVERAGE).save(buffer, "png")
        data = {"image/png": base64.b64encode(buffer.getvalue()).decode(), "text/plain": repr(self)}
        return data, {"image/png": {"width": round(style.SCREEN_DPI * self.figure.get_figwidth())}}

    def __repr__(self) -> str:
        return self.caption


Exhibit = Table | Picture
