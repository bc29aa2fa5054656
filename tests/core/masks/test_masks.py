"""One side, and linear-phase pairs, under a mask: judged by other code, and beside peers."""

import math

import numpy as np
import pytest
from scipy import optimize, signal

import ofbstudio
from ofbstudio import InputError
from ofbstudio.core.generator import iterate
from ofbstudio.core.masks import terms
from ofbstudio.core.masks.basis import Basis
from tests import reference
from tests.core.masks.channelizers import ROWS, parks_mcclellan

ONE_SIDE = {"channels": 16, "decimation": 12, "optimize": "analysis"}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.name)
def test_channelizers_in_use(row):
    result = row.design()
    taps, figures = result.analysis_prototype, result.figures
    theirs = reference.channel_figures(taps, row.channels, row.edge, row.slope)
    assert theirs["analysis_rejection_db"] > row.best - 0.25
    assert np.array_equal(taps, taps[::-1])
    assert len(taps) == row.channels * row.taps
    for name in theirs.keys() - {"far_db"}:
        assert getattr(figures, name) == pytest.approx(
            theirs[name], abs=0.02 if "db" in name else 0.002
        )
    assert theirs["crossover_db"] == pytest.approx(row.lines.get("crossover", figures.crossover_db))
    assert theirs["flatness_db"] <= row.lines.get("flatness", np.inf)
    # No bump, and no sag.
    assert theirs["analysis_overshoot_db"] <= row.lines.get("ripple", 0.01)
    assert theirs["width_3db"] > 0.77
    passband = 1 - row.edge if "crossover" in row.lines else 0.5
    assert reference.ripple_db(taps, passband / row.channels) <= row.lines.get("ripple", np.inf)


@pytest.mark.parametrize(
    ("channels", "step", "rejection", "ripple"),
    [(16, 12, 70, 0.2), (64, 32, 45, 1), (7, 6, 95, 0.02)],
)
def test_the_shortest_is_as_short_as_parks_mcclellans(channels, step, rejection, ripple):
    options = ONE_SIDE | {"channels": channels, "decimation": step, "ripple": ripple}
    result = ofbstudio.design("dft", **options, rejection=rejection)
    edge = 1 / step - 0.5 / channels
    assert reference.rejection_db(result.analysis_prototype, edge) >= rejection
    assert result.length <= 1.02 * parks_mcclellan(channels, edge, rejection, ripple, result.length)
    whole = ofbstudio.design("dft", **options, rejection=rejection, taps_per_channel="shortest")
    assert whole.length == channels * math.ceil(result.length / channels)
    assert whole.figures.analysis_rejection_db >= result.figures.analysis_rejection_db


def test_a_sloping_mask_agrees_with_linear_programming():
    lines = {"length": 97, "ripple": 0.1, "slope": 9, "edge": "0.9ch"}
    result = ofbstudio.design("odd-dft", **ONE_SIDE, **lines)
    stop, passing = np.linspace(0.9 / 16, 0.5, 1200), np.linspace(0, 0.5 / 16, 100)
    stopband, passband = (np.cos(2 * np.pi * np.outer(f, np.arange(49))) for f in (stop, passing))
    stopband *= (stop[:, None] / stop[0]) ** (9 / 20 / np.log10(2)) * 1e3
    rows = [(stopband, -1, 0), (-stopband, -1, 0), (passband, 0, -(10**0.005)), (-passband, 0, 1)]
    matrix = np.vstack([np.column_stack([a, np.tile(more, (len(a), 1))]) for a, *more in rows])
    centre = [np.arange(51) < 49]
    least = optimize.linprog(
        np.eye(51)[49], matrix, 0 * matrix[:, 0], centre, [1], (None, None)
    ).fun
    assert result.figures.analysis_rejection_db == pytest.approx(
        60 - 20 * np.log10(least), abs=0.15
    )


