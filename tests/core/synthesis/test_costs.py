"""Costs, figures and responses, against quadrature, finite differences and SciPy."""

import numpy as np
import pytest
from scipy.signal import freqz, group_delay

import ofbstudio
from ofbstudio.core.measures.kernels import (
    Kernel,
    Objective,
    frequency_kernel,
    stopband_kernel,
    time_kernel,
)
from ofbstudio.core.measures.levels import Levels
from ofbstudio.core.studies import responses
from tests import reference
from tests.core.published import mclt
from tests.reference import random_taps, spectral_means, time_spreads

CENTRES = np.array([0, 0.11, -0.37, 0.5])
SMALL = mclt(6, 3, 9) | {"length": 12}


@pytest.mark.parametrize("two_lobes", [False, True])
@pytest.mark.parametrize("alpha", [0.5, 1, 2, 3.7, 12])
def test_frequency_kernel_by_quadrature(alpha, two_lobes):
    filters = random_taps(1, (4, 50), not two_lobes)
    expected = spectral_means(filters, CENTRES, lambda f: f**alpha, two_lobes)
    ratios = frequency_kernel(50, CENTRES, alpha, two_lobes).ratios(filters)
    np.testing.assert_allclose(ratios, expected, rtol=1e-5)


@pytest.mark.parametrize("two_lobes", [False, True])
@pytest.mark.parametrize("edge", [0.01, 0.2, 0.45])
def test_stopband_kernel_by_quadrature(edge, two_lobes):
    filters = random_taps(2, (4, 31), not two_lobes)
    expected = spectral_means(filters, CENTRES, lambda f: f > edge, two_lobes)
    ratios = stopband_kernel(31, CENTRES, edge, two_lobes).ratios(filters)
    np.testing.assert_allclose(ratios, expected, atol=1e-4)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("name", ["time", "frequency", "stopband", "dense"])
def test_gradients_by_finite_differences(name, is_complex):
    root = random_taps(3, (4, 9, 9), is_complex=True)
    kernel = {
        "time": time_kernel(9, 8 * CENTRES, 1.5),
        "frequency": frequency_kernel(9, CENTRES, 2, not is_complex),
        "stopband": stopband_kernel(9, CENTRES, 0.1, not is_complex),
        "dense": Kernel(dense=root @ root.conj().mT),
    }[name]
    evaluate = Objective(kernel, np.array([1, 0, 2, 0.5])).evaluate
    filters, direction = random_taps(4, (2, 4, 9), is_complex)
    rise = evaluate(filters + 1e-6 * direction)[0] - evaluate(filters - 1e-6 * direction)[0]
    assert np.vdot(evaluate(filters)[1], direction).real == pytest.approx(rise / 2e-6, rel=1e-6)


def test_time_cost_follows_its_exponent_weights_and_centres():
    weights, centres = np.array([1, 2, 3, 3, 2, 1]), np.arange(3, 9)
    result = ofbstudio.design(
        "mclt", cost="time", alpha=3, weights=weights, centres=centres, **SMALL
    )

    def cost(design):
        return weights / 2 @ time_spreads(design.synthesis, centres, 3)

    assert result.cost == pytest.approx(cost(result))
    assert result.cost < 0.9 * cost(ofbstudio.design("mclt", cost="time", **SMALL))


def test_mix_lies_between_the_time_and_the_frequency_cost():
    figures = [ofbstudio.design("mclt", cost="mix", mix=m, **SMALL).figures for m in (0, 0.5, 1)]
    assert np.all(np.diff([f.time_spread for f in figures]) > 0)
    assert np.all(np.diff([f.frequency_spread for f in figures]) < 0)


@pytest.mark.parametrize("structure", ["free", "modulated"])
def test_own_kernel_can_restate_the_time_cost(structure):
    options = SMALL | {"structure": structure}
    own = ofbstudio.design("mclt", kernels=np.diag((np.arange(12) - 5.5) ** 2), **options)
    assert own.cost == pytest.approx(ofbstudio.design("mclt", cost="time", **options).cost, 2e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"kernels": -np.eye(12)}, "semidefinite"),
        ({"kernels": np.tri(12)}, "Hermitian"),
        ({"kernels": np.eye(5)}, "shape"),
        ({"cost": "custom"}, "needs kernels"),
        ({"weights": [1, 2]}, "each of the 6 filters"),
        ({"weights": [0]}, "all zero"),
        ({"centres": [np.nan]}, "NaN"),
    ],
)
def test_senseless_cost_options_are_refused(options, cause):
    with pytest.raises(ofbstudio.InputError, match=cause):
        ofbstudio.design("mclt", **SMALL, **options)


