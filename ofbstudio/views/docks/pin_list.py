"""The pins, each with its colour, its name to edit, and a way back to its settings."""

from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ofbstudio.model.frames import Pin
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import with_tip
from ofbstudio.views.widgets.option_controls import TextBox
from ofbstudio.views.widgets.panel import heading
from ofbstudio.views.widgets.theme import theme_of
from ofbstudio.views.widgets.traces import pin_stroke


class _PinRow(QWidget):
    def __init__(self, studio: Studio, number: int) -> None:
        super().__init__()
        self._studio, self._number = studio, number
        self.swatch, self.name = QLabel(), with_tip(TextBox(""), "Type another name.")
        self.name.setAccessibleName("The pin's name")
        self.name.edited.connect(self._rename)
        self.restore = with_tip(QToolButton(), "Go back to its settings.")
        self.restore.setText("Restore")
        self.restore.clicked.connect(self._restore)
        self.remove = with_tip(QToolButton(autoRaise=True), "Remove the pin.")
        self.remove.setText("×")
        self.remove.clicked.connect(partial(studio.pins.remove, number))
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 0, 0, 0)
        row.setSpacing(4)
        for part in (self.swatch, self.name, self.restore, self.remove):
            row.addWidget(part)

    @property
    def pin(self) -> Pin | None:
        return next((pin for pin in self._studio.pins.all if pin.number == self._number), None)

    def show_pin(self) -> None:
        self.setVisible(self.pin is not None)
        if (pin := self.pin) is not None:
            swatch = QPixmap(self.fontMetrics().height(), 4)
            swatch.fill(theme_of(self).curve(pin_stroke(pin.number).colour))
            self.swatch.setPixmap(swatch)
            self.name.show_text(pin.name)

    def _rename(self, name: str | None) -> None:
        self._studio.pins.rename(self._number, name or "")
        self.show_pin()

    def _restore(self) -> None:
        if (pin := self.pin) is not None:
            self._studio.adopt(pin.design.request, f"return to {pin.name}")


class PinList(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self.rows: list[_PinRow] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(3)
        self._column.addWidget(heading(" Pins"))
        studio.run.options_changed.connect(self._show_pins)
        self._show_pins()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_pins()

    def _show_pins(self) -> None:
        pins = self._studio.pins.all
        while len(self.rows) <= max((pin.number for pin in pins), default=-1):
            self.rows.append(_PinRow(self._studio, len(self.rows)))
            self._column.addWidget(self.rows[-1])
        for row in self.rows:
            row.show_pin()
        self.setVisible(bool(pins))
