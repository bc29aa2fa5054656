"""Read coefficients from a file or from pasted text, judging the format by content."""

import re
from codecs import BOM_BE, BOM_LE
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs import (
    coe,
    delimited,
    fcf,
    gnuradio,
    hdf5,
    json_file,
    mat,
    mif,
    numpy_files,
    octave_text,
    raw_binary,
    readmemh,
    sound_file,
    xlsx,
)
from ofbstudio.formats.content.coefficients import (
    AmbiguousFileError,
    Choice,
    Coefficients,
    ReadOptions,
)
from ofbstudio.formats.content.reshaping import reshape, reshaped
from ofbstudio.formats.content.stamp import read_stamp
from ofbstudio.formats.disk.archive import open_zip, require_values
from ofbstudio.formats.disk.file_bytes import load_bytes, require_size
from ofbstudio.formats.joining import joined, roughness
from ofbstudio.formats.source_code import source_file
from ofbstudio.formats.source_code.languages import BY_SUFFIX
from ofbstudio.formats.text.arrangement import Grid
from ofbstudio.formats.text.decoding import decode, normalize
from ofbstudio.formats.text.words import MAX_WIDTH, decimal_words

__all__ = [
    "READABLE_SUFFIXES",
    "AmbiguousFileError",
    "Choice",
    "Coefficients",
    "ReadOptions",
    "is_stored_for_core",
    "parse_text",
    "read_coefficients",
    "reshaped",
]

# For file dialogs only: reading goes by content.
READABLE_SUFFIXES: tuple[str, ...] = (
    *(".csv", ".tsv", ".txt", ".dat", ".xlsx", ".json", ".npy", ".npz", ".mat", ".h5", ".hdf5"),
    *(".fcf", ".coe", ".mif", ".taps", *readmemh.SUFFIXES),
    *BY_SUFFIX,
    *sound_file.SUFFIXES,
    *raw_binary.SUFFIXES,
)

_BY_CONTENT = ReadOptions()
_TOO_LARGE = "Save only the taps, as .npy."
_HEAD_CHARACTERS = 20_000
_MOST_HEX_DIGITS = 8
# Text copied from a chat or a README comes between these.
_CODE_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_WORDS_AS_TEXT = re.compile(r"[\dA-Fa-f_]{2}(?:[\s,;\")}uUlL]|\Z)")
_SIGNED_FORMATS = (
    (json_file.SIGNATURE, json_file.read),
    (octave_text.SIGNATURE, octave_text.read),
    (coe.SIGNATURE, coe.read),
    (mif.SIGNATURE, mif.read),
    (fcf.SIGNATURE, fcf.read),
    (gnuradio.SIGNATURE, gnuradio.read),
)


def read_coefficients(
    source: Path | Sequence[Path], options: ReadOptions = _BY_CONTENT
) -> Coefficients:
    """The taps in a file, or the prototype in the files of a core.

    Raises `AmbiguousFileError` where an option must settle what the file means, and
    `InputError` for every other refusal.
    """
    paths = [Path(source)] if isinstance(source, str | Path) else list(map(Path, source))
    if not paths:
        raise InputError("There is no file to read.")
    if len(paths) == 1 and not options.core:
        read = _read_file(paths[0], _with_layout(options))
        if "core" not in read.facts:
            idle = ("--lanes has no effect without --core.",) * bool(options.lanes)
            channels = options.channels or read.channels
            return _finished(
                replace(read, channels=channels, cautions=read.cautions + idle), options
            )
    return reshape(joined(_read_parts(paths, options), options), options)


def is_stored_for_core(paths: Sequence[Path], options: ReadOptions) -> bool:
    """Whether --core tells how these files are to be read, and not how the output is written.

    One file is so stored if it says so, or if its taps are far smoother once they are put back.
    """
    if len(paths) != 1 or not options.core:
        return len(paths) > 1
    try:
        parts = _read_parts(paths, options)
        (part,) = parts.values()
        if part.facts:
            return part.facts.get("core") == options.core
        as_it_is = joined(parts, replace(options, core="pieces", lanes=None)).values
        return 2 * roughness(joined(parts, options).values) < roughness(as_it_is)
    except InputError:
        return False


