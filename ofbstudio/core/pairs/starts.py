"""Where the search for a pair begins: windowed low-passes whose peaks add up to the delay."""

from collections.abc import Iterator

import numpy as np

from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.measures.matching import at_best_gain
from ofbstudio.core.pairs.plan import Plan, Prototypes
from ofbstudio.core.requests.families import pair_of, prototype_of
from ofbstudio.core.requests.request import Request

_SEED = 2009


def plain_start(plan: Plan) -> Prototypes:
    """Both sides cut off half way to the next channel, and peak where their lengths suggest."""
    cutoff = 0.5 * (0.75 / plan.period + 0.25 / plan.step)
    first, second = _peaks(plan, 0)
    return _lowpass(plan.lengths[0], first, cutoff, 5), _lowpass(plan.lengths[1], second, cutoff, 5)


def short_start(plan: Plan) -> Prototypes:
    """A tight frame of one block, which reconstructs wherever anything does."""
    first, second = _peaks(plan, 0)
    if not (plan.shared or plan.symmetric):
        first = round(first - (plan.step - 1) / 2) + (plan.step - 1) / 2  # on whole taps
        second = plan.delay - first
    reach = [
        min(peak, length - 1 - peak)
        for peak, length in zip((first, second), plan.lengths, strict=True)
    ]
    block = plan.period // 2 if plan.has_mirrors else plan.period
    slope = max(min(min(block, 2 * min(reach) + 1) - plan.step, plan.step), 1e-9)

    def window(length: int, peak: float) -> Array:
        inside = (plan.step / 2 - np.abs(np.arange(length) - peak)) / slope
        return np.asarray(np.sin(np.pi / 2 * np.clip(inside + 0.5, 0, 1)) / plan.step**0.5)

    return window(plan.lengths[0], first), window(plan.lengths[1], second)


def usual_pair(request: Request, length: int) -> BankPair:
    """Of a low-latency STFT: the asymmetric window, and a short one that makes the product Hann."""
    w, step = prototype_of(request), request.resolved.decimation
    length = min(length if length < len(w) else 2 * step, len(w))
    hann, phases = np.sin(np.pi * np.arange(length) / length) ** 2 + 1e-30, np.arange(length) % step
    product, met = hann / np.bincount(phases, hann)[phases], w[:length][::-1]
    v = np.divide(product, met, out=np.zeros(length), where=met > 1e-9)
    return at_best_gain(pair_of(request, w, frozen(v), length - 1))


def random_starts(plan: Plan) -> Iterator[tuple[Prototypes, float]]:
    """Each with the error, in dB, at which to let it settle first. Seeded, so that runs repeat."""
    random = np.random.default_rng(_SEED)
    while True:
        apart = (
            0 if plan.symmetric or plan.shared else random.uniform(-1, 1) * random.random() ** 0.5
        )
        spread = random.uniform(-1, 1) * random.random()
        middle = random.uniform(-0.1, 0.7)
        sides = []
        for length, peak, sign in zip(plan.lengths, _peaks(plan, apart), (1, -1), strict=True):
            share = middle + sign * spread
            cutoff = 0.5 / plan.period * (plan.period / plan.step) ** min(max(share, -0.3), 1.1)
            sides.append(_lowpass(length, peak, cutoff, random.uniform(1, 12)))
        yield (sides[0], sides[1]), random.uniform(-60, -20)


def _peaks(plan: Plan, apart: float) -> tuple[float, float]:
    """``apart`` moves the two peaks in opposite directions, by up to all the room there is."""
    first, second = plan.lengths
    peak = (plan.delay + 1) * first / (first + second) - 0.5
    inset = (plan.step - 1) / 2
    low = max(inset, plan.delay - (second - 1 - inset))
    high = min(first - 1 - inset, plan.delay - inset)
    if low <= high:
        peak = min(max(peak, low), high)
        peak += 0.8 * apart * (high - peak if apart > 0 else peak - low)
    return peak, plan.delay - peak


def _lowpass(length: int, peak: float, cutoff: float, beta: float) -> Array:
    time = np.arange(length) - peak
    reach = np.maximum(np.where(time < 0, peak, length - 1 - peak), 0) + 1
    # Near enough to a Kaiser window, and much quicker.
    window = np.exp(beta * (np.sqrt(np.maximum(1 - (time / reach) ** 2, 0)) - 1))
    return np.asarray(np.sinc(2 * cutoff * time) * window)
