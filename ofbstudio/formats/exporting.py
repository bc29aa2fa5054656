"""A design as the files of any format or of a project, with the figures of what they hold."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import options_of
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.formats.catalogue import FORMATS
from ofbstudio.formats.engines.outline import outline_of_banks
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.project import SUFFIX, Project, project_bytes
from ofbstudio.formats.rendering import Output, render

__all__ = ["Output", "names_project", "quantization_for", "refusals", "render_output"]

PROJECT_FORMAT = "project"


def quantization_for(
    bits: Any = None, scale: Any = None, rounding: Any = None
) -> Quantization | None:
    """From the three options as a user gave them."""
    quantization = Quantization(bits, scale, rounding)
    if quantization.bits:
        return quantization
    if quantization.scale is not None or quantization.rounding != "nearest":
        raise InputError("A scale or a rounding needs a word length too (--bits).", option="bits")
    return None


def names_project(path: Path, format_name: str | None) -> bool:
    return format_name == PROJECT_FORMAT or path.suffix.lower() == SUFFIX


def refusals(design: Design) -> dict[str, InputError]:
    """Each format whose consumer cannot run the design, with the reason."""
    outline, found = outline_of_banks(design.banks, design.request), {}
    for target in FORMATS.values():
        try:
            if target.check is not None:
                target.check(outline)
        except InputError as refusal:
            found[target.name] = refusal
    return found


def render_output(
    project: Project, path: Path, format_name: str | None, options: ExportOptions
) -> Output:
    design, request = project.design, project.request
    if design is None:
        raise InputError("There is no result to export.")
    if not (design.within_limits or design.is_final):
        missed = "; ".join(str(line) for line in design.requirements if not line.met)
        raise InputError(
            f"Iteration {design.iteration} does not yet keep to the limits, so it cannot be "
            "exported." + (f" {missed}." if missed else "")
        )
    if names_project(path, format_name):
        files = {path: project_bytes(project)}
        return Output(files, design.banks, design.figures, cautions=_not_for_projects(options))
    options = replace(
        options,
        name=request.name,
        sample_rate=request.sample_rate,
        context=design.context,
        words=design.words,
    )
    output = render(design.banks, format_name, path, options)
    misses = ("The taps that are written do not meet the specification.",) * bool(project.shortfall)
    return replace(output, cautions=misses + output.cautions)


def _not_for_projects(options: ExportOptions) -> tuple[str, ...]:
    flags = ["--bits"] if options.quantization else []
    flags += [
        declared.flag
        for name, declared in options_of(ExportOptions).items()
        if getattr(options, name) != declared.default
    ]
    return tuple(
        f"{flag} has no effect on a project, which holds the whole design at full precision."
        for flag in flags
    )
