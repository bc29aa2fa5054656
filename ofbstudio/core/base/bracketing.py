"""The search for the least length that works, given how far short each length that was tried falls.

It is the secant method, kept inside the bracket once there is one. A shortfall of 0 or less works.
An infinite one says only that the length fails, and then the bracket is halved.
"""

import math
from collections.abc import Mapping

# Until there is a bracket, a trial is at most this many times as long, or as short, as the last.
MOST_GROWTH = 1.6
# Lengths within this share of each other are near: what differs between them may be scatter.
NEAR = 0.06


def ends(shortfalls: Mapping[int, float]) -> tuple[int | None, int | None]:
    """The shortest length that works, and the longest below it that does not."""
    working = min((length for length, short in shortfalls.items() if short <= 0), default=None)
    failing = max((n for n in shortfalls if working is None or n < working), default=None)
    return failing, working


def next_length(
    shortfalls: Mapping[int, float], lengths: range, close: float = 0.0, slope: float = 0.0
) -> int | None:
    """The one of ``lengths`` to try next, or None if the search is over.

    It is over once the shortest that works is within the share ``close`` of the least possible.
    ``slope`` is how much each tap is expected to lower the shortfall, if that is known.
    """
    failing, working = ends(shortfalls)
    low, high = (failing or 0) + 1, (working or lengths.stop) - 1
    if working is not None and failing is not None:
        gap, before, after = working - failing, shortfalls[failing], shortfalls[working]
        share = before / (before - after) if math.isfinite(before - after) else 0.5
        # The ends may agree with the expected slope that little is left to gain.
        is_foreseen = slope > 0 and max((1 - share) * gap, -after / slope) < close * working / 2
        if gap <= close * working or (is_foreseen and close * working > 2 * lengths.step):
            return None
        # An end that stays put slows the secant, so keep away from both once it has had its turn.
        least = min(max(0.9 * close * working, 0.15 * gap * (len(shortfalls) > 5)), gap / 2)
        guess = min(
            max(failing + share * gap + close * working / 4, failing + least), working - least
        )
    else:
        guess = _extrapolated(shortfalls, working or failing or lengths.start, slope)
        if working is not None and working - guess < close * working / 2 > lengths.step:
            return None
        guess *= 1 + close / 4
    left = lengths[max(-((lengths.start - low) // lengths.step), 0) :]
    left = left[: max((high - left.start) // left.step + 1, 0)]
    return nearest(left, guess) if left else None


def nearest(lengths: range, guess: float) -> int:
    return lengths[min(max(round((guess - lengths.start) / lengths.step), 0), len(lengths) - 1)]


def _extrapolated(shortfalls: Mapping[int, float], length: int, slope: float) -> float:
    short = shortfalls[length]
    other = min(shortfalls.keys() - {length}, key=lambda n: abs(n - length), default=None)
    if other is not None and math.isfinite(short - shortfalls[other]):
        is_near = abs(math.log(length / other)) < NEAR
        measured = (shortfalls[other] - short) / (length - other)
        slope = max(measured, slope / (2 if is_near else 20))
    move = short / slope if slope > 0 else math.inf if short > 0 else -math.inf
    return min(max(length + move, length / MOST_GROWTH), length * MOST_GROWTH)
