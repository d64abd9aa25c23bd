"""Read and check a problem file. The format is described in docs/file-formats.md."""

import math
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from domeopt.files import disk
from domeopt.files.definition import Definition
from domeopt.files.errors import InputError, unknown, whole
from domeopt.files.geometry_tables import Entries, read_members, read_nodes

MAX_SECTORS, MAX_NODES, MAX_MEMBERS, MAX_MODE = 1000, 50_000, 100_000, 200
MASS_MATRICES = ("consistent", "lumped")
_NUMBERS = (int, float, np.integer, np.floating)
_REQUIRED = ("youngs_modulus", "density", "area_bounds", "nodes", "members", "supports", "limits")
_OPTIONAL = ("name", "sectors", "mass_matrix", "added_mass")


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
    for key in table:
        if key not in _REQUIRED + _OPTIONAL:
            raise InputError(f"{source}: {unknown('key', key, _REQUIRED + _OPTIONAL)}")
    for key in _REQUIRED:
        if key not in table:
            raise InputError(f"{source}: the key {key!r} is missing")
    mass_matrix = str(table.get("mass_matrix", "consistent")).lower()
    if mass_matrix not in MASS_MATRICES:
        raise InputError(f"{source}: {unknown('mass_matrix', mass_matrix, MASS_MATRICES)}")
    sectors = whole(f"{source}: sectors", table.get("sectors", 1), 1, MAX_SECTORS)
    nodes = _nodes(_entries(table, "nodes", source, sectors, MAX_NODES))
    entries = _entries(table, "members", source, sectors, MAX_MEMBERS)
    members, labels = _members(entries, len(nodes) * sectors)
    supports = _supports(table["supports"], nodes, f"{source}: supports")
    content = {
        "sectors": sectors,
        "mass_matrix": mass_matrix,
        "youngs_modulus": _positive(table["youngs_modulus"], f"{source}: youngs_modulus"),
        "density": _positive(table["density"], f"{source}: density"),
        "area_bounds": _bounds(table["area_bounds"], f"{source}: area_bounds"),
        "nodes": nodes,
        "members": members,
        "supports": supports,
        "added_mass": _masses(table.get("added_mass", 0), nodes, supports, f"{source}: added_mass"),
        "limits": _limits(table["limits"], f"{source}: limits"),
    }
    name = " ".join(str(table.get("name", "truss")).split())
    return Definition(name, source, content, labels, [place for place, _ in entries])


def _number(value: Any, place: str) -> float:
    if isinstance(value, bool) or not isinstance(value, _NUMBERS) or not -1e30 < value < 1e30:
        raise InputError(f"{place}: {value!r} is not a finite number")
    return float(value) + 0.0  # so that -0.0 and 0.0 give one digest


def _positive(value: Any, place: str) -> float:
    if _number(value, place) < 1e-30:
        raise InputError(f"{place}: must be positive, not {value!r}")
    return float(value)


def _list(value: Any, lengths: tuple[int, ...], place: str, form: str) -> list[Any]:
    if not isinstance(value, list | tuple) or len(value) not in lengths:
        raise InputError(f"{place}: expected {form}, not {value!r:.60}")
    return list(value)


def _bounds(value: Any, place: str) -> list[float]:
    low, high = (_positive(x, place) for x in _list(value, (2,), place, "[lower, upper] in cm2"))
    if low >= high:
        raise InputError(f"{place}: reversed bounds: the lower, {low:g}, must be below {high:g}")
    return [low, high]


def _entries(table: dict[str, Any], key: str, source: str, sectors: int, most: int) -> Entries:
    value = table[key]
    if isinstance(value, str):
        reader = read_nodes if key == "nodes" else read_members
        entries = reader(Path(source).parent / value)
    elif isinstance(value, list) and value:
        entries = [(f"{source}: {key}, entry {i}", entry) for i, entry in enumerate(value, 1)]
    else:
        raise InputError(f"{source}: {key}: expected a list or a file name, not {value!r:.60}")
    if len(entries) * sectors > most:
        raise InputError(
            f"{source}: {key}: {len(entries) * sectors:,} in all, past the limit of {most:,}"
        )
    return entries


def _nodes(entries: Entries) -> list[list[float]]:
    nodes: list[list[float]] = []
    for place, entry in entries:
        point = [_number(x, place) for x in _list(entry, (2, 3), place, "[x, y] or [x, y, z]")]
        if nodes and len(point) != len(nodes[0]):
            raise InputError(f"{place}: {len(point)} coordinates, but node 1 has {len(nodes[0])}")
        nodes.append(point)
    return nodes


