"""The export dialog, by real clicks and keys."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import ofbstudio
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.catalogue import FORMATS
from ofbstudio.views.dialogs.export_dialog import ExportDialog
from ofbstudio.views.dialogs.reading_dialogs import ReadingDialog
from tests.views.exporting import pick, pick_numbers

SPEECH, LOW_DELAY = (EXAMPLES[name].request for name in ("speech-stft", "low-delay-audio"))
RUNS_ANYWHERE = Request(family="dft", channels=16, decimation=8, length=16, delay=15, name="Small")


def show(user, request, run=True):
    user.studio.show(request)
    if run:
        user.run.start()
    user.settle()
    return user.run.design


def opened(user):
    user.keys("Ctrl+E")
    dialog = user.dialog(ExportDialog)
    user.settle()
    return dialog


def written(user, dialog):
    path = Path(dialog.path.text())
    user.click(dialog.export)
    user.wait(lambda: not user.dialogs())
    user.settle()
    return path


def test_every_format_has_a_preview_and_is_written(user, tmp_path):
    show(user, RUNS_ANYWHERE)
    for name, entry in FORMATS.items():
        dialog = opened(user)
        pick(user, dialog, name)
        assert dialog.path.text().endswith(entry.suffixes[0])
        assert len(dialog.preview.toPlainText()) > 40
        assert not dialog.warning.text and not dialog.standing.text
        assert "--" not in dialog.notice.text
        assert dialog.minimumSizeHint().width() <= 1366 and dialog.minimumSizeHint().height() <= 700
        user.export(tmp_path / f"{name}{entry.suffixes[0]}")
        assert (tmp_path / f"{name}{entry.suffixes[0]}").stat().st_size > 200
    assert (tmp_path / "c-library.h").exists()


def test_a_16_bit_header_takes_three_clicks(user, tmp_path):
    design = show(user, SPEECH)
    dialog = opened(user)
    pick(user, dialog, "header")
    pick_numbers(user, dialog, fixed=True)
    path = written(user, dialog)
    ofbstudio.export(design, tmp_path / "expected.h", bits=16)
    assert path.name == "Speech_STFT_synthesis.h"
    assert path.read_bytes() == (tmp_path / "expected.h").read_bytes()


PAIR = Request(
    family="dft", channels=8, decimation=4, optimize="both", length=32, max_error=-70.0, effort=0.1
)


def test_a_pair_is_written_on_both_sides_at_the_gain_that_is_asked_for(user):
    design = show(user, PAIR.changed(name="Pair"))
    dialog = opened(user)
    pick(user, dialog, "csv")
    user.type(dialog.choices.gain, "M", enter=False)
    assert written(user, dialog).name == "Pair.csv"
    for side, bank in design.banks.sides.items():
        assert np.allclose(ofbstudio.read(f"Pair_{side}.csv"), 8 * bank.taps / bank.taps.sum())


def test_one_button_designs_for_the_bits_that_break_a_limit(user):
    show(user, PAIR)
    dialog = opened(user)
    pick(user, dialog, "hex")
    user.type(dialog.choices.bits, 14, enter=False)
    user.focus(dialog.path)
    user.settle()
    user.click(dialog.warning.button)
    user.settle()
    assert "14-bit taps" in dialog.notice.text
    assert not dialog.warning.text and user.run.design.error_db <= -70
    stem = written(user, dialog).stem
    assert np.array_equal(ofbstudio.read(f"{stem}_analysis.hex"), user.run.design.analysis_integers)


def test_a_cores_files_get_a_folder_and_open_again_together(user):
    design = show(user, PAIR)
    dialog = opened(user)
    pick(user, dialog, "astron")
    user.type(dialog.choices.lanes, 2, enter=False)
    roms = list(written(user, dialog).parent.iterdir())
    assert len(roms) == 2 * 4
    user.open(" ".join(f'"{rom.absolute()}"' for rom in roms))
    question = user.dialog(ReadingDialog)
    assert question.choices.currentItem().text().startswith("ASTRON")
    QTest.keyClick(question, Qt.Key.Key_Return)
    user.settle()
    ours, read = design.analysis_prototype, user.request.coefficients
    assert np.allclose(read / read.max(), ours / ours.max(), atol=1e-4)


def test_the_scale_may_be_a_q_format(user):
    design = show(user, SPEECH)
    dialog = opened(user)
    pick(user, dialog, "mif")
    user.type(dialog.choices.scale, "Q15", enter=False)
    integers = ofbstudio.read(written(user, dialog))
    np.testing.assert_array_equal(integers, np.round(design.synthesis_prototype * 2**15))


def test_a_target_that_does_not_apply_says_why_and_offers_the_nearest_design(user):
    show(user, Request(family="odd-dft", channels=16, decimation=4, max_error=-40.0))
    dialog = opened(user)
    dimmed = {name for name, row in dialog.format.rows.items() if row.toolTip()}
    assert {"gnuradio-bank", "grc", "liquid"} <= dimmed and "c-library" not in dimmed
    pick(user, dialog, "liquid")
    assert "DFT / STFT, Decimation 8" in dialog.notice.text and not dialog.export.isEnabled()
    user.click(dialog.notice.button)
    user.wait(lambda: "liquid-dsp is" in dialog.notice.text)
    assert (user.request.family, user.request.decimation) == ("dft", 8)
    assert not dialog.format.rows["liquid"].toolTip()
    assert "_DECIMATION 8\n" in written(user, dialog).read_text()


def test_it_says_when_it_holds_the_start_and_can_wait_for_the_result(user):
    start = show(user, LOW_DELAY, run=False)
    dialog = opened(user)
    assert "not been optimized" in dialog.standing.text
    user.click(dialog.finish_run)
    user.wait(lambda: not dialog.standing.text)
    user.settle()
    taps = ofbstudio.read(written(user, dialog), variable="synthesis")
    assert np.array_equal(taps, user.run.design.synthesis_prototype)
    assert not np.array_equal(taps, start.synthesis_prototype)


def test_it_says_when_it_holds_an_earlier_iterate(user):
    last = show(user, LOW_DELAY).iteration
    user.run.show_iteration(1)
    user.settle()
    assert f"iteration 1 of {last}" in opened(user).standing.text


def test_an_iterate_outside_its_limits_is_refused(user, monkeypatch):
    show(user, SPEECH)
    project = user.run.project()
    outside = replace(project, design=replace(project.design, within_limits=False))
    monkeypatch.setattr(user.run, "project", lambda **_: outside)
    dialog = opened(user)
    assert "does not yet keep to the limits" in dialog.notice.text
    assert not dialog.export.isEnabled()


def test_it_is_loud_when_quantizing_ruins_the_stopband_or_breaks_a_limit(user):
    show(user, LOW_DELAY)
    dialog = opened(user)
    pick(user, dialog, "hex")
    user.type(dialog.choices.bits, 5, enter=False)
    user.focus(dialog.path)
    user.settle()
    assert "takes the synthesis stopband from" in dialog.warning.text
    assert "breaks a limit: Error" in dialog.warning.text
    pick(user, dialog, "csv")
    assert not dialog.warning.text


def test_a_quantized_export_reports_its_own_figures_and_refuses_overflow(user, tmp_path):
    design = show(user, SPEECH)
    dialog = opened(user)
    pick(user, dialog, "coe")
    user.type(dialog.choices.scale, "1e12", enter=False)
    user.focus(dialog.choices.bits)
    user.settle()
    assert "overflow" in dialog.notice.text
    assert not dialog.export.isEnabled()
    user.type(dialog.choices.scale, "auto", enter=False)
    user.type(dialog.choices.bits, 10, enter=False)
    user.focus(dialog.path)
    user.settle()
    expected = ofbstudio.export(design, tmp_path / "expected.coe", bits=10)
    assert f"quantized taps give an error of {expected.error_db:.1f} dB" in dialog.notice.text
    user.export(tmp_path / "taps.coe")
    assert np.array_equal(ofbstudio.read("taps.coe"), ofbstudio.read("expected.coe"))


def test_export_asks_before_replacing_and_stays_open_when_it_fails(user, tmp_path):
    (tmp_path / "old.csv").write_text("precious")
    dialog = opened(user)
    user.type(dialog.path, tmp_path / "nowhere" / "a.csv")
    user.wait(lambda: "folder does not exist" in dialog.notice.text)
    user.type(dialog.path, tmp_path / "old.csv")
    user.answer("Cancel")
    assert (tmp_path / "old.csv").read_text() == "precious"
    user.click(dialog.export)
    user.answer("Replace")
    user.wait(lambda: not user.dialogs())
    assert np.array_equal(ofbstudio.read("old.csv"), user.run.design.synthesis)
