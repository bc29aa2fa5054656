"""Works the window as a person does: with the mouse and the keyboard."""

import time

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QStyle,
    QStyleOptionSlider,
    QTabBar,
    QWidget,
)

from ofbstudio.views.dialogs.export_dialog import ExportDialog

LEFT = Qt.MouseButton.LeftButton
PATIENCE_SECONDS = 120


def plain(text):
    return text.replace("&", "")


def pause(milliseconds):
    """Unlike QTest.qWait, this leaves the interpreter to the workers."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


class User:
    """``clicks`` and ``typed`` count what the user has had to do."""

    def __init__(self, window):
        self.window = window
        self.clicks = self.typed = 0
        self.studio, self.run = window.studio, window.studio.run
        self.crashes = []
        self.studio.crashed.connect(self.crashes.append)

    @property
    def request(self):
        return self.studio.request

    @property
    def status(self):
        return self.window.status.summary.text()

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, "the window never got there"
            pause(10)

    def settle(self):
        self.wait(lambda: not self.studio.is_busy)
        QCoreApplication.processEvents()

    def activate(self, window):
        """A change of the active window that is still on its way would close the next menu."""
        QCoreApplication.processEvents()
        window.activateWindow()
        QCoreApplication.processEvents()
        self.wait(window.isActiveWindow)

    def focus(self, widget):
        self.activate(widget.window())
        widget.setFocus()

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        self.clicks += 1
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))

    def tool(self, name):
        self.click(self.window.menus.toolbar.widgetForAction(self.window.menus.actions[name]))

    def switch(self, name):
        if name == "live":
            self.click(self.window.menus.toolbar.live)
        else:
            self.menu("Design", plain(self.window.menus.actions[name].text()))

    def optimize(self):
        self.tool("run")
        self.settle()
        return self.run.design

    def keys(self, sequence):
        self.focus(self.window.focusWidget() or self.window)
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(sequence))

    def menu(self, *path, holder=None):
        if holder is None:
            self.activate(self.window)
            holder = self.window.menuBar()
        for text in path:
            self.clicks += 1
            action = next(a for a in holder.actions() if plain(a.text()).startswith(text))
            assert action.isEnabled()
            QTest.mouseClick(holder, LEFT, pos=holder.actionGeometry(action).center())
            # Not action.menu(), which has older PySide6 delete the menu.
            menus = self.window.findChildren(QMenu)
            if holder := next((menu for menu in menus if menu.menuAction() is action), None):
                self.wait(holder.isVisible)

    def new(self, *path):
        self.activate(self.window)
        self.click(self.window.menus.toolbar.new)
        self.menu(*path, holder=self.window.menus.jobs)
        if self.dialogs(QMessageBox):
            self.answer("Discard")
        self.settle()

    def example(self, name):
        self.new("The paper" if name.startswith(("Paper", "MCLT")) else "More examples", name)

    def control(self, name):
        return self.window.findChild(QWidget, name)

    def type(self, control, text, enter=True):
        control = self.control(control) if isinstance(control, str) else control
        assert control.isVisible() and control.isEnabled()
        self.focus(control)
        self.typed += 1
        QTest.keyClick(control, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(control, Qt.Key.Key_Delete)
        QTest.keyClicks(control, str(text))
        if enter:
            QTest.keyClick(control, Qt.Key.Key_Return)

    def set(self, **texts):
        for name, text in texts.items():
            self.type(name, text)
        self.settle()

    def choose(self, box, text):
        box = self.control(box) if isinstance(box, str) else box
        assert box.isVisible() and box.isEnabled()
        row = box.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert row >= 0, f"{text} is not offered"
        self.clicks += 2
        box.showPopup()
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        for _ in range(row):
            QTest.keyClick(box.view(), Qt.Key.Key_Down)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.settle()

    def drag(self, slider, *pixels):
        option = QStyleOptionSlider()
        slider.initStyleOption(option)
        handle = slider.style().subControlRect(
            QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, slider
        )
        QTest.mousePress(slider, LEFT, pos=handle.center())
        for offset in pixels:
            QTest.mouseMove(slider, handle.center() + QPoint(offset, 0))
            pause(100)
        QTest.mouseRelease(slider, LEFT, pos=handle.center() + QPoint(pixels[-1], 0))
        self.settle()

    def panel(self, name):
        """Bring a dock forward by its tab."""
        dock = self.window.docks[name]
        if not dock.toggleViewAction().isChecked():
            self.menu("View", dock.windowTitle())
        for bar in self.window.findChildren(QTabBar):
            for tab in range(bar.count()):
                if bar.isVisible() and bar.tabText(tab) == dock.windowTitle():
                    self.clicks += bar.currentIndex() != tab
                    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(tab).center())
        self.wait(lambda: dock.is_seen)
        self.settle()
        return dock.panel

    def point_in(self, plot, x, y=None):
        y = sum(plot.box.viewRange()[1]) / 2 if y is None else y
        return plot.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))

    def drag_in(self, plot, *points, release=True):
        """From the first (x, y) through the others, at the pace of a hand."""
        start, *others = (self.point_in(plot, *point) for point in points)
        QTest.mousePress(plot.viewport(), LEFT, pos=start)
        for place in others:
            QTest.mouseMove(plot.viewport(), place)
            pause(100)
        if release:
            QTest.mouseRelease(plot.viewport(), LEFT, pos=others[-1])
        self.settle()

    def dialogs(self, kind=QDialog):
        return [w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible()]

    def dialog(self, kind):
        self.wait(lambda: self.dialogs(kind))
        return self.dialogs(kind)[-1]

    def answer(self, label):
        """Press a button of the message on show, and return the message."""
        box = self.dialog(QMessageBox)
        text = box.text()
        self.click(next(b for b in box.findChildren(QAbstractButton) if plain(b.text()) == label))
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return text

    def pick_file(self, path):
        self.type(self.dialog(QFileDialog).findChild(QLineEdit, "fileNameEdit"), path)
        self.wait(lambda: not self.dialogs(QFileDialog))
        self.settle()

    def open(self, path):
        self.menu("File", "Open…")
        self.pick_file(path)

    def export(self, path):
        if not self.dialogs(ExportDialog):
            self.menu("File", "Export")
        dialog = self.dialog(ExportDialog)
        self.type(dialog.path, path, enter=False)
        self.click(dialog.export)
        self.wait(lambda: not self.dialogs())
        self.settle()


def drawn(plot, layer="synthesis"):
    """The (x, y) of each curve of a layer that is on show."""
    return [item.points for item in plot.layers.get(layer, []) if item.isVisible()]


def response(taps, frequencies):
    return np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(taps)))) @ taps
