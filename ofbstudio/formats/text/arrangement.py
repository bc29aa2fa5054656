"""From numbers as a file arranges them to one vector, or one filter a row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import (
    AmbiguousFileError,
    Coefficients,
    ReadOptions,
)
from ofbstudio.formats.content.stamp import Facts, stated_count, stated_number
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.float_words import ask_type, could_be_floats, typed_words
from ofbstudio.formats.text.previews import choice_of


@dataclass(frozen=True, eq=False)
class Grid:
    """Numbers as they stand in a file.

    ``blank`` marks empty cells, which hold zero in ``values``, and ``lines`` and ``first_column``
    say where the cells stand. ``wrapped`` is set where the rows may be one vector's lines,
    and ``by_rows`` where the format's own custom is one filter a row.
    """

    values: Array
    notes: tuple[str, ...] = ()
    blank: Array | None = None
    lines: Array | None = None
    first_column: int = 1
    wrapped: bool = False
    by_rows: bool = False
    bits: int | None = None
    cautions: tuple[str, ...] = ()


def stack_rows(values: Array, widths: Sequence[int] | Array) -> Grid:
    """Rows of those widths, given end to end."""
    sizes = np.asarray(widths)
    width = int(sizes.max(initial=0))
    if len(sizes) * width == len(values):
        return Grid(values.reshape(len(sizes), width))
    require_values(len(sizes) * width)
    blank = np.arange(width) >= sizes[:, None]
    grid = np.zeros(blank.shape, dtype=values.dtype)
    grid[~blank] = values
    return Grid(grid, blank=blank)


def numeric_table(array: Array) -> Grid:
    """An array from a binary file, in one of our three types and with at most two axes."""
    if array.dtype.kind not in "biufc":
        raise InputError("The array holds text, not numbers.")
    if array.ndim > 2:
        array = array.squeeze()
    if array.ndim > 2:
        raise InputError(
            f"The array has {array.ndim} dimensions. Save one vector, or one filter a row."
        )
    types = {"f": np.float64, "c": np.complex128}
    too_large = array.dtype.kind == "u" and array.max(initial=0) >= 2**63
    with np.errstate(all="ignore"):
        values: Array = np.atleast_1d(array).astype(
            types.get(array.dtype.kind, np.float64 if too_large else np.int64)
        )
    if not np.isfinite(values).all():
        rows = np.atleast_2d(values)
        row, column = np.argwhere(~np.isfinite(rows))[0]
        raise InputError(
            f"Row {row + 1}, column {column + 1}: {rows[row, column]} is not a finite number."
        )
    return Grid(values)


def arrange(table: Grid, options: ReadOptions, facts: Facts) -> Coefficients:
    """The table's filters: by the facts if the file is ours, else by its shape or the options."""
    if table.values.size == 0:
        raise InputError("The file holds no numbers.")
    if facts:
        table = _restore(table, facts, options)
    else:
        table = _typed(table, options)
        if options.layout or not table.by_rows:
            table = _orient(table, options.layout or _evident_layout(table))
        rows, columns = np.atleast_2d(table.values).shape
        if options.layout is None and rows >= columns > 1:
            note = (
                f"Read {rows} filters of {columns} taps, one a row (--layout columns transposes)."
            )
            table = replace(table, notes=(*table.notes, note))
    values = table.values
    if values.ndim == 2 and len(values) == 1:
        values = values[0]
    modulation = facts.get("modulation") if values.ndim == 1 else None
    scale = stated_number(facts, "scale") or None
    notes = table.notes
    if scale:
        notes += (f"The values are fixed point: divide by {scale:.17g} for the real taps.",)
    if facts.get("side") == "synthesis":
        notes += ("These are the synthesis taps of an exported design.",)
    if "part" in facts:
        notes += (f"The file holds only the {facts['part']} part of complex taps.",)
    return Coefficients(
        np.ascontiguousarray(values),
        channels=stated_count(facts, "channels") or None,
        decimation=stated_count(facts, "decimation") or None,
        delay=stated_count(facts, "delay"),
        modulation=str(modulation) if modulation else None,
        notes=notes,
        bits=table.bits or stated_count(facts, "bits") or None,
        scale=scale,
        cautions=table.cautions,
        facts=facts,
    )


def _typed(table: Grid, options: ReadOptions) -> Grid:
    """Words as the type that the options name. Without one, they must not pass for floats."""
    if table.bits and options.dtype and table.values.dtype.kind == "i":
        values = typed_words(table.values, table.bits, options.dtype)
        notes = [note for note in table.notes if "--width" not in note]
        notes.append(f"Read the words as {options.dtype}.")
        bits = table.bits if values is table.values else None
        return replace(table, values=numeric_table(values).values, notes=tuple(notes), bits=bits)
    if table.bits and not options.width and could_be_floats(table.values, table.bits):
        raise ask_type(table.values, table.bits)
    return table


