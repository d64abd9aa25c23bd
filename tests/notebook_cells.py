"""The code cells of the notebooks: those of today, and the copies in tests/released/."""

import ast
import re
from pathlib import Path

import nbformat

from domeopt.commands.pipeline import listed_notebooks

NOTEBOOKS = listed_notebooks()
RELEASED = Path(__file__).parent / "released"


def released(name, release="9c0850d"):
    return (RELEASED / release / f"{name}.txt").read_text(encoding="utf-8").split("# %%\n")[1:]


def distinct_copies():
    """(release, name) of each released notebook; of those that differ only in comments, one."""
    paths = sorted(RELEASED.glob("*/*.txt"))
    by_code = {ast.dump(ast.parse(path.read_text(encoding="utf-8"))): path for path in paths}
    return [(path.parent.name, path.stem) for path in by_code.values()]


COPIES = distinct_copies()


def code(path):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def opening(cells):
    """The parameters, and only the call of Notebook from the cells after them."""
    call = re.search(r"Notebook\([^()]*\)", "\n".join(cells[1:]))[0]
    return [cells[0], f"import domeopt\nnotebook = domeopt.{call}"]


def outside_results(folder):
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [path for path in files if path.parts[0] != "results"]
