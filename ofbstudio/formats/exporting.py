"""A design as the files of any format or of a project, with the figures of what they hold."""

from dataclasses import dataclass, replace
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import Quantization, Rounding
from ofbstudio.core.synthesis.inversion import meter_for
from ofbstudio.formats.catalogue import format_for
from ofbstudio.formats.project import SUFFIX, Project, project_bytes
from ofbstudio.formats.rendering import ExportOptions, render

PROJECT_FORMAT = "project"


@dataclass(frozen=True, eq=False)
class Output:
    files: dict[Path, bytes]
    figures: Figures
    quantized: bool = False
    notes: tuple[str, ...] = ()
    preview: str = ""


def quantization_for(
    bits: int | None = None, scale: float | None = None, rounding: Rounding = "nearest"
) -> Quantization | None:
    if bits is None and (scale is not None or rounding != "nearest"):
        raise InputError("A scale or a rounding needs a word length too (--bits).", option="bits")
    return None if bits is None else Quantization(bits, scale, rounding)


def names_project(path: Path, format_name: str | None) -> bool:
    return format_name == PROJECT_FORMAT or (not format_name and path.suffix.lower() == SUFFIX)


def render_output(
    project: Project, path: Path, format_name: str | None, options: ExportOptions
) -> Output:
    design, request = project.design, project.request
    if design is None:
        raise InputError("There is no result to export.")
    if names_project(path, format_name):
        return Output({path: project_bytes(project)}, design.figures)
    options = replace(
        options, name=request.name, sample_rate=request.sample_rate, edge=request.edge
    )
    rendered = render(design.pair, format_name, path, options)
    figures = design.figures
    quantized = bool(options.quantization) or format_for(path, format_name).integer_only
    if quantized:
        same_structure = rendered.pair.is_modulated == design.pair.is_modulated
        meter = meter_for(
            request if same_structure else request.changed(centres=None), rendered.pair
        )
        figures = meter.measure(rendered.pair)
    return Output(rendered.files, figures, quantized, rendered.notes, rendered.preview)