def _restore(table: Grid, facts: Facts, options: ReadOptions) -> Grid:
    """Undo what an export did for its consumer: interleaving, reversal, branches and padding."""
    values, notes = table.values, table.notes
    rows, columns = stated_count(facts, "rows"), stated_count(facts, "columns")
    parts = 2 if facts.get("complex") == "interleaved" else 1
    if rows and columns:
        found = values.size - (0 if table.blank is None else int(table.blank.sum()))
        if not found == values.size == rows * columns * parts:
            raise InputError(
                f"The header promises {rows * columns * parts:,} values, but there are {found:,}. "
                "If the file was edited on purpose, delete its header."
            )
        if values.ndim == 2 and 1 not in values.shape and values.shape != (rows, columns):
            raise InputError(
                f"The header promises {rows} rows, but there are {len(values)}. "
                "If the file was edited on purpose, delete its header."
            )
        if parts == 2:
            values = _paired(values)
        values = values.reshape(rows, columns)
    elif table.blank is not None:
        raise InputError("The rows of this exported file differ in length, so it is damaged.")
    if facts.get("order") == "reversed":
        values = values[..., ::-1]
        notes += ("Put the time-reversed taps back in natural order.",)
    if facts.get("form") == "polyphase":
        values = values.T.ravel()
        notes += ("Merged the polyphase branches back into their prototype.",)
    length = stated_count(facts, "length")
    if length and not values[..., length:].any():
        values = values[..., :length]
    restored = Grid(values, notes, bits=table.bits)
    return restored if options.layout in (None, "rows") else _orient(restored, options.layout)


def _paired(values: Array) -> Array:
    if values.dtype.kind == "c" or values.size % 2:
        raise InputError("Real and imaginary parts must come as pairs of real numbers.")
    return values.ravel().astype(np.float64).view(np.complex128)


def _evident_layout(table: Grid) -> str:
    if table.values.ndim == 1 or 1 in table.values.shape:
        return "vector"
    rows, columns = table.values.shape
    last_is_short = table.blank is not None and rows > 2 and not table.blank[:-1].any()
    wrapped = table.wrapped or last_is_short
    if rows <= columns and not wrapped:
        return "rows"
    labels = {
        "rows": f"{rows} filters of {columns} taps, one a row",
        "columns": f"{columns} filters of {rows} taps, one a column",
        "vector": "One filter, wrapped over several lines",
        "complex": "One complex filter: real parts, then imaginary parts",
    }
    choices, refusals = [], []
    for layout, label in labels.items():
        try:
            choices.append(choice_of(layout, label, _orient(table, layout).values))
        except InputError as refusal:
            refusals.append(refusal)
    if not choices:
        raise refusals[0]
    doubt = "one filter wrapped over lines" if wrapped else "one filter a column"
    raise AmbiguousFileError(
        f"The table has {rows} rows and {columns} columns, and could hold one filter a row "
        f"or {doubt}.",
        option="layout",
        choices=choices,
    )


def _orient(table: Grid, layout: str | None) -> Grid:
    values, notes = table.values, table.notes
    if values.ndim == 1 and layout != "complex":
        return table
    if table.blank is not None:
        _require_no_gaps(table, table.blank, layout)
        short = int(table.blank.any(axis=0 if layout == "columns" else 1).sum())
        if layout == "vector":
            return replace(table, values=values[~table.blank])
        notes += (f"Padded {short} shorter filter{'s' * (short > 1)} with zeros.",)
    if layout == "complex":
        if min(np.atleast_2d(values).shape) > 2:
            raise InputError("--layout complex needs two columns, not more.", option="layout")
        pairs = values.T if values.ndim == 2 and len(values) == 2 != values.shape[1] else values
        values = _paired(pairs)
    elif layout == "vector" or 1 in values.shape:
        values = values.ravel()
    elif layout == "columns":
        values = values.T
    return replace(table, values=values, notes=notes)


def _require_no_gaps(table: Grid, blank: Array, layout: str | None) -> None:
    """Only the end of a filter may be empty, and only beside a longer one."""
    if layout == "complex" or 1 in blank.shape:
        gaps = blank
    elif layout == "columns":
        gaps = blank[:-1] & ~blank[1:]
    else:
        gaps = blank[:, :-1] & ~blank[:, 1:]
        gaps[:, 0] |= blank[:, 0]
    if gaps.any():
        row, column = np.argwhere(gaps)[0]
        line = f"Row {row + 1}" if table.lines is None else f"Line {table.lines[row]}"
        raise InputError(
            f"{line}, column {column + table.first_column} is empty. Write 0 there if it is zero."
        )
