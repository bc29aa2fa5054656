"""How curves are drawn, and the line above a plot that names them."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QGraphicsItem, QWidget

from ofbstudio.views.widgets.theme import theme_of


@dataclass(frozen=True)
class Stroke:
    """The rows of a set of curves take the theme's colours from ``colour`` on."""

    colour: int = 0
    width: float = 2
    alpha: int = 255
    style: Qt.PenStyle = Qt.PenStyle.SolidLine
    one_colour: bool = False

    def pen(self, plot: QWidget, row: int = 0) -> QPen:
        """Its width is in the screen's own pixels. Dashes stay thin, because wide ones are slow."""
        colour = theme_of(plot).curve(self.colour + (0 if self.one_colour else row), self.alpha)
        scale = plot.devicePixelRatioF() if self.style == Qt.PenStyle.SolidLine else 1
        pen: QPen = pg.mkPen(colour, width=self.width * scale, style=self.style)
        return pen


BOLD = Stroke()
FAINT = Stroke(width=1, alpha=130)

# An entry with no stroke is a remark.
Entries = Sequence[tuple[str, Stroke | None]]


class Legend(QGraphicsItem):
    """pyqtgraph's own lies over the curves, and is laid out and painted on every frame."""

    def __init__(self, plot: QWidget) -> None:
        super().__init__()
        self._plot = plot
        self.entries: Entries = ()
        self._places: list[QPointF] = []
        self._bounds = QRectF()

    def arrange(self, width: float) -> float:
        """Wrap the entries to this width, and return their height."""
        metrics, x, y = QFontMetricsF(self._plot.font()), 0.0, 0.0
        line = metrics.height()
        self._places = []
        for text, stroke in self.entries:
            needed = metrics.horizontalAdvance(text) + (1.5 * line if stroke else 0)
            if x and x + needed > width:
                x, y = 0.0, y + line
            self._places.append(QPointF(x, y))
            x += needed + line
        self.prepareGeometryChange()
        self._bounds = QRectF(-2, 0, width + 4, y + line if self.entries else 0)
        self.update()
        return self._bounds.height()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, option: object, widget: QWidget | None = None) -> None:
        theme, metrics = theme_of(self._plot), QFontMetricsF(self._plot.font())
        line = metrics.height()
        painter.setFont(self._plot.font())
        for (text, stroke), place in zip(self.entries, self._places, strict=True):
            if stroke:
                painter.setPen(stroke.pen(self._plot))
                painter.drawLine(QLineF(0, line / 2, 1.2 * line, line / 2).translated(place))
            painter.setPen(QColor(theme.text if stroke else theme.muted))
            painter.drawText(place + QPointF(1.5 * line if stroke else 0, metrics.ascent()), text)
