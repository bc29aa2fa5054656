"""The problem, in the taps x of one or two real prototypes::

    minimize    log cost(x)
    subject to  log error(x) <= its limit          log noise gain(x) <= its limit
                stopband peak(x) <= the mask       ripple(x) <= its limit

In logarithms a limit's multiplier is the slope of a trade-off in dB per dB, whatever the bank.
docs/pairs.md has the formulae.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.designs.pricing import rejections, side_weights
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.kernels import Kernel
from ofbstudio.core.newton import terms
from ofbstudio.core.newton.aliasing import Aliasing
from ofbstudio.core.newton.coupling import Coupling
from ofbstudio.core.newton.descent import LagrangianTerm
from ofbstudio.core.newton.model import Layout
from ofbstudio.core.newton.peaks import LOG_PER_DB, Peak, Ripple
from ofbstudio.core.newton.unknowns import Unknowns
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.costs import Cost
from ofbstudio.core.requests.request import Request

# Each limit's multiplier, and the weights of each kind of soft maximum. It is empty for a start
# that is near an optimum of which nothing is known.
WarmStart: TypeAlias = Mapping[str, Array]
# The figures of the banks that these prototypes make.
Measure: TypeAlias = Callable[[Sequence[Array]], Figures]

# A rejection that costs more dB than this, for each dB, counts as out of reach. It must be above
# the peak's weight, so that whatever the peak cost reaches can be asked for.
DEAREST_REJECTION = 60.0
# Under a rejection, the stopband's energy joins any other cost by this much.
_FAR_WEIGHT = 0.02
# An exact design's first limit on the error.
_NEARLY_EXACT = -135 * LOG_PER_DB
# Responses are modelled this many sidelobes beyond the edge. For peaks it is so many times that,
# of a synthesis side alone and of a pair.
_MODELLED_LOBES, _SYNTHESIS_SPANS, _PAIR_SPANS = 32, 2.5, 2.0
_ALIASING_REACH = 0.75
# Grid points to a sidelobe: a search can miss a top by 0.3 dB, and a result by 0.04.
_COARSE, _FINE = 6, 16


@dataclass(frozen=True)
class Goal:
    """A request's cost and limits. ``error`` and ``noise`` are powers; an error of 0 is exact."""

    request: Request
    error: float
    noise: float
    least_noise: float
    kernel: Callable[[int], Kernel]  # the cost's, from the number of a side
    step: int
    period: int
    delay: int = 0
    passband: float = 0.0
    analysis: Array | None = None  # the prototype, of norm 1, where it is not designed

    @property
    def has_peaks(self) -> bool:
        return bool(self.cost.peak_weight) or self.request.rejection is not None

    @property
    def cost(self) -> Cost:
        return COSTS[self.request.cost_name]

    def reach(self, length: int, edge: float) -> float:
        """How far a side's responses must be modelled."""
        has_kernel = not (self.cost.is_stopband or self.cost.power)
        for_peaks = _PAIR_SPANS if self.request.is_pair else _SYNTHESIS_SPANS
        spans = for_peaks if self.has_peaks else has_kernel
        reach = math.hypot(edge, spans * _MODELLED_LOBES / length)
        if self.cost.is_aliasing:  # further out, the comb's other images outweigh the rest
            reach = max(reach, _ALIASING_REACH / self.step)
        return max(reach, self.passband) if self.request.resolved.ripple else reach


