"""The shape of one channel, in the terms of those who build channelizers and spectrometers."""

import math
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import PrototypeBank
from ofbstudio.core.base.arrays import decibels, energy, fft_size, squared
from ofbstudio.core.measures.levels import Levels

# Points for each harmonic of the summed power: its extremes are missed by under 0.01 %.
_FLATNESS_DENSITY = 256
_MOST_FLATNESS_POINTS = 2**21


@dataclass(frozen=True)
class ChannelShape:
    """As in `Figures`."""

    crossover_db: float
    width_3db: float
    noise_bandwidth: float
    flatness_db: float


def channel_shape(bank: PrototypeBank, levels: Levels, centre: float) -> ChannelShape:
    period = bank.channels * (1 + bank.is_real)
    probes = centre + np.array([[0, -0.5, 0.5]]) / period
    at_centre, *borders = squared(levels.at(probes))[0].tolist()
    if not at_centre > 1e-30 * levels.power.max():
        return ChannelShape(math.nan, math.nan, math.nan, _flatness_db(bank, period))
    return ChannelShape(
        decibels(sum(borders) / 2 / at_centre),
        period * sum(_half_power(levels, centre, way, at_centre / 2) for way in (-1, 1)),
        period * energy(bank.taps) / at_centre,
        _flatness_db(bank, period),
    )


def _half_power(levels: Levels, centre: float, way: int, half: float) -> float:
    """How far from the centre, going that way, the power first falls to ``half``."""
    size, power, nearest = levels.size, levels.power[0], round(centre * levels.size)
    for reach in (min(256, size // 2), size // 2):
        index = (nearest + way * np.arange(reach + 1)) % size
        is_below = power[np.where(index < len(power), index, size - index)] < half
        if is_below.any():
            steps = is_below.argmax() + np.linspace(-1, 0, 33)
            frequencies = (nearest + way * steps) / size
            falling = np.minimum.accumulate(squared(levels.at(frequencies[None]))[0])
            return abs(float(np.interp(-half, -falling, frequencies)) - centre)
    return math.nan


def _flatness_db(bank: PrototypeBank, period: int) -> float:
    """Summed over the channels, |W|² keeps only the autocorrelation at multiples of the period."""
    blocks = -(-bank.length // period)
    branches = np.pad(bank.taps, (0, blocks * period - bank.length)).reshape(blocks, period)
    spectra = np.fft.fft(branches, 2 * blocks, axis=0)
    lags = np.fft.ifft(squared(spectra).sum(axis=1))[:blocks]
    size = 2 * fft_size(max(min(_FLATNESS_DENSITY * blocks, _MOST_FLATNESS_POINTS) // 2, blocks))
    summed = np.fft.irfft(lags, size)
    return decibels(float(summed.max() / max(summed.min(), 1e-30 * summed.max())))
