"""The terms in which a user states an option, which outlast a change of what they refer to.

A request holds samples and cycles per sample. Someone who asked for 5 ms, for 1 ch or for an
oversampling of 4/3 still means that at another sample rate, or with other channels.
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from ofbstudio.core.base.options import Option
from ofbstudio.core.base.units import FREQUENCY, RATE, with_prefix
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.settings import DIGITS, spell_number

# "ratio" is a count in proportion to the channels; "spacing" is the channels, to the rate.
# A "tied" option follows from the others, in a way that its job knows.
Term: TypeAlias = Literal["time", "hertz", "ch", "ratio", "spacing", "tied"]
Terms: TypeAlias = Mapping[str, Term]

# Each shorthand, with the option that it sets.
STATED: dict[str, tuple[str, Term]] = {
    "oversampling": ("decimation", "ratio"),
    "spacing": ("channels", "spacing"),
}
_ENDINGS: dict[Term, str] = {"time": r"[\d\s][mµμun]?s", "hertz": r"hz|\d[kMG]", "ch": "ch"}
_FEW_DIGITS = 4


def terms_after(terms: Terms, changes: Mapping[str, Any]) -> Terms:
    """A typed unit sets an option's terms, and a bare count or a word ends them.

    A number from a drag or an arrow key leaves a unit as it is.
    """
    after = dict(terms)
    for name, value in changes.items():
        if name in STATED:
            after.update([] if value is None else [STATED[name]])
        elif name == "sample_rate":
            continue
        elif not isinstance(value, int | float) or after.get(name) in ("ratio", "spacing", "tied"):
            after.pop(name, None)
            for term, ending in _ENDINGS.items():
                if isinstance(value, str) and re.search(f"({ending})$", value, re.IGNORECASE):
                    after[name] = term
    return after


def kept(before: Request, after: Request, terms: Terms) -> dict[str, float]:
    """The values that these options need in ``after``, to be in their terms what they were."""
    rates = before.sample_rate, after.sample_rate
    speed = rates[1] / rates[0] if rates[0] and rates[1] else 1.0
    channels = after.channels
    if terms.get("channels") == "spacing" and channels:
        channels = max(round(channels * speed), 1)
    growth = channels / before.channels if channels and before.channels else 1.0
    factors = {"time": speed, "spacing": speed, "hertz": 1 / speed}
    factors |= {"tied": 1.0, "ratio": growth, "ch": 1 / growth}
    values = {}
    for name, term in terms.items():
        value, declared = getattr(after, name), OPTIONS[name]
        if isinstance(value, int | float) and factors[term] != 1:
            value = min(max(value * factors[term], declared.low), declared.high)
            values[name] = round(value) if declared.kind is int else value
    return values


def shorthand_value(request: Request, name: str) -> float | None:
    sizes, rate = request.resolved, request.sample_rate
    if name == "spacing":
        return rate and sizes.spacing * rate
    return sizes.channels / sizes.decimation


def spell_in(
    term: Term | None, declared: Option, request: Request, value: float, digits: int = DIGITS
) -> str:
    rate = request.sample_rate
    if declared.name == "oversampling":
        return str(Fraction(request.resolved.channels, request.resolved.decimation))
    if term == "time" and rate:
        return with_prefix(value / rate, "s", _FEW_DIGITS)
    if term == "ch":
        return f"{value / request.resolved.spacing:.4g} ch"
    return spell_number(declared, value, rate, digits)


def unit_of(text: str) -> str:
    """The unit of a spelled value, unless it is the one that a request counts in."""
    unit = text.partition(" ")[2]
    return unit if re.fullmatch(r".?Hz|.?s|ch", unit) else ""


def derived(term: Term | None, declared: Option, request: Request, value: float) -> str:
    """The same value in other terms, to stand beside it."""
    rate, unit, name = request.sample_rate, declared.unit, declared.name
    if not (request.channels and request.decimation) or unit is RATE:
        return ""
    spacing = request.resolved.spacing
    if name in STATED:
        return (
            f"{request.channels} channels"
            if name == "spacing"
            else f"decimation {request.decimation}"
        )
    if name == "channels":
        return f"{with_prefix(spacing * rate, 'Hz', _FEW_DIGITS)} apart" if rate else ""
    if name == "decimation" and term != "time":
        ratio = Fraction(request.channels, request.decimation)
        return f"M/N = {ratio if ratio.denominator < 100 else f'{float(ratio):.3g}'}"
    if name == "taps_per_channel":
        return f"{value * request.channels:.0f} taps"
    if unit is FREQUENCY:
        hertz = with_prefix(value * rate, "Hz", _FEW_DIGITS) if rate else f"{value:.4g}"
        return hertz if term == "ch" else spell_in("ch", declared, request, value)
    if unit is not None and unit.takes_seconds and rate:
        return f"{value} {unit.name}" if term == "time" else with_prefix(value / rate, "s", 3)
    return ""
