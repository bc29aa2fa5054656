"""Both prototypes at once, judged by direct convolution and quadrature."""

import numpy as np
import pytest
from scipy import signal

import ofbstudio
from ofbstudio import InfeasibleError, InputError
from ofbstudio.core.generator import iterate
from ofbstudio.core.newton.unknowns import Unknowns
from ofbstudio.core.pairs.joint import PairDesigner
from ofbstudio.core.pairs.planning import plan_for
from ofbstudio.core.requests.request import Request
from tests import reference
from tests.core.pairs.rows import ROWS, measured, spread

SMALL = {"channels": 16, "decimation": 8, "optimize": "both", "length": 64, "max_error": -60}


def small(source="dft", **changes):
    return ofbstudio.design(source, **SMALL | changes)


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_the_best_known_designs_are_reached(row):
    result = ofbstudio.design(row.family, **row.options)
    error, noise, stopband = measured(result)
    assert error <= (row.max_error or -200)
    assert noise <= row.extra_noise
    assert stopband < row.best_db + 0.1
    assert stopband == pytest.approx(result.figures.pair_stopband_db, abs=0.05)
    assert (result.analysis_length, result.length, result.delay) == (*[row.length] * 2, row.delay)


@pytest.mark.parametrize("seed", range(14))
def test_any_size_keeps_to_its_limits(seed):
    family, options = spread(seed)
    result = ofbstudio.design(family, effort=0.2, **options)
    error, noise, _ = measured(result)
    assert error <= (options["max_error"] or -200)
    assert noise <= options["extra_noise"]
    w, v = result.analysis_prototype, result.synthesis_prototype
    assert np.array_equal(w, v) == (options["optimize"] == "shared")
    if "delay" not in options and "phase" not in options:
        assert np.array_equal([w, v], [w[::-1], v[::-1]])


@pytest.mark.parametrize(
    ("family", "channels", "step"),
    [("dft", 15, 8), ("mclt", 7, 7), ("odd-dft", 5, 1), ("cosine", 8, 3)],
)
def test_awkward_ratios_reconstruct_exactly(family, channels, step):
    optimize = "shared" if family == "cosine" else "both"
    result = ofbstudio.design(
        family, channels=channels, decimation=step, optimize=optimize, length=35
    )
    assert reference.design_error_db(result) <= -200


def test_runs_repeat_and_only_better_iterates_are_within_the_limits():
    first, second = (list(ofbstudio.iterate("dft", **SMALL, delay=40)) for _ in range(2))
    assert [step.cost for step in first] == [step.cost for step in second]
    assert [step.iteration for step in first] == list(range(len(first)))
    for step in first:
        error, noise, _ = measured(step)
        assert not step.within_limits or (error <= -60 and noise <= 3.005)
    costs = [step.cost for step in first if step.within_limits]
    assert costs == sorted(costs, reverse=True)
    assert first[-1].within_limits


def test_an_iterate_outside_the_limits_is_not_exported(tmp_path):
    start = next(ofbstudio.iterate("dft", **SMALL))
    assert "outside its limits" in repr(start)
    with pytest.raises(InputError, match="does not yet keep to the limits"):
        ofbstudio.export(start, tmp_path / "start.npz")
    assert list(tmp_path.iterdir()) == []


def test_the_sides_have_their_own_lengths_edges_and_weights():
    even, weighed = (small(analysis_length=80, balance=level) for level in (0, 20))
    assert (even.analysis_length, even.length, even.delay) == (80, 64, 71)
    assert weighed.figures.analysis_stopband_db < even.figures.analysis_stopband_db - 3
    assert weighed.figures.stopband_db > even.figures.stopband_db
    narrow = small(analysis_edge=0.05, edge=0.08)
    w, v = narrow.analysis_prototype, narrow.synthesis_prototype
    assert narrow.figures.analysis_rejection_db == pytest.approx(
        reference.rejection_db(w, 0.05), abs=0.01
    )
    assert narrow.figures.rejection_db == pytest.approx(reference.rejection_db(v, 0.08), abs=0.01)


def test_each_cost_wins_by_its_own_measure():
    spreads = {}
    for cost in ("stopband", "time", "frequency", "mix"):
        result = small(cost=cost, channels=32, decimation=16, length=256)
        both = np.array([result.analysis_prototype, result.synthesis_prototype])
        in_time = reference.time_spreads(both).mean()
        spreads[cost] = in_time, reference.spectral_means(both, [0, 0], np.square).mean()
        if cost in ("time", "frequency"):
            assert result.cost == pytest.approx(32 * spreads[cost][cost == "frequency"], rel=1e-3)
    assert min(spreads, key=lambda cost: spreads[cost][0]) == "time"
    assert min(spreads, key=lambda cost: spreads[cost][1]) == "frequency"
    assert small(cost="none").noise_gain_db < 0.01


