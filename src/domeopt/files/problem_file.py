"""Read and check a problem file. The format is described in docs/file-formats.md."""

import re
import tomllib
from copy import deepcopy
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

from domeopt.files import disk, values
from domeopt.files.definition import Definition, Limit
from domeopt.files.errors import InputError, unknown, whole
from domeopt.files.geometry_tables import read_members, read_nodes
from domeopt.files.members import define_members, member_row
from domeopt.files.nodes import Numbering, define_nodes, node_row
from domeopt.files.rows import MemberRow, NodeRow

MAX_SECTORS, MAX_NODES, MAX_MEMBERS, MAX_MODE = 1000, 50_000, 100_000, 200
MASS_MATRICES = ("consistent", "lumped")
_REQUIRED = ("nodes", "members", "limits")
# These are needed unless the tables or the groups say it all.
_USUAL = ("youngs_modulus", "density", "area_bounds", "supports")
_OPTIONAL = ("name", "sectors", "mass_matrix", "added_mass", "groups")


def locate(problem: str | Path) -> Path:
    """The file of a shipped problem's name, or else the path itself."""
    shipped = {path.stem: path for path in sorted((disk.DATA / "problems").glob("*.toml"))}
    if isinstance(problem, str) and problem in shipped:
        return shipped[problem]
    if not isinstance(problem, str | Path):
        raise InputError(f"a problem is a name or a path, not {problem!r}")
    path = Path(problem)
    if not path.exists() and not path.suffix:
        raise InputError(f"{unknown('problem', str(problem), shipped)}, and no file of that name")
    return path


def read_problem(path: Path) -> Definition:
    try:
        table = tomllib.loads(disk.decode(disk.read_bytes(path), path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    return define({"name": path.stem, **table}, str(path))


def define(table: dict[str, Any], source: str) -> Definition:
    """Check the keys of a problem file, and spell out its shorthands."""
    values.require_known(table, _REQUIRED + _USUAL + _OPTIONAL, source)
    for key in _REQUIRED:
        if key not in table:
            raise InputError(f"{source}: the key {key!r} is missing")
    mass_matrix = str(table.get("mass_matrix", "consistent")).lower()
    if mass_matrix not in MASS_MATRICES:
        raise InputError(f"{source}: {unknown('mass_matrix', mass_matrix, MASS_MATRICES)}")
    sectors = whole(f"{source}: sectors", table.get("sectors", 1), 1, MAX_SECTORS)

    readings: list[str] = []
    node_rows = _rows(table, "nodes", source, readings)
    _require_at_most(MAX_NODES, len(node_rows) * sectors, f"{source}: nodes")
    member_rows = _rows(table, "members", source, readings)
    _require_at_most(MAX_MEMBERS, len(member_rows) * sectors, f"{source}: members")

    nodes = define_nodes(node_rows, table.get("supports", []), table.get("added_mass", 0), source)
    numbering = Numbering([node.label for node in nodes], sectors)
    members, groups = define_members(member_rows, numbering, table, source)
    limits = _limits(table["limits"], f"{source}: limits")
    name = " ".join(str(table.get("name", "truss")).split())
    # Supports and masses move to their keys, so that replacing a key replaces all of them.
    given = deepcopy({key: table[key] for key in table.keys() - {"nodes", "members"}}) | {
        "nodes": [row._replace(mass=None, held=None) for row in node_rows],
        "members": member_rows,
        "supports": {node.label: node.held for node in nodes if node.held},
        "added_mass": {node.label: node.mass for node in nodes if node.mass},
    }
    return Definition(
        name, source, sectors, mass_matrix, nodes, members, groups, limits, readings, given
    )


def redefine(old: Definition, keys: dict[str, Any]) -> Definition:
    """The same problem with some keys of its file changed."""
    new = define(old.given | keys, old.source)
    same_tables = keys.keys().isdisjoint({"nodes", "members"})
    return replace(new, readings=old.readings) if same_tables else new


def _rows(table: dict[str, Any], key: str, source: str, readings: list[str]) -> list[Any]:
    """The nodes or the members, from the problem file itself or from the table that it names."""
    value, place = table[key], f"{source}: {key}"
    if isinstance(value, str):
        reader = read_nodes if key == "nodes" else read_members
        rows, reading = reader(*_file_and_arrays(Path(source).parent, value))
        readings.append(reading)
        return rows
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


def _require_at_most(most: int, count: int, place: str) -> None:
    if count > most:
        raise InputError(f"{place}: {count:,} in all, past the limit of {most:,}")


def _limits(value: Any, source: str) -> list[Limit]:
    if not isinstance(value, list) or not value or not all(isinstance(x, dict) for x in value):
        raise InputError(f"{source}: expected a list such as [{{ mode = 1, min = 5 }}]")
    limits: list[Limit] = []
    for i, entry in enumerate(value, 1):
        place = f"{source}, entry {i}"
        values.require_known(entry, ("mode", "min", "max"), place)
        if "mode" not in entry or len(entry) < 2:
            raise InputError(f"{place}: a limit needs a mode, and a min, a max or both")
        mode = whole(f"{place}: mode", entry["mode"], 1, MAX_MODE)
        for side in sorted(entry.keys() - {"mode"}):
            limit = Limit(mode, values.positive(entry[side], f"{place}: {side}"), side == "min")
            if any((old.mode, old.is_minimum) == (mode, limit.is_minimum) for old in limits):
                raise InputError(f"{place}: mode {mode} already has a {side}")
            limits.append(limit)
    limits.sort(key=lambda limit: (limit.mode, not limit.is_minimum))
    for low, high in combinations(limits, 2):
        if low.is_minimum and not high.is_minimum and low.hertz >= high.hertz:
            cause = "reversed limits" if low.hertz > high.hertz else "no room between limits"
            raise InputError(
                f"{source}: {cause}: min {low.hertz:g} on mode {low.mode} must be below "
                f"max {high.hertz:g} on mode {high.mode} (give an equality as a narrow band)"
            )
    return limits
