"""A cost and its limits on one or two prototypes, ready for any number of attempts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ofbstudio.core.measures.kernels import Kernel
from ofbstudio.core.newton.coupling import Coupling
from ofbstudio.core.newton.model import Layout
from ofbstudio.core.newton.peaks import Peak, Ripple
from ofbstudio.core.newton.terms import (
    Error,
    KernelForm,
    Noise,
    RayleighQuotient,
    StopbandForm,
    Term,
)
from ofbstudio.core.newton.unknowns import Unknowns

KernelFor: TypeAlias = Callable[[int], Kernel]  # from the number of a side

# A rejection that costs more dB than this, for each dB, counts as out of reach. It must be above
# the peak's weight, so that whatever the peak cost reaches can be asked for.
DEAREST_REJECTION = 60.0
# Under a rejection, the stopband's energy joins any other cost by this much.
FAR_WEIGHT = 0.02
# Responses are modelled this many sidelobes beyond the edge, and twice as many for peaks.
_MODELLED_LOBES = 32
# Grid points to a sidelobe: a search can miss a top by 0.3 dB, and a result by 0.04.
_COARSE, _FINE = 6, 16


@dataclass(frozen=True)
class Goal:
    """``error`` and ``noise`` are limits on powers; an error of 0 is exact.

    The cost is the stopband's energy, unless there is a ``kernel``, or a ``peak_weight``: the dB
    of that energy that one dB of peak is worth.
    """

    error: float
    noise: float
    kernel: KernelFor | None = None
    peak_weight: float = 0.0
    weights: tuple[float, ...] = (1.0, 1.0)
    rejection_db: float | None = None
    ripple_db: float | None = None
    passband: float = 0.0
    noise_room: float = 1.0  # the logarithm of the noise limit over the least noise
    exact_db: float = 0.0  # what an exact design must stay under, if that is less than usual
    watch: float = 1.0  # more sidelobes than usual, for the last tenths of a dB
    least_noise: bool = False  # the cost is the noise gain itself

    @property
    def has_peaks(self) -> bool:
        return bool(self.peak_weight) or self.rejection_db is not None

    def reach(self, length: int, edge: float) -> float:
        """How far a side's responses must be modelled."""
        spans = 2 * self.watch if self.has_peaks else self.kernel is not None
        reach = math.hypot(edge, spans * _MODELLED_LOBES / length)
        return max(reach, self.passband) if self.ripple_db else reach


class Problem:
    """The terms of a goal. ``fine`` is for a result, where a search needs less care."""

    def __init__(
        self, goal: Goal, sides: Sequence[Unknowns], coupling: Coupling, is_pair: bool, fine: bool
    ) -> None:
        self.goal, self.coupling, self.fine = goal, coupling, fine
        self.layout = layout = Layout(sides, coupling.slots)
        weights, density = goal.weights[: len(sides)], _FINE if fine else _COARSE
        self.error = Error(coupling)
        self.noise = Noise(len(sides), 2 if is_pair else 1)
        self.quiet = Noise(len(sides), 2 if is_pair else 1, guard=0.25)
        self.stopband = RayleighQuotient([StopbandForm(side) for side in sides], weights)
        self.cost: Term = self.quiet if goal.least_noise else self.stopband
        if goal.kernel is not None:
            forms = [KernelForm(side, goal.kernel(n)) for n, side in enumerate(sides)]
            self.cost = RayleighQuotient(forms, weights)
        has_stopband = any(side.edge < 0.5 for side in sides)
        self.peak_cost = self.peak_limit = self.ripple = None
        if goal.peak_weight and has_stopband:
            self.peak_cost = Peak(layout, weights, density)
        if goal.rejection_db is not None and has_stopband:
            self.peak_limit = Peak(layout, [1.0] * len(sides), density)
        if goal.ripple_db is not None:
            self.ripple = Ripple(layout, goal.passband, goal.ripple_db, density)
