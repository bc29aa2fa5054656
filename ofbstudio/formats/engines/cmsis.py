"""A C header laid out for the FIR functions of Arm's CMSIS-DSP."""

import math
from dataclasses import replace

import numpy as np

from ofbstudio.core.base.arrays import Array, fft_size
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.fixed_point import ROUNDINGS, Quantization, quantize
from ofbstudio.formats.codecs.c_header import header_file
from ofbstudio.formats.content.content import Content, Remarks

# Helium builds read the taps one 128-bit vector at a time.
_VECTOR_BITS = 128
_MAX_TAPS = 2**16 - 1
# Rounding and passband ripple lift a gain of 1 by about this much, which is no overflow to fear.
_GAIN_SLACK = 1.005


def write(document: Content) -> bytes:
    values, bits = document.values, document.bits
    width = _word_width(bits or 32)
    kind, length = f"q{width - 1}" if bits else "f32", values.shape[-1]
    # Polyphase branches keep the length of their prototype as the one to restore.
    document = document.stating(
        f"Each row is time-reversed for arm_fir_init_{kind}.",
        "Zeros pad it to whole Helium vectors and count as taps.",
        order="reversed",
        length=document.facts.get("length", length),
    )
    # Zeros go after the last tap in time, so that the delay stays the same.
    padding = -length % (_VECTOR_BITS // width)
    values = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, padding)])
    if bits and "scale" in document.facts:
        gain = float(document.facts["scale"]) / 2 ** (width - 1)
        document = document.stating(
            f"arm_fir_{kind} gives {gain:.17g} times the design's output.",
            "The figures leave out the rounding of the signal.",
        )
    element = f"{kind}_t" if bits else "float32_t"
    return header_file(document, values[..., ::-1], element, '"arm_math.h"')


def safe_scale(filters: Array, quantization: Quantization) -> float:
    """The largest power of two at which no input can overflow any of the filters, one a row."""
    unity = 2 ** (_word_width(quantization.bits) - 1)
    rows, scale = _real_rows(filters), quantize(filters, replace(quantization, scale=None))[1]
    while _worst_gain(ROUNDINGS[quantization.rounding](rows * scale)) > unity:
        scale /= 2
        if np.abs(rows).max() * scale < 1:
            raise InputError(
                f"With its gain kept within 1, as CMSIS-DSP needs, this filter rounds to nothing "
                f"in {quantization.bits} bits. Use a longer word.",
                option="bits",
            )
    return scale


def review(document: Content) -> Remarks:
    notes, cautions = ["The taps are time-reversed and padded with zeros for CMSIS-DSP."], []
    if (length := document.values.shape[-1]) > _MAX_TAPS:
        cautions.append(f"CMSIS-DSP takes up to {_MAX_TAPS:,} taps, and these are {length:,}.")
    if not document.bits:
        notes.append("They are float32_t, which the compiler rounds to about 7 digits.")
        return Remarks((" ".join(notes),), tuple(cautions))
    width = _word_width(document.bits)
    rows = _real_rows(document.values) / 2 ** (width - 1)
    peak = float(np.abs(np.fft.rfft(rows, fft_size(8 * length))).max())
    worst, fault = _worst_gain(rows), "wraps round" if width == 32 else "saturates"
    if peak > _GAIN_SLACK:
        cautions.append(
            f"At this scale the filter has a gain of {peak:.3g}, so arm_fir_q{width - 1} {fault} "
            f"on a tone above {1 / peak:.3g} of full scale. Make the input, or the scale "
            f"(--scale), {2 ** math.ceil(math.log2(worst))} times smaller."
        )
    elif worst > 1:
        notes.append(f"The worst input above {1 / worst:.3g} of full scale would overflow.")
    notes.append("The figures leave out the rounding of the signal itself.")
    return Remarks((" ".join(notes),), tuple(cautions))


def _word_width(bits: int) -> int:
    if bits > 32:
        raise InputError(f"CMSIS-DSP has words of up to 32 bits, not {bits}.", option="bits")
    return next(width for width in (8, 16, 32) if bits <= width)


def _real_rows(filters: Array) -> Array:
    """The parts of complex taps run as separate filters."""
    rows = np.atleast_2d(filters)
    return np.vstack([rows.real, rows.imag]) if rows.dtype.kind == "c" else rows


def _worst_gain(rows: Array) -> float:
    return float(np.abs(rows).sum(axis=1).max())
