"""How long work tells its caller what it is doing, and how the caller stops it."""

import time
from collections.abc import Callable
from typing import TypeAlias

# Called between pieces of work with a short description. It may raise to end the work.
Progress: TypeAlias = Callable[[str], None]

# Tests stop this clock, so that no outcome depends on the machine's speed.
clock = time.thread_time


def silent(stage: str) -> None:
    """The progress report of a caller that wants none."""


class OutOfTime(Exception):
    """The end of work that was only worth so much."""


class Budget:
    """So many seconds of this thread's work, however busy the machine is."""

    def __init__(self, seconds: float) -> None:
        self._end = clock() + seconds

    def share(self, share: float, progress: Progress) -> Progress:
        """Raises `OutOfTime` once that share of what is left now has been spent."""
        end = (1 - share) * clock() + share * self._end

        def report(stage: str) -> None:
            progress(stage)
            if clock() > end:
                raise OutOfTime

        return report


def within(seconds: float, progress: Progress) -> Progress:
    return Budget(seconds).share(1, progress)
