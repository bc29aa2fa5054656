"""The aliases that are left once the subbands are changed, and so no longer cancel.

Give each channel a random sign, and the input white power 1. The aliases in the output then have
the mean power (de Haan's residual aliasing)

    (1 / N²) Σ_i Σ_{k=1…N-1} ∫ |G_i(f)|² |H_i(f - k/N)|² df
"""

import numpy as np

from ofbstudio.core.banks.banks import CosineBank, ModulatedBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, decibels, fft_size, squared

_BLOCK = 2**19
_OUTER_BANDS = 8


def aliasing_db(pair: BankPair) -> float:
    """That power in dB. At N = 1 there are no aliases, and it is the floor of all our levels."""
    h, g, step = pair.analysis, pair.synthesis, pair.decimation
    channels = np.arange(pair.channels)
    if isinstance(h, ModulatedBank) and isinstance(g, ModulatedBank):
        channels, copies = channels[:1], pair.channels  # every channel is the first, shifted
    else:
        copies = 1
    power = 0.0
    if isinstance(h, CosineBank) and isinstance(g, CosineBank) and h.channels > 2 * _OUTER_BANDS:
        power = _inner_bands(h, g, step)
        channels = np.r_[channels[:_OUTER_BANDS], channels[-_OUTER_BANDS:]]
    rows = max(_BLOCK // (h.length + g.length + step), 1)
    for first in range(0, len(channels), rows):
        some = channels[first : first + rows]
        power += copies * _overlap(h.rows(some), g.rows(some), step)
    return decibels(power / step**2)


def _overlap(h: Array, g: Array, step: int) -> float:
    """The double sum for these filters. On so fine a grid, the mean is the integral exactly."""
    size = step * fft_size(-(-(h.shape[1] + g.shape[1]) // step))
    analysis, synthesis = (squared(np.fft.fft(x, size)).reshape(len(x), step, -1) for x in (h, g))
    # Each pair of different images once; all pairs less the equal ones would stop at -150 dB.
    below = [np.cumsum(each[:, :-1], axis=1) for each in (analysis, synthesis)]
    return float((synthesis[:, 1:] * below[0] + analysis[:, 1:] * below[1]).sum() / size)


def _inner_bands(h: CosineBank, g: CosineBank, step: int) -> float:
    """The double sum over the bands far from 0 and 1/2, whose two lobes are taken not to meet.

    Such a filter's autocorrelation is half the prototype's, times its carrier.
    """
    size, count = fft_size(2 * max(h.length, g.length)), h.channels
    lags = np.arange(min(h.length, g.length))
    r_h, r_g = (
        np.fft.irfft(squared(np.fft.rfft(bank.gain * bank.taps, size)), size)[: len(lags)] / 2
        for bank in (h, g)
    )
    is_inner = np.abs(np.arange(count) - (count - 1) / 2) < count / 2 - _OUTER_BANDS
    doubled = np.fft.fft(is_inner)[lags % count] * np.exp(-1j * np.pi * lags / count)
    squared_carriers = (is_inner.sum() + doubled.real) / 2
    images = np.where(lags % step, -1, step - 1)
    return float((np.where(lags, 2, 1) * images * squared_carriers * r_h) @ r_g)
