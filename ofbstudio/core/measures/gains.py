"""What a pair does to each input frequency when its subbands are given gains.

With gains a_i the pair is linear, and varies with period N. At the times n ≡ r (mod N) it is the
filter

    t_r[lag] = Σ_{n ≡ r} Σ_i a_i g_i[n] h_i[lag - n]

So a tone comes out at its own frequency as the mean over r of the responses T_r, and their
variance is the power of all its aliases. Signals are real, and the output is the real part.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from ofbstudio.core.banks.banks import CosineBank, FreeBank, ModulatedBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, decibel_curve, fft_size, squared
from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.measures.bands import find_bands
from ofbstudio.core.measures.kernels import fold

_BLOCK = 2**17
_LEAST_POINTS = 4096


@dataclass(frozen=True)
class GainCurve:
    """Points of (cycles per sample, dB), in order. Two at one frequency make a step."""

    points: tuple[tuple[float, float], ...] = ()

    def levels_at(self, frequencies: Array) -> Array:
        """Straight from point to point against octaves, as on an audiogram, and flat beyond."""
        x, y = np.array(self.points or [(0.0, 0.0)]).T
        frequencies = np.round(frequencies, 12)
        levels = np.interp(np.log(frequencies + 1e-300), np.log(np.round(x, 12) + 1e-300), y)
        # A point at 0 is no number of octaves from the next.
        is_first = frequencies < (x[x > 0].min() if x.any() else 0)
        return np.where(is_first, np.interp(frequencies, x, y), levels)


@dataclass(frozen=True, eq=False)
class GainResponse:
    """What a pair does to a real tone at each frequency, with gains between its two sides.

    Attributes
    ----------
    frequencies : ndarray
        Of the input, from 0 to 0.5 cycles per sample.
    asked_db, response_db : ndarray
        The gain that was asked for, and the one that results. Asked is NaN in a muted band.
    alias_db : ndarray
        The power of all the tone's aliases over its own, at the output. NaN in a muted band.
    worst_alias_db, worst_frequency : float
        The highest of those, and where it is.
    gains : ndarray
        The factor on each channel.

    Examples
    --------
    >>> import ofbstudio
    >>> result = ofbstudio.design("hann", channels=16, decimation=4)
    >>> ofbstudio.gain_response(result, [(0.25, 6)]).response_db[0].round(6).item()
    6.0
    """

    frequencies: Array
    asked_db: Array
    response_db: Array
    alias_db: Array
    gains: Array

    @property
    def worst_alias_db(self) -> float:
        return float(np.fmax.reduce(self.alias_db))

    @property
    def worst_frequency(self) -> float:
        return float(self.frequencies[np.nan_to_num(self.alias_db, nan=-np.inf).argmax()])


def channel_centres(pair: BankPair) -> Array:
    """Of each analysis filter, in cycles per sample."""
    bank = pair.analysis
    centres = find_bands(bank, pair.decimation, not isinstance(bank, FreeBank)).centres
    return centres if isinstance(bank, FreeBank) else np.asarray(centres + bank.carriers)


def channel_gains(pair: BankPair, curve: GainCurve, muted: tuple[int, ...] = ()) -> Array:
    """The curve at each channel's centre, as a factor. A muted channel's is 0."""
    gains: Array = np.ones(pair.channels)
    if curve.points:
        gains = 10 ** (curve.levels_at(fold(channel_centres(pair))) / 20)
    gains[list(muted)] = 0
    return gains


def gain_response(
    pair: BankPair, curve: GainCurve, muted: tuple[int, ...] = (), progress: Progress = silent
) -> GainResponse:
    gains = channel_gains(pair, curve, muted)
    size = 2 * fft_size(max(pair.analysis.length + pair.synthesis.length, _LEAST_POINTS // 2))
    frequencies = np.fft.rfftfreq(size)
    first, total, power = None, np.zeros(len(frequencies), complex), np.zeros(len(frequencies))
    for rows in _phase_filters(pair, gains, max(_BLOCK // size, 1), progress):
        # Taken from the first phase's, so that faint aliases are not lost beside the signal.
        first = rows[0].copy() if first is None else first
        spectra = np.fft.rfft(rows - first, size)
        total += spectra.sum(axis=0)
        power += squared(spectra).sum(axis=0)
    assert first is not None
    mean = total / pair.decimation
    response_db = decibel_curve(squared(mean + np.fft.rfft(first, size)))
    alias_db = decibel_curve(power / pair.decimation - squared(mean)) - response_db
    asked_db = curve.levels_at(frequencies)
    if muted:
        centres = fold(channel_centres(pair))
        order = np.argsort(centres)
        is_muted = np.interp(frequencies, centres[order], gains[order] == 0) > 0.5
        asked_db[is_muted] = alias_db[is_muted] = np.nan
    return GainResponse(frequencies, asked_db, response_db, alias_db, gains)


def _phase_filters(pair: BankPair, gains: Array, most: int, progress: Progress) -> Iterator[Array]:
    """The filters t_r, one a row, at most so many at a time."""
    step, taps, reach = pair.decimation, pair.synthesis.length, pair.analysis.length
    products = _products(pair, gains)
    for phase in range(0, step, most):
        progress(f"{100 * phase // step} %")
        rows = np.zeros((min(most, step - phase), taps + reach))
        for first in range(phase, taps, step):
            count = min(len(rows), taps - first)
            # Each row's products land one lag later than those of the row before.
            strides = rows.strides[0] + rows.itemsize, rows.itemsize
            skewed = as_strided(rows[:, first:], (count, reach), strides)
            skewed += products(slice(first, first + count)).real
        yield rows


def _products(pair: BankPair, gains: Array) -> Callable[[slice], Array]:
    """Gives Σ_i a_i g_i[n] h_i[m], with a row for each n of a slice and a column for each m."""
    h, g = pair.analysis, pair.synthesis
    if isinstance(h, FreeBank) or isinstance(g, FreeBank):
        analysis, synthesis = h.matrix(), g.matrix().T * gains
        return lambda n: np.asarray(synthesis[n] @ analysis)
    # Summed over the channels, two carriers make a wave in m + n; cosines, one in m - n too.
    w, v, times = h.taps * (h.gain * g.gain), g.taps[:, None], np.arange(h.length + g.length - 1)
    if isinstance(h, ModulatedBank):
        wave = _wave(gains, h.offset, h.channels, times, h.origin + g.origin)
        wave = wave if h.sign > 0 else wave.conj()
        is_real = np.result_type(w, v).kind != "c"
        sums = sliding_window_view(wave.real.copy() if is_real else wave, h.length)
        return lambda n: np.asarray(sums[n] * w * v[n])
    assert isinstance(h, CosineBank)
    period, turns = 2 * h.channels, 1j * h.sign * (-1) ** np.arange(h.channels)
    by_sum = _wave(gains / 2, 0.5, period, times, h.origin + g.origin)
    by_difference = _wave(gains / 2 * turns, 0.5, period, times + 1 - g.length, h.origin - g.origin)
    sums = sliding_window_view(by_sum.real.copy(), h.length)
    differences = sliding_window_view(by_difference.real.copy(), h.length)[::-1]
    return lambda n: np.asarray((sums[n] + differences[n]) * w * v[n])


def _wave(weights: Array, offset: float, period: int, times: Array, origin: float) -> Array:
    """Σ_i weights[i] exp(2πj (i + offset) (time - origin) / period), at whole times."""
    early = np.exp(-2j * np.pi * ((np.arange(len(weights)) + offset) * origin % period) / period)
    cycle = np.fft.ifft(weights * early, period, norm="forward")
    drift = np.exp(2j * np.pi * (offset * times % period) / period)
    return np.asarray(cycle[times % period] * drift)
