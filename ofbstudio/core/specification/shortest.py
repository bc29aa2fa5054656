"""The shortest length at which the best rejection is the one that was asked for."""

import math
from collections.abc import Generator
from dataclasses import dataclass

from ofbstudio.core.base import bracketing
from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.base.limits import MAX_TAPS
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.bounds import estimated_length
from ofbstudio.core.specification.stages import Stages, rejection_of
from ofbstudio.core.synthesis.inversion import design_bank

# The search ends within this share of the least length. A hinted run follows a hand that is still
# moving, and a run without one comes after it.
_CLOSE, _CLOSE_WHEN_HINTED = 0.006, 0.08
# The search for a length spends this share of the usual effort on each new trial.
_TRIAL_EFFORT = 0.5
_MOST_TRIALS = 24
# The search has stopped gaining if so many designs in a row break another limit, or if 1.4 times
# the taps gain less than so many dB.
_MOST_BROKEN, _LEAST_GAIN_DB = 4, 0.5
_MOST_TAPS_A_CHANNEL = 64
# Rejection that is left over lets the real cost gain a little on the peak's optimum.
_SPARE_DB = 0.02


@dataclass(frozen=True, eq=False)
class Outcome:
    """``design`` is the shortest that works, or else the one that came nearest, if any."""

    design: Design | None
    works: bool
    changes: dict[str, object]


def shortest(stages: Stages, enough: int | None = None) -> Generator[Design, None, Outcome]:
    """With ``enough``, the search ends once it is known on which side of that length it would."""
    request, hint, lengths = stages.request, stages.hint, _lengths(stages.request)
    asked = (request.rejection or 0) + _SPARE_DB
    # At a fixed delay, just one length is symmetric. It is no reason to stop there.
    phase = {"phase": "free"} if request.is_pair and request.delay is not None else {}
    shortfalls: dict[int, float] = {}
    designs: dict[int, Design] = {}
    searched: list[int] = []
    close, guess = _CLOSE, estimated_length(request)
    if hint is not None:
        close, reached = _CLOSE_WHEN_HINTED, min(max(rejection_of(hint), 1), 140)
        guess *= hint.length / estimated_length(hint.request.changed(rejection=reached))
    length: int | None = bracketing.nearest(lengths, guess * (1 + close / 6 * (hint is not None)))
    while length is not None and len(shortfalls) < _MOST_TRIALS:
        sound = [design for design in designs.values() if design.within_limits]
        sound += [hint] if hint and (hint.length == length or not sound) else []
        near = sorted(sound, key=lambda design, to=length: abs(design.length - to))  # type: ignore[misc]
        seeds = near[:1]
        is_new = all(abs(math.log(length / other)) >= bracketing.NEAR for other in searched)
        effort = request.effort * _TRIAL_EFFORT * ((is_new and not hint) or not seeds)
        searched += [length] * bool(effort)
        stages.progress(f"Trying {length} taps")
        shortfalls[length] = math.inf
        try:
            trial = {"length": length, **phase, **peak_trial(request)}
            designs[length] = design = yield from stages.run(seeds, effort, **trial)
        except InfeasibleError:
            pass
        except InputError:
            if not designs:
                raise
            break  # too large
        else:
            shortfalls[length] = asked - rejection_of(design) if design.within_limits else math.inf
        failing, working = bracketing.ends(shortfalls)
        if enough is not None and ((working or MAX_TAPS) <= enough or (failing or 0) >= enough):
            break
        if working is None and _has_stopped_gaining(shortfalls, designs):
            break
        slope = max(asked - min(shortfalls[length], asked), 10) / length
        length = bracketing.next_length(shortfalls, lengths, close, slope)
    if (working := bracketing.ends(shortfalls)[1]) is None:
        nearest = min(reversed(designs), key=shortfalls.__getitem__, default=0)
        return Outcome(designs.get(nearest), False, {})
    return Outcome(designs[working], True, {"length": working, **phase})


def peak_trial(request: Request) -> dict[str, object]:
    """The changes that ask for the best rejection, about the same centres in frequency."""
    cost = COSTS[request.cost_name]
    keeps_centres = "centres" in cost.options and not cost.centres_in_time
    return {"cost": "peak", "rejection": None} | ({} if keeps_centres else {"centres": None})


def _lengths(request: Request) -> range:
    sizes, longest = request.resolved, MAX_TAPS
    if request.delay is not None and not request.is_one_sided:
        # Beyond a few times a fixed delay, more taps do next to nothing for it.
        longest = 4 * max(request.delay + 1, sizes.decimation)
    elif request.is_pair:
        longest = _MOST_TAPS_A_CHANNEL * sizes.period
    elif not request.is_one_sided:
        longest = 16 * max(design_bank(request)[0].length, 4 * sizes.decimation)
    step = first = sizes.length_step
    if request.is_pair and request.delay is None and request.analysis_length and step == 1:
        # Where only one side grows, a whole central delay needs it to grow two taps at a time.
        step, first = 2, 2 + request.analysis_length % 2
    return range(first, max(min(longest, MAX_TAPS), first) + 1, step)


def _has_stopped_gaining(shortfalls: dict[int, float], designs: dict[int, Design]) -> bool:
    if sum(not design.within_limits for design in designs.values()) >= _MOST_BROKEN:
        return True
    longest = max(shortfalls)
    earlier = [short for length, short in shortfalls.items() if 1.4 * length < longest]
    return min(earlier, default=math.inf) - shortfalls[longest] < _LEAST_GAIN_DB