def test_a_users_bank_is_improved_and_shown_beside_the_result():
    own = 3 * signal.firwin(64, 0.038, window=("kaiser", 6), fs=1)
    result = ofbstudio.design(
        own, modulation="dft", channels=16, decimation=8, optimize="both", max_error=-60
    )
    theirs = result.start_figures
    assert theirs.analysis_stopband_db == pytest.approx(
        reference.prototype_stopband_db(own, 8), abs=0.01
    )
    assert result.length == 64
    assert result.analysis_prototype.sum() == pytest.approx(3)
    assert result.figures.pair_stopband_db == pytest.approx(
        small().figures.pair_stopband_db, abs=0.1
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"length": 200, "phase": "free"},
        {"length": 168, "max_error": None},
        {"length": 152, "delay": 110},
    ],
    ids=str,
)
def test_a_stopband_at_the_floor_is_not_bought_with_noise_or_a_notch(changes):
    figures = small(decimation=4, effort=0.2, **changes).figures
    assert figures.pair_stopband_db < -139
    assert figures.noise_gain_db < 0.1
    assert figures.ripple_db < 4
    assert figures.bump_db < 1.5


def test_a_hint_leads_to_the_same_pair_without_a_search():
    before, cold, stages = small(), small(max_error=-62), []
    *_, warm = iterate(cold.request, stages.append, before)
    assert not any("Trying" in stage for stage in stages)
    assert warm.figures.pair_stopband_db == pytest.approx(cold.figures.pair_stopband_db, abs=0.05)


@pytest.mark.parametrize(
    ("family", "changes", "kind", "cause"),
    [
        ("dft", {"length": 5}, InfeasibleError, "at least 8 taps"),
        ("dft", {"delay": 3}, InfeasibleError, "from 7 to 119"),
        ("dft", {"delay": 40, "phase": "linear"}, InfeasibleError, "a delay of 63, not 40"),
        ("dft", {"analysis_length": 65, "phase": "linear"}, InfeasibleError, "63.5"),
        ("dft", {"analysis_length": 65, "optimize": "shared"}, InputError, "one length"),
        ("dft", {"decimation": 17}, InputError, "A decimation of 16 would do"),
        ("dft", {"decimation": 16, "optimize": "shared", "delay": 40}, InfeasibleError, "misses"),
        ("dft", {"decimation": 16, "ripple": 0.1}, InfeasibleError, "no room to fall"),
        ("cosine", {}, InputError, "shared"),
        ("lot", {"length": 32}, InputError, "not one prototype"),
    ],
)
def test_a_refusal_suggests_a_request_that_works(family, changes, kind, cause):
    with pytest.raises(kind, match=cause) as refusal:
        small(family, **changes)
    assert small(family, **changes | refusal.value.suggestion).error_db <= -60


@pytest.mark.parametrize(
    ("size", "option"),
    [((1023, 512, 8192), "decimation"), ((65536, 32768, 10**6), "length")],
)
def test_too_large_a_pair_is_refused_with_one_that_is_not(size, option):
    options = SMALL | dict(zip(("channels", "decimation", "length"), size, strict=True))
    with pytest.raises(InputError, match="too large") as refusal:
        ofbstudio.design("dft", **options)
    assert next(ofbstudio.iterate("dft", **options | refusal.value.suggestion)).iteration == 0
    assert refusal.value.option == option


def test_an_oversize_pair_is_refused_without_building_it(monkeypatch):
    monkeypatch.setattr(Unknowns, "unknown", property(lambda _: pytest.fail("built a side")))
    request = Request(family="dft", channels=65536, decimation=65535, optimize="both")
    for rejection in (None, 80):
        with pytest.raises(InputError, match="too large") as refusal:
            plan_for(request.changed(rejection=rejection))
        assert not refusal.value.suggestion


@pytest.mark.parametrize(
    ("changes", "lengths"),
    [
        ({"analysis_length": 48, "delay": 63, "phase": "linear"}, (48, 80)),
        ({"taps_per_channel": 5}, (80, 80)),
        ({"taps_per_channel": "shortest", "delay": 30}, (32, 32)),
    ],
)
def test_the_length_follows_from_the_other_sizes(changes, lengths):
    request = Request(family="dft", channels=16, decimation=8, optimize="both", **changes)
    assert plan_for(request).lengths == lengths


