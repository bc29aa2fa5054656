"""A pair, or a synthesis bank with peaks: the stages that lead to it, or why there is none."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import TypeVar

from ofbstudio.core.base.errors import InfeasibleError, OfbError
from ofbstudio.core.base.progress import OutOfTime, Progress, within
from ofbstudio.core.base.units import spell_time
from ofbstudio.core.designs.design import Design
from ofbstudio.core.pairs.planning import period_of, require_pair
from ofbstudio.core.requests.choices import MODULATIONS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.shortest import Outcome, peak_trial, shortest
from ofbstudio.core.specification.stages import Stage, Stages, rejection_of

T = TypeVar("T")

# A limit can press this much further than the peak cost, which minds the far sidelobes more.
_WITHIN_REACH_DB = 0.5
# The search for a remedy spends this share of the usual effort, so that a refusal is quick.
_REMEDY_EFFORT, _REMEDY_SECONDS = 0.25, 4.0
# A filter whose neighbour takes over is 3 to 6 dB down, and a little more if the other side rises.
_CROSSOVER_DB = 12.0


def meet(request: Request, progress: Progress, hint: Design | None) -> Iterator[Design]:
    if request.is_pair:
        require_pair(request)
    _require_room(request)
    hint = hint if hint is not None and _resembles(hint, request) else None
    stages = Stages(request, progress, shows_steps=hint is None)
    is_fixed = isinstance(request.length, int) or request.cost_name == "custom"
    is_fixed |= request.is_pair and request.phase == "linear" and request.delay is not None
    is_fixed |= request.optimize == "shared" and request.analysis_length is not None
    if request.rejection is None or is_fixed:
        nearest = yield from _at_one_length(stages, hint)
        if stages.best is None and hint is not None:
            nearest = yield from _at_one_length(stages, None)
        if stages.best is None:
            raise _refusal(request, nearest, progress)
    else:
        outcome = yield from shortest(stages, hint)
        if outcome.design is None or not outcome.works:
            raise _no_length(request, outcome, progress)
        yield from stages.run([outcome.design], 0, **outcome.changes)
    yield from stages.finish()


def _require_room(request: Request) -> None:
    """Half way between two channels, the two of them must still pass the signal."""
    if (request.rejection or 0) <= _CROSSOVER_DB or request.family not in MODULATIONS:
        return
    edge = request.edge or 0.5 / (request.decimation or 1)
    if request.optimize == "both":
        edge = min(edge, request.analysis_edge or edge)
    if request.channels and edge <= 0.5 / period_of(request) < 0.5:
        is_default = request.edge is None and request.analysis_edge is None
        raise InfeasibleError(
            f"No bank has {request.rejection:g} dB of rejection here: the stopband begins no "
            "further out than half way to the next channel, where the signal must still pass.",
            option="decimation" if is_default else "edge",
            suggestion={} if is_default else {"edge": None, "analysis_edge": None},
        )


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
    if stages.best is not None or not plain.within_limits:
        return plain
    if request.cost_name != "peak":
        peak = yield from stages.run([plain], effort, **peak_trial(request))
    if rejection_of(peak) > request.rejection - _WITHIN_REACH_DB:
        yield from stages.run([peak, plain], 0)
    return peak if peak.within_limits else plain


def _unseen(steps: Generator[Design, None, T]) -> T:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: T = end.value
            return result


def _shortest_for(request: Request, progress: Progress) -> Outcome:
    quick = request.changed(length="auto", effort=2 * _REMEDY_EFFORT)
    with suppress(OfbError):
        return _unseen(shortest(Stages(quick, progress, shows_steps=False)))
    return Outcome(None, False, {})


def _refusal(request: Request, nearest: Design, progress: Progress) -> InfeasibleError:
    size = f"{nearest.length} taps with a delay of {_delay(nearest)}"
    if not nearest.within_limits:
        return _broken_limit(request, nearest, size, progress)
    cause = (
        f"{size} reach a rejection of {_floored(rejection_of(nearest)):g} dB, "
        f"not {request.rejection:g}."
    )
    is_tied = request.optimize == "shared" and request.analysis_length is not None
    freed: dict[str, object] = {"analysis_length": None} if is_tied else {}
    if request.delay is None or not (request.is_pair and request.phase == "linear"):
        outcome = _shortest_for(request.changed(**freed), progress)
        if outcome.works and outcome.design is not None:
            changes = freed | {"length": _safe_length(outcome.design, nearest.length)}
            text = f"{cause} {changes['length']} taps would do."
            return InfeasibleError(text, option="length", suggestion=changes)
    return _with_more_delay(request.changed(**freed), cause, nearest, progress, freed)


def _safe_length(design: Design, longer_than: int = 0) -> int:
    """A search from afresh may end a hair lower than one that was led there."""
    length = max(design.length, longer_than + 1)
    return length + 2 * math.ceil(0.002 * length) * (rejection_of(design) < 400)


def _no_length(request: Request, outcome: Outcome, progress: Progress) -> InfeasibleError:
    delay = "" if request.delay is None else f" with a delay of {request.delay}"
    cause = (
        f"No length{delay} gives a rejection of {request.rejection:g} dB within the other limits"
    )
    if (best := outcome.design) is None:
        # Whatever is amiss has nothing to do with the rejection.
        _unseen(Stages(request.changed(rejection=None), progress, False).run([], _REMEDY_EFFORT))
        return _with_more_delay(request, f"{cause}.", None, progress, {})
    cause += f": {best.length} taps reach {_floored(rejection_of(best)):g} dB."
    return _with_more_delay(request, cause, best, progress, {})


def _with_more_delay(
    request: Request, cause: str, best: Design | None, progress: Progress, also: dict[str, object]
) -> InfeasibleError:
    if request.delay is not None:
        outcome = _shortest_for(request.changed(delay=None), progress)
        if outcome.works and (found := outcome.design) is not None:
            length = _safe_length(found)
            delay = found.delay + (length - found.length) // (
                1 if found.analysis_length == found.length and request.is_pair else 2
            )
            spelled = _delay(found, delay)
            return InfeasibleError(
                f"{cause} A delay of {spelled} would do, with {length} taps.",
                option="delay",
                suggestion=also | {"length": length, "delay": delay},
            )
    if best is None or (level := math.floor(rejection_of(best) - 0.2)) < 1:
        advice = "Try a smaller decimation, or looser limits."
        return InfeasibleError(f"{cause} {advice}", option="rejection")
    return InfeasibleError(
        f"{cause} Ask for {level} dB, or try a smaller decimation or a looser error limit.",
        option="rejection",
        suggestion={"rejection": float(level), "length": best.length},
    )


def _broken_limit(
    request: Request, nearest: Design, size: str, progress: Progress
) -> InfeasibleError:
    """The error, the noise or the ripple gave way. Try a few neighbours, and offer the first."""
    missed = [line for line in nearest.requirements if not line.met]
    cause = f"The best pair of {size} misses a limit: {'; '.join(map(str, missed))}."
    plain, length, delay = request.changed(rejection=None), nearest.length, nearest.delay
    remedies: list[tuple[str, dict[str, object]]] = []
    if request.delay is not None and request.phase != "linear":
        remedies += [(f"A delay of {delay + by}", {"delay": delay + by}) for by in (1, -1)]
    elif request.phase != "free":
        remedies.append(("Free phase", {"phase": "free"}))
    for taps in (length + 1, length + 2 * nearest.decimation, 2 * length, 4 * length):
        remedies.append((f"{taps} taps", {"length": taps}))
    remedies += [
        (f"{taps} taps at their central delay", {"length": taps, "delay": None})
        for taps in (2 * length,) * (request.delay is not None)
    ]
    remedies += [("No limit on the ripple", {"ripple": None})] * (request.ripple is not None)
    budget = within(_REMEDY_SECONDS, progress)
    for text, changes in remedies:
        with suppress(OfbError, OutOfTime):
            stages = Stages(plain.changed(**changes), budget, shows_steps=False)
            if _unseen(stages.run([], _REMEDY_EFFORT)).within_limits:
                option = next(iter(changes))
                return InfeasibleError(
                    f"{cause} {text} would do.", option=option, suggestion=changes
                )
    return InfeasibleError(cause, option="decimation")


def _delay(design: Design, delay: int | None = None) -> str:
    delay, rate = design.delay if delay is None else delay, design.request.sample_rate
    return f"{delay} ({spell_time(delay, rate)})" if rate else str(delay)


def _floored(level: float) -> float:
    return math.floor(10 * level) / 10
