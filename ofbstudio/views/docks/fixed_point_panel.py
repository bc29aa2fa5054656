"""What each word length does to the design, and the fewest bits that keep it."""

import math
from collections.abc import Mapping
from dataclasses import astuple, replace

import numpy as np

from ofbstudio.core.banks.pair import SIDES, Side
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.fixed_point import ROUNDINGS, Rounding, WordLength
from ofbstudio.core.studies.responses import Curves
from ofbstudio.core.studies.word_lengths import (
    ALLOWED_LOSS_DB,
    Targets,
    levels_of,
    own_targets,
    shortest_word,
    strictly_enough,
)
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.canvas import Scale
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, with_tip
from ofbstudio.views.widgets.mask import EVERYWHERE, Limit, Mask, Outline
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import StudyPanel
from ofbstudio.views.widgets.traces import BOLD, Trace, extent

_NAMES = ("error", "stopband energy", "highest sidelobe")
_TIP = f"Auto keeps the design's own figure, give or take {ALLOWED_LOSS_DB:g} dB."


class FixedPointPanel(StudyPanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, studio.word_lengths, MeasuredPlot("Fixed point"))
        words = {"auto": None, "any": math.inf}
        self.max_error = with_tip(NumberBox(whole=False, unit="dB", words=words), _TIP)
        self.max_stopband = with_tip(NumberBox(whole=False, unit="dB", words=words), _TIP)
        self.sides = ChoiceBox({("synthesis",): "Synthesis taps", SIDES: "Both sides' taps"})
        self.rounding = ChoiceBox({name: f"Round: {name}" for name in ROUNDINGS})
        self.add_row("Error", self.max_error, "Stopband energy", self.max_stopband, None)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.status)
        self.title_controls = [self.sides.fit_contents(), self.rounding.fit_contents()]
        for control in (self.max_error, self.max_stopband, self.sides, self.rounding):
            control.edited.connect(self.refresh)
        self.plot.set_scales(Scale("Word length", "bits"), Scale("Level", "dB"))
        self.fewest: WordLength | None = None
        self.plot.overlays.append(Mask(self, self._outline))
        self._was_pair: bool | None = None
        studio.files.opened.connect(self.plot.start_afresh)

    def show_model(self) -> None:
        if (is_pair := self.studio.request.is_pair) != self._was_pair:
            self._was_pair = is_pair
            self.sides.show_value(SIDES if is_pair else ("synthesis",))
        super().show_model()

    def question(self) -> tuple[Rounding, tuple[Side, ...]]:
        self.max_error.required()
        self.max_stopband.required()
        return self.rounding.value, self.sides.value

    def ask(self) -> None:
        self.studio.study_word_lengths(*self.question())

    def show_answer(self, sweep: tuple[WordLength, ...] | None) -> None:
        design, self.fewest = self.run.design, None
        if sweep is None or design is None:
            self.plot.draw(())
            return
        is_pair = design.request.is_pair
        bits = np.array([point.bits for point in sweep], dtype=float)
        curves = Curves(bits, np.array([levels_of(point.figures, is_pair) for point in sweep]).T)
        self.fewest = shortest_word(sweep, self._targets(design), is_pair)
        self.plot.draw([Trace("levels", curves, BOLD, _NAMES)])
        self.plot.fit((bits[0], bits[-1]), (max(extent(curves)[0], -200), 0))
        point = self.fewest or sweep[-1]
        levels = zip(_NAMES, levels_of(point.figures, is_pair), strict=True)
        figures = ", ".join(f"{name} {x:.1f} dB" for name, x in levels if not math.isnan(x))
        text = f"{point.bits} bits are enough for the targets: {figures}."
        if self.fewest is None:
            text = f"No word length meets the targets. At {point.bits} bits: {figures}."
        if design.is_exact:
            text += " Rounded taps are never exact."
        elif (strict := strictly_enough(sweep, design)) is None:
            text += " None keeps the specification to the letter."
        elif strict > point.bits:
            text += f" To keep the specification to the letter takes {strict} bits."
        self.status.setText(text)

    def _targets(self, design: Design) -> Targets:
        """A stopband that the user gives replaces both of ours."""
        targets = own_targets(design)
        error, stopband, _ = (None if math.isnan(x) else x for x in astuple(targets))
        self.max_error.show_value(self.max_error.value, error)
        self.max_stopband.show_value(self.max_stopband.value, stopband)
        if isinstance(level := self.max_error.value, int | float):
            targets = replace(targets, error_db=level)
        if isinstance(level := self.max_stopband.value, int | float):
            targets = replace(targets, stopband_db=level, sidelobe_db=math.inf)
        return targets

    def _outline(self, pending: Mapping[str, float]) -> Outline:
        if self.fewest is None:
            return Outline()
        bits = self.fewest.bits
        return Outline((Limit(False, bits, EVERYWHERE, f"{bits} bits", is_firm=False),))
