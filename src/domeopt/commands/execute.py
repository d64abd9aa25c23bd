"""Run a notebook through papermill, and tidy the result so that it can be committed."""

import ast
import logging
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec

START_SECONDS = 600  # a first start is slow where a virus scanner reads every library
_WIDGET = "application/vnd.jupyter.widget-view+json"
_KEPT = ("tags", "jupyter")  # of a cell's metadata; the second says whether its code is folded
# papermill remarks on not finding `black`, and logs the failures that `execute` reports itself.
logging.getLogger("papermill").setLevel(logging.CRITICAL)


def execute(path: Path, parameters: dict[str, Any], environment: dict[str, str]) -> Any:
    """Return the executed notebook. It runs in its folder, with those ``parameters`` it has."""
    defaults = papermill.inspect_notebook(str(path))
    changed = {
        name: value
        for name, value in parameters.items()
        if name in defaults and value != ast.literal_eval(defaults[name]["default"])
    }
    source = _without_earlier_run(path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy = Path(scratch, path.name)
        nbformat.write(source, copy)
        # IPython's folder is empty, so that the user's start-up files cannot change a result.
        # With any other backend, pictures would be lost or would wait in a window.
        fixed = {"IPYTHONDIR": scratch, "MPLBACKEND": "inline"}
        manager = _kernel_manager(path.parent, environment | fixed)
        try:
            executed = papermill.execute_notebook(
                copy,
                None,
                changed,
                progress_bar=False,
                start_timeout=START_SECONDS,
                kernel_manager_class=manager,
            )
        except papermill.PapermillExecutionError as error:
            raise ChildProcessError(
                f"notebook {path.name}: {error.ename}: {error.evalue}"
            ) from None
        except RuntimeError as error:  # Jupyter's error for a kernel that died or never answered
            raise ChildProcessError(
                f"notebook {path.name}: {error}. The computer may be too busy, or short of "
                "memory. Finished runs are kept, so run the same command again"
            ) from None
    return _tidy(executed, source.metadata)


def _without_earlier_run(path: Path) -> Any:
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [
        cell
        for cell in notebook.cells
        if "injected-parameters" not in cell.metadata.get("tags", [])
    ]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    return notebook


def _kernel_manager(folder: Path, environment: dict[str, str]) -> type:
    """Starts this Python in ``folder``. A kernel that the user has registered may be another one.

    papermill's own ``cwd`` would change the folder of every notebook that runs at the same time.
    """

    class Manager(AsyncKernelManager):
        kernel_spec = KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        )

        async def start_kernel(self, **options: Any) -> None:
            options.update(cwd=str(folder), env=os.environ | environment, stderr=subprocess.DEVNULL)
            await super().start_kernel(**options)

    return Manager


def _tidy(notebook: Any, metadata: Any) -> Any:
    """Drop what belongs to one machine or one moment: timings, paths, progress bars, widgets."""
    notebook.metadata = {key: metadata[key] for key in ("kernelspec", "language_info")}
    for cell in notebook.cells:
        cell.metadata = {key: cell.metadata[key] for key in _KEPT if cell.metadata.get(key)}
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
