"""Everything that decides a design, as one frozen value."""

import math
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_CHANNELS, MAX_TAPS, MAX_VALUES, require_at_most

Length: TypeAlias = int | Literal["auto", "shortest"]

SOLVERS = {"auto": "Automatic", "gradient": "Gradient descent", "lbfgs": "L-BFGS"}
STRUCTURES = {"modulated": "Modulated: one prototype", "free": "Free: M filters"}

# The fields that make the analysis bank, apart from its decimation.
BANK_FIELDS = ("coefficients", "family", "channels", "window", "analysis_length", "beta", "cutoff")
ARRAY_FIELDS = ("coefficients", "weights", "centres", "kernels")
# The fields that label a design and leave its filters as they are.
LABEL_FIELDS = ("name", "sample_rate")
_TEXT_FIELDS = ("name", "family", "window", "structure", "cost", "solver")


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """The fields are the command line's options; None leaves the choice to us.

    ``coefficients`` are the filters themselves when ``family`` is None, and otherwise the
    prototype that the family modulates in place of a standard ``window``.
    """

    name: str = ""
    sample_rate: float | None = None

    coefficients: Array | None = None
    family: str | None = None
    channels: int | None = None
    window: str | None = None
    analysis_length: int | None = None
    beta: float = 8.0
    cutoff: float | None = None
    decimation: int | None = None

    structure: str | None = None
    hermitian: bool = False
    length: Length = "auto"
    delay: int | None = None
    max_error: float | None = None
    extra_noise: float = 3.0

    cost: str = "frequency"
    alpha: float = 2.0
    weights: Array | None = None
    centres: Array | None = None
    edge: float | None = None
    mix: float = 0.5
    kernels: Array | None = None
    solver: str = "auto"

    def changed(self, **changes: Any) -> "Request":
        """A copy with these fields changed; arrays are copied and made read-only."""
        for name in changes.keys() & set(ARRAY_FIELDS):
            if changes[name] is not None:
                changes[name] = _numbers(changes[name], name)
        for name, value in changes.items():
            if isinstance(value, np.generic):
                changes[name] = value.item()
        return replace(self, **changes)

    def differences(self, other: "Request") -> set[str]:
        return {
            f.name for f in fields(self) if not _same(getattr(self, f.name), getattr(other, f.name))
        }

    def same_design(self, other: "Request") -> bool:
        return self.differences(other) <= set(LABEL_FIELDS)

    def validate(self) -> None:
        """Refuse values that no bank could make sense of."""
        for field in fields(self):
            value, is_text = getattr(self, field.name), field.name in _TEXT_FIELDS
            if value is None and field.default is None:
                continue
            if value is None or (is_text and not isinstance(value, str)):
                raise InputError(f"The {field.name} cannot be {value!r}.", option=field.name)
        if not isinstance(self.hermitian, bool):
            raise InputError("hermitian must be True or False.", option="hermitian")
        _whole(self.channels, "channels", "The number of channels", 1, MAX_CHANNELS)
        _whole(self.decimation, "decimation", "The decimation", 1, MAX_CHANNELS)
        _whole(self.analysis_length, "analysis_length", "The analysis length", 1, MAX_TAPS)
        if not (isinstance(self.length, str) and self.length in ("auto", "shortest")):
            _whole(self.length, "length", "The synthesis length", 1, MAX_TAPS)
        _whole(self.delay, "delay", "The delay", 0, 2 * MAX_TAPS)
        _between(self.beta, "beta", "The Kaiser β", 0, 100)
        _between(self.cutoff, "cutoff", "The cut-off, in cycles per sample,", 1e-9, 0.5)
        _between(self.edge, "edge", "The stopband edge, in cycles per sample,", 1e-9, 0.5)
        _between(self.alpha, "alpha", "The exponent alpha", 0.01, 32)
        _between(self.mix, "mix", "The frequency cost's share of the mix", 0, 1)
        _between(self.extra_noise, "extra_noise", "The extra noise, in dB,", 0, math.inf)
        _between(self.max_error, "max_error", "The error limit, in dB (such as -60),", -250, -1)
        _between(self.sample_rate, "sample_rate", "The sample rate, in Hz,", 1e-6, 1e15)
        require_choice(self.solver, SOLVERS, "solver")
        if self.structure is not None:
            require_choice(self.structure, STRUCTURES, "structure")
        for name in ARRAY_FIELDS:
            _require_finite(getattr(self, name), name)


def require_choice(value: object, choices: dict[str, Any], option: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"There is no {option} {value!r}. Choose one of {', '.join(choices)}.", option=option
        )


def _same(left: object, right: object) -> bool:
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return left is right or np.array_equal(left, right)
    return not isinstance(left, np.ndarray) and not isinstance(right, np.ndarray) and left == right


def _numbers(values: object, option: str) -> Array:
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


def _require_finite(values: Array | None, option: str) -> None:
    if values is not None and not np.isfinite(values).all():
        place = [int(index) for index in np.argwhere(~np.isfinite(values))[0]]
        what = "NaN" if np.isnan(values[tuple(place)]) else "an infinite value"
        raise InputError(f"The {option} hold {what} at index {place}.", option=option)


def _whole(value: object, option: str, what: str, low: int, high: int) -> None:
    if value is None:
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < low:
        message = f"{what} must be a whole number from {low} up, not {value!r}."
        raise InputError(message, option=option)
    advice = (
        "Ask for less, or leave it to be chosen."
        if option in ("length", "delay")
        else "Ask for less."
    )
    require_at_most(int(value), high, what, advice, option)


def _between(value: object, option: str, what: str, low: float, high: float) -> None:
    if value is not None and not (isinstance(value, Real) and low <= float(value) <= high):
        raise InputError(f"{what} must be from {low:g} to {high:g}, not {value!r}.", option=option)
