"""A dragged gain, from the mouse to the painted plot: python -m tests.benchmarks.bench_gains

The peer finds the same curves with SciPy's FFT, channel by channel.
"""

import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QCoreApplication, QEventLoop, QPoint, QSettings
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import fft

import ofbstudio
from ofbstudio.formats.project import Project
from ofbstudio.model.files import Opened
from ofbstudio.model.studio import Studio
from ofbstudio.views.main_window import MainWindow
from tests.benchmarks.measuring import duration, print_table, timed
from tests.views.user import LEFT, User

PAIRS = {
    "DFT, N 128, 768 taps": ("dft", {"decimation": 128, "optimize": "both", "length": 768}),
    "DFT, N 128, 2048 taps": ("dft", {"decimation": 128, "optimize": "both", "length": 2048}),
    "cosine, N 256, 2048 taps": (
        "cosine",
        {"decimation": 256, "optimize": "shared", "length": 2048},
    ),
}
GAINS = "0.06:0, 0.07:30"


def by_convolution(design, gains, size):
    g, span = design.synthesis * gains[:, None], 2 * design.length
    h, phases = fft.fft(design.analysis, span), np.arange(design.length) % design.decimation
    parts = (fft.fft(g * (phases == r), span) for r in range(design.decimation))
    rows = [fft.ifft((h * part).sum(axis=0)).real for part in parts]
    spectra = np.fft.rfft(rows, size)
    return 10 * np.log10(spectra.var(axis=0) / np.abs(spectra.mean(axis=0)) ** 2)


def redraws(user, design):
    user.studio.files.show(Opened(Project(design.request, design, (design.cost,), True)))
    user.settle()
    panel = user.panel("signal")
    user.type(panel.gains, GAINS)
    user.settle()
    start, times = user.point_in(panel.plot, 0.07, 30), []
    QTest.mousePress(panel.plot.viewport(), LEFT, pos=start)
    for step in range(2, 22):
        began = time.perf_counter()
        QTest.mouseMove(panel.plot.viewport(), start + QPoint(4 * step, 3 * step))
        assert panel.study.is_busy
        while panel.study.is_busy:
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        panel.plot.viewport().repaint()
        times.append(time.perf_counter() - began)
    QTest.mouseRelease(panel.plot.viewport(), LEFT, pos=start)
    return statistics.median(times), max(times)


def rows(user):
    for name, (family, options) in PAIRS.items():
        design = ofbstudio.design(family, channels=256, max_error=-50, effort=0.1, **options)
        found, ours = timed(partial(ofbstudio.gain_response, design, GAINS), 0.3)
        size = 2 * len(found.frequencies) - 2
        aliases, peer = timed(partial(by_convolution, design, found.gains, size), 0)
        np.testing.assert_allclose(found.alias_db, aliases, atol=1e-3)
        yield name, *map(duration, (*redraws(user, design), ours, peer)), f"{peer / ours:.0f}"


def main():
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        settings = QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat)
        window = MainWindow(Studio(settings, Path(folder)))
        window.resize(1366, 738)
        window.show()
        titles = ["256 channels", "redraw", "slowest", "curves alone", "SciPy", "times faster"]
        print_table(titles, rows(User(window)))
        window.shut_down()
        window.studio.join()
    application.quit()


if __name__ == "__main__":
    main()
