"""Remakes the manual's pictures from the real window: `python -m tests.screenshots`.

Given a folder, it puts there a picture of each step of the journeys instead, at two sizes and in
both themes. That needs a screen of 1920 x 1080.
"""

import contextlib
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from PySide6.QtCore import QCoreApplication, QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.export_dialog import ExportDialog
from ofbstudio.views.main_window import MainWindow
from tests.views import journeys
from tests.views.user import LEFT, User, pause

IMAGES = Path(__file__).parents[1] / "docs" / "images"
LAPTOP, DESKTOP = (1366, 738), (1920, 1050)


@contextlib.contextmanager
def session(size=LAPTOP, theme="light"):
    """A window that has just been started, in a folder with a prototype and a window."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        np.savetxt("qmf.txt", journeys.lowpass(128))
        np.savetxt("hann.txt", np.hanning(512))
        settings = QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat)
        window = MainWindow(Studio(settings, Path(folder, "recovery")))
        window.workspace.set_theme(theme)
        window.resize(*size)
        window.workspace.reset_layout()
        window.menus.actions["draw_every"].setChecked(False)
        window.begin(None)
        window.show()
        user = User(window)
        user.settle()
        yield user
        window.shut_down()
        window.studio.join()
        window.close()


def save(user, path):
    """The dialog on show or else the window, with the switch as a new user finds it."""
    switch = user.window.menus.actions["draw_every"]
    switch.setChecked(True)
    pause(300)
    [user.window, *user.dialogs()][-1].grab().save(f"{path}.png")
    switch.setChecked(False)


def manual():
    with session() as user:
        for step in journeys.roms(user):
            if step == "designed":
                save(user, IMAGES / "channelizer")
            elif step == "export":
                user.type(user.dialog(ExportDialog).path, "taps.mem", enter=False)
                user.settle()
                save(user, IMAGES / "export")
    with session() as user:
        user.example("MCLT, compact in frequency")
        user.optimize()
        save(user, IMAGES / "paper")
    with session() as user:
        next(step for step in journeys.hearing_aid(user) if step == "gains")
        save(user, IMAGES / "gains")
    with session() as user:
        user.tool("pin")
        next(journeys.mask_drag(user, 60))
        plot = user.panel("frequency").plot
        for x, y in ((0.01, 0), (0.11, -58)):
            QTest.mouseClick(plot.viewport(), LEFT, pos=user.point_in(plot, x, y))
        QTest.mouseMove(user.window.status)
        save(user, IMAGES / "compare")
    with session() as user:
        steps = journeys.header(user, Path("qmf.txt"))
        next(steps), next(steps)
        save(user, IMAGES / "prototype")


def every_step(folder):
    ways = {
        "roms": journeys.roms,
        "aid": journeys.hearing_aid,
        "stft": journeys.low_latency,
        "own": lambda user: journeys.own_window(user, Path("hann.txt")),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, size, theme in product(ways, (LAPTOP, DESKTOP), ("light", "dark")):
        with session(size, theme) as user:
            for step in ways[name](user):
                save(user, folder / f"{name}-{step}-{size[0]}-{theme}")


if __name__ == "__main__":
    application = QApplication([])
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    every_step(Path(sys.argv[1]).absolute()) if sys.argv[1:] else manual()