@pytest.mark.parametrize("seed", range(8))
def test_seeded_masks_hold_between_the_grids_points(seed):
    random = np.random.default_rng(seed)
    channels, edge = int(random.choice([3, 10, 48, 500])), random.uniform(0.7, 1)
    lines = [{"ripple": 0.05}, {"crossover": -4.5}, {"flatness": 0.02}, {}][seed % 4]
    lines |= {"rejection": random.uniform(40, 100), "slope": random.choice([0, 6, 15])}
    result = ofbstudio.design(
        "dft", channels=channels, decimation=channels, optimize="analysis", edge=f"{edge}ch",
        cost=["peak", "stopband"][seed // 4], **lines,
    )  # fmt: skip
    theirs = reference.channel_figures(result.analysis_prototype, channels, edge, lines["slope"])
    assert theirs["analysis_rejection_db"] >= lines["rejection"]
    assert theirs["flatness_db"] <= lines.get("flatness", np.inf)
    assert theirs["crossover_db"] == pytest.approx(lines.get("crossover", theirs["crossover_db"]))
    assert theirs["analysis_overshoot_db"] < 0.11


def test_too_many_taps_still_give_a_plain_low_pass():
    result = ofbstudio.design(
        "dft", **ONE_SIDE | {"decimation": 4}, ripple=0.1, taps_per_channel=16
    )
    levels = np.abs(np.fft.rfft(result.analysis_prototype, 4096))
    assert result.figures.analysis_rejection_db > 139
    assert np.diff(levels[128:]).max() < 1e-3


def test_one_side_has_nothing_of_the_other():
    result = ofbstudio.design("dft", **ONE_SIDE, ripple=0.1, taps_per_channel=8)
    assert result.synthesis is result.synthesis_prototype is None
    assert math.isnan(result.error_db + result.noise_gain_db)
    assert [line.name for line in result.requirements] == ["ripple_db"]
    assert result.running_cost.coefficients == result.running_cost.state == 128
    x = reference.random_taps(0, 200)
    subbands = reference.analyse(result.analysis, 12, x)
    assert np.allclose(ofbstudio.analyse(result, x), subbands)
    with pytest.raises(InputError, match="two sides") as refusal:
        ofbstudio.synthesize(result, subbands)
    inverse = ofbstudio.design(result, **refusal.value.suggestion, max_error=-60)
    assert np.array_equal(inverse.analysis_prototype, result.analysis_prototype)
    assert inverse.figures.analysis_rejection_db == result.figures.analysis_rejection_db
    assert reference.design_error_db(inverse) <= -60


def test_a_users_prototype_is_the_start_and_gives_the_length_and_the_gain():
    own = 1000 * signal.firwin(96, 1 / 16, window="hamming")
    result = ofbstudio.design(own, modulation="dft", **ONE_SIDE, crossover=-6)
    theirs = reference.rejection_db(own, 1 / 12 - 1 / 32)
    assert result.start_figures.analysis_rejection_db == pytest.approx(theirs, abs=0.01)
    assert result.figures.analysis_rejection_db > theirs + 5
    assert (result.length, result.analysis_prototype.sum()) == (96, pytest.approx(1000))


def test_a_passband_that_nothing_limits_draws_advice():
    (advice,) = ofbstudio.advise(ofbstudio.design("dft", **ONE_SIDE, taps_per_channel=8))
    assert advice.suggestion == {"ripple": 0.1}


def test_the_time_cost_keeps_to_the_mask():
    lines = ONE_SIDE | {"rejection": 50, "ripple": 0.5, "taps_per_channel": 10}
    peak, time = (ofbstudio.design("dft", **lines, cost=cost) for cost in ("peak", "time"))
    spreads = [reference.time_spreads(d.analysis_prototype[None])[0] for d in (peak, time)]
    assert time.cost == pytest.approx(16 * spreads[1])
    assert spreads[1] < 0.95 * spreads[0]
    assert 50 <= time.figures.analysis_rejection_db < 50.2


@pytest.mark.parametrize(
    ("size", "lines", "best"),
    [
        ((64, 48, 1280), {"ripple": 0.2, "max_error": -80}, 73.7),
        ((61, 37, 600), {"ripple": 0.1, "max_error": -70}, 64.6),
        ((4096, 2048, 32768), {"ripple": 0.1, "max_error": -70}, 88.2),
        ((24, 12, 187), {"ripple": 0.1, "max_error": -40, "extra_noise": 0.3}, 90.7),
        ((16, 8, 120), {"ripple": 0.1, "max_error": -70, "slope": 12}, 0),
    ],
)
def test_pairs_under_a_mask(size, lines, best):
    channels, step, length = size
    result = ofbstudio.design(
        "dft",
        channels=channels,
        decimation=step,
        length=length,
        optimize="both",
        cost="peak",
        **lines,
    )
    w, v = result.analysis_prototype, result.synthesis_prototype
    edge, slope = channels / step / 2, lines.get("slope", 0)
    theirs = [reference.channel_figures(taps, channels, edge, slope) for taps in (w, v)]
    assert min(side["analysis_rejection_db"] for side in theirs) > best - 0.15
    assert result.figures.rejection_db == pytest.approx(
        theirs[1]["analysis_rejection_db"], abs=0.02
    )
    assert reference.prototype_error_db(w, v, channels, step, length - 1) <= lines["max_error"]
    assert reference.ripple_db(w, 0.5 / channels) <= lines["ripple"]


@pytest.mark.parametrize("length", [20, 21])
def test_the_basis_and_the_derivatives(length):
    random, basis = np.random.default_rng(length), Basis(length, 7)
    c, frequencies = random.normal(size=7), np.array([0, 2 / length, 0.123, 0.5])
    taps, time = basis.taps(c), np.arange(length) - (length - 1) / 2
    waves = np.cos(2 * np.pi * np.outer(frequencies, time))
    assert np.allclose(basis.amplitudes(frequencies) @ c, waves @ taps, atol=1e-6)
    assert np.allclose(basis.samples(np.arange(length)) @ c, taps)
    assert np.allclose(basis.coefficients(taps), c)

    w, v = (
        terms.Prototype(basis, c, random.normal(size=(7, 3)) / 9, slice(first, first + 3))
        for first in (0, 3)
    )
    x, nudges = random.normal(size=8) * (np.arange(8) < 6), 1e-5 * np.eye(8)
    residual = terms.Reconstruction([w, v], 4, 3, 1.0, 6)
    prototypes = [basis.taps(side.coefficients(x)) for side in (w, v)]
    error_db = reference.prototype_error_db(3 * prototypes[0], prototypes[1], 4, 3, length - 1)
    assert 10 * np.log10(residual(x) @ residual(x)) == pytest.approx(error_db)
    flatness = terms.Flatness(w, random.normal(size=(5, 2, 7)), 0.3, [6, 7])
    for term in (residual, flatness, terms.Noise([w, v], 4, 2.0, 6)):

        def linear(x, term=term):
            if term is residual:
                return term(x), term.jacobian(x)[:, :6]
            rows = term.rows(x)
            whole = np.zeros((len(rows.values), 8))
            whole[:, rows.columns] = rows.jacobian
            return rows.values, whole[:, :6]

        y, hessian = random.normal(size=len(linear(x)[0])), np.zeros((8, 8))
        term.add_curvature(x, y, hessian)
        changes = [
            [(a - b) / 2e-5 for a, b in zip(linear(x + n), linear(x - n), strict=True)]
            for n in nudges[:6]
        ]
        assert np.allclose(linear(x)[1].T, [change[0] for change in changes], atol=1e-6)
        assert np.allclose(hessian[:6, :6], [y @ change[1] for change in changes], atol=1e-6)


@pytest.mark.parametrize("change", [{"rejection": 69}, {"rejection": 50}, {"ripple": 0.1}])
def test_a_dragged_mask_gives_nearly_what_a_new_run_does(change):
    lines = ONE_SIDE | {"rejection": 70, "ripple": 0.2, "taps_per_channel": "shortest"}
    before, fresh = ofbstudio.design("dft", **lines), ofbstudio.design("dft", **lines | change)
    *_, dragged = iterate(fresh.request, hint=before)
    assert dragged.within_limits and dragged.length == fresh.length
    reached = [
        reference.rejection_db(d.analysis_prototype, 1 / 12 - 1 / 32) for d in (dragged, fresh)
    ]
    assert reached[0] == pytest.approx(reached[1], abs=1)
