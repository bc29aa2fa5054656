"""The choice of length and delay, against brute force; and refusals, with their suggestions."""

import numpy as np
import pytest

import ofbstudio
from ofbstudio.core.studies.tradeoff import default_span, sweep, sweep_values
from ofbstudio.core.synthesis import sizing, survey
from tests import reference
from tests.core.published import TABLE_II
from tests.reference import design_error_db, random_taps

pytestmark = pytest.mark.filterwarnings("ignore:The prototype is no low-pass")  # random taps


def exact_energies(bank, decimation, length):
    """The least synthesis energy at every delay; infinite where there is no exact inverse."""
    delays = range(bank.shape[1] + length - 1)
    inverses = [reference.pseudo_inverse(bank, decimation, length, delay) for delay in delays]
    return np.array([np.vdot(g, g).real if error < 1e-21 else np.inf for g, error in inverses])


@pytest.mark.parametrize(
    "window", [{}, *({"window": "kaiser-lowpass", "beta": b, "cutoff": 1 / 24} for b in (5, 8))]
)
def test_shortest_length_is_the_papers(window):
    result = ofbstudio.design("mclt", length="shortest", cost="none", **TABLE_II, **window)
    assert (result.length, result.delay) == (24, 23)


@pytest.mark.parametrize(
    ("name", "decimation", "length"), [("lot_16x32", 8, 24), ("ron_shen_cubic_5x5", 2, 2)]
)
def test_shortest_lengths_of_published_banks(name, decimation, length, field_data):
    path = field_data / "banks" / f"{name}.csv"
    result = ofbstudio.design(path, decimation=decimation, length="shortest", cost="none")
    assert result.length == length
    assert design_error_db(result) < -200


@pytest.mark.parametrize("seed", range(4))
def test_default_delay_has_the_least_noise(seed):
    sources = [
        (random_taps(seed, (5, 7), seed % 2), {}),
        (random_taps(seed, 8, seed % 2), {"modulation": "odd-dft", "channels": 5}),
    ]
    for source, options in sources:
        result = ofbstudio.design(source, decimation=3, length=13 + seed, cost="none", **options)
        energies = exact_energies(result.analysis, 3, result.length)
        assert energies[result.delay] == pytest.approx(energies.min())


def test_default_delay_has_the_least_noise_at_an_error_limit():
    options = {"decimation": 2, "length": 9, "max_error": -25, "cost": "none"}
    bank, gains = random_taps(7, (4, 6)), []
    for delay in range(2, 12):
        gains.append(ofbstudio.design(bank, delay=delay, **options).noise_gain_db)
    assert ofbstudio.design(bank, **options).noise_gain_db < min(gains) + 0.02


@pytest.mark.parametrize("seed", range(3))
def test_auto_is_the_first_length_near_the_least_noise(seed):
    bank = random_taps(seed, (4, 5))
    result = ofbstudio.design(bank, decimation=2, cost="none")
    taps = ofbstudio.design(bank, decimation=2, length=121, cost="none").synthesis
    near_best = 10**0.05 * np.sum(taps**2)
    assert np.sum(result.synthesis**2) < 1.005 * near_best
    if result.length > 5:
        assert exact_energies(bank, 2, result.length - 2).min() > 0.995 * near_best


def test_auto_settles_for_a_length_that_works_when_trials_are_dear(monkeypatch):
    options = {"channels": 16, "decimation": 8, "analysis_length": 64, "cost": "none"}
    assert ofbstudio.design("sine", **options).length > 64
    monkeypatch.setattr(sizing, "_SPARE_EFFORT", 0)
    assert ofbstudio.design("sine", **options).length == 64


@pytest.mark.parametrize("delay", [None, 20])
def test_small_hop_tries_only_the_likely_delays_when_all_are_dear(delay, monkeypatch):
    options = {"channels": 64, "decimation": 2, "delay": delay, "cost": "none"}
    thorough = ofbstudio.design("sine", **options)
    monkeypatch.setattr(survey, "_EVERY_DELAY_EFFORT", 0)
    np.testing.assert_array_equal(ofbstudio.design("sine", **options).synthesis, thorough.synthesis)


ROOTED = np.array([np.convolve(taps, [1, -0.8]) for taps in random_taps(8, (4, 5))])


@pytest.mark.parametrize(
    ("bank", "options", "cause"),
    [
        (random_taps(9, (5, 9)), {"decimation": 3, "length": 4}, "4 taps are too few"),
        (random_taps(9, (5, 9)), {"decimation": 3, "length": 1, "delay": 0}, "too few"),
        (random_taps(9, (5, 9)), {"decimation": 3, "length": 15, "delay": 90}, "out of reach"),
        (random_taps(9, (5, 9)), {"decimation": 3, "delay": 0}, "out of reach"),
        (random_taps(9, (5, 9)), {"decimation": 3, "delay": 1, "length": "shortest"}, "reach"),
        (random_taps(9, (3, 3)), {"decimation": 4}, "above the 3 channels"),
        (ROOTED, {"decimation": 1}, "no exact FIR inverse"),
        (ROOTED, {"decimation": 1, "length": 6}, r"no exact FIR inverse.*with \d+ taps"),
        (ROOTED, {"decimation": 1, "length": 6, "max_error": -60}, "least error is .* would do"),
        ([[1, -2]], {"decimation": 1, "delay": 1}, "no exact FIR inverse.*a delay of"),
        ([[1, -1]], {"decimation": 1, "length": 8, "max_error": -90}, "error limit .* would do"),
    ],
)
def test_refusal_suggests_a_request_that_works(bank, options, cause):
    with pytest.raises(ofbstudio.OfbError, match=cause) as refusal:
        ofbstudio.design(bank, **options)
    options = options | refusal.value.suggestion
    result = ofbstudio.design(bank, cost="none", **options)
    assert design_error_db(result) <= options.get("max_error", -200)


def test_refusal_states_the_least_error_and_the_least_length():
    bank = random_taps(9, (5, 9))
    least = min(reference.pseudo_inverse(bank, 3, 6, delay)[1] for delay in range(14))
    with pytest.raises(
        ofbstudio.InfeasibleError, match=f"{10 * np.log10(least):.1f} dB"
    ) as refusal:
        ofbstudio.design(bank, decimation=3, length=6)
    assert np.isinf(exact_energies(bank, 3, refusal.value.suggestion["length"] - 3)).all()


def test_bank_that_loses_rank_everywhere_is_refused():
    with pytest.raises(ofbstudio.InfeasibleError, match="No stable inverse"):
        ofbstudio.design(np.ones((3, 4)), decimation=2, max_error=-6)


@pytest.mark.parametrize("option", ["length", "delay", "max_error", "extra_noise"])
def test_each_point_of_a_sweep_is_the_design_of_its_request(option):
    design = ofbstudio.design("hann", channels=8, decimation=4, length=12)
    values = sweep_values(option, *default_span(design, option), 4)
    points = list(sweep(design, option, values, lambda stage: None))
    assert sorted(getattr(point.request, option) for point in points) == values
    assert all(bool(point.figures) != bool(point.refusal) for point in points)
    point = next(point for point in points if point.figures)
    changes = {option: point.value}
    assert ofbstudio.design(design, **changes).figures.totals().items() <= point.figures.items()
