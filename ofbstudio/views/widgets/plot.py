"""The plot that every panel uses: themed, with a legend and a cursor read-out."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import (
    QCoreApplication,
    QEvent,
    QPointF,
    QRectF,
    QSize,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtWidgets import QLabel, QMenu

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.studies.responses import Curves, Picture
from ofbstudio.views.widgets.legend import BOLD, Entries, Legend, Stroke
from ofbstudio.views.widgets.theme import theme_of

Range = tuple[float, float]
_NOTICE_MILLISECONDS = 200


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def updateAutoSIPrefix(self) -> None:
        """pyqtgraph would rescale the ticks here, even with prefixes turned off."""
        self.picture = None
        self.update()

    def boundingRect(self) -> QRectF:
        """With a grid, pyqtgraph drops the labels at the ends for want of this room."""
        room = (16, 0) if self.orientation == "bottom" else (0, 8)
        bounds: QRectF = super().boundingRect()
        return bounds.adjusted(-room[0], -room[1], room[0], room[1])


class Plot(pg.PlotWidget):  # type: ignore[misc]
    save_requested = Signal(object)
    zoomed = Signal(object)  # the new x range, or None when the view is reset
    clicked = Signal(float)

    def __init__(self, name: str) -> None:
        axes = {side: _Axis(side) for side in ("left", "bottom")}
        super().__init__(enableMenu=False, background=None, axisItems=axes)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(160, 90)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.hideButtons()
        self.box = self.getViewBox()
        self.box.disableAutoRange()
        self.box.sigRangeChangedManually.connect(self._hold_view)
        self.layers: dict[str, list[Any]] = {}
        self._strokes: dict[str, Stroke] = {}
        self._labels: tuple[object, ...] = ()
        self._fitted: tuple[Range, Range] | None = None
        self._is_held = False
        self._units = ("", "")
        self._image: Any = None
        self.legend = Legend(self)
        self.scene().addItem(self.legend)
        self.readout = QLabel(self, margin=2)
        self.notice = QLabel(self, margin=8, alignment=Qt.AlignmentFlag.AlignCenter)
        for label in (self.readout, self.notice):
            label.setAutoFillBackground(True)
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            label.hide()
        self._notice_timer = QTimer(self, singleShot=True, interval=_NOTICE_MILLISECONDS)
        self._notice_timer.timeout.connect(self.notice.show)
        self.scene().sigMouseMoved.connect(self._read_out)
        self.scene().sigMouseClicked.connect(self._click)
        self.sigDeviceRangeChanged.connect(self._lay_out)
        self._restyle()

    def sizeHint(self) -> QSize:
        return QSize(420, 240)

    def label_axes(self, x: str, x_unit: str, y: str, y_unit: str = "", x_scale: float = 1) -> None:
        """Only Hz takes an SI prefix: millicycles per sample help no one."""
        if (x, x_unit, y, y_unit, x_scale) == self._labels:
            return
        self._labels, self._units = (x, x_unit, y, y_unit, x_scale), (x_unit, y_unit)
        for side, text, unit, scale in (("bottom", x, x_unit, x_scale), ("left", y, y_unit, 1)):
            axis = self.getAxis(side)
            if unit == "Hz":
                factor, prefix = pg.siScale(scale / 20)
                unit, scale = prefix + unit, scale * factor
                self._units = (unit, y_unit)
            axis.setLabel(f"{text} ({unit})" if unit else text)
            axis.setScale(scale)
        self._restyle()

    def label_frequency_axes(self, sample_rate: float | None, y: str, y_unit: str) -> None:
        self.label_axes(
            "Frequency", "Hz" if sample_rate else "cycles/sample", y, y_unit, sample_rate or 1
        )

    def draw(
        self, layer: str, curves: Curves | None, stroke: Stroke = BOLD, depth: int = 0
    ) -> None:
        """Show these curves in place of the layer's last, reusing its items."""
        items = self.layers.setdefault(layer, [])
        rows: Array | list[Array] = [] if curves is None else curves.y
        restyle = self._strokes.get(layer) != stroke or len(rows) > len(items)
        while len(items) < len(rows):
            items.append(pg.PlotCurveItem(antialias=True))
            items[-1].setZValue(depth)
            self.box.addItem(items[-1], ignoreBounds=True)
        for index, item in enumerate(items):
            item.setVisible(index < len(rows))
            if curves is not None and index < len(rows):
                item.setData(curves.x, rows[index], connect="finite", antialias=len(rows) <= 8)
        self._strokes[layer] = stroke
        if restyle:
            self._style_layer(layer)

    def draw_picture(self, picture: Picture | None) -> None:
        if picture is not None and self._image is None:
            self._image = pg.ImageItem(axisOrder="row-major")
            self._image.setLookupTable(pg.colormap.get("cividis").getLookupTable(nPts=256))
            self.box.addItem(self._image, ignoreBounds=True)
        if self._image is not None:
            self._image.setVisible(picture is not None)
        if picture is not None:
            self._image.setImage(picture.values, levels=(-picture.depth_db, 0))
            self._image.setRect(
                QRectF(picture.left, -0.5, picture.right - picture.left, picture.rows)
            )
            self.fit((picture.left, picture.right), (-0.5, picture.rows - 0.5), margin=0)
            self.set_legend(
                [
                    (
                        f"Yellow is the peak; dark blue is {picture.depth_db} dB under it",
                        None,
                    )
                ]
            )

    def clear_curves(self) -> None:
        for layer, stroke in self._strokes.items():
            self.draw(layer, None, stroke)
        self.draw_picture(None)
        self.set_legend(())

    def fit(self, x: Range, y: Range, margin: float = 0.04) -> None:
        """Show these ranges, unless the user has zoomed."""
        room = (y[1] - y[0]) * margin if y[1] > y[0] else abs(y[0]) * 0.1 or 1
        ranges = (x[0], x[1] if x[1] > x[0] else x[0] + 1), (y[0] - room, y[1] + room)
        if ranges != self._fitted:
            self._fitted = ranges
            if not self._is_held:
                self.box.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def reset_view(self) -> None:
        was_held, self._is_held = self._is_held, False
        if was_held and self._fitted:
            self.box.setRange(xRange=self._fitted[0], yRange=self._fitted[1], padding=0)
            self.zoomed.emit(None)

    def set_legend(self, entries: Entries) -> None:
        if entries != self.legend.entries:
            self.legend.entries = entries
            self._lay_out()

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

    def flush(self) -> None:
        """Turn the changes into a request to paint now, not on a later turn of the event loop."""
        QCoreApplication.sendPostedEvents(self.scene(), QEvent.Type.MetaCall)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "_notice_timer" in vars(self):
            self._restyle()
        super().changeEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.hide()
        super().leaveEvent(event)

    def _restyle(self) -> None:
        theme = theme_of(self)
        self.setBackground(theme.base)
        for side in ("left", "bottom"):
            axis = self.getAxis(side)
            axis.setPen(theme.muted)
            axis.setTextPen(theme.text)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1)
            axis.setGrid(45)
        self.getAxis("left").setWidth(self._axis_width())
        for layer in self.layers:
            self._style_layer(layer)
        self._lay_out()

    def _style_layer(self, layer: str) -> None:
        for row, item in enumerate(self.layers[layer]):
            pen = self._strokes[layer].pen(self, row)
            item.setPen(pen)
            # Qt strokes a wide path many times slower than its segments.
            item.setSegmentedLineMode("on" if pen.widthF() > 1 else "off")

    def _lay_out(self) -> None:
        left = self._axis_width() + 4
        self.legend.setPos(left, 3)
        height = self.legend.arrange(self.width() - left)
        self.plotItem.layout.setContentsMargins(2, height + 8, 12, 2)
        self._place_notice()

    def _axis_width(self) -> int:
        return int(self.fontMetrics().horizontalAdvance("-0.000050") + self.fontMetrics().height())

    def _place_notice(self) -> None:
        self.notice.adjustSize()
        self.notice.move(self.rect().center() - self.notice.rect().center())

    def _hold_view(self) -> None:
        self._is_held = True
        self.zoomed.emit(tuple(self.box.viewRange()[0]))

    def _read_out(self, position: QPointF) -> None:
        area = self.box.sceneBoundingRect()
        self.readout.setVisible(area.contains(position))
        if area.contains(position):
            point = self.box.mapSceneToView(position)
            x = point.x() * self.getAxis("bottom").scale
            self.readout.setText(
                f"{x:.5g} {self._units[0]},  {point.y():.4g} {self._units[1]}".strip()
            )
            self.readout.adjustSize()
            self.readout.move(int(area.right()) - self.readout.width(), int(area.top()))

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction("&Reset view", self.reset_view)
            menu.addAction("&Save as PNG or SVG…", lambda: self.save_requested.emit(self))
            menu.popup(self.mapToGlobal(self.mapFromScene(event.scenePos())))
        elif event.double():
            self.reset_view()
        elif self.box.sceneBoundingRect().contains(event.scenePos()):
            self.clicked.emit(self.box.mapSceneToView(event.scenePos()).x())


def extent(*curves: Curves | None) -> Range:
    """The least and the greatest value that is drawn."""
    present = [each.y for each in curves if each is not None and each.y.size]
    low = min((float(np.fmin.reduce(y, axis=None)) for y in present), default=math.nan)
    high = max((float(np.fmax.reduce(y, axis=None)) for y in present), default=math.nan)
    return (low, high) if math.isfinite(low + high) else (0.0, 1.0)
