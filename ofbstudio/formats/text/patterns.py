"""Bit patterns written among other numbers, such as 0xFFDB, and whether they have signs."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.text import words
from ofbstudio.formats.text.arrangement import Grid
from ofbstudio.formats.text.decoding import place
from ofbstudio.formats.text.float_words import FLOAT_WIDTHS, could_be_floats

EXACT_INTEGERS = 2**53


class Word(int):
    """A pattern of bits, whose top one may be a sign. Only a sized word states its ``bits``."""

    __slots__ = ()
    bits: ClassVar[int]
    is_sized: ClassVar[bool]


@lru_cache(maxsize=256)
def _word_type(bits: int, is_sized: bool) -> type[Word]:
    """The width is kept on a type of its own, so that a word is as small and quick as an int."""
    return type("Word", (Word,), {"__slots__": (), "bits": bits, "is_sized": is_sized})


def word(value: int, bits: int, is_sized: bool) -> Word:
    return _word_type(bits, is_sized)(value)


def twos_complement(value: int, bits: int) -> int:
    half = 1 << (bits - 1)
    return (value + half) % (2 * half) - half


def as_array(numbers: Sequence[Any]) -> Array:
    kinds = set(map(type, numbers))
    if complex in kinds:
        return np.array(numbers, dtype=np.complex128)
    is_whole = float not in kinds and max(map(abs, numbers)) < EXACT_INTEGERS
    return np.array(numbers, dtype=np.int64 if is_whole else np.float64)


def with_signs(
    numbers: list[Any],
    options: ReadOptions,
    bits: int | None,
    is_signed: bool | None,
    at: tuple[str, int],
) -> Grid:
    """Words are two's complement, unless their type or the shape of the taps says otherwise.

    ``bits`` and ``is_signed`` are what the type states. ``at`` is a text and the table's offset.
    """
    patterns = [number for number in numbers if isinstance(number, Word)]
    is_sized = any(pattern.is_sized for pattern in patterns)
    written = max(pattern.bits for pattern in patterns)
    declared = bits if is_signed or not is_sized else None
    width = options.width or declared or written
    if width > words.MAX_WIDTH:
        reason = f"a word has {width} bits, and at most {words.MAX_WIDTH} can be read."
        raise InputError(f"{place(*at)}: {reason}")
    as_written = as_array(numbers)
    # Whoever writes some minus signs has written them all, except in a word of full width.
    has_minus = as_written.dtype.kind != "i" or as_written.min() < 0
    if has_minus and not (options.width or declared or is_sized or width in FLOAT_WIDTHS):
        return Grid(as_written)
    if max(patterns) >> -(-width // 4) * 4:
        raise InputError(f"{place(*at)}: a word does not fit in {width} bits.")

    def signed(bits: int) -> Array:
        wrapped = [twos_complement(n, bits) if isinstance(n, Word) else n for n in numbers]
        is_exact = bits == words.MAX_WIDTH and len(patterns) == len(numbers)
        return np.array(wrapped, np.int64) if is_exact else as_array(wrapped)

    values = signed(width)
    is_stated = options.width or options.dtype or (declared and is_signed)
    if not (is_stated or has_minus or could_be_floats(values, width)):
        # 0x3ffff may be -1 in 18 bits, but 0x7fff is the largest of 16.
        used = max(patterns).bit_length()
        is_narrower = width - 4 < used < width - (width % 8 == 0) and width > 8 and not is_sized
        if is_narrower and words.look_signed(signed(used), values, 0.75):
            raise words.ask_width({used: signed(used), width: values})
        # A compiler takes a short word in an int, or any in an unsigned type, as positive.
        is_positive = is_signed is False or (is_signed and width < 32 and not is_sized)
        if is_positive and not words.look_signed(values, as_written, 0.75):
            return Grid(as_written)
        if width < 32 and len(values) >= 8 and words.is_smoother(as_written, values, 0.6):
            raise words.ask_width({width: values, width + 1: as_written})
    if values.dtype.kind != "i" or np.abs(values).max() > 1 << (width - 1):
        return Grid(values)
    notes = () if is_stated else (f"Read the words as {width}-bit two's complement (--width).",)
    return Grid(values, notes, bits=width)
