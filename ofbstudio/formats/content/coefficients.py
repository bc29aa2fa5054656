"""What a reader is told, what it returns, and how it asks when a file could mean two things."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, TypedDict, get_args

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import Advice, InputError
from ofbstudio.core.base.limits import MAX_VALUES
from ofbstudio.core.base.options import accept_fields, option
from ofbstudio.core.base.units import BITS
from ofbstudio.core.requests.request import OPTIONS
from ofbstudio.formats.content.cores import CoreName, core_option, lanes_option
from ofbstudio.formats.content.stamp import Facts, stated_count

NumberType: TypeAlias = Literal[
    "float32", "float64", "float16", "complex64", "complex128",
    "int16", "int32", "int24", "int8", "int64", "uint8", "uint16", "uint32",
]  # fmt: skip
NUMBER_TYPES: tuple[str, ...] = get_args(NumberType)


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
        None, str, "Variable",
        "the variable, table, key or sheet that holds the taps; several, with commas, make a bank",
    )  # fmt: skip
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
        None, int, "Word width", "the bits in each two's-complement word that has no minus sign",
        unit=BITS, low=2, high=64,
    )  # fmt: skip
    dtype: str | None = option(
        None, str, "Number type",
        "the type of each value in a raw binary file, or of each hex word",
        choices={name: name for name in NUMBER_TYPES},
    )  # fmt: skip
    byte_order: str | None = option(
        None, str, "Byte order", "the byte order of a raw binary file",
        choices={"little": "Little-endian", "big": "Big-endian"},
    )  # fmt: skip
    core: str | None = core_option()
    lanes: int | None = lanes_option()
    row: int | None = option(
        None, int, "Row", "take only this filter of a matrix, counted from 0", low=0
    )
    stride: int | None = option(
        None, int, "Stride", "keep one value in this many, from the first", low=1, high=MAX_VALUES
    )
    unflip: int | None = option(
        None, int, "Unflip", "then negate every second block of this many values, from the second",
        low=1, high=MAX_VALUES,
    )  # fmt: skip
    unflip_first: int | None = option(
        None, int, "First block", "the length of the first of those blocks, if it is shorter",
        low=1, high=MAX_VALUES,
    )  # fmt: skip
    mirror: bool = option(False, bool, "Mirror", "then complete half of a symmetric window")
    mirror_centre: str | None = option(
        None, str, "Mirror centre", "how often the half's innermost value stands in the whole",
        auto="as its shape shows", choices=_named("once", "twice"),
    )  # fmt: skip
    reverse: bool = option(False, bool, "Reverse", "then reverse the taps in time")
    conjugates: bool = option(
        False, bool, "Conjugates", "add the conjugate rows of a one-sided bank, for real input"
    )
    channels: int | None = None  # M, by which a core's files are cut; the bank declares it

    def __post_init__(self) -> None:
        accept_fields(self)
        object.__setattr__(self, "channels", OPTIONS["channels"].accept(self.channels))


class ReadKeywords(TypedDict, total=False):
    """A typed copy of `ReadOptions`, for editors. A test ties the two together."""

    layout: Literal["auto", "rows", "columns", "vector", "complex"] | None
    variable: str | None
    decimal: Literal["auto", "point", "comma"] | None
    delimiter: Literal["auto", "comma", "semicolon", "tab", "space", "bar"] | None
    index: Literal["auto", "none", "column", "row", "both"] | None
    radix: Literal["auto", "binary", "decimal", "hex"] | None
    width: int | str | None
    dtype: NumberType | Literal["auto"] | None
    byte_order: Literal["auto", "little", "big"] | None
    core: CoreName | Literal["auto"] | None
    lanes: int | str | None
    row: int | str | None
    stride: int | str | None
    unflip: int | str | None
    unflip_first: int | str | None
    mirror: bool | None
    mirror_centre: Literal["auto", "once", "twice"] | None
    reverse: bool | None
    conjugates: bool | None


@dataclass(frozen=True, eq=False)
class Coefficients:
    """One vector, or one filter a row, with what the file states about them.

    ``bits`` and ``scale`` describe fixed-point values, which are kept as the integers they are.
    ``notes`` tell how the file was read; ``cautions`` are worth a warning in Python too.
    ``cures`` are the cautions that a change of `ReadOptions` settles, each with that change.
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
    cures: tuple[Advice, ...] = ()
    facts: Facts = field(default_factory=dict)  # all that one of our own files states

    @property
    def carrier_delay(self) -> int | None:
        """The delay for which the carriers of a cosine pair were made."""
        if self.modulation != "cosine":
            return None
        stated = stated_count(self.facts, "carrier_delay")
        return self.delay if stated is None else stated


@dataclass(frozen=True)
class Choice:
    """A value for a `ReadOptions` field, and the start of what it would read.

    ``values`` are enough real numbers for a small plot, as a vector or a few rows, and ``shape``
    is that of the whole. A reading that has no numbers to show has neither.
    """

    value: str | int
    label: str
    preview: str
    values: Array | None = field(default=None, compare=False)
    shape: tuple[int, ...] = ()


class AmbiguousFileError(InputError):
    """The file has several readings. Read it again with ``option`` set to one of ``choices``."""

    def __init__(
        self, cause: str, *, option: str, choices: Sequence[Choice], hint: str = ""
    ) -> None:
        self.cause = cause
        self.choices = tuple(choices)
        values = [str(choice.value) for choice in self.choices[:12]]
        listed = ", ".join(values[:-1]) + " or " + values[-1] if values[1:] else values[0]
        more = ", among others" if len(self.choices) > len(values) else ""
        flag = "--" + option.replace("_", "-")
        message = f"{cause} Choose with {flag} {listed}{more}. {hint}"
        super().__init__(message.rstrip(), option=option)
