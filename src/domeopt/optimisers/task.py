"""The referee of a run: it counts and caps evaluations, and keeps the best feasible design."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from domeopt.files.errors import InputError
from domeopt.mechanics.problem import Problem


class BudgetSpent(BaseException):
    """Ends a run. Not an ``Exception``, so that an optimiser's own handlers let it through."""


@dataclass(frozen=True, eq=False)
class Result:
    """The lightest strictly feasible design of a run; if there was none, the least infeasible.

    ``history[i]`` is the lightest feasible weight after i + 1 evaluations, inf before the first.

    >>> import domeopt
    >>> result = domeopt.optimize(domeopt.load("ten-bar"), budget=1000)
    >>> result.feasible, result.evaluations, bool(result.history[-1] == result.weight)
    (True, 1000, True)
    """

    areas: np.ndarray
    weight: float
    feasible: bool
    evaluations: int
    history: np.ndarray

    def __repr__(self) -> str:
        state = "feasible" if self.feasible else "NO feasible design found"
        return f"<Result: {self.weight:.2f} kg, {state}, {self.evaluations} evaluations>"


class Task:
    """What your optimiser is given. Every design that you pass counts as one evaluation.

    ``bounds`` is (D, 2) in cm², ``budget`` the evaluations allowed, ``evaluations`` those used.
    The methods take (D,) or (n, D). A call past the budget ends the run.

    >>> import domeopt
    >>> def random_search(task, seed):
    ...     rng = np.random.default_rng(seed)
    ...     while True:
    ...         task(rng.uniform(*task.bounds.T))
    >>> domeopt.optimize(domeopt.load("ten-bar"), random_search, budget=100).evaluations
    100
    """

    def __init__(
        self, problem: Problem, budget: int, penalty: Callable[..., Any] | None = None
    ) -> None:
        self.dimension, self.budget, self.evaluations = problem.dimension, budget, 0
        self.bounds = np.tile(problem.bounds, (problem.dimension, 1))
        self._problem, self._penalty = problem, penalty
        self._best: tuple[float, float, np.ndarray] | None = None  # violation, weight, areas
        self._advance: Callable[[int], object] = lambda _: None
        self._records: list[tuple[int, float]] = []

    def __call__(self, areas: ArrayLike) -> Any:
        """The penalised weight of Eq. 7, with ε2 at its final value."""
        assert self._penalty
        return self._penalty(*self.evaluate(areas))

    def __deepcopy__(self, _: Any) -> "Task":
        return self  # some libraries copy their objective, and the count must stay one

    def __reduce__(self) -> Any:
        raise InputError("a Task cannot be copied to other processes: its count would be lost")

    def evaluate(self, areas: ArrayLike) -> tuple[Any, Any]:
        """Weight and violation, for your own handling of the constraints."""
        designs, shape = self._admit(areas)
        weight, violation = self._problem.weight(designs), self._problem.violation(designs)
        self._finish(designs, weight, violation, shape)
        return (weight, violation) if shape else (float(weight[0]), float(violation[0]))

    def analyse(self, areas: ArrayLike) -> tuple[Any, np.ndarray]:
        """Weight, and the frequencies up to the highest limited mode."""
        designs, shape = self._admit(areas)
        weight = self._problem.weight(designs)
        self._finish(designs, weight, self._problem.violation(designs), shape)
        frequencies = self._problem.frequencies(designs, self._problem.limits[-1].mode)
        return (weight, frequencies) if shape else (float(weight[0]), frequencies[0])

    def _admit(self, areas: ArrayLike) -> tuple[np.ndarray, tuple[int, ...]]:
        areas = self._problem.checked(areas)
        low, high = self._problem.bounds
        inside = areas.clip(low, high)
        if np.abs(inside - areas).max(initial=0) > 1e-12 * high:  # exp(log(x)) may miss by an ulp
            worst = areas.flat[np.abs(inside - areas).argmax()]
            raise InputError(
                f"{self._problem.name}: the optimiser asked for an area of {worst:g} cm2, outside "
                f"the bounds [{low:g}, {high:g}]; keep within task.bounds"
            )
        return np.atleast_2d(inside)[: self.budget - self.evaluations], areas.shape[:-1]

    def _finish(
        self, designs: np.ndarray, weight: np.ndarray, violation: np.ndarray, shape: tuple[int, ...]
    ) -> None:
        self._record(designs, weight, violation)
        if len(designs) < (shape[0] if shape else 1):
            raise BudgetSpent

    def _record(self, designs: np.ndarray, weight: np.ndarray, violation: np.ndarray) -> None:
        best = self._best or (np.inf, np.inf)
        promising = (violation < best[0]) | ((violation == best[0]) & (weight < best[1]))
        for i in np.flatnonzero(promising):
            if not self._best or (violation[i], weight[i]) < self._best[:2]:
                self._best = (violation[i], weight[i], designs[i].copy())
                if violation[i] == 0:
                    self._records.append((self.evaluations + int(i), weight[i]))
        self.evaluations += len(designs)
        self._advance(len(designs))

    def _result(self) -> Result:
        if not self._best:
            raise InputError(f"{self._problem.name}: the optimiser evaluated no design")
        violation, weight, areas = self._best
        history = unfold(self._records, self.evaluations)
        return Result(areas, float(weight), bool(violation == 0), self.evaluations, history)


def unfold(records: list[tuple[int, float]], evaluations: int) -> np.ndarray:
    """A history from the (index, weight) pairs at which it improved."""
    history = np.full(evaluations, np.inf)
    for index, weight in records:
        history[index] = weight
    return np.minimum.accumulate(history)
