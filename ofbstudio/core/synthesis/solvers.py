"""Unconstrained descent: the paper's gradient method, and L-BFGS.

A solver yields after each step, and returns when no step lowers the value. What it yields is
always the point that it evaluated last.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.synthesis.tolerances import NEGLIGIBLE_STEP

Function: TypeAlias = Callable[[Array], tuple[float, Array]]
Metric: TypeAlias = Callable[[Array], Array]
Solver: TypeAlias = Callable[[Function, Array, Metric], Iterator[tuple[Array, float]]]

# Wolfe's conditions: a step gains this share of its slope's promise, and flattens it to this.
_SUFFICIENT, _FLATTENED = 1e-4, 0.9
_MAX_TRIALS = 40
_MEMORY = 16


def gradient_descent(
    function: Function, point: Array, metric: Metric
) -> Iterator[tuple[Array, float]]:
    """Step against the gradient, shrinking the step until the value falls.

    The paper tries 1, 1/2, 1/3, ... afresh each time, which takes thousands of trials when the
    bank's scale does not suit. We start from twice the last step, and halve.
    """
    value, gradient = function(point)
    step = 1.0
    while True:
        direction = metric(gradient)
        slope = float(gradient @ direction)
        while True:
            if not step * slope > NEGLIGIBLE_STEP:
                return
            trial = point - step * direction
            trial_value, trial_gradient = function(trial)
            if trial_value <= value - 0.1 * step * slope:
                break
            step /= 2
        point, value, gradient, step = trial, trial_value, trial_gradient, 2 * step
        yield point, value


def lbfgs(function: Function, point: Array, metric: Metric) -> Iterator[tuple[Array, float]]:
    value, gradient = function(point)
    scaled = metric(gradient)
    memory = _Memory(len(point))
    while True:
        direction = -memory.apply(gradient, scaled)
        found = _line_search(function, point, value, float(gradient @ direction), direction)
        if found is None:
            if memory.is_empty:
                return
            memory = _Memory(len(point))
            continue
        trial, value, trial_gradient = found
        yield trial, value
        trial_scaled = metric(trial_gradient)
        memory.add(trial - point, trial_gradient - gradient, trial_scaled - scaled)
        point, gradient, scaled = trial, trial_gradient, trial_scaled


class _Memory:
    """The last few steps and changes of gradient, in the compact form of the two-loop recursion.

    Keeping each change with the metric applied costs one use of the metric an iteration.
    """

    def __init__(self, size: int) -> None:
        self._steps, self._changes, self._scaled = np.zeros((3, _MEMORY, size))
        self._inverse = np.zeros((_MEMORY, _MEMORY))  # of the triangle of step · later change
        self._curvatures = np.zeros(_MEMORY)
        self._scale = 1.0
        self._count = 0

    @property
    def is_empty(self) -> bool:
        return self._count == 0

    def add(self, step: Array, change: Array, scaled_change: Array) -> None:
        curvature, norm = float(step @ change), float(change @ scaled_change)
        if not (curvature > 0 and norm > 0):
            return
        slot = self._count % _MEMORY
        self._count += 1
        used = min(self._count, _MEMORY)
        self._steps[slot], self._changes[slot], self._scaled[slot] = step, change, scaled_change
        inverse = self._inverse[:used, :used]
        inverse[slot] = inverse[:, slot] = 0
        inverse[:, slot] = inverse @ (self._steps[:used] @ change) / -curvature
        inverse[slot, slot] = 1 / curvature
        self._curvatures[slot], self._scale = curvature, curvature / norm

    def apply(self, gradient: Array, scaled_gradient: Array) -> Array:
        used = min(self._count, _MEMORY)
        steps, inverse = self._steps[:used], self._inverse[:used, :used]
        first = inverse @ (steps @ gradient)
        result = self._scale * (scaled_gradient - first @ self._scaled[:used])
        second = (self._curvatures[:used] * first - self._changes[:used] @ result) @ inverse
        return np.asarray(result + second @ steps)


def _line_search(
    function: Function, point: Array, value: float, slope: float, direction: Array
) -> tuple[Array, float, Array] | None:
    """A step that lowers the value enough and, if one is found soon, flattens the slope."""
    step, short, long = 1.0, 0.0, math.inf
    for trials in range(_MAX_TRIALS):
        if not -slope * step > NEGLIGIBLE_STEP:
            return None
        trial = point + step * direction
        trial_value, gradient = function(trial)
        if trial_value <= value + _SUFFICIENT * step * slope:
            if trials > 10 or float(gradient @ direction) >= _FLATTENED * slope:
                return trial, trial_value, gradient
            short = step
            step = 4 * step if math.isinf(long) else (short + long) / 2
        elif short:
            long, step = step, (short + step) / 2
        else:
            rise = trial_value - value - step * slope
            long, step = step, step * min(max(-slope * step / (2 * rise), 0.1), 0.5)
    return None
