"""A differentiable PyTorch module, for any design."""

import numpy as np

from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.c_carriers import Carriers
from ofbstudio.formats.engines.program import constants, kind_of, python_list
from ofbstudio.formats.engines.template import fill

# Up to here a cosine bank runs as convolutions, which need far less memory than its frames would.
_MOST_CONVOLVED_BANDS = 64


def write(document: Content) -> bytes:
    banks, kind, numbers = document.banks, kind_of(document), constants(document)
    is_complex = any(map(np.iscomplexobj, document.arrays.values()))
    is_real = kind["cosine"] or not (kind["modulated"] or is_complex)
    is_convolved = kind["cosine"] and banks.channels <= _MOST_CONVOLVED_BANDS
    kept = _onesided_channels(document)
    values = {
        "header": document.header("#"),
        **{f"{side}_length": bank.length for side, bank in banks.sides.items()},
        "taps": [line for item in document.arrays.items() for line in python_list(*item)],
        "tables": f"dict({', '.join(f'{name}={name}' for name in document.arrays)})",
        "by_fft": kind["modulated"] and not is_convolved,
        "rising": numbers.get("carrier_sign") == 1,
        "has_mirrors": bool(kept),
        "kept": kept,
        "mirror": kept and Carriers(banks).mirror,
        "real": is_real,
        "real_part": ".real" if is_real else "",
        "dtype": "complex128" if is_complex else "float64",
        "taps_like": "_complex_like" if is_complex else "_like",
    }
    return fill("torch_module.py.in", values | numbers | kind)


def review(document: Content) -> Remarks:
    note = "Import FilterBank from the file. Its analyse takes (..., time) to (..., M, frames)."
    if kept := _onesided_channels(document):
        note += f" FilterBank(onesided=True) gives a real signal's {kept} bins."
    return Remarks((note,))


def _onesided_channels(document: Content) -> int:
    """0 unless half the subbands of a real signal are the conjugates of the others."""
    kind, carriers = kind_of(document), Carriers(document.banks)
    has_mirrors = kind["modulated"] and not kind["cosine"] and carriers.has_real_path
    return carriers.kept if has_mirrors else 0
