"""Words that may hold the bits of IEEE floating-point numbers, not integers."""

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import AmbiguousFileError
from ofbstudio.formats.text.previews import choice_of

FLOAT_WIDTHS = (32, 64)

# Integers that are taken for floats have exponents from all over the range.
_PEAKS = (1e-9, 1e10)
_SMALLEST = 1e-30


def are_plausible(values: Array) -> bool:
    """Whether floats have the sizes of taps. A window's far ends may be as small as they like."""
    with np.errstate(all="ignore"):
        sizes = np.abs(values[values != 0].astype(np.result_type(values, np.float64)))
    if not (sizes.size and _PEAKS[0] < sizes.max() < _PEAKS[1]):
        return False
    return bool(np.mean(sizes < _SMALLEST) < 0.1)


def _as_floats(words: Array, bits: int) -> Array:
    return words.astype(f"i{bits // 8}").view(f"f{bits // 8}")


def could_be_floats(words: Array, bits: int | None) -> bool:
    is_sized = bits in FLOAT_WIDTHS and words.dtype.kind == "i"
    return is_sized and are_plausible(_as_floats(words, bits or 0))


def typed_words(words: Array, bits: int, dtype: str) -> Array:
    """The same bits as numbers of that type."""
    wanted = int(dtype.lstrip("abcdefghijklmnopqrstuvwxyz"))
    if dtype.startswith("complex") or wanted < bits:
        raise InputError(f"The words have {bits} bits, and so are not {dtype}.", option="dtype")
    unsigned = words.astype(np.uint64) & np.uint64((1 << bits) - 1)
    if dtype.startswith("float"):
        return _as_floats(unsigned, wanted)
    return words if dtype == f"int{bits}" else unsigned


def ask_type(words: Array, bits: int) -> AmbiguousFileError:
    return AmbiguousFileError(
        "The words could be floating-point numbers or integers.",
        option="dtype",
        choices=[
            choice_of(f"float{bits}", f"{bits}-bit IEEE floats", _as_floats(words, bits)),
            choice_of(f"int{bits}", f"{bits}-bit two's complement", words),
        ],
    )
