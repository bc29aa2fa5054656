"""The options that the command line and Python share, and how they change a source."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.families import MODULATIONS
from ofbstudio.core.requests.request import Request, require_choice
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.project import Project
from ofbstudio.formats.sources import open_source

Source: TypeAlias = str | os.PathLike[str] | ArrayLike | Design


class ReadKeywords(TypedDict, total=False):
    layout: Literal["rows", "columns", "vector", "complex"]
    variable: str
    decimal: Literal["point", "comma"]
    delimiter: Literal["comma", "semicolon", "tab", "space", "bar"]
    index: Literal["none", "column", "row", "both"]
    radix: Literal["binary", "decimal", "hex"]
    width: int


class BankKeywords(ReadKeywords, total=False):
    decimation: int
    channels: int | None
    modulation: Literal["dft", "odd-dft", "mclt", "cosine"] | None
    window: str | None
    analysis_length: int | None
    beta: float
    cutoff: float | None


class DesignKeywords(BankKeywords, total=False):
    length: int | Literal["auto", "shortest"]
    delay: int | None
    cost: Literal["none", "time", "frequency", "stopband", "mix", "custom"]
    alpha: float
    weights: ArrayLike | None
    centres: ArrayLike | None
    edge: float | None
    mix: float
    kernels: ArrayLike | None
    solver: Literal["auto", "gradient", "lbfgs"]
    extra_noise: float
    max_error: float | None
    hermitian: bool
    structure: Literal["modulated", "free"] | None
    sample_rate: float | None
    name: str


def resolve(source: Source, options: Mapping[str, Any]) -> tuple[Project, tuple[str, ...]]:
    """The source with the options applied, and the reader's notes.

    A stored result is kept only if the options leave its design as it is.
    """
    if unknown := options.keys() - DesignKeywords.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    changes = dict(options)
    reading = ReadOptions(**{f.name: changes.pop(f.name, None) for f in fields(ReadOptions)})
    notes: tuple[str, ...] = ()
    if isinstance(source, Design):
        project = Project(source.request)
    elif isinstance(source, str | os.PathLike):
        project, notes = open_source(source if isinstance(source, str) else Path(source), reading)
    else:
        project = Project(Request().changed(coefficients=source))

    if "modulation" in changes:
        changes["family"] = changes.pop("modulation")
        if changes["family"] is not None:
            require_choice(changes["family"], dict.fromkeys(MODULATIONS), "modulation")
    if changes.get("kernels") is not None:
        changes.setdefault("cost", "custom")
    if changes.get("cost", project.request.cost) != project.request.cost:
        changes.setdefault("centres", None)  # their unit is the cost's
    request = project.request.changed(**changes)
    request.validate()
    given = [name for name in ("window", "analysis_length") if changes.get(name) is not None]
    if given and request.coefficients is not None:
        raise InputError(
            f"The {given[0].replace('_', ' ')} is an option of the built-in families; "
            "this source has coefficients of its own.",
            option=given[0],
        )
    return project.with_request(request), notes
