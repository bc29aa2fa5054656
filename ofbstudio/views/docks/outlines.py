"""The specification as a mask: its stopbands over the frequency plot, and its passband."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from ofbstudio.core.base.units import spell_frequency
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.responses import Span
from ofbstudio.model.frames import Frame
from ofbstudio.views.widgets.mask import EVERYWHERE, Limit, Outline

Pending = Mapping[str, float]


def stopband_outline(request: Request, frame: Frame, pending: Pending) -> Outline:
    """With several channels on show, their masks would cover one another's passbands."""
    if len(frame.viewpoint.centres) > 1:
        return Outline()
    meter, centre = frame.design.context.meter, frame.viewpoint.centres[0]
    shows_levels = frame.options.frequency_part == "level"
    rejection = pending.get("rejection", request.rejection) if shows_levels else None
    edges = {"edge": pending.get("edge", request.edge or meter.bands.edge)}
    if request.analysis_edge is not None and request.optimize != "shared":
        edges["analysis_edge"] = pending.get("analysis_edge", request.analysis_edge)
    is_real = bool(frame.viewpoint.channels) and frame.design.pair.synthesis.is_real
    name = "rejection" if request.is_pair else "synthesis rejection"
    limits, shades = [], []
    for option, edge in edges.items():
        is_limited = rejection is not None and (option == "edge" or request.is_pair)
        level = -rejection if rejection is not None and is_limited else -math.inf
        label = f"{OPTIONS[option].label.lower()} {spell_frequency(edge, request.sample_rate)}"
        setting = partial(_distance, option, centre, request.sample_rate)
        for side in (1, -1):
            at = centre + side * edge if is_real else _wrapped(centre + side * edge)
            text = label if side > 0 else ""
            limits.append(Limit(False, at, (level, math.inf), text, option, setting, is_limited))
        stopbands = _stopbands(centre, edge, is_real) if is_limited else []
        widest = max(stopbands, key=lambda band: (round(band[1] - band[0], 9), band), default=None)
        for band in stopbands:
            text = f"{name} {-level:g} dB" if band is widest and option == "edge" else ""
            limits += [Limit(True, level, band, text, "rejection", _rejection)] * (option == "edge")
            shades.append((band, (level, math.inf)))
    if shows_levels and request.is_pair and request.ripple is not None:
        limits += _passband_edges(request, frame, pending, labelled=False)
    return Outline(tuple(limits), tuple(shades))


def passband_outline(request: Request, frame: Frame, pending: Pending) -> Outline:
    """A ripple is a range, so its two levels are centred on the curve's own."""
    limits = _passband_edges(request, frame, pending, labelled=True)
    ripple = pending.get("ripple", request.ripple if request.is_pair else None)
    if ripple is None:
        return Outline(tuple(limits))
    middle, band = sum(passband_levels(frame)) / 2, (limits[1].at, limits[0].at)
    top, bottom = middle + ripple / 2, middle - ripple / 2

    def setting(level: float) -> float:
        return _within("ripple", float(f"{2 * abs(level - middle):.2g}"))

    limits += [
        Limit(True, top, band, f"analysis ripple {ripple:g} dB", "ripple", setting),
        Limit(True, bottom, band, "", "ripple", setting),
    ]
    return Outline(tuple(limits), ((band, (top, math.inf)), (band, (-math.inf, bottom))))


def passband_levels(frame: Frame) -> Span:
    """The lowest and the highest that the analysis curve is drawn within the passband."""
    analysis, viewpoint = frame.sides.analysis, frame.viewpoint
    if analysis is None or analysis.passband is None:
        return 0.0, 0.0
    x, y = analysis.passband.x - viewpoint.centres[0], analysis.passband.y[0]
    ends = np.interp([-viewpoint.passband, viewpoint.passband], x, y)
    levels = np.concatenate([ends, y[np.abs(x) <= viewpoint.passband]])
    return float(levels.min()), float(levels.max())


def _passband_edges(
    request: Request, frame: Frame, pending: Pending, labelled: bool
) -> list[Limit]:
    centre, rate = frame.viewpoint.centres[0], request.sample_rate
    edge = pending.get("passband", request.passband or frame.viewpoint.passband)
    setting = partial(_distance, "passband", centre, rate)
    labels = {1: spell_frequency(edge, rate) * (labelled or "passband" in pending), -1: ""}
    return [
        Limit(False, centre + side * edge, EVERYWHERE, label, "passband", setting, False)
        for side, label in labels.items()
    ]


def _stopbands(centre: float, edge: float, is_real: bool) -> list[Span]:
    if is_real:
        bands = [(0.0, centre - edge), (centre + edge, 0.5)]
    else:
        turns = [(centre + turn + edge, centre + turn + 1 - edge) for turn in (-2, -1, 0, 1)]
        bands = [(max(low, -0.5), min(high, 0.5)) for low, high in turns]
    return [(low, high) for low, high in bands if low < high]


def _wrapped(frequency: float) -> float:
    return 0.5 - (0.5 - frequency) % 1


def _distance(option: str, centre: float, sample_rate: float | None, frequency: float) -> float:
    """Rounded to three digits, as it will be shown."""
    factor = sample_rate or 1
    return _within(option, float(f"{abs(_wrapped(frequency - centre)) * factor:.3g}") / factor)


def _rejection(level: float) -> float:
    return _within("rejection", float(round(-level)))


def _within(option: str, value: float) -> float:
    return min(max(value, OPTIONS[option].low), OPTIONS[option].high)
