"""Why a specification cannot be met, and the nearest request that can."""

import math
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import TypeAlias, TypeVar

from ofbstudio.core.base.errors import InfeasibleError, OfbError
from ofbstudio.core.base.progress import OutOfTime, Progress, within
from ofbstudio.core.base.units import spell_time
from ofbstudio.core.designs.design import Design
from ofbstudio.core.pairs.planning import period_of
from ofbstudio.core.requests.choices import MODULATIONS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.shortest import Outcome, shortest
from ofbstudio.core.specification.stages import Stages, rejection_of

T = TypeVar("T")
# Whether a request with a length of its own can be met.
Meets: TypeAlias = Callable[[Request], bool]

# The search for a remedy spends this share of the usual effort, so that a refusal is quick.
_REMEDY_EFFORT, _REMEDY_SECONDS = 0.25, 4.0
# A filter whose neighbour takes over is 3 to 6 dB down, and a little more if the other side rises.
_CROSSOVER_DB = 12.0
# A search from afresh may end a hair lower than one that was led there, so advice adds this much.
_SPARE_LENGTH, _SPARE_DB = 0.004, 0.2
_TRIED_TAPS = 200


def require_room(request: Request) -> None:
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


def unseen(steps: Generator[Design, None, T]) -> T:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: T = end.value
            return result


def _shortest_for(request: Request, progress: Progress) -> Outcome:
    quick = request.changed(length="auto")
    with suppress(OfbError):
        return unseen(shortest(Stages(quick, progress, shows_steps=False)))
    return Outcome(None, False, {})


def at_this_length(
    request: Request, nearest: Design, progress: Progress, meets: Meets
) -> InfeasibleError:
    size = f"{nearest.length} taps with a delay of {_delay(nearest)}"
    if not nearest.within_limits:
        return _broken_limit(request, nearest, size, progress)
    cause = (
        f"{size} reach a rejection of {_floored(rejection_of(nearest)):g} dB, "
        f"not {request.rejection:g}."
    )
    return _with_more_taps(request, cause, nearest, progress, meets)


def before_any_design(
    request: Request, error: InfeasibleError, progress: Progress, meets: Meets
) -> InfeasibleError:
    """A length or a delay that only just reconstructs is no remedy where a rejection is asked."""
    if request.rejection is None or error.option not in ("length", "delay", "phase"):
        return error
    return _with_more_taps(request, str(error).rpartition(". ")[0] + ".", None, progress, meets)


def _with_more_taps(
    request: Request, cause: str, best: Design | None, progress: Progress, meets: Meets
) -> InfeasibleError:
    is_tied = request.optimize == "shared" and request.analysis_length is not None
    freed: dict[str, object] = {"analysis_length": None} if is_tied else {}
    request = request.changed(**freed)
    if request.delay is None or not (request.is_pair and request.phase == "linear"):
        outcome = _shortest_for(request, progress)
        if outcome.works and outcome.design is not None:
            length = _safe_length(request, outcome.design, meets)
            text = f"{cause} {length} taps would do."
            return InfeasibleError(text, option="length", suggestion=freed | {"length": length})
    return _with_more_delay(request, cause, best, progress, freed, meets)


def _safe_length(request: Request, shortest: Design, meets: Meets) -> int:
    """A small design is tried at that length. A large one is given a little to spare."""
    length = shortest.length
    if shortest.pair.synthesis.taps.size > _TRIED_TAPS:
        return length + 2 * math.ceil(_SPARE_LENGTH * length / 2)
    lengths = range(length, length + 7, 2)
    return next((taps for taps in lengths if meets(request.changed(length=taps))), lengths.stop + 1)


def at_any_length(
    request: Request, outcome: Outcome, progress: Progress, meets: Meets
) -> InfeasibleError:
    delay = "" if request.delay is None else f" with a delay of {request.delay}"
    cause = (
        f"No length{delay} gives a rejection of {request.rejection:g} dB within the other limits"
    )
    if (best := outcome.design) is None:
        # If the request is refused even without its rejection, that says more.
        try:
            unseen(Stages(request.changed(rejection=None), progress, False).run([], _REMEDY_EFFORT))
        except InfeasibleError as error:
            return before_any_design(request, error, progress, meets)
        return _with_more_delay(request, f"{cause}.", None, progress, {}, meets)
    cause += f": {best.length} taps reach {_floored(rejection_of(best)):g} dB."
    if request.is_pair and request.delay is None and request.phase != "free":
        free = _shortest_for(request.changed(phase="free"), progress)
        if free.works and free.design is not None:
            text = f"{cause} Free phase (--phase free) would do, with {free.design.length} taps."
            return InfeasibleError(text, option="phase", suggestion={"phase": "free"})
    return _with_more_delay(request, cause, best, progress, {}, meets)


def _with_more_delay(
    request: Request,
    cause: str,
    best: Design | None,
    progress: Progress,
    also: dict[str, object],
    meets: Meets,
) -> InfeasibleError:
    if request.delay is not None:
        outcome = _shortest_for(request.changed(delay=None), progress)
        if outcome.works and (found := outcome.design) is not None:
            length = _safe_length(request.changed(delay=None), found, meets)
            sides = 2 if request.is_pair and request.analysis_length is None else 1
            delay = found.delay + sides * (length - found.length) // 2
            spelled = _delay(found, delay)
            return InfeasibleError(
                f"{cause} A delay of {spelled} would do, with {length} taps.",
                option="delay",
                suggestion=also | {"length": length, "delay": delay},
            )
    if best is None or (level := math.floor(rejection_of(best) - _SPARE_DB)) < 1:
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
    if request.delay is not None:
        central: dict[str, object] = {"length": 2 * length, "delay": None}
        remedies.append((f"{2 * length} taps at their central delay", central))
    if request.ripple is not None:
        remedies.append(("No limit on the ripple", {"ripple": None}))
    budget = within(_REMEDY_SECONDS, progress)
    for text, changes in remedies:
        with suppress(OfbError, OutOfTime):
            stages = Stages(plain.changed(**changes), budget, shows_steps=False)
            if unseen(stages.run([], _REMEDY_EFFORT)).within_limits:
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
