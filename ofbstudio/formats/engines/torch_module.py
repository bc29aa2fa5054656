"""A differentiable PyTorch module, for any design."""

import numpy as np

from ofbstudio.formats.content.content import Content
from ofbstudio.formats.engines.program import constants, kind_of, python_list
from ofbstudio.formats.engines.template import fill

REMARK = (
    "Import FilterBank from the file, or its functions analyse and synthesize. They take and give "
    "tensors shaped (..., time) and (..., M, frames)."
)
# Up to here a cosine bank runs as convolutions, which need far less memory than its frames would.
_MOST_CONVOLVED_BANDS = 64


def write(document: Content) -> bytes:
    pair, kind = document.both_sides, kind_of(document)
    is_complex = any(map(np.iscomplexobj, document.arrays.values()))
    is_real = kind["cosine"] or not (kind["modulated"] or is_complex)
    is_convolved = kind["cosine"] and pair.channels <= _MOST_CONVOLVED_BANDS
    values = {
        "header": document.header("#"),
        "analysis_length": pair.analysis.length,
        "synthesis_length": pair.synthesis.length,
        "taps": [line for item in document.arrays.items() for line in python_list(*item)],
        "by_fft": kind["modulated"] and not is_convolved,
        "real": is_real,
        "real_part": ".real" if is_real else "",
        "dtype": "complex128" if is_complex else "float64",
        "taps_like": "_complex_like" if is_complex else "_like",
    }
    return fill("torch_module.py.in", values | constants(document) | kind)
