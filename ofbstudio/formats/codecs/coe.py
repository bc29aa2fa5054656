"""AMD (Xilinx) .coe, for the FIR Compiler and for block memories."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.content.stamp import Facts, stated_count
from ofbstudio.formats.text.arrangement import Grid, arrange
from ofbstudio.formats.text.decoding import blank_out, place
from ofbstudio.formats.text.numerals import parse_numbers, quoted, spell, split_values
from ofbstudio.formats.text.words import decimal_words, hex_words, read_words

_pattern = partial(re.compile, flags=re.IGNORECASE)
SIGNATURE = _pattern(r"(?m)(?:^|;)[ \t]*(?:coefdata|memory_initialization_vector)\s*=(?!\s*[\[{])")
# A semicolon ends a statement and starts a comment, unless a statement follows on its line.
_COMMENT = _pattern(
    r"(?m)^[ \t]*;.*|;(?![ \t]*(?:(?:coefdata|memory_initialization_vector)[ \t]*="
    r"|(?:coef|radix|memory_)\w*[ \t]*=[ \t]*\w*[ \t]*(?:;|$))).*"
    r"|^[ \t]*(?://|#|%|--).*"
)
_NUMBERS_AS_COMMENT = re.compile(r";([ \t]*[-+]?\d[\d \t.,;+-]*)$", re.MULTILINE)
_STATEMENT = _pattern(r"\b([a-z]\w*+)\s*+=")
_DATA_KEYS = ("coefdata", "memory_initialization_vector")


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    bare = blank_out(_COMMENT, text).replace(";", " ")
    statements = list(_STATEMENT.finditer(bare))
    ends = [match.start() for match in statements[1:]] + [len(bare)]
    spans: dict[str, tuple[int, int]] = {}
    for match, end in zip(statements, ends, strict=False):
        key = match[1].lower()
        key = "data" if key in _DATA_KEYS else "radix" if key.endswith("radix") else key
        if key in spans:
            raise InputError(f"{place(text, match.start())}: {match[1]} is given twice.")
        spans[key] = match.end(), end
    if "data" not in spans:
        raise InputError("The file has no coefdata outside its comments.")
    settings = {key: bare[start:end].strip() for key, (start, end) in spans.items()}
    radix = stated_count(settings, "radix")
    if options.radix:
        radix = {"binary": 2, "decimal": 10, "hex": 16}[options.radix]
    if radix not in (2, 10, 16):
        raise InputError(
            "The file's radix is missing or is not 2, 10 or 16. Give it with --radix.",
            option="radix",
        )
    start, end = spans["data"]
    notes = _numbers_in_comments(text, bare, start, end)
    tokens, locate = split_values(bare, start, end)
    width = options.width or stated_count(settings, "coefficient_width")
    if radix == 10:
        table = decimal_words(Grid(parse_numbers(tokens, locate), bits=width), options.width)
    else:
        table = read_words(tokens, radix, width or stated_count(facts, "bits"), locate)
    if table.values.dtype.kind != "i":
        table = replace(table, bits=None)
    return arrange(replace(table, notes=table.notes + notes), options, facts)


def _numbers_in_comments(text: str, bare: str, start: int, end: int) -> tuple[str, ...]:
    """Numbers after the list's semicolon are a comment, unless they look like more of the list."""
    notes = []
    for match in _NUMBERS_AS_COMMENT.finditer(text, start, end):
        line_start = text.rfind("\n", 0, match.start()) + 1
        before = bare[line_start : match.start()].strip()
        if not before or before.endswith(",") or ";" in text[line_start : match.start()]:
            continue
        if re.search(r"^\S|[,;]", match[1]):
            raise InputError(
                f"{place(text, match.start())}: a semicolon ends the list before its last values. "
                "Separate them with commas."
            )
        notes.append(f"Skipped {quoted(match[1])} after the semicolon, as a comment.")
    return tuple(notes[:1])


def write(document: Content) -> bytes:
    """Radix 10, which needs no agreement on a word's width. Each row is one coefficient set."""
    document, taps = document.flattened()
    words = (
        spell(taps) if document.bits else [np.format_float_positional(t, trim="0") for t in taps]
    )
    data = ",\n".join(words)
    return text_file([*document.header(";"), "radix=10;", "coefdata=", f"{data};"])


def write_memory(document: Content) -> bytes:
    """A memory's words have no sign. A core's are binary, which gives their width exactly."""
    document, integers = document.flattened()
    document = document.stating(
        f"Two's complement words for a memory {document.bits} bits wide and {len(integers)} deep."
    )
    radix, words = 16, hex_words(integers, document.bits)
    if "core" in document.facts:
        radix, words = 2, [f"{int(word, 16):0{document.bits}b}" for word in words]
    data = ",\n".join(words)
    keys = [f"memory_initialization_radix={radix};", "memory_initialization_vector="]
    return text_file([*document.header(";"), *keys, f"{data};"])
