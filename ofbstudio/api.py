"""The functions of the Python interface."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, Unpack

from numpy.typing import ArrayLike

from ofbstudio.core import generator
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import Advice, InfeasibleError, InputError, OfbError, OfbWarning
from ofbstudio.core.base.options import options_of
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.designs.requirements import Requirement
from ofbstudio.core.invertibility.verdict import Verdict
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.measures.gains import GainResponse
from ofbstudio.core.measures.running_cost import RunningCost
from ofbstudio.core.requests.editing import SHORTHANDS
from ofbstudio.core.requests.request import BANK, LABELS, OPTIONS, Request
from ofbstudio.core.studies import advice
from ofbstudio.core.studies.checking import Check, PairFigures
from ofbstudio.documenting import in_python_terms, plainly_signed, restated, takes, warn
from ofbstudio.formats.content.coefficients import ReadKeywords, ReadOptions
from ofbstudio.formats.content.cores import CoreName
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.exporting import quantization_for, render_output
from ofbstudio.formats.folders import write_in_folder
from ofbstudio.formats.project import Project
from ofbstudio.formats.reading import read_coefficients
from ofbstudio.keywords import (
    BankKeywords,
    DesignKeywords,
    Paths,
    Source,
    check_source,
    paths_in,
    resolve,
)
from ofbstudio.signals import analyse, gain_response, roundtrip, synthesize

__all__ = [
    "Advice",
    "Check",
    "Design",
    "Figures",
    "GainResponse",
    "InfeasibleError",
    "InputError",
    "OfbError",
    "OfbWarning",
    "PairFigures",
    "Requirement",
    "RunningCost",
    "Verdict",
    "advise",
    "analyse",
    "check",
    "design",
    "export",
    "gain_response",
    "iterate",
    "read",
    "roundtrip",
    "synthesize",
]

_READING = list(options_of(ReadOptions).values())
_DESIGNING = [*OPTIONS.values(), *SHORTHANDS.values()]
_OF_BANKS = [option for option in _DESIGNING if option.group in (BANK, LABELS)]
_WRITING = [*options_of(ExportOptions).values(), *options_of(Quantization).values()]


@takes([*_OF_BANKS, *_READING])
def check(
    source: Source,
    *,
    synthesis: str | os.PathLike[str] | ArrayLike | None = None,
    **options: Unpack[BankKeywords],
) -> Check:
    """Whether an analysis bank has an exact FIR inverse, and whether a pair reconstructs.

    Parameters
    ----------
    source : str, path, array_like or Design
        As for `design`. A design is judged by its own taps.
    synthesis : str, path or array_like, optional
        Your synthesis prototype, or one filter a row. ``"file:name"`` picks a file's variable.
        Default: a design's own, or a lone prototype once more.
    {options}

    Returns
    -------
    Check

    Examples
    --------
    >>> check([[1, 1], [1, -1]], decimation=2).invertible
    True
    """
    with in_python_terms():
        found, opened = check_source(source, synthesis, options)
    idle = sorted(options.keys() - BankKeywords.__optional_keys__)
    warn([*opened.cautions, *(f"{name} has no effect on a check." for name in idle)])
    return found


@takes([*_DESIGNING, *_READING])
def design(source: Source, **options: Unpack[DesignKeywords]) -> Design:
    """Design a synthesis bank g for an analysis bank h, or both together, so that::

        sum_i sum_l g_i[n - l N] sum_m h_i[m] x[l N - m] = x[n - delay]

    With ``optimize="analysis"`` it designs h alone, as for a channelizer or a spectrometer.
    The options override the source's own. None or "auto" puts one back to its default.

    Parameters
    ----------
    source : str, path, array_like or Design
        A matrix with one filter a row; a prototype, with ``modulation`` and ``channels``; a
        coefficient file, a core's files or a project; an earlier design; or the name of an example,
        of a family (dft, odd-dft, mclt, cosine, dct, lot, genlot) or of a window.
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
    with in_python_terms():
        opened = resolve(source, options)
        warn(opened.cautions)
        project = opened.project
        if project.design is not None and project.optimized:
            return project.design
        return generator.solve(project.request)


@takes([*_DESIGNING, *_READING])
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
    with in_python_terms():
        opened = resolve(source, options)
    warn(opened.cautions)
    return _steps(opened.project.request)


def _steps(request: Request) -> Iterator[Design]:
    with in_python_terms():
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
    return [Advice(restated(item.text), item.suggestion) for item in advice.advise(result)]


@takes(_READING)
def read(path: Paths, *, channels: int | None = None, **options: Unpack[ReadKeywords]) -> Array:
    """Read the coefficients in a file. Its content tells its format.

    Parameters
    ----------
    path : str, path or a list of them
        The file, or in any order the files of a ``core``.
    channels : int, optional
        M, for a core's files. Default: found from the taps.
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
    with in_python_terms():
        reading = ReadOptions(**options, channels=OPTIONS["channels"].accept(channels))  # type: ignore[arg-type]
        coefficients = read_coefficients(paths_in(path), reading)
    warn(coefficients.cautions)
    return coefficients.values


@takes(_WRITING)
def export(
    result: Design,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    side: Literal["auto", "synthesis", "analysis", "both"] = "auto",
    form: Literal["auto", "bank", "prototype", "polyphase"] = "auto",
    parts: Literal["together", "separate"] = "together",
    bits: int | None = None,
    scale: float | str | None = None,
    rounding: Literal["nearest", "even", "floor", "truncate"] = "nearest",
    core: CoreName | None = None,
    lanes: int | None = None,
    gain: float | str | None = None,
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
    with in_python_terms():
        quantization = quantization_for(bits, scale, rounding)
        options = ExportOptions(side, form, parts, core, lanes, gain, quantization=quantization)
        project = Project(result.request, result, optimized=result.is_final)
        output = render_output(project, Path(path), format, options)
        (write_in_folder if core else write_files)(output.files)
    warn(output.cautions)
    return output.figures
