"""Designs as they stand in a manuscript: a row, a column or a table of areas.

The forms are described in docs/tables.md.
"""

import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from domecore.errors import InputError
from domeopt.readers.tables import cells, units
from domeopt.readers.tables.cells import Cell, Row, span, warn, where
from domeopt.readers.tables.design_annexes import with_modes_named
from domeopt.readers.tables.design_claims import Claimed, Skipped, read_claims
from domeopt.readers.tables.design_columns import Column, Meaning, interpret
from domeopt.readers.tables.design_layout import Table, find_table, panels
from domeopt.readers.tables.own_labels import read_relabelled
from domeopt.readers.tables.sheet import Sheet
from domeopt.readers.tables.units import AREA, LENGTH, Unit


class Printed(NamedTuple):
    """One design, with the digits it was printed to."""

    name: str
    areas: list[Decimal]  # in its own unit
    unit: Unit
    reading: str  # how its file was read
    file_gave_unit: bool = False
    shape: Sequence[Decimal] = ()
    shape_unit: Unit = LENGTH["m"]
    is_named: bool = False  # whether labels told the shape variables from the areas
    claims: Sequence[Claimed] = ()
    skipped: Sequence[Skipped] = ()  # the file's other rows of numbers


class _Part(NamedTuple):
    table: Table
    meaning: Meaning
    areas: list[list[Decimal]]
    stated: list[Unit | None]  # for each design


def read_designs(path: Path, labels: list[str], unit: str | None = None) -> list[Printed]:
    """Read every design in a file, for a problem whose variables carry these labels.

    ``unit`` is for a file that states none, and must not contradict one that does.
    """
    whole, labels = read_relabelled(path, labels)
    whole = with_modes_named(whole, len(labels))
    parts = [_read_part(sheet, labels, unit) for sheet in panels(whole, labels)]
    claims, skipped = read_claims([(part.table, part.meaning) for part in parts], whole)
    # A part of a table that states no unit goes with the other parts, if they do.
    given = {own for part in parts for own in part.stated if own}
    shared = given.pop() if len(given) == 1 else None
    found: list[tuple[Column, list[Decimal], Unit, Unit | None]] = []
    readings = []
    for part in parts:
        stated = part.stated if any(part.stated) else [shared] * len(part.stated)
        chosen = [own or AREA[unit or "cm2"] for own in stated]
        source = "as the file says" if all(stated) else "as asked" if unit else "by default"
        in_units = " and ".join(dict.fromkeys(map(str, chosen)))
        warn_of_strays(part.table, part.meaning, claims, path)
        its_claims = claims[len(found) : len(found) + len(stated)]
        readings.append(reading(part.table, part.meaning, f"{in_units} {source}", its_claims))
        found += zip(part.meaning.designs, part.areas, chosen, stated, strict=True)
    return [
        Printed(
            design.heading or f"design {k + 1}",
            [area.scaleb(its_unit.power) for area in areas],
            its_unit._replace(power=0),
            f"{path.name}: {'; then '.join(readings)}",
            own is not None,
            claims=claims[k],
            skipped=skipped,
        )
        for k, (design, areas, its_unit, own) in enumerate(found)
    ]


def _read_part(sheet: Sheet, labels: list[str], unit: str | None) -> _Part:
    table = find_table(sheet, labels)
    meaning = interpret(table, sheet, labels)
    areas = _areas(meaning, sheet.path)
    return _Part(table, meaning, areas, _stated_units(table, meaning, unit, sheet.path))


def warn_of_strays(table: Table, meaning: Meaning, claims: list[list[Claimed]], path: Path) -> None:
    claimed = {claim.cell.line for own in claims for claim in own}
    strays = [row for row in table.strays if {cell.line for cell in row} - claimed]
    cells.warn_of_rows([row for row in strays if not _heads(row, table, meaning)], path)


def _heads(row: Row, table: Table, meaning: Meaning) -> bool:
    if table.is_turned:
        return not meaning.header.isdisjoint(row)
    return row[0].line in {cell.line for cell in meaning.header}


def _areas(meaning: Meaning, path: Path) -> list[list[Decimal]]:
    given = [design.cells[i] for design in meaning.designs for i in meaning.order]
    areas = cells.numbers(given, path)
    require_positive(given, areas, path)
    size = len(meaning.order)
    return [areas[k : k + size] for k in range(0, len(areas), size)]


