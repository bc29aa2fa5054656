"""Designs in integers, judged from those integers by other code."""

import numpy as np
import pytest
from scipy import linalg

import ofbstudio
from ofbstudio import InfeasibleError
from ofbstudio.core.integers.nearest_plane import shaped
from tests import reference

ONE_SIDE = {
    "optimize": "analysis",
    "channels": 16,
    "decimation": 12,
    "rejection": 70,
    "ripple": 0.2,
}


def taps_of(result, side, bits):
    """From the integers, which must fill the word and be the design's taps."""
    whole, scale = (getattr(result, f"{side}_{part}") for part in ("integers", "scale"))
    assert result.word_length == bits
    assert np.array_equal(whole, np.rint(whole))
    assert (
        2 ** (bits - 2) <= max(np.abs(whole.real).max(), np.abs(whole.imag).max()) < 2 ** (bits - 1)
    )
    assert np.array_equal(whole / scale, result.banks.sides[side].taps)
    return whole / scale


@pytest.mark.parametrize(("channels", "best"), [(16, 84.1), (64, 86.2), (256, 90.2)])
def test_error_feedback_reaches_the_best_known_rejection(channels, best):
    result = ofbstudio.design(
        "dft", channels=channels, decimation=channels, optimize="analysis", taps_per_channel=8,
        ripple=0.11, word_length=14,
    )  # fmt: skip
    taps = taps_of(result, "analysis", 14)
    assert reference.rejection_db(taps, 1 / channels) > best - 1
    assert reference.ripple_db(taps, 0.5 / channels) <= 0.11
    assert np.array_equal(taps, taps[::-1])
    assert result.analysis_integers.max() > 0.98 * 2**13


@pytest.mark.parametrize(
    ("size", "lines", "bits"),
    [((64, 48, 20), (70, 0.2, -80), 16), ((256, 128, 8), (80, 0.1, -70), 14)],
)
def test_a_pair_meets_every_line_in_integers(size, lines, bits):
    (channels, step, taps), (rejection, ripple, error) = size, lines
    result = ofbstudio.design(
        "dft", channels=channels, decimation=step, optimize="both", taps_per_channel=taps,
        rejection=rejection, ripple=ripple, max_error=error, word_length=bits,
    )  # fmt: skip
    w, v = (taps_of(result, side, bits) for side in ("analysis", "synthesis"))
    assert len(w) == len(v) == channels * taps
    assert min(reference.rejection_db(side, 0.5 / step) for side in (w, v)) >= rejection
    assert reference.ripple_db(w, 0.5 / channels) <= ripple
    assert reference.prototype_error_db(w, v, channels, step, result.delay) <= error
    assert np.array_equal(v, v[::-1])


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("hann", {"channels": 16, "decimation": 4, "power_of_two": True}),
        ("lot", {"channels": 8, "decimation": 4}),
        ("mclt-time", {"hermitian": True}),
    ],
)
def test_a_given_bank_keeps_its_taps(source, options):
    steps = list(ofbstudio.iterate(source, **options, max_error=-50, word_length=11))
    result, plain = steps[-1], ofbstudio.design(source, **options | {"power_of_two": None})
    assert [step.within_limits for step in steps] == [False] * (len(steps) - 1) + [True]
    taps_of(result, "synthesis", 11)
    assert result.analysis_integers is None
    assert np.array_equal(result.analysis, plain.analysis)
    assert reference.design_error_db(result) <= -50
    assert (np.log2(result.synthesis_scale) % 1 == 0) == ("power_of_two" in options)


def test_a_shared_prototype_stays_shared():
    result = ofbstudio.design("pqmf-4", word_length=14)
    assert np.array_equal(taps_of(result, "analysis", 14), taps_of(result, "synthesis", 14))
    assert reference.design_error_db(result) <= -64


def test_the_shortest_word_is_the_fewest_bits_and_the_remedy():
    options = ONE_SIDE | {"taps_per_channel": 10}
    result = ofbstudio.design("dft", **options, word_length="shortest")
    bits = result.word_length
    assert reference.rejection_db(taps_of(result, "analysis", bits), 5 / 96) >= 70
    with pytest.raises(InfeasibleError, match=f"A word length of {bits} bits would do"):
        ofbstudio.design("dft", **options, word_length=bits - 1)


def test_the_search_for_a_length_leaves_room_for_the_rounding():
    result = ofbstudio.design("dft", **ONE_SIDE, word_length=13)
    assert reference.rejection_db(taps_of(result, "analysis", 13), 5 / 96) >= 70
    assert result.length < 1.05 * ofbstudio.design("dft", **ONE_SIDE).length


def test_a_slope_that_the_rounding_spoils_is_explained():
    lines = {"rejection": None, "taps_per_channel": 16, "slope": 12, "word_length": 12}
    result = ofbstudio.design("dft", **ONE_SIDE | lines)
    plain = reference.rejection_db(result.analysis_prototype, 5 / 96)
    assert f"highest sidelobe is {plain:.0f} dB down" in ofbstudio.advise(result)[0].text


def test_exactness_is_refused_with_the_error_that_the_word_allows():
    options = {"channels": 64, "decimation": 16, "word_length": 12}
    with pytest.raises(
        InfeasibleError, match=r"not reconstruct exactly.* about -\d+ dB"
    ) as refusal:
        ofbstudio.design("hann", **options)
    limit = refusal.value.suggestion["max_error"]
    assert (
        reference.design_error_db(ofbstudio.design("hann", **options, max_error=limit))
        <= limit
        < -70
    )
    assert ofbstudio.design("rectangular", channels=8, decimation=8, word_length=4).is_exact


@pytest.mark.parametrize("is_symmetric", [False, True])
def test_error_feedback_leaves_the_geometric_mean_of_the_weight(is_symmetric):
    """By Szegő's theorem, where rounding to the nearest leaves the arithmetic mean."""
    weight = 1 + 99 / (1 + np.exp(np.arange(513) / 16 - 12))
    gram = linalg.toeplitz(np.fft.irfft(weight)[:301])
    targets = 20 * reference.random_taps(1, (30, 301))
    targets += targets[:, ::-1] * is_symmetric
    ours = shaped(targets, weight, 1000, is_symmetric)
    errors = ours - targets
    assert np.array_equal(ours, ours[:, ::-1]) == is_symmetric
    assert 12 * np.mean(errors @ gram * errors) == pytest.approx(np.exp(np.log(weight).mean()), 0.1)
