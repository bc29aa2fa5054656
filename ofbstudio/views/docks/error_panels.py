"""Against frequency: what the pair distorts and aliases, and the analysis bank's frame bounds."""

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.invertibility.verdict import Verdict, spectrum_of
from ofbstudio.core.studies.responses import bound_curves
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.canvas import Scale, frequency_scale
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.traces import BOLD, Trace, extent

_ONE_SIDE = InputError(
    "An error arises only in resynthesis, and this design has one side.",
    suggestion={"optimize": "synthesis"},
)


class AliasingPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.plot = MeasuredPlot("Distortion and aliasing")
        self.column.addWidget(self.plot)
        studio.files.opened.connect(self.plot.start_afresh)

    def set_watched(self, watched: bool) -> None:
        self.run.set_options(show_errors=watched)
        super().set_watched(watched)

    def show_model(self) -> None:
        frame = self.run.frame
        is_one_sided = self.studio.request.is_one_sided
        self.explain(self.plot, staleness(self.run), _ONE_SIDE if is_one_sided else None)
        self.plot.set_scales(frequency_scale(self.sample_rate), Scale("Error", "dB"))
        if frame is None or frame.errors is None:
            self.plot.draw(())
            return
        remark = "The same in every channel." * frame.design.pair.is_modulated
        remark = "Exact: this is rounding." if frame.design.is_exact else remark
        self.plot.draw([Trace("errors", frame.errors, BOLD, ["distortion", "aliasing"])], remark)
        top = 10 * (extent(frame.errors)[1] // 10 + 1)
        self.plot.fit((frame.errors.x[0], frame.errors.x[-1]), (top - 60, top))


class FrameBoundsPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.plot = MeasuredPlot("Frame bounds")
        self.column.addWidget(self.plot)
        self._shown: Verdict | None = None
        self._checked: Design | None = None
        studio.verdict.changed.connect(self.refresh)
        studio.pair_verdict.changed.connect(self.refresh)
        studio.files.opened.connect(self.plot.start_afresh)

    def show_model(self) -> None:
        studio, is_designed = self.studio, "analysis" in self.studio.request.designed
        settled = self.run.design if is_designed and not self.run.is_advancing else None
        if settled is not self._checked:
            self._checked = settled
            studio.check_pair() if settled else studio.pair_verdict.clear()
            return
        study = studio.pair_verdict if is_designed else studio.verdict
        verdict: Verdict | None = study.result
        is_coming = study.is_busy or (is_designed and self.run.is_active)
        missing = "Too large to check" if is_designed and study.problem else "No bank"
        self.plot.set_notice("" if verdict else "Checking…" if is_coming else missing)
        self.plot.set_scales(frequency_scale(self.sample_rate), Scale("Squared gain", "dB"))
        if verdict is self._shown:
            return
        self._shown = verdict
        if verdict is None:
            self.plot.draw(())
            return
        curves, (lower, upper) = bound_curves(spectrum_of(verdict)), verdict.frame_bounds
        names = [f"least {lower:.4g}", f"greatest {upper:.4g}"]
        self.plot.draw([Trace("bounds", curves, BOLD, names)], "One period.")
        low, high = extent(curves)
        self.plot.fit((curves.x[0], curves.x[-1]), (max(low, high - 100) - 0.5, high + 0.5))
