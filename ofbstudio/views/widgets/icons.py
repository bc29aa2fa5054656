"""The icons of Run, Pause, Step and Stop, in colours that read on both themes."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QPolygonF

_SIZE = 64
_SHAPES = {
    "run": ("#009e73", [[(14, 8), (56, 32), (14, 56)]]),
    "pause": ("#3b8fc7", [[(x, 10), (x + 14, 10), (x + 14, 54), (x, 54)] for x in (13, 37)]),
    "step": ("#3b8fc7", [[(10, 10), (42, 32), (10, 54)], [(44, 10), (54, 10), (54, 54), (44, 54)]]),
    "stop": ("#d55e00", [[(12, 12), (52, 12), (52, 52), (12, 52)]]),
}


def transport_icon(name: str) -> QIcon:
    colour, polygons = _SHAPES[name]
    pixmap = QPixmap(_SIZE, _SIZE)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        for corners in polygons:
            painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))
    return QIcon(pixmap)
