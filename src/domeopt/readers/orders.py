"""Other orders in which the literature lists a benchmark's variables."""

import csv
import re
from functools import cache
from typing import Any, NamedTuple

from domeopt.readers import disk
from domeopt.readers.definition import Definition
from domeopt.readers.design_file import Printed
from domeopt.readers.problem_file import locate, read_problem


class Order(NamedTuple):
    name: str
    description: str
    source: str
    variables: list[int]  # for each place in this order, the index of the problem's variable

    def __str__(self) -> str:
        return f"the order {self.name!r} ({self.description}, {self.source})"

    def labels(self, own: list[str]) -> list[str]:
        """The problem's labels as this order has them: renumbered, with the same end nodes."""
        return [re.sub(rf"^{i + 1}\b", str(k), own[i]) for k, i in enumerate(self.variables, 1)]

    def undo(self, design: Printed) -> Printed:
        """A design that is listed in this order, in the problem's own."""
        pairs = sorted(zip(self.variables, design.areas, strict=True))
        return design._replace(areas=[area for _, area in pairs])


def known_orders(definition: Definition) -> dict[str, Order]:
    """Those of a benchmark with this very truss, whatever its name, materials and limits."""
    return {
        order.name: order
        for benchmark, order in _listed()
        if not definition.shapes
        and len(order.variables) == len(definition.variables)
        and _truss_of(benchmark) == _truss(definition)
    }


@cache
def _listed() -> list[tuple[str, Order]]:
    lines = (disk.DATA / "published" / "orders.csv").read_text("utf-8").splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return [
        (benchmark, Order(name, description, source, [int(x) - 1 for x in numbers.split()]))
        for benchmark, name, description, source, numbers in rows
    ]


@cache
def _truss_of(benchmark: str) -> tuple[Any, ...]:
    return _truss(read_problem(locate(benchmark)))


def _truss(definition: Definition) -> tuple[Any, ...]:
    members = [(member.ends, member.group) for member in definition.members]
    return definition.sectors, [node.point for node in definition.nodes], members
