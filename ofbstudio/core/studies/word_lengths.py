"""The fewest bits that keep a design what it was."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import WordLength, fewest_bits

# An optimized design sits on its limits, so rounding its taps always costs a little.
ALLOWED_LOSS_DB = 0.5
# No rounded taps are exact. An error this low is under the noise of a 16-bit signal.
_LEAST_ERROR_DB = -96.0
# A stopband deeper than any converter's range is not worth more bits.
_LEAST_STOPBAND_DB = -140.0


@dataclass(frozen=True)
class Targets:
    """The highest levels to allow, in dB. NaN where there is no stopband."""

    error_db: float
    stopband_db: float
    sidelobe_db: float


def levels_of(figures: Figures, is_pair: bool) -> tuple[float, float, float]:
    """The three levels of `Targets`; of a pair, the worse side's."""
    sides = slice(None) if is_pair else slice(1)
    stopbands = [figures.stopband_db, figures.analysis_stopband_db][sides]
    rejections = [figures.rejection_db, figures.analysis_rejection_db][sides]
    return figures.error_db, float(np.max(stopbands)), -float(np.min(rejections))


def own_targets(design: Design) -> Targets:
    error, *stopband = levels_of(design.figures, design.request.is_pair)
    if design.request.max_error is not None:
        error = design.request.max_error + ALLOWED_LOSS_DB
    else:
        error = _LEAST_ERROR_DB
    levels = (float(np.maximum(level + ALLOWED_LOSS_DB, _LEAST_STOPBAND_DB)) for level in stopband)
    return Targets(error, *(level if math.isnan(level) else round(level, 1) for level in levels))


def shortest_word(
    sweep: Sequence[WordLength], targets: Targets, is_pair: bool
) -> WordLength | None:
    def is_selective(point: WordLength) -> bool:
        _, stopband, sidelobe = levels_of(point.figures, is_pair)
        return not (stopband > targets.stopband_db or sidelobe > targets.sidelobe_db)

    bits = fewest_bits(list(filter(is_selective, sweep)), targets.error_db)
    return next((point for point in sweep if point.bits == bits), None)


def strictly_enough(sweep: Sequence[WordLength], design: Design) -> int | None:
    """The fewest bits with which every line of the specification holds, and with any more."""
    bits = None
    for point in reversed(sweep):
        if not all(line.met for line in design.context.requirements(point.figures)):
            break
        bits = point.bits
    return bits