def require_positive(given: Row, areas: list[Decimal], path: Path) -> None:
    for cell, area in zip(given, areas, strict=True):
        if not 0 < float(area) < float("inf"):
            raise InputError(f"{path}: {cell.place}: an area must be positive, not {cell.text}")


def _stated_units(
    table: Table, meaning: Meaning, asked: str | None, path: Path
) -> list[Unit | None]:
    """For each design, the unit over its column, or else the one in the rest of the file."""
    stated = [_own_unit(design, path) for design in meaning.designs]
    if not all(stated):
        others = [column for column in table.columns if not cells.has_value(column)]
        titles = [cell for column in others for cell in column] + titles_of(table, meaning)
        general = units.from_titles(titles, AREA, AREA[asked or "cm2"], path)
        known = next((unit for unit in stated if unit and unit != AREA["cm2"]), None)
        if known and not general and not asked:
            bare = meaning.designs[stated.index(None)]
            warn(path, f"{where(bare.cells)} has no unit and is read in cm2, beside one in {known}")
        stated = [own or general for own in stated]
    for cell in table.repeats:
        for unit in set(units.mentioned(cell, AREA, path)) - set(stated):
            raise InputError(f"{path}: {cell.place}: the unit changes to {unit} among the areas")
    for design, own in zip(meaning.designs, stated, strict=True):
        require_agreement(own, asked, design.cells, path)
    return stated


def require_agreement(own: Unit | None, asked: str | None, areas: Row, path: Path) -> None:
    if asked and own and own.name != asked:
        raise InputError(
            f"{path}: {where(areas)}: the file gives these areas in {own}, which "
            f"contradicts the unit {asked}; leave out --unit, or correct the file"
        )


def _own_unit(design: Column, path: Path) -> Unit | None:
    # `Design 1 mm2` is no quantity, as it would be in a title.
    over = [squared(c._replace(text=re.sub(r"(?<=\w \d) ", "_", c.text))) for c in design.over]
    unit = units.agreed(over + units.suffixes(design.cells, AREA, path), AREA, path)
    for cell in over if not unit else []:
        bracket = re.search(r"[(\[]([^)\]]+)[)\]]$", cell.text)
        other = units.parse(bracket[1] if bracket else cell.text)
        if other and other.name in AREA:
            return other
        if other and other.name not in ("g", "t") and (bracket or len(cell.text) > 1):
            raise InputError(f"{path}: {cell.place}: {other} is not a unit of area")
    return unit


def squared(heading: Cell) -> Cell:
    """A paste may lose the raised 2 of `Area (mm²)`."""
    pattern = r"(?i)(area.*[(\[_](?:mm|cm|m|in|ft))(?=[)\]]|$)"
    return heading._replace(text=re.sub(pattern, r"\g<1>2", heading.text))


def titles_of(table: Table, meaning: Meaning) -> list[Cell]:
    """The wording of the file, less the headings that speak for one column alone."""
    own = [column.heading for column in meaning.designs + meaning.skipped if column.heading]
    header_lines = {cell.line for cell in meaning.header}
    titles = []
    for title in table.titles:
        text = title.text
        for heading in own if title.line in header_lines else []:
            text = text.replace(heading, "") if len(heading) > 2 else text
        titles.append(squared(title._replace(text=text)))
    return titles


def reading(table: Table, meaning: Meaning, unit: str, claims: list[list[Claimed]]) -> str:
    used = [cell for design in meaning.designs for cell in design.cells]
    count = len(meaning.designs)
    lines, columns = span("line", (c.line for c in used)), span("column", (c.column for c in used))
    parts = [f"{count} design{'s' * (count > 1)} from {lines}, {columns}, in {unit}"]
    by = meaning.ordered_by
    parts.append(f"ordered by {where(by)}" if by else "in the order of the file")
    skipped = [f"{where(c.cells)} ({c.heading or c.cells[0].text})" for c in meaning.skipped]

    def places(values: Row) -> str:
        in_table = table.is_turned and {c.line for c in values} <= {c.line for c in used}
        noun = "column" if in_table else "line"
        return span(noun, (getattr(c, noun) for c in values))

    claimed = [claim.cell for own in claims for claim in own]
    if claimed:
        parts.append(f"claims from {places(claimed)}")
    if rows := [row for row in table.statistics if set(row).isdisjoint(claimed)]:
        skipped.append(f"{places([c for row in rows for c in row if c.is_value])} (statistics)")
    if skipped:
        parts.append(f"skipped {', '.join(skipped)}")
    return "; ".join(parts)
