"""A problem from arrays, of which `replace` has given some arguments in the forms of a file.

The arguments are kept, each in its own form, and written out as a file anew after every change.
So the form of one argument never changes the meaning of another.
"""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from domecore import checks
from domecore.bounds import require_pairs
from domecore.errors import InputError, whole
from domeopt.readers import problem_file
from domeopt.readers.definition import Definition
from domeopt.readers.rows import MemberRow, NodeRow

# `groups` as an array says which members share an area. As a dict it is kept under this key.
SETTINGS = "group_settings"
# Whether `members` too was given since. Pairs without groups then get the labels of a file.
NEW_MEMBERS = "new_members"
Keys = dict[str, Any]


def is_mixed(old: Definition, changes: Keys) -> bool:
    arrays = [changes.get(key) for key in ("nodes", "members", "supports", "added_mass", "groups")]
    return (
        SETTINGS in old.arguments
        or any(isinstance(value, dict | str) for value in arrays)
        or _has_triples(changes.get("members"))
    )


def define(old: Definition, kept: Keys, changes: Keys) -> Definition:
    """``kept`` holds the arguments of ``old`` that the ``changes`` start from."""
    require_pairs(changes.get("area_bounds"), f"{old.source}: area_bounds")
    kept, changes = _plain(kept), _plain(changes)
    if isinstance(changes.get("groups"), dict):
        changes[SETTINGS] = changes.pop("groups")
    kept |= _by_node(kept, old.nodes, old.source)
    keys = {SETTINGS: {}} | kept | changes
    source = " ".join(str(keys["name"]).split())

    readings: list[str] = []
    if isinstance(keys["nodes"], list) and not any(isinstance(x, NodeRow) for x in keys["nodes"]):
        keys["nodes"] = dict(enumerate(keys["nodes"]))
    keys["nodes"] = problem_file.rows(keys, "nodes", source, readings)
    keys |= _by_node(changes, keys["nodes"], source)
    keys["members"] = _member_rows(keys, source, readings)

    if changes.get("groups") is not None:
        keys["groups"] = _group_numbers(changes["groups"], len(keys["members"]), source)
    if _names_groups(changes.get("members"), keys["members"]):
        keys |= _groups_of_rows(keys, changes, old)
    elif "groups" not in changes:
        keys["groups"] = groups_if_they_fit(keys["groups"], len(keys["members"]), source)
    definition = problem_file.define(_as_file(keys, source), source)
    keys[NEW_MEMBERS] = "members" in changes or kept.get(NEW_MEMBERS, False)
    if is_labelled_by_ends(keys):
        labels = (f"{i} ({x.ends[0]}-{x.ends[1]})" for i, x in enumerate(keys["members"], 1))
        groups = [x._replace(label=y) for x, y in zip(definition.groups, labels, strict=True)]
        definition = replace(definition, groups=groups)
    return replace(definition, given={}, arguments=keys, readings=readings)


def is_labelled_by_ends(keys: Keys) -> bool:
    """Once an argument speaks of groups by their numbers, those are the labels."""
    if not keys.get(NEW_MEMBERS) or keys["members"][0].group is None:
        return False
    return keys["groups"] is None and not keys[SETTINGS] and not _is_by_group(keys["area_bounds"])


def groups_if_they_fit(groups: list[Any] | None, members: int, source: str) -> list[Any] | None:
    """The groups of the earlier members, unless the number of members has changed."""
    if groups is None or len(groups) == members:
        return groups
    warnings.warn(
        f"{source}: there are now {members} members, but groups has {len(groups)} entries, so each "
        "member gets an area of its own. To share areas, also give groups",
        stacklevel=1,
    )
    return None


def _plain(value: Any) -> Any:
    """A copy made of lists, dicts and Python's numbers, as a file gives them."""
    if isinstance(value, dict):
        return {_plain(key): _plain(x) for key, x in value.items()}
    if isinstance(value, NodeRow | MemberRow):
        return value
    if hasattr(value, "__array__"):
        return _plain(checks.plain(value)) if np.ndim(value) else np.asarray(value).item()
    return list(map(_plain, value)) if isinstance(value, list | tuple | range) else value


