"""Honest tables of our own feasible runs, and the same tables with one claim falsified.

`python tests/review/honest_tables.py FIRST COUNT` prints the figures that docs/tables.md states.
"""

import gzip
import json
import random
import sys
import tempfile
import warnings
from collections import Counter
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple

import domeopt
from domeopt.proof.certificate import stored_proof
from domeopt.readers import disk
from domeopt.review.claims import account_for, compared
from domeopt.review.given import read_given

# A table of a dome takes three times as long to check, so the domes come up less often.
SMALL = ["ten-bar", "tower72", "dome120", "truss200", "bridge37", "dome52"]
BENCHMARKS = ["dome600", "dome1180", "dome1410", "ten-bar", *SMALL * 4]
NAMES = ["PSO", "GA [12]", "This work", "Rao-2", "Proposed", "ECBO"]
LAYOUTS = ["one table", "two tables", "bare mode numbers", "designs in rows", "list"]
WEIGHTS = ["Weight (kg)", "Best weight (kg)", "Weight", "Mass (kg)", "Best (kg)", "Best"]
MODES = ["f{}", "f{} (Hz)", "ω{}", "Frequency {}", "Mode {}"]
UNKNOWN_WEIGHTS, UNKNOWN_MODES = ["Lowest cost", "Objective value"], ["Freq. of shape {} (Hz)"]
FAILURES = "refused", "accused", "row unaccounted for", "false claim passed"


class Line(NamedTuple):
    label: str
    values: list[float]
    form: str
    is_claim: bool = False


