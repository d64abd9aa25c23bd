"""`certify`: the lightest design we can find, a lower bound on all others, and its file."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from domeopt.files import disk
from domeopt.files.errors import InputError
from domeopt.mechanics.problem import Problem
from domeopt.optimisers.gradient import gradient
from domeopt.optimisers.methods import BUDGET, complete, one_thread, progress_bar
from domeopt.optimisers.task import Task
from domeopt.proof import verify
from domeopt.proof.cases import lightest, split
from domeopt.proof.cuts import bound_case

FORMAT, VERSION = "domeopt-certificate", 1
OPTIMAL_GAP = 1e-6
MAX_FREEDOMS = 6000  # the verifier's full model is dense


@dataclass(frozen=True, eq=False)
class Proof:
    """A certificate, and what it says.

    ``status`` is "optimal" (design and bound within 1e-6), "gap" (a feasible design, not shown
    to be the lightest), "infeasible" (proved) or "undecided" (no design found, none ruled out).
    Without a design, ``areas`` is None and ``weight`` is inf.

    >>> import domeopt
    >>> proof = domeopt.certify(domeopt.load("crowned-dome"))
    >>> proof.status, round(proof.weight, 2), round(proof.lower_bound, 2)
    ('optimal', 1148.62, 1148.62)
    """

    areas: np.ndarray | None
    weight: float
    lower_bound: float
    _document: dict[str, Any] = field(repr=False)

    @property
    def gap(self) -> float:
        """(weight - lower_bound) / weight; NaN without a design."""
        return np.nan if self.areas is None else 1 - self.lower_bound / self.weight

    @property
    def status(self) -> str:
        if self.areas is None:
            return "infeasible" if self.lower_bound == np.inf else "undecided"
        return "optimal" if self.gap <= OPTIMAL_GAP else "gap"

    def save(self, path: str | Path) -> None:
        """Write the certificate, as JSON."""
        items = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in self._document.items()]
        disk.write(Path(path), "{\n" + ",\n".join(items) + "\n}\n")

    @staticmethod
    def load(path: str | Path, problem: Problem | None = None) -> "Proof":
        """Read a certificate and verify it, also against ``problem`` if one is given."""
        try:
            document = json.loads(disk.read_bytes(Path(path), 10 * disk.MAX_BYTES))
            if problem and document["problem"] != problem.definition.content:
                raise verify.Rejected(f"it is for another problem than {problem.definition.source}")
            verify.verify(document)
        except InputError:
            raise
        except verify.Rejected as error:
            raise InputError(f"{path}: certificate rejected: {error}") from None
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"{path}: damaged, or not a certificate ({error})") from None
        return _proof(document)


def certify(problem: Problem, seed: int = 0) -> Proof:
    """Find the lightest design, and bound every feasible design from below. See :class:`Proof`.

    >>> import domeopt
    >>> certify(domeopt.load("crowned-dome")).gap < 1e-6
    True
    """
    complete(problem, "gradient", BUDGET, {}, seed)
    content = problem.definition.content
    if problem.freedoms > MAX_FREEDOMS:
        raise InputError(
            f"{problem.definition.source}: nodes: {problem.freedoms:,} degrees of freedom are "
            f"past the limit of {MAX_FREEDOMS:,} for a certificate"
        )
    model, cases = verify.Model(content), []
    with one_thread(), progress_bar(None) as bar:
        task = Task(problem, BUDGET)
        task._advance = bar.update
        gradient(problem, task, seed)
        task.budget *= 1000  # the search for cases has limits of its own
        leaves = split(problem, task)
        target = min(lightest(task), leaves[0].weight) * (1 - 0.3 * OPTIMAL_GAP)
        for leaf in leaves:
            case: dict[str, Any] = {"answers": leaf.answers, "bound": None, "cuts": []}
            for cut, multiplier in bound_case(problem, leaf, target):
                motion = problem.harmonics.motion(cut.harmonic, cut.vector)
                case["cuts"].append(
                    {"harmonic": cut.harmonic, "multiplier": multiplier / cut.unit}
                    | {"real": motion.real.tolist(), "imag": motion.imag.tolist()}
                )
            # The bound that we report is the verifier's, never the solver's.
            cases.append(case | {"bound": verify.case_bound(content, model, case)})
    result = task._result()
    return _proof(
        {
            "format": FORMAT,
            "version": VERSION,
            "name": problem.name,
            "problem_sha256": problem.definition.digest,
            "lower_bound": min(case["bound"] for case in cases),
            "weight": result.weight if result.feasible else None,
            "areas": result.areas.tolist() if result.feasible else None,
            "problem": content,
            "cases": cases,
        }
    )


def is_modest(problem: Problem) -> bool:
    """Whether a proof is quick enough to be made without being asked for."""
    return problem.freedoms <= 2000 and problem.dimension <= 100


def file_name(problem: Problem) -> str:
    return f"{disk.slug(problem.name)}-{problem.definition.content['mass_matrix']}.json"


def stored_proof(problem: Problem, folder: Path = disk.DATA / "certificates") -> Proof | None:
    """The verified certificate of this very problem, if the folder has one."""
    for path in sorted(folder.glob("*.json")):
        if problem.definition.digest.encode() in path.read_bytes():
            return Proof.load(path, problem)
    return None


def _proof(document: dict[str, Any]) -> Proof:
    bound, problem = document["lower_bound"], document["problem"]
    if document["areas"] is not None:
        return Proof(np.array(document["areas"]), document["weight"], bound, document)
    heaviest = verify.Model(problem).weights.sum() * problem["area_bounds"][1]
    return Proof(None, np.inf, np.inf if bound > heaviest else bound, document)
