"""The one table of formats, from which the menus and --help are built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs import (
    c_header,
    coe,
    delimited,
    gnuradio,
    json_file,
    mat,
    mif,
    numpy_files,
    readmemh,
)
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.engines import c_program, cmsis, matlab_program, python_program, stft


@dataclass(frozen=True)
class Format:
    """A format that we write. Where two share a suffix, the suffix alone means the first."""

    name: str
    label: str
    suffixes: tuple[str, ...]
    write: Callable[[Content], bytes]
    integer_only: bool = False
    holds_both_sides: bool = False
    is_binary: bool = False
    # Runnable source code that holds the taps of both sides.
    is_program: bool = False
    # Cannot be made from bare coefficients, so `convert` does not offer it.
    needs_pair: bool = False
    # Holds the full matrices of a modulated design beside its prototypes.
    expands: bool = False
    # What the user should know after exporting.
    remark: str = ""
    # What a binary file holds, for its preview.
    contents: Callable[[Content], Mapping[str, object]] = Content.entries


_program = partial(Format, holds_both_sides=True, is_program=True, needs_pair=True)

_FORMATS = (
    Format(
        "npz",
        "NumPy archive",
        (".npz",),
        numpy_files.write_npz,
        holds_both_sides=True,
        is_binary=True,
        expands=True,
    ),
    Format(
        "npy",
        "NumPy array",
        (".npy",),
        numpy_files.write_npy,
        is_binary=True,
        remark="A .npy file is the plain array; a .npz file also states M, N and the delay.",
        contents=lambda document: document.arrays,
    ),
    Format("csv", "CSV", (".csv", ".txt"), delimited.write),
    Format("json", "JSON", (".json",), json_file.write, holds_both_sides=True),
    Format(
        "mat",
        "MATLAB data",
        (".mat",),
        mat.write,
        holds_both_sides=True,
        is_binary=True,
        expands=True,
    ),
    Format("header", "C header", (".h",), c_header.write),
    Format(
        "cmsis",
        "CMSIS-DSP header",
        (".h",),
        cmsis.write,
        remark="The taps are time-reversed, as CMSIS-DSP wants. Without a word length they are "
        "float32_t, which the compiler rounds to about 7 digits.",
    ),
    Format("coe", "AMD (Xilinx) coefficients", (".coe",), coe.write, integer_only=True),
    Format("mif", "Intel (Altera) memory", (".mif",), mif.write, integer_only=True),
    Format("hex", "Verilog $readmemh", readmemh.SUFFIXES, readmemh.write, integer_only=True),
    Format("gnuradio", "GNU Radio taps", (".taps",), gnuradio.write),
    Format(
        "stft",
        "SciPy ShortTimeFFT windows",
        (".npz",),
        stft.write,
        holds_both_sides=True,
        is_binary=True,
        needs_pair=True,
        remark=f"With f = numpy.load(FILE), use {stft.USAGE}.",
        contents=stft.contents,
    ),
    _program("python", "Reference implementation in Python", (".py",), python_program.write),
    _program(
        "matlab", "Reference implementation for MATLAB and Octave", (".m",), matlab_program.write
    ),
    _program("c", "Reference implementation in C", (".c",), c_program.write),
)
FORMATS: dict[str, Format] = {entry.name: entry for entry in _FORMATS}

# For file dialogs only: reading goes by content.
READABLE_SUFFIXES: tuple[str, ...] = tuple(
    dict.fromkeys(
        [suffix for entry in _FORMATS for suffix in entry.suffixes]
        + [".tsv", ".dat", ".xlsx", ".fcf", ".h5", ".cpp", ".hpp"]
    )
)


def format_for(path: Path, name: str | None = None) -> Format:
    """The format of that name, or else the one that the path's suffix stands for."""
    if name in FORMATS:
        return FORMATS[name]
    if name:
        cause = f"There is no format named {name!r}."
    else:
        for entry in _FORMATS:
            if path.suffix.lower() in entry.suffixes:
                return entry
        cause = f"The suffix of {path.name!r} does not tell its format."
    choices = ", ".join(f"{entry.name} ({entry.suffixes[0]})" for entry in _FORMATS)
    raise InputError(f"{cause} Choose with --format from {choices}.", option="format")
