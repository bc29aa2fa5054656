"""The form: its controls, their units, undo, live edits and the table of filters."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit, QMenu

import ofbstudio
from ofbstudio.core.requests.choices import COSTS, FAMILIES
from ofbstudio.core.requests.editing import SHORTHANDS
from ofbstudio.core.requests.request import OPTIONS
from ofbstudio.model.run import State
from ofbstudio.views.docks.score_table import REACHED
from tests.views.user import LEFT, drawn


def labels(user):
    shown = [label for label in user.panel("design").findChildren(QLabel) if label.isVisible()]
    return {label.buddy().objectName(): label.text() for label in shown if label.buddy()}


def test_an_stft_is_set_up_in_its_own_words(user):
    user.keys("Ctrl+N")
    user.menu("STFT", holder=user.window.menus.jobs)
    user.settle()
    assert {"Window", "FFT size", "Hop"} <= set(labels(user).values())
    assert not {"solver", "beta", "ripple"} & set(labels(user))
    user.choose("window", "Hamming")
    user.set(channels=1024, decimation="5 ms", analysis_length="20ms")
    design = user.optimize()
    expected = ofbstudio.design(
        "hamming", channels=1024, decimation=240, analysis_length=960, cost="stopband"
    )
    assert np.array_equal(design.synthesis_prototype, expected.synthesis_prototype)


def test_every_option_has_a_control_that_is_made_from_its_declaration(launch, monkeypatch):
    monkeypatch.setitem(OPTIONS, "alpha", replace(OPTIONS["alpha"], label="Steepness", low=1))
    user = launch()
    user.click(user.panel("design").everything)
    assert labels(user)["alpha"] == "Steepness"
    assert "α" in user.control("alpha").toolTip()
    assert user.control("alpha").lowest == 1
    seen = set(labels(user))
    for change in (
        {"window": "kaiser-lowpass", "cost": "mix", "sample_rate": 8000},
        {"family": "cosine"},
        {"family": "dft", "optimize": "both", "word_length": 16},
        {"optimize": "analysis"},
    ):
        user.studio.document.edit(**change)
        seen |= set(labels(user))
    assert seen == {name for name, declared in (OPTIONS | SHORTHANDS).items() if declared.group}


def test_values_are_typed_and_shown_with_units(user):
    user.example("Low-delay audio bank")
    user.click(user.panel("design").everything)
    user.set(delay="4ms", edge="0.6 kHz", max_error="-50 dB", extra_noise="1,5")
    request = user.request
    assert (request.delay, request.edge * 48000) == (192, pytest.approx(600))
    assert (request.max_error, request.extra_noise) == (-50, 1.5)
    shown = [user.control(name).text() for name in ("delay", "edge", "sample_rate")]
    assert shown == ["4 ms", "600 Hz", "48 kHz"]
    user.set(edge="600Hz", sample_rate="none", delay="5ms")
    assert "needs a sample rate" in user.panel("design").problem.text
    assert [user.control(name).text() for name in ("delay", "edge")] == ["5ms", "0.0125"]


def test_a_message_moves_no_field(user):
    def places():
        return [user.control(name).mapTo(user.window, QPoint()) for name in labels(user)]

    before = places()
    for name, text in (("decimation", 20), ("decimation", 8), ("length", 8), ("delay", "soon")):
        user.set(**{name: text})
        assert places() == before
    assert "'soon'" in user.panel("design").problem.text
    user.click(user.panel("design").problem.close_button)
    assert "8 taps are too few" in user.panel("design").problem.text


def test_every_family_and_cost_can_be_chosen(user):
    for name, family in FAMILIES.items():
        user.choose("family", family.label)
        assert user.request.family == name
        assert user.run.design.is_exact
    for name in ("time", "stopband", "mix", "none"):
        user.choose("cost", COSTS[name].label)
        design = user.optimize()
        assert (design.request.cost, design.cost < design.start_cost) == (name, name != "none")


def test_hermitian_synthesis_is_announced_kept_and_refused(user):
    panel = user.panel("design")
    assert "Hermitian symmetry" in panel.notices.verdict.text
    user.click(user.control("hermitian"))
    filters = user.optimize().synthesis
    assert np.array_equal(filters, filters[::-1].conj())
    user.choose("family", "LOT")
    user.click(user.control("hermitian"))
    user.settle()
    assert "Hermitian symmetry" not in panel.notices.verdict.text
    assert "filters are real" in panel.problem.text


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
    assert user.control("length").text() == "shortest"
    for _ in range(2):
        QTest.keyClick(user.control("length"), Qt.Key.Key_Up)
    assert user.request.length == 40
    user.set(max_error="-60")
    user.click(user.control("max_error_words"))
    user.menu("Exact", holder=user.control("max_error_words").findChild(QMenu))
    assert user.request.max_error is None


def test_a_live_drag_is_followed_and_is_one_undo_step(user):
    assert not user.control("length_slider").isVisible()
    user.switch("live")
    user.settle()
    before, edits = user.request, []
    user.studio.document.edited.connect(lambda: edits.append(user.request))
    for option in ("length", "delay", "max_error", "extra_noise"):
        edits.clear()
        slider = user.control(f"{option}_slider")
        user.drag(slider, slider.width() // 7, slider.width() // 4)
        assert [edit.differences(before) for edit in edits] == [{option}] * 2
        assert (user.run.state, user.run.design.request) == (State.FINISHED, edits[-1])
        assert user.run.design.cost < user.run.design.start_cost
        user.keys("Ctrl+Z")
        user.settle()
        assert user.request is before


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
    assert table.model().rowCount() == 1 + 14
    assert float(table.text(3, 5)) == pytest.approx(plain[2], rel=1e-3)
    edit_cell(user, table, 3, 0, "20")
    assert user.optimize().figures.time_spreads[2] < 0.9 * plain[2]
    edit_cell(user, table, 2, 1, "17")
    assert user.request.centres.tolist() == [19.5, 17] + [19.5] * 12
    edit_cell(user, table, 2, 1, "left")
    assert "not a number" in user.panel("design").problem.text
    edit_cell(user, table, 3, 0, "")
    assert user.request.weights is None


@pytest.mark.parametrize("example", ["MCLT, compact in time", "Paper: GenLOT"])
def test_a_figure_has_one_value_in_both_tables(user, example):
    user.example(example)
    results, filters = user.panel("results"), user.panel("filters").table
    user.click(results.everything)
    names = ("stopband_db", "time_spread", "frequency_spread")
    assert [filters.text(0, column) for column in (3, 5, 7)] == [
        results.table.text(name, REACHED) for name in names
    ]


def test_a_modulated_matrix_is_noticed_and_the_structure_offered(user, tmp_path):
    np.save(tmp_path / "stft.npy", ofbstudio.design("hann", channels=16, decimation=4).analysis)
    user.open(tmp_path / "stft.npy")
    verdict = user.panel("design").notices.verdict
    assert "DFT-modulated" in verdict.text
    user.click(verdict.button)
    assert user.optimize().synthesis_prototype.shape == (16,)


def test_a_bank_with_no_exact_inverse_is_led_to_an_error_limit(user, tmp_path):
    np.save(tmp_path / "root.npy", [np.convolve(taps, [1, -0.5]) for taps in ([1, 1], [1, -1])])
    user.open(tmp_path / "root.npy")
    panel = user.panel("design")
    assert "Only an approximate" in panel.notices.verdict.text
    assert "--" not in panel.problem.text
    assert drawn(user.panel("impulse").plot, "analysis")[0][1] == pytest.approx([1, 0.5, -0.5])
    user.click(panel.problem.button)
    user.settle()
    assert user.run.design.error_db == pytest.approx(-60, abs=0.05)


def test_a_noisy_inverse_gets_no_green_banner(user, tmp_path):
    np.save(tmp_path / "weak.npy", [[1, 1], [1, 0.99], [0.99, 1], [1, 0.98]])
    user.open(tmp_path / "weak.npy")
    assert user.optimize().noise_gain_db > 35
    verdict = user.panel("design").notices.verdict
    assert "amplifies subband noise" in verdict.text
    assert (verdict.tone, user.panel("results").banner.tone) == ("warning", "warning")
