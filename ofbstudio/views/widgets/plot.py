"""A plot's drawing: its axes, curves or map, legend and overlays, in the theme's colours."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QEvent, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QFontMetricsF, QPainter
from PySide6.QtWidgets import QGraphicsScene, QGraphicsView, QLabel, QPushButton

from ofbstudio.core.studies.responses import Picture, Span
from ofbstudio.views.widgets.canvas import Canvas, Overlay, Scale
from ofbstudio.views.widgets.colour_bar import ColourBar, map_colours
from ofbstudio.views.widgets.legend import Entry, Legend, entries_for
from ofbstudio.views.widgets.probe import Probe
from ofbstudio.views.widgets.theme import theme_of
from ofbstudio.views.widgets.traces import Curve, Trace

_NOTICE_MILLISECONDS = 200
_SIDES = ("bottom", "left")


class _Axis(pg.AxisItem):  # type: ignore[misc]
    line_height = 15.0

    def updateAutoSIPrefix(self) -> None:
        """pyqtgraph would rescale the ticks here, even with prefixes turned off."""
        self.picture = None
        self.update()

    def tickSpacing(self, low: float, high: float, pixels: float) -> list[tuple[float, float]]:
        """One level of round steps, as close as their labels allow."""
        room = (3.7 if self.orientation == "bottom" else 1.6) * self.line_height
        least = abs(high - low) * room / max(pixels, 1)
        if not 0 < least < math.inf:
            return []
        decade = 10.0 ** math.floor(math.log10(least))
        return [(next(decade * k for k in (1, 2, 5, 10) if decade * k >= least), 0)]

    def boundingRect(self) -> QRectF:
        """With a grid, pyqtgraph drops the labels at the ends for want of this room."""
        room = (16, 0) if self.orientation == "bottom" else (0, 8)
        bounds: QRectF = super().boundingRect()
        return bounds.adjusted(-room[0], -room[1], room[0], room[1])


class Plot(pg.PlotWidget):  # type: ignore[misc]
    zoomed = Signal(object)  # the new x span, or None when the view is reset

    def __init__(self, name: str) -> None:
        axes = {side: _Axis(side) for side in _SIDES}
        super().__init__(enableMenu=False, background=None, axisItems=axes)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(160, 90)
        self.setAcceptDrops(False)  # a dropped file is for the window
        # Partial updates leave fragments of old curves behind when the plot is resized.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.hideButtons()
        self.box = self.getViewBox()
        self.box.disableAutoRange()
        self.box.sigRangeChangedManually.connect(self._hold_view)
        self.box.sigRangeChanged.connect(self._label_axes)
        self.layers: dict[str, list[Curve]] = {}
        self.is_steady = False  # the axes must not move under a hand that drags
        self.legend, self.probe, self.colour_bar = Legend(self._show_layers), Probe(), ColourBar()
        self.overlays: list[Overlay] = [self.legend, self.probe, self.colour_bar]
        self._traces: dict[str, Trace] = {}
        self._scales = Scale(), Scale()
        self._titles = ["", ""]
        self._fitted: tuple[Span, Span] | None = None
        self._is_held = False
        self._image: Any = None
        self.notice = QLabel(self, margin=8, alignment=Qt.AlignmentFlag.AlignCenter)
        self.notice.setWordWrap(True)
        self.notice.setTextFormat(Qt.TextFormat.PlainText)
        self.notice.setAutoFillBackground(True)
        self.notice.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.notice.hide()
        self.remedy = QPushButton(self)
        self.remedy.hide()
        self.remedy.clicked.connect(self._take_offer)
        self._offered: Callable[[], object] | None = None
        self._notice_timer = QTimer(self, singleShot=True, interval=_NOTICE_MILLISECONDS)
        self._notice_timer.timeout.connect(self.notice.show)
        self.sigDeviceRangeChanged.connect(self._lay_out)
        self._restyle()

    def sizeHint(self) -> QSize:
        return QSize(420, 240)

    def canvas(self) -> Canvas:
        x, y = self.box.viewRange()
        area = self.box.mapRectToScene(self.box.rect())
        return Canvas(area, (tuple(x), tuple(y)), self._scales, self._theme, self._metrics)

    def set_scales(self, x: Scale, y: Scale) -> None:
        if (x, y) != self._scales:
            if (x.name, y.name) != tuple(scale.name for scale in self._scales):
                self.probe.markers = []
            self._scales = x, y
            self._label_axes()
            self.viewport().update()

    def draw(self, traces: Sequence[Trace], remark: str = "") -> None:
        """Show these in place of all that was drawn. Later ones lie on top of their like."""
        before, self._traces = self._traces, {trace.layer: trace for trace in traces}
        for order, trace in enumerate(traces):
            old, items = before.get(trace.layer), self.layers.setdefault(trace.layer, [])
            if old and old.curves is trace.curves and old.look == trace.look:
                continue
            while len(items) < len(trace.curves.y):
                items.append(Curve(self.box))
            for row, (item, y) in enumerate(zip(items, trace.curves.y, strict=False)):
                item.line = trace.stroke.pen(self._theme, row)
                item.stems, item.dots = trace.stems, trace.dots
                item.setZValue(trace.stroke.width + order / 100)
                item.set_points(trace.curves.x, y)
        self._show_layers()
        self._set_picture(None)
        self._set_legend([*entries_for(traces), *([Entry(remark)] if remark else [])])

    def draw_picture(self, picture: Picture) -> None:
        if picture is self.colour_bar.picture:
            return
        self.draw(())
        if self._image is None:
            self._image = pg.ImageItem(axisOrder="row-major")
            self._image.setLookupTable(map_colours())
            self.box.addItem(self._image, ignoreBounds=True)
        self._image.setImage(picture.values, levels=(-picture.depth_db, 0))
        self._image.setRect(QRectF(picture.left, -0.5, picture.right - picture.left, picture.rows))
        self._set_picture(picture)
        self.fit((picture.left, picture.right), (-0.5, picture.rows - 0.5), margin=0)

    def fit(self, x: Span, y: Span, margin: float = 0.04) -> None:
        """Show these spans, unless the user has zoomed."""
        room = (y[1] - y[0]) * margin if y[1] > y[0] else abs(y[0]) * 0.1 or 1
        spans = (x[0], x[1] if x[1] > x[0] else x[0] + 1), (y[0] - room, y[1] + room)
        if spans != self._fitted and not self.is_steady:
            self._fitted = spans
            if not self._is_held:
                self.box.setRange(xRange=spans[0], yRange=spans[1], padding=0)

    def zoom_to(self, x: Span | None, y: Span | None = None) -> None:
        """With no span, the plot fits what it shows again."""
        if x is None:
            self.reset_view()
        else:
            self.box.setRange(xRange=x, yRange=y, padding=0)
            self._hold_view()

    def reset_view(self) -> None:
        was_held, self._is_held = self._is_held, False
        if was_held and self._fitted:
            self.box.setRange(xRange=self._fitted[0], yRange=self._fitted[1], padding=0)
            self.zoomed.emit(None)

    def clear_markers(self) -> None:
        self.probe.markers = []
        self.viewport().update()

    def start_afresh(self) -> None:
        self.legend.hidden = set()
        self.clear_markers()
        self.reset_view()

    def set_notice(self, text: str) -> None:
        """A word over the plot, when what it shows is missing or out of date.

        One about work under way waits a moment, or it would flash at every edit.
        """
        if text == self.notice.text():
            return
        self.notice.setText(text)
        self._place_notice()
        if text.endswith("…") and self.notice.isHidden():
            self._notice_timer.start()
        else:
            self._notice_timer.stop()
            self.notice.setVisible(bool(text))

    def offer(self, text: str, do: Callable[[], object] | None = None) -> None:
        """A button under the notice, for what would give the plot something to show."""
        self._offered = do
        self.remedy.setText(text)
        self.remedy.setVisible(bool(text))
        self._place_notice()

    def flush(self) -> None:
        """Turn the changes into a request to paint now, not on a later turn of the event loop."""
        QCoreApplication.sendPostedEvents(self.scene(), QEvent.Type.MetaCall)

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        self.paint_overlays(painter)

    def paint_overlays(self, painter: QPainter) -> None:
        canvas = self.canvas()
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for overlay in reversed(self.overlays):
            overlay.paint(painter, canvas)

    def changeEvent(self, event: QEvent) -> None:
        is_restyled = event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange)
        if is_restyled and "_notice_timer" in vars(self):
            self._restyle()
        super().changeEvent(event)

    def _show_layers(self) -> None:
        hidden = self.legend.hidden
        # A pin's analysis side comes and goes with its synthesis side.
        shown = {
            name: trace
            for name, trace in self._traces.items()
            if name not in hidden and name.removesuffix(" analysis") not in hidden
        }
        for name, items in self.layers.items():
            rows = len(shown[name].curves.y) if name in shown else 0
            for row, item in enumerate(items):
                item.setVisible(row < rows)
        self.probe.traces = list(shown.values())
        self.viewport().update()

    def _set_picture(self, picture: Picture | None) -> None:
        if picture is not self.colour_bar.picture:
            self.colour_bar.picture = picture
            self._image.setVisible(picture is not None)
            self._lay_out()

    def _set_legend(self, entries: list[Entry]) -> None:
        if entries != self.legend.entries:
            self.legend.entries = entries
            self._lay_out()
            self.viewport().update()

    def _label_axes(self) -> None:
        for index, (scale, span) in enumerate(zip(self._scales, self.box.viewRange(), strict=True)):
            axis, (unit, factor) = self.getAxis(_SIDES[index]), scale.for_ticks(span)
            title = f"{scale.name} ({unit})" if unit else scale.name
            if title != self._titles[index]:
                self._titles[index] = title
                axis.setLabel(title)
            if factor != axis.scale:
                axis.setScale(factor)

    def _restyle(self) -> None:
        self._theme, self._metrics = theme_of(self), QFontMetricsF(self.font())
        self.setBackground(self._theme.base)
        for side in _SIDES:
            axis = self.getAxis(side)
            axis.setPen(self._theme.muted)
            axis.setTextPen(self._theme.text)
            axis.line_height = self._metrics.height()
            axis.setGrid(50)
        self.getAxis("left").setWidth(self._axis_width())
        for trace in self._traces.values():
            for row, item in enumerate(self.layers[trace.layer]):
                item.line = trace.stroke.pen(self._theme, row)
        self._lay_out()

    def _lay_out(self) -> None:
        left = self._axis_width() + 4 if self.width() > 400 else 8
        height = self.legend.arrange(left, self.width() - left - 4, self._metrics)
        right = 14 + self.colour_bar.room(self._metrics)
        self.plotItem.layout.setContentsMargins(2, height + 8, right, 2)
        self._place_notice()

    def _axis_width(self) -> int:
        return int(self._metrics.horizontalAdvance("-0.00005 ") + self._metrics.height())

    def _place_notice(self) -> None:
        wanted = self._metrics.horizontalAdvance(self.notice.text()) + 24
        width = int(min(wanted, max(self.width() - 16, 120)))
        self.notice.resize(width, self.notice.heightForWidth(width))
        self.remedy.adjustSize()
        self.notice.move(self.rect().center() - self.notice.rect().center())
        left = (self.width() - self.remedy.width()) // 2
        self.remedy.move(left, self.notice.geometry().bottom() + 4)

    def _take_offer(self) -> None:
        if self._offered is not None:
            self._offered()

    def _hold_view(self) -> None:
        self._is_held = True
        self.zoomed.emit(tuple(self.box.viewRange()[0]))
