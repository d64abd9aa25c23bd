"""The numbers of one notebook, for another: its own cells compute them."""

import json
from pathlib import Path
from typing import Any

from domecore.errors import InputError
from domeopt.readers import disk

TAG = "numbers"


def numbers(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """Run its parameters, replace those ``given``, and run the cells that are tagged."""
    beside = Path(f"{name}.ipynb")
    path = beside if beside.exists() else disk.NOTEBOOKS / beside
    cells = json.loads(disk.read_bytes(path))["cells"]
    variables: dict[str, Any] = {"__name__": "__main__"}
    for tag in ("parameters", TAG):
        tagged = [i for i, cell in enumerate(cells) if tag in cell["metadata"].get("tags", [])]
        if not tagged:
            raise InputError(
                f"{path}: no cell has the tag {tag!r}; if it is a copy from an earlier release, "
                "rename it, and the shipped one is used"
            )
        for i in tagged:
            source = "".join(cells[i]["source"])
            exec(compile(source, f"<{path.name}, cell {i + 1}>", "exec"), variables)
        variables |= given
    return variables
