"""An OpenSees script as code and comments, and Tcl as commands. Its `$` and `*` are no markup."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from domecore import checks
from domecore.errors import InputError
from domeopt.readers.tables import markup
from domeopt.readers.tables.cells import Cell, Row, joined
from domeopt.readers.tables.markup import Line

READ = ("node", "fix", "mass", "element", "uniaxialMaterial")
UNSEEN = ("source", "remove", "eval", "exec")  # they may change the truss in any way
BUILDS = "|".join([*READ, *UNSEEN, "fix[XYZ]", "equalDOF", "rigid[A-Z]\\w+", "setNodeCoord"])
# Where Tcl would take one of these words for a command.
_CALL = re.compile(rf"(?:^|[{{\[])\s*({BUILDS})\s+[-\w$\[\"{{]|\b({BUILDS})\(")
_COMMAND = re.compile(r"^[ \t]*(node +[\d$]|element +\w+ +[\d$])", re.M)
# What no table holds, though its rows may be labelled `node 1` or `element 1`.
_TCL = re.compile(
    r"^[ \t]*(model +[bB]asic|uniaxialMaterial\b|set +\w+ +[-+.\d\[$]|element +\w*[tT]russ"
    r"|node( +[-+.\w]+)* +\$\{?[a-zA-Z_]\w*\}?(\s|;|$))",
    re.M,
)
PYTHON = re.compile(
    r"(?:^|\);)[ \t]*(\w+\.(node|element)\(|(node|element)\(\s*[\d'\"][^()]*,)", re.M
)
_QUOTED = r'"(?:[^"\\\n]|\\.)*"|(?<!\w)[rf]?\'(?:[^\'\\\n]|\\.)*\''
STATEMENT = re.compile(rf"(?:{_QUOTED}|[^;])+")
_DOCSTRING = re.compile(r"(\"{3}|'{3})(.*?)\1", re.S)
# Within brackets, the marks of other languages are operators.
_COMMENT = re.compile(rf"{_QUOTED}|(?P<mark>#+|(?<!\S)(?:%+|//+|!(?!=))(?![^(\[{{]*[)\]}}]))")
BLOCK = re.compile(r"\s*(for|foreach|while|if|elif|else|switch|proc|def)\b(?!\s*=)")


def is_code(text: str, path: Path) -> bool:
    if path.suffix.lower() == ".tcl":
        return True
    if "node" not in text and "element" not in text:  # much quicker, for a large table
        return False
    return bool((_COMMAND.search(text) and _TCL.search(text)) or PYTHON.search(text))


def limit_commands(text: str, path: Path) -> None:
    """Refuse too large a truss at once, since reading it takes many seconds."""
    for word, limit in (("node", checks.MAX_NODES), ("element", checks.MAX_MEMBERS)):
        if text.count(word) > limit:
            code = re.sub(r"#.*", "", _DOCSTRING.sub("", text)).replace(";", "\n")
            count = len(re.findall(rf"(?m)^[ \t]*(?:\w+\.)?{word}[ \t(]", code))
            checks.require_at_most(limit, count, f"{path}: {word}s")


def split(text: str) -> tuple[list[Line], list[Line]]:
    """The lines of code, and the comments."""
    comments: list[Line] = []

    def set_aside(docstring: re.Match[str]) -> str:
        first = text.count("\n", 0, docstring.start()) + 1
        comments.extend(Line(*x) for x in enumerate(docstring[2].split("\n"), first))
        return '""' + "\n" * docstring[2].count("\n")

    lines = []
    for number, line in enumerate(_DOCSTRING.sub(set_aside, text).split("\n"), 1):
        if mark := next((found for found in _COMMENT.finditer(line) if found["mark"]), None):
            comments.append(Line(number, line[mark.end() :]))
            line = line[: mark.start()]
        lines.append(Line(number, markup.plain_numbers(line).rstrip()))
    wording = [Line(n, markup.clean_cell(x).strip()) for n, x in sorted(comments) if x.strip()]
    return lines, wording


def cannot_follow(call: Line, block: Line | None, path: Path) -> InputError:
    """A loop or a condition may do anything, such as an analysis, but build the truss."""
    place, remedy = call, "write out each node, support, mass and element"
    if call.text in UNSEEN:
        remedy += ", and delete this line"
    elif block:
        place, remedy = (
            block,
            f"it holds the command {call.text!r} on line {call.number}, so {remedy}",
        )
    return InputError(
        f"{path}: line {place.number}: cannot follow this {place.text!r}, as a script is read and "
        f"not run; {remedy}"
    )


def not_plain(cell: Cell, path: Path) -> InputError:
    return InputError(
        f"{path}: {cell.place}: {cell.text!r:.60} is not a plain number. A script is read and not "
        "run, so write the value itself"
    )


def listed_words(text: str, line: int) -> Row:
    """Of a row such as `node 1 (0, 0)`, in a file that is not clearly a script."""
    return [Cell(x, line, j) for j, x in enumerate(re.findall(r"[^\s,;()'\"]+", text), 1)]


def tcl_commands(lines: dict[int, str], is_list: bool, path: Path) -> Iterator[Row]:
    """Those outside any block, with each `$name` that was set to one word replaced by it."""
    constants: dict[str, str] = {}
    for line, text, block in _statements(lines, path):
        if not (row := (listed_words if is_list else _words)(text, line)):
            continue
        code, first = _without_strings(text), row[0].text
        if call := _CALL.search(code):
            word = call[1] or call[2]
            is_short = word in ("node", "element") and len(row) < 4
            if block or word in UNSEEN or word != first or is_short:
                raise cannot_follow(Line(line, word), block, path)
        if first in READ and not is_list:
            _refuse_arithmetic(row, path)
        row = [cell._replace(text=constants.get(cell.text, cell.text)) for cell in row]
        if not block and first == "set" and len(row) == 3 and "[" not in row[2].text:
            constants[f"${row[1].text}"] = row[2].text
        elif block or first in ("set", "incr", "lassign", "append", "unset", "catch"):
            for name in re.findall(r"(?<![$\w])\w+", code):  # it may get a new value
                constants.pop(f"${name}", None)
        elif len(row) < 2 or not row[1].text.startswith("="):
            yield row


def _refuse_arithmetic(row: Row, path: Path) -> None:
    """Else the start of `2e11 / 3` would pass for a number. An element's options are not used."""
    for before, cell in pairwise(row[:8] if row[0].text == "element" else row):
        if re.fullmatch(r"[*/^].*|[-+]", cell.text):
            raise not_plain(joined(row[before.column - 1 :]), path)


