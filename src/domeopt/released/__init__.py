"""The import paths of earlier releases, served from one table. New code uses none of them.

Copies of released notebooks import by these paths, and stored runs are filed under them.
The modules of this package are frozen: they make the tables and figures for those copies, as
today's notebooks 01 to 05 do for themselves. Nothing imports them until a copy asks.
"""

import sys
import warnings
from importlib import import_module
from importlib.machinery import ModuleSpec
from math import isclose
from types import ModuleType
from typing import Any

# Old package, new package, and the modules that went from one to the other, as "name" or
# "old name:new name". A module that was split stands once for each of its parts.
MOVES = (
    ("files", "domecore", "errors"),
    ("files", "domeopt.readers", "definition design_file disk documents geometry_tables members"),
    ("files", "domeopt.readers", "nodes numerals problem_file problem_writer rows values:rows"),
    ("files", "domecore", "definition values:checks problem_file:checks"),
    ("files", "domeopt.readers", "published tables"),
    ("geometry", "domecore", "truss stability stability:fem stability:eigen"),
    ("geometry", "domeopt.model", "symmetry"),
    ("mechanics", "domecore", "eigen fem harmonics solver terms"),
    ("mechanics", "domeopt.model", "problem"),
    ("mechanics", "domecore", "problem"),
    ("mechanics", "domecore.kernel", "band compiling counting kernel:rounds lanes search"),
    ("optimisers", "domecore", "record shade"),
    ("optimisers", "domeopt.gradient", "descent gradient:starts penalty:penalties"),
    ("optimisers", "domeopt.gradient", "rounding sensitivity"),
    ("optimisers", "domeopt.referee", "blame referee task unwind"),
    ("optimisers", "domeopt.runs", "methods"),
    ("optimisers", "domeopt.referee.octave", "octave:optimiser"),
    ("optimisers", "domeopt.referee.octave", "octave_files:files octave_process:process"),
    ("views", "domeopt.runs", "protocol statistics"),
    ("views", "domeopt.drawing", "drawings exhibit exports labels latex scene style"),
    ("views", "domeopt.drawing", "drawings:dome_views"),
    ("views", "domeopt.released", "checks:scorecard findings misprints optimum optimum_plots"),
    ("views", "domeopt.released", "plots ranking scorecard sensitivity tables"),
    ("views", "domeopt.released", "tables:with_our_runs"),
    ("views", "domeopt.paper", "folder tables"),
    ("views", "domeopt.contest", "plots tables"),
    ("views", "domeopt.contest", "comparison league league_entrants league_file verdicts"),
    ("views", "domeopt.commands", "summaries"),
    ("workflow", "domeopt.paper", "explorer notebook paper:experiments parameters"),
    ("workflow", "domeopt.commands", "cli commands contests execute pipeline report suite"),
    ("workflow", "domeopt.commands", "commands:common commands:paper commands:proofs"),
)
HOMES: dict[str, list[str]] = {}
for _old, _new, _modules in MOVES:
    HOMES.setdefault(f"domeopt.{_old}", [])
    for _names in (module.split(":") for module in _modules.split()):
        HOMES.setdefault(f"domeopt.{_old}.{_names[0]}", []).append(f"{_new}.{_names[-1]}")
# A pickled Problem names this path.
HOMES["domeopt.readers.problem"] = ["domeopt.model.problem"]


def first_name(module: str) -> str:
    """What a module was called when it was first released."""
    candidates = [old for old, homes in HOMES.items() if module in homes]
    return min(candidates, key=lambda old: HOMES[old].index(module), default=module)


def settings_for(method: Any, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings of a run, with the former penalty of dome600 for one released function.

    Copies of notebook 12 up to 1.1.0 assert, in `check_penalty`, that the default rising penalty
    is their own `penalised`. Copies of notebook 13 assert that it is SHADE's default. Both hold
    only if that one function, while its formula is unchanged, keeps the penalty that it was for.
    """
    if getattr(method, "__name__", "") != "check_penalty" or settings != {"rising_penalty": True}:
        return settings
    if not _is_former_penalty(getattr(method, "__globals__", {}).get("penalised")):
        return settings
    warnings.warn(
        "this copy of notebook 12 has the former penalty of dome600, with eps2 from 2 to 3.5, and "
        "is checked against that. The package's own runs now have eps2 from 1.5 to 6",
        stacklevel=3,
    )
    return settings | {"penalty": (1, 2, 3.5)}


def _is_former_penalty(formula: Any) -> bool:
    """Whether ``formula(W, v, progress)`` is W (1 + v) ** eps2, with eps2 from 2 to 3.5."""
    try:
        return all(isclose(formula(2.0, 0.5, t), 2 * 1.5 ** (2 + 1.5 * t)) for t in (0, 0.5, 1))
    except Exception:  # something else of the user's has that name
        return False


class OldPaths:
    """An importer. A module that moved whole is that very module; one that was split, a view."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if not _homes(name) and name not in HOMES:
            return None
        return ModuleSpec(name, self, is_package=not _homes(name))  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        parts = [import_module(home) for home in _homes(module.__name__)]
        if len(parts) == 1:
            sys.modules[module.__name__] = parts[0]
            return
        for part in reversed(parts):
            vars(module).update({k: x for k, x in vars(part).items() if not k.startswith("__")})


def _homes(name: str) -> list[str]:
    if name.startswith("domeopt.files.tables."):  # the one package that moved whole
        return [name.replace("files", "readers", 1)]
    return HOMES.get(name, [])
