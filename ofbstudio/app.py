"""Starting the window, and saying what to do when it cannot start."""

import ctypes
import gc
import os
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from ofbstudio.assets import folder
from ofbstudio.core.base.errors import InputError
from ofbstudio.version import VERSION

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from ofbstudio.views.main_window import MainWindow

_SCREEN_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_WITHOUT_SCREEN = "`ofbstudio design` and the other commands need no screen."


def run(source: str | None) -> int:
    if sys.platform == "linux" and not any(os.environ.get(name) for name in _SCREEN_VARIABLES):
        raise InputError(
            "There is no display to open the window on: start it from a desktop, or connect with "
            f"`ssh -X`. {_WITHOUT_SCREEN}"
        )
    # A KeyboardInterrupt inside Qt's start-up would be swallowed or abort, and nothing is lost yet.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = _start_qt()
    _exit_on_signals(application)
    window = open_window(source)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        window.report_crash("".join(traceback.format_exception(kind, error, trace)))

    sys.excepthook = report
    # The GUI thread takes the interpreter lock at every call from Qt; it must not wait long.
    sys.setswitchinterval(0.0005)
    status = application.exec()
    window.shut_down(keep_unsaved=True)
    window.studio.join()
    return status


def open_window(source: str | None) -> "MainWindow":
    # The window collects garbage itself, on its own thread, and modules are never garbage.
    gc.disable()
    from PySide6.QtCore import QSettings, QStandardPaths

    from ofbstudio.model.studio import Studio
    from ofbstudio.views.main_window import MainWindow

    gc.freeze()
    settings = QSettings(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, "ofbstudio", "ofbstudio"
    )
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    window = MainWindow(Studio(settings, Path(data, "ofbstudio", "recovery")))
    window.begin(source)
    window.show()
    return window


def _exit_on_signals(application: "QApplication") -> None:
    """Python runs the handler when it next has control, which the window's timers see to."""
    from PySide6.QtCore import QTimer

    def leave(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)  # a second one does not wait for the threads
        # Queued, because exit() does nothing until the event loop has started.
        QTimer.singleShot(0, application, lambda: application.exit(128 + number))

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, leave)


def _start_qt() -> "QApplication":
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(
            _missing_libraries() or f"Qt could not be loaded ({error}). Reinstall OFB Studio."
        ) from error
    os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
    warnings: list[str] = []

    def before_abort(kind: QtMsgType, context: object, text: str) -> None:
        warnings.append(text)
        if kind == QtMsgType.QtFatalMsg:
            reason = _missing_libraries() or _dead_display()
            print(f"ofbstudio: {reason}", file=sys.stderr, flush=True)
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


def _dead_display() -> str:
    chosen = (f"{name}={os.environ[name]}" for name in _SCREEN_VARIABLES if os.environ.get(name))
    display = ", ".join(chosen)
    return f"Qt cannot open the display ({display}): check that it is running. {_WITHOUT_SCREEN}"


def _missing_libraries() -> str:
    """What to install, or nothing if every library loads. Qt itself names only the first."""
    if sys.platform != "linux":
        return ""
    lines = (folder("resources") / "qt-libraries.txt").read_text(encoding="utf-8").splitlines()
    packages = dict(line.split() for line in lines if not line.startswith("#"))
    missing = [library for library in packages if not _loads(library)]
    if not missing:
        return ""
    return (
        f"Qt cannot load the system's {', '.join(missing)}. On Debian or Ubuntu, run: "
        f"sudo apt-get install {' '.join(packages[library] for library in missing)}"
    )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
