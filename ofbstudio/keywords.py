"""The options that the command line and Python share, and how they change a source."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from ofbstudio.core.base.options import as_numbers, by_keyword, options_of
from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.editing import Shorthands, apply_edit
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.checking import Check, checked
from ofbstudio.formats.content.coefficients import ReadKeywords, ReadOptions
from ofbstudio.formats.project import Project
from ofbstudio.formats.second_side import synthesis_named
from ofbstudio.formats.sources import Source as Opened
from ofbstudio.formats.sources import open_source, source_of_array, unread

Paths: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
Source: TypeAlias = Paths | ArrayLike | Design
# A number, or text with a unit such as "4ms", or "auto".
Whole: TypeAlias = int | str | None
Number: TypeAlias = float | str | None
Cost: TypeAlias = Literal[
    "auto", "frequency", "time", "stopband", "peak", "aliasing", "mix", "none", "custom"
]


# Typed copies of the declarations, for editors. A test ties them to the originals.
class BankKeywords(ReadKeywords, total=False):
    modulation: Literal["auto", "none", "dft", "odd-dft", "mclt", "cosine"] | None
    channels: Whole
    fft_size: Whole
    decimation: Whole
    hop: Whole
    window: str | None
    analysis_length: Whole
    window_length: Whole
    beta: Number
    cutoff: Number
    carrier_delay: Whole
    oversampling: Number
    spacing: Number
    sample_rate: Number
    name: str | None


class DesignKeywords(BankKeywords, total=False):
    optimize: Literal["auto", "synthesis", "both", "shared", "analysis"] | None
    length: Whole
    taps_per_channel: Whole
    delay: Whole
    max_error: Number
    extra_noise: Number
    rejection: Number
    slope: Number
    ripple: Number
    crossover: Number
    flatness: Number
    passband: Number
    edge: Number
    analysis_edge: Number
    phase: Literal["auto", "linear", "free"] | None
    structure: Literal["auto", "modulated", "free"] | None
    hermitian: bool | Literal["auto"] | None
    word_length: Whole
    power_of_two: bool | Literal["auto"] | None
    cost: Cost | None
    alpha: Number
    weights: ArrayLike | None
    centres: ArrayLike | None
    mix: Number
    kernels: ArrayLike | None
    balance: Number
    solver: Literal["auto", "gradient", "lbfgs"] | None
    effort: Number


KEYWORDS = by_keyword(Request, Shorthands, ReadOptions)


def resolve(source: Source, options: Mapping[str, Any], sample_rate: float | None = None) -> Opened:
    """The source with the options applied, and what there is to say about either.

    A stored result is kept only if the options leave its design as it is. ``sample_rate``
    is that of a signal, and stands in where neither states one.
    """
    reading, changes = _parted(options)
    opened = _opened(source, reading)
    if sample_rate is not None and opened.project.request.sample_rate is None:
        changes.setdefault("sample_rate", sample_rate)
    return _edited(opened, changes)


def check_source(
    source: Source, synthesis: Any, options: Mapping[str, Any], progress: Progress = silent
) -> tuple[Check, Opened]:
    """Nothing is designed for a source that has a result: the options apply to its own taps."""
    reading, changes = _parted(options)
    given = _opened(source, reading)
    opened = _edited(given, changes)
    if given.project.design is not None and opened.project.design is None:
        opened = _edited(_edited(given, {"optimize": "synthesis"}), changes)
    if isinstance(synthesis, str | os.PathLike):
        read = synthesis_named(str(synthesis), reading)
        notes, cautions = (*opened.notes, *read.notes), (*opened.cautions, *read.cautions)
        opened, synthesis = replace(opened, notes=notes, cautions=cautions), read.values
    taps = None if synthesis is None else as_numbers(synthesis, "synthesis taps")
    return checked(opened.project.request, progress, opened.project.design, taps), opened


def _parted(options: Mapping[str, Any]) -> tuple[ReadOptions, dict[str, Any]]:
    changes = _by_field(options)
    reading = ReadOptions(**{name: changes.pop(name, None) for name in options_of(ReadOptions)})
    # Only a core's files need M to be read.
    channels = OPTIONS["channels"].accept(changes.get("channels")) if reading.core else None
    return replace(reading, channels=channels), changes


def paths_in(source: object) -> list[Path]:
    """The files that it names, if it is a path or several."""
    listed = source if isinstance(source, list | tuple) else [source]
    paths = [Path(each) for each in listed if isinstance(each, str | os.PathLike)]
    return paths if len(paths) == len(listed) else []


def _opened(source: Source, reading: ReadOptions) -> Opened:
    if isinstance(source, Design):
        return unread(Project(source.request, source), reading)
    if isinstance(source, str | os.PathLike):
        return open_source(source if isinstance(source, str) else Path(source), reading)
    if paths := paths_in(source):
        return open_source(paths, reading)
    return source_of_array(source, reading)


def _edited(opened: Opened, changes: Mapping[str, Any]) -> Opened:
    request, cautions = apply_edit(opened.project.request, changes, opened.project.design)
    project = opened.project.with_request(request)
    return Opened(project, opened.notes, (*opened.cautions, *cautions))


def _by_field(options: Mapping[str, Any]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for keyword, value in options.items():
        if keyword not in KEYWORDS:
            raise TypeError(f"unexpected keyword argument {keyword!r}")
        declared = KEYWORDS[keyword]
        if declared.name in changes:
            raise TypeError(f"{' and '.join(declared.keywords)} are one option: give one of them")
        changes[declared.name] = value
    return changes
