"""What a result calls its problem: the name, with whatever the name alone would hide."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from domeopt.model.problem import Problem
from domeopt.readers import disk
from domeopt.readers.problem_file import read_problem

# By the keys of `Definition.content`.
_CHANGES = {
    "sectors": "another geometry",
    "nodes": "another geometry",
    "members": "other members or groups",
    "supports": "other supports",
    "youngs_modulus": "another modulus",
    "density": "another density",
    "added_mass": "other added masses",
    "area_bounds": "other area bounds",
    "groups": "other area bounds",
    "shape": "other shape variables",
}


def title(problem: Problem) -> str:
    """The name, and what sets the problem apart from the shipped benchmark of that name.

    A lumped mass matrix is named for any problem, because it is never the default.

    >>> import domeopt
    >>> dome = domeopt.load("dome600")
    >>> title(dome), title(dome.replace(mass_matrix="lumped"))
    ('dome600', 'dome600 with lumped mass')
    >>> title(dome.replace(density=7800, limits=[{"mode": 1, "min": 6}]))
    'dome600 with another density and f1 >= 6 Hz'
    """
    changes = ["lumped mass"] if problem.definition.mass_matrix == "lumped" else []
    changes += alterations(problem)
    if not changes:
        return problem.name
    *first, last = changes
    listed = f"{', '.join(first)} and {last}" if first else last
    return f"{problem.name} with {listed}"


def alterations(problem: Problem) -> list[str]:
    """How it differs from the shipped benchmark of its name, apart from the mass matrix."""
    if not (path := _shipped_files().get(problem.name)):
        return []
    ours, shipped = problem.definition.content, _content(path)
    changed = (words for key, words in _CHANGES.items() if ours.get(key) != shipped.get(key))
    limits = problem.limits if ours["limits"] != shipped["limits"] else []
    return [*dict.fromkeys(changed), *map(str, limits)]


@cache
def _shipped_files() -> dict[str, Path]:
    """By the name of the problem, which may differ from that of its file."""
    return {
        tomllib.loads(path.read_text(encoding="utf-8")).get("name", path.stem): path
        for path in (disk.DATA / "problems").glob("[!.]*.toml")
    }


@cache
def _content(path: Path) -> dict[str, Any]:
    return read_problem(path).content
