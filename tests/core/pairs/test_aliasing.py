"""The aliasing cost, judged by a simulation with random gains and by least squares."""

import numpy as np
import pytest
from scipy import linalg, signal

import ofbstudio
from tests import reference
from tests.core.pairs.rows import ALIASING_ROWS, measured, simulated_aliasing_db

SMALL = {"channels": 8, "decimation": 4, "length": 32, "max_error": -50, "effort": 0.1}


@pytest.mark.parametrize("row", ALIASING_ROWS, ids=str)
def test_the_least_aliasing_known_is_reached(row):
    result = ofbstudio.design(row.family, cost="aliasing", effort=0.2, **row.options)
    error, noise, _ = measured(result)
    assert error <= row.max_error
    assert noise <= row.extra_noise
    simulated = simulated_aliasing_db(result, draws=4000 // row.channels)
    assert simulated < row.best_db + 0.5
    assert result.figures.aliasing_db < row.best_db + 0.15
    assert 10 * np.log10(result.cost / row.channels) == pytest.approx(simulated, abs=0.3)


@pytest.mark.parametrize(
    "changes",
    [{"max_error": None}, {"rejection": 45}, {"ripple": 0.5}, {"optimize": "shared"}],
    ids=str,
)
def test_it_wins_by_its_own_measure_under_every_limit(changes):
    options = SMALL | {"optimize": "both", "phase": "free"} | changes
    ours, plain = (ofbstudio.design("dft", cost=c, **options) for c in ("aliasing", "stopband"))
    assert all(line.met for line in ours.requirements)
    assert simulated_aliasing_db(ours) < simulated_aliasing_db(plain) - 0.3


@pytest.mark.parametrize(
    "changes", [{}, {"structure": "free"}, {"rejection": 1}, {"modulation": "odd-dft"}], ids=str
)
def test_an_exact_synthesis_agrees_with_least_squares(changes):
    """The aliases are linear in the synthesis taps: each phase's response less their mean."""
    w, length, delay = signal.firwin(16, 0.08, window=("kaiser", 4), fs=1), 40, 27
    sizes = {"modulation": "dft", "channels": 8, "decimation": 4, "length": length, "delay": delay}
    result = ofbstudio.design(w, cost="aliasing", extra_noise=20, **sizes | changes)
    columns = [reference.prototype_products(w, unit, 8, 4, delay) for unit in np.eye(length)]
    equations = np.array([products.ravel() for products, _ in columns]).T
    wanted = np.repeat(np.arange(len(equations) // 4) == columns[0][1], 4).astype(float)
    convolution, phase = linalg.convolution_matrix(w, length), np.arange(length) % 4
    aliases = np.vstack([convolution * ((phase == r) - 1 / 4) for r in range(4)])
    start, null = linalg.lstsq(equations, wanted)[0], linalg.null_space(equations)
    v = start - null @ linalg.lstsq(aliases @ null, aliases @ start)[0]
    least = 10 * np.log10(8 * np.sum((aliases @ v) ** 2) / 4)
    assert reference.design_error_db(result) <= -200
    assert result.figures.aliasing_db == pytest.approx(least, abs=0.15)
    assert 10 * np.log10(result.cost / 8) == pytest.approx(result.figures.aliasing_db, abs=1e-6)
