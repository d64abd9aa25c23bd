"""A known design or truss, dressed in a random mixture of forms, comes back exactly or is refused.

Warnings are ignored here, so that none can excuse a wrong value.
"""

import random
import re
from decimal import Decimal

import numpy as np
import pytest

import domeopt
from domeopt.readers.design_file import read_designs
from domeopt.readers.geometry_tables import read_members, read_nodes

pytestmark = pytest.mark.filterwarnings("ignore")

TRIALS = 300
AREAS = {"cm2": "1", "mm2": "0.01", "m2": "1e4", "in2": "6.4516", "ft2": "929.0304"}
LENGTHS = {"m": "1", "cm": "0.01", "mm": "0.001", "in": "0.0254", "ft": "0.3048"}
MODULI = {"Pa": "1", "MPa": "1e6", "GPa": "1e9", "N/mm2": "1e6"}
MASSES = {"kg": "1", "t": "1000"}
NAMES = ["PSO", "GA", "This work", "Hybrid DE", "Kaveh et al. [3]", "Rao-2", "Start"]


def decimals(rng, count, least=1):
    return [Decimal(rng.randint(least, 99_999)).scaleb(-3) for _ in range(count)]


def converted(values, factor):
    return [float(value * Decimal(factor)) for value in values]


def spelt(rng, value, style):
    if not isinstance(value, Decimal):
        return str(value)
    power = value.adjusted()
    times = r"${}\times10^{{{}}}$" if style == "latex" else "{} × 10^{}"
    forms = [f"{value:f}"] * 4 + [f"{value:e}", times.format(value.scaleb(-power), power)]
    text = rng.choice(forms).replace("-", rng.choice("-−"))
    bold = {"latex": [r"\textbf{%s}", r"{\bf %s}"], "markdown": ["**%s**", "<b>%s</b>"]}
    text = rng.choice(["%s", "%s", *bold.get(style, [])]) % text
    return text.replace(".", ",") if style == ";" else text


def dressed(rng, head, body, title=""):
    """A table as text. ``head`` and ``body`` are lists of rows."""
    style = rng.choice([",", ";", "\t", " ", "   ", "latex", "markdown"])
    rows = [[spelt(rng, value, style) for value in row] for row in head + body]
    if style == "latex":
        lines = [
            " & ".join(row).replace("#", r"\#") + rng.choice([r"\\", r" \\ \hline"]) for row in rows
        ]
        lines = [r"\begin{tabular}{lrr}", *lines, r"\end{tabular}"]
    elif style == "markdown":
        lines = [f"| {' | '.join(row)} |" for row in rows]
        lines.insert(1, "|---" * len(rows[0]) + "|")
    else:
        lines = [style.join(row) for row in rows]
    if rng.random() < 0.3 and style not in ("markdown", "latex"):
        lines[-1] += rng.choice([" % changed in run 2", " # the last one of them all"])
    if rng.random() < 0.3:
        lines.insert(rng.randrange(len(lines)), rng.choice(["", "% 1 2 3", "# checked 2 times"]))
    if rng.random() < 0.1:  # something that no reader knows
        i = rng.randrange(len(lines))
        lines[i] = re.sub(r"(?<=\d)\.", rng.choice([".o", "..", ".?"]), lines[i], count=1)
    return "\n".join([title, *lines])


def headed(rng, names, units):
    """The rows that head a table, with each unit in its heading or in a row of units."""
    form = rng.choice(["{} ({})", "{} [{}]", None])
    if form is None and any(units):
        return [names, [unit or "-" for unit in units]]
    return [[form.format(x, unit) if unit else x for x, unit in zip(names, units, strict=True)]]


def design_table(rng, designs, labels, unit):
    names = rng.sample(NAMES, len(designs))
    size, form = len(labels), rng.choice(["{}", "A{}", "Member {}", None])
    first = [form.format(i + 1) if form else label for i, label in enumerate(labels)]
    columns = {rng.choice(["Member", "Element no.", "#"]): first}
    if rng.random() < 0.3:
        i, j = rng.choice([("node_i", "node_j"), ("i", "j"), ("From", "To")])
        columns |= {i: range(1, size + 1), j: range(2, size + 2)}
    if rng.random() < 0.3:
        columns["Length"] = decimals(rng, size)
    has_header, in_title = len(columns) > 1 or rng.random() < 0.7, rng.random() < 0.3
    units = [""] * len(columns) + [unit * (not in_title)] * len(designs)
    columns |= dict(zip(names, designs, strict=True))
    head = headed(rng, list(columns), units) if has_header else []
    title = f"Table 4 Optimal areas ({unit}) of the {size}-bar truss" * (in_title or not head)
    body = [list(row) for row in zip(*columns.values(), strict=True)]
    if rng.random() < 0.3:
        rng.shuffle(body)
    layout = rng.choice(["plain", "plain", "pairs", "turned"])
    if layout == "pairs":
        half = (size + 1) // 2
        body = [a + b for a, b in zip(body[:half], [*body[half:], []], strict=False)]
        head = [row * 2 for row in head]
    elif layout == "turned" and len(head) == 1:
        head, body = [], [list(row) for row in zip(*head, *body, strict=True)]
    elif rng.random() < 0.5:
        body.append(
            [
                "Best weight (kg)",
                *[""] * (len(columns) - len(designs) - 1),
                *decimals(rng, len(designs)),
            ]
        )
    return dressed(rng, head, body, title), names


