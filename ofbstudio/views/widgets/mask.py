"""A specification drawn over a plot: shaded where a curve may not go, with limits to drag."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ofbstudio.core.studies.responses import Curves, Span
from ofbstudio.views.widgets.canvas import Canvas, Overlay
from ofbstudio.views.widgets.controls import Pace

EVERYWHERE = (-math.inf, math.inf)
_REACH_PIXELS = 6
_SHADE_ALPHA = 26
_HANDLE = (16, 5)


@dataclass(frozen=True)
class Limit:
    """A level or an edge, ``at`` one coordinate and reaching ``along`` the other.

    One that reaches nowhere is a handle alone.
    Dragged to a coordinate, it sets its ``option`` to ``setting(coordinate)``.
    """

    is_level: bool
    at: float
    along: Span
    label: str = ""
    option: str = ""
    setting: Callable[[float], float] = float
    is_firm: bool = True  # a limit that is asked for, not just a boundary that is measured from


@dataclass(frozen=True)
class Outline:
    limits: tuple[Limit, ...] = ()
    shades: tuple[tuple[Span, Span], ...] = ()
    ceilings: tuple[Curves, ...] = ()  # limits that are not level, shaded above


class Mask(QObject, Overlay):
    """``outline`` is given the value under the hand, which runs ahead of the request's."""

    takes_clicks = False  # the peaks that are most worth measuring touch the mask
    grabbed = Signal()
    moved = Signal(str, float)
    released = Signal()

    def __init__(self, parent: QObject, outline: Callable[[Mapping[str, float]], Outline]) -> None:
        super().__init__(parent)
        self._outline = outline
        self._held: Limit | None = None
        self._pending: dict[str, float] = {}
        self._announced: dict[str, float] = {}
        self.pace = Pace(self, self._announce)

    @property
    def outline(self) -> Outline:
        return self._outline(self._pending)

    def line_of(self, limit: Limit, canvas: Canvas) -> QLineF | None:
        """The part of it that is in view."""
        across, along = canvas.spans[::-1] if limit.is_level else canvas.spans
        low, high = max(limit.along[0], along[0]), min(limit.along[1], along[1])
        if low > high or not across[0] <= limit.at <= across[1]:
            return None
        if limit.is_level:
            return QLineF(canvas.pixel(low, limit.at), canvas.pixel(high, limit.at))
        return QLineF(canvas.pixel(limit.at, high), canvas.pixel(limit.at, low))

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        outline, theme = self.outline, canvas.theme
        shade = QColor(theme.inks["bad"])
        shade.setAlpha(_SHADE_ALPHA)
        for (left, right), (low, high) in outline.shades:
            corners = QRectF(canvas.pixel(left, high), canvas.pixel(right, low))
            painter.fillRect(corners.intersected(canvas.area), shade)
        for ceiling in outline.ceilings:
            self._paint_ceiling(painter, canvas, ceiling, shade)
        taken = 0.0  # the labels of edges stand under one another
        last = QRectF()  # and that of a level stands over the one that it would hide
        for limit in outline.limits:
            if (line := self.line_of(limit, canvas)) is None:
                continue
            ink = theme.inks["bad"] if limit.is_firm else theme.muted
            style = Qt.PenStyle.SolidLine if limit.is_firm else Qt.PenStyle.DashLine
            painter.setPen(QPen(QColor(ink), 1, style))
            painter.drawLine(line)
            if limit.option:
                handle = QRectF(0, 0, *(_HANDLE if limit.is_level else _HANDLE[::-1]))
                handle.moveCenter(line.center())
                painter.fillRect(handle, QColor(ink))
            if limit.label and limit.is_level:
                above = QPointF(_HANDLE[0] / 2, -canvas.metrics.height() - 6)
                corner = line.center() + above
                if last.intersects(canvas.label_box([limit.label], corner)):
                    corner.setY(last.top() - last.height())
                canvas.label(painter, [limit.label], corner, ink)
                last = canvas.label_box([limit.label], corner)
            elif limit.label:
                left, width = line.x1() + 2, canvas.metrics.horizontalAdvance(limit.label) + 10
                if left + width > canvas.area.right():  # beside the passband, not over it
                    twins = (each for each in outline.limits if each.option == limit.option)
                    outer = min(canvas.pixel(each.at, 0).x() for each in twins) - width
                    left = outer if outer > canvas.area.left() else left
                canvas.label(painter, [limit.label], QPointF(left, line.y1() + taken), ink)
                taken += canvas.metrics.height() + 2

    def _paint_ceiling(
        self, painter: QPainter, canvas: Canvas, ceiling: Curves, shade: QColor
    ) -> None:
        points = list(map(canvas.pixel, ceiling.x.tolist(), ceiling.y[0].tolist()))
        corners = [QPointF(end.x(), canvas.area.top()) for end in (points[-1], points[0])]
        painter.save()
        painter.setClipRect(canvas.area)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(shade)
        painter.drawPolygon(QPolygonF(points + corners))
        painter.setPen(QPen(QColor(canvas.theme.inks["bad"]), 1))
        painter.drawPolyline(QPolygonF(points))
        painter.restore()

    def pointer_at(self, point: QPointF, canvas: Canvas) -> Qt.CursorShape | None:
        if (limit := self._limit_at(point, canvas)) is None:
            return None
        return Qt.CursorShape.SizeVerCursor if limit.is_level else Qt.CursorShape.SizeHorCursor

    def press(self, point: QPointF, canvas: Canvas) -> None:
        self._held = self._limit_at(point, canvas)
        self.grabbed.emit()

    def drag(self, point: QPointF, canvas: Canvas) -> None:
        if (limit := self._held) is not None:
            low, high = canvas.spans[limit.is_level]
            # It stays a little inside the axes, where it can be taken hold of again.
            room = 0.01 * (high - low)
            place = min(max(canvas.value(point)[limit.is_level], low + room), high - room)
            self._pending = {limit.option: limit.setting(place)}
            self.pace.soon()

    def release(self, has_moved: bool) -> None:
        self.pace.now()
        self._held, self._pending, self._announced = None, {}, {}
        self.released.emit()

    def _announce(self) -> None:
        if self._pending != self._announced:
            self._announced = self._pending
            self.moved.emit(*next(iter(self._pending.items())))

    def _limit_at(self, point: QPointF, canvas: Canvas) -> Limit | None:
        for limit in self.outline.limits:
            if limit.option and (line := self.line_of(limit, canvas)) is not None:
                reach = _REACH_PIXELS if line.length() else _HANDLE[0] / 2
                box = QRectF(line.p1(), line.p2()).adjusted(-reach, -reach, reach, reach)
                if box.contains(point):
                    return limit
        return None
