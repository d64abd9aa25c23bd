"""Frozen: the tables of notebooks 01 and 03, some by way of `compare`."""

from dataclasses import replace
from typing import TypeVar

import pandas as pd

from domeopt.contest import tables
from domeopt.drawing.exhibit import Picture, Table
from domeopt.model.problem import Problem
from domeopt.paper.tables import Studies, dome_of
from domeopt.readers import published
from domeopt.readers.published import DOMES
from domeopt.released import with_our_runs

Shown = TypeVar("Shown", Table, Picture)


def numbered(exhibit: Shown, dome: str | None, subject: str) -> Shown:
    if not dome:
        return exhibit
    n = getattr(DOMES[dome], subject)
    stem, word = ("table", "Table") if isinstance(exhibit, Table) else ("fig", "Fig.")
    name = f"{stem}{n:02}_{dome}_{exhibit.name}"
    return replace(exhibit, name=name, caption=f"{word} {n}. {exhibit.caption}")


def designs(problem: Problem, studies: Studies) -> Table:
    return numbered(with_our_runs.designs(problem, studies), dome_of(problem), "designs")


def frequencies(problem: Problem, studies: Studies) -> Table:
    return numbered(tables.frequencies(problem, studies), dome_of(problem), "frequencies")


def properties(problems: list[Problem]) -> Table:
    columns = {
        f"{len(problem.truss.bars)}-bar truss": {
            "Elasticity modulus (N/m²)": f"{problem.truss.youngs_modulus[0]:g}",
            "Material density (kg/m³)": f"{problem.truss.density[0]:g}",
            "Area bounds (cm²)": "{:g} to {:g}".format(*problem.bounds),
            "Frequency limits": ", ".join(map(str, problem.limits)).replace(">=", "≥"),
            "Sectors": str(problem.truss.sectors),
            "Design variables": str(problem.dimension),
            "Added mass on a free node (kg)": f"{problem.truss.added_mass.max():g}",
            "Pinned node (not in the paper)": ", ".join(
                str(node.label) for node in problem.definition.nodes if node.held
            ),
            "Mass matrix (not in the paper)": problem.definition.mass_matrix,
        }
        for problem in problems
    }
    caption = "Table 2. Material, area bounds and frequency limits, as in our problem files."
    return Table("table02_properties", caption, pd.DataFrame(columns).rename_axis("Property"))


def nodes(problem: Problem) -> Table:
    n = DOMES[problem.name].nodes
    frame = published.table(n, corrected=True).add_suffix(" (m)").rename_axis("Node")
    caption = f"Table {n}. Nodes of the first sector of {problem.name} (published)."
    return Table(f"table{n:02}_{problem.name}_nodes", caption, frame, tables.corrected(n, "Shown"))
