"""A sweep of one setting against one figure. A click on a point adopts its design."""

import numpy as np
from PySide6.QtWidgets import QPushButton

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.units import FREQUENCY, SAMPLES
from ofbstudio.core.requests.request import LABEL_FIELDS, OPTIONS
from ofbstudio.core.studies.responses import Curves
from ofbstudio.core.studies.scorecard import SCORES, scores_for
from ofbstudio.core.studies.settings import spell_number
from ofbstudio.core.studies.terms import unit_of
from ofbstudio.core.studies.tradeoff import (
    SweepPoint,
    default_span,
    point_count,
    sweep_values,
    sweepable,
)
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.canvas import Scale, frequency_scale, time_scale
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.notice import plain_label, without_flags
from ofbstudio.views.widgets.panel import Panel
from ofbstudio.views.widgets.traces import BOLD, SECOND, Stroke, Trace, extent


class TradeoffPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.setting = ChoiceBox({})
        self.low, self.high = NumberBox(whole=False), NumberBox(whole=False)
        self.button = QPushButton("Sweep")
        self.figure = ChoiceBox({}).fit_contents()
        self.status = plain_label()
        self.plot = MeasuredPlot("Trade-off", markers=False)
        self.add_row("Vary", self.setting, "from", self.low, "to", self.high, self.button)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self.title_controls = [self.figure]
        self._swept, self._values = "length", list[float]()
        self._has_range, self._job = False, studio.job
        self.setting.edited.connect(self._suggest_range)
        self.figure.edited.connect(self.refresh)
        self.button.clicked.connect(self._start_or_cancel)
        self.plot.clicked.connect(self._adopt)
        studio.tradeoff.changed.connect(self.refresh)
        studio.files.opened.connect(self._suggest_sweep)
        self._suggest_sweep()

    def show_model(self) -> None:
        study, design, rate = self.studio.tradeoff, self.run.design, self.sample_rate
        if self.studio.job is not self._job:
            self._suggest_sweep()
        self._offer(self.setting.value, self.figure.value)
        if design is not None and not self._has_range:
            self._has_range, declared = True, OPTIONS[self.setting.value]
            ends = default_span(design, declared.name)
            for box, end in zip((self.low, self.high), ends, strict=True):
                box.whole = declared.kind is int
                box.step = 1 if box.whole or abs(end) >= 1 else end / 10 or 1
                box.spell = lambda number: spell_number(declared, number, self.sample_rate)
                box.bare_unit = unit_of(box.spell(end))
                box.show_value(end)
        self.button.setText("Cancel" if study.is_busy else "Sweep")
        self.button.setEnabled(study.is_busy or design is not None)
        points: list[SweepPoint] = sorted(study.result or [], key=lambda p: p.value)
        met = [point for point in points if point.figures]
        curve = self._curve(met)
        figure = SCORES[self.figure.value]
        is_time = figure.unit == "samples" and self.figure.value != "state"
        up = time_scale(rate, figure.label) if is_time else Scale(figure.label, figure.unit)
        self.plot.set_scales(self._scale(), up)
        current = self._curve([p for p in met if p.request.same_design(self.studio.request)])
        traces = [
            Trace("line", curve, Stroke(width=1)),
            Trace("sweep", curve, BOLD, [figure.label.lower()], dots=True, in_legend=False),
            Trace("current", current, SECOND, dots=True),
        ]
        self.plot.draw([trace for trace in traces if len(trace.curves.x)])
        self.plot.set_notice(
            "" if points or study.is_busy else "Press Sweep to see what a setting costs"
        )
        if self._values:
            room = 0.03 * (self._values[-1] - self._values[0]) or 1
            self.plot.fit((self._values[0] - room, self._values[-1] + room), extent(curve), 0.08)
        self.status.setText(without_flags(self._describe(points, len(met))))

    def _curve(self, points: list[SweepPoint]) -> Curves:
        values = [(point.figures or {})[self.figure.value] for point in points]
        return Curves(np.array([p.value for p in points], dtype=float), np.array([values], float))

    def _scale(self) -> Scale:
        declared = OPTIONS[self._swept]
        if declared.unit is FREQUENCY:
            return frequency_scale(self.sample_rate, declared.label)
        if declared.unit is SAMPLES:
            return time_scale(self.sample_rate, declared.label)
        return Scale(declared.label, declared.unit.name if declared.unit else "")

    def _describe(self, points: list[SweepPoint], met: int) -> str:
        if self.studio.tradeoff.is_busy:
            return f"Designing {len(points) + 1} of {len(self._values)}…"
        if points and not met:
            return points[-1].refusal
        if not points:
            return ""
        changed = points[0].request.differences(self.studio.request)
        if changed - {"length", "taps_per_channel", "rejection", self._swept, *LABEL_FIELDS}:
            return "Other settings have changed since. A click on a point returns to its own."
        missing = f" No design exists at {len(points) - met} of them." * (met < len(points))
        return f"{len(points)} values. Click a point to adopt its design.{missing}"

    def _offer(self, setting: str, figure: str) -> None:
        settings, figures = sweepable(self.studio.request), scores_for(self.studio.request)
        self._has_range &= setting in settings
        self.setting.show_choices({name: OPTIONS[name].label for name in settings}, setting)
        self.figure.show_choices({name: SCORES[name].label for name in figures}, figure)

    def _suggest_sweep(self) -> None:
        self._job, request = self.studio.job, self.studio.request
        # With a rejection to meet by a bank of one's own, the question is what it costs in taps.
        is_specified = self._job.request is None and request.rejection is not None
        self._swept, figure = ("rejection", "length") if is_specified else self._job.sweep
        self._values = []
        self._offer(self._swept, figure)
        self._suggest_range()

    def _suggest_range(self) -> None:
        self._has_range = False
        self.refresh()

    def _start_or_cancel(self) -> None:
        if self.studio.tradeoff.is_busy:
            self.studio.tradeoff.cancel()
            return
        declared = OPTIONS[self.setting.value]
        try:
            units = self.sample_rate, self.studio.request.resolved.spacing
            ends = [declared.accept(box.value, *units) for box in (self.low, self.high)]
            if not all(isinstance(end, int | float) and np.isfinite(end) for end in ends):
                raise InputError("The ends of the sweep must be numbers.")
        except InputError as error:
            self.status.setText(without_flags(str(error)))
            return
        self._swept, self._values = (
            declared.name,
            sweep_values(declared.name, ends[0], ends[1], point_count(self.studio.request)),
        )
        self.plot.reset_view()
        self.studio.sweep(self._swept, self._values)

    def _adopt(self, x: float) -> None:
        points = [point for point in self.studio.tradeoff.result or [] if point.figures]
        if points:
            nearest = min(points, key=lambda point: abs(point.value - x))
            self.studio.adopt(nearest.request, "adoption of a design")
