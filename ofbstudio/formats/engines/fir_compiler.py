"""The limits of AMD's FIR Compiler on a .coe file."""

import numpy as np

from ofbstudio.formats.content.content import Content, Remarks

_MAX_SETS = 1024
_MIN_TAPS, _MAX_TAPS = 2, 2048


def review(document: Content) -> Remarks:
    sets, taps = np.atleast_2d(document.values).shape
    if sets <= _MAX_SETS and _MIN_TAPS <= taps <= _MAX_TAPS:
        return Remarks()
    channels = int(document.facts.get("channels", 0))
    branches_fit = 0 < channels <= _MAX_SETS and channels < taps <= _MAX_TAPS * channels
    is_prototype = document.facts.get("form") == "prototype"
    remedy = (
        "Write its branches (--form polyphase), or use" if is_prototype and branches_fit else "Use"
    )
    caution = (
        f"The FIR Compiler takes up to {_MAX_SETS} sets of {_MIN_TAPS} to {_MAX_TAPS} taps, and "
        f"this file has {sets} set{'s' * (sets > 1)} of {taps}. {remedy} a block memory "
        "(--format coe-memory)."
    )
    return Remarks(cautions=(caution,))
