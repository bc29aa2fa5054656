"""Figures, as a table for people and as JSON for programs."""

import json
import math
import textwrap
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.units import spell_frequency, spell_time
from ofbstudio.core.designs.design import Design
from ofbstudio.core.designs.requirements import Requirement
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.gains import GainCurve, GainResponse
from ofbstudio.core.studies.checking import Check
from ofbstudio.core.studies.wording import FIGURES, running_cost_text, start_title

_OF_SYNTHESIS = ("stopband_db", "rejection_db", "overshoot_db")
_OF_A_CHANNEL = ("crossover_db", "width_3db", "noise_bandwidth", "flatness_db")
_OF_COSTS = {
    "time": ("time_spread",),
    "frequency": ("frequency_spread",),
    "mix": ("time_spread", "frequency_spread"),
}
# Below these, a figure tells nothing that the others have not.
_WORTH_A_LINE = {"overshoot_db": 0.5, "analysis_overshoot_db": 0.5, "delay_variation": 0.005}


def print_json(report: object) -> None:
    print(json.dumps(_without_nan(report), indent=2))


def _without_nan(value: object) -> object:
    """JSON has no NaN; a figure that does not exist is null."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_without_nan, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def check_report(found: Check) -> dict[str, object]:
    pair = found.pair
    return {
        "invertible": found.invertible,
        "verdict": found.kind,
        "message": str(found),
        "frame_bounds": list(found.frame_bounds),
        "common_roots": [[root.real, root.imag] for root in found.common_roots],
        "lost_frequencies": list(found.lost_frequencies),
        "hermitian": found.hermitian,
        "modulation": found.modulation,
        "pair": pair and {"delay": pair.delay, "reversed": pair.reversed, **pair.totals()},
    }


def gains_report(response: GainResponse, curve: GainCurve) -> dict[str, object]:
    frequencies = [frequency for frequency, _ in curve.points]
    return {
        "worst_alias_db": response.worst_alias_db,
        "worst_frequency": response.worst_frequency,
        "frequencies": frequencies,
        "asked_db": [level for _, level in curve.points],
        "response_db": np.interp(frequencies, response.frequencies, response.response_db).tolist(),
    }


def print_gains(response: GainResponse, curve: GainCurve, rate: float) -> None:
    points = [point for point in curve.points if point[0] <= 0.5]
    if points:
        _print_row("Gain (dB) at", ["asked", "reached"])
    for frequency, level in points:
        reached = np.interp(frequency, response.frequencies, response.response_db)
        _print_row(spell_frequency(frequency, rate), [f"{level:z.1f}", f"{reached:z.1f}"])
    if not math.isnan(worst := response.worst_alias_db):
        where = spell_frequency(response.worst_frequency, rate)
        print(f"The worst alias-to-signal ratio is {worst:.1f} dB, for a tone at {where}.")


def figures_report(design: Design, figures: Figures) -> dict[str, object]:
    lines, is_one_sided = design.context.requirements(figures), design.request.is_one_sided
    return {
        "channels": design.channels,
        "decimation": design.decimation,
        "length": design.length,
        "analysis_length": design.analysis_length,
        "delay": design.delay,
        "sample_rate": design.request.sample_rate,
        "optimize": design.request.optimize,
        "structure": "modulated" if design.banks.is_modulated else "free",
        "word_length": design.word_length,
        "analysis_scale": design.analysis_scale,
        "synthesis_scale": design.synthesis_scale,
        "iterations": design.iteration,
        "cost": design.cost,
        **figures.totals(),
        "extra_noise_db": (
            None if is_one_sided else figures.noise_gain_db - design.context.least_noise_db
        ),
        "specification": [asdict(line) for line in lines],
        "meets_specification": all(line.met for line in lines),
        "running_cost": asdict(design.running_cost),
        "start": {"cost": design.start_cost, **design.start_figures.totals()},
    }


def print_design(design: Design, quantized: Figures | None) -> None:
    """What was asked and reached, and then the job's other figures. None stands twice."""
    results = {"reached": design.figures} | ({"quantized": quantized} if quantized else {})
    title, rate = start_title(design), design.request.sample_rate
    start = {title: design.start_figures} if title else {}
    print(_size(design, quantized or design.figures), end="\n\n")
    _print_row("", ["asked", *results, *start])
    checked = [design.context.requirements(figures) for figures in results.values()]
    for lines in zip(*checked, strict=True):
        reached = [f"{line.reached_text} {'ok' if line.met else 'FAILS'}" for line in lines]
        name = lines[0].name
        theirs = [FIGURES[name].spell(getattr(figures, name), rate) for figures in start.values()]
        _print_row(f"{lines[0].label} (dB)", [_asked(lines[0]), *reached, *theirs])
    for name in _figures_of(design):
        if name not in {line.name for line in checked[0]}:
            values = [getattr(figures, name) for figures in (results | start).values()]
            spelled = [FIGURES[name].spell(value, rate) for value in values]
            _print_row(_title(name, design), ["", *spelled])
    print(f"\n{textwrap.fill(_bands(design), 95)}\nTo run: {running_cost_text(design)}.")


