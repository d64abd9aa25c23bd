"""The gradient method: descents over starts, and over the ways harmonics share the low modes."""

from contextlib import suppress

import numpy as np

from domeopt.files.errors import InputError
from domeopt.mechanics.problem import Problem
from domeopt.optimisers.descent import Descent, Local
from domeopt.optimisers.sensitivity import Allotment, allot
from domeopt.optimisers.task import BudgetSpent, Task

MAX_VARIABLES = 500  # SLSQP works on dense matrices of this order
STARTS = 40


def gradient(problem: Problem, task: Task, seed: int, starts: int | None = None) -> Local | None:
    """Descend from random designs. ``task`` keeps the result; the best descent is returned."""
    if problem.dimension > MAX_VARIABLES:
        raise InputError(
            f"{problem.definition.source}: members: {problem.dimension:,} variables are past the "
            f"gradient method's limit of {MAX_VARIABLES}; group the members, or use SHADE"
        )
    rng, best = np.random.default_rng(seed), None
    with suppress(BudgetSpent):
        for _ in range(starts or _affordable_starts(problem)):
            local = improve(problem, task, rng.uniform(*problem.bounds, problem.dimension))
            best = local if not best or local.weight < best.weight else best
            if starts is None and _is_convex(problem, best):
                break
    return best


def improve(problem: Problem, task: Task, areas: np.ndarray) -> Local:
    """Descend from ``areas``; then hand the low modes to dearer harmonics while that pays."""
    search = Descent(problem, task)
    best = search.run(areas, allot(problem, search.spectrum(areas)))
    tried = [best.allotment]
    while untried := [
        option
        for option in _exchanges(problem, best)
        if not any(np.array_equal(option, old) for old in tried)
    ]:
        tried.append(untried[0])
        local = search.run(best.areas, untried[0], give_up=best.weight)
        best = local if local.weight < best.weight else best
    return best


def _affordable_starts(problem: Problem) -> int:
    work = problem.harmonics.size * problem.dimension * len(problem.harmonics.multiplicity)
    return int(np.clip(50_000 // work, 3, STARTS))


def _is_convex(problem: Problem, local: Local) -> bool:
    """Whether only lowest eigenvalues press on minima: no other start can then do better."""
    minima = all(limit.is_minimum for limit in problem.limits)
    pressed = local.allotment[local.prices > 0].any()
    return problem.truss.sectors > 1 and minima and not pressed and local.weight < np.inf


def _exchanges(problem: Problem, local: Local) -> list[Allotment]:
    """Allotments that let one dear harmonic under a minimum, at the expense of others."""
    times, options = problem.harmonics.multiplicity, []
    total = local.prices.sum()
    for flat in np.argsort(-local.prices, axis=None, kind="stable")[:3]:
        i, h = np.unravel_index(flat, local.prices.shape)
        limit, option = problem.limits[i], local.allotment.copy()
        if local.prices[i, h] <= 0.02 * total:
            break
        option[i, h] += 1 if limit.is_minimum else -1
        others = [g for g in np.argsort(local.prices.sum(axis=0), kind="stable") if g != h]
        for g in others:
            while limit.is_minimum and option[i] @ times >= limit.mode and option[i, g]:
                option[i, g] -= 1
        if limit.is_minimum and option[i] @ times < limit.mode:
            options.append(option)
        elif not limit.is_minimum:
            for g in others[:3]:
                options.append(option.copy())
                options[-1][i, g] += max(0, -(-(limit.mode - option[i] @ times) // times[g]))
    return options
