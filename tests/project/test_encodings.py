"""Windows does not default to UTF-8. Ruff's rule sees a path only if `Path(...)` is spelled out."""

import ast
import json
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager
from notebook_cells import NOTEBOOKS

ROOT = Path(__file__).parents[2]
ARGUMENTS_BEFORE_ENCODING = {"read_text": 0, "write_text": 1}


def calls_without_encoding(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            is_named = any(keyword.arg == "encoding" for keyword in node.keywords)
            if len(node.args) == ARGUMENTS_BEFORE_ENCODING.get(node.func.attr) and not is_named:
                yield ast.unparse(node)


def sources():
    for folder in "src", "tests", "benchmarks", "notebooks", "tools":
        for path in (ROOT / folder).rglob("[!.]*.py"):
            if ROOT / "tests" / "released" not in path.parents:  # frozen
                yield path.name, path.read_text(encoding="utf-8")
    for path in NOTEBOOKS:
        for cell in json.loads(path.read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                yield path.name, TransformerManager().transform_cell("".join(cell["source"]))


def test_text_files_are_read_and_written_with_an_encoding():
    sample = "(a / b).write_text(x); a.read_text(); a.read_text('utf-8')"
    assert len(list(calls_without_encoding(sample))) == 2
    assert [(name, x) for name, source in sources() for x in calls_without_encoding(source)] == []
