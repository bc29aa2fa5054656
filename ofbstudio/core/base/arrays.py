"""Small array helpers that the mathematics shares."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

DB_FLOOR = -400.0


def decibels(power: float) -> float:
    """NaN stays NaN, so that it meets no limit."""
    return DB_FLOOR if power <= 0 else max(10 * math.log10(power), DB_FLOOR)


def decibel_curve(power: Array) -> Array:
    curve: Array = 10 * np.log10(np.maximum(power, 10 ** (DB_FLOOR / 10)))
    return curve


def squared(values: Array) -> Array:
    """The squared modulus of each value."""
    power: Array = values.real**2 + values.imag**2 if values.dtype.kind == "c" else values**2
    return power


def inner(left: Array, right: Array) -> float:
    """The real inner product, which takes a complex value as two real ones."""
    return float(np.vdot(left, right).real)


def energy(values: Array) -> float:
    return inner(values, values)


def adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def frozen(values: Array) -> Array:
    """A read-only copy as float64, or as complex128 if any imaginary part is not zero."""
    if values.dtype.kind == "c" and values.imag.any():
        copy: Array = np.array(values, dtype=np.complex128, order="C")
    else:
        copy = np.array(values.real, dtype=np.float64, order="C")
    copy.flags.writeable = False
    return copy


def blocks_of(taps: Array, size: int) -> Array:
    """Split the last axis into (blocks, size), with zeros to fill the last block."""
    count = -(-taps.shape[-1] // size)
    padded = np.zeros((*taps.shape[:-1], count * size), dtype=taps.dtype)
    padded[..., : taps.shape[-1]] = taps
    return padded.reshape(*taps.shape[:-1], count, size)


def folded_ring(size: int) -> Array:
    """A place in a line for each member of a ring, with neighbours at most two places apart."""
    member = np.arange(size)
    return np.where(2 * member < size, 2 * member, 2 * (size - member) - 1)


def fft_size(at_least: int) -> int:
    """A quick FFT length. scipy.fft has this too, but importing it would slow the start."""
    return min(odd << (-(-at_least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