class Problem:
    """With a ``measure``, limits are held by its figures. A search among starts needs none."""

    def __init__(
        self, goal: Goal, sides: Sequence[Unknowns], coupling: Coupling, measure: Measure | None
    ) -> None:
        self.goal, self.coupling, self._measure = goal, coupling, measure
        self.layout = layout = Layout(sides, coupling.slots)
        self.is_fine = measure is not None
        request, cost, density = goal.request, goal.cost, _FINE if self.is_fine else _COARSE
        weights = list(side_weights(request).values())[: len(sides)]
        is_cosine = request.is_pair and request.family == "cosine"
        self.error = terms.Error(coupling)
        self.noise = terms.Noise(len(sides), len(request.designed))
        quiet = terms.Noise(len(sides), len(request.designed), guard=0.25)
        self.stopband = terms.RayleighQuotient(list(map(terms.StopbandForm, sides)), weights)
        # At the floor every tight frame ties, even one with a notch. Prefer a narrow low-pass.
        beyond_channel = [
            terms.StopbandForm(side, min(0.5 / goal.period, side.edge)) for side in sides
        ]
        ties = quiet, terms.RayleighQuotient(beyond_channel, weights)
        self.cost: terms.Term = quiet
        if cost.is_stopband:
            self.cost = terms.Floored(self.stopband, *ties)
        elif cost.is_aliasing:
            aliasing = Aliasing(layout, goal.step, goal.period, is_cosine, goal.analysis)
            self.cost = terms.Floored(aliasing, *ties)
        elif not cost.is_noise:
            forms = [terms.KernelForm(side, goal.kernel(n)) for n, side in enumerate(sides)]
            self.cost = terms.RayleighQuotient(forms, weights)
        has_stopband = any(side.edge < 0.5 for side in sides)
        cosine = (goal.period, goal.delay) if is_cosine and self.is_fine else None
        self.peak_cost = self.peak_limit = self.ripple = None
        if cost.peak_weight and has_stopband:
            self.peak_cost = Peak(layout, weights, density, request.slope, None, cosine)
        if request.rejection is not None and has_stopband:
            equal = [1.0] * len(sides)
            self.peak_limit = Peak(layout, equal, density, request.slope, request.rejection, cosine)
        if (ripple_db := request.resolved.ripple) is not None:
            self.ripple = Ripple(layout, goal.passband, ripple_db, density)

    def lagrangian(self, warm: WarmStart | None) -> dict[str, LagrangianTerm[terms.Term]]:
        """The terms of the merit, with their first multipliers and, for limits, their bounds."""
        goal, weight = self.goal, self.goal.cost.peak_weight or 1
        error = math.log(goal.error) if goal.error else _NEARLY_EXACT
        # Where the noise has little room, its limit must be that much stiffer.
        room = min(max(math.log(goal.noise / goal.least_noise), 1e-3), 1.0)
        parts = {
            "cost": LagrangianTerm(self.cost, 1 / weight),
            "error": LagrangianTerm(self.error, 0.5, error),
            "noise": LagrangianTerm(self.noise, 0.3, math.log(goal.noise), 4 / room, 1e4 / room),
        }
        if len(self.layout.sides) == 2:
            parts["balance"] = LagrangianTerm(terms.Imbalance(self.layout), 10.0)
        if self.peak_cost:
            parts["peak"] = LagrangianTerm(self.peak_cost.started(warm), 1.0)
        if self.peak_limit:
            level, most = -LOG_PER_DB * (goal.request.rejection or 0), DEAREST_REJECTION / weight
            parts["rejection"] = LagrangianTerm(self.peak_limit.started(warm), 0.5, level, 4, most)
            if not goal.cost.is_stopband:
                parts["far"] = LagrangianTerm(self.stopband, _FAR_WEIGHT)
        if self.ripple:
            parts["ripple"] = LagrangianTerm(self.ripple.started(warm), 0.5, 1.0)
        return parts

    def measured(self, x: Array) -> dict[str, float]:
        """The true values of the limits other than the error."""
        assert self._measure is not None
        values = {"noise": self.noise.evaluate(x)}
        if self.peak_limit or self.ripple:
            figures, request = self._measure(self.layout.taps(x)), self.goal.request
            values["rejection"] = -LOG_PER_DB * min(rejections(request, figures))
            values["ripple"] = figures.ripple_db / (request.resolved.ripple or 1)
        return values
