"""One prototype as a run of unknowns, with the narrow band of signals that curvature lives in."""

from functools import cached_property, lru_cache

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.measures.levels import Levels

# Up to this many taps, a basis for the band would save less than it costs.
_SHORT = 64
# A basis has about this many columns more than twice its band times the length.
_SPARE_RANK = 20
# Waves that keep less than this amplitude within a band are left out of its basis.
_FAINT = 1e-7
# Up to this many values, waves are quicker to write out than to interpolate from an FFT.
_FEW_WAVES = 400_000


class Unknowns:
    """A symmetric prototype has half as many unknowns as taps; their norm is the taps' norm.

    ``edge`` is where its stopband begins, and ``reach`` how far its responses are modelled.
    """

    def __init__(self, length: int, symmetric: bool, start: int, edge: float, reach: float) -> None:
        self.length, self.symmetric = length, symmetric
        self.edge, self.reach = min(edge, 0.5), min(max(reach, edge), 0.5)
        if length <= _SHORT or 2 * self.reach * length + _SPARE_RANK > 0.7 * length:
            self.reach = 0.5
        self.size = (length + 1) // 2 if symmetric else length
        self.place = slice(start, start + self.size)

    @cached_property
    def unknown(self) -> Array:
        """Which one each tap is."""
        tap = np.arange(self.length)
        return np.minimum(tap, tap[::-1]) if self.symmetric else tap

    @cached_property
    def scale(self) -> Array:
        return np.asarray(np.bincount(self.unknown)[self.unknown] ** -0.5)

    def taps(self, values: Array) -> Array:
        """From this side's unknowns, on the last axis."""
        return values[..., self.unknown] * self.scale if self.symmetric else values

    def fold(self, taps: Array) -> Array:
        """The unknowns nearest to these taps, on the last axis."""
        if not self.symmetric:
            return taps
        return np.asarray(
            (taps + taps[..., ::-1])[..., : self.size] / (2 * self.scale[: self.size])
        )

    def waves(self, frequencies: Array) -> Array:
        """Rows that give the response about the middle tap, by (part, frequency, unknown).

        A symmetric prototype's response has a real part only.
        """
        time = np.arange(self.size) - (self.length - 1) / 2
        angle = 2 * np.pi * np.outer(frequencies, time)
        if self.symmetric:
            return np.asarray(np.cos(angle) / self.scale[: self.size])[None]
        return np.array([np.cos(angle), np.sin(angle)])

    def reduced_waves(self, frequencies: Array) -> Array:
        """The same in the basis, for frequencies within reach."""
        if self.basis is None or self.size * len(frequencies) < _FEW_WAVES:
            return self.reduced(self.waves(frequencies))
        responses = Levels(self.taps(self.basis.T)).about_middle(frequencies).T
        return np.array([responses.real] if self.symmetric else [responses.real, -responses.imag])

    def prolates(self, edge: float) -> tuple[Array, Array]:
        """Orthonormal columns, and the share of each one's energy that is beyond the edge."""
        if edge >= 0.5:
            return np.eye(self.size), np.zeros(self.size)
        columns, gains = _band(self.length, self.symmetric, edge)
        return columns, np.maximum(1 - gains**2, 0)

    @cached_property
    def basis(self) -> Array | None:
        """Orthonormal columns for all that is within reach; None for every unknown as it is."""
        if self.reach == 0.5:
            return None
        first = self.prolates(self.edge)[0]
        if self.reach == self.edge:
            return first
        wider = _band(self.length, self.symmetric, self.reach)[0]
        rest = wider - first @ (first.T @ wider)
        shares, mixes = np.linalg.eigh(rest.T @ rest)
        rest = rest @ (mixes[:, shares > 0.5] / np.sqrt(shares[shares > 0.5]))
        return np.hstack([first, rest])

    @property
    def likely_rank(self) -> float:
        """Without the work of finding the basis."""
        columns = min(2 * self.reach * self.length + _SPARE_RANK, self.length)
        return columns * self.size / self.length

    @property
    def rank(self) -> int:
        return self.size if self.basis is None else int(self.basis.shape[1])

    def reduced(self, rows: Array) -> Array:
        """Values of the unknowns, on the last axis, in the basis."""
        return rows if self.basis is None else rows @ self.basis

    def expanded(self, values: Array) -> Array:
        return values if self.basis is None else self.basis @ values


@lru_cache(maxsize=6)
def _band(length: int, symmetric: bool, edge: float) -> tuple[Array, Array]:
    """The prolate sequences of a band and their gains in it, by Gauss-Legendre quadrature."""
    turns = np.pi * edge * length / 2
    half = int(turns + 4 * turns ** (1 / 3)) + 8
    nodes, weights = (part[half:] for part in np.polynomial.legendre.leggauss(2 * half))
    even = Unknowns(length, True, 0, edge, edge)
    strengths = np.sqrt(2 * edge * weights)[:, None]
    columns, gains = _principal(even.waves(edge * nodes)[0] * strengths)
    if symmetric:
        return columns.T, gains
    time = np.arange(length // 2) - (length - 1) / 2
    odd, odd_gains = _principal(
        np.sin(2 * np.pi * np.outer(edge * nodes, time)) * strengths * 2**0.5
    )
    odd = np.hstack([odd, np.zeros((len(odd), length % 2)), -odd[:, ::-1]]) / 2**0.5
    return np.vstack([even.taps(columns), odd]).T, np.concatenate([gains, odd_gains])


def _principal(rows: Array) -> tuple[Array, Array]:
    if not rows.size:
        return rows[:0], np.zeros(0)
    vectors, gains, _ = np.linalg.svd(rows.T, full_matrices=False)
    return vectors.T[gains > _FAINT], gains[gains > _FAINT]
