"""One HTML file from the executed notebooks, which needs no network, script or Python to read."""

import html
import re
from collections import defaultdict
from importlib.resources import files
from typing import Any

import jinja2
import mistune
from latex2mathml.converter import convert

from domeopt.files.published import DOMES


class _Renderer(mistune.HTMLRenderer):
    def block_math(self, text: str) -> str:
        return convert(text, display="block")

    def inline_math(self, text: str) -> str:
        return convert(text)

    def heading(self, text: str, level: int, **attributes: Any) -> str:
        return super().heading(text, level + 1, **attributes)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return text  # its target would not travel with the report


def report(notebooks: dict[str, Any]) -> str:
    """The scorecard, then the exhibits in the paper's order, then the optimum with its proof."""
    exhibits: dict[str, str] = defaultdict(str)
    for notebook in notebooks.values():
        for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
            if name := output.get("metadata", {}).get("exhibit"):
                exhibits[re.sub(r"^((table|fig)\d\d).*", r"\1", name)] += _output(output)

    sections = {"The three domes": exhibits["table02"]}
    for dome, n in DOMES.items():
        names = [f"fig{n.views:02}", f"table{n.nodes:02}"]
        names += ["table04", "table05"] * (dome == "dome600")
        names += [f"table{table:02}" for table in (n.designs, n.ranks, n.frequencies)]
        names += [f"fig{n.convergence:02}", f"fig{n.spread:02}", f"{dome}_design"]
        sections[f"The {dome.removeprefix('dome')}-bar dome"] = "".join(map(exhibits.pop, names))
    sections["Across the domes"] = exhibits["friedman"]
    template = (files(__package__) / "report.html.jinja").read_text(encoding="utf-8")
    return jinja2.Template(template, autoescape=True).render(
        scorecard=_whole(notebooks["04_scorecard"]).replace(
            "<td>differs</td>", '<td class="differs">differs</td>'
        ),
        sections=sections,
        optimum=_whole(notebooks["05_optimum"]),
    )


def _whole(notebook: Any) -> str:
    markdown = mistune.create_markdown(renderer=_Renderer(), plugins=["math", "table"])
    return "".join(
        str(markdown(cell.source))
        if cell.cell_type == "markdown"
        else "".join(map(_output, cell.outputs))
        for cell in notebook.cells
    )


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        width, text = output.metadata["image/png"]["width"], html.escape(data["text/plain"])
        return f'<img src="data:image/png;base64,{data["image/png"]}" width="{width}" alt="{text}">'
    return data.get("text/html", "")
