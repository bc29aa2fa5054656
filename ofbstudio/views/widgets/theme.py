"""Light and dark themes. The first curves take Okabe and Ito's colours for colour-blind eyes."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QWidget

THEME_NAMES = {"system": "&System", "light": "&Light", "dark": "&Dark"}
GREY = -1


@dataclass(frozen=True)
class Theme:
    window: str
    button: str
    base: str
    text: str
    muted: str
    accent: str
    curves: tuple[str, ...]
    tints: dict[str, str]  # the backgrounds of notices, by tone
    inks: dict[str, str]  # and the colours of text and lines

    def curve(self, index: int, alpha: int = 255) -> QColor:
        colour = QColor(self.muted if index == GREY else self.curves[index % len(self.curves)])
        colour.setAlpha(alpha)
        return colour


_LIGHT = Theme(
    "#eff1f3",
    "#eff1f3",
    "#ffffff",
    "#1c2127",
    "#66707a",
    "#0072b2",
    ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#6a4fc4", "#a8860b", "#56b4e9", "#444444"),
    {"good": "#dcf1e8", "note": "#e0edf8", "warning": "#fcefd0", "bad": "#fbe0d6"},
    {"good": "#00784f", "note": "#0072b2", "warning": "#9a6200", "bad": "#c0261b"},
)
_DARK = Theme(
    "#3a4047",
    "#434a52",
    "#191c20",
    "#e4e7ea",
    "#98a2ac",
    "#2b7fb8",
    ("#56b4e9", "#e69f00", "#2fc79b", "#e08fbc", "#a493f5", "#f0e442", "#f07a2a", "#cccccc"),
    {"good": "#1d4436", "note": "#213d55", "warning": "#54421a", "bad": "#5c2d1f"},
    {"good": "#4fd6a5", "note": "#56b4e9", "warning": "#f0b84a", "bad": "#ff8a7a"},
)


def theme_of(widget: QWidget) -> Theme:
    return _DARK if widget.palette().base().color().lightness() < 128 else _LIGHT


def apply_theme(name: str) -> None:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = _DARK if name == "dark" or (name == "system" and system_is_dark) else _LIGHT
    palette, role = QPalette(QColor(theme.button), QColor(theme.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.ToolTipBase), theme.base),
        ((role.AlternateBase,), theme.window),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), theme.text),
        ((role.PlaceholderText,), theme.muted),
        ((role.Highlight, role.Accent), theme.accent),
        ((role.HighlightedText,), "#ffffff"),
        ((role.Link,), theme.curves[0]),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(
            QPalette.ColorGroup.Disabled,
            each,
            QColor(theme.muted).lighter(135 if theme is _LIGHT else 88),
        )
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("fusion")
    QApplication.setPalette(palette)
