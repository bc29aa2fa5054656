"""The cost against the iteration, and the slider that goes back to any of them."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QLabel

from ofbstudio.core.base.arrays import decibel_curve
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.studies.responses import Curves
from ofbstudio.model.frames import Frame
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import Slider
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.plot import Plot, extent
from ofbstudio.views.widgets.theme import theme_of

# A cost that falls further than this is drawn in dB.
_LINEAR_RANGE = 20


class CostPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.plot = Plot("Cost")
        self.plot.clicked.connect(lambda x: self.run.show_iteration(max(round(x), 0)))
        self._marker = pg.ScatterPlotItem(size=9, pen=None, brush=theme_of(self).curve(1))
        self.plot.box.addItem(self._marker, ignoreBounds=True)
        self.slider = Slider()
        self.slider.setAccessibleName("Iteration on show")
        self.slider.setToolTip("Go back to any iterate. Export writes the one on show.")
        self.slider.edited.connect(self.run.show_iteration)
        self.position = QLabel()
        self.position.setFixedWidth(self.fontMetrics().horizontalAdvance("00000 of 00000"))
        self._frame: Frame | None = None
        self.column.addWidget(self.plot)
        self.add_row("Iteration", self.slider, self.position)

    def show_model(self) -> None:
        frame, costs = self.run.frame, np.array(self.run.costs)
        is_untried = len(costs) == 1 and self.run.is_waiting
        self.plot.set_notice(staleness(self.run) or ("Press Run to optimize" if is_untried else ""))
        self.slider.setEnabled(self.run.design is not None and len(costs) > 1)
        if frame is self._frame:
            return
        self._frame = frame
        if frame is None or not len(costs):
            self.plot.clear_curves()
            self._marker.clear()
            self.position.clear()
            return
        cost, last = frame.design.request.cost_name, len(costs) - 1
        name, unit = "Cost" if cost in ("none", "custom", "mix") else COSTS[cost].label, ""
        if cost == "stopband":
            costs, unit = np.maximum(decibel_curve(costs / frame.design.channels), -150), "dB"
        elif costs[0] > _LINEAR_RANGE * costs[-1]:
            costs, unit = decibel_curve(costs / costs[0]), "dB from start"
        curve = Curves(np.arange(len(costs), dtype=float), costs[None])
        self.plot.label_axes("Iteration", "", name, unit)
        self.plot.draw("cost", curve)
        low, high = extent(curve)
        # Whole steps of the axes, so that they are not drawn anew on every iteration.
        step = 10.0 if unit else high / 10 or 1
        stride = max(10 ** len(str(last)) // 10, 20)
        reach = stride * max(-(-last // stride), 1)
        self.plot.fit(
            (0, reach * 1.02),
            (step * np.ceil(low / step - 1), 5 * np.ceil(high / 5) if unit else high),
        )
        shown = min(frame.design.iteration, last)
        self._marker.setData([shown], [costs[shown]])
        self.slider.show_value(shown, 0, last)
        self.position.setText(f"{shown} of {last}")
