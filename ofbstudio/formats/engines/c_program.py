"""A streaming reference implementation in C99."""

from ofbstudio.formats.codecs.c_header import comment, declaration
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.engines.program import constants, kind_of
from ofbstudio.formats.engines.template import fill


def write(document: Content) -> bytes:
    taps = []
    for side in document.banks.sides:
        name, prefix = f"{side}_taps", side.upper()
        parts = document.parts(name, document.arrays[name])
        tap = " + I * ".join(f"{part} at" for part in parts)
        taps += [
            "",
            f"#define {prefix}_LENGTH {document.arrays[name].shape[-1]}",
            f"#define {prefix}_TAP(at) (({tap}) / {prefix}_SCALE)",
            *(line for item in parts.items() for line in declaration("double", *item)),
        ]
    macros = [f"#define {name.upper()} ({value!r})" for name, value in constants(document).items()]
    values = {"header": comment(document), "constants": macros, "taps": taps}
    return fill("reference.c.in", values | kind_of(document))
