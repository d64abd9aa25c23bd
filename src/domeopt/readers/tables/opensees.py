"""The nodes and truss elements of an OpenSees script, in Tcl or Python. It is read, never run."""

import re

from domecore.errors import InputError
from domeopt.readers import numerals
from domeopt.readers.tables import cells, python_script, script_text
from domeopt.readers.tables.cells import Cell, Row
from domeopt.readers.tables.geometry_headings import Kind
from domeopt.readers.tables.geometry_layout import Table
from domeopt.readers.tables.sheet import Sheet

_TRUSSES = ("truss", "corottruss")  # in small letters; both take an area and a material
_VARIABLE = re.compile(r"\$?[^\W\d][\w.]*(\(\w+\)|\[[\w'\"]+\])?")
# Such as `set kN 1.0`, which makes that unit the script's own.
_BASE_UNIT = re.compile(r"\s*(?:set +)?([A-Za-z]{2,})[ =]+1\.?0*\s*")
# Commands that say nothing of the truss, or that the other table reads.
_HARMLESS = re.compile(
    r"node|fix|mass|element|uniaxialMaterial|model|wipe\w*|set|puts|print|import|from|recorder|"
    r"system|numberer|constraints|integrator|algorithm|analy[sz]\w+|test|eigen|load|pattern|"
    r"timeSeries"
)


def is_script(sheet: Sheet, kind: Kind) -> bool:
    """Rather than a table with a header, whose rows happen to be labelled `node 1`."""
    if not sheet.rows:
        return True
    if not any("node" in line or "element" in line for line in sheet.lines.values()):
        return False
    rows = (script_text.listed_words(x.text, x.line) for x in _statements(sheet))
    commands = [row for row in rows if row]
    if any(map(kind.is_header, [*commands[:50], [row[0] for row in commands[:12]]])):
        return False
    return any(row[0].text in ("node", "element") and cells.has_value(row[3:]) for row in commands)


def node_table(sheet: Sheet) -> Table:
    """The commands `node`, `fix` and `mass`, as one table."""
    commands = _checked(sheet, "node")
    points: list[Row] = []
    extras: dict[tuple[str, int | None], Row] = {}
    for word, *row in commands:
        if word.text == "node":
            cut = next((j for j, cell in enumerate(row) if cell.text == "-mass"), len(row))
            points.append(row[:cut])
            if row[cut:]:
                extras["mass", row[0].whole] = row[cut + 1 :]
    labels = {point[0].whole for point in points}
    for word, *row in commands:
        if word.text in ("fix", "mass"):
            if len(row) < 2 or row[0].whole not in labels or (word.text, row[0].whole) in extras:
                raise InputError(
                    f"{sheet.path}: {word.place}: {word.text} of an unknown node, or given twice"
                )
            extras[word.text, row[0].whole] = row[1:]

    axes = "xyz"[: max(len(points[0]) - 1, 2)]
    rows = []
    for point in points:
        if len(point) != len(axes) + 1:
            raise InputError(
                f"{sheet.path}: line {point[0].line}: expected node, number, {', '.join(axes)}"
            )
        # Further entries are for rotations, which a truss does not have.
        flags, masses = (
            extras.get((key, point[0].whole), [])[: len(axes)] for key in ("fix", "mass")
        )
        _require_plain(point + masses + flags, sheet)
        if len(set(cells.numbers(masses, sheet.path))) > 1:
            raise InputError(
                f"{sheet.path}: line {masses[0].line}: a mass must be the same along every axis"
            )
        blank = Cell("", point[0].line, 0)
        rows.append([*point, *(masses[:1] or [blank]), cells.joined(flags) if flags else blank])
    return _table(["node", *axes, "mass", "fix"], rows, sheet)


