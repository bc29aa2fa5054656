"""What Octave's save writes by default, often under a .mat name."""

import re
from functools import partial

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import read_variables
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.stamp import Facts
from ofbstudio.formats.text.arrangement import Grid
from ofbstudio.formats.text.decoding import place
from ofbstudio.formats.text.numerals import parse_numbers, split_values

SIGNATURE = re.compile(r"^# name: .*\n# type: ", re.MULTILINE)

_ARRAY = re.compile(
    r"^# name: (.*)\n# type: (?:global )?(?:float |u?int\d+ )?(complex )?matrix\n"
    r"(?:# rows: (\d{1,9})\n# columns: (\d{1,9})|# ndims: 2\n *(\d{1,9}) (\d{1,9}))\n([^#]*)",
    re.MULTILINE,
)


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    # A complex number is written (re,im).
    bare = text.replace("(", " ").replace(")", " ")
    variables = {}
    for number, match in enumerate(_ARRAY.finditer(text), 1):
        name = f"{match[1]}({number})" if match[1] in variables else match[1]
        variables[name] = partial(_table, bare, match)
    return read_variables(variables, options, facts)


def _table(text: str, match: re.Match[str]) -> Grid:
    values = parse_numbers(*split_values(text, *match.span(7)))
    rows, columns = int(match[3] or match[5]), int(match[4] or match[6])
    if values.size != rows * columns * (2 if match[2] else 1):
        raise InputError(
            f"{place(text, match.start())}: {match[1]} does not hold {rows} × {columns} values."
        )
    if match[2]:
        values = values[::2] + 1j * values[1::2]
    # The form with "ndims" lists a column at a time.
    return Grid(values.reshape((rows, columns), order="C" if match[3] else "F"))
