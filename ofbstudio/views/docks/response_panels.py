"""The responses in time and frequency: both sides bold, the start and the pins thin."""

import math
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox

from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.stages import rejection_of
from ofbstudio.core.studies.responses import FREQUENCY_PARTS, TIME_PARTS, Curves, Span
from ofbstudio.model.frames import PASSBAND_REACH, Frame, Preview, Responses
from ofbstudio.model.studio import Studio
from ofbstudio.views.docks import outlines
from ofbstudio.views.docks.offer_strip import OfferStrip
from ofbstudio.views.widgets.canvas import Scale, frequency_scale, time_scale
from ofbstudio.views.widgets.controls import ChoiceBox, with_tip
from ofbstudio.views.widgets.mask import Mask, Outline
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.traces import (
    ANALYSIS,
    START,
    SYNTHESIS,
    Stroke,
    Trace,
    extent,
    pin_stroke,
)

_NAMED_CHANNELS = 8
_MOST_STEMS = 64
_DEEPEST_DB = 200
_PROPORTION = 3
_ZOOM_MILLISECONDS = 120
_DASHED = Qt.PenStyle.DashLine


class _ResponsePanel(Panel):
    def __init__(self, studio: Studio, name: str, span_option: str = "") -> None:
        super().__init__(studio)
        self.plot = MeasuredPlot(name)
        self.column.addWidget(self.plot, 1)
        self._shown: tuple[object, ...] = ()
        self._range: Span | None = None
        self._span: Span | None = None
        self._peak = 1.0
        self._unbound = set[str]()
        if span_option:
            timer = self._zoom_timer = QTimer(self, singleShot=True, interval=_ZOOM_MILLISECONDS)
            timer.timeout.connect(lambda: self.run.set_options(**{span_option: self._span}))
            self.plot.zoomed.connect(self._note_zoom)
        self.plot.let_go.connect(self._redraw)
        studio.files.opened.connect(self._start_afresh)
        studio.request_changed.connect(self._follow_request)
        self.run.optimized.connect(self._refit)
        studio.preview.changed.connect(self.refresh)

    def curves(self, responses: Responses) -> Curves | None:
        raise NotImplementedError

    def scales(self, responses: Responses) -> tuple[Scale, Scale]:
        raise NotImplementedError

    def spans(self, shown: Frame | Preview, traces: list[Trace]) -> tuple[Span, Span]:
        raise NotImplementedError

    def trace(self, layer: str, responses: Responses, stroke: Stroke, names: list[str]) -> Trace:
        curves = self.curves(responses)
        assert curves is not None
        return Trace(layer, curves, stroke, names)

    def unbound(self, request: Request) -> set[str]:
        """The curves that this plot's mask does not bind, and which would seem to break it."""
        return set()

    def add_part(self, option: str, parts: dict[str, str]) -> ChoiceBox:
        def choose(part: str) -> None:
            self._range = None
            self.plot.reset_view()
            self.run.set_options(**{option: part})

        box = ChoiceBox(parts).fit_contents()
        box.setAccessibleName(f"{self.plot.accessibleName()}: what to show")
        box.edited.connect(choose)
        return box

    def add_mask(self, outline: Callable[[Request, Frame, outlines.Pending], Outline]) -> Mask:
        def current(pending: outlines.Pending) -> Outline:
            frame = self.run.frame
            return Outline() if frame is None else outline(self.studio.request, frame, pending)

        mask, document = Mask(self, current), self.studio.document
        mask.pace.is_behind = self.run.is_behind
        mask.grabbed.connect(document.begin_gesture)
        mask.moved.connect(lambda option, value: document.edit(**{option: value}))
        mask.released.connect(document.end_gesture)
        self.plot.overlays.append(mask)
        return mask

    def show_model(self) -> None:
        shown: Frame | Preview | None = self.run.frame or self.studio.preview.result
        # The user's prototype is worth an unhindered look, whatever becomes of its inverse.
        is_hidden = self.plot.is_steady or isinstance(shown, Preview)
        self.plot.set_notice("" if is_hidden else staleness(self.run))
        if (shown, self.sample_rate) == self._shown:
            return
        self._shown = shown, self.sample_rate
        main = shown.sides.main if isinstance(shown, Frame) else shown.analysis if shown else None
        if shown is None or main is None or self.curves(main) is None:
            self.plot.draw(())
            return
        self._peak = main.peak or 1.0
        self._hide_unbound()
        if isinstance(shown, Preview):
            traces = [self.trace("analysis", main, ANALYSIS, ["analysis"])]
        else:
            traces = self._traces(shown)
        channels = shown.viewpoint.channels
        self.plot.set_scales(*self.scales(main))
        self.plot.draw(traces, f"channel {channels[0]}" if len(channels) == 1 else "")
        x, (low, high) = self.spans(shown, traces)
        # The axis holds still while it can: it only grows, unless it is far too large.
        old_low, old_high = self._range or (low, high)
        if (old_high - old_low) < 1.6 * (high - low):
            spare = 0.05 * (high - low)
            low = old_low if low >= old_low else low - spare
            high = old_high if high <= old_high else high + spare
        self._range = low, high
        self.plot.fit(x, self._range)

    def _hide_unbound(self) -> None:
        """They stay in the legend, where a click shows them."""
        unbound, legend = self.unbound(self.studio.request), self.plot.legend
        if unbound != self._unbound:
            legend.hidden, self._unbound = legend.hidden - self._unbound | unbound, unbound

    def _traces(self, frame: Frame) -> list[Trace]:
        channels, sides, traces = frame.viewpoint.channels, frame.sides, []
        analysis, synthesis, names = ANALYSIS, SYNTHESIS, [f"ch {c}" for c in channels]
        if len(channels) > 1:
            # Colour now tells the channels apart, and dashes the sides.
            analysis = Stroke(width=1, style=_DASHED)
        if len(channels) > _NAMED_CHANNELS:
            synthesis = Stroke(width=1)
        if sides.analysis and sides.synthesis:
            traces.append(self.trace("analysis", sides.analysis, analysis, ["analysis"]))
        if sides.main:
            layer = "synthesis" if sides.synthesis else "analysis"
            stroke = synthesis if sides.synthesis or len(channels) > 1 else analysis
            trace = self.trace(layer, sides.main, stroke, names if len(channels) > 1 else [layer])
            traces.append(replace(trace, in_legend=len(channels) <= _NAMED_CHANNELS))
        for reference in frame.references:
            pin, first, second = reference.pin, reference.sides.synthesis, reference.sides.analysis
            if second and "synthesis" in self._unbound:
                first = None
            layer = "start" if pin is None else f"pin {pin.number}"
            name = reference.name if pin else f"start ({reference.name})"
            stroke = START if pin is None else pin_stroke(pin.number)
            if main := first or second:
                traces.append(self.trace(layer, main, stroke, [name]))
            if first and second:
                faint, names = replace(stroke, alpha=110), [f"{name}, analysis"]
                trace = self.trace(f"{layer} analysis", second, faint, names)
                traces.append(replace(trace, in_legend=False))
        return traces

    def _redraw(self) -> None:
        self._shown = ()
        self.refresh()

    def _refit(self) -> None:
        self._range = None
        self._redraw()

    def _follow_request(self) -> None:
        self.plot.viewport().update()  # the mask is the request's, whatever the frame

    def _start_afresh(self) -> None:
        self._range, self._unbound = None, set()
        self.plot.start_afresh()

    def _note_zoom(self, span: Span | None) -> None:
        self._span = span
        self._zoom_timer.start()


