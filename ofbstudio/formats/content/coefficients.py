"""What a reader is told, what it returns, and how it asks when a file could mean two things."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError


def described(default: object, text: str, **metadata: object) -> Any:
    """A field that the command line and the window can build a control from."""
    return field(default=default, metadata={"help": text, **metadata})


def require_listed_choices(options: Any) -> None:
    for option in fields(options):
        value, choices = getattr(options, option.name), option.metadata.get("choices")
        if choices and value is not None and value not in choices:
            raise InputError(
                f"--{option.name} is {value!r}; choose from {', '.join(choices)}.",
                option=option.name,
            )


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. None lets the content decide."""

    layout: str | None = described(
        None,
        "one filter a row or a column, one vector wrapped over lines, or real and imaginary parts",
        choices=("rows", "columns", "vector", "complex"),
    )
    variable: str | None = described(
        None, "the variable, struct path, key or sheet that holds the taps", type=str
    )
    decimal: str | None = described(None, "the decimal mark", choices=("point", "comma"))
    delimiter: str | None = described(
        None, "what separates the values", choices=("comma", "semicolon", "tab", "space", "bar")
    )
    index: str | None = described(
        None,
        "whether the first column or row only numbers the others",
        choices=("none", "column", "row", "both"),
    )
    radix: str | None = described(
        None, "the base of bare memory words", choices=("binary", "decimal", "hex")
    )
    width: int | None = described(
        None, "the bits in each two's-complement word of a hex or binary file", type=int
    )

    def __post_init__(self) -> None:
        require_listed_choices(self)
        if self.width is not None and not 2 <= self.width <= 64:
            raise InputError(f"--width is {self.width}; it must be 2 to 64 bits.", option="width")


@dataclass(frozen=True, eq=False)
class Coefficients:
    """One vector, or one filter a row, with what the file states about them.

    ``bits`` and ``scale`` describe fixed-point values, which are kept as the integers they are.
    """

    values: Array
    channels: int | None = None
    decimation: int | None = None
    delay: int | None = None
    modulation: str | None = None
    notes: tuple[str, ...] = ()
    bits: int | None = None
    scale: float | None = None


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
