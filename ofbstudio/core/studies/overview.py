"""All the channels of a bank at once: as curves where there are few, and else as a map."""

from dataclasses import dataclass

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

VIEWS = {"curves": "Curves", "map": "Frequency map", "taps": "Time map"}
_MOST_CURVES = 64
# A larger bank opens on this many channels, where each can still be told from its neighbours.
_READABLE_CURVES = 32
_NEIGHBOURS = 12
# A map reaches this many stopband edges to either side of each channel's centre.
_MAP_REACH = 6


@dataclass(frozen=True, eq=False)
class Comb:
    """The responses of ``channels``, which are those nearest the middle of ``span``."""

    channels: tuple[int, ...]
    curves: Curves
    span: Span


def overview(
    design: Design, side: str, view: str, span: Span | None, progress: Progress
) -> Comb | Picture:
    bank: Bank = getattr(design.pair, side)
    centres = channel_centres(design, np.arange(bank.channels))
    if view == "curves":
        return _comb(bank, centres, span, progress)
    rows = np.linspace(0, bank.channels, min(bank.channels, IMAGE_SIZE), endpoint=False).astype(int)
    # Every filter of a modulated bank has its prototype's shape.
    filters = bank.rows(rows) if isinstance(bank, FreeBank) else bank.taps[None]
    if view == "taps":
        power = peaks(squared(filters), IMAGE_SIZE, 1)
        return Picture(_relative(power), -0.5, bank.length - 0.5, bank.channels, 60)
    reach = min(_MAP_REACH * design.context.meter.bands.edge, 0.5)
    middles = centres[rows] if isinstance(bank, FreeBank) else design.context.meter.bands.centres
    size = fft_size(max(4 * bank.length, min(int(IMAGE_SIZE / reach), 2**13)))
    offsets = np.arange(-int(reach * size) - 1, int(reach * size) + 2)
    power = squared(np.fft.fft(filters, size))
    bins = (np.rint(middles[: len(filters), None] * size).astype(int) + offsets) % size
    centred = peaks(np.take_along_axis(power, bins, axis=1), 2 * IMAGE_SIZE, 1)
    return Picture(_relative(centred), offsets[0] / size, offsets[-1] / size, bank.channels, 100)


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
