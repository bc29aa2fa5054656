import gc
import sys

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings, Qt, QThread
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from ofbstudio.model.studio import Studio
from ofbstudio.views.main_window import MainWindow
from tests.views.user import User


@pytest.fixture
def launch(qtbot, tmp_path, monkeypatch):
    """Starts windows that share one folder of settings. A crash or a leftover thread fails."""
    monkeypatch.chdir(tmp_path)
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    if sys.platform == "win32":  # the offscreen platform does not know the system's font
        QApplication.setFont(QFont("Segoe UI", 9))
    users = []

    def start(source="mclt-frequency", size=(1366, 738), draw_every=False, waits=True):
        settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
        window = MainWindow(Studio(settings, tmp_path / "recovery"))
        window.resize(*size)
        if not settings.contains("layout"):
            window.workspace.reset_layout()
        users.append(User(window))
        window.menus.actions["draw_every"].setChecked(draw_every)
        window.begin(source)
        window.show()
        if waits:
            users[-1].settle()
        return users[-1]

    yield start
    for user in users:
        user.window.shut_down()
        user.studio.join()
        assert not [thread for thread in user.window.findChildren(QThread) if thread.isRunning()]
        user.window.close()
        user.window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    assert [crash for user in users for crash in user.crashes] == []


@pytest.fixture
def user(launch):
    return launch()
