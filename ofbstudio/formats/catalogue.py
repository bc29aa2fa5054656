"""The one table of formats, from which the menus and --help are built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ofbstudio.core.banks.pair import Side
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.fixed_point import Quantization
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
    response_table,
)
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.content.cores import Core
from ofbstudio.formats.engines import (
    c_library,
    c_program,
    cmsis,
    fir_compiler,
    gnuradio_bank,
    liquid,
    matlab_program,
    python_program,
    stft,
    torch_module,
)
from ofbstudio.formats.engines.outline import Outline, require_complex_prototype

# What the user runs, in the order in which targets are listed.
GROUPS = C, RADIO, FPGA, PYTHON, MATLAB, ANYTHING = (
    "C and C++",
    "Software radio",
    "FPGA",
    "Python",
    "MATLAB and Octave",
    "Anything else",
)


_NPY_REMARK = "A .npy file is the plain array; a .npz file also states M, N and the delay."


def _saying(note: str) -> Callable[[Content], Remarks]:
    return lambda document: Remarks((note,))


@dataclass(frozen=True)
class Format:
    """A format that we write. Where two share a suffix, the suffix alone means the first."""

    name: str
    label: str
    group: str
    suffixes: tuple[str, ...]
    # Gives one file, or else one for each of the suffixes.
    write: Callable[[Content], bytes | tuple[bytes, ...]]
    integer_only: bool = False
    holds_both_sides: bool = False
    is_binary: bool = False
    # Runnable source code that holds the taps of both sides.
    is_program: bool = False
    # It computes in floating point, so quantized taps are written in real units.
    floats_only: bool = False
    # Cannot be made from bare coefficients, so `convert` does not offer it.
    needs_pair: bool = False
    # Holds the full matrices of a modulated design beside its prototypes.
    expands: bool = False
    # Its consumer scales by shifts, so a design for it is best given a power of two as its scale.
    needs_power_of_two: bool = False
    # A plain table, so that each file of a core can be one.
    takes_core: bool = False
    usual_side: Side | None = None
    # Refuses a design that its consumer cannot run.
    check: Callable[[Outline], None] | None = None
    # The default scale for these filters, if not the largest that fits the word.
    default_scale: Callable[[Array, Quantization], float] | None = None
    # What the user should know after exporting.
    review: Callable[[Content], Remarks] = lambda document: Remarks()
    # What a binary file holds, for its preview.
    contents: Callable[[Content], Mapping[str, object]] = Content.entries

    def scaled(self, filters: Array, quantization: Quantization) -> Quantization:
        if quantization.scale is not None or self.default_scale is None:
            return quantization
        return replace(quantization, scale=self.default_scale(filters, quantization))


_archive = partial(Format, holds_both_sides=True, is_binary=True)
_table = partial(Format, takes_core=True)
_memory = partial(_table, integer_only=True)
_program = partial(Format, holds_both_sides=True, is_program=True, needs_pair=True)
_engine = partial(_program, floats_only=True)

_FORMATS = (
    _archive("npz", "NumPy archive", PYTHON, (".npz",), numpy_files.write_npz, expands=True),
    _table(
        "npy", "NumPy array", PYTHON, (".npy",), numpy_files.write_npy, is_binary=True,
        review=_saying(_NPY_REMARK), contents=lambda document: document.arrays,
    ),
    _table("csv", "CSV", ANYTHING, (".csv", ".txt", ".dat"), delimited.write),
    Format(
        "response", "Frequency response table", ANYTHING, (".csv",), response_table.write,
        needs_pair=True, usual_side="analysis", check=require_complex_prototype,
    ),
    Format("json", "JSON", ANYTHING, (".json",), json_file.write, holds_both_sides=True),
    _archive("mat", "MATLAB data", MATLAB, (".mat",), mat.write, expands=True),
    Format("header", "C header", C, (".h",), c_header.write),
    Format(
        "cmsis", "CMSIS-DSP header", C, (".h",), cmsis.write,
        default_scale=cmsis.safe_scale, review=cmsis.review, needs_power_of_two=True,
    ),
    _memory(
        "coe", "AMD (Xilinx) FIR Compiler", FPGA, (".coe",), coe.write, review=fir_compiler.review
    ),
    _memory("coe-memory", "AMD (Xilinx) block memory", FPGA, (".coe",), coe.write_memory),
    _memory("mif", "Intel (Altera) memory", FPGA, (".mif",), mif.write),
    _memory("hex", "Verilog $readmemh", FPGA, readmemh.SUFFIXES, readmemh.write),
    _archive(
        "stft", "STFT in SciPy, PyTorch or librosa", PYTHON, (".npz",), stft.write,
        needs_pair=True, check=stft.check, review=stft.review, contents=stft.contents,
    ),
    _program("python", "Reference program in Python", PYTHON, (".py",), python_program.write),
    _program("matlab", "Reference script for MATLAB", MATLAB, (".m",), matlab_program.write),
    _program("c", "Reference program in C", C, (".c",), c_program.write),
    _engine(
        "c-library", "C library", C, (".c", ".h"), c_library.write,
        review=c_library.review,
    ),
    _engine(
        "torch", "PyTorch module", PYTHON, (".py",), torch_module.write,
        review=torch_module.review,
    ),
    _engine(
        "gnuradio-bank", "GNU Radio blocks", RADIO, (".py",), gnuradio_bank.write_blocks,
        check=gnuradio_bank.check, review=gnuradio_bank.review_blocks,
    ),
    _engine(
        "grc", "GNU Radio flowgraph", RADIO, (".grc",), gnuradio_bank.write_flowgraph,
        check=gnuradio_bank.check, review=gnuradio_bank.review_flowgraph,
    ),
    Format(
        "gnuradio", "GNU Radio taps", RADIO, (".taps",), gnuradio.write,
        check=gnuradio_bank.check_taps, review=gnuradio_bank.review_taps,
    ),
    _engine(
        "liquid", "liquid-dsp header", RADIO, (".h",), liquid.write,
        check=liquid.ENGINE.check, review=liquid.review,
    ),
)  # fmt: skip
FORMATS: dict[str, Format] = {entry.name: entry for entry in _FORMATS}


def format_for(path: Path, name: str | None = None, core: Core | None = None) -> Format:
    """The format of that name, or else the one that the path's suffix stands for."""
    if name in FORMATS:
        return FORMATS[name]
    if name and name != "auto":
        cause = f"There is no format named {name!r}."
    elif core and core.is_memory and path.suffix.lower() == ".coe":
        return FORMATS["coe-memory"]
    else:
        for entry in _FORMATS:
            if path.suffix.lower() in entry.suffixes:
                return entry
        cause = f"The suffix of {path.name!r} does not tell its format."
    choices = ", ".join(f"{entry.name} ({entry.suffixes[0]})" for entry in _FORMATS)
    raise InputError(f"{cause} Choose with --format from {choices}.", option="format")
