"""The best local optimum of many: a race of starts on a small copy, then refinement at full size.

The merit after a round bounds what a start can still reach, so the race is a best-first search.
"""

import heapq
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ofbstudio.core.base.progress import Progress
from ofbstudio.core.newton.multipliers import MethodOfMultipliers
from ofbstudio.core.newton.peaks import LOG_PER_DB
from ofbstudio.core.newton.problem import Measure, WarmStart
from ofbstudio.core.pairs.plan import Plan, Prototypes, unknowns_of
from ofbstudio.core.pairs.planning import goal_for
from ofbstudio.core.pairs.starts import plain_start, random_starts, short_start
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request

_SMALL_STEP, _MIDDLE_STEP = 4, 12
_STARTS, _FEWEST_STARTS = 48, 6
# A small copy that takes more operations than this for each step gets fewer starts.
_CHEAP_OPERATIONS = 3e6
# A copy ranks optima a little otherwise than the original, so the best few go on, if they are near.
_MOST_KEPT, _KEPT_WITHIN = 4, 1.5 * LOG_PER_DB
# Loosening the error limit helps a refinement along, but can lose its optimum for another.
_REFINED_ERROR_DB = -95.0
# Two runs have met if their bounds, and the logarithms of their shapes, are this close.
_SAME_BOUND, _SAME_SHAPE = 0.02, 1e-3


@dataclass(frozen=True, eq=False)
class Candidate:
    plan: Plan
    prototypes: Prototypes
    warm_start: WarmStart


def search(
    plan: Plan,
    request: Request,
    measure: Measure,
    effort: float,
    seeds: Sequence[Candidate],
    progress: Progress,
    each_step: bool,
) -> Iterator[Candidate]:
    """Yield the best so far, then each step or round at full size, and last the best of all."""
    if effort:
        small = plan if COSTS[request.cost_name].fixes_length else plan.copy(_SMALL_STEP)
        found = yield from _race(small, _first_runs(small, request, effort), _MOST_KEPT, progress)
        middle = plan.copy(_MIDDLE_STEP)
        if len(found) > 1 and small.step < middle.step < plan.step / 8:  # a cheaper judge
            found = yield from _race(middle, _refinements(middle, request, found), 1, progress)
        seeds = [*found, *seeds]
    runs = _refinements(plan, request, seeds, measure)
    yield from (yield from _race(plan, runs, 1, progress, each_step))


def _refinements(
    plan: Plan, request: Request, seeds: Sequence[Candidate], measure: Measure | None = None
) -> list[MethodOfMultipliers]:
    problem, runs = plan.problem(goal_for(request, plan), measure), []
    for seed in seeds:
        x = unknowns_of(problem, plan.adopted(seed.prototypes, seed.plan))
        runs.append(MethodOfMultipliers(problem, x, _REFINED_ERROR_DB, seed.warm_start))
    return runs


def _first_runs(plan: Plan, request: Request, effort: float) -> list[MethodOfMultipliers]:
    problem = plan.problem(goal_for(request, plan))
    count = _STARTS * min(_CHEAP_OPERATIONS / plan.work(problem.goal)[0], 1) ** 0.5
    count /= 2 if plan.symmetric else 1
    starts = [(plain_start(plan), -30.0), (short_start(plan), -60.0)]
    starts += islice(random_starts(plan), math.ceil(max(count, _FEWEST_STARTS) * effort))
    return [MethodOfMultipliers(problem, unknowns_of(problem, taps), db) for taps, db in starts]


def _race(
    plan: Plan,
    runs: list[MethodOfMultipliers],
    wanted: int,
    progress: Progress,
    each_step: bool = False,
) -> Generator[Candidate, None, list[Candidate]]:
    """Always advance the run with the lowest bound, and drop one that has met another."""

    def candidate(run: MethodOfMultipliers) -> Candidate:
        taps = run.problem.layout.taps(run.x)
        return Candidate(plan, (taps[0], taps[-1]), run.warm_start)

    queue = [(run.bound, number) for number, run in enumerate(runs)]
    trails: dict[int, list[tuple[int, float, float]]] = {}
    done: list[MethodOfMultipliers] = []
    shown = math.inf
    while queue and len(done) < wanted:
        bound, number = heapq.heappop(queue)
        run = runs[number]
        if done and bound > done[0].bound + _KEPT_WITHIN:
            break
        if run.is_done:
            done.append(run)
            continue
        stage, is_fine = run.steps_left, run.problem.is_fine
        is_shown = is_fine and number == 0  # so that what is shown is one descent
        for _ in run.advance():
            progress(f"{'Refining' if is_fine else 'Trying'} start {number + 1} of {len(runs)}")
            if is_shown and each_step:
                yield candidate(run)
        if (is_shown and not each_step) or (not is_fine and run.bound < shown - _SAME_BOUND):
            shown = run.bound
            yield candidate(run)
        # Fourth powers tell shapes apart, but not a pair from its mirror image.
        shape = math.log(np.sum(run.x**4) + 1e-99) - 2 * math.log(np.sum(run.x**2) + 1e-99)
        own = trails.pop(number, [])
        if not any(
            stage == other[0]
            and abs(run.bound - other[1]) < _SAME_BOUND
            and abs(shape - other[2]) < _SAME_SHAPE
            for trail in trails.values()
            for other in trail
        ):
            trails[number] = [*own, (stage, run.bound, shape)]
            heapq.heappush(queue, (run.bound, number))
    return list(map(candidate, done))
