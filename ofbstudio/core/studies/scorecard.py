"""Every number by which designs are compared, named, grouped and spelled with its unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.designs.requirements import Requirement
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.running_cost import running_cost
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.wording import FIGURES, FigureName

Scores = dict[str, float]

SIZES = {
    "length": FigureName("Length", "taps", "Of each synthesis filter.", ".0f"),
    "analysis_length": FigureName("Analysis length", "taps", "Of each analysis filter.", ".0f"),
    "delay": FigureName("Delay", "samples", "The latency from input to output.", ".0f"),
    "multiplications": FigureName(
        "Multiplications",
        "per sample",
        "Real multiplications of both sides, for each sample of a real signal.",
        ".0f",
    ),
    "coefficients": FigureName("Coefficients", "", "The real numbers to store.", ".0f"),
    "state": FigureName("State", "samples", "What the two delay lines hold.", ".0f"),
}
SCORES = FIGURES | SIZES

_LEADING = ("error_db", "noise_gain_db")
_SECTIONS = {
    "Analysis": (
        "analysis_rejection_db",
        "analysis_stopband_db",
        "ripple_db",
        "analysis_overshoot_db",
        "delay_variation",
        "analysis_length",
    ),
    "Synthesis": (
        "rejection_db",
        "stopband_db",
        "peak_stopband_db",
        "overshoot_db",
        "time_spread",
        "frequency_spread",
    ),
    "To run": ("multiplications", "coefficients", "state"),
}
_SPREADS = {"time_spread": ("time", "mix"), "frequency_spread": ("frequency", "mix")}
# Smaller differences than these are neither better nor worse.
_SLIGHT_DB, _SLIGHT_RANGE_DB, _SLIGHT_SHARE = 0.1, 0.01, 0.002
_RANGES = ("ripple_db", "flatness_db")
_RARE = ("peak_stopband_db",)


@dataclass(frozen=True)
class Line:
    """A heading if it has no ``name``."""

    label: str
    name: str = ""


def sizes_of(pair: BankPair) -> Scores:
    return {
        "length": pair.synthesis.length,
        "analysis_length": pair.analysis.length,
        "delay": pair.delay,
        **{name: value for name, value in vars(running_cost(pair)).items() if name in SIZES},
    }


def scores_of(pair: BankPair, figures: Figures) -> Scores:
    return figures.totals() | sizes_of(pair)


def lines_for(request: Request, limits: Sequence[Requirement], everything: bool) -> list[Line]:
    """The specification first; then, by side, the other figures that bear on this request."""

    def matters(name: str) -> bool:
        return request.cost_name in _SPREADS[name] if name in _SPREADS else name not in _RARE

    labels = {limit.name: limit.label for limit in limits}
    first = dict.fromkeys([*_LEADING, *labels, "length", "delay"])
    lines = [Line(labels.get(name, SCORES[name].label), name) for name in first]
    order = ["Analysis", "Synthesis"][:: 1 if request.is_pair else -1]
    sections = dict.fromkeys(order, tuple[str, ...]()) | _SECTIONS
    placed = {name for names in sections.values() for name in names}
    sections["Other"] = tuple(name for name in SCORES if name not in placed and everything)
    for heading, names in sections.items():
        shown = [name for name in names if name not in first and (everything or matters(name))]
        lines += [Line(heading)] if shown else []
        for name in shown:
            label = SCORES[name].label.removeprefix(f"{heading} ")
            lines.append(Line(label[0].upper() + label[1:], name))
    return lines


def spell(name: str, value: float, sample_rate: float | None) -> str:
    """With its unit where that is short; a count of samples in memory is no time."""
    figure = SCORES[name]
    if name == "error_db" and value <= EXACT_DB:
        return "exact"
    if figure.unit == "dB" and abs(value) >= 10:
        return f"{value:.1f} dB"
    text = figure.spell(value, None if name == "state" else sample_rate)
    has_room = figure.unit in ("dB", "taps") and not math.isnan(value)
    return f"{text} {figure.unit}" if has_room else text


def unit_left_out(name: str, sample_rate: float | None) -> str:
    """The unit that `spell` does not write."""
    unit = SCORES[name].unit
    is_time = unit == "samples" and sample_rate and name != "state"
    return "" if is_time or unit in ("dB", "taps") else unit


def compare(name: str, value: float, reference: float) -> Literal["better", "worse", ""]:
    """A difference counts if it shows in the digits, and is more than slight."""
    if math.isnan(value + reference) or spell(name, value, None) == spell(name, reference, None):
        return ""
    is_level = SCORES[name].unit == "dB"
    slight = _SLIGHT_DB if is_level else _SLIGHT_SHARE * abs(reference)
    if name in _RANGES:
        slight = max(_SLIGHT_RANGE_DB, _SLIGHT_DB * reference)
    if abs(value - reference) < slight:
        return ""
    return "better" if (value > reference) == SCORES[name].higher_is_better else "worse"
