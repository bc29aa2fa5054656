"""The main window: it puts the docks, menus and status bar around one model."""

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QResizeEvent
from PySide6.QtWidgets import QMainWindow

from ofbstudio.assets import folder
from ofbstudio.core.studies.jobs import opening_request
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs import questions
from ofbstudio.views.docks.layout import keep_side_widths
from ofbstudio.views.file_actions import FileActions
from ofbstudio.views.menus import Menus
from ofbstudio.views.status_bar import StatusBar
from ofbstudio.views.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio = studio
        studio.setParent(self)
        # Qt's objects must be freed on this thread, so Python may not collect on a worker's.
        self._collector = GarbageCollector(interval=0.5)
        self._may_close = self._is_shut_down = self._is_reporting = False
        self.workspace = Workspace(self, studio)
        self.docks = self.workspace.docks
        self.setWindowIcon(QIcon(str(folder("resources") / "icon.svg")))
        self.setAcceptDrops(True)
        self.file_actions = FileActions(self, studio)
        self.menus = Menus(self, studio, self.workspace, self.file_actions)
        self.status = StatusBar(studio)
        self.setStatusBar(self.status)
        self.workspace.save_requested.connect(self.file_actions.save_plot)
        studio.document.status_changed.connect(self._show_title)
        studio.crashed.connect(self.report_crash)
        self.workspace.restore()
        self._show_title()

    def begin(self, source: str | None) -> None:
        """Run the opening job; or show it, until the user's file takes its place."""
        self.studio.show(opening_request(), start=source is None)
        if source is not None:
            self.studio.files.open(source)
        self.studio.files.look_for_orphan()

    def report_crash(self, details: str) -> None:
        """One report at a time: a fault in drawing would otherwise raise one on every frame."""
        if not self._is_reporting:
            self._is_reporting = True
            questions.report_crash(self, details).finished.connect(self._end_report)

    def shut_down(self, keep_unsaved: bool = False) -> None:
        if not self._is_shut_down:
            self._is_shut_down = True
            self.workspace.store()
            self._collector.timer.stop()
            self.studio.close(keep_unsaved)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workspace.commit_typing()
        if self._may_close or self._is_shut_down or not self.studio.document.is_modified:
            self.shut_down()
        else:
            event.ignore()
            self.file_actions.after_saving(self._close_for_good)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if 0 < event.oldSize().width() != self.width():
            keep_side_widths(self, self.docks, self.width() / event.oldSize().width())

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

    def _show_title(self) -> None:
        document = self.studio.document
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] – OFB Studio")
        self.setWindowModified(document.is_modified)
