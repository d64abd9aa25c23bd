"""Number the nodes of a drawing so that no label covers another, or a node."""

import numpy as np
from matplotlib.axes import Axes

_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)
# Candidate offsets in points, nearest first.
_OFFSETS = np.concatenate([r * np.c_[np.cos(_ANGLES), np.sin(_ANGLES)] for r in (8, 11, 15, 20)])
_BOX = np.array([10.5, 8.0])  # points that a label of two digits takes


def label_nodes(
    ax: Axes, seen: np.ndarray, bars: np.ndarray, texts: dict[int, str], colours: dict[int, str]
) -> None:
    """Call last: it fixes the figure's layout, to measure in points."""
    figure = ax.get_figure(root=True)
    assert figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    ax.apply_aspect()
    nodes = ax.transData.transform(seen[:, :2]) * 72 / figure.dpi
    share = np.linspace(0, 1, 40)[:, None, None]
    ink = (nodes[bars[:, 0]] * share + nodes[bars[:, 1]] * (1 - share)).reshape(-1, 2)
    placed = np.empty((0, 2))
    for node, text in texts.items():
        spots = nodes[node] + _OFFSETS

        def hits(points: np.ndarray, reach: np.ndarray, spots: np.ndarray = spots) -> np.ndarray:
            return (np.abs(spots[:, None] - points) < reach).all(axis=2).sum(axis=1)

        nearest = np.linalg.norm(spots[:, None] - nodes, axis=2).argmin(axis=1)
        cost = 1000 * (hits(placed, _BOX) + hits(nodes, _BOX / 2 + 1.5)) + hits(ink, _BOX / 2)
        offset = _OFFSETS[(cost + 40 * (nearest != node) + np.hypot(*_OFFSETS.T)).argmin()]
        placed = np.vstack([placed, nodes[node] + offset])
        leader = {"arrowstyle": "-", "lw": 0.3, "shrinkA": 0, "shrinkB": 1, "color": colours[node]}
        ax.annotate(
            text,
            tuple(seen[node, :2]),
            tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=7,
            color=colours[node],
            bbox={"fc": "white", "ec": "none", "pad": 0.3, "alpha": 0.8},
            arrowprops=leader if np.hypot(*offset) > 9 else None,
        )
