"""The reconstruction equations at one length and delay, in their singular directions.

A point is the synthesis taps in one flat array. Its coordinates along the directions that the
equations see decide the error; every other direction is free.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ofbstudio.core.base.arrays import Array, adjoint, energy, squared
from ofbstudio.core.synthesis.equations import Equations
from ofbstudio.core.synthesis.tolerances import NULL_CUTOFF, PROJECTION_MARGIN, RANK_CUTOFF

_MOST_PROJECTION_STEPS = 200


@dataclass(frozen=True, eq=False)
class PhaseGroup:
    """The phases with the same number of taps, as a stack of (unknowns, right-hand sides)."""

    index: Array  # where each unknown lies in a point
    # The directions that the equations see; a column of zeros for none. An array but for a large
    # exact free design, whose `Basis` can only be multiplied by.
    basis: Any
    basis_adjoint: Any
    null_basis: Array | None

    @property
    def coordinate_shape(self) -> tuple[int, int, int]:
        return len(self.index), self.basis.shape[2], self.index.shape[2]


class Constraints:
    def __init__(self, equations: Equations, length: int, delay: int, exact: bool) -> None:
        self.exact = exact
        self.size = len(equations.filters) * length
        self.dtype = equations.filters.dtype
        self.decimation = equations.decimation
        self.groups: list[PhaseGroup] = []
        self.least_error = 0.0  # like every error here, summed over the N phases
        self.strongest_null_gain = 0.0
        self.freedom = self.size
        self.is_implicit = False  # then each use of the basis gains only five digits or more
        gains, targets = [], []
        for phases, blocks in equations.phase_groups(length):
            if blocks == 0:
                self.least_error += len(phases)
                continue
            gain, target = self._add_group(equations, phases, blocks, length, delay)
            gains.append(np.broadcast_to(gain[..., None], target.shape).ravel())
            targets.append(target.ravel())
        self.gains: Array = np.concatenate(gains)
        self.targets: Array = np.concatenate(targets)

    def _add_group(
        self, equations: Equations, phases: Array, blocks: int, length: int, delay: int
    ) -> tuple[Array, Array]:
        # A free bank has one matrix with a right-hand side for each phase; a modulated one has
        # a matrix for each phase.
        layout = phases[None, :] if equations.period == 1 else phases[:, None]
        row, residue = np.divmod(delay - layout, equations.period)
        parts = equations.decompose(blocks, residue[:, 0], exact=self.exact, with_right=True)
        rows, rank = parts.left.shape[1], parts.gains.shape[1]
        reached = (row >= 0) & (row < rows)
        chosen = np.take_along_axis(parts.left, np.clip(row, 0, rows - 1)[..., None], axis=1)
        targets = adjoint(chosen * reached[..., None])
        usable = (parts.gains > RANK_CUTOFF)[..., None]
        self.least_error += int((~reached).sum()) + energy(targets[:, rank:])
        self.least_error += energy(targets[:, :rank] * ~usable)

        seen = parts.gains > NULL_CUTOFF
        kept = int(seen.sum(axis=1).max())
        self.freedom -= int(seen.sum()) * layout.shape[1]
        self.strongest_null_gain = max(self.strongest_null_gain, float((parts.gains * ~seen).max()))
        starts = np.arange(blocks)[:, None] * self.decimation + np.arange(0, self.size, length)
        index = starts.reshape(1, -1, 1) + layout[:, None, :]
        if parts.right is None:
            assert parts.implicit is not None
            self.is_implicit = True
            self.groups.append(PhaseGroup(index, *parts.implicit, None))
        else:
            basis = parts.right[..., :kept] * seen[:, None, :kept]
            complete = equations.period == 1 and parts.right.shape[1] == parts.right.shape[2]
            null_basis = np.ascontiguousarray(parts.right[0, :, kept:]) if complete else None
            self.groups.append(
                PhaseGroup(index, basis, np.ascontiguousarray(adjoint(basis)), null_basis)
            )
        return parts.gains[:, :kept], (targets[:, :rank] * usable)[:, :kept]

    def by_group(self, coordinates: Array) -> Iterator[tuple[PhaseGroup, Array]]:
        start = 0
        for group in self.groups:
            end = start + math.prod(group.coordinate_shape)
            yield group, coordinates[start:end].reshape(group.coordinate_shape)
            start = end

    def coordinates(self, point: Array) -> Array:
        return np.concatenate([(g.basis_adjoint @ point[g.index]).ravel() for g in self.groups])

    def point(self, coordinates: Array) -> Array:
        point = np.empty(self.size, dtype=self.dtype)
        for group, part in self.by_group(coordinates):
            point[group.index] = group.basis @ part
        return point

    def residual(self, point: Array) -> Array:
        """Its energy is the error beyond ``least_error``."""
        residual: Array = self.gains * self.coordinates(point) - self.targets
        return residual

    def least_noise(self, allowance: float) -> Array:
        """The smallest point whose error exceeds the least by no more than ``allowance``."""
        if allowance > 0:
            return self.nearest_within(np.zeros(self.size, dtype=self.dtype), allowance)
        point = self.point(self.targets / np.maximum(self.gains, RANK_CUTOFF))
        for _ in range(2 * self.is_implicit):
            point -= self.point(self.residual(point))
        return point

    def nearest_within(self, point: Array, allowance: float) -> Array:
        """Project a point onto the ellipsoid of those whose residual is within ``allowance``."""
        residual = self.residual(point)
        power, strength = squared(residual), self.gains**2
        if power.sum() <= allowance:
            return point
        # Newton's method on 1/|residual|, which is concave and nearly linear in the multiplier.
        multiplier, aim = 0.0, allowance * (1 - PROJECTION_MARGIN)
        for _ in range(_MOST_PROJECTION_STEPS):
            shrink = 1 / (1 + multiplier * strength)
            left = power * shrink**2
            error = float(left.sum())
            if error <= allowance:
                break
            multiplier += (math.sqrt(error / aim) - 1) * error / float(left @ (strength * shrink))
        moved: Array = point - self.point(multiplier * self.gains * shrink * residual)
        return moved


class NullSpace:
    """The moves that leave the error as it is: ``expand`` makes one from any coefficients.

    The coefficients are the paper's C where a null basis is at hand. Elsewhere they are a whole
    point, which is projected; the two differ by an isometry, so a descent takes the same path.
    """

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._bases = [
            (group.index[0], group.null_basis, np.ascontiguousarray(adjoint(group.null_basis)))
            for group in constraints.groups
            if group.null_basis is not None
        ]
        self._projects = len(self._bases) < len(constraints.groups)

    def expand(self, coefficients: Array) -> Array:
        if self._constraints.is_implicit:
            coefficients = self.reduce(coefficients)
        return self.reduce(coefficients) if self._projects else self.embed(coefficients)

    def embed(self, coefficients: Array) -> Array:
        """Like ``expand`` but for rounding, and quicker, for coefficients that ``reduce`` gave."""
        if self._projects:
            return coefficients
        move = np.empty(self._constraints.size, dtype=coefficients.dtype)
        start = 0
        for index, basis, _ in self._bases:
            shape = basis.shape[1], index.shape[1]
            move[index] = basis @ coefficients[start : start + shape[0] * shape[1]].reshape(shape)
            start += shape[0] * shape[1]
        return move

    def reduce(self, move: Array) -> Array:
        """The adjoint of ``expand``."""
        if self._projects:
            kept: Array = move - self._constraints.point(self._constraints.coordinates(move))
            return kept
        return np.concatenate([(back @ move[index]).ravel() for index, _, back in self._bases])
