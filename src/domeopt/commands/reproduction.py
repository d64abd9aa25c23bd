"""The reproduction check: are the tables that `domeopt paper` just made those of this release?

The release's tables are in data/reference/. No command writes there but `make reference`.
"""

import csv
import io
import re
import textwrap
from collections.abc import Iterator
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from domeopt.readers import disk
from domeopt.runs.protocol import Protocol

REFERENCE = disk.DATA / "reference"
IDENTICAL, CLOSE, DIFFERS = "identical", "within tolerance", "differs"
_NO_CELL, _FREE = "nothing", float("inf")
_NUMBER = re.compile(r"([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?)")
_OF_THE_PAPER = re.compile(r"table(\d\d)_.*")
# The tables that rest, wholly or in part, on results that only `domeopt suite` computes.
_READ = re.compile(r"(repetitions|league|benchmark|shape)_.*|scorecard_claims|differences")


class Tolerance(NamedTuple):
    """Covers the cells whose "table | row | column" matches ``where``."""

    where: str
    reason: str
    relative: float = 0
    absolute: float = 0
    last_digit: bool = True

    def allows(self, ours: str, shipped: str) -> bool:
        """The words must be the same, and the numbers between them near."""
        if self.relative == _FREE:
            return True
        a, b = _NUMBER.split(ours), _NUMBER.split(shipped)
        return a[::2] == b[::2] and all(map(self._is_near, a[1::2], b[1::2]))

    def _is_near(self, ours: str, shipped: str) -> bool:
        value = Decimal(shipped)
        allowed = self.absolute + self.relative * abs(float(value))
        if self.last_digit and "." in shipped:
            allowed += 10.0 ** int(value.as_tuple().exponent)
        distance = float(abs(Decimal(ours) - value))
        return ours == shipped or 0 < distance <= allowed


_RIVAL = r"\| (Plain|SciPy) DE[^|]*$"
# The first that matches a cell applies.
TOLERANCES = (
    Tolerance(
        r"^table\d\d_",
        "Tables 2 to 16 must be identical, because a seed gives the same run on every processor.",
        last_digit=False,
    ),
    Tolerance(
        r"^(optimum|benchmark_optima) .*\| (Cases|Cuts)$",
        "The size of a proof (its cases and cuts) may differ, because it depends on rounding.",
        _FREE,
    ),
    Tolerance(
        r"^optimum_areas ",
        "Optimal areas may differ by 1%, because the weight hardly changes near the optimum.",
        1e-2,
    ),
    Tolerance(
        r"^(optimum|benchmark_\w+) .*\| (Design|(Lower|Our) bound|Relative gap)",
        "Optima and lower bounds may differ by one part in a million, the accuracy of the proof.",
        1e-6,
        1e-6,
    ),
    Tolerance(
        r"^optimum_(distances|runs) ",
        "Distances from an optimum may differ by 0.04 kg, a millionth of the heaviest dome.",
        absolute=0.04,
    ),
    Tolerance(
        rf"^compare_\w+ \| (Best|Mean) weight \(kg\) {_RIVAL}",
        "Best and mean weights of Plain DE and SciPy DE may differ by 0.5%, as they do by seed.",
        5e-3,
    ),
    Tolerance(
        rf"^compare_.*{_RIVAL}|^compare_\w+_ranks \| [^|]*with our runs",
        "Other results of those two optimisers may differ freely, because rounding changes a run.",
        _FREE,
    ),
    Tolerance("", "Any other decimal number may differ by one unit in its last place."),
)


class Finding(NamedTuple):
    table: str
    state: str
    detail: str = ""  # the first cell that differs, or the tolerances that were needed

    @property
    def number(self) -> int | None:
        """The table's number in the paper, if it has one."""
        match = _OF_THE_PAPER.fullmatch(self.table)
        return int(match[1]) if match else None


