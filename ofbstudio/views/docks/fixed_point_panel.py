"""The fewest bits that the design needs, to adopt with a click, over what rounding would leave."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QPushButton

from ofbstudio.core.studies.responses import Curves
from ofbstudio.core.studies.word_lengths import (
    LEVELS,
    NEARLY_EXACT_DB,
    Fewest,
    stopband_db,
    study_word_lengths,
)
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.canvas import Scale
from ofbstudio.views.widgets.mask import EVERYWHERE, Limit, Mask, Outline
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.panel import StudyPanel
from ofbstudio.views.widgets.traces import BOLD, Trace, extent


class FixedPointPanel(StudyPanel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, studio.word_lengths, MeasuredPlot("Fixed point"))
        self.fewest: Fewest | None = None
        self.adopt = QPushButton()
        self.adopt.setToolTip("Design integer taps of this word length.")
        self.adopt.clicked.connect(self._adopt)
        row = QHBoxLayout()
        row.setContentsMargins(4, 0, 4, 0)
        row.addWidget(self.status, 1)
        row.addWidget(self.adopt)
        self.column.addLayout(row)
        self.column.addWidget(self.plot, 1)
        self.plot.set_scales(Scale("Word length", "bits"), Scale("Level", "dB"))
        self.plot.overlays.append(Mask(self, self._outline))
        studio.files.opened.connect(self.plot.start_afresh)

    def question(self) -> object:
        return ()

    def ask(self) -> None:
        if (design := self.run.design) is not None:
            self.study.collect(partial(study_word_lengths, design))

    def show_answer(self, found: list[Curves | Fewest] | None) -> None:
        curves = next((each for each in found or () if isinstance(each, Curves)), None)
        self.fewest = next((each for each in found or () if isinstance(each, Fewest)), None)
        self.adopt.hide()
        if curves is None or (design := self.run.design) is None:
            self.plot.draw(())
            return
        rows = np.flatnonzero(np.isfinite(curves.y).any(axis=1))
        shown = Trace("levels", Curves(curves.x, curves.y[rows]), BOLD, [LEVELS[n] for n in rows])
        self.plot.draw([shown], "if the taps are only rounded")
        self.plot.fit((curves.x[0], curves.x[-1]), (max(extent(curves)[0], -200), 0))
        if self.fewest is None:
            self.status.setText("Designing with the fewest bits…")
            return
        ours, bits = self.fewest.design, self.fewest.design.word_length
        text = f"{bits} bits meet the specification"
        if "max_error" in self.fewest.changes:
            text = f"Integers are never exact. {bits} bits keep the error to {NEARLY_EXACT_DB:g} dB"
        then, now = (stopband_db(each) for each in (ours, design))
        if ours.request.rejection is None and not np.isnan(then):
            text += f", at a stopband energy of {then:.1f} dB (now {now:.1f})"
        if ours.length != design.length:
            text += f", with {ours.length} taps"
        has = f" The taps have {design.word_length} bits." if design.word_length else ""
        self.status.setText(f"{text}.{has}")
        self.adopt.setText(f"Use {bits} bits")
        self.adopt.setVisible(bits != design.word_length)

    def _adopt(self) -> None:
        if self.fewest is not None:
            self.studio.take_advice(self.fewest.changes)

    def _outline(self, pending: Mapping[str, float]) -> Outline:
        if self.fewest is None or (bits := self.fewest.design.word_length) is None:
            return Outline()
        return Outline((Limit(False, bits, EVERYWHERE, f"{bits} bits", is_firm=False),))
