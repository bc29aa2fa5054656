"""From the content of an export to the bytes of its files, and a preview of them."""

import os
import re
from dataclasses import replace
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_FILE_BYTES, require_at_most
from ofbstudio.formats.catalogue import Format
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.content.cores import Core
from ofbstudio.formats.description import summary
from ofbstudio.formats.export_options import ExportOptions

_SEARCHED_BYTES = 100_000
_PREVIEW_LINES, _PREVIEW_WIDTH = 24, 200
_TAPS_LINE = re.compile(r'\s*[\[{(]*-?\d|[\da-fA-F]+[,;]?$|taps,|  "\w+": [\[{]')
_LEADS_TO_TAPS = re.compile(r"[=\[{]$|BEGIN$|^frequency")


def files_of(
    target: Format, document: Content, path: Path, options: ExportOptions
) -> tuple[dict[Path, bytes], Remarks]:
    """The files, and what the user should know of them."""
    documents, remarks = {path: document}, Remarks()
    if options.parts == "separate" and target.holds_both_sides:
        raise InputError(
            f"The {target.name} format keeps real and imaginary parts together.", option="parts"
        )
    if options.preset:
        documents, remarks = _for_core(options.preset, document, path, options)
    elif options.parts == "separate" and document.values.dtype.kind == "c":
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
    return files, remarks if options.core else target.review(document)


def _for_core(
    core: Core, document: Content, path: Path, options: ExportOptions
) -> tuple[dict[Path, Content], Remarks]:
    prototype, (name,) = document.values, document.arrays
    if prototype.ndim != 1 or prototype.dtype.kind == "c":
        raise InputError("A core holds one real prototype, and this is not one.", option="core")
    channels = int(document.facts.get("channels", 0))
    if not channels and options.core != "pieces":
        raise InputError("Give the number of channels (-M) of the core.", option="channels")
    lanes = core.lanes_for(channels, options.lanes)
    channels = channels or lanes
    rows = core.split(prototype, channels, lanes)
    *paths, following = core.paths(path, lanes, len(rows) + 1)
    paths = [path] if len(rows) == 1 and core.side is None else paths
    document = replace(document, convention=()).stating(
        "Tap number tap * M + address * lanes + lane of the prototype is h[tap][address][lane].",
        f"The files run through [{']['.join(core.order.split())}] where a minus means backwards.",
        core=str(options.core), lanes=lanes, files=len(rows), length=rows.shape[1],
        prototype_length=len(prototype),
    )  # fmt: skip
    documents = {
        where: replace(document.stating(file=number), arrays={name: row}, stem=where.stem)
        for number, (where, row) in enumerate(zip(paths, rows, strict=True), core.first)
    }
    which = f"{document.facts['side']} " if "side" in document.facts else ""
    words = f"{document.bits}-bit words" if document.bits else "values"
    words += f", for {lanes} lane{'s' * (lanes > 1)}" * core.has_lanes
    count = f"{len(rows)} file{'s' * (len(rows) > 1)}"
    notes = [f"{core.label} takes the {which}prototype as {count} of {rows.shape[1]} {words}."]
    if padding := rows.size - len(prototype):
        notes.append(
            f"{padding} zeros follow the {len(prototype)} taps, to make {rows.size // channels} a "
            "channel. The delay stays the same if tap 0 meets the newest sample. If the core "
            f"applies its taps as a window, oldest sample first, they add {padding} samples."
        )
    cautions = []
    if core.bits and document.bits not in (0, core.bits):
        cautions.append(f"{core.label} has {core.bits}-bit words, and these have {document.bits}.")
    if len(rows) > 1 and os.path.lexists(following):
        cautions.append(f"{following.name} is there from before, and is no part of these files.")
    return documents, Remarks(tuple(notes), tuple(cautions))


def _companions(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """The path itself is the first file, unless its suffix is that of a later one."""
    first = path.with_suffix(suffixes[0]) if path.suffix.lower() in suffixes[1:] else path
    return [first, *(path.with_suffix(suffix) for suffix in suffixes[1:])]


def preview_of(target: Format, document: Content, files: dict[Path, bytes]) -> str:
    """The first taps of the first file, and then what stands before them."""
    path, content = next(iter(files.items()))
    if target.is_binary:
        return summary(target.contents(document))
    lines = content[:_SEARCHED_BYTES].decode(errors="ignore").splitlines()
    lines = [line[:_PREVIEW_WIDTH] + "…" * (len(line) > _PREVIEW_WIDTH) for line in lines]
    start = next((number for number, line in enumerate(lines) if _TAPS_LINE.match(line)), 0)
    start -= bool(start and _LEADS_TO_TAPS.search(lines[start - 1]))
    shown = lines[start : start + _PREVIEW_LINES] + ["…"] * (len(lines) > start + _PREVIEW_LINES)
    return "\n".join(shown + ["", f"Before that, {path.name} has:", *lines[:start]] * bool(start))
