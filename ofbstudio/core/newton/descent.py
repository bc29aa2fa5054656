"""The inner loop: minimize the merit ``L(x) = sum_j phi_j(f_j(x))``, with fixed multipliers.

A step solves ``(H + damping I) p = -g`` (Levenberg-Marquardt on the full Hessian), and is cut back
until it gains a share of its predicted reduction ``-g'p / 2``. The equations of reconstruction
make a narrow curved valley, so each trial gets second-order corrections (Nocedal and Wright,
Numerical Optimization, section 15.6).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.newton.model import Layout, QuadraticModel, Solve
from ofbstudio.core.newton.terms import Error, Term

T = TypeVar("T", covariant=True)

# The damping grows by the first factor while the model is not definite, and by the second if no
# step along it gains. After a full step it falls by the third, or faster if it held little back.
_INDEFINITE, _REFUSED, _ACCEPTED = 5, 20, 4
_LEAST_DAMPING, _MOST_DAMPING, _MOST_FIRST_DAMPING = 1e-4, 1e18, 1e3
_STEP_LENGTHS = (1.0, 0.5, 0.2, 0.06)
# Shares of the predicted reduction: the least to accept, and what needs no further correction.
_SUFFICIENT, _GOOD = 0.02, 0.6
_MOST_CORRECTIONS = 8
# A predicted reduction below this share of the tolerance is rounding.
_ROUNDING = 1e-9
# Below this error, the residual that a step leaves is a poor estimate of the equations' duals.
_NARROW = 1e-12
# Of a multiplier: its greatest change in a round, and what a slack limit keeps, to be felt again.
_FASTEST_CHANGE, _LEAST_MULTIPLIER = 30, 3e-4
# The merit's slope above a ceiling. It is finite, so that a correction can bring a step back under.
_WALL = 1e3


@dataclass(eq=False)
class LagrangianTerm(Generic[T]):
    """``phi(f)``: ``multiplier * f`` for a cost, and for a limit, with ``t = s (f - aim)``::

        multiplier / s * (exp(t) - 1 if t < 0 else t + t² / 2)

    That is the exponential method of multipliers, with a quadratic tail that keeps steps long.
    """

    term: T
    multiplier: float
    aim: float | None = None
    stiffness: float = 4.0  # s
    most: float = 1e4  # a limit that needs a greater multiplier is out of reach
    value: float = 0.0  # f, as last evaluated
    ceiling: float = math.inf  # no step may take f above it

    @property
    def excess(self) -> float:
        return 0.0 if self.aim is None else self.value - self.aim

    @property
    def is_out_of_reach(self) -> bool:
        return self.multiplier >= self.most and self.excess > 0

    def at(self, value: float) -> float:
        self.value = value
        if self.aim is None:
            return self.multiplier * value
        t = self.stiffness * self.excess
        wall = _WALL * max(value - self.ceiling, 0)
        return wall + self.multiplier / self.stiffness * (t + t * t / 2 if t > 0 else math.expm1(t))

    def slopes(self) -> tuple[float, float]:
        """phi' and phi''."""
        if self.aim is None:
            return self.multiplier, 0.0
        t = self.stiffness * self.excess
        fade = math.exp(max(min(t, 0), -30))
        return self.multiplier * (fade + max(t, 0)), self.multiplier * self.stiffness * fade

    def update(self) -> None:
        """Between rounds, the multiplier becomes phi'."""
        slope = max(self.slopes()[0], self.multiplier / _FASTEST_CHANGE, _LEAST_MULTIPLIER)
        self.multiplier = min(slope, self.multiplier * _FASTEST_CHANGE, self.most)


class Newton:
    def __init__(
        self, layout: Layout, error: Error, parts: Sequence[LagrangianTerm[Term]], x: Array
    ) -> None:
        self.x, self._layout, self._error, self._parts = x, layout, error, parts
        self._damping = 1.0
        self._duals: Array | None = None

    def merit(self, x: Array) -> float:
        return sum(part.at(part.term.evaluate(x)) for part in self._parts)

    def minimize(self, tolerance: float, most_steps: int) -> Iterator[None]:
        """Step until there is less than ``tolerance`` to gain. The terms stay evaluated at x."""
        # Damping left from the last merit would pass for convergence on this one.
        merit, self._damping = self.merit(self.x), min(self._damping, _MOST_FIRST_DAMPING)
        for _ in range(most_steps):
            model, found = self._model(), None
            while found is None and self._damping < _MOST_DAMPING:
                if (solve := model.inverse(self._damping)) is None:
                    self._damping *= _INDEFINITE
                    continue
                step = -solve(model.gradient)
                predicted = -float(model.gradient @ step) / 2
                if abs(predicted) < _ROUNDING * tolerance:
                    break
                for length in _STEP_LENGTHS if predicted > 0 else ():
                    trial, gain = self._corrected(length * step, solve, merit, length * predicted)
                    if gain > _SUFFICIENT * length * predicted:
                        found = trial
                        break
                else:
                    self._damping *= _REFUSED
            if found is None:
                self.merit(self.x)
                return
            self._duals = self._error.duals(step) if self._error.power < _NARROW else None
            # The share of the step that the damping held back, which may be a way off a saddle.
            held = self._damping * float(step @ step) / (2 * predicted)
            self.x, merit = found, merit - gain
            if length < 1:
                self._damping *= 1.5 / length**0.5
            elif gain > 0.5 * predicted:
                fall = _ACCEPTED * (1 if held > 0.02 else 2.5)
                self._damping = max(self._damping / fall, _LEAST_DAMPING)
            yield
            # A merit far above any cost's is that of limits that are out of reach.
            if max(predicted, gain) < tolerance * max(merit, 1) * (0.1 if held > 0.3 else 1):
                return

    def _corrected(
        self, step: Array, solve: Solve, merit: float, predicted: float
    ) -> tuple[Array, float]:
        """The point after as many second-order corrections as pay, and its gain."""
        best, gain, corrected = step, -math.inf, step
        for _ in range(_MOST_CORRECTIONS):
            corrected = step - solve(self._error.second_order(corrected))
            before, after = gain, merit - self.merit(self.x + corrected)
            if not after > before:
                self.merit(self.x + best)
                break
            best, gain = corrected, after
            if gain > _GOOD * predicted or predicted - gain > 0.8 * (predicted - before):
                break
        return self.x + best, gain

    def _model(self) -> QuadraticModel:
        model = QuadraticModel(self._layout, self._duals)
        for part in self._parts:
            slope, curvature = part.slopes()
            gradient = part.term.differentiate(model, slope)
            model.gradient += slope * gradient
            # Left out where it is negative: the model then bounds a logarithm from above.
            model.add_square(gradient, max(curvature - slope * part.term.concavity, 0))
        return model
