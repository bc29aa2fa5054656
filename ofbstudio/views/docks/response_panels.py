"""The impulse and frequency responses: the start faint, the current iterate bold."""

import math
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer

from ofbstudio.core.studies.responses import FREQUENCY_PARTS, TIME_PARTS, Curves
from ofbstudio.model.frames import Backdrop, Frame, Responses
from ofbstudio.model.run import MAX_PINS
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import ChoiceBox
from ofbstudio.views.widgets.legend import BOLD, FAINT, Stroke
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.plot import Plot, Range, extent

_ANALYSIS = Stroke(colour=6, width=1, style=Qt.PenStyle.DashLine, one_colour=True)
_NAMED_CHANNELS = 7
_ZOOM_MILLISECONDS = 120


class _ResponsePanel(Panel):
    picture_index: int

    def __init__(self, studio: Studio, name: str, option: str, parts: dict[str, str]) -> None:
        super().__init__(studio)
        self.plot = Plot(name)
        self.part = ChoiceBox(parts).fit_contents()
        self.part.setAccessibleName(f"{name}: what to show")
        self.part.edited.connect(lambda part: self._choose(option, part))
        self.column.addWidget(self.plot)
        self.title_controls = [self.part]
        self._frame: Frame | None = None
        self._backdrop: Backdrop | None = None
        self._range: Range = (0, 1)
        studio.files.opened.connect(self.plot.reset_view)

    def curves(self, responses: Responses) -> Curves:
        raise NotImplementedError

    def label(self, frame: Frame) -> None:
        raise NotImplementedError

    def ranges(self, frame: Frame, drawn: list[Curves]) -> tuple[Range, Range]:
        raise NotImplementedError

    def show_model(self) -> None:
        frame, plot = self.run.frame, self.plot
        plot.set_notice(staleness(self.run))
        self.part.setEnabled(not self.run.options.as_image)
        if frame is not None:
            self.label(frame)
        if frame is self._frame:
            return
        before, self._frame = self._frame, frame
        if before and frame and (before.pictures is None) != (frame.pictures is None):
            plot.reset_view()
        if frame is None or frame.pictures:
            if not (frame and before and before.pictures):
                plot.clear_curves()
            self._backdrop = None
            plot.draw_picture(
                frame.pictures[self.picture_index] if frame and frame.pictures else None
            )
            return
        is_new = frame.backdrop is not self._backdrop
        if is_new:
            self._draw_backdrop(frame.backdrop)
        current = self.curves(frame.current)
        plot.draw(
            "current", current, BOLD if len(current.y) <= 8 else replace(BOLD, width=1), depth=2
        )
        others = [frame.backdrop.start, frame.backdrop.analysis, *frame.backdrop.pins]
        x, (low, high) = self.ranges(
            frame, [current, *(self.curves(each) for each in others if each)]
        )
        # The axis holds still while it can: within a run it only grows, with room to spare.
        spare, (old_low, old_high) = 0.05 * (high - low), self._range
        if not is_new or abs(low - old_low) + abs(high - old_high) < 0.3 * (high - low):
            low = old_low if low >= old_low else low - spare
            high = old_high if high <= old_high else high + spare
        self._range = low, high
        plot.fit(x, self._range)

    def _draw_backdrop(self, backdrop: Backdrop) -> None:
        self._backdrop, plot = backdrop, self.plot
        plot.draw_picture(None)
        plot.draw("start", self.curves(backdrop.start), FAINT)
        plot.draw(
            "analysis", self.curves(backdrop.analysis) if backdrop.analysis else None, _ANALYSIS
        )
        legend = [("prototype", BOLD)]
        if len(backdrop.channels) > _NAMED_CHANNELS:
            legend = [(f"{len(backdrop.channels)} channels", BOLD)]
        elif backdrop.channels:
            legend = [(f"ch {c}", Stroke(colour=k)) for k, c in enumerate(backdrop.channels)]
        legend.append(("start (least noise)", FAINT))
        if backdrop.analysis:
            legend.append(("analysis, scaled", _ANALYSIS))
        for index in range(MAX_PINS):
            stroke = Stroke(
                colour=3 + index, width=1, style=Qt.PenStyle.DashDotLine, one_colour=True
            )
            is_used = index < len(backdrop.pins)
            plot.draw(
                f"pin {index}", self.curves(backdrop.pins[index]) if is_used else None, stroke, 1
            )
            if is_used:
                legend.append((backdrop.options.pins[index].label, stroke))
        plot.set_legend(legend)

    def _choose(self, option: str, part: str) -> None:
        self.plot.reset_view()
        self.run.set_options(**{option: part})


class ImpulsePanel(_ResponsePanel):
    picture_index = 0

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Impulse responses", "time_part", TIME_PARTS)

    def curves(self, responses: Responses) -> Curves:
        return responses.impulse

    def label(self, frame: Frame) -> None:
        part = frame.backdrop.options.time_part
        is_complex = bool(frame.backdrop.channels) and not frame.design.pair.synthesis.is_real
        if part == "auto" and (is_complex or frame.design.pair.synthesis.taps.dtype.kind == "c"):
            part = "modulus"
        name = "Amplitude" if part == "auto" else TIME_PARTS[part]
        self.plot.label_axes("Time", "samples", "Channel" if frame.pictures else name)

    def ranges(self, frame: Frame, drawn: list[Curves]) -> tuple[Range, Range]:
        low, high = extent(*drawn)
        return (0, max(float(curves.x[-1]) for curves in drawn)), (min(low, 0), high)


class FrequencyPanel(_ResponsePanel):
    picture_index = 1

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Frequency responses", "frequency_part", FREQUENCY_PARTS)
        self._span: Range | None = None
        self._zoom_timer = QTimer(self, singleShot=True, interval=_ZOOM_MILLISECONDS)
        self._zoom_timer.timeout.connect(self._follow_zoom)
        self.plot.zoomed.connect(self._note_zoom)

    def curves(self, responses: Responses) -> Curves:
        return responses.frequency

    def label(self, frame: Frame) -> None:
        part = frame.backdrop.options.frequency_part
        name, unit = (
            FREQUENCY_PARTS[part],
            {"level": "dB", "phase": "rad", "delay": "samples"}[part],
        )
        rate = self.studio.request.sample_rate
        self.plot.label_frequency_axes(rate, *(("Channel", "") if frame.pictures else (name, unit)))

    def ranges(self, frame: Frame, drawn: list[Curves]) -> tuple[Range, Range]:
        part = frame.backdrop.options.frequency_part
        if part == "level":
            deepest = min(frame.figures.stopband_db, frame.backdrop.start_figures.stopband_db)
            deepest = 0 if math.isnan(deepest) else deepest
            return frame.backdrop.span, (min(max(20 * math.floor(deepest / 20) - 40, -160), -80), 0)
        return frame.backdrop.span, (-math.pi, math.pi) if part == "phase" else (
            0,
            frame.design.length,
        )

    def _note_zoom(self, span: Range | None) -> None:
        low, high = (max(span[0], -0.5), min(span[1], 0.5)) if span else (0, 0)
        self._span = (low, high) if high - low > 1e-9 else None
        self._zoom_timer.start()

    def _follow_zoom(self) -> None:
        self.run.set_options(frequency_span=self._span)
