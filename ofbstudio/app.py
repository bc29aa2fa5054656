"""Starting the window, and saying what to do when it cannot start."""

import ctypes
import os
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from ofbstudio.core.errors import InputError
from ofbstudio.version import VERSION

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from ofbstudio.views.main_window import MainWindow

QT_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libx11-xcb1 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 "
    "libxcb-render-util0 libxcb-shape0 libxcb-xkb1 fonts-dejavu-core"
)
_SCREEN_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_WITHOUT_SCREEN = "`ofbstudio design` and the other commands need no screen."


def run(source: str | None) -> int:
    application = _start_qt()
    window = open_window(source)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        window.report_crash("".join(traceback.format_exception(kind, error, trace)))

    sys.excepthook = report
    # The GUI thread takes the interpreter lock at every call from Qt; it must not wait long.
    sys.setswitchinterval(0.0005)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, frame: application.exit(128 + number))
    status = application.exec()
    window.shut_down(keep_unsaved=True)
    window.studio.join()
    return status


def open_window(source: str | None) -> "MainWindow":
    from PySide6.QtCore import QSettings, QStandardPaths

    from ofbstudio.model.studio import Studio
    from ofbstudio.views.main_window import MainWindow

    settings = QSettings(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, "ofbstudio", "ofbstudio"
    )
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    window = MainWindow(Studio(settings, Path(data, "ofbstudio", "recovery")))
    window.show()
    window.begin(source)
    return window


def _start_qt() -> "QApplication":
    if sys.platform == "linux" and not any(os.environ.get(name) for name in _SCREEN_VARIABLES):
        raise InputError(
            "There is no display to open the window on: start it from a desktop, or connect with "
            f"`ssh -X`. {_WITHOUT_SCREEN}"
        )
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(_missing_library(error)) from error
    os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
    warnings: list[str] = []

    def before_abort(kind: QtMsgType, context: object, text: str) -> None:
        warnings.append(text)
        if kind == QtMsgType.QtFatalMsg:
            print(f"ofbstudio: {_why_no_platform()}", file=sys.stderr, flush=True)
            os._exit(2)

    qInstallMessageHandler(before_abort)
    application = QApplication.instance() or QApplication(["ofbstudio"])
    qInstallMessageHandler(None)
    for text in warnings:
        print(text, file=sys.stderr)
    assert isinstance(application, QApplication)
    application.setApplicationVersion(VERSION)
    application.setDesktopFileName("ofbstudio")
    return application


def _why_no_platform() -> str:
    from PySide6.QtCore import QLibraryInfo

    plugin = Path(
        QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so"
    )
    if plugin.exists():
        try:
            ctypes.CDLL(str(plugin))
        except OSError as error:
            return _missing_library(error)
    chosen = (f"{name}={os.environ[name]}" for name in _SCREEN_VARIABLES if os.environ.get(name))
    display = ", ".join(chosen)
    return f"Qt cannot open the display ({display}): check that it is running. {_WITHOUT_SCREEN}"


def _missing_library(error: Exception) -> str:
    return (
        f"Qt lacks a library ({error}). On Debian or Ubuntu, run: "
        f"sudo apt-get install {QT_PACKAGES}"
    )
