"""How well filters keep to their bands: what they let through outside, and how flat they are."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbstudio.core.base.arrays import Array, decibels, squared
from ofbstudio.core.measures.bands import Bands
from ofbstudio.core.measures.kernels import Kernel, stopband_kernel
from ofbstudio.core.measures.levels import Levels

# A stopband share is a difference from 1, so rounding hides whatever is below -150 dB.
_LEAST_SHARE = 1e-15
# The passband is sampled this many times in each 1/length, so that no ripple's top is missed.
_PASSBAND_DENSITY = 64
_MOST_PASSBAND_POINTS = 2**17
# Relative to a filter's peak. It keeps the figures finite for a filter with a null at its centre.
_LEAST_POWER = 1e-40


@dataclass(frozen=True, eq=False)
class Selectivity:
    """``share`` is the mean of the filters' ``shares``; the levels are the worst filter's."""

    shares: Array
    share: float
    peak_db: float
    rejection_db: float
    overshoot_db: float


class Gauge:
    """Measures the stopbands of filters of one length."""

    def __init__(self, length: int, bands: Bands) -> None:
        self._length, self._bands = length, bands
        self._in_stopband: Array | None = None

    @cached_property
    def _edges(self) -> tuple[Array, Array]:
        """The highest level is often at the edge itself, which a grid would miss."""
        bands = self._bands
        edges = bands.centres[:, None] + np.array([-bands.edge, bands.edge]) * (1 + 1e-9)
        return edges, bands.distances(edges) > bands.edge

    @cached_property
    def _kernel(self) -> Kernel:
        bands = self._bands
        return stopband_kernel(self._length, bands.centres, bands.edge, bands.two_lobes)

    def measure(self, filters: Array) -> Selectivity:
        bands, levels = self._bands, Levels(filters)
        peaks = levels.power.max(axis=1)
        probes = squared(levels.at(np.column_stack([bands.centres, self._edges[0]])))
        alive = peaks > _LEAST_POWER * peaks.max()
        scales = alive / np.where(alive, np.maximum(probes[:, 0], _LEAST_POWER * peaks), 1)
        overshoot_db = max(decibels(levels.highest(levels.power, scales)), 0.0)
        if not bands.has_stopband.any():
            none = math.nan
            return Selectivity(np.full(len(filters), none), none, none, none, overshoot_db)

        if self._in_stopband is None:
            self._in_stopband = bands.distances(np.arange(levels.size) / levels.size) > bands.edge
        on_grid = levels.power * self._on_half(self._in_stopband, levels.power.shape[1])
        at_edges = (probes[:, 1:] * self._edges[1]).max(axis=1)
        beyond = np.maximum(on_grid.max(axis=1), at_edges)
        highest = levels.highest(on_grid, scales, self._is_beyond)
        shares = np.maximum(self._kernel.ratios(filters), _LEAST_SHARE)
        return Selectivity(
            np.where(bands.has_stopband, shares, np.nan),
            float(shares.mean()),
            decibels(float((beyond / np.where(alive, np.maximum(peaks, beyond), 1)).max())),
            -decibels(max(highest, float((at_edges * scales).max()))),
            overshoot_db,
        )

    @staticmethod
    def _on_half(mask: Array, width: int) -> Array:
        """A real filter's level at -f is its level at f."""
        if width == mask.shape[1]:
            return mask
        return np.asarray(mask[:, :width] | mask[:, -np.arange(width)])

    def _is_beyond(self, rows: Array, frequencies: Array) -> Array:
        return np.asarray(self._bands.distances(frequencies, rows) > self._bands.edge)


def flatness(filters: Array, bands: Bands, passband: float) -> tuple[float, float]:
    """The worst filter's ripple in dB, and its range of group delay, within the passband."""
    count, length = filters.shape
    half = min(16 + int(_PASSBAND_DENSITY * length * passband), _MOST_PASSBAND_POINTS // count + 2)
    frequencies = bands.centres[:, None] + np.linspace(-passband, passband, 2 * half + 1)
    response = Levels(filters).at(frequencies)
    ramped = Levels(filters * (np.arange(length) - (length - 1) / 2)).at(frequencies)
    power = squared(response)
    highest = power.max(axis=1, keepdims=True)
    alive = highest[:, 0] > _LEAST_POWER * highest.max()
    if not alive.any():
        return math.nan, math.nan
    power = np.maximum(power, _LEAST_POWER * highest)[alive]
    delays = (ramped * response.conj()).real[alive] / power
    ripple = float((highest[alive] / power).max())
    return decibels(ripple), round(float(np.ptp(delays, axis=1).max()), 6)
