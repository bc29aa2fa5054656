"""Minimizing a cost within the limits on error and noise, with any solver and in any space.

The solvers know no constraints. An exact design hides its one limit in the parameterization;
a design with an error limit turns its two limits into penalties, and searches their multipliers.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array, energy, inner
from ofbstudio.core.measures.kernels import Objective
from ofbstudio.core.synthesis import tolerances
from ofbstudio.core.synthesis.constraints import Constraints, NullSpace
from ofbstudio.core.synthesis.preconditioners import Operator, Preconditioner
from ofbstudio.core.synthesis.solvers import Function, Metric, Solver
from ofbstudio.core.synthesis.spaces import Space

# A point that keeps to the limits, and its cost.
Step: TypeAlias = tuple[Array, float]

_MAX_STEPS = 20_000
_NUDGE = 0.01
# The curvature follows the cost, so the metric is renewed when the cost has fallen this much.
_RENEWAL = math.log(8)
_MAX_ROUNDS = 40
# Of a penalty, and of its multiplier in one round. Beyond these the solver takes tiny steps.
_MOST_POWER, _FASTEST_CHANGE = 256, 1e3


@dataclass(frozen=True, eq=False)
class SynthesisProblem:
    space: Space
    constraints: Constraints
    objective: Objective
    preconditioner: Preconditioner
    start: Array
    max_energy: float
    allowance: float  # the error allowed beyond the least; 0 for an exact design


class _Descent(ABC):
    def __init__(self, problem: SynthesisProblem, solver: Solver) -> None:
        self._problem = problem
        self._solver = solver
        self._floor = problem.objective.rounding()
        self._steps = 0
        self._point, self._cost = problem.start, math.inf  # as last evaluated
        self._best_cost = math.inf  # of the steps that kept to the limits

    def set_objective(self, objective: Objective) -> None:
        """For the next run, which goes on with the multipliers of the last."""
        self._problem = replace(self._problem, objective=objective)
        self._steps, self._best_cost = 0, math.inf

    @abstractmethod
    def run(self, start: Array, nudged: bool) -> Iterator[Step]: ...

    def _log_cost(self, point: Array) -> tuple[float, Array]:
        """The logarithm gives every cost the same scale, and makes tolerances relative."""
        space = self._problem.space
        self._point = point
        self._cost, gradient = self._problem.objective.evaluate(space.shapes(point))
        level = self._cost + self._floor
        return math.log(level), space.pull_back(gradient) / level

    def _curvature_inverse(self, shift: float, stiffness: float) -> Operator:
        """At the point last evaluated; ``shift`` is the noise limit's part of the curvature."""
        problem = self._problem
        energies = problem.objective.divisors(problem.space.shapes(self._point))
        weights = (
            2 * problem.objective.weights / (energies + tolerances.FAINTEST_FILTER * energies.max())
        )
        # The ratio's own denominator takes this much curvature away, so a binding limit's
        # net share can be small. With a loose limit, the filters' own scale stands in.
        own = 2 / energy(self._point)
        shift = max(
            abs(shift - own * (not problem.objective.is_power)), tolerances.LEAST_SHIFT * own
        )
        return problem.preconditioner.inverse(
            weights / (self._cost + self._floor), shift, stiffness
        )

    @property
    def _is_spent(self) -> bool:
        """Out of steps, or at a cost so low that rounding would steer the rest."""
        return self._steps >= _MAX_STEPS or self._best_cost < tolerances.FLOOR_FACTOR * self._floor

    def _noted(self, point: Array, cost: float) -> Step:
        self._best_cost = min(self._best_cost, cost)
        return point, cost

    def _minimize(
        self,
        function: Function,
        vector: Array,
        metric: Callable[[], Metric],
        tolerance: float,
        most_steps: int,
    ) -> Iterator[Array]:
        """Run the solver until it stalls, and yield each step."""
        guided = self._problem.preconditioner.knows_cost
        values = [function(vector)[0]]
        while True:
            renewed_at, renewal_due = self._cost + self._floor, 2 * len(values) + 6
            for vector, value in self._solver(function, vector, metric()):  # noqa: B020
                self._steps += 1
                values.append(value)
                fallen = math.log(renewed_at / (self._cost + self._floor))
                yield vector
                if (
                    self._is_spent
                    or len(values) > most_steps
                    or self._has_stalled(values, tolerance)
                ):
                    return
                if guided and (abs(fallen) > _RENEWAL or len(values) > renewal_due):
                    break
            else:
                return

    def _has_stalled(self, values: list[float], tolerance: float) -> bool:
        """Whether the latest steps gained next to nothing. More work done asks for more gain."""
        steps = len(values) - 1
        is_guided = self._problem.preconditioner.knows_cost and not self._problem.objective.is_power
        window = max(3 if is_guided else 12, steps // 10)
        weight = max(1.0, self._problem.constraints.size / 1000)
        impatience = min(tolerances.IMPATIENCE * weight * steps**3, tolerances.LOOSEST_STALL)
        needed = min(max(tolerance, weight * impatience), tolerances.SURE_GAIN)
        return steps >= window and values[-1 - window] - values[-1] < needed

    def _nudge(self, like: Array, size: float) -> Array:
        """A start can sit on a symmetry that descent never leaves. Seeded, so that runs repeat."""
        noise = np.random.default_rng(2009).standard_normal(len(like.view(float))).view(like.dtype)
        return np.asarray(noise * (_NUDGE * size / math.sqrt(energy(noise))))


class ExactDescent(_Descent):
    """Moves in the null space, by ``C = R u / |(u, s)|``: every (u, s) keeps to the noise limit."""

    def __init__(self, problem: SynthesisProblem, solver: Solver) -> None:
        super().__init__(problem, solver)
        self._null = NullSpace(problem.constraints)
        self._radius = math.sqrt(max(problem.max_energy - energy(problem.start), 0))
        self._dtype = problem.start.dtype

    def run(self, start: Array, nudged: bool) -> Iterator[Step]:
        if self._is_spent or not self._radius or not self._problem.constraints.freedom:
            return
        if nudged:
            start = start + self._nudge(start, min(self._radius, math.sqrt(energy(start))))
        move = self._null.reduce(start - self._problem.start)
        slack = math.sqrt(max(self._radius**2 - energy(move), (_NUDGE * self._radius) ** 2))
        vector = np.append(move.view(float), slack)
        for _ in self._minimize(
            self._evaluate, vector, self._metric, tolerances.EXACT_STALL, _MAX_STEPS
        ):
            yield self._noted(self._point, self._cost)

    def _evaluate(self, vector: Array) -> tuple[float, Array]:
        norm_squared = float(vector @ vector)
        scale = self._radius / math.sqrt(norm_squared)
        move = self._null.expand(scale * vector[:-1].view(self._dtype))
        value, gradient = self._log_cost(self._problem.start + move)
        reduced = self._null.reduce(gradient).view(float)
        outward = float(reduced @ vector[:-1]) / norm_squared
        self._multiplier, self._scale = max(-outward / scale, 0), scale
        result = -outward * vector
        result[:-1] += reduced
        return value, scale * result

    def _metric(self) -> Metric:
        level = 2 / energy(self._point) + self._multiplier
        if not self._problem.preconditioner.knows_cost:
            return lambda gradient: gradient * (0.1 / level)
        inverse, null = self._curvature_inverse(self._multiplier, math.inf), self._null
        stretch = self._scale**-2

        def metric(gradient: Array) -> Array:
            move = null.reduce(inverse(null.embed(gradient[:-1].view(self._dtype))))
            return np.asarray(stretch * np.append(move.view(float), gradient[-1] / level))

        return metric


class LimitedDescent(_Descent):
    """The exponential method of multipliers, on the logarithms of the error and of the noise.

    In logarithms a multiplier is the slope of a trade-off in dB per dB, whatever the bank.
    """

    def __init__(self, problem: SynthesisProblem, solver: Solver) -> None:
        super().__init__(problem, solver)
        self._reset()

    def _reset(self) -> None:
        self._multipliers, self._powers = np.array([0.3, 0.03]), np.array([4.0, 4.0])

    def run(self, start: Array, nudged: bool) -> Iterator[Step]:
        problem = self._problem
        self._noise_room = min(math.log(problem.max_energy / energy(problem.start)), 1.0)
        if self._is_spent or self._noise_room < tolerances.LEAST_NOISE_ROOM:
            return
        if start is problem.start:
            self._reset()
        if nudged:
            size = math.sqrt(energy(start) * min(self._noise_room, 1))
            moved = start + self._nudge(start, size)
            start = problem.constraints.nearest_within(moved, problem.allowance)
        vector, last_gap = start.view(float), math.inf
        for _ in range(_MAX_ROUNDS):
            tolerance = tolerances.LOOSEST_STALL * min(last_gap, 1) + tolerances.LIMITED_STALL
            steps = self._minimize(
                self._evaluate, vector, self._metric, tolerance, _MAX_STEPS // 10
            )
            for vector in steps:  # noqa: B007
                yield self._noted(*self._within_limits())
            self._evaluate(vector)
            # An overshoot must go; slack matters only as far as the cost would gain by it.
            gap = float(np.maximum(self._excess, -self._excess * [1, min(self._pulls[1], 1)]).max())
            if (
                gap < tolerances.AIM_MARGIN
                or self._is_spent
                or self._pulls.max() < tolerances.IDLE_PULL
            ):
                return
            if gap > 0.5 * last_gap:
                self._powers = np.minimum(2 * self._powers, _MOST_POWER)
            last_gap = gap
            self._multipliers = np.clip(
                self._pulls,
                self._multipliers / _FASTEST_CHANGE,
                self._multipliers * _FASTEST_CHANGE,
            )

    def _evaluate(self, vector: Array) -> tuple[float, Array]:
        problem, constraints = self._problem, self._problem.constraints
        point = vector.view(problem.start.dtype)
        value, gradient = self._log_cost(point)
        residual = self._residual = constraints.residual(point)
        error, noise = energy(residual) + 1e-300, energy(point)
        # The aim is just inside the limits, so that the last steps need no correction.
        self._excess = tolerances.AIM_MARGIN + np.array(
            [
                math.log(error / problem.allowance),
                math.log(noise / problem.max_energy) / self._noise_room,
            ]
        )
        self._pulls = self._multipliers * np.exp(np.minimum(self._powers * self._excess, 200))
        self._stiffness = 2 * float(self._pulls[0]) / error
        self._shift = 2 * float(self._pulls[1]) / (noise * self._noise_room)
        gradient += constraints.point(self._stiffness * constraints.gains * residual)
        gradient += self._shift * point
        return value + float((self._pulls / self._powers).sum()), gradient.view(float)

    def _metric(self) -> Metric:
        problem = self._problem
        stiffness = 2 * float(self._multipliers[0]) / problem.allowance
        shift = 2 * float(self._multipliers[1]) / (problem.max_energy * self._noise_room)
        inverse = self._curvature_inverse(shift, stiffness)
        return lambda gradient: inverse(gradient.view(problem.start.dtype)).view(float)

    def _within_limits(self) -> Step:
        """The point last evaluated, or one near it that keeps to both limits."""
        problem = self._problem
        if self._excess.max() <= tolerances.AIM_MARGIN:
            return self._quietest(self._point, self._residual), self._cost
        point = problem.constraints.nearest_within(self._point, problem.allowance)
        if energy(point) > problem.max_energy:
            # The start keeps to the error limit too, and so does the line between the two.
            move = point - problem.start
            point = problem.start + move * _reach(problem.start, move, problem.max_energy)
        point = self._quietest(point, problem.constraints.residual(point))
        return point, problem.objective.evaluate(problem.space.shapes(point))[0]

    def _quietest(self, point: Array, residual: Array) -> Array:
        """The cost ignores the gain, so any error that it leaves unused goes to lower noise."""
        response = residual + self._problem.constraints.targets
        return point * (1 - _reach(residual, -response, self._problem.allowance))


def _reach(origin: Array, direction: Array, most_energy: float) -> float:
    """How far one can go along the direction before the energy passes the limit."""
    room, along = max(most_energy - energy(origin), 0), inner(origin, direction)
    root = math.sqrt(along**2 + energy(direction) * room)
    return room / (along + root) if along > 0 else (root - along) / energy(direction)


def descent_for(problem: SynthesisProblem, solver: Solver) -> _Descent:
    return (LimitedDescent if problem.allowance else ExactDescent)(problem, solver)


def descend(
    problem: SynthesisProblem, solver: Solver, start_cost: float, keep_symmetry: bool
) -> Iterator[Step | None]:
    """Yield each step that improves on all before it, and None for each other step.

    With ``keep_symmetry`` the nudge comes only after a first descent has ended, and counts only
    if it leads somewhere clearly better: a prototype stays symmetric when that is best.
    """
    if start_cost <= tolerances.FLOOR_FACTOR * problem.objective.rounding():
        return
    descent = descent_for(problem, solver)
    best, to_beat = problem.start, start_cost * (1 - tolerances.LEAST_GAIN)
    for nudged in (False, True) if keep_symmetry else (True,):
        for point, cost in descent.run(best, nudged):
            if cost < to_beat:
                best, to_beat = point, cost
                yield point, cost
            else:
                yield None
        to_beat *= 1 - tolerances.ASYMMETRY_GAIN
