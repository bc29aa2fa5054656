"""How long work tells its caller what it is doing, and how the caller stops it."""

from collections.abc import Callable
from typing import TypeAlias

# Called between pieces of work with a short description. It may raise to end the work.
Progress: TypeAlias = Callable[[str], None]


def silent(stage: str) -> None:
    """The progress report of a caller that wants none."""
