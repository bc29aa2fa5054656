"""The trade-off, the signal test and the fixed-point docks."""

import re

import numpy as np
import pytest
import soundfile
from PySide6.QtTest import QTest

import ofbstudio
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.project import load_project
from tests.views.user import LEFT, drawn


def ratios(panel):
    return [float(number) for number in re.findall(r"(-?[\d.]+) dB", panel.status.text())]


def test_a_sweep_is_plotted_and_a_click_adopts_a_point(user):
    user.example("MCLT, compact in time")
    panel = user.panel("tradeoff")
    user.choose(panel.setting, "Extra noise")
    user.type(panel.high, 3)
    user.choose(panel.figure, "Time spread")
    user.click(panel.button)
    user.settle()
    x, spreads = drawn(panel.plot, "sweep")[0]
    assert np.interp([0, 1, 3], x, spreads) == pytest.approx([354.0, 110.79, 107.10], rel=2e-3)
    QTest.mouseClick(panel.plot.viewport(), LEFT, pos=user.point_in(panel.plot, 1))
    user.settle()
    assert user.request.extra_noise == 1
    assert user.run.design.cost == pytest.approx(110.79, rel=2e-3)


def test_a_sweep_of_the_length_keeps_a_fixed_delay(user):
    user.example("Low-delay audio bank")
    panel = user.panel("tradeoff")
    user.type(panel.low, 1038)
    user.type(panel.high, 1040)
    user.click(panel.button)
    user.settle()
    QTest.mouseClick(panel.plot.viewport(), LEFT, pos=user.point_in(panel.plot, 1040))
    user.settle()
    assert (user.run.design.length, user.run.design.delay) == (1040, 319)


def test_a_sweep_counts_what_cannot_be_met_and_can_be_cancelled(user):
    panel = user.panel("tradeoff")
    user.set(delay="auto")
    user.type(panel.low, 8)
    user.click(panel.button)
    assert "Designing 1 of 13" in panel.status.text()
    user.click(panel.button)
    user.settle()
    assert user.studio.tradeoff.result == []
    user.click(panel.button)
    user.settle()
    assert "No design exists at 2 of them" in panel.status.text()


def test_subband_noise_shows_the_extra_noise_of_the_optimized_bank(user):
    user.example("Paper: GenLOT")
    user.optimize()
    panel = user.panel("signal")
    for signal in ("Impulse", "Chirp", "Noise"):
        user.choose(panel.source, signal)
        assert min(ratios(panel)) > 250
    user.type(panel.noise, -40)
    user.settle()
    now, start = ratios(panel)
    assert start - now == pytest.approx(3, abs=0.3)
    user.choose(panel.view, "Input and output")
    assert drawn(panel.plot, "output")[0][1] == pytest.approx(
        drawn(panel.plot, "input")[0][1], abs=0.1
    )


def test_muted_bands_go_dark_and_bad_ones_are_named(user):
    panel = user.panel("signal")
    user.type(panel.muted, "2-3")
    user.choose(panel.source, "Chirp")
    user.choose(panel.view, "Subbands")
    loudest = user.studio.signal_test.result.report.subbands.values.max(axis=1)
    assert np.flatnonzero(loudest < -100).tolist() == [2, 3, 10, 11]
    assert "Muted: 2-3, 10-11" in panel.status.text()
    for text, complaint in (("99", "no channel 99"), ("low", "'low' is not a channel")):
        user.type(panel.muted, text)
        user.settle()
        assert complaint in panel.status.text()


def test_the_spectrum_shows_how_much_less_the_optimized_bank_leaks(user):
    user.example("Low-delay audio bank")
    user.optimize()
    panel = user.panel("signal")
    user.choose(panel.source, "Noise")
    user.type(panel.muted, "6-18 kHz")
    user.settle()
    levels = []
    for name in ("input", "start", "output"):
        x, level = drawn(panel.plot, name)[0]
        levels.append(level[(x > 0.135) & (x < 0.365)].max())
    given, start, now = levels
    assert given - 30 > start > now + 10


def test_a_chirp_has_a_flat_spectrum(user):
    user.example("Low-delay audio bank")
    user.choose(user.panel("signal").source, "Chirp")
    x, level = drawn(user.panel("signal").plot, "input")[0]
    assert np.ptp(level[(x > 0.03) & (x < 0.47)]) < 0.1


