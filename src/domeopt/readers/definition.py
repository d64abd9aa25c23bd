"""A definition with what its file adds, and the form in which it is stored and identified."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from domecore import definition
from domecore.definition import Limit, Shape


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Definition(definition.Definition):
    readings: list[str] = field(default_factory=list)  # how each node or member table was read
    # The keys as the user gave them, with the tables read in: what `Problem.replace` starts from.
    given: dict[str, Any] = field(default_factory=dict)
    # The values in m that `Problem.at_shape` gave to the shape variables, by their labels.
    fixed_shape: dict[str, float] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        """Identifies the problem, whatever its names and labels, and wherever it is kept."""
        return hashlib.sha256(json.dumps(self.content, sort_keys=True).encode()).hexdigest()

    @cached_property
    def content(self) -> dict[str, Any]:
        """The form that runs and certificates store: a problem file without names or labels.

        Equal problems look equal in it. A change to it would change the digests of stored files.
        """
        lows, highs = zip(*(group.bounds for group in self.variables), strict=True)
        widest = min(lows), max(highs)
        numbered = list(enumerate(self.nodes, 1))
        content = {
            "sectors": self.sectors,
            "mass_matrix": self.mass_matrix,
            "youngs_modulus": _one_or_each([member.youngs_modulus for member in self.members]),
            "density": _one_or_each([member.density for member in self.members]),
            "area_bounds": list(widest),
            "nodes": [list(node.point) for node in self.nodes],
            "members": [[m.ends[0] + 1, m.ends[1] + 1, m.group + 1] for m in self.members],
            "supports": {str(i): node.held for i, node in numbered if node.held},
            "added_mass": {str(i): node.mass for i, node in numbered if node.mass},
            "limits": _by_mode(self.limits),
        }
        groups = {
            str(i): {"area": g.bounds[0]} if g.is_fixed else {"area_bounds": list(g.bounds)}
            for i, g in enumerate(self.groups, 1)
            if g.bounds != widest
        }
        # By number. Those that are empty are left out, as they were before they existed.
        shapes = {str(i): shape_keys(x, lambda j: j + 1) for i, x in enumerate(self.shapes, 1)}
        return content | {key: x for key, x in {"groups": groups, "shape": shapes}.items() if x}


def shape_keys(shape: Shape, label: Callable[[int], int]) -> dict[str, Any]:
    """As a problem file has them. ``label`` gives the number of a node."""
    keys: dict[str, Any] = {"bounds": list(shape.bounds)}
    for node, axis, factor in shape.moves:
        keys.setdefault("xyz"[axis], {})[str(label(node))] = factor
    return keys


def _one_or_each(values: list[float]) -> float | list[float]:
    return values[0] if len(set(values)) == 1 else values


def _by_mode(limits: list[Limit]) -> list[dict[str, Any]]:
    entries: dict[int, dict[str, Any]] = {}
    for mode, hertz, is_minimum in limits:
        entries.setdefault(mode, {"mode": mode})["min" if is_minimum else "max"] = hertz
    return list(entries.values())
