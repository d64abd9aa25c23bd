"""The paper's runs, repeated on fresh seeds, in one stored table. Notebook 15 reads it.

A row is one run, and its ``variant`` says how the run was made. The variants other than PAPER
show what our choices change, serve as controls, and test the paper's claim on gradient methods.
"""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
import pandas as pd

from domecore.errors import InputError
from domecore.penalty import Penalty
from domecore.record import Result
from domeopt.model.problem import load
from domeopt.paper.analyses import Analyses
from domeopt.paper.other_shades import CITED, CONTROLS, FINAL_RISE, LARGER_ARCHIVE, run_variant
from domeopt.paper.tables import CHOSEN, VARIED, rival_weights, sizes, whole_generations
from domeopt.readers.documents import Format
from domeopt.readers.published import DOMES
from domeopt.runs.methods import Method, optimize
from domeopt.runs.protocol import Protocol
from domeopt.runs.repeat import obtain
from domeopt.runs.statistics import evaluations_to
from domeopt.runs.store import REVISION, plan

FORMAT = Format("repetitions", 1, "`domeopt suite --only repetitions` computes it again")
FILE = Path("repetitions", "repetitions.json.gz")
REPETITIONS = 20
OF_A_VARIANT = 5  # repetitions

PAPER = "paper"
# For dome600: that of the authors' other code, and the default of domeopt 1.1.
OTHER_PENALTIES = {"other code": Penalty(1.0, 2.0, 4.5), "former": Penalty(1.0, 2.0, 3.5)}
ONE_DESCENT, GRADIENT = "one descent", "gradient method"
STARTS = ("areas", "log-areas")  # the scale on which a random start is uniform


class Study(NamedTuple):
    """What the runs of one study share. A gradient method has a start, and SHADE has sizes."""

    dome: str
    variant: str = PAPER
    population: int = 0
    memory: int = 0
    start: str = ""


def compute(
    protocol: Protocol, folder: Path, workers: int | None = None, cluster: Any = None
) -> pd.DataFrame:
    """Every row. Finished runs of SHADE are kept in ``folder``, and not computed again.

    The seeds follow those of ``protocol``, so that no run of the paper's tables is among them.
    """
    rows, listed = [], list(studies())
    for number, (study, repetitions) in enumerate(listed, 1):
        print(f"repetitions: study {number} of {len(listed)}", file=sys.stderr)
        run = partial(run_study, study, folder=folder, workers=workers, cluster=cluster)
        first, wanted = protocol.seed + protocol.runs, repetitions * protocol.runs
        results = run(range(first, first + wanted), protocol.budget)
        # The authors' rule replaces each run that it discards. A small budget may leave none.
        while study.variant == CITED and len(results) < 5 * wanted:
            if not (missing := wanted - sum(map(_is_kept, results))):
                break
            following = first + len(results)
            results += run(range(following, following + missing), protocol.budget)
        for i, result in enumerate(results):
            rows.append({"repetition": 1 + i // protocol.runs} | row_of(study, first + i, result))
    return pd.DataFrame(rows)


def studies() -> Iterator[tuple[Study, int]]:
    """Each study, with its number of repetitions."""
    varied = dict.fromkeys(pair for table in VARIED for pair in sizes(table).values())
    of_the_paper = [
        Study(dome, PAPER, *pair)
        for dome in DOMES
        for pair in (varied if dome == "dome600" else [(CHOSEN, CHOSEN)])
    ]
    for study in of_the_paper:
        yield study, REPETITIONS
    for variant in OTHER_PENALTIES:
        for pair in varied:
            yield Study("dome600", variant, *pair), OF_A_VARIANT
    for dome in DOMES:
        yield Study(dome, FINAL_RISE, CHOSEN, CHOSEN), OF_A_VARIANT
        for variant in (ONE_DESCENT, GRADIENT):
            for start in STARTS:
                yield Study(dome, variant, start=start), 1
    for study in of_the_paper:
        yield study._replace(variant=CITED), OF_A_VARIANT
        if study.population == study.memory:  # the controls have no H, so Table 5 needs no runs
            for variant in CONTROLS:
                yield study._replace(variant=variant, memory=1), OF_A_VARIANT
    yield Study("dome600", LARGER_ARCHIVE, CHOSEN, CHOSEN), REPETITIONS


def run_study(
    study: Study,
    seeds: range,
    budget: int,
    folder: Path | None = None,
    workers: int | None = None,
    cluster: Any = None,
) -> list[Result]:
    if study.start:
        # `optimize` has no such method. These runs are few, so they are neither stored nor sent.
        jobs = (joblib.delayed(_descend)(study, seed) for seed in seeds)
        return joblib.Parallel(workers or -1)(jobs)
    method: Method = partial(run_variant, study.variant, study.population, study.memory)
    settings: dict[str, Any] = {"penalty": OTHER_PENALTIES.get(study.variant)}
    if study.variant in (PAPER, *OTHER_PENALTIES):
        method = "shade"
        settings |= {"population": study.population, "memory": study.memory}
    budget = whole_generations(budget, study.population)
    runs = plan(load(study.dome), method, len(seeds), budget, seeds.start, settings)
    return obtain(runs, folder, (), workers, cluster)


def _descend(study: Study, seed: int) -> Result:
    problem = load(study.dome)
    generator, (lower, upper) = np.random.default_rng(seed), problem.box.T
    if study.start == "areas":
        start = generator.uniform(lower, upper)
    else:
        start = np.exp(generator.uniform(np.log(lower), np.log(upper)))
    if study.variant == ONE_DESCENT:
        return Analyses.descend(problem, start)
    return optimize(problem, "gradient", starts=1, initial=start)


def _is_kept(result: Result) -> bool:
    """The authors' rule: the best-scoring design must be feasible at the end."""
    return result.lowest is not None and result.lowest.violation == 0


def row_of(study: Study, seed: int, result: Result) -> dict[str, Any]:
    """docs/file-formats.md describes the columns."""
    lowest = result.lowest
    is_compared = study == Study(study.dome, PAPER, CHOSEN, CHOSEN)
    rivals = rival_weights(study.dome) if is_compared else []
    f2 = load(study.dome).frequencies(result.areas, 2)[1] if study.start else np.nan
    return study._asdict() | {
        "seed": seed,
        "weight": round(float(result.history[-1]), 6),
        "evaluations": result.evaluations,
        "best scoring": round(lowest.weight, 6) if lowest and _is_kept(result) else np.inf,
        "f2": round(float(f2), 4),
        "passing": [evaluations_to(result, weight) for weight in rivals],
    }


def save(table: pd.DataFrame, protocol: Protocol, data: Path) -> None:
    about = {"revision": REVISION, "protocol": protocol._asdict()}
    FORMAT.write(data / FILE, about | {"columns": table.to_dict("list")})


def read(folders: list[Path]) -> pd.DataFrame:
    """The table of the first data folder that has one."""
    for path in (data / FILE for data in folders):
        if path.exists():
            with FORMAT.opened(path) as document:
                return pd.DataFrame(document["columns"])
    raise InputError(f"{folders[-1] / FILE} is missing; {FORMAT.remedy}")
