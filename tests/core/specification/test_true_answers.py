"""A figure is that of the filters as they run, and a check is of the taps that it is given."""

import numpy as np
import pytest
from scipy import signal

import ofbstudio
from ofbstudio import InfeasibleError
from ofbstudio.core.banks.windows import WINDOWS, Shape
from ofbstudio.core.designs.design import verified
from ofbstudio.core.measures import selectivity
from ofbstudio.core.measures.figures import Meter
from ofbstudio.core.requests.families import pair_of
from ofbstudio.core.requests.request import Request
from tests import reference


def rejection_of_the_bands(filters, edge):
    """The worst band's, from a fine FFT of each, with the edges on the grid."""
    count = len(filters)
    levels, centres = np.abs(np.fft.rfft(filters, 4096 * count)), 1024 * (2 * np.arange(count) + 1)
    beyond = np.abs(np.arange(levels.shape[1]) - centres[:, None]) >= edge * 4096 * count
    return 20 * np.log10(levels[np.arange(count), centres] / (levels * beyond).max(axis=1)).min()


@pytest.mark.parametrize("is_large", [False, True])
def test_a_cosine_bank_is_judged_by_its_bands(is_large, monkeypatch):
    taps = signal.remez(192, [0, 0.002, 1 / 32, 0.5], [1, 0], fs=1)
    pair = pair_of(Request(family="cosine", channels=16, decimation=16), taps, taps, 191)
    if is_large:  # then only the outer bands are measured, and the rest bounded
        monkeypatch.setattr(selectivity, "_MOST_BAND_TAPS", 1)
    figures = Meter(pair).measure(pair)
    for ours, bank in (
        (figures.analysis_rejection_db, pair.analysis),
        (figures.rejection_db, pair.synthesis),
    ):
        bands = rejection_of_the_bands(bank.matrix(), 1 / 32)
        assert bands < reference.rejection_db(taps, 1 / 32) - 2
        assert bands - (6 if is_large else 0.01) < ours < bands + 0.01


def test_a_low_delay_cosine_pair_keeps_its_carriers_when_it_is_inverted():
    sizes = {"channels": 4, "decimation": 4, "length": 48, "delay": 23, "max_error": -60}
    pair = ofbstudio.design("cosine", optimize="shared", effort=0.2, **sizes)
    inverse = ofbstudio.design(pair, optimize="synthesis")
    assert np.allclose(inverse.analysis, pair.analysis)
    assert reference.convolution_error_db(pair.analysis, inverse.synthesis, 4, 23) <= -60


def test_the_noise_limit_of_a_synthesis_bank_is_verified():
    noisy = ofbstudio.design("paper-table3")
    with pytest.raises(InfeasibleError, match="Noise gain"):
        verified(noisy.relabelled(noisy.request.changed(extra_noise=3.0)))


def test_the_new_windows():
    kbd = WINDOWS["kbd"].build(Shape(64, beta=4))
    assert np.allclose(kbd, signal.windows.kaiser_bessel_derived(64, 4))
    usual = ofbstudio.design(
        "asymmetric",
        channels=512,
        decimation=32,
        length=64,
        delay=63,
        cost="none",
        analysis_edge="2ch",
    )
    assert usual.is_exact
    assert usual.figures.analysis_stopband_db == pytest.approx(-14.5, abs=0.1)
