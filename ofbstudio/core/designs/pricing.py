"""The cost of a design. Every designer takes it from here, so that their iterates compare."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ofbstudio.core.banks.pair import Banks, Side
from ofbstudio.core.base.arrays import Array, squared
from ofbstudio.core.designs.design import Context, Design
from ofbstudio.core.designs.metering import per_filter
from ofbstudio.core.measures.bands import Bands, shapes
from ofbstudio.core.measures.figures import Figures, Meter
from ofbstudio.core.measures.kernels import Objective
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.costs import DEEPEST, Setting
from ofbstudio.core.requests.request import Request

_REJECTIONS = {"analysis": "analysis_rejection_db", "synthesis": "rejection_db"}


def side_weights(request: Request) -> dict[Side, float]:
    """How much each side that is designed counts."""
    balance = 10 ** (request.balance / 10) if request.optimize == "both" else 1.0
    return {side: balance if side == "analysis" else 1.0 for side in request.designed}


def rejections(request: Request, figures: Figures) -> Array:
    """Of each side that is designed; infinite where there is no stopband."""
    levels = np.array([getattr(figures, _REJECTIONS[side]) for side in request.designed])
    return np.where(np.isnan(levels), np.inf, levels)


def prototype_setting(
    request: Request, taps: Array, edge: float, lengths: Sequence[int], delay: int
) -> Setting:
    """For a designed low-pass. In time, each side of a pair is drawn to its share of the delay."""
    share = (delay + 1) / sum(lengths) if request.is_pair else 0.5
    centre = np.array([share * len(taps) - 0.5])
    return Setting(request, Bands(np.zeros(1), False, edge), centre, taps[None])


class Pricer:
    """A sum over the M filters; of a pair, of the two sides' weighted mean.

    ``like`` has the sizes of the designs to come, and the taps that a mix is relative to.
    """

    def __init__(self, request: Request, like: Banks, meter: Meter) -> None:
        self._request, self._like, self._meter = request, like, meter
        self._cost, self._weights = COSTS[request.cost_name], side_weights(request)

    @cached_property
    def objectives(self) -> dict[Side, Objective]:
        """Of each side that is designed. A pair's aliasing has none, for it ties the two."""
        return {side: self._objective(side) for side in self._weights}

    def context(self, start: Banks) -> Context:
        """For a run from this start, which may be a user's own, of other lengths."""
        context, pricer = Context(self._request, self._meter, start, math.nan), self
        if any(getattr(start, s).length != getattr(self._like, s).length for s in self._weights):
            if self._cost.fixes_length:
                return replace(context, start_cost=math.inf)
            pricer = Pricer(self._request, start, self._meter)
        return replace(context, start_cost=pricer.priced(Design(context, start, 0, 0)).cost)

    def priced(self, design: Design) -> Design:
        cost, weights = self._cost, np.array(list(self._weights.values()))
        if cost.power:
            source = design if cost.is_noise else design.figures  # which are slow to measure
            level = 10 ** (getattr(source, cost.power) / 10)
        elif cost.peak_weight:
            peaks = 10 ** (-rejections(self._request, design.figures) / 10)
            level = (peaks * weights).max() / weights.prod() ** 0.5
        else:
            banks, objectives = design.banks, self.objectives.items()
            sums = [objective.evaluate(shapes(getattr(banks, s)))[0] for s, objective in objectives]
            level = np.average(sums, weights=weights) / design.channels
            if cost.is_stopband and self._request.is_pair:  # of the deep enough, the quietest wins
                level = max(level, DEEPEST * 10 ** (design.noise_gain_db / 10))
        return design.marked(cost=float(level * design.channels))

    def _objective(self, side: Side) -> Objective:
        request, like, meter = self._request, self._like, self._meter
        start = shapes(getattr(like, side))
        setting = Setting(request, meter.bands, meter.time_centres, start, like.analysis)
        if "analysis" in request.designed:
            edge = meter.analysis_edge if side == "analysis" else meter.bands.edge
            lengths = [getattr(like, name).length for name in self._weights]
            setting = prototype_setting(request, start[0], edge, lengths, like.delay)
        kernel = self._cost.kernel(setting)
        if start.dtype.kind != "c" and kernel.lags is not None:
            kernel = replace(kernel, lags=kernel.lags.real)
        weights = per_filter(request, "weights", like.channels, like.is_modulated)
        weights = np.ones(len(start)) if weights is None else weights / weights.max()
        # A filter that starts as nothing, as a dead channel's does, has no shape to improve.
        energies = squared(start / np.abs(start).max()).sum(axis=1)
        alive = energies > 1e-24 * energies.max()
        weights = alive * weights * like.channels / weights.sum()
        return Objective(kernel, weights, is_power=self._cost.power is not None)
