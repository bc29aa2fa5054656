"""Analysis, synthesis and the round trip in blocks, against direct convolution."""

import numpy as np
import pytest

import ofbstudio
from ofbstudio.core.banks.banks import FreeBank, modulate
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.banks.streaming import analyse, synthesize
from ofbstudio.core.measures.roundtrip import ErrorMeter, Processing, round_trip
from ofbstudio.core.studies.signal_test import SIGNALS, built_in_signal, run_signal_test
from tests import reference
from tests.reference import random_taps

# Channels, decimation, analysis taps, synthesis taps, delay.
SHAPES = [(8, 4, 19, 26, 17), (7, 3, 5, 9, 4), (6, 5, 2, 3, 1), (1, 1, 1, 1, 0), (4, 1, 9, 4, 11)]


def random_pair(kind, shape, is_complex):
    """Any two banks will do for running signals; these do not reconstruct."""
    channels, decimation, taps, length, delay = shape
    if kind == "free":
        banks = [FreeBank(random_taps(n, (channels, n), is_complex)) for n in (taps, length)]
        return BankPair(*banks, decimation, delay)
    analysis = modulate(random_taps(1, taps, is_complex), channels, kind)
    synthesis = analysis.partner(random_taps(2, length, is_complex), delay)
    return BankPair(analysis, synthesis, decimation, delay)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("kind", ["free", "dft", "odd-dft", "mclt"])
@pytest.mark.parametrize("shape", SHAPES)
def test_streams_are_the_convolutions(shape, kind, is_complex):
    pair, signal = random_pair(kind, shape, is_complex), random_taps(3, 47)
    subbands = reference.analyse(pair.analysis.matrix(), pair.decimation, signal)
    np.testing.assert_allclose(analyse(pair, signal).T, subbands, atol=1e-11)
    expected = np.pad(reference.synthesize(pair.synthesis.matrix(), shape[1], subbands), (0, 20))
    output = synthesize(pair, subbands.T)
    np.testing.assert_allclose(
        np.pad(output, (0, len(expected) - len(output))), expected, atol=1e-10
    )

    blocks = np.split(signal[None], [1, 2, 2, 9, 30], axis=1)
    given, returned = map(np.hstack, zip(*round_trip(pair, blocks, Processing()), strict=True))
    np.testing.assert_array_equal(given[0], signal)
    np.testing.assert_allclose(returned[0], expected.real[pair.delay :][:47], atol=1e-10)


@pytest.fixture(scope="module")
def design():
    return ofbstudio.design("hann", channels=16, decimation=8, length=32)


def ratio_db(design, signal, processing):
    meter = ErrorMeter()
    for given, returned in round_trip(design.pair, [signal[None]], processing):
        meter.add(given, returned)
    return meter.ratio_db


def test_subband_noise_comes_out_as_the_noise_gain_says(design):
    # Oversampling by 2 spreads the noise, and the real part keeps half of the rest.
    expected = 40 - design.noise_gain_db + 10 * np.log10(4)
    measured = ratio_db(design, random_taps(4, 40_000), Processing(noise_db=-40))
    assert measured == pytest.approx(expected, abs=0.2)


def test_each_subband_bit_is_worth_six_decibels(design):
    coarse, fine = (ratio_db(design, random_taps(4, 20_000), Processing(bits=b)) for b in (8, 12))
    assert fine - coarse == pytest.approx(24.1, abs=0.3)


def test_muting_removes_only_what_lies_in_those_bands(design):
    tone = np.cos(np.pi / 2 * np.arange(4000))
    assert ratio_db(design, tone, Processing(muted=(3, 4, 5, 11, 12, 13))) < 0.1
    assert ratio_db(design, tone, Processing(muted=(0, 8))) > 30


@pytest.mark.parametrize("name", SIGNALS)
def test_signal_test_measures_both_banks(name, design):
    signal = built_in_signal(name, design.pair)
    clean = run_signal_test(design, signal, Processing(), lambda stage: None)
    assert min(clean.ratio_db, clean.start_ratio_db) > 250
    np.testing.assert_allclose(clean.waves.y[0], clean.waves.y[1], atol=1e-12)
    harmed = Processing(muted=(4, 12))
    report = run_signal_test(design, signal, harmed, lambda stage: None)
    samples = next(signal.blocks(signal.length))[0]
    assert report.ratio_db == pytest.approx(ratio_db(design, samples, harmed))
    assert report.subbands.values[4].max() < -300 < report.subbands.values[5].max()
