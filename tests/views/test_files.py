"""Projects, imports and exports, through the window."""

import json
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import ofbstudio
from ofbstudio.cli import main
from ofbstudio.core.base.options import options_of
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.model.run import State
from ofbstudio.views.dialogs.reading_dialogs import ReadingDialog, ReadOptionsDialog
from tests.views.user import LEFT, drawn

BANK = np.random.default_rng(3).normal(size=(4, 6))


def test_a_project_is_saved_and_opens_without_its_source(launch, tmp_path):
    np.savetxt(tmp_path / "bank.csv", BANK, delimiter=",")
    first = launch("bank.csv")
    first.set(decimation=3)
    design = first.optimize()
    assert first.window.isWindowModified()
    first.keys("Ctrl+S")
    first.pick_file(tmp_path / "work")
    assert not first.window.isWindowModified()
    assert first.window.close()
    (tmp_path / "bank.csv").unlink()

    second = launch()
    second.menu("File", "Open recent", str(tmp_path / "work.ofb"))
    second.settle()
    assert second.window.windowTitle().startswith("work.ofb")
    assert np.array_equal(second.run.design.synthesis, design.synthesis)
    assert len(second.run.costs) == design.iteration + 1
    second.set(extra_noise=1)
    second.keys("Ctrl+S")
    second.settle()
    assert ofbstudio.design(tmp_path / "work.ofb").extra_noise_db <= 1


def test_changes_are_not_discarded_without_a_question(user, tmp_path):
    user.set(length=48)
    user.menu("File", "New", "STFT")
    user.answer("Cancel")
    assert not user.window.close()
    user.answer("Cancel")
    assert (user.request.length, user.window.isVisible()) == (48, True)
    user.menu("File", "New", "STFT")
    user.answer("Save")
    user.pick_file(tmp_path / "kept.ofb")
    assert user.request.name == "STFT"
    assert ofbstudio.design(tmp_path / "kept.ofb").length == 48
    user.set(decimation=64)
    user.keys("Ctrl+Q")
    user.answer("Discard")
    user.wait(lambda: not user.window.isVisible())


def test_a_failed_save_says_so_and_keeps_the_work(user, tmp_path):
    (tmp_path / "gone").mkdir()
    user.keys("Ctrl+Shift+S")
    user.pick_file(tmp_path / "gone" / "a.ofb")
    (tmp_path / "gone" / "a.ofb").unlink()
    (tmp_path / "gone").rmdir()
    user.set(length=48)
    user.menu("File", "New", "STFT")
    user.answer("Save")
    assert "folder does not exist" in user.answer("OK")
    assert (user.request.length, user.window.isWindowModified()) == (48, True)


def newer_project(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("project.json", json.dumps({"version": 7}))


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("a.ofb", lambda path: path.write_bytes(b"PK\x03\x04 cut short"), "damaged"),
        ("b.ofb", newer_project, "version 7"),
        ("c.csv", lambda path: path.write_text("1,2,3\n4,NaN,6\n"), "Line 2"),
        ("d.csv", lambda path: path.write_text("0,0,0\n0,0,0\n"), "zero"),
    ],
)
def test_a_bad_file_is_refused_and_the_open_design_stays(user, tmp_path, name, write, cause):
    write(tmp_path / name)
    design = user.run.design
    user.open(tmp_path / name)
    assert cause in user.answer("OK")
    assert user.run.design is design


