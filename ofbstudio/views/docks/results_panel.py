"""The answer at a glance: what was asked, what was reached, and how that compares."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QCheckBox, QFrame, QScrollArea, QVBoxLayout, QWidget

from ofbstudio.core.measures.figures import BUMP_DB
from ofbstudio.model.frames import Frame
from ofbstudio.model.run import Run, State
from ofbstudio.model.studio import Studio
from ofbstudio.views.docks.bank_notices import NOISY_DB
from ofbstudio.views.docks.pin_list import PinList
from ofbstudio.views.docks.score_table import ScoreTable
from ofbstudio.views.widgets.controls import ChoiceBox, with_tip
from ofbstudio.views.widgets.notice import Banner, Notices
from ofbstudio.views.widgets.panel import Panel


def standing(run: Run) -> tuple[str, str]:
    """How the result on show stands against the request, and the tone to say it in."""
    frame = run.frame if run.design is not None else None
    if run.problem is not None:
        return "✗  No design meets the settings", "bad"
    if run.is_following:
        return "A draft, until you let go", "note"
    if frame is None:
        return "Press Run" if run.state is State.STOPPED else "Working…", "note"
    is_met = frame.design.within_limits and all(line.met for line in frame.requirements)
    if run.is_waiting and frame.design.iteration == 0:
        return "The start: press Run to optimize" if is_met else "A first guess: press Run", "note"
    if not is_met:
        return "Not yet within the limits", "warning"
    if frame.figures.noise_gain_db > NOISY_DB:
        return (
            f"Within the limits, but {frame.figures.noise_gain_db:.0f} dB of noise gain",
            "warning",
        )
    if frame.figures.bump_db > BUMP_DB:
        return f"Within the limits, but it rings: a {frame.figures.bump_db:.1f} dB bump", "warning"
    if run.is_active:
        return "Within the limits, and improving", "note"
    if run.advice:
        return "Within the limits: see the advice", "warning"
    return "✓  Meets the specification", "good"


class ResultsPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.banner, self.advice, self.table = Banner(), Notices(), ScoreTable()
        self.pins = PinList(studio)
        self.everything = with_tip(QCheckBox("All figures"), "Also those that rarely matter here.")
        self.reference = with_tip(ChoiceBox({}), "What better and worse are measured against.")
        self.reference.setAccessibleName("Compare with")
        self.title_controls = [self.reference, self.everything]
        content, scroller = QWidget(), QScrollArea(widgetResizable=True)
        body = QVBoxLayout(content)
        content.setBackgroundRole(QPalette.ColorRole.Base)
        body.setContentsMargins(3, 3, 3, 3)
        body.setSpacing(5)
        for part in (self.advice, self.table, self.pins):
            body.addWidget(part)
        body.addStretch()
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(content)
        self.column.addWidget(self.banner)
        self.column.addWidget(scroller, 1)
        self._offered: list[int | None] = []
        self.advice.accepted.connect(studio.take_advice)
        self.everything.toggled.connect(self.refresh)
        self.reference.edited.connect(self.refresh)
        self.table.restyled.connect(self.refresh)

    def show_model(self) -> None:
        frame = self.run.frame
        self.banner.say(*standing(self.run))
        self.advice.say([(each.text, "warning", each.suggestion) for each in self.run.advice])
        first = self._offer_references(frame)
        references = list(frame.references) if frame else []
        references = references[first : first + 1] + references[:first] + references[first + 1 :]
        is_stale = self.run.is_stale and not self.run.is_following  # or a drag would flicker
        self.table.fill(
            self.studio.request, frame, references, self.everything.isChecked(), is_stale
        )

    def _offer_references(self, frame: Frame | None) -> int:
        """Returns the place of the chosen one. A new pin is what the user means to compare with."""
        references = frame.references if frame else ()
        keys = [each.pin.number if each.pin else None for each in references]
        chosen = self.reference.value if self._offered else None
        chosen = next((key for key in keys[::-1] if key not in self._offered), chosen)
        self._offered = keys
        names = (f"vs {each.name if each.pin else 'start'}" for each in references)
        self.reference.show_choices(dict(zip(keys, names, strict=True)), chosen)
        self.reference.setVisible(len(keys) > 1)
        return keys.index(chosen) if chosen in keys else 0