def _size(design: Design, figures: Figures) -> str:
    request, rate = design.request, design.request.sample_rate
    lengths = dict.fromkeys(design.banks.sides[side].length for side in request.designed)
    taps = f"{' + '.join(map(str, lengths))} taps"
    if request.taps_per_channel and len(lengths) == 1:
        taps += f" ({design.length // design.channels} a channel)"
    parts = [
        *["Exact reconstruction"] * (figures.error_db <= EXACT_DB),
        *["Analysis only"] * request.is_one_sided,
        f"{design.channels} channels",
        f"decimation {design.decimation}",
        taps + (f" of {design.word_length} bits" if design.word_length else ""),
        f"delay {design.delay}" + (f" ({spell_time(design.delay, rate)})" if rate else ""),
    ]
    scales = design.words.scales.items() if design.words else ()
    stated = ", ".join(f"{side} {scale:.10g}" for side, scale in scales)
    return ", ".join(parts) + (f"\nTap = integer / scale: {stated}" if stated else "")


def _asked(line: Requirement) -> str:
    if line.option == "max_error" and line.asked == EXACT_DB:
        return "exact"
    return {"rejection": ">= ", "crossover": ""}.get(line.option, "<= ") + f"{line.asked:z.4g}"


def _figures_of(design: Design) -> Iterator[str]:
    request = design.request
    names = ["noise_gain_db", "aliasing_db"]
    if "analysis" in request.designed:
        names += ["analysis_rejection_db", "analysis_stopband_db"]
        names += ["ripple_db"] * bool(request.resolved.passband)
        names += ["analysis_overshoot_db", "delay_variation"]
    if request.is_one_sided:
        names += _OF_A_CHANNEL
    elif request.optimize != "shared":
        names += ["rejection_db", "stopband_db", "overshoot_db"]
    for name in (*names, *_OF_COSTS.get(request.cost_name, ())):
        if getattr(design.figures, name) >= _WORTH_A_LINE.get(name, -math.inf):
            yield name


def _title(name: str, design: Design) -> str:
    """It names the side only where two different ones are designed."""
    title = FIGURES[name].title_at(design.request.sample_rate).replace("²", "^2")
    if design.request.optimize != "both":
        title = title.removeprefix("Analysis ")
        return title[0].upper() + title[1:]
    return f"Synthesis {title[0].lower()}{title[1:]}" if name in _OF_SYNTHESIS else title


def _bands(design: Design) -> str:
    request, resolved = design.request, design.request.resolved
    edges = {"the stopband begins": resolved.edge} if request.has_stopband else {}
    if request.is_pair and resolved.analysis_edge != resolved.edge:
        edges["for analysis,"] = resolved.analysis_edge
    if "analysis" in request.designed and resolved.passband:
        edges = {"the passband ends": resolved.passband} | edges
    spelled = [
        f"{what} at {spell_frequency(edge, request.sample_rate)} ({edge / resolved.spacing:.3g} ch)"
        for what, edge in edges.items()
    ]
    slope = f", and falls {request.slope:g} dB an octave" if request.slope else ""
    return f"From a filter's centre, {'; '.join(spelled) or 'there is no stopband'}{slope}."


def _print_row(title: str, cells: list[str]) -> None:
    print((f"{title:<36}" + "".join(f" {cell:>14}" for cell in cells)).rstrip())
