"""The constraints and the objective of a design under a mask. With A(0) = 1 on each side:

    stopband      |A(f)| ≤ max(t (edge / f)^slope, floor)
    passband      low ≤ A(f) ≤ ripple × low
    flatness      Σ_j A(f - j/M)² is within a band about its middle
    error         mean over r of Σ_q (M N Σ_l v[r + l N] w[delay + q M - r - l N] - h δ[q])² ≤ ε h²
    noise gain    M² ‖w‖² ‖v‖² ≤ ν h²

t, low, the middle and the gain h are variables too. Each row is over its limit's room.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.masks.basis import Basis
from ofbstudio.core.masks.interior_point import Quadratic, Rows

# A gain near 1 is the variable 1 + GAIN_UNIT × x, so that it moves about as far as the others.
GAIN_UNIT = 0.01
# The residual varies slowly with the phase r, so this many phases stand for more.
MOST_PHASES = 48
# Each neper by which the flatness is let out costs as much as this many of the objective.
_ELASTIC_PRICE = 4.0
_LEAST_QUOTIENT = 1e-15


@dataclass(frozen=True, eq=False)
class Prototype:
    """Its cosines' coefficients are ``origin + directions @ x[columns]``."""

    basis: Basis
    origin: Array
    directions: Array
    columns: slice

    def coefficients(self, x: Array) -> Array:
        return np.asarray(self.origin + self.directions @ x[self.columns])

    def columns_and(self, *others: int) -> Array:
        return np.append(np.arange(self.columns.start, self.columns.stop), others)


@dataclass(frozen=True, eq=False)
class Linear:
    """The rows ``matrix @ x[columns] + offset ≤ 0``."""

    matrix: Array
    offset: Array
    columns: Array

    def rows(self, x: Array) -> Rows:
        return Rows(self.matrix @ x[self.columns] + self.offset, self.matrix, self.columns)

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None:
        """It has none."""


def between(column: int, low: float, high: float) -> Linear:
    return Linear(np.array([[-1.0], [1.0]]), np.array([low, -high]), np.array([column]))


class Stopband:
    """``amplitudes @ c`` within ±max(shape × x[level], floor), linearized on the greater branch."""

    def __init__(
        self, side: Prototype, amplitudes: Array, shape: Array, floor: float, level: int
    ) -> None:
        room = np.maximum(shape, floor)
        scaled = np.column_stack([amplitudes @ side.directions, amplitudes @ side.origin])
        scaled /= room[:, None]
        self._matrix = np.vstack([scaled, -scaled])
        self._offset = self._matrix[:, -1].copy()
        self._shape, self._floor = np.tile(shape / room, 2), np.tile(floor / room, 2)
        self._columns = side.columns_and(level)

    def rows(self, x: Array) -> Rows:
        x = x[self._columns]
        is_above = self._shape * x[-1] > self._floor
        self._matrix[:, -1] = -self._shape * is_above
        values = self._matrix @ x + self._offset - self._floor * ~is_above
        return Rows(values, self._matrix, self._columns)

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None:
        """It has none."""


class Flatness:
    """``amplitudes`` is by (frequency, channel, cosine), and ``columns`` the middle and the excess.

    The band is ``width × exp(excess)`` wide. The excess starts high enough for the first iterate,
    and the objective drives it to 0, so that the iterates follow the valley as it narrows.
    """

    def __init__(
        self, side: Prototype, amplitudes: Array, width: float, columns: Sequence[int]
    ) -> None:
        self._matrix, self._offset = amplitudes @ side.directions, amplitudes @ side.origin
        self._width, self._columns = width, side.columns_and(*columns)

    def rows(self, x: Array) -> Rows:
        x = x[self._columns]
        levels, width = self._offset + self._matrix @ x[:-2], self._width * math.exp(x[-1])
        off = (np.vecdot(levels, levels) - 1 - GAIN_UNIT * x[-2]) / width
        slopes = 2 / width * (levels[:, None] @ self._matrix)[:, 0]
        jacobian = np.column_stack([slopes, np.full(len(off), -GAIN_UNIT / width), -off])
        values = np.concatenate([off, -off]) - 0.5
        return Rows(values, np.vstack([jacobian, -jacobian]), self._columns)

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None:
        above, below = np.split(2 * multipliers / self._width / math.exp(x[self._columns[-1]]), 2)
        weighted, own = self._matrix * (above - below)[:, None, None], self._columns[:-2]
        hessian[np.ix_(own, own)] += np.tensordot(weighted, self._matrix, ([0, 1], [0, 1]))


class _Sampled:
    """Some of a prototype's taps, as an affine function of x."""

    def __init__(self, side: Prototype, samples: Array) -> None:
        self.matrix, self._offset = samples @ side.directions, samples @ side.origin
        self.columns = side.columns

    def taps(self, x: Array) -> Array:
        return np.asarray(self._offset + self.matrix @ x[self.columns])


