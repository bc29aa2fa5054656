"""From whatever names a bank (a file, an example, a family, a window) to a request."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.base.errors import Advice, InputError
from ofbstudio.core.base.options import as_numbers, options_of
from ofbstudio.core.requests.choices import FAMILIES, MODULATIONS
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.reshaping import RESHAPING, prototype_cautions, reshape
from ofbstudio.formats.project import Project, is_project, load_project
from ofbstudio.formats.reading import read_coefficients
from ofbstudio.formats.text.arrangement import arrange, numeric_table

BUILT_IN = {
    **{name: Request(family="dft", window=name) for name in WINDOWS},
    **{name: Request(family=name) for name in FAMILIES},
    "stft": Request(family="dft"),
    **{name: example.request for name, example in EXAMPLES.items()},
}


@dataclass(frozen=True, eq=False)
class Source:
    """``notes`` tell how a source was read; ``cautions`` are worth a warning in Python too.

    ``cures`` are the cautions that a change of `ReadOptions` settles, each with that change.
    """

    project: Project
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    cures: tuple[Advice, ...] = ()


def open_source(source: str | Path | Sequence[Path], options: ReadOptions) -> Source:
    """What a name, a path or the files of a core stand for. A file comes first."""
    if not isinstance(source, str | Path):
        if len(source) == 1:
            return open_source(source[0], options)
        return source_of(read_coefficients(source, options), Path(source[0]).absolute().parent.name)
    path = Path(source)
    if isinstance(source, str) and source in BUILT_IN and not path.is_file():
        return unread(Project(BUILT_IN[source]), options)
    if isinstance(source, str) and source.replace("-", "").isalnum() and not os.path.lexists(path):
        raise InputError(
            f"There is no file, example, family or window named {source!r}. "
            "`ofbstudio design --help` lists the built-in names."
        )
    if is_project(path):
        return unread(load_project(path), options)
    return source_of(read_coefficients(path, options), path.stem)


def source_of(coefficients: Coefficients, name: str) -> Source:
    project = Project(request_for(coefficients, name))
    return Source(project, coefficients.notes, prototype_cautions(coefficients), coefficients.cures)


def source_of_array(values: object, options: ReadOptions) -> Source:
    """One filter a row, unless a layout says otherwise."""
    array = as_numbers(values, "coefficients")
    if options.layout is not None:
        array = arrange(numeric_table(array), options, {}).values
    # Any other array is refused by the request, in its own words.
    read = Coefficients(array)
    if array.size and array.ndim <= 2 and np.isfinite(array).all():
        read = reshape(read, options)
        read = replace(read, cautions=prototype_cautions(read))
    request = Request().changed(coefficients=read.values)
    unused = _unused(options, "layout", *RESHAPING)
    return Source(Project(request), read.notes, (*unused, *read.cautions), read.cures)


def unread(project: Project, options: ReadOptions) -> Source:
    """A source that is no coefficient file has no use for the options of reading."""
    return Source(project, cautions=_unused(options) + project.shortfall)


def _unused(options: ReadOptions, *used: str) -> tuple[str, ...]:
    return tuple(
        f"{declared.flag} has no effect: the source is not a coefficient file."
        for name, declared in options_of(ReadOptions).items()
        if name not in used and getattr(options, name) != declared.default
    )


def request_for(coefficients: Coefficients, name: str) -> Request:
    """A request with all that the file states about its analysis bank."""
    is_prototype = coefficients.values.ndim == 1
    if is_prototype and coefficients.modulation not in (None, *MODULATIONS):
        raise InputError(
            f"This prototype is for the carriers {coefficients.modulation!r}, which its file "
            "alone does not rebuild. Open the project, or an export of the whole bank."
        )
    return Request(name=name).changed(
        coefficients=coefficients.values,
        family=coefficients.modulation if is_prototype else None,
        channels=coefficients.channels if is_prototype else None,
        decimation=coefficients.decimation,
        carrier_delay=coefficients.carrier_delay if is_prototype else None,
    )
