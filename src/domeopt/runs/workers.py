"""Carry out runs here or on a Dask cluster. Workers only compute; they touch no files."""

import warnings
from collections.abc import Generator, Iterator
from functools import lru_cache
from typing import Any

import cloudpickle
import joblib

from domeopt.files.errors import InputError, whole
from domeopt.mechanics.problem import Problem
from domeopt.optimisers import methods
from domeopt.optimisers.task import Result
from domeopt.runs.fingerprint import own_modules
from domeopt.runs.store import Run, versions

Outcome = tuple[int, Result, dict[str, str]]
# After a failed write, joblib would add advice on the runs that it then cancels.
warnings.filterwarnings("ignore", r"\d+ tasks (which|have)", module="joblib")


def carry_out(runs: list[Run], workers: int | None, cluster: Any) -> Generator[Outcome, None, None]:
    """Yield (index, result, library versions) as the runs finish."""
    workers = joblib.cpu_count() if workers is None else whole("workers", workers, 1, 4096)
    # Runs share their problem and method, so each is pickled once.
    problems = {id(run.problem): run.problem for run in runs}
    optimisers = {id(run.method): run.method for run in runs}
    packed = {key: cloudpickle.dumps(problem) for key, problem in problems.items()}
    packed |= {key: _pack(method) for key, method in optimisers.items()}
    jobs = [
        (i, packed[id(run.problem)], packed[id(run.method)], run.seed, run.budget, run.settings)
        for i, run in enumerate(runs)
    ]
    if cluster is not None and jobs:
        yield from _on_cluster(jobs, cluster)
    elif jobs:
        pool = joblib.Parallel(
            min(workers, len(jobs)), return_as="generator_unordered", batch_size=1
        )
        yield from pool(map(joblib.delayed(_work), jobs))


def _pack(method: Any) -> bytes:
    """Pickle an optimiser together with the user's modules, for workers that lack them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = {m for m in own_modules(method) if m.__name__ not in registered}
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(method)
    except Exception as error:
        raise InputError(f"the optimiser {method!r} cannot be sent to a worker: {error}") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=8)
def _problem(pickled: bytes) -> Problem:
    return cloudpickle.loads(pickled)


def _work(job: tuple[Any, ...]) -> Outcome:
    index, problem, method, seed, budget, settings = job
    # Each run unpickles its own optimiser, so no state passes from one run to the next.
    result = methods.run(_problem(problem), cloudpickle.loads(method), seed, budget, settings)
    return index, result, versions()


def _on_cluster(jobs: list[tuple[Any, ...]], cluster: Any) -> Iterator[Outcome]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a cluster needs Dask: install domeopt with its 'cluster' extra") from None
    try:
        client = cluster if isinstance(cluster, Client) else Client(cluster, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{cluster}: no Dask scheduler answers there ({error})") from None
    # The scheduler hands the runs of a lost worker to another.
    futures = [client.submit(_work, job, pure=False) for job in jobs]
    try:
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
    finally:
        client.cancel(futures)
        if client is not cluster:
            client.close()
