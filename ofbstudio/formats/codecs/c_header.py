"""A C header of constant arrays."""

from collections.abc import Iterator

from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.text.numerals import wrapped


def declaration(element: str, name: str, values: Array) -> Iterator[str]:
    sizes = "".join(f"[{size}]" for size in values.shape)
    yield f"static const {element} {name}{sizes} = {{"
    if values.ndim == 1:
        yield from (f"    {line}," for line in wrapped(values))
    else:
        yield from ("    {" + ",\n     ".join(wrapped(row)) + "}," for row in values)
    yield "};"


def comment(document: Content) -> list[str]:
    return ["/*", *document.header(" *"), " */"]


def header_file(document: Content, values: Array, element: str, include: str) -> bytes:
    """``values`` as one array of that element type, or as two if they are complex."""
    name = f"{document.identifier}_{document.facts.get('side', 'taps')}"
    if "part" in document.facts:
        name += f"_{str(document.facts['part'])[:4]}"
    document = document.with_shape(values)
    stated = {key: document.facts.get(key) for key in ("channels", "decimation", "delay", "scale")}
    constants = {**stated, "length": values.shape[-1]}
    lines = [
        *comment(document),
        f"#ifndef {name.upper()}_H",
        f"#define {name.upper()}_H",
        "",
        f"#include {include}",
        "",
        *(
            f"#define {name.upper()}_{key.upper()} {value!r}"
            for key, value in constants.items()
            if value is not None
        ),
    ]
    for part_name, part in document.parts(name, values).items():
        lines += ["", *declaration(element, part_name, part)]
    return text_file([*lines, "", "#endif"])


def write(document: Content) -> bytes:
    width = next(width for width in (8, 16, 32, 64) if document.bits <= width)
    element = f"int{width}_t" if document.bits else "double"
    return header_file(document, document.values, element, "<stdint.h>")
