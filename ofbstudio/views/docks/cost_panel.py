"""The descents of a run against the iteration, and the slider that goes back to any of them."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QLabel

from ofbstudio.core.base.arrays import Array, decibel_curve
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.studies.responses import Curves
from ofbstudio.model.frames import Frame
from ofbstudio.model.history import Step
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.canvas import Canvas, Overlay, Scale
from ofbstudio.views.widgets.controls import Slider
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.traces import SECOND, Stroke, Trace, extent

# A cost that ranges further than this is drawn in dB.
_LINEAR_RANGE = 20
_BEST = Stroke(colour=2, width=3)
_AIM_COLOURS = (0, 4, 3, 5)
_BAND_ALPHA = 22
_HEADROOM = 0.15  # for the headings of the stages

Stage = tuple[str, int, int]  # its name, its first iteration and its last


def _scaled(costs: Array, design: Design) -> tuple[Array, Scale]:
    if COSTS[design.request.cost_name].is_level:
        return np.maximum(decibel_curve(costs / design.channels), -200), Scale("Cost", "dB")
    if costs.max() > _LINEAR_RANGE * costs.min() and costs[0] > 0:
        return decibel_curve(costs / costs[0]), Scale("Change", "dB")
    return costs, Scale("Cost")


def _stages(steps: Sequence[Step]) -> list[Stage]:
    found: list[Stage] = []
    for name, members in groupby(step.stage for step in steps):
        first = found[-1][2] + 1 if found else 0
        found.append((name, first, first + len(list(members)) - 1))
    return found


def _aim(stage: str) -> str:
    """What a stage lowers, from a name such as "120 taps: stopband peak"."""
    return stage.rpartition(": ")[2]


class StageBands(Overlay):
    """Every other stage is tinted, and headed by its size where there is room."""

    def __init__(self) -> None:
        self.stages: list[Stage] = []

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        area, metrics, tint = canvas.area, canvas.metrics, QColor(canvas.theme.muted)
        tint.setAlpha(_BAND_ALPHA)
        painter.setPen(QColor(canvas.theme.muted))
        for index, (name, first, last) in enumerate(self.stages):
            left, right = (canvas.pixel(x, 0).x() for x in (first - 0.5, last + 0.5))
            band = QRectF(left, area.top(), right - left, area.height()).intersected(area)
            if index % 2:
                painter.fillRect(band, tint)
            if band.height() < 3 * metrics.height():
                continue
            size = name.rpartition(": ")[0]
            fitting = (
                t
                for t in (size, size.partition(" ")[0])
                if metrics.horizontalAdvance(t) < band.width()
            )
            painter.drawText(band, Qt.AlignmentFlag.AlignHCenter, next(fitting, ""))


class CostPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.plot = MeasuredPlot("Cost", markers=False)
        self.plot.clicked.connect(lambda x: self.run.show_iteration(max(round(x), 0)))
        self.bands = StageBands()
        self.plot.overlays.append(self.bands)
        self.slider = Slider()
        self.slider.setAccessibleName("Iteration on show")
        self.slider.setToolTip("Go back to any iterate. Export writes the one on show.")
        self.slider.edited.connect(self.run.show_iteration)
        self.position = QLabel()
        self.position.setFixedWidth(self.fontMetrics().horizontalAdvance("0000 of 0000"))
        self.name = QLabel()
        self.title_controls = [self.name]
        self._frame: Frame | None = None
        self.column.addWidget(self.plot)
        self.add_row(self.slider, self.position)
        studio.files.opened.connect(self.plot.start_afresh)

    def show_model(self) -> None:
        frame, costs = self.run.frame, np.array([step.lowered for step in self.run.steps])
        is_untried = len(costs) == 1 and self.run.is_waiting
        self.plot.set_notice(staleness(self.run) or ("Press Run to optimize" if is_untried else ""))
        self.slider.setEnabled(self.run.design is not None and len(costs) > 1)
        if frame is self._frame:
            return
        self._frame = frame
        if frame is None or not len(costs):
            self.bands.stages = []
            self.plot.draw(())
            self.position.clear()
            self.name.clear()
            return
        (costs, scale), last = _scaled(costs, frame.design), len(costs) - 1
        shown = min(frame.design.iteration, last)
        self.bands.stages = stages = _stages(self.run.steps)
        self.name.setText(COSTS[frame.design.request.cost_name].label * (len(stages) == 1))
        self.plot.set_scales(Scale("Iteration"), scale)
        self.plot.draw(self._traces(costs, stages, shown))
        low, high = extent(Curves(costs, costs[None]))
        # Whole steps of the axes, so that they are not drawn anew on every iteration.
        step = 10.0 if scale.unit else high / 10 or 1
        stride = max(10 ** len(str(last)) // 10, 20)
        reach = stride * max(-(-last // stride), 1)
        top = (
            5 * np.ceil((high + _HEADROOM * (len(stages) > 1) * (high - low)) / 5)
            if scale.unit
            else high
        )
        self.plot.fit((0, reach * 1.02), (step * np.ceil(low / step - 1), top))
        self.slider.show_value(shown, 0, last)
        self.position.setText(f"{shown} of {last}")

    def _traces(self, costs: Array, stages: list[Stage], shown: int) -> list[Trace]:
        """A line joins only the iterates of one stage: the next lowers something else."""

        def dot(iteration: int) -> Curves:
            return Curves(np.array([float(iteration)]), costs[None, iteration, None])

        parts: dict[str, list[Array]] = {}
        for name, first, last in stages:
            points = np.array([np.arange(first, last + 1), costs[first : last + 1]])
            if last > first or len(stages) == 1:
                gap = [np.array([[first], [np.nan]])] * (_aim(name) in parts)
                parts.setdefault(_aim(name), []).extend([*gap, points])
        traces = []
        for order, (aim, pieces) in enumerate(parts.items()):
            x, y = np.concatenate(pieces, axis=1)
            stroke = Stroke(colour=_AIM_COLOURS[order % len(_AIM_COLOURS)])
            layer = f"cost {order}" if order else "cost"
            traces.append(
                Trace(layer, Curves(x, y[None]), stroke, [aim or "cost"], in_legend=bool(aim))
            )
        within = [index for index, step in enumerate(self.run.steps) if step.is_within]
        if within and len(within) < len(costs):
            # A run shows an iterate as within the limits only if it beats all before it.
            best = ["best so far"]
            traces.insert(0, Trace("best", dot(within[-1]), _BEST, best, dots=True))
        if not within or len(within) == len(costs) or shown != within[-1]:
            traces.append(Trace("shown", dot(shown), SECOND, dots=True))
        return traces
