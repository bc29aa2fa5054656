"""From a table's cells to its numbers: the macro around each value, and the signs of words."""

import cmath
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.source_code.declarations import Declaration
from ofbstudio.formats.source_code.expressions import Scope, Value
from ofbstudio.formats.source_code.languages import MATLAB, Language
from ofbstudio.formats.source_code.numbers import UNKNOWN, NumberType
from ofbstudio.formats.source_code.operations import is_built_in, is_conversion
from ofbstudio.formats.source_code.tokens import Nodes, NotUnderstoodError, spelling, split
from ofbstudio.formats.text import words
from ofbstudio.formats.text.arrangement import Grid, stack_rows
from ofbstudio.formats.text.decoding import place
from ofbstudio.formats.text.numerals import quoted
from ofbstudio.formats.text.patterns import EXACT_INTEGERS, Word, as_array, with_signs

# Expressions, of which an empty one is zero, or numbers that are already known.
Row: TypeAlias = Sequence[Nodes] | Array
_Call: TypeAlias = tuple[str, Nodes, list[Nodes]]  # the macro, a sign before it, its arguments


def grid_of(rows: list[Row], target: Declaration, scope: Scope, options: ReadOptions) -> Grid:
    widths = [len(row) for row in rows]
    require_values(sum(widths))
    kind = target.kind if target.kind not in (None, UNKNOWN) else scope.number_type(*target.types)
    cells = [cell for row in rows if not isinstance(row, np.ndarray) for cell in row]
    has_bare = any(isinstance(row, np.ndarray) and row.any() for row in rows)
    found, notes = _evaluated(cells, scope, kind, may_unwrap=not has_bare)
    numbers = [each.number for each in found]
    if len(numbers) > len(cells):
        if len(rows) > 1:
            reason = "each value of the rows has several parts. Give one filter a row."
            raise NotUnderstoodError(_start(cells), reason)
        widths = [len(numbers) // len(cells)] * len(cells)
    elif 0 < len(cells) < sum(widths):
        given = iter(numbers)
        parts = (r.tolist() if isinstance(r, np.ndarray) else islice(given, len(r)) for r in rows)
        numbers = [number for part in parts for number in part]
    if scope.language is MATLAB:  # one integer makes them all so
        kind = next((own for _, own, _, _ in found if own and not own.is_real), kind)
    whole = kind if kind and kind != UNKNOWN and not kind.is_real else None
    bits, is_signed = whole.bits if whole and whole.is_exact else None, whole and whole.is_signed
    is_real = kind is not None and kind.is_real
    if has_words := not is_real and any(isinstance(each, Word) for each in numbers):
        flat = with_signs(numbers, options, bits, is_signed, (scope.text, _start(cells)))
    else:
        flat = Grid(as_array(numbers) if cells else np.concatenate([np.asarray(r) for r in rows]))
    # Codecs make their "word" types floats in some builds.
    if whole and not (notes or options.width or "word" in "".join(target.types).lower()):
        flat = _as_stored(flat, whole, scope.language)
    if not (has_words or (is_real and not options.width)):
        flat = words.decimal_words(flat, options.width or (bits if is_signed else None))
    doubts = [each for each in found if each.doubt]
    cautions = flat.cautions + tuple(
        f"{place(scope.text, cell[0].start)}: {quoted(spelling(scope.text, cell))} was read as "
        f"{value:.10g}, but {doubt}. Values in doubt: {len(doubts)}. Check them, or write them out."
        for value, _, doubt, cell in doubts[:1]
    )
    table = stack_rows(flat.values, widths)
    return Grid(table.values, notes + flat.notes, table.blank, bits=flat.bits, cautions=cautions)


def _as_stored(table: Grid, kind: NumberType, language: Language) -> Grid:
    """A table of an integer type keeps no fractions, unless nothing else would be left."""
    values, rounds = table.values, language.rounds_casts
    if table.bits or values.dtype.kind == "c" or np.abs(values).max() >= EXACT_INTEGERS:
        return table
    whole = np.trunc(values + rounds * np.copysign(0.5, values)).astype(np.int64)
    if (is_cut := bool((whole != values).any())) and np.abs(values).max() <= 1:
        return Grid(values, cautions=("The table is of integers, but its fractions were kept.",))
    note = f"The table holds integers, so fractions were {'rounded' if rounds else 'cut off'}."
    # Values without signs may be two's complement, and a register takes either kind.
    is_full = kind.is_exact and whole.min() >= 0 and language is not MATLAB
    lowest = -(1 << kind.bits - 1) if language.is_hardware else kind.lowest
    beyond = (whole < lowest) | (whole >= (1 << kind.bits) + kind.lowest * (not is_full))
    cautions = tuple(
        f"Value {index + 1} was read as {whole[index]}, but does not fit the table's type."
        for index in np.flatnonzero(beyond & (kind.is_exact or language.promotes))[:1]
    )
    return Grid(whole, (note,) * is_cut, cautions=cautions)


def _start(cells: Sequence[Nodes]) -> int:
    return next((cell[0].start for cell in cells if cell), 0)


def _numbers(cells: Sequence[Nodes], scope: Scope, kind: NumberType | None) -> list[Value]:
    found = [scope.value(cell, kind) if cell else Value(0) for cell in cells]
    for cell, (number, _, _, _) in zip(cells, found, strict=True):
        if (abs(number) >> 1000) if isinstance(number, int) else not cmath.isfinite(number):
            raise scope.not_a_number(cell)
    return found


def _evaluated(
    cells: Sequence[Nodes], scope: Scope, kind: NumberType | None, may_unwrap: bool
) -> tuple[list[Value], tuple[str, ...]]:
    """A macro around every value is taken to scale them, unless the file defines it otherwise."""
    may_unwrap, scope.position = may_unwrap and scope.language is not MATLAB, _start(cells)
    calls = [_macro_call(cell, scope) for cell in cells] if may_unwrap else []
    forms = {(call[0], len(call[2])) for call in calls if call}
    bare = [cell for cell, call in zip(cells, calls, strict=False) if not call]
    if len(forms) != 1 or any(each.number for each in _numbers(bare, scope, kind)):
        return _numbers(cells, scope, kind), ()
    ((name, count),) = forms
    # Arguments that never change give the format, as in QUANTIZE(0.5, 15).
    others = {spelling(scope.text, each) for call in calls if call for each in call[2][1:]}
    count = 1 if len(others) < count else count
    inner: list[Value] = []
    for call in calls:
        found = _numbers(call[2][:count] if call else [()] * count, scope, kind)
        inner += (
            [each._replace(number=-each.number) for each in found] if call and call[1] else found
        )
    if count == 1 and len(scope.lookup(name)) == 1:
        with suppress(NotUnderstoodError):
            defined = _numbers(cells, scope, kind)
            if not _is_scaling(*(as_array([n[0] for n in each]) for each in (inner, defined))):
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
    is_plain = all(item.text in ("+", "-", "(") for item in before)
    if len(signs) > 1 or not is_plain or any(i.kind != "name" for b in before for i in b.items):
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
