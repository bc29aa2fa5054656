"""Numbers as text: the spellings that we read, and the lossless one that we write."""

import cmath
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.decoding import place

# Says where the token of a given index stands, such as "Line 3, column 2".
Locator: TypeAlias = Callable[[int], str]

# No possessive repeat of a group, here or elsewhere: Python 3.11.2 matches those wrongly.
_REAL = r"(?:\d++\.?+\d*+|\.\d++)(?:e[+-]?\d++)?"
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}[+-]|[+-])?(?:{_REAL})?j", re.ASCII)
_LEADING_UNIT = re.compile(rf"j\*?({_REAL})$")
_SPACED_SIGN = re.compile(r" *([+-]) *")
_SPACED_COMPLEX = re.compile(
    r"(?<=[\d.])( {1,8}[+-] {0,8}|[+-] {1,8})(-?[\d.,]++(?:[eE][+-]?\d+)?\*?[ijIJ])(?!\w)"
)
_NOT_WHOLE = re.compile(r"[^\d\s+-]")
_EXACT_INTEGERS = 2**53


def parse_number(token: str) -> complex | None:
    """A real or complex number as MATLAB, numpy, C, Fortran or a spreadsheet spells it."""
    text = token.strip().lower().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
        # Accountants write a negative number so, and Python a complex one.
        if not text.endswith(("i", "j")):
            return None
    if " " in text and len(text) < 200:
        text = _SPACED_SIGN.sub(r"\1", text)
    text = text.replace("d", "e").replace("i", "j").replace("+-", "-").replace("*j", "j")
    if "." in text:
        text = text.removesuffix("f")
    text = _LEADING_UNIT.sub(r"\1j", text)
    return complex(text) if _NUMBER.fullmatch(text) else None


def join_complex(text: str, is_source: bool = False) -> str:
    """Close up ``1 + 2i``, for text that is to be split at spaces. Its length stays the same.

    ``1 +2i`` is one number where MATLAB displays it, and two in MATLAB source.
    """

    def closed(match: re.Match[str]) -> str:
        if is_source and not match[1].endswith(" "):
            return match[0]
        return (match[1].strip() + match[2]).ljust(len(match[0]))

    has_spaced_sign = any(sign in text for sign in ("+ ", "- ", " +", " -"))
    if has_spaced_sign and any(unit in text for unit in "ijIJ"):
        return _SPACED_COMPLEX.sub(closed, text)
    return text


def quoted(token: str) -> str:
    text = token.strip()
    return repr(text if len(text) <= 30 else text[:29] + "…")


def parse_numbers(tokens: Sequence[str], locate: Locator, as_typed: Sequence[str] = ()) -> Array:
    """int64 if every token is an integer, else float64 or complex128. Anything else is refused.

    A refusal quotes ``as_typed``, where the tokens have been respelled.
    """
    joined = "\n".join(tokens)
    values = _parse_plain(tokens, joined)
    if values is None or not np.isfinite(values).all():
        values = np.empty(len(tokens), dtype=np.complex128)
        for index, token in enumerate(tokens):
            number = parse_number(token)
            if number is None or not cmath.isfinite(number):
                typed = quoted((as_typed or tokens)[index])
                raise InputError(f"{locate(index)}: {typed} is not a finite number.")
            values[index] = number
        if not any(unit in joined for unit in "ijIJ"):
            values = values.real.copy()
    if not _NOT_WHOLE.search(joined) and np.abs(values).max(initial=0) < _EXACT_INTEGERS:
        return values.astype(np.int64)
    return values


def _parse_plain(tokens: Sequence[str], joined: str) -> Array | None:
    """The usual spellings, which Python's own parsers take at several times the speed."""
    if "_" in joined or not joined.isascii():
        return None
    with suppress(ValueError):
        return np.fromiter(map(float, tokens), np.float64, len(tokens))
    spelled = joined.replace("i", "j").replace("+-", "-").split("\n")
    if len(spelled) == len(tokens) and joined.count("(") <= joined.count("j)"):
        with suppress(ValueError):
            return np.fromiter(map(complex, spelled), np.complex128, len(tokens))
    return None


_TOKEN = re.compile(r"[^\s,]+")
_GAP = re.compile(r",\s*+,")


def split_values(text: str, start: int, end: int) -> tuple[list[str], Locator]:
    """The tokens between commas or spaces in that part of the text, and where each stands."""
    if gap := _GAP.search(text, start, end):
        raise InputError(f"{place(text, gap.end() - 1)}: a value is missing between two commas.")
    part = text[start:end]
    if len(part) > 1 << 24:
        require_values(sum(1 for _ in _TOKEN.finditer(part)))

    def locate(index: int) -> str:
        return place(text, next(islice(_TOKEN.finditer(text, start, end), index, None)).start())

    return part.replace(",", " ").split(), locate


def spell(values: Array, unit: str = "j") -> list[str]:
    """Each value in the fewest digits that read back exactly; a complex one with both parts."""
    if values.dtype.kind != "c":
        return list(map(repr, values.ravel().tolist()))
    return [f"{value.real!r}{value.imag:+}{unit}" for value in values.ravel().tolist()]


def wrapped(values: Array, unit: str = "j") -> Iterator[str]:
    """A vector as comma-separated lines of source code, without the commas between lines."""
    words = spell(values, unit)
    count = max(1, 88 // (max(map(len, words)) + 2))
    return (", ".join(words[start : start + count]) for start in range(0, len(words), count))


def preview(values: Array) -> str:
    """The size and the top left corner of a vector or a bank."""
    rows = np.atleast_2d(values)
    more = "  …" if rows.shape[1] > 6 else ""
    lines = ["  ".join(f"{value:.6g}" for value in row[:6]) + more for row in rows[:4]]
    size = f"{rows.shape[1]} values" if len(rows) == 1 else f"{len(rows)} × {rows.shape[1]} values"
    return "\n".join([size, *lines, *(["…"] if len(rows) > 4 else [])])
