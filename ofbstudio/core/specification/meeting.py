"""From a request to its design in floating point: the stages that lead to it, or why none does."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress

from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.base.units import spell_delay
from ofbstudio.core.designs.design import Design, misses
from ofbstudio.core.pairs.planning import require_pair
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification import bounds
from ofbstudio.core.specification.shortest import Outcome, peak_trial, shortest
from ofbstudio.core.specification.stages import Stage, Stages, rejection_of
from ofbstudio.core.synthesis.inversion import SynthesisDesigner

# A limit can press this much further than the peak cost, which minds the far sidelobes more.
_WITHIN_REACH_DB = 0.5
# The optima of a search over starts scatter by up to this much.
_SCATTER_DB = 3.0
# A filter of any phase needs at least this share of the taps of a symmetric one.
_MINIMUM_PHASE_SHARE = 0.5


class Unmet(InfeasibleError):
    """A refusal that only gives its cause, with the design and the error that came nearest."""

    def __init__(
        self, cause: str, option: str, nearest: Design | None, error_db: float = math.nan
    ) -> None:
        super().__init__(cause, option=option)
        self.nearest, self.error_db = nearest, error_db


def meet(
    request: Request, progress: Progress, hint: Design | None = None, shows_steps: bool = True
) -> Iterator[Design]:
    if request.rejection is not None and not request.has_stopband and not request.is_one_sided:
        plain = meet(request.changed(rejection=None), progress, hint, shows_steps)
        yield from (design.relabelled(request) for design in plain)
        return
    has_peaks = request.rejection is not None or COSTS[request.cost_name].peak_weight
    if "analysis" not in request.designed and not has_peaks:
        designer = SynthesisDesigner(request, progress)
        yield designer.start()
        yield from designer.steps()
        return
    if request.is_pair:
        require_pair(request)
    elif request.is_one_sided:
        bounds.require_one_side(request)
    bounds.require_room(request)
    hint = hint if hint is not None and _resembles(hint, request) else None
    stages = Stages(request, progress, shows_steps, hint)
    yield from (_at_the_shortest if seeks_length(request) else _as_long_as_asked)(stages)
    yield from stages.finish()


def seeks_length(request: Request) -> bool:
    """Whether the rejection decides the length, because nothing else does."""
    is_fixed = isinstance(request.resolved.length, int) or COSTS[request.cost_name].fixes_length
    is_fixed |= request.is_pair and request.phase == "linear" and request.delay is not None
    return request.rejection is not None and not is_fixed


def _resembles(hint: Design, request: Request) -> bool:
    other = hint.request
    ratios = [item.resolved.period / item.resolved.decimation for item in (other, request)]
    is_near = abs(math.log(ratios[0] / ratios[1])) < 0.2
    # A symmetric pair is a saddle of the free problem.
    is_alike = (other.optimize, other.phase) == (request.optimize, request.phase)
    return "analysis" in request.designed and is_alike and is_near


def _at_the_shortest(stages: Stages) -> Iterator[Design]:
    request = stages.request
    outcome = yield from shortest(stages)
    if outcome.design is None or not outcome.works:
        nearest = outcome.design
        delay = "" if request.delay is None else f" with a delay of {request.delay}"
        cause = f"No length{delay} gives a rejection of {request.rejection:g} dB"
        cause += " within the other limits"
        if nearest is None:  # if it is refused even without its rejection, that says more
            yield from stages.run([], 0.25, rejection=None)
        elif nearest.within_limits:
            cause += f": {nearest.length} taps reach {_floored(rejection_of(nearest)):g} dB"
        else:
            cause += f": {nearest.length} taps have {_missed(nearest)}"
        raise Unmet(f"{cause}.", "rejection", nearest)
    # A shorter trial that only just met the rejection has none to spare for the cost.
    is_beaten = stages.best is not None and stages.best.length < outcome.design.length
    if not (COSTS[request.cost_name].peak_weight or stages.hint or is_beaten):
        yield from stages.run([outcome.design], 0, **outcome.changes)


def _as_long_as_asked(stages: Stages) -> Iterator[Design]:
    request = stages.request
    _require_a_flat_side(request, stages.progress)
    nearest = yield from _at_one_length(stages)
    if stages.best is None and stages.drop_hint():
        nearest = yield from _at_one_length(stages)
    if stages.best is not None:
        return
    size = f"{nearest.length} taps"
    if not request.is_one_sided:
        size += f" with a delay of {spell_delay(nearest.delay, request.sample_rate)}"
    if not nearest.within_limits:
        cause = f"The best design of {size} misses a limit: {_missed(nearest)}."
        raise Unmet(cause, "length", nearest)
    reached = rejection_of(nearest)
    open_ended = request.changed(
        length="auto", taps_per_channel=request.taps_per_channel and "shortest"
    )
    is_near = stages.may_scatter and reached > (request.rejection or 0) - _SCATTER_DB
    if is_near and seeks_length(open_ended):
        # Whatever the search for a length reaches must work when it is asked for.
        search = Stages(open_ended, stages.progress, shows_steps=False)
        outcome = _result_of(shortest(search, enough=nearest.length))
        if outcome.works and outcome.design and outcome.design.length <= nearest.length:
            yield from stages.adopt(outcome.design, **outcome.changes | {"length": nearest.length})
    if stages.best is None:
        cause = f"{size} reach a rejection of {_floored(reached):g} dB, not {request.rejection:g}."
        raise Unmet(cause, "length", nearest)


def _require_a_flat_side(request: Request, progress: Progress) -> None:
    """A pair cannot beat its analysis side alone, which takes a moment to design."""
    sizes, length = request.resolved, request.analysis_length or request.resolved.length
    if not (request.is_pair and request.rejection and sizes.ripple and isinstance(length, int)):
        return
    is_linear = request.phase != "free" and request.delay is None
    longer = length if is_linear else round(length / _MINIMUM_PHASE_SHARE)
    if longer < bounds.estimated_length(request):
        alone = Request(
            family="dft", channels=sizes.period, decimation=1, optimize="analysis", length=longer,
            edge=sizes.analysis_edge, passband=sizes.passband, ripple=sizes.ripple,
        )  # fmt: skip
        with suppress(InputError):
            *_, best = meet(alone, progress, shows_steps=False)
            if (most := rejection_of(best)) + _SCATTER_DB < request.rejection:
                reach = f"about {most:.0f}" if is_linear else f"less than {most + 1:.0f}"
                cause = f"With this ripple, {length} taps reach a rejection of {reach} dB"
                raise Unmet(f"{cause} at best, not {request.rejection:g}.", "length", None)


def _at_one_length(stages: Stages) -> Stage:
    """The two extremes are searched for, and the limit on rejection then lies between them."""
    request, hint = stages.request, stages.hint
    seeds, effort = ([hint], 0.0) if hint else ([], request.effort)
    if request.rejection is None or hint:
        return (yield from stages.run(seeds, effort))
    plain = peak = yield from stages.run(seeds, effort, rejection=None)
    # Many starts that cannot keep to the other limits will do no better under a mask.
    if rejection_of(plain) >= request.rejection if plain.within_limits else stages.may_scatter:
        return plain
    if not COSTS[request.cost_name].peak_weight:
        peak = yield from stages.run([plain], effort, **peak_trial(request))
    if peak.within_limits and rejection_of(peak) > request.rejection - _WITHIN_REACH_DB:
        yield from stages.run([peak, plain], 0)
    return peak if peak.within_limits else plain


def _result_of(search: Generator[Design, None, Outcome]) -> Outcome:
    while True:
        try:
            next(search)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


def _missed(design: Design) -> str:
    return "; ".join(map(str, misses(design)))


def _floored(level: float) -> float:
    return math.floor(10 * level) / 10
