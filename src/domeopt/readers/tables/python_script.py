"""The calls of an OpenSeesPy script, as the commands that Tcl would have."""

import ast
import re
import textwrap
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from domecore.errors import InputError
from domeopt.readers.tables import markup
from domeopt.readers.tables.cells import Cell, Row
from domeopt.readers.tables.markup import Line
from domeopt.readers.tables.script_text import BLOCK, BUILDS, UNSEEN, cannot_follow

_MAX_FOREIGN_LINES = 20  # each costs another parse
_BUILDING = re.compile(rf"\b({BUILDS})(\(| +(\w+ +)?[\d$])")
_BLOCKS = {"For": "for", "While": "while", "If": "if", "FunctionDef": "def", "ClassDef": "class"}


def commands(text: str, cleaned: str, path: Path) -> list[Row]:
    """``cleaned`` has plain signs and no comments. It serves if ``text`` is not valid Python."""
    try:
        try:
            tree = _parsed(text)
        except SyntaxError:
            tree = _parsed(cleaned)
        names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
        assigned = Counter(name.id for name in names if isinstance(name.ctx, ast.Store))
        return [_words(call, assigned) for call in _calls(tree, path)]
    except SyntaxError as error:
        raise InputError(f"{path}: line {error.lineno}: not valid Python: {error.msg}") from None
    except (RecursionError, MemoryError):
        raise InputError(f"{path}: an expression is nested too deeply to be read") from None


def _parsed(text: str) -> ast.Module:
    """A title, or a notebook's `!pip install`, is passed over."""
    lines = textwrap.dedent(text).split("\n")
    for _ in range(_MAX_FOREIGN_LINES):
        try:
            with warnings.catch_warnings(action="ignore"):  # of escapes in its strings
                return ast.parse("\n".join(lines))
        except SyntaxError as error:
            at = min(error.lineno or 1, len(lines)) - 1
            if BLOCK.match(lines[at]) or _BUILDING.search(lines[at]):
                raise
            lines[at] = re.sub(r"\S.*", "pass", lines[at])
    return ast.parse(text)


def _calls(parent: ast.AST, path: Path) -> Iterator[ast.Call]:
    """Those that are statements, and that run exactly once."""
    for statement in ast.iter_child_nodes(parent):
        if isinstance(statement, ast.With | ast.Try):
            yield from _calls(statement, path)
            continue
        call = statement.value if isinstance(statement, ast.Expr) else None
        for node in ast.walk(statement):
            if not isinstance(node, ast.Call) or not re.fullmatch(BUILDS, word := _name(node)):
                continue
            is_short = word in ("node", "element") and len(node.args) < 3
            if node is not call or word in UNSEEN or node.keywords or is_short:
                opening = _BLOCKS.get(type(statement).__name__)
                block = Line(getattr(statement, "lineno", 0), opening) if opening else None
                raise cannot_follow(Line(node.lineno, word), block, path)
        if isinstance(call, ast.Call):
            yield call


def _name(call: ast.Call) -> str:
    return getattr(call.func, "attr", "") or getattr(call.func, "id", "")


def _words(call: ast.Call, assigned: Counter[str]) -> Row:
    row = [Cell(_name(call), call.lineno, 1)]
    for column, argument in enumerate(call.args, 2):
        is_tag = (row[0].text, column) == ("element", 7)
        if isinstance(argument, ast.Constant):
            text = str(argument.value)
        elif isinstance(argument, ast.Name) and assigned[argument.id] > 1 and is_tag:
            text = f"{argument.id} (set more than once)"  # so it identifies no material
        else:
            text = ast.unparse(argument)
            text = text if "^" in text else markup.plain_numbers(text)  # in Python, ^ is no power
        row.append(Cell(text, call.lineno, column))
    return row
