"""Intel (Altera) memory initialization files."""

import re
from collections.abc import Iterator

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.content.stamp import Facts, stated_count
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.arrangement import Grid, arrange
from ofbstudio.formats.text.decoding import blank_out, place
from ofbstudio.formats.text.numerals import Locator, parse_numbers, quoted
from ofbstudio.formats.text.words import ask_width, hex_words, parse_unsigned, signed

SIGNATURE = re.compile(r"(?im)(?:^|;)[ \t]*(?:(?:address|data)_radix\s*=|content\s+begin\b)")

_COMMENT = re.compile(r"--.*|%[^%]*%")
_SETTING = re.compile(r"\b(\w++)\s*+=\s*+(\w+)")
_BEGIN = re.compile(r"\bcontent\s+begin\b", re.IGNORECASE)
_END = re.compile(r"\s*+end\b", re.IGNORECASE)
_ENTRY = re.compile(r"\s*+(?:(\w++)|\[\s*+(\w++)\s*+\.\.\s*+(\w++)\s*+\])\s*+:([^;:]++);")
_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    text = blank_out(_COMMENT, text)
    begin = _BEGIN.search(text)
    head = text[: begin.start()] if begin else ""
    settings = {"ADDRESS_RADIX": "HEX", "DATA_RADIX": "HEX"} | dict(_SETTING.findall(head.upper()))
    depth, width = stated_count(settings, "DEPTH"), stated_count(settings, "WIDTH")
    if not (begin and depth and width):
        raise InputError("A .mif file needs DEPTH and WIDTH, and then CONTENT BEGIN.")
    for key in ("ADDRESS_RADIX", "DATA_RADIX"):
        if settings[key] not in _RADIXES:
            raise InputError(f"{key} is {quoted(settings[key])}, not one of {', '.join(_RADIXES)}.")
    require_values(depth)

    tokens: list[str] = []
    offsets: list[int] = []
    # For each address, the token that fills it; a later entry overrides an earlier one.
    source = np.full(depth, -1)
    filled = 0
    for first, last, data, offset in _entries(
        text, begin.end(), _RADIXES[settings["ADDRESS_RADIX"]]
    ):
        if not 0 <= first <= last < depth:
            raise InputError(f"{place(text, offset)}: the address is outside DEPTH = {depth}.")
        filled += last + 1 - first
        require_values(filled // 2)
        source[first : last + 1] = len(tokens) + np.arange(last + 1 - first) % len(data)
        tokens += data
        offsets += [offset] * len(data)
    if not tokens:
        raise InputError("The file holds no numbers between CONTENT BEGIN and END.")

    words = _words(
        tokens, settings["DATA_RADIX"], width, options, lambda index: place(text, offsets[index])
    )
    missing = int((source < 0).sum())
    if missing and facts:
        raise InputError(f"Address {np.argmin(source)} has no value, so the file is damaged.")
    notes = (f"Filled {missing} unlisted addresses with zeros.",) if missing else ()
    table = Grid(np.where(source < 0, 0, words[source]), notes, bits=options.width or width)
    return arrange(table, options, facts)


def _entries(text: str, offset: int, radix: int) -> Iterator[tuple[int, int, list[str], int]]:
    """The first and last address of each entry, its data, and where the data stands."""
    while not _END.match(text, offset):
        entry = _ENTRY.match(text, offset)
        data = entry[4].split() if entry else []
        try:
            if not entry or not data:
                raise ValueError
            first = int(entry[1] or entry[2], radix)
            last = first + len(data) - 1 if entry[1] else int(entry[3], radix)
            if last - first + 1 < len(data):
                raise ValueError
        except ValueError:
            where = place(text, len(text) - len(text[offset:].lstrip()))
            raise InputError(f"{where}: expected 'address : data;' or 'END;'.") from None
        yield first, last, data, entry.end(4) - len(entry[4].lstrip())
        offset = entry.end()


def _words(
    tokens: list[str], radix: str, width: int, options: ReadOptions, locate: Locator
) -> Array:
    if radix == "DEC":
        values = parse_numbers(tokens, locate)
        if values.dtype.kind != "i":
            raise InputError("A .mif file holds integers, but this one has other numbers.")
        is_unsigned = values.min() >= 0
        words = values.tolist()
    else:
        words, is_unsigned = parse_unsigned(tokens, _RADIXES[radix], locate)[0], radix == "UNS"
    if radix == "DEC" and not is_unsigned:
        return values
    values = signed(words, options.width or width, locate)
    # Scripts often write negative taps as unsigned decimals, but a window may really be unsigned.
    if is_unsigned and not options.width and values.min() < 0:
        raise ask_width({width: values, width + 1: signed(words, width + 1, locate)})
    return values


def write(document: Content) -> bytes:
    document, integers = document.flattened()
    words = hex_words(integers, document.bits)
    return text_file(
        [
            *document.header("--"),
            f"DEPTH = {len(words)};",
            f"WIDTH = {document.bits};",
            "ADDRESS_RADIX = UNS;",
            "DATA_RADIX = HEX;",
            "CONTENT BEGIN",
            *(f"{address} : {word.upper()};" for address, word in enumerate(words)),
            "END;",
        ]
    )
