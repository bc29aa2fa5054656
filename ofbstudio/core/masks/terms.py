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
    columns: Array

    def coefficients(self, x: Array) -> Array:
        return np.asarray(self.origin + self.directions @ x[self.columns])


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
        self._columns = np.append(side.columns, level)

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
        self._width, self._columns = width, np.append(side.columns, columns)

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


class Reconstruction:
    """The residual e of a pair, scaled so that ‖e‖ is 1 where the error is ``limit``."""

    def __init__(
        self, sides: Sequence[Prototype], channels: int, step: int, limit: float, gain: int
    ) -> None:
        self._first, self._second, self._gain, self.limit = sides[0], sides[-1], gain, limit
        first, second = self._first.basis, self._second.basis
        delay, count = (first.length + second.length) // 2 - 1, min(step, MOST_PHASES)
        phases = ((np.arange(count) + 0.5) * step / count).astype(int)
        n = phases[:, None] + step * np.arange(-(-second.length // step))
        # The lags -q mirror the lags q, which therefore count twice.
        q = np.arange(delay // channels + 1)
        self._weights = np.sqrt(np.where(q > 0, 2, 1) / count)[:, None]
        self._analysis = first.samples(delay + q[:, None, None] * channels - n) * channels * step
        self._synthesis = second.samples(n)

    def gain(self, x: Array) -> float:
        return float(1 + GAIN_UNIT * x[self._gain])

    def sums(self, x: Array) -> Array:
        """The impulse response, by (q, r)."""
        return np.asarray(np.vecdot(*self._taps(x)))

    def __call__(self, x: Array) -> Array:
        sums = self.sums(x)
        sums[0] -= self.gain(x)
        return np.asarray(sums * self._scale(x)).ravel()

    def jacobian(self, x: Array) -> Array:
        first, second, (w, v) = self._first, self._second, self._taps(x)
        slopes = np.zeros((*w.shape[:2], len(x)))
        slopes[..., first.columns] += (v[:, None] @ self._analysis)[:, :, 0] @ first.directions
        by_phase = w.swapaxes(0, 1) @ self._synthesis
        slopes[..., second.columns] += by_phase.swapaxes(0, 1) @ second.directions
        slopes[0, :, self._gain] = -GAIN_UNIT
        return np.asarray(slopes * self._scale(x)[..., None]).reshape(-1, len(x))

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None:
        first, second = self._first, self._second
        weights = multipliers.reshape(len(self._weights), -1) * self._scale(x)
        summed = np.einsum("qr,qrlk->rlk", weights, self._analysis)
        cross = np.tensordot(summed, self._synthesis, ([0, 1], [0, 1]))
        cross = first.directions.T @ cross @ second.directions
        hessian[np.ix_(first.columns, second.columns)] += cross
        hessian[np.ix_(second.columns, first.columns)] += cross.T

    def _taps(self, x: Array) -> tuple[Array, Array]:
        """The analysis taps by (q, r, l), and the synthesis taps by (r, l)."""
        w, v = self._first.coefficients(x), self._second.coefficients(x)
        flat = self._analysis.reshape(-1, len(w))
        return (flat @ w).reshape(self._analysis.shape[:-1]), self._synthesis @ v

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
            hessian[np.ix_(side.columns, side.columns)] += multipliers[0] / self._room * own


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
        into.hessian[np.ix_(columns, columns)] += 2 / energy * self._square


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
