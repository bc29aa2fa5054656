"""One start, taken round by round to a local optimum that keeps to every limit."""

import math
from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.newton.descent import Newton, Penalty
from ofbstudio.core.newton.peaks import LOG_PER_DB, SHARPEST, Maximum
from ofbstudio.core.newton.problem import DEAREST_REJECTION, FAR_WEIGHT, Goal, Problem
from ofbstudio.core.newton.terms import Imbalance
from ofbstudio.core.requests.costs import DEEPEST

WarmStart: TypeAlias = Mapping[str, Array]

# The error limit tightens by this much a round: the tighter it is, the shorter the steps.
_RUNG = 15 * LOG_PER_DB
# A round keeps the error within so much of its aim, or of where it began. A limit that was slack
# pulls too weakly to stop a descent from giving up reconstruction for the sake of the cost.
_LEASH, _LEASH_FROM_START = 2 * _RUNG, _RUNG / 2
# An exact design tightens it to here, and on for as long as projecting the rest of the error
# away would cost more than this.
_NEARLY_EXACT = -135 * LOG_PER_DB
_PROJECTION_LOSS, _HOPEFUL = 0.1 * LOG_PER_DB, 3
# Its aim is this share of the error that counts as exact, which leaves room for rounding.
_EXACT_SHARE = 0.8
# Each aim is this far inside its limit, so that a round that comes close ends within it.
_MARGIN = 2e-3
# A round ends when a step gains less than the first; an attempt, when a round has less than the
# second left to gain. The first must be well below the second, or multipliers follow noise.
_FINE_TOLERANCES, _COARSE_TOLERANCES = (2e-4, 4e-3), (1.5e-3, 2e-2)
_MOST_ROUNDS, _MOST_STEPS = 70, 60
# After so many rounds, keeping to the limits matters more than the last of the cost.
_PATIENT_ROUNDS = 40
# Added to the bound of an attempt that never did keep to them, so that any other goes first.
_FAILED = 100.0
# Once a soft maximum is this near the true one, the aim makes up for the rest.
_NEAR = 0.05
_WARM_SHARPNESS = 4.0


def rungs_from(error_db: float, goal: Goal) -> int:
    """How often a limit that starts at about this error must tighten."""
    return max(round((LOG_PER_DB * error_db - _error_limit(goal)) / _RUNG), 0)


def _error_limit(goal: Goal) -> float:
    return math.log(goal.error) if goal.error else _NEARLY_EXACT


