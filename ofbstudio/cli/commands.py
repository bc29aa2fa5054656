"""What each command does, and what it prints."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.generator import check, iterate
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.core.studies.advice import advise
from ofbstudio.core.studies.wording import FIGURES, headline
from ofbstudio.formats.catalogue import format_for
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.exporting import names_project, quantization_for, render_output
from ofbstudio.formats.project import Project
from ofbstudio.formats.reading import read_coefficients
from ofbstudio.formats.rendering import ExportOptions, render_coefficients
from ofbstudio.formats.sound import read_signal, round_trip_file
from ofbstudio.keywords import DesignKeywords, resolve

Arguments = dict[str, Any]


def run_check(arguments: Arguments) -> int:
    request = _open(arguments).request
    with _progress() as progress:
        verdict = check(request, progress)
    lower, upper = verdict.frame_bounds
    if "json" in arguments:
        report = {
            "invertible": verdict.invertible,
            "verdict": verdict.kind,
            "message": str(verdict),
            "frame_bounds": [lower, upper],
            "common_roots": [[root.real, root.imag] for root in verdict.common_roots],
            "lost_frequencies": list(verdict.lost_frequencies),
            "hermitian": verdict.hermitian,
            "modulation": verdict.modulation,
        }
        print(json.dumps(report, indent=2))
    else:
        print(f"{verdict}\nFrame bounds: {lower:.6g} to {upper:.6g}.")
        if verdict.hermitian:
            print("Its filters come in conjugate pairs, so --hermitian applies.")
        if verdict.modulation and request.family is None:
            print("It is DFT-modulated, so --structure modulated applies.")
    return 0 if verdict.invertible else 1


def run_design(arguments: Arguments) -> int:
    paths, format_name = _writable(arguments.get("output", [])), arguments.get("format")
    # Whatever is wrong with the outputs is said before the work, not after it.
    for path in paths:
        if not names_project(path, format_name):
            format_for(path, format_name)
    options = ExportOptions(
        **_pick(arguments, "side", "form", "parts"), quantization=_quantization(arguments)
    )
    project, design = _solve(_open(arguments))
    outputs = [render_output(project, path, format_name, options) for path in paths]
    files = {path: content for output in outputs for path, content in output.files.items()}
    write_files(files)
    notes = [advice.text for advice in advise(design)] + [note for o in outputs for note in o.notes]
    quantized = next((output.figures for output in outputs if output.quantized), None)
    if "json" in arguments:
        report = _figures_report(design, quantized or design.figures)
        report["quantized"], report["notes"] = quantized is not None, notes
        report["outputs"] = [
            {"path": str(path), "quantized": output.quantized, **output.figures.totals()}
            for output in outputs
            for path in output.files
        ]
        print(json.dumps(report, indent=2))
    else:
        _print_figures(design, quantized)
        print(
            f"Wrote {', '.join(map(str, files))}." if files else "Nothing was written: add -o OUT."
        )
    _tell(notes)
    return 0


def run_convert(arguments: Arguments) -> int:
    reading = ReadOptions(**_pick(arguments, *(field.name for field in fields(ReadOptions))))
    paths, quantization = _writable(arguments["output"]), _quantization(arguments)
    coefficients = read_coefficients(arguments["source"], reading)
    files: dict[Path, bytes] = {}
    for path in paths:
        files |= render_coefficients(coefficients, arguments.get("format"), path, quantization)
    write_files(files)
    _tell(coefficients.notes)
    shape = " x ".join(map(str, coefficients.values.shape))
    print(f"Wrote {shape} values to {', '.join(map(str, files))}.")
    return 0


def run_roundtrip(arguments: Arguments) -> int:
    processing = Processing(
        arguments.get("subband_noise"), arguments.get("subband_bits"), arguments.get("mute", ())
    )
    read_signal(arguments["sound"])
    _writable([arguments["output"]])
    design = _solve(_open(arguments))[1]
    with _progress() as progress:
        report = round_trip_file(
            design.pair, arguments["sound"], arguments["output"], processing, progress
        )
    if "json" in arguments:
        print(json.dumps(report, indent=2))
    else:
        ratio = report["signal_to_error_db"]
        print(f"Wrote {arguments['output']}: signal-to-error ratio {ratio:.1f} dB.")
    if report["clipped_samples"]:
        _tell([f"{report['clipped_samples']} samples were clipped."])
    return 0


COMMANDS: dict[str, Callable[[Arguments], int]] = {
    "check": run_check,
    "design": run_design,
    "convert": run_convert,
    "roundtrip": run_roundtrip,
}


def _pick(arguments: Arguments, *names: str) -> Arguments:
    return {name: arguments[name] for name in names if name in arguments}


def _open(arguments: Arguments) -> Project:
    project, notes = resolve(
        arguments["source"], _pick(arguments, *DesignKeywords.__optional_keys__)
    )
    _tell(notes)
    return project


def _writable(paths: list[Path]) -> list[Path]:
    for path in paths:
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: its folder does not exist.")
        if not os.access(folder, os.W_OK):
            raise InputError(f"Cannot write {path}: its folder is read-only.")
    return paths


def _quantization(arguments: Arguments) -> Quantization | None:
    return quantization_for(**_pick(arguments, "bits", "scale", "rounding"))


def _solve(project: Project) -> tuple[Project, Design]:
    if project.design is not None and project.optimized:
        return project, project.design
    costs: list[float] = []
    with _progress() as progress:

        def report(stage: str) -> None:
            progress(
                f"{stage}: iteration {len(costs) - 1}, cost {costs[-1]:.6g}" if costs else stage
            )

        for design in iterate(project.request, report):
            costs.append(design.cost)
    return Project(project.request, verified(design), tuple(costs), optimized=True), design


@contextmanager
def _progress() -> Iterator[Progress]:
    """One line on a terminal that rewrites itself, once the work has taken a moment."""
    if not sys.stderr.isatty():
        yield silent
        return
    due, width = time.monotonic() + 0.3, 0

    def show(stage: str) -> None:
        nonlocal due, width
        if time.monotonic() >= due:
            due, width = time.monotonic() + 0.1, max(width, len(stage))
            print(f"\r{stage:<{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)


def _tell(notes: list[str] | tuple[str, ...]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def _figures_report(design: Design, figures: Figures) -> dict[str, object]:
    return {
        "channels": design.channels,
        "decimation": design.decimation,
        "length": design.length,
        "delay": design.delay,
        "structure": "modulated" if design.pair.is_modulated else "free",
        "iterations": design.iteration,
        "cost": design.cost,
        **figures.totals(),
        "extra_noise_db": figures.noise_gain_db - design.start_figures.noise_gain_db,
        "start": {"cost": design.start_cost, **design.start_figures.totals()},
    }


def _print_figures(design: Design, quantized: Figures | None) -> None:
    columns = {"least noise": design.start_figures, "result": design.figures}
    if quantized:
        columns["quantized"] = quantized
    print(headline(design, quantized or design.figures, ", "))
    print(f"{'':<44}" + "".join(f"{title:>13}" for title in columns))
    for name, figure in FIGURES.items():
        values = (figure.spell(getattr(figures, name)) for figures in columns.values())
        title = figure.title.replace("²", "^2")
        print(f"{title:<44}" + "".join(f"{value:>13}" for value in values))
