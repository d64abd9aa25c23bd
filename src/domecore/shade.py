"""SHADE 1.1 as section 3 of the paper gives it. It knows nothing of trusses or penalties."""

import inspect
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from domecore.bounds import require_pairs
from domecore.draws import Draws, cauchy, normal
from domecore.errors import InputError, whole

TERMINAL = -1.0  # ⊥ of Eq. 11
SPREAD = 0.1  # of CR and F about their memories, Eq. 11 and 12
_NO_OVERRIDE = "{}.bound_rule does not take the mutants alone, so propose applies Eq. 15 instead"


class Minimum(NamedTuple):
    x: np.ndarray
    value: float
    evaluations: int


def shade(
    function: Callable[[np.ndarray], ArrayLike],
    bounds: ArrayLike,
    *,
    budget: int = 20_000,
    population: int = 50,
    memory: int = 50,
    seed: int = 0,
) -> Minimum:
    """Minimise ``function``, which maps points (n, D) to values (n,), within ``bounds`` (D, 2).

    >>> best = shade(lambda x: ((x - 1) ** 2).sum(axis=1), [(-5, 5)] * 3, budget=5000)
    >>> best.x.round(3)
    array([1., 1., 1.])
    """

    def evaluate(points: np.ndarray) -> np.ndarray:
        values = np.array(function(points.copy()), dtype=float)
        if values.shape != (len(points),):
            raise InputError(f"the function must return shape ({len(points)},), not {values.shape}")
        return np.where(np.isnan(values), np.inf, values)

    search = Shade(bounds, population, memory, seed)
    budget = whole("budget", budget, population)
    fitness = evaluate(search.x)
    for used in range(population, budget, population):
        trial = evaluate(search.propose(fitness)[: budget - used])
        winners = search.select(trial, fitness)
        fitness[winners] = trial[winners]
    return Minimum(search.x[fitness.argmin()], float(fitness.min()), budget)


