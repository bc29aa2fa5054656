"""The line above a plot that names its curves. A click on a name hides them, or shows them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from ofbstudio.core.base.arrays import Array
from ofbstudio.views.widgets.canvas import Canvas, Overlay
from ofbstudio.views.widgets.traces import Stroke, Trace

_MOST_LINES = 2
# Names are cut to the first of these widths, in lines' heights, with which they all fit.
_NAME_WIDTHS = (math.inf, 12, 8, 5, 3)
# Curves that differ by less than this share of their range, on average, are one line to the eye.
_COINCIDENT = 1e-3


@dataclass(frozen=True)
class Entry:
    """One with no stroke is a remark."""

    text: str
    stroke: Stroke | None = None
    row: int = 0
    layers: tuple[str, ...] = ()
    is_dot: bool = False


def entries_for(traces: Sequence[Trace]) -> list[Entry]:
    """Where one curve hides another, a single entry names them both."""
    entries: list[Entry] = []
    values: list[Array | None] = []
    for trace in filter(lambda trace: trace.in_legend, traces):
        for row, name in enumerate(trace.names):
            y = trace.curves.y[row] if trace.stroke.width > 1 else None
            entry = Entry(name, trace.stroke, row, (trace.layer,), trace.dots)
            hidden = next((k for k, other in enumerate(values) if _coincide(y, other)), None)
            if hidden is None:
                entries.append(entry)
                values.append(y)
            else:
                under = entries[hidden]
                layers = (*under.layers, trace.layer)
                entries[hidden] = replace(entry, text=f"{under.text} = {name}", layers=layers)
    return entries


def _coincide(first: Array | None, second: Array | None) -> bool:
    if first is None or second is None or first.shape != second.shape:
        return False
    return bool(np.abs(first - second).mean() <= _COINCIDENT * np.ptp(first))


class Legend(Overlay):
    """pyqtgraph's own lies over the curves, and is laid out on every frame."""

    def __init__(self, toggled: Callable[[], None]) -> None:
        self.entries: Sequence[Entry] = ()
        self.hidden: set[str] = set()
        self.places: list[tuple[QRectF, str]] = []
        self._toggled = toggled

    def arrange(self, left: float, width: float, metrics: QFontMetricsF) -> float:
        """Wrap the entries to this width, and return their height."""
        line = metrics.height()
        for widest in _NAME_WIDTHS:
            self.places, x, y = [], 0.0, 0.0
            for entry in self.entries:
                key = 1.4 * line if entry.stroke else 0
                room = min(widest * line, width - key)
                text = metrics.elidedText(entry.text, Qt.TextElideMode.ElideRight, room)
                needed = metrics.horizontalAdvance(text) + key
                if x and x + needed > width:
                    x, y = 0.0, y + line
                self.places.append((QRectF(left + x, 3 + y, needed, line), text))
                x += needed + 0.8 * line
            if y < (_MOST_LINES - 0.5) * line:
                break
        return y + line if self.entries else 0

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        theme, line = canvas.theme, canvas.metrics.height()
        for entry, (place, text) in zip(self.entries, self.places, strict=True):
            is_shown = entry.stroke is not None and not self.hidden.issuperset(entry.layers)
            if entry.stroke and is_shown:
                pen = entry.stroke.pen(theme, entry.row)
                pen.setWidthF(line / 2 if entry.is_dot else pen.widthF() + 1)
                pen.setCapStyle(Qt.PenCapStyle.RoundCap)
                painter.setPen(pen)
                left, right = (0.7 * line, 0.71 * line) if entry.is_dot else (0, line)
                painter.drawLine(
                    QLineF(left, line / 2, right, line / 2).translated(place.topLeft())
                )
            painter.setPen(QColor(theme.text if is_shown else theme.muted))
            offset = QPointF(1.4 * line if entry.stroke else 0, canvas.metrics.ascent())
            painter.drawText(place.topLeft() + offset, text)

    def pointer_at(self, point: QPointF, canvas: Canvas) -> Qt.CursorShape | None:
        return Qt.CursorShape.PointingHandCursor if self._layers_at(point) else None

    def press(self, point: QPointF, canvas: Canvas) -> None:
        layers = self._layers_at(point)
        self.hidden = self.hidden - layers if layers <= self.hidden else self.hidden | layers
        self._toggled()

    def _layers_at(self, point: QPointF) -> set[str]:
        pairs = zip(self.entries, self.places, strict=True)
        return {layer for each, (box, _) in pairs if box.contains(point) for layer in each.layers}