@cache
def benchmark(name):
    """The problem, its proof, and the league's feasible runs: all, and those on their limits."""
    league = json.loads(gzip.decompress((disk.DATA / "league" / "league.json.gz").read_bytes()))
    runs = [run for x in league["entries"] if x["problem"] == name for run in x["runs"]]
    runs = sorted((run for run in runs if run["feasible"]), key=lambda run: run["weight"])
    designs = [[*run.get("shape", []), *run["areas"]] for run in runs]
    problem = domeopt.load(name)
    return problem, stored_proof(problem) or True, [designs, designs[: len(designs) // 4]]


def any_form(rng):
    return rng.choice([*(f".{n}f" for n in range(2, 7)), *(f".{n}g" for n in range(4, 7))])


def unrelated(rng, weights, hertz):
    """True rows that are no claim, though some look like one."""
    rows = [
        Line("Worst weight (kg)", [1.02 * x for x in weights], ".2f"),
        Line("Standard deviation (kg)", [rng.uniform(0, 9) for _ in weights], ".3f"),
        Line("Number of analyses", [20000] * len(weights), "d"),
        Line("CPU time (s)", [rng.uniform(5, 900) for _ in weights], ".1f"),
        Line("Weight (%)", [rng.uniform(95, 105) for _ in weights], ".2f"),
        Line("Added mass (kg)", [100] * len(weights), "d"),
        Line("Initial weight (kg)", [2 * x for x in weights], ".2f"),
        Line("f1 limit (Hz)", [3] * len(weights), ".1f"),
        Line("Mode 1-2", [x[0] for x in hertz], ".4f"),
        Line("ω1,2 (Hz)", [x[0] for x in hertz], ".4f"),
    ]
    return rng.sample(rows, rng.randint(0, 4))


class Table:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.problem, self.proof, pools = benchmark(BENCHMARKS[seed % len(BENCHMARKS)])
        self.layout, self.mark = rng.choice(LAYOUTS), rng.choice([",", ";", "\t", " "])
        count = 1 if self.layout == "list" else rng.choice([1, 1, 1, 2, 3])
        self.names = rng.sample(NAMES, count)
        self.second = rng.sample(range(count), rng.randint(1, count))  # the second table's columns
        self.is_documented, self.drops_zeros = rng.random() < 0.9, rng.random() < 0.3

        designs = [rng.choice(rng.choice(pools)) for _ in range(count)]
        forms = [any_form(rng) for _ in designs]  # each column may come from another paper
        pairs = zip(designs, forms, strict=True)
        self.columns = [[self.spelt(x, form) for x in design] for design, form in pairs]
        if rng.random() < 0.2:  # as a spreadsheet shows them, with equal decimals throughout
            self.columns = [[f"{Decimal(x):.7f}" for x in column] for column in self.columns]
        weights = self.problem.weight(designs).tolist()
        hertz = self.problem.frequencies(designs, rng.randint(1, 8), "blocks").tolist()
        weight = rng.choice(WEIGHTS if self.is_documented else UNKNOWN_WEIGHTS)
        mode, form = rng.choice(MODES if self.is_documented else UNKNOWN_MODES), any_form(rng)
        if (self.layout, weight) == ("list", "Mass (kg)"):  # which a comment cannot claim
            weight = "Weight (kg)"
        if self.layout == "bare mode numbers":
            mode = "{}"
        mean = Line(
            "Mean" if weight == "Best" else "Mean weight", [1.01 * x for x in weights], ".2f"
        )
        self.statistics = [Line(weight, weights, any_form(rng), True), mean]
        for row in unrelated(rng, weights, hertz):
            self.statistics.insert(rng.choice([0, len(self.statistics)]), row)
        by_mode = enumerate(zip(*hertz, strict=True), 1)
        self.modes = [Line(mode.format(k), list(x), form, True) for k, x in by_mode]

    def spelt(self, value, form):
        if isinstance(value, str):
            return value
        text = format(value, form)
        return text.rstrip("0").rstrip(".") if self.drops_zeros and form[-1] == "f" else text

    def rows(self):
        """The cells of each row, beside the Line that it prints, if any."""

        def printed(lines, columns):
            return [
                ([x.label, *(self.spelt(x.values[k], x.form) for k in columns)], x) for x in lines
            ]

        shapes, every = self.problem.shape_dimension, range(len(self.names))
        labels = self.problem.labels[:shapes]
        labels += [f"A{i + 1}" for i in range(self.problem.dimension - shapes)]
        rows = [(["Variable", *self.names], None)]
        rows += [(list(row), None) for row in zip(labels, *self.columns, strict=True)]
        rows += printed(self.statistics, every)
        if self.has_second_table:
            header = ["Frequency number", *(self.names[k] for k in self.second)]
            rows += [(["Table 3 Natural frequencies (Hz)"], None), (header, None)]
        return rows + printed(self.modes, self.second if self.has_second_table else every)

    @property
    def has_second_table(self):
        return self.layout in ("two tables", "bare mode numbers")

    def write(self, path):
        rows = [cells for cells, _ in self.rows()]
        if self.layout == "list":
            lines = [self.mark.join(self.columns[0])]
            lines += [f"# {label}: {value}" for label, value in rows[1 + self.problem.dimension :]]
        else:
            is_turned = self.layout == "designs in rows"
            mark = "\t" if is_turned and self.mark == " " else self.mark
            rows = zip(*rows, strict=True) if is_turned else rows
            quoted = ([f'"{x}"' if mark == "," and "," in x else x for x in row] for row in rows)
            lines = [mark.join(row) for row in quoted]
        path.write_text("\n".join(lines), encoding="utf-8")

    def printed(self, path, k):
        return read_given(self.problem, path, None, None)[k].printed

    def falsify(self, line, k, error):
        """The false number keeps the last place of the true one, and with that its tolerance."""
        true = Decimal(self.spelt(line.values[k], line.form))
        line.values[k] = str(Decimal(line.values[k] + error).quantize(true))

    def found(self, line, among):
        """The claims, or the rows not compared, that stand for one Line."""
        if self.layout == "designs in rows":
            return [x for x in among if x.label == line.label]
        number = 1 + next(i for i, (_, x) in enumerate(self.rows()) if x is line)
        return [
            x for x in among if x.line == number - self.problem.dimension * (self.layout == "list")
        ]


def accuses(review):
    is_blamed = any(x in note for note in review.notes for x in ("No feasible", "below the best"))
    return review.verdict == "infeasible" or is_blamed or not all(x.agrees for x in review.claims)


def trial(seed, path):
    """What happened to one table, and then to its falsified twin."""
    table = Table(seed)
    table.write(path)
    try:
        reviews = domeopt.check(table.problem, path, proof=table.proof)
    except domeopt.InputError:
        return ["refused"]
    events = ["honest tables", *(["accused"] * any(map(accuses, reviews)))]
    events += ["honest, with a hint of another reading"] * any(review.briefs for review in reviews)
    k = table.rng.choice(table.second if table.has_second_table else range(len(reviews)))
    review, lines = reviews[k], table.statistics + table.modes
    if not all(table.found(line, review.claims + review.not_compared) for line in lines):
        events.append("row unaccounted for")

    line = table.rng.choice([line for line in lines if line.is_claim])
    honest = table.found(line, review.claims)
    if not honest:  # a claim that is too coarse to test has a tolerance all the same
        honest = table.found(line, compared(table.problem, table.printed(path, k)).values())
    tolerance = honest[0].tolerance if honest else 0.01 * line.values[k]
    table.falsify(line, k, table.rng.choice([-3, 3]) * tolerance)
    table.write(path)
    # These are the review's claims. The verdict would only cost time.
    account = account_for(table.problem, table.printed(path, k))
    if any(not claim.agrees for claim in table.found(line, account.claims)):
        outcome = "caught"
    else:
        outcome = "listed" if table.found(line, account.skipped) else "false claim passed"
    return [*events, outcome, f"{'' if table.is_documented else 'un'}documented label, {outcome}"]


def measure(seeds):
    """How often each event occurred, and the seeds that failed."""
    counts, failed = Counter(), []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for seed in seeds:
            events = trial(seed, Path(folder, "table.txt"))
            counts.update(events)
            failed += [(seed, event) for event in events if event in FAILURES]
    return counts, failed


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    counts, failed = measure(range(first, first + count))
    print(
        *(f"{n:6}  {event}" for event, n in sorted(counts.items())), f"failed: {failed}", sep="\n"
    )