@pytest.mark.parametrize("structure", ["free", "modulated"])
def test_figures_follow_their_definitions(structure):
    result = ofbstudio.design("mclt", max_error=-35, **SMALL | {"structure": structure})
    figures, filters, centres = result.figures, result.synthesis, (2.5 - np.arange(6)) / 6
    noise = np.linalg.norm(result.analysis) * np.linalg.norm(filters) / 3
    stopband = spectral_means(filters, centres, lambda f: f > 1 / 6).mean()
    power = np.abs(np.fft.fft(filters, 6000)) ** 2
    beyond = np.abs((np.arange(6000) / 6000 - centres[:, None] + 0.5) % 1 - 0.5) > 1 / 6 - 1e-9
    peak = ((power * beyond).max(axis=1) / power.max(axis=1)).max()
    assert dict(list(figures.totals().items())[:6]) == pytest.approx(
        {
            "error_db": reference.design_error_db(result),
            "noise_gain_db": 20 * np.log10(noise),
            "time_spread": time_spreads(filters).sum(),
            "frequency_spread": spectral_means(filters, centres, np.square).sum(),
            "stopband_db": 10 * np.log10(stopband),
            "peak_stopband_db": 10 * np.log10(peak),
        },
        rel=1e-3,
    )


def test_real_filters_are_measured_about_their_own_bands():
    result = ofbstudio.design("cosine", channels=8, decimation=4)
    centres = result.context.meter.bands.centres
    np.testing.assert_allclose(centres, (np.arange(8) + 0.5) / 16, atol=0.01)
    assert result.cost == pytest.approx(
        spectral_means(result.synthesis, centres, np.square, two_lobes=True).sum(), rel=1e-5
    )


@pytest.mark.parametrize("is_complex", [False, True])
def test_frequency_curves_are_scipys(is_complex):
    taps = random_taps(5, 9, is_complex)
    level = responses.frequency_levels(Levels(taps[None]), np.array([0.1]), (-0.5, 0.5))
    relative = abs(freqz(taps, worN=level.x, fs=1)[1] / freqz(taps, worN=[0.1], fs=1)[1])
    np.testing.assert_allclose(10 ** (level.y[0] / 20), relative)
    phase, delay = (responses.phase_curves(taps[None], d, (-0.5, 0.5), 900) for d in (False, True))
    response, shown = freqz(taps, worN=phase.x, fs=1)[1], np.isfinite(phase.y[0])
    assert shown.mean() > 0.9
    np.testing.assert_allclose(np.exp(1j * phase.y[0])[shown], np.sign(response)[shown])
    np.testing.assert_allclose(delay.y[0, shown], group_delay((taps, 1), phase.x[shown], fs=1)[1])


def test_thinning_keeps_the_extremes():
    values = random_taps(6, (2, 50_001))
    thin = responses.thinned(np.arange(50_001.0), values, 200).y
    assert thin.shape == (2, 200)
    np.testing.assert_array_equal(np.ptp(thin, axis=1), np.ptp(values, axis=1))


@pytest.mark.parametrize("structure", ["free", "modulated"])
@pytest.mark.parametrize("family", ["dft", "odd-dft", "mclt"])
def test_error_curves_are_what_a_tone_suffers(family, structure):
    options = mclt(6, 3, 15) | {"structure": structure, "window": "kaiser-lowpass"}
    result = ofbstudio.design(family, max_error=-25, **options)
    curves, time = responses.error_curves(result.pair), np.arange(150)
    for point in (20, 150):
        tone = np.exp(2j * np.pi * curves.x[point] * time)
        subbands = reference.analyse(result.analysis, 3, tone)
        output = reference.synthesize(result.synthesis, 3, subbands)[result.delay :]
        gains = output[60:63] / tone[60:63]
        expected = [abs(gains.mean() - 1) ** 2, gains.var()]
        np.testing.assert_allclose(10 ** (curves.y[:, point] / 10), expected, rtol=1e-6, atol=1e-20)


def test_weight_on_a_dead_filter_alone_leaves_nothing_to_optimize():
    result = ofbstudio.design([[1, 2], [2, 1], [0, 0]], decimation=1, weights=[0, 0, 1])
    assert (result.iteration, result.is_exact) == (0, True)
