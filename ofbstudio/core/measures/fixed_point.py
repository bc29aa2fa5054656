"""Taps as two's-complement integers, and what each word length costs."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import numpy as np

from ofbstudio.core.banks.pair import AnalysisOnly, BankPair, Banks, Side
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_BITS, MIN_BITS
from ofbstudio.core.base.options import accept_fields, option
from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.base.units import BITS, SCALE
from ofbstudio.core.measures.figures import Figures, Meter

B = TypeVar("B", BankPair, AnalysisOnly, Banks)
Rounding: TypeAlias = Literal["nearest", "even", "floor", "truncate"]

_SYNTHESIS: tuple[Side, ...] = ("synthesis",)
SWEEP_BITS = range(4, 33)


def _round_ties_away(values: Array) -> Array:
    whole = np.trunc(values)
    rounded: Array = whole + np.sign(values) * (np.abs(values - whole) >= 0.5)
    return rounded


# "nearest" takes ties away from zero, like C and MATLAB; "even" is numpy's convergent rounding.
ROUNDINGS: dict[str, Callable[[Array], Array]] = {
    "nearest": _round_ties_away,
    "even": np.rint,
    "floor": np.floor,
    "truncate": np.trunc,
}


@dataclass(frozen=True)
class Quantization:
    """``integer = rounding(tap * scale)``, in ``bits`` bits with the sign.

    Without a scale, the largest power of two that fits is used.
    """

    bits: int = option(
        None, int, "Word length", "quantize the taps to this many bits, with the sign",
        auto="floating point, where the format has it", unit=BITS, low=MIN_BITS, high=MAX_BITS,
    )  # fmt: skip
    scale: float | None = option(
        None, float, "Scale", "integer = tap * scale; Q15 is 32768",
        auto="the largest power of two that fits", unit=SCALE, low=1e-300, high=1e308,
    )  # fmt: skip
    rounding: Rounding = option(
        "nearest", str, "Rounding", "nearest takes ties away from zero",
        choices={name: name.capitalize() for name in ROUNDINGS},
    )  # fmt: skip

    def __post_init__(self) -> None:
        accept_fields(self)


@dataclass(frozen=True)
class Words:
    """The taps of each side in ``scales`` are exactly integers of ``bits`` bits over its scale."""

    bits: int
    scales: Mapping[Side, float]

    def integers(self, banks: Banks, side: Side) -> Array | None:
        if side not in self.scales:
            return None
        whole = np.rint(banks.sides[side].taps * self.scales[side])
        return whole if whole.dtype.kind == "c" else whole.astype(np.int64)


@dataclass(frozen=True)
class WordLength:
    """The figures of a pair whose taps have this many bits."""

    bits: int
    figures: Figures

    @property
    def error_db(self) -> float:
        return self.figures.error_db

    @property
    def stopband_db(self) -> float:
        return self.figures.stopband_db


def quantize(taps: Array, quantization: Quantization) -> tuple[Array, float]:
    """The integers, and the scale that they are to be divided by.

    Real taps give int64. Complex taps give complex128 with whole parts, at one scale.
    """
    is_complex = taps.dtype.kind == "c"
    parts = np.stack([taps.real, taps.imag]) if is_complex else taps.astype(np.float64)
    if not np.isfinite(parts).all() or not parts.any():
        raise InputError("Only finite taps that are not all zero can be quantized.")
    extremes = np.array([parts.min(), parts.max()])
    exponent = _largest_exponent(extremes, quantization)
    largest = math.ldexp(1.0, exponent)
    scale = largest if quantization.scale is None else float(quantization.scale)
    advice = f"The largest power of two that fits is {largest:.17g} (2^{exponent})."
    if not _fits(extremes, scale, quantization):
        raise InputError(
            f"At scale {scale:.17g} the taps overflow {quantization.bits} bits. {advice}",
            option="scale",
            suggestion={"scale": largest},
        )
    # Adding zero turns -0.0 into 0.0.
    whole = ROUNDINGS[quantization.rounding](parts * scale) + 0.0
    # Flooring tiny taps gives a pattern of 0 and -1, which is no more a filter than zeros are.
    if not whole.any() or np.abs(extremes).max() * scale < 0.5:
        raise InputError(
            f"At scale {scale:.17g} every tap rounds to zero. {advice}",
            option="scale",
            suggestion={"scale": largest},
        )
    return (whole[0] + 1j * whole[1] if is_complex else whole.astype(np.int64)), scale


def _fits(extremes: Array, scale: float, quantization: Quantization) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        low, high = ROUNDINGS[quantization.rounding](extremes * scale)
    half_range = 2 ** (quantization.bits - 1)
    return bool(-half_range <= low and high < half_range)


def _largest_exponent(extremes: Array, quantization: Quantization) -> int:
    exponent = min(quantization.bits - math.frexp(np.abs(extremes).max())[1], 1023)
    while not _fits(extremes, math.ldexp(1.0, exponent), quantization):
        exponent -= 1
    return exponent


def quantized_pair(pair: B, quantization: Quantization, sides: Collection[Side] = _SYNTHESIS) -> B:
    """The banks with those sides quantized and scaled back. A modulated side keeps its carriers."""
    taps = {}
    for side, bank in pair.sides.items():
        if side in sides or pair.is_shared or len(pair.sides) == 1:
            integers, scale = quantize(bank.taps, quantization)
            taps[side] = integers / scale
    return pair.with_taps(taps)


def word_length_sweep(
    pair: Banks,
    rounding: Rounding = "nearest",
    sides: Collection[Side] = _SYNTHESIS,
    meter: Meter | None = None,
    progress: Progress = silent,
) -> tuple[WordLength, ...]:
    """The figures at each word length, with automatic scale. ``progress`` may raise to stop."""
    sweep, meter = [], meter or Meter(pair)
    for bits in SWEEP_BITS:
        progress(f"Quantizing to {bits} bits")
        rounded = quantized_pair(pair, Quantization(bits, rounding=rounding), sides)
        sweep.append(WordLength(bits, meter.measure(rounded)))
    return tuple(sweep)
