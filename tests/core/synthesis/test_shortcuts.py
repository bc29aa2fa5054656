"""The quick paths for large banks give what the plain ones give, and refusals are true."""

import numpy as np
import pytest
from scipy import signal

import ofbstudio
from ofbstudio.core.synthesis import equations, survey, tolerances
from tests import reference
from tests.reference import random_taps


def test_the_tolerances_keep_their_order():
    for chain in tolerances.ORDER:
        assert list(chain) == sorted(set(chain))


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("length", [40, 47])
def test_the_toeplitz_path_agrees_with_the_dense_one(is_complex, length, monkeypatch):
    bank = np.pad(random_taps(4, (16, 19), is_complex), ((0, 0), (2, 1)))
    options = {"decimation": 2, "length": length, "cost": "time"}
    dense = list(ofbstudio.iterate(bank, **options))
    monkeypatch.setattr(equations, "_LARGE", 0)
    monkeypatch.setattr(equations.Equations, "_matrices", None)
    quick = list(ofbstudio.iterate(bank, **options))
    assert quick[0].delay == dense[0].delay
    assert np.allclose(quick[0].synthesis, dense[0].synthesis, rtol=0, atol=1e-12)
    assert quick[-1].cost == pytest.approx(dense[-1].cost, rel=1e-3)
    assert reference.design_error_db(quick[-1]) < -250


@pytest.mark.parametrize("stride", [4, 64])
def test_a_sampled_survey_finds_as_good_a_length(stride, monkeypatch):
    taps = signal.firwin(512, 0.5 / 60, window=("kaiser", 7), fs=1)
    options = {"modulation": "dft", "channels": 64, "decimation": 48, "cost": "none"}
    whole = ofbstudio.design(taps, **options)
    for name, value in {"_SAMPLED_EFFORT": 0, "_SAMPLED_PHASES": 0, "_SAMPLING": stride}.items():
        monkeypatch.setattr(survey, name, value)
    sampled = ofbstudio.design(taps, **options)
    assert sampled.is_exact
    if stride == 4:
        assert abs(sampled.length - whole.length) <= 48
        assert sampled.noise_gain_db < whole.noise_gain_db + 0.3


def test_a_refusal_gives_the_error_at_the_delay_that_was_asked():
    bank = random_taps(1, (4, 12))
    with pytest.raises(ofbstudio.InfeasibleError) as refusal:
        ofbstudio.design(bank, decimation=3, length=9, delay=2, max_error=-90)
    least = 10 * np.log10(reference.pseudo_inverse(bank, 3, 9, 2)[1])
    assert f"at a delay of 2 is {least:.1f} dB" in str(refusal.value)


@pytest.mark.parametrize("step", [8, 9, 30])
def test_a_suggested_decimation_works(step):
    with pytest.raises(ofbstudio.OfbError, match="A decimation of 7 would do") as refusal:
        ofbstudio.design("hann", channels=8, decimation=step)
    assert ofbstudio.design("hann", channels=8, **refusal.value.suggestion).is_exact


def test_linear_phase_prefers_the_central_delay_where_it_is_cheap():
    taps = signal.firwin(160, 0.018, window=("kaiser", 6), fs=1)
    options = {"modulation": "dft", "channels": 32, "decimation": 16, "max_error": -50}
    result = ofbstudio.design(taps, **options, length=160, phase="linear")
    assert result.delay == 159
    assert np.allclose(result.synthesis_prototype, result.synthesis_prototype[::-1], atol=1e-6)
    assert ofbstudio.design("low-delay-audio", delay=None, phase="linear").delay != 639