class MethodOfMultipliers:
    """``bound`` is about the least cost that it can still reach, as a logarithm.

    The error limit starts ``rungs`` above its own. ``lessons`` are what an earlier attempt
    learnt, and empty if ``x`` is near an optimum of which nothing is known.
    """

    def __init__(
        self, problem: Problem, x: Array, rungs: int, lessons: WarmStart | None = None
    ) -> None:
        self.problem, self.rungs, self.rounds = problem, rungs, 0
        self.bound, self.is_done = -math.inf, False
        self._exact: Array | None = None
        self._exact_aim = _EXACT_SHARE * 10 ** (min(problem.goal.exact_db, EXACT_DB) / 10)
        self._penalties = penalties = _penalties(problem, lessons)
        self._limits = {name: p.aim for name, p in penalties.items() if p.aim is not None}
        self._margins = {n: _MARGIN * min(4 / penalties[n].stiffness, 1) for n in self._limits}
        self._gaps: dict[str, float] = {}  # from each soft maximum up to the true one
        for name, penalty in penalties.items():
            if (
                lessons
                and name in lessons
                and name in self._limits
                and (name != "error" or not rungs)
            ):
                penalty.multiplier = min(max(float(lessons[name]), 1e-3), penalty.most)
        self._newton = Newton(problem.layout, problem.error, list(penalties.values()), x)

    @property
    def x(self) -> Array:
        return self._newton.x if self._exact is None else self._exact

    @property
    def is_at_floor(self) -> bool:
        """Whether the stopband is as deep as is of use, so that only the noise can gain."""
        return "cost" in self._limits and self._penalties["cost"].excess < _NEAR

    @property
    def lessons(self) -> WarmStart:
        """Each limit's multiplier, and the weights of each kind of soft maximum."""
        found = {name: np.array(self._penalties[name].multiplier) for name in self._limits}
        for penalty in self._penalties.values():
            if isinstance(term := penalty.term, Maximum):
                found[type(term).__name__] = np.array([part.weights for part in term.maxima])
        return found

    def run(self) -> Iterator[None]:
        while not self.is_done:
            yield from self.advance()

    def advance(self) -> Iterator[None]:
        """One round: descend with the multipliers fixed, then move them. Yields at each step."""
        penalties, is_fine = self._penalties, self.problem.fine
        is_early = self.rungs > 0 or self.rounds == 0
        step_tolerance = (_FINE_TOLERANCES if is_fine and not is_early else _COARSE_TOLERANCES)[0]
        tolerance = (_FINE_TOLERANCES if is_fine else _COARSE_TOLERANCES)[1]
        scale = max(penalties["rejection"].multiplier, 1) if "rejection" in penalties else 1
        tolerance *= scale * max(self.rounds / 10, 1) ** 2  # more work done asks for more gain
        self._exact = None
        self._aim()
        for _ in self._newton.minimize(step_tolerance * scale, _MOST_STEPS):
            yield
            if self._is_deep_enough():
                break  # further steps would only wander
        self.bound = self._newton.merit(self._newton.x)
        self.bound += math.log(DEEPEST) * ("cost" in self._limits)
        self.rounds += 1
        is_settled = self._focus() < 5 * tolerance
        unsettled = [name for name in self._limits if not self._holds(name, tolerance)]
        for name in self._limits:
            penalties[name].update(may_stiffen=name in unsettled and not is_early)
        if self._is_deep_enough():
            self._turn_to_noise()
        elif self.rungs and penalties["error"].excess < _RUNG / 2:
            self.rungs -= 1
        elif is_settled and not unsettled and not self.rungs:
            self.is_done = self._finish()
        missed = [name for name in unsettled if name != "cost" and penalties[name].excess > 0]
        for name in missed if self.rounds > _PATIENT_ROUNDS else ():
            penalties[name].multiplier = min(3 * penalties[name].multiplier, penalties[name].most)
        if self.rounds >= _MOST_ROUNDS and not self.is_done:
            self.is_done, self.bound = True, self.bound + _FAILED * bool(missed)
            if is_fine and not self.problem.goal.error:
                self._exact = self.problem.coupling.made_exact(self._newton.x, self._exact_aim)

    def _is_deep_enough(self) -> bool:
        problem = self.problem
        is_plain = problem.cost is problem.stopband and not problem.goal.has_peaks
        return is_plain and "cost" not in self._limits and problem.stopband.mean < DEEPEST

    def _turn_to_noise(self) -> None:
        """The stopband becomes a limit, and what freedom is left goes to lower the noise."""
        self._limits["cost"], self._margins["cost"] = math.log(DEEPEST), _MARGIN
        self._penalties["cost"].multiplier, self._penalties["cost"].most = 0.05, 1.0
        self._penalties["quiet"] = Penalty(1.0, term=self.problem.quiet)
        self._newton.penalties = list(self._penalties.values())

    def _aim(self) -> None:
        for name, limit in self._limits.items():
            gap = self._gaps.get(name, 0)
            gap = 1.1 * gap if gap < _NEAR and self.problem.fine else 0
            # A limit that keeps being missed by a hair is given a wider berth.
            margin = self._margins[name] * max(self.rounds / 15, 1) ** 2
            self._penalties[name].aim = (
                limit - margin - gap + (name == "error") * self.rungs * _RUNG
            )
        error, aim = self._penalties["error"], self._limits["error"] + self.rungs * _RUNG
        error.ceiling = max(aim + _LEASH, error.term.evaluate(self._newton.x) + _LEASH_FROM_START)

    def _holds(self, name: str, tolerance: float) -> bool:
        """Whether a limit is kept, with no slack that is worth using, or else is out of reach."""
        penalty = self._penalties[name]
        if penalty.multiplier >= penalty.most and penalty.excess > 0:
            return True
        if name == "error" and self._is_projected:
            return penalty.excess < 1
        if (
            self.problem.fine
            and name != "cost"
            and penalty.value + self._gaps.get(name, 0) > self._limits[name]
        ):
            return False
        return abs(penalty.slopes()[0] * penalty.excess) < tolerance and penalty.excess < 0.1

    def _focus(self) -> float:
        """Bring each soft maximum nearer to the true one. Returns what their gaps were worth."""
        loss = 0.0
        for name, penalty in self._penalties.items():
            if isinstance(term := penalty.term, Maximum):
                gap = term.on_grid - penalty.value
                loss += penalty.slopes()[0] * gap
                if self.problem.fine and gap < _NEAR and name in self._limits:
                    gap = term.truth(self._newton.x) - penalty.value
                self._gaps[name] = max(gap, 0)
                term.focus(min(2 * term.sharpness, SHARPEST))
        return loss

    def _finish(self) -> bool:
        """An exact design has its last error projected away. Returns whether that went well."""
        problem, x = self.problem, self._newton.x
        if not self._is_projected:
            return True
        # The cost has yet to rise by about twice its slope.
        is_near = 2 * self._penalties["error"].multiplier < _PROJECTION_LOSS * _HOPEFUL
        if not problem.fine and is_near:
            return True
        if is_near:
            exact = problem.coupling.made_exact(x, self._exact_aim)
            loss = self._value(exact) - self._value(x)
            is_exact = energy(problem.coupling.residual(exact)) < self._exact_aim
            if is_exact and loss < _PROJECTION_LOSS and self._keeps_limits(exact):
                self._exact = exact
                return True
        self._limits["error"] = max(self._limits["error"] - _RUNG, math.log(self._exact_aim))
        return False

    @property
    def _is_projected(self) -> bool:
        return not self.problem.goal.error and self._limits["error"] > math.log(self._exact_aim)

    def _value(self, x: Array) -> float:
        if "cost" in self._limits:
            return max(self.problem.cost.evaluate(x), self._limits["cost"])
        return self._penalties.get("peak", self._penalties["cost"]).term.evaluate(x)

    def _keeps_limits(self, x: Array) -> bool:
        for name in self._limits.keys() - {"error", "cost"}:
            penalty = self._penalties[name]
            term = penalty.term
            value = term.truth(x) if isinstance(term, Maximum) else term.evaluate(x)
            if value > self._limits[name] and penalty.multiplier < penalty.most:
                return False
        return True


