"""What a notebook needs: its parameters checked, its folder, and a way to show exhibits."""

import ast
import html
import os
from pathlib import Path

from IPython import get_ipython
from IPython.display import display

from domeopt.files.errors import InputError, unknown
from domeopt.views.exhibit import Exhibit, Picture
from domeopt.workflow.paper import Paper

OUT = "DOMEOPT_OUT"  # the folder that an empty `out` parameter stands for


class Notebook(Paper):
    def __init__(self, out: str = "", **protocol: int) -> None:
        _refuse_unknown_parameters()
        here = Path(".." if Path.cwd().name == "notebooks" else ".")
        super().__init__(str(out) or os.environ.get(OUT) or here, stored=None, **protocol)

    def show(self, *exhibits: Exhibit) -> None:
        """Save and display. The report finds an exhibit by the name in its metadata."""
        for exhibit in exhibits:
            self.save(exhibit)
            tag = {"exhibit": exhibit.name}
            if isinstance(exhibit, Picture):
                caption = f'<p class="mathjax_ignore"><b>{html.escape(exhibit.caption)}</b></p>'
                display(
                    {"text/html": caption, "text/plain": exhibit.caption}, raw=True, metadata=tag
                )
            display(exhibit, metadata=tag)


def _refuse_unknown_parameters() -> None:
    """papermill only warns of a parameter that a notebook lacks, and then ignores it."""
    shell = get_ipython()
    history: list[str] = shell.user_ns.get("In", []) if shell else []
    # The history opens with an empty entry; papermill puts its cell right after the defaults.
    _, defaults, injected, *_ = [*history, "", "", ""]
    if injected.startswith("# Parameters\n"):
        for name in sorted(_assigned(injected) - _assigned(defaults)):
            raise InputError(unknown("notebook parameter", name, sorted(_assigned(defaults))))


def _assigned(source: str) -> set[str]:
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}
