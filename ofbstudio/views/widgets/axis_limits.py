"""The limits of a plot's axes, typed."""

import math

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLabel, QLineEdit, QWidget

from ofbstudio.core.studies.responses import Span
from ofbstudio.views.widgets.canvas import Canvas
from ofbstudio.views.widgets.notice import Notice

# Beyond these, Qt's transforms overflow, and an axis shows nothing.
_LARGEST, _FINEST = 1e15, 1e-10


class AxisLimits(QDialog):
    chosen = Signal(object, object)  # the two spans, or None for both to be automatic again

    def __init__(self, plot: QWidget, canvas: Canvas) -> None:
        super().__init__(plot)
        self.setWindowTitle(f"Axes: {plot.accessibleName()}")
        self._canvas = canvas
        self.boxes: list[list[QLineEdit]] = []
        grid = QGridLayout(self)
        for row, (scale, span) in enumerate(zip(canvas.scales, canvas.spans, strict=True)):
            unit, factor = scale.for_ticks(span)
            self.boxes.append([QLineEdit(f"{end * factor:z.5g}") for end in span])
            for box, end in zip(self.boxes[row], ("from", "to"), strict=True):
                box.setAccessibleName(f"{scale.name} {end}")
            low, high = self.boxes[row]
            cells = QLabel(f"{scale.name} from"), low, QLabel("to"), high, QLabel(unit)
            for column, cell in enumerate(cells):
                grid.addWidget(cell, row, column)
        self.notice = Notice()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        automatic = buttons.addButton("&Automatic", QDialogButtonBox.ButtonRole.ResetRole)
        automatic.clicked.connect(lambda: self._finish(None, None))
        buttons.accepted.connect(self._take)
        buttons.rejected.connect(self.reject)
        grid.addWidget(self.notice, 2, 0, 1, 5)
        grid.addWidget(buttons, 3, 0, 1, 5)
        self.finished.connect(self.deleteLater)
        self.boxes[0][0].selectAll()

    def _take(self) -> None:
        try:
            self._finish(self._span(0), self._span(1))
        except ValueError as error:
            self.notice.say(str(error), "bad")

    def _span(self, axis: int) -> Span:
        scale, ends = self._canvas.scales[axis], []
        for box in self.boxes[axis]:
            try:
                end = scale.parse(box.text(), self._canvas.spans[axis])
            except ValueError:
                end = math.nan
            if not abs(end) < _LARGEST:
                raise ValueError(f"{box.text()!r} is no limit for the axis “{scale.name}”.")
            ends.append(end)
        if ends[1] - ends[0] <= _FINEST * max(abs(ends[0]), 1e-3):
            raise ValueError(f"The axis “{scale.name}” must end above where it starts.")
        return ends[0], ends[1]

    def _finish(self, x: Span | None, y: Span | None) -> None:
        self.chosen.emit(x, y)
        self.accept()
