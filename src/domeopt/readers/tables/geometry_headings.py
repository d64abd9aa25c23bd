"""The headings of node and member tables, and the role that each gives its column."""

import re
from typing import NamedTuple

from domeopt.readers.tables import cells, headings, units
from domeopt.readers.tables.cells import Row
from domeopt.readers.tables.headings import NUMBERING
from domeopt.readers.tables.units import Quantity, Unit


class Role(NamedTuple):
    pattern: str  # of its heading, in the form that `headings.bare` gives, less any unit
    quantity: Quantity | None = None


class Kind(NamedTuple):
    noun: str
    usual: tuple[str, str, str]  # the roles without a header; the last may be absent
    roles: dict[str, Role]
    unused: str  # the headings of columns that we know, but have no use for

    def roles_in(self, header: Row) -> dict[str, int]:
        found: dict[str, int] = {}
        # Of `index` and `node`, the second is the user's own numbering.
        by_rank = sorted(enumerate(header), key=lambda x: self.noun not in x[1].text.lower())
        for name, role in self.roles.items():
            for j, cell in by_rank:
                if j not in found.values() and _is_headed(cell.text, role):
                    found.setdefault(name, j)
        names = [headings.bare(cell.text) for cell in header]
        if "from" in self.roles and "from" not in found and {"a", "b"} <= set(names):
            found |= {"from": names.index("a"), "to": names.index("b")}
        if "modulus" in found and "number" not in found and names[0] == "e":
            found["number"] = found.pop("modulus")  # `e, i, j`
        return found

    def is_header(self, header: Row) -> bool:
        return not cells.has_value(header) and {*self.usual[:2]} <= self.roles_in(header).keys()


_HELD = "fix|fixed|fixity|support|supported|restraint|restrained|constraint|constrained|bc|held"
NODES = Kind(
    "node",
    ("x", "y", "z"),
    {
        "number": Role(rf"(nodes?|joints?|point|n|nd|i|name)?{NUMBERING}"),
        **{
            x: Role(rf"(node)?(coord(inate)?|pos)?{x}(coord(inate)?|pos)?", units.LENGTH)
            for x in "xyz"
        },
        "mass": Role(r"(added|lumped|nodal|point|nonstructural)?mass(es)?|m", units.MASS),
        "supports": Role(rf"(is)?({_HELD}|boundary(condition)?|pinned)s?(dofs?|type)?"),
        **{f"held {x}": Role(rf"({_HELD})[ut]?{x}|[ut]?{x}({_HELD})|[utr]{x}") for x in "xyz"},
        **{f"free {x}": Role(rf"free{x}|{x}free") for x in "xyz"},
    },
    r"(f|p|load|force|m|mass|fixr)[xyz](k?n|kg)?|load",
)
MEMBERS = Kind(
    "member",
    ("from", "to", "group"),
    {
        "from": Role(headings.FROM),
        "to": Role(headings.TO),
        "number": Role(rf"(members?|elements?|elem|ele|el|e(?=id)|bars?|edge)?{NUMBERING}"),
        "group": Role(rf"(member|element|area|design)?(group|section|variable)({NUMBERING}|name)"),
        "modulus": Role(
            r"e|e?mod|(youngs?|elastic|e)?modulus(ofelasticity)?|youngs?", units.MODULUS
        ),
        "density": Role(r"(mass)?density|dens|rho|ρ", units.DENSITY),
    },
    r"(a|area|radius|diameter|thickness)([mc]?m2?|in2?)?|material|mat|nu|poisson.*"
    r"|member|element|bar|id",  # with names such as M1 for numbers
)


def _is_headed(heading: str, role: Role) -> bool:
    name = headings.bare(heading)
    return bool(name and re.fullmatch(role.pattern, name)) or bool(unit_in_name(name, role))


def unit_in_name(name: str, role: Role) -> Unit | None:
    """`x_mm`, `x/mm` or `x in mm`."""
    for cut in range(1, min(len(name), 24) if role.quantity else 0):
        unit = (role.quantity or {}).get(name[cut:])
        if unit and re.fullmatch(rf"({role.pattern})(in)?", name[:cut]):
            return unit
    return None
