"""Against frequency: what the pair distorts and aliases, and the analysis bank's frame bounds."""

from ofbstudio.core.invertibility.verdict import Verdict, spectrum_of
from ofbstudio.core.studies.responses import bound_curves
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.legend import BOLD, Stroke
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.plot import Plot, extent

_SECOND = Stroke(colour=1)


class AliasingPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.plot = Plot("Distortion and aliasing")
        self.column.addWidget(self.plot)

    def set_watched(self, watched: bool) -> None:
        self.run.set_options(show_errors=watched)
        super().set_watched(watched)

    def show_model(self) -> None:
        frame = self.run.frame
        self.plot.set_notice(staleness(self.run))
        self.plot.label_frequency_axes(self.studio.request.sample_rate, "Error", "dB")
        if frame is None or frame.errors is None:
            self.plot.clear_curves()
            return
        self.plot.draw("errors", frame.errors)
        legend: list[tuple[str, Stroke | None]] = [("distortion", BOLD), ("aliasing", _SECOND)]
        if frame.design.is_exact:
            legend.append(("Exact: this is rounding.", None))
        elif frame.design.pair.is_modulated:
            legend.append(("The same in every channel.", None))
        self.plot.set_legend(legend)
        top = 10 * (extent(frame.errors)[1] // 10 + 1)
        self.plot.fit((frame.errors.x[0], frame.errors.x[-1]), (top - 60, top))


class FrameBoundsPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.plot = Plot("Frame bounds")
        self.column.addWidget(self.plot)
        self._shown: Verdict | None = None
        studio.verdict.changed.connect(self.refresh)

    def show_model(self) -> None:
        verdict: Verdict | None = self.studio.verdict.result
        self.plot.set_notice(
            "" if verdict else "Checking…" if self.studio.verdict.is_busy else "No bank"
        )
        self.plot.label_frequency_axes(self.studio.request.sample_rate, "Squared gain", "dB")
        if verdict is self._shown:
            return
        self._shown = verdict
        if verdict is None:
            self.plot.clear_curves()
            return
        curves = bound_curves(spectrum_of(verdict))
        self.plot.draw("bounds", curves)
        lower, upper = verdict.frame_bounds
        self.plot.set_legend(
            [
                (f"least: {lower:.4g}", BOLD),
                (f"greatest: {upper:.4g}", _SECOND),
                ("One period.", None),
            ]
        )
        low, high = extent(curves)
        self.plot.fit((curves.x[0], curves.x[-1]), (max(low, high - 100) - 0.5, high + 0.5))
