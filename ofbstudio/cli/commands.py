"""What each command does, and what it prints."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ofbstudio.cli.progress import shown_progress
from ofbstudio.cli.report import (
    check_report,
    figures_report,
    gains_report,
    print_design,
    print_gains,
    print_json,
)
from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.base.options import options_of
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.generator import iterate
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.measures.gains import gain_response
from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.core.requests.request import OPTIONS
from ofbstudio.core.studies.advice import advise, forewarnings
from ofbstudio.core.studies.muting import parse_channels, with_mirrors
from ofbstudio.formats.catalogue import format_for
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.converting import convert
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.exporting import names_project, quantization_for, render_output
from ofbstudio.formats.folders import spell_paths, write_in_folder
from ofbstudio.formats.gain_table import gains_named
from ofbstudio.formats.project import Project
from ofbstudio.formats.reading import is_stored_for_core, read_coefficients
from ofbstudio.formats.rendering import require_runnable
from ofbstudio.formats.sound import read_rate, round_trip_file
from ofbstudio.keywords import KEYWORDS, check_source, paths_in, resolve

Arguments = dict[str, Any]
_OF_CORES = ("core", "lanes")


def run_check(arguments: Arguments) -> int:
    synthesis, options = arguments.get("synthesis"), _pick(arguments, *KEYWORDS)
    with shown_progress() as progress:
        found, opened = check_source(_source(arguments), synthesis, options, progress)
    _tell(opened.notes, opened.cautions)
    request, (lower, upper) = opened.project.request, found.frame_bounds
    if "json" in arguments:
        print_json(check_report(found))
    else:
        print(f"{found}\nFrame bounds: {lower:.6g} to {upper:.6g}.")
        if found.hermitian and "analysis" not in request.designed:
            print("Its filters come in conjugate pairs, so --hermitian applies.")
        if found.modulation and request.family is None:
            print("It is DFT-modulated, so --structure modulated applies.")
        if found.pair is not None:
            has_two = opened.project.design or request.is_pair
            other = "its own synthesis side" if has_two else "this prototype on both sides"
            print(f"\nWith {synthesis or other}:\n{found.pair}")
    return 0 if found.invertible else 1


def run_design(arguments: Arguments) -> int:
    # Whatever is wrong with the outputs is said before the work, not after it.
    options, arguments = _parted(arguments)
    paths, format_name = _writable(arguments.get("output", []), options), arguments.get("format")
    exported = [path for path in paths if not names_project(path, format_name)]
    targets = [format_for(path, format_name, options.preset) for path in exported]
    project = _open(arguments)
    is_open = (
        project.request.word_length and not project.optimized and "power_of_two" not in arguments
    )
    if is_open and any(target.needs_power_of_two for target in targets):
        project = project.with_request(project.request.changed(power_of_two=True))
    for target in targets:
        require_runnable(project.request, target, options)
    project, design = _solve(project)
    outputs = [render_output(project, path, format_name, options) for path in paths]
    files = {path: content for output in outputs for path, content in output.files.items()}
    (write_in_folder if options.core else write_files)(files)
    notes: list[str] = []
    # The files are written, so a failure to advise is no failure of the command.
    with shown_progress() as progress, suppress(OfbError):
        notes += [advice.text for advice in advise(design, progress)]
    notes += dict.fromkeys(note for output in outputs for note in output.notes)
    cautions = list(dict.fromkeys(caution for output in outputs for caution in output.cautions))
    if not paths:
        given = {*options_of(Quantization), *options_of(ExportOptions)} - {*_OF_CORES}
        idle = [*_pick(arguments, "format", *sorted(given)), *["core"] * bool(options.core)]
        cautions += [f"--{name} has no effect without -o." for name in idle]
    quantized = next((output.figures for output in outputs if output.quantized), None)
    if "json" in arguments:
        report = figures_report(design, quantized or design.figures)
        report["quantized"], report["notes"] = quantized is not None, notes + cautions
        report["outputs"] = [
            {"path": str(path), "quantized": output.quantized, **output.figures.totals()}
            for output in outputs
            for path in output.files
        ]
        print_json(report)
    else:
        print_design(design, quantized)
        print(f"Wrote {spell_paths(files)}." if files else "Nothing was written: add -o OUT.")
    _tell(notes, cautions)
    return 0


def run_convert(arguments: Arguments) -> int:
    options, arguments = _parted(arguments)
    paths, format_name = _writable(arguments["output"], options), arguments.get("format")
    coefficients = read_coefficients(paths_in(arguments["source"]), _reading(arguments))
    outputs = [convert(coefficients, format_name, path, options) for path in paths]
    files = {path: content for output in outputs for path, content in output.files.items()}
    (write_in_folder if options.core else write_files)(files)
    _tell(coefficients.notes, coefficients.cautions)
    for output in outputs:
        _tell(output.notes, output.cautions)
    shape = " x ".join(map(str, coefficients.values.shape))
    print(f"Wrote {shape} values to {spell_paths(files)}.")
    return 0


def run_roundtrip(arguments: Arguments) -> int:
    processing = Processing(arguments.get("subband_noise"), arguments.get("subband_bits"))
    processing.validate(0)
    sample_rate = read_rate(arguments["sound"])
    _writable([arguments["output"]])
    project = _open(arguments, sample_rate)
    curve = gains_named(arguments.get("gains", ""), sample_rate, project.request.resolved.spacing)
    design = _solve(project)[1]
    pair = design.pair
    muted = parse_channels(arguments.get("mute", ""), pair, sample_rate)
    processing = replace(processing, muted=muted, gains=curve)
    with shown_progress() as progress:
        trip = round_trip_file(pair, arguments["sound"], arguments["output"], processing, progress)
        response = gain_response(pair, curve, muted, progress) if curve.points else None
    notes = trip.notes
    if (stated := design.request.sample_rate) not in (None, sample_rate):
        notes.append(f"The design is for {stated:g} Hz, and this sound has {sample_rate:g} Hz.")
    if missing := sorted(set(with_mirrors(muted, pair)) - set(muted)):
        notes.append(
            f"Half of a real signal passes through the mirror channels, from {missing[0]} to "
            f"{missing[-1]}. Mute those too, or give a range in Hz."
        )
    if "json" in arguments:
        gains = response and gains_report(response, curve)
        print_json({**asdict(trip), "gains": gains, "notes": notes})
    elif response:
        print_gains(response, curve, sample_rate)
        print(f"Wrote {arguments['output']}.")
    else:
        ratio = f"signal-to-error ratio {trip.signal_to_error_db:.1f} dB"
        caveat = " before lossy coding" if trip.lossy_format else ""
        print(f"Wrote {arguments['output']}: {ratio}{caveat}.")
    _tell(notes)
    return 0


COMMANDS: dict[str, Callable[[Arguments], int]] = {
    "check": run_check,
    "design": run_design,
    "convert": run_convert,
    "roundtrip": run_roundtrip,
}


def _pick(arguments: Arguments, *names: str) -> Arguments:
    return {name: arguments[name] for name in names if name in arguments}


def _source(arguments: Arguments) -> str | list[str]:
    source: str | list[str] = arguments["source"]
    return source[0] if isinstance(source, list) and len(source) == 1 else source


def _reading(arguments: Arguments) -> ReadOptions:
    channels = OPTIONS["channels"].accept(arguments.get("channels"))
    return ReadOptions(**_pick(arguments, *options_of(ReadOptions)), channels=channels)


def _parted(arguments: Arguments) -> tuple[ExportOptions, Arguments]:
    """How to write, and the arguments that are left. The sources tell which way --core goes."""
    writing = _pick(arguments, *options_of(ExportOptions))
    sources = paths_in(arguments["source"])
    if is_stored_for_core(sources, _reading(arguments)):
        writing = {name: value for name, value in writing.items() if name not in _OF_CORES}
    else:
        arguments = {name: value for name, value in arguments.items() if name not in _OF_CORES}
    quantization = quantization_for(**_pick(arguments, *options_of(Quantization)))
    is_reversed = bool(arguments.get("reverse"))
    return ExportOptions(
        **writing, quantization=quantization, is_read_reversed=is_reversed
    ), arguments


def _open(arguments: Arguments, sample_rate: float | None = None) -> Project:
    opened = resolve(_source(arguments), _pick(arguments, *KEYWORDS), sample_rate)
    _tell(opened.notes, opened.cautions)
    return opened.project


def _writable(paths: list[Path], options: ExportOptions | None = None) -> list[Path]:
    for path in paths:
        folder = Path(os.path.realpath(path)).parent
        if options and options.core and not folder.exists():
            folder = folder.parent  # a core's own folder is made for it
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: its folder does not exist.")
        if not os.access(folder, os.W_OK):
            raise InputError(f"Cannot write {path}: its folder is read-only.")
    return paths


def _solve(project: Project) -> tuple[Project, Design]:
    if project.design is not None and project.optimized:
        return project, project.design
    _tell(forewarnings(project.request))
    costs: list[float] = []
    with shown_progress() as progress:

        def report(stage: str) -> None:
            progress(f"{stage}: iteration {len(costs) - 1}" if costs else stage)

        for design in iterate(project.request, report):
            costs.append(design.cost)
    return Project(project.request, verified(design), tuple(costs), True, project.pins), design


def _tell(notes: Iterable[str], cautions: Iterable[str] = ()) -> None:
    for kind, texts in (("Note", notes), ("Warning", cautions)):
        for text in texts:
            print(f"{kind}: {text}", file=sys.stderr)
