"""Starts the installed window, and uses its icon, examples and help. Usage: THIS DOCS_FOLDER"""

import os
import re
import signal
import sys
import traceback
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication, QMainWindow, QTextBrowser

import ofbstudio
from ofbstudio.cli import main
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.model.run import State

IS_WINDOWS = sys.platform == "win32"


def wait_until(condition):
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def check_icon(window):
    image = window.windowIcon().pixmap(32).toImage()
    colours = {image.pixel(x, y) for x in range(image.width()) for y in range(image.height())}
    assert len(colours) > 4, "the icon is blank"


def check_examples(window):
    actions, run = window.menus.actions, window.studio.run
    assert set(EXAMPLES) <= set(actions)
    wait_until(lambda: run.design is not None)
    actions["mclt-time"].trigger()
    wait_until(lambda: window.studio.request.cost == "time" and run.state is State.PAUSED)
    actions["run"].trigger()
    wait_until(lambda: run.state is State.FINISHED)
    assert run.design.is_exact
    assert run.costs[-1] < run.costs[0] / 2, run.costs


def check_help(window, docs):
    window.menus.actions["manual"].trigger()
    browser = window.findChild(QTextBrowser)
    assert browser.isVisible()
    assert browser.source().fileName() == "window.md"
    pages = sorted(docs.glob("*.md"))
    assert pages
    for page in pages:
        window.menus.show_help(page.stem)
        text = page.read_text(encoding="utf-8")
        title = text.partition("\n")[0].lstrip("# ").replace("`", "")
        assert browser.toPlainText().startswith(title), page.name
        for name in re.findall(r"!\[[^]]*\]\(([^)]+)\)", text):
            image = browser.loadResource(QTextDocument.ResourceType.ImageResource.value, QUrl(name))
            assert not image.isNull(), f"{page.name}: {name}"
    return len(pages)


def check():
    try:
        package = Path(ofbstudio.__file__).parent
        if not IS_WINDOWS:  # where it runs from the checkout
            assert package.is_relative_to(sys.prefix), package
            assert (package / "py.typed").is_file()
            assert (package / "resources" / "qt-libraries.txt").is_file()
        assert QApplication.platformName() == ("windows" if IS_WINDOWS else "xcb")
        (window,) = (w for w in QApplication.topLevelWidgets() if isinstance(w, QMainWindow))
        # The window's own hook would show a message and carry on.
        sys.excepthook = give_up
        wait_until(window.windowHandle().isExposed)
        assert "OFB Studio" in window.windowTitle()
        check_icon(window)
        check_examples(window)
        pages = check_help(window, Path(sys.argv[1]))
    except Exception:
        give_up(*sys.exc_info())
    print(f"window: icon, {len(EXAMPLES)} examples, a run, {pages} pages of help")
    QApplication.exit(0)


def give_up(*error):
    traceback.print_exception(*error)
    # Under Wine, an exit from inside Qt's loop hangs.
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


# Under Wine 8, Qt aborts when it asks for the desktop's theme.
QApplication.setDesktopSettingsAware(not IS_WINDOWS)
application = QApplication(["ofbstudio"])
QTimer.singleShot(0, check)
sys.exit(main([]))
