"""Sloping masks and the bands of a cosine bank, on the responses of the filters that run."""

import numpy as np
import pytest
from scipy import optimize, signal

import ofbstudio
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.meeting import meet
from tests import reference


def sloped_rejection_db(filters, centres, edge, slope):
    """Of the worst filter, by a fine FFT. A real filter has a lobe at either of ±centre."""
    f, worst = np.fft.fftfreq(2**15), np.inf
    for taps, centre in zip(filters, centres, strict=True):
        gain = abs(taps @ np.exp(-2j * np.pi * centre * np.arange(len(taps))))
        levels = 20 * np.log10(np.abs(np.fft.fft(taps, len(f))) / gain + 1e-15)
        distance = abs((f if taps.dtype.kind == "c" else abs(f)) - centre)
        distance = np.minimum(distance, 1 - distance)
        counts = (distance >= edge) & (levels > -140)
        worst = min(worst, (-levels[counts] - slope * np.log2(distance[counts] / edge)).min())
    return worst


@pytest.mark.parametrize("changes", [{"length": 112}, {"length": 96, "delay": 63}], ids=str)
def test_every_band_of_a_cosine_bank_has_the_rejection(changes):
    sizes = {"channels": 8, "decimation": 8, "optimize": "shared", "max_error": -60, "effort": 0.1}
    asked = 70 if "delay" in changes else 96
    result = ofbstudio.design("cosine", rejection=asked, **sizes | changes)
    for side in (result.analysis, result.synthesis):
        assert sloped_rejection_db(side, (np.arange(8) + 0.5) / 16, 1 / 16, 0) >= asked


@pytest.mark.parametrize("changes", [{"cost": "peak"}, {"rejection": 36}], ids=str)
def test_a_low_delay_pair_keeps_to_a_sloping_mask(changes):
    sizes = {"channels": 64, "decimation": 32, "length": 256, "delay": 150, "max_error": -50}
    result = ofbstudio.design("dft", optimize="both", slope=12, effort=0.1, **sizes | changes)
    both = [result.analysis_prototype, result.synthesis_prototype]
    assert sloped_rejection_db(both, [0, 0], 1 / 64, 12) >= changes.get("rejection", 44)


def best_symmetric_inverse_db(w, channels, step, length, delay, slope):
    """The rejection of the exact inverse that linear programming finds, with any noise gain."""
    sizes, edge = (channels, step, delay), 0.5 / step
    columns = [reference.prototype_products(w, unit, *sizes) for unit in np.eye(length)]
    equations = np.array([products.ravel() for products, _ in columns]).T
    wanted = np.repeat(np.arange(len(equations) // step) == columns[0][1], step).astype(float)
    f, time = np.linspace(edge, 0.5, 8 * length)[:, None], np.arange(length) - (length - 1) / 2
    levels = np.cos(2 * np.pi * f * time) * (f / edge) ** (slope / 6.0206)
    # The target's scale is the last unknown but one, so that the gain at the centre is 1.
    equalities = np.vstack([equations, np.eye(length) - np.eye(length)[::-1], np.ones(length)])
    scale = np.pad(-wanted, (0, length + 1))
    program = optimize.linprog(
        np.eye(length + 2)[-1],
        np.hstack([np.vstack([levels, -levels]), np.tile([0, -1], (2 * len(f), 1))]),
        np.zeros(2 * len(f)),
        np.column_stack([equalities, scale, 0 * scale]),
        np.eye(len(equalities))[-1],
        bounds=(None, None),
    )
    return sloped_rejection_db([program.x[:-2]], [0], edge, slope)


def test_the_peak_of_an_exact_inverse_agrees_with_linear_programming():
    sizes = {"channels": 64, "decimation": 32, "analysis_length": 128}
    result = ofbstudio.design("kaiser-lowpass", cost="peak", **sizes)
    best = best_symmetric_inverse_db(result.analysis_prototype, 64, 32, 128, result.delay, 0)
    assert sloped_rejection_db([result.synthesis_prototype], [0], 1 / 64, 0) > best - 0.1


def test_a_shallow_pair_is_not_left_at_the_optimum_of_one_start():
    sizes = {"channels": 64, "decimation": 32, "length": 192, "max_error": -70, "effort": 0.2}
    result = ofbstudio.design("dft", optimize="both", cost="peak", **sizes)
    both = [result.analysis_prototype, result.synthesis_prototype]
    assert sloped_rejection_db(both, [0, 0], 1 / 64, 0) > 39.7  # that start reaches 38.9


def test_a_rejection_far_out_of_reach_is_refused_without_a_search_over_starts():
    stages, lines = [], {"taps_per_channel": 8, "rejection": 70.0, "max_error": -50.0}
    request = Request(family="dft", channels=16, decimation=12, optimize="both", **lines)
    with pytest.raises(ofbstudio.InfeasibleError, match="reach a rejection of"):
        list(meet(request, stages.append))
    assert stages and not any("start" in stage for stage in stages)


@pytest.mark.parametrize(("structure", "loss"), [("modulated", 0.4), ("free", 1.0)])
def test_a_sloped_synthesis_agrees_with_linear_programming(structure, loss):
    w = signal.firwin(24, 0.085, window=("kaiser", 4), fs=1)
    sizes = {"modulation": "dft", "channels": 8, "decimation": 4, "length": 48, "delay": 35}
    result = ofbstudio.design(w, cost="peak", slope=12, structure=structure, **sizes)
    best = best_symmetric_inverse_db(w, 8, 4, 48, 35, 12)
    assert sloped_rejection_db(result.synthesis, np.arange(8) / 8, 0.125, 12) > best - loss
