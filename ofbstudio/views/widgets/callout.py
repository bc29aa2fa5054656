"""A refusal that points at its control. It floats over the window, and so moves nothing."""

from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from ofbstudio.views.widgets.controls import flat_button
from ofbstudio.views.widgets.notice import Notice
from ofbstudio.views.widgets.theme import theme_of

_ARROW = 8
_CHARACTERS = 46


class Callout(Notice):
    dismissed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._arrow_at: int | None = None
        self.close_button = flat_button("×", "Hide this message")
        self.close_button.setParent(self)
        self.close_button.clicked.connect(self.dismissed)
        if layout := self.layout():
            layout.setContentsMargins(_ARROW + 8, 6, 24, 7)

    def point_at(self, field: QWidget, panel: QWidget) -> None:
        """Beside the panel if there is room, and else under the field."""
        window = panel.window()
        if self.parentWidget() is not window:
            was_shown = not self.isHidden()
            self.setParent(window)
            self.setVisible(was_shown)
        width = min(self.fontMetrics().averageCharWidth() * _CHARACTERS + 40, window.width())
        height = self.heightForWidth(width)
        middle = field.mapTo(window, field.rect().center()).y()
        left = panel.mapTo(window, QPoint(panel.width(), 0)).x() - _ARROW // 2
        is_beside = left + width <= window.width()
        top = middle - self.fontMetrics().height() if is_beside else middle + field.height() // 2
        top = max(min(top, window.height() - height), 0)
        self._arrow_at = middle - top if is_beside and _ARROW < middle - top < height else None
        self.setGeometry(min(left, window.width() - width), top, width, height)
        self.close_button.setGeometry(width - 24, 3, 21, 21)
        self.raise_()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, shape = theme_of(self), QPainterPath()
        shape.addRoundedRect(QRectF(self.rect()).adjusted(_ARROW, 0.5, -0.5, -0.5), 5, 5)
        if (y := self._arrow_at) is not None:
            corners = (_ARROW + 1, y - _ARROW), (0.5, y), (_ARROW + 1, y + _ARROW)
            arrow = QPainterPath()
            arrow.addPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
            shape = shape.united(arrow)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.inks["bad"]), 1, Qt.PenStyle.SolidLine))
            painter.setBrush(QColor(theme.tints["bad"]))
            painter.drawPath(shape)
