"""The window's start, its frames and its live edits, beside bare pyqtgraph.

Needs a screen of at least 1366x768: `xvfb-run -s "-screen 0 1366x768x24" python -m ...`.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

BARE_START = """
import os, pyqtgraph as pg
from PySide6.QtCore import QTimer
app = pg.mkQApp()
window = pg.plot([1, 3, 2])
window.resize(1366, 738)
app.processEvents()
window.repaint()
os._exit(0)
"""
# Up means that the first iterate of the opening job has been drawn.
OUR_START = """
import os
from PySide6.QtWidgets import QApplication
from ofbstudio.app import open_window
app = QApplication([])
window = open_window(None)
window.studio.run.frame_delivered.connect(lambda: os._exit(0))
app.exec()
"""


def start_seconds():
    times = {BARE_START: [], OUR_START: []}
    for _ in range(7):
        for code, seconds in times.items():
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], check=True)
            seconds.append(time.perf_counter() - began)
    return [statistics.median(seconds) for seconds in times.values()]


def spin_until(condition):
    from PySide6.QtCore import QCoreApplication, QEventLoop

    while not condition():
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def bare_frame_seconds():
    """Three plots of one 500-point curve each, with two-pixel pens like ours."""
    import pyqtgraph as pg
    from PySide6.QtCore import QCoreApplication

    window = pg.GraphicsLayoutWidget(size=(1000, 640), show=True)
    plots = [window.addPlot(row=k // 2, col=k % 2) for k in range(3)]
    curves = [plot.plot(pen=pg.mkPen(width=2)) for plot in plots]
    seconds = []
    for frame in range(60):
        began = time.perf_counter()
        for curve in curves:
            curve.setData(np.sin(np.arange(500) / 10 + frame))
        QCoreApplication.processEvents()
        QCoreApplication.processEvents()
        seconds.append(time.perf_counter() - began)
    window.close()
    return statistics.median(seconds)


def frame_seconds(studio, request):
    """The GUI thread's time for a frame, and the time from one to the next with the descent's."""
    run, stamps, gaps = studio.run, [], []
    studio.show(request)
    spin_until(lambda: run.is_waiting)

    def stamp():
        stamps.append((time.thread_time(), time.perf_counter()))

    run.frame_delivered.connect(stamp)
    for _ in range(3):
        stamps.clear()
        run.start()
        spin_until(lambda: not run.is_active)
        gaps += list(np.diff(stamps[1:], axis=0))
    run.frame_delivered.disconnect(stamp)
    return np.median(gaps, axis=0)


def edit_seconds(studio, request, option, values):
    """From an edit to the drawn final result."""
    studio.run.set_draw_every(False)
    studio.run.set_live(True)
    studio.show(request)
    spin_until(lambda: not studio.run.is_active)
    return timed_edits(studio, option, values)


def timed_edits(studio, option, values):
    run, seconds = studio.run, []
    for value in values:
        began = time.perf_counter()
        studio.document.edit(**{option: value})
        spin_until(lambda: not run.is_active)
        seconds.append(time.perf_counter() - began)
        assert run.usable is not None
    return statistics.median(seconds)


def drag_seconds(studio, request, option, values):
    """From an edit in a drag under Live, which starts from the last result, to the new one."""
    studio.run.set_live(True)
    studio.show(request)
    spin_until(lambda: not studio.run.is_active)
    studio.document.begin_gesture()
    seconds = timed_edits(studio, option, values)
    studio.document.end_gesture()
    return seconds


def row(work, ours, peer_name, peer):
    print(
        f"| {work} | {ours * 1e3:.0f} ms | {peer_name} | {peer * 1e3:.0f} ms | {ours / peer:.2f} |"
    )


def main():
    scratch = tempfile.TemporaryDirectory()
    os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_DATA_HOME"] = scratch.name
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled too
    print("| work | ours | peer | its time | ours / peer |\n| --- | --- | --- | --- | --- |")
    bare, ours = start_seconds()
    row("start, to the first drawn iterate", ours, "a bare pyqtgraph window", bare)

    from PySide6.QtWidgets import QApplication

    from ofbstudio.app import open_window
    from ofbstudio.core.requests.examples import EXAMPLES
    from ofbstudio.core.requests.request import Request
    from ofbstudio.core.studies.jobs import JOBS, opening_request

    application = QApplication([])
    sys.setswitchinterval(0.0005)
    frame = ("a bare frame of three plots", bare_frame_seconds())
    window = open_window(None)
    studio, paper = window.studio, EXAMPLES["mclt-frequency"].request
    requests = {"the opening job": opening_request(), "the paper's MCLT": paper}
    requests["the Spectrometer job"] = JOBS["spectrometer"].request
    for channels in (128, 1024, 4096):
        requests[f"M {channels}, {4 * channels} taps"] = Request(
            family="dft",
            window="kaiser-lowpass",
            channels=channels,
            decimation=channels // 2,
            max_error=-60.0,
        )
    for name, request in requests.items():
        drawing, period = frame_seconds(studio, request)
        row(f"{name}: drawing a frame", drawing, *frame)
        row(f"{name}: from frame to frame", period, *frame)
    edits = edit_seconds(studio, paper, "extra_noise", np.linspace(1, 6, 9))
    row("a live edit of the paper's MCLT", edits, *frame)
    pair = Request(family="dft", channels=128, decimation=64, optimize="both", length=640)
    edits = drag_seconds(studio, pair.changed(max_error=-60.0), "max_error", np.arange(-59, -44.0))
    row("a step of a drag, on a 640-tap pair", edits, *frame)
    edits = drag_seconds(studio, opening_request(), "rejection", np.arange(78, 60, -2.0))
    row("a step of a drag of the opening job's mask", edits, *frame)
    for job, option, values in (
        ("analyser", "rejection", np.arange(78, 60, -2.0)),
        ("spectrometer", "slope", np.arange(11, 2, -1.0)),
    ):
        edits = drag_seconds(studio, JOBS[job].request, option, values)
        row(f"a step of a drag of the {JOBS[job].label} job's {option}", edits, *frame)
    if folder := os.environ.get("OFBSTUDIO_FIELD_DATA"):
        prototype = np.loadtxt(Path(folder, "prototypes", "sbr_qmf_640.txt"))
        sbr = Request(family="dft", channels=128, decimation=64, cost="stopband")
        edits = edit_seconds(
            studio, sbr.changed(coefficients=prototype), "max_error", np.linspace(-80, -40, 9)
        )
        row("a live edit of the SBR bank", edits, *frame)
    window.shut_down()
    studio.join()
    application.quit()
    scratch.cleanup()


if __name__ == "__main__":
    main()
