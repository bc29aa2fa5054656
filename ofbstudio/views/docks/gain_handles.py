"""The points of a gain curve, drawn over a plot to be dragged. A drag on the line adds one."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ofbstudio.core.measures.gains import GainCurve
from ofbstudio.views.widgets.canvas import Canvas, Overlay

_REACH_PIXELS, _RADIUS = 7, 4


class GainHandles(Overlay):
    """With no ``curve`` there is nothing to see or to take hold of."""

    takes_clicks = False

    def __init__(self, moved: Callable[[GainCurve], None]) -> None:
        self.curve: GainCurve | None = None
        self.is_held = False
        self._moved = moved
        self._before: tuple[tuple[float, float], ...] = ()
        self._after: tuple[tuple[float, float], ...] = ()

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        painter.setPen(QPen(QColor(canvas.theme.text), 1.5))
        painter.setBrush(QColor(canvas.theme.base))
        for point in self.curve.points if self.curve else ():
            if canvas.area.contains(place := canvas.pixel(*point)):
                painter.drawEllipse(place, _RADIUS, _RADIUS)

    def pointer_at(self, point: QPointF, canvas: Canvas) -> Qt.CursorShape | None:
        if self.curve is None or not canvas.area.contains(point):
            return None
        if self._index_at(point, canvas) is not None:
            return Qt.CursorShape.SizeAllCursor
        x = max(canvas.value(point)[0], 0)
        line = canvas.pixel(x, float(self.curve.levels_at(np.array([x]))[0]))
        return Qt.CursorShape.SizeVerCursor if abs(line.y() - point.y()) <= _REACH_PIXELS else None

    def press(self, point: QPointF, canvas: Canvas) -> None:
        assert self.curve is not None
        # A lone point would lift the whole line, so a flat one is first held at its ends.
        points = self.curve.points or ((0.0, 0.0), (0.5, 0.0))
        index, x = self._index_at(point, canvas), canvas.value(point)[0]
        split = sum(frequency <= x for frequency, _ in points) if index is None else index
        self._before, self._after = points[:split], points[split + (index is not None) :]
        self.is_held = True

    def drag(self, point: QPointF, canvas: Canvas) -> None:
        """It stays between its neighbours, and comes to round numbers."""
        (x, y), factor, (low, high) = canvas.value(point), canvas.scales[0].factor, canvas.spans[1]
        left = self._before[-1][0] if self._before else 0.0
        right = self._after[0][0] if self._after else math.inf
        frequency = min(max(min(float(f"{x * factor:.3g}") / factor, 0.5), left), right)
        level = float(round(min(max(y, low, -100), high, 100)))
        self.curve = GainCurve((*self._before, (frequency, level), *self._after))
        self._moved(self.curve)

    def release(self, has_moved: bool) -> None:
        self.is_held = False

    def _index_at(self, point: QPointF, canvas: Canvas) -> int | None:
        points = self.curve.points if self.curve else ()
        gaps = [(canvas.pixel(*each) - point).manhattanLength() for each in points]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= 1.5 * _REACH_PIXELS else None
