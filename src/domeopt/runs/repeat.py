"""`study`: the paper's protocol of independent runs, resumed from whatever is stored."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from domeopt.mechanics.problem import Problem
from domeopt.optimisers.methods import BUDGET, Method
from domeopt.optimisers.task import Result
from domeopt.runs import store
from domeopt.runs.workers import carry_out

RUNS = 20


def study(
    problem: Problem,
    method: Method = "shade",
    *,
    runs: int = RUNS,
    budget: int = BUDGET,
    seed: int = 0,
    folder: str | Path | None = None,
    workers: int | None = None,
    cluster: Any = None,
    **settings: Any,
) -> list[Result]:
    """Run :func:`optimize` with seeds ``seed``, ``seed + 1``, ... and return every result.

    Each finished run is stored in ``folder``, and is not computed again. The runs go to ``workers``
    local processes (by default one per core), or to ``cluster``: the address of a Dask scheduler,
    or a client. The results depend on neither.

    >>> import domeopt
    >>> results = study(domeopt.load("ten-bar"), runs=3, budget=500, workers=1)
    >>> [result.evaluations for result in results]
    [500, 500, 500]
    """
    planned = store.plan(problem, method, runs, budget, seed, settings)
    return obtain(planned, None if folder is None else Path(folder), (), workers, cluster)


def obtain(
    runs: list[store.Run],
    folder: Path | None,
    also_in: Sequence[Path] = (),
    workers: int | None = None,
    cluster: Any = None,
) -> list[Result]:
    """Read the runs from ``folder`` or ``also_in``; compute those missing, into ``folder``."""
    folders = [*([folder] if folder else []), *also_in]
    results = {i: result for i, run in enumerate(runs) if (result := store.find(run, folders))}
    missing = [i for i in range(len(runs)) if i not in results]
    with (
        closing(carry_out([runs[i] for i in missing], workers, cluster)) as outcomes,
        tqdm(total=len(runs), initial=len(results), unit="run", delay=2) as bar,
    ):
        for k, result, libraries in outcomes:
            if folder:
                store.save(folder, runs[missing[k]], result, libraries)
            results[missing[k]] = result
            bar.update()
    return [results[i] for i in range(len(runs))]
