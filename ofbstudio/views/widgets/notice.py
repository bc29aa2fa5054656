"""A message in place, with a button for the change that it suggests."""

import re
from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from ofbstudio.core.base import options
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.rendering import ExportOptions
from ofbstudio.views.widgets.theme import theme_of

# Messages name the command line's flags, which mean nothing in the window.
_FLAG_HINT = re.compile(r" \((-[-A-Z])[^)]*\)")
_OPTIONS = options.by_keyword(Request, ReadOptions, ExportOptions, Quantization)
_SUGGESTION_WORDS = {"max_error": "error limit"}


def without_flags(message: str) -> str:
    return options.without_flags(_FLAG_HINT.sub("", message), _OPTIONS, options.as_label)


def plain_label(text: str = "") -> QLabel:
    """A wrapping label that shows a user's text as text, never as markup."""
    label = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setText(text)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    policy.setHeightForWidth(True)
    label.setSizePolicy(policy)
    return label


class Notice(QWidget):
    accepted = Signal(object)  # the suggested changes

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._tone = "note"
        self._suggestion: dict[str, object] = {}
        self.label = plain_label()
        self.button = QPushButton()
        self.button.clicked.connect(self._accept)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 5, 8, 5)
        layout.setSpacing(4)
        layout.addWidget(self.label)
        layout.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignLeft)
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self.label.text()

    def say(
        self, text: str, tone: str = "note", suggestion: Mapping[str, object] | None = None
    ) -> None:
        """An empty text hides the notice."""
        if (without_flags(text), tone, suggestion or {}) == (
            self.text,
            self._tone,
            self._suggestion,
        ):
            return
        self._tone, self._suggestion = tone, dict(suggestion or {})
        self.label.setText(without_flags(text))
        self.button.setText(_describe(self._suggestion))
        self.button.setVisible(bool(self._suggestion))
        self.setVisible(bool(text))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme_of(self).tints[self._tone]))
            painter.drawRoundedRect(self.rect(), 4, 4)

    def _accept(self) -> None:
        self.accepted.emit(self._suggestion)


def _describe(suggestion: dict[str, object]) -> str:
    if not suggestion:
        return ""
    name, value = next(iter(suggestion.items()))
    name = _SUGGESTION_WORDS.get(name, name.replace("_", " "))
    if value is None or value is False:
        return f"Reset the {name}" if value is None else f"Turn {name} off"
    # The only suggestions that are not whole numbers or words are levels.
    return f"Set {name} to {value:g} dB" if isinstance(value, float) else f"Set {name} to {value}"
