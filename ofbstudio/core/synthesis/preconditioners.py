"""Approximate inverses of ``weight * K + shift * I + stiffness * A^H A``.

That is the curvature of a cost with kernel K, held by the noise limit and by the reconstruction
equations A. An infinite stiffness keeps to exact reconstruction.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Protocol, TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array, adjoint, fft_size, folded_ring
from ofbstudio.core.base.threads import scipy_linalg
from ofbstudio.core.measures.bands import Bands
from ofbstudio.core.measures.kernels import Kernel, Objective
from ofbstudio.core.newton.unknowns import Unknowns
from ofbstudio.core.synthesis.constraints import Constraints
from ofbstudio.core.synthesis.spaces import ModulatedSpace, Space

Operator: TypeAlias = Callable[[Array], Array]

# A factorization can hold this much stiffness beside the cost's curvature and stay accurate.
_STIFFNESS_RANGE = 1e4
_MAX_FACTOR_VALUES = 40_000_000
_MAX_DENSE_UNKNOWNS = 1300


class CostCurvature(Protocol):
    """The part of the curvature that depends on the cost, ready to be inverted."""

    def ceiling(self, weights: Array) -> float:
        """About the largest eigenvalue of the weighted kernel."""

    def inverse(self, weights: Array, shift: float, stiffnesses: Array) -> Operator: ...


class Preconditioner:
    def __init__(
        self, space: Space, constraints: Constraints, objective: Objective, bands: Bands
    ) -> None:
        self._constraints = constraints
        self._model = _choose_model(space, constraints, objective, bands)
        self.knows_cost = not isinstance(self._model, _Flat)

    def inverse(self, weights: Array, shift: float, stiffness: float) -> Operator:
        """``weights`` scale each filter's kernel."""
        constraints = self._constraints
        most = _STIFFNESS_RANGE * (self._model.ceiling(weights) + shift)
        if math.isinf(stiffness):
            return self._model.inverse(weights, shift, np.full(len(constraints.gains), most))
        wanted = stiffness * constraints.gains**2
        solve = self._model.inverse(weights, shift, np.minimum(wanted, most))
        if wanted.max() <= most:
            return solve
        # What the factorization cannot hold is applied on both sides of it.
        removed = 1 - np.sqrt(most / np.maximum(wanted, most))

        def damp(point: Array) -> Array:
            return np.asarray(point - constraints.point(removed * constraints.coordinates(point)))

        return lambda point: damp(solve(damp(point)))


