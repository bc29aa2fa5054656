"""A reference implementation in Python, which needs only numpy."""

from ofbstudio.formats.content.content import Content
from ofbstudio.formats.engines.program import constants, kind_of, python_list
from ofbstudio.formats.engines.template import fill


def write(document: Content) -> bytes:
    values = {
        "header": document.header("#"),
        "constants": [f"{name} = {value!r}" for name, value in constants(document).items()],
        "taps": [
            line for item in document.arrays.items() for line in python_list(*item, "np.array")
        ],
    }
    return fill("reference.py.in", values | kind_of(document))
