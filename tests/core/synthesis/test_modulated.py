"""Modulated synthesis, against the full bank, the free path and SciPy's STFT."""

import tracemalloc

import numpy as np
import pytest
from scipy.signal import ShortTimeFFT, get_window

import ofbstudio
from ofbstudio.core.banks.banks import ModulatedBank
from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.studies.advice import advise
from tests import reference
from tests.core.published import FIELD_CASES
from tests.reference import convolution_error_db, design_error_db, modulated_filters, random_taps

pytestmark = pytest.mark.filterwarnings("ignore:The prototype is no low-pass")  # random taps
MODULATIONS = ("dft", "odd-dft", "mclt")
# Channels, decimation, analysis taps, synthesis taps.
SHAPES = [(8, 4, 16, 21), (7, 3, 5, 5), (6, 4, 11, 30), (1, 1, 1, 3), (5, 1, 7, 2), (4, 4, 4, 4)]


@pytest.mark.parametrize("case", FIELD_CASES, ids=lambda case: f"{case.name}-{case.length}")
def test_published_prototypes_reach_the_best_known_stopband(case, field_data):
    prototype = case.prototype(field_data)
    taps = ofbstudio.design(prototype, **case.options).synthesis_prototype
    assert reference.prototype_stopband_db(taps, case.decimation) < case.stopband_db + 0.5
    error = reference.prototype_error_db(
        prototype, taps, case.channels, case.decimation, case.delay
    )
    assert case.max_error - 0.05 < error <= case.max_error if case.max_error else error < -200


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize(("channels", "decimation", "taps", "length"), SHAPES)
def test_least_noise_prototype_gives_the_full_banks_pseudo_inverse(
    channels, decimation, taps, length, modulation, is_complex
):
    prototype = random_taps(5, taps, is_complex)
    size = {"channels": channels, "decimation": decimation, "length": length}
    result = ofbstudio.design(prototype, modulation=modulation, cost="none", **size)
    filters = modulated_filters(prototype, channels, modulation)
    np.testing.assert_allclose(result.analysis, filters, atol=1e-12)
    expected = reference.pseudo_inverse(filters, decimation, length, result.delay)[0]
    np.testing.assert_allclose(result.synthesis, expected, atol=1e-8 * np.abs(expected).max())
    assert result.synthesis_prototype.dtype == prototype.dtype


@pytest.mark.parametrize("max_error", [None, -40])
@pytest.mark.parametrize("cost", ["time", "frequency", "stopband", "mix"])
@pytest.mark.parametrize(("modulation", "shift"), [("dft", 0), ("odd-dft", 0.7), ("mclt", 0)])
def test_every_cost_keeps_to_the_limits_with_both_solvers(modulation, shift, cost, max_error):
    prototype = np.hanning(25)[1:-3] * np.exp(1j * shift * np.arange(21))
    options = {"channels": 10, "decimation": 4, "length": 27, "cost": cost, "max_error": max_error}
    quick, plain = (
        ofbstudio.design(prototype, modulation=modulation, solver=solver, **options)
        for solver in ("lbfgs", "gradient")
    )
    assert plain.cost == pytest.approx(quick.cost, rel=0.02)
    for result in (quick, plain):
        error = design_error_db(result)
        assert max_error - 0.1 < error <= max_error if max_error else error < -220
        assert result.cost < result.start_cost
        assert result.extra_noise_db <= 3 + 1e-9


@pytest.mark.parametrize(
    ("name", "taps", "hop", "size"),
    [("hann", 400, 160, 512), ("hamming", 256, 100, 256), ("blackman", 63, 1, 64)],
)
def test_dual_window_is_scipys(name, taps, hop, size):
    window = get_window(name, taps)
    result = ofbstudio.design(
        name, channels=size, decimation=hop, analysis_length=taps, cost="none"
    )
    assert (result.length, result.delay) == (taps, taps - 1)
    np.testing.assert_allclose(result.analysis_prototype[::-1], window, atol=1e-14)
    dual = ShortTimeFFT(window, hop, 1, mfft=size).dual_win
    np.testing.assert_allclose(size * result.synthesis_prototype, dual, atol=1e-12)


