"""The docks of a window as a whole: their layout, theme, tab order and painting."""

from itertools import pairwise

from PySide6.QtCore import QByteArray, QCoreApplication, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QMainWindow, QTabBar, QWidget

from ofbstudio.model.studio import Studio
from ofbstudio.views.docks.layout import Dock, arrange, build_docks, fold
from ofbstudio.views.widgets.controls import NumberBox
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.option_controls import TextBox
from ofbstudio.views.widgets.theme import apply_theme

# A layout that was stored for another set of docks is ignored.
_LAYOUT_VERSION = 2
_TITLE_BAR_PIXELS = 30
_LARGEST_FIRST_SIZE = (2200, 1250)


class Workspace(QObject):
    save_requested = Signal(object)  # a plot

    def __init__(self, window: QMainWindow, studio: Studio) -> None:
        super().__init__(window)
        self._window, self._studio, self._settings = window, studio, studio.settings
        self.theme_name = str(self._settings.value("theme", "system"))
        apply_theme(self.theme_name)
        self.docks = build_docks(window, studio)
        self._is_inverting = True
        self._plots: list[tuple[Dock, MeasuredPlot]] = []
        self._tabs_due = QTimer(self, singleShot=True, interval=0)
        self._tabs_due.timeout.connect(self._order_tabs)
        for dock in self.docks.values():
            dock.built.connect(self._take_in)
        studio.run.frame_delivered.connect(self._paint_now)
        studio.request_changed.connect(self._follow_job)

    def commit_typing(self) -> None:
        """A click on the toolbar takes no focus, so a value just typed would go unnoticed."""
        if isinstance(box := self._window.focusWidget(), NumberBox | TextBox):
            box.commit()

    def visible_plots(self) -> list[MeasuredPlot]:
        return [plot for dock, plot in self._plots if dock.is_seen]

    def set_theme(self, name: str) -> None:
        self.theme_name = name
        self._settings.setValue("theme", name)
        apply_theme(name)

    def reset_zoom(self) -> None:
        for _, plot in self._plots:
            plot.reset_view()

    def clear_markers(self) -> None:
        for _, plot in self._plots:
            plot.clear_markers()

    def reset_layout(self) -> None:
        arrange(self._window, self.docks)
        fold(self.docks, not self._is_inverting)

    def restore(self) -> None:
        window = self._window
        geometry, layout = self._settings.value("geometry"), self._settings.value("layout")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            room = window.screen().availableSize()
            width, height = _LARGEST_FIRST_SIZE
            window.resize(min(room.width(), width), min(room.height() - _TITLE_BAR_PIXELS, height))
        self.reset_layout()
        if isinstance(layout, QByteArray):
            window.restoreState(layout, _LAYOUT_VERSION)

    def store(self) -> None:
        self._settings.setValue("geometry", self._window.saveGeometry())
        self._settings.setValue("layout", self._window.saveState(_LAYOUT_VERSION))

    def _follow_job(self) -> None:
        caption, job = self.docks["design"].caption, self._studio.job
        caption.setText(job.label)
        caption.setToolTip(job.summary)
        if self._is_inverting != (job.request is None):
            self._is_inverting = job.request is None
            fold(self.docks, not self._is_inverting)

    def _take_in(self, dock: Dock) -> None:
        for plot in dock.findChildren(MeasuredPlot):
            plot.save_requested.connect(self.save_requested)
            self._plots.append((dock, plot))
        dock.panel.controls_added.connect(self._tabs_due.start)
        self._tabs_due.start()
        # In a narrow window, tabs that scroll can be read; shortened ones cannot.
        for bar in self._window.findChildren(QTabBar):
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setUsesScrollButtons(True)

    def _order_tabs(self) -> None:
        """Controls are built in the order that they are first seen, not the order to tab in."""
        stops = [stop for dock in self.docks.values() for stop in dock.tab_stops()]
        for first, second in pairwise(stops):
            if first.window() is second.window():
                QWidget.setTabOrder(first, second)

    def _paint_now(self) -> None:
        """Paint before the worker is told to go on, so that no iteration goes unseen."""
        for plot in self.visible_plots():
            plot.flush()
        for window in {plot.window() for plot in self.visible_plots()}:
            QCoreApplication.sendPostedEvents(window, QEvent.Type.UpdateRequest)
