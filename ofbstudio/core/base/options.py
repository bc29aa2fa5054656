"""Options, each declared once as a field of a frozen dataclass.

Validation, ``--help``, the docstrings, the window's controls and the project file all follow
from the declaration.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_VALUES, require_at_most
from ofbstudio.core.base.units import (
    FREQUENCY,
    NeedsChannelsError,
    NeedsRateError,
    Unit,
    parse_quantity,
)

_FLAG = re.compile(r"(?<![\w-])(?:--([a-z][a-z-]*[a-z])|-([MN]))(?![\w-])")
_NUMBER = r"-?\d+(?:\.\d+)?(?!\w)"


@dataclass(frozen=True, eq=False)
class Option:
    """One setting. ``kind`` is int, float, bool, str, or list for an array of numbers."""

    kind: type
    label: str
    help: str
    auto: str = ""  # the default in words, where its value does not speak for itself
    group: str = ""
    unit: Unit | None = None
    low: float = -math.inf
    high: float = math.inf
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its label
    unlisted: tuple[str, ...] = ()  # choices that another option or the source sets
    open_ended: bool = False  # other names are refused only where the option is used
    words: Mapping[str, object] = field(default_factory=dict)  # stand-ins for values
    symbol: str = ""  # the paper's
    names: tuple[str, ...] = ()  # its keywords, if not just the field's name
    name: str = ""
    default: Any = None

    @property
    def keywords(self) -> tuple[str, ...]:
        return self.names or (self.name,)

    @property
    def keyword(self) -> str:
        return self.keywords[0]

    @property
    def flag(self) -> str:
        return "--" + self.keyword.replace("_", "-")

    @property
    def listed(self) -> list[str]:
        return [choice for choice in self.choices if choice not in self.unlisted]

    @property
    def default_text(self) -> str:
        if self.auto or self.default in (None, ""):
            return self.auto
        return f"{self.default:g}" if self.kind is float else str(self.default)

    def accept(
        self, value: object, sample_rate: float | None = None, spacing: float | None = None
    ) -> Any:
        """The value that a user's text, number or array stands for. None and auto reset it."""
        value = value.item() if isinstance(value, np.generic) else value
        if value is None:
            return self.default
        if isinstance(value, str):
            if self.kind is str and not self.choices:
                return value
            if value == "auto" or value in self.words:
                return self.words.get(value, self.default)
            if self.kind not in (str, bool):
                value = self._parsed(value, sample_rate, spacing)
        value = as_numbers(value, self.name) if self.kind is list else value
        self.validate(value)
        return value

    def validate(self, value: object) -> None:
        if value is self.default:
            return
        if isinstance(value, str) and value in (self.default, *self.words.values()):
            return
        if self.kind is list and isinstance(value, np.ndarray):
            require_finite(value, self.name)
        elif self.kind is str and self.choices and not (self.open_ended and isinstance(value, str)):
            require_choice(value, self.choices, self.name, self)
        elif self.kind in (int, float):
            self._require_in_range(value)
        elif not isinstance(value, self.kind):
            raise self._refusal("True or False" if self.kind is bool else "text", value)

    def _parsed(self, text: str, sample_rate: float | None, spacing: float | None) -> object:
        parts = text.split(",") if self.kind is list else [text]
        try:
            values = [parse_quantity(part, self.unit, sample_rate, spacing) for part in parts]
        except (NeedsRateError, NeedsChannelsError) as error:
            need = "a sample rate (--sample-rate)"
            need = need if isinstance(error, NeedsRateError) else "the number of channels (-M)"
            message = f"{self.flag} is {text}, which needs {need}."
            raise InputError(message, option=self.name) from None
        except ValueError:
            wanted = {int: "a whole number", list: "numbers with commas"}.get(self.kind, "a number")
            with_unit = [f"a value such as {self.unit.example}"] if self.unit else []
            raise self._refusal(" or ".join([wanted, *with_unit, *self.words]), text) from None
        if self.kind is list:
            return values
        if self.unit is FREQUENCY and text[-1].isalpha() and not 0 < values[0] <= self.high:
            raise self._refusal("above 0 and at most half the sample rate", text)
        return int(values[0]) if self.kind is int and float(values[0]).is_integer() else values[0]

    def _require_in_range(self, value: object) -> None:
        if self.kind is float:
            if not (isinstance(value, Real) and self.low <= float(value) <= self.high):
                unit = f" {self.unit.name}".rstrip() if self.unit else ""
                hint = f" (such as {self.unit.example})" if self.unit and self.high < 0 else ""
                raise self._refusal(f"from {self.low:g} to {self.high:g}{unit}{hint}", value)
        elif isinstance(value, bool) or not isinstance(value, Integral) or int(value) < self.low:
            raise self._refusal(f"a whole number from {self.low:g} up", value)
        elif math.isfinite(self.high):
            advice = "Ask for less, or leave it to be chosen." if self.auto else "Ask for less."
            require_at_most(int(value), int(self.high), self.flag, advice, self.name)

    def _refusal(self, wanted: str, value: object) -> InputError:
        return InputError(f"{self.flag} must be {wanted}, not {value!r}.", option=self.name)


