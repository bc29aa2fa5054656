"""The sizes and bands of a request, with every default filled in."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Length: TypeAlias = int | Literal["auto", "shortest"]


@dataclass(frozen=True)
class Resolved:
    """Frequencies are in cycles per sample, from a channel's centre."""

    channels: int
    decimation: int
    period: int  # of the carriers: M, or 2M for real filters
    edge: float
    analysis_edge: float
    passband: float
    ripple: float | None  # None is no limit
    length: Length  # of the synthesis side, or of the only side
    length_step: int  # a length that we choose is a multiple of this

    @property
    def spacing(self) -> float:
        """From one channel to the next: the unit ch."""
        return 1 / self.period
