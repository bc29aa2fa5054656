"""Levels, ripple and group delay against direct sums, and one value for each figure."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import ofbstudio
from ofbstudio.cli import main
from ofbstudio.core.banks import streaming
from ofbstudio.core.banks.banks import FreeBank, cosine_bank, modulate
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.measures.figures import Meter
from ofbstudio.core.measures.fixed_point import word_length_sweep
from ofbstudio.core.studies.muting import parse_channels, with_mirrors
from tests import reference
from tests.reference import random_taps


@pytest.mark.parametrize("seed", range(12))
def test_levels_are_found_between_grid_points(seed):
    random = np.random.default_rng(seed)
    length, step = int(random.integers(40, 200)), int(random.integers(3, 9))
    w = signal.firwin(length, 0.55 / step, window=("kaiser", random.uniform(3, 14)))
    w = np.convolve(w, [1, random.uniform(-0.5, 0.5)])
    bank = modulate(w, 2 * step, "dft")
    pair = BankPair(bank, bank.partner(w[::-1], length), step, length)
    figures = Meter(pair).measure(pair)
    rejection = reference.rejection_db(w, 0.5 / step)
    assert figures.rejection_db == pytest.approx(rejection, abs=0.005)
    assert figures.analysis_rejection_db == pytest.approx(rejection, abs=0.005)
    assert figures.ripple_db == pytest.approx(reference.ripple_db(w, 0.25 / step), abs=1e-4)
    everywhere = np.abs(np.fft.rfft(w, 2**18))
    assert figures.overshoot_db == pytest.approx(
        20 * np.log10(everywhere.max() / w.sum()), abs=1e-4
    )
    delays = signal.group_delay((w, 1), np.linspace(0, 0.25 / step, 2001), fs=1)[1]
    assert figures.delay_variation == pytest.approx(np.ptp(delays), abs=1e-4)


def test_a_full_bank_has_the_figures_of_its_prototype():
    result = ofbstudio.design("hann", channels=16, decimation=4, cost="stopband", centres=0.05)
    full = replace(result.pair, synthesis=FreeBank(result.synthesis))
    ours, theirs = result.figures.totals(), result.context.meter.measure(full).totals()
    for name in ("stopband_db", "rejection_db", "overshoot_db", "frequency_spread"):
        assert theirs[name] == pytest.approx(ours[name], abs=1e-3)


def test_a_figure_has_one_value_wherever_it_is_shown(tmp_path, capsys):
    words = [
        "design",
        "hann",
        "-M",
        "16",
        "-N",
        "4",
        "--cost",
        "stopband",
        "--centres",
        "0.05",
        "--json",
        "-o",
    ]
    assert main([*words, str(tmp_path / "q.h")]) == 0
    printed = json.loads(capsys.readouterr().out)["stopband_db"]
    stated = float(re.search(r" stopband_db: (\S+)", (tmp_path / "q.h").read_text())[1])
    result = ofbstudio.design("hann", channels=16, decimation=4, cost="stopband", centres=0.05)
    swept = word_length_sweep(result.pair, meter=result.context.meter)[-1].stopband_db
    share = reference.spectral_means(result.synthesis[:1], 0.05, lambda f: f > 1 / 8)[0]
    assert [printed, stated, swept] == pytest.approx([10 * np.log10(share)] * 3, abs=0.01)


def test_without_decimation_there_is_no_stopband(tmp_path, capsys):
    assert main(["design", "lot", "-M", "4", "-N", "1", "-o", str(tmp_path / "a.json")]) == 0
    assert "there is no stopband" in capsys.readouterr().out
    assert json.loads((tmp_path / "a.json").read_text())["stopband_db"] == "none"
    assert main(["design", "hann", "-M", "4", "-N", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["peak_stopband_db"] is None


@pytest.mark.parametrize("change", [{"origin": 3}, {"offset": 0.5}, {"sign": -2}])
def test_the_error_reads_the_synthesis_carriers(change):
    pair = ofbstudio.design("hann", channels=16, decimation=4).pair
    moved = {name: getattr(pair.synthesis, name) + by for name, by in change.items()}
    wrong = replace(pair, synthesis=replace(pair.synthesis, **moved))
    truth = reference.convolution_error_db(
        wrong.analysis.matrix(), wrong.synthesis.matrix(), 4, wrong.delay
    )
    assert wrong.error_db == pytest.approx(truth, abs=1e-6)
    assert truth > -10


@pytest.mark.parametrize("seed", range(30))
def test_a_cosine_pair_agrees_with_direct_convolution(seed):
    random = np.random.default_rng(seed)
    channels, length = int(random.integers(1, 7)), int(random.integers(3, 40))
    step = channels if seed % 2 else int(random.integers(1, channels + 1))
    delay, w = int(random.integers(0, 2 * length - 1)), random_taps(seed, length)
    bank = cosine_bank(w, channels, delay)
    v = w if seed % 3 else random_taps(seed + 1, length)
    pair = BankPair(bank, bank.partner(v, delay), step, delay)
    h, g = (reference.cosine_filters(taps, channels, delay, s) for taps, s in ((w, 1), (v, -1)))
    assert np.allclose([pair.analysis.matrix(), pair.synthesis.matrix()], [h, g])
    assert pair.error_db == pytest.approx(reference.convolution_error_db(h, g, step, delay))
    assert [bank.energy, pair.synthesis.energy] == pytest.approx([(h**2).sum(), (g**2).sum()])
    samples = random_taps(seed, 50, is_complex=seed % 4 == 0)
    subbands = reference.analyse(h, step, samples)
    assert np.allclose(streaming.analyse(pair, samples).T, subbands)
    ours, theirs = streaming.synthesize(pair, subbands.T), reference.synthesize(g, step, subbands)
    assert np.allclose(ours, theirs[: len(ours)])


@pytest.mark.parametrize(
    ("family", "mirrored"), [("dft", (2, 3, 13, 14)), ("odd-dft", (2, 3, 12, 13)), ("lot", (2, 3))]
)
def test_muting_knows_mirrors_and_hertz(family, mirrored):
    pair = ofbstudio.design(family, channels=16, decimation=4, cost="none").pair
    assert with_mirrors((2, 3), pair) == mirrored
    span = "1.1 - 1.9 kHz" if family == "lot" else "1.9-3.6kHz"
    assert parse_channels(span, pair, 16_000) == mirrored
