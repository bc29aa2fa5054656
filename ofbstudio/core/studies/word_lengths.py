"""The fewest bits for a design, found by designing with them, so that the answer holds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InfeasibleError
from ofbstudio.core.base.limits import MAX_BITS
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.generator import solve
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import word_length_sweep
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.responses import Curves

LEVELS = ("error", "stopband energy", "highest sidelobe")
# No rounded taps are exact. An error this low is under the noise of a 16-bit signal.
NEARLY_EXACT_DB = -96.0
# What a stopband with no limit of its own may lose. One deeper than any converter's range is not
# worth more bits.
_ALLOWED_LOSS_DB, _DEEP_ENOUGH_DB = 0.5, -140.0


@dataclass(frozen=True, eq=False)
class Fewest:
    """``changes`` to the request give ``design``."""

    changes: dict[str, object]
    design: Design


def study_word_lengths(design: Design, progress: Progress) -> Iterator[Curves | Fewest]:
    """First the `LEVELS` that plain rounding to each word length leaves, and then the answer."""
    request = design.request
    is_exact = request.max_error is None and not request.is_one_sided
    eased: dict[str, object] = {"max_error": NEARLY_EXACT_DB} if is_exact else {}
    if is_exact and request.rejection is None:  # or the length would be chosen anew
        eased |= {"length": design.length, "delay": design.delay}
    request = request.changed(**eased)
    # From the same taps before and after it is adopted, so that the answer stays.
    if eased or design.words is not None:
        design = solve(request.changed(word_length=None), progress)
    sweep = word_length_sweep(
        design.banks, "nearest", request.designed, design.context.meter, progress
    )
    bits = np.array([point.bits for point in sweep])
    levels = np.array([_levels(point.figures, request) for point in sweep])
    yield Curves(bits.astype(float), levels.T)
    if request.rejection is not None:
        found = solve(request.changed(word_length="shortest"), progress)
        yield Fewest(eased | {"word_length": "shortest"}, found.measured())
        return
    # The limits alone would let the stopband go, so it is held to what it is now.
    kept = np.maximum(_levels(design.figures, request)[1:] + _ALLOWED_LOSS_DB, _DEEP_ENOUGH_DB)
    is_short = (levels[:, 1:] > kept).any(axis=1)
    is_short |= levels[:, 0] > request.error_limit_db + _ALLOWED_LOSS_DB
    for word in range(min(int(bits[is_short].max(initial=bits[0])) + 1, MAX_BITS), MAX_BITS + 1):
        changes = eased | {"word_length": word}
        try:
            yield Fewest(changes, solve(request.changed(**changes), progress).measured())
            return
        except InfeasibleError:
            if word == MAX_BITS:
                raise


def stopband_db(design: Design) -> float:
    return float(_levels(design.figures, design.request)[1])


def _levels(figures: Figures, request: Request) -> Array:
    """Of the worse side, among those that are designed."""
    sides = {
        "analysis": (figures.analysis_stopband_db, -figures.analysis_rejection_db),
        "synthesis": (figures.stopband_db, -figures.rejection_db),
    }
    return np.array([figures.error_db, *np.max([sides[side] for side in request.designed], axis=0)])
