"""The entrants of the league. Each is an ordinary ``(task, seed)`` function that you can copy.

    domeopt compare dome600 notebooks/entrants.py:jaya

Each passes a whole generation to ``task`` at once, and the task ends the run at its budget. The
league tunes ``population``. If you call an entrant without it, as above, it is not tuned. L-SHADE,
jSO and ARRDE need domeopt's 'league' extra. D is the number of variables.
"""

import math

import cma
import numpy as np
from cma.transformations import BoxConstraintsLinQuadTransformation
from scipy.optimize import differential_evolution
from scipy.stats import qmc

import domeopt

POPULATION = 50  # the paper's choice for SHADE


def shade(task, seed, population=POPULATION):
    """The paper's algorithm, but on the fixed objective that its rivals get."""
    domeopt.shade(task, task.bounds, budget=task.budget, population=population, seed=seed)


def rao1(task, seed, population=POPULATION):
    """Rao (2020), Int. J. of Industrial Engineering Computations 11, 107-130."""

    def move(x, f, rng):
        return rng.random(x.shape) * (x[f.argmin()] - x[f.argmax()])

    _keep_improvements(task, seed, population, move)


def rao2(task, seed, population=POPULATION):
    """Rao-1 with a second step: towards a random partner if that is better, or else away."""

    def move(x, f, rng):
        r1, r2 = rng.random((2, *x.shape))
        partner = (np.arange(len(x)) + rng.integers(1, len(x), len(x))) % len(x)
        sign = np.where(f < f[partner], 1, -1)[:, None]
        return r1 * (x[f.argmin()] - x[f.argmax()]) + r2 * sign * (abs(x) - abs(x[partner]))

    _keep_improvements(task, seed, population, move)


def jaya(task, seed, population=POPULATION):
    """Rao (2016), Int. J. of Industrial Engineering Computations 7, 19-34."""

    def move(x, f, rng):
        r1, r2 = rng.random((2, *x.shape))
        return r1 * (x[f.argmin()] - abs(x)) - r2 * (x[f.argmax()] - abs(x))

    _keep_improvements(task, seed, population, move)


def _keep_improvements(task, seed, population, move):
    """Rao's loop: move every design, clip it to the bounds, and keep it if it is better."""
    rng = np.random.default_rng(seed)
    low, high = task.bounds.T
    x = rng.uniform(low, high, (population, task.dimension))
    f = task(x)
    while True:
        trial = np.clip(x + move(x, f, rng), low, high)
        value = task(trial)
        better = value < f
        x[better], f[better] = trial[better], value[better]


def ecbo(task, seed, population=20):
    """Enhanced colliding bodies: Kaveh and Ilchi Ghazaan (2014), Adv. in Engineering Software 77.

    The rules and settings are those of the EARS library. It is not the paper's ECBO-Cascade.
    """
    if population % 2:
        raise ValueError(f"ECBO's bodies collide in pairs, so {population} will not do")
    rng = np.random.default_rng(seed)
    low, high = task.bounds.T
    half, remembered = population // 2, max(1, population // 10)
    x = rng.uniform(low, high, (population, task.dimension))
    memory_x, memory_f = x[:0], np.empty(0)
    steps = math.ceil(task.budget / population)
    for step in range(1, steps + 1):
        f = task(x)
        # The remembered bodies replace the worst ones. Then the best ones are remembered.
        stay = f.argsort(kind="stable")[: population - len(memory_f)]
        x, f = np.concatenate([x[stay], memory_x]), np.concatenate([f[stay], memory_f])
        order = f.argsort(kind="stable")
        x, f = x[order], f[order]
        memory_x, memory_f = x[:remembered], f[:remembered]

        # The worse half moves, and strikes the better half, which is stationary.
        stationary, velocity = x[:half], x[:half] - x[half:]
        mass_s, mass_m = 1 / f[:half, None], 1 / f[half:, None]
        restitution = 1 - step / steps
        after_s = (1 + restitution) * mass_m * velocity / (mass_s + mass_m)
        after_m = (mass_m - restitution * mass_s) * velocity / (mass_s + mass_m)
        r_s, r_m = rng.uniform(-1, 1, (2, *velocity.shape))
        x = np.concatenate([stationary + r_s * after_s, stationary + r_m * after_m])

        # One body in four has one variable drawn afresh.
        bodies = np.flatnonzero(rng.random(population) < 0.25)
        j = rng.integers(task.dimension, size=len(bodies))
        x[bodies, j] = low[j] + rng.random(len(bodies)) * (high[j] - low[j])
        x = np.clip(x, low, high)


