"""A panel of controls for the request's fields, which explains a refusal beside its control."""

from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QScrollArea,
    QToolButton,
    QWidget,
)

from ofbstudio.core.base.errors import OfbError
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, Slider, flat_button, with_tip
from ofbstudio.views.widgets.notice import Notice

Control = TypeVar("Control", NumberBox, ChoiceBox, QCheckBox)


@dataclass
class _Row:
    line: int
    label: QLabel
    field: QWidget
    rare: bool
    applies: bool = True


class Form(QScrollArea):
    """Each control has its field's name as its object name."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(widgetResizable=True)
        self.studio = studio
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        content = QWidget()
        self._grid = QGridLayout(content)
        self._grid.setContentsMargins(8, 6, 8, 4)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 1)
        self._grid.setRowStretch(100, 1)
        self.setWidget(content)
        self._rows: dict[str, _Row] = {}
        self._lines = 0
        self.more = QToolButton(autoRaise=True)
        self.more.setText("More")
        self.more.setCheckable(True)
        self.problem = Notice(content)
        self.problem.accepted.connect(self.apply)
        studio.request_changed.connect(self.refresh)
        studio.run.state_changed.connect(self.refresh)
        studio.document.rejected.connect(self._show_rejection)

    def add(
        self, option: str, label: str, control: Control, tip: str, slider: Slider | None = None
    ) -> Control:
        """Rows that are added after ``fold`` are shown only on request."""
        control.setObjectName(option)
        control.setAccessibleName(label)
        if isinstance(control, QCheckBox):
            control.clicked.connect(lambda: self._edit(option, control.isChecked()))
        else:
            control.edited.connect(partial(self._edit, option))
        field = QWidget(toolTip=tip)
        line = QHBoxLayout(field)
        line.setContentsMargins(0, 0, 0, 0)
        line.setSpacing(3)
        line.addWidget(control, 0 if slider else 1)
        if slider:
            slider.setObjectName(f"{option}_slider")
            slider.setAccessibleName(label)
            slider.sliderPressed.connect(self.studio.document.begin_gesture)
            slider.sliderReleased.connect(self.studio.document.end_gesture)
            line.addWidget(slider, 1)
        if isinstance(control, NumberBox) and control.words:
            line.addWidget(_words_button(control))
        caption = with_tip(QLabel(label), tip)
        caption.setBuddy(control)
        row = self._rows[option] = _Row(
            self._next_line(), caption, field, self.more.parent() is not None
        )
        self._grid.addWidget(caption, row.line, 0)
        self._grid.addWidget(field, row.line, 1)
        return control

    def add_wide(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._next_line(), 0, 1, 2)

    def fold(self) -> None:
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.toggled.connect(self.refresh)
        self.add_wide(self.more)

    def set_applies(self, **applies: bool) -> None:
        for option, value in applies.items():
            self._rows[option].applies = value

    def set_label(self, option: str, text: str) -> None:
        self._rows[option].label.setText(text)

    def apply(self, changes: dict[str, object]) -> None:
        self.studio.document.edit(**changes)

    def refresh(self) -> None:
        self.show_request()
        self._explain(self.studio.run.problem)

    def show_request(self) -> None:
        raise NotImplementedError

    def row_for(self, problem: OfbError) -> str | None:
        """The control beside which this panel explains a problem, if it is this panel's."""
        return problem.option if problem.option in self._rows else None

    def _show_rejection(self, problem: OfbError) -> None:
        self.show_request()
        self._explain(problem)

    def _explain(self, problem: OfbError | None) -> None:
        option = self.row_for(problem) if problem else None
        self.more.setArrowType(
            Qt.ArrowType.DownArrow if self.more.isChecked() else Qt.ArrowType.RightArrow
        )
        for name, row in self._rows.items():
            shown = name == option or (row.applies and (self.more.isChecked() or not row.rare))
            row.label.setVisible(shown)
            row.field.setVisible(shown)
        if problem is None or option is None:
            self.problem.say("")
            return
        self._grid.addWidget(self.problem, self._rows[option].line + 1, 0, 1, 2)
        self.problem.say(str(problem), "bad", problem.suggestion)
        QTimer.singleShot(30, self, self._reveal_problem)  # once it has been laid out

    def _reveal_problem(self) -> None:
        self.ensureWidgetVisible(self.problem, 0, 0)

    def _next_line(self) -> int:
        self._lines += 2  # the line under each row is for its problem
        return self._lines

    def _edit(self, option: str, value: object) -> None:
        self.apply({option: value})


def _words_button(box: NumberBox) -> QToolButton:
    button = flat_button("▾", f"Choose {' or '.join(box.words)}")
    button.setObjectName(f"{box.objectName()}_words")
    menu = QMenu(button)
    for word, meaning in box.words.items():
        menu.addAction(word.capitalize(), partial(box.choose, meaning))
    button.clicked.connect(lambda: menu.popup(button.mapToGlobal(button.rect().bottomLeft())))
    return button
