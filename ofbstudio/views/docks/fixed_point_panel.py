"""The error and the stopband against the word length, and the fewest bits that meet a target."""

import numpy as np

from ofbstudio.core.measures.fixed_point import (
    ROUNDINGS,
    SIDES,
    Rounding,
    Side,
    WordLength,
    fewest_bits,
)
from ofbstudio.core.studies.responses import Curves
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox
from ofbstudio.views.widgets.legend import BOLD, Stroke
from ofbstudio.views.widgets.notice import plain_label
from ofbstudio.views.widgets.panel import StudyPanel
from ofbstudio.views.widgets.plot import Plot, extent

ROUNDING_LABELS = {name: f"Round: {name}" for name in ROUNDINGS}


class FixedPointPanel(StudyPanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, studio.word_lengths, Plot("Fixed point"))
        self.max_error = NumberBox(whole=False, step=5, unit="dB", words={"any": None}, value=-50.0)
        self.max_stopband = NumberBox(whole=False, step=5, unit="dB", words={"any": None})
        self.sides = ChoiceBox(
            {("synthesis",): "Synthesis taps", SIDES: "Both banks' taps"}
        ).fit_contents()
        self.rounding = ChoiceBox(ROUNDING_LABELS).fit_contents()
        self.status = plain_label()
        self.add_row("Target error", self.max_error, "and stopband", self.max_stopband, None)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self.title_controls = [self.sides, self.rounding]
        for control in (self.max_error, self.max_stopband, self.sides, self.rounding):
            control.edited.connect(self.refresh)
        self.plot.label_axes("Word length", "bits", "Level", "dB")

    def question(self) -> tuple[Rounding, tuple[Side, ...]]:
        self.max_error.required()
        self.max_stopband.required()
        return self.rounding.value, self.sides.value

    def ask(self) -> None:
        self.studio.study_word_lengths(*self.question())

    def show_answer(self, sweep: tuple[WordLength, ...] | None) -> None:
        if sweep is None:
            self.plot.clear_curves()
            return
        bits, *levels = np.array([(p.bits, p.error_db, p.stopband_db) for p in sweep]).T
        curves = Curves(bits, np.array(levels))
        self.plot.draw("levels", curves)
        self.plot.set_legend([("error", BOLD), ("stopband energy", Stroke(colour=1))])
        self.plot.fit((bits[0], bits[-1]), (max(extent(curves)[0], -200), 0))
        fewest = fewest_bits(sweep, self.max_error.number(), self.max_stopband.number())
        best = next((point for point in sweep if point.bits == fewest), sweep[-1])
        figures = f"error {best.error_db:.1f} dB, stopband {best.stopband_db:.1f} dB"
        if fewest is None:
            self.status.setText(f"No word length meets the target. At {best.bits} bits: {figures}.")
        else:
            self.status.setText(f"{fewest} bits are enough: {figures}.")
