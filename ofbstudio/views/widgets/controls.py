"""Input controls that signal only what the user does, never what the model sets."""

import math
import re
import time
from collections.abc import Callable, Mapping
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

_DRAG_SECONDS = 0.05
_LONGEST_WAIT_SECONDS = 2.0
_POLL_MILLISECONDS = 10
_BARE = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
# No box shows this many kHz or MHz: whoever types 48000 or 20e6 has spelled out the hertz.
_SPELLED_OUT = 8000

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
    """A number, or one of a few words such as "auto". Other text is passed on as it is."""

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
        self.highest = math.inf
        self.is_stepping = False  # whether the value being announced comes from an arrow or a wheel
        self.spell: Callable[[float], str] = lambda number: f"{number:.10g} {unit}".strip()
        self.bare_unit = ""  # of a number typed without one, if the value is in another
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
        """``resolved`` is where the arrows start from a word. Typing is left alone."""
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
        if value != self.value or isinstance(value, str):
            self.value = value
            self.edited.emit(value)
        self._rewrite()

    def stepBy(self, steps: int) -> None:
        self.commit()
        start = self._resolved if self.number() is None else self.number()
        if start is not None:
            moved = min(max(start + steps * self.step, self.lowest), self.highest)
            self.is_stepping = True
            self.choose(round(moved) if self.whole else float(f"{moved:.10g}"))
            self.is_stepping = False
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

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_text = event.text().isprintable() and bool(event.text())
        is_text |= event.matches(QKeySequence.StandardKey.Paste)
        if is_text and not self._is_typing and self._word():
            self.selectAll()  # a word is replaced whole, wherever the click fell
        super().keyPressEvent(event)

    def _note_typing(self) -> None:
        self._is_typing = True

    def _word(self) -> str:
        return next((word for word, meaning in self.words.items() if meaning == self.value), "")

    def _rewrite(self) -> None:
        text = self._word()
        if not text and self.value is not None:
            text = (
                self.spell(self.value) if isinstance(self.value, int | float) else str(self.value)
            )
        if text != self.text():
            self.lineEdit().setText(text)
            self.lineEdit().setCursorPosition(0)
        self.lineEdit().setModified(False)

    def _parse(self, typed: str) -> object:
        typed = typed.strip().replace("−", "-")
        if not self.whole:
            typed = re.sub(r"^(-?\d+),(\d+)(?![\d,.])", r"\1.\2", typed)
        text = typed.lower().removesuffix(self._unit.lower()).strip()
        for word, meaning in self.words.items():
            if word.startswith(text):
                return meaning
        if self.bare_unit and _BARE.fullmatch(typed):
            is_spelled_out = self.bare_unit.endswith("Hz") and float(typed) >= _SPELLED_OUT
            return f"{typed} {'Hz' if is_spelled_out else self.bare_unit}"
        try:
            return int(text) if self.whole else float(text)
        except ValueError:
            return typed or self.value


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

    def show_choices(self, choices: Mapping[Any, str], value: object) -> None:
        self.set_choices(choices)
        self.show_value(value)

    def fit_contents(self) -> "ChoiceBox":
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        return self

    def _announce(self) -> None:
        self.edited.emit(self.value)


class Pace(QObject):
    """Passes a drag on at a pace at which each value has time to show its result."""

    def __init__(self, parent: QObject, announce: Callable[[], None]) -> None:
        super().__init__(parent)
        self.is_behind: Callable[[], bool] = lambda: False
        self._announce, self._last = announce, -math.inf
        self._timer = QTimer(self, singleShot=True, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self.soon)

    def soon(self) -> None:
        waited = time.monotonic() - self._last
        if waited < (_LONGEST_WAIT_SECONDS if self.is_behind() else _DRAG_SECONDS):
            self._timer.start()
        else:
            self.now()

    def now(self) -> None:
        self._timer.stop()
        self._last = time.monotonic()
        self._announce()


class Slider(QSlider):
    edited = Signal(int)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        _WheelGuard(self)
        self._announced = self.value()
        self.pace = Pace(self, self._announce)
        self.valueChanged.connect(self._follow)
        self.sliderReleased.connect(self.pace.now)

    def show_value(self, value: int, low: int, high: int) -> None:
        """The range stays put under a drag, or the handle would run from the pointer."""
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setRange(min(low, value), max(high, value))
            self.setValue(value)
            self.blockSignals(False)
            self._announced = value

    def _follow(self) -> None:
        self.pace.soon() if self.isSliderDown() else self.pace.now()

    def _announce(self) -> None:
        if self.value() != self._announced:
            self._announced = self.value()
            self.edited.emit(self._announced)
