"""Input controls that signal only what the user does, never what the model sets."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QSizePolicy,
    QSlider,
    QToolButton,
    QWidget,
)

from ofbstudio.core.base.errors import InputError

_DRAG_MILLISECONDS = 90

Widget = TypeVar("Widget", bound=QWidget)


def with_tip(widget: Widget, tip: str) -> Widget:
    widget.setToolTip(tip)
    return widget


def flat_button(text: str, tip: str) -> QToolButton:
    """A button for the mouse alone: what it does can be done from the keyboard another way."""
    button = with_tip(QToolButton(autoRaise=True), tip)
    button.setText(text)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


class _WheelGuard(QObject):
    """Scrolling a panel must not change the controls that pass under the pointer."""

    def __init__(self, control: QWidget) -> None:
        super().__init__(control)
        control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)

    def eventFilter(self, control: QObject, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.Wheel
            and isinstance(control, QWidget)
            and not control.hasFocus()
        ):
            event.ignore()
            return True
        return False


class NumberBox(QAbstractSpinBox):
    """A number, or one of a few words such as "auto". Other text is passed on, to be refused."""

    edited = Signal(object)

    def __init__(
        self,
        *,
        whole: bool = True,
        step: float = 1,
        unit: str = "",
        words: Mapping[str, object] | None = None,
        value: object = None,
    ) -> None:
        super().__init__()
        self.whole, self.step, self.words = whole, step, dict(words or {})
        self.lowest = -math.inf
        self._unit = unit
        self._resolved: float | None = None
        self.value = value
        _WheelGuard(self)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._is_typing = False
        self.lineEdit().textEdited.connect(self._note_typing)
        self.editingFinished.connect(self.commit)
        self.show_value(value)

    def show_value(self, value: object, resolved: float | None = None) -> None:
        """``resolved`` is the number that a word stands for at present. Typing is left alone."""
        self._is_typing &= value == self.value
        self.value, self._resolved = value, resolved
        if not self._is_typing:
            self._rewrite()

    def number(self) -> Any:
        """The value if it is a finite number, else None."""
        return (
            self.value
            if isinstance(self.value, int | float) and math.isfinite(self.value)
            else None
        )

    def required(self) -> Any:
        """The value, for a box that no request validates: other text is refused here."""
        if self.number() is None and self.value not in self.words.values():
            raise InputError(f"{self.value!r} is not a{' whole' * self.whole} number.")
        return self.value

    def commit(self) -> None:
        if self._is_typing:
            self.choose(self._parse(self.text()))

    def choose(self, value: object) -> None:
        self._is_typing = False
        if value != self.value:
            self.value = value
            self.edited.emit(value)
        self._rewrite()

    def stepBy(self, steps: int) -> None:
        self.commit()
        start = self._resolved if self.number() is None else self.number()
        if start is not None:
            moved = max(start + steps * self.step, self.lowest)
            self.choose(round(moved) if self.whole else round(float(moved), 9))
        elif math.isfinite(self.lowest):
            self.choose(self.lowest)

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        return (
            QAbstractSpinBox.StepEnabledFlag.StepUpEnabled
            | QAbstractSpinBox.StepEnabledFlag.StepDownEnabled
        )

    def sizeHint(self) -> QSize:
        return QSize(
            self.fontMetrics().horizontalAdvance("12345 samples") + 28, super().sizeHint().height()
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("-123 dB") + 26, self.sizeHint().height())

    def event(self, event: QEvent) -> bool:
        # Undo belongs to the design, unless there is typing to take back.
        if event.type() == QEvent.Type.ShortcutOverride and not self._is_typing:
            keys = QKeySequence.StandardKey
            if isinstance(event, QKeyEvent) and (
                event.matches(keys.Undo) or event.matches(keys.Redo)
            ):
                return False
        return super().event(event)

    def _note_typing(self) -> None:
        self._is_typing = True

    def _rewrite(self) -> None:
        word = next((word for word, meaning in self.words.items() if meaning == self.value), None)
        if word is not None:
            text = (
                word
                if self._resolved is None or word == "exact"
                else f"{word} ({self._resolved:.6g})"
            )
        elif isinstance(self.value, int | float):
            text = f"{self.value:.10g} {self._unit}".strip()
        else:
            text = "" if self.value is None else str(self.value)
        if text != self.text():
            self.lineEdit().setText(text)
            self.lineEdit().setCursorPosition(0)

    def _parse(self, text: str) -> object:
        text = text.partition("(")[0].strip().lower().replace("−", "-")
        text = text.removesuffix(self._unit.lower()).strip()
        for word, meaning in self.words.items():
            if word.startswith(text):
                return meaning
        try:
            return int(text) if self.whole else float(text.replace(",", "."))
        except ValueError:
            return text or self.value


class ChoiceBox(QComboBox):
    edited = Signal(object)

    def __init__(self, choices: Mapping[Any, str]) -> None:
        super().__init__()
        self._values: list[Any] = []
        self._labels: list[str] = []
        _WheelGuard(self)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(20)
        self.set_choices(choices)
        self.activated.connect(self._announce)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def set_choices(self, choices: Mapping[Any, str]) -> None:
        if (list(choices), list(choices.values())) != (self._values, self._labels):
            self._values, self._labels = list(choices), list(choices.values())
            self.clear()
            self.addItems(self._labels)
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 20)

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def fit_contents(self) -> "ChoiceBox":
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        return self

    def _announce(self) -> None:
        self.edited.emit(self.value)


class Slider(QSlider):
    edited = Signal(int)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        _WheelGuard(self)
        self._announced = self.value()
        self._pace = QTimer(self, singleShot=True, interval=_DRAG_MILLISECONDS)
        self._pace.timeout.connect(self._announce)
        self.valueChanged.connect(self._announce)
        self.sliderReleased.connect(self._announce)

    def show_value(self, value: int, low: int, high: int) -> None:
        """The range stays put under a drag, or the handle would run from the pointer."""
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setRange(min(low, value), max(high, value))
            self.setValue(value)
            self.blockSignals(False)
            self._announced = value

    def _announce(self) -> None:
        """A drag is passed on at a pace at which each value has time to show its result."""
        if self.value() != self._announced and not (self.isSliderDown() and self._pace.isActive()):
            self._announced = self.value()
            self._pace.start()
            self.edited.emit(self._announced)
