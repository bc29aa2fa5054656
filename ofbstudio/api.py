"""The functions of the Python interface."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ofbstudio.core import generator as core
from ofbstudio.core.banks import streaming
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InfeasibleError, InputError, OfbError
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.invertibility.verdict import Verdict
from ofbstudio.core.measures.figures import Figures
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.exporting import quantization_for, render_output
from ofbstudio.formats.project import Project
from ofbstudio.formats.reading import read_coefficients
from ofbstudio.formats.rendering import ExportOptions
from ofbstudio.keywords import BankKeywords, DesignKeywords, ReadKeywords, Source, resolve

__all__ = [
    "Design",
    "Figures",
    "InfeasibleError",
    "InputError",
    "OfbError",
    "Verdict",
    "analyse",
    "check",
    "design",
    "export",
    "iterate",
    "read",
    "synthesize",
]


def check(source: Source, **options: Unpack[BankKeywords]) -> Verdict:
    """Whether the analysis bank has an exact FIR inverse, only an approximate one, or none.

    >>> check([[1, 1], [1, -1]], decimation=2).invertible
    True
    """
    return core.check(resolve(source, options)[0].request)


def design(source: Source, **options: Unpack[DesignKeywords]) -> Design:
    """Build and optimize a synthesis bank g for the analysis bank h, so that::

        sum_i sum_l g_i[n - l N] sum_m h_i[m] x[l N - m] = x[n - delay]

    ``source`` is a matrix with one filter a row; a prototype, with ``modulation`` and
    ``channels``; a coefficient file or a project; an earlier design; or the name of an example,
    a family or a window. The options are the command line's, and override the source's own.

    Raises `InputError` for bad input, and `InfeasibleError` if no design meets the request.

    >>> result = design("lot", channels=16, decimation=8, cost="time")
    >>> result.synthesis.shape, result.cost < result.start_cost
    ((16, 32), True)
    """
    project = resolve(source, options)[0]
    if project.design is not None and project.optimized:
        return project.design
    return core.solve(project.request)


def iterate(source: Source, **options: Unpack[DesignKeywords]) -> Iterator[Design]:
    """Like `design`, but yield the least-noise bank and then each better one."""
    return map(verified, core.iterate(resolve(source, options)[0].request))


def read(path: str | os.PathLike[str], **options: Unpack[ReadKeywords]) -> Array:
    """The coefficients in a file: one vector, or a matrix with one filter a row."""
    return read_coefficients(Path(path), ReadOptions(**options)).values


def export(
    result: Design,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    side: Literal["synthesis", "analysis"] = "synthesis",
    form: Literal["auto", "bank", "prototype", "polyphase"] = "auto",
    parts: Literal["together", "separate"] = "together",
    bits: int | None = None,
    scale: float | None = None,
    rounding: Literal["nearest", "even", "floor", "truncate"] = "nearest",
) -> Figures:
    """Write a design in the format of the path's suffix, or as a project (``.ofb``).

    Returns the figures of what was written: with ``bits``, those of the quantized taps.
    """
    quantization = quantization_for(bits, scale, rounding)
    options = ExportOptions(side, form, parts, quantization=quantization)
    output = render_output(
        Project(result.request, result, optimized=True), Path(path), format, options
    )
    write_files(output.files)
    return output.figures


def analyse(result: Design, signal: ArrayLike) -> Array:
    """The subbands ``y[..., i, l] = sum_m h_i[m] signal[..., l N - m]``, for every l it touches."""
    return streaming.analyse(result.pair, _numbers(signal, "signal", 1)).swapaxes(-1, -2)


def synthesize(result: Design, subbands: ArrayLike, *, length: int | None = None) -> Array:
    """The output ``sum_i sum_l g_i[n - l N] subbands[..., i, l]``, complex if the bank is.

    With ``length``, that many samples from the delay on, which lines them up with the input.

    >>> result = design("hann", channels=8, decimation=2)
    >>> synthesize(result, analyse(result, [1, 2, 3]), length=3).real.round(9)
    array([1., 2., 3.])
    """
    values = _numbers(subbands, "subbands", 2)
    if values.shape[-2] != result.channels:
        raise InputError(
            f"subbands has {values.shape[-2]} rows, but there are {result.channels} channels."
        )
    if length is not None and length < 0:
        raise InputError(f"length must not be negative, and is {length}.")
    output = streaming.synthesize(result.pair, values.swapaxes(-1, -2))
    return output if length is None else output[..., result.delay : result.delay + length]


def _numbers(values: ArrayLike, name: str, dimensions: int) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length.") from None
    if array.dtype.kind not in "iufc" or array.ndim < dimensions:
        raise InputError(f"{name} must be an array of numbers with at least {dimensions} axes.")
    return array.astype(np.result_type(array, float), copy=False)
