"""All the channels of one side at once."""

from PySide6.QtCore import QTimer

from ofbstudio.core.studies.overview import VIEWS, Comb, Map
from ofbstudio.core.studies.responses import Span
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.canvas import Scale, frequency_scale, time_scale
from ofbstudio.views.widgets.controls import ChoiceBox
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import StudyPanel
from ofbstudio.views.widgets.traces import Stroke, Trace, extent

_ZOOM_MILLISECONDS = 150


class OverviewPanel(StudyPanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, studio.overview, MeasuredPlot("All channels"))
        self.side = ChoiceBox({"synthesis": "Synthesis", "analysis": "Analysis"}).fit_contents()
        self.view = ChoiceBox(VIEWS).fit_contents()
        self.side.setAccessibleName("Side to show")
        self.view.setAccessibleName("All channels: what to show")
        self.title_controls = [self.side, self.view]
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self._span: Span | None = None
        self._zoom_timer = QTimer(self, singleShot=True, interval=_ZOOM_MILLISECONDS)
        self._zoom_timer.timeout.connect(self.refresh)
        self.plot.zoomed.connect(self._note_zoom)
        self.view.edited.connect(self.plot.reset_view)
        studio.files.opened.connect(self.plot.start_afresh)
        for box in self.title_controls:
            box.edited.connect(self.refresh)

    def show_model(self) -> None:
        sides = self.studio.request.sides
        self.side.show_choices({side: side.capitalize() for side in sides[::-1]}, self.side.value)
        self.side.setVisible(len(sides) > 1)
        super().show_model()

    def question(self) -> tuple[str, str, Span | None]:
        return self.side.value, self.view.value, self._span

    def ask(self) -> None:
        self.studio.survey_channels(*self.question())

    def show_answer(self, answer: Comb | Map | None) -> None:
        frame, rate = self.run.frame, self.sample_rate
        if frame is None:
            self.plot.draw(())
        elif isinstance(answer, Comb):
            count, shown = frame.design.channels, len(answer.channels)
            more = f"{shown} of {count} channels: drag to reach the others." * (shown < count)
            self.status.setText(more or f"All {count} channels.")
            names = [f"ch {channel}" for channel in answer.channels]
            self.plot.set_scales(frequency_scale(rate), Scale("Level", "dB"))
            self.plot.draw([Trace("all", answer.curves, Stroke(width=1), names, in_legend=False)])
            figures = frame.figures
            is_first = self.side.value == "analysis"
            rejection = figures.analysis_rejection_db if is_first else figures.rejection_db
            depth = min(rejection + 20, 160) if rejection > 40 else 60
            if self._span is None:
                self.plot.fit(answer.span, (-depth, max(extent(answer.curves)[1], 0)))
        elif answer is not None:
            name = "From the centre" if answer.across == "offset" else "Frequency"
            across = time_scale(rate) if answer.across == "time" else frequency_scale(rate, name)
            self.plot.set_scales(across, Scale("Channel"))
            self.plot.draw_picture(answer.picture)
            alike = " They all have the prototype's shape." * (len(answer.picture.values) == 1)
            self.status.setText(f"Each channel against its own peak.{alike}")

    def _note_zoom(self, span: Span | None) -> None:
        low, high = (max(span[0], -0.5), min(span[1], 0.5)) if span else (0, 0)
        has_curves = self.plot.colour_bar.picture is None  # a map is whole already
        self._span = (low, high) if has_curves and high - low > 1e-9 else None
        self._zoom_timer.start()
