"""Sweeping one setting of a request, to see what it costs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.generator import iterate
from ofbstudio.core.requests.editing import apply_edit
from ofbstudio.core.requests.relevance import why_unused
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.specification.stages import rejection_of
from ofbstudio.core.studies.scorecard import Scores, scores_of

Span = tuple[float, float]


def _delays(design: Design) -> Span:
    longest = design.analysis_length + design.length - design.decimation
    if not design.request.is_pair:
        return design.decimation - 1, longest
    # Past the central delay, a pair is an earlier one reversed; far short of it, it is no use.
    central = (design.analysis_length + design.length) // 2 - 1
    return max(design.decimation - 1, min(design.delay, central) // 2), central


def _rejections(design: Design) -> Span:
    level = design.request.rejection or rejection_of(design)
    level = round(level) if math.isfinite(level) else 60
    return max(level - 18, 1), max(level, 1) + 18


def _edges(design: Design) -> Span:
    edge = design.context.meter.bands.edge
    return 0.7 * edge, 1.3 * edge


def _taps(design: Design) -> Span:
    taps = design.length // design.channels
    return max(taps - 2, 2), max(taps + 4, 8)


# For each setting, a range worth a look around a design.
_SPANS: dict[str, Callable[[Design], Span]] = {
    "length": lambda design: (design.length // 2, 2 * design.length),
    "taps_per_channel": _taps,
    "delay": _delays,
    "max_error": lambda design: (-120, -24),
    "extra_noise": lambda design: (0, 6) if design.extra_noise_db < 5 else (3, 12),
    "rejection": _rejections,
    "edge": _edges,
    "ripple": lambda design: (0.05, 0.65),
    "slope": lambda design: (0, 18),
}


def sweepable(request: Request) -> list[str]:
    return [name for name in _SPANS if not why_unused(request, name)]


def default_span(design: Design, option: str) -> Span:
    declared = OPTIONS[option]
    low, high = (min(max(end, declared.low), declared.high) for end in _SPANS[option](design))
    return declared.kind(low), declared.kind(high)


def point_count(request: Request) -> int:
    """Each point of a pair is a search of its own."""
    return 7 if request.is_pair else 13


@dataclass(frozen=True, eq=False)
class SweepPoint:
    """``figures`` is None, and ``refusal`` says why, where no design meets the request."""

    value: float
    request: Request
    figures: Scores | None
    refusal: str = ""


def sweep_values(option: str, low: float, high: float, count: int) -> list[float]:
    rounded = round if OPTIONS[option].kind is int else lambda value: float(f"{value:.4g}")
    return sorted({rounded(float(value)) for value in np.linspace(low, high, count)})


def sweep(
    design: Design, option: str, values: list[float], progress: Progress
) -> Iterator[SweepPoint]:
    """All else stays as it was asked, a fixed delay too.

    An automatic length stays the design's, unless it is the shortest that meets a rejection.
    A rejection that the cost itself raises is a result of the sweep, and no limit on it.
    """
    base = design.request
    if base.rejection is None and base.taps_per_channel is None:
        base = base.changed(length=design.length)
    if option in ("length", "taps_per_channel") and base.cost_name == "peak":
        base = base.changed(rejection=None)
    for value in _coarse_to_fine(values):
        request = base
        try:
            request = apply_edit(base, {option: value})[0]
            *_, found = iterate(request, progress, is_trial=True)
            verified(found)
        except OfbError as error:
            yield SweepPoint(value, request, None, str(error))
        else:
            yield SweepPoint(
                value, request, scores_of(found.banks, found.figures, found.word_length)
            )


def _coarse_to_fine(values: list[float]) -> list[float]:
    """Every third first, so that the first few points show the shape of the whole."""
    return [*values[::3], *values[1::3], *values[2::3]]
