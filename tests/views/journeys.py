"""Ways through the window, by real clicks and keys. Each yields the name of every step.

The tests check where they lead, and `tests.screenshots` takes a picture of each step.
"""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QListView, QTreeView

from ofbstudio.views.dialogs.export_dialog import ExportDialog
from tests.views.exporting import pick, pick_numbers
from tests.views.user import LEFT


def lowpass(channels):
    """A prototype like a codec's: five taps a branch, and neighbours that cross near -3 dB."""
    time = np.arange(5 * channels) - (5 * channels - 1) / 2
    return np.sinc(time * 1.207 / channels) * np.kaiser(len(time), 7.5)


def fill_in(user, **texts):
    """One click into the form, and Tab from there."""
    first = user.control(next(iter(texts)))
    user.click(first)
    user.focus(first)
    for name, text in texts.items():
        for _ in range(20):
            if user.window.focusWidget().objectName() != name:
                QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
        assert user.window.focusWidget().objectName() == name
        user.type(user.window.focusWidget(), text)
    user.settle()


def export_as(user, target):
    user.tool("export")
    dialog = user.dialog(ExportDialog)
    pick(user, dialog, target)
    user.clicks += 1
    yield "export"
    finish_export(user)


def roms(user):
    user.new("Channelizer")
    yield "new"
    fill_in(
        user,
        sample_rate="100M",
        channels="64",
        oversampling="4/3",
        rejection="70",
        ripple="0.2",
        word_length="16",
    )
    yield "typed"
    user.optimize()
    yield "designed"
    yield from export_as(user, "ska")


def hearing_aid(user):
    user.new("Low-delay audio")
    yield "new"
    fill_in(user, sample_rate="32k", spacing="500", delay="5")
    user.optimize()
    yield "designed"
    user.click(user.panel("signal").step)
    user.settle()
    yield "gains"
    yield from export_as(user, "c-library")


def low_latency(user):
    user.new("Low-latency STFT")
    yield "new"
    fill_in(user, decimation="2", analysis_length="32", length="4")
    yield from export_as(user, "torch")


def own_window(user, path):
    user.tool("open")
    double_click_file(user, path.name)
    yield "opened"
    user.click(user.panel("design").notices.own.button)
    user.optimize()
    yield "designed"


def header(user, prototype):
    """From a lone prototype in the working folder to its inverse, as a 16-bit C header."""
    user.tool("open")
    double_click_file(user, prototype.name)
    yield "opened"
    cards = user.panel("frequency").offers.cards
    user.click(next(card for card in cards if "Best stopband" in card.text()))
    user.settle()
    yield "chosen"
    user.tool("export")
    dialog = user.dialog(ExportDialog)
    pick(user, dialog, "header")
    user.clicks += 1
    pick_numbers(user, dialog, fixed=True)
    yield "export"
    finish_export(user)


def mask_drag(user, rejection):
    """Drag the mask's level under Live, and undo that."""
    user.switch("live")
    panel = user.panel("frequency")
    level = next(
        each
        for each in panel.spec_mask.outline.limits
        if each.is_level and each.option == "rejection" and each.label
    )
    x = 0.7 * panel.plot.canvas().spans[0][1]
    user.drag_in(panel.plot, (x, level.at), (x, (level.at - rejection) / 2), (x, -rejection))
    yield "dragged"
    user.keys("Ctrl+Z")
    user.settle()
    yield "undone"


def double_click_file(user, name):
    dialog = user.dialog(QFileDialog)
    views = dialog.findChild(QTreeView, "treeView"), dialog.findChild(QListView, "listView")
    view = next(view for view in views if view.isVisible())

    def listed():
        model, folder = view.model(), view.rootIndex()
        rows = (model.index(row, 0, folder) for row in range(model.rowCount(folder)))
        return next((index for index in rows if index.data() == name), None)

    user.wait(listed)
    place = view.visualRect(listed()).center()
    user.clicks += 2
    QTest.mouseClick(view.viewport(), LEFT, pos=place)
    QTest.mouseDClick(view.viewport(), LEFT, pos=place)
    user.wait(lambda: not user.dialogs(QFileDialog))
    user.settle()


def finish_export(user):
    user.click(user.dialog(ExportDialog).export)
    user.wait(lambda: not user.dialogs())
    user.settle()
