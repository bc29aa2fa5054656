"""Nothing typed is lost: boxes, their units, text that cannot be used, and shortcuts."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ofbstudio.core.studies.jobs import JOBS
from ofbstudio.views.dialogs.export_dialog import ExportDialog
from tests.views.user import LEFT


@pytest.fixture
def user(launch):
    """The opening job's form, with no run to wait for."""
    user = launch()
    user.studio.show(JOBS["channelizer"].request)
    user.settle()
    return user


def shown(user, name):
    return user.control(name).text(), user.control(f"{name}_note").text()


def test_a_box_holds_only_its_value_and_a_bare_number_is_in_the_unit_shown(user):
    assert shown(user, "passband") == ("auto", "625 kHz")
    box = user.control("passband")
    user.focus(box)
    QTest.mouseClick(box.lineEdit(), LEFT, pos=QPoint(14, box.height() // 2))
    QTest.keyClicks(box, "250kHz\r")
    assert shown(user, "passband") == ("250 kHz", "0.2 ch")
    for text, hertz in {"500": 500e3, "400000": 400e3, "0.25ch": 312.5e3, "0,4": 500e3}.items():
        user.type(box, text)
        assert user.request.passband * 20e6 == pytest.approx(hertz)
    assert shown(user, "passband") == ("0.4 ch", "500 kHz")
    for text, hertz in {"100M": 100e6, "61.44": 61.44e6, "48000": 48e3, "32": 32e3}.items():
        user.type("sample_rate", text)
        assert user.request.sample_rate == hertz


def test_text_that_cannot_be_used_stays_with_the_reason_until_it_can(user):
    user.type("sample_rate", "none")
    user.type("edge", "3 kHz")
    user.type("rejection", "70")
    assert shown(user, "edge") == ("3 kHz", "not used") and user.request.edge is None
    assert "needs a sample rate" in user.control("edge_note").toolTip()
    user.type("sample_rate", "48k")
    assert shown(user, "edge") == ("3 kHz", "1 ch") and user.request.edge == 1 / 16
    user.type("passband", "9000")
    user.type("passband", "99")
    assert shown(user, "passband") == ("99", "not used")
    user.type("rejection", "70 (60 dB)")
    assert "'70 (60 dB)'" in user.panel("design").problem.text
    assert shown(user, "rejection") == ("70 (60 dB)", "not used")


def test_every_shortcut_outranks_a_number_box(launch):
    user = launch()
    box = user.control("length")
    user.focus(box)
    for name, action in user.window.menus.actions.items():
        for keys in action.shortcuts():
            pressed = keys[0]
            event = QKeyEvent(
                QKeyEvent.Type.ShortcutOverride, pressed.key(), pressed.keyboardModifiers()
            )
            event.ignore()
            QApplication.sendEvent(box, event)
            assert event.isAccepted() == (name == "paste"), keys.toString()
    user.type(box, "32", enter=False)
    QTest.keyClick(box, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    user.dialog(ExportDialog).close()
    assert user.run.usable.length == 32