@pytest.mark.parametrize("window", WINDOWS)
def test_every_standard_window_works_with_the_defaults(window):
    assert design_error_db(ofbstudio.design(window, channels=16, decimation=6)) < -200


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("is_complex", [False, True])
def test_modulation_of_a_matrix_is_noticed_and_used(modulation, is_complex):
    filters = modulated_filters(random_taps(6, 13, is_complex), 8, modulation)
    assert ofbstudio.check(filters, decimation=3).modulation is not None
    free = ofbstudio.design(filters, decimation=3, cost="none")
    assert {"structure": "modulated"} in [advice.suggestion for advice in advise(free)]
    result = ofbstudio.design(filters, decimation=3, structure="modulated")
    assert result.synthesis_prototype.ndim == 1
    assert reference.convolution_error_db(filters, result.synthesis, 3, result.delay) < -220

    filters[5, 4] += 1e-6
    assert ofbstudio.check(filters, decimation=3).modulation is None
    with pytest.raises(ofbstudio.InputError, match="DFT-modulated"):
        ofbstudio.design(filters, decimation=3, structure="modulated")


def test_full_bank_is_never_built(monkeypatch):
    monkeypatch.setattr(ModulatedBank, "matrix", lambda self: pytest.fail("built the full bank"))
    bank = {"channels": 2048, "decimation": 1024}
    tracemalloc.start()
    assert ofbstudio.check("kaiser-lowpass", **bank).invertible
    result = ofbstudio.design("kaiser-lowpass", max_error=-60, **bank)
    assert result.figures.frequency_spread < result.start_figures.frequency_spread
    advise(result)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2048 * 8192 * 16 / 4


def test_ruined_stopband_suggests_an_error_limit_that_mends_it():
    bank = {"channels": 32, "decimation": 16, "analysis_length": 256, "length": 256, "delay": 255}
    exact = ofbstudio.design("kaiser-lowpass", **bank)
    advice = next(advice for advice in advise(exact) if "max_error" in advice.suggestion)
    relaxed = ofbstudio.design(exact, **advice.suggestion)
    assert relaxed.figures.stopband_db < exact.figures.stopband_db - 10


def test_stopband_cost_with_next_to_no_passband():
    result = ofbstudio.design("sine", channels=8, decimation=2, cost="stopband", edge=1e-9)
    assert design_error_db(result) < -220


def test_search_goes_on_after_it_overshoots_the_noise_limit_to_a_cost_of_nothing():
    bank = {"channels": 32, "decimation": 8, "analysis_length": 255, "length": 383, "delay": 168}
    result = ofbstudio.design("kaiser-lowpass", max_error=-80, cost="stopband", **bank)
    assert reference.prototype_stopband_db(result.synthesis_prototype, 8) < -125
    assert result.extra_noise_db <= 3


@pytest.mark.parametrize("structure", ["modulated", "free"])
def test_error_that_the_cost_has_no_use_for_goes_to_lower_noise(structure):
    stft = {"channels": 32, "decimation": 2, "structure": structure}
    exact = ofbstudio.design("hann", **stft)
    limited = ofbstudio.design("hann", max_error=-20, **stft)
    assert limited.cost == pytest.approx(exact.cost, rel=1e-3)
    assert -20.01 < limited.error_db <= -20
    assert limited.noise_gain_db < exact.noise_gain_db - 0.8


@pytest.mark.parametrize(
    "options", [{}, {"hermitian": True}, {"cost": "mix", "solver": "gradient"}]
)
def test_a_large_free_design_reaches_the_modulated_optimum(options):
    stft = {"channels": 32, "decimation": 8, "length": 64, "delay": 47, **options}
    modulated = ofbstudio.design("hann", **stft)
    free = ofbstudio.design("hann", structure="free", **stft)
    assert free.cost < 1.002 * modulated.cost < 0.99 * modulated.start_cost
    assert convolution_error_db(free.analysis, free.synthesis, 8, 47) < -220
