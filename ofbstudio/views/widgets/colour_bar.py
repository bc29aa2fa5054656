"""A map of levels: the bar that explains its colours, and the value under the pointer."""

from functools import cache

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.studies.responses import Picture
from ofbstudio.views.widgets.canvas import Canvas, Overlay

_GAP, _WIDTH = 8, 12
_TICK_DB = 20


@cache
def map_colours() -> Array:
    table: Array = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=False)
    return table


class ColourBar(Overlay):
    def __init__(self) -> None:
        self.picture: Picture | None = None
        self.pointer: QPointF | None = None

    def room(self, metrics: QFontMetricsF) -> float:
        """What it needs to the right of the axes."""
        return _GAP + _WIDTH + metrics.horizontalAdvance("-100 dB") if self.picture else 0

    def cursor_text(self, canvas: Canvas) -> str:
        picture = self.picture
        if picture is None or self.pointer is None:
            return ""
        x, y = canvas.value(self.pointer)
        down, across = (y + 0.5) / picture.rows, (x - picture.left) / (picture.right - picture.left)
        if not (0 <= down < 1 and 0 <= across < 1):
            return ""
        rows, columns = picture.values.shape
        level = picture.values[int(down * rows), int(across * columns)]
        return f"channel {round(y)}:  {canvas.scales[0].spell(x)}, {level:z.1f} dB"

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        if self.picture is None:
            return
        area, depth = canvas.area, self.picture.depth_db
        bar = QRectF(area.right() + _GAP, area.top(), _WIDTH, area.height())
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for index in range(0, 256, 17):
            gradient.setColorAt(index / 255, QColor(*map(int, map_colours()[index])))
        painter.fillRect(bar, gradient)
        painter.setPen(QColor(canvas.theme.text))
        for level in range(0, depth + 1, _TICK_DB if depth % _TICK_DB == 0 else 30):
            y = bar.top() + bar.height() * level / depth + canvas.metrics.ascent() / 2.5
            painter.drawText(QPointF(bar.right() + 4, y), f"{-level} dB")
        if self.pointer is not None and (text := self.cursor_text(canvas)):
            canvas.tag(painter, text, self.pointer, 10)
