"""Damped Newton steps on a cost plus penalties, and the multipliers that turn those into limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.newton.model import Layout, QuadraticModel, Solve
from ofbstudio.core.newton.terms import Error, Term

# The damping grows by the first factor while the model is not definite, and by the second if no
# step along it gains. After a full step it falls by the third, or faster if it held little back.
_INDEFINITE, _REFUSED, _ACCEPTED = 5, 20, 4
_LEAST_DAMPING, _MOST_DAMPING, _DAMPING_AFTER_STALL = 1e-4, 1e18, 1e3
_STEP_LENGTHS = (1.0, 0.5, 0.2, 0.06)
# Shares of the model's promise: the least that a step must gain, and what needs no more bending.
_SUFFICIENT, _GOOD = 0.02, 0.6
_MOST_BENDS = 8
# Shares of the tolerance: a promise below the first is rounding, and one below the second is not
# worth another factorization.
_ROUNDING, _SLIGHT = 1e-9, 1e-3
# Below this error, what a step leaves of the residual is a poor guide to the curvature.
_NARROW = 1e-12
# Of a multiplier in one round, and of a limit. Beyond these, steps become tiny.
_FASTEST_CHANGE, _STIFFEST = 30, 64.0
# A limit that is slack keeps this much, so that it is still felt when it comes near.
_LEAST_PULL = 3e-4
# The merit's slope above a ceiling. It is finite, so that bending a step can bring it back under.
_WALL = 1e3
# Damping that holds back this share of a step, and is falling, is left from an earlier difficulty.
_SMOTHERED = 0.9


@dataclass(eq=False)
class LagrangianTerm:
    """A term's part in the merit: plain if ``aim`` is None, and otherwise a limit.

    A limit's pull is ``multiplier`` at the aim. It fades exponentially inside, and grows only
    linearly outside, where steps must stay long. No step may take the term above ``ceiling``.
    """

    multiplier: float
    aim: float | None = None
    stiffness: float = 4.0
    most: float = 1e6  # a limit that needs a greater multiplier counts as out of reach
    value: float = 0.0
    ceiling: float = math.inf
    _last_excess: float = math.inf

    @property
    def excess(self) -> float:
        return 0.0 if self.aim is None else self.value - self.aim

    def at(self, value: float) -> float:
        self.value = value
        if self.aim is None:
            return self.multiplier * value
        t = self.stiffness * self.excess
        wall = _WALL * max(value - self.ceiling, 0)
        return wall + self.multiplier / self.stiffness * (t + t * t / 2 if t > 0 else math.expm1(t))

    def slopes(self) -> tuple[float, float]:
        """The first two derivatives of the merit by the term."""
        if self.aim is None:
            return self.multiplier, 0.0
        t = self.stiffness * self.excess
        fade = math.exp(max(min(t, 0), -30))
        return self.multiplier * (fade + max(t, 0)), self.multiplier * self.stiffness * fade

    def update(self, may_stiffen: bool) -> None:
        """A limit that is not being approached fast enough, or is swung about, gets stiffer."""
        if self.aim is None:
            return
        excess = self.excess
        pull = max(self.slopes()[0], self.multiplier / _FASTEST_CHANGE, _LEAST_PULL)
        self.multiplier = min(pull, self.multiplier * _FASTEST_CHANGE, self.most)
        if may_stiffen and abs(excess) > 0.5 * abs(self._last_excess):
            self.stiffness = max(min(2 * self.stiffness, _STIFFEST), self.stiffness)
        self._last_excess = excess


@dataclass(eq=False)
class Penalty(LagrangianTerm):
    term: Term = field(kw_only=True)


class Newton:
    def __init__(
        self, layout: Layout, error: Error, penalties: Sequence[Penalty], x: Array
    ) -> None:
        self.x = x
        self._layout, self._error, self.penalties = layout, error, penalties
        self._damping = 1.0
        self._duals: Array | None = None

    def merit(self, x: Array) -> float:
        return sum(p.at(p.term.evaluate(x)) for p in self.penalties)

    def minimize(self, tolerance: float, most_steps: int) -> Iterator[None]:
        """Step until there is less than ``tolerance`` to gain. The terms stay evaluated at x."""
        merit = self.merit(self.x)
        for _ in range(most_steps):
            model, found, first_damping = self._model(), None, self._damping
            while found is None and self._damping < _MOST_DAMPING:
                if (solve := model.inverse(self._damping)) is None:
                    self._damping *= _INDEFINITE
                    continue
                step = -solve(model.gradient)
                promise = -float(model.gradient @ step) / 2
                if abs(promise) < _ROUNDING * tolerance:
                    break
                for length in _STEP_LENGTHS if promise > 0 else ():
                    trial, gain = self._bent(length * step, solve, merit, length * promise)
                    if gain > _SUFFICIENT * length * promise:
                        found = trial
                        break
                else:
                    if 0 < promise < _SLIGHT * tolerance:
                        break
                    self._damping *= _REFUSED
            if found is None:
                self._damping = min(self._damping, _DAMPING_AFTER_STALL)
                self.merit(self.x)
                return
            self._duals = self._error.duals(step) if self._error.power < _NARROW else None
            # What the damping held back may be a way off a saddle.
            held = self._damping * float(step @ step) / (2 * promise)
            self.x, merit = found, merit - gain
            if length < 1:
                self._damping *= 1.5 / length**0.5
            elif gain > 0.5 * promise:
                self._damping = max(
                    self._damping / (_ACCEPTED * (1 if held > 0.02 else 2.5)), _LEAST_DAMPING
                )
            yield
            if held > _SMOTHERED and _LEAST_DAMPING < self._damping < first_damping:
                continue
            if max(promise, gain) < tolerance * (0.1 if held > 0.3 else 1):
                return

    def _bent(self, step: Array, solve: Solve, merit: float, promise: float) -> tuple[Array, float]:
        """The equations are curved and their valley is narrow, so a step is bent to follow it."""
        best, gain, bent = step, -math.inf, step
        for _ in range(_MOST_BENDS):
            bent = step - solve(self._error.bend(bent))
            before, after = gain, merit - self.merit(self.x + bent)
            if not after > before:
                self.merit(self.x + best)
                break
            best, gain = bent, after
            if gain > _GOOD * promise or promise - gain > 0.8 * (promise - before):
                break
        return self.x + best, gain

    def _model(self) -> QuadraticModel:
        model = QuadraticModel(self._layout, self._duals)
        for penalty in self.penalties:
            pull, curvature = penalty.slopes()
            gradient = penalty.term.differentiate(model, pull)
            model.gradient += pull * gradient
            # Left out where it is negative: the model then bounds a logarithm from above.
            model.add_square(gradient, max(curvature - pull * penalty.term.concavity, 0))
        return model