def design_code(rng, designs, unit):
    array, form = np.array(designs, dtype=float), rng.choice(["numpy", "matlab", "console"])
    if form == "numpy":
        with np.printoptions(linewidth=rng.randint(30, 80)):
            text = rng.choice([repr, str])(array.squeeze())
    elif form == "matlab":
        rows = [rng.choice([" ", ", ", " ...\n "]).join(map(str, areas)) for areas in designs]
        text = "x = [" + ";\n".join(rows) + "];"
    else:
        power, step, size = rng.randint(-3, 3), rng.randint(2, 6), len(designs[0])
        text = "x =\n\n" + f"   1.0e{power:+03} *\n\n" * bool(power)
        for j in range(0, size, step):
            last = min(j + step, size)
            text += (
                f"  Columns {j + 1} through {last}\n\n" if last > j + 1 else f"  Column {last}\n\n"
            )
            for areas in designs:
                text += "".join(f"  {x.scaleb(-power):f}" for x in areas[j:last]) + "\n"
    return f"% areas in {unit}\n{text}", []


def design_trial(rng, path):
    size, unit = rng.choice([3, 4, 5, 8, 10, 25]), rng.choice(list(AREAS))
    labels = [f"{i} ({i}-{i + 1})" for i in range(1, size + 1)]
    designs = [decimals(rng, size) for _ in range(rng.randint(1, 3))]
    is_code = rng.random() < 0.25
    text, names = (
        design_code(rng, designs, unit) if is_code else design_table(rng, designs, labels, unit)
    )
    path.write_text(text, encoding=rng.choice(["utf-8", "utf-16"]))
    found = read_designs(path, labels)
    assert [[x.unit.to_own(area) for area in x.areas] for x in found] == [
        converted(areas, AREAS[unit]) for areas in designs
    ], text
    for design, name in zip(found, names, strict=False):
        is_neutral = design.name.startswith("design ")
        assert is_neutral or len(found) == 1 or design.name.startswith(name), text


def geometry_text(rng, columns, units):
    """``columns`` by heading, the labels first; ``units`` by heading too."""
    names = list(columns)
    if rng.random() < 0.3:
        rng.shuffle(names)
    head = headed(rng, names, [units.get(name, "") for name in names])
    body = [list(row) for row in zip(*(columns[name] for name in names), strict=True)]
    if rng.random() < 0.2:
        lines = [" ".join(map(str, row)) + rng.choice([";", "", "; % ok"]) for row in body]
        if len(head) == 1 and not any(isinstance(x, str) for x in body[0]):
            return "\n".join(["% " + ", ".join(head[0]), "T = [", *lines, "];"])
    return dressed(rng, head, body, rng.choice(["", "Table 1 The 72-bar tower"]))


def node_trial(rng, path):
    count, axes = rng.randint(3, 9), rng.choice(["xy", "xyz"])
    labels = rng.sample(range(rng.choice([count, 500])), count)
    length, mass = rng.choice(list(LENGTHS)), rng.choice(list(MASSES))
    columns = {rng.choice(["node", "tag", "Node number", "ID"]): labels}
    columns |= {axis: decimals(rng, count, -99_999) for axis in axes}
    masses, held = [None] * count, [""] * count
    if rng.random() < 0.5:
        columns["mass"] = decimals(rng, count)
        masses = converted(columns["mass"], MASSES[mass])
    if form := rng.choice([None, "letters", "flags"]):
        held = ["".join(axis for axis in axes if rng.random() < 0.5) for _ in labels]
        flags = {f"fix_{axis}": [int(axis in x) for x in held] for axis in axes}
        columns |= flags if form == "flags" else {"support": [x or "free" for x in held]}
    text = geometry_text(rng, columns, dict.fromkeys(axes, length) | {"mass": mass})
    path.write_text(text, encoding="utf-8")
    points = zip(*(converted(columns[axis], LENGTHS[length]) for axis in axes), strict=True)
    expected = list(zip(labels, map(list, points), masses, held, strict=True))
    assert [row[1:] for row in read_nodes(path)[0]] == expected, text


def member_trial(rng, path):
    count, unit = rng.randint(3, 9), rng.choice(list(MODULI))
    labels = rng.sample(range(rng.choice([count, 500])), count)
    ends = [tuple(rng.sample(range(30), 2)) for _ in labels]
    pair = rng.choice([("from", "to"), ("node_i", "node_j"), ("Node 1", "Node 2"), ("i", "j")])
    columns = {rng.choice(["member", "Element", "id"]): labels}
    columns |= dict(zip(pair, zip(*ends, strict=True), strict=True))
    groups = moduli = densities = [None] * count
    if rng.random() < 0.5:
        columns["group"] = groups = rng.choices(rng.choice([[1, 2, 7], ["web", "chord"]]), k=count)
    if rng.random() < 0.5:
        columns |= {"E": decimals(rng, count), "density": decimals(rng, count)}
        moduli, densities = (
            converted(columns["E"], MODULI[unit]),
            converted(columns["density"], 1000),
        )
    text = geometry_text(rng, columns, {"E": unit, "density": "t/m3"})
    path.write_text(text, encoding="utf-8")
    expected = list(zip(labels, ends, groups, moduli, densities, strict=True))
    assert [row[1:] for row in read_members(path)[0]] == expected, text


@pytest.mark.parametrize("trial", [design_trial, node_trial, member_trial])
def test_it_comes_back_exactly_or_is_refused(tmp_path, trial):
    refused = 0
    for seed in range(TRIALS):
        try:
            trial(random.Random(seed), tmp_path / "table.txt")
        except domeopt.InputError:
            refused += 1
    assert refused < 0.15 * TRIALS  # or refusing everything would pass
