"""A C header laid out for the FIR functions of Arm's CMSIS-DSP."""

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.c_header import header_file
from ofbstudio.formats.content.content import Content

_MIN_Q15_TAPS = 4


def write(document: Content) -> bytes:
    values, bits = document.values, document.bits
    if bits > 32:
        raise InputError(f"CMSIS-DSP has words of up to 32 bits, not {bits}.", option="bits")
    fraction = next(width for width in (8, 16, 32) if bits <= width) - 1
    kind = f"q{fraction}" if bits else "f32"
    length = values.shape[-1]
    # Polyphase branches keep the length of their prototype as the one to restore.
    document = document.stating(
        f"Each row is time-reversed for arm_fir_init_{kind}.",
        order="reversed",
        length=document.facts.get("length", length),
    )
    if kind == "q15":
        # Zeros go after the last tap in time, so that the delay stays the same.
        padding = max(length + length % 2, _MIN_Q15_TAPS) - length
        values = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, padding)])
    if bits and "scale" in document.facts:
        gain = float(document.facts["scale"]) / 2**fraction
        document = document.stating(f"arm_fir_{kind} gives {gain:.17g} times the design's output.")
    element = f"{kind}_t" if bits else "float32_t"
    return header_file(document, values[..., ::-1], element, '"arm_math.h"')
