"""The changes that a refusal suggests, in words."""

from collections.abc import Mapping
from typing import Any

from ofbstudio.core.base.units import spell_delay
from ofbstudio.core.requests.request import OPTIONS

_PHRASES = {
    "length": "{} taps",
    "analysis_length": "{} analysis taps",
    "taps_per_channel": "{} taps a channel",
    "word_length": "a word length of {} bits",
    "max_error": "an error limit of {:g} dB (--max-error)",
    "decimation": "a decimation of {}",
    "delay": "a delay of {}",
    "phase": "free phase (--phase free)",
}
_LIFTED = {"ripple": "no limit on the ripple", "crossover": "no crossover"}


def _phrase(name: str, value: Any, sample_rate: float | None) -> str:
    if value is None:
        return _LIFTED.get(name, f"the automatic {OPTIONS[name].label.lower()}")
    return _PHRASES[name].format(spell_delay(value, sample_rate) if name == "delay" else value)


def listed(changes: Mapping[str, Any]) -> str:
    return " and ".join(_phrase(name, value, None) for name, value in changes.items())


def would_do(changes: Mapping[str, Any], sample_rate: float | None = None) -> str:
    """For changes that are known to work."""
    first, *rest = (_phrase(name, value, sample_rate) for name, value in changes.items())
    others = f", with {' and '.join(rest)}" if rest else ""
    return f"{first[0].upper()}{first[1:]} would do{others}."