def _node(value: Any) -> Any:
    """A float will do if it is whole, as from ``np.loadtxt``."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _by_node(keys: Keys, nodes: list[Any], source: str) -> Keys:
    """The supports and masses among ``keys`` that are arrays, by the numbers of the ``nodes``."""
    found: Keys = {}
    supports, masses = keys.get("supports"), keys.get("added_mass")
    count, axes = len(nodes), "xyz"[: len(nodes[0].point)]
    if isinstance(supports, list):
        flags = np.array(supports, dtype=object)
        if not checks.are_flags(flags.flat) or flags.shape not in ((count,), (count, len(axes))):
            found["supports"] = list(map(_node, supports))
        else:
            held = np.broadcast_to(flags.reshape(count, -1), (count, len(axes)))
            letters = [
                "".join(x for x, flag in zip(axes, row, strict=True) if flag) for row in held
            ]
            found["supports"] = _numbered(letters, nodes, f"{source}: supports")
    if isinstance(masses, list):
        place = f"{source}: added_mass"
        checks.listed(masses, (count,), place, f"one value for all, or {count} values")
        found["added_mass"] = _numbered([checks.mass(x, place) for x in masses], nodes, place)
    return found


def _numbered(values: list[Any], nodes: list[Any], place: str) -> dict[int, Any]:
    if {node.label for node in nodes} != set(range(len(nodes))):
        raise InputError(f"{place}: the nodes have numbers of their own, so give {{node: value}}")
    return {node: value for node, value in enumerate(values) if value}


def _has_triples(members: Any) -> bool:
    return isinstance(members, list) and any(
        isinstance(row, list | tuple) and len(row) == 3 for row in members
    )


def _member_rows(keys: Keys, source: str, readings: list[str]) -> list[MemberRow]:
    members = keys["members"]
    rows = problem_file.rows(keys, "members", source, readings)
    if isinstance(members, str) or isinstance(members[0], MemberRow) or _has_triples(members):
        return rows
    # As in `from_arrays`, members count from 0, and each is at first a group of its own.
    return [
        MemberRow(f"{source}: members[{i}]", i, (_node(a), _node(b)), i)
        for i, (a, b) in enumerate(members)
    ]


def _names_groups(members: Any, rows: list[MemberRow]) -> bool:
    is_grouped_table = isinstance(members, str) and any(row.group is not None for row in rows)
    return is_grouped_table or _has_triples(members)


def _group_numbers(groups: Any, members: int, source: str) -> list[int]:
    checks.listed(
        groups, (members,), f"{source}: groups", f"a number for each of {members} members"
    )
    return [whole(f"{source}: groups[{i}]", group, 0) for i, group in enumerate(groups)]


def _groups_of_rows(keys: Keys, changes: Keys, old: Definition) -> Keys:
    """Members that name their groups set `groups` too. A group that remains keeps its bounds."""
    if changes.get("groups") is not None:
        raise InputError(f"{old.source}: groups: the members name their groups already")
    groups, bounds = [row.group for row in keys["members"]], keys["area_bounds"]
    names = _names(groups)
    if "area_bounds" not in changes and _is_by_group(bounds) and len(bounds) != len(names):
        own = {group.label.casefold(): list(group.bounds) for group in old.groups}
        bounds = [own.get(name, _widest(bounds)) for name in names]
    return {"groups": groups, "area_bounds": bounds}


def _as_file(keys: Keys, source: str) -> Keys:
    table = {key: keys[key] for key in problem_file.KEYS}
    table |= {"groups": keys[SETTINGS], "shape": {} if keys["shape"] is None else keys["shape"]}
    if keys["groups"] is not None:
        grouped = zip(keys["members"], keys["groups"], strict=True)
        table["members"] = [row._replace(group=group) for row, group in grouped]
    if not _is_by_group(bounds := keys["area_bounds"]):
        return table

    place, names = f"{source}: area_bounds", _names([row.group for row in table["members"]])
    checks.listed(bounds, (len(names),), place, f"one pair for all, or {len(names)} pairs")
    settings = {str(name).casefold(): given for name, given in keys[SETTINGS].items()}
    for name, pair in zip(names, bounds, strict=True):
        checks.listed(pair, (2,), place, "[lower, upper] in cm2")
        low, high = (checks.positive(area, place) for area in pair)
        given = settings.get(name, {})
        if isinstance(given, dict) and given.keys().isdisjoint({"area", "area_bounds"}):
            settings[name] = given | ({"area": low} if low == high else {"area_bounds": pair})
    return table | {"groups": settings, "area_bounds": _widest(bounds)}


def _names(groups: list[Any]) -> list[str]:
    """In the order of a list of bounds: the numbers ascending, and then the names."""
    ordered = sorted(groups, key=lambda group: group if isinstance(group, int) else math.inf)
    return list(dict.fromkeys(str(group).casefold() for group in ordered if group is not None))


def _is_by_group(bounds: Any) -> bool:
    return np.array(bounds, dtype=object).ndim == 2


def _widest(bounds: list[list[float]]) -> list[float]:
    """The bounds of a member that has none of its own."""
    lows, highs = zip(*([pair for pair in bounds if pair[0] != pair[1]] or bounds), strict=True)
    return [min(lows), max(highs)]
