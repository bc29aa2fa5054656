"""One start, taken round by round to a local optimum that keeps to every limit."""

import math
from collections.abc import Iterator

from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.newton.coupling import EXACT_AIM
from ofbstudio.core.newton.descent import Newton, Penalty
from ofbstudio.core.newton.peaks import NEPERS_PER_DB, SHARPEST, Maximum
from ofbstudio.core.newton.problem import DEAREST_REJECTION, FAR_WEIGHT, Goal, Problem
from ofbstudio.core.newton.terms import Imbalance

# The error limit tightens by this much a round: the tighter it is, the shorter the steps.
_RUNG = 15 * NEPERS_PER_DB
# An exact design tightens it to the first, or on towards the second while projecting the last
# of the error away costs more than the third.
_NEARLY_EXACT, _TIGHTEST = -135 * NEPERS_PER_DB, -190 * NEPERS_PER_DB
_PROJECTION_LOSS = 0.1 * NEPERS_PER_DB
# Each aim is this far inside its limit, so that a round that comes close ends within it.
_MARGIN = 2e-3
# A round ends when a step gains less than the first; an attempt, when a round has less than the
# second left to gain. The first must be well below the second, or multipliers follow noise.
_FINE_TOLERANCES, _COARSE_TOLERANCES = (2e-4, 4e-3), (1.5e-3, 2e-2)
_MOST_ROUNDS, _MOST_STEPS = 50, 60
# Once a soft maximum is this near the true one, the aim makes up for the rest.
_NEAR = 0.05


def rungs_from(error_db: float, goal: Goal) -> int:
    """How often a limit that starts at about this error must tighten."""
    return max(round((NEPERS_PER_DB * error_db - _error_limit(goal)) / _RUNG), 0)


def _error_limit(goal: Goal) -> float:
    return math.log(goal.error) if goal.error else _NEARLY_EXACT


class Attempt:
    """``bound`` is about the least cost that it can still reach, as a logarithm.

    The error limit starts ``rungs`` above its own. ``pulls`` are the multipliers of an earlier
    attempt, or empty if ``x`` is near an optimum whose multipliers are not known.
    """

    def __init__(
        self, problem: Problem, x: Array, rungs: int, pulls: dict[str, float] | None = None
    ) -> None:
        self.problem, self.rungs, self.rounds = problem, rungs, 0
        self.bound, self.is_done = -math.inf, False
        self._exact: Array | None = None
        self._penalties = penalties = _penalties(problem, 1.0 if pulls is None else 4.0)
        self._limits = {name: p.aim for name, p in penalties.items() if p.aim is not None}
        self._margins = {n: _MARGIN * min(4 / penalties[n].stiffness, 1) for n in self._limits}
        self._gaps: dict[str, float] = {}  # from each soft maximum up to the true one
        for name in self._limits.keys() & (pulls or {}).keys() - ({"error"} if rungs else set()):
            penalties[name].multiplier = min(max((pulls or {})[name], 1e-3), penalties[name].most)
        self._newton = Newton(problem.layout, problem.error, list(penalties.values()), x)

    @property
    def x(self) -> Array:
        return self._newton.x if self._exact is None else self._exact

    @property
    def pulls(self) -> dict[str, float]:
        return {name: self._penalties[name].multiplier for name in self._limits}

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
        yield from self._newton.minimize(step_tolerance * scale, _MOST_STEPS)
        self.bound = self._newton.merit(self._newton.x)
        self.rounds += 1
        is_settled = self._focus() < 5 * tolerance
        unsettled = [name for name in self._limits if not self._holds(name, tolerance)]
        for name in self._limits:
            penalties[name].update(may_stiffen=name in unsettled and not is_early)
        if self.rungs and penalties["error"].excess < _RUNG / 2:
            self.rungs -= 1
        elif is_settled and not unsettled and not self.rungs:
            self.is_done = self._finish()
        self.is_done |= self.rounds >= _MOST_ROUNDS

    def _aim(self) -> None:
        for name, limit in self._limits.items():
            gap = self._gaps.get(name, 0)
            gap = 1.1 * gap if gap < _NEAR and self.problem.fine else 0
            # A limit that keeps being missed by a hair is given a wider berth.
            margin = self._margins[name] * max(self.rounds / 15, 1) ** 2
            self._penalties[name].aim = (
                limit - margin - gap + (name == "error") * self.rungs * _RUNG
            )

    def _holds(self, name: str, tolerance: float) -> bool:
        """Whether a limit is kept, with no slack that is worth using, or else is out of reach."""
        penalty = self._penalties[name]
        if penalty.multiplier >= penalty.most and penalty.excess > 0:
            return True
        if name == "error" and not self.problem.goal.error:
            return penalty.excess < 1
        if self.problem.fine and penalty.value + self._gaps.get(name, 0) > self._limits[name]:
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
        if problem.goal.error or not problem.fine:
            return True
        exact = problem.coupling.made_exact(x)
        is_last = self._limits["error"] - _RUNG < _TIGHTEST
        if energy(problem.coupling.residual(exact)) < 50 * EXACT_AIM:
            self._exact = exact
            loss = problem.cost.evaluate(exact) - problem.cost.evaluate(x)
            if is_last or (loss < _PROJECTION_LOSS and self._keeps_limits(exact)):
                return True
        self._limits["error"] -= _RUNG
        return is_last

    def _keeps_limits(self, x: Array) -> bool:
        for name in self._limits.keys() - {"error"}:
            penalty = self._penalties[name]
            term = penalty.term
            value = term.truth(x) if isinstance(term, Maximum) else term.evaluate(x)
            if value > self._limits[name] and penalty.multiplier < penalty.most:
                return False
        return True


def _penalties(problem: Problem, sharpness: float) -> dict[str, Penalty]:
    goal = problem.goal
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
        penalties["peak"] = Penalty(1.0, term=problem.peak_cost.started(sharpness))
    if problem.peak_limit and goal.rejection_db is not None:
        peak, level = problem.peak_limit.started(sharpness), -NEPERS_PER_DB * goal.rejection_db
        most = DEAREST_REJECTION / (goal.peak_weight or 1)
        penalties["rejection"] = Penalty(0.5, level, most=most, term=peak)
        if problem.cost is not problem.stopband:
            penalties["far"] = Penalty(FAR_WEIGHT, term=problem.stopband)
    if problem.ripple:
        penalties["ripple"] = Penalty(0.5, 1.0, term=problem.ripple.started(sharpness))
    return penalties
