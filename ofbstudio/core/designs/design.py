"""A synthesis bank with the request that it answers: one iterate, or the final result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ofbstudio.core.banks.banks import Bank
from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InfeasibleError
from ofbstudio.core.designs.requirements import Requirement, requirements
from ofbstudio.core.measures.figures import Figures, Meter
from ofbstudio.core.measures.running_cost import RunningCost, running_cost
from ofbstudio.core.requests.request import Request

# A noise limit of 0 dB has no inside to aim at, so it is read as this much.
LEAST_EXTRA_NOISE_DB = 0.004


@dataclass(frozen=True, eq=False)
class Context:
    """What all the iterates of one run share."""

    request: Request
    meter: Meter
    start: BankPair
    start_cost: float

    @cached_property
    def start_figures(self) -> Figures:
        return self.meter.measure(self.start)

    @property
    def least_noise_db(self) -> float:
        return 0.0 if self.request.is_pair else self.start.noise_gain_db

    def requirements(self, figures: Figures) -> tuple[Requirement, ...]:
        return requirements(self.request, figures, self.least_noise_db)


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """An analysis bank h and a synthesis bank g: the result of `design`, or one iterate::

        y_i[l] = sum_m h_i[m] x[l N - m]
        x[n - delay] = sum_i sum_l g_i[n - l N] y_i[l]

    Attributes
    ----------
    analysis, synthesis : ndarray
        The filters, M x taps. A modulated design builds them only when they are asked for.
    analysis_prototype, synthesis_prototype : ndarray or None
        The prototypes of a modulated design.
    channels, decimation : int
        M and N.
    length, analysis_length : int
        The taps of each synthesis filter, and of each analysis filter.
    delay : int
        From input to output, in samples.
    error_db : float
        The power of the reconstruction error, for white input of power 1.
    is_exact : bool
        Whether that is -200 dB or less.
    noise_gain_db, extra_noise_db : float
        How much subband noise is amplified, and how far that is above the least possible.
    iteration : int
        0 is the start: the least-noise bank or, for a pair, the prototype it was given.
    cost, start_cost : float
        The weighted sum over the filters, now and at the start.
    figures, start_figures : Figures
        All the figures, now and at the start.
    requirements : tuple of Requirement
        Each line of the specification: asked, reached, and whether it is met.
    within_limits : bool
        False for an iterate that does not yet meet every line. It cannot be exported.
    running_cost : RunningCost
        Multiplications, memory and latency.

    Examples
    --------
    >>> import ofbstudio
    >>> ofbstudio.design("hann", channels=16, decimation=4, max_error=-60, cost="stopband")
    <Design: M 16, N 4, 16 taps, delay 15, error -60.0 dB, ...>
    """

    context: Context
    pair: BankPair
    iteration: int
    cost: float
    within_limits: bool = True
    is_final: bool = False  # its run came to an end, and would give it again
    lessons: Mapping[str, Array] = field(default_factory=dict)  # for a run that starts from it

    def __repr__(self) -> str:
        error = "exact" if self.is_exact else f"error {self.error_db:.1f} dB"
        stopband = self.figures.stopband_db
        parts = [
            f"M {self.channels}, N {self.decimation}, {self.length} taps, delay {self.delay}",
            error,
            f"noise gain {self.noise_gain_db:z.2f} dB",
            "no stopband" if math.isnan(stopband) else f"stopband {stopband:.1f} dB",
            f"iteration {self.iteration}" + ("" if self.within_limits else ", outside its limits"),
        ]
        return f"<Design: {', '.join(parts)}>"

    @property
    def request(self) -> Request:
        return self.context.request

    @property
    def analysis(self) -> Array:
        """The analysis filters, M x taps."""
        return self.pair.analysis.matrix()

    @property
    def synthesis(self) -> Array:
        """The synthesis filters, M x taps."""
        return self.pair.synthesis.matrix()

    @property
    def analysis_prototype(self) -> Array | None:
        """w, for a modulated design."""
        return self._prototype(self.pair.analysis)

    @property
    def synthesis_prototype(self) -> Array | None:
        """v, for a modulated design."""
        return self._prototype(self.pair.synthesis)

    @property
    def channels(self) -> int:
        return self.pair.channels

    @property
    def decimation(self) -> int:
        return self.pair.decimation

    @property
    def length(self) -> int:
        return self.pair.synthesis.length

    @property
    def analysis_length(self) -> int:
        return self.pair.analysis.length

    @property
    def delay(self) -> int:
        return self.pair.delay

    @property
    def error_db(self) -> float:
        """The power of the reconstruction error for white input of power 1."""
        return self.pair.error_db

    @property
    def noise_gain_db(self) -> float:
        return self.pair.noise_gain_db

    @property
    def extra_noise_db(self) -> float:
        """How far the noise gain is above the least-noise bank's."""
        return self.noise_gain_db - self.context.least_noise_db

    @property
    def is_exact(self) -> bool:
        return self.error_db <= EXACT_DB

    @property
    def start_cost(self) -> float:
        return self.context.start_cost

    @cached_property
    def figures(self) -> Figures:
        return self.context.meter.measure(self.pair)

    @property
    def start_figures(self) -> Figures:
        return self.context.start_figures

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self.context.requirements(self.figures)

    @property
    def running_cost(self) -> RunningCost:
        return running_cost(self.pair)

    def relabelled(self, request: Request) -> "Design":
        return self.marked(context=replace(self.context, request=request))

    def marked(self, **changes: Any) -> "Design":
        """A copy with the same taps and meter, which need not be measured again."""
        copy = replace(self, **changes)
        if "figures" in vars(self):
            vars(copy)["figures"] = self.figures
        return copy

    def _prototype(self, bank: Bank) -> Array | None:
        return bank.taps if self.pair.is_modulated else None


def judged(design: Design) -> Design:
    """Marked by whether its own taps meet every line of the specification."""
    request = design.request
    is_within = design.error_db <= request.error_limit_db
    is_within = is_within and design.extra_noise_db <= max(
        request.extra_noise, LEAST_EXTRA_NOISE_DB
    )
    is_within = is_within and all(line.met for line in design.requirements)
    return design.marked(within_limits=is_within)


def verified(design: Design) -> Design:
    """The design, once its own taps have shown that it meets what was asked.

    An iterate that is marked as outside the limits claims nothing, and passes as it is.
    """
    request = design.request
    if not design.within_limits:
        return design
    if not design.error_db <= request.error_limit_db:
        raise InfeasibleError(
            f"This bank is too ill-conditioned at {design.length} taps: rounding leaves an error "
            f"of {design.error_db:.1f} dB. Use a longer length, or allow more error (--max-error).",
            option="length",
        )
    if request.is_pair or request.rejection is not None:
        for line in design.requirements:
            if not line.met:
                raise InfeasibleError(f"The result misses a limit: {line}.", option=line.option)
    return design
