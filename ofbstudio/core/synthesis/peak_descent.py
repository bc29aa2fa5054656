"""Lowering the highest sidelobe of any synthesis bank, by L-BFGS on a soft maximum."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ofbstudio.core.base.arrays import Array, fft_size, squared
from ofbstudio.core.measures.bands import Bands
from ofbstudio.core.measures.kernels import Objective
from ofbstudio.core.newton.descent import LagrangianTerm
from ofbstudio.core.newton.peaks import LOG_PER_DB, SoftMaximum, mask_depth
from ofbstudio.core.newton.problem import DEAREST_REJECTION
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.descent import SynthesisProblem, descent_for
from ofbstudio.core.synthesis.solvers import lbfgs

_DENSITY = 12
# L-BFGS slows as the maximum sharpens, so it stops at half of what Newton's method takes.
_SHARPEST = 16.0
_ROUNDS, _MOST_ROUNDS, _STEPS = 12, 30, 200
# The aim is this far inside the limit: the grid can miss a top by nearly as much.
_MARGIN, _WIDEST_GAP = 0.1 * LOG_PER_DB, 1.0 * LOG_PER_DB


class _Peaks:
    """The soft maximum of each filter's stopband levels over its level at its centre."""

    def __init__(self, length: int, bands: Bands, alive: Array) -> None:
        self._size = size = fft_size(max(_DENSITY * length, 256))
        ends = bands.centres[:, None] + np.array([0, -bands.edge, bands.edge]) * (1 + 1e-9)
        self._waves = np.exp(-2j * np.pi * ends[..., None] * np.arange(length))
        grid = np.broadcast_to(np.arange(size) / size, (len(ends), size))
        distances = bands.distances(np.hstack([grid, ends[:, 1:]]))
        self._counts = (distances > bands.edge) & alive[:, None]
        self._bands, self._distances = bands, distances[self._counts]
        lobes = (self._distances - bands.edge) * length
        self.maximum, self.sharpness = SoftMaximum((2 + lobes) ** -1.5), 1.0

    def set_mask(self, rejection_db: float) -> None:
        bands = self._bands
        self._depths = mask_depth(self._distances, bands.edge, rejection_db, bands.slope)

    def evaluate(self, filters: Array) -> tuple[float, Array]:
        probes = (self._waves @ filters[..., None])[..., 0]
        values = np.hstack([np.fft.fft(filters, self._size), probes[:, 1:]])
        power, centres = squared(values) + 1e-60, squared(probes[:, :1]) + 1e-60
        level = self.maximum(np.log((power / centres)[self._counts]) + self._depths, self.sharpness)
        shares = np.zeros(power.shape)
        shares[self._counts] = self.maximum.shares
        pulls = values * (2 * shares / power)
        at_centres = probes[:, :1] * (-2 * shares.sum(axis=1, keepdims=True) / centres)
        gradient = np.fft.ifft(pulls[:, :-2], norm="forward")[:, : filters.shape[1]]
        gradient += (np.hstack([at_centres, pulls[:, -2:]])[:, None] @ self._waves.conj())[:, 0]
        return level, gradient if filters.dtype.kind == "c" else gradient.real


@dataclass(frozen=True, eq=False)
class _WithPeaks(Objective):
    """A weighted geometric mean of a cost and of its peaks' penalty.

    ``scale`` keeps it about as large as the stopband, which is what the preconditioner expects.
    """

    penalty: LagrangianTerm[_Peaks] = field(kw_only=True)
    scale: float = 1.0

    def evaluate(self, filters: Array) -> tuple[float, Array]:
        cost, gradient = super().evaluate(filters)
        cost += self.rounding()
        level, slope = self.penalty.term.evaluate(filters)
        merit = (math.log(cost) + self.penalty.at(level)) / (1 + self.penalty.multiplier)
        total = self.scale * math.exp(min(merit, 300))
        gradient = gradient / cost + self.penalty.slopes()[0] * slope
        return total, gradient * (total / (1 + self.penalty.multiplier))


def descend_peaks(
    problem: SynthesisProblem, plain: Objective, start: Array, bands: Bands, request: Request
) -> Iterator[Array]:
    """Yield each step, within the limits on error and noise. ``problem`` is the stopband's."""
    cost, rejection_db = COSTS[request.cost_name], request.rejection
    filters, guide = problem.space.shapes(start), problem.objective
    peaks = _Peaks(filters.shape[1], bands, guide.weights > 0)
    penalty, limit = LagrangianTerm(peaks, cost.peak_weight), math.inf
    if not cost.peak_weight and rejection_db is not None:
        limit = -LOG_PER_DB * rejection_db - _MARGIN
        penalty = LagrangianTerm(peaks, 1.0, limit, most=DEAREST_REJECTION)
    objective = _WithPeaks(plain.kernel, plain.weights, plain.is_power, penalty=penalty)
    descent = descent_for(problem, lbfgs)
    for number in range(_MOST_ROUNDS):
        peaks.set_mask(rejection_db or -peaks.maximum.highest / LOG_PER_DB)
        filters = problem.space.shapes(start)
        scale = (guide.evaluate(filters)[0] + guide.rounding()) / objective.evaluate(filters)[0]
        descent.set_objective(replace(objective, scale=scale))
        for start, _ in islice(descent.run(start, nudged=number == 0), _STEPS):  # noqa: B020
            yield start
        objective.evaluate(problem.space.shapes(start))
        excess = peaks.maximum.highest - limit
        if number + 1 >= _ROUNDS and (excess < _MARGIN / 4 or penalty.multiplier >= penalty.most):
            return
        penalty.update()
        if penalty.aim is not None and number >= _ROUNDS / 2:
            # What the soft maximum still misses, the aim makes up for.
            penalty.aim = limit - min(peaks.maximum.highest - penalty.value, _WIDEST_GAP)
        peaks.maximum.focus()
        peaks.sharpness = min(2 * peaks.sharpness, _SHARPEST)
