"""Curves, with how they are drawn and what they are called."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QGraphicsItem

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.studies.responses import Curves, Span
from ofbstudio.views.widgets.theme import GREY, Theme


@dataclass(frozen=True)
class Stroke:
    """The rows of a set of curves take the theme's colours from ``colour`` on."""

    colour: int = 0
    width: int = 2
    alpha: int = 255
    style: Qt.PenStyle = Qt.PenStyle.SolidLine

    def pen(self, theme: Theme, row: int = 0) -> QPen:
        colour = theme.curve(self.colour + (0 if self.colour == GREY else row), self.alpha)
        return QPen(colour, self.width, self.style)


SYNTHESIS = BOLD = Stroke()
ANALYSIS = SECOND = Stroke(colour=1)
START = Stroke(colour=GREY, width=1, alpha=170)
_FIRST_PIN_COLOUR = 2
_STEM_PIXELS = 8


def pin_stroke(number: int) -> Stroke:
    return Stroke(colour=_FIRST_PIN_COLOUR + number, width=1)


@dataclass(frozen=True, eq=False)
class Trace:
    """``names`` has one for each row, one for all of them, or none to stay out of the legend."""

    layer: str
    curves: Curves
    stroke: Stroke = BOLD
    names: Sequence[str] = ()
    stems: bool = False
    dots: bool = False  # in place of a line
    in_legend: bool = True

    @property
    def look(self) -> tuple[Stroke, bool, bool]:
        return self.stroke, self.stems, self.dots

    def name(self, row: int) -> str:
        return self.names[row % len(self.names)] if self.names else ""


def extent(*curves: Curves | None) -> Span:
    """The least and the greatest value that is drawn."""
    present = [each.y for each in curves if each is not None and each.y.size]
    low = min((float(np.fmin.reduce(y, axis=None)) for y in present), default=math.nan)
    high = max((float(np.fmax.reduce(y, axis=None)) for y in present), default=math.nan)
    return (low, high) if math.isfinite(low + high) else (0.0, 1.0)


class Curve(QGraphicsItem):
    """One row of a trace. pyqtgraph's own curve spends most of a frame on finding its bounds."""

    def __init__(self, box: pg.ViewBox) -> None:
        super().__init__(box.childGroup)
        self._box = box
        self.line, self.stems, self.dots = QPen(), False, False
        self.points: tuple[Array, Array] = np.zeros(0), np.zeros(0)
        self._path: QPainterPath | None = None

    @property
    def path(self) -> QPainterPath:
        if self._path is None:
            self._path = pg.arrayToQPath(*self.points, connect="finite")
        return self._path

    def set_points(self, x: Array, y: Array) -> None:
        self.points, self._path = (x, y), None

    def shows_stems(self, transform: QTransform) -> bool:
        """Only where each tap has room to be told from the next."""
        return self.stems and transform.m11() >= _STEM_PIXELS

    def boundingRect(self) -> QRectF:
        bounds: QRectF = self._box.viewRect()
        return bounds

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        transform = painter.transform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.dots or self.shows_stems(transform):
            painter.resetTransform()
            self.draw_in_pixels(painter, transform)
            return
        # Qt draws hairlines many times faster than a wide line, so a wide one is several of them.
        hairline, path = QPen(self.line.color(), 0, self.line.style()), self.path
        painter.setPen(hairline)
        ratio = painter.device().devicePixelRatioF()
        for across, down in _offsets(self.line.widthF() * ratio):
            painter.setTransform(transform * QTransform.fromTranslate(across / ratio, down / ratio))
            painter.drawPath(path)

    def draw_in_pixels(self, painter: QPainter, transform: QTransform) -> None:
        """With a pen of true width, as a saved picture needs it."""
        if not (self.dots or self.shows_stems(transform)):
            painter.setPen(self.line)
            painter.drawPath(transform.map(self.path))
            return
        points = [(x, y) for x, y in zip(*self.points, strict=True) if math.isfinite(y)]
        tips = [transform.map(QPointF(x, y)) for x, y in points]
        if self.stems:
            ground = transform.map(QPointF(0, 0)).y()
            painter.setPen(QPen(self.line.color(), 1))
            painter.drawLines([QLineF(tip, QPointF(tip.x(), ground)) for tip in tips])
        size = 8 if self.dots and len(tips) < 20 else 5
        painter.setPen(
            QPen(self.line.color(), size, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
        )
        painter.drawPoints(QPolygonF(tips))


def _offsets(width: float) -> list[tuple[float, float]]:
    """Where hairlines go, in the screen's own pixels, to look about this wide in any direction."""
    if width <= 1:
        return [(0, 0)]
    radius, count = 0.4 * (width - 0.8), 3 if width <= 2 else 5
    turns = (2 * math.pi * (k + 0.25) / count for k in range(count))
    return [(radius * math.cos(turn), radius * math.sin(turn)) for turn in turns]