def test_gains_are_typed_loaded_and_dragged_and_pins_get_them_too(user, tmp_path):
    user.example("Speech")
    first = user.optimize()
    user.tool("pin")
    user.set(decimation=256)
    design, panel = user.optimize(), user.panel("signal")
    user.click(panel.step)
    user.settle()
    expected = [ofbstudio.gain_response(d, panel.gains.text()) for d in (design, first)]
    assert ratios(panel) == pytest.approx([each.worst_alias_db for each in expected], abs=0.06)
    assert drawn(panel.plot, "response")[0][1][[0, -1]] == pytest.approx([0, 30], abs=0.01)
    user.choose(panel.source, "Tone")
    x, level = drawn(panel.plot, "output")[0]
    assert x[level.argmax()] == pytest.approx(expected[0].worst_frequency, abs=0.005)
    user.choose(panel.source, "Response")

    (tmp_path / "ear.csv").write_text("Hz,dB\n1000,0\n4000,10\n")
    user.click(panel.load)
    user.pick_file(tmp_path / "ear.csv")
    assert panel.gains.text() == "1kHz:0, 4kHz:10"
    user.drag_in(panel.plot, (0.25, 10), (0.25, 15), (0.25, 25))
    user.drag_in(panel.plot, (0.4, 25), (0.4, 15), (0.4, -10))
    points = np.array(user.studio.signal_test.result.processing.gains.points)
    assert points[:, 0] == pytest.approx([1 / 16, 0.25, 0.4], abs=0.003)
    assert drawn(panel.plot, "response")[0][1][-1] == pytest.approx(-10, abs=1.1)
    user.type(panel.gains, "1kHz:loud")
    user.settle()
    assert "'1kHz:loud' is not" in panel.status.text() and panel.gains.text() == "1kHz:loud"


def test_a_users_sound_comes_back_sample_for_sample(user, tmp_path):
    samples = np.random.default_rng(0).integers(-32768, 32768, (5000, 2), dtype=np.int16)
    soundfile.write(tmp_path / "in.wav", samples, 44100)
    user.example("Speech")
    panel = user.panel("signal")
    user.choose(panel.source, "WAV file")
    user.pick_file(tmp_path / "in.wav")
    assert min(ratios(panel)) > 250
    user.click(panel.save)
    user.pick_file(tmp_path / "out.wav")
    assert np.array_equal(soundfile.read(tmp_path / "out.wav", dtype="int16")[0], samples)


@pytest.mark.parametrize(
    "options",
    [
        {"optimize": "analysis", "taps_per_channel": 4, "rejection": 40, "ripple": 0.2},
        {"window": "hann"},
    ],
)
def test_the_fewest_bits_are_one_answer_that_a_click_adopts(options, user):
    user.studio.show(Request(family="dft", channels=8, decimation=4, **options), start=True)
    user.settle()
    before, panel = user.run.design.figures, user.panel("fixed")
    (bits,) = map(int, re.findall(r"(\d+) bits", panel.status.text()))
    user.click(panel.adopt)
    user.settle()
    design = user.run.design
    assert design.word_length == bits and design.within_limits and not panel.adopt.isVisible()
    assert not design.error_db > -96
    assert not design.figures.stopband_db > before.stopband_db + 1


@pytest.mark.parametrize("family", ["dft", "cosine", "lot"])
def test_a_users_synthesis_side_is_measured_pinned_and_saved(family, user, tmp_path):
    options = {"channels": 8, "decimation": 4, "max_error": -40}
    options |= {"optimize": "shared", "length": 24} if family == "cosine" else {}
    theirs = ofbstudio.design(family, **options)
    taps = theirs.synthesis if family == "lot" else theirs.synthesis_prototype
    np.savetxt(tmp_path / "mine.txt", 2 * taps)
    user.studio.show(theirs.request, start=True)
    user.settle()
    user.menu("File", "Measure my synthesis")
    user.pick_file(tmp_path / "mine.txt")
    assert f"at delay {theirs.delay}, with a gain of 0.5" in user.answer("OK")
    project = tmp_path / "both.ofb"
    user.studio.files.save(project)
    user.settle()
    ((name, kept),) = load_project(project).pins
    assert name == "Yours: mine" and kept.within_limits
    assert kept.error_db == pytest.approx(theirs.error_db, abs=0.1)
