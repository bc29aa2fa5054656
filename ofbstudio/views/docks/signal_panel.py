"""The signal test: what a real signal looks like after both banks, with harm done in between."""

import math
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QPushButton

from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.core.studies.muting import spell_channels
from ofbstudio.core.studies.responses import Curves, level_curves
from ofbstudio.core.studies.signal_test import SIGNALS, SignalReport
from ofbstudio.core.studies.wording import start_title
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.questions import ask_file
from ofbstudio.views.widgets.canvas import Scale, frequency_scale, time_scale
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, with_tip
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import StudyPanel
from ofbstudio.views.widgets.traces import BOLD, START, Stroke, Trace, extent

_VIEWS = {
    "spectra": "Output spectrum",
    "level": "Difference in dB",
    "difference": "Difference",
    "waves": "Input and output",
    "subbands": "Subbands",
}
_SOUND_FILTER = "Sound files (*.wav *.flac *.aif *.aiff *.ogg);;All files (*)"
_BUILT_IN = {name: label for name, (label, _) in SIGNALS.items()}
_CHOOSE = "choose"
_INPUT, _START, _THIN = START, Stroke(colour=2, width=1), Stroke(width=1)


class SignalPanel(StudyPanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, studio.signal_test, MeasuredPlot("Signal test"))
        self.source = ChoiceBox({**_BUILT_IN, _CHOOSE: "WAV file…"})
        self.noise = NumberBox(whole=False, step=10, unit="dB", words={"off": None})
        self.noise.lowest = -120
        self.noise.setToolTip(
            "White noise in the subbands, relative to those of full-scale white input."
        )
        self.bits = NumberBox(words={"off": None})
        self.bits.lowest = 1
        self.bits.setToolTip("Quantize the subbands to this word length.")
        self.muted = QLineEdit(placeholderText="0, 4-7 or 1-2 kHz")
        self.muted.setToolTip("The channels to set to zero, each with its mirror image.")
        for box in (self.noise, self.bits):
            box.setMaximumWidth(box.minimumSizeHint().width())
        self.view = ChoiceBox(_VIEWS).fit_contents()
        self.save = with_tip(
            QPushButton("Save output…"), "Write your file as it comes out of the banks."
        )
        self.add_row(self.source, "Noise", self.noise, "Bits", self.bits, "Mute", self.muted)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self.title_controls = [self.save, self.view]
        self._source: str | Path = self.source.value
        self._muted = ""
        self.source.edited.connect(self._choose_source)
        self.noise.edited.connect(self.refresh)
        self.bits.edited.connect(self.refresh)
        self.muted.editingFinished.connect(self._take_muted)
        studio.files.opened.connect(self.plot.start_afresh)
        self.view.edited.connect(self.plot.reset_view)
        self.view.edited.connect(self.refresh)
        self.save.clicked.connect(self._save)
        studio.sound_export.changed.connect(self._report_saving)

    def question(self) -> tuple[str | Path, Processing, str, float | None]:
        """The sample rate counts only where a range of frequencies may depend on it."""
        processing = Processing(self.noise.required(), self.bits.required())
        return self._source, processing, self._muted, self.sample_rate if self._muted else None

    def ask(self) -> None:
        self.studio.test_signal(*self.question()[:3])

    def show_answer(self, answer: tuple[SignalReport, tuple[int, ...]] | None) -> None:
        self.save.setVisible(isinstance(self._source, Path))
        self.save.setEnabled(answer is not None)
        if answer is None or self.run.design is None:
            self.plot.draw(())
            return
        (report, muted), start = answer, start_title(self.run.design)
        text = f"Signal-to-error ratio: {report.ratio_db:.1f} dB"
        text += f", and {report.start_ratio_db:.1f} dB at the start ({start})." if start else "."
        if muted:
            text += f" Muted: {spell_channels(muted)}."
        elif self.question()[1] == Processing():
            text += " Mute some bands to see what the bank leaks into them."
        self.status.setText(text)
        view, waves, time = self.view.value, report.waves, time_scale(self.sample_rate)
        errors = Curves(waves.x, waves.y[2:])
        if view == "spectra":
            self.plot.set_scales(frequency_scale(self.sample_rate), Scale("Output", "dB"))
            self._draw(report.spectra, {"input": _INPUT, "start": _START, "output": BOLD}, 120)
        elif view == "level":
            self.plot.set_scales(time, Scale("Difference", "dB"))
            self._draw(level_curves(errors), {"start": _START, "now": BOLD}, 120)
        elif view == "difference":
            self.plot.set_scales(time, Scale("Difference"))
            self._draw(errors, {"start": _START, "now": _THIN})
        elif view == "waves":
            self.plot.set_scales(time, Scale("Amplitude"))
            self._draw(Curves(waves.x, waves.y[:2]), {"input": _INPUT, "output": _THIN})
        else:
            self.plot.set_scales(time, Scale("Channel"))
            self.plot.draw_picture(report.subbands)

    def _draw(self, curves: Curves, strokes: dict[str, Stroke], depth_db: float = math.inf) -> None:
        has_start = self.run.design is not None and bool(start_title(self.run.design))
        self.plot.draw(
            [
                Trace(name, Curves(curves.x, curves.y[row : row + 1]), stroke, [name])
                for row, (name, stroke) in enumerate(strokes.items())
                if has_start or name != "start"
            ]
        )
        low, high = extent(curves)
        if math.isfinite(depth_db):
            low = min(max(low, high - depth_db), high - 20)
        self.plot.fit((0, curves.x[-1]), (low, high))

    def _take_muted(self) -> None:
        self._muted = self.muted.text().strip()
        self.refresh()

    def _choose_source(self, source: str | Path) -> None:
        if source == _CHOOSE:
            self.source.show_value(self._source)
            ask_file(self, "Open a sound file", _SOUND_FILTER, self._use_file)
        else:
            self._source = source
            self.plot.reset_view()
            self.refresh()

    def _use_file(self, path: Path) -> None:
        self.source.set_choices({**_BUILT_IN, path: path.name, _CHOOSE: "WAV file…"})
        self.source.show_value(path)
        self._choose_source(path)

    def _save(self) -> None:
        source, processing, muted, _ = self.question()
        path = Path(source)
        ask_file(
            self,
            "Save the output",
            _SOUND_FILTER,
            lambda target: self.studio.write_sound(path, target, processing, muted),
            save_as=path.with_stem(f"{path.stem}_out"),
        )

    def _report_saving(self) -> None:
        study = self.studio.sound_export
        if study.problem:
            self.studio.files.failed.emit("Could not write the sound file.", str(study.problem))
        elif study.result:
            told = [f"Wrote {study.result.samples} samples.", *study.result.notes]
            self.studio.files.told.emit(" ".join(told))
