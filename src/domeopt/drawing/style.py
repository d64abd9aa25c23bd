"""One look for every figure: a journal's column widths, and colour-blind safe colours."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

COLUMN, PAGE = 3.4, 7.0  # inches
SCREEN_DPI = 130
# The palette of Okabe and Ito. Series also differ by line or marker, for print in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00")
BLUE, ORANGE = COLOURS[:2]
GREY = "#666666"
MARKERS, DASHES = "osD^vP", ("-", "--", "-.", ":")
COLOUR_MAP = "viridis"

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "axes.prop_cycle": cycler(color=[*COLOURS, "#000000", GREY, "#882255", "#999933"]),
}
# These stay the user's own, because a name in Chinese or Persian needs a font that has its letters.
_FONTS = r"^font\.(family|serif|sans-serif)$|^axes\.unicode_minus$|^text\.latex\.preamble$"


@contextmanager
def styled(is_ours: bool = True) -> Iterator[None]:
    """A figure that is not ours keeps its colours, such as white text on black."""
    with mpl.rc_context(_SETTINGS):
        if is_ours:
            adopt()
        yield


def adopt() -> None:
    """Replace the user's settings, which could hide the text or ask for LaTeX.

    Outside :func:`styled` it holds for good, so that what a notebook draws looks like the rest.
    """
    fonts: dict[Any, Any] = dict(mpl.rcParams.find_all(_FONTS))
    matplotlib.style.use(["default", _SETTINGS, fonts])


class _Canvas(Figure):
    """It keeps its look when the user shows or saves it later, under other settings."""

    def draw(self, renderer: RendererBase) -> None:
        with styled():  # matplotlib makes the ticks only now
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context({"savefig.facecolor": "auto"}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Jupyter shows a plain Figure only once pyplot has been used."""
        buffer = io.BytesIO()
        with styled():
            self.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
        return buffer.getvalue(), {"width": round(SCREEN_DPI * self.get_figwidth())}

    def __repr__(self) -> str:
        return f"<Figure of {self.get_figwidth():g} by {self.get_figheight():g} in>"


def canvas(width: float, height: float) -> Figure:
    return _Canvas((width, height), layout="constrained", facecolor="white")


def legend_below(figure: Figure, ax: Axes) -> None:
    """In two columns if they fit. Otherwise it has one, and the figure grows to hold it."""
    entries, to_inches = ax.get_legend_handles_labels(), figure.dpi_scale_trans.inverted()
    width, height = figure.get_size_inches()
    legend = figure.legend(*entries, loc="outside lower center", ncols=2)
    two = legend.get_window_extent().transformed(to_inches)
    if two.width > width:
        legend.remove()
        legend = figure.legend(*entries, loc="outside lower center")
        one = legend.get_window_extent().transformed(to_inches)
        figure.set_size_inches(max(width, 1.05 * one.width), height + one.height - two.height)


def literal(text: str) -> str:
    """A user's text, which matplotlib must neither typeset nor hide from a legend."""
    if text.startswith("_"):
        text = f" {text}"
    return text.replace("$", r"\$")
