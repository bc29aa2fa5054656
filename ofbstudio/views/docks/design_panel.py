"""The form: a control for each option of the request, and what there is to say about the bank."""

from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.options import Option
from ofbstudio.core.requests.request import Request
from ofbstudio.model.studio import Studio
from ofbstudio.views.docks import design_rows
from ofbstudio.views.docks.bank_notices import BankNotices
from ofbstudio.views.docks.form_row import FormRow, Refused
from ofbstudio.views.widgets.callout import Callout
from ofbstudio.views.widgets.controls import NumberBox, with_tip
from ofbstudio.views.widgets.panel import Panel, heading

_DEFAULTS = Request()


class DesignPanel(Panel):
    """Each control has its option's name as its object name. A row is built when first shown."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, follows_frames=False)
        self.everything = with_tip(QCheckBox("All options"), "Not only those that the job needs.")
        self.everything.toggled.connect(self.refresh)
        self.title_controls = [self.everything]
        content = QWidget()
        self._grid, body = QGridLayout(), QVBoxLayout(content)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 10)
        self._grid.setColumnStretch(2, 11)
        # Messages stand under every field, so that none is moved while it is typed in.
        self.notices = BankNotices(studio)
        body.setContentsMargins(6, 0, 2, 4)
        body.addLayout(self._grid)
        body.addSpacing(4)
        body.addWidget(self.notices)
        body.addStretch()
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setWidget(content)
        self.column.addWidget(self._scroller)
        self._rows: dict[str, FormRow] = {}
        self._groups = design_rows.groups()
        self._headings = {group: heading(group.capitalize()) for group in self._groups}
        self._lines: dict[str, int] = {}
        for group, members in self._groups.items():
            for name in (group, *(declared.name for declared in members)):
                self._lines[name] = len(self._lines)
            self._grid.addWidget(self._headings[group], 2 * self._lines[group], 0, 1, 3)
        self._kept: set[str] = set()  # beyond the job's: once on show, a row stays
        self._job = studio.job
        self._rejection: OfbError | None = None
        self._dismissed: OfbError | None = None
        self._culprit = self._last_edited = ""
        self.problem = Callout(self)
        self.problem.accepted.connect(studio.take_advice)
        self.problem.dismissed.connect(self._dismiss)
        self._placing = QTimer(self, singleShot=True, interval=0)  # once the rows are laid out
        self._placing.timeout.connect(self._place_problem)
        self._scroller.verticalScrollBar().valueChanged.connect(lambda: self._placing.start())
        studio.files.opened.connect(self._follow_opening)
        studio.request_changed.connect(partial(self._reject, None))
        studio.document.rejected.connect(self._reject)

    def set_watched(self, watched: bool) -> None:
        if not watched:
            self.problem.say("")
        super().set_watched(watched)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move) and "_placing" in vars(self):
            self._placing.start()
        elif event.type() == QEvent.Type.PaletteChange and "_placing" in vars(self):
            self.refresh()
        return super().event(event)

    def show_model(self) -> None:
        request, job = self.studio.request, self.studio.job
        if job is not self._job:
            self._job, self._kept = job, set()
        implied = design_rows.goes_without_saying(job, request, self.studio.document.terms)
        self._kept |= request.differences(_DEFAULTS) - implied
        wanted, shown = {*job.options, *self._kept}, list[str]()
        count = len(self._rows)
        for group, members in self._groups.items():
            before = len(shown)
            for declared in members:
                name = declared.name
                is_wanted = name in wanted or self.everything.isChecked()
                if is_shown := is_wanted and design_rows.applies(request, name):
                    (self._rows.get(name) or self._add_row(declared)).show()
                    shown.append(name)
                if row := self._rows.get(name):
                    row.set_visible(is_shown)
            self._headings[group].setVisible(len(shown) > before)
        if len(self._rows) > count:
            self.controls_added.emit()
        problem = self._rejection or self.run.problem
        self._explain(None if problem is self._dismissed else problem, shown)

    def tab_stops(self) -> list[QWidget]:
        rows = sorted(self._rows.values(), key=lambda row: self._lines[row.name])
        return [*(row.control for row in rows), *self.notices.buttons()]

    def _add_row(self, declared: Option) -> FormRow:
        row = FormRow(self.studio, declared, self._grid, self._lines[declared.name])
        row.control.edited.connect(partial(self._edit, row))
        self._rows[row.name] = row
        return row

    def _explain(self, problem: OfbError | None, shown: list[str]) -> None:
        """It points at a row that is on show: adding the culprit's own would move the others."""
        self._culprit = ""
        self.problem.say(str(problem or ""), "bad", problem.suggestion if problem else None)
        if problem is not None:
            own = "family" if problem.option == "coefficients" else problem.option
            suspects = (own, *problem.suggestion, self._last_edited, "length", "channels")
            self._culprit = next((name for name in suspects if name in shown), shown[0])
            self._placing.start()

    def _place_problem(self) -> None:
        if self._culprit and self.isVisible():
            self._grid.activate()
            self.problem.point_at(self._rows[self._culprit].control, self)

    def _dismiss(self) -> None:
        self._dismissed = self._rejection or self.run.problem
        self._reject(None)

    def _reject(self, problem: OfbError | None) -> None:
        self._rejection = problem
        self.refresh()

    def _follow_opening(self) -> None:
        self._kept.clear()
        for row in self._rows.values():
            row.refused = None
        self.refresh()

    def _edit(self, row: FormRow, value: object) -> None:
        document = self.studio.document
        self._rejection, self._last_edited, row.refused = None, row.name, None
        text = row.control.text() if isinstance(row.control, NumberBox) else str(value)
        if isinstance(row.control, NumberBox) and row.control.is_stepping:
            document.step(row.name, value)
        elif document.edit(**{row.name: value}):
            self._retry()
        elif self._rejection is not None:
            row.refused = Refused(value, text, self._rejection)
        self.refresh()  # text with a unit may stand for the value that was there already

    def _retry(self) -> None:
        """Text such as 5 ms may have waited for this very edit, which gave a sample rate."""
        for row in self._rows.values():
            if row.refused and self.studio.document.edit(**{row.name: row.refused.value}):
                row.refused = None
