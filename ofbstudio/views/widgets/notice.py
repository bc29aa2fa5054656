"""A message in place, with a button for the change that it suggests."""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from ofbstudio.core.base import options
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.requests.editing import SHORTHANDS, Shorthands
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.settings import spell_value
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.views.widgets.theme import theme_of

# Messages name the command line's flags, which mean nothing in the window.
_FLAG_HINT = re.compile(r" \((-[-A-Z])[^)]*\)")


@cache
def _declared() -> dict[str, options.Option]:
    from ofbstudio.formats.export_options import ExportOptions  # kept off the start-up path

    return options.by_keyword(Request, ReadOptions, ExportOptions, Quantization)


def without_flags(message: str) -> str:
    message = _FLAG_HINT.sub("", message)
    message = options.without_flags(
        message, options.by_keyword(Request, Shorthands), options.as_label
    )
    if "--" in message:
        return options.without_flags(message, _declared(), options.as_label)
    return message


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
        self.button = QPushButton(autoDefault=False)
        self.button.setMinimumWidth(1)  # a long suggestion must not widen its dock
        self.button.clicked.connect(self._accept)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 5, 8, 5)
        layout.setSpacing(4)
        layout.addWidget(self.label)
        layout.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignLeft)
        self.hide()

    @property
    def tone(self) -> str:
        return self._tone

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self.label.text()

    def say(
        self,
        text: str,
        tone: str = "note",
        suggestion: Mapping[str, object] | None = None,
        action: str = "",
    ) -> None:
        """An empty text hides the notice. An ``action`` names a button that changes no option."""
        if (without_flags(text), tone, suggestion or {}) == (
            self.text,
            self._tone,
            self._suggestion,
        ):
            return
        self._tone, self._suggestion = tone, dict(suggestion or {})
        self.label.setText(without_flags(text))
        self.button.setText(action or describe(self._suggestion))
        self.button.setToolTip(". ".join(_changes(self._suggestion)))
        self.button.setVisible(bool(action or self._suggestion))
        self.setVisible(bool(text))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        _tint(self, self._tone)

    def _accept(self) -> None:
        self.accepted.emit(self._suggestion)


class Banner(QLabel):
    """One line that never changes its size, and so can follow every iteration."""

    def __init__(self) -> None:
        super().__init__(indent=8, textFormat=Qt.TextFormat.PlainText)
        self.tone = "note"
        font = self.font()
        font.setBold(True)
        self.setFont(font)
        self.setFixedHeight(2 * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str, tone: str) -> None:
        self.tone = tone
        self.setText(text)

    def paintEvent(self, event: QPaintEvent) -> None:
        _tint(self, self.tone)
        super().paintEvent(event)


def _tint(widget: QWidget, tone: str) -> None:
    with QPainter(widget) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme_of(widget).tints[tone]))
        painter.drawRoundedRect(widget.rect(), 4, 4)


class Notices(QWidget):
    """Any number of notices, one under the other."""

    accepted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self.hide()

    @property
    def text(self) -> str:
        return " ".join(notice.text for notice in self.notices).strip()

    def say(self, messages: Sequence[tuple[str, str, Mapping[str, object] | None]]) -> None:
        while len(self.notices) < len(messages):
            self.notices.append(Notice())
            self.notices[-1].accepted.connect(self.accepted)
            self._column.addWidget(self.notices[-1])
        for index, notice in enumerate(self.notices):
            notice.say(*messages[index]) if index < len(messages) else notice.say("")
        self.setVisible(bool(self.text))


def _changes(suggestion: dict[str, object]) -> list[str]:
    def spelled(name: str, value: object) -> str:
        if (declared := OPTIONS.get(name) or _declared().get(name)) is None:
            return f"Set {name} to {value}"
        if isinstance(value, bool):
            return f"Turn {declared.label} {spell_value(declared, value, None)}"
        return f"Set {declared.label} to {spell_value(declared, value, None)}"

    return [spelled(name, value) for name, value in suggestion.items() if name not in SHORTHANDS]


def describe(suggestion: dict[str, object]) -> str:
    """The first change, which is the telling one. The button's tooltip has them all."""
    if suggestion == {"optimize": "synthesis"}:
        return "Design the synthesis side"
    first, *others = _changes(suggestion) or [""]
    return first.replace("&", "&&") + f", and {len(others)} more" * bool(others)
