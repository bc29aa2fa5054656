"""The edges of a table that are not taps: empty columns, and rows or columns that only count."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import AmbiguousFileError, ReadOptions
from ofbstudio.formats.text.arrangement import Grid
from ofbstudio.formats.text.previews import choice_of

_INDEX_NAME = re.compile(
    r"|[nkim#]|no\.?|nr\.?|id|idx|index|row|tap|sample|filter|channel|ch|band|unnamed: 0"
    r"|(?:tap|sample|filter|channel)[ _](?:index|number|no\.?|#)"
)
_REAL_NAME = re.compile(r"(?:.*[\W_])?(?:re|real|realteil|i)(?:[\W_].*)?")
_IMAGINARY_NAME = re.compile(r"(?:.*[\W_])?(?:im|imag|imagin\w+|q)(?:[\W_].*)?")


def trim_margins(table: Grid, names: Sequence[str], options: ReadOptions) -> Grid:
    """``names`` are the lower-case headings of the columns, if there are any."""
    if table.blank is not None:
        used = np.flatnonzero(~table.blank.all(axis=0))
        first, last = (used[0], used[-1] + 1) if len(used) else (0, 0)
        table, names = _cut(table, 0, int(first), int(last)), names[first:last]
    is_lone = table.values.shape[1] == 1 and names and names[0] and not options.index
    if is_lone and _INDEX_NAME.fullmatch(names[0]) and _counts(table.values[:, 0]):
        raise InputError(f"The table has an index column, {names[0]!r}, but no taps beside it.")
    if options.index == "row" or (options.index is None and _starts_with_its_size(table)):
        if options.index is None:
            raise _ask("The first line could be the table's size", "row", table)
        return _without_index(table, "row")
    if min(table.values.shape) < 2 and not (names and table.values.shape[1] > 1):
        return table
    names = list(names)
    while len(names) > table.values.shape[1] and not names[-1]:
        names.pop()
    if len(names) != table.values.shape[1]:
        names = []
    if options.index in (None, "column"):
        table, names = _with_index_first(table, names)
    index = options.index or _evident_index(table, names)
    if index in ("column", "both"):
        names = names[1:]
    table = _without_index(table, index)
    step = -1 if len(names) == 2 and _IMAGINARY_NAME.fullmatch(names[0]) else 1
    names = names[::step]
    is_parts = (
        len(names) == 2 and _REAL_NAME.fullmatch(names[0]) and _IMAGINARY_NAME.fullmatch(names[1])
    )
    if is_parts and not options.layout and table.blank is None and table.values.dtype.kind != "c":
        values = table.values[:, ::step].ravel().astype(np.float64).view(np.complex128)
        return Grid(values, (*table.notes, "Read the two columns as one complex filter."))
    return table


def _with_index_first(table: Grid, names: list[str]) -> tuple[Grid, list[str]]:
    """A column that is headed as an index, and counts, is one wherever it stands."""
    indices = (
        column
        for column, name in enumerate(names)
        if (name or not column) and _INDEX_NAME.fullmatch(name) and _counts(table.values[:, column])
    )
    if not (index := next(indices, 0)):
        return table, names
    order = [index, *range(index), *range(index + 1, len(names))]
    blank = None if table.blank is None else table.blank[:, order]
    moved = replace(
        table, values=table.values[:, order], blank=blank, first_column=table.first_column - 1
    )
    return moved, [names[column] for column in order]


def _cut(table: Grid, row: int, first: int, last: int | None = None) -> Grid:
    blank = None if table.blank is None else table.blank[row:, first:last]
    return replace(
        table,
        values=table.values[row:, first:last],
        blank=blank if blank is not None and blank.any() else None,
        lines=None if table.lines is None else table.lines[row:],
        first_column=table.first_column + first,
    )


def _without_index(table: Grid, index: str) -> Grid:
    if index == "none":
        return table
    what = "row and column" if index == "both" else index
    table = _cut(table, int(index != "column"), int(index != "row"))
    return replace(table, notes=(*table.notes, f"Skipped the index {what}."))


def _counts(values: Array) -> bool:
    start = values[0].real
    steps = np.arange(len(values))
    return len(values) > 1 and start % 1 == 0 and np.array_equal(values, float(start) + steps)


def _starts_with_its_size(table: Grid) -> bool:
    """Some programs write the number of taps, or of rows and columns, above them."""
    if len(table.values) < 2:
        return False
    first, rest = table.values[0], table.values[1:]
    if table.blank is not None:
        first = first[~table.blank[0]]
    if len(first) == rest.shape[1]:
        # Only its magnitude sets a count apart from the taps in its column.
        return len(first) == 1 and first[0] == len(rest) > max(2, 2 * np.abs(rest).max())
    return first[:3].tolist() in ([rest.size], list(rest.shape), list(rest.shape[::-1]))


def _ask(doubt: str, kind: str, table: Grid) -> AmbiguousFileError:
    return AmbiguousFileError(
        f"{doubt}, or could be taps.",
        option="index",
        choices=[
            choice_of(kind, f"Skip the first {kind}", _without_index(table, kind).values),
            choice_of("none", f"The first {kind} holds taps", table.values),
        ],
    )


def _evident_index(table: Grid, names: Sequence[str]) -> str:
    """A long count is an index, and a short one is a question unless its heading settles it."""
    values = table.values
    column, row = values[:, 0], values[0]
    if len(values) == 1:
        return (
            "column" if names and row[0] in (0, 1) and _INDEX_NAME.fullmatch(names[0]) else "none"
        )
    if _counts(column):
        if names and _INDEX_NAME.fullmatch(names[0]):
            return "column"
        kind, count, rest = "column", column, values[:, 1:]
    elif not names and _counts(row) and row[0] in (0, 1):
        kind, count, rest = "row", row, values[1:]
    else:
        return "none"
    has_fractions = bool((rest != np.round(rest)).any())
    starts_as_index = count[0] in (0, 1)
    is_long = len(count) >= (3 if has_fractions and starts_as_index else 8)
    if is_long and (has_fractions or kind == "column"):
        return kind
    # A few small whole numbers in sequence are ordinary in a table of small whole numbers.
    is_ordinary = not has_fractions and len(count) < 8 and (len(count) < 3 or kind == "row")
    if not starts_as_index or (is_ordinary and (count[0] == 1 or len(count) < 3)):
        return "none"
    raise _ask(f"The first {kind} could be an index from {count[0].real:g}", kind, table)
