"""Tell the shape variables of a design from its areas, by their labels and their units."""

import re
from pathlib import Path
from typing import NamedTuple

from domecore.errors import InputError
from domeopt.readers.tables import labels, units
from domeopt.readers.tables.cells import Cell, Row, where
from domeopt.readers.tables.units import AREA, LENGTH, Quantity, Unit

_UNIT = re.compile(r"(.+?) *([(\[][^(\[]*[)\]]|[_ ,/][a-z]+\^?2?)", re.I)
_JOINT = r" *(?:[-,=~/&]|\band\b) *"


class Variables(NamedTuple):
    """The labels of a problem's variables."""

    shapes: list[str]
    areas: list[str]

    def shape_named(self, cell: Cell) -> int | None:
        """The index of the shape variable that a label such as `Y3, Y19 (m)` names."""
        name, unit = split(cell)
        is_length = unit is not None and unit.name in LENGTH
        if not is_length and (unit or cell.is_value or name in self.areas):
            return None
        for exact in (cell.text, name):
            if exact in self.shapes:
                return self.shapes.index(exact)
        parts = set(map(units.squashed, [name, *re.split(_JOINT, name)]))
        found = [k for k, own in enumerate(self.shapes) if units.squashed(own) in parts]
        return found[0] if len(found) == 1 else None

    def names_a_shape(self, row: Row) -> bool:
        return any(self.shape_named(cell) is not None for cell in row)

    def refusal(self, path: Path, place: str, cause: str) -> InputError:
        names = ", ".join(self.shapes)
        return InputError(
            f"{path}: {place}: {cause}; label the shape variables {names:.200}, or give bare "
            f"numbers: those first, and then the {len(self.areas)} areas"
        )


def split(label: Cell) -> tuple[str, Unit | None]:
    """
    >>> [(x, str(y)) for x, y in (split(Cell(text, 1, 1)) for text in ("ZA (mm)", "3 (1-10)"))]
    [('ZA', 'mm'), ('3 (1-10)', 'None')]
    """
    if label.unit:
        return label.text, units.parse(label.unit)
    both = _UNIT.fullmatch(label.text)
    unit = both and units.parse(both[2], LENGTH | AREA)
    return (both[1], unit) if both and unit else (label.text, None)


def order(column: Row, variables: Variables, path: Path) -> labels.Order:
    """The order of the rows, from a column that names the shape variables or numbers all."""
    named = [variables.shape_named(cell) for cell in column]
    bare = [cell._replace(text=split(cell)[0], unit="") for cell in column]
    if all(k is None for k in named):
        # Not `A1` to `A8` and then `Z9` to `Z13`, whose letters say that the areas come first.
        is_alike = len({re.sub(r"\d+", "", cell.text) for cell in bare}) == 1
        if is_alike and (found := labels.order(bare, counted(len(column)))):
            return found
        raise variables.refusal(path, where(column), "cannot tell which of these are coordinates")
    for k, name in enumerate(variables.shapes):
        if named.count(k) != 1:
            cause = f"{name} is {'repeated' if k in named else 'missing'}"
            raise variables.refusal(path, where(column), cause)

    rows = [i for i, k in enumerate(named) if k is None]
    rest = [bare[i] for i in rows]
    found = labels.order(rest, variables.areas) or labels.order_by_ends([rest], variables.areas)
    if not found:
        labels.require_file_order(rest, variables.areas, path)
    shapes = [named.index(k) for k in range(len(variables.shapes))]
    return shapes + [rows[i] for i in found or range(len(rows))]


def counted(size: int) -> list[str]:
    return [str(i) for i in range(1, size + 1)]


def unit_of(beside: Row, quantity: Quantity, variables: Variables, path: Path) -> Unit | None:
    """The one unit in the labels and other words that stand beside the variables of one kind."""
    stated = []
    for cell in beside:
        unit = split(cell)[1] or units.parse(cell.text, LENGTH | AREA)
        if unit and unit.name not in quantity:
            kind = "a coordinate" if quantity is LENGTH else "an area"
            raise variables.refusal(path, cell.place, f"{kind} belongs here, but not in {unit}")
        stated.append(cell._replace(text=f"({unit})") if unit else cell)
    return units.agreed(stated, quantity, path)