KILLED = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication
from ofbstudio.model.studio import Studio
from ofbstudio.views.main_window import MainWindow
app, folder = QApplication([]), Path(sys.argv[1])
settings = QSettings(str(folder / "killed.ini"), QSettings.Format.IniFormat)
window = MainWindow(Studio(settings, folder / "recovery"))
window.begin("mclt-frequency")
window.studio.files.opened.connect(lambda: window.studio.document.edit(length=56))
timer = QTimer(interval=20)
timer.timeout.connect(lambda: list(folder.glob("recovery/*.ofb")) and os._exit(9))
timer.start()
app.exec()
"""


def test_unsaved_work_is_offered_after_a_kill(launch, tmp_path):
    root = Path(ofbstudio.__file__).parents[1]
    assert (
        subprocess.run([sys.executable, "-c", KILLED, tmp_path], cwd=root, timeout=120).returncode
        == 9
    )
    user = launch()
    assert "Restore the work" in user.answer("Restore")
    user.settle()
    assert (user.run.design.length, user.window.isWindowModified()) == (56, True)
    assert not launch().dialogs(), "a running window's copy is not offered"
    user.window.close()
    user.answer("Discard")
    user.wait(lambda: not list(tmp_path.glob("recovery/*")))


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_coefficients_are_pasted_and_dropped(user, qapp, tmp_path):
    qapp.clipboard().setText("h = [1 2 1 0; 1 -2 1 0; 0 1 0 -1];")
    user.menu("Edit", "Paste")
    user.settle()
    assert user.run.design.analysis.tolist() == [[1, 2, 1, 0], [1, -2, 1, 0], [0, 1, 0, -1]]
    np.save(tmp_path / "dropped.npy", BANK)
    data, keys = QMimeData(), Qt.KeyboardModifier.NoModifier
    data.setUrls([QUrl.fromLocalFile(tmp_path / "dropped.npy")])
    copy = Qt.DropAction.CopyAction
    QApplication.sendEvent(user.window, QDragEnterEvent(QPoint(600, 200), copy, data, LEFT, keys))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(600, 200), copy, data, LEFT, keys))
    user.answer("Discard")
    user.settle()
    assert np.array_equal(user.run.design.analysis, BANK)
    assert not user.panel("impulse").plot.acceptDrops(), "a plot would swallow the drop"


def test_an_ambiguous_file_is_asked_about_with_a_preview(user, tmp_path):
    np.savetxt(tmp_path / "tall.csv", BANK.T, delimiter=",")
    user.open(tmp_path / "tall.csv")
    dialog = user.dialog(ReadingDialog)
    (item,) = dialog.choices.findItems("column", Qt.MatchFlag.MatchContains)
    QTest.mouseClick(
        dialog.choices.viewport(), LEFT, pos=dialog.choices.visualItemRect(item).center()
    )
    assert f"{BANK[0, 0]:.4f}"[:-1] in dialog.preview.toPlainText()
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    user.settle()
    assert np.array_equal(user.run.design.analysis, BANK)


def test_the_copied_command_line_and_python_make_the_same_design(user, qapp, tmp_path):
    np.savetxt(tmp_path / "my bank.csv", BANK, delimiter=",")
    user.open(tmp_path / "my bank.csv")
    user.set(length=10, max_error=-50)
    expected = user.optimize().synthesis
    user.menu("Edit", "Copy as command line")
    assert main(shlex.split(qapp.clipboard().text())[1:]) == 0
    assert np.array_equal(ofbstudio.read("synthesis.npz", variable="synthesis"), expected)
    user.menu("Edit", "Copy as Python")
    names = {}
    exec(qapp.clipboard().text(), names)
    assert np.array_equal(names["result"].synthesis, expected)


def test_tables_are_offered_with_their_sizes_and_several_stack_as_a_bank(user, tmp_path):
    tables = {f"band{k}": row for k, row in enumerate(BANK)} | {"gains": np.arange(9.0)}
    np.savez(tmp_path / "tables.npz", **tables)
    user.open(tmp_path / "tables.npz")
    dialog = user.dialog(ReadingDialog)
    items = dialog.choices.findItems("band", Qt.MatchFlag.MatchStartsWith)
    assert [item.text().splitlines()[1] for item in items] == ["6 values"] * 4
    places = [dialog.choices.visualItemRect(item) for item in items]
    picture = dialog.choices.viewport().grab().toImage()
    sketches = [picture.copy(0, place.top(), 120, place.height()) for place in places]
    assert sketches[1] != sketches[2], "each has a small plot of its own"
    keys = Qt.KeyboardModifier
    QTest.mouseClick(dialog.choices.viewport(), LEFT, pos=places[0].center())
    QTest.mouseClick(dialog.choices.viewport(), LEFT, keys.ShiftModifier, places[3].center())
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    user.settle()
    assert np.array_equal(user.run.design.analysis, BANK)


def test_flipped_signs_are_cured_in_one_click(user, tmp_path):
    prototype = np.sinc((np.arange(160) - 79.5) / 28) * np.kaiser(160, 7)
    np.savetxt(tmp_path / "codec.txt", prototype * (-1.0) ** (np.arange(160) // 32))
    user.open(tmp_path / "codec.txt")
    (caution,) = user.panel("design").notices.cautions.notices
    assert "--" not in caution.text
    user.set(extra_noise=1)
    user.click(caution.button)
    assert "Save the changes" in user.answer("Cancel")
    user.keys("Ctrl+Z")
    user.click(caution.button)
    user.settle()
    assert user.request.coefficients == pytest.approx(prototype)
    assert not caution.text


def test_raw_words_are_asked_about_and_read_again_with_other_options(user, tmp_path):
    words = np.round(np.hanning(32) * 30000).astype(">i2")
    (tmp_path / "taps.dat").write_bytes(words.tobytes())
    user.open(tmp_path / "taps.dat")
    while dialogs := user.dialogs(ReadingDialog):
        QTest.keyClick(dialogs[-1], Qt.Key.Key_Return)  # the smoothest reading is offered first
        user.settle()
    assert np.array_equal(user.request.coefficients, words)
    user.menu("File", "Reading options")
    dialog = user.dialog(ReadOptionsDialog)
    assert set(dialog.controls) == set(options_of(ReadOptions))
    user.type(dialog.controls["stride"], "every")
    assert "Stride must be a whole number" in dialog.notice.text
    user.type(dialog.controls["stride"], 2)
    user.settle()
    assert np.array_equal(user.request.coefficients, words[::2])


def test_a_project_that_holds_a_step_opens_stopped_at_it(user, tmp_path):
    step = list(ofbstudio.iterate("mclt-time"))[3]
    ofbstudio.export(step, tmp_path / "step.ofb")
    user.open(tmp_path / "step.ofb")
    assert (user.run.state, user.run.design.iteration) == (State.STOPPED, 3)
    assert np.array_equal(user.run.design.synthesis, step.synthesis)
    assert user.optimize().iteration > 3


def test_a_recovery_file_of_the_first_release_is_restored(launch, tmp_path):
    sample = Path(__file__).parents[1] / "formats" / "samples" / "format1_modulated.ofb"
    (tmp_path / "recovery").mkdir()
    (tmp_path / "recovery" / "left.ofb").write_bytes(sample.read_bytes())
    user = launch()
    user.answer("Restore")
    user.settle()
    assert np.array_equal(user.run.design.synthesis, ofbstudio.design(sample).synthesis)
    assert drawn(user.panel("frequency").plot)
