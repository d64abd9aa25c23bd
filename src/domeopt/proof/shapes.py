"""The two benchmarks with shape variables, their variants in print, and the best designs we know.

We have no proof over shapes. A stored design is only checked to be feasible, whenever it is read.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from domecore.errors import InputError
from domecore.record import Record, Result
from domecore.run import BUDGET, one_thread
from domeopt.gradient.starts import gradient
from domeopt.model.problem import Problem, load, require_problem
from domeopt.readers import disk
from domeopt.readers.documents import Format

SHAPED = ("bridge37", "dome52")
FORMAT = Format("best-known", 1, "`domeopt suite` writes it anew")
FOLDER = "best-known"  # within a data folder
STARTS = 30
_LUMPED = {"mass_matrix": "lumped"}
_PINNED = {"supports": [1, 20]}
_CUT = {"limits": [{"mode": 1, "max": 15.91}, {"mode": 2, "min": 28.64}]}
_CHANGES: list[tuple[str, str, dict[str, Any]]] = [
    ("bridge37", "lumped mass", _LUMPED),
    ("bridge37", "node 20 pinned", _PINNED),
    ("bridge37", "lumped mass, node 20 pinned", _LUMPED | _PINNED),
    ("dome52", "lumped mass", _LUMPED),
    ("dome52", "lumped mass, limits of 15.91 and 28.64 Hz", _LUMPED | _CUT),
    ("dome52", "lumped mass, areas from 0.1 cm²", _LUMPED | {"area_bounds": [0.1, 10]}),
]


def variants() -> Iterator[tuple[str, str, Problem]]:
    """The benchmark, what other papers and codes change in it, and that problem."""
    for name, change, keys in _CHANGES:
        yield name, change, load(name).replace(**keys)


def best_known(problem: Problem, root: str | Path | None = None) -> Result | None:
    """The best known design of this very problem, from ``root``/data or else shipped; or None.

    Designs are stored for bridge37, dome52 and their variants in print. They are the lightest that
    the gradient method has found, and nothing proves that there is no lighter one.

    >>> best = best_known(load("dome52"))
    >>> round(best.weight, 3), best.shape.round(2)
    (193.134, array([5.96, 2.26, 3.72, 3.96, 2.5 ]))
    """
    require_problem(problem)
    for data in [*([Path(root, "data")] if root else []), disk.DATA]:
        for path in (data / FOLDER).glob(f"[!.]*-{problem.definition.digest[:10]}.json.gz"):
            return _read(path, problem)
    return None


def search_all(out: Path) -> None:
    """Write the designs that are not yet in ``out``/data."""
    for problem in [*map(load, SHAPED), *(problem for *_, problem in variants())]:
        name = f"{disk.slug(problem.name)}-{problem.definition.digest[:10]}.json.gz"
        if not (path := Path(out, "data", FOLDER, name)).exists():
            record = Record(problem, BUDGET)
            with one_thread():
                gradient(problem, record, seed=0, starts=STARTS)
            found = {"design": record.result().design.tolist(), "evaluations": record.evaluations}
            FORMAT.write(path, {"problem": problem.definition.content} | found)
        _read(path, problem)


def _read(path: Path, problem: Problem) -> Result:
    with FORMAT.opened(path) as document:
        if document["problem"] != problem.definition.content:
            raise InputError(f"{path}: is for another problem than {problem.definition.source}")
        design, evaluations = np.array(document["design"], float), int(document["evaluations"])
        is_inside = (design == design.clip(*problem.bounds)).all()
        if not is_inside or problem.flaw(design) or problem.margins(design, "full").min() < 0:
            raise ValueError("its design is not feasible")
    shape, areas = np.split(design, [problem.shape_dimension])
    weight = problem.weight(design)
    return Result(areas, weight, True, evaluations, history=np.array([weight]), shape=shape)
