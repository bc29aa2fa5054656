"""All the channels of a bank at once: as curves where there are few, and else as a map."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.base.arrays import Array, decibel_curve, fft_size, squared
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.kernels import fold
from ofbstudio.core.measures.levels import Levels
from ofbstudio.core.studies.responses import (
    IMAGE_SIZE,
    Curves,
    Picture,
    Span,
    channel_centres,
    frequency_levels,
    peaks,
)

VIEWS = {"auto": "Automatic", "curves": "Curves", "map": "Frequency map", "taps": "Time map"}
_MOST_CURVES = 64
# A larger bank opens on this many channels, where each can still be told from its neighbours.
_READABLE_CURVES = 32
_NEIGHBOURS = 12
# More unrelated filters than this are a tangle as curves.
_UNTANGLED_CURVES = 16
# A map of many narrow bands would be a thin diagonal, so their centres are lined up instead.
_WIDE_BANDS = 64
# Such a map reaches this many stopband edges to either side.
_MAP_REACH = 6


@dataclass(frozen=True, eq=False)
class Comb:
    """The responses of ``channels``, which are those nearest the middle of ``span``."""

    channels: tuple[int, ...]
    curves: Curves
    span: Span


@dataclass(frozen=True, eq=False)
class Map:
    picture: Picture
    across: Literal["time", "frequency", "offset"]


def overview(
    design: Design, side: str, view: str, span: Span | None, progress: Progress
) -> Comb | Map:
    bank: Bank = getattr(design.banks, side)
    centres = channel_centres(design, np.arange(bank.channels))
    is_tangled = isinstance(bank, FreeBank) and bank.channels > _UNTANGLED_CURVES
    if view == "curves" or (view == "auto" and not is_tangled):
        return _comb(bank, centres, span, progress)
    rows = np.linspace(0, bank.channels, min(bank.channels, IMAGE_SIZE), endpoint=False).astype(int)
    is_centred = view != "taps" and bank.channels > _WIDE_BANDS
    bands = design.context.meter.bands
    if isinstance(bank, FreeBank) or not (is_centred or view == "taps"):
        filters, middles = [bank.rows(row[None])[0] for row in rows], centres[rows]
    else:
        # Every filter of a modulated bank has its prototype's shape.
        filters, middles = [bank.taps], bands.centres[:1]
    if view == "taps":
        power = peaks(squared(np.array(filters)), IMAGE_SIZE, 1)
        return Map(Picture(_relative(power), -0.5, bank.length - 0.5, bank.channels, 60), "time")
    reach = min(_MAP_REACH * bands.edge, 0.5) if is_centred else 0.5
    left = 0.0 if bank.is_real and not is_centred else -reach
    size = fft_size(max(4 * bank.length, min(int(IMAGE_SIZE / reach), 2**13)))
    bins, lines = np.arange(math.floor(left * size), math.ceil(reach * size) + 1), []
    for taps, middle in zip(filters, middles * is_centred, strict=True):
        progress("Mapping")
        power = squared(np.fft.fft(taps, size))[(bins + round(middle * size)) % size]
        lines.append(peaks(power, 2 * IMAGE_SIZE, 0))
    depth = 60 if is_tangled else 100
    picture = Picture(_relative(np.array(lines)), left, reach, bank.channels, depth)
    return Map(picture, "offset" if is_centred else "frequency")


def _comb(bank: Bank, centres: Array, span: Span | None, progress: Progress) -> Comb:
    whole = (0.0 if bank.is_real else -0.5), 0.5
    if span is None and bank.channels > _READABLE_CURVES:
        reach = float(np.sort(fold(centres))[_NEIGHBOURS])
        span = (max(-reach, whole[0]), reach) if reach > 0 else None
    span = span or whole
    distances = np.abs(centres - sum(span) / 2)
    nearest = np.argsort(distances, kind="stable")[:_MOST_CURVES]
    # The nearest ones outside the span lend it their skirts.
    inside = int((distances <= (span[1] - span[0]) / 2).sum())
    channels = np.sort(nearest[: inside + 2])
    rows = []
    for channel in channels:
        progress(f"Channel {channel}")
        levels = Levels(bank.rows(channel[None]))
        rows.append(frequency_levels(levels, centres[channel, None], span))
    curves = Curves(rows[0].x, np.concatenate([row.y for row in rows]))
    return Comb(tuple(channels.tolist()), curves, span)


def _relative(power: Array) -> Array:
    return decibel_curve(power / np.maximum(power.max(axis=1, keepdims=True), 1e-300))
