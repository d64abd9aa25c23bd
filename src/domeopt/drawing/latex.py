"""A table of text as LaTeX that fits the smallest page of `elsarticle`, in type of 8 pt.

That page has one column. With two, a table needs `table*`, or `\\onecolumn` if it runs over pages.

Text wraps. A table with too many columns or rows becomes panels, one below the other, and a page
may break between them. Nothing is scaled down. Lengths are in points.
"""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from domeopt.drawing.latex_text import SIZE, escaped, escaped_for_any_engine, text_width, words

# The text block, less room for a caption: of elsarticle's preprint, and of A4 with inch margins.
WIDTH, HEIGHT = 344, 500
A4_WIDTH, A4_HEIGHT = 450, 620
LEADING, GAP = 9, 6  # lines, and the space between columns
AIR = 2  # between rows, in a table whose cells wrap
PROSE = 80  # no column of sentences is squeezed below this
NOTE = 240  # a table is made at least this wide for its note

_NUMBER = re.compile(r"[+-]?\d[\d.,]*(e[+-]?\d+)?%?|N/A")
_PAPERS_NUMBER = re.compile(r"^(Variant of )?Table \d+\. ")  # a document numbers its own tables


class _Column(NamedTuple):
    heading: str
    cells: list[str]

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells if cell]
        return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) > len(filled)

    def widths(self) -> tuple[float, float, float]:
        """The least it can do with, and what keeps its cells, and its heading too, on one line."""
        broken = words(" ".join([self.heading, *self.cells]))
        word = max((text_width(part) for parts in broken for part in parts), default=SIZE)
        cells = max([word, *map(text_width, self.cells)])
        least = word if self.is_numeric else max(word, min(cells, PROSE))
        return least, cells, max(cells, text_width(self.heading))


class _Panel(NamedTuple):
    """One `tabular`. Its first column holds the labels of the rows."""

    columns: list[_Column]
    widths: np.ndarray

    @property
    def width(self) -> float:
        return float(self.widths.sum() + GAP * (len(self.columns) - 1))

    @property
    def height(self) -> float:
        rows = self._row_lines()
        rules = 3 * LEADING  # with the space below the table
        return float(LEADING * rows.sum() + AIR * len(rows) * self.wraps + rules)

    @property
    def wraps(self) -> bool:
        """Whether so many rows take several lines that they are hard to tell apart."""
        body = self._row_lines()[1:]
        return 4 * int((body > 1).sum()) > len(body)

    def _row_lines(self) -> np.ndarray:
        """The lines that the heading takes, and each row."""
        lines = [
            [_lines(text, width) for text in (column.heading, *column.cells)]
            for column, width in zip(self.columns, self.widths, strict=True)
        ]
        return np.max(lines, axis=0)

    def cut(self, height: float) -> list["_Panel"]:
        """The fewest panels with equal numbers of rows that are no higher than ``height``."""
        rows, pieces = np.arange(len(self.columns[0].cells)), [self]
        while len(pieces) < len(rows) and any(piece.height > height for piece in pieces):
            pieces = [self._rows(part) for part in np.array_split(rows, len(pieces) + 1)]
        return pieces

    def _rows(self, rows: np.ndarray) -> "_Panel":
        columns = [x._replace(cells=[x.cells[i] for i in rows]) for x in self.columns]
        return self._replace(columns=columns)


