"""Write data/published/ and the three dome files from the text of the paper.

    python tools/extract_paper.py PAPER.txt

The text has one table row to a line, with tabs between cells. Nothing is corrected here but the
dome files, which take data/published/corrections.csv into account.
"""

import csv
import re
import sys
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data"
# Bars: node table, design table, and the pinned node, which the paper does not give.
DOMES = {600: (3, 6, 9), 1180: (9, 10, 10), 1410: (13, 14, 7)}
NUMBER = r"(\d+(?:[.,]\d+)?)"
# Figures that stand only in the prose. Each pattern matches once per dome listed, in order.
CLAIMS = {
    "sectors": (rf"{NUMBER} identical substructures", [600, 1180, 1410]),
    "sector angle": (rf"{NUMBER} degrees", [600, 1180, 1410]),
    "nodes": (rf"a total of {NUMBER} nodes", [600, 1180, 1410]),
    "members": (rf"a total of \d+ nodes and {NUMBER} elements", [600, 1180, 1410]),
    "variables": (rf"problem with {NUMBER} design variables", [600, 1180, 1410]),
    "added mass": (rf"structural mass(?:es)? of {NUMBER} kg", [600, 1180, 1410]),
    "lead over best rival": (rf"\({NUMBER} kg lower than", [600, 1180, 1410]),
    "weight that beats rivals": (rf"weight of {NUMBER} kg after", [600, 1180, 1410]),
    "evaluations to beat rivals": (rf"kg after {NUMBER} objective", [600, 1180, 1410]),
    "runs below mean": (rf"{NUMBER} out of 20", [600, 1180, 1410]),
    "largest population size": (rf"varied from 40 to {NUMBER}", [600]),
    "f1 of CGFA": (r"precise value is (4\.\d+)", [600]),
    "f3 of chaotic WSA": (r"precise value is (6\.9999\d+)", [600]),
    "f1 of chaotic WSA": (r"precise value is (6\.9997\d+)", [1410]),
}


def tables(text):
    """Yield each table's number and its lines, split into cells."""
    for match in re.finditer(r"(?m)^(?:Continuation of )?Table (\d+).*\n\n((?:.*\t.*\n)+)", text):
        yield int(match[1]), [line.split("\t") for line in match[2].splitlines()]


def plain(cell):
    """Drop the markup that the text has in place of italics and mathematics."""
    for markup, sign in {r"\times": "×", r"\leq": "≤", r"\geq": "≥", r"\omega": "ω"}.items():
        cell = cell.replace(markup, sign)
    return re.sub(r"</?i>|[${}]", "", cell).replace("- ", "-").strip()


def tidy(number, lines):
    """Yield (row, column, value, footnote) for every cell."""
    if number in (4, 5):  # a spanning heading stands above the real one
        lines = lines[1:]
    header, *body = [[plain(cell) for cell in line] for line in lines]
    if header[0] == "Node number":
        pairs = [pair for line in body for pair in zip(line[::2], line[1::2], strict=True)]
        for node, point in sorted((int(node), point) for node, point in pairs if node):
            for axis, value in zip("xyz", point.strip("()").split(", "), strict=True):
                yield node, axis, value, ""
        return
    for row, *cells in body:
        for column, cell in zip(header[1:], cells, strict=True):
            value, note = re.fullmatch(r"(.*?) ?((?: \d+\.\d+)?[¹²³])?", cell).groups("")
            yield row, column, value, note.strip()


def save(name, header, rows):
    with (DATA / "published" / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def dome_file(bars, cells, claims):
    node_table, design_table, pinned = DOMES[bars]
    with (DATA / "published" / "corrections.csv").open(encoding="utf-8") as file:
        fixes = {
            (int(fix["row"]), fix["column"]): fix["corrected"]
            for fix in csv.DictReader(file)
            if int(fix["table"]) == node_table
        }
    values = [fixes.get((node, axis), value) for node, axis, value, _ in cells[node_table]]
    nodes = "".join(f"    [{', '.join(values[i : i + 3])}],\n" for i in range(0, len(values), 3))
    labels = dict.fromkeys(row for row, *_ in cells[design_table])
    pairs = [f"[{a}, {b}]," for a, b in re.findall(r"\((\d+)-(\d+)\)", " ".join(labels))]
    members = "".join(f"    {' '.join(pairs[i : i + 8])}\n" for i in range(0, len(pairs), 8))
    modulus, density, bounds, limits = (v for _, c, v, _ in cells[2] if c.startswith(f"{bars}-"))
    areas = [f"{float(area) * 1e4:g}" for area in re.findall(r"0\.\d+", bounds)]
    limits = [f"{{ mode = {m}, min = {f} }}" for m, f in re.findall(r"_(\d) ≥ (\d+)", limits)]
    return f"""\
# The {bars}-bar dome of doi:10.3311/PPci.21147, Tables 2, {node_table} and {design_table}.
# Written by tools/extract_paper.py, with data/published/corrections.csv applied.
name = "dome{bars}"
sectors = {claims["sectors", bars]}
mass_matrix = "consistent"
youngs_modulus = {modulus.replace("×10^", "e")}
density = {density}
area_bounds = [{", ".join(areas)}]

nodes = [
{nodes}]

members = [
{members}]

supports = [{pinned}]  # not in the paper; this choice reproduces its frequencies
added_mass = {claims["added mass", bars]}
limits = [{", ".join(limits)}]
"""


def main(paper):
    text = Path(paper).read_text(encoding="utf-8")
    cells = {}
    for number, lines in tables(text):
        if number > 1:  # Table 1 is a diagram without data
            cells.setdefault(number, []).extend(tidy(number, lines))
    for number, rows in cells.items():
        save(f"table{number:02}.csv", ["row", "column", "value", "footnote"], rows)
    claims = {
        (claim, bars): value
        for claim, (pattern, domes) in CLAIMS.items()
        for bars, value in zip(domes, re.findall(pattern, text), strict=True)
    }
    rows = [(f"dome{bars}", claim, value) for (claim, bars), value in claims.items()]
    save("claims.csv", ["dome", "claim", "value"], rows)
    for bars in DOMES:
        path = DATA / "problems" / f"dome{bars}.toml"
        path.write_text(dome_file(bars, cells, claims), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
