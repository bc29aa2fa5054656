"""The cost against the iteration, and the slider that goes back to any of them."""

import numpy as np
from PySide6.QtWidgets import QLabel

from ofbstudio.core.base.arrays import Array, decibel_curve
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.studies.responses import Curves
from ofbstudio.model.frames import Frame
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.canvas import Scale
from ofbstudio.views.widgets.controls import Slider
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.theme import GREY
from ofbstudio.views.widgets.traces import BOLD, SECOND, Stroke, Trace, extent

# A cost that ranges further than this is drawn in dB.
_LINEAR_RANGE = 20
_OUTSIDE = Stroke(colour=GREY, width=1)


def _scaled(costs: Array, design: Design) -> tuple[Array, Scale]:
    if design.request.cost_name in ("stopband", "peak"):
        return np.maximum(decibel_curve(costs / design.channels), -200), Scale("Cost", "dB")
    if costs.max() > _LINEAR_RANGE * costs.min() and costs[0] > 0:
        return decibel_curve(costs / costs[0]), Scale("Change", "dB")
    return costs, Scale("Cost")


class CostPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.plot = MeasuredPlot("Cost", markers=False)
        self.plot.clicked.connect(lambda x: self.run.show_iteration(max(round(x), 0)))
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
        frame, costs = self.run.frame, np.array(self.run.costs)
        is_untried = len(costs) == 1 and self.run.is_waiting
        self.plot.set_notice(staleness(self.run) or ("Press Run to optimize" if is_untried else ""))
        self.slider.setEnabled(self.run.design is not None and len(costs) > 1)
        if frame is self._frame:
            return
        self._frame = frame
        if frame is None or not len(costs):
            self.plot.draw(())
            self.position.clear()
            self.name.clear()
            return
        (costs, scale), last = _scaled(costs, frame.design), len(costs) - 1
        shown = min(frame.design.iteration, last)
        self.name.setText(COSTS[frame.design.request.cost_name].label)
        self.plot.set_scales(Scale("Iteration"), scale)
        self.plot.draw(self._traces(costs, shown))
        low, high = extent(Curves(costs, costs[None]))
        # Whole steps of the axes, so that they are not drawn anew on every iteration.
        step = 10.0 if scale.unit else high / 10 or 1
        stride = max(10 ** len(str(last)) // 10, 20)
        reach = stride * max(-(-last // stride), 1)
        top = 5 * np.ceil(high / 5) if scale.unit else high
        self.plot.fit((0, reach * 1.02), (step * np.ceil(low / step - 1), top))
        self.slider.show_value(shown, 0, last)
        self.position.setText(f"{shown} of {last}")

    def _traces(self, costs: Array, shown: int) -> list[Trace]:
        x, outside = np.arange(len(costs), dtype=float), self.run.outside_limits
        here = Trace("shown", Curves(x[shown, None], costs[None, shown, None]), SECOND, dots=True)
        if not outside:
            return [Trace("cost", Curves(x, costs[None]), BOLD, ["cost"], in_legend=False), here]
        within = np.delete(np.arange(len(costs)), outside)
        traces = [Trace("cost", Curves(x, costs[None]), _OUTSIDE, ["not yet within the limits"])]
        if len(within):
            met = Curves(x[within], costs[None, within])
            traces.append(Trace("within", met, BOLD, ["within"], dots=True))
        return [*traces, here]