def test_a_run_whose_limits_are_out_of_reach_ends_early():
    sizes = {"channels": 16, "decimation": 16, "length": 64, "delay": 40}
    request, steps = Request(family="dft", optimize="shared", max_error=-60, **sizes), []
    *_, last = PairDesigner(request, steps.append).steps([], 0.1, each_step=False)
    assert not last.within_limits
    assert len(steps) < 120


@pytest.mark.parametrize(("window", "hop", "latency"), [(512, 32, 64), (256, 16, 64)])
def test_a_low_latency_stft_beats_the_usual_pair_on_both_sides(window, hop, latency):
    options = {"channels": window, "decimation": hop, "optimize": "both", "window": "asymmetric"}
    options |= {"analysis_length": window, "length": latency, "delay": latency - 1}
    options |= {"analysis_edge": "2ch", "passband": "1ch", "ripple": 2.5, "effort": 0.1}
    usual = next(ofbstudio.iterate("dft", **options))
    theirs = usual.figures
    balance = min(theirs.stopband_db - theirs.analysis_stopband_db, 0)
    ours = ofbstudio.design("dft", **options, extra_noise=theirs.noise_gain_db, balance=balance)
    assert max(measured(usual)[0], measured(ours)[0]) <= -200
    assert measured(ours)[1] <= measured(usual)[1]
    assert ours.figures.stopband_db < theirs.stopband_db - 3
    assert ours.figures.analysis_stopband_db < theirs.analysis_stopband_db - 2
    assert ours.figures.bump_db < 2.5


@pytest.mark.parametrize("name", ["pqmf-4", "low-delay-pair"])
def test_a_pair_is_stored_run_and_exported(name, tmp_path):
    smaller = {"channels": 16, "decimation": 8, "length": 80, "delay": 39}
    result = ofbstudio.design(name, **smaller if "pair" in name else {})
    ofbstudio.export(result, tmp_path / "pair.ofb")
    opened = ofbstudio.design(tmp_path / "pair.ofb")
    assert (opened.figures.totals(), opened.start_cost) == (
        result.figures.totals(),
        result.start_cost,
    )
    ofbstudio.export(opened, tmp_path / "pair.npz")
    with np.load(tmp_path / "pair.npz") as stored:
        assert np.array_equal(stored["analysis_prototype"], result.analysis_prototype)
        banks = stored["analysis"], stored["synthesis"]
    error = reference.convolution_error_db(*banks, result.decimation, result.delay)
    assert error == pytest.approx(result.error_db)
    noise = reference.random_taps(0, 40_000)
    output = ofbstudio.synthesize(result, ofbstudio.analyse(result, noise), length=len(noise))
    assert 10 * np.log10(np.mean(np.abs(output - noise) ** 2)) == pytest.approx(error, abs=0.3)


@pytest.mark.parametrize("family", ["dft", "cosine"])
def test_the_verdict_on_a_pair_is_on_its_own_analysis_bank(family):
    result = small(family, optimize="shared", max_error=-30)
    theirs = ofbstudio.check(result.analysis, decimation=8).frame_bounds
    assert ofbstudio.check(result).frame_bounds == pytest.approx(theirs)


def test_a_users_low_delay_bank_is_shown_at_its_own_delay():
    own = small(optimize="shared", delay=29, max_error=None).analysis_prototype
    start = next(ofbstudio.iterate(own, modulation="dft", **SMALL))
    assert (start.delay, start.error_db < -140) == (29, True)


def test_synthesis_alone_keeps_the_designed_analysis_prototype(tmp_path):
    pair = small()
    ofbstudio.export(pair, tmp_path / "pair.ofb")
    for source in (pair, tmp_path / "pair.ofb"):
        longer = ofbstudio.design(source, optimize="synthesis", length=80, cost="stopband")
        assert np.array_equal(longer.analysis_prototype, pair.analysis_prototype)


def test_a_shared_prototype_is_quantized_on_both_sides(tmp_path):
    result = ofbstudio.design("pqmf-4", max_error=None, length=64)
    one, both = (ofbstudio.export(result, tmp_path / name, bits=10) for name in ("a.h", "a.npz"))
    assert one.totals() == both.totals()


def test_an_error_limit_below_exact_costs_next_to_nothing():
    exact, beyond = (small(max_error=level) for level in (None, -240))
    assert measured(beyond)[0] <= -240
    assert beyond.figures.pair_stopband_db < exact.figures.pair_stopband_db + 1