class Shade:
    """SHADE a generation at a time: ``propose``, evaluate the trials, then ``select``.

    >>> def sphere(x):
    ...     return (x**2).sum(axis=1)
    >>> search = Shade([(-5, 5)] * 3, population=20, seed=0)
    >>> fitness = sphere(search.x)
    >>> for generation in range(100):
    ...     trial = sphere(search.propose(fitness))
    ...     winners = search.select(trial, fitness)
    ...     fitness[winners] = trial[winners]
    >>> bool(fitness.min() < 1e-6)
    True

    The caller holds the fitness, and may revalue the parents between generations. Override
    ``mutate`` for another mutation and ``bound_rule`` for another bound rule. Call ``shrink`` for a
    smaller population. A variant can fall into two traps, and neither gives an error:

    - If you evaluate an edited copy of the trials, pass it on: ``select(trial, fitness, edited)``.
      Otherwise the unedited vectors survive, with the fitness of the edited ones.
    - ``propose`` returns trials within the bounds, so a bound rule applied after it does nothing.

    The archive holds up to ``archive_rate`` times N parents. With a fixed ``p``, pbest is one of
    the best p N parents, and of at least two; by default p is drawn for each trial, by Eq. 14.

    x, archive   the population (N, D), and the parents that were beaten
    M_F, M_CR    the memories (H,); -1 in M_CR is the terminal value ⊥
    F, CR        the parameters (N,) of the latest trials
    successes    the indices of the latest trials that beat their parents
    """

    # Mangled names, since users' subclasses have their own ``p`` and ``archive_rate``.
    __archive_rate: float = 1
    __p: float | None = None

    def __init__(
        self,
        bounds: ArrayLike,
        population: int = 50,
        memory: int = 50,
        seed: int = 0,
        *,
        archive_rate: float = 1,
        p: float | None = None,
    ) -> None:
        if not (isinstance(archive_rate, int | float | np.number) and 0 <= archive_rate < np.inf):
            raise InputError(f"archive_rate must be a number of at least 0, not {archive_rate!r}")
        if p is not None and not (isinstance(p, int | float | np.number) and 0 < p <= 1):
            raise InputError(f"p must be a number above 0 and at most 1, not {p!r}")
        self.__archive_rate, self.__p = archive_rate, p
        box = np.asarray(bounds, dtype=float)
        if isinstance(bounds, tuple) and box.ndim == 2 and isinstance(bounds[0], np.ndarray):
            require_pairs(bounds, "bounds")
        if box.shape[1:] != (2,) or not np.isfinite(box).all() or (box[:, 0] > box[:, 1]).any():
            raise InputError("bounds must be finite pairs (lower, upper), of shape (D, 2)")
        self.lower, self.upper = box.T
        self.rng = np.random.default_rng(whole("seed", seed, 0))
        self._normal, self._cauchy = Draws(self.rng, normal), Draws(self.rng, cauchy)
        shape = (whole("population", population, 4, 100_000), len(box))
        self.x = self.lower + self.rng.random(shape) * (self.upper - self.lower)  # Eq. 10
        self.archive = self.x[:0]
        self.M_CR = np.full(whole("memory", memory, 1, 100_000), 0.5)
        self.M_F = self.M_CR.copy()
        self.k = 0
        self.successes = np.empty(0, dtype=int)

    def propose(self, fitness: np.ndarray) -> np.ndarray:
        """Trial vectors (N, D), one for each parent. ``bound_rule`` has been applied to them."""
        fitness = self._per_parent(fitness)
        rng, x = self.rng, self.x
        N, D = x.shape
        i = np.arange(N)

        # One call to the generator for all the choices is much quicker than a call for each.
        uniform = rng.random((6, N))
        p = 2 / N + uniform[5] * max(0.2 - 2 / N, 0)  # Eq. 14
        uniform[:4] *= np.array([len(self.M_F), N - 1, N + len(self.archive) - 2, D])[:, None]
        uniform[4] *= np.rint(p * N) if self.__p is None else max(int(self.__p * N + 0.5), 2)
        r, r1, r2, j_rand, rank = uniform[:5].astype(int)

        M_CR, M_F = self.M_CR[r], self.M_F[r]
        CR = np.minimum(np.maximum(M_CR + SPREAD * self._normal(N), 0), 1)
        self.CR = np.where(M_CR == TERMINAL, 0, CR)  # Eq. 11
        F = M_F + SPREAD * self._cauchy(N)  # Eq. 12
        while (again := (F <= 0).nonzero()[0]).size:
            F[again] = M_F[again] + SPREAD * self._cauchy(again.size)
        self.F = np.minimum(F, 1)

        pbest = fitness.argsort(kind="stable")[rank]
        # r1 and r2 were drawn among the others: step over the indices that are taken.
        r1 += r1 >= i
        r2 += r2 >= np.minimum(i, r1)
        r2 += r2 >= np.maximum(i, r1)
        pool = np.concatenate([x, self.archive])
        v = self.__bounded(self.mutate(fitness, x[pbest], x[r1], pool[r2]))

        crossed = rng.random((N, D)) <= self.CR[:, None]  # Eq. 16
        crossed[i, j_rand] = True
        self.u = np.where(crossed, v, x)
        return self.u

    def mutate(
        self, fitness: np.ndarray, x_pbest: np.ndarray, x_r1: np.ndarray, x_r2: np.ndarray
    ) -> np.ndarray:
        """Mutants (N, D) by current-to-pbest/1, from the vectors (N, D) drawn for each parent."""
        return self.x + self.F[:, None] * (x_pbest - self.x + x_r1 - x_r2)  # Eq. 13

    def bound_rule(self, v: np.ndarray) -> np.ndarray:
        """The mutants (N, D) within the bounds: a stray value goes between bound and parent."""
        v = np.where(v < self.lower, (self.x + self.lower) / 2, v)  # Eq. 15
        return np.where(v > self.upper, (self.x + self.upper) / 2, v)

    def select(
        self, trial: np.ndarray, parent: np.ndarray, evaluated: ArrayLike | None = None
    ) -> np.ndarray:
        """Judge the first ``len(trial)`` trials by fitness; return the indices of the winners.

        ``evaluated`` holds the vectors whose fitness is ``trial``, if they are not those that
        ``propose`` returned. The winners are then taken from it.
        """
        trial = np.asarray(trial, dtype=float)
        if trial.ndim != 1 or len(trial) > len(self.x):
            raise InputError(f"trial must have shape ({len(self.x)},), not {trial.shape}")
        parent = self._per_parent(parent)[: len(trial)]
        u = self.u if evaluated is None else self._per_trial(evaluated, len(trial))
        winners = (trial <= parent).nonzero()[0]  # Eq. 17
        # A tie survives but is no success, or Eq. 19 could be 0 / 0.
        self.successes = better = (trial < parent).nonzero()[0]
        self.archive = np.concatenate([self.archive, self.x[better]])
        self._trim_archive()
        self.x[winners] = u[winners]
        if better.size:
            self._remember(self.CR[better], self.F[better], parent[better] - trial[better])
        return winners

    def shrink(self, population: int, fitness: np.ndarray) -> np.ndarray:
        """Keep the best ``population`` parents; return their indices, for ``fitness[kept]``."""
        size = whole("population", population, 4, len(self.x))
        kept = np.sort(self._per_parent(fitness).argsort(kind="stable")[:size])
        self.x = self.x[kept]
        self._trim_archive()
        return kept

    def __bounded(self, v: np.ndarray) -> np.ndarray:
        """A subclass from before version 1.2 may use the name ``bound_rule`` for something else."""
        if callable(self.bound_rule):
            try:
                return self.bound_rule(v)
            except TypeError:
                if _accepts(self.bound_rule, v):
                    raise
                warnings.warn(_NO_OVERRIDE.format(type(self).__name__), stacklevel=3)
        return Shade.bound_rule(self, v)

    def _per_parent(self, fitness: ArrayLike) -> np.ndarray:
        values = np.asarray(fitness, dtype=float)
        if values.shape != (len(self.x),):
            raise InputError(f"fitness must have shape ({len(self.x)},), not {values.shape}")
        return np.fmin(values, np.inf)  # NaN counts as the worst

    def _per_trial(self, evaluated: ArrayLike, count: int) -> np.ndarray:
        u, (N, D) = np.asarray(evaluated, dtype=float), self.x.shape
        if u.shape not in ((count, D), (N, D)):
            raise InputError(f"evaluated must have shape ({count}, {D}), not {u.shape}")
        return u

    def _trim_archive(self) -> None:
        size = int(self.__archive_rate * len(self.x) + 0.5)
        if len(self.archive) > size:
            self.archive = self.archive[self.rng.permutation(len(self.archive))[:size]]

    def _remember(self, S_CR: np.ndarray, S_F: np.ndarray, gain: np.ndarray) -> None:
        """Algorithm 1."""
        w = np.isinf(gain) if gain.max() == np.inf else gain / gain.sum()  # Eq. 19
        if self.M_CR[self.k] == TERMINAL or not np.count_nonzero(w * S_CR):
            self.M_CR[self.k] = TERMINAL
        else:
            self.M_CR[self.k] = _lehmer_mean(w, S_CR)
        self.M_F[self.k] = _lehmer_mean(w, S_F)
        self.k = (self.k + 1) % len(self.M_F)


def _accepts(function: Callable[..., object], argument: object) -> bool:
    try:
        inspect.signature(function).bind(argument)
    except TypeError:
        return False
    return True


def _lehmer_mean(w: np.ndarray, S: np.ndarray) -> float:
    """Eq. 18. Not by ``w @ S``, as BLAS adds in another order on another processor."""
    weighted = w * S
    return np.add.reduce(weighted * S) / np.add.reduce(weighted)
