"""What the banks do when their subbands are changed: to every tone, or to one signal."""

import math
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.units import FREQUENCY, parse_quantity, spell_frequency
from ofbstudio.core.measures.gains import GainCurve
from ofbstudio.core.studies.gain_points import STEP_DB, spell_gains, step_curve
from ofbstudio.core.studies.muting import spell_channels
from ofbstudio.core.studies.responses import Curves, level_curves
from ofbstudio.core.studies.signal_test import SIGNALS, SignalReport
from ofbstudio.core.studies.wording import start_title
from ofbstudio.model import subbands
from ofbstudio.model.studio import Studio
from ofbstudio.model.subbands import Answer, Changes
from ofbstudio.views.dialogs.questions import ask_file
from ofbstudio.views.docks.gain_handles import GainHandles
from ofbstudio.views.widgets.canvas import Scale, frequency_scale, time_scale
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, with_tip
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.option_controls import TextBox
from ofbstudio.views.widgets.panel import StudyPanel
from ofbstudio.views.widgets.traces import BOLD, SECOND, START, Stroke, Trace, extent, pin_stroke

_VIEWS = {
    "spectra": "Output spectrum",
    "level": "Difference in dB",
    "difference": "Difference",
    "waves": "Input and output",
    "subbands": "Subbands",
}
_SOUND_FILTER = "Sound files (*.wav *.flac *.aif *.aiff *.ogg);;All files (*)"
_TAPS, _CHOOSE = "taps", "choose"
_BUILT_IN = {_TAPS: "Response and aliases"} | {name: label for name, (label, _) in SIGNALS.items()}
_INPUT, _START, _THIN = START, Stroke(colour=2, width=1), Stroke(width=1)
_ASKED = Stroke(START.colour, 2, style=Qt.PenStyle.DashLine)
# Aliases this far down are of no account, and above the gains there must be room to drag them.
_FAINT_DB, _ROOM_DB = -120.0, 40.0


