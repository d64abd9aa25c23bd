"""The variants of the paper's SHADE among the repetitions. docs/method.md gives their sources."""

from typing import Any, NamedTuple

import numpy as np

from domecore.penalty import Penalty
from domecore.run import evolve
from domecore.shade import Shade
from domeopt.gradient.penalties import TUNED
from domeopt.referee.task import Task

FINAL_RISE, LARGER_ARCHIVE, CITED = "final rise", "larger archive", "cited code"
CONTROLS = JADE, NO_ADAPTATION = "JADE", "no adaptation"
# What the authors' later code puts in place of TUNED after 95% of a run; see docs/method.md.
LAST_TWENTIETH = {
    "dome600": Penalty(1.0, 1.5, 16.5),
    "dome1180": Penalty(0.85, 2.5, 17.5),
    "dome1410": Penalty(200.0, 0.5, 1.0),
}


class _WithFinalRise(NamedTuple):
    """Serves as a Penalty."""

    early: Penalty
    late: Penalty

    def apply(self, weight: Any, violation: Any, progress: float = 1.0) -> Any:
        return self._at(progress).apply(weight, violation, progress)

    def tolerated(self, weight: np.ndarray, fitness: np.ndarray, progress: float) -> np.ndarray:
        return self._at(progress).tolerated(weight, fitness, progress)

    def _at(self, progress: float) -> Penalty:
        return self.early if progress <= 0.95 else self.late


class Cited(Shade):
    """In the code that the paper cites, a parent survives a tie and no vector is archived twice."""

    def select(self, trial: np.ndarray, parent: np.ndarray, evaluated: Any = None) -> np.ndarray:
        return super().select(np.where(trial < parent[: len(trial)], trial, np.inf), parent)

    def _trim_archive(self) -> None:
        distinct = {vector.tobytes(): i for i, vector in enumerate(self.archive)}
        self.archive = self.archive[list(distinct.values())]
        super()._trim_archive()


class Jade(Shade):
    def _remember(self, S_CR: np.ndarray, S_F: np.ndarray, gain: np.ndarray) -> None:
        c = 0.1
        self.M_CR = (1 - c) * self.M_CR + c * S_CR.mean()
        self.M_F = (1 - c) * self.M_F + c * (S_F * S_F).sum() / S_F.sum()


class Unadapted(Shade):
    def _remember(self, S_CR: np.ndarray, S_F: np.ndarray, gain: np.ndarray) -> None:
        """Both memories stay at 0.5."""


def run_variant(variant: str, population: int, memory: int, task: Task, seed: int) -> None:
    """It has the form of a user's optimiser, so that its runs are stored and sent to workers."""
    # The paper's loop needs what a Task hides: it analyses a trial only until it is known to lose.
    problem, record = task._problem, task._record
    sizes = problem.box, population, memory, seed
    search = {
        FINAL_RISE: lambda: Shade(*sizes),
        LARGER_ARCHIVE: lambda: Shade(*sizes, archive_rate=2),
        CITED: lambda: Cited(*sizes, archive_rate=2, p=0.1),
        JADE: lambda: Jade(*sizes, p=0.05),
        NO_ADAPTATION: lambda: Unadapted(*sizes),
    }[variant]()
    penalty: Any = TUNED[problem.name]
    if variant in (FINAL_RISE, CITED):
        penalty = _WithFinalRise(penalty, LAST_TWENTIETH[problem.name])
    evolve(problem, penalty, search, record, keep_scores=variant == CITED)
