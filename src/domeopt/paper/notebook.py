"""What a notebook needs: its parameters checked, its folder, and a way to show results."""

import html
import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from numpy.typing import ArrayLike

from domecore.errors import InputError
from domecore.record import Result
from domeopt.drawing import dome_views, drawings, style
from domeopt.drawing.exhibit import Exhibit, Picture, Table
from domeopt.model import titles
from domeopt.model.problem import Problem
from domeopt.paper import borrowing, links, parameters, scorecard
from domeopt.paper.analyses import Analyses
from domeopt.paper.experiments import PENALTY_CREDIT, Paper
from domeopt.paper.tables import Studies, dome_of
from domeopt.readers import disk, published
from domeopt.runs.fingerprint import fingerprint

if TYPE_CHECKING:  # domeopt.drawing must be the first to import matplotlib
    from matplotlib.figure import Figure

Runs = list[Result] | Studies


class Notebook(Paper, Analyses):
    """Refuses an unknown papermill parameter, chooses the output folder, and shows results.

    ``root`` is the output folder: ``out`` if it is given, and otherwise a folder under results/,
    so that no edit replaces the paper's files. ``data`` is the shipped data folder.
    ``shade(problem)``, ``study(problem, method)`` and ``proof(problem)`` read stored runs or a
    stored certificate, or compute them. A caption states any setting that is not the paper's.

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
    penalty_credit = PENALTY_CREDIT
    title = staticmethod(titles.title)

    def __init__(self, out: str | Path | None = None, **protocol: int) -> None:
        parameters.take_injected()
        root, self._set_aside = parameters.folder(out, Paper.checked_protocol(**protocol))
        super().__init__(root, stored=None, **protocol)
        if self._set_aside:  # a rebuilt paper's notebooks show the results beside them
            self.stored.insert(1, parameters.top() / "data")
        # The pipeline runs it, and will save it beside its files; or nbval expects that output.
        self._is_draft = bool(os.environ.get(parameters.OUT)) and not out
        self._first_root = root
        if hasattr(get_ipython(), "kernel") and os.environ.get("MPLBACKEND", "").lower() == "agg":
            get_ipython().run_line_magic("matplotlib", "inline")  # or pictures would be lost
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
        runs: Runs | None = None,
    ) -> None:
        """Save as figures/tables/``name``.csv and .tex, and display.

        ``formats`` is one format for all, or formats by column or row, such as {"p": ".1e"}.
        Integers are written whole, unless their column or row has a format; text stays as it is.
        ``runs`` are the runs that the table shows, as a list or as lists by name. The caption says
        how their settings differ from the paper's. By default it does so for every study so far.
        """
        table = Table.of(_file_name(name), caption, numbers, formats, note)
        self.show(replace(table, studies=_studies(runs)))

    def figure(self, name: str, caption: str, figure: "Figure", runs: Runs | None = None) -> None:
        """Save as figures/``name``.png and .pdf, and display. See :meth:`table` for ``runs``."""
        self.show(Picture(_file_name(name), caption, figure, studies=_studies(runs)))
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)  # or Jupyter would show it again

    def finding(self, name: str, sentence: str) -> None:
        """Display a sentence computed from the results. The report finds it by its name."""
        _paragraph(sentence + self._provenance.remark(), {"finding": name})

    @staticmethod
    def claim(dome: str, name: str) -> float:
        """A number that stands only in the paper's text; data/published/claims.csv lists them.

        >>> Notebook.claim("dome600", "evaluations to beat rivals")
        13250.0
        """
        return published.claim(dome, name)

    def views(self, dome: Problem) -> None:
        """Save and display Fig. 1, 4 or 7: the dome from two sides, and its numbered sector.

        >>> notebook.views(domeopt.load("dome600"))  # doctest: +SKIP
        """
        if not dome_of(dome):
            raise InputError(f"{dome.name} is not one of the paper's domes; use domeopt.draw")
        self.show(dome_views.views(dome))

    def design(self, name: str, what: str, problem: Problem, areas: ArrayLike) -> None:
        """Save and display a design in 3D, beside two of its modes. The caption calls it ``what``.

        >>> notebook.design("even", "equal areas", problem, [20] * 10)  # doctest: +SKIP
        """
        self.show(drawings.design(problem, problem.one_design(areas), _file_name(name), what))

    def gallery(self, name: str, caption: str, designs: Mapping[Problem, Any]) -> None:
        """Save and display a design of each problem in 3D, side by side.

        >>> notebook.gallery("even", "Equal areas.", {problem: [20] * 10})  # doctest: +SKIP
        """
        areas = [problem.one_design(design) for problem, design in designs.items()]
        self.show(drawings.gallery(list(designs), areas, _file_name(name), caption))

    def links(self, *paths: str | Path) -> None:
        """Display links to the tables and figures saved so far, and to other files or folders.

        >>> notebook.links(*domeopt.export(problem, design, "results/mine"))  # doctest: +SKIP
        """
        files = list(self._written)
        for path in map(Path, paths):
            if not path.exists():
                raise InputError(f"{path}: there is no such file or folder to link to")
            files += path.rglob("[!.]*") if path.is_dir() else [path]
        here = self.root / "notebooks" if self._is_draft else Path.cwd()  # where it will be read
        display(links.listing([x for x in files if x.is_file()], self.root, here), raw=True)

    def reserve(self, optimiser: Callable[..., object]) -> None:
        """Keep the output folder for this optimiser. If another has it, move to a subfolder.

        >>> notebook.reserve(my_variant)  # doctest: +SKIP
        """
        if self._is_draft:
            return
        self.root, identity = self._first_root, fingerprint(optimiser)
        owner = self.root / "optimiser.txt"
        if not owner.exists():
            disk.write(owner, identity)
        elif owner.read_text("utf-8") != identity:
            self.root /= f"optimiser-{identity[-6:]}"
            self.stored.append(self.root / "data")
            print(f"{owner.parent} is taken by another optimiser, or by other settings of it.")
            print(f"Output goes to {self.root}.")
        self._written.clear()

    def problem_of(self, runs: list[Result]) -> Problem | None:
        """The problem that these runs solved, if they came from :meth:`shade` or :meth:`study`.

        >>> notebook.problem_of(notebook.shade(problem)) is problem  # doctest: +SKIP
        True
        """
        return self._provenance.problems.get(runs[0])

    def explorer(self, dome: str = "dome600") -> object:
        """A widget that turns the domes in 3D, animates their modes and moves their limits.

        >>> notebook.explorer("dome1180")  # doctest: +SKIP
        """
        from domeopt.paper.explorer import Explorer  # its libraries are slow to import

        return Explorer(self, dome)

    def numbers(self, name: str, *variables: str, **parameters: Any) -> dict[str, Any]:
        """The named ``variables`` of another notebook, or all, from its cells tagged "numbers".

        The cells run here, with this notebook's runs, budget and seed. ``parameters`` replace the
        other defaults. The file is the one saved in the working folder, or else the shipped one.

        >>> import tempfile
        >>> results = Notebook(tempfile.mkdtemp()).numbers("03_results", "statistics")
        >>> print(results["statistics"]["dome600"]["Feasible runs"])
        20.0
        """
        shared = {"notebook": self} | self.protocol._asdict()
        return borrowing.numbers(name, variables, shared, parameters)

    @staticmethod
    def reanalysis(
        problems: Mapping[str, Problem],
        frequencies: Mapping[str, pd.DataFrame],
        ranks: Mapping[str, pd.DataFrame],
    ) -> pd.DataFrame:
        """Printed numbers of the paper beside ours, from three variables of notebook 03.

        The columns are where, what, published, computed, tolerance, form (how to print them),
        remark, cause (if they differ) and kind, which is "input" or "re-analysis".

        >>> import tempfile
        >>> notebook = Notebook(tempfile.mkdtemp(), runs=1)
        >>> names = "problems", "frequencies", "their_ranks"
        >>> results = notebook.numbers("03_results", *names, dome="dome600")
        >>> notebook.reanalysis(*results.values()).loc[1, "what"]
        'dome600: nodes'
        """
        lines = scorecard.reanalysis(problems, frequencies, ranks)
        return pd.DataFrame(lines).drop(columns="better")

    @staticmethod
    def checks(sensitivity: Mapping[str, Any], results: Mapping[str, Any]) -> pd.DataFrame:
        """Only released copies of notebook 04 call this; see :meth:`reanalysis`."""
        from domeopt.released import run_checks

        domes = {dome: run_checks.Shown.of(results, dome) for dome in results["statistics"]}
        return pd.DataFrame(run_checks.checks(domes, sensitivity["statistics"]))

    def show(self, *exhibits: Exhibit) -> None:
        """Save and display. The report finds a table or figure by the name in its metadata."""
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
            print(
                f"Output goes to {self.root}. The paper's own tables and figures are not changed."
            )
            self._set_aside = False


def _studies(runs: Runs | None) -> Studies | None:
    return {"": runs} if isinstance(runs, list) else runs


def _paragraph(text: str, metadata: dict[str, str]) -> None:
    page = f'<p class="mathjax_ignore"><b>{html.escape(text)}</b></p>'
    display({"text/html": page, "text/plain": text}, raw=True, metadata=metadata)


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w .+-]*", str(name)):
        raise InputError(f"{name!r} cannot name a file: use letters, digits, _ and -")
    return name