def _node(value: Any, count: int, place: str) -> int:
    if isinstance(value, str) and value.isascii() and value.isdigit():
        value = int(value[:18])
    if type(value) is not int or not 1 <= value <= count:
        raise InputError(f"{place}: there is no node {value!r}; nodes run from 1 to {count}")
    return value


def _members(entries: Entries, nodes: int) -> tuple[list[list[int]], list[str]]:
    """Variables are the numbered groups, ascending, then the rest in the order of the file."""
    ends, keys = [], []
    for i, (place, entry) in enumerate(entries, 1):
        a, b, *group = _list(entry, (2, 3), place, "[node, node] or [node, node, group]")
        ends.append([_node(a, nodes, place), _node(b, nodes, place)])
        if group and type(group[0]) not in (int, str):
            raise InputError(f"{place}: a group is a whole number or a name, not {group[0]!r}")
        keys.append(group[0] if group else (i, a, b))
    spelling = {str(key).casefold(): key for key in reversed(keys)}
    keys = [spelling[str(key).casefold()] for key in keys]
    groups = sorted(dict.fromkeys(keys), key=lambda key: key if type(key) is int else math.inf)
    variable = {key: i for i, key in enumerate(groups, 1)}
    labels = [
        f"{i} ({key[1]}-{key[2]})" if isinstance(key, tuple) else str(key)
        for key, i in variable.items()
    ]
    return [[*pair, variable[key]] for pair, key in zip(ends, keys, strict=True)], labels


def _supports(value: Any, nodes: list[list[float]], place: str) -> dict[str, str]:
    axes = "xyz"[: len(nodes[0])]
    if not isinstance(value, list | dict):
        raise InputError(f'{place}: expected a list of nodes or {{ node = "xy" }}, not {value!r}')
    if not value:
        raise InputError(f"{place}: no supports are given, so the truss floats free")
    held: dict[int, set[str]] = {}
    for node, directions in (
        value.items() if isinstance(value, dict) else [(n, axes) for n in value]
    ):
        if not isinstance(directions, str) or not directions or set(directions.lower()) - set(axes):
            raise InputError(f"{place}: node {node}: {directions!r} is not a choice of {axes!r}")
        held.setdefault(_node(node, len(nodes), place), set()).update(directions.lower())
    return {str(node): "".join(sorted(held[node])) for node in sorted(held)}


def _masses(
    value: Any, nodes: list[list[float]], supports: dict[str, str], place: str
) -> dict[str, float]:
    if not isinstance(value, dict):
        free = [
            i for i in range(1, len(nodes) + 1) if len(supports.get(str(i), "")) < len(nodes[0])
        ]
        value = dict.fromkeys(free, _number(value, place))
    masses: dict[int, float] = {}
    for key, mass in value.items():
        node = _node(key, len(nodes), place)
        if _number(mass, f"{place}: node {node}") < 0:
            raise InputError(f"{place}: node {node}: a mass cannot be negative ({mass})")
        masses[node] = masses.get(node, 0.0) + mass
    return {str(node): masses[node] for node in sorted(masses) if masses[node]}


def _limits(value: Any, source: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not value or not all(isinstance(x, dict) for x in value):
        raise InputError(f"{source}: expected a list such as [{{ mode = 1, min = 5 }}]")
    limits: dict[int, dict[str, Any]] = {}
    for i, entry in enumerate(value, 1):
        place = f"{source}, entry {i}"
        for key in entry.keys() - {"mode", "min", "max"}:
            raise InputError(f"{place}: {unknown('key', key, ['mode', 'min', 'max'])}")
        if "mode" not in entry or len(entry) < 2:
            raise InputError(f"{place}: a limit needs a mode, and a min, a max or both")
        mode = whole(f"{place}: mode", entry["mode"], 1, MAX_MODE)
        limit = limits.setdefault(mode, {"mode": mode})
        for side in sorted(entry.keys() - {"mode"}):
            if side in limit:
                raise InputError(f"{place}: mode {mode} already has a {side}")
            limit[side] = _positive(entry[side], f"{place}: {side}")
    ordered = [limits[mode] for mode in sorted(limits)]
    for i, low in enumerate(ordered):
        for high in ordered[i:]:
            if low.get("min", 0) >= high.get("max", math.inf):
                cause = "reversed limits" if low["min"] > high["max"] else "no room between limits"
                raise InputError(
                    f"{source}: {cause}: min {low['min']:g} on mode {low['mode']} must be below "
                    f"max {high['max']:g} on mode {high['mode']} "
                    "(give an equality as a narrow band)"
                )
    return ordered
