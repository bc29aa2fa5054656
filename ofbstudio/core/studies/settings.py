"""An option's value as a user reads it: with its unit, and in Hz or seconds where it can be."""

import numpy as np

from ofbstudio.core.base.options import Option
from ofbstudio.core.base.units import FREQUENCY, RATE, SPACING, with_prefix
from ofbstudio.core.requests.editing import SHORTHANDS

# Enough that what is shown can be typed again, and mean the same to any plot.
DIGITS = 7


def words_of(declared: Option) -> dict[str, object]:
    """What may be typed in place of a value."""
    has_own_word = declared.default in declared.words.values()
    is_open = declared.default in (None, "auto") and not has_own_word
    is_open &= declared.name not in SHORTHANDS
    return ({"auto": declared.default} if is_open else {}) | dict(declared.words)


def spell_number(
    declared: Option, value: float, sample_rate: float | None, digits: int = DIGITS
) -> str:
    unit = declared.unit
    if unit in (RATE, SPACING):
        return with_prefix(value, "Hz", 10 if unit is RATE else digits)
    if unit is FREQUENCY:
        return (
            with_prefix(value * sample_rate, "Hz", digits) if sample_rate else f"{value:.{digits}g}"
        )
    if declared.name == "decimation":
        return f"{value}"
    return f"{value:.10g} {unit.name if unit else ''}".rstrip()


def spell_value(declared: Option, value: object, sample_rate: float | None) -> str:
    if isinstance(value, np.ndarray):
        return ", ".join(f"{number:.10g}" for number in value.ravel())
    if isinstance(value, bool):
        return "on" if value else "off"
    word = next((word for word, meant in words_of(declared).items() if meant == value), None)
    if word is None and isinstance(value, int | float):
        return spell_number(declared, value, sample_rate)
    return word or declared.choices.get(str(value), str(value))


def spell_setting(declared: Option, value: object, sample_rate: float | None = None) -> str:
    """Such as ``error limit -60 dB``."""
    if isinstance(value, np.ndarray):
        return f"own {declared.label.lower()}"
    text = spell_value(declared, value, sample_rate)
    is_plain = text[:1].isupper() and text[1:].islower()
    return f"{declared.label.lower()} {text.lower() if is_plain else text}"
