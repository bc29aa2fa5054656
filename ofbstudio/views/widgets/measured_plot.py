"""The plot that every panel uses: a `Plot` that answers the mouse, and can be measured with it."""

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QMenu

from ofbstudio.views.widgets.axis_limits import AxisLimits
from ofbstudio.views.widgets.canvas import Overlay
from ofbstudio.views.widgets.plot import Plot
from ofbstudio.views.widgets.probe import Spot


class MeasuredPlot(Plot):
    """A click sets a marker; in a plot made without them, it is passed on as ``clicked``."""

    save_requested = Signal(object)
    clicked = Signal(float)
    let_go = Signal()

    def __init__(self, name: str, markers: bool = True) -> None:
        super().__init__(name)
        self._takes_markers = markers
        self._pressed_at: QPointF | None = None
        self._has_moved = False
        self._holder: Overlay | None = None
        self._markers_before: list[Spot] = []

    def cursor_text(self) -> str:
        canvas = self.canvas()
        return self.probe.cursor_text(canvas) or self.colour_bar.cursor_text(canvas)

    def edit_axes(self) -> None:
        dialog = AxisLimits(self, self.canvas())
        dialog.chosen.connect(self.zoom_to)
        dialog.open()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._holder is not None:
            return
        self._pressed_at, self._has_moved = event.position(), False
        self._markers_before = list(self.probe.markers)
        if event.button() == Qt.MouseButton.LeftButton:
            self._holder = self._overlay_at(event.position())[0]
        if self._holder is None:
            super().mousePressEvent(event)
        else:
            self.is_steady = True
            self._holder.press(event.position(), self.canvas())
            self._point(None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._pressed_at is not None:
            travel = (point - self._pressed_at).manhattanLength()
            self._has_moved |= travel > QApplication.startDragDistance() / 3
        if self._holder is not None:
            if self._has_moved:
                self._holder.drag(point, self.canvas())
            self._point(None)
        elif self._pressed_at is not None:
            self._point(None)
            super().mouseMoveEvent(event)
        else:
            overlay, shape = self._overlay_at(point)
            self.viewport().setCursor(shape or Qt.CursorShape.ArrowCursor)
            is_free = overlay is None or not overlay.takes_clicks
            self._point(point if is_free and self.canvas().area.contains(point) else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._holder is not None and event.button() != Qt.MouseButton.LeftButton:
            return
        holder, is_click = self._holder, self._pressed_at is not None and not self._has_moved
        self._holder, self._pressed_at, self.is_steady = None, None, False
        if holder is not None:
            holder.release(self._has_moved)
            self.let_go.emit()
        else:
            super().mouseReleaseEvent(event)
        if is_click and (holder is None or not holder.takes_clicks):
            self._click(event)
        self.viewport().update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        canvas, point = self.canvas(), event.position()
        if self.legend.pointer_at(point, canvas) is not None:
            self.mousePressEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton and canvas.area.contains(point):
            self.probe.markers = self._markers_before  # its first half was no wish for a marker
            self.reset_view()
        elif event.button() == Qt.MouseButton.LeftButton:
            self.edit_axes()

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None)
        super().leaveEvent(event)

    def _overlay_at(self, point: QPointF) -> tuple[Overlay | None, Qt.CursorShape | None]:
        canvas = self.canvas()
        shapes = ((overlay, overlay.pointer_at(point, canvas)) for overlay in self.overlays)
        return next((each for each in shapes if each[1] is not None), (None, None))

    def _point(self, point: QPointF | None) -> None:
        self.probe.pointer = self.colour_bar.pointer = point
        self.viewport().update()

    def _click(self, event: QMouseEvent) -> None:
        canvas, point = self.canvas(), event.position()
        if event.button() == Qt.MouseButton.RightButton:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction("&Axis limits…", self.edit_axes)
            menu.addAction("&Reset view", self.reset_view)
            if self.probe.markers:
                menu.addAction("&Clear markers", self.clear_markers)
            menu.addAction("&Save as PNG or SVG…", lambda: self.save_requested.emit(self))
            menu.popup(event.globalPosition().toPoint())
        elif event.button() == Qt.MouseButton.LeftButton and canvas.area.contains(point):
            if self._takes_markers:
                self.probe.mark(point, canvas)
            else:
                self.clicked.emit(canvas.value(point)[0])
