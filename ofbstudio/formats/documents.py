"""From the content of an export to the bytes of its files, and a preview of them."""

from dataclasses import replace
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_FILE_BYTES, require_at_most
from ofbstudio.formats.catalogue import Format
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.description import summary

_PREVIEW_BYTES = 6000


def files_of(target: Format, document: Content, path: Path, separate: bool) -> dict[Path, bytes]:
    documents = {path: document}
    if separate and target.holds_both_sides:
        raise InputError(
            f"The {target.name} format keeps real and imaginary parts together.", option="parts"
        )
    if separate and document.values.dtype.kind == "c":
        (name,) = document.arrays
        parts = document.parts(name, document.values).values()
        documents = {
            path.with_stem(f"{path.stem}_{suffix}"): replace(
                document.stating(part=part), arrays={name: values}
            )
            for suffix, part, values in zip(
                ("real", "imag"), ("real", "imaginary"), parts, strict=True
            )
        }
    if not target.is_binary:
        # No value takes more than about 24 characters for each of its 8-byte parts.
        size = sum(array.nbytes for array in document.arrays.values()) * (1 if document.bits else 3)
        require_at_most(
            size, MAX_FILE_BYTES, "The text's size in bytes", "Export the prototype, or use .npz."
        )
    files = {}
    for where, content in documents.items():
        written = target.write(content)
        if isinstance(written, bytes):
            files[where] = written
        else:
            files |= zip(_companions(where, target.suffixes), written, strict=True)
    return files


def _companions(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """The path itself is the first file, unless its suffix is that of a later one."""
    first = path.with_suffix(suffixes[0]) if path.suffix.lower() in suffixes[1:] else path
    return [first, *(path.with_suffix(suffix) for suffix in suffixes[1:])]


def preview_of(target: Format, document: Content, files: dict[Path, bytes]) -> str:
    if target.is_binary:
        return summary(target.contents(document))
    # Of a library, the header says the most.
    content = list(files.values())[-1 if target.is_program else 0]
    text = content[:_PREVIEW_BYTES].decode(errors="ignore")
    return text + "…" if len(content) > _PREVIEW_BYTES else text
