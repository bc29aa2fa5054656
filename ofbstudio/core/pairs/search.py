"""The best local optimum of many: found on a small copy, and refined on larger ones."""

import heapq
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ofbstudio.core.base.progress import Progress
from ofbstudio.core.newton.multipliers import MethodOfMultipliers, WarmStart, rungs_from
from ofbstudio.core.newton.peaks import LOG_PER_DB
from ofbstudio.core.pairs.plan import Plan, Prototypes, prototypes_of, unknowns_of
from ofbstudio.core.pairs.planning import goal_for
from ofbstudio.core.pairs.starts import plain_start, random_starts, short_start
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request

_SMALL_STEP, _MIDDLE_STEP = 4, 12
_STARTS, _FEWEST_STARTS = 48, 6
# A small copy that takes more operations than this for each step gets fewer starts.
_CHEAP_OPERATIONS = 3e6
# A copy ranks optima a little otherwise than the original, so those within so many dB go on, up
# to so many of them: from the small copy, and from the middle one.
_SMALL_KEPT, _MIDDLE_KEPT = (1.5, 4), (0.3, 2)
# Loosening the error limit helps a refinement along, but can lose its optimum for another.
_REFINED_ERROR_DB = -95.0
# Two attempts have met if their bounds, and the logarithms of their shapes, are this close.
_SAME_BOUND, _SAME_SHAPE = 0.02, 1e-3
# At the stopband's floor every tight frame ties, even one with a notch in its passband. The first
# start is a plain low-pass, and wins unless another is this much quieter.
_PLAIN_LEAD = 0.05 * LOG_PER_DB


@dataclass(frozen=True, eq=False)
class Candidate:
    """Prototypes, the plan that they are for, and what was learnt on the way."""

    plan: Plan
    prototypes: Prototypes
    lessons: WarmStart
    bound: float = math.inf


def search(
    plan: Plan,
    request: Request,
    effort: float,
    seeds: Sequence[Candidate],
    progress: Progress,
    each_step: bool,
) -> Iterator[Candidate]:
    """Yield the best so far, then each step or round at full size, and last the best of all."""
    found: list[Candidate] = []
    if effort:
        small = plan if COSTS[request.cost_name].fixes_length else plan.copy(_SMALL_STEP)
        attempts = _first_attempts(small, request, effort)
        found = yield from _race(small, attempts, _SMALL_KEPT, progress)
        middle = plan.copy(_MIDDLE_STEP)
        if len(found) > 1 and small.step < middle.step < plan.step / 2:
            attempts = _refinements(middle, request, found, fine=False)
            found = yield from _race(middle, attempts, _MIDDLE_KEPT, progress)
    attempts = _refinements(plan, request, [*found, *seeds], fine=True)
    yield from (yield from _race(plan, attempts, (0, 1), progress, each_step))


def _first_attempts(plan: Plan, request: Request, effort: float) -> list[MethodOfMultipliers]:
    goal = goal_for(request, plan)
    problem = plan.problem(goal, fine=False)
    count = _STARTS * min(_CHEAP_OPERATIONS / plan.work(goal)[0], 1) ** 0.5
    count /= 2 if plan.symmetric else 1
    starts = [(plain_start(plan), -30.0), (short_start(plan), -60.0)]
    starts += islice(random_starts(plan), math.ceil(max(count, _FEWEST_STARTS) * effort))
    return [
        MethodOfMultipliers(problem, unknowns_of(problem, prototypes), rungs_from(error_db, goal))
        for prototypes, error_db in starts
    ]


def _refinements(
    plan: Plan, request: Request, found: Sequence[Candidate], fine: bool
) -> list[MethodOfMultipliers]:
    problem = plan.problem(goal_for(request, plan), fine)
    rungs = rungs_from(_REFINED_ERROR_DB, problem.goal)
    starts = (unknowns_of(problem, plan.adopted(item.prototypes, item.plan)) for item in found)
    return [
        MethodOfMultipliers(problem, x, rungs, item.lessons)
        for x, item in zip(starts, found, strict=True)
    ]


def _race(
    plan: Plan,
    attempts: list[MethodOfMultipliers],
    kept: tuple[float, int],
    progress: Progress,
    each_step: bool = False,
) -> Generator[Candidate, None, list[Candidate]]:
    """Always advance the attempt with the lowest bound, and drop one that has met another."""
    queue = [(attempt.bound, number) for number, attempt in enumerate(attempts)]
    trails: dict[int, list[tuple[int, float, float]]] = {}
    done: list[Candidate] = []
    shown = math.inf
    while queue and len(done) < kept[1]:
        bound, number = heapq.heappop(queue)
        attempt = attempts[number]
        if done and bound > done[0].bound + LOG_PER_DB * kept[0]:
            break
        if attempt.is_done:
            done.append(_found(plan, attempt))
            if attempt.is_at_floor:
                break
            continue
        rungs, is_fine = attempt.rungs, attempt.problem.fine
        stage = "Refining" if is_fine else "Trying"
        for _ in attempt.advance():
            progress(f"{stage} start {number + 1} of {len(attempts)}")
            if is_fine and each_step:
                yield _found(plan, attempt)
        if (is_fine and not each_step) or (not is_fine and attempt.bound < shown - _SAME_BOUND):
            shown = attempt.bound
            yield _found(plan, attempt)
        # Fourth powers tell shapes apart, but not a pair from its mirror image.
        shape = math.log(np.sum(attempt.x**4) + 1e-99) - 2 * math.log(np.sum(attempt.x**2) + 1e-99)
        own = trails.pop(number, [])
        if not any(
            rungs == other[0]
            and abs(attempt.bound - other[1]) < _SAME_BOUND
            and abs(shape - other[2]) < _SAME_SHAPE
            for trail in trails.values()
            for other in trail
        ):
            trails[number] = [*own, (rungs, attempt.bound, shape)]
            handicap = _PLAIN_LEAD * (attempt.is_at_floor and number > 0)
            heapq.heappush(queue, (attempt.bound + handicap, number))
    return done


def _found(plan: Plan, attempt: MethodOfMultipliers) -> Candidate:
    return Candidate(
        plan, prototypes_of(attempt.problem, attempt.x), attempt.lessons, attempt.bound
    )
