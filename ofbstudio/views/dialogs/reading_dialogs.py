"""Asking how a file is to be read: which of its readings is meant, or by which options."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import options_of
from ofbstudio.formats.content.coefficients import AmbiguousFileError, Choice, ReadOptions
from ofbstudio.model.files import Reading
from ofbstudio.views.dialogs.questions import preview_box
from ofbstudio.views.widgets.controls import NumberBox
from ofbstudio.views.widgets.notice import Notice, plain_label, without_flags
from ofbstudio.views.widgets.option_controls import TextBox, control_for, show_option
from ofbstudio.views.widgets.theme import theme_of

_BUTTONS = QDialogButtonBox.StandardButton
_SKETCH_LINES = 9  # the width of a choice's small plot, in lines of text
_LONG_LIST = 8


def _describe(choice: Choice) -> str:
    size = " × ".join(map(str, choice.shape)) if choice.shape else ""
    if choice.values is None:
        return f"{choice.label}\n{choice.preview.partition(chr(10))[0]}"
    return f"{choice.label}\n{size} {'taps' if len(choice.shape) > 1 else 'values'}"


class _Sketches(QStyledItemDelegate):
    """Draws each choice's values beside its name, and only for the rows in view."""

    def __init__(self, view: QListWidget, choices: tuple[Choice, ...]) -> None:
        super().__init__(view)
        self._view, self._choices = view, choices
        self._line = view.fontMetrics().height()

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        return QSize(self._line, 3 * self._line)

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        text, width = QStyleOptionViewItem(option), _SKETCH_LINES * self._line
        text.rect = option.rect.adjusted(width, 0, 0, 0)
        super().paint(painter, text, index)
        values = self._choices[index.row()].values
        if values is None or not values.size or not np.isfinite(values).all():
            return
        box = QRectF(option.rect.left(), option.rect.top(), width, option.rect.height())
        box.adjust(6, 5, -8, -5)
        rows = np.atleast_2d(values) / (np.abs(values).max() or 1)
        low, high = min(rows.min(), 0), max(rows.max(), 0)
        y = box.bottom() - (rows - low) / ((high - low) or 1) * box.height()
        x = np.linspace(box.left(), box.right(), rows.shape[1])
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for row, heights in enumerate(y):
            painter.setPen(QPen(theme_of(self._view).curve(row), 1))
            painter.drawPolyline(QPolygonF([QPointF(*at) for at in zip(x, heights, strict=True)]))
        painter.restore()


class ReadingDialog(QDialog):
    """Asks which of a file's readings is meant. Several tables may be taken as one bank."""

    def __init__(
        self, parent: QWidget, error: AmbiguousFileError, chosen: Callable[[object], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("How should this be read?")
        self._offered, self._chosen = error.choices, chosen
        self.choices, self.preview = QListWidget(), preview_box()
        self.choices.setUniformItemSizes(True)
        self.choices.setItemDelegate(_Sketches(self.choices, error.choices))
        self.choices.addItems([without_flags(_describe(choice)) for choice in error.choices])
        self.choices.currentRowChanged.connect(self._show_preview)
        self.choices.itemDoubleClicked.connect(self.accept)
        cause = error.cause
        if error.option == "variable":
            self.choices.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
            cause += " Select several of one length, with Ctrl, to stack them as a bank."
        self.filter = QLineEdit(placeholderText="Find a name", clearButtonEnabled=True)
        self.filter.textChanged.connect(self._narrow)
        buttons = QDialogButtonBox(_BUTTONS.Open | _BUTTONS.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.choices.itemSelectionChanged.connect(
            lambda: buttons.button(_BUTTONS.Open).setEnabled(bool(self.choices.selectedItems()))
        )
        self.accepted.connect(self._answer)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(without_flags(cause)))
        layout.addWidget(self.filter)
        layout.addWidget(self.choices, 3)
        layout.addWidget(self.preview, 1)
        layout.addWidget(buttons)
        self.filter.setVisible(len(error.choices) > _LONG_LIST)
        self.choices.setCurrentRow(0)
        self.resize(640, 500)

    def _show_preview(self, row: int) -> None:
        self.preview.setPlainText(self._offered[row].preview if row >= 0 else "")

    def _narrow(self, text: str) -> None:
        kept = [text.casefold() in choice.label.casefold() for choice in self._offered]
        for row, is_kept in enumerate(kept):
            self.choices.setRowHidden(row, not is_kept)
        self.choices.clearSelection()
        self.choices.setCurrentRow(kept.index(True) if any(kept) else -1)

    def _answer(self) -> None:
        rows = sorted(index.row() for index in self.choices.selectedIndexes())
        if values := [self._offered[row].value for row in rows]:
            self._chosen(",".join(map(str, values)) if values[1:] else values[0])


class ReadOptionsDialog(QDialog):
    """A control for each option of reading."""

    def __init__(
        self, parent: QWidget, reading: Reading, chosen: Callable[[ReadOptions], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Read {reading.name} again")
        self._options, self._chosen = reading.options, chosen
        self._typed: dict[str, object] = {}
        columns, declared = QHBoxLayout(), list(options_of(ReadOptions).values())
        forms = QFormLayout(), QFormLayout()
        self.controls = {each.name: control_for(each) for each in declared}
        for index, each in enumerate(declared):
            control = self.controls[each.name]
            if isinstance(control, NumberBox):
                control.words = {"not set": None}
            show_option(control, each, getattr(reading.options, each.name))
            control.edited.connect(partial(self._typed.__setitem__, each.name))
            forms[2 * index >= len(declared)].addRow(each.label, control)
        for form in forms:
            columns.addLayout(form, 1)
        columns.setSpacing(18)
        self.notice = Notice()
        buttons = QDialogButtonBox(_BUTTONS.Open | _BUTTONS.Cancel)
        buttons.accepted.connect(self._take)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(columns)
        layout.addWidget(self.notice)
        layout.addWidget(buttons, alignment=Qt.AlignmentFlag.AlignBottom)

    def _take(self) -> None:
        for control in self.controls.values():
            if isinstance(control, NumberBox | TextBox):
                control.commit()
        try:
            options = replace(self._options, **self._typed)  # type: ignore[arg-type]
        except InputError as error:
            self.notice.say(str(error), "bad")
        else:
            self.accept()
            self._chosen(options)
