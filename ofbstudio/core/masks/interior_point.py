"""A primal-dual interior-point method, with Mehrotra's predictor and corrector, for

    minimize f(x)    subject to    c(x) + s = 0,  s ≥ 0,    e(x) = z,  ‖z‖ ≤ 1

The slacks s and z let an iterate break c ≤ 0, and leave the narrow valley ‖e‖ ≤ 1, on its way.
With multipliers λ for c and ν for the ball, a Newton step on the conditions λ s = μ comes down to

    (H + ν JᵀJ + Aᵀ diag(λ/s) A) Δx = -∇f - ν Jᵀ(e - z) - Aᵀ(μ + λ (c + s)) / s

where H is the Hessian of the Lagrangian, J is e's Jacobian, and A is c's with the ball as its last
row. See Nocedal and Wright, Numerical Optimization, sections 14.2 and 19.3.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.threads import scipy_linalg

_MOST_STEPS = 120
# The run ends at this duality gap, relative to f, once no constraint is broken by more.
_TOLERANCE = 2e-3
# It has stalled if so many steps in a row add up to less than this share of one.
_STALL_STEPS, _STALL_LENGTH = 8, 0.05
_TO_BOUNDARY, _LEAST_SLACK, _LEAST_CENTRING = 0.99, 0.1, 0.01
# A block of few rows has this share of the barrier, so that it is not lost among thousands.
_LEAST_SHARE = 0.05
# The trust region: how far z may move, a correction may move it, and e may end from it.
_LONGEST_MOVE, _LONGEST_CORRECTION, _FARTHEST = 0.7, 0.3, 2.0
_BACKTRACK, _MOST_BACKTRACKS = 0.6, 12
# Levenberg's damping, relative to f: where it starts, and the factors by which it rises and falls.
_LEAST_DAMPING, _MORE_DAMPING, _LESS_DAMPING = 1e-3, 4.0, 8.0


@dataclass(frozen=True, eq=False)
class Rows:
    """Some of c, and its Jacobian with respect to the variables in ``columns``."""

    values: Array
    jacobian: Array
    columns: Array


@dataclass(eq=False)
class Quadratic:
    """The objective at a point, with its gradient and a positive semidefinite Hessian."""

    value: float
    gradient: Array
    hessian: Array


Objective: TypeAlias = Callable[[Array], Quadratic]


class Inequalities(Protocol):
    def rows(self, x: Array) -> Rows: ...

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None: ...


class Residual(Protocol):
    def __call__(self, x: Array) -> Array: ...

    def jacobian(self, x: Array) -> Array: ...

    def add_curvature(self, x: Array, multipliers: Array, hessian: Array) -> None: ...


@dataclass(eq=False)
class _Point:
    x: Array
    z: Array
    slacks: Array = field(default_factory=lambda: np.empty(0))
    multipliers: Array = field(default_factory=lambda: np.empty(0))
    damping: float = 0.0


def minimize(
    objective: Objective, constraints: Sequence[Inequalities], residual: Residual | None, x: Array
) -> Iterator[Array]:
    """Yield each iterate. The last is the optimum, unless the constraints could not be met."""
    point, lengths = _Point(x, np.zeros(0) if residual is None else 0 * residual(x)), list[float]()
    while len(lengths) < _MOST_STEPS:
        system = _NewtonSystem(point, objective(point.x), constraints, residual)
        if not system.factorize():
            return
        predictor = system.solve(np.zeros(len(point.slacks)))
        if system.optimality(predictor) < _TOLERANCE:
            return
        lengths.append(system.advance(system.solve(system.target(predictor))))
        yield point.x
        if len(lengths) >= _STALL_STEPS and sum(lengths[-_STALL_STEPS:]) < _STALL_LENGTH:
            return


@dataclass(frozen=True, eq=False)
class _Step:
    x: Array
    slacks: Array
    multipliers: Array


class _NewtonSystem:
    """The reduced system at one point, factorized once for all the steps from it."""

    def __init__(
        self,
        point: _Point,
        objective: Quadratic,
        constraints: Sequence[Inequalities],
        residual: Residual | None,
    ) -> None:
        self._point, self._residual, self._value = point, residual, objective.value
        x, z, self._gradient, self._matrix = point.x, point.z, objective.gradient, objective.hessian
        self._rows = [constraint.rows(x) for constraint in constraints]
        self._broken = max(float(block.values.max()) for block in self._rows)
        if residual is not None:
            self._e, self._jacobian = e, jacobian = residual(x), residual.jacobian(x)
            ball = np.array([(z @ z - 1) / 2 + z @ (e - z)])
            self._rows.append(Rows(ball, (z @ jacobian)[None], np.arange(len(x))))
            self._broken = max(self._broken, float(e @ e - 1) / 2)
        sizes = np.array([len(block.values) for block in self._rows])
        shares = np.repeat(np.maximum(_LEAST_SHARE * sizes.sum() / sizes, 1), sizes)
        self._shares, self._ends = shares / shares.sum(), np.cumsum(sizes)[:-1]
        values = np.concatenate([block.values for block in self._rows])
        if not len(point.slacks):
            point.slacks = np.maximum(np.abs(values), _LEAST_SLACK)
            point.multipliers = objective.value * self._shares / point.slacks
        self._infeasibility = values + point.slacks
        self._gap = float(point.slacks @ point.multipliers)

        for constraint, own in zip(constraints, self._split(point.multipliers), strict=False):
            constraint.add_curvature(x, own, self._matrix)
        if residual is not None:
            nu = point.multipliers[-1]
            residual.add_curvature(x, nu * z, self._matrix)
            self._matrix += nu * (jacobian.T @ jacobian)
            self._gradient = self._gradient + nu * ((e - z) @ jacobian)
        roots = self._split(np.sqrt(point.multipliers / point.slacks))
        for block, root in zip(self._rows, roots, strict=True):
            scaled = block.jacobian * root[:, None]
            self._matrix[np.ix_(block.columns, block.columns)] += scaled.T @ scaled

    def factorize(self) -> bool:
        """Where the problem is not convex, add to the diagonal until Cholesky succeeds."""
        point, unit = self._point, self._value * np.eye(len(self._matrix))
        while self._value > 0 and np.isfinite(self._matrix).all() and point.damping < 1e30:
            try:
                damped = self._matrix + point.damping * unit
                self._factor = scipy_linalg().cho_factor(damped, check_finite=False)
            except np.linalg.LinAlgError:
                point.damping = max(_MORE_DAMPING * point.damping, _LEAST_DAMPING)
            else:
                return True
        return False

    def solve(self, target: Array) -> _Step:
        """The Newton step towards λ s = target."""
        s, multipliers = self._point.slacks, self._point.multipliers
        pulls = self._split((target + multipliers * self._infeasibility) / s)
        right = -self._gradient
        for block, pull in zip(self._rows, pulls, strict=True):
            right[block.columns] -= pull @ block.jacobian
        dx, change = self._moved(right)
        ds = -self._infeasibility - change
        return _Step(dx, ds, (target - multipliers * ds) / s - multipliers)

    def optimality(self, predictor: _Step) -> float:
        decrease = -float(self._gradient @ predictor.x) / 2
        return max(max(self._gap, decrease) / self._value, self._broken)

    def target(self, predictor: _Step) -> Array:
        """Mehrotra's: a smaller μ where the predictor gets far, less its second-order term."""
        s, multipliers = self._point.slacks, self._point.multipliers
        primal, dual = _reach(s, predictor.slacks), _reach(multipliers, predictor.multipliers)
        left = (s + primal * predictor.slacks) @ (multipliers + dual * predictor.multipliers)
        gap = self._gap * min(max(float(left / self._gap) ** 3, _LEAST_CENTRING), 1)
        if self._residual is None:
            # While f has much further to fall than the gap says, a small μ would jam the steps.
            unseen = -float(self._gradient @ predictor.x) - self._gap
            gap = max(gap, min(unseen, 5 * self._value))
        second_order = primal * dual * predictor.slacks * predictor.multipliers
        return np.asarray(max(gap, _TOLERANCE * self._value / 4) * self._shares - second_order)

    def advance(self, step: _Step) -> float:
        """Move the point as far along the step as it may go, and say how far that was."""
        point = self._point
        length = longest = _reach(point.slacks, step.slacks)
        dx, ds = length * step.x, length * step.slacks
        if self._residual is not None:
            dz = self._e + self._jacobian @ step.x - point.z
            length = longest = min(length, _LONGEST_MOVE / (float(np.linalg.norm(dz)) + 1e-300))
            apart = float(np.linalg.norm(self._e - point.z))
            for _ in range(_MOST_BACKTRACKS):
                dx, ds, z = self._corrected(self._residual, step, dz, length)
                off = float(np.linalg.norm(self._residual(point.x + dx) - z))
                if off < max(_FARTHEST, apart * (1 - length / 4)):
                    break
                length *= _BACKTRACK
            point.z = z
        if length < longest / 2:
            point.damping = max(_MORE_DAMPING * point.damping, _LEAST_DAMPING / 25)
        elif length == longest:
            point.damping /= _LESS_DAMPING
        point.x, point.slacks = point.x + dx, point.slacks + ds
        point.multipliers += _reach(point.multipliers, step.multipliers) * step.multipliers
        return length

    def _corrected(
        self, residual: Residual, step: _Step, dz: Array, length: float
    ) -> tuple[Array, Array, Array]:
        """Δx, Δs and the new z, with a second-order correction that bends the step with e."""
        point, dx, ds = self._point, length * step.x, length * step.slacks
        curved = residual(point.x + dx) - self._e - self._jacobian @ dx
        outward, nu = float(point.z @ curved), point.multipliers[-1]
        pull = nu * (curved + outward / point.slacks[-1] * point.z)
        bend, change = self._moved(-pull @ self._jacobian)
        change[-1] += outward
        moved = curved + self._jacobian @ bend
        share = _LONGEST_CORRECTION / (float(np.linalg.norm(moved)) + 1e-300)
        share = min(share, _reach(point.slacks + ds, -2 * change))
        return dx + share * bend, ds - share * change, point.z + length * dz + share * moved

    def _moved(self, right: Array) -> tuple[Array, Array]:
        """Δx for this right-hand side, and A Δx."""
        dx = scipy_linalg().cho_solve(self._factor, right, check_finite=False)
        return dx, np.concatenate([block.jacobian @ dx[block.columns] for block in self._rows])

    def _split(self, values: Array) -> list[Array]:
        return np.split(values, self._ends)


def _reach(values: Array, change: Array) -> float:
    """The longest step, up to 1, that keeps the values positive."""
    return float(_TO_BOUNDARY / max((-change / values).max(), _TO_BOUNDARY))