class ReproductionCheck(NamedTuple):
    findings: list[Finding]  # none, if there is nothing to compare with
    heading: str
    is_redrawn: bool = False

    @property
    def differs(self) -> bool:
        return any(finding.state == DIFFERS for finding in self.findings)

    def lines(self) -> list[str]:
        """What the command and the report both say, below the heading."""
        same = [finding for finding in self.findings if finding.state == IDENTICAL]
        lines = [f"{IDENTICAL} to those shipped: your {self._counted(same)}"] if same else []
        close = [finding for finding in self.findings if finding.state == CLOSE]
        for reason in dict.fromkeys(finding.detail for finding in close):
            tables = ", ".join(finding.table for finding in close if finding.detail == reason)
            lines.append(f"{CLOSE}: {tables}. {reason}")
        lines += [f"{DIFFERS}: {x.table}, {x.detail}" for x in self.findings if x.state == DIFFERS]
        return lines + (self._sources() if self.findings else [])

    def _sources(self) -> list[str]:
        """A table that was only read says nothing of how its runs go on this computer."""
        if self.is_redrawn:
            return ["read: every table was redrawn from stored runs and proofs"]
        read = [finding for finding in self.findings if _READ.fullmatch(finding.table)]
        computed = [finding for finding in self.findings if finding not in read]
        return [
            f"recomputed from fresh runs and proofs: {self._counted(computed)}",
            f"read from stored results: {len(read)} tables on the repetitions, the other "
            "benchmarks and the league; `domeopt suite` recomputes those results",
        ]

    def __str__(self) -> str:
        wrapper = textwrap.TextWrapper(100, initial_indent="  ", subsequent_indent="    ")
        lines = map(wrapper.fill, self.lines())
        return "\n".join([self.heading, *lines])

    def _counted(self, findings: list[Finding]) -> str:
        numbers = [finding.number for finding in findings if finding.number]
        parts = []
        if numbers == list(range(2, 17)):
            parts.append("Tables 2 to 16")
        elif numbers:
            noun = "Table" if len(numbers) == 1 else "Tables"
            parts.append(f"{noun} {', '.join(map(str, numbers))}")
        if further := len(findings) - len(numbers):
            parts.append("1 further table" if further == 1 else f"{further} further tables")
        return ", and ".join(parts)


def check_tables(tables: Path, protocol: Protocol, redrawn: bool = False) -> ReproductionCheck:
    """Compare each shipped table with its namesake in the folder ``tables``."""
    if protocol != Protocol():
        return ReproductionCheck([], nothing_to_compare(protocol))
    files = REFERENCE.glob("[!.]*.csv")  # macOS leaves hidden ones
    shipped = sorted(files, key=lambda x: (not _OF_THE_PAPER.match(x.stem), x))
    findings = [compare(tables / path.name, path) for path in shipped]
    if not findings:
        findings = [Finding("data/reference", DIFFERS, "the shipped tables are missing")]
    heading = "Reproduction check: your tables against those of this release, not the paper's."
    return ReproductionCheck(findings, heading, redrawn)


def nothing_to_compare(protocol: Protocol) -> str:
    return (
        f"No reproduction check: there is nothing to compare with. This release has the tables of "
        f"{Protocol()} from seed 0, not those of {protocol}."
    )


def compare(ours: Path, shipped: Path) -> Finding:
    table = shipped.stem
    if not ours.exists():
        return Finding(table, DIFFERS, "which was not made")
    needed, beyond = {}, []
    for cell in _unequal_cells(_rows(ours), _rows(shipped)):
        where = f"{table} | {cell.row} | {cell.column}"
        tolerance = next(each for each in TOLERANCES if re.search(each.where, where))
        if cell.is_value and tolerance.allows(cell.ours, cell.shipped):
            needed[tolerance.reason] = True
        else:
            beyond.append(cell)
    if beyond:
        row, column, computed, given, _ = beyond[0]
        detail = f"row {row!r}, column {column!r}: computed {computed}, shipped {given}"
        if len(beyond) > 1:
            detail += f" ({len(beyond)} cells in all)"
        return Finding(table, DIFFERS, detail)
    return Finding(table, CLOSE, " ".join(needed)) if needed else Finding(table, IDENTICAL)


class _Cell(NamedTuple):
    row: str
    column: str
    ours: str
    shipped: str
    is_value: bool  # no tolerance covers a label, or a cell that one side lacks


def _unequal_cells(ours: list[list[str]], shipped: list[list[str]]) -> Iterator[_Cell]:
    for i, (a, b) in enumerate(zip_longest(ours, shipped, fillvalue=list[str]())):
        for j, (column, x, y) in enumerate(zip_longest(shipped[0], a, b, fillvalue=_NO_CELL)):
            if x != y:
                is_value = i > 0 and j > 0 and _NO_CELL not in (x, y)
                yield _Cell((b or a)[0], column, x, y, is_value)


def _rows(path: Path) -> list[list[str]]:
    return list(csv.reader(io.StringIO(disk.decode(disk.read_bytes(path), path)))) or [[""]]