def _choose_model(
    space: Space, constraints: Constraints, objective: Objective, bands: Bands
) -> CostCurvature:
    size, step = constraints.size, constraints.decimation
    if isinstance(space, ModulatedSpace) and objective.kernel.dense is None:
        if objective.kernel.is_stopband:
            columns = np.pi * bands.edge * size + 24  # of the passband's quadrature, roughly
            if size * columns <= _MAX_FACTOR_VALUES:
                return _Passband(constraints, bands)
        elif size * min(2 * size // step, len(constraints.gains)) <= _MAX_FACTOR_VALUES:
            return _Banded(constraints, objective, bands)
    elif size <= _MAX_DENSE_UNKNOWNS and (
        objective.kernel.is_stopband or objective.is_power or objective.kernel.dense is not None
    ):
        return _Dense(space, constraints, objective)
    elif size > _MAX_DENSE_UNKNOWNS and constraints.exact and objective.kernel.second_difference:
        return _Spectral(space, constraints, objective.kernel, bands)
    return _Flat(constraints, objective)


def _diagonal(kernel: Kernel) -> Array | float:
    return 0.0 if kernel.diagonal is None else np.asarray(kernel.diagonal[0])


def _level_inverse(constraints: Constraints, level: float, stiffnesses: Array) -> Operator:
    """The inverse of ``level * I`` plus the stiffnesses along the equations' directions."""
    removed = stiffnesses / (level + stiffnesses)
    return lambda point: (
        (point - constraints.point(removed * constraints.coordinates(point))) / level
    )


class _Flat:
    """Knows only the kernel's mean."""

    def __init__(self, constraints: Constraints, objective: Objective) -> None:
        self._constraints = constraints
        self._means = objective.kernel.mean_eigenvalues()

    def ceiling(self, weights: Array) -> float:
        return float((weights * self._means).mean())

    def inverse(self, weights: Array, shift: float, stiffnesses: Array) -> Operator:
        return _level_inverse(self._constraints, self.ceiling(weights) + shift, stiffnesses)


class _Dense(_Flat):
    """The whole matrix, for a small free bank."""

    def __init__(self, space: Space, constraints: Constraints, objective: Objective) -> None:
        super().__init__(constraints, objective)
        self._space, self._kernel = space, objective.kernel

    def inverse(self, weights: Array, shift: float, stiffnesses: Array) -> Operator:
        space, constraints = self._space, self._constraints
        units = np.eye(constraints.size, dtype=constraints.dtype)
        matrix = np.array(
            [space.pull_back(weights[:, None] * self._kernel.apply(space.shapes(u))) for u in units]
        ).T
        matrix += (shift + 1e-10 * self.ceiling(weights)) * units
        for group, part in constraints.by_group(stiffnesses):
            blocks = (group.basis * part[:, None, :, 0]) @ group.basis_adjoint
            index = group.index.transpose(2, 0, 1)
            matrix[index[..., None], index[..., None, :]] += blocks
        factor = scipy_linalg().cho_factor(matrix, check_finite=False)
        return lambda point: scipy_linalg().cho_solve(factor, point, check_finite=False)


class _Spectral:
    """Inverts each free filter's frequency kernel by FFT, and leaves the equations to the
    projection that follows in an exact design."""

    def __init__(
        self, space: Space, constraints: Constraints, kernel: Kernel, bands: Bands
    ) -> None:
        self._space, self._length = space, constraints.size // len(space.equations.filters)
        size = fft_size(2 * self._length)
        # A filter of this length cannot tell frequencies apart that are closer than this.
        blur = 2 / self._length
        angles = (2 * np.pi) ** 2 * (bands.distances(np.arange(size) / size) ** 2 + blur**2)
        self._spectrum = kernel.second_difference * angles + np.mean(_diagonal(kernel))

    def ceiling(self, weights: Array) -> float:
        return float((weights[:, None] * self._spectrum).max())

    def inverse(self, weights: Array, shift: float, stiffnesses: Array) -> Operator:
        gains = 1 / (weights[:, None] * self._spectrum + shift)

        def solve(point: Array) -> Array:
            filters = self._space.shapes(point)
            solved = np.fft.ifft(np.fft.fft(filters, gains.shape[1]) * gains)[:, : self._length]
            return self._space.pull_back(solved if filters.dtype.kind == "c" else solved.real)

        return solve


class _Passband:
    """The stopband kernel is ``I - U U^H`` with few columns in U: Woodbury's identity."""

    def __init__(self, constraints: Constraints, bands: Bands) -> None:
        self._constraints = constraints
        columns, leaks = Unknowns(constraints.size, False, 0, 0.5, 0.5).prolates(bands.edge)
        kept = leaks <= max(1 - 1e-3, leaks.min())
        self._leaks, carrier = leaks[kept], _carrier(constraints, bands)[:, None]
        self._passband = columns[:, kept] * np.sqrt(1 - self._leaks) * carrier
        self._seen = np.column_stack([constraints.coordinates(u) for u in self._passband.T])

    def ceiling(self, weights: Array) -> float:
        return float(weights[0])

    def inverse(self, weights: Array, shift: float, stiffnesses: Array) -> Operator:
        weight, passband = float(weights[0]), self._passband
        shift = max(shift, 1e-13 * weight)
        level = weight + shift
        outer = _level_inverse(self._constraints, level, stiffnesses)
        # I / weight - U^H outer U, as a sum of positive terms so that nothing cancels.
        core = adjoint(self._seen) @ (self._seen * (stiffnesses / (level + stiffnesses))[:, None])
        core += np.diag(self._leaks + shift / weight)
        values, vectors = np.linalg.eigh(core / level)
        core = (vectors / np.maximum(values, 1e-14 / level)) @ adjoint(vectors)

        def solve(point: Array) -> Array:
            first = outer(point)
            return np.asarray(first + outer(passband @ (core @ (first.conj() @ passband).conj())))

        return solve


def _carrier(constraints: Constraints, bands: Bands) -> Array:
    """The prototype's centre frequency as a wave; a real prototype's is at 0 or 1/2."""
    time, centre = np.arange(constraints.size), float(bands.centres[0])
    if constraints.dtype.kind == "c":
        return np.asarray(np.exp(2j * np.pi * centre * time))
    return np.asarray((-1.0) ** (round(2 * centre) * time))


class _Banded:
    """A diagonal and a second difference tie each tap to its neighbours alone."""

    def __init__(self, constraints: Constraints, objective: Objective, bands: Bands) -> None:
        self._constraints = constraints
        bend, lags = objective.kernel.second_difference, objective.kernel.lags
        # Most of the aliasing ties only the taps of one phase.
        self._comb = np.zeros(0) if lags is None or bend else lags[0, :: constraints.decimation]
        self._diagonal = np.broadcast_to(_diagonal(objective.kernel) + 2 * bend, constraints.size)
        self._below = -bend * _carrier(constraints, bands)[:2][-1]

    def ceiling(self, weights: Array) -> float:
        return float(
            weights[0] * (self._diagonal.max() + 2 * abs(self._below) + np.abs(self._comb).sum())
        )

    def inverse(self, weights: Array, shift: float, stiffnesses: Array) -> Operator:
        constraints = self._constraints
        diagonal = weights[0] * self._diagonal + shift + 1e-11 * self.ceiling(weights)
        below = weights[0] * self._below
        if (
            not len(self._comb)
            and len(constraints.gains) < 2 * constraints.size // constraints.decimation
        ):
            return self._by_woodbury(diagonal, below, stiffnesses)
        return self._by_phase(diagonal, below, weights[0] * self._comb, stiffnesses)

    @cached_property
    def _places(self) -> Array:
        """Where each tap goes when they are ordered by phase, the last phase beside the first."""
        step, size = self._constraints.decimation, self._constraints.size
        blocks = -(-size // step)
        return np.asarray((folded_ring(step) * blocks + np.arange(blocks)[:, None]).ravel()[:size])

    def _by_phase(
        self, diagonal: Array, below: complex, comb: Array, stiffnesses: Array
    ) -> Operator:
        constraints, places = self._constraints, self._places
        blocks = -(-constraints.size // constraints.decimation)
        width = 2 * blocks + 1 if below else blocks
        band = np.zeros((blocks * constraints.decimation, width), dtype=constraints.dtype).T
        band[0] = 1
        band[0, places] = diagonal
        for lag, tooth in enumerate(comb):
            band[lag, places[: len(places) - lag * constraints.decimation]] += tooth
        if below:
            steps = np.diff(places)
            first = np.minimum(places[:-1], places[1:])
            band[np.abs(steps), first] = np.where(steps > 0, below, np.conj(below))
        for group, part in constraints.by_group(stiffnesses):
            stiff = (group.basis * part.mT) @ group.basis_adjoint
            firsts = places[group.index[:, 0, 0]]
            for tap in range(taps := stiff.shape[1]):
                band.T[firsts + tap, : taps - tap] += stiff[:, tap, tap:].conj()
        banded = _banded_inverse(band)

        def solve(point: Array) -> Array:
            ordered = np.zeros(band.shape[1], dtype=point.dtype)
            ordered[places] = point
            return np.asarray(banded(ordered)[places])

        return solve

    def _by_woodbury(self, diagonal: Array, below: complex, stiffnesses: Array) -> Operator:
        """A small hop leaves many taps to a phase, but few equations in all."""
        constraints = self._constraints
        banded = _banded_inverse(
            np.array([diagonal, np.full(len(diagonal), below)], constraints.dtype)
        )
        units = np.eye(len(stiffnesses))
        solved = np.column_stack([banded(constraints.point(unit)) for unit in units])
        core = np.column_stack([constraints.coordinates(column) for column in solved.T])
        core = np.linalg.inv(core + np.diag(1 / np.maximum(stiffnesses, 1e-100)))

        def solve(point: Array) -> Array:
            first = banded(point)
            return np.asarray(first - solved @ (core @ constraints.coordinates(first)))

        return solve


def _banded_inverse(band: Array) -> Operator:
    linalg = scipy_linalg()
    factor = linalg.cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
    return lambda point: linalg.cho_solve_banded((factor, True), point, check_finite=False)
