"""A reference implementation as a script for MATLAB and Octave, with no toolbox."""

from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.engines.program import constants, kind_of
from ofbstudio.formats.engines.template import fill
from ofbstudio.formats.text.numerals import wrapped


def _assignment(name: str, values: Array) -> str:
    rows = values.reshape(-1, values.shape[-1])
    body = ";\n    ".join(", ...\n    ".join(wrapped(row, "i")) for row in rows)
    return f"{name} = [\n    {body}\n];"


def write(document: Content) -> bytes:
    values = {
        "header": document.header("%"),
        "constants": [f"{name} = {value!r};" for name, value in constants(document).items()],
        "taps": [_assignment(*item) for item in document.arrays.items()],
    }
    return fill("reference.m.in", values | kind_of(document))
