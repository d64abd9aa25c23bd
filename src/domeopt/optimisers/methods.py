"""`optimize`: one run of SHADE, of the gradient method, or of an optimiser of your own."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from domeopt.files.errors import InputError, unknown, whole
from domeopt.mechanics.problem import Problem
from domeopt.optimisers.blame import blaming
from domeopt.optimisers.gradient import gradient
from domeopt.optimisers.octave import MatlabOptimiser
from domeopt.optimisers.penalty import Penalty, default_penalty, fixed_penalty
from domeopt.optimisers.record import BudgetSpent, Record, Result
from domeopt.optimisers.referee import Referee
from domeopt.optimisers.shade import Shade, shade
from domeopt.optimisers.task import Task

Method = str | Callable[[Task, int], object]
BUDGET, MAX_BUDGET = 20_000, 100_000_000
MATCHED = "matched-shade"
SQUARE = (
    "passed only square populations, D by D, and each row was read as a design. If your designs "
    "are the columns, pass x.T. If they are the rows, one population of another size settles it"
)
_SWITCHES = ("clip", "rising_penalty")
_OWN: dict[str, Any] = {"penalty": None, "clip": False, "rising_penalty": False}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "shade": {"population": 50, "memory": 50, "penalty": None},
    "gradient": {"starts": None},
    MATCHED: {"population": 50, "memory": 50, "penalty": None, "rising_penalty": False},
}
# Global random generators and BLAS thread counts belong to the process, not to a thread.
_one_at_a_time = threading.RLock()
_blas = cache(ThreadpoolController)


@contextmanager
def one_thread() -> Iterator[None]:
    """With one BLAS thread, the last digits do not depend on the number of cores."""
    with _one_at_a_time, _blas().limit(limits=1):
        yield


def optimize(
    problem: Problem, method: Method = "shade", seed: int = 0, budget: int = BUDGET, **settings: Any
) -> Result:
    """Search for the lightest feasible design, in at most ``budget`` evaluations.

    >>> import domeopt
    >>> optimize(domeopt.load("ten-bar"), method="gradient").areas.round(1)[:4]
    array([35.1, 14.7, 35.1, 14.7])

    method="shade"     takes ``population``, ``memory`` and ``penalty=(ε1, first ε2, last ε2)``
    method="gradient"  takes ``starts``; by default it decides how many it needs
    method=function    is called as ``function(task, seed)``, see :class:`Task`. It takes
                       ``penalty``, ``rising_penalty=True`` for an ε2 that rises as in the paper,
                       and ``clip=True`` to move points outside the bounds onto them
    method="matched-shade"  is SHADE on just the objective that such a function gets
    """
    settings = complete(problem, method, budget, settings, seed)
    with progress_bar(budget) as bar:
        result = run(problem, method, seed, budget, settings, bar.update)
    warn_if_square(method, [result])
    return result


def warn_if_square(method: Method, results: list[Result]) -> None:
    if any(result.only_square for result in results):
        warnings.warn(f"optimiser {name_of(method)!r} {SQUARE}", stacklevel=3)


def progress_bar(total: int | None) -> tqdm:
    """Appears on a terminal, once the work has taken a while."""
    return tqdm(total=total, unit=" analyses", delay=3, leave=False, disable=None)


def run(
    problem: Problem,
    method: Method,
    seed: int,
    budget: int,
    settings: dict[str, Any],
    advance: Callable[[int], object] | None = None,
    name: str | None = None,
) -> Result:
    """One run, with settings that are already complete. An error calls the optimiser ``name``."""
    record = Record(problem, int(budget), advance)
    with one_thread(), suppress(BudgetSpent):
        if callable(method):
            with blaming(f"optimiser {name or name_of(method)!r}, seed {seed}"):
                _run_on_task(problem, record, method, int(seed), settings)
                return record.result()
        elif method == MATCHED:
            _run_on_task(problem, record, partial(_matched, settings), int(seed), settings)
            record.sizes.clear()  # ours are rows
        elif method == "shade":
            search = Shade(problem.box, settings["population"], settings["memory"], seed)
            _run_shade(problem, record, search, Penalty(*settings["penalty"]))
        else:
            gradient(problem, record, seed, settings["starts"])
    return record.result()


def name_of(method: Any) -> str:
    if isinstance(method, partial):
        return name_of(method.func)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def complete(
    problem: Problem, method: Method, budget: int, settings: dict[str, Any], seed: int
) -> dict[str, Any]:
    """Check the settings of a run, and fill in their defaults."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem from domeopt.load(), not {problem!r:.60}")
    if not callable(method) and method not in _DEFAULTS:
        raise InputError(unknown("method", method, _DEFAULTS))
    defaults = _OWN if callable(method) else _DEFAULTS[method]
    for name in settings.keys() - defaults.keys():
        raise InputError(unknown("setting", name, defaults))
    settings = defaults | settings
    for name, least in {"population": 4, "memory": 1, "starts": 1}.items():
        if name in settings and (name, settings[name]) != ("starts", None):
            settings[name] = whole(name, settings[name], least, 100_000)
    for name in sorted(settings.keys() & _SWITCHES):
        if not isinstance(switch := settings.pop(name), bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {switch!r}")
        if switch:  # one that is off is left out, as in the runs stored before it existed
            settings[name] = True
    whole("budget", budget, settings.get("population", 1), MAX_BUDGET)
    whole("seed", seed, 0, 2**32 - 1)
    if "penalty" in settings:
        given = settings["penalty"]
        is_rising = method == "shade" or "rising_penalty" in settings
        default = default_penalty if is_rising else fixed_penalty
        with one_thread():
            settings["penalty"] = _penalty(default(problem) if given is None else given)
    return settings


def _penalty(given: Any) -> list[float]:
    with suppress(TypeError, ValueError):
        values = [float(value) for value in given]
        if len(values) == 3 and all(0 < value < np.inf for value in values):
            return values
    raise InputError(f"penalty must be three positive numbers (eps1, eps2, eps2), not {given!r}")


def _run_on_task(
    problem: Problem,
    record: Record,
    function: Callable[[Task, int], object],
    seed: int,
    settings: dict[str, Any],
) -> None:
    referee, penalty = Referee(), Penalty(*settings["penalty"])
    switches = {name: name in settings for name in _SWITCHES}
    task = Task(problem, record.budget, penalty.apply, record=record, referee=referee, **switches)
    referee.run(partial(function, task, seed), seed, lambda: record.evaluations)
    if isinstance(function, MatlabOptimiser):
        record.sizes.clear()  # its driver has already turned them into rows


def _matched(settings: dict[str, Any], task: Task, seed: int) -> None:
    sizes = {name: settings[name] for name in ("population", "memory")}
    shade(task, task.bounds, budget=task.budget, seed=seed, **sizes)


def _run_shade(problem: Problem, record: Record, search: Shade, penalty: Penalty) -> None:
    """The paper's SHADE: its penalty rises, and it holds weights and violations apart."""
    weight, violation = problem.weight(search.x), problem.violation(search.x)
    record.add(search.x, weight, violation)
    while record.remaining:
        progress = record.evaluations / record.budget
        # Parents are penalised afresh, so that both sides of Eq. 17 share one ε2.
        parent = penalty.apply(weight, violation, progress)
        trials = search.propose(parent)[: record.remaining]
        w = problem.weight(trials)
        v = _violations(
            problem, record, trials, w, penalty.tolerated(w, parent[: len(w)], progress)
        )
        record.add(trials, w, v)
        winners = search.select(penalty.apply(w, v, progress), parent)
        weight[winners], violation[winners] = w[winners], v[winners]
    # Its scores are renewed in each generation, so those that count are the last.
    record.add_scores(penalty.apply(weight, violation), weight, violation)


def _violations(
    problem: Problem, record: Record, trials: np.ndarray, weight: np.ndarray, tolerated: np.ndarray
) -> np.ndarray:
    """Analyse each trial only as far as it could change a selection or the best design."""
    least, lightest, _ = record.best
    needed = np.flatnonzero((tolerated > -1e-9) | (weight < lightest) | (least > 0))
    violation = np.full(len(trials), np.inf)
    violation[needed] = problem.violation_up_to(trials[needed], tolerated[needed].clip(least))
    return violation
