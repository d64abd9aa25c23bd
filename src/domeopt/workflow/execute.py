"""Run a notebook through papermill, and tidy the result so that it can be committed."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill

_WIDGET = "application/vnd.jupyter.widget-view+json"


def execute(path: Path, parameters: dict[str, Any], environment: dict[str, str]) -> Any:
    """Return the executed notebook. It is given those ``parameters`` that it has."""
    defaults = {name: x["default"] for name, x in papermill.inspect_notebook(str(path)).items()}
    changed = {k: x for k, x in parameters.items() if defaults.get(k, repr(x)) != repr(x)}
    source = nbformat.read(path, as_version=4)
    source.cells = [
        c for c in source.cells if "injected-parameters" not in c.metadata.get("tags", [])
    ]
    with tempfile.TemporaryDirectory() as name:
        # A kernel of our own: none need be registered, and one that is may be another Python.
        scratch = Path(name)
        kernel = scratch / "kernels" / "domeopt" / "kernel.json"
        kernel.parent.mkdir(parents=True)
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        kernel.write_text(
            json.dumps({"argv": argv, "display_name": "domeopt", "language": "python"})
        )
        nbformat.write(source, scratch / "in.ipynb")
        private = dict.fromkeys(("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"), name)
        command = [
            sys.executable,
            "-m",
            "papermill",
            "in.ipynb",
            "out.ipynb",
            "--kernel",
            "domeopt",
        ]
        command += ["--no-progress-bar", "--no-request-save-on-cell-execute"]
        command += ["--parameters_yaml", json.dumps(changed)] if changed else []
        done = subprocess.run(
            command,
            cwd=scratch,
            env=os.environ | environment | private,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            last = [line for line in done.stderr.splitlines() if line.strip()][-1:]
            cause = re.sub(r"\x1b\[[0-9;]*m", "", "".join(last))
            raise ChildProcessError(f"notebook {path.name} failed: {cause}")
        return _tidy(nbformat.read(scratch / "out.ipynb", as_version=4), source.metadata)


def _tidy(notebook: Any, metadata: Any) -> Any:
    """Drop what belongs to one machine or one moment: timings, paths, progress bars, widgets."""
    notebook.metadata = {key: metadata[key] for key in ("kernelspec", "language_info")}
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for output in cell.outputs:
                output.get("data", {}).pop(_WIDGET, None)
    return nbformat.from_dict(notebook)
