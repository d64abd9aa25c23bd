"""The explorer notebook's widget: turn a design in 3D, animate a mode, move a limit."""

import html
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets as widgets
import numpy as np
import plotly.graph_objects as go
import traitlets
from IPython.display import display
from plotly.offline import get_plotlyjs

from domecore.errors import InputError, unknown
from domeopt.drawing import drawings, style
from domeopt.drawing.exhibit import Picture
from domeopt.model.problem import load
from domeopt.paper import tables
from domeopt.paper.experiments import Paper
from domeopt.proof.certificate import certify
from domeopt.readers import published
from domeopt.readers.published import DOMES
from domeopt.review.checking import check
from domeopt.review.verdict import FEASIBLE
from domeopt.runs import statistics

OPTIMUM, OURS = "optimum (computed)", "our best SHADE run (computed)"
FRAMES, MODES = 16, 8
_STOPPED = "<b>The computation was stopped.</b> The dome and its limits are as before."
# A saved notebook keeps this note and the picture, but the widget turns into an error message.
# In JupyterLab these rules show either the running widget, or else the note and the picture.
_STILL_NOTE = """<style>
.jp-OutputArea:not(:has(.domeopt-explorer)) > :has(+ * .domeopt-still),
.jp-OutputArea > :has(.domeopt-explorer) + :has(.domeopt-still),
.jp-OutputArea > :has(.domeopt-explorer) + :has(.domeopt-still) + * { display: none; }
</style><p class="domeopt-still">This picture does not move. Run the notebook to explore it.</p>"""


class LivePlot(anywidget.AnyWidget):
    """Shows the plotly figure whose JSON is the value of the widget ``source``.

    plotly's own FigureWidget stays empty on a busy computer: anywidget drops every message to a
    widget whose script took over two seconds to load. So this widget is never sent a message.
    """

    _esm = get_plotlyjs() + ";\n" + (files(__package__) / "explorer.js").read_text("utf-8")
    source = traitlets.Unicode().tag(sync=True)  # its model id


