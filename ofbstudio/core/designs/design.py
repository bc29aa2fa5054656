"""A synthesis bank with the request that it answers: one iterate, or the final result."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from ofbstudio.core.banks.banks import Bank, ModulatedBank
from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InfeasibleError
from ofbstudio.core.measures.figures import Figures, Meter
from ofbstudio.core.requests.request import Request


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


@dataclass(frozen=True, eq=False)
class Design:
    """A synthesis bank for an analysis bank. With h and g the rows of the two matrices::

        y_i[l] = sum_m h_i[m] x[l N - m]
        x[n - delay] = sum_i sum_l g_i[n - l N] y_i[l]

    ``cost`` is the weighted sum over the filters, and iteration 0 is the least-noise bank.
    """

    context: Context = field(repr=False)
    pair: BankPair = field(repr=False)
    iteration: int
    cost: float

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
        return self.noise_gain_db - self.context.start.noise_gain_db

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
        """The figures of the least-noise bank."""
        return self.context.start_figures

    def relabelled(self, request: Request) -> "Design":
        return replace(self, context=replace(self.context, request=request))

    def _prototype(self, bank: Bank) -> Array | None:
        return bank.taps if self.pair.is_modulated and isinstance(bank, ModulatedBank) else None


def verified(design: Design) -> Design:
    """The design, once its own taps have shown that it meets the error that was asked for."""
    limit = EXACT_DB if design.request.max_error is None else design.request.max_error
    if not design.error_db <= limit:
        raise InfeasibleError(
            f"This bank is too ill-conditioned at {design.length} taps: rounding leaves an error "
            f"of {design.error_db:.1f} dB. Use a longer length, or allow more error (--max-error).",
            option="length",
        )
    return design
