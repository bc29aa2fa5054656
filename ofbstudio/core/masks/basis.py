"""A symmetric prototype as a few cosines, so that the unknowns do not grow with M:

    w[n] = (1/L) Σ_k a_k c_k cos(2π k (n - (L - 1)/2) / L)        a_0 = 1, and a_k = 2 otherwise

Its amplitude A(f) is real, linear in c, and equals c_k at f = k/L. Past the last k it is sin(π f L)
times a smooth envelope, so that a few of its far sidelobes stand for all.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbstudio.core.base.arrays import Array

# Points to a sidelobe, 1/L wide. A peak between two of them is at most 0.06 dB higher.
DENSITY = 14
# The grid is dense for this many sidelobes past the last cosine, and then has so many an octave.
_DENSE_PAST, _FAR_PER_OCTAVE = 8, 24
# Ripples crowd towards a band's edge: there the grid is this many sidelobes' worth of a parabola.
_CROWDING = 2.0


@dataclass(frozen=True)
class Basis:
    length: int
    size: int

    @cached_property
    def _doubling(self) -> Array:
        return np.where(np.arange(self.size) > 0, 2.0, 1.0)

    @property
    def energies(self) -> Array:
        """‖w‖² is Σ_k energies[k] c_k²."""
        return self._doubling / self.length

    def amplitudes(self, frequencies: Array) -> Array:
        """A(f) for each cosine, on a new last axis: a pair of Dirichlet kernels."""
        lobes, k = frequencies[..., None] * self.length, np.arange(self.size)
        lobes = lobes + 1e-7 * (np.abs(lobes - np.rint(lobes)) < 5e-8)  # off the removable poles
        sine, own = np.sin(np.pi * lobes / self.length), np.pi * k / self.length
        signs = self.energies * (-1.0) ** k * np.cos(own)
        return np.asarray(np.sin(np.pi * lobes) * sine * signs / (sine**2 - np.sin(own) ** 2))

    def samples(self, taps: Array) -> Array:
        """w at these taps for each cosine, on a new last axis; 0 beyond the ends."""
        inside = (taps >= 0) & (taps < self.length)
        halves = (2 * taps[..., None] + 1 - self.length) * np.arange(self.size) % (2 * self.length)
        cosine = np.cos(np.pi * np.arange(2 * self.length) / self.length)
        return np.asarray(cosine[halves] * self.energies * inside[..., None])

    def taps(self, coefficients: Array) -> Array:
        taps = np.fft.irfft(coefficients * self._centring.conj(), self.length)
        return np.asarray(taps + taps[::-1]) / 2

    def coefficients(self, taps: Array) -> Array:
        return np.asarray((np.fft.rfft(taps)[: self.size] * self._centring).real)

    @cached_property
    def _centring(self) -> Array:
        return np.asarray(np.exp(1j * np.pi * np.arange(self.size) * (1 - 1 / self.length)))

    def band(self, edge: float, end: float, density: float = DENSITY) -> Array:
        """Frequencies from a band's edge to its other end, closest together at the edge."""
        width = abs(end - edge) * self.length
        span = math.sqrt(width * (width + 2 * _CROWDING))
        even = np.linspace(0, span, math.ceil(density * span) + 2)
        return edge + (end - edge) / (width or 1) * (np.hypot(even, _CROWDING) - _CROWDING)

    def stopband(self, edge: float) -> tuple[Array, Array]:
        """Frequencies from the edge to 1/2, and the weights that make Σ weight A² its energy."""
        last = min((self.size + _DENSE_PAST) / self.length, 0.5)
        dense = self.band(edge, last)
        count = math.ceil(_FAR_PER_OCTAVE * math.log2(0.5 / last))
        tops = np.floor(np.geomspace(last * self.length, self.length / 2, count + 1)[1:]) + 0.5
        frequencies = np.concatenate([dense, np.unique(np.minimum(tops / self.length, 0.5))])
        borders = np.concatenate([[edge], (frequencies[1:] + frequencies[:-1]) / 2, [0.5]])
        # Both signs of f count, and a sidelobe's mean power is half that of its top.
        return frequencies, np.diff(borders) * np.where(frequencies > last, 1, 2)
