"""The descents of a run against the iteration, and the slider that goes back to any of them."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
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
from ofbstudio.views.widgets.traces import BOLD, SECOND, Stroke, Trace, extent

# A cost that ranges further than this is drawn in dB.
_LINEAR_RANGE = 20
_BEST = Stroke(colour=2)
_BAND_ALPHA = 22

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


class StageBands(Overlay):
    """Every other stage is tinted, and each is named where there is room, lying or upright."""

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
            lines = name.replace(": ", ":\n").split("\n")
            if max(map(metrics.horizontalAdvance, lines)) + 6 <= band.width():
                painter.drawText(band, Qt.AlignmentFlag.AlignHCenter, "\n".join(lines))
            elif band.width() >= 0.8 * metrics.height():
                text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, band.height() - 4)
                painter.save()
                painter.translate(band.center().x() + metrics.ascent() / 2 - 1, band.top() + 2)
                painter.rotate(-90)
                painter.drawText(QPointF(-metrics.horizontalAdvance(text), 0), text)
                painter.restore()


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
        stage = self.run.steps[shown].stage
        self.name.setText(stage or COSTS[frame.design.request.cost_name].label)
        self.plot.set_scales(Scale("Iteration"), scale)
        self.plot.draw(self._traces(costs, stages, shown))
        low, high = extent(Curves(costs, costs[None]))
        # Whole steps of the axes, so that they are not drawn anew on every iteration.
        step = 10.0 if scale.unit else high / 10 or 1
        stride = max(10 ** len(str(last)) // 10, 20)
        reach = stride * max(-(-last // stride), 1)
        top = 5 * np.ceil(high / 5) if scale.unit else high
        self.plot.fit((0, reach * 1.02), (step * np.ceil(low / step - 1), top))
        self.slider.show_value(shown, 0, last)
        self.position.setText(f"{shown} of {last}")

    def _traces(self, costs: Array, stages: list[Stage], shown: int) -> list[Trace]:
        """A line joins only the iterates of one stage: the next lowers something else."""

        def dot(iteration: int) -> Curves:
            return Curves(np.array([float(iteration)]), costs[None, iteration, None])

        x, breaks = np.arange(len(costs), dtype=float), [first for _, first, _ in stages[1:]]
        line = Curves(np.insert(x, breaks, x[breaks]), np.insert(costs, breaks, np.nan)[None])
        traces = [Trace("cost", line, BOLD, ["cost"], in_legend=False)]
        within = [index for index, step in enumerate(self.run.steps) if step.is_within]
        if within and len(within) < len(costs):
            # A run shows an iterate as within the limits only if it beats all before it.
            best = ["best so far within the limits"]
            traces.append(Trace("best", dot(within[-1]), _BEST, best, dots=True))
        if not within or len(within) == len(costs) or shown != within[-1]:
            traces.append(Trace("shown", dot(shown), SECOND, dots=True))
        return traces
