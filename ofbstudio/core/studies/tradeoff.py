"""Sweeping one setting of a request, to see what it costs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.generator import solve
from ofbstudio.core.requests.request import Request


@dataclass(frozen=True)
class Sweepable:
    label: str
    unit: str
    whole: bool
    span: Callable[[Design], tuple[float, float]]  # a range worth a look, around a design


SWEEPABLE = {
    "length": Sweepable("Length", "taps", True, lambda d: (max(d.length // 2, 1), 2 * d.length)),
    "delay": Sweepable(
        "Delay",
        "samples",
        True,
        lambda d: (d.decimation - 1, d.pair.analysis.length + d.length - d.decimation),
    ),
    "max_error": Sweepable("Error limit", "dB", False, lambda d: (-120, -20)),
    "extra_noise": Sweepable("Extra noise", "dB", False, lambda d: (0, 10)),
}


@dataclass(frozen=True, eq=False)
class SweepPoint:
    """``figures`` is None, and ``refusal`` says why, where no design meets the request."""

    value: float
    request: Request
    figures: dict[str, float] | None
    refusal: str = ""


def sweep_values(option: str, low: float, high: float, count: int) -> list[float]:
    digits = None if SWEEPABLE[option].whole else 2
    return sorted({round(float(value), digits) for value in np.linspace(low, high, count)})


def sweep(
    design: Design, option: str, values: list[float], progress: Progress
) -> Iterator[SweepPoint]:
    """The length stays the design's unless it is swept; then the delay is free to follow it."""
    base = design.request.changed(length=design.length)
    if option == "length":
        base = base.changed(delay=None)
    for value in values:
        request = base.changed(**{option: value})
        try:
            yield SweepPoint(value, request, solve(request, progress).figures.totals())
        except OfbError as error:
            yield SweepPoint(value, request, None, str(error))
