"""The specification as a mask: its stopbands over the frequency plot, and its passband."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ofbstudio.core.base.units import spell_frequency
from ofbstudio.core.measures.bands import mask_db
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.responses import Curves, Span
from ofbstudio.model.frames import Frame
from ofbstudio.views.widgets.mask import EVERYWHERE, Limit, Outline

Pending = Mapping[str, float]
# Where the handles of a sloped mask stand, in stopband edges from the centre.
_REJECTION_HANDLE, _SLOPE_HANDLE = 1.2, 8
_CEILING_POINTS = 40


def stopband_outline(request: Request, frame: Frame, pending: Pending) -> Outline:
    """With several channels on show, their masks would cover one another's passbands."""
    if len(frame.viewpoint.centres) > 1:
        return Outline()
    request = request.changed(**pending) if pending else request
    centre, rate = frame.viewpoint.centres[0], request.sample_rate
    is_real = bool(frame.viewpoint.channels) and frame.design.banks.last_side.is_real
    edges = {"edge": request.edge or frame.design.context.meter.bands.edge}
    if request.analysis_edge is not None and request.optimize != "shared":
        edges["analysis_edge"] = request.analysis_edge
    shows_levels = frame.options.frequency_part == "level"
    rejection = request.rejection if shows_levels else None
    bound = edges if request.is_pair else {"edge": edges["edge"]}
    # Where two curves have an edge each, the shade is where neither may go.
    shaded = max(bound, key=bound.__getitem__)
    outline = Outline()
    if rejection is not None:
        outline = _rejection_outline(request, frame, rejection, edges[shaded], is_real)
    limits = _crossover(request, centre) if shows_levels else []
    limits += outline.limits
    for option, edge in edges.items():
        is_firm = rejection is not None and option == shaded
        level = -rejection if rejection is not None and option in bound else -math.inf
        label = f"{OPTIONS[option].label.lower()} {_short(edge, rate)}"
        setting = partial(_distance, option, centre, rate)
        for side in (1, -1):
            at = centre + side * edge if is_real else _wrapped(centre + side * edge)
            text = label if side > 0 else ""
            limits.append(Limit(False, at, (level, math.inf), text, option, setting, is_firm))
    if shows_levels and request.resolved.ripple is not None:
        limits += _passband_edges(request, frame, pending, labelled=False)
    return replace(outline, limits=tuple(limits))


def _rejection_outline(
    request: Request, frame: Frame, rejection: float, edge: float, is_real: bool
) -> Outline:
    centre, slope = frame.viewpoint.centres[0], request.slope
    label = "synthesis " * ("analysis" not in request.designed) + f"rejection {rejection:g} dB"
    limits = []

    def handle(distance: float, text: str, option: str, setting: Callable[[float], float]) -> None:
        level = float(mask_db(np.array([distance]), edge, rejection, slope)[0])
        limits.append(Limit(True, level, (centre + distance,) * 2, text, option, setting))

    far = min(_SLOPE_HANDLE * edge, 0.85 * (frame.viewpoint.home[1] - centre))
    if far > 1.5 * edge and (slope or request.is_one_sided):
        text = f"slope {slope:g} dB an octave" if slope else "slope"
        handle(far, text, "slope", partial(_slope, rejection, math.log2(far / edge)))
    bands = _stopbands(centre, edge, is_real)
    if not slope:
        widest = max(bands, key=lambda band: (round(band[1] - band[0], 9), band), default=None)
        for band in bands:
            text = label if band is widest else ""
            limits.append(Limit(True, -rejection, band, text, "rejection", _rejection))
        return Outline(tuple(limits), tuple((band, (-rejection, math.inf)) for band in bands))
    drop = slope * math.log2(_REJECTION_HANDLE)
    handle(_REJECTION_HANDLE * edge, label, "rejection", lambda level: _rejection(level + drop))
    steps, ceilings = np.geomspace(edge, 0.5, _CEILING_POINTS), []
    for low, high in bands:
        x = np.concatenate([centre + steps, centre - steps])
        x = x if is_real else 0.5 - (0.5 - x) % 1
        x = np.sort([low, *x[(x > low) & (x < high)], high])
        distances = np.abs(x - centre if is_real else 0.5 - (0.5 - x + centre) % 1)
        ceilings.append(Curves(x, mask_db(distances.clip(edge), edge, rejection, slope)[None]))
    return Outline(tuple(limits), ceilings=tuple(ceilings))


def _crossover(request: Request, centre: float) -> list[Limit]:
    if (level := request.crossover) is None or not request.is_one_sided:
        return []
    place = (centre + request.resolved.spacing / 2,) * 2
    return [Limit(True, level, place, f"{level:g} dB", "crossover", _crossover_at)]


def passband_outline(request: Request, frame: Frame, pending: Pending) -> Outline:
    """A ripple is a range, so its two levels are centred on the curve's own."""
    limits = _passband_edges(request, frame, pending, labelled=True)
    ripple = pending.get("ripple", request.resolved.ripple)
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


def _short(frequency: float, rate: float | None) -> str:
    """The axis has the unit, and a long label would hide the passband."""
    return spell_frequency(frequency, rate).removesuffix(" cycles/sample")


def _wrapped(frequency: float) -> float:
    return 0.5 - (0.5 - frequency) % 1


def _distance(option: str, centre: float, sample_rate: float | None, frequency: float) -> float:
    """Rounded to three digits, as it will be shown."""
    factor = sample_rate or 1
    return _within(option, float(f"{abs(_wrapped(frequency - centre)) * factor:.3g}") / factor)


def _rejection(level: float) -> float:
    return _within("rejection", float(round(-level)))


def _slope(rejection: float, octaves: float, level: float) -> float:
    return _within("slope", float(round((-level - rejection) / octaves)))


def _crossover_at(level: float) -> float:
    return _within("crossover", round(2 * level) / 2)


def _within(option: str, value: float) -> float:
    return min(max(value, OPTIONS[option].low), OPTIONS[option].high)
