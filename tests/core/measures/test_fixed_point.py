import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ofbstudio.core.banks.pair import SIDES
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.fixed_point import (
    ROUNDINGS,
    Quantization,
    quantize,
    quantized_pair,
    word_length_sweep,
)
from tests.formats.samples import sine_pair
from tests.reference import convolution_error_db


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [
        ("nearest", [3, -3, 1, -2, 0]),
        ("even", [2, -2, 1, -2, 0]),
        ("floor", [2, -3, 1, -2, 0]),
        ("truncate", [2, -2, 1, -1, 0]),
    ],
)
def test_roundings(rounding, expected):
    taps = np.array([2.5, -2.5, 1.2, -1.7, np.nextafter(0.5, 0)])
    assert quantize(taps, Quantization(8, 1.0, rounding))[0].tolist() == expected


@pytest.mark.parametrize(("tap", "integer"), [(1.0, 64), (-1.0, -128), (0.999, 64), (0.99, 127)])
def test_the_automatic_scale_respects_the_lopsided_range(tap, integer):
    assert quantize(np.array([tap]), Quantization(8))[0].tolist() == [integer]


@settings(derandomize=True, deadline=None, database=None)
@given(
    taps=st.lists(st.floats(-1e9, 1e9), min_size=1).filter(lambda t: max(map(abs, t)) > 1e-9),
    bits=st.integers(2, 53),
    rounding=st.sampled_from(list(ROUNDINGS)),
)
def test_the_automatic_scale_is_the_largest_that_fits(taps, bits, rounding):
    taps = np.array(taps)
    integers, scale = quantize(taps, Quantization(bits, rounding=rounding))
    assert -(2 ** (bits - 1)) <= integers.min() and integers.max() < 2 ** (bits - 1)
    assert np.abs(integers - taps * scale).max() <= 1
    with pytest.raises(InputError, match="overflow") as refusal:
        quantize(taps, Quantization(bits, 2 * scale, rounding))
    assert refusal.value.suggestion == {"scale": scale}


def test_complex_parts_share_a_scale():
    integers, scale = quantize(np.array([0.25 - 0.75j]), Quantization(8))
    assert (integers.tolist(), scale) == ([32 - 96j], 128)


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_result_of_zeros_is_refused(rounding):
    with pytest.raises(InputError, match=r"rounds to zero.*fits is 2048"):
        quantize(np.array([0.05, -0.01]), Quantization(8, 1.0, rounding))


@pytest.mark.parametrize("arguments", [(1,), (54,), (8, 0.0), (8, np.nan), (8, None, "up")])
def test_meaningless_settings_are_refused(arguments):
    with pytest.raises(InputError):
        Quantization(*arguments)


def test_only_the_chosen_side_changes():
    pair = sine_pair()
    rounded = quantized_pair(pair, Quantization(6), ["synthesis"])
    assert rounded.analysis is pair.analysis
    assert (rounded.synthesis.taps * 256).tolist() == [6, 18, 27, 31, 31, 27, 18, 6]


def test_the_sweep_gains_six_decibels_a_bit():
    pair, steps = sine_pair("odd-dft", 32, 32), []
    sweep = word_length_sweep(pair, "nearest", SIDES, None, steps.append)
    assert [point.bits for point in sweep] == list(range(4, 33)) and len(steps) == 29
    assert (sweep[0].error_db - sweep[-1].error_db) / 28 == pytest.approx(6.02, abs=0.5)
    rounded = quantized_pair(pair, Quantization(12), SIDES)
    matrices = rounded.analysis.matrix(), rounded.synthesis.matrix()
    assert sweep[8].error_db == pytest.approx(convolution_error_db(*matrices, 16, 31))
    assert sweep[0].stopband_db > sweep[-1].stopband_db