class ImpulsePanel(_ResponsePanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Impulse responses", "time_span")
        self.part = self.add_part("time_part", TIME_PARTS)
        self.title_controls = [self.part]

    def curves(self, responses: Responses) -> Curves:
        return responses.impulse

    def trace(self, layer: str, responses: Responses, stroke: Stroke, names: list[str]) -> Trace:
        curves = responses.impulse
        stems = stroke.width > 1 and len(curves.y) == 1 and len(curves.x) <= _MOST_STEMS
        # The two sides share their gain in any proportion, so taps out of proportion are scaled.
        if responses.peak and not 1 / _PROPORTION < responses.peak / self._peak < _PROPORTION:
            curves = Curves(curves.x, curves.y * (self._peak / responses.peak))
            names = [f"{name}, scaled" for name in names]
        return Trace(layer, curves, stroke, names, stems)

    def scales(self, responses: Responses) -> tuple[Scale, Scale]:
        part = self.run.options.time_part
        part = "modulus" if part == "auto" and responses.is_complex else part
        name = "Amplitude" if part == "auto" else TIME_PARTS[part]
        return time_scale(self.sample_rate), Scale(name)

    def spans(self, shown: Frame | Preview, traces: list[Trace]) -> tuple[Span, Span]:
        low, high = extent(*(trace.curves for trace in traces))
        last = max(float(trace.curves.x[-1]) for trace in traces)
        room = 0.02 * last + 0.3 if last < _MOST_STEMS else 0
        return (-room, last + room), (min(low, 0), max(high, 0))


class FrequencyPanel(_ResponsePanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Frequency responses", "frequency_span")
        self.part = self.add_part("frequency_part", FREQUENCY_PARTS)
        self.whole_band = with_tip(QCheckBox("Whole band"), "Up to half the sample rate.")
        self.whole_band.clicked.connect(self._show_whole_band)
        self.title_controls = [self.whole_band, self.part]
        self.spec_mask = self.add_mask(outlines.stopband_outline)
        self.offers = OfferStrip(studio)
        self.column.insertWidget(0, self.offers)

    def curves(self, responses: Responses) -> Curves:
        return responses.frequency

    def unbound(self, request: Request) -> set[str]:
        is_masked = request.rejection is not None and self.run.options.frequency_part == "level"
        return {"analysis"} if is_masked and "analysis" not in request.designed else set()

    def scales(self, responses: Responses) -> tuple[Scale, Scale]:
        part, rate = self.run.options.frequency_part, self.sample_rate
        scales = {"level": Scale("Level", "dB"), "phase": Scale("Phase", "rad")}
        return frequency_scale(rate), scales.get(part) or time_scale(rate, FREQUENCY_PARTS[part])

    def spans(self, shown: Frame | Preview, traces: list[Trace]) -> tuple[Span, Span]:
        part, home = self.run.options.frequency_part, shown.viewpoint.home
        low, high = extent(*(trace.curves for trace in traces))
        if part == "phase":
            return home, (-math.pi, math.pi)
        if part == "delay":
            length = shown.design.length if isinstance(shown, Frame) else high
            return home, (max(min(low, 0), -length), min(1.2 * high, 2 * length))
        depths = [self.studio.request.rejection or 0.0]
        if isinstance(shown, Preview):
            depths.append(80)
        elif depths[0]:  # whole taps may leave far more margin than was asked for
            depths.append(min(rejection_of(shown.design), _DEEPEST_DB) - 20)
        else:
            figures = shown.figures
            depths += [figures.rejection_db, figures.analysis_rejection_db, -figures.stopband_db]
        deepest = max(depth for depth in depths if not math.isnan(depth))
        deepest += self.studio.request.slope  # for the octaves of the mask that are in view
        return home, (-min(max(20 * math.ceil(deepest / 20) + 40, 80), _DEEPEST_DB), max(high, 0))

    def _note_zoom(self, span: Span | None) -> None:
        low, high = (max(span[0], -0.5), min(span[1], 0.5)) if span else (0, 0)
        self.whole_band.setChecked(low <= 0 and high >= 0.5)
        super()._note_zoom((low, high) if high - low > 1e-9 else None)

    def _show_whole_band(self, whole: bool) -> None:
        frame = self.run.frame
        is_mirrored = frame is None or frame.viewpoint.home[0] == 0
        self.plot.zoom_to((0.0 if is_mirrored else -0.5, 0.5) if whole else None)


class PassbandPanel(_ResponsePanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Passband")
        self.spec_mask = self.add_mask(outlines.passband_outline)

    def set_watched(self, watched: bool) -> None:
        self.run.set_options(show_passband=watched)
        super().set_watched(watched)

    def curves(self, responses: Responses) -> Curves | None:
        return responses.passband

    def unbound(self, request: Request) -> set[str]:
        return set() if request.resolved.ripple is None else {"synthesis"}

    def trace(self, layer: str, responses: Responses, stroke: Stroke, names: list[str]) -> Trace:
        """Of several channels, the first."""
        return super().trace(layer, responses, stroke, names[:1])

    def scales(self, responses: Responses) -> tuple[Scale, Scale]:
        return frequency_scale(self.sample_rate), Scale("Level", "dB")

    def spans(self, shown: Frame | Preview, traces: list[Trace]) -> tuple[Span, Span]:
        assert isinstance(shown, Frame)
        centre, reach = shown.viewpoint.centres[0], PASSBAND_REACH * shown.viewpoint.passband
        left = 0.0 if shown.viewpoint.home[0] == 0 and abs(centre) < 1e-9 else centre - reach
        low, high = outlines.passband_levels(shown)
        ripple = self.studio.request.resolved.ripple
        middle, depth = (low + high) / 2, max(ripple or 1e-3, 0.7 * (high - low))
        if shown.sides.analysis is None:
            middle, depth = -3, 4
        return (left, centre + reach), (middle - depth, middle + depth)
