"""The signal test: what a real signal looks like after both banks, with harm done in between."""

import math
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QPushButton

from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.core.studies.muting import parse_channels
from ofbstudio.core.studies.responses import Curves, level_curves
from ofbstudio.core.studies.signal_test import SIGNALS, SignalReport
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.questions import ask_file
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, with_tip
from ofbstudio.views.widgets.legend import BOLD, Stroke
from ofbstudio.views.widgets.notice import plain_label
from ofbstudio.views.widgets.panel import StudyPanel
from ofbstudio.views.widgets.plot import Plot, extent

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
_INPUT, _START, _THIN = Stroke(colour=6, width=1), Stroke(colour=1, width=1), Stroke(width=1)


class SignalPanel(StudyPanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, studio.signal_test, Plot("Signal test"))
        self.source = ChoiceBox({**_BUILT_IN, _CHOOSE: "WAV file…"})
        self.noise = NumberBox(whole=False, step=10, unit="dB", words={"off": None})
        self.noise.lowest = -120
        self.noise.setToolTip(
            "White noise in the subbands, relative to those of full-scale white input."
        )
        self.bits = NumberBox(words={"off": None})
        self.bits.lowest = 1
        self.bits.setToolTip("Quantize the subbands to this word length.")
        self.muted = with_tip(QLineEdit(placeholderText="0, 4-7"), "The channels to set to zero.")
        for box in (self.noise, self.bits):
            box.setMaximumWidth(box.minimumSizeHint().width())
        self.view = ChoiceBox(_VIEWS).fit_contents()
        self.save = with_tip(
            QPushButton("Save output…"), "Write your file as it comes out of the banks."
        )
        self.status = plain_label()
        self.add_row(self.source, "Noise", self.noise, "Bits", self.bits, "Mute", self.muted)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self.title_controls = [self.save, self.view]
        self._source: str | Path = self.source.value
        self.source.edited.connect(self._choose_source)
        for edited in (self.noise.edited, self.bits.edited, self.muted.editingFinished):
            edited.connect(self.refresh)
        self.view.edited.connect(self.plot.reset_view)
        self.view.edited.connect(self.refresh)
        self.save.clicked.connect(self._save)
        studio.sound_export.changed.connect(self._report_saving)

    def question(self) -> tuple[str | Path, Processing]:
        processing = Processing(
            self.noise.required(), self.bits.required(), parse_channels(self.muted.text())
        )
        return self._source, processing

    def ask(self) -> None:
        self.studio.test_signal(*self.question())

    def show_answer(self, report: SignalReport | None) -> None:
        self.save.setVisible(isinstance(self._source, Path))
        self.save.setEnabled(report is not None)
        self.plot.clear_curves()
        if report is None:
            return
        hint = " Mute some bands to see what each bank leaks into them."
        self.status.setText(
            f"Signal-to-error ratio: {report.start_ratio_db:.1f} dB at the start (least noise), "
            f"{report.ratio_db:.1f} dB now." + hint * (self.question()[1] == Processing())
        )
        view, waves = self.view.value, report.waves
        errors = Curves(waves.x, waves.y[2:])
        if view == "spectra":
            self.plot.label_frequency_axes(self.studio.request.sample_rate, "Output", "dB")
            self._draw(report.spectra, {"input": _INPUT, "start": _START, "now": BOLD}, 120)
        elif view == "level":
            self.plot.label_axes("Time", "samples", "Difference", "dB")
            self._draw(level_curves(errors), {"start": _START, "now": BOLD}, 120)
        elif view == "difference":
            self.plot.label_axes("Time", "samples", "Amplitude")
            self._draw(errors, {"start": _START, "now": _THIN})
        elif view == "waves":
            self.plot.label_axes("Time", "samples", "Amplitude")
            self._draw(Curves(waves.x, waves.y[:2]), {"input": _INPUT, "output": _THIN})
        else:
            self.plot.label_axes("Time", "samples", "Channel")
            self.plot.draw_picture(report.subbands)

    def _draw(self, curves: Curves, strokes: dict[str, Stroke], depth_db: float = math.inf) -> None:
        for row, stroke in enumerate(strokes.values()):
            self.plot.draw(f"row {row}", Curves(curves.x, curves.y[row : row + 1]), stroke, row)
        self.plot.set_legend(list(strokes.items()))
        low, high = extent(curves)
        if math.isfinite(depth_db):
            low = min(max(low, high - depth_db), high - 20)
        self.plot.fit((0, curves.x[-1]), (low, high))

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
        source, processing = self.question()
        path = Path(source)
        ask_file(
            self,
            "Save the output",
            _SOUND_FILTER,
            lambda target: self.studio.write_sound(path, target, processing),
            save_as=path.with_stem(f"{path.stem}_out"),
        )

    def _report_saving(self) -> None:
        study = self.studio.sound_export
        if study.problem:
            self.studio.files.failed.emit("Could not write the sound file.", str(study.problem))
        elif study.result:
            told = [f"Wrote {study.result.samples} samples.", *study.result.notes]
            self.studio.files.told.emit(" ".join(told))
