"""The loop that joins the truss, the penalty and SHADE: Algorithm 2 of the paper."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from domecore.errors import whole
from domecore.penalty import Penalty
from domecore.problem import Problem
from domecore.record import Record, Result
from domecore.shade import Shade

BUDGET = 20_000
# Global random generators and BLAS thread counts belong to the process, not to a thread.
_one_at_a_time = threading.RLock()
_blas = cache(ThreadpoolController)


@contextmanager
def one_thread() -> Iterator[None]:
    """With one BLAS thread, the last digits do not depend on the number of cores."""
    with _one_at_a_time, _blas().limit(limits=1):
        yield


def minimise(
    problem: Problem,
    penalty: Penalty,
    *,
    seed: int = 0,
    budget: int = BUDGET,
    population: int = 50,
    memory: int = 50,
) -> Result:
    """One run of the paper's SHADE."""
    search = Shade(problem.box, population, memory, seed)
    record = Record(problem, whole("budget", budget, population))
    with one_thread():
        evolve(problem, penalty, search, record)
    return record.result()


def evolve(
    problem: Problem, penalty: Penalty, search: Shade, record: Record, keep_scores: bool = False
) -> None:
    """Spend the record's budget. Weights and violations are held apart, since the penalty rises.

    With ``keep_scores``, a parent keeps the score that it had when it was evaluated.
    """
    weight, violation = problem.weights_and_violations(search.x)
    record.add(search.x, weight, violation)
    kept = penalty.apply(weight, violation, 0.0)
    while record.remaining:
        progress = record.evaluations / record.budget
        # Parents are penalised afresh, so that both sides of Eq. 17 share one ε2.
        parent = kept if keep_scores else penalty.apply(weight, violation, progress)
        trials = search.propose(parent)[: record.remaining]
        w = problem.unchecked_weight(trials)
        tolerated = penalty.tolerated(w, parent[: len(w)], progress)
        v = _violations(problem, record, trials, w, tolerated)
        record.add(trials, w, v)
        score = penalty.apply(w, v, progress)
        winners = search.select(score, parent)
        weight[winners], violation[winners], kept[winners] = w[winners], v[winners], score[winners]
    # Where scores are renewed in each generation, those that count are the last.
    record.add_scores(kept if keep_scores else penalty.apply(weight, violation), weight, violation)


def _violations(
    problem: Problem, record: Record, trials: np.ndarray, weight: np.ndarray, tolerated: np.ndarray
) -> np.ndarray:
    """Analyse each trial only as far as it could change a selection or the best design."""
    least, lightest, _ = record.best
    needed = ((tolerated > -1e-9) | (weight < lightest) | (least > 0)).nonzero()[0]
    violation = np.full(len(trials), np.inf)
    cap = np.maximum(tolerated[needed], least)
    violation[needed] = problem.violation_up_to(trials[needed], cap)
    return violation
