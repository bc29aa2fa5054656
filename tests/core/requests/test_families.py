"""The built-in families are the transforms that they are named after."""

import numpy as np
import pytest
from scipy.fft import dct
from scipy.linalg import toeplitz
from scipy.signal import firwin, get_window

from ofbstudio import InputError
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from tests.reference import convolution_error_db, modulated_filters


def build(family, channels, **options):
    return analysis_bank(Request(family=family, channels=channels, decimation=1, **options))


def coding_gain_db(filters):
    """For a first-order Markov input with a correlation of 0.95."""
    variances = np.diag(filters @ toeplitz(0.95 ** np.arange(filters.shape[1])) @ filters.T)
    return -10 * np.log10(variances).mean()


@pytest.mark.parametrize("channels", [2, 8])
@pytest.mark.parametrize("family", ["dct", "lot", "genlot", "cosine"])
def test_real_families_are_orthogonal(family, channels):
    filters = build(family, channels).matrix()
    assert convolution_error_db(filters, filters[:, ::-1], channels, filters.shape[1] - 1) < -250


def test_dct_is_scipys():
    np.testing.assert_allclose(build("dct", 7).matrix(), dct(np.eye(7), norm="ortho").T, atol=1e-14)


def test_overlap_raises_the_coding_gain():
    gains = [coding_gain_db(build(family, 8).matrix()) for family in ("dct", "lot", "genlot")]
    assert gains[0] == pytest.approx(8.83, abs=0.01)
    assert 9.2 < gains[1] < gains[2] - 0.1


@pytest.mark.parametrize("family", ["lot", "genlot"])
def test_lapped_filters_have_linear_phase_and_leak_no_dc(family):
    filters = build(family, 8).matrix()
    signs = (-1) ** np.arange(8)[:, None]
    np.testing.assert_allclose(filters[:, ::-1], signs * filters, atol=1e-14)
    np.testing.assert_allclose(filters[1:].sum(axis=1), 0, atol=1e-13)


def test_mclt_is_the_papers():
    expected = modulated_filters(np.sin(np.arange(1, 25) * np.pi / 25), 14, "mclt")
    np.testing.assert_allclose(build("mclt", 14, analysis_length=24).matrix(), expected, atol=1e-14)


def test_kaiser_windows_are_scipys():
    window = build("dft", 16, window="kaiser", beta=5).taps
    np.testing.assert_allclose(window[::-1], get_window(("kaiser", 5), 16))
    lowpass = build("dft", 16, window="kaiser-lowpass", beta=5).taps
    np.testing.assert_allclose(lowpass, firwin(64, 1 / 32, window=("kaiser", 5), fs=1))


@pytest.mark.parametrize(
    ("family", "channels", "taps"), [("lot", 7, None), ("genlot", 8, 20), ("dct", 8, 9)]
)
def test_impossible_shapes_suggest_a_possible_one(family, channels, taps):
    options = {"channels": channels, "analysis_length": taps}
    with pytest.raises(InputError) as refusal:
        build(family, **options)
    assert build(family, **options | refusal.value.suggestion).channels == 8
