"""Free and Hermitian synthesis, against the pseudo-inverse, convolution and SciPy's optimizers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import ofbstudio
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.core.studies.advice import advise
from tests import reference
from tests.core.published import TABLE_II, TABLE_III, mclt
from tests.reference import design_error_db, random_taps

LONGER = TABLE_II | {"length": 40, "delay": 31}
SHORT = TABLE_III | {"length": 16, "delay": 15, "cost": "time"}
COSTS = ("time", "frequency", "stopband", "mix")


@pytest.mark.parametrize(
    ("options", "start", "best"),
    [
        (TABLE_II | {"length": 24, "delay": 23}, 0.15440, 0.15440),
        (LONGER, 0.030262, 0.016292),
        (LONGER | {"cost": "time"}, 354.00, 107.10),
        (LONGER | {"cost": "time", "solver": "gradient"}, 354.00, 107.10),
        (LONGER | {"cost": "time", "extra_noise": 1}, 354.00, 110.79),
        (SHORT, 147.21, 64.679),
        (SHORT | {"extra_noise": 10}, 147.21, 39.727),
        (SHORT | {"extra_noise": 20}, 147.21, 34.129),
        (SHORT | {"extra_noise": 20, "hermitian": True}, 147.21, 34.129),
    ],
)
def test_reference_figures(options, start, best):
    result = ofbstudio.design("mclt", **options)
    assert result.start_cost == pytest.approx(start, rel=1e-4)
    assert result.cost == pytest.approx(best, rel=2e-3)
    assert design_error_db(result) < -220
    assert result.extra_noise_db <= options.get("extra_noise", 3) + 1e-9


def test_reference_figures_of_a_published_lot(field_data):
    path = field_data / "banks" / "lot_16x32.csv"
    result = ofbstudio.design(path, decimation=8, length=32, delay=31, cost="time")
    assert result.start_cost == pytest.approx(501.04, rel=1e-4)
    assert reference.time_spreads(result.synthesis).sum() == pytest.approx(171.95, rel=2e-3)
    assert result.synthesis.dtype == float
    assert design_error_db(result) < -220


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    ("shape", "decimation", "length", "delay"),
    [
        ((5, 7), 3, 11, 8),
        ((4, 3), 1, 2, 0),
        ((6, 9), 2, 9, 13),
        ((3, 3), 3, 3, 2),
        ((1, 1), 1, 4, 2),
    ],
)
def test_least_noise_bank_is_the_pseudo_inverse(shape, decimation, length, delay, is_complex):
    bank = random_taps(1, shape, is_complex)
    result = ofbstudio.design(bank, decimation=decimation, length=length, delay=delay, cost="none")
    expected = reference.pseudo_inverse(bank, decimation, length, delay)[0]
    np.testing.assert_allclose(result.synthesis, expected, atol=1e-9)
    assert result.synthesis.dtype == bank.dtype


@st.composite
def random_requests(draw):
    decimation, seed = draw(st.integers(1, 4)), draw(st.integers(0, 10**6))
    channels = 2 * decimation + draw(st.integers(0, 2))
    taps = decimation + draw(st.integers(1, 6))
    kind = draw(st.sampled_from(["real", "complex", "hermitian"]))
    bank = random_taps(seed, (channels, taps), kind != "real")
    if kind == "hermitian":
        bank += bank[::-1].conj()
    return bank * draw(st.sampled_from([1, 1e-12, 1e12])), {
        "decimation": decimation,
        "length": taps + 2 * decimation + draw(st.integers(0, 3)),
        "hermitian": kind == "hermitian",
        "cost": draw(st.sampled_from(COSTS)),
        "extra_noise": draw(st.sampled_from([0, 0.5, 3, 10])),
        "max_error": draw(st.sampled_from([None, None, -30, -80])),
    }


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(random_requests())
def test_random_banks_keep_to_every_limit(case):
    bank, options = case
    result = ofbstudio.design(bank, **options)
    assert design_error_db(result) <= (options["max_error"] or -220)
    start = result.context.start.synthesis.taps
    extra_noise = 20 * np.log10(np.linalg.norm(result.synthesis) / np.linalg.norm(start))
    assert extra_noise <= options["extra_noise"] + 1e-9
    assert result.cost <= result.start_cost
    if options["hermitian"]:
        np.testing.assert_array_equal(result.synthesis, result.synthesis[::-1].conj())


@pytest.mark.parametrize("solver", ["gradient", "lbfgs"])
@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("channels", [6, 7])
def test_hermitian_symmetry_and_exactness_hold_at_every_iteration(channels, cost, solver):
    options = mclt(channels, 3, 9) | {"length": 9, "cost": cost, "solver": solver}
    steps = list(ofbstudio.iterate("mclt", hermitian=True, extra_noise=1, **options))
    assert len(steps) > 2
    assert np.all(np.diff([step.cost for step in steps]) < 0)
    for step in steps:
        np.testing.assert_array_equal(step.synthesis, step.synthesis[::-1].conj())
        assert step.error_db < -220


@pytest.mark.parametrize("family", ["mclt", "odd-dft", "dft"])
def test_processed_conjugate_subbands_give_real_output(family):
    result = ofbstudio.design(family, window="sine", hermitian=True, cost="time", **mclt(6, 3, 9))
    subbands = reference.analyse(result.analysis, 3, random_taps(2, 60))
    output = reference.synthesize(result.synthesis, 3, subbands * np.abs(subbands))
    assert np.abs(output.imag).max() < 1e-12 * np.abs(output.real).max()


@pytest.mark.parametrize(("is_complex", "reason"), [(True, "differs from"), (False, "are real")])
def test_hermitian_synthesis_needs_the_symmetry(is_complex, reason):
    with pytest.raises(ofbstudio.InputError, match=reason):
        ofbstudio.design(random_taps(3, (4, 6), is_complex), decimation=2, hermitian=True)


@pytest.mark.parametrize("max_error", [None, -30])
def test_scipy_cannot_improve_the_result_within_the_same_limits(max_error):
    bank = random_taps(4, (4, 5))
    options = {"decimation": 2, "length": 7, "delay": 5, "max_error": max_error}
    result = ofbstudio.design(bank, cost="time", **options)
    most = 10**0.3 * np.sum(ofbstudio.design(bank, cost="none", **options).synthesis ** 2)
    matrix, target = reference.reconstruction_system(bank, 2, 7, 5)
    rows = matrix.any(axis=1)
    error = {"type": "eq", "fun": lambda g: (matrix @ g - target)[rows]}
    if max_error:
        error = {"type": "ineq", "fun": lambda g: 1 - np.sum((matrix @ g - target) ** 2) / 2e-3}
        assert design_error_db(result) == pytest.approx(max_error, abs=0.02)
    peer = minimize(
        lambda g: reference.time_spreads(g.reshape(4, 7)).sum(),
        result.synthesis.ravel(),
        method="SLSQP",
        constraints=[error, {"type": "ineq", "fun": lambda g: 1 - g @ g / most}],
    )
    assert result.cost == pytest.approx(peer.fun, rel=1e-3)


def test_unlimited_noise_runs_away_and_says_so():
    result = ofbstudio.design("mclt", extra_noise=np.inf, **SHORT)
    assert result.cost == pytest.approx(33.51, rel=2e-3)
    assert design_error_db(result) < -200
    assert advise(result)[0].suggestion == {"extra_noise": 3}


@pytest.mark.parametrize("cost", COSTS)
def test_error_limit_with_no_null_space(cost):
    result = ofbstudio.design("lot", channels=4, decimation=4, cost=cost, max_error=-30)
    assert design_error_db(result) == pytest.approx(-30, abs=0.1)
    assert result.cost < result.start_cost


@pytest.mark.parametrize("max_error", [None, -60])
def test_stopband_cost_with_no_stopband_leaves_the_least_noise_bank(max_error):
    result = ofbstudio.design("lot", channels=4, decimation=1, cost="stopband", max_error=max_error)
    assert result.iteration == 0


@pytest.mark.parametrize("name", [n for n, e in EXAMPLES.items() if not e.request.is_pair])
def test_examples_meet_their_requests_and_repeat(name):
    first, second = ofbstudio.design(name), ofbstudio.design(name)
    np.testing.assert_array_equal(first.pair.synthesis.taps, second.pair.synthesis.taps)
    assert first.error_db <= (first.request.max_error or -220)
    at_the_optimum = first.request.length == "shortest" and first.request.cost_name == "frequency"
    assert (first.cost < first.start_cost) != at_the_optimum


def test_a_large_free_bank_is_preconditioned_by_its_spectrum():
    """Without that, this takes several times the steps."""
    options = {"channels": 16, "decimation": 4, "analysis_length": 96, "length": 160}
    result = ofbstudio.design("kaiser-lowpass", structure="free", **options)
    assert result.cost < 1.01 * ofbstudio.design("kaiser-lowpass", **options).cost
    assert result.iteration < 25
