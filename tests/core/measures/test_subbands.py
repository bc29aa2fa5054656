"""Aliasing, matching and gains, against signals run through the banks by direct convolution."""

import itertools

import numpy as np
import pytest
from scipy.linalg import hadamard

from ofbstudio.core.banks.banks import FreeBank, cosine_bank, modulate
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.aliasing import aliasing_db
from ofbstudio.core.measures.matching import matched


def sine(length):
    return np.sin(np.pi * (np.arange(length) + 0.5) / length)


def some_pair(kind, channels, step):
    random = np.random.default_rng(channels)
    w, v = (sine(n) + 0.02 * random.normal(size=n) for n in (2 * channels + 3, 2 * channels))
    delay = 2 * channels
    if kind == "cosine":
        bank = cosine_bank(w, channels, delay)
    else:
        bank = modulate(w, channels, "dft" if kind == "free" else kind)
    partner = bank.partner(v, delay)
    if kind == "free":
        partner = FreeBank(partner.matrix() + 0.1 * random.normal(size=(channels, len(v))))
    return BankPair(bank, partner, step, delay)


def impulse_responses(pair):
    """By channel, by the time of the impulse from 0 to N - 1, and by the time since."""
    step, span = pair.decimation, pair.analysis.length + pair.synthesis.length - 1
    responses = np.zeros((pair.channels, step, span), complex)
    filters = zip(pair.analysis.matrix(), pair.synthesis.matrix(), strict=True)
    for (i, (h, g)), time in itertools.product(enumerate(filters), range(step)):
        responses[i, time] = np.convolve(h * ((time + np.arange(len(h))) % step == 0), g)
    return responses


SHAPES = [
    ("dft", 8, 4), ("odd-dft", 7, 5), ("mclt", 8, 3), ("free", 6, 4),
    ("cosine", 4, 4), ("cosine", 32, 32), ("cosine", 25, 11),
]  # fmt: skip


@pytest.mark.parametrize("shape", SHAPES)
def test_aliasing_is_the_time_varying_part_under_random_signs(shape):
    pair = some_pair(*shape)
    # Over the rows of a Hadamard matrix, the signs are exactly uncorrelated.
    draws = np.tensordot(hadamard(32)[:, : pair.channels], impulse_responses(pair), 1)
    power = draws.var(axis=1).sum(axis=-1).mean()
    assert aliasing_db(pair) == pytest.approx(10 * np.log10(power), abs=0.01)


@pytest.mark.parametrize("kind", ["dft", "mclt", "cosine", "free"])
def test_a_match_finds_the_delay_the_gain_and_the_reversal(kind):
    w = np.r_[np.zeros(3), sine(16)]
    bank = (
        cosine_bank(w, 8, 0) if kind == "cosine" else modulate(w, 16, kind.replace("free", "dft"))
    )
    v = np.r_[np.zeros(0 if kind != "cosine" else 3), sine(16), np.zeros(5)]
    delay = 21 if kind == "cosine" else 18
    if kind == "free":
        v = bank.partner(v, delay).matrix()
    plain = matched(bank, 8, v)
    assert (plain.pair.delay, plain.is_reversed) == (delay, False)
    responses = impulse_responses(plain.pair).sum(axis=0)
    assert responses == pytest.approx(np.tile(np.eye(responses.shape[1])[delay], (8, 1)), abs=1e-9)
    assert matched(bank, 8, -1e4 * v).gain == pytest.approx(-1e-4 * plain.gain)


def test_a_match_reverses_only_when_that_helps():
    w = np.r_[sine(24)[:12], sine(8)[4:]]
    w /= np.sqrt(np.tile(w[:8] ** 2 + w[8:] ** 2, 2))
    match = matched(modulate(w, 16, "dft"), 8, w)
    assert match.is_reversed and match.pair.delay == 15 and match.pair.error_db < -200
    assert matched(modulate(w, 16, "dft"), 8, w, may_reverse=False).pair.error_db > -40


def test_sides_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="has 3 filters"):
        matched(modulate(sine(8), 4, "dft"), 2, np.ones((3, 8)))
    with pytest.raises(InputError, match="not one prototype"):
        matched(FreeBank(np.eye(4)), 2, sine(8))
