"""Excel workbooks. A sheet is read by the same rules as a CSV file."""

import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any
from zipfile import ZipFile

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import read_variables
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.disk.archive import refusing_damage, require_values
from ofbstudio.formats.text.arrangement import Grid
from ofbstudio.formats.text.cells import Batch, read_cells
from ofbstudio.formats.text.decoding import normalize

_MAX_ROWS = 1_048_576
_BATCH_ROWS = 2000
# A formula with no stored result reads as an empty cell, and its value would be lost unnoticed.
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")


def recognizes(members: ZipFile) -> bool:
    return "xl/workbook.xml" in members.namelist()


def read(data: bytes, members: ZipFile, options: ReadOptions) -> Coefficients:
    import openpyxl

    with refusing_damage("workbook"):
        sheets = (name for name in members.namelist() if name.startswith("xl/worksheets/sheet"))
        has_uncalculated = any(_UNCALCULATED.search(members.read(name)) for name in sheets)
        books = [
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
            for results in (True, False)[: 1 + has_uncalculated]
        ]
        variables = {
            views[0].title: partial(_table, views, options)
            for views in zip(*(book.worksheets for book in books), strict=True)
            if any(re.search(r"\d", "".join(cells)) for _, cells in _rows(views))
        }
        if len(variables) > 1 and options.variable is None:
            # A cover sheet or a page of remarks is no rival to the taps.
            variables = {
                title: load for title, load in variables.items() if _has_numbers(load.args[0])
            } or variables
        return read_variables(variables, options, {})


def _has_numbers(views: tuple[Any, ...]) -> bool:
    cells = (cell for _, row in _rows(views) for cell in row)
    return any(re.fullmatch(r"[-+(]?[\d.,]+(?:[-+\d.,eEij)]*)", cell.strip()) for cell in cells)


def _table(views: tuple[Any, ...], options: ReadOptions) -> Grid:
    return read_cells(_batches(_rows(views)), "\t", options)


def _batches(rows: Iterator[tuple[int, list[str]]]) -> Iterator[Batch]:
    while batch := list(islice(rows, _BATCH_ROWS)):
        yield [number for number, _ in batch], [cells for _, cells in batch]


def _rows(views: tuple[Any, ...]) -> Iterator[tuple[int, list[str]]]:
    """The filled rows of a sheet's results; where one is missing, the formula stands in."""
    for view in views:
        # The stated size is often wrong, and would cut the sheet short.
        view.reset_dimensions()
    count = 0
    for number, rows in enumerate(zip(*(view.values for view in views), strict=True), 1):
        count += len(rows[0])
        require_values(count)
        if number > _MAX_ROWS:
            raise InputError("The sheet has more rows than Excel allows, so it is damaged.")
        cells = [
            _text(formula if result is None else result)
            for result, formula in zip(rows[0], rows[-1], strict=True)
        ]
        if "".join(cells).strip() and not cells[0].startswith("# "):
            yield number, cells


def _text(value: object) -> str:
    if isinstance(value, float):
        # Spelled without a decimal mark, so that only cells of text decide which one is in use.
        digits, _, exponent = f"{value:.16e}".replace(".", "").partition("e")
        return f"{digits}e{int(exponent) - 16}" if exponent else digits
    return "" if value is None else normalize(str(value))
