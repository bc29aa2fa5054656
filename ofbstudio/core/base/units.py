"""Numbers typed with a unit, such as ``4ms`` or ``61.44 MHz``, and numbers shown with one."""

import math
import re
from dataclasses import dataclass

_QUANTITY = re.compile(
    r"([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf))(?:/([1-9]\d{0,8}))?\s*(\S*)", re.IGNORECASE
)
_POWER_OF_TWO = re.compile(r"[Qq](?:\d{1,2}\.)?(\d{1,3})|2\^(-?\d{1,3})")
_SECONDS = {"s": 1.0, "ms": 1e3, "us": 1e6, "µs": 1e6, "μs": 1e6, "ns": 1e9}
_HERTZ = {
    prefix + name: factor
    for prefix, factor in {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}.items()
    for name in ("hz", "sps", "s/s", "")
    if prefix + name
}
_PREFIXES = {-3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G", 4: "T"}


@dataclass(frozen=True)
class Unit:
    """``name`` is what a bare number is in. The flags say what else may be typed."""

    name: str
    example: str
    takes_seconds: bool = False
    takes_hertz: bool = False
    aliases: tuple[str, ...] = ()  # other spellings of the name, in lower case


DECIBELS = Unit("dB", "-60 dB")
SLOPE = Unit("dB/octave", "12", aliases=("db", "db/oct"))
BITS = Unit("bits", "16")
RATE = Unit("Hz", "48kHz", takes_hertz=True)
SAMPLES = Unit("samples", "4ms", takes_seconds=True)
TAPS = Unit("taps", "10ms", takes_seconds=True)
FREQUENCY = Unit("cycles per sample", "600Hz or 0.75ch", takes_hertz=True)
SPACING = Unit("Hz", "500Hz", takes_hertz=True)
SCALE = Unit("", "Q15")
RATIO = Unit("", "4/3")


class NeedsRateError(ValueError):
    """A time or a frequency was typed, and there is no sample rate to convert it with."""


class NeedsChannelsError(ValueError):
    """A frequency was typed in ch, and the number of channels is not known."""


def is_unit(word: str) -> bool:
    return word.lower() in (*_SECONDS, *_HERTZ, "db", "bits", "samples", "taps", "ch")


def parse_quantity(
    text: str, unit: Unit | None, sample_rate: float | None = None, spacing: float | None = None
) -> float:
    """The value in the unit's own terms; a time is rounded to whole samples, and 1 ch is
    ``spacing`` cycles per sample. The number may be a fraction, such as 5/6.

    Raises `ValueError` if the text is no such quantity.
    """
    text = text.strip().replace("−", "-")
    if unit is SCALE and (power := _POWER_OF_TWO.fullmatch(text)):
        return 2.0 ** int(power[1] or power[2])
    match = _QUANTITY.fullmatch(text)
    if match is None:
        return float(text)
    value, suffix = float(match[1]) / int(match[2] or 1), match[3].lower()
    names = (unit.name.lower(), unit.name.removesuffix("s"), *unit.aliases) if unit else ()
    if not suffix or suffix in names:
        return value
    if unit is FREQUENCY and suffix == "ch":
        if not spacing:
            raise NeedsChannelsError
        return value * spacing
    if unit is not None and unit.takes_hertz and suffix in _HERTZ:
        # Twelve digits keep 61.44 MHz a whole number.
        hertz = float(f"{value * _HERTZ[suffix]:.12g}")
        return hertz if unit.name == "Hz" else hertz / _known(sample_rate)
    if unit is not None and unit.takes_seconds and suffix in _SECONDS and math.isfinite(value):
        return round(value * _known(sample_rate) / _SECONDS[suffix])
    return float(text)


def _known(sample_rate: float | None) -> float:
    if not sample_rate:
        raise NeedsRateError
    return sample_rate


def with_prefix(value: float, symbol: str, digits: int = 4) -> str:
    """Such as ``61.44 MHz``."""
    value = float(f"{value:.{digits}g}")
    step = math.floor(math.log10(abs(value)) / 3) if value and math.isfinite(value) else 0
    step = min(max(step, min(_PREFIXES)), max(_PREFIXES))
    return f"{value / 1000.0**step:.{max(digits, 3)}g} {_PREFIXES[step]}{symbol}"


def spell_time(samples: float, sample_rate: float | None) -> str:
    if sample_rate:
        return with_prefix(samples / sample_rate, "s", 3)
    return f"{samples:.0f} samples" if samples >= 1000 else f"{samples:.3g} samples"


def spell_delay(samples: int, sample_rate: float | None) -> str:
    return f"{samples} ({spell_time(samples, sample_rate)})" if sample_rate else str(samples)


def spell_frequency(cycles: float, sample_rate: float | None) -> str:
    return with_prefix(cycles * sample_rate, "Hz") if sample_rate else f"{cycles:.4g} cycles/sample"
