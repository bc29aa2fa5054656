"""What to make of a prototype that comes alone: its likely size, and the ways to invert it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ofbstudio.core.base.arrays import Array, decibel_curve, fft_size, squared
from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.limits import MAX_CHANNELS
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.generator import solve
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.sizing import SUGGESTED_ERROR_DB

# Neighbouring channels cross at -6 dB, at -3 dB, or, where the passband is flat, above that.
_FLAT_MARGIN = 1.3
_MEASURING_SLACK = 0.005
# A window's main lobe is a few bins of its own length wide; a low-pass filter's is many.
_WINDOW_LOBE = 2.5
_SYMMETRY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Size:
    """``bandwidth`` is between the -3 dB points, in cycles per sample."""

    channels: int
    decimation: int
    bandwidth: float


def propose_size(prototype: Array) -> Size:
    """The roundest number of channels whose spacing suits the prototype's bandwidth."""
    length = len(prototype)
    size = fft_size(max(min(256 * length, 2**21), 2 * length))
    power = squared(np.fft.fft(prototype / np.abs(prototype).max(), size))
    levels = decibel_curve(power / power.max())
    at_3, at_6, at_40 = (size / int((levels > level).sum()) for level in (-3.01, -6.02, -40))
    if prototype.real.min() >= 0 and at_3 * _WINDOW_LOBE > length:
        channels = length
    else:
        channels = _whole_branches((at_3, at_6), length) or _roundest(at_6, at_3 * _FLAT_MARGIN)
    channels = min(max(channels, 2), MAX_CHANNELS)
    is_sharp = channels % 4 == 0 and at_40 >= 0.75 * channels
    return Size(channels, 3 * channels // 4 if is_sharp else channels // 2, 1 / at_3)


def _whole_branches(crossings: tuple[float, ...], length: int) -> int | None:
    """A crossing that falls on a divisor of the length, give or take a tap, is no accident."""
    for taps, crossing in product((length, length + 1, length - 1), crossings):
        channels = round(crossing)
        if taps % channels == 0 and abs(crossing - channels) <= _MEASURING_SLACK * crossing:
            return channels
    return None


def _roundest(low: float, high: float) -> int:
    candidates = range(max(int(low * (1 - _MEASURING_SLACK)), 1), int(high) + 1)
    return max(candidates, key=lambda channels: channels & -channels)


def is_symmetric(prototype: Array) -> bool:
    """Tables often drop one end of a symmetric filter, to make its length round."""
    tolerance = _SYMMETRY_TOLERANCE * np.abs(prototype).max()
    return prototype.dtype.kind != "c" and any(
        len(taps) > 1 and np.abs(taps - taps[::-1]).max() <= tolerance
        for taps in (prototype, prototype[1:], prototype[:-1])
    )


@dataclass(frozen=True, eq=False)
class Offer:
    """One way to go on. Where it cannot be had, ``design`` is None and ``refusal`` says why."""

    title: str
    request: Request
    design: Design | None
    refusal: str = ""


def offered_requests(request: Request) -> dict[str, Request]:
    """For the user's prototype as it is set up, with every other option at its default."""
    prototype = request.coefficients
    if prototype is None or prototype.ndim != 1 or request.family is None:
        return {}
    kept = ("coefficients", "family", "channels", "decimation", "sample_rate", "name", "edge")
    exact = Request(
        **{name: getattr(request, name) for name in kept},
        cost="stopband",
        phase="linear" if is_symmetric(prototype) else "auto",
    )
    selective = exact.changed(max_error=SUGGESTED_ERROR_DB)
    offers = {"Exact": exact, "Best stopband": selective}
    if prototype.dtype.kind != "c":
        sides = "shared" if request.family == "cosine" else "both"
        offers["Redesign both"] = selective.changed(
            optimize=sides, phase="auto", length=len(prototype)
        )
    return offers


def offers(request: Request, progress: Progress) -> Iterator[Offer]:
    for title, offered in offered_requests(request).items():
        try:
            offer = Offer(title, offered, solve(offered, progress).measured())
        except OfbError as error:
            offer = Offer(title, offered, None, str(error))
        yield offer
