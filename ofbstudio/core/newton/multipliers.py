"""The outer loop: from one start to a local optimum, by the method of multipliers.

Each round minimizes the augmented Lagrangian, then updates the multipliers and the weights of the
soft maxima. A tight error limit makes steps short, so it is reached by continuation. An exact
design continues until the rest of its error can be projected away at next to no cost.
"""

import math
from collections.abc import Iterator

import numpy as np

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.newton.descent import Newton
from ofbstudio.core.newton.peaks import LOG_PER_DB, Maximum
from ofbstudio.core.newton.problem import Problem, WarmStart

_CONTINUATION_STEP = 15 * LOG_PER_DB
_PROJECTION_LOSS = 0.1 * LOG_PER_DB
# The projection aims at this share of the error that counts as exact, to leave room for rounding.
_EXACT_SHARE = 0.8
# Each aim is this far inside its limit, so that a round that comes close ends within it.
_MARGIN = 2e-3
# A round ends when a step gains less than the first; the run, when a round has less than the
# second left to gain. The first must be well below the second, or multipliers follow noise.
_FINE_TOLERANCES, _COARSE_TOLERANCES = (2e-4, 4e-3), (1.5e-3, 2e-2)
_MOST_ROUNDS, _MOST_STEPS = 70, 60
# Added to the bound of a run that never kept to its limits, so that any other goes first.
_FAILED = 100.0
# Once a soft maximum is this near its grid's, the aim makes up for the rest, up to 6 dB.
_NEAR, _WIDEST_GAP = 0.05, 6 * LOG_PER_DB


class MethodOfMultipliers:
    """``bound`` is the last round's merit: about the least that the cost can still reach.

    The error limit starts at about ``first_error_db``, ``steps_left`` steps above its own.
    """

    def __init__(
        self, problem: Problem, x: Array, first_error_db: float, warm: WarmStart | None = None
    ) -> None:
        self.problem, self.bound, self.is_done = problem, -math.inf, False
        self._parts = parts = problem.lagrangian(warm)
        self._limits = {name: part.aim for name, part in parts.items() if part.aim is not None}
        self._gaps = dict.fromkeys(self._limits, 0.0)  # from a soft maximum up to the true one
        above = LOG_PER_DB * first_error_db - self._limits["error"]
        self.steps_left, self._rounds = max(round(above / _CONTINUATION_STEP), 0), 0
        for name in self._limits.keys() & (warm or {}).keys():
            if warm and not (name == "error" and self.steps_left):
                parts[name].multiplier = min(max(float(warm[name]), 1e-3), parts[name].most)
        self._exact: Array | None = None
        self._exact_aim = _EXACT_SHARE * 10 ** (
            min(problem.goal.request.error_limit_db, EXACT_DB) / 10
        )
        self._newton = Newton(problem.layout, problem.error, list(parts.values()), x)

    @property
    def x(self) -> Array:
        return self._newton.x if self._exact is None else self._exact

    @property
    def warm_start(self) -> WarmStart:
        found = {name: np.array(self._parts[name].multiplier) for name in self._limits}
        for part in self._parts.values():
            if isinstance(term := part.term, Maximum):
                found[type(term).__name__] = np.array([each.weights for each in term.maxima])
        return found

    def advance(self) -> Iterator[None]:
        """One round. Yields at each step."""
        parts, is_fine = self._parts, self.problem.is_fine
        step_tolerance, tolerance = _FINE_TOLERANCES if is_fine else _COARSE_TOLERANCES
        tolerance *= max(self._rounds / 10, 1) ** 2  # more work done asks for more gain
        self._set_aims()
        yield from self._newton.minimize(step_tolerance, _MOST_STEPS)
        self.bound = self._newton.merit(self._newton.x)
        self._rounds += 1
        is_settled = self._focus() < 5 * tolerance
        is_settled &= all(self._holds(name, tolerance) for name in self._limits)
        # A rejection that is out of reach still leaves the best that can be had.
        is_lost = any(parts[name].is_out_of_reach for name in self._limits.keys() - {"rejection"})
        for name in self._limits:
            parts[name].update()
        if self.steps_left:
            self.steps_left -= parts["error"].excess < _CONTINUATION_STEP / 2
        elif is_settled:
            self.is_done = not (is_fine and self._is_projected) or self._project()
        if not self.is_done and (is_lost or self._rounds >= _MOST_ROUNDS):
            self.is_done = True
            self.bound += _FAILED * any(parts[name].excess > _NEAR for name in self._limits)
            if is_fine and not self.problem.goal.error:
                self._exact = self.problem.coupling.made_exact(self.x, self._exact_aim)

    def _set_aims(self) -> None:
        for name, limit in self._limits.items():
            part = self._parts[name]
            margin, gap = _MARGIN * 4 / part.stiffness, self._gaps[name]
            part.aim = limit - margin - min(1.1 * gap, gap + 0.1 * _NEAR, _WIDEST_GAP)
        error = self._parts["error"]
        error.aim = (error.aim or 0) + self.steps_left * _CONTINUATION_STEP
        # A limit that was slack is too weak to stop a descent from giving up reconstruction.
        now = error.term.evaluate(self.x)
        error.ceiling = max(error.aim + 2 * _CONTINUATION_STEP, now + _CONTINUATION_STEP / 2)

    def _holds(self, name: str, tolerance: float) -> bool:
        """Whether a limit is kept, with no slack that is worth using, or else is out of reach."""
        part = self._parts[name]
        if part.is_out_of_reach:
            return True
        if name == "error" and self._is_projected:
            return part.excess < 1
        if self.problem.is_fine and self._true_values[name] > self._limits[name]:
            return False
        return abs(part.slopes()[0] * part.excess) < tolerance and part.excess < 0.1

    def _focus(self) -> float:
        """Bring each soft maximum nearer to the true one. Returns what their gaps were worth."""
        loss = 0.0
        self._true_values = {name: part.value for name, part in self._parts.items()}
        for name, part in self._parts.items():
            if isinstance(term := part.term, Maximum):
                loss += part.slopes()[0] * (term.on_grid - part.value)
                self._true_values[name], self._gaps[name] = term.on_grid, 0.0
                is_near = term.on_grid - part.value < _NEAR
                if self.problem.is_fine and is_near and name in self._limits:
                    self._true_values[name] = true = self.problem.measured(self.x)[name]
                    self._gaps[name] = max(true - part.value, 0)
                term.focus()
        return loss

    @property
    def _is_projected(self) -> bool:
        return not self.problem.goal.error and self._limits["error"] > math.log(self._exact_aim)

    def _project(self) -> bool:
        """Try to make the design exact. If that costs too much, continue one step further."""
        problem, x, parts = self.problem, self.x, self._parts
        exact = problem.coupling.made_exact(x, self._exact_aim)
        cost = parts.get("peak", parts["cost"]).term
        is_good = energy(problem.coupling.residual(exact)) < self._exact_aim
        if is_good and cost.evaluate(exact) - cost.evaluate(x) < _PROJECTION_LOSS:
            values, limits = problem.measured(exact), self._limits.keys() - {"error"}
            if all(values[n] <= self._limits[n] or parts[n].is_out_of_reach for n in limits):
                self._exact = exact
                return True
        tighter = self._limits["error"] - _CONTINUATION_STEP
        self._limits["error"] = max(tighter, math.log(self._exact_aim))
        return False
