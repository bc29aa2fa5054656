"""Gain curves as users give them: typed as points, as pairs of numbers, or in a table."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_CHANNELS, require_at_most
from ofbstudio.core.base.units import (
    DECIBELS,
    FREQUENCY,
    NeedsRateError,
    parse_quantity,
    with_prefix,
)
from ofbstudio.core.measures.gains import GainCurve
from ofbstudio.core.measures.kernels import fold

STEP_DB = 30.0
MOST_DB = 200.0
# Bare frequencies that all lie under this, at a far higher rate, were meant as kHz.
_LOWEST_HERTZ = 25
_EXAMPLE = "500Hz:0, 1kHz:10, 2kHz:30"
_BEFORE_A_UNIT = re.compile(r"(?i)(?<=[\d.])[ ]+(?=(?:[kmg]?hz|db|ch)\b)")
_GAIN_FIRST = re.compile(r"(?i)[^,;\t]*(?:gain|level|db)[^,;\t]*[,;\t][^,;\t]*(?:freq|hz)[^,;\t]*")
_STARTS_A_NUMBER = re.compile(r"[-+−]?\.?\d")


def parse_gains(text: str, sample_rate: float | None, spacing: float | None = None) -> GainCurve:
    """From points such as ``500Hz:0, 1kHz:10``. ``spacing`` is the unit ``ch``."""
    points = re.sub(r"\s*:\s*", ":", _BEFORE_A_UNIT.sub("", text))
    return curve_of(
        (point.split(":") for point in re.findall(r"[^\s,;]+", points)), sample_rate, spacing
    )


def curve_of(
    points: Iterable[Sequence[object]], sample_rate: float | None, spacing: float | None = None
) -> GainCurve:
    """From (frequency, dB) pairs. Bare frequencies are in Hz if any is above 1, else in cycles
    per sample."""
    found = _points([[str(part) for part in point] for point in points], sample_rate, spacing)
    return GainCurve(tuple(sorted(found, key=lambda point: point[0])))


def parse_gain_table(text: str, sample_rate: float | None) -> GainCurve:
    """Frequencies and gains in two columns or two rows, under any titles, which may say kHz."""
    rows, lines, titles, heading = [], [], "", ""
    for written in text.splitlines():
        line = _BEFORE_A_UNIT.sub("", written)
        # Where cells are parted otherwise, a comma is a decimal one.
        line = line.replace(",", ".") if re.search(r";|\d\t", line) else line
        cells = re.findall(r"[^\s,;:\"]+", line.partition("#")[0])
        numbers = [cell for cell in cells if _STARTS_A_NUMBER.match(cell)]
        titles += " ".join(cell for cell in cells if cell not in numbers) + line.partition("#")[2]
        if numbers and (numbers[0] == cells[0] or len(numbers) > 2):
            rows.append(numbers)
            lines.append(written.strip()[:40])
        elif cells and not rows:
            heading = written.strip()[:200]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:
        rows = [list(point) for point in zip(*rows, strict=True)]
    odd = next((n for n, row in enumerate(rows) if len(row) != 2), None)
    if odd is not None or not rows:
        found = "This has none" if odd is None else f"“{lines[odd]}” has {len(rows[odd])}"
        message = f"A table of gains has two numbers a line, frequency and dB. {found}."
        raise InputError(message, option="gains")
    if _GAIN_FIRST.fullmatch(heading):
        rows = [row[::-1] for row in rows]
    unit = "kHz" if "khz" in titles.lower() else ""
    points = _points([[f + unit * _is_bare(f), level] for f, level in rows], sample_rate, None)
    steps = np.diff([frequency for frequency, _ in points])
    if (steps > 0).any() and (steps < 0).any():
        n = int(np.argmax(steps * steps[steps != 0][0] < 0))
        raise InputError(
            f"The frequencies are out of order: {rows[n + 1][0]} follows {rows[n][0]}. "
            "If a point marks thousands, remove it.",
            option="gains",
        )
    return GainCurve(tuple(points[:: -1 if (steps < 0).any() else 1]))


def spell_gains(curve: GainCurve, sample_rate: float | None) -> str:
    """As `parse_gains` reads them."""

    def frequency(cycles: float) -> str:
        if sample_rate and cycles * sample_rate >= 1:
            return with_prefix(cycles * sample_rate, "Hz", 6).replace(" ", "")
        return f"{cycles:.6g}"

    return ", ".join(f"{frequency(cycles)}:{level:zg}" for cycles, level in curve.points)


def step_curve(bank: Bank) -> GainCurve:
    """A step from one channel to the next, near a sixteenth of the sample rate."""
    if isinstance(bank, FreeBank):
        centres = (np.arange(bank.channels) + 0.5) / (2 * bank.channels)
    else:
        centres = np.unique(fold(bank.carriers).round(12))
    centres = centres if len(centres) > 1 else np.array([0, 0.5])
    low = min(int(np.abs(centres - 1 / 16).argmin()), len(centres) - 2)
    return GainCurve(((float(centres[low]), 0.0), (float(centres[low + 1]), STEP_DB)))


def _is_bare(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text))


def _points(
    pairs: list[list[str]], sample_rate: float | None, spacing: float | None
) -> list[tuple[float, float]]:
    require_at_most(len(pairs), MAX_CHANNELS, "The number of gains", "Use fewer.", "gains")
    highest = max((float(pair[0]) for pair in pairs if _is_bare(pair[0])), default=0)
    if 1 < highest < min(_LOWEST_HERTZ, (sample_rate or 0) / 100):
        message = f"The frequencies reach only {highest:g} Hz. Write their unit, such as kHz."
        raise InputError(message, option="gains")
    return [_point(pair, "Hz" * (highest > 1), sample_rate, spacing) for pair in pairs]


def _point(
    pair: Sequence[str], unit: str, sample_rate: float | None, spacing: float | None
) -> tuple[float, float]:
    typed = ":".join(pair)[:40]
    try:
        place, height = pair
        frequency = parse_quantity(place + unit * _is_bare(place), FREQUENCY, sample_rate, spacing)
        level = parse_quantity(height, DECIBELS)
    except NeedsRateError:
        message = f"The gain at {pair[0]} needs a sample rate (--sample-rate)."
        raise InputError(message, option="gains") from None
    except ValueError:
        message = f"{typed!r} is not a frequency and a gain in dB. Give points such as {_EXAMPLE}."
        raise InputError(message, option="gains") from None
    if not (0 <= frequency < math.inf and abs(level) <= MOST_DB):
        message = (
            f"In {typed!r}, the frequency must be 0 or more, and the gain within ±{MOST_DB:g} dB."
        )
        raise InputError(message, option="gains")
    return frequency, level
