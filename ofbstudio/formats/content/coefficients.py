"""What a reader is told, what it returns, and how it asks when a file could mean two things."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import accept_fields, option
from ofbstudio.core.base.units import BITS


def _named(*names: str) -> dict[str, str]:
    return {name: name.capitalize() for name in names}


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. None lets the content decide."""

    layout: str | None = option(
        None, str, "Layout",
        "one filter a row or a column, one vector wrapped over lines, or real and imaginary parts",
        choices=_named("rows", "columns", "vector", "complex"),
    )  # fmt: skip
    variable: str | None = option(
        None, str, "Variable", "the variable, struct path, key or sheet that holds the taps"
    )
    decimal: str | None = option(
        None, str, "Decimal mark", "the decimal mark", choices=_named("point", "comma")
    )
    delimiter: str | None = option(
        None, str, "Delimiter", "what separates the values",
        choices=_named("comma", "semicolon", "tab", "space", "bar"),
    )  # fmt: skip
    index: str | None = option(
        None, str, "Index", "whether the first column or row only numbers the others",
        choices=_named("none", "column", "row", "both"),
    )  # fmt: skip
    radix: str | None = option(
        None, str, "Radix", "the base of bare memory words",
        choices=_named("binary", "decimal", "hex"),
    )  # fmt: skip
    width: int | None = option(
        None, int, "Word width", "the bits in each two's-complement word that is written without a sign",
        unit=BITS, low=2, high=64,
    )  # fmt: skip

    def __post_init__(self) -> None:
        accept_fields(self)


class ReadKeywords(TypedDict, total=False):
    """A typed copy of `ReadOptions`, for editors. A test ties the two together."""

    layout: Literal["auto", "rows", "columns", "vector", "complex"] | None
    variable: str | None
    decimal: Literal["auto", "point", "comma"] | None
    delimiter: Literal["auto", "comma", "semicolon", "tab", "space", "bar"] | None
    index: Literal["auto", "none", "column", "row", "both"] | None
    radix: Literal["auto", "binary", "decimal", "hex"] | None
    width: int | str | None


@dataclass(frozen=True, eq=False)
class Coefficients:
    """One vector, or one filter a row, with what the file states about them.

    ``bits`` and ``scale`` describe fixed-point values, which are kept as the integers they are.
    ``notes`` tell how the file was read; ``cautions`` are worth a warning in Python too.
    """

    values: Array
    channels: int | None = None
    decimation: int | None = None
    delay: int | None = None
    modulation: str | None = None
    notes: tuple[str, ...] = ()
    bits: int | None = None
    scale: float | None = None
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choice:
    """A value for a `ReadOptions` field, and the start of what it would read."""

    value: str | int
    label: str
    preview: str


class AmbiguousFileError(InputError):
    """The file has several readings. Read it again with ``option`` set to one of ``choices``."""

    def __init__(self, cause: str, *, option: str, choices: Sequence[Choice]) -> None:
        self.cause = cause
        self.choices = tuple(choices)
        values = [str(choice.value) for choice in self.choices[:12]]
        listed = ", ".join(values[:-1]) + " or " + values[-1] if values[1:] else values[0]
        more = ", among others" if len(self.choices) > len(values) else ""
        super().__init__(f"{cause} Choose with --{option} {listed}{more}.", option=option)
