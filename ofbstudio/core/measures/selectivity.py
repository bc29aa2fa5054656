"""How well filters keep to their bands: what they let through outside, and how flat they are."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ofbstudio.core.banks.banks import CosineBank
from ofbstudio.core.base.arrays import Array, decibels, squared
from ofbstudio.core.measures.bands import MASK_FLOOR_DB, Bands
from ofbstudio.core.measures.kernels import Kernel, stopband_kernel
from ofbstudio.core.measures.levels import Levels

# A stopband share is a difference from 1, so rounding hides whatever is below -150 dB.
_LEAST_SHARE = 1e-15
# The passband is sampled this many times in each 1/length, so that no ripple's top is missed.
_PASSBAND_DENSITY = 64
_MOST_PASSBAND_POINTS = 2**17
# Relative to a filter's peak. It keeps the figures finite for a filter with a null at its centre.
_LEAST_POWER = 1e-40
_FLOOR = 10 ** (MASK_FLOOR_DB / 10)
# The top of a sidelobe is at most this much above the nearest point of the grid, far from the edge.
_GRID_LOSS = 1.05
# Of a cosine bank, the outermost bands up to this many taps in all are measured one by one.
_MOST_BAND_TAPS = 2**16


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
        self._weights: Array | None = None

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

    def measure(self, filters: Array, levels: Levels | None = None) -> Selectivity:
        bands, levels = self._bands, levels or Levels(filters)
        peaks = levels.power.max(axis=1)
        probes = squared(levels.at(np.column_stack([bands.centres, self._edges[0]])))
        alive = peaks > _LEAST_POWER * peaks.max()
        scales = alive / np.where(alive, np.maximum(probes[:, 0], _LEAST_POWER * peaks), 1)
        overshoot_db = max(decibels(levels.highest(levels.power, scales)), 0.0)
        if not bands.has_stopband.any():
            none = math.nan
            return Selectivity(np.full(len(filters), none), none, none, none, overshoot_db)

        if self._weights is None:
            whole = self._weight(slice(None), np.arange(levels.size) / levels.size)
            # A real filter's level at -f is its level at f.
            half = np.arange(levels.power.shape[1])
            is_real = len(half) < levels.size
            self._weights = np.maximum(whole[:, half], whole[:, -half]) if is_real else whole
        on_grid = levels.power * (self._weights > 0)
        at_edges = (probes[:, 1:] * self._edges[1]).max(axis=1)
        beyond = np.maximum(on_grid.max(axis=1), at_edges)
        highest = self._highest(levels, on_grid, scales)
        shares = np.maximum(self._kernel.ratios(filters), _LEAST_SHARE)
        return Selectivity(
            np.where(bands.has_stopband, shares, np.nan),
            float(shares.mean()),
            decibels(float((beyond / np.where(alive, np.maximum(peaks, beyond), 1)).max())),
            -decibels(max(highest, float((at_edges * scales).max()))),
            overshoot_db,
        )

    def _weight(self, rows: Array | slice, frequencies: Array) -> Array:
        """The mask's power at the edge over its power here; 0 short of the edge."""
        bands = self._bands
        ratio = bands.distances(frequencies, rows) / bands.edge
        return np.asarray((ratio > 1) * ratio ** (bands.slope / decibels(2)))

    def _highest(self, levels: Levels, beyond: Array, scales: Array) -> float:
        """The power at the edge of the lowest mask that the filters keep to."""
        if not self._bands.slope:
            return levels.highest(beyond, scales, lambda rows, f, _: self._weight(rows, f))

        def weigh(rows: Array, frequencies: Array, power: Array) -> Array:
            """What is below the floor keeps to every slope."""
            weight = self._weight(rows, frequencies)
            return np.where(power > _FLOOR, weight, weight > 0)

        assert self._weights is not None
        power = beyond * scales[:, None]
        highest = levels.highest(beyond * np.where(power > _FLOOR, self._weights, 1), scales, weigh)
        # A sidelobe can rise above the floor between two points of the grid.
        unsure = (power <= _FLOOR) & (power * _GRID_LOSS > _FLOOR)
        rows, columns = np.nonzero(unsure & (_FLOOR * self._weights > highest))
        fine, frequencies = levels.near(rows, columns)
        fine *= scales[rows, None]
        return float((fine * weigh(rows, frequencies, fine)).max(initial=highest))


def of_the_bands(bank: CosineBank, prototype: Selectivity, bands: Bands) -> Selectivity:
    """A cosine band is two images of the prototype, at ±its centre, whose sidelobes add."""
    if math.isnan(prototype.rejection_db):
        return prototype
    outer = max(_MOST_BAND_TAPS // bank.length // 2, 2)
    channels = np.arange(bank.channels)
    channels = channels[(channels < outer) | (channels >= bank.channels - outer)]
    own = replace(bands, centres=bank.carriers[channels], two_lobes=True)
    measured = Gauge(bank.length, own).measure(bank.rows(channels))
    rejection_db = measured.rejection_db
    if len(channels) < bank.channels:
        # In the other bands, one of the two images is at least this far off, which bounds them.
        far = max(float(bank.carriers[outer]), bands.edge)
        image = Gauge(bank.length, replace(bands, edge=far)).measure(bank.taps[None])
        image_db = image.rejection_db - bands.slope * math.log2(far / bands.edge)
        bound = 10 ** (-prototype.rejection_db / 20) + 10 ** (-image_db / 20)
        rejection_db = min(rejection_db, -decibels(bound**2))
    return replace(prototype, peak_db=measured.peak_db, rejection_db=rejection_db)


def ripple(
    filters: Array, bands: Bands, passband: float, levels: Levels | None = None
) -> tuple[float, float]:
    """The worst filter's ripple in dB, and its range of group delay, within the passband."""
    count, length = filters.shape
    half = min(16 + int(_PASSBAND_DENSITY * length * passband), _MOST_PASSBAND_POINTS // count + 2)
    frequencies = bands.centres[:, None] + np.linspace(-passband, passband, 2 * half + 1)
    response = (levels or Levels(filters)).at(frequencies)
    ramped = Levels(filters * (np.arange(length) - (length - 1) / 2)).at(frequencies)
    power = squared(response)
    highest = power.max(axis=1, keepdims=True)
    alive = highest[:, 0] > _LEAST_POWER * highest.max()
    if not alive.any():
        return math.nan, math.nan
    power = np.maximum(power, _LEAST_POWER * highest)[alive]
    delays = (ramped * response.conj()).real[alive] / power
    swing = float((highest[alive] / power).max())
    return decibels(swing), round(float(np.ptp(delays, axis=1).max()), 6)
