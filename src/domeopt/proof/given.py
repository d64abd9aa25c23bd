"""The designs given to `check`, from a file, an array or a DataFrame, in any known order."""

import warnings
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from domecore.errors import InputError, unknown
from domeopt.readers.design_file import Printed, read_designs
from domeopt.readers.orders import Order, known_orders
from domeopt.readers.problem import Problem
from domeopt.readers.tables.units import AREA


class Alternative(NamedTuple):
    """What another order would make of a design."""

    order: Order | None
    printed: Printed
    is_against_labels: bool = False  # as when a code's output is pasted beside the paper's labels


class Given(NamedTuple):
    """One design. Its areas are in the problem's order, whichever order it was read in."""

    printed: Printed
    order: Order | None  # None for the problem's own
    otherwise: list[Alternative]


def read_given(
    problem: Problem, design: str | Path | ArrayLike, unit: str | None, name: str | None
) -> list[Given]:
    """Read the designs in the order of that ``name``, and in each other known one."""
    known = known_orders(problem.definition)
    if name is not None and name not in known:
        raise InputError(f"{problem.name}: {unknown('order', name, known)}")
    chosen = None if name is None else known[name]
    orders = [order for order in (None, *known.values()) if order != chosen]
    others = [(order, _if_readable(problem, design, unit, order)) for order in orders]
    try:
        designs = _read(problem, design, unit, chosen)
    except InputError as error:
        for order, found in others:
            if found:
                hint = f"the labels fit {named(order)}: {remedy(order)}"
                raise InputError(f"{error}; {hint}") from None
        raise
    given = [Given(printed, chosen, []) for printed in designs]
    for order, found in others:
        for i, (printed, _, otherwise) in enumerate(given):
            if len(found) == len(given) and found[i].areas != printed.areas:
                otherwise.append(Alternative(order, found[i]))
            elif order and not chosen:
                otherwise.append(Alternative(order, order.undo(printed), is_against_labels=True))
    return given


def named(order: Order | None) -> str:
    return str(order or "the problem's own order")


def remedy(order: Order | None) -> str:
    return f"give --order {order.name}" if order else "leave out --order"


def _if_readable(
    problem: Problem, design: str | Path | ArrayLike, unit: str | None, order: Order | None
) -> list[Printed]:
    try:
        with warnings.catch_warnings(action="ignore"):  # the chosen reading gives them
            return _read(problem, design, unit, order)
    except InputError:
        return []


def _read(
    problem: Problem, design: str | Path | ArrayLike, unit: str | None, order: Order | None
) -> list[Printed]:
    # An order renumbers the members. A table that names them by their nodes means the same in any.
    labels = order.labels(problem.labels) if order else problem.labels
    if isinstance(design, str | Path):
        designs = read_designs(Path(design), labels, unit)
    else:
        designs = _from_array(problem, design, unit or "cm2", labels)
    return list(map(order.undo, designs)) if order else designs


def _from_array(problem: Problem, design: ArrayLike, unit: str, labels: list[str]) -> list[Printed]:
    rows = np.atleast_2d(problem.checked(design))
    names = [f"design {i}" for i in range(1, len(rows) + 1)]
    if hasattr(design, "iloc"):  # pandas, which is slow to import
        table: Any = design
        frame = table if table.ndim == 2 else table.to_frame(table.name or 0).T
        names = [x if isinstance(x, str) else y for x, y in zip(frame.index, names, strict=True)]
        columns = sorted(frame.columns) if all(isinstance(x, str) for x in frame) else []
        if columns == sorted(labels):
            rows = rows[:, frame.columns.get_indexer(labels)]
        elif columns == sorted(problem.labels):
            raise InputError(f"{problem.name}: the table's labels contradict the order asked for")
    return [
        Printed(name, [Decimal(str(area)).normalize() for area in areas], AREA[unit], "")
        for name, areas in zip(names, rows, strict=True)
    ]
