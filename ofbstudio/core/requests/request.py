"""Everything that decides a design, as one frozen value. Each option is declared here."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ofbstudio.core.banks.pair import EXACT_DB, SIDES, Side
from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.limits import MAX_BITS, MAX_CHANNELS, MAX_TAPS, MIN_BITS
from ofbstudio.core.base.options import as_numbers, option, options_of, require_finite
from ofbstudio.core.base.units import BITS, DECIBELS, FREQUENCY, RATE, SAMPLES, SLOPE, TAPS
from ofbstudio.core.requests.choices import COSTS, FAMILIES, MODULATIONS
from ofbstudio.core.requests.resolved import Length, Resolved

BANK, SPECIFICATION, COST, LABELS = "bank", "specification", "cost and method", "labels"

# The fields that make the analysis bank, apart from its decimation.
BANK_FIELDS = (
    "coefficients", "family", "channels", "window", "analysis_length", "beta", "cutoff",
    "carrier_delay",
)  # fmt: skip
ARRAY_FIELDS = ("coefficients", "weights", "centres", "kernels")
# The fields that label a design and leave its filters as they are.
LABEL_FIELDS = ("name", "sample_rate")

_DESIGNED: dict[str, tuple[Side, ...]] = {"synthesis": ("synthesis",), "analysis": ("analysis",)}
# Under a crossover alone, the optimum sags in the middle of the passband.
_CROSSOVER_RIPPLE_DB = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """None leaves a choice to us.

    ``coefficients`` are the filters themselves when ``family`` is None, and otherwise the
    prototype that the family modulates in place of a standard ``window``.
    """

    coefficients: Array | None = None
    family: str | None = option(
        None, str, "Modulation", "how a prototype becomes a bank",
        group=BANK, names=("modulation",), words={"none": None},
        choices={name: family.label for name, family in FAMILIES.items()},
        unlisted=tuple(name for name in FAMILIES if name not in MODULATIONS),
    )  # fmt: skip
    channels: int | None = option(
        None, int, "Channels", "the number of filters; the FFT size of an STFT",
        group=BANK, low=1, high=MAX_CHANNELS, symbol="M", names=("channels", "fft_size"),
    )  # fmt: skip
    decimation: int | None = option(
        None, int, "Decimation", "input samples for each subband sample; the hop of an STFT",
        group=BANK, unit=SAMPLES, low=1, high=MAX_CHANNELS, symbol="N",
        names=("decimation", "hop"),
    )  # fmt: skip
    window: str | None = option(
        None, str, "Window", "the prototype that a built-in family modulates",
        auto="the family's own", group=BANK, open_ended=True,
        choices={name: window.label for name, window in WINDOWS.items()},
    )  # fmt: skip
    analysis_length: int | None = option(
        None, int, "Analysis length", "the length of each analysis filter",
        auto="the family's own; in a pair, the length", group=BANK, unit=TAPS, low=1,
        high=MAX_TAPS, names=("analysis_length", "window_length"),
    )  # fmt: skip
    beta: float = option(
        8.0, float, "Kaiser β", "of a Kaiser window: larger is a deeper stopband and a wider band",
        group=BANK, low=0, high=100,
    )  # fmt: skip
    cutoff: float | None = option(
        None, float, "Cut-off", "the -6 dB point of a low-pass window",
        auto="half way to the next channel", group=BANK, unit=FREQUENCY, low=1e-9, high=0.5,
    )  # fmt: skip
    carrier_delay: int | None = option(
        None, int, "Carriers' delay", "the delay that a cosine bank's carriers were made for",
        auto="the prototype's length, less 1", group=BANK, unit=SAMPLES, low=0, high=2 * MAX_TAPS,
    )  # fmt: skip

    optimize: str = option(
        "synthesis", str, "Design",
        "the synthesis bank for a given analysis bank, both prototypes, one prototype that the two "
        "sides share, or an analysis prototype with no synthesis side",
        group=SPECIFICATION,
        choices={
            "synthesis": "Synthesis only", "both": "Both sides", "shared": "One prototype",
            "analysis": "Analysis only",
        },
    )  # fmt: skip
    length: Length = option(
        "auto", int, "Length", "of each synthesis filter, or of the only side",
        auto="enough for low noise; with a rejection, the shortest that meets it",
        group=SPECIFICATION, unit=TAPS, low=1, high=MAX_TAPS, words={"shortest": "shortest"},
        symbol="(p1 + p2 + 1) N",
    )  # fmt: skip
    taps_per_channel: int | Literal["shortest"] | None = option(
        None, int, "Taps a channel", "the length, as whole taps in each polyphase branch",
        auto="any length", group=SPECIFICATION, low=1, high=MAX_TAPS,
        words={"shortest": "shortest"},
    )  # fmt: skip
    delay: int | None = option(
        None, int, "Delay", "from input to output",
        auto="the one with the least noise; in a pair or with a rejection, the central one",
        group=SPECIFICATION, unit=SAMPLES, low=0, high=2 * MAX_TAPS, symbol="(p1 + 1) N - 1",
    )  # fmt: skip
    max_error: float | None = option(
        None, float, "Error limit", "the reconstruction error to allow, such as -60",
        auto="exact", group=SPECIFICATION, unit=DECIBELS, low=-250, high=-1, words={"exact": None},
    )  # fmt: skip
    extra_noise: float = option(
        3.0, float, "Extra noise",
        "how far the noise gain may exceed the least-noise bank's, which is 0 dB for a pair",
        group=SPECIFICATION, unit=DECIBELS, low=0, words={"inf": math.inf}, symbol="‖C‖",
    )  # fmt: skip
    rejection: float | None = option(
        None, float, "Rejection",
        "how far each optimized side must stay below its centre's level, beyond the edge",
        auto="no limit", group=SPECIFICATION, unit=DECIBELS, low=1, high=140, words={"none": None},
    )  # fmt: skip
    slope: float = option(
        0.0, float, "Slope", "how fast the stopband's mask falls beyond the edge, down to -140 dB",
        group=SPECIFICATION, unit=SLOPE, low=0, high=60,
    )  # fmt: skip
    ripple: float | None = option(
        None, float, "Ripple", "the most that a designed analysis side may vary in the passband",
        auto="no limit; 0.1 with a crossover", group=SPECIFICATION, unit=DECIBELS, low=1e-4,
        high=20, words={"none": None},
    )  # fmt: skip
    crossover: float | None = option(
        None, float, "Crossover", "the level at which neighbouring channels cross, such as -6",
        auto="any", group=SPECIFICATION, unit=DECIBELS, low=-60, high=-0.1, words={"none": None},
    )  # fmt: skip
    flatness: float | None = option(
        None, float, "Flatness",
        "the most that a tone's power, summed over the channels, may vary with its frequency",
        auto="no limit", group=SPECIFICATION, unit=DECIBELS, low=1e-5, high=20,
        words={"none": None},
    )  # fmt: skip
    passband: float | None = option(
        None, float, "Passband edge", "from an analysis filter's centre to the end of its passband",
        auto="0.5 ch; with a crossover, 1 ch less the edge", group=SPECIFICATION, unit=FREQUENCY,
        low=1e-9, high=0.5,
    )  # fmt: skip
    edge: float | None = option(
        None, float, "Stopband edge", "from a filter's centre to its stopband",
        auto="1/(2N); for one side, where aliases would reach the passband", group=SPECIFICATION,
        unit=FREQUENCY, low=1e-9, high=0.5,
    )  # fmt: skip
    analysis_edge: float | None = option(
        None, float, "Analysis edge", "the analysis side's own stopband edge",
        auto="the edge", group=SPECIFICATION, unit=FREQUENCY, low=1e-9, high=0.5,
    )  # fmt: skip
    phase: str = option(
        "auto", str, "Phase",
        "whether a pair is symmetric; for synthesis alone, linear prefers the central delay",
        auto="linear, unless the delay is not the central one", group=SPECIFICATION,
        choices={"auto": "Automatic", "linear": "Linear", "free": "Free"},
    )  # fmt: skip
    structure: str | None = option(
        None, str, "Structure", "the synthesis bank as one prototype, or as M unrelated filters",
        auto="modulated for a DFT-type prototype", group=SPECIFICATION,
        choices={"modulated": "Modulated: one prototype", "free": "Free: M filters"},
    )  # fmt: skip
    hermitian: bool = option(
        False, bool, "Hermitian", "real output from conjugate-symmetric subbands",
        group=SPECIFICATION,
    )  # fmt: skip
    word_length: int | Literal["shortest"] | None = option(
        None, int, "Word length",
        "design integer taps of this many bits, with the sign, that meet every other line",
        auto="floating point", group=SPECIFICATION, unit=BITS, low=MIN_BITS, high=MAX_BITS,
        words={"shortest": "shortest", "none": None},
    )  # fmt: skip
    power_of_two: bool = option(
        False, bool, "Power of two",
        "scale the integers by a power of two, and not to the word's whole range",
        group=SPECIFICATION,
    )  # fmt: skip

    cost: str = option(
        "auto", str, "Minimize", "what the design lowers, within the limits",
        auto="frequency; for a pair, stopband; for one side, or whole taps and a rejection, peak",
        group=COST, unlisted=("custom",), symbol="J",
        choices={name: cost.label for name, cost in COSTS.items()},
    )  # fmt: skip
    alpha: float = option(
        2.0, float, "Exponent", "the time and frequency costs weigh by distance to this power",
        group=COST, low=0.01, high=32, symbol="α",
    )  # fmt: skip
    weights: Array | None = option(
        None, list, "Weights", "one for each filter of a free design", auto="equal", group=COST
    )
    centres: Array | None = option(
        None, list, "Centres",
        "one, or one for each filter: in samples for the time cost, else in cycles per sample",
        auto="the middle tap, or each analysis filter's band", group=COST,
    )  # fmt: skip
    mix: float = option(
        0.5, float, "Mix", "the frequency cost's share of the mix", group=COST, low=0, high=1
    )
    kernels: Array | None = option(
        None, list, "Kernels",
        "the custom cost: a positive semidefinite matrix of length x length, or one a filter",
    )  # fmt: skip
    balance: float = option(
        0.0, float, "Balance", "how much more the analysis side counts in the cost of a pair",
        group=COST, unit=DECIBELS, low=-60, high=60,
    )  # fmt: skip
    solver: str = option(
        "auto", str, "Solver", "for a synthesis bank alone; gradient is the paper's descent",
        auto="lbfgs", group=COST,
        choices={"auto": "Automatic", "gradient": "Gradient descent", "lbfgs": "L-BFGS"},
    )  # fmt: skip
    effort: float = option(
        1.0, float, "Effort", "multiplies the number of starts that the search for a pair tries",
        group=COST, low=0.1, high=100,
    )  # fmt: skip

    sample_rate: float | None = option(
        None, float, "Sample rate", "lets times and frequencies be given and shown in s and Hz",
        auto="none", group=LABELS, unit=RATE, low=1e-6, high=1e15, words={"none": None},
    )  # fmt: skip
    name: str = option(
        "", str, "Name", "the design's name, for comments and identifiers", group=LABELS
    )

    @property
    def sides(self) -> tuple[Side, ...]:
        """Those that exist."""
        return ("analysis",) if self.optimize == "analysis" else SIDES

    @property
    def designed(self) -> tuple[Side, ...]:
        return _DESIGNED.get(self.optimize, SIDES)

    @property
    def is_pair(self) -> bool:
        """Whether both sides are designed."""
        return self.designed == SIDES

    @property
    def is_one_sided(self) -> bool:
        return self.sides != SIDES

    @property
    def has_own_start(self) -> bool:
        """Whether the user gave the analysis side, as taps or as a window."""
        return self.coefficients is not None or self.window is not None

    @property
    def cost_name(self) -> str:
        if self.cost != "auto":
            return self.cost
        # What whole taps leave to spare goes to margin.
        if self.is_one_sided or (self.taps_per_channel and self.rejection is not None):
            return "peak"
        return "stopband" if self.is_pair else "frequency"

    @cached_property
    def resolved(self) -> Resolved:
        given, step = self.coefficients, self.decimation or 1
        if self.family in FAMILIES:
            channels, is_real = self.channels or 1, FAMILIES[self.family].real
        else:
            channels = len(given) if given is not None and given.ndim == 2 else self.channels or 1
            is_real = given is not None and given.dtype.kind != "c"
        period = channels * (1 + is_real)
        passband, ripple = self.passband or 0.5 / period, self.ripple
        edge = self.edge or 0.5 / step
        analysis_edge = edge if self.optimize == "shared" else self.analysis_edge or edge
        if self.is_one_sided:
            unaliased = 1 / step - passband if step < period else 1 / period
            edge = analysis_edge = self.analysis_edge or self.edge or min(unaliased, 0.5)
            if self.crossover is not None:
                passband = self.passband or max(1 / period - edge, 0.0)
                ripple = ripple or (_CROSSOVER_RIPPLE_DB if passband else None)
        whole = self.taps_per_channel
        length = whole * channels if isinstance(whole, int) else whole or self.length
        ripple = ripple if "analysis" in self.designed else None
        if length == "auto" or (length == "shortest" and "analysis" in self.designed):
            if self.kernels is not None and COSTS[self.cost_name].fixes_length:
                length = self.kernels.shape[-1]
            length = self.tied_length or length
        return Resolved(
            channels, step, period, edge, analysis_edge, passband, ripple, length,
            channels if whole else 1,
        )  # fmt: skip

    @property
    def tied_length(self) -> int | None:
        """The analysis length, where there is only one prototype."""
        return self.analysis_length if self.optimize in ("shared", "analysis") else None

    @property
    def has_stopband(self) -> bool:
        """On a side that is designed. Until there is a decimation, we suppose so."""
        edges = {"analysis": self.resolved.analysis_edge, "synthesis": self.resolved.edge}
        return self.decimation is None or min(edges[side] for side in self.designed) < 0.5

    @property
    def error_limit_db(self) -> float:
        return EXACT_DB if self.max_error is None else self.max_error

    def changed(self, **changes: Any) -> "Request":
        """A copy with these fields changed; arrays are copied and made read-only.

        A new length replaces the taps a channel.
        """
        if "length" in changes:
            changes.setdefault("taps_per_channel", None)
        for name, value in changes.items():
            if name in ARRAY_FIELDS and value is not None:
                changes[name] = as_numbers(value, name)
            elif isinstance(value, np.generic):
                changes[name] = value.item()
        return replace(self, **changes)

    def differences(self, other: "Request") -> set[str]:
        return {
            f.name for f in fields(self) if not _same(getattr(self, f.name), getattr(other, f.name))
        }

    def same_design(self, other: "Request") -> bool:
        changed = self.differences(other) - set(LABEL_FIELDS)
        return changed <= {"cost"} and self.cost_name == other.cost_name

    def validate(self) -> None:
        """Refuse values that no bank could make sense of."""
        require_finite(self.coefficients, "coefficients")
        for name, declared in OPTIONS.items():
            declared.validate(getattr(self, name))


OPTIONS = options_of(Request)


def _same(left: object, right: object) -> bool:
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return left is right or np.array_equal(left, right)
    return not isinstance(left, np.ndarray) and not isinstance(right, np.ndarray) and left == right
