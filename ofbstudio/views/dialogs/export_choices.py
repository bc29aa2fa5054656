"""The export dialog's choices that take a single click: the target, and the kind of numbers."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import (
    QButtonGroup,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QRadioButton,
    QSizePolicy,
    QWidget,
)

from ofbstudio.formats.catalogue import FORMATS, FPGA, GROUPS
from ofbstudio.formats.content.cores import CORES
from ofbstudio.views.widgets.theme import theme_of

_NAME = Qt.ItemDataRole.UserRole


class TargetList(QListWidget):
    """The formats and cores, under what the user runs. One that does not apply says why."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Target")
        self.setSpacing(1)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows: dict[str, QListWidgetItem] = {}
        self._reasons: Mapping[str, str] = {}
        bold = self.font()
        bold.setBold(True)
        for group in GROUPS:
            heading = QListWidgetItem(group, self)
            heading.setFont(bold)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            labels = {
                name: f"{entry.label}  ({entry.suffixes[0]})"
                for name, entry in sorted(FORMATS.items(), key=lambda each: each[1].label.lower())
                if entry.group == group
            }
            if group == FPGA:
                labels |= {
                    name: f"Core: {core.label}  ({core.suffix})" for name, core in CORES.items()
                }
            for name, label in labels.items():
                self.rows[name] = QListWidgetItem(f"    {label}", self)
                self.rows[name].setData(_NAME, name)
        self.show_value(None)
        self.currentItemChanged.connect(self._announce)

    @property
    def value(self) -> str:
        return str(self.currentItem().data(_NAME))

    def show_value(self, name: object) -> None:
        self.blockSignals(True)
        self.setCurrentItem(self.rows.get(str(name), self.rows[next(iter(FORMATS))]))
        self.blockSignals(False)

    def show_reasons(self, reasons: Mapping[str, str]) -> None:
        """Dim the targets that do not apply, each with its reason as a tooltip."""
        self._reasons, theme = reasons, theme_of(self)
        for row in map(self.item, range(self.count())):
            reason = reasons.get(row.data(_NAME), "")
            row.setForeground(QBrush(QColor(theme.muted if reason else theme.text)))
            row.setToolTip(reason)
            font = row.font()
            font.setItalic(bool(reason))
            row.setFont(font)

    def sizeHint(self) -> QSize:
        width = self.sizeHintForColumn(0) + self.verticalScrollBar().sizeHint().width()
        return QSize(width + 2 * (self.frameWidth() + self.spacing()), super().sizeHint().height())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.count():
            self.show_reasons(self._reasons)

    def _announce(self) -> None:
        self.edited.emit(self.value)


class RadioRow(QWidget):
    edited = Signal(object)

    def __init__(self, choices: Mapping[Any, str]) -> None:
        super().__init__()
        self.buttons = {value: QRadioButton(label) for value, label in choices.items()}
        self._group, layout = QButtonGroup(self), QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for button in self.buttons.values():
            self._group.addButton(button)
            layout.addWidget(button)
        self.setFocusProxy(self._group.buttons()[0])
        self._group.buttons()[0].setChecked(True)
        self._group.buttonClicked.connect(self._announce)

    @property
    def value(self) -> Any:
        return next(value for value, button in self.buttons.items() if button.isChecked())

    def _announce(self) -> None:
        self.edited.emit(self.value)