class Explorer:
    def __init__(self, paper: Paper, dome: str) -> None:
        if dome not in DOMES:
            raise InputError(unknown("dome", dome, DOMES))
        self.paper, self.busy = paper, False
        self.dome = widgets.Dropdown(options=list(DOMES), value=dome, description="Dome")
        self.design = widgets.Dropdown(options=[OPTIMUM], description="Design")
        self.coloured = widgets.Checkbox(True, description="Colour by area", indent=False)
        modes = [("at rest", 0), *((str(mode), mode) for mode in range(1, MODES + 1))]
        self.mode = widgets.Dropdown(options=modes, description="Mode")
        self.play = widgets.Play(
            min=0, max=FRAMES - 1, interval=120, repeat=True, show_repeat=False
        )
        self.limits = [
            widgets.FloatSlider(min=3, max=12, step=0.1, continuous_update=False, description=name)
            for name in ("f1 ≥ (Hz)", "f3 ≥ (Hz)")
        ]
        self.status = widgets.HTML()
        self.figure, self._shown = _empty_figure(), widgets.Label()
        self._open_dome()
        self._shown.value = self.figure.to_json()
        rows = [[self.dome, self.design, self.coloured], [self.mode, self.play], self.limits]
        plot = LivePlot(source=self._shown.model_id)
        self.box = widgets.VBox([*map(widgets.HBox, rows), self.status, plot])
        self.box.add_class("domeopt-explorer")

        self._on(self.dome, self._open_dome)
        self._on(self.design, self._open_design)
        self._on(self.coloured, self._paint)
        self._on(self.mode, self._start_mode)
        self._on(self.play, self._move)
        for slider in self.limits:
            self._on(slider, self._solve)

    def _ipython_display_(self) -> None:
        """The widget, and a picture that takes its place when the widget is not running."""
        caption = f"{self.problem.name}: {self.design.value}, coloured by area."
        display(self.box._repr_mimebundle_() | {"text/plain": ""}, raw=True)
        display({"text/html": _STILL_NOTE, "text/plain": ""}, raw=True)
        display(Picture("explorer", caption, drawings.draw(self.problem, self.areas)))

    def _on(self, widget: Any, action: Any) -> None:
        widget.observe(lambda _: self._run(action), "value")

    def _run(self, action: Any) -> None:
        """Act, and show the figure. Widgets that the action sets start no further actions."""
        if self.busy:
            return
        self.busy = True
        try:
            action()
        except BaseException:  # mostly an interrupt
            self._open_problem()
            self.status.value = f"{_STOPPED}<br>{self.status.value}"
            raise
        finally:
            self.busy = False
            self._shown.value = self.figure.to_json()

    def _open_dome(self) -> None:
        problem = load(self.dome.value)
        papers = published.designs(problem.name)
        designs = {OURS: statistics.best(self.paper.shade(problem)).areas}
        designs |= {tables.as_published(name): areas for name, areas in papers.items()}
        self.problem, self.proof, self.designs = problem, self.paper.proof(problem), designs
        self.design.value = OPTIMUM
        self._open_problem()

    def _open_problem(self) -> None:
        """Every widget follows the problem, which changes only together with its proof."""
        self.dome.value = self.problem.name
        self.design.options = [OPTIMUM, *self.designs]
        for slider, limit in zip(self.limits, self.problem.limits, strict=True):
            slider.value = limit.hertz
        # Fixed ranges, or the picture would change its scale as the dome vibrates.
        nodes = self.problem.truss.nodes
        self.reach = 0.05 * np.ptp(nodes, axis=0).max()
        low, high = nodes.min(axis=0) - self.reach, nodes.max(axis=0) + self.reach
        scene: dict[str, Any] = {
            f"{axis}axis": {"range": [low[i], high[i]], "title": f"{axis} (m)"}
            for i, axis in enumerate("xyz")
        }
        ratio = dict(zip("xyz", 1.35 * (high - low) / (high - low).max(), strict=True))
        self.figure.update_layout(scene=scene | {"aspectmode": "manual", "aspectratio": ratio})
        self._open_design()

    def _solve(self) -> None:
        self.status.value = "Finding the optimum and its lower bound..."
        pairs = zip(self.problem.limits, self.limits, strict=True)
        limits = [{"mode": limit.mode, "min": round(slider.value, 1)} for limit, slider in pairs]
        problem = self.problem.replace(limits=limits)
        self.problem, self.proof = problem, certify(problem, max_cases=0)
        self.design.value = OPTIMUM
        self._open_problem()

    def _open_design(self) -> None:
        self.areas = self.designs.get(self.design.value, self.proof.areas)
        if self.areas is None:
            self.status.value = f"{self._optimum()} The picture shows the bars without areas."
        else:
            frequencies, self.shapes = self.problem.modes(self.areas, MODES)
            self.status.value = (
                f"<b>{self.problem.weight(self.areas):.2f} kg</b>; frequencies "
                f"{', '.join(f'{hertz:.3f}' for hertz in frequencies[:5])} Hz. "
                f"{self._verdict(self.areas)}<br>{self._optimum()}"
            )
        self._paint()
        self._move()

    def _verdict(self, areas: np.ndarray) -> str:
        """As `check` gives it, so that a published design is not blamed for its rounded digits."""
        if self.problem.violation(areas) == 0:
            return f"This design is {FEASIBLE}."
        [review] = check(self.problem, areas, proof=False)
        pairs = zip(review.limits, review.margins, strict=True)
        misses = [f"{limit} by {-100 * margin:.2g}%" for limit, margin in pairs if margin < 0]
        cause = f": it misses {html.escape(' and '.join(misses))}" if misses else ""
        return f"This design is <b>{review.verdict}</b>{cause}."

    def _optimum(self) -> str:
        limits = html.escape(", ".join(map(str, self.problem.limits)))
        if self.proof.status == "infeasible":
            return f"No design can meet {limits}."
        if self.proof.areas is None:
            return f"No design was found that meets {limits}."
        what = "proven optimum" if self.proof.status == "optimal" else "lightest design found"
        return f"The {what} for {limits} is {self.proof.weight:.2f} kg."

    def _paint(self) -> None:
        line = {"color": "silver" if self.areas is None else style.BLUE, "showscale": False}
        if self.coloured.value and self.areas is not None:
            areas = np.repeat(self.problem.truss.bar_areas(self.areas), 3)
            line = {"color": np.log(areas), "colorscale": style.COLOUR_MAP, "showscale": True}
        self.figure.update_traces(line=line)

    def _start_mode(self) -> None:
        self.play.playing = bool(self.mode.value)
        self._move()

    def _move(self) -> None:
        truss = self.problem.truss
        nodes = truss.nodes
        if (mode := self.mode.value) and self.areas is not None:
            swing = self.reach * np.cos(2 * np.pi * self.play.value / FRAMES)
            nodes = nodes + swing * self.shapes[mode - 1]
        # One line through all bars, broken by NaN between them.
        path = np.pad(nodes[truss.bars], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        x, y, z = path.reshape(-1, 3).T.astype(np.float32)
        self.figure.update_traces(x=x, y=y, z=z)


def _empty_figure() -> go.Figure:
    ticks = [1, 2, 5, 10, 20, 50, 100]
    scale = {"title": "area (cm²)", "len": 0.7, "tickvals": np.log(ticks), "ticktext": ticks}
    bars = go.Scatter3d(mode="lines", line={"width": 4, "colorbar": scale}, hoverinfo="skip")
    layout = {"height": 480, "margin": dict.fromkeys("lrtb", 0), "template": "none"}
    # A constant `uirevision` keeps the tool that the user chose when the figure is drawn again.
    return go.Figure(bars, layout | {"uirevision": "kept"})
