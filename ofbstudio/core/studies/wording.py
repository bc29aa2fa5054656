"""How figures are named and written, in the window and on the command line alike."""

import math
from dataclasses import dataclass

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.units import spell_delay, spell_time
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.figures import Figures

# An error of -50 dB, give or take the last digit shown, is the most that passes for near-exact.
NEAR_EXACT_DB = -49.95


@dataclass(frozen=True)
class FigureName:
    label: str
    unit: str
    meaning: str
    digits: str = ".1f"
    higher_is_better: bool = False

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})"

    def title_at(self, sample_rate: float | None) -> str:
        """With a sample rate, a time is spelled with its own unit."""
        return self.label if sample_rate and self.unit == "samples" else self.title

    def spell(self, value: float, sample_rate: float | None = None) -> str:
        if math.isnan(value):
            return "none"
        if sample_rate and self.unit == "samples":
            return spell_time(value, sample_rate)
        return format(value, ".0f" if 1e4 <= value < 1e10 else "z" + self.digits)


FIGURES = {
    "error_db": FigureName(
        "Error",
        "dB",
        "The power of the reconstruction error for white input; exact is -200 dB or less.",
    ),
    "noise_gain_db": FigureName(
        "Noise gain", "dB", "How much subband noise is amplified; 0 dB for a tight frame.", ".2f"
    ),
    "aliasing_db": FigureName(
        "Aliasing", "dB", "The power of the aliases in the output, once the subbands are changed."
    ),
    "stopband_db": FigureName(
        "Stopband energy", "dB", "The share of a filter's energy beyond the stopband edge."
    ),
    "peak_stopband_db": FigureName(
        "Peak stopband", "dB", "The highest level beyond the edge, relative to the filter's peak."
    ),
    "time_spread": FigureName(
        "Time spread", "samples²", "The second moment in time, summed over the filters.", ".5g"
    ),
    "frequency_spread": FigureName(
        "Frequency spread",
        "(cycles/sample)²",
        "The second moment in frequency, summed over the filters.",
        ".5g",
    ),
    "rejection_db": FigureName(
        "Rejection",
        "dB",
        "The level at a synthesis filter's centre over its highest level beyond the edge.",
        higher_is_better=True,
    ),
    "overshoot_db": FigureName(
        "Overshoot", "dB", "How far a synthesis filter rises above its centre's level.", ".2f"
    ),
    "analysis_stopband_db": FigureName(
        "Analysis stopband energy", "dB", "The same share, of the analysis filters."
    ),
    "analysis_rejection_db": FigureName(
        "Analysis rejection",
        "dB",
        "The level at an analysis filter's centre over its highest level beyond the edge.",
        higher_is_better=True,
    ),
    "analysis_overshoot_db": FigureName(
        "Analysis overshoot",
        "dB",
        "How far an analysis filter rises above its centre's level.",
        ".2f",
    ),
    "ripple_db": FigureName(
        "Analysis ripple", "dB", "The highest over the lowest level in the passband.", ".3f"
    ),
    "delay_variation": FigureName(
        "Analysis delay variation",
        "samples",
        "The range of the group delay across the passband; 0 for linear phase.",
        ".2f",
    ),
    "crossover_db": FigureName(
        "Crossover", "dB", "An analysis filter's level half way to the next channel.", ".2f"
    ),
    "width_3db": FigureName(
        "-3 dB width", "ch", "Between an analysis filter's -3 dB points.", ".3f"
    ),
    "noise_bandwidth": FigureName(
        "Noise bandwidth", "ch", "Of the ideal filter that would pass as much white noise.", ".3f"
    ),
    "flatness_db": FigureName(
        "Flatness", "dB", "How much a tone's power, summed over the channels, varies.", ".3g"
    ),
    "pair_stopband_db": FigureName(
        "Stopband of the pair", "dB", "The mean of the two sides' shares of stopband energy."
    ),
}


def reconstruction(error_db: float) -> str:
    if error_db <= EXACT_DB:
        return "Exact reconstruction"
    return (
        "Near-exact reconstruction" if error_db <= NEAR_EXACT_DB else "Approximate reconstruction"
    )


def headline(design: Design, figures: Figures, separator: str) -> str:
    rate, lengths = design.request.sample_rate, {design.analysis_length: 0, design.length: 0}
    taps = f"{' + '.join(map(str, lengths)) if design.request.is_pair else design.length} taps"
    taps += f" of {design.word_length} bits" if design.word_length else ""
    delay = f"delay {spell_delay(design.delay, rate)}"
    if "synthesis" in design.request.sides:
        kind = reconstruction(figures.error_db)
        levels = [f"error {figures.error_db:.1f} dB", f"noise gain {figures.noise_gain_db:z.1f} dB"]
    else:
        kind, rejection = "Analysis only", figures.analysis_rejection_db
        levels = [f"rejection {rejection:.1f} dB"] * (not math.isnan(rejection))
    kind = kind if design.within_limits else "Not yet within the limits"
    return separator.join([kind, taps, delay, *levels, f"iteration {design.iteration}"])


def start_title(design: Design) -> str:
    """What iteration 0 is; empty if it is only our own first guess at a pair."""
    request = design.request
    if "analysis" not in request.designed:
        return "least noise"
    if request.window == "asymmetric":
        return "the usual pair"
    return "yours" if request.has_own_start else ""


def running_cost_text(design: Design) -> str:
    cost = design.running_cost
    return (
        f"{cost.multiplications:.0f} multiplications a real sample, "
        f"{cost.coefficients} coefficients, {cost.state} samples of state, "
        f"latency {spell_time(cost.latency, design.request.sample_rate)}"
    )
