"""Sweeping one setting of a request, to see what it costs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.generator import solve
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.scorecard import Scores, sizes_of

Span = tuple[float, float]


@dataclass(frozen=True)
class Sweepable:
    span: Callable[[Design], Span]  # a range worth a look, around a design


def _delays(design: Design) -> Span:
    longest = design.analysis_length + design.length - design.decimation
    # Past the central delay, a pair is an earlier one reversed.
    central = (design.analysis_length + design.length) // 2 - 1
    return design.decimation - 1, central if design.request.is_pair else longest


def _rejections(design: Design) -> Span:
    level = design.request.rejection or design.figures.rejection_db
    level = 60 if math.isnan(level) else round(level)
    return max(level - 18, 1), min(max(level, 1) + 18, 160)


def _edges(design: Design) -> Span:
    edge = design.context.meter.bands.edge
    return 0.7 * edge, min(1.3 * edge, 0.5)


SWEEPABLE = {
    "length": Sweepable(lambda design: (max(design.length // 2, 1), 2 * design.length)),
    "delay": Sweepable(_delays),
    "max_error": Sweepable(lambda design: (-120, -24)),
    "extra_noise": Sweepable(lambda design: (0, 6)),
    "rejection": Sweepable(_rejections),
    "edge": Sweepable(_edges),
}
_OF_PAIRS = {"ripple": Sweepable(lambda design: (0.05, 0.65))}


def sweepable(request: Request) -> dict[str, Sweepable]:
    return SWEEPABLE | _OF_PAIRS if request.is_pair else SWEEPABLE


@dataclass(frozen=True, eq=False)
class SweepPoint:
    """``figures`` is None, and ``refusal`` says why, where no design meets the request."""

    value: float
    request: Request
    figures: Scores | None
    refusal: str = ""
    sizes: Scores = field(default_factory=dict)


def sweep_values(option: str, low: float, high: float, count: int) -> list[float]:
    rounded = round if OPTIONS[option].kind is int else lambda value: float(f"{value:.4g}")
    return sorted({rounded(float(value)) for value in np.linspace(low, high, count)})


def sweep(
    design: Design, option: str, values: list[float], progress: Progress
) -> Iterator[SweepPoint]:
    """All else stays as it was asked, a fixed delay too.

    An automatic length stays the design's, unless it is the shortest that meets a rejection.
    """
    base = design.request
    if base.rejection is None:
        base = base.changed(length=design.length)
    for value in values:
        request = base.changed(**{option: value})
        try:
            request.validate()
            found = solve(request, progress)
        except OfbError as error:
            yield SweepPoint(value, request, None, str(error))
        else:
            yield SweepPoint(value, request, found.figures.totals(), sizes=sizes_of(found.pair))
