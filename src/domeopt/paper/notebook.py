"""What a notebook needs: its parameters checked, its folder, and a way to show exhibits."""

import html
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from domecore.errors import InputError
from domeopt.drawing import style
from domeopt.drawing.exhibit import Exhibit, Picture, Table
from domeopt.paper import parameters
from domeopt.paper.experiments import Paper
from domeopt.readers import disk


class Notebook(Paper):
    """Refuses an unknown papermill parameter, chooses the output folder, and shows exhibits.

    ``root`` is that folder: ``out`` if it is given. If not, it lies under results/, so that no
    edit replaces the paper's files. ``data`` is the shipped data folder; ``shade(problem)``,
    ``study(problem, method)`` and ``proof(problem)`` read the stored runs or certificate, or
    compute them. Captions state where ``runs``, ``budget``, ``seed`` or a study is not the paper's.

    >>> import tempfile, pandas as pd
    >>> notebook = Notebook(tempfile.mkdtemp())
    >>> notebook.table("spans", "Spans.", pd.DataFrame({"m": [28.0]}, ["dome600"]), ".1f")
    Spans.
                m
    dome600  28.0
    >>> sorted(path.name for path in notebook.root.rglob("spans.*"))
    ['spans.csv', 'spans.tex']
    """

    data = disk.DATA

    def __init__(self, out: str | Path | None = None, **protocol: int) -> None:
        parameters.refuse_unknown()
        root, self._set_aside = parameters.folder(out, Paper.checked_protocol(**protocol))
        super().__init__(root, stored=None, **protocol)
        if self._set_aside:  # a rebuilt paper's notebooks show the results beside them
            self.stored.insert(1, parameters.top() / "data")
        style.adopt()
        if out is not None:  # a notebook without that parameter may well write nothing
            self._say_where()

    def __repr__(self) -> str:
        return f"<notebook: {self.protocol}>"

    def table(
        self,
        name: str,
        caption: str,
        numbers: pd.DataFrame,
        formats: str | Mapping[Any, str] = ".2f",
        note: str = "",
    ) -> None:
        """Save as figures/tables/``name``.csv and .tex, and display.

        ``formats`` is one format for all, or formats by column or row, such as {"p": ".1e"}.
        Integers are written whole, unless their column or row has a format.
        """
        self.show(Table.of(_file_name(name), caption, numbers, formats, note))

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        """Save as figures/``name``.png and .pdf, and display."""
        self.show(Picture(_file_name(name), caption, figure))
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)  # or Jupyter would show it again

    def finding(self, name: str, sentence: str) -> None:
        """Display a sentence computed from the results. The report finds it by its name."""
        _paragraph(sentence + self._provenance.remark(), {"finding": name})

    def show(self, *exhibits: Exhibit) -> None:
        """Save and display. The report finds an exhibit by the name in its metadata."""
        self._say_where()
        for exhibit in exhibits:
            caption = self._provenance.caption(exhibit.caption, exhibit.studies)
            if caption != exhibit.caption:
                exhibit = replace(exhibit, caption=caption)
            self.save(exhibit)
            tag = {"exhibit": exhibit.name}
            if isinstance(exhibit, Picture):
                _paragraph(exhibit.caption, tag)
            display(exhibit, metadata=tag)

    def _say_where(self) -> None:
        if self._set_aside:
            print(f"Files go to {self.root}, so that the paper's stay as they are.")
            self._set_aside = False


def _paragraph(text: str, metadata: dict[str, str]) -> None:
    page = f'<p class="mathjax_ignore"><b>{html.escape(text)}</b></p>'
    display({"text/html": page, "text/plain": text}, raw=True, metadata=metadata)


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w .+-]*", str(name)):
        raise InputError(f"{name!r} cannot name a file: use letters, digits, _ and -")
    return name
