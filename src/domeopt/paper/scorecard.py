"""Printed numbers of the paper, each beside ours and a tolerance. Notebook 04 judges them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from domecore.errors import InputError
from domeopt.model.problem import Problem
from domeopt.model.titles import title
from domeopt.paper.tables import CHOSEN, VARIED, rival_best, size
from domeopt.readers import published
from domeopt.readers.published import DOMES, SHADE, claim
from domeopt.review.checking import INFEASIBLE, check
from domeopt.runs.statistics import BEST, MEAN, SPREAD, WORST

HERTZ = 1e-4  # the last printed digit
# What lies behind a check, should it differ.
PRINTED = "a printed number differs from our re-analysis"
INPUT = "our problem file differs from the paper"
NODES = "a node is misprinted"
DESIGNS = "a printed design does not quite have its printed weight or meet its limits"
SOURCES = "some rivals' sources give other frequencies than the paper's own model"


class Line(NamedTuple):
    where: str
    what: str
    published: float
    computed: float
    tolerance: float = 0
    form: str = ".0f"
    better: int = 0  # the sign of a difference that favours us
    remark: str = ""
    cause: str = PRINTED
    kind: str = "re-analysis"


def require_the_benchmark(problem: Problem) -> None:
    if title(problem) != problem.name:
        raise InputError(
            f"03_results.ipynb is saved for {title(problem)}, so the scorecard cannot compare it "
            "with the paper. Undo that change."
        )


def reanalysis(
    problems: Mapping[str, Problem],
    frequencies: Mapping[str, pd.DataFrame],
    ranks: Mapping[str, pd.DataFrame],
) -> list[Line]:
    """The checks in which chance plays no part. The arguments are those of notebook 03, by dome."""
    lines: list[Line] = []
    for dome, problem in problems.items():
        require_the_benchmark(problem)
        hertz = {name: frequencies[dome][name].to_numpy() for name in published.designs(dome)}
        lines += [line._replace(cause=INPUT, kind="input") for line in model_checks(problem)]
        lines.append(node_check(problem))
        if dome == "dome600":
            lines += [chosen_is_best(n, published.statistics(n)) for n in VARIED]
        lines += design_checks(problem, hertz)
        lines += [_budgets(dome), printed_ranks(dome, ranks[dome])]
        lines += frequency_checks(dome, hertz)
        lines.append(_other_frequencies(dome, hertz))
    return lines


def as_printed(problem: Problem) -> Problem:
    """A dome on the nodes as the paper prints them."""
    nodes = published.table(DOMES[problem.name].nodes).astype(float)
    return problem.replace(nodes=nodes.to_numpy().tolist())


def count(where: str, what: str, holds: dict[str, bool], cause: str = PRINTED) -> Line:
    """A claim about every item; the remark names those that fail it."""
    failing = ", ".join(name for name, good in holds.items() if not good)
    remark = failing and f"fails: {failing}"
    return Line(where, what, len(holds), sum(holds.values()), remark=remark, cause=cause)


def model_checks(problem: Problem) -> Iterator[Line]:
    dome, truss = problem.name, problem.truss
    properties = published.published_table(2)[f"{len(truss.bars)}-bar truss"]
    modulus, density, least, most, f1, f3 = properties
    same = {
        "modulus": (modulus == truss.youngs_modulus).all(),
        "density": (density == truss.density).all(),
        "bounds": np.allclose([1e4 * least, 1e4 * most], problem.bounds),
        "limits": [(1, f1, True), (3, f3, True)] == problem.limits,
        "added mass": claim(dome, "added mass") == truss.added_mass.max(),
    }
    yield count("Table 2", f"{dome}: properties that the problem file shares", same)
    sizes = {"nodes": len(truss.nodes), "members": len(truss.bars), "variables": problem.dimension}
    for name, value in (sizes | {"sector angle": 360 / truss.sectors}).items():
        yield Line(f"Fig. {DOMES[dome].views}", f"{dome}: {name}", claim(dome, name), value)


def node_check(problem: Problem) -> Line:
    dome = problem.name
    return Line(
        f"Table {DOMES[dome].nodes}",
        "Weight of the SHADE design on the nodes as printed (kg)",
        published.statistics(DOMES[dome].designs)[SHADE][BEST],
        as_printed(problem).weight(published.designs(dome)[SHADE]),
        _weight_rounding(problem, 4),
        ".2f",
        cause=NODES,
    )


def _weight_rounding(problem: Problem, decimals: int) -> float:
    return float(problem.unit_weights.sum() * 0.5 * 10.0**-decimals + 0.005)


def chosen_is_best(n: int, table: pd.DataFrame) -> Line:
    [chosen] = [column for column in table.columns if size(column) == CHOSEN]
    ranks = table.loc[[BEST, MEAN, WORST, SPREAD]].rank(axis=1, method="min", na_option="bottom")
    first = ranks[chosen] == 1
    holds = {str(row).removesuffix(" (kg)").lower(): bool(good) for row, good in first.items()}
    return count(f"Table {n}", f"Statistics in which {chosen} is best", holds)


def _budgets(dome: str) -> Line:
    n = DOMES[dome].designs
    budgets = published.statistics(n).loc["MaxNFEs"]
    stated, smaller = claim(dome, "rivals with a smaller budget"), budgets < budgets[SHADE]
    return Line(f"Table {n}", "Rivals with a smaller budget than SHADE", stated, smaller.sum())


def design_checks(problem: Problem, hertz: dict[str, np.ndarray]) -> Iterator[Line]:
    n, designs = DOMES[problem.name].designs, published.designs(problem.name)
    paper, texts, where = published.statistics(n), published.table(n), f"Table {n}"
    weighs, violates, holds = {}, {}, {}
    for name, areas in designs.items():
        weight, margins = problem.weight(areas), problem.margins_of(hertz[name])
        decimals = max(len(text.partition(".")[2]) for text in texts[name][: problem.dimension])
        weighs[name] = abs(weight - paper[name][BEST]) <= _weight_rounding(problem, decimals)
        is_feasible = margins.min() >= 0 and (areas == areas.clip(*problem.bounds)).all()
        holds[name] = is_feasible or check(problem, areas, proof=False)[0].verdict != INFEASIBLE
        violation, printed = 100 * np.maximum(-margins, 0).sum(), paper[name]["CV (%)"]
        violates[name] = abs(violation - printed) <= 1e-4 or (printed == 0 and holds[name])
    yield count(where, "Designs that weigh what is printed, within rounding", weighs, DESIGNS)
    yield count(
        where, "Designs with the printed violation (CV), within rounding", violates, DESIGNS
    )
    yield count(where, "Designs that are feasible, or miss only by rounding", holds, DESIGNS)
    lead = rival_best(problem.name) - paper[SHADE][BEST]
    stated = claim(problem.name, "lead over best rival")
    yield Line(
        where, "Lead of the published SHADE over its best rival (kg)", stated, lead, 0.01, ".2f"
    )


def printed_ranks(dome: str, ranks: pd.DataFrame) -> Line:
    n = DOMES[dome].ranks
    same = published.statistics(n).to_numpy() == ranks.to_numpy()
    what = "Ranks that follow from the published statistics"
    return Line(f"Table {n}", what, same.size, same.sum())


def frequency_checks(dome: str, hertz: dict[str, np.ndarray]) -> Iterator[Line]:
    n = DOMES[dome].frequencies
    paper, where = published.published_table(n), f"Table {n}"
    ours = {name: f[[0, 2]] for name, f in hertz.items()}
    for i, row in enumerate(("1*", "3*")):
        name = max(ours, key=lambda name: abs(ours[name][i] - paper[name][row]))
        what = f"f{row}, the worst match among {len(ours)} designs (Hz)"
        yield Line(where, what, paper[name][row], ours[name][i], HERTZ, ".5f", remark=name)
    precise = {"dome600": [("CGFA", 1), ("chaotic WSA", 3)], "dome1410": [("chaotic WSA", 1)]}
    for short, mode in precise.get(dome, []):
        [value] = [f[mode // 2] for name, f in ours.items() if name.startswith(short)]
        what = f"f{mode} of {short}"
        yield Line(where, f"Footnote: {what} (Hz)", claim(dome, what), value, 1e-6, ".6f")
    what = "Designs within rounding (0.001 Hz) of their source's f1 and f3"
    yield count(where, what, _fit_their_sources(dome, hertz), SOURCES)


def _fit_their_sources(dome: str, hertz: dict[str, np.ndarray]) -> dict[str, bool]:
    sources = published.published_table(DOMES[dome].frequencies).loc[["1", "3"]]
    return {name: np.abs(f[[0, 2]] - sources[name]).max() <= 1e-3 for name, f in hertz.items()}


def _other_frequencies(dome: str, hertz: dict[str, np.ndarray]) -> Line:
    """Each within its last printed digit. A source that misses f1 or f3 has been counted."""
    n, holds = DOMES[dome].frequencies, {}
    texts = published.table(n)
    for name in [name for name, fits in _fit_their_sources(dome, hertz).items() if fits]:
        for mode in (2, 4, 5):
            if (text := texts[name][str(mode)]) != "N/A":
                ours, last_digit = hertz[name][mode - 1], 10.0 ** -len(text.partition(".")[2])
                label = f"f{mode} of {name} (printed {text}, computed {ours:.4f})"
                holds[label] = abs(ours - float(text)) <= last_digit
    return count(f"Table {n}", "f2, f4 and f5 of the designs whose f1 and f3 agree", holds)