class SignalPanel(StudyPanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, studio.signal_test, MeasuredPlot("Signal test"))
        tip = "Points of frequency:dB. Each channel gets the gain at its centre."
        self.gains = with_tip(TextBox("such as 500Hz:0, 2kHz:30"), tip)
        tip = "From one channel to the next: a hard case for aliasing."
        self.step = with_tip(QPushButton(f"{STEP_DB:g} dB step"), tip)
        tip = "A table of frequencies and gains in dB, such as an audiogram."
        self.load = with_tip(QPushButton("Load…"), tip)
        tip = "The channels to set to zero, each with its mirror image."
        self.muted = with_tip(TextBox("4-7 or 1-2 kHz"), tip)
        self.source = ChoiceBox({**_BUILT_IN, _CHOOSE: "WAV file…"}).fit_contents()
        self.view = ChoiceBox(_VIEWS).fit_contents()
        self.tone = with_tip(TextBox("Tone at: where aliases are worst"), "The tone's frequency.")
        tip = "White noise in the subbands, relative to those of full-scale white input."
        self.noise = with_tip(NumberBox(whole=False, step=10, unit="dB", words={"off": None}), tip)
        self.bits = with_tip(NumberBox(words={"off": None}), "Quantize the subbands to this many.")
        self.noise.lowest, self.bits.lowest = -120, 1
        tip = "Write your file as it comes out of the banks."
        self.save = with_tip(QPushButton("Save output…"), tip)
        self._lay_out()
        self.handles = GainHandles(self._follow_drag)
        self.plot.overlays.append(self.handles)
        self._source: str | Path = _TAPS
        self._texts = {"gains": "", "muted": "", "tone": ""}
        for name in self._texts:
            getattr(self, name).edited.connect(partial(self._take_text, name))
        self.source.edited.connect(self._choose_source)
        self.view.edited.connect(self.plot.reset_view)
        for signal in (self.noise.edited, self.bits.edited, self.view.edited, self.plot.let_go):
            signal.connect(self.refresh)
        self.step.clicked.connect(self._take_step)
        self.load.clicked.connect(lambda: ask_file(self, "Open a table of gains", "", self._read))
        self.save.clicked.connect(self._save)
        self.study.changed.connect(self._catch_up)
        self.run.options_changed.connect(self.refresh)
        studio.files.opened.connect(self.plot.start_afresh)
        studio.sound_export.changed.connect(self._report_saving)

    def _lay_out(self) -> None:
        self._signal_row = QWidget()
        first, second = QHBoxLayout(), QHBoxLayout(self._signal_row)
        for row, items in (
            (
                first,
                (QLabel("Gains"), self.gains, self.step, self.load, QLabel("Mute"), self.muted),
            ),
            (
                second,
                (QLabel("Noise"), self.noise, QLabel("Bits"), self.bits, self.tone, self.save),
            ),
        ):
            row.setContentsMargins(4, 0, 4, 0)
            for item in items:
                row.addWidget(item, 3 if item is self.gains else isinstance(item, TextBox))
        second.addStretch()
        self.column.addLayout(first)
        self.column.addWidget(self._signal_row)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self.title_controls = [self.source, self.view]

    def question(self) -> object:
        if self._source == _TAPS:
            return self._changes(), self.studio.pins.all
        return self._changes(), self._source, self._tone()

    def ask(self) -> None:
        if (design := self.run.design) is None:
            return
        if self._source == _TAPS:
            task = partial(subbands.plot_gains, design, self.studio.pins.all, self._changes())
        else:
            source, tone = self._source, self._tone()
            task = partial(subbands.test_signal, design, source, tone, self._changes())
        self.study.ask(task)

    def show_answer(self, answer: Answer | None) -> None:
        for control in (self._signal_row, self.view):
            control.setVisible(self._source != _TAPS)
        self.tone.setVisible(self._source == "tone")
        self.save.setVisible(isinstance(self._source, Path))
        self.save.setEnabled(answer is not None)
        self.step.setEnabled(self.run.design is not None)
        if not self.handles.is_held:
            self.handles.curve = answer.processing.gains if answer and answer.plots else None
        if answer is None:
            if not (self.handles.is_held or self.study.is_busy):
                self.plot.draw(())
            self.status.setText(self.status.text() or " ")  # its height must not come and go
            return
        muted = answer.processing.muted
        text = (
            self._show_signal(answer, answer.report) if answer.report else self._show_gains(answer)
        )
        self.status.setText(text + f" Muted: {spell_channels(muted)}." * bool(muted))

    def _show_gains(self, answer: Answer) -> str:
        own, *pinned = answer.plots

        def trace(name: str, curves: Curves, row: int, stroke: Stroke, **more: bool) -> Trace:
            return Trace(name, Curves(curves.x, curves.y[row : row + 1]), stroke, [name], **more)

        traces = [
            trace("asked", own.curves, 0, _ASKED),
            trace("response", own.curves, 1, BOLD),
            trace("alias-to-signal", own.curves, 2, SECOND),
        ]
        where = spell_frequency(own.worst_frequency, self.sample_rate)
        text = f"Worst alias-to-signal ratio: {own.worst_alias_db:.1f} dB, at {where}"
        if not own.worst_alias_db > 2 * _FAINT_DB:
            text = "There are no aliases"
        for plot in pinned:
            assert plot.pin is not None
            name, stroke = plot.pin.name, pin_stroke(plot.pin.number)
            traces.append(Trace(name, Curves(plot.curves.x, plot.curves.y[1:2]), stroke, [name]))
            # The legend hides a layer of this name together with the pin's own.
            traces.append(trace(f"{name} analysis", plot.curves, 2, stroke, in_legend=False))
            text += f"; {name.partition(':')[0]}: {plot.worst_alias_db:.1f} dB"
        self.plot.set_scales(frequency_scale(self.sample_rate, "Input"), Scale("Level", "dB"))
        self.plot.draw(traces)
        low, high = extent(Curves(own.curves.x, own.curves.y[:1]))
        levels = [plot.worst_alias_db - 45 for plot in answer.plots if plot.worst_alias_db < 0]
        floor = max(min([-60, *levels]), _FAINT_DB)
        self.plot.fit((0, 0.5), (min(floor, low - 10), max(high + 10, _ROOM_DB)))
        is_flat = not (answer.processing.gains.points or answer.processing.muted)
        return f"{text}." + " Drag the line, to give the channels gains." * is_flat

    def _show_signal(self, answer: Answer, report: SignalReport) -> str:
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
        tone = answer.tone and f"A tone at {spell_frequency(answer.tone, self.sample_rate)}. "
        if answer.processing.gains.points:
            return f"{tone or ''}With gains, the output is meant to differ from the input."
        text = f"{tone or ''}Signal-to-error ratio: {report.ratio_db:.1f} dB"
        start = self._start_title()
        return text + (
            f", and {report.start_ratio_db:.1f} dB at the start ({start})." if start else "."
        )

    def _draw(self, curves: Curves, strokes: dict[str, Stroke], depth_db: float = math.inf) -> None:
        self.plot.draw(
            [
                Trace(name, Curves(curves.x, curves.y[row : row + 1]), stroke, [name])
                for row, (name, stroke) in enumerate(strokes.items())
                if self._start_title() or name != "start"
            ]
        )
        low, high = extent(curves)
        if math.isfinite(depth_db):
            low = min(max(low, high - depth_db), high - 20)
        self.plot.fit((0, curves.x[-1]), (low, high))

    def _start_title(self) -> str:
        return start_title(self.run.design) if self.run.design else ""

    def _changes(self) -> Changes:
        harm = () if self._source == _TAPS else (self.noise.required(), self.bits.required())
        return Changes(self._texts["gains"], self._texts["muted"], self.sample_rate, *harm)

    def _tone(self) -> float | None:
        if self._source != "tone" or not (text := self._texts["tone"]):
            return None
        try:
            frequency = parse_quantity(text, FREQUENCY, self.sample_rate)
        except ValueError:
            frequency = math.nan
        if frequency > 1 and self.sample_rate and text[-1].isdigit():
            frequency /= self.sample_rate
        if not 0 < frequency < 0.5:
            most = spell_frequency(0.5, self.sample_rate)
            raise InputError(f"The tone's frequency must be between 0 and {most}, not {text!r}.")
        return frequency

    def _take_text(self, name: str, text: str | None) -> None:
        self._texts[name] = text or ""
        self.refresh()

    def _set_gains(self, text: str) -> None:
        self.gains.setText(text)
        self.gains.setCursorPosition(0)
        self._take_text("gains", text)

    def _take_step(self) -> None:
        if (design := self.run.design) is not None:
            self._set_gains(spell_gains(step_curve(design.banks.analysis), self.sample_rate))

    def _follow_drag(self, curve: GainCurve) -> None:
        self.gains.setText(spell_gains(curve, self.sample_rate))
        self._catch_up()

    def _catch_up(self) -> None:
        """A drag asks again only once it has an answer. Each move would cancel the one before."""
        is_typing = self.gains.isModified()
        if not (self.study.is_busy or is_typing) and self.gains.text() != self._texts["gains"]:
            self._take_text("gains", self.gains.text())

    def _read(self, path: Path) -> None:
        files, rate = self.studio.files, self.sample_rate
        files.worker.enqueue(
            lambda job: subbands.gains_of_table(path, rate),
            self._set_gains,
            lambda error: files.failed.emit("Could not load the gains.", str(error)),
        )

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
        path, design, changes = Path(self._source), self.run.design, self._changes()

        def write(target: Path) -> None:
            if design is not None:
                task = partial(subbands.write_sound, design, path, target, changes)
                self.studio.sound_export.ask(task)

        suggested = path.with_stem(f"{path.stem}_out")
        ask_file(self, "Save the output", _SOUND_FILTER, write, save_as=suggested)

    def _report_saving(self) -> None:
        study = self.studio.sound_export
        if study.problem:
            self.studio.files.failed.emit("Could not write the sound file.", str(study.problem))
        elif study.result:
            told = [f"Wrote {study.result.samples} samples.", *study.result.notes]
            self.studio.files.told.emit(" ".join(told))
