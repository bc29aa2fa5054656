"""For a request that was refused, the nearest that works. Each is tried before it is offered."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from ofbstudio.core.base.errors import InfeasibleError, OfbError
from ofbstudio.core.base.progress import Budget, OutOfTime, Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.phrases import would_do
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.meeting import Unmet, seeks_length
from ofbstudio.core.specification.stages import rejection_of

Changes: TypeAlias = dict[str, Any]
# The designs of a request, or a refusal with no remedy.
Run: TypeAlias = Callable[[Request, Progress], Iterator[Design]]

LOOKING = "Looking for what would do"
# For all the remedies together. Each may take this share of what is left.
_SECONDS, _SHARE = 4.5, 0.7
# A design from afresh may end a hair lower than one that was led there.
_SPARE_DB = 0.2
_MOST_ROWS = 4
_SIZES = ("length", "delay", "phase", "taps_per_channel", "analysis_length")


def remedied(request: Request, error: OfbError, run: Run, progress: Progress) -> OfbError:
    """The refusal with a remedy that works, or failing that with a hint."""
    has_mask = request.rejection is not None or request.word_length is not None
    cause = str(error)
    if error.suggestion:
        # A size that only just reconstructs is no remedy where more is asked.
        if not (has_mask and isinstance(error, InfeasibleError) and error.option in _SIZES):
            return error
        cause = cause.rpartition(". ")[0] + "."
    elif error.option != "decimation" and not isinstance(error, InfeasibleError):
        return error
    nearest = error.nearest if isinstance(error, Unmet) else None
    kind = InfeasibleError if isinstance(error, Unmet) else type(error)
    budget = Budget(_SECONDS)

    def report(stage: str) -> None:
        progress(f"{cause} {LOOKING}")

    report("")
    if error.option == "decimation" and (row := _misaligned_row(request, run, budget, report)):
        cause += f" If filter {row} of the table should start a sample later, it has an inverse."
    for changes in _candidates(request, error, nearest):
        found = None
        with suppress(OfbError, OutOfTime):
            for design in run(request.changed(**changes), budget.share(_SHARE, report)):
                found = design if design.within_limits else found
                if found is not None and not _asks_for_sizes(changes):
                    break
        if found is not None:
            changes = _with_sizes(changes, found)
            option = error.option if error.option in changes else next(iter(changes))
            text = f"{cause} {would_do(changes, request.sample_rate)}"
            return kind(text, option=option, suggestion=changes)
    is_sound = nearest is not None and nearest.within_limits and request.word_length is None
    if nearest and is_sound and (level := math.floor(rejection_of(nearest) - _SPARE_DB)) >= 1:
        changes = {"rejection": float(level)} | _with_sizes(_shortest(request), nearest)
        text = f"{cause} Ask for {level} dB, or try a smaller decimation or looser limits."
        return kind(text, option="rejection", suggestion=changes)
    if isinstance(error, Unmet) or error.option in ("decimation", *_SIZES):
        return kind(f"{cause} {_hint(request, error.option)}", option=error.option)
    return error


def _hint(request: Request, option: str | None) -> str:
    """Where to look, when nothing was found in time. It promises nothing."""
    if option == "word_length":
        return "Try more bits (--word-length shortest), or looser limits."
    if option == "decimation" and "analysis" in request.designed:
        return "Try a smaller decimation, or fewer channels."
    if option == "decimation":
        return "Try a smaller decimation or another bank, or allow an error (--max-error)."
    if option == "length" and request.rejection is not None:
        flag = "--taps-per-channel shortest" if request.taps_per_channel else "--length auto"
        flag = "--analysis-length auto" if request.tied_length else flag
        return f"Let us search for the length ({flag}), or try a smaller decimation."
    return "Try a smaller decimation, more taps or looser limits."


def _misaligned_row(request: Request, run: Run, budget: Budget, progress: Progress) -> int:
    """Tables often centre their filters, which can put one a sample early. From 1; 0 for none."""
    given = request.coefficients
    if given is None or request.family or given.ndim != 2 or len(given) > _MOST_ROWS:
        return 0
    share = budget.share(1 - _SHARE, progress)
    for row in range(len(given)):
        moved = np.pad(given, [(0, 0), (0, 1)])
        moved[row] = np.roll(moved[row], 1)
        with suppress(OfbError, OutOfTime):
            next(run(request.changed(coefficients=moved), share))
            return row + 1
    return 0


def _candidates(request: Request, error: OfbError, nearest: Design | None) -> Iterator[Changes]:
    """The least change first."""
    option = error.option
    if option in ("edge", "passband", "crossover"):
        yield {option: None} | ({"analysis_edge": None} if request.analysis_edge else {})
    elif option == "word_length" and isinstance(error, Unmet):
        yield from _for_integers(request, error.error_db)
        return
    elif option in (*_SIZES, "rejection") and request.rejection is not None:
        yield from _for_a_rejection(request)
    elif option == "length" and nearest is not None:
        yield from _for_a_broken_limit(request, nearest)
    if nearest is not None and request.ripple is not None:
        yield {"ripple": None}
    if option == "decimation" or nearest is not None:
        yield from _decimations(request)


def _for_integers(request: Request, error_db: float) -> Iterator[Changes]:
    if request.max_error is None and error_db < -10:
        yield from ({"max_error": float(math.ceil(error_db + by))} for by in (3, 9))
    elif request.word_length != "shortest":
        yield {"word_length": "shortest"}
    if request.rejection is not None and not seeks_length(request):
        yield _shortest(request)


def _for_a_rejection(request: Request) -> Iterator[Changes]:
    free = _shortest(request) | ({"analysis_length": None} if request.tied_length else {})
    if not seeks_length(request) and seeks_length(request.changed(**free)):
        yield free
    if request.delay is not None and not request.is_one_sided:
        yield {"delay": None} | free
    elif request.is_pair and request.phase != "free":
        yield {"phase": "free"} | free
    if request.optimize == "both" and request.analysis_length:
        yield {"analysis_length": None} | free


def _for_a_broken_limit(request: Request, nearest: Design) -> Iterator[Changes]:
    length, delay, step = nearest.length, nearest.delay, request.resolved.length_step
    if request.is_pair and request.delay is not None and request.phase != "linear":
        yield from ({"delay": delay + by} for by in (1, -1))
    elif request.is_pair and request.phase != "free":
        yield {"phase": "free"}
    for taps in (length + 1, length + 2 * nearest.decimation, 2 * length, 4 * length):
        yield {"taps_per_channel": -(-taps // step)} if step > 1 else {"length": taps}
    if request.delay is not None:
        yield {"length": 2 * length, "delay": None}


def _decimations(request: Request) -> Iterator[Changes]:
    channels = request.resolved.channels
    most = min(request.resolved.decimation - 1, channels)
    steps = {*(channels * eighths // 8 for eighths in (4, 2, 1)), 1}
    # With next to no oversampling, a rejection takes very many taps.
    steps |= set() if request.rejection else {most, most - 1, channels * 3 // 4}
    if request.is_pair:  # a common factor of M and N makes a pair far quicker to design
        common = math.gcd(channels, request.resolved.decimation)
        nearby = range(min(most, channels * 3 // 4), most * 7 // 8, -1)
        if common == 1:
            steps |= {max(nearby, key=lambda n: math.gcd(channels, n), default=1)}
    is_resized = request.rejection is not None and isinstance(request.resolved.length, int)
    for step in sorted(steps, reverse=True):
        if 1 + (request.rejection is not None and request.edge is None) <= step <= most:
            yield {"decimation": step} | (_shortest(request) if is_resized else {})


def _shortest(request: Request) -> Changes:
    return {"taps_per_channel": "shortest"} if request.taps_per_channel else {"length": "auto"}


def _asks_for_sizes(changes: Changes) -> bool:
    return any(value in ("auto", "shortest") for value in changes.values())


def _with_sizes(changes: Changes, found: Design) -> Changes:
    """What was left to the search, as the numbers that it found."""
    sizes = {"length": found.length, "delay": found.delay, "word_length": found.word_length}
    sizes["taps_per_channel"] = found.length // found.channels
    left = [name for name in changes.keys() & sizes if changes[name] in (None, "auto", "shortest")]
    return changes | {name: sizes[name] for name in left}
