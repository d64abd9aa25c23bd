"""Pick one table out of a script that assigns several things. The script is read, never run."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from domecore.errors import InputError
from domeopt.readers.tables import cells
from domeopt.readers.tables.arrays import take_arrays
from domeopt.readers.tables.cells import Cell
from domeopt.readers.tables.markup import Line

_TARGET = r"([A-Za-z_][\w.]*) *(\([^=]*\)|\[[^=]*\])? *[-+*/]?=(?!=)"
_ASSIGNMENT = re.compile(rf"[\s>]*{_TARGET}")
_NEXT_ASSIGNMENT = re.compile(rf"(?<=;) *(?={_TARGET})")
_TWO_NUMBERS = re.compile(r"\[[^\]]*?(?<![\w^.])\.?\d[^\s,;\]]*[\s,;\]].*?(?<![\w^])\d", re.S)
_CONVERSION = re.compile(r"\s*(\w+) *= *\w+\.(as)?array\(\1(, *(dtype=)?[\w.]+)?\)\s*")
_TURN = re.compile(r"[\s>]*(\w+) *= *\1(\.?'|\(:\)'?|\.T)[;\s]*")
_OPENSEES = re.compile(r"\s*(\w+\.)?(node|element)( +\w|\([^:=]*,[^:=]*$)")
_NOT_RUN = "a script is read and not run, so write the numbers out, or save them with writematrix"


class _Statement(NamedTuple):
    name: str  # what it assigns to; empty for any other line
    lines: list[Line]

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    @property
    def start(self) -> int:
        return self.lines[0].number

    @property
    def is_array(self) -> bool:
        return bool(self.name and _TWO_NUMBERS.search(self.text.partition("=")[2]))


def only_table(
    lines: list[Line], comments: list[Line], names: list[str], path: Path
) -> tuple[list[Line], list[Line]]:
    """The lines and comments of the arrays of these ``names``, or else of the file's one table."""
    if not names and not any("[" in line.text for line in lines):
        return lines, comments
    statements = _statements(lines)
    arrays = [statement for statement in statements if statement.is_array]
    is_opensees = any(_OPENSEES.match(x.text) for x in statements if not x.name)
    if not names and (is_opensees or not arrays):
        return lines, comments
    chosen = [_named(name, statements, path) for name in names] or arrays
    for array in chosen:
        _refuse_change(array, [x for x in statements if x is not array], path)
    heights = [_height(array, path) for array in chosen]
    if len(chosen) > 1 and max(heights) > 1:  # vectors, such as x and y, are a table's columns
        raise InputError(
            f"{path}: holds several arrays, {_listed(chosen)}; name the one for each table after "
            f'the file, as in "{path.name}:{chosen[0].name}"'
        )
    if names:
        # What the script says further on is about other things, in units of their own.
        last = max(array.lines[-1].number for array in chosen)
        end = next((x.start for x in statements if x.start > last and x.text.strip()), None)
        kept = [comment for comment in comments if end is None or comment.number < end]
        return [line for array in chosen for line in array.lines], kept
    rows = {x.start: [Cell(x.text, x.start, 1)] for x in statements if _is_scalar(x)}
    cells.warn_of_rows(list(rows.values()), path)
    return [line for x in statements if not _is_scalar(x) for line in x.lines], comments


def assignments(text: str, names: Sequence[str]) -> str:
    """Roughly the arrays of these names, for a count. Without names it is the whole text."""
    starts = "|".join(map(re.escape, names))
    return "\n".join(re.findall(rf"(?m)^[ \t]*(?:{starts}) *=([^=]*)", text)) if names else text


def refuse_changes(lines: list[Line], path: Path) -> None:
    """For designs, where a name that is given a second array is a second design."""
    if any("[" in line.text for line in lines):
        statements = _statements(lines)
        changes = [x for x in statements if x.name and _uses_itself(x) and not x.is_array]
        changes = [x for x in changes if not _TURN.fullmatch(x.text)]
        for array in statements:
            if array.is_array:
                _refuse_change(array, [x for x in changes if x.start >= array.start], path)


def _statements(lines: list[Line]) -> list[_Statement]:
    """An assignment runs on until its square brackets are closed."""
    statements: list[_Statement] = []
    depth = 0
    for number, line in lines:
        cuts = [0, *(match.end() for match in _NEXT_ASSIGNMENT.finditer(line))]
        for start, end in zip(cuts, [*cuts[1:], None], strict=True):
            text = line[start:end]
            if depth <= 0:
                target = _ASSIGNMENT.match(text)
                statements.append(_Statement(target[1] if target else "", []))
            statements[-1].lines.append(Line(number, text))
            if statements[-1].name:
                depth = max(depth, 0) + text.count("[") - text.count("]")
    return statements


def _named(name: str, statements: list[_Statement], path: Path) -> _Statement:
    for statement in statements:
        if statement.name == name:
            return statement
    arrays = _listed([x for x in statements if x.is_array]) or "none"
    raise InputError(f"{path}: nothing is assigned to {name!r} (its arrays: {arrays})")


def _listed(arrays: list[_Statement]) -> str:
    return ", ".join(f"{array.name} (line {array.start})" for array in arrays[:12])


def _is_scalar(statement: _Statement) -> bool:
    has_number = cells.has_number([Cell(statement.text, 0, 0)])
    return bool(statement.name) and has_number and not statement.is_array


def _uses_itself(statement: _Statement) -> bool:
    """Such as `x = x * 1e4`, `x *= 2` or `x(3) = 1`."""
    return statement.text.count(statement.name) > 1 or not re.match(r"[\s>\w.]*=", statement.text)


def _height(array: _Statement, path: Path) -> int:
    rows, rest, _ = take_arrays(array.lines, path, None)
    if not rows or any(line.text.strip() for line in rest):
        raise InputError(
            f"{path}: line {array.start}: {array.name} is not a plain array of numbers; {_NOT_RUN}"
        )
    return len(rows)


def _refuse_change(array: _Statement, others: list[_Statement], path: Path) -> None:
    for other in others:
        if _CONVERSION.fullmatch(other.text):
            continue
        if any(target[1] == array.name for target in re.finditer(rf"\b{_TARGET}", other.text)):
            raise InputError(
                f"{path}: line {other.start}: {array.name} is set here as well as on line "
                f"{array.start}; {_NOT_RUN}"
            )
