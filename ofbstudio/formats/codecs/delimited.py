"""CSV and other text with a row a line: any common delimiter, decimal mark and header."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.content.stamp import Facts
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.arrangement import arrange
from ofbstudio.formats.text.cells import SHEET_ERROR, Batch, read_cells
from ofbstudio.formats.text.dialect import SPACE, find_delimiter, separates_rows
from ofbstudio.formats.text.numerals import join_complex, spell

# Text is split a piece at a time, so that memory follows the numbers and not their spellings.
_PIECE = 1 << 18
_SAMPLE = 1 << 15
# A sheet's #N/A and a percentage are values to refuse, not comments to drop.
_COMMENT = re.compile(
    rf'(?:^"?|(?<=\s))(?:(?!{SHEET_ERROR})#|//).*|^ *"?%.*|(?<=\s)%(?= *[^\W\d]).*', re.MULTILINE
)
_WORD = re.compile(r"[^\W\d_]{2}|[:=]")
# "h = " before the only line, or before a list that goes on, is not a title.
_ASSIGNMENT = re.compile(r"[ \t]*\w+ *[=:](?= *[-+.\d](?:.*, *\n|.*\s*\Z))")
_DECLARED_DELIMITER = re.compile(r'\A"?sep=(.)"?[,;\t]*$', re.MULTILINE)


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    if facts:
        options = replace(options, index=options.index or "none")
    if assignment := _ASSIGNMENT.match(text):
        text = text[assignment.end() :]
    sample = _sample(text)
    ends_rows = separates_rows(sample, options)
    if ends_rows:
        sample = [row for line in sample for row in line.split(";") if row.strip()]
    if facts and not re.search(r'[;\t"]', "".join(sample)):
        options = replace(options, delimiter=options.delimiter or "comma")
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        has_commas = ends_rows and any("," in row for row in sample)
        delimiter = "," if has_commas else find_delimiter(sample, options)
    table = read_cells(_batches(text, delimiter, ends_rows), delimiter, options)
    # The inside of a C array has a comma after every line but the last.
    ends = [line.rstrip().endswith(",") for line in sample]
    is_wrapped = len(ends) > 1 and all(ends[:-1]) and not ends[-1]
    return arrange(replace(table, wrapped=is_wrapped and table.blank is None), options, facts)


def _without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if "#" in text or "%" in text or "//" in text else text


def _sample(text: str) -> list[str]:
    """Lines from the start, without titles if that leaves any."""
    lines: list[str] = []
    for piece in _pieces(text):
        lines += (line for line in _without_comments(piece).split("\n") if re.search(r"\d", line))
        if len(lines) > 20:
            break
    # A long line is cut after a whole value.
    lines = [
        line if len(line) < 2000 else line[:2000].rstrip("0123456789+-.,eE") or line[:2000]
        for line in lines[:2000]
    ]
    plain = [line for line in lines if not _WORD.search(line)]
    if not plain:
        return lines[len(lines) // 2 :][:100]
    numeric = [line for line in plain if not re.match(r'[\s"]*[^\W\d]', line)] or plain
    return numeric[: max(10, _SAMPLE // len(numeric[-1]))]


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def _batches(text: str, delimiter: str, ends_rows: bool) -> Iterator[Batch]:
    first = 1
    padding = f' \t\f"{delimiter}'
    for piece in _pieces(text):
        if len(piece) > 4 * _PIECE:
            require_values(piece.count(delimiter) if delimiter != SPACE else _count_words(piece))
        piece = _without_comments(piece)
        lines = (join_complex(piece) if delimiter == SPACE else piece).split("\n")
        numbers = list(range(first, first + len(lines)))
        first += len(lines)
        if ends_rows:
            numbers = [n for n, line in zip(numbers, lines, strict=True) for _ in line.split(";")]
            lines = [row for line in lines for row in line.split(";")]
        if not all(line.strip(padding).strip() for line in lines):
            kept = [index for index, line in enumerate(lines) if line.strip(padding).strip()]
            numbers, lines = [numbers[i] for i in kept], [lines[i] for i in kept]
        if '"' in piece:
            rows = [_split_quoted(*pair, delimiter) for pair in zip(numbers, lines, strict=True)]
            numbers = [n for n, cells in zip(numbers, rows, strict=True) if "".join(cells).strip()]
            yield numbers, [cells for cells in rows if "".join(cells).strip()]
        else:
            separator = None if delimiter == SPACE else delimiter
            yield numbers, [line.split(separator) for line in lines]


def _count_words(text: str) -> int:
    starts = range(0, len(text), _PIECE)
    return sum(len(text[start : start + _PIECE].split()) - 1 for start in starts)


def _split_quoted(number: int, line: str, delimiter: str) -> list[str]:
    if delimiter == SPACE:
        line = " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError, TypeError) as error:
        raise InputError(f"Line {number} cannot be split into cells ({error}).") from error


def write(document: Content) -> bytes:
    """One filter a row, or a lone vector one tap a line, which any spreadsheet has room for."""
    values = document.values
    rows = spell(values) if values.ndim == 1 else [",".join(spell(row)) for row in values]
    return text_file([*document.with_shape(values).header("#"), *rows])
