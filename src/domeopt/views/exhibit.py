"""Tables and figures, and the forms in which they are saved and shown."""

import base64
import html
import io
import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from domeopt.files import numerals
from domeopt.views import style

_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " "}
    | {"²": "$^2$", "³": "$^3$", "≥": r"$\geq$", "≤": r"$\leq$", "×": r"$\times$", "±": r"$\pm$"}
    | {"ε": r"$\varepsilon$", "χ": r"$\chi$"}
)


def number(value: float, form: str = ".2f") -> str:
    return format(value, form) if math.isfinite(value) else "N/A"


def as_csv(frame: pd.DataFrame) -> str:
    """CSV in which no text can turn into a spreadsheet formula."""

    def inert(text: Any) -> str:
        active = re.match(r"\s*[=+@-]", str(text)) and numerals.parse(str(text)) is None
        return f"'{text}" if active else str(text)

    return frame.map(inert).rename(index=inert, columns=inert).to_csv(lineterminator="\n")


@dataclass(frozen=True, eq=False)
class Table:
    """Cells are text, already rounded as they should be read."""

    name: str
    caption: str
    frame: pd.DataFrame
    note: str = ""

    def files(self) -> dict[str, str | bytes]:
        stem = f"tables/{self.name}"
        return {f"{stem}.csv": as_csv(self.frame), f"{stem}.tex": self._latex()}

    def _latex(self) -> str:
        def escape(text: Any) -> str:
            return str(text).translate(_LATEX)

        frame = self.frame.map(escape).rename(index=escape, columns=escape)
        comment = " ".join(f"{self.caption} {self.note}".split())
        return f"% {comment}\n{frame.rename_axis(index=None).to_latex()}"

    def __repr__(self) -> str:
        return f"{self.caption}\n{self.frame.to_string()}\n{self.note}".strip()

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            frame = self.frame.rename_axis(index=None, columns=self.frame.index.name)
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
    is_plot: bool = True  # a rendering gains nothing from being saved as PDF

    @cached_property
    def png(self) -> bytes:
        return self._render("png", metadata={"Software": None})

    def files(self) -> dict[str, str | bytes]:
        files: dict[str, str | bytes] = {f"{self.name}.png": self.png}
        if self.is_plot:
            files[f"{self.name}.pdf"] = self._render("pdf", metadata={"CreationDate": None})
        return files

    def _render(self, form: str, metadata: dict[str, None]) -> bytes:
        buffer = io.BytesIO()
        with style.styled():
            self.figure.savefig(buffer, format=form, dpi=300, metadata=metadata)
        self.figure.set_layout_engine("none")  # the next format keeps this layout
        return buffer.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # A smaller copy keeps the notebooks light.
        image, buffer = Image.open(io.BytesIO(self.png)).convert("RGB"), io.BytesIO()
        image.thumbnail((1400, 1400), Image.Resampling.LANCZOS)
        image.quantize(method=Image.Quantize.MAXCOVERAGE).save(buffer, "png")
        data = {"image/png": base64.b64encode(buffer.getvalue()).decode(), "text/plain": repr(self)}
        return data, {"image/png": {"width": round(130 * self.figure.get_figwidth())}}

    def __repr__(self) -> str:
        return self.caption


Exhibit = Table | Picture
