"""GNU Radio's taps file, as gr_filter_design writes it and the File Taps Loader reads it."""

import re

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.content.stamp import Facts, fact_text
from ofbstudio.formats.text.arrangement import Grid, arrange
from ofbstudio.formats.text.decoding import place
from ofbstudio.formats.text.numerals import parse_numbers, split_values

SIGNATURE = re.compile(r"^(?:restype,(?:fir|iir)\b|ntaps,\d+,*$)", re.MULTILINE)

_TAPS = re.compile(r"^taps,(.*)", re.MULTILINE)
_COUNT = re.compile(r"^ntaps,(\d{1,9})\b", re.MULTILINE)


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    if re.search(r"^restype,iir", text, re.MULTILINE):
        raise InputError("The file holds an IIR filter. Only FIR filters can be read.")
    rows = list(_TAPS.finditer(text))
    if len(rows) != 1:
        raise InputError(f"A GNU Radio file has one row that starts with 'taps,', not {len(rows)}.")
    start = rows[0].start(1)
    end = start + len(rows[0][1].rstrip(", "))
    if stray := re.compile(r"\n *[-+(.\d]").search(text, end):
        raise InputError(f"{place(text, stray.end() - 1)}: more numbers follow the row of taps.")
    values = parse_numbers(*split_values(text, start, end))
    count = _COUNT.search(text)
    notes: tuple[str, ...] = ()
    if count and int(count[1]) != len(values):
        notes = (f"The file states {count[1]} taps but holds {len(values)}.",)
    return arrange(Grid(values, notes), options, facts)


def write(document: Content) -> bytes:
    values = document.values
    if values.ndim != 1:
        raise InputError(
            f"A GNU Radio taps file holds one filter, and this is {len(values)} rows. "
            "Export the prototype of a modulated bank, or use CSV.",
            option="form",
        )
    # The loader judges the file complex by its first tap, from a pattern that needs an exponent
    # or several digits before the j. Seventeen digits lose nothing.
    taps = [
        f"({tap.real:.16e}{tap.imag:+.16e}j)" if isinstance(tap, complex) else repr(tap)
        for tap in values.tolist()
    ]
    facts = {**document.in_ascii().with_shape(values).facts, "restype": "fir", "ntaps": len(values)}
    return text_file(
        [
            *(f"{key},{fact_text(value)}" for key, value in facts.items()),
            *(f"convention,{line}" for line in document.convention),
            ",".join(["taps", *taps]),
        ]
    )
