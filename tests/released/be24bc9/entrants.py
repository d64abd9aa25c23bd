"""The league's entrants: ordinary ``(task, seed)`` functions, and so the examples to copy.

    domeopt compare dome600 notebooks/entrants.py:jaya

All start from the paper's population of 50, pass a whole generation to ``task`` at once, and are
untuned. The task ends a run at its budget. L-SHADE, jSO and ARRDE need domeopt's 'league' extra.
"""

import cma
import numpy as np
from scipy.optimize import differential_evolution

import domeopt

POPULATION = 50


def shade(task, seed):
    """The paper's algorithm, but on the fixed objective that its rivals get."""
    domeopt.shade(task, task.bounds, budget=task.budget, population=POPULATION, seed=seed)


def rao1(task, seed):
    """Rao (2020), Int. J. of Industrial Engineering Computations 11, 107-130."""

    def move(x, f, rng):
        return rng.random(x.shape) * (x[f.argmin()] - x[f.argmax()])

    _keep_improvements(task, seed, move)


def rao2(task, seed):
    """Rao-1, and a step along the line from the worse to the better of itself and a partner."""

    def move(x, f, rng):
        r1, r2 = rng.random((2, *x.shape))
        partner = (np.arange(len(x)) + rng.integers(1, len(x), len(x))) % len(x)
        sign = np.where(f < f[partner], 1, -1)[:, None]
        return r1 * (x[f.argmin()] - x[f.argmax()]) + r2 * sign * (abs(x) - abs(x[partner]))

    _keep_improvements(task, seed, move)


def jaya(task, seed):
    """Rao (2016), Int. J. of Industrial Engineering Computations 7, 19-34."""

    def move(x, f, rng):
        r1, r2 = rng.random((2, *x.shape))
        return r1 * (x[f.argmin()] - abs(x)) - r2 * (x[f.argmax()] - abs(x))

    _keep_improvements(task, seed, move)


def _keep_improvements(task, seed, move):
    """Rao's loop: move every design, clip it to the bounds, and keep it if it is better."""
    rng = np.random.default_rng(seed)
    low, high = task.bounds.T
    x = rng.uniform(low, high, (POPULATION, task.dimension))
    f = task(x)
    while True:
        trial = np.clip(x + move(x, f, rng), low, high)
        value = task(trial)
        better = value < f
        x[better], f[better] = trial[better], value[better]


def scipy_de(task, seed):
    """SciPy's default strategy, but updated once a generation rather than after each trial."""
    rng = np.random.default_rng(seed)
    differential_evolution(
        lambda x: task(x.T),
        task.bounds,
        init=rng.uniform(*task.bounds.T, (POPULATION, task.dimension)),
        maxiter=task.budget,
        tol=0,
        rng=rng,
        vectorized=True,
        updating="deferred",
        polish=False,
    )


def cma_es(task, seed):
    """No restarts. A point outside the bounds is moved onto them, and pays for the distance."""
    low, high = task.bounds.T
    start = np.random.default_rng(seed).uniform(low, high)
    options = {"popsize": POPULATION, "seed": seed + 1, "verbose": -9}  # cma reads 0 as no seed
    search = cma.CMAEvolutionStrategy(start, 0.3 * np.max(high - low), options)
    while not search.stop():
        points = search.ask()
        inside = np.clip(points, low, high)
        outside = np.square(points - inside).sum(axis=1)
        search.tell(points, list(task(inside) * (1 + outside)))


def lshade(task, seed):
    """The population falls to 4."""
    _minion("LSHADE", task, seed, POPULATION)


def lshade_default(task, seed):
    """From the library's own population of 18 D, which is meant for far larger budgets."""
    _minion("LSHADE", task, seed, 18 * task.dimension)


def jso(task, seed):
    """The population falls to 4."""
    _minion("jSO", task, seed, POPULATION)


def arrde(task, seed):
    """The library starts from no fewer than 2 D, and goes down to D / 2."""
    _minion("ARRDE", task, seed, max(POPULATION, 2 * task.dimension))


def _minion(algorithm, task, seed, population):
    import minionpy

    getattr(minionpy, algorithm)(
        lambda points: task(np.array(points)).tolist(),
        [tuple(pair) for pair in task.bounds],
        maxevals=task.budget,
        seed=seed,
        # No early stop. The library's documentation and code differ on its default at the bounds.
        options={"population_size": population, "x_tol": -1.0, "bound_strategy": "reflect-random"},
    ).optimize()


class LogTask:
    """A task in the variables log(A / A_min). They are never negative, which Rao's |x| needs."""

    def __init__(self, task):
        self.task, self.budget, self.dimension = task, task.budget, task.dimension
        self.least = task.bounds[:, 0]
        self.bounds = np.log(task.bounds / self.least[:, None])

    def __call__(self, x):
        return self.task(self.least * np.exp(x))


def on_log_areas(optimiser):
    """The same optimiser, searching the logarithms of the areas."""

    def search(task, seed):
        optimiser(LogTask(task), seed)

    search.__name__ = f"{optimiser.__name__}_log"
    return search


# `domeopt suite` runs each of these on areas and on log-areas.
RANKED = {
    "SHADE": shade,
    "Rao-1": rao1,
    "Rao-2": rao2,
    "Jaya": jaya,
    "SciPy DE": scipy_de,
    "CMA-ES": cma_es,
    "L-SHADE": lshade,
    "jSO": jso,
    "ARRDE": arrde,
}
UNRANKED = {"L-SHADE from 18 D": lshade_default}
