"""The form: a control for each option of the request, and what there is to say about the bank."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.options import Option
from ofbstudio.core.requests.request import BANK, LABELS, OPTIONS, Request
from ofbstudio.core.studies.jobs import Job
from ofbstudio.model.studio import Studio
from ofbstudio.views.docks import design_rows
from ofbstudio.views.docks.bank_notices import BankNotices
from ofbstudio.views.widgets.callout import Callout
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, Slider, flat_button, with_tip
from ofbstudio.views.widgets.option_controls import Control, control_for, show_option
from ofbstudio.views.widgets.panel import Panel, heading

_DEFAULTS = Request()
_BUTTON_WIDTH = 18


@dataclass
class _Row:
    declared: Option
    label: QLabel
    field: QWidget
    control: Control
    slider: Slider | None
    travel: design_rows.Travel | None = None


def _groups() -> dict[str, list[Option]]:
    """The sample rate comes first, since other values may be typed in its terms."""
    groups: dict[str, list[Option]] = {BANK: []}
    for declared in sorted(OPTIONS.values(), key=lambda declared: declared.group != LABELS):
        if declared.group:
            group = BANK if declared.group == LABELS else declared.group
            groups.setdefault(group, []).append(declared)
    return groups


def _goes_without_saying(job: Job, request: Request) -> set[str]:
    """Options that are set, and need no row for all that."""
    own = ("family", "optimize") if job.request else ()
    return {"name", *(name for name in own if getattr(request, name) == getattr(job.request, name))}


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
        self._grid.setColumnStretch(1, 1)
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
        self._rows: dict[str, _Row] = {}
        self._headings = {group: heading(group.capitalize()) for group in _groups()}
        self._lines: dict[str, int] = {}
        for group, members in _groups().items():
            for name in (group, *(declared.name for declared in members)):
                self._lines[name] = len(self._lines)
            self._grid.addWidget(self._headings[group], self._lines[group], 0, 1, 2)
        self._kept: set[str] = set()  # beyond the job's: once on show, a row stays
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
        return super().event(event)

    def show_model(self) -> None:
        request, job = self.studio.request, self.studio.job
        self._kept |= request.differences(_DEFAULTS) - _goes_without_saying(job, request)
        wanted, shown = {*job.options, *self._kept}, list[str]()
        count = len(self._rows)
        for group, members in _groups().items():
            before = len(shown)
            for declared in members:
                name = declared.name
                is_wanted = name in wanted or self.everything.isChecked()
                if is_shown := is_wanted and design_rows.applies(request, name):
                    self._show_row(self._rows.get(name) or self._add_row(declared), request)
                    shown.append(name)
                if row := self._rows.get(name):
                    row.label.setVisible(is_shown)
                    row.field.setVisible(is_shown)
            self._headings[group].setVisible(len(shown) > before)
        if len(self._rows) > count:
            self.controls_added.emit()
        problem = self._rejection or self.run.problem
        self._explain(None if problem is self._dismissed else problem, shown)

    def tab_stops(self) -> list[QWidget]:
        rows = sorted(self._rows.values(), key=lambda row: self._lines[row.declared.name])
        return [*(row.control for row in rows), *self.notices.buttons()]

    def _add_row(self, declared: Option) -> _Row:
        name, control = declared.name, control_for(declared)
        control.edited.connect(partial(self._edit, name))
        field, slider = QWidget(), Slider() if name in design_rows.SLIDERS else None
        line = QHBoxLayout(field)
        line.setContentsMargins(0, 0, 0, 0)
        line.setSpacing(2)
        line.addWidget(control, 0 if slider else 1)
        if slider:
            slider.setObjectName(f"{name}_slider")
            slider.setAccessibleName(declared.label)
            slider.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # the box has the same arrow keys
            slider.pace.is_behind = self.run.is_behind
            slider.sliderPressed.connect(self.studio.document.begin_gesture)
            slider.sliderReleased.connect(self.studio.document.end_gesture)
            slider.edited.connect(partial(self._slide, name))
            line.addWidget(slider, 1)
        if isinstance(control, NumberBox) and any(control.words):
            line.addWidget(_words_button(control))
        else:
            line.addSpacing(_BUTTON_WIDTH + line.spacing())
        label = with_tip(QLabel(), control.toolTip())
        label.setBuddy(control)
        self._grid.addWidget(label, self._lines[name], 0)
        self._grid.addWidget(field, self._lines[name], 1)
        self._rows[name] = _Row(declared, label, field, control, slider)
        return self._rows[name]

    def _show_row(self, row: _Row, request: Request) -> None:
        name, job, frame = row.declared.name, self.studio.job, self.run.frame
        in_own_trade = job.request is not None and job.request.family == request.family
        row.label.setText((job.labels.get(name) if in_own_trade else "") or row.declared.label)
        value, given = getattr(request, name), request.coefficients
        if name == "channels":
            is_matrix = request.family is None and given is not None
            value = len(given) if is_matrix and given is not None and given.ndim > 1 else value
            row.control.setEnabled(not is_matrix)
        if isinstance(row.control, ChoiceBox) and (own := design_rows.choices(request, name)):
            row.control.show_choices(*own)
        else:
            resolved = design_rows.resolved(request, self.run.design, name)
            show_option(row.control, row.declared, value, request.sample_rate, resolved)
        if isinstance(row.control, NumberBox) and row.control.whole:
            row.control.step = design_rows.step_of(request, name)
        if row.slider is not None:
            row.slider.setEnabled(frame is not None)
        if row.slider is not None and frame is None:
            row.slider.show_value(0, 0, 1)  # its range comes with the first design
        if row.slider is not None and frame is not None and not row.slider.isSliderDown():
            travel = row.travel = design_rows.SLIDERS[name](request, frame.design)
            row.slider.show_value(*map(travel.position, (travel.at, travel.low, travel.high)))

    def _explain(self, problem: OfbError | None, shown: list[str]) -> None:
        """It points at a row that is on show: adding the culprit's own would move the others."""
        self._culprit = ""
        self.problem.say(str(problem or ""), "bad", problem.suggestion if problem else None)
        if problem is not None:
            own = "family" if problem.option == "coefficients" else problem.option
            suspects = (own, *problem.suggestion, self._last_edited, "length", "channels")
            self._culprit = next(name for name in suspects if name in shown)
            self._placing.start()

    def _place_problem(self) -> None:
        if self._culprit and self.isVisible():
            self._grid.activate()
            self.problem.point_at(self._rows[self._culprit].field, self)

    def _dismiss(self) -> None:
        self._dismissed = self._rejection or self.run.problem
        self._reject(None)

    def _reject(self, problem: OfbError | None) -> None:
        self._rejection = problem
        self.refresh()

    def _follow_opening(self) -> None:
        self._kept.clear()
        self.refresh()

    def _edit(self, name: str, value: object) -> None:
        control, document = self._rows[name].control, self.studio.document
        self._rejection, self._last_edited = None, name
        if isinstance(control, NumberBox) and control.is_stepping:
            document.step(name, value)
        else:
            document.edit(**{name: value})
        self.refresh()  # text with a unit may stand for the value that was there already

    def _slide(self, name: str, position: int) -> None:
        row, document = self._rows[name], self.studio.document
        if row.travel is not None and row.slider is not None:
            value = row.travel.value(position)
            value = value if value is None else row.declared.kind(value)
            is_dragged = document.is_in_gesture and not document.is_stepping
            document.edit(**{name: value}) if is_dragged else document.step(name, value)


def _words_button(box: NumberBox) -> QToolButton:
    button = flat_button("▾", f"Choose {' or '.join(box.words)}")
    button.setObjectName(f"{box.objectName()}_words")
    button.setFixedWidth(_BUTTON_WIDTH)

    def offer() -> None:
        menu = QMenu(button)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for word, meaning in box.words.items():
            menu.addAction(word.capitalize(), partial(box.choose, meaning))
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    button.clicked.connect(offer)
    return button
