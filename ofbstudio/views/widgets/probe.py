"""The cursor that follows the nearest curve, and the markers that stay on theirs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ofbstudio.views.widgets.canvas import Canvas, Overlay
from ofbstudio.views.widgets.traces import Trace

MAX_MARKERS = 4
_REACH_PIXELS = 7


@dataclass(frozen=True)
class Spot:
    """A place along one curve. Its height is the curve's, whatever iterate is on show."""

    layer: str
    row: int
    x: float


class Probe(Overlay):
    def __init__(self) -> None:
        self.traces: Sequence[Trace] = ()
        self.pointer: QPointF | None = None
        self.markers: list[Spot] = []
        self._held = 0

    def nearest(self, point: QPointF, canvas: Canvas, only: Spot | None = None) -> Spot | None:
        """Of the points within reach of the pointer's x, the nearest; so it finds a peak's top."""
        x, y = canvas.value(point)
        (left, right), (low, high) = canvas.spans
        per_x, per_y = canvas.area.width() / (right - left), canvas.area.height() / (high - low)
        best, least = None, math.inf
        for trace in self.traces:
            grid = trace.curves.x
            if not trace.names or (only and trace.layer != only.layer) or not len(grid):
                continue
            across = np.abs(grid - x) * per_x
            near = np.flatnonzero(across <= max(across.min(), _REACH_PIXELS / 2))
            distances = np.hypot(across[near], (trace.curves.y[:, near] - y) * per_y)
            distances = np.nan_to_num(distances, nan=math.inf)
            if only:
                distances[np.arange(len(distances)) != only.row] = math.inf
            row, column = np.unravel_index(distances.argmin(), distances.shape)
            # Of two curves that coincide, the bolder is meant.
            distance = distances[row, column] - trace.stroke.width
            if distance <= least and math.isfinite(distance):
                best, least = Spot(trace.layer, int(row), float(grid[near[column]])), distance
        return best

    def mark(self, point: QPointF, canvas: Canvas) -> None:
        if spot := self.nearest(point, canvas):
            self.markers = [*self.markers[: MAX_MARKERS - 1], spot]

    def cursor_text(self, canvas: Canvas) -> str:
        spot = None if self.pointer is None else self.nearest(self.pointer, canvas)
        return "" if spot is None else self._describe(spot, canvas)

    def marker_lines(self, canvas: Canvas) -> list[str]:
        """Each marker, and then how far each lies from the first."""
        across, up = canvas.scales
        placed = [
            (number, spot, y)
            for number, spot in enumerate(self.markers, 1)
            if math.isfinite(y := self._height(spot))
        ]
        lines = [f"{number}  {self._describe(spot, canvas)}" for number, spot, _ in placed]
        for number, spot, y in placed[1:]:
            first, origin, level = placed[0]
            gaps = f"{across.spell(spot.x - origin.x)}, {up.spell(y - level)}"
            lines.append(f"{number} − {first}:  {gaps}")
        return lines

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        area, theme = canvas.area, canvas.theme
        for number, spot in enumerate(self.markers, 1):
            if (place := self._place(spot, canvas)) is not None:
                self._dot(painter, canvas, spot, place)
                canvas.tag(painter, str(number), place, -7)
        if lines := self.marker_lines(canvas):
            under_mask_label = QPointF(0, canvas.metrics.height() + 3)
            canvas.label(painter, lines, area.topRight() + under_mask_label, theme.text)
        found = None if self.pointer is None else self.nearest(self.pointer, canvas)
        if found is not None and (place := self._place(found, canvas)) is not None:
            painter.setPen(QPen(QColor(theme.muted), 0, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(place.x(), area.top(), place.x(), area.bottom()))
            painter.drawLine(QLineF(area.left(), place.y(), area.right(), place.y()))
            self._dot(painter, canvas, found, place)
            canvas.tag(painter, self._describe(found, canvas), place, 10)

    def pointer_at(self, point: QPointF, canvas: Canvas) -> Qt.CursorShape | None:
        return None if self._marker_at(point, canvas) is None else Qt.CursorShape.OpenHandCursor

    def press(self, point: QPointF, canvas: Canvas) -> None:
        self._held = self._marker_at(point, canvas) or 0

    def drag(self, point: QPointF, canvas: Canvas) -> None:
        for spot in self.markers[self._held : self._held + 1]:
            self.markers[self._held] = self.nearest(point, canvas, spot) or spot

    def release(self, has_moved: bool) -> None:
        if not has_moved:
            del self.markers[self._held : self._held + 1]

    def _trace(self, spot: Spot) -> Trace | None:
        matches = (t for t in self.traces if t.layer == spot.layer and spot.row < len(t.curves.y))
        return next(matches, None)

    def _height(self, spot: Spot) -> float:
        trace = self._trace(spot)
        if trace is None:
            return math.nan
        return float(np.interp(spot.x, trace.curves.x, trace.curves.y[spot.row], np.nan, np.nan))

    def _place(self, spot: Spot, canvas: Canvas) -> QPointF | None:
        height = self._height(spot)
        place = canvas.pixel(spot.x, height) if math.isfinite(height) else None
        return place if place is not None and canvas.area.contains(place) else None

    def _describe(self, spot: Spot, canvas: Canvas) -> str:
        trace, (across, up) = self._trace(spot), canvas.scales
        name = trace.name(spot.row) if trace else ""
        return f"{name}:  {across.spell(spot.x)}, {up.spell(self._height(spot))}"

    def _dot(self, painter: QPainter, canvas: Canvas, spot: Spot, place: QPointF) -> None:
        if trace := self._trace(spot):
            painter.setPen(QPen(QColor(canvas.theme.text), 1))
            painter.setBrush(trace.stroke.pen(canvas.theme, spot.row).color())
            painter.drawEllipse(place, 4, 4)
            painter.setBrush(Qt.BrushStyle.NoBrush)

    def _marker_at(self, point: QPointF, canvas: Canvas) -> int | None:
        for index, spot in enumerate(self.markers):
            place = self._place(spot, canvas)
            if place is not None and QLineF(place, point).length() <= _REACH_PIXELS:
                return index
        return None
