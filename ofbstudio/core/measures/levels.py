"""The frequency responses of filters at any frequency, and their true peaks."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ofbstudio.core.base.arrays import Array, fft_size, squared

_OVERSAMPLING = 8
# Thirteen points of so fine a grid interpolate a response to about -190 dB.
_NEIGHBOURS = np.arange(-6, 7)
_BETWEEN = np.linspace(-1, 1, 65)
# The first sidelobes of a deep filter are narrow, and the grid can miss their tops by a few dB.
_CLOSE_TO_HIGHEST = 0.25
_MOST_PEAKS = 2**15


def _lagrange(offsets: Array) -> Array:
    """The weights of the neighbours, on a new last axis, for values at these offsets."""
    gaps = _NEIGHBOURS[:, None] - _NEIGHBOURS + np.eye(len(_NEIGHBOURS))
    differences = offsets[..., None] - _NEIGHBOURS + 1e-100
    weights: Array = differences.prod(axis=-1, keepdims=True) / differences / gaps.prod(axis=1)
    return weights


_FINE_WEIGHTS = _lagrange(_BETWEEN).T


class Levels:
    """The responses of filters, one a row."""

    def __init__(self, filters: Array) -> None:
        length = filters.shape[1]
        self.size = fft_size(max(_OVERSAMPLING * length, 256))
        self._is_real = filters.dtype.kind != "c"
        self._spectrum = (np.fft.rfft if self._is_real else np.fft.fft)(filters, self.size)
        # With time counted from the middle tap, a response varies as slowly as it can.
        self._turn = np.pi * (length - 1) / self.size
        self._centring = np.exp(1j * self._turn * _NEIGHBOURS)

    @cached_property
    def power(self) -> Array:
        """On the grid; of real filters, up to half the sample rate only."""
        return squared(self._spectrum)

    def at(self, frequencies: Array) -> Array:
        """A row of frequencies for each filter. The values are right but for a linear phase."""
        positions = frequencies * self.size
        nearest = np.rint(positions).astype(int)
        rows = np.arange(len(self._spectrum))[:, None]
        values: Array = (self._around(rows, nearest) * _lagrange(positions - nearest)).sum(axis=-1)
        return values

    def about_middle(self, frequencies: Array) -> Array:
        """Every filter at the same frequencies, with time counted from the middle tap."""
        nearest = np.rint(frequencies * self.size).astype(int)
        around = self._around(np.arange(len(self._spectrum))[:, None], nearest[None])
        values = (around * _lagrange(frequencies * self.size - nearest)).sum(axis=-1)
        return np.asarray(values * np.exp(1j * self._turn * nearest))

    def highest(
        self,
        on_grid: Array,
        scales: Array,
        weigh: Callable[[Array, Array, Array], Array] | None = None,
    ) -> float:
        """The greatest power times its filter's scale, found between the grid's points too.

        ``on_grid`` is ``power`` times a weight, which is 0 where it does not count. ``weigh`` gives
        that weight for filter numbers, any frequencies and the scaled powers there.
        """
        scaled = on_grid * scales[:, None]
        top = float(scaled.max())
        rows, columns = np.nonzero(scaled > _CLOSE_TO_HIGHEST * top)
        width, values = scaled.shape[1], scaled[rows, columns]
        sides = np.maximum(scaled[rows, columns - 1], scaled[rows, (columns + 1) % width])
        is_peak = (values >= sides) | (columns == 0) | (columns == width - 1)
        kept = np.flatnonzero(is_peak)
        kept = kept[np.argsort(-values[kept])[:_MOST_PEAKS]]
        fine, frequencies = self.near(rows[kept], columns[kept])
        fine *= scales[rows[kept], None]
        if weigh is not None:
            fine *= weigh(rows[kept], frequencies, fine)
        return float(fine.max(initial=top))

    def near(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """The power and the frequency on a fine grid, a step either way from each point."""
        power = squared(self._around(rows, columns) @ _FINE_WEIGHTS)
        return power, (columns[:, None] + _BETWEEN) / self.size

    def _around(self, rows: Array, columns: Array) -> Array:
        index = (columns[..., None] + _NEIGHBOURS) % self.size
        mirrored = index >= self._spectrum.shape[1]
        values = self._spectrum[rows[..., None], np.where(mirrored, self.size - index, index)]
        return np.asarray(np.where(mirrored, values.conj(), values) * self._centring)
