"""The axes of a plot, and the things that are drawn over its curves and worked with the mouse."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from ofbstudio.core.base.units import RATE, SAMPLES, parse_quantity, with_prefix
from ofbstudio.core.studies.responses import Span
from ofbstudio.views.widgets.theme import Theme

_PREFIXED = ("Hz", "s")
_CYCLES = "cycles/sample"


@dataclass(frozen=True)
class Scale:
    """What an axis measures. ``factor`` turns what is plotted into the ``unit``."""

    name: str = ""
    unit: str = ""
    factor: float = 1

    def for_ticks(self, span: Span) -> tuple[str, float]:
        """The unit that suits this span, and the factor to it. Millicycles help no one."""
        largest = max(map(abs, span)) * self.factor
        if self.unit not in _PREFIXED or not 0 < largest < math.inf:
            return self.unit, self.factor
        step = 1000.0 ** min(max(math.floor(math.log10(largest / 1.5) / 3), -3), 4)
        return with_prefix(step, self.unit).partition(" ")[2], self.factor / step

    def spell(self, value: float) -> str:
        if self.unit in _PREFIXED and math.isfinite(value):
            return with_prefix(value * self.factor, self.unit, 5)
        digits = "z.2f" if self.unit == "dB" and abs(value) >= 1 else "z.5g"
        if self.unit == "dB" and abs(value) < 1:
            digits = "z.4f"
        unit = "" if self.unit == _CYCLES else self.unit  # too long to repeat beside the axis
        return f"{value * self.factor:{digits}} {unit}".rstrip()

    def parse(self, text: str, span: Span) -> float:
        """A bare number is in the unit of the ticks. Raises ValueError for what is no value."""
        unit, factor = self.for_ticks(span)
        text = text.replace("−", "-").replace(",", ".").strip()
        try:
            return float(text.removesuffix(unit)) / factor
        except ValueError:
            if self.unit == "Hz":
                return parse_quantity(text, RATE) / self.factor
            if self.unit == "s":
                return parse_quantity(text, SAMPLES, 1 / self.factor)
            raise


def frequency_scale(sample_rate: float | None, name: str = "Frequency") -> Scale:
    return Scale(name, "Hz", sample_rate) if sample_rate else Scale(name, _CYCLES)


def time_scale(sample_rate: float | None, name: str = "Time") -> Scale:
    return Scale(name, "s", 1 / sample_rate) if sample_rate else Scale(name, "samples")


@dataclass(frozen=True)
class Canvas:
    """A plot as it is now: ``area`` is inside the axes, in the widget's pixels."""

    area: QRectF
    spans: tuple[Span, Span]
    scales: tuple[Scale, Scale]
    theme: Theme
    metrics: QFontMetricsF

    def pixel(self, x: float, y: float) -> QPointF:
        """What lies far outside comes to just outside, where Qt draws it without overflow."""
        (left, right), (low, high) = self.spans
        across = min(max((x - left) / (right - left), -1), 2)
        down = min(max((high - y) / (high - low), -1), 2)
        area = self.area
        return QPointF(area.left() + across * area.width(), area.top() + down * area.height())

    def value(self, point: QPointF) -> tuple[float, float]:
        (left, right), (low, high) = self.spans
        across = (point.x() - self.area.left()) / max(self.area.width(), 1)
        down = (point.y() - self.area.top()) / max(self.area.height(), 1)
        return left + across * (right - left), high - down * (high - low)

    def label_box(self, lines: list[str], corner: QPointF) -> QRectF:
        """Moved as little as it takes to keep it inside."""
        width = max(map(self.metrics.horizontalAdvance, lines)) + 8
        box = QRectF(0, 0, width, self.metrics.height() * len(lines) + 2)
        box.moveLeft(max(min(corner.x(), self.area.right() - width), self.area.left() + 1))
        box.moveTop(max(min(corner.y(), self.area.bottom() - box.height()), self.area.top()))
        return box

    def label(self, painter: QPainter, lines: list[str], corner: QPointF, colour: str) -> None:
        """Text on a patch of background."""
        box, height = self.label_box(lines, corner), self.metrics.height()
        backing = QColor(self.theme.base)
        backing.setAlpha(225)
        painter.fillRect(box, backing)
        painter.setPen(QColor(colour))
        for row, line in enumerate(lines):
            painter.drawText(box.topLeft() + QPointF(4, row * height + self.metrics.ascent()), line)

    def tag(self, painter: QPainter, text: str, point: QPointF, shift: float) -> None:
        """A label above a point, or under it where there is no room."""
        rise = self.metrics.height() + 8
        offset = QPointF(shift, -rise if point.y() - rise >= self.area.top() else 7)
        self.label(painter, [text], point + offset, self.theme.text)


class Overlay:
    """The plot offers each of these the pointer in turn. The first that wants it gets the drag."""

    takes_clicks = True

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        raise NotImplementedError

    def pointer_at(self, point: QPointF, canvas: Canvas) -> Qt.CursorShape | None:
        """The pointer's shape, if a press here would take hold of something."""
        return None

    def press(self, point: QPointF, canvas: Canvas) -> None:
        pass

    def drag(self, point: QPointF, canvas: Canvas) -> None:
        pass

    def release(self, has_moved: bool) -> None:
        pass
