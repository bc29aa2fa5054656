"""The aliasing of two prototypes w and v, from their autocorrelations r::

    A = sum_n r_w[n] r_v[n] (comb[n] - 1) / period,    comb[n] = N if N divides n, else 0

The comb ties only taps of one block. The rest is the integral of |W|² |V|², whose curvature is
narrow-band. So the Hessian keeps the form that `QuadraticModel` solves quickly.
"""

import math

import numpy as np

from ofbstudio.core.base.arrays import Array, fft_size, squared
from ofbstudio.core.newton.model import Layout, QuadraticModel
from ofbstudio.core.newton.terms import LEAST_SHARE, Term


class Aliasing(Term):
    """With a given ``analysis`` prototype, of norm 1, the unknowns are v alone."""

    concavity = 1.0

    def __init__(
        self, layout: Layout, step: int, period: int, is_cosine: bool, analysis: Array | None
    ) -> None:
        self._layout, self._period = layout, period
        self._given = [] if analysis is None else [analysis]
        # Of w and of v: which of the layout's sides it is.
        self._numbers = [None if self._given else 0, len(layout.sides) - 1]
        lengths = [*map(len, self._given), *(side.length for side in layout.sides)]
        self._size = size = 2 * fft_size(max(lengths))
        lag = np.minimum(np.arange(size), size - np.arange(size))
        self._factors = np.where(lag % step, -1.0, step - 1)
        if is_cosine:  # the sum of the squared carriers; the lobes at ±f are taken not to meet
            self._factors *= 1.0 + (lag % period == 0) - (lag % period == period // 2)
        self._teeth = np.flatnonzero(self._factors[: min(lengths)] + 1)
        self._bins = np.r_[1, np.full(size // 2 - 1, 2), 1] / size
        self._bases = [
            np.fft.rfft(side.taps(side.expanded(np.eye(side.rank)).T), size).copy()
            for side in layout.sides
        ]
        self._entries = [self._comb_entries(number) for number in range(len(layout.sides))]

    def _comb_entries(self, number: int) -> tuple[Array, Array, Array]:
        """For each two taps that the comb ties: their entry in the blocks, lag and scale."""
        side, slots = self._layout.sides[number], self._layout.slots
        places = np.argsort(slots, axis=None)[side.place][side.unknown]
        first, tooth = np.nonzero(np.arange(side.length)[:, None] + self._teeth < side.length)
        lags, width = self._teeth[tooth], slots.shape[1]
        scales = side.scale[first] * side.scale[first + lags] * np.where(lags, 2, 1)
        return places[first] * width + places[first + lags] % width, lags, scales

    def evaluate(self, x: Array) -> float:
        taps = [*self._given, *self._layout.taps(x)]
        self._taps = taps[0], taps[-1]
        self._spectra = [np.fft.rfft(each, self._size) for each in self._taps]
        self._lags = np.fft.irfft(squared(np.array(self._spectra)))
        power = float(self._factors * self._lags[0] @ self._lags[1]) / self._period
        self._power = max(power, 0) + LEAST_SHARE
        return math.log(self._power)

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        layout, scale = self._layout, 1 / (self._period * self._power)
        gradient, weight, comb = np.zeros(layout.size), weight * scale, self._factors + 1
        slopes = []  # of each prototype's power spectrum, and of its lags at the comb's teeth
        for own, number in enumerate(self._numbers):
            if number is None:
                continue
            side, span, basis = layout.sides[number], layout.spans[number], self._bases[number]
            spectrum, other = self._spectra[own], self._lags[1 - own]
            kernel = np.fft.rfft(self._factors * other).real
            weighted = np.fft.irfft(kernel * spectrum)[: side.length]
            gradient[side.place] += 2 * scale * side.fold(weighted)
            entries, lags, scales = self._entries[number]
            count, width = layout.slots.shape
            half = np.bincount(entries, weight * scales * (comb * other)[lags], count * width**2)
            half = half.reshape(count, width, width)
            model.add_blocks(half + half.mT)
            rows = (basis * np.sqrt(self._bins * squared(self._spectra[1 - own]))).view(float)
            model.core[span, span] -= 2 * weight * rows @ rows.T
            if not self._given:
                padded, taps = np.pad(self._taps[own], (0, side.length)), np.arange(side.length)
                shifted = padded[taps + self._teeth[:, None]] + padded[taps - self._teeth[:, None]]
                vectors = np.zeros((len(shifted), layout.size))
                vectors[:, side.place] = side.fold(shifted)
                slopes.append((span, 2 * (basis * spectrum.conj()).real, vectors))
        if slopes:
            (w_span, w_rows, w_vectors), (v_span, v_rows, v_vectors) = slopes
            cross = weight * (w_rows * self._bins) @ v_rows.T
            model.core[w_span, v_span] -= cross
            model.core[v_span, w_span] -= cross.T
            for lag, left, right in zip(self._teeth, w_vectors, v_vectors, strict=True):
                model.add_product(left, right, weight * comb[lag] * (2 if lag else 1))
        return gradient
