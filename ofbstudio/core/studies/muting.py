"""Which channels to silence, from a list of channels or a range of frequencies."""

import re
from itertools import groupby

import numpy as np

from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.units import FREQUENCY, NeedsRateError, parse_quantity
from ofbstudio.core.measures.gains import channel_centres
from ofbstudio.core.measures.kernels import fold

_CHANNELS = re.compile(r"(\d{1,5})(?:-(\d{1,5}))?")
_HERTZ = re.compile(r"([\d.]+)([kmg]?hz)?-([\d.]+)([kmg]?hz)", re.IGNORECASE)


def parse_channels(
    text: str, pair: BankPair | None = None, sample_rate: float | None = None
) -> tuple[int, ...]:
    """The channels in a list such as ``0, 4-7``, each once and in order.

    With a pair, ``1-2 kHz`` stands for those centred there, at either sign of the frequency.
    """
    channels: set[int] = set()
    joined = re.sub(r"\s*-\s*", "-", re.sub(r"(?i)\s+(?=[kmg]?hz)", "", text))
    for part in joined.replace(",", " ").split():
        if pair is not None and (match := _HERTZ.fullmatch(part)):
            channels.update(_between(match, pair, sample_rate))
        elif (match := _CHANNELS.fullmatch(part)) and int(match[2] or match[1]) >= int(match[1]):
            channels.update(range(int(match[1]), int(match[2] or match[1]) + 1))
        else:
            ranges = "4-7" if pair is None else "4-7 or 1-2kHz"
            raise InputError(f"{part!r} is not a channel, nor a range such as {ranges}.")
    return tuple(sorted(channels))


def spell_channels(channels: tuple[int, ...]) -> str:
    """The shortest list that `parse_channels` reads as these."""
    runs = groupby(enumerate(channels), key=lambda each: each[1] - each[0])
    spans = ([channel for _, channel in run] for _, run in runs)
    return ", ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def _between(match: re.Match[str], pair: BankPair, sample_rate: float | None) -> list[int]:
    ends = match[1] + (match[2] or match[4]), match[3] + match[4]
    try:
        low, high = (parse_quantity(end, FREQUENCY, sample_rate) for end in ends)
    except NeedsRateError:
        raise InputError(f"{match[0]} needs a sample rate (--sample-rate).") from None
    except ValueError:
        raise InputError(f"{match[0]!r} is not a range of frequencies.") from None
    centres = fold(channel_centres(pair))
    found = np.flatnonzero((centres >= low - 1e-12) & (centres <= high + 1e-12))
    if not len(found):
        raise InputError(f"No channel has its centre in {match[0]}.")
    return [int(channel) for channel in found]


def with_mirrors(channels: tuple[int, ...], pair: BankPair) -> tuple[int, ...]:
    """A real signal lies half in a complex filter's band, and half in the band opposite."""
    if pair.analysis.is_real:
        return channels
    centres, found = channel_centres(pair), set(channels)
    order = np.argsort(centres % 1)
    chosen = np.array([channel for channel in channels if channel < pair.channels], dtype=int)
    above = np.searchsorted(centres[order] % 1, -centres[chosen] % 1)
    for nearby in (order[above % pair.channels], order[above - 1]):
        is_mirror = fold(centres[nearby] + centres[chosen]) < 0.25 / pair.channels
        found.update(nearby[is_mirror].tolist())
    return tuple(sorted(found))
