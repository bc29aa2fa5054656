"""Banks with the request that they answer: one iterate, or the final result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ofbstudio.core.banks.pair import EXACT_DB, BankPair, Banks, Side
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.designs.requirements import Requirement, requirements
from ofbstudio.core.measures.figures import Figures, Meter
from ofbstudio.core.measures.fixed_point import Words
from ofbstudio.core.measures.running_cost import RunningCost, running_cost
from ofbstudio.core.requests.request import Request


@dataclass(frozen=True, eq=False)
class Context:
    """What all the iterates of one run share."""

    request: Request
    meter: Meter
    start: Banks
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

    A design with one side has no g: what belongs to it is None, and its figures are NaN.

    Attributes
    ----------
    analysis, synthesis : ndarray
        The filters, M x taps. A modulated design builds them only when they are asked for.
    analysis_prototype, synthesis_prototype : ndarray or None
        The prototypes of a modulated design.
    word_length : int or None
        The bits of a design in integers.
    analysis_integers, synthesis_integers : ndarray or None
        Those integers, for each side that was designed: its prototype, or else its filters.
    analysis_scale, synthesis_scale : float or None
        The taps are exactly the integers over the scale.
    channels, decimation : int
        M and N.
    length, analysis_length : int
        The taps of each synthesis filter, and of each analysis filter. With one side, both are its.
    delay : int
        From input to output, in samples. With one side, its group delay, rounded up.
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
    banks: Banks
    iteration: int
    cost: float
    within_limits: bool = True
    is_final: bool = False  # its run came to an end, and would give it again
    warm_start: Mapping[str, Array] = field(default_factory=dict)  # multipliers, for a run from it
    words: Words | None = None
    stage: str = ""  # the descent that it belongs to, in a run of several
    stage_cost: float = math.nan  # what that descent lowers

    def __repr__(self) -> str:
        error = "exact" if self.is_exact else f"error {self.error_db:.1f} dB"
        stopband = self.figures.stopband_db
        figures = [
            error,
            f"noise gain {self.noise_gain_db:z.2f} dB",
            "no stopband" if math.isnan(stopband) else f"stopband {stopband:.1f} dB",
        ]
        if self.request.is_one_sided:
            figures = ["one side", f"rejection {self.figures.analysis_rejection_db:.1f} dB"]
        parts = [
            f"M {self.channels}, N {self.decimation}, {self.length} taps, delay {self.delay}",
            *figures,
            *([f"{self.words.bits} bits"] if self.words else []),
            f"iteration {self.iteration}" + ("" if self.within_limits else ", outside its limits"),
        ]
        return f"<Design: {', '.join(parts)}>"

    @property
    def request(self) -> Request:
        return self.context.request

    @property
    def pair(self) -> BankPair:
        """For whatever needs two sides."""
        if isinstance(self.banks, BankPair):
            return self.banks
        raise InputError(
            "This needs two sides, and the design has only an analysis side. "
            "Design its inverse first (--optimize synthesis).",
            option="optimize",
            suggestion={"optimize": "synthesis"},
        )

    @property
    def analysis(self) -> Array:
        """The analysis filters, M x taps."""
        return self.banks.analysis.matrix()

    @property
    def synthesis(self) -> Array | None:
        """The synthesis filters, M x taps."""
        return self.banks.synthesis.matrix() if isinstance(self.banks, BankPair) else None

    @property
    def analysis_prototype(self) -> Array | None:
        """w, for a modulated design."""
        return self._prototype("analysis")

    @property
    def synthesis_prototype(self) -> Array | None:
        """v, for a modulated design."""
        return self._prototype("synthesis")

    @property
    def word_length(self) -> int | None:
        return self.words.bits if self.words else None

    @property
    def analysis_integers(self) -> Array | None:
        return self.words.integers(self.banks, "analysis") if self.words else None

    @property
    def synthesis_integers(self) -> Array | None:
        return self.words.integers(self.banks, "synthesis") if self.words else None

    @property
    def analysis_scale(self) -> float | None:
        return self.words.scales.get("analysis") if self.words else None

    @property
    def synthesis_scale(self) -> float | None:
        return self.words.scales.get("synthesis") if self.words else None

    @property
    def channels(self) -> int:
        return self.banks.channels

    @property
    def decimation(self) -> int:
        return self.banks.decimation

    @property
    def length(self) -> int:
        return self.banks.last_side.length

    @property
    def analysis_length(self) -> int:
        return self.banks.analysis.length

    @property
    def delay(self) -> int:
        return self.banks.delay

    @property
    def error_db(self) -> float:
        """The power of the reconstruction error for white input of power 1."""
        return self.banks.error_db

    @property
    def noise_gain_db(self) -> float:
        return self.banks.noise_gain_db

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
        return self.context.meter.measure(self.banks)

    @property
    def start_figures(self) -> Figures:
        return self.context.start_figures

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self.context.requirements(self.figures)

    @property
    def running_cost(self) -> RunningCost:
        return running_cost(self.banks)

    def relabelled(self, request: Request) -> "Design":
        return self.marked(context=replace(self.context, request=request))

    def marked(self, **changes: Any) -> "Design":
        """A copy with the same taps and meter, which need not be measured again."""
        copy = replace(self, **changes)
        if "figures" in vars(self):
            vars(copy)["figures"] = self.figures
        return copy

    def measured(self) -> "Design":
        """Itself, with its figures found now, so that the thread that shows them need not."""
        _ = self.figures
        return self

    def _prototype(self, side: Side) -> Array | None:
        bank = self.banks.sides.get(side)
        return bank.taps if bank and self.banks.is_modulated else None


def misses(design: Design) -> list[Requirement]:
    """The lines that its own taps do not meet. Peaks are measured only if a line needs them."""
    request, banks = design.request, design.banks
    has_mask = request.is_one_sided or request.rejection or request.resolved.ripple
    figures = design.figures if has_mask else Figures(banks.error_db, banks.noise_gain_db)
    return [line for line in design.context.requirements(figures) if not line.met]


def judged(design: Design) -> Design:
    """Marked by whether its own taps meet every line of the specification."""
    request = design.request
    # The error is the quickest line to measure, and the one that most iterates miss.
    is_within = not design.error_db > request.error_limit_db and not misses(design)
    return design.marked(within_limits=is_within)


def verified(design: Design) -> Design:
    """The design, once its own taps have shown that it meets what was asked.

    An iterate that is marked as outside the limits claims nothing, and passes as it is.
    """
    for line in misses(design) if design.within_limits else []:
        if line.option == "max_error":
            raise InfeasibleError(
                f"This bank is too ill-conditioned at {design.length} taps: rounding leaves an "
                f"error of {design.error_db:.1f} dB. Use a longer length, or allow more error "
                "(--max-error).",
                option="length",
            )
        raise InfeasibleError(f"The result misses a limit: {line}.", option=line.option)
    return design
