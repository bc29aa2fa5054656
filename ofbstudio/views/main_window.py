"""The main window: it puts the docks, menus and status bar around one model."""

from itertools import pairwise

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QByteArray, QCoreApplication, QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QMessageBox, QWidget

from ofbstudio.assets import folder
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.core.studies.jobs import OPENING_EXAMPLE
from ofbstudio.model.studio import Studio
from ofbstudio.version import VERSION
from ofbstudio.views.dialogs import questions
from ofbstudio.views.dialogs.help_window import HelpWindow
from ofbstudio.views.docks.layout import Dock, arrange, build_docks
from ofbstudio.views.file_actions import FileActions
from ofbstudio.views.menus import Menus
from ofbstudio.views.status_bar import StatusBar
from ofbstudio.views.widgets.controls import NumberBox
from ofbstudio.views.widgets.plot import Plot
from ofbstudio.views.widgets.theme import apply_theme

_LAYOUT_VERSION = 1


class MainWindow(QMainWindow):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio, self._settings = studio, studio.settings
        studio.setParent(self)
        # Qt's objects must be freed on this thread, so Python may not collect on a worker's.
        self._collector = GarbageCollector(interval=0.5)
        self.theme_name = str(self._settings.value("theme", "system"))
        apply_theme(self.theme_name)
        self.setWindowIcon(QIcon(str(folder("resources") / "icon.svg")))
        self.setAcceptDrops(True)
        self._plots: list[tuple[Dock, Plot]] = []
        self._help: HelpWindow | None = None
        self._may_close = self._is_shut_down = self._is_reporting = False
        self.file_actions = FileActions(self, studio)
        self.docks = build_docks(self, studio)
        self.menus = Menus(self)
        self.status = StatusBar(studio)
        self.setStatusBar(self.status)
        for dock in self.docks.values():
            dock.built.connect(self._take_in)
        studio.document.status_changed.connect(self._show_title)
        studio.crashed.connect(self.report_crash)
        studio.run.frame_delivered.connect(self._paint_now)
        self._restore_layout()
        self._show_title()

    def begin(self, source: str | None) -> None:
        """Show the opening example, then the user's file if it opens."""
        self.studio.show(EXAMPLES[OPENING_EXAMPLE].request)
        if source is not None:
            self.studio.files.open(source)
        self.studio.files.look_for_orphan()

    def commit_typing(self) -> None:
        """A click on the toolbar takes no focus, so a number just typed would go unnoticed."""
        if isinstance(box := self.focusWidget(), NumberBox):
            box.commit()

    def visible_plots(self) -> list[Plot]:
        return [plot for dock, plot in self._plots if dock.is_seen]

    def set_theme(self, name: str) -> None:
        self.theme_name = name
        self._settings.setValue("theme", name)
        apply_theme(name)

    def reset_zoom(self) -> None:
        for _, plot in self._plots:
            plot.reset_view()

    def reset_layout(self) -> None:
        arrange(self, self.docks)

    def show_help(self, page: str) -> None:
        self._help = self._help or HelpWindow(self)
        self._help.show_page(page)

    def show_about(self) -> None:
        text = (
            f"<b>OFB Studio {VERSION}</b><p>Inverts oversampled FIR filter banks and optimizes "
            "their synthesis filters, after J. Gauthier, L. Duval and J.-C. Pesquet, "
            "<i>Optimization of Synthesis Oversampled Complex Filter Banks</i>, IEEE Transactions "
            "on Signal Processing, 2009.</p><p>MIT licence. Built with Qt and PySide6 (LGPL 3), "
            "pyqtgraph, NumPy and SciPy.</p>"
        )
        box = QMessageBox(QMessageBox.Icon.NoIcon, "About OFB Studio", text, parent=self)
        box.setIconPixmap(self.windowIcon().pixmap(64))
        questions.present(box)

    def report_crash(self, details: str) -> None:
        """One report at a time: a fault in drawing would otherwise raise one on every frame."""
        if not self._is_reporting:
            self._is_reporting = True
            questions.report_crash(self, details).finished.connect(self._end_report)

    def shut_down(self, keep_unsaved: bool = False) -> None:
        if not self._is_shut_down:
            self._is_shut_down = True
            self._settings.setValue("geometry", self.saveGeometry())
            self._settings.setValue("layout", self.saveState(_LAYOUT_VERSION))
            self._collector.timer.stop()
            self.studio.close(keep_unsaved)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.commit_typing()
        if self._may_close or self._is_shut_down or not self.studio.document.is_modified:
            self.shut_down()
        else:
            event.ignore()
            self.file_actions.after_saving(self._close_for_good)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.file_actions.receive(event.mimeData())

    def _close_for_good(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)

    def _end_report(self) -> None:
        self._is_reporting = False

    def _restore_layout(self) -> None:
        geometry, layout = self._settings.value("geometry"), self._settings.value("layout")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(min(room.width(), 1440), min(room.height() - 30, 860))
        self.reset_layout()
        if isinstance(layout, QByteArray):
            self.restoreState(layout, _LAYOUT_VERSION)

    def _take_in(self, dock: Dock) -> None:
        for plot in dock.findChildren(Plot):
            plot.save_requested.connect(self.file_actions.save_plot)
            self._plots.append((dock, plot))
        # Panels are built in the order that they are first seen, which is not the order to tab in.
        areas = [self.menus.toolbar, *self.docks.values()]
        stops = [stop for area in areas for stop in _tab_stops(area)]
        for first, second in pairwise(stops):
            QWidget.setTabOrder(first, second)

    def _paint_now(self) -> None:
        """Paint before the worker is told to go on, so that no iteration goes unseen."""
        for plot in self.visible_plots():
            plot.flush()
        for window in {plot.window() for plot in self.visible_plots()}:
            QCoreApplication.sendPostedEvents(window, QEvent.Type.UpdateRequest)

    def _show_title(self) -> None:
        document = self.studio.document
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] – OFB Studio")
        self.setWindowModified(document.is_modified)


def _tab_stops(widget: QWidget) -> list[QWidget]:
    """The controls inside a widget, in the order of its layouts."""
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
        return [widget]
    children = [
        child for child in widget.children() if isinstance(child, QWidget) and not child.isWindow()
    ]
    if isinstance(widget, Dock):
        children = [widget.widget(), widget.titleBarWidget()]
    return [stop for child in children for stop in _tab_stops(child)]
