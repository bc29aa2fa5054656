"""The options that the command line and Python share, and how they change a source."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import by_keyword, options_of
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.editing import apply_edit
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.content.coefficients import ReadKeywords, ReadOptions
from ofbstudio.formats.project import Project
from ofbstudio.formats.sources import Source as Opened
from ofbstudio.formats.sources import open_source, source_of_array, unread

Source: TypeAlias = str | os.PathLike[str] | ArrayLike | Design
# A number, or text with a unit such as "4ms", or "auto".
Whole: TypeAlias = int | str | None
Number: TypeAlias = float | str | None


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
    sample_rate: Number
    name: str | None


class DesignKeywords(BankKeywords, total=False):
    optimize: Literal["auto", "synthesis", "both", "shared"] | None
    length: Whole
    delay: Whole
    max_error: Number
    extra_noise: Number
    rejection: Number
    ripple: Number
    passband: Number
    edge: Number
    analysis_edge: Number
    phase: Literal["auto", "linear", "free"] | None
    structure: Literal["auto", "modulated", "free"] | None
    hermitian: bool | Literal["auto"] | None
    cost: Literal["auto", "frequency", "time", "stopband", "peak", "mix", "none", "custom"] | None
    alpha: Number
    weights: ArrayLike | None
    centres: ArrayLike | None
    mix: Number
    kernels: ArrayLike | None
    balance: Number
    solver: Literal["auto", "gradient", "lbfgs"] | None
    effort: Number


KEYWORDS = by_keyword(Request, ReadOptions)


def resolve(source: Source, options: Mapping[str, Any], sample_rate: float | None = None) -> Opened:
    """The source with the options applied, and what there is to say about either.

    A stored result is kept only if the options leave its design as it is. ``sample_rate``
    is that of a signal, and stands in where neither states one.
    """
    changes = _by_field(options)
    reading = ReadOptions(**{name: changes.pop(name, None) for name in options_of(ReadOptions)})
    if isinstance(source, Design):
        opened = unread(Project(source.request), reading)
    elif isinstance(source, str | os.PathLike):
        opened = open_source(source if isinstance(source, str) else Path(source), reading)
    else:
        opened = source_of_array(source, reading)
    before = opened.project.request
    result = source if isinstance(source, Design) else opened.project.design
    if sample_rate is not None and before.sample_rate is None:
        changes.setdefault("sample_rate", sample_rate)
    family = changes.get("family", "")
    is_built_in = before.coefficients is None
    if (family is None and is_built_in) or (isinstance(family, str) and family == "auto"):
        changes["family"] = "dft" if is_built_in and before.window else before.family
    request, cautions = apply_edit(before, changes, result.analysis_prototype if result else None)
    of_families = ("window",) if request.is_pair else ("window", "analysis_length")
    for name in of_families:
        if name in changes and getattr(request, name) and request.coefficients is not None:
            raise InputError(
                f"The {name.replace('_', ' ')} is an option of the built-in families; "
                "this source has coefficients of its own.",
                option=name,
            )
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
