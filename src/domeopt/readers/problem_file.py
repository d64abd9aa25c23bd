"""Read and check a problem file. The format is described in docs/file-formats.md."""

import re
import tomllib
from copy import deepcopy
from pathlib import Path
from typing import Any

from domecore import checks
from domecore.errors import InputError, unknown, whole
from domeopt.readers import disk
from domeopt.readers.definition import Definition, warn_if_start_is_excluded
from domeopt.readers.geometry_tables import read_members, read_nodes
from domeopt.readers.members import define_members, member_row
from domeopt.readers.nodes import Numbering, define_nodes, node_row
from domeopt.readers.rows import MemberRow, NodeRow

_REQUIRED = ("nodes", "members", "limits")
# These are needed unless the tables or the groups say it all.
_USUAL = ("youngs_modulus", "density", "area_bounds", "supports")
_OPTIONAL = ("name", "sectors", "mass_matrix", "added_mass", "groups", "shape")
KEYS = _REQUIRED + _USUAL + _OPTIONAL


def locate(problem: str | Path) -> Path:
    """The file of a shipped problem's name, or else the path itself."""
    shipped = {path.stem: path for path in sorted((disk.DATA / "problems").glob("[!.]*.toml"))}
    if isinstance(problem, str) and problem in shipped:
        return shipped[problem]
    if not isinstance(problem, str | Path):
        raise InputError(f"a problem is a name or a path, not {problem!r}")
    path = Path(problem)
    if not path.exists() and not path.suffix:
        raise InputError(f"{unknown('problem', str(problem), shipped)}, and no file of that name")
    return path


def read_problem(path: Path) -> Definition:
    text = disk.decode(disk.read_bytes(path), path)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        # Quoted, the line shows what an editor hides, such as a pasted no-break space.
        line = re.search(r"at line (\d+)", str(error))
        quoted = ": " + repr(text.split("\n")[int(line[1]) - 1][:60]) if line else ""
        raise InputError(f"{path}: not valid TOML: {error}{quoted}") from None
    return define({"name": path.stem, **table}, str(path))


def define(table: dict[str, Any], source: str) -> Definition:
    """Check the keys of a problem file, and spell out its shorthands."""
    checks.require_known(table, KEYS, source)
    for key in _REQUIRED:
        if key not in table:
            raise InputError(f"{source}: the key {key!r} is missing")
    mass_matrix = checks.mass_matrix(table.get("mass_matrix", "consistent"), source)
    sectors = whole(f"{source}: sectors", table.get("sectors", 1), 1, checks.MAX_SECTORS)

    readings: list[str] = []
    node_rows = rows(table, "nodes", source, readings)
    checks.require_at_most(checks.MAX_NODES, len(node_rows) * sectors, f"{source}: nodes")
    member_rows = rows(table, "members", source, readings)
    checks.require_at_most(checks.MAX_MEMBERS, len(member_rows) * sectors, f"{source}: members")

    nodes = define_nodes(node_rows, table.get("supports", []), table.get("added_mass", 0), source)
    numbering = Numbering([node.label for node in nodes], sectors)
    members, groups = define_members(member_rows, numbering, table, source)
    limits = checks.limits(table["limits"], f"{source}: limits")
    in_sector, axes = Numbering(numbering.labels).index, "xyz"[: len(nodes[0].point)]
    shapes = checks.shapes(table.get("shape", {}), in_sector, axes, source)
    name = " ".join(str(table.get("name", "truss")).split())
    given = deepcopy({key: x for key, x in table.items() if key not in ("nodes", "members")})
    definition = Definition(
        name,
        source,
        sectors,
        mass_matrix,
        nodes,
        members,
        groups,
        limits,
        shapes,
        readings=readings,
        given=given | {"nodes": node_rows, "members": member_rows},
    )
    warn_if_start_is_excluded(definition)
    return definition


def rows(table: dict[str, Any], key: str, source: str, readings: list[str]) -> list[Any]:
    """The nodes or the members, from the problem file itself or from the table that it names."""
    value, place = table[key], f"{source}: {key}"
    if isinstance(value, str):
        reader = read_nodes if key == "nodes" else read_members
        found, reading = reader(*_file_and_arrays(Path(source).parent, value))
        readings.append(reading)
        return found
    if key == "nodes" and isinstance(value, dict) and value:
        return [node_row(x, f"{place}, node {label}", label) for label, x in value.items()]
    if not isinstance(value, list) or not value:
        raise InputError(f"{place}: expected a list or a file name, not {value!r:.60}")
    if isinstance(value[0], NodeRow | MemberRow):  # kept by `redefine`
        return value
    row = node_row if key == "nodes" else member_row
    return [row(entry, f"{place}, entry {i}") for i, entry in enumerate(value, 1)]


def _file_and_arrays(folder: Path, value: str) -> tuple[Path, list[str]]:
    """`model.m:Node` is one array of a script, and `model.m:x,y` is two columns."""
    named = re.fullmatch(r"(.+\.\w+): *([A-Za-z_][\w., ]*)", value)
    if not named or (folder / value).is_file():
        return folder / value, []
    return folder / named[1], named[2].replace(",", " ").split()