def scipy_de(task, seed, population=POPULATION):
    """SciPy's default strategy, from a Latin hypercube: its documentation warns of a random start.

    The population is updated once in each generation, as SciPy requires for ``vectorized``.
    """
    rng = np.random.default_rng(seed)
    start = qmc.LatinHypercube(task.dimension, rng=rng).random(population)
    differential_evolution(
        lambda x: task(x.T),
        task.bounds,
        init=qmc.scale(start, *task.bounds.T),
        maxiter=task.budget,
        tol=0,
        rng=rng,
        vectorized=True,
        updating="deferred",
        polish=False,
    )


def cma_es(task, seed, population=POPULATION):
    """CMA-ES without restarts, from the centre of the bounds, with a step of 1/4 of their range.

    The documentation of ``cma.fmin2`` advises that step. That of ``CMAEvolutionStrategy`` wants the
    optimum within three steps of the start, and from the centre every design is within two.

    The library's ``bounds`` option maps each point into the bounds by a smooth transformation, and
    keeps each standard deviation below a third of its variable's range. We do the same for a whole
    generation in one call, because one call for each point takes longer than the analyses.
    """
    low, high = task.bounds.T
    width = high - low
    into_bounds = BoxConstraintsLinQuadTransformation(np.tile(task.bounds, (population, 1)))
    start = BoxConstraintsLinQuadTransformation(task.bounds).inverse((low + high) / 2)
    options = {
        "popsize": population,
        "seed": seed + 1,  # cma reads 0 as no seed
        "maxstd": width * (1 / 3),
        "verbose": -9,
    }
    if (width < width.max()).any():  # as where coordinates stand beside areas
        options["CMA_stds"] = width / width.max()
    search = cma.CMAEvolutionStrategy(start, 0.25 * width.max(), options)
    while not search.stop():
        points = search.ask()
        designs = into_bounds(np.ravel(points)).reshape(population, task.dimension)
        search.tell(points, list(task(designs)))


def lshade(task, seed, population=POPULATION):
    """L-SHADE from minionpy. Its population shrinks to 4 during the run."""
    _minion("LSHADE", task, seed, population)


def lshade_default(task, seed):
    """L-SHADE with its default population of 18 D, which is meant for far larger budgets."""
    _minion("LSHADE", task, seed, 18 * task.dimension)


def jso(task, seed, population=POPULATION):
    """jSO from minionpy. Its population shrinks to 4 during the run."""
    _minion("jSO", task, seed, population)


def arrde(task, seed, population=POPULATION):
    """ARRDE from minionpy. It starts with at least 2 D designs, and shrinks to D / 2."""
    _minion("ARRDE", task, seed, max(population, 2 * task.dimension))


def _minion(algorithm, task, seed, population):
    import minionpy

    getattr(minionpy, algorithm)(
        lambda points: task(np.array(points)).tolist(),
        [tuple(pair) for pair in task.bounds],
        maxevals=task.budget,
        seed=seed,
        # No early stop. The library advises no rule at the bounds. This one is ARRDE's default, and
        # stays near the bound as SHADE does; that of L-SHADE and jSO draws the variable anywhere.
        options={"population_size": population, "x_tol": -1.0, "bound_strategy": "reflect-random"},
    ).optimize()


class LogTask:
    """A task in the variables log(A / A_min). They are never negative, which Rao's |x| needs.

    Coordinates, which come first and may be negative, stay in metres.
    """

    def __init__(self, task):
        self.task, self.budget, self.dimension = task, task.budget, task.dimension
        self.shape_dimension = first = getattr(task, "shape_dimension", 0)
        self.least = task.bounds[first:, 0]
        self.bounds = task.bounds.copy()
        self.bounds[first:] = np.log(task.bounds[first:] / self.least[:, None])

    def __call__(self, x):
        design, first = np.array(x, dtype=float), self.shape_dimension
        design[..., first:] = self.least * np.exp(design[..., first:])
        return self.task(design)


def on_log_areas(optimiser):
    """The same optimiser, searching the logarithms of the areas."""

    def search(task, seed, **settings):
        optimiser(LogTask(task), seed, **settings)

    search.__name__ = f"{optimiser.__name__}_log"
    search.__wrapped__ = optimiser  # so that the league sees whether it takes a population
    return search


# `domeopt suite` tunes and runs each of these on areas and on log-areas.
RANKED = {
    "SHADE": shade,
    "Rao-1": rao1,
    "Rao-2": rao2,
    "Jaya": jaya,
    "ECBO": ecbo,
    "SciPy DE": scipy_de,
    "CMA-ES": cma_es,
    "L-SHADE": lshade,
    "jSO": jso,
    "ARRDE": arrde,
}
UNRANKED = {"L-SHADE from 18 D": lshade_default}
