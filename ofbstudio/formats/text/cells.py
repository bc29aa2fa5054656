"""Rows of cells, from text or a sheet, turned into numbers: titles, labels and indices go."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.arrangement import Grid, stack_rows
from ofbstudio.formats.text.dialect import find_decimal, is_number, with_decimal_point
from ofbstudio.formats.text.margins import trim_margins
from ofbstudio.formats.text.numerals import parse_numbers, quoted

# Line numbers, and the cells on each of those lines.
Batch: TypeAlias = tuple[Sequence[int], list[list[str]]]
Row: TypeAlias = tuple[int, list[str]]

SHEET_ERROR = r"#(?:[A-ZÄÖÜ/0¡¿]{3,10}[!?]|N/?[AVD]\b)"
_MISSING = re.compile(rf"[+-]?(?:nan|inf|infinity|n/?a|null|none|true|false)|{SHEET_ERROR}", re.I)
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?:[ T][\d:.]+Z?)?|\d\d?:\d\d(?::\d\d)?")
_SUMMARY = re.compile(r"(?:grand |sub)?total:?|sum(?:me)?:?|mean:?|average:?", re.IGNORECASE)
_REMARK_NAME = re.compile(r"(?:comment|note|remark|description|label|unit)s?", re.IGNORECASE)
_MAX_HEADER_LINES = 200
_SAMPLE_CELLS = 20_000


def _is_wording(cell: str) -> bool:
    """Whether a cell is a name or a title, as opposed to a number or a mistyped one."""
    text = cell.strip()
    if text in ("i", "j") or _DATE_OR_TIME.fullmatch(text):
        return True
    if not text or is_number(text) or _MISSING.fullmatch(text):
        return False
    letters, digits = sum(map(str.isalpha, text)), sum(map(str.isdigit, text))
    looks_numeric = re.match(r"[-+(=$]*[.,]?\d|[-+]?\w[.,]\d", text)
    return not looks_numeric or letters > max(digits, 3)


def _is_label(cell: str, is_alone: bool) -> bool:
    """Whether a row's first cell names it, with no tap at its end as in "low = 0.5"."""
    tap = r"[\s=:][-+]?[\d.]+$" if is_alone else r"[=:]\s*[-+]?[\d.]+$|\s[-+]?\d*\.\d+$"
    return _is_wording(cell) and cell.strip() not in ("i", "j") and not re.search(tap, cell.strip())


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def _is_header(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Whether a line above the numbers is not one of them. ``below`` is a later line of data."""
    filled, data = _filled(cells[:2000]), _filled(below[:2000])
    others = [cell for cell in filled if not _is_wording(cell)]
    if not others:
        # A bare i is the imaginary unit in a column of complex numbers.
        is_complex = any(cell.endswith(("i", "j")) and is_number(cell) for cell in data)
        return not (is_complex and set(filled) <= {"i", "j"})
    if cells is below:
        return False
    has_corner = (not cells[0].strip() and bool(below[0].strip())) or _is_wording(filled[0])
    counts = [[str(start + step) for step in range(len(others))] for start in (0, 1)]
    if has_corner and others in counts and len(others) == len(data) - 1:
        return len(others) > 2 or not cells[0].strip()
    words = len(filled) - len(others)
    if len(filled) == len(data) or _is_wording(data[0]):
        return words > len(others) and words > sum(map(_is_wording, data))
    # "fs 48000" and "gain: 0.5" are settings, but "about 0.5" above one column may be a tap.
    is_setting = len(data) > 1 or filled[0].endswith((":", "=")) or "".join(others).isdigit()
    return words > len(others) or (_is_wording(filled[0]) and len(others) == words and is_setting)


def _split_header(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    numeric = (cells for _, cells in reversed(rows) if any(map(is_number, _filled(cells[:50])[:5])))
    below = next(numeric, None)
    if below is None:
        line, cells = rows[-1] if len(rows) < 3 else rows[1]
        column = next(index for index, cell in enumerate(cells) if cell.strip())
        raise InputError(
            f"Line {line}, column {column + 1}: {quoted(cells[column])} is not a finite number."
        )
    above: Sequence[str] = ()
    for count, (_, cells) in enumerate(rows):
        if not _is_header(cells, below) or _is_wordy_data(above, cells, below):
            return rows[:count], rows[count:]
        above = cells
    return rows, []


def _is_wordy_data(above: Sequence[str], cells: Sequence[str], below: Sequence[str]) -> bool:
    """Under a full line of headings, remarks may outnumber a line's numbers."""
    if len(cells) != len(above) or not all(map(_is_wording, above)):
        return False
    has_number = any(is_number(a) and is_number(b) for a, b in zip(cells, below, strict=False))
    return has_number and sum(map(_is_wording, cells)) > 1


def read_cells(batches: Iterator[Batch], delimiter: str, options: ReadOptions) -> Grid:
    """The numbers in the batches, which hold no empty rows."""
    start: list[Row] = []
    rest: list[Batch] = []
    for lines, rows in batches:
        room = _MAX_HEADER_LINES - len(start)
        start += zip(lines[:room], rows[:room], strict=True)
        is_wide = len(start) > 3 and sum(len(cells) for _, cells in start[3:]) > _SAMPLE_CELLS
        if is_wide or len(start) == _MAX_HEADER_LINES:
            rest = [(lines[room:], rows[room:])]
            break
    if not start:
        raise InputError("Line 1, column 1: there are no numbers to read.")
    header, body = _split_header(start)
    if not body:
        raise InputError(f"Line {header[-1][0]}, column 1: there are no numbers below the header.")
    first: Batch = ([line for line, _ in body], [cells for _, cells in body])
    headings = [cell.strip() for cell in header[-1][1]] if header else []
    # A line of units may leave empty what the line above it names.
    titles = [cell.strip() for cell in header[-2][1]] if header[1:] else []
    if len(titles) == len(headings):
        headings = [name or title for name, title in zip(headings, titles, strict=True)]
    remarks = _text_columns(headings, first[1])
    has_labels = all(_is_label(cells[0], is_alone=len(body) == 1) for _, cells in body)
    remarks -= {0} if has_labels else set()
    first, *rest = (_without_columns(batch, remarks, headings) for batch in (first, *rest))
    batches = (_without_columns(batch, remarks, headings) for batch in batches)
    sample = chain.from_iterable(chain(first[1], *(rows for _, rows in rest)))
    decimal = find_decimal(islice(sample, _SAMPLE_CELLS), delimiter, options)
    table = _numbers(chain([first], rest, batches), decimal, has_labels, sorted(remarks))
    notes = []
    if header:
        text = quoted(" ".join(_filled(header[0][1])))
        notes.append(f"Skipped {len(header)} header line{'s' * (len(header) > 1)}, from {text}.")
    if has_labels:
        notes.append("Skipped the column of labels.")
    notes += [f"Skipped the text in the column {quoted(headings[n])}." for n in sorted(remarks)]
    names = [name.lower() for column, name in enumerate(headings) if column not in remarks]
    return trim_margins(replace(table, notes=tuple(notes)), names[has_labels:], options)


def _text_columns(headings: Sequence[str], rows: list[list[str]]) -> set[int]:
    """The columns that have a heading and hold remarks, beside at least one that does not."""
    columns = set()
    for column, heading in enumerate(headings[:_MAX_HEADER_LINES]):
        cells = (cells[column] for cells in rows if column < len(cells) and cells[column].strip())
        first = next(cells, "")
        is_named_so = _REMARK_NAME.fullmatch(heading) and not is_number(first)
        if is_named_so or (heading and all(map(_is_remark, chain([first], cells)))):
            columns.add(column)
    return columns if len(columns) < len(_filled(headings)) else set()


def _is_remark(cell: str) -> bool:
    return _is_wording(cell) and cell.strip() not in ("i", "j")


def _without_columns(batch: Batch, columns: set[int], headings: Sequence[str]) -> Batch:
    if not columns:
        return batch
    for column in columns:
        if not _REMARK_NAME.fullmatch(headings[column]):
            for line, cells in zip(*batch, strict=True):
                if column < len(cells) and is_number(cells[column]):
                    raise InputError(
                        f"Line {line}, column {column + 1}: a number stands in a column of text."
                    )
    rows = [[cell for n, cell in enumerate(cells) if n not in columns] for cells in batch[1]]
    return batch[0], [cells or [""] for cells in rows]


def _numbers(
    batches: Iterable[Batch], decimal: str, has_labels: bool, skipped: Sequence[int]
) -> Grid:
    """``skipped`` are the columns, from 0, that the rows no longer hold."""
    parts = []
    count = 0
    for lines, rows in batches:
        if has_labels:
            _require_labels(lines, rows)
            rows = [cells[1:] for cells in rows]
        if rows:
            widths = np.fromiter(map(len, rows), np.int32, len(rows))
            count += int(widths.sum())
            require_values(count)
            values, blank = _parse(lines, rows, widths, decimal, [0] * has_labels + list(skipped))
            parts.append((values, blank, widths, np.asarray(lines, dtype=np.int32)))
    values, blank, widths, numbers = map(np.concatenate, zip(*parts, strict=True))
    table = stack_rows(values, widths)
    if blank.any():
        table = replace(table, blank=~stack_rows(~blank, widths).values)
    return replace(table, lines=numbers, first_column=1 + has_labels)


def _require_labels(lines: Sequence[int], rows: list[list[str]]) -> None:
    for line, cells in zip(lines, rows, strict=True):
        if not _is_wording(cells[0]):
            raise InputError(f"Line {line}, column 1: the label that other rows have is missing.")
        if _SUMMARY.fullmatch(cells[0].strip()) or not _filled(cells[1:]):
            raise InputError(
                f"Line {line}, column 1: the row {quoted(cells[0])} is not a filter. Delete it."
            )


def _parse(
    lines: Sequence[int], rows: list[list[str]], widths: Array, decimal: str, skipped: list[int]
) -> tuple[Array, Array]:
    """The values of a batch end to end, and which of them were empty cells."""

    def locate(index: int) -> str:
        ends = np.cumsum(widths)
        row = int(np.searchsorted(ends, index, side="right"))
        column = index - ends[row] + widths[row]
        for gone in skipped:
            column += gone <= column
        return f"Line {lines[row]}, column {column + 1}"

    cells = list(map(str.strip, chain.from_iterable(rows)))
    blank = np.zeros(len(cells), dtype=bool)
    if "" in cells:
        blank = np.array([not cell for cell in cells])
        cells = [cell or "0" for cell in cells]
    joined = "\n".join(cells)
    if any(mark in joined for mark in ("' ." if decimal == "comma" else "' ,")):
        spelled = [with_decimal_point(cell, decimal) for cell in cells]
    else:
        spelled = [cell.replace(",", ".") for cell in cells] if decimal == "comma" else cells
    return parse_numbers(spelled, locate, cells), blank