def member_table(sheet: Sheet) -> Table:
    """The commands `element truss`, with the moduli of `uniaxialMaterial Elastic`."""
    commands = _checked(sheet, "element")
    materials: dict[int | str, list[Row]] = {}
    for word, *row in commands:
        if word.text == "uniaxialMaterial" and len(row) > 2:
            materials.setdefault(_tag(row[1]), []).append(row)
    rows, unused, unknown = [], [], []
    for word, *row in commands:
        if word.text == "element":
            given = row if row[0].is_value else _truss_arguments(row, sheet)
            if len(given) < 3:
                raise InputError(f"{sheet.path}: line {word.line}: expected a number and two nodes")
            _require_plain(given[:3] + given[4:5], sheet)
            modulus = _modulus(materials.get(_tag(given[4]), []), sheet) if given[4:] else None
            unused += given[3:4] + given[5:]
            unknown += [] if modulus else given[4:5]
            rows.append([*given[:3], modulus or Cell("", word.line, 0)])
    if unused:
        cells.warn(
            sheet.path,
            f"{cells.span('line', (cell.line for cell in unused))}: the elements' areas and "
            f"options are not used, first {unused[0].text!r}",
        )
    if unknown:
        cells.warn(
            sheet.path,
            f"{unknown[0].place}: material {unknown[0].text} is not Elastic with a plain number "
            "for its modulus, so its elements get the youngs_modulus of the problem file",
        )
    return _table(["element", "from", "to", "E"], rows, sheet)


def _truss_arguments(row: Row, sheet: Sheet) -> Row:
    kind, *given = row
    if kind.text.lower() not in _TRUSSES:
        cause = f"{kind.text!r} is not a truss element that domeopt understands"
    elif len(given) == 4 or (len(given) > 4 and re.match(r"-[a-zA-Z]", given[4].text)):
        cause = f"this {kind.text!r} has a section, or lacks its material"
    else:
        return given
    raise InputError(
        f"{sheet.path}: {kind.place}: {cause}; use Truss or corotTruss, with a number, two nodes, "
        "an area and a material"
    )


def _tag(cell: Cell) -> int | str:
    return cell.text if cell.whole is None else cell.whole


def _modulus(definitions: list[Row], sheet: Sheet) -> Cell | None:
    """None for another kind of material, or for a variable whose value is not known."""
    if len({(row[0].text, row[2].text) for row in definitions}) > 1:
        tag = definitions[-1][1]
        raise InputError(f"{sheet.path}: {tag.place}: material {tag.text} is given twice")
    if not definitions or definitions[0][0].text != "Elastic":
        return None
    modulus = definitions[0][2]
    _require_plain([modulus], sheet)
    return modulus if modulus.is_value else None


def _require_plain(given: Row, sheet: Sheet) -> None:
    """A variable may pass: where its value is needed, a later step names it."""
    for cell in given:
        is_number = numerals.parse(cell.text) is not None and "," not in cell.text
        if not is_number and not _VARIABLE.fullmatch(cell.text):
            raise script_text.not_plain(cell, sheet.path)


def _statements(sheet: Sheet) -> list[Cell]:
    cut = script_text.STATEMENT.findall
    return [Cell(text, number, 1) for number, line in sheet.lines.items() for text in cut(line)]


def _checked(sheet: Sheet, wanted: str) -> list[Row]:
    cleaned = "\n".join(sheet.lines.values())
    if sheet.script and script_text.PYTHON.search(cleaned):
        commands = python_script.commands(sheet.script, cleaned, sheet.path)
    else:
        commands = list(script_text.tcl_commands(sheet.lines, not sheet.script, sheet.path))
    if not any(row[0].text == wanted for row in commands):
        raise InputError(f"{sheet.path}: a script without any {wanted!r} command")
    others = [row for row in commands if not _HARMLESS.fullmatch(row[0].text)]
    strays = [
        row for row in others if cells.has_value(row) and not cells.is_title(row, spaced=True)
    ]
    cells.warn_of_rows(strays, sheet.path)
    return commands


def _table(headings: list[str], rows: list[Row], sheet: Sheet) -> Table:
    header = [Cell(text, rows[0][0].line, j) for j, text in enumerate(headings, 1)]
    return Table(header, [], rows, sheet.comments + _wording(sheet), is_script=True)


def _wording(sheet: Sheet) -> list[Cell]:
    """What may state a unit outside the comments: a title, a message, or a unit set to 1."""
    found = []
    for statement in _statements(sheet):
        base = _BASE_UNIT.fullmatch(statement.text)
        first = script_text.listed_words(statement.text, statement.line)[:1] if sheet.rows else []
        is_title = first and first[0].text not in script_text.READ
        if base:
            found.append(Cell(f"units ({base[1]})", statement.line, 1))
        elif is_title or re.search(r"(?i)\bunits\b", statement.text):
            found.append(statement)
    return found
