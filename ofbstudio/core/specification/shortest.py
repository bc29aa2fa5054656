"""The shortest length at which the best rejection is the one that was asked for."""

import math
from collections.abc import Generator
from dataclasses import dataclass

from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.pairs.planning import period_of
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.stages import Stages, rejection_of
from ofbstudio.core.synthesis.inversion import design_bank

# The search ends when the shortest that works is within this share of the longest that fails.
# A hinted run follows a hand that is still moving, and a run without one comes after it.
_CLOSE, _CLOSE_WHEN_HINTED = 0.006, 0.03
# Lengths within this share of each other are near: one search over starts serves both.
_NEAR = 0.06
# The search for a length spends this share of the usual effort on each such trial.
_TRIAL_EFFORT = 0.5
_MOST_TRIALS, _MOST_GROWTH = 24, 1.6
# Growth has stopped paying once the greatest of it gains less than this.
_LEAST_GAIN_DB = 0.5
# Rejection that is left over lets the real cost gain a little on the peak's optimum.
_SPARE_DB = 0.02


@dataclass(frozen=True, eq=False)
class Outcome:
    """``design`` is the shortest that works or else, if any kept the other limits, the best."""

    design: Design | None
    works: bool
    changes: dict[str, object]


def shortest(stages: Stages, hint: Design | None = None) -> Generator[Design, None, Outcome]:
    request = stages.request
    asked = (request.rejection or 0) + _SPARE_DB
    spacing, parity = _spacing(request)
    # At a fixed delay, just one length is symmetric. It is no reason to stop there.
    phase = {"phase": "free"} if request.is_pair and request.delay is not None else {}
    levels: dict[int, float] = {}
    designs: dict[int, Design] = {}
    searched: list[int] = []
    guess: float | None
    estimate = _first_guess(request)
    close = _CLOSE if hint is None else _CLOSE_WHEN_HINTED
    if hint is not None:
        reached = min(max(rejection_of(hint), 1), 140)
        estimate *= hint.length / _first_guess(hint.request.changed(rejection=reached))
    guess = estimate * (1 + close / 3 * (hint is not None))
    while guess is not None and len(levels) < _MOST_TRIALS:
        length = max(spacing * round((guess - parity) / spacing) + parity, spacing + parity)
        if length in levels:
            break
        near = sorted(designs.values(), key=lambda design: abs(design.length - length))
        seeds = near[:1] or ([hint] if hint else [])
        is_new = not any(_are_near(length, other) for other in searched)
        effort = request.effort * _TRIAL_EFFORT * ((is_new and not hint) or not seeds)
        searched += [length] * bool(effort)
        stages.progress(f"Trying {length} taps")
        try:
            trial = {"length": length, **phase, **peak_trial(request)}
            design = yield from stages.run(seeds, effort, **trial)
        except InfeasibleError:
            levels[length] = -math.inf
        except InputError:
            if not levels:
                raise
            break  # too large
        else:
            levels[length] = rejection_of(design) if design.within_limits else -math.inf
            designs |= {length: design} if design.within_limits else {}
        if hint is not None and 0 <= levels[length] - asked < close * asked:
            break
        guess = _next_guess(levels, asked, spacing, close, _longest(request))
    works = [length for length, level in levels.items() if level >= asked]
    if not works:
        return Outcome(max(designs.values(), key=rejection_of, default=None), False, {})
    return Outcome(designs[min(works)], True, {"length": min(works), **phase})


def peak_trial(request: Request) -> dict[str, object]:
    """The changes that ask for the best rejection, about the same centres in frequency."""
    cost = COSTS[request.cost_name]
    keeps_centres = "centres" in cost.options and not cost.centres_in_time
    return {"cost": "peak", "rejection": None} | ({} if keeps_centres else {"centres": None})


def _are_near(length: int, other: int) -> bool:
    return abs(math.log(length / other)) < _NEAR


def _spacing(request: Request) -> tuple[int, int]:
    """Where only one side grows, a whole central delay needs it to grow two taps at a time."""
    if request.is_pair and request.delay is None and request.analysis_length:
        return 2, request.analysis_length % 2
    return 1, 0


def _first_guess(request: Request) -> float:
    """Kaiser's estimate for a low-pass, from the stopband to where the passband must end."""
    rejection, step = request.rejection or 0, request.decimation or 1
    if not request.is_pair:
        return float(design_bank(request)[0].length)
    period, edge = period_of(request), request.edge or 0.5 / step
    width = max(edge - 0.5 / period, 0.02 / period)
    taps = (0.62 * rejection - 13) / (14.6 * width)
    if request.ripple is not None:
        flatness = -20 * math.log10(request.ripple / 17.4)
        width = max((request.analysis_edge or edge) - (request.passband or 0.5 / period), 1e-9)
        taps = max(taps, ((rejection + flatness) / 2 - 11) / (14.6 * width))
    return min(max(taps, step, ((request.delay or 0) + step) * 0.6), _longest(request))


def _longest(request: Request) -> float:
    """Beyond a few times a fixed delay, more taps do next to nothing for it."""
    if request.delay is not None:
        return 4.0 * max(request.delay + 1, request.decimation or 1)
    return (
        64.0 * period_of(request)
        if request.is_pair
        else 16.0 * max(design_bank(request)[0].length, 4 * (request.decimation or 1))
    )


def _next_guess(
    levels: dict[int, float], asked: float, spacing: int, close: float, longest: float
) -> float | None:
    """By the secant, which the rejection follows closely; None when the search is over."""
    working = min((length for length, level in levels.items() if level >= asked), default=None)
    failing = max((n for n in levels if working is None or n < working), default=None)
    if working is not None and failing is not None:
        gap = working - failing
        if gap <= max(spacing, close * working):
            return None
        share = (asked - levels[failing]) / (levels[working] - levels[failing])
        share = share if math.isfinite(share) else 0.5
        # An end that stays put slows the secant, so aim a little past the crossing towards it.
        nudge = close * working / 3 * (1 if next(reversed(levels)) == failing else -1)
        least = max(spacing, min(0.9 * close * working, gap / 2), 0.1 * gap * (len(levels) > 5))
        return min(max(failing + share * gap + nudge, failing + least), working - least)
    length = working or failing or 1
    level, others = levels[length], sorted(levels.keys() - {length}, key=lambda n: abs(n - length))
    if not math.isfinite(level):
        grown = length / _MOST_GROWTH if working else length * _MOST_GROWTH
        return None if grown < 1 or length >= longest else min(grown, longest)
    slope = max(level, 10) / length
    if others and math.isfinite(levels[others[0]]):
        gain = level - levels[others[0]]
        if working is None and gain < _LEAST_GAIN_DB and length > 1.4 * others[0]:
            return None
        # Between near lengths, a small gain is more likely the search's scatter than a plateau.
        least_slope = slope / (2 if _are_near(length, others[0]) else 20)
        slope = max(gain / (length - others[0]), least_slope)
    move = (asked - level) / slope
    move += math.copysign(max(spacing, close * length / 2), move)
    if working is None and length >= longest:
        return None
    return min(max(length + move, length / _MOST_GROWTH), length * _MOST_GROWTH, longest)
