"""`compare`: your optimisers under the paper's protocol, beside SHADE and the optimum."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from domecore.errors import InputError
from domecore.record import Result
from domecore.run import BUDGET
from domeopt.contest import filing, marks, plots, tables
from domeopt.contest.verdicts import ADVICE, PAPERS, SHADE, cautions, judge
from domeopt.drawing import style
from domeopt.drawing.exhibit import Exhibit, Picture, Table, number
from domeopt.model.problem import Problem
from domeopt.model.titles import title
from domeopt.paper.tables import Studies, dome_of
from domeopt.proof.certificate import Proof, is_modest
from domeopt.proof.shapes import best_known
from domeopt.runs import statistics
from domeopt.runs.methods import MATCHED, Method, name_of
from domeopt.runs.protocol import Protocol
from domeopt.runs.repeat import RUNS
from domeopt.runs.store import plan

_P, _OUTCOME = "Rank-sum p against {} (Holm)", "Against {}"


@dataclass(frozen=True, eq=False)
class Comparison:
    """What :func:`compare` returns. Printed, it shows the summary table and the notes.

    >>> import domeopt
    >>> def heaviest(task, seed):
    ...     task(task.bounds[:, 1] - seed)
    >>> found = compare(domeopt.load("ten-bar"), heaviest, runs=2, budget=100, workers=1)
    >>> list(found.results)
    ['SHADE', "Paper's SHADE", 'heaviest']

    results   every run, by optimiser
    summary   the statistics and the tests, as a DataFrame with a column for each optimiser
    exhibits  the tables and figures by name, which a notebook can display
    notes     sentences that say what each optimiser was given, why a test was not made, which
              optimisers stopped early or were drawn to an infeasible design, and on the paper's
              domes which runs reach the published weights
    """

    results: Studies
    summary: pd.DataFrame
    exhibits: dict[str, Exhibit]
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        table = self.exhibits["summary"]
        assert isinstance(table, Table)
        notes = (textwrap.fill(note, 100) for note in self.notes)
        return "\n".join([repr(replace(table, note="")), "", *notes])

    def _repr_html_(self) -> str:
        table = self.exhibits["summary"]
        assert isinstance(table, Table)
        return replace(table, note=" ".join(self.notes))._repr_html_()


def compare(
    problem: Problem,
    optimisers: Method | Mapping[str, Method],
    *,
    runs: int = RUNS,
    budget: int = BUDGET,
    seed: int = 0,
    out: str | Path | None = None,
    workers: int | None = None,
    cluster: Any = None,
    clip: bool = False,
    rising_penalty: bool = False,
    penalty: Sequence[float] | None = None,
) -> Comparison:
    """Compare a ``function(task, seed)``, or a dict of them by name, with SHADE.

    "SHADE" gets exactly the objective that your optimisers get. "Paper's SHADE", with its rising
    penalty, is shown beside it, and has its own row of tests if one of yours uses that penalty.
    In a test, weights within 0.0001% of the lightest weight known count as equal. With shape
    variables, distances are from the best known design, if one is stored. Runs go to
    ``out``/data/runs, and tables and figures to ``out``/figures.
    ``penalty=(ε1, first ε2, last ε2)`` replaces the default one for all, both SHADEs included.
    See :func:`optimize` for ``clip`` and ``rising_penalty``, and :func:`study` for the rest.

    >>> import domeopt
    >>> def heaviest(task, seed):
    ...     task(task.bounds[:, 1] - seed)
    >>> found = compare(domeopt.load("ten-bar"), heaviest, runs=5, budget=2000, workers=1)
    >>> found.summary.loc["Against SHADE", "heaviest"]
    'heavier'
    """
    if not isinstance(optimisers, Mapping):
        optimisers = {name_of(optimisers): optimisers}
    if not optimisers or {SHADE, PAPERS} & optimisers.keys():
        raise InputError(
            f"give at least one optimiser, under a name other than {SHADE} or {PAPERS}"
        )
    methods: dict[str, Method] = {SHADE: MATCHED, PAPERS: "shade", **optimisers}
    planned = []
    for name, method in methods.items():
        settings: dict[str, Any] = {} if method == "gradient" else {"penalty": penalty}
        if callable(method) or method == MATCHED:
            settings["rising_penalty"] = rising_penalty
        if callable(method):
            settings["clip"] = clip
        planned += plan(problem, method, runs, budget, seed, settings, name)
    folder = filing.folder(problem, out)
    results = folder.results(planned, workers, cluster)
    studies = {name: results[i * runs : (i + 1) * runs] for i, name in enumerate(methods)}
    has_shape = problem.shape_dimension > 0  # there is no proof over shapes
    proof = folder.proof(problem) if is_modest(problem) and not has_shape else None
    known = best_known(problem, folder.root) if has_shape else None

    chosen = None if penalty is None else planned[0].settings["penalty"]
    lightest = _lightest(studies, proof, known)
    tests, notes = judge(optimisers, studies, lightest, clip, rising_penalty, chosen)
    is_proved = proof is not None and proof.status == "optimal"
    hidden = cautions(studies, budget, lightest, is_proved)
    notes += [sentence for sentences in hidden.values() for sentence in sentences]
    if dome := dome_of(problem):
        notes += marks.notes(dome, studies)
    summary, cells = _summary(studies, _mark(proof, known), tests)
    caption = f"Optimisers on {title(problem)} under one protocol (computed)."
    facts = " ".join(ADVICE.sub("", note) for note in notes)
    shown = Table("summary", caption, cells, facts, summary.copy())
    if hidden:  # so that a script which reads the summary alone is told too
        summary.loc["Cautions"] = [" ".join(hidden.get(name, [])) for name in summary]

    headings = _headings(studies, rising_penalty)
    headed = {headings.get(name, name): results for name, results in studies.items()}
    exhibits: dict[str, Exhibit] = {
        "summary": shown,
        "designs": tables.designs(problem, studies),
        "frequencies": tables.frequencies(problem, studies),
        "convergence": plots.convergence(problem, headed),
        "weights": plots.spread(problem, headed, seed),
    }
    if dome:
        exhibits["ranks"] = tables.ranks_beside(dome, studies)
    if proof and proof.areas is not None:
        exhibits["gaps"] = _gaps(problem, headed, proof.lower_bound, "proven bound", "lower bound")
    elif known:
        exhibits["gaps"] = _gaps(problem, headed, known.weight, "best known weight", "best known")
    for key, exhibit in exhibits.items():
        if isinstance(exhibit, Table):
            exhibit = replace(exhibit, headings={**headings, **(exhibit.headings or {})})
        caption = exhibit.caption + Protocol(runs, budget, seed).remark
        name = filing.exhibit_name(problem, key)
        exhibits[key] = replace(exhibit, name=name, caption=caption, studies=studies)
    if folder.root:
        filing.write(folder.root, problem, exhibits.values())
    return Comparison(studies, summary, exhibits, tuple(notes))


def _headings(studies: Studies, rising_penalty: bool) -> dict[str, str]:
    """What a page calls the three SHADEs. Programs go on using the short names."""
    ours = {
        SHADE: f"{SHADE}, {'parents not rescored' if rising_penalty else 'fixed penalty'}",
        PAPERS: f"{PAPERS}, rerun",
    }
    ours = {name: heading for name, heading in ours.items() if heading not in studies}
    computed = {tables.as_computed(name): tables.as_computed(x) for name, x in ours.items()}
    printed = (tables.PUBLISHED_SHADE, tables.PUBLISHED_DESIGN)
    rows = {row.format(name): row.format(x) for name, x in ours.items() for row in (_P, _OUTCOME)}
    return ours | computed | rows | dict.fromkeys(printed, f"{PAPERS} (published)")


def _lightest(studies: Studies, proof: Proof | None, known: Result | None) -> float:
    """The lightest feasible weight of the runs, the proof and the best known design; or inf."""
    weights = [statistics.weights(results).min() for results in studies.values()]
    if proof and proof.areas is not None:
        weights.append(proof.weight)
    if known:
        weights.append(known.weight)
    return float(min(weights))


def _mark(proof: Proof | None, known: Result | None) -> tuple[str, float] | None:
    """What the summary measures from, in words and in kg."""
    if known:
        return "the best known", known.weight
    if not proof or proof.areas is None:
        return None
    if proof.status == "optimal":
        return "the optimum", proof.weight
    return "the lower bound", proof.lower_bound


def _summary(
    studies: Studies, mark: tuple[str, float] | None, tests: dict[str, pd.DataFrame]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summary in numbers, and as text."""
    summary = pd.DataFrame({name: statistics.summary(runs) for name, runs in studies.items()})
    shown = pd.DataFrame({name: tables.formatted(summary[name]) for name in summary})
    summary = summary.astype(object)

    def add(label: str, values: pd.Series, form: str) -> None:
        summary.loc[label] = values
        shown.loc[label] = values.map(lambda value: number(value, form))

    if mark:
        words, level = mark
        for label, row in {"Best": statistics.BEST, "Mean": statistics.MEAN}.items():
            add(f"{label} above {words} (%)", 100 * (summary.loc[row] / level - 1), "z.4f")
    for baseline, test in tests.items():
        add(_P.format(baseline), test["p"], ".2g")
        label = _OUTCOME.format(baseline)
        summary.loc[label] = shown.loc[label] = test["verdict"]
    return summary, shown.fillna("N/A")


def _gaps(problem: Problem, studies: Studies, level: float, name: str, short: str) -> Picture:
    with style.styled():
        figure = style.canvas(style.COLUMN, 2.5 + 0.1 * len(studies))
        ax = figure.subplots()
        plots.gaps(ax, studies, level, short)
        style.legend_below(figure, ax)
    caption = f"Distance from the {name} on {title(problem)}: median run and range (computed)."
    caption += " A dot marks the first feasible design."
    return Picture("gaps", caption, figure)
