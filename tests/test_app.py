"""The window's process: what it says when it cannot start, and how it ends on a signal."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ofbstudio.assets import folder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="about X11 and Linux's loader")

ROOT = Path(__file__).parents[1]
SCREEN_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "XDG_SESSION_TYPE")

SIGNALLED = """
import signal, sys
from PySide6.QtCore import QTimer
from ofbstudio import app
from ofbstudio import cli
from ofbstudio.core.requests.examples import EXAMPLES

def open_window(source, open_window=app.open_window):
    window = open_window(source)
    window.studio.show(EXAMPLES["mclt-frequency"].request)
    run = window.studio.run
    {}
    return window

app.open_window = open_window
sys.exit(cli.main([]))
"""


@pytest.fixture
def start(tmp_path):
    def start(*arguments, **variables):
        kept = {name: value for name, value in os.environ.items() if name not in SCREEN_VARIABLES}
        homes = dict.fromkeys(
            ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"), str(tmp_path)
        )
        return subprocess.run(
            [sys.executable, *(arguments or ("-m", "ofbstudio"))],
            cwd=ROOT,
            env=kept | homes | variables,
            capture_output=True,
            text=True,
            timeout=120,
        )

    return start


@pytest.fixture
def dead_display(tmp_path):
    """The path of a socket that does not exist, where a number might be someone's display."""
    return str(tmp_path / "socket")


def refusal(done):
    assert done.returncode == 2, done.stderr
    (line,) = done.stderr.splitlines()
    assert line.startswith("ofbstudio: ")
    return line


def test_no_display(start):
    message = refusal(start())
    assert "no display" in message
    assert "ofbstudio design" in message


@pytest.mark.parametrize("variable", ["DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"])
def test_dead_display(start, dead_display, variable):
    message = refusal(start(**{variable: dead_display}))
    assert f"cannot open the display ({variable}={dead_display})" in message


@pytest.mark.parametrize(
    "packages",
    [
        {"libxcb-icccm.so.4": "libxcb-icccm4", "libxcb-keysyms.so.1": "libxcb-keysyms1"},
        {"libEGL.so.1": "libegl1", "libxcb-cursor.so.0": "libxcb-cursor0"},
    ],
    ids=["for the plugin", "for the import"],
)
def test_missing_libraries_are_all_named(start, tmp_path, dead_display, packages):
    for library in packages:
        (tmp_path / library).touch()  # the loader finds this first, and gives up
    message = refusal(start(DISPLAY=dead_display, LD_LIBRARY_PATH=str(tmp_path)))
    assert ", ".join(packages) in message
    assert message.endswith(f"sudo apt-get install {' '.join(packages.values())}")


@pytest.mark.skipif(not shutil.which("readelf"), reason="readelf is not installed")
def test_the_list_has_every_library_that_qt_links_to():
    from PySide6.QtCore import QLibraryInfo

    qt = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PrefixPath))
    names = ("Core", "Gui", "Widgets", "DBus", "Svg", "XcbQpa")
    files = [qt / "plugins/platforms/libqxcb.so", *(qt / f"lib/libQt6{n}.so.6" for n in names)]
    dynamic = subprocess.check_output(["readelf", "-d", *files], text=True)
    needed = set(re.findall(r"\(NEEDED\).*\[(.+)\]", dynamic))
    assert "libxcb.so.1" in needed
    listed = (folder("resources") / "qt-libraries.txt").read_text().split()
    given = re.compile(r"ld-linux|lib(Qt6|icu|gthread|(c|m|z|dl|rt|pthread|gcc_s|stdc\+\+)\.)")
    assert {name for name in needed if name not in listed and not given.match(name)} == set()


@pytest.mark.parametrize(
    ("number", "when"),
    [
        (signal.SIGINT, "{}"),
        (signal.SIGINT, "run.frame_delivered.connect(lambda: len(run.costs) == 2 and {})"),
        (signal.SIGTERM, "QTimer.singleShot(0, lambda: {})"),
    ],
    ids=["Ctrl-C while opening", "Ctrl-C in a run", "terminated"],
)
def test_a_signal_closes_the_window_cleanly(start, tmp_path, number, when):
    action = when.format(f"signal.raise_signal({number:d})") + "; run.start()"
    done = start("-c", SIGNALLED.format(action), QT_QPA_PLATFORM="offscreen")
    assert done.returncode == 128 + number, done.stderr
    assert "Traceback" not in done.stderr
    assert "QThread" not in done.stderr
    assert "layout=" in (tmp_path / "ofbstudio" / "ofbstudio.ini").read_text()


def test_a_fault_on_the_gui_thread_is_shown_once_and_the_design_survives(start):
    script = SIGNALLED.format(
        """
    from PySide6.QtWidgets import QMessageBox
    def report():
        (box,) = window.findChildren(QMessageBox)
        print(box.detailedText(), run.design.is_exact, run.design.iteration > 0)
        window.close()
        box.close()
    run.frame_changed.connect(lambda: 1 / 0)
    run.optimized.connect(report)
    run.start()"""
    )
    finished = start("-c", script, QT_QPA_PLATFORM="offscreen")
    assert finished.returncode == 0, finished.stderr
    assert "ZeroDivisionError" in finished.stdout
    assert finished.stdout.endswith("True True\n")