def _penalties(problem: Problem, lessons: WarmStart | None) -> dict[str, Penalty]:
    goal = problem.goal

    def started(term: Maximum) -> Maximum:
        if lessons is None:
            return term.started(1.0, None)
        return term.started(_WARM_SHARPNESS, lessons.get(type(term).__name__))

    # Where the noise has little room, its limit must be that much stiffer.
    noise_stiffness = 4 / min(max(goal.noise_room, 1e-3), 1.0)
    penalties = {
        "cost": Penalty(1 / (goal.peak_weight or 1), term=problem.cost),
        "error": Penalty(0.5, _error_limit(goal), term=problem.error),
        "noise": Penalty(0.3, math.log(goal.noise), noise_stiffness, term=problem.noise),
    }
    if len(problem.layout.sides) == 2:
        penalties["balance"] = Penalty(10.0, term=Imbalance(problem.layout))
    if problem.peak_cost:
        penalties["peak"] = Penalty(1.0, term=started(problem.peak_cost))
    if problem.peak_limit and goal.rejection_db is not None:
        peak, level = started(problem.peak_limit), -LOG_PER_DB * goal.rejection_db
        most = DEAREST_REJECTION / (goal.peak_weight or 1)
        penalties["rejection"] = Penalty(0.5, level, most=most, term=peak)
        if problem.cost is not problem.stopband:
            penalties["far"] = Penalty(FAR_WEIGHT, term=problem.stopband)
    if problem.ripple:
        penalties["ripple"] = Penalty(0.5, 1.0, term=started(problem.ripple))
    return penalties
