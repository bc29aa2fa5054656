"""Remakes the manual's pictures from the real window: `python -m tests.screenshots`."""

import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.export_dialog import ExportDialog
from ofbstudio.views.main_window import MainWindow

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main():
    application = QApplication([])
    scratch = tempfile.TemporaryDirectory()
    settings = QSettings(f"{scratch.name}/settings.ini", QSettings.Format.IniFormat)
    studio = Studio(settings, Path(scratch.name))
    window = MainWindow(studio)
    window.set_theme("light")
    window.resize(1366, 738)
    window.show()
    window.begin(None)

    def settle(run=False):
        if run:
            studio.run.start()
        loop, timer = QEventLoop(), QTimer(interval=300)
        timer.timeout.connect(lambda: studio.is_busy or loop.quit())
        timer.start()
        loop.exec()

    def save(name, widget=window):
        IMAGES.mkdir(exist_ok=True)
        widget.grab().save(str(IMAGES / f"{name}.png"))

    settle(run=True)
    save("example")
    studio.document.edit(length=8)
    settle()
    save("refusal")

    studio.show(EXAMPLES["channelizer-1024"].request)
    settle(run=True)
    save("channelizer")
    dialog = ExportDialog(window, studio, Path("channelizer"))
    dialog.format.show_value("coe")
    dialog.format.edited.emit("coe")
    dialog.show()
    settle()
    save("export", dialog)
    dialog.reject()

    studio.show(EXAMPLES["low-delay-audio"].request)
    settle(run=True)
    studio.run.pin()
    studio.document.edit(max_error=-45.0)
    window.docks["tradeoff"].raise_()
    settle(run=True)
    panel = window.docks["tradeoff"].panel
    panel.setting.show_value("max_error")
    panel.setting.edited.emit("max_error")
    panel.low.choose(-85)
    panel.high.choose(-25)
    panel.button.click()
    settle()
    save("tradeoff")

    studio.run.clear_pins()
    window.docks["signal"].raise_()
    panel = window.docks["signal"].panel
    panel.source.show_value("noise")
    panel.source.edited.emit("noise")
    panel.muted.setText("16-47, 80-111")
    panel.refresh()
    settle()
    save("signal", window.docks["signal"])

    window.shut_down()
    studio.join()
    application.quit()
    scratch.cleanup()


if __name__ == "__main__":
    main()
