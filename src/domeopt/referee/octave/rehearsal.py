"""What a MATLAB optimiser does that its signature does not say, learnt from runs on a bowl."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from domecore.errors import InputError
from domeopt.referee.octave import process
from domeopt.referee.octave.files import Sources
from domeopt.referee.octave.matrices import Probe, Reader, Ways

_SHORT, _LONG = 10, 30  # two values of Max_iter


@dataclass(frozen=True)
class Habits:
    """What its iterations cost, and which bounds it takes."""

    at_start: float  # evaluations
    per_iteration: float
    scalar_bounds: bool = False

    def iterations(self, budget: int) -> int:
        return max(1, math.ceil((budget - self.at_start) / self.per_iteration))


@dataclass(frozen=True)
class Passing:
    """How it passes several designs at once."""

    ways: Ways
    has_run: bool  # False if it failed before its first design


@lru_cache(maxsize=16)
def habits(sources: Sources, call: str, population: int) -> Habits:
    """Many optimisers schedule on Max_iter, and spend N, 2 N or more evaluations in each."""
    reader = Reader(call, passing(sources, call, population).ways)
    bowl = _Bowl(sources, call, population, 7, reader)
    for scalar_bounds in (False, True):
        with suppress(InputError):  # the real run reports an error, with the real sizes
            long = bowl.evaluations(_LONG, scalar_bounds)
            short = bowl.evaluations(_SHORT, scalar_bounds)
            if not short < long < math.inf:
                return Habits(0, population, scalar_bounds)
            per_iteration = (long - short) / (_LONG - _SHORT)
            return Habits(short - _SHORT * per_iteration, per_iteration, scalar_bounds)
    return Habits(0, population)


@lru_cache(maxsize=16)
def passing(sources: Sources, call: str, population: int) -> Passing:
    """Raises an InputError only if there is no Octave."""
    process.executable(sources)
    # An unusual size, so that a population is not square, even one that is fixed in the code.
    bowl = _Bowl(sources, call, population, 17 if population == 13 else 13, Probe(call))
    for scalar_bounds in (False, True):
        with suppress(InputError):
            bowl.evaluations(_SHORT, scalar_bounds)
            return Passing(bowl.reader.ways, has_run=True)
    return Passing(bowl.reader.ways, has_run=bowl.has_been_asked)


class _Endless(Exception):
    """The optimiser takes no notice of Max_iter."""


@dataclass
class _Bowl:
    """A quadratic, which tells the optimiser nothing of any truss."""

    sources: Sources
    call: str
    population: int
    dim: int
    reader: Reader
    has_been_asked: bool = False

    def evaluations(self, iterations: int, scalar_bounds: bool) -> float:
        """How many so many iterations take."""
        count, budget = 0, iterations * self.population
        bottom = np.linspace(1, 100, self.dim)

        def height(x: np.ndarray) -> Any:
            nonlocal count
            self.has_been_asked = True
            count += x.size // self.dim
            if count > 10 * budget:
                raise _Endless
            return 1 + np.square(np.nan_to_num(x).clip(-1e6, 1e6) - bottom).sum(axis=-1)

        ones = 1.0 if scalar_bounds else np.ones_like(bottom)
        box = {"lb": bottom[0] * ones, "ub": bottom[-1] * ones, "dim": self.dim}
        effort = {"N": self.population, "Max_iter": iterations, "budget": budget, "seed": 0}
        try:
            process.run(self.sources, self.call, box | effort, height, self.reader)
        except _Endless:
            return math.inf
        return count
