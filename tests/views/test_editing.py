"""The controls: families, undo, live edits, pins and the table of filters."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

import ofbstudio
from ofbstudio.core.requests.choices import COSTS, FAMILIES
from ofbstudio.model.run import State
from tests.views.user import LEFT, drawn


def test_an_stft_is_set_up_in_its_own_words(user):
    user.keys("Ctrl+N")
    user.settle()
    labels = user.panel("analysis").findChildren(type(user.window.status.summary))
    assert {"Window", "Channels\n(FFT size)", "Decimation\n(hop)"} <= {
        label.text() for label in labels
    }
    user.choose("window", "Hamming")
    user.set(channels=1024, decimation=441, analysis_length=882)
    design = user.optimize()
    expected = ofbstudio.design("hamming", channels=1024, decimation=441, analysis_length=882)
    assert np.array_equal(design.synthesis_prototype, expected.synthesis_prototype)


def test_every_family_and_cost_can_be_chosen(user):
    user.switch("draw_every")
    for name, family in FAMILIES.items():
        user.choose("family", family.label)
        assert user.request.family == name
        assert user.run.design.is_exact
    for name in ("time", "stopband", "mix", "none"):
        user.choose("cost", COSTS[name].label)
        design = user.optimize()
        assert (design.request.cost, design.cost < design.start_cost) == (name, name != "none")


def test_hermitian_synthesis_is_announced_kept_and_refused(user):
    assert "Hermitian symmetry" in user.panel("analysis").verdict.text
    user.click(user.panel("synthesis").more)
    user.click(user.control("hermitian"))
    filters = user.optimize().synthesis
    assert np.array_equal(filters, filters[::-1].conj())
    user.choose("family", "LOT")
    user.click(user.control("hermitian"))
    user.settle()
    assert "Hermitian symmetry" not in user.panel("analysis").verdict.text
    assert "filters are real" in user.panel("synthesis").problem.text


def test_undo_and_redo_bring_back_the_request_and_its_result(user):
    first = user.optimize()
    user.set(length=48)
    user.choose("cost", "Time")
    assert user.window.isWindowModified()
    user.keys("Ctrl+Z")
    user.keys("Ctrl+Z")
    user.settle()
    assert user.control("length").text() == "40 taps"
    assert np.array_equal(user.run.design.synthesis, first.synthesis)
    assert not user.window.isWindowModified()
    user.keys("Ctrl+Shift+Z")
    user.settle()
    assert (user.run.design.length, user.request.cost_name) == (48, "frequency")


def test_a_word_can_be_typed_or_picked_and_the_arrows_step_from_it(user):
    user.set(delay="auto", length="shortest")
    assert user.control("length").text() == "shortest (24)"
    QTest.keyClick(user.control("length"), Qt.Key.Key_Up)
    assert user.request.length == 32
    user.set(max_error="-60", extra_noise="1,5")
    assert (user.request.max_error, user.request.extra_noise) == (-60, 1.5)
    user.click(user.control("max_error_words"))
    menu = user.window.findChild(
        type(user.control("max_error_words")), "max_error_words"
    ).children()[-1]
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[0]).center())
    assert user.request.max_error is None


@pytest.mark.parametrize("option", ["length", "delay", "max_error", "extra_noise"])
def test_a_live_drag_is_followed_and_is_one_undo_step(user, option):
    user.switch("draw_every")
    user.switch("live")
    before, edits = user.request, []
    user.studio.document.edited.connect(lambda: edits.append(getattr(user.request, option)))
    user.drag(user.control(f"{option}_slider"), 12, 24)
    assert len(edits) == 2
    assert user.run.state is State.FINISHED
    assert getattr(user.run.design.request, option) == edits[-1]
    assert user.run.design.cost < user.run.design.start_cost
    user.keys("Ctrl+Z")
    assert user.request is before


def test_pins_are_overlaid_compared_and_returned_to(user):
    first = user.optimize()
    results = user.panel("results")
    user.click(results.pin)
    user.choose("cost", "Time")
    user.optimize()
    assert [float(results.table.text(4, column)) for column in (1, 2)] == pytest.approx(
        [107.10, first.figures.time_spread], rel=2e-3
    )
    channel = user.run.frame.backdrop.channels[0]
    assert drawn(user.panel("impulse").plot, "pin 0")[0][1] == pytest.approx(
        np.abs(first.synthesis[channel])
    )
    header = results.table.horizontalHeader()
    place = header.rect().center()
    place.setX(header.sectionViewportPosition(2) + 20)
    QTest.mouseDClick(header.viewport(), LEFT, pos=place)
    assert user.request.cost_name == "frequency"
    user.click(results.clear_pins)
    user.settle()
    assert not drawn(user.panel("impulse").plot, "pin 0")


def edit_cell(user, table, row, column, text):
    place = table.visualRect(table.model().index(row, column)).center()
    QTest.mouseClick(table.viewport(), LEFT, pos=place)
    QTest.mouseDClick(table.viewport(), LEFT, pos=place)
    editor = next(child for child in table.findChildren(QLineEdit) if child.isVisible())
    user.type(editor, text)
    user.wait(lambda: table.state() != table.State.EditingState)
    user.settle()


def test_weights_and_centres_are_edited_in_the_table_of_filters(user):
    user.example("MCLT, compact in time")
    table = user.panel("filters").table
    plain = user.optimize().figures.time_spreads
    assert table.model().rowCount() == 14
    assert float(table.text(2, 3)) == pytest.approx(plain[2], rel=1e-3)
    edit_cell(user, table, 2, 0, "20")
    assert user.optimize().figures.time_spreads[2] < 0.9 * plain[2]
    edit_cell(user, table, 1, 1, "17")
    assert user.request.centres.tolist() == [19.5, 17] + [19.5] * 12
    edit_cell(user, table, 1, 1, "left")
    assert "not a number" in user.panel("synthesis").problem.text
    edit_cell(user, table, 2, 0, "")
    assert user.request.weights is None


def test_a_modulated_matrix_is_noticed_and_the_structure_offered(user, tmp_path):
    np.save(tmp_path / "stft.npy", ofbstudio.design("hann", channels=16, decimation=4).analysis)
    user.open(tmp_path / "stft.npy")
    verdict = user.panel("analysis").verdict
    assert "DFT-modulated" in verdict.text
    user.click(verdict.button)
    assert user.optimize().synthesis_prototype.shape == (16,)


def test_an_error_limit_is_suggested_when_exactness_ruins_the_stopband(user, field_data):
    user.open(field_data / "prototypes" / "sbr_qmf_640.txt")
    assert "number of channels" in user.panel("analysis").problem.text
    user.set(channels=128)
    assert user.optimize().figures.stopband_db > -25
    user.click(user.panel("results").advice.button)
    assert user.optimize().figures.stopband_db < -70


def test_a_bank_with_no_exact_inverse_is_led_to_an_error_limit(user, tmp_path):
    np.save(tmp_path / "root.npy", [np.convolve(taps, [1, -0.5]) for taps in ([1, 1], [1, -1])])
    user.open(tmp_path / "root.npy")
    assert "Only an approximate" in user.panel("analysis").verdict.text
    assert "--" not in user.panel("synthesis").problem.text
    user.click(user.panel("synthesis").problem.button)
    assert user.optimize().error_db == pytest.approx(-60, abs=0.05)
