"""A pair, or a synthesis bank with peaks: the stages that lead to it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ofbstudio.core.base.errors import InfeasibleError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.pairs.planning import period_of, require_pair
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification import refusals
from ofbstudio.core.specification.shortest import peak_trial, shortest
from ofbstudio.core.specification.stages import Stage, Stages, rejection_of

# A limit can press this much further than the peak cost, which minds the far sidelobes more.
_WITHIN_REACH_DB = 0.5


def meet(request: Request, progress: Progress, hint: Design | None) -> Iterator[Design]:
    if request.is_pair:
        require_pair(request)
    refusals.require_room(request)
    hint = hint if hint is not None and _resembles(hint, request) else None
    stages = Stages(request, progress, shows_steps=hint is None)
    meets = partial(_meets, progress=progress)
    if not seeks_length(request):
        try:
            nearest = yield from _at_one_length(stages, hint)
        except InfeasibleError as error:
            raise refusals.before_any_design(request, error, progress, meets) from None
        if stages.best is None and hint is not None:
            nearest = yield from _at_one_length(stages, None)
        if stages.best is None:
            raise refusals.at_this_length(request, nearest, progress, meets)
    else:
        outcome = yield from shortest(stages, hint)
        if outcome.design is None or not outcome.works:
            raise refusals.at_any_length(request, outcome, progress, meets)
        yield from stages.run([outcome.design], 0, **outcome.changes)
    yield from stages.finish()


def seeks_length(request: Request) -> bool:
    """Whether the rejection decides the length, because nothing else does."""
    is_fixed = isinstance(request.length, int) or request.cost_name == "custom"
    is_fixed |= request.is_pair and request.phase == "linear" and request.delay is not None
    is_fixed |= request.optimize == "shared" and request.analysis_length is not None
    return request.rejection is not None and not is_fixed


def _meets(request: Request, progress: Progress) -> bool:
    stages = Stages(request, progress, shows_steps=False)
    with suppress(InfeasibleError):
        refusals.unseen(_at_one_length(stages, None))
    return stages.best is not None


def _resembles(hint: Design, request: Request) -> bool:
    other = hint.request
    ratios = [period_of(item) / (item.decimation or 1) for item in (other, request)]
    is_near = abs(math.log(ratios[0] / ratios[1])) < 0.2
    # A symmetric pair is a saddle of the free problem.
    is_alike = (other.optimize, other.phase) == (request.optimize, request.phase)
    return request.is_pair and is_alike and is_near


def _at_one_length(stages: Stages, hint: Design | None) -> Stage:
    """The two extremes are searched for, and the limit on rejection then lies between them."""
    request = stages.request
    seeds, effort = ([hint], 0.0) if hint else ([], request.effort)
    if request.rejection is None or hint:
        return (yield from stages.run(seeds, effort))
    plain = peak = yield from stages.run(seeds, effort, rejection=None)
    if rejection_of(plain) >= request.rejection or not plain.within_limits:
        return plain
    if request.cost_name != "peak":
        peak = yield from stages.run([plain], effort, **peak_trial(request))
    if rejection_of(peak) > request.rejection - _WITHIN_REACH_DB:
        yield from stages.run([peak, plain], 0)
    return peak if peak.within_limits else plain
