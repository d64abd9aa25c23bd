"""Run notebooks/entrants.py on the benchmarks: the computing behind the stored league."""

import ast
import hashlib
import runpy
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

from domecore.errors import InputError
from domecore.record import BudgetSpent
from domeopt.contest.league_doubled import doubled_penalty, leaders
from domeopt.contest.league_file import Entry, League, Outcome, Terms
from domeopt.contest.league_tuning import choose, to_try, tuning_for, with_population
from domeopt.gradient.penalties import fixed_penalty
from domeopt.model.problem import Problem, load
from domeopt.proof.certificate import Proof
from domeopt.readers import disk
from domeopt.runs import methods, store
from domeopt.runs.methods import Method
from domeopt.runs.protocol import Protocol
from domeopt.runs.repeat import obtain

SOURCE = disk.NOTEBOOKS / "entrants.py"
# The Rao runs that the paper quotes in Tables 10 and 14. Their population is second-hand.
RAO, RAO_POPULATION, RAO_PROBLEMS = Protocol(10, 45_000), 30, ("dome1180", "dome1410")
RAO_ENTRANTS = ("Rao-1", "Rao-2")


class BestKnown(NamedTuple):
    """Stands in for the proof of a problem that has none."""

    weight: float
    lower_bound: None = None


class Entrant(NamedTuple):
    name: str
    algorithm: str
    scale: str
    ranked: bool
    method: Method


Players = Sequence[tuple[Entrant, int | None]]  # each with the population that it is given


def entrants() -> list[Entrant]:
    """Those of the file on both scales, and the two built-in methods, whose terms are others."""
    found = runpy.run_path(str(SOURCE))
    listed = []
    for name, method in (found["RANKED"] | found["UNRANKED"]).items():
        ranked = name in found["RANKED"]
        on_logs = found["on_log_areas"](method)
        listed.append(Entrant(name, name, "areas", ranked, method))
        listed.append(Entrant(f"{name}, log", name, "log-areas", ranked, on_logs))
    paper, gradient = "The paper's SHADE (rising penalty)", "Gradient method (more information)"
    return [
        *listed,
        Entrant(paper, paper, "areas", False, "shade"),
        Entrant(gradient, gradient, "own", False, "gradient"),
    ]


def digest(source: str) -> str:
    """Of the code alone, so that rewording a comment or a docstring outdates no result."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            del node.body[0]
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest()


def libraries() -> dict[str, str]:
    try:
        return store.versions() | {name: version(name) for name in ("cma", "minionpy")}
    except PackageNotFoundError as error:
        hint = "install domeopt with its 'league' extra, on Python 3.11 to 3.14"
        raise InputError(f"the league's entrants need {error.name}: {hint}") from None


def rerun_protocol(protocol: Protocol) -> Protocol:
    """The published one, scaled down with a league that is smaller than the paper's protocol."""
    budget = RAO.budget * protocol.budget // Protocol().budget
    return Protocol(min(RAO.runs, protocol.runs), min(RAO.budget, budget), protocol.seed)


def compute(
    proofs: Mapping[str, Proof | BestKnown],
    protocol: Protocol,
    folder: Path,
    workers: int | None = None,
    cluster: Any = None,
) -> League:
    """Tune and run every entrant on each problem of ``proofs``. It resumes from ``folder``."""
    tuning, rerun = tuning_for(protocol), rerun_protocol(protocol)
    terms = {name: _terms(load(name), proof) for name, proof in proofs.items()}
    field = entrants()

    def play(
        stage: str, players: Players, runs: Protocol, names: Iterable[str], double: bool = False
    ) -> list[Entry]:
        entries = []
        for name in names:
            print(f"league: {stage} on {name}, {len(players)} entries of {runs}", file=sys.stderr)
            settings = {"penalty": doubled_penalty(terms[name])} if double else {}
            optimum = terms[name].optimum
            entries += _play(name, optimum, players, runs, settings, folder, workers, cluster)
        return entries

    trials: list[Entry] = []

    def trials_of(entrant: Entrant) -> list[Entry]:
        return [trial for trial in trials if trial.entrant == entrant.name]

    ranked = [x for x in field if x.ranked]
    while grid := [(x, size) for x in ranked for size in to_try(trials_of(x), tuning, terms)]:
        trials += play("tuning", grid, tuning.protocol, terms)
    tuned = {x.name: (x, choose(trials_of(x), terms)) for x in field}
    entries = play("runs", list(tuned.values()), protocol, terms)
    checked = [tuned[name] for name in leaders(entries, terms)]
    doubled = play("doubled penalty", checked, protocol, terms, double=True)

    raos = [(x._replace(ranked=False), RAO_POPULATION) for x in field if x.name in RAO_ENTRANTS]
    reruns = play("reruns", raos, rerun, [name for name in terms if name in RAO_PROBLEMS])
    reruns = [replace(entry, tuned=None) for entry in reruns]
    source = digest(SOURCE.read_text("utf-8"))
    return League(
        protocol, libraries(), source, terms, entries, tuning, trials, rerun, reruns, doubled
    )


def _terms(problem: Problem, proof: Proof | BestKnown) -> Terms:
    with methods.one_thread():
        penalty = list(fixed_penalty(problem))
    return Terms(problem.definition.digest, penalty, proof.weight, proof.lower_bound)


def _play(
    name: str,
    optimum: float,
    field: Players,
    protocol: Protocol,
    settings: dict[str, Any],
    folder: Path,
    workers: int | None,
    cluster: Any,
) -> list[Entry]:
    """An entry for each entrant, with the population that it is given."""
    problem = load(name)
    plans = [
        store.plan(problem, with_population(x.method, size), *protocol, settings, x.name)
        for x, size in field
    ]
    results = iter(obtain([run for plan in plans for run in plan], folder, (), workers, cluster))
    entries = []
    for ((label, algorithm, scale, ranked, _), size), plan in zip(field, plans, strict=True):
        runs = [Outcome.of(run.seed, next(results), optimum) for run in plan]
        observed = _population(plan[0])
        entries.append(Entry(label, algorithm, scale, ranked, name, observed, runs, size))
    return entries


def _population(run: store.Run) -> int | None:
    """The size of the first generation, as observed: a library may overrule what it is told."""
    if not callable(run.method):
        return run.settings.get("population")
    sizes = []

    def note(designs: int) -> None:
        sizes.append(designs)
        raise BudgetSpent

    with suppress(RuntimeError):  # which minionpy makes of any exception
        methods.run(run.problem, run.method, run.seed, run.budget, run.settings, note)
    return sizes[0]
