"""Two's-complement memory words, as the FPGA formats hold them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import AmbiguousFileError
from ofbstudio.formats.text.arrangement import Grid
from ofbstudio.formats.text.float_words import could_be_floats
from ofbstudio.formats.text.numerals import Locator, quoted
from ofbstudio.formats.text.previews import choice_of

MAX_WIDTH = 64
_CLEARLY_SMOOTHER = 0.25

_SPELLINGS = {
    2: ("binary", re.compile(r"(?:0b)?([01]{1,64})", re.IGNORECASE)),
    8: ("octal", re.compile(r"([0-7]{1,22})")),
    10: ("decimal", re.compile(r"([0-9]{1,20})")),
    16: ("hexadecimal", re.compile(r"(?:0x)?([0-9a-f]{1,16})", re.IGNORECASE)),
}


def hex_words(integers: Array, bits: int) -> list[str]:
    """Words of exactly that many bits, as a memory of that width takes them."""
    mask, digits = (1 << bits) - 1, -(-bits // 4)
    return [f"{value & mask:0{digits}x}" for value in integers.tolist()]


def parse_unsigned(tokens: Sequence[str], radix: int, locate: Locator) -> tuple[list[int], int]:
    """The words, and the most digits that any of them has."""
    name, spelling = _SPELLINGS[radix]
    words, digits = [], 0
    for index, token in enumerate(tokens):
        match = spelling.fullmatch(token.replace("_", ""))
        if not match:
            hint = " Its values look decimal: correct the radix." if "." in token else ""
            raise InputError(f"{locate(index)}: {quoted(token)} is not a {name} word.{hint}")
        words.append(int(match[1], radix))
        digits = max(digits, len(match[1]))
    return words, digits


def signed(words: Sequence[int], width: int, locate: Locator) -> Array:
    """Each word at that width. A negative one may be sign-extended to a whole hex digit."""
    if not 1 <= width <= MAX_WIDTH:
        raise InputError(f"The word width is {width}; it must be 1 to {MAX_WIDTH} bits.")
    half, nibbles = 1 << (width - 1), -(-width // 4) * 4
    values = []
    for index, word in enumerate(words):
        value = word - (1 << (width if word < 2 * half else nibbles)) if word >= half else word
        if word >= half and not -half <= value < 0:
            raise InputError(f"{locate(index)}: the word does not fit in {width} bits.")
        values.append(value)
    return np.array(values, dtype=np.int64)


def read_words(tokens: Sequence[str], radix: int, width: int | None, locate: Locator) -> Grid:
    """Binary or hex words. Without a width, the digits give it where they leave no doubt."""
    words, digits = parse_unsigned(tokens, radix, locate)
    if width or not words:
        return Grid(signed(words, width or 1, locate), bits=width)
    width = digits * (radix - 1).bit_length()
    values = signed(words, width, locate)
    used = max(words).bit_length()
    if radix == 16 and width - 4 < used < width:
        # 3ffff is -1 in 18 bits and a large number in 20. Taps are smooth, so a reading that
        # is rougher than the plain one is not worth a question.
        narrow = signed(words, used, locate)
        if is_smoother(narrow, values, 1) and not could_be_floats(values, width):
            raise ask_width({used: narrow, width: values})
    note = f"Read the words as {width}-bit two's complement (--width)."
    return Grid(values, (note,), bits=width)


def decimal_words(table: Grid, width: int | None) -> Grid:
    """Whole numbers without signs, which may be two's complement: 65499 is -37 in 16 bits."""
    values = table.values
    if values.dtype.kind != "i" or not values.size or values.min() < 0:
        return table
    used = int(values.max()).bit_length()
    if width and used < width:
        return table
    if width or (used >= 8 and used >= (table.bits or 0)):
        words = values.ravel().tolist()
        wrapped = signed(words, width or used, lambda index: f"Value {index + 1}")
        wrapped = wrapped.reshape(values.shape)
        if width:
            note = f"Read the values as {width}-bit two's complement."
            return replace(table, values=wrapped, notes=(*table.notes, note), bits=width)
        if look_signed(wrapped, values):
            raise ask_width({used: wrapped, used + 1: values})
    return table


def look_signed(wrapped: Array, unsigned: Array, ratio: float = _CLEARLY_SMOOTHER) -> bool:
    """Signed taps jump across the whole range where they cross zero, if they are read unsigned."""
    has_positive_lobe = 4 * float(wrapped.max()) > -float(wrapped.min())
    return has_positive_lobe and is_smoother(wrapped, unsigned, ratio)


def is_smoother(values: Array, other: Array, ratio: float) -> bool:
    return _roughness(values) < ratio * _roughness(other)


def _roughness(values: Array) -> float:
    return float(np.abs(np.diff(values.ravel().real.astype(np.float64), prepend=0, append=0)).sum())


def ask_width(readings: dict[int, Array]) -> AmbiguousFileError:
    return AmbiguousFileError(
        "The file does not say which bit of a word is its sign.",
        option="width",
        choices=[
            choice_of(width, f"{width}-bit two's complement", values)
            for width, values in readings.items()
        ],
    )
