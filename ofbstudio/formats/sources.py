"""From whatever names a bank (a file, an example, a family, a window) to a request."""

import os
from pathlib import Path

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.core.requests.families import FAMILIES, MODULATIONS
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.project import Project, is_project, load_project
from ofbstudio.formats.reading import read_coefficients

BUILT_IN = {
    **{name: Request(family="dft", window=name) for name in WINDOWS},
    **{name: Request(family=name) for name in FAMILIES},
    "stft": Request(family="dft"),
    **{name: example.request for name, example in EXAMPLES.items()},
}


def open_source(source: str | Path, options: ReadOptions) -> tuple[Project, tuple[str, ...]]:
    """The project that a source stands for, and what the reader has to say. A file comes first."""
    path = Path(source)
    if isinstance(source, str) and source in BUILT_IN and not path.is_file():
        return Project(BUILT_IN[source]), ()
    if isinstance(source, str) and source.replace("-", "").isalnum() and not os.path.lexists(path):
        raise InputError(
            f"There is no file, example, family or window named {source!r}. "
            "`ofbstudio design --help` lists the built-in names."
        )
    if is_project(path):
        return load_project(path), ()
    coefficients = read_coefficients(path, options)
    return Project(request_for(coefficients, path.stem)), coefficients.notes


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
    )
