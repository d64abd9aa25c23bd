"""Draw bars in space into a matplotlib axes: by pyvista if OpenGL works, else as plain lines."""

import os
import subprocess
import sys
import warnings
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

PIXELS = 1200  # along the longer side: more than a panel has, so shrinking smooths the edges
# "1" or "0": the answer of the probe, which the pipeline hands to its notebooks.
OPENGL = "DOMEOPT_OPENGL"
_PROBE = (
    "import vtkmodules.vtkRenderingOpenGL2, vtkmodules.vtkRenderingCore as v;"
    "w = v.vtkRenderWindow(); w.SetOffScreenRendering(1); w.Render(); assert w.SupportsOpenGL()"
)


@cache
def has_opengl() -> bool:
    """Asked in another process, because VTK kills one in which OpenGL is missing."""
    if os.environ.get(OPENGL) in ("0", "1"):
        return os.environ[OPENGL] == "1"
    works = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True).returncode == 0
    if not works:
        warnings.warn(
            "no OpenGL here, so trusses are drawn as plain lines; for shaded views install "
            "libegl1, libgl1 and libgl1-mesa-dri (Debian, Ubuntu)",
            stacklevel=1,
        )
    return works


def spatial(points: np.ndarray) -> np.ndarray:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def project(
    points: np.ndarray, azimuth: float = -60, elevation: float = 24, perspective: bool = True
) -> np.ndarray:
    """Coordinates (right, up, towards the viewer). A planar truss is seen face on."""
    if points.shape[1] == 2:
        return spatial(points)
    a, e = np.radians([azimuth, elevation])
    right = np.array([-np.sin(a), np.cos(a), 0])
    towards = np.array([np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e)])
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    seen = centred @ np.array([right, np.cross(towards, right), towards]).T
    if perspective:
        seen[:, :2] /= 1 - seen[:, 2:] / (3.5 * np.ptp(points, axis=0).max())
    return seen


def draw_bars(ax: Axes, seen: np.ndarray, bars: np.ndarray, colours: Any, widths: Any) -> None:
    """``colours`` are RGB(A) in 0...1, and ``widths`` shares of the picture, for each bar."""
    colours = np.broadcast_to(np.asarray(colours)[..., :3], (len(bars), 3))
    size = np.ptp(seen[:, :2], axis=0).max()
    widths = np.broadcast_to(widths, len(bars))
    low, high = seen[:, :2].min(axis=0) - 0.02 * size, seen[:, :2].max(axis=0) + 0.02 * size
    if has_opengl():
        image = _render(seen, bars, colours, widths * size / 2, low, high)
        ax.imshow(image, extent=(low[0], high[0], low[1], high[1]), interpolation="antialiased")
    else:
        order = np.argsort(seen[bars, 2].sum(axis=1))
        lines = list(seen[bars[order], :2])
        ax.add_collection(LineCollection(lines, colors=colours[order], lw=150 * widths[order]))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()


def _render(
    seen: np.ndarray,
    bars: np.ndarray,
    colours: np.ndarray,
    radii: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> np.ndarray:
    import pyvista as pv

    pv.vtk_verbosity("off")  # VTK complains of the missing screen before it turns to EGL
    lines = pv.line_segments_from_points(seen[bars].reshape(-1, 3))
    lines["radius"] = np.repeat(radii, 2)
    lines["colour"] = np.repeat(255 * colours, 2, axis=0).astype(np.uint8)
    tubes = lines.tube(scalars="radius", absolute=True, n_sides=8)
    span = high - low
    plotter = pv.Plotter(off_screen=True, window_size=[int(x) for x in PIXELS * span / span.max()])
    plotter.disable_anti_aliasing()  # in software it takes most of the time
    plotter.set_background("white")
    plotter.add_mesh(tubes, scalars="colour", rgb=True, ambient=0.45, diffuse=0.6, culling="back")
    plotter.enable_parallel_projection()
    centre, far = (low + high) / 2, seen[:, 2].max() + 2 * span.max()
    plotter.camera_position = [(*centre, far), (*centre, 0), (0, 1, 0)]
    plotter.camera.parallel_scale = span[1] / 2
    plotter.reset_camera_clipping_range()
    image = plotter.screenshot(return_img=True)
    plotter.close()
    # matplotlib would add the alpha itself, and in doubles, which are slower to shrink.
    return np.dstack([image, np.full(image.shape[:2], 255, np.uint8)])