def _words(text: str, line: int) -> Row:
    """What stands in square brackets is one word."""
    words: list[list[str]] = []
    depth = 0
    for piece in re.findall(r"(?:[^\s,'\"]|,(?=\S))+", re.sub(r"\$\{(\w+)\}", r"$\1", text)):
        if depth <= 0:
            words.append([])
        words[-1].append(piece)
        depth = max(depth, 0) + piece.count("[") - piece.count("]")
    return [Cell(" ".join(word), line, j) for j, word in enumerate(words, 1)]


def _statements(lines: dict[int, str], path: Path) -> Iterator[tuple[int, str, Line | None]]:
    """Each with its line, and the word that opens the loop, condition or procedure around it."""
    block, braces = None, 0
    for number, line in _joined(lines):
        if braces <= 0:
            block, braces = None, 0
        for text in STATEMENT.findall(line):
            if not block and (opening := BLOCK.match(text)):
                block = Line(number, opening[1])
            if block:
                code = _without_strings(text)
                braces += code.count("{") - code.count("}")
            yield number, text, block
    if block and braces > 0:
        raise InputError(
            f"{path}: line {block.number}: cannot follow this {block.text!r}, whose braces are "
            "never closed"
        )


def _without_strings(text: str) -> str:
    return re.sub(_QUOTED, '""', text)


def _joined(lines: dict[int, str]) -> list[Line]:
    """A line goes on after a backslash."""
    pieces: dict[int, list[str]] = {}
    start = 0
    for number, text in lines.items():
        start = start or number
        pieces.setdefault(start, []).append(text.removesuffix("\\"))
        if not text.endswith("\\"):
            start = 0
    return [Line(number, " ".join(texts)) for number, texts in pieces.items()]
