"""From a table's cells to its numbers: the macro around each value, and the signs of words."""

import cmath
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.source_code.expressions import Scope
from ofbstudio.formats.source_code.languages import MATLAB
from ofbstudio.formats.source_code.numbers import IntegerType, Word, twos_complement
from ofbstudio.formats.source_code.operations import is_built_in, is_conversion
from ofbstudio.formats.source_code.tokens import Nodes, NotUnderstoodError, spelling, split
from ofbstudio.formats.text import words
from ofbstudio.formats.text.arrangement import Grid, stack_rows
from ofbstudio.formats.text.float_words import FLOAT_WIDTHS, could_be_floats

# Expressions, of which an empty one is zero, or numbers that are already known.
Row: TypeAlias = Sequence[Nodes] | Array
_Call: TypeAlias = tuple[str, Nodes, list[Nodes]]  # the macro, a sign before it, its arguments

_EXACT_INTEGERS = 2**53


def grid_of(rows: list[Row], types: Sequence[str], scope: Scope, options: ReadOptions) -> Grid:
    widths = [len(row) for row in rows]
    require_values(sum(widths))
    kind = scope.integer_type(*types)
    cells = [cell for row in rows if not isinstance(row, np.ndarray) for cell in row]
    numbers: list[Any] = []
    notes: tuple[str, ...] = ()
    if cells:
        has_bare = any(isinstance(row, np.ndarray) and row.any() for row in rows)
        numbers, notes = _evaluated(cells, scope, may_unwrap=not has_bare)
        if len(numbers) > len(cells):
            if len(rows) > 1:
                reason = "each value of the rows has several parts. Give one filter a row."
                raise NotUnderstoodError(_start(cells), reason)
            widths = [len(numbers) // len(cells)] * len(cells)
        elif len(cells) < sum(widths):
            given = iter(numbers)
            numbers = [
                number if isinstance(row, np.ndarray) else next(given)
                for row in rows
                for number in (row.tolist() if isinstance(row, np.ndarray) else row)
            ]
    if any(isinstance(number, Word) for number in numbers):
        flat = _with_signs(numbers, kind, options, _start(cells))
    else:
        flat = Grid(_array(numbers) if cells else np.concatenate([np.asarray(r) for r in rows]))
        # Codecs make their "word" types floats in some builds.
        if kind and not notes and not any("word" in name.lower() for name in types):
            flat = _as_stored(flat, scope)
        declared = kind.bits if kind and kind.is_signed else None
        flat = words.decimal_words(flat, options.width or declared)
    table = stack_rows(flat.values, widths)
    return Grid(table.values, notes + flat.notes, table.blank, bits=flat.bits)


def _as_stored(table: Grid, scope: Scope) -> Grid:
    """A table of an integer type keeps no fractions. If nothing else is left, it was misjudged."""
    values = table.values
    if values.dtype.kind != "f" or not 1 < np.abs(values).max() < _EXACT_INTEGERS:
        return table
    rounds = scope.language.rounds_casts
    whole = np.trunc(values + rounds * np.copysign(0.5, values)).astype(np.int64)
    note = f"The table holds integers, so fractions were {'rounded' if rounds else 'cut off'}."
    return Grid(whole, (note,) * bool((whole != values).any()))


def _start(cells: Sequence[Nodes]) -> int:
    return next((cell[0].start for cell in cells if cell), 0)


def _array(numbers: Sequence[Any]) -> Array:
    kinds = set(map(type, numbers))
    if complex in kinds:
        return np.array(numbers, dtype=np.complex128)
    is_whole = float not in kinds and max(map(abs, numbers)) < _EXACT_INTEGERS
    return np.array(numbers, dtype=np.int64 if is_whole else np.float64)


def _numbers(cells: Sequence[Nodes], scope: Scope) -> list[Any]:
    numbers = []
    for cell in cells:
        number = scope.value(cell) if cell else 0
        if (abs(number) >> 1000) if isinstance(number, int) else not cmath.isfinite(number):
            raise scope.not_a_number(cell)
        numbers.append(number)
    return numbers


def _evaluated(
    cells: Sequence[Nodes], scope: Scope, may_unwrap: bool
) -> tuple[list[Any], tuple[str, ...]]:
    """A macro around every value is taken to scale them, unless the file defines it otherwise."""
    may_unwrap = may_unwrap and scope.language is not MATLAB
    scope.position = _start(cells)
    calls = [_macro_call(cell, scope) for cell in cells] if may_unwrap else []
    forms = {(call[0], len(call[2])) for call in calls if call}
    if len(forms) != 1 or any(
        _numbers([cell for cell, call in zip(cells, calls, strict=True) if not call], scope)
    ):
        return _numbers(cells, scope), ()
    ((name, count),) = forms
    # Arguments that never change give the format, as in QUANTIZE(0.5, 15).
    others = {spelling(scope.text, each) for call in calls if call for each in call[2][1:]}
    count = 1 if len(others) < count else count
    inner: list[Any] = []
    for call in calls:
        numbers = _numbers(call[2][:count], scope) if call else [0] * count
        inner += [-number for number in numbers] if call and call[1] else numbers
    if count == 1 and len(scope.lookup(name)) == 1:
        try:
            defined = _numbers(cells, scope)
        except NotUnderstoodError:
            defined = inner
        if not _is_scaling(_array(inner), _array(defined)):
            return defined, (f"Applied the file's own definition of {name}() to each value.",)
    what = "the values" if count == 1 else f"rows of {count} values"
    return inner, (f"Read {what} inside {name}(), without applying it.",)


def _macro_call(cell: Nodes, scope: Scope) -> _Call | None:
    """The call that a cell is, within any parentheses, casts and sign."""
    if len(cell) == 1 and cell[0].kind == "name" and len(known := scope.lookup(cell[0].text)) == 1:
        cell = known[0].body
    while len(cell) == 1 and cell[0].text == "(":
        cell = cell[0].items
    if len(cell) < 2 or cell[-1].text != "(" or cell[-2].kind != "name" or not cell[-1].items:
        return None
    name, before = cell[-2].text, cell[:-2]
    signs = [item for item in before if item.text == "-"]
    casts = [
        item
        for item in before
        if item.text == "+" or (item.text == "(" and all(i.kind == "name" for i in item.items))
    ]
    if len(signs) > 1 or len(signs) + len(casts) < len(before):
        return None
    arguments = split(cell[-1].items, ",")
    if is_built_in(name, scope.language):
        is_around = is_conversion(name) and not signs and len(arguments[0]) > 1
        return _macro_call(arguments[0], scope) if is_around and not arguments[1:] else None
    is_variable = any(not each.is_macro for each in scope.lookup(name))
    return None if is_variable or not all(arguments) else (name, signs, arguments)


def _is_scaling(given: Array, result: Array) -> bool:
    """Whether the result is a positive multiple of what was given, but for rounding."""
    if not (given.any() and result.any()):
        return not given.any()
    slack = 2 / np.abs(result).max() if result.dtype.kind == "i" else 1e-6
    difference = given / np.abs(given).max() - result / np.abs(result).max()
    return bool(np.abs(difference).max() <= slack)


def _with_signs(
    numbers: list[Any], kind: IntegerType | None, options: ReadOptions, offset: int
) -> Grid:
    """Words are two's complement, unless their type or the shape of the taps says otherwise."""
    patterns = [number for number in numbers if isinstance(number, Word)]
    is_sized = any(pattern.is_sized for pattern in patterns)
    written = max(pattern.bits for pattern in patterns)
    declared = kind.bits if kind and not is_sized else None
    width = options.width or declared or written
    if width > words.MAX_WIDTH:
        reason = f"a word has {width} bits, and at most {words.MAX_WIDTH} can be read."
        raise NotUnderstoodError(offset, reason)
    as_written = _array(numbers)
    # Whoever writes some minus signs has written them all, except in a word of full width.
    has_minus = as_written.dtype.kind != "i" or as_written.min() < 0
    if has_minus and not (options.width or declared or is_sized or width in FLOAT_WIDTHS):
        return Grid(as_written)
    if max(patterns) >> -(-width // 4) * 4:
        raise NotUnderstoodError(offset, f"a word does not fit in {width} bits.")

    def signed(bits: int) -> Array:
        wrapped = [twos_complement(n, bits) if isinstance(n, Word) else n for n in numbers]
        is_exact = bits == words.MAX_WIDTH and len(patterns) == len(numbers)
        return np.array(wrapped, np.int64) if is_exact else _array(wrapped)

    values = signed(width)
    is_stated = options.width or options.dtype or (declared and kind and kind.is_signed)
    if not (is_stated or has_minus or could_be_floats(values, width)):
        # 0x3ffff may be -1 in 18 bits, but 0x7fff is the largest of 16.
        used = max(patterns).bit_length()
        is_narrower = width - 4 < used < width - (width % 8 == 0) and width > 8 and not is_sized
        if is_narrower and words.look_signed(signed(used), values, 0.75):
            raise words.ask_width({used: signed(used), width: values})
        # A compiler takes a short word in an int, or any in an unsigned type, as positive.
        is_positive = kind and (not kind.is_signed or (width < 32 and not is_sized))
        if is_positive and not words.look_signed(values, as_written, 0.75):
            return Grid(as_written)
        if width < 32 and len(values) >= 8 and words.is_smoother(as_written, values, 0.6):
            raise words.ask_width({width: values, width + 1: as_written})
    if values.dtype.kind != "i" or np.abs(values).max() > 1 << (width - 1):
        return Grid(values)
    notes = () if is_stated else (f"Read the words as {width}-bit two's complement (--width).",)
    return Grid(values, notes, bits=width)