class Reconstruction:
    """The residual e of a pair, scaled so that ‖e‖ is 1 where the error is ``limit``."""

    def __init__(
        self, sides: Sequence[Prototype], channels: int, step: int, limit: float, gain: int
    ) -> None:
        self._gain, self.limit, first, second = gain, limit, sides[0].basis, sides[-1].basis
        delay, count = (first.length + second.length) // 2 - 1, min(step, MOST_PHASES)
        phases = ((np.arange(count) + 0.5) * step / count).astype(int)
        n = phases[:, None] + step * np.arange(-(-second.length // step))
        # The lags -q mirror the lags q, which therefore count twice.
        q = np.arange(delay // channels + 1)
        self._weights = np.sqrt(np.where(q > 0, 2, 1) / count)[:, None]
        # The products v[n] w[m] by (q, r, l), each as a row of the sampled cosines.
        m = delay + q[:, None, None] * channels - n
        inside = (m >= 0) & (m < first.length) & (n < second.length)
        taps, self._m = np.unique(m[inside], return_inverse=True)
        self._n = np.broadcast_to(np.arange(n.size).reshape(n.shape), m.shape)[inside]
        self._starts = np.append(0, np.cumsum(inside.sum(axis=-1)))
        self._equation = np.repeat(np.arange(len(q) * count), np.diff(self._starts))
        self._analysis = _Sampled(sides[0], first.samples(taps) * channels * step)
        self._synthesis = _Sampled(sides[-1], second.samples(n.ravel()))

    def gain(self, x: Array) -> float:
        return float(1 + GAIN_UNIT * x[self._gain])

    def sums(self, x: Array) -> Array:
        """The impulse response, by (q, r)."""
        products = self._analysis.taps(x)[self._m] * self._synthesis.taps(x)[self._n]
        sums = np.bincount(self._equation, products, len(self._starts) - 1)
        return sums.reshape(len(self._weights), -1)

    def __call__(self, x: Array) -> Array:
        sums = self.sums(x)
        sums[0] -= self.gain(x)
        return np.asarray(sums * self._scale(x)).ravel()

    def jacobian(self, x: Array) -> Array:
        from scipy.sparse import csr_array

        count, scale = len(self._starts) - 1, self._scale(x)
        slopes, phases = np.zeros((count, len(x))), count // len(scale)
        w, v = self._analysis.taps(x)[self._m], self._synthesis.taps(x)[self._n]
        for side, own, other in ((self._analysis, self._m, v), (self._synthesis, self._n, w)):
            by_tap = csr_array((other, own, self._starts), (count, len(side.matrix)))
            slopes[:, side.columns] += by_tap @ side.matrix
        slopes[:phases, self._gain] = -GAIN_UNIT
        return np.asarray(slopes * np.repeat(scale, phases)[:, None])

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None:
        from scipy.sparse import coo_array

        first, second = self._analysis, self._synthesis
        weights = (multipliers.reshape(len(self._weights), -1) * self._scale(x)).ravel()
        shape = len(second.matrix), len(first.matrix)
        meeting = coo_array((weights[self._equation], (self._n, self._m)), shape)
        cross = second.matrix.T @ (meeting @ first.matrix)
        hessian[second.columns, first.columns] += cross
        hessian[first.columns, second.columns] += cross.T

    def _scale(self, x: Array) -> Array:
        return np.asarray(self._weights / (math.sqrt(self.limit) * abs(self.gain(x))))


class Noise:
    """The logarithm of the noise gain, over that of its limit, is at most 1."""

    def __init__(self, sides: Sequence[Prototype], channels: int, limit: float, gain: int) -> None:
        self._sides, self._channels, self._gain = (sides[0], sides[-1]), channels, gain
        self._room = math.log(limit)

    def rows(self, x: Array) -> Rows:
        gain, gradient = 1 + GAIN_UNIT * x[self._gain], np.zeros(len(x))
        value, gradient[self._gain] = -math.log(gain**2), -2 * GAIN_UNIT / gain
        for side in self._sides:
            energy, slope = _energy(side, x)
            value += math.log(self._channels * energy)
            gradient[side.columns] += slope / energy
        values = np.array([value / self._room - 1])
        return Rows(values, gradient[None] / self._room, np.arange(len(x)))

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None:
        for side in self._sides:
            energy, slope = _energy(side, x)
            square = 2 * (side.directions.T * side.basis.energies) @ side.directions
            own = (square - np.outer(slope, slope) / energy) / energy
            hessian[side.columns, side.columns] += multipliers[0] / self._room * own


def _energy(side: Prototype, x: Array) -> tuple[float, Array]:
    """‖w‖², and its gradient."""
    c = side.coefficients(x)
    weighted = side.basis.energies * c
    return float(weighted @ c), 2 * weighted @ side.directions


class Quotient:
    """The Rayleigh quotient ‖root c‖² / ‖w‖² of one side, with the Hessian of its numerator."""

    def __init__(self, side: Prototype, root: Array) -> None:
        self._side, self._matrix, self._offset = side, root @ side.directions, root @ side.origin
        self._square = self._matrix.T @ self._matrix

    def add(self, x: Array, into: Quadratic) -> None:
        columns, (energy, slope) = self._side.columns, _energy(self._side, x)
        image = self._offset + self._matrix @ x[columns]
        value = float(image @ image) / energy
        into.value += value
        into.gradient[columns] += (2 * image @ self._matrix - value * slope) / energy
        into.hessian[columns, columns] += 2 / energy * self._square


@dataclass(frozen=True, eq=False)
class MaskObjective:
    """The sum of the quotients or, with a ``peak_weight``, the level t: 1 dB of t is then worth so
    many dB of that sum."""

    quotients: Sequence[Quotient]
    level: int
    peak_weight: float
    excess: int | None

    def __call__(self, x: Array) -> Quadratic:
        total = Quadratic(_LEAST_QUOTIENT, np.zeros(len(x)), np.zeros((len(x), len(x))))
        for quotient in self.quotients:
            quotient.add(x, total)
        if self.peak_weight:
            factor = x[self.level] / (2 * self.peak_weight * total.value)
            total = Quadratic(x[self.level], factor * total.gradient, factor * total.hessian)
            total.gradient[self.level] = 1
        if self.excess is not None:
            # A quotient is a power, and t an amplitude.
            price = _ELASTIC_PRICE * (1 if self.peak_weight else 2)
            total.gradient[self.excess] += price * total.value
            total.hessian[self.excess, self.excess] += total.value
        return total
