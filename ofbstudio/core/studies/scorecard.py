"""Every number by which designs are compared, named, grouped and spelled with its unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ofbstudio.core.banks.pair import EXACT_DB, Banks
from ofbstudio.core.designs.requirements import Requirement
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.running_cost import running_cost
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.wording import FIGURES, FigureName

Scores = dict[str, float]

SIZES = {
    "length": FigureName("Length", "taps", "Of each synthesis filter, or of the only side.", ".0f"),
    "analysis_length": FigureName("Analysis length", "taps", "Of each analysis filter.", ".0f"),
    "taps_per_channel": FigureName("Taps a channel", "", "In each polyphase branch.", ".4g"),
    "word_length": FigureName("Word length", "bits", "Of the integers that the taps are.", ".0f"),
    "delay": FigureName("Delay", "samples", "The latency from input to output.", ".0f"),
    "multiplications": FigureName(
        "Multiplications",
        "per sample",
        "Real multiplications, for each sample of a real signal.",
        ".0f",
    ),
    "coefficients": FigureName("Coefficients", "", "The real numbers to store.", ".0f"),
    "state": FigureName("State", "samples", "What the delay lines hold.", ".0f"),
}
SCORES = FIGURES | SIZES

_SECTIONS = {
    "Analysis": (
        "analysis_rejection_db",
        "analysis_stopband_db",
        "ripple_db",
        "crossover_db",
        "width_3db",
        "noise_bandwidth",
        "flatness_db",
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
_OF_TWO_SIDES = {"error_db", "noise_gain_db", "aliasing_db", "pair_stopband_db", "analysis_length"}
_OF_TWO_SIDES |= set(_SECTIONS["Synthesis"])
# What shows without asking, beside the specification and the figures of the cost.
_ALWAYS = (
    "analysis_rejection_db",
    "rejection_db",
    "analysis_stopband_db",
    "stopband_db",
    "multiplications",
)
_OF_ONE_SIDE = ("crossover_db", "width_3db", "noise_bandwidth", "flatness_db")
# Neither more nor less of these is better.
_NEUTRAL = ("crossover_db", "width_3db", "noise_bandwidth")
# Smaller differences than these are neither better nor worse.
_SLIGHT_DB, _SLIGHT_RANGE_DB, _SLIGHT_SHARE = 0.1, 0.01, 0.002
_SHORT_UNITS = ("dB", "taps", "ch", "bits")
_RANGES = ("ripple_db", "flatness_db")


@dataclass(frozen=True)
class Line:
    """A heading if it has no ``name``."""

    label: str
    name: str = ""


def sizes_of(banks: Banks, word_length: int | None = None) -> Scores:
    return {
        "length": banks.last_side.length,
        "analysis_length": banks.analysis.length,
        "taps_per_channel": banks.last_side.length / banks.channels,
        "delay": banks.delay,
        "word_length": word_length or math.nan,
        **{name: value for name, value in vars(running_cost(banks)).items() if name in SIZES},
    }


def scores_of(banks: Banks, figures: Figures, word_length: int | None = None) -> Scores:
    return figures.totals() | sizes_of(banks, word_length)


def scores_for(request: Request) -> list[str]:
    """The names of those that exist for it."""
    absent = set() if "synthesis" in request.sides else _OF_TWO_SIDES
    absent = absent | ({"word_length"} if request.word_length is None else set())
    return [name for name in SCORES if name not in absent]


def lines_for(request: Request, limits: Sequence[Requirement], everything: bool) -> list[Line]:
    """The specification first; then the figures that bear on this request, or all by side."""
    existing = scores_for(request)
    labels = {limit.name: limit.label for limit in limits}
    asked = [name for name in ("word_length", "taps_per_channel") if getattr(request, name)]
    first = dict.fromkeys(["error_db", "noise_gain_db", *labels, *asked, "length", "delay"])
    if everything:
        placed = {name for names in _SECTIONS.values() for name in names}
        sections = _SECTIONS | {"Other": tuple(name for name in SCORES if name not in placed)}
    else:
        own = _OF_ONE_SIDE if request.is_one_sided else ()
        of_cost = [name for name in COSTS[request.cost_name].figures if name not in _ALWAYS]
        wanted = [*of_cost, "aliasing_db", *own, *_ALWAYS]
        sections = {"Also": tuple(dict.fromkeys(wanted))}
    lines = [Line(labels.get(name, SCORES[name].label), name) for name in first if name in existing]
    for heading, names in sections.items():
        shown = [name for name in names if name in existing and name not in first]
        lines += [Line(heading)] * bool(shown)
        for name in shown:
            is_unsided = name in ("rejection_db", "stopband_db") and not everything
            label = f"Synthesis {SCORES[name].label.lower()}" if is_unsided else SCORES[name].label
            lines.append(Line(_without(heading, label), name))
    if request.is_one_sided:
        return [Line(_without("Analysis", line.label), line.name) for line in lines]
    return lines


def _without(side: str, label: str) -> str:
    label = label.removeprefix(f"{side} ")
    return label[0].upper() + label[1:]


def spell(name: str, value: float, sample_rate: float | None) -> str:
    """With its unit where that is short; a count of samples in memory is no time."""
    figure = SCORES[name]
    if name == "error_db" and value <= EXACT_DB:
        return "exact"
    if figure.unit == "dB" and abs(value) >= 10:
        return f"{value:.1f} dB"
    text = figure.spell(value, None if name == "state" else sample_rate)
    has_room = figure.unit in _SHORT_UNITS and not math.isnan(value)
    return f"{text} {figure.unit}" if has_room else text


def unit_left_out(name: str, sample_rate: float | None) -> str:
    """The unit that `spell` does not write."""
    unit = SCORES[name].unit
    is_time = unit == "samples" and sample_rate and name != "state"
    return "" if is_time or unit in _SHORT_UNITS else unit


def compare(name: str, value: float, reference: float) -> Literal["better", "worse", ""]:
    """A difference counts if it shows in the digits, and is more than slight."""
    is_alike = spell(name, value, None) == spell(name, reference, None)
    if is_alike or math.isnan(value + reference) or name in _NEUTRAL:
        return ""
    is_level = SCORES[name].unit == "dB"
    slight = _SLIGHT_DB if is_level else _SLIGHT_SHARE * abs(reference)
    if name in _RANGES:
        slight = max(_SLIGHT_RANGE_DB, _SLIGHT_DB * reference)
    if abs(value - reference) < slight:
        return ""
    return "better" if (value > reference) == SCORES[name].higher_is_better else "worse"
