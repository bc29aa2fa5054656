"""A design's figures, as a table for people and as JSON for programs."""

import json
import math
from dataclasses import asdict

from ofbstudio.core.base.units import spell_frequency
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.studies.wording import FIGURES, headline, running_cost_text, start_title

_OF_SYNTHESIS = ("stopband_db", "peak_stopband_db", "rejection_db", "overshoot_db")


def print_json(report: object) -> None:
    print(json.dumps(_without_nan(report), indent=2))


def _without_nan(value: object) -> object:
    """JSON has no NaN; a figure that does not exist is null."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_without_nan, value))
    return None if isinstance(value, float) and math.isnan(value) else value


def figures_report(design: Design, figures: Figures) -> dict[str, object]:
    lines = design.context.requirements(figures)
    return {
        "channels": design.channels,
        "decimation": design.decimation,
        "length": design.length,
        "analysis_length": design.analysis_length,
        "delay": design.delay,
        "sample_rate": design.request.sample_rate,
        "optimize": design.request.optimize,
        "structure": "modulated" if design.pair.is_modulated else "free",
        "iterations": design.iteration,
        "cost": design.cost,
        **figures.totals(),
        "extra_noise_db": figures.noise_gain_db - design.context.least_noise_db,
        "specification": [asdict(line) for line in lines],
        "meets_specification": all(line.met for line in lines),
        "running_cost": asdict(design.running_cost),
        "start": {"cost": design.start_cost, **design.start_figures.totals()},
    }


def print_figures(design: Design, quantized: Figures | None) -> None:
    results = {"result": design.figures} | ({"quantized": quantized} if quantized else {})
    start, rate = start_title(design), design.request.sample_rate
    columns = ({start: design.start_figures} if start else {}) | results
    print(headline(design, quantized or design.figures, ", "))
    _print_row("", list(columns))
    for name, figure in FIGURES.items():
        if name != "pair_stopband_db" or design.request.is_pair:
            values = [figure.spell(getattr(figures, name), rate) for figures in columns.values()]
            title = figure.title_at(rate).replace("²", "^2")
            if design.request.is_pair and name in _OF_SYNTHESIS:
                title = f"Synthesis {title[0].lower()}{title[1:]}"
            _print_row(title, values)
    print(_bands(design))
    print()
    _print_row("Specification (dB)", ["asked", "reached", *list(results)[1:]])
    checked = [design.context.requirements(figures) for figures in results.values()]
    for lines in zip(*checked, strict=True):
        bound = ">=" if lines[0].option == "rejection" else "<="
        reached = [f"{line.reached_text} {'ok' if line.met else 'FAILS'}" for line in lines]
        _print_row(lines[0].label, [f"{bound} {lines[0].asked:z.4g}", *reached])
    print(f"\nTo run: {running_cost_text(design)}.")


def _bands(design: Design) -> str:
    meter, rate = design.context.meter, design.request.sample_rate
    text = f"From a filter's centre, the passband ends at {spell_frequency(meter.passband, rate)}"
    if meter.bands.has_stopband.any():
        text += f" and the stopband begins at {spell_frequency(meter.bands.edge, rate)}"
    if meter.analysis_edge != meter.bands.edge:
        text += f"; for analysis, at {spell_frequency(meter.analysis_edge, rate)}"
    return f"{text}."


def _print_row(title: str, cells: list[str]) -> None:
    print(f"{title:<44}" + "".join(f" {cell:>12}" for cell in cells))
