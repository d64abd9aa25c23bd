"""Run a notebook through papermill, and tidy the result so that it can be committed."""

import ast
import logging
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill

from domeopt.commands import kernels

_WIDGET = "application/vnd.jupyter.widget-view+json"
logging.getLogger("papermill").setLevel(logging.ERROR)  # it remarks on not finding `black`


def execute(
    path: Path,
    parameters: dict[str, Any],
    environment: dict[str, str],
    warm: kernels.Warm | None = None,
) -> Any:
    """Return the executed notebook. It runs in its folder, with those ``parameters`` it has."""
    defaults = papermill.inspect_notebook(str(path))
    given = {name: value for name, value in parameters.items() if name in defaults}
    changed = {k: x for k, x in given.items() if x != ast.literal_eval(defaults[k]["default"])}
    source = nbformat.read(path, as_version=4)
    source.cells = [
        c for c in source.cells if "injected-parameters" not in c.metadata.get("tags", [])
    ]
    for cell in source.cells:
        if cell.cell_type == "code":
            cell.outputs = []  # papermill would copy and validate the old pictures
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        nbformat.write(source, copy := Path(scratch, path.name))
        try:
            executed = papermill.execute_notebook(
                copy,
                None,
                changed,
                progress_bar=False,
                kernel_manager_class=kernels.manager(
                    path.parent, environment | {"IPYTHONDIR": scratch}, warm
                ),
            )
        except papermill.PapermillExecutionError as error:
            raise ChildProcessError(
                f"notebook {path.name}: {error.ename}: {error.evalue}"
            ) from None
    return _tidy(executed, source.metadata)


def _tidy(notebook: Any, metadata: Any) -> Any:
    """Drop what belongs to one machine or one moment: timings, paths, progress bars, widgets."""
    notebook.metadata = {key: metadata[key] for key in ("kernelspec", "language_info")}
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code":
            cell.outputs = _joined([x for x in cell.outputs if x.get("name") != "stderr"])
            for output in cell.outputs:
                output.get("data", {}).pop(_WIDGET, None)
    return nbformat.from_dict(notebook)


def _joined(outputs: list[Any]) -> list[Any]:
    """Printed text in one piece: where the kernel cuts it depends on timing."""
    joined: list[Any] = []
    for output in outputs:
        if joined and output.get("name") == joined[-1].get("name") == "stdout":
            joined[-1]["text"] += output["text"]
        else:
            joined.append(output)
    return joined
