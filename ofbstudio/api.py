"""The functions of the Python interface."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ofbstudio.core import generator
from ofbstudio.core.banks import streaming
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import Advice, InfeasibleError, InputError, OfbError, OfbWarning
from ofbstudio.core.base.options import as_keyword, by_keyword, options_of, without_flags
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.designs.requirements import Requirement
from ofbstudio.core.invertibility.verdict import Verdict
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.measures.running_cost import RunningCost
from ofbstudio.core.requests.request import BANK, LABELS, OPTIONS, Request
from ofbstudio.core.studies import advice
from ofbstudio.documenting import plainly_signed, takes
from ofbstudio.formats.content.coefficients import ReadKeywords, ReadOptions
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.exporting import quantization_for, render_output
from ofbstudio.formats.project import Project
from ofbstudio.formats.reading import read_coefficients
from ofbstudio.formats.rendering import ExportOptions
from ofbstudio.keywords import BankKeywords, DesignKeywords, Source, resolve

__all__ = [
    "Advice",
    "Design",
    "Figures",
    "InfeasibleError",
    "InputError",
    "OfbError",
    "OfbWarning",
    "Requirement",
    "RunningCost",
    "Verdict",
    "advise",
    "analyse",
    "check",
    "design",
    "export",
    "iterate",
    "read",
    "synthesize",
]

_READING = list(options_of(ReadOptions).values())
_OF_BANKS = [option for option in OPTIONS.values() if option.group in (BANK, LABELS)]
_WRITING = [*options_of(ExportOptions).values(), *options_of(Quantization).values()]
_ALL = by_keyword(Request, ReadOptions, ExportOptions, Quantization)


@takes([*_OF_BANKS, *_READING])
def check(source: Source, **options: Unpack[BankKeywords]) -> Verdict:
    """Whether an analysis bank has an exact FIR inverse, only an approximate one, or none.

    Parameters
    ----------
    source : str, path, array_like or Design
        As for `design`.
    {options}

    Returns
    -------
    Verdict

    Examples
    --------
    >>> check([[1, 1], [1, -1]], decimation=2).invertible
    True
    """
    with _in_python_terms():
        opened = resolve(source, options)
        idle = sorted(options.keys() - BankKeywords.__optional_keys__)
        _warn([*opened.cautions, *(f"{name} has no effect on a check." for name in idle)])
        return generator.check(opened.project.request, result=opened.project.design)


@takes([*OPTIONS.values(), *_READING])
def design(source: Source, **options: Unpack[DesignKeywords]) -> Design:
    """Design a synthesis bank g for an analysis bank h, or both together, so that::

        sum_i sum_l g_i[n - l N] sum_m h_i[m] x[l N - m] = x[n - delay]

    The options override the source's own. None or "auto" puts one back to its default.

    Parameters
    ----------
    source : str, path, array_like or Design
        A matrix with one filter a row; a prototype, with ``modulation`` and ``channels``; a
        coefficient file or a project; an earlier design; or the name of an example, of a family
        (dft, odd-dft, mclt, cosine, dct, lot, genlot) or of a window.
    {options}

    Returns
    -------
    Design
        Verified against every limit from its own taps.

    Raises
    ------
    InputError
        If the input is unreadable or meaningless.
    InfeasibleError
        If no design meets the request. Its ``suggestion`` is the nearest that does.

    Warns
    -----
    OfbWarning
        If an option has no effect on this design.

    See Also
    --------
    advise : What a nearby request would gain.
    iterate : The same, step by step.

    Examples
    --------
    >>> result = design("lot", channels=16, decimation=8, cost="time")
    >>> result.synthesis.shape, result.cost < result.start_cost
    ((16, 32), True)
    """
    with _in_python_terms():
        opened = resolve(source, options)
        _warn(opened.cautions)
        project = opened.project
        if project.design is not None and project.optimized:
            return project.design
        return generator.solve(project.request)


@takes([*OPTIONS.values(), *_READING])
def iterate(source: Source, **options: Unpack[DesignKeywords]) -> Iterator[Design]:
    """Like `design`, but yield the start and then each step. The last is the result.

    Parameters
    ----------
    source : str, path, array_like or Design
        As for `design`.
    {options}

    Yields
    ------
    Design
        Those with ``within_limits`` are each better than the one before.

    Examples
    --------
    >>> steps = list(iterate("lot", channels=16, decimation=8, cost="time"))
    >>> steps[0].iteration, steps[-1].cost < steps[0].cost
    (0, True)
    """
    with _in_python_terms():
        opened = resolve(source, options)
    _warn(opened.cautions)
    return _steps(opened.project.request)


def _steps(request: Request) -> Iterator[Design]:
    with _in_python_terms():
        yield from map(verified, generator.iterate(request))


@plainly_signed
def advise(result: Design) -> list[Advice]:
    """What is amiss with a design, and what nearby requests gain. Each remedy is tried first.

    Parameters
    ----------
    result : Design
        A finished design.

    Returns
    -------
    list of Advice
        Empty if there is nothing to say.

    Examples
    --------
    >>> result = design("hann", channels=64, decimation=16)
    >>> better = design(result, **advise(result)[0].suggestion)
    >>> better.figures.stopband_db < result.figures.stopband_db
    True
    """
    return [Advice(_restated(item.text), item.suggestion) for item in advice.advise(result)]


@takes(_READING)
def read(path: str | os.PathLike[str], **options: Unpack[ReadKeywords]) -> Array:
    """Read the coefficients in a file. Its content tells its format.

    Parameters
    ----------
    path : str or path
        The file.
    {options}

    Returns
    -------
    ndarray
        One vector, or a matrix with one filter a row.

    Examples
    --------
    >>> _ = Path("taps.txt").write_text("1 2 1")
    >>> read("taps.txt").tolist() == [1, 2, 1]
    True
    """
    with _in_python_terms():
        coefficients = read_coefficients(Path(path), ReadOptions(**options))  # type: ignore[arg-type]
    _warn(coefficients.cautions)
    return coefficients.values


@takes(_WRITING)
def export(
    result: Design,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    side: Literal["synthesis", "analysis"] = "synthesis",
    form: Literal["auto", "bank", "prototype", "polyphase"] = "auto",
    parts: Literal["together", "separate"] = "together",
    bits: int | None = None,
    scale: float | str | None = None,
    rounding: Literal["nearest", "even", "floor", "truncate"] = "nearest",
) -> Figures:
    """Write a design to a file, or as a project (``.ofb``).

    Parameters
    ----------
    result : Design
        It must be within its limits.
    path : str or path
        The file, which is replaced only once the new one is whole.
    format : str, optional
        A name from the manual's table of formats. Default: by the path's suffix.
    {options}

    Returns
    -------
    Figures
        Of what was written: with ``bits``, those of the quantized taps.

    Warns
    -----
    OfbWarning
        If quantizing breaks a limit that was asked for, or an option has no effect.

    Examples
    --------
    >>> result = design("hann", channels=16, decimation=4)
    >>> export(result, "dual.h", bits=16).error_db < -90
    True
    """
    with _in_python_terms():
        quantization = quantization_for(bits, scale, rounding)
        options = ExportOptions(side, form, parts, quantization=quantization)
        project = Project(result.request, result, optimized=result.is_final)
        output = render_output(project, Path(path), format, options)
        write_files(output.files)
    _warn(output.cautions)
    return output.figures


@plainly_signed
def analyse(result: Design, signal: ArrayLike) -> Array:
    """Split a signal into subbands: ``y[..., i, l] = sum_m h_i[m] signal[..., l N - m]``.

    Parameters
    ----------
    result : Design
        The banks.
    signal : array_like
        Real or complex, with time on the last axis.

    Returns
    -------
    ndarray
        Shaped (..., M, frames), with every frame that the signal touches.

    Examples
    --------
    >>> analyse(design("hann", channels=8, decimation=2), [1, 2, 3]).shape
    (8, 5)
    """
    return streaming.analyse(result.pair, _numbers(signal, "signal", 1)).swapaxes(-1, -2)


@plainly_signed
def synthesize(result: Design, subbands: ArrayLike, *, length: int | None = None) -> Array:
    """Join subbands into a signal: ``sum_i sum_l g_i[n - l N] subbands[..., i, l]``.

    Parameters
    ----------
    result : Design
        The banks.
    subbands : array_like
        Shaped (..., M, frames).
    length : int, optional
        Return this many samples from the delay on, which lines them up with the input.
        Default: the whole output.

    Returns
    -------
    ndarray
        Complex if the bank is.

    Examples
    --------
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


def _restated(text: str) -> str:
    text = text.replace("`ofbstudio design --help`", "help(ofbstudio.design)")
    return without_flags(text, _ALL, as_keyword).replace("--format", "format")


@contextmanager
def _in_python_terms() -> Iterator[None]:
    try:
        yield
    except OfbError as error:
        error.args = (_restated(str(error)),)
        raise


def _warn(cautions: Iterable[str]) -> None:
    for caution in cautions:
        warnings.warn(_restated(caution), OfbWarning, stacklevel=3)
