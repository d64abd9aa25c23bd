"""A design as files for other programs: CSV, a picture, VTK for ParaView, an OpenSeesPy script."""

import tempfile
import warnings
from importlib.resources import files
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from domecore.fem import CM2
from domeopt.drawing import drawings
from domeopt.drawing.exhibit import as_csv
from domeopt.drawing.scene import spatial
from domeopt.gradient.rounding import spell
from domeopt.model.problem import Problem
from domeopt.readers import disk
from domeopt.readers.results import write_result

FILES = ("design.csv", "design.png", "design.vtk", "opensees_model.py")


def export(
    problem: Problem, areas: ArrayLike, folder: str | Path, opensees: bool = False
) -> list[Path]:
    """Write a design as CSV, as a picture, as VTK for ParaView, and as an OpenSeesPy script.

    With shape variables, ``areas`` is the whole design, and the files hold the moved truss.
    The files of an earlier design in the folder are replaced or removed, and each removal is
    printed. A file that you changed or gave as input is kept, and a warning says where.

    >>> import domeopt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in export(domeopt.load("ten-bar"), [20] * 10, folder)]
    ['design.csv', 'design.png', 'design.vtk']
    """
    design = drawings.sound_design(problem, areas)
    folder = Path(folder)
    contents: dict[str, str | bytes | None] = dict.fromkeys(FILES)
    contents["design.csv"] = design_csv(problem, design)
    for name, make in {"design.png": _png, "design.vtk": vtk}.items():
        try:
            contents[name] = make(problem, design)
        except Exception as error:  # no fault of a graphics library may cost the design
            complaint = f"{folder / name} could not be made: {type(error).__name__}: {error}"
            warnings.warn(complaint, stacklevel=2)
    if opensees:
        contents["opensees_model.py"] = opensees_script(problem, design)
    with disk.locked(folder):
        return write_result(folder, "design", contents)


def _png(problem: Problem, design: np.ndarray) -> bytes:
    return drawings.design(problem, design, "design", "the design").png


def design_csv(problem: Problem, design: np.ndarray) -> str:
    if count := problem.shape_dimension:
        labels = [f"{x} ({'m' if i < count else 'cm2'})" for i, x in enumerate(problem.labels)]
        frame = pd.DataFrame({"value": spell(problem, design)}, index=labels)
        return as_csv(frame.rename_axis("variable"))
    frame = pd.DataFrame({"area (cm2)": spell(problem, design)}, index=problem.labels)
    return as_csv(frame.rename_axis("group"))


def vtk(problem: Problem, design: np.ndarray) -> bytes:
    import pyvista as pv

    truss, areas = problem.built(design)
    mesh = pv.PolyData(spatial(truss.nodes), lines=np.insert(truss.bars, 0, 2, axis=1).ravel())
    mesh.cell_data["area_cm2"] = truss.bar_areas(areas)
    mesh.cell_data["group"] = truss.group + 1
    mesh.point_data["node"] = truss.numbers
    mesh.field_data["frequencies_hz"], shapes = problem.modes(design, problem.shown_modes)
    for mode, shape in enumerate(shapes, 1):
        mesh.point_data[f"mode_{mode}"] = spatial(shape)
    with tempfile.TemporaryDirectory() as scratch:
        mesh.save(path := Path(scratch, "design.vtk"))
        return path.read_bytes()


def opensees_script(problem: Problem, design: np.ndarray) -> str:
    truss, areas = problem.built(design)
    # A roller in x or y turns with its sector, and OpenSees fixes only the global directions.
    skew = (truss.free[:, 0] != truss.free[:, 1]) & (truss.sector > 0)
    held = ~truss.free
    normals = truss.frames[np.arange(len(held)), :2, held[:, 1].astype(int)]
    held[skew, :2] = False
    tags = truss.numbers
    template = (files(__package__) / "opensees.py.jinja").read_text(encoding="utf-8")
    return jinja2.Template(template, keep_trailing_newline=True, trim_blocks=True).render(
        name=ascii(problem.name),
        consistent=int(problem.definition.mass_matrix == "consistent"),
        modes=problem.shown_modes,
        freedoms=problem.freedoms,
        frequencies=problem.frequencies(design, problem.shown_modes, "full").tolist(),
        nodes=_listed(tags, truss.nodes, held.astype(int), truss.added_mass),
        bars=_listed(
            *tags[truss.bars].T, CM2 * truss.bar_areas(areas), truss.youngs_modulus, truss.density
        ),
        rollers=_listed(tags[skew], normals[skew]),
    )


def _listed(*columns: np.ndarray) -> list[tuple[object, ...]]:
    return list(zip(*(column.tolist() for column in columns), strict=True))
