"""A sweep of one setting against one figure. A click on a point adopts its design."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QPushButton

from ofbstudio.core.requests.request import LABEL_FIELDS
from ofbstudio.core.studies.responses import Curves
from ofbstudio.core.studies.tradeoff import SWEEPABLE, SweepPoint, sweep_values
from ofbstudio.core.studies.wording import FIGURES
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox
from ofbstudio.views.widgets.notice import plain_label
from ofbstudio.views.widgets.panel import Panel
from ofbstudio.views.widgets.plot import Plot, extent
from ofbstudio.views.widgets.theme import theme_of

_POINTS = 13


class TradeoffPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.setting = ChoiceBox({name: each.label for name, each in SWEEPABLE.items()})
        self.low, self.high = NumberBox(whole=False), NumberBox(whole=False)
        self.button = QPushButton("Sweep")
        self.figure = ChoiceBox({name: each.label for name, each in FIGURES.items()}).fit_contents()
        self.figure.show_value("stopband_db")
        self.status = plain_label()
        self.plot = Plot("Trade-off")
        self._dots = pg.ScatterPlotItem(size=9, pen=None)
        self.plot.box.addItem(self._dots, ignoreBounds=True)
        self.add_row("Vary", self.setting, "from", self.low, "to", self.high, self.button)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self.title_controls = [self.figure]
        self._swept, self._values = "length", list[float]()
        self._has_range = False
        self.setting.edited.connect(self._suggest_range)
        self.figure.edited.connect(self.refresh)
        self.button.clicked.connect(self._start_or_cancel)
        self.plot.clicked.connect(self._adopt)
        studio.tradeoff.changed.connect(self.refresh)
        studio.files.opened.connect(self._suggest_range)

    def show_model(self) -> None:
        study, design = self.studio.tradeoff, self.run.design
        if design is not None and not self._has_range:
            self._has_range = True
            for box, value in zip(
                (self.low, self.high), SWEEPABLE[self.setting.value].span(design), strict=True
            ):
                box.show_value(value)
        self.button.setText("Cancel" if study.is_busy else "Sweep")
        self.button.setEnabled(study.is_busy or design is not None)
        points: list[SweepPoint] = study.result or []
        met = [point for point in points if point.figures]
        swept, figure = SWEEPABLE[self._swept], FIGURES[self.figure.value]
        values = [point.figures[self.figure.value] for point in met if point.figures]
        curve = Curves(np.array([point.value for point in met], dtype=float), np.array([values]))
        self.plot.label_axes(
            swept.label, swept.unit, figure.label, figure.unit * (figure.unit == "dB")
        )
        self.plot.draw("sweep", curve if met else None)
        brushes = [
            theme_of(self).curve(int(p.request.same_design(self.studio.request))) for p in met
        ]
        self._dots.setData(curve.x, values, brush=brushes or None)
        self.plot.set_notice(
            "" if points or study.is_busy else "Press Sweep to see what a setting costs"
        )
        if self._values:
            room = 0.03 * (self._values[-1] - self._values[0]) or 1
            self.plot.fit((self._values[0] - room, self._values[-1] + room), extent(curve), 0.08)
        self.status.setText(self._describe(points, len(met)))

    def _describe(self, points: list[SweepPoint], met: int) -> str:
        if self.studio.tradeoff.is_busy:
            return f"Designing {len(points) + 1} of {len(self._values)}…"
        if points and not met:
            return points[-1].refusal
        if not points:
            return ""
        changed = points[0].request.differences(self.studio.request)
        if changed - {"length", "delay", self._swept, *LABEL_FIELDS}:
            return "Other settings have changed since. A click on a point returns to its own."
        missing = f" No design exists at {len(points) - met} of them." * (met < len(points))
        return f"{len(points)} values. Click a point to adopt its design.{missing}"

    def _suggest_range(self) -> None:
        self._has_range = False
        self.refresh()

    def _start_or_cancel(self) -> None:
        if self.studio.tradeoff.is_busy:
            self.studio.tradeoff.cancel()
            return
        low, high = self.low.number(), self.high.number()
        if low is None or high is None:
            self.status.setText("The ends of the sweep must be numbers.")
            return
        self._swept = self.setting.value
        self._values = sweep_values(self._swept, low, high, _POINTS)
        self.plot.reset_view()
        self.studio.sweep(self._swept, self._values)

    def _adopt(self, x: float) -> None:
        points = [point for point in self.studio.tradeoff.result or [] if point.figures]
        if points:
            self.studio.adopt(min(points, key=lambda point: abs(point.value - x)).request)
