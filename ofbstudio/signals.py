"""The functions of the Python interface that run signals through a design."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ofbstudio.core.banks import streaming
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures import gains as measures
from ofbstudio.core.measures.gains import GainCurve, GainResponse
from ofbstudio.core.measures.roundtrip import Processing, block_size, round_trip
from ofbstudio.core.studies.gain_points import curve_of
from ofbstudio.core.studies.muting import parse_channels
from ofbstudio.documenting import in_python_terms, plainly_signed
from ofbstudio.formats.gain_table import gains_named, read_gains

Gains: TypeAlias = str | os.PathLike[str] | Mapping[float | str, float] | ArrayLike | None
Muted: TypeAlias = str | Iterable[int]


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
    return streaming.analyse(result.banks, _numbers(signal, "signal", 1)).swapaxes(-1, -2)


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
    with in_python_terms():
        output = streaming.synthesize(result.pair, values.swapaxes(-1, -2))
    return output if length is None else output[..., result.delay : result.delay + length]


@plainly_signed
def gain_response(result: Design, gains: Gains = None, *, mute: Muted = ()) -> GainResponse:
    """The response and the aliases at each input frequency, with gains in the subbands.

    Parameters
    ----------
    result : Design
        The banks.
    gains : str, path, dict or array_like, optional
        Points such as ``"500Hz:0,2kHz:30"``, a table's file, or (frequency, dB) pairs. Each
        channel gets the gain at its centre. Hz need the design's sample rate.
    mute : str or list of int, optional
        Channels to silence, or a range such as ``"1-2kHz"``.

    Returns
    -------
    GainResponse
        Computed from the taps.

    Examples
    --------
    >>> result = design("hann", channels=64, decimation=16, sample_rate="16kHz")
    >>> round(gain_response(result, "1kHz:0,1250Hz:30").worst_alias_db)
    -17
    """
    with in_python_terms():
        processing = _processing(result, gains, mute)
        return measures.gain_response(result.pair, processing.gains, processing.muted)


@plainly_signed
def roundtrip(
    result: Design,
    signal: ArrayLike,
    *,
    gains: Gains = None,
    mute: Muted = (),
    subband_noise: float | None = None,
    subband_bits: int | None = None,
) -> Array:
    """Pass a real signal through both banks, with its subbands changed in between.

    Parameters
    ----------
    result : Design
        The banks.
    signal : array_like
        Real, with time on the last axis.
    gains, mute : optional
        As for `gain_response`.
    subband_noise : float, optional
        Add white noise, in dB from the subbands' level for white input of power 1.
    subband_bits : int, optional
        Quantize the subbands.

    Returns
    -------
    ndarray
        The real part of the output, in line with the input and of its shape.

    Examples
    --------
    >>> result = design("hann", channels=8, decimation=2)
    >>> roundtrip(result, [1, 2, 3], gains={0.25: 20}).round(9)
    array([10., 20., 30.])
    """
    values = _numbers(signal, "signal", 1)
    if values.dtype.kind == "c":
        raise InputError("signal must be real. For a complex one, use analyse and synthesize.")
    with in_python_terms():
        pair, size = result.pair, block_size(result.pair)
        processing = _processing(result, gains, mute, subband_noise, subband_bits)
        blocks = (values[..., n : n + size] for n in range(0, values.shape[-1], size))
        parts = [returned for _, returned in round_trip(pair, blocks, processing)]
    return np.concatenate([values[..., :0], *parts], axis=-1)


def _processing(
    result: Design, gains: Gains, mute: Muted, noise: float | None = None, bits: int | None = None
) -> Processing:
    rate = result.request.sample_rate
    listed = mute if isinstance(mute, str) else ",".join(map(str, np.ravel(list(mute))))
    curve = _curve(gains, rate, result.request.resolved.spacing)
    processing = Processing(noise, bits, parse_channels(listed, result.pair, rate), curve)
    processing.validate(result.channels)
    return processing


def _curve(gains: Gains, rate: float | None, spacing: float) -> GainCurve:
    if gains is None or isinstance(gains, str):
        return gains_named(gains or "", rate, spacing)
    if isinstance(gains, os.PathLike):
        return read_gains(Path(gains), rate)
    points = np.array(list(gains.items()) if isinstance(gains, Mapping) else gains, dtype=object)
    if points.size and points.shape[1:] != (2,):
        raise InputError("gains must be pairs of a frequency and a gain in dB.", option="gains")
    return curve_of(points.tolist(), rate, spacing)


def _numbers(values: ArrayLike, name: str, dimensions: int) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length.") from None
    if array.dtype.kind not in "iufc" or array.ndim < dimensions:
        raise InputError(f"{name} must be an array of numbers with at least {dimensions} axes.")
    return array.astype(np.result_type(array, float), copy=False)