def _read_parts(paths: Sequence[Path], options: ReadOptions) -> dict[Path, Coefficients]:
    """One file has too few values to settle the radix or the sign, so it asks for neither."""
    each = replace(options, width=options.width or MAX_WIDTH, layout=options.layout or "vector")
    parts, count = {}, 0
    for path in paths:
        try:
            try:
                parts[path] = _read_file(path, each)
            except AmbiguousFileError as question:
                if question.option != "radix" or path.suffix.lower() not in readmemh.SUFFIXES:
                    raise
                is_binary = len(path.read_bytes().split()[-1]) > _MOST_HEX_DIGITS
                parts[path] = _read_file(
                    path, replace(each, radix="binary" if is_binary else "hex")
                )
        except InputError as refusal:
            refusal.args = (f"{path.name}: {refusal}",)
            raise
        count += parts[path].values.size
        require_values(count)
    return parts


def parse_text(text: str, options: ReadOptions = _BY_CONTENT) -> Coefficients:
    """The taps in pasted text, which may be in any of the text formats."""
    require_size(len(text), _TOO_LARGE)
    return _finished(_parse(normalize(text), _with_layout(options), ""), options)


def _with_layout(options: ReadOptions) -> ReadOptions:
    """Whoever names a row has said how the table is laid out."""
    return options if options.row is None else replace(options, layout=options.layout or "rows")


def _finished(read: Coefficients, options: ReadOptions) -> Coefficients:
    if options.width and not read.bits:
        words = decimal_words(Grid(read.values, read.notes), options.width)
        read = replace(read, values=words.values, notes=words.notes, bits=words.bits)
    return reshape(read, options)


def _read_file(path: Path, options: ReadOptions) -> Coefficients:
    data, suffix = load_bytes(path, _TOO_LARGE), path.suffix.lower()
    if data.startswith(numpy_files.NPY_MAGIC):
        return numpy_files.read_npy(data, options)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with open_zip(data) as members:
            if xlsx.recognizes(members):
                return xlsx.read(data, members, options)
            return numpy_files.read_npz(members, options)
    if hdf5.recognizes(data):
        return hdf5.read(data, options)
    if mat.is_version_5(data) or mat.is_version_4(data, suffix):
        return mat.read(data, options)
    if sound_file.recognizes(data):
        return sound_file.read(data, options)
    text = decode(data)
    if text is None or (options.dtype and data and _is_raw(data, text, suffix)):
        return raw_binary.read(data, options)
    del data
    read = _parse(normalize(text), options, suffix)
    if options.dtype and not any(options.dtype in note for note in read.notes):
        idle = "--dtype has no effect: the file is text, and holds no words of memory."
        return replace(read, cautions=(*read.cautions, idle))
    return read


def _is_raw(data: bytes, text: str, suffix: str) -> bool:
    """A few raw values can pass for text by chance. With a type, only hex words are text."""
    has_zeros = b"\0" in data[:_HEAD_CHARACTERS] and not data.startswith((BOM_LE, BOM_BE))
    is_words = _WORDS_AS_TEXT.search(text[:_HEAD_CHARACTERS])
    return has_zeros or suffix in raw_binary.SUFFIXES or not is_words


def _parse(text: str, options: ReadOptions, suffix: str) -> Coefficients:
    if not text or text.isspace():
        raise InputError("Line 1, column 1: there are no numbers to read; the file is empty.")
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    facts = read_stamp(text)
    if facts.get("table") == "response":
        raise InputError("This is a table of a frequency response, and holds no taps.")
    head = text[:_HEAD_CHARACTERS]
    signed = next((read for signature, read in _SIGNED_FORMATS if signature.search(head)), None)
    if signed and (suffix not in BY_SUFFIX or signed in (json_file.read, octave_text.read)):
        return signed(text, options, facts)
    # A program may well quote one of the other signatures.
    if found := source_file.read(text, options, facts, suffix, insists=not signed):
        return found
    if signed:
        return signed(text, options, facts)
    if readmemh.recognizes(text, suffix, options, facts):
        return readmemh.read(text, options, facts, suffix)
    return delimited.read(text, options, facts)
