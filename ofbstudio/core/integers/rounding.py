"""From a design in floating point to the best of some seeded roundings of it."""

import math
from dataclasses import replace

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.banks.pair import Banks, Side
from ofbstudio.core.base.arrays import Array, decibels, fft_size, frozen
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design, misses
from ofbstudio.core.designs.pricing import Pricer, rejections
from ofbstudio.core.designs.requirements import RANGES
from ofbstudio.core.integers.nearest_plane import shaped
from ofbstudio.core.measures.bands import mask_db
from ofbstudio.core.measures.fixed_point import Words
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request

# So many taps are rounded in all, within these numbers of tries.
_TAPS_TRIED, _TRIES = 2**16, (3, 96)
# The tries differ by up to this share of the scale or, where that is fixed, of a step.
_SCALE_JITTER, _DITHER = 0.01, 0.1
# The room under the mask is kept within these multiples of the rounding noise. Error feedback adds
# noise where there is room, and all noise adds to the error, so two sides may have little of it.
_LEAST_ROOM, _MOST_ROOM, _MOST_ROOM_OF_TWO = 0.7, 100.0, 3.0
# Of the transition band, as a share of the centre's level; and where a crossover must stay put.
_TRANSITION_ROOM, _CROSSOVER_ROOM = 0.01, 0.001


def scale_of(bank: Bank, bits: int, power_of_two: bool) -> float:
    """The greatest at which the taps fit the word."""
    peak = max(np.abs(bank.taps.real).max(), np.abs(bank.taps.imag).max())
    scale = float((2 ** (bits - 1) - 1) / peak)
    return 2.0 ** math.floor(math.log2(scale)) if power_of_two else scale


def noise_of(bank: Bank, scale: float) -> float:
    """The r.m.s. response of the errors of plain rounding, over a filter's highest level."""
    filters = np.atleast_2d(bank.taps)
    peaks = np.abs(np.fft.fft(filters, fft_size(2 * bank.length))).max(axis=1)
    parts = 2 if filters.dtype.kind == "c" else 1
    return math.sqrt(parts * bank.length / 12) / scale / float(peaks[peaks > 0].min())


def to_nearest(banks: Banks, request: Request, bits: int) -> Banks:
    taps = {}
    for side in request.designed:
        scale = scale_of(banks.sides[side], bits, request.power_of_two)
        taps[side] = np.rint(banks.sides[side].taps * scale) / scale
    return banks.with_taps(taps)


def rounded(design: Design, request: Request, bits: int, progress: Progress) -> Design:
    """Judged by ``request``. If no try meets it, the one that comes nearest."""
    context, banks = replace(design.context, request=request), design.banks
    sides = request.designed[: 1 if banks.is_shared else 2]
    count = _TAPS_TRIED // sum(banks.sides[side].taps.size for side in sides)
    count = min(max(count, _TRIES[0]), _TRIES[1])
    tries = {side: _tries(design, request, side, bits, count) for side in sides}
    pricer, best = Pricer(request, banks, context.meter), None
    for number in range(count):
        progress(f"Rounding to {bits} bits")
        own = {side: tries.get(side, tries[sides[0]]) for side in request.designed}
        scales = {side: float(scale[number]) for side, (_, scale) in own.items()}
        taps = {side: frozen(whole[number] / scales[side]) for side, (whole, _) in own.items()}
        if not all(each.any() for each in taps.values()):
            continue
        found = pricer.priced(
            Design(context, banks.with_taps(taps), 0, 0, words=Words(bits, scales))
        )
        rank = _shortfall(found), found.cost
        if best is None or rank < best[0]:
            best = rank, found
        # Only a peak has much to gain from further tries.
        if not rank[0] and not COSTS[request.cost_name].peak_weight:
            break
    assert best is not None
    return best[1].marked(within_limits=not best[0][0])


def _shortfall(design: Design) -> float:
    """In dB, summed over the lines that it misses; a ripple or a flatness as a ratio."""
    return sum(
        2 * decibels(line.reached / line.asked)
        if line.option in RANGES
        else abs(line.reached - line.asked)
        for line in misses(design)
    )


def _tries(
    design: Design, request: Request, side: Side, bits: int, count: int
) -> tuple[Array, Array]:
    """Integers and a scale for each try, on the first axis."""
    bank, random = design.banks.sides[side], np.random.default_rng(0)
    scale, largest = scale_of(bank, bits, request.power_of_two), 2 ** (bits - 1) - 1
    later = np.arange(count) > 0
    scales = scale * (1 - _SCALE_JITTER * random.random(count) * later * (not request.power_of_two))
    targets = np.multiply.outer(scales, bank.taps)
    if isinstance(bank, FreeBank) or bank.taps.dtype.kind == "c":
        return np.rint(targets) + 0.0, scales
    is_symmetric = np.abs(bank.taps - bank.taps[::-1]).max() * scale < 0.1
    targets += (
        _DITHER * request.power_of_two * later[:, None] * random.uniform(-1, 1, targets.shape)
    )
    if is_symmetric:
        targets = (targets + targets[:, ::-1]) / 2
    noise = noise_of(bank, scale)
    most = _MOST_ROOM if request.is_one_sided else _MOST_ROOM_OF_TWO
    room = np.clip(_room(design, request, side) / noise + _LEAST_ROOM, _LEAST_ROOM, most)
    return shaped(targets, room**-2, largest, is_symmetric), scales


def _room(design: Design, request: Request, side: Side) -> Array:
    """How far the response may move at each frequency, over its level at the centre."""
    sizes, taps = request.resolved, design.banks.sides[side].taps
    size = 2 * fft_size(2 * len(taps))
    frequencies, levels = np.fft.rfftfreq(size), np.abs(np.fft.rfft(taps, size))
    levels /= levels[0] or 1
    edge = sizes.analysis_edge if side == "analysis" else sizes.edge
    reached = min(float(rejections(request, design.figures).min()), 300)
    is_limit = request.rejection is not None and not COSTS[request.cost_name].peak_weight
    rejection = request.rejection if is_limit and request.rejection else reached
    room = 10 ** (mask_db(frequencies, edge, rejection, request.slope) / 20) - levels
    short, figures = frequencies < edge, design.figures
    room[short] = _TRANSITION_ROOM if request.crossover is None else _CROSSOVER_ROOM
    per_db = math.log(10) / 20
    if side == "analysis" and sizes.ripple is not None:
        room[frequencies <= sizes.passband + 1 / size] = (
            (sizes.ripple - figures.ripple_db) * per_db / 2
        )
    if request.is_one_sided and request.flatness is not None:
        room[short] = np.minimum(room[short], (request.flatness - figures.flatness_db) * per_db / 2)
    return np.asarray(np.maximum(room, 0))
