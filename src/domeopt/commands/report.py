"""Two pages from the executed notebooks: the report, and the index of figures/.

The report is one HTML file, which needs no network, script or Python to read.
"""

import re
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from domeopt.commands.contents import Contents, Shown
from domeopt.commands.reproduction import ReproductionCheck
from domeopt.paper.experiments import PENALTY_CREDIT

SCORECARD = "04_scorecard"


class Beyond(NamedTuple):
    """A notebook of which the report shows findings, by default all, and one picture."""

    notebook: str
    title: str
    picture: str
    findings: tuple[str, ...] = ()


LEAGUE = (
    *("league-domes", "league-domes-terms", "league-domes-precision", "league-domes-published"),
    *("league-overall", "league-papers-shade", "league-gradient", "league-scope"),
)
BEYOND = (
    Beyond("15_repetitions", "Repetitions", "repetitions_fit"),
    Beyond("05_optimum", "The optimum", "optimum_designs"),
    Beyond("10_benchmarks", "Other benchmarks", "benchmark_designs"),
    Beyond("14_shapes", "Shapes", "shape_designs"),
    Beyond("11_league", "The league", "league_summary", LEAGUE),
)


def report(notebooks: dict[str, Any], check: ReproductionCheck | None = None) -> str:
    """The answer and the contents, then the paper, then what lies beyond it."""
    contents = Contents(notebooks)
    findings = dict(contents.findings[SCORECARD])
    return _template("report.html.jinja", autoescape=True).render(
        answer=findings.pop("answer"),
        exceptions=findings.pop("exceptions", ""),
        findings=findings.values(),
        contents=contents,
        beyond=[part for part in BEYOND if part.notebook in notebooks],
        check=check,
        penalty_credit=PENALTY_CREDIT,
        version=version("domeopt"),
    )


def index(notebooks: dict[str, Any], figures: Path) -> str:
    """Markdown, for the folder ``figures``. It links to the files that are there."""

    def links(shown: Shown) -> str:
        folder, kinds = ("", ("png", "pdf")) if shown.is_picture else ("tables/", ("csv", "tex"))
        paths = {kind: f"{folder}{shown.name}.{kind}" for kind in kinds}
        return ", ".join(f"[{x}]({path})" for x, path in paths.items() if (figures / path).exists())

    def as_text(words: str) -> str:
        return re.sub(r"([\\`*_|<>\[\]$])", r"\\\1", words)

    exports = sorted(path.parent.name for path in figures.glob("*/design.csv"))
    return _template("index.md.jinja", autoescape=False).render(
        contents=Contents(notebooks), links=links, text=as_text, exports=exports
    )


def _template(name: str, autoescape: bool) -> jinja2.Template:
    source = (files(__package__) / name).read_text(encoding="utf-8")
    return jinja2.Template(
        source, autoescape=autoescape, trim_blocks=True, keep_trailing_newline=True
    )
