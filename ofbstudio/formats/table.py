"""The one table of formats, from which the menus and --help are built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ofbstudio.core.errors import InputError
from ofbstudio.formats import delimited, numpy_files
from ofbstudio.formats.document import Document


@dataclass(frozen=True)
class Format:
    """A format that we write. Where two share a suffix, the suffix alone means the first."""

    name: str
    label: str
    suffixes: tuple[str, ...]
    write: Callable[[Document], bytes]
    integer_only: bool = False
    holds_both_sides: bool = False
    is_binary: bool = False
    # Runnable source code that holds the taps of both sides.
    is_program: bool = False
    # Cannot be made from bare coefficients.
    needs_pair: bool = False
    # Holds the full matrices of a modulated design beside its prototypes.
    expands: bool = False
    # What the user should know after exporting.
    remark: str = ""
    # What a binary file holds, for its preview.
    contents: Callable[[Document], Mapping[str, object]] = Document.entries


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
