"""MATLAB's filter coefficient files, from fcfwrite and the Filter Designer."""

import re
import struct
from collections.abc import Callable
from functools import partial

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import read_variables
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.stamp import Facts
from ofbstudio.formats.text.arrangement import Grid, numeric_table
from ofbstudio.formats.text.decoding import blank_out
from ofbstudio.formats.text.numerals import join_complex, parse_numbers, split_values
from ofbstudio.formats.text.words import read_words

SIGNATURE = re.compile(r"^[ \t]*(?:Numerator|SOS [Mm]atrix):[ \t]*$", re.MULTILINE)

_COMMENT = re.compile(r"%.*")
_SECTION = re.compile(r"^[ \t]*([A-Za-z][\w #]*+):[ \t]*$", re.MULTILINE)
_FORMAT = re.compile(r"Coefficient Format *: *(\w+)", re.IGNORECASE)
# Such as "Numerator : s16,15 -> [-1 1)": signed, 16 bits, 15 of them after the point.
_FIXED_POINT = re.compile(r"Numerator *: *([su])(\d{1,2}),(-?\d{1,3})")
_SINGLE = re.compile(r"Arithmetic *: *single", re.IGNORECASE)


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    bare = join_complex(blank_out(_COMMENT, text))
    headings = list(_SECTION.finditer(bare))
    ends = [heading.start() for heading in headings[1:]] + [len(bare)]
    variables: dict[str, Callable[[], Grid]] = {}
    for heading, end in zip(headings, ends, strict=False):
        load = partial(_section, text, bare, heading.end(), end, options)
        name = heading[1].lower()
        if name == "sos matrix" or (name == "denominator" and load().values.tolist() != [1]):
            raise InputError("The file holds an IIR filter. Only FIR filters can be read.")
        if name == "numerator":
            variables[f"Numerator{len(variables) + 1}"] = load
    return read_variables(variables, options, facts)


def _section(text: str, bare: str, start: int, end: int, options: ReadOptions) -> Grid:
    tokens, locate = split_values(bare, start, end)
    stated = _FORMAT.search(text)
    radix = options.radix or (stated[1].lower() if stated else "decimal")
    if radix == "decimal":
        return Grid(parse_numbers(tokens, locate))
    fixed = _FIXED_POINT.search(text)
    if radix.startswith("hex") and not fixed:
        layout = ">f" if _SINGLE.search(text) or {len(token) for token in tokens} == {8} else ">d"
        numbers: list[float] = []
        for index, token in enumerate(tokens):
            try:
                numbers += struct.unpack(layout, bytes.fromhex(token))
            except (ValueError, struct.error):
                raise InputError(
                    f"{locate(index)}: this is not a floating-point number in hexadecimal."
                ) from None
        return numeric_table(np.array(numbers, dtype=np.float64))
    width = options.width or (int(fixed[2]) + (fixed[1] == "u") if fixed else None)
    words = read_words(tokens, 16 if radix.startswith("hex") else 2, width, locate)
    if not fixed:
        return words
    # The same filter saved in decimal holds fractions, and both should read alike.
    note = f"Read the words as fixed point with {fixed[3]} fraction bits."
    return Grid(
        np.ldexp(words.values.astype(np.float64), -min(max(int(fixed[3]), -200), 200)), (note,)
    )