def option(default: Any, kind: type, label: str, help: str, **more: Any) -> Any:
    """A dataclass field that users can set."""
    return field(default=default, metadata={"option": Option(kind, label, help, **more)})


@cache
def options_of(holder: type) -> dict[str, Option]:
    return {
        f.name: replace(f.metadata["option"], name=f.name, default=f.default)
        for f in fields(holder)
        if "option" in f.metadata
    }


def by_keyword(*holders: type) -> dict[str, Option]:
    return {
        keyword: declared
        for holder in holders
        for declared in options_of(holder).values()
        for keyword in declared.keywords
    }


def accept_fields(holder: Any) -> None:
    """For ``__post_init__``: turn each option as it was typed into its value, or refuse it."""
    for name, declared in options_of(holder.__class__).items():
        object.__setattr__(holder, name, declared.accept(getattr(holder, name)))


def require_choice(
    value: object, choices: Iterable[str], option: str, declared: Option | None = None
) -> None:
    if not isinstance(value, str) or value not in choices:
        what, listed = (declared.keyword, declared.listed) if declared else (option, choices)
        raise InputError(
            f"There is no {what} {value!r}. Choose one of {', '.join(listed)}.", option=option
        )


def as_numbers(values: object, option: str) -> Array:
    """A read-only copy with at least one axis."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of the {option} differ in length.", option=option) from None
    if array.dtype.kind not in "iufc":
        raise InputError(
            f"The {option} must be numbers, not {array.dtype.name} values.", option=option
        )
    require_at_most(array.size, MAX_VALUES, f"The number of {option}", "Use fewer.", option)
    return frozen(np.atleast_1d(array))


def require_finite(values: Array | None, option: str) -> None:
    if values is not None and not np.isfinite(values).all():
        place = [int(index) for index in np.argwhere(~np.isfinite(values))[0]]
        what = "NaN" if np.isnan(values[tuple(place)]) else "an infinite value"
        raise InputError(f"The {option} hold {what} at index {place}.", option=option)


def without_flags(
    text: str, options: Mapping[str, Option], spell: Callable[[Option, str], str]
) -> str:
    """A message for someone who types no flags: ``spell`` words each option and its value.

    Messages name options by their flags, which cannot be mistaken for ordinary words.
    """
    result, end = "", 0
    for match in _FLAG.finditer(text):
        declared = options.get((match[1] or "").replace("-", "_"))
        if match[2]:
            declared = next((o for o in options.values() if o.symbol == match[2]), None)
        if declared is None or match.start() < end:
            continue
        known = "|".join([_NUMBER, *map(re.escape, [*declared.choices, *declared.words])])
        value = re.match(rf" ({known})(?![\w-]|, (?:{known})| or (?:{known}))", text[match.end() :])
        result += text[end : match.start()] + spell(declared, value[1] if value else "")
        end = match.end() + (value.end() if value else 0)
    return result + text[end:]


def as_keyword(declared: Option, value: str) -> str:
    if not value:
        return declared.keyword
    return f"{declared.keyword}=" + (value if re.fullmatch(_NUMBER, value) else f'"{value}"')


def as_label(declared: Option, value: str) -> str:
    return f"{declared.label} {declared.choices.get(value, value)}".rstrip()