def latex(frame: pd.DataFrame, caption: str, note: str = "") -> str:
    """For ``\\input``. The caption, which gives the units, and the note are printed below it.

    Two lines of comment repeat them, and say what the table needs.
    """
    stub = _Column(str(frame.index.name or ""), [str(label) for label in frame.index])
    columns = [_Column(str(name), [str(x) for x in cells]) for name, cells in frame.items()]
    foot = _foot(caption, note)
    whole = _panels(stub, columns, WIDTH)
    foot_height = LEADING * _lines(f"{caption} {note}", whole[-1].width)
    # However long the note is, the rows keep half of a page.
    panels = [piece for x in whole for piece in x.cut(max(HEIGHT - foot_height, HEIGHT / 2))]
    body = _stacked(panels, foot)
    needs = r"Needs \usepackage{array,booktabs}, and a text width of 121 mm."
    if sum(panel.height for panel in panels) + foot_height > HEIGHT:
        wide = _panels(stub, columns, A4_WIDTH)
        if sum(panel.height for panel in wide) > A4_HEIGHT:
            needs += " It runs over pages, so keep it out of a float."
        else:  # a document on A4 may have it in a float, where it must go on fitting
            needs += " Below 159 mm it runs over pages, so keep it out of a float there."
            body = f"\\ifdim\\linewidth<{A4_WIDTH}pt\n{body}\n\\else\n{_stacked(wide, foot)}\n\\fi"
    lines = [
        f"% {' '.join(f'{caption} {note}'.split())}",
        f"% {needs}",
        rf"\begingroup\linespread{{1}}\fontsize{{{SIZE}}}{{{LEADING}}}\selectfont",
        rf"\setlength{{\tabcolsep}}{{{GAP / 2:g}pt}}\setlength{{\parindent}}{{0pt}}%",
        r"\providecommand{\domeoptcaption}[1]{#1 }% define it as empty to print the note alone",
        body,
        r"\par\endgroup",
    ]
    return "\n".join(lines) + "\n"


def _foot(caption: str, note: str) -> str:
    printed = escaped_for_any_engine(_PAPERS_NUMBER.sub("", caption))
    return rf"\domeoptcaption{{{printed}}}{escaped_for_any_engine(note)}"


def _panels(stub: _Column, columns: list[_Column], width: float) -> list[_Panel]:
    """The fewest panels with equal numbers of columns that fit. Each repeats the ``stub``."""
    least = np.array([column.widths()[0] + GAP for column in columns])
    room = width - stub.widths()[0]
    for count in range(1, max(len(columns), 1) + 1):
        parts = np.array_split(np.arange(len(columns)), count)
        if all(least[part].sum() <= room for part in parts):
            break
    return [_share_out([stub, *(columns[i] for i in part)], width) for part in parts]


def _share_out(columns: list[_Column], width: float) -> _Panel:
    """Spare width goes first to cells that would wrap, then to headings."""
    gaps = GAP * (len(columns) - 1)
    widths, *wishes = np.array([column.widths() for column in columns]).T
    for wish in wishes:
        spare = width - gaps - widths.sum()
        wanted = wish - widths
        widths = widths + wanted * np.clip(spare / max(wanted.sum(), 1e-9), 0, 1)
    widths = widths * max(1, (NOTE - gaps) / widths.sum())
    return _Panel(columns, np.floor(10 * widths) / 10)


def _lines(text: str, width: float) -> int:
    """At most: a wrapped line is seldom full."""
    share = text_width(text) / (width + 0.1)
    return 1 if share <= 1 else math.ceil(1.2 * share)


def _stacked(panels: list[_Panel], foot: str) -> str:
    tabulars = [*map(_tabular, panels[:-1]), _tabular(panels[-1], foot)]
    return "\n\\par\\bigskip\n".join(tabulars)


def _tabular(panel: _Panel, foot: str = "") -> str:
    sides = ["right"] + ["left" if column.is_numeric else "right" for column in panel.columns[1:]]
    layout = "".join(map(_paragraphs, sides, panel.widths))
    rows = zip(*([column.heading, *column.cells] for column in panel.columns), strict=True)
    heading, *body = (" & ".join(map(escaped, row)) + r" \\" for row in rows)
    if panel.wraps:
        body[:-1] = [rf"{row}\addlinespace[{AIR}pt]" for row in body[:-1]]
    lines = [r"\toprule", heading, r"\midrule", *body, r"\bottomrule"]
    if foot:  # as a row, it stays with the table in a box or at the end of a page
        across = rf"\multicolumn{{{len(sides)}}}{{@{{}}{_paragraphs('right', panel.width)}@{{}}}}"
        lines += [rf"\addlinespace[{AIR}pt]{across}{{%", rf"{foot}}} \\"]
    return "\n".join([rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}", *lines, r"\end{tabular}"])


def _paragraphs(ragged: str, width: float) -> str:
    return rf">{{\ragged{ragged}\arraybackslash}}p{{{width:g}pt}}"
