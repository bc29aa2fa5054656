"""A request as the command line, or the Python, that makes the same design."""

import math
import os
import shlex
from dataclasses import asdict, dataclass, field, fields

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import by_keyword
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.core.requests.relevance import why_unused
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.formats.content.coefficients import ReadOptions

_DECLARED = by_keyword(Request, ReadOptions)


@dataclass(frozen=True, eq=False)
class Origin:
    """A source, and the request that it gives before any option is added."""

    source: str | tuple[str, ...]  # several are the files of a core
    request: Request
    options: ReadOptions = field(default_factory=ReadOptions)


def command_line(request: Request, origins: list[Origin]) -> str:
    source, options = _recipe(request, origins)
    if "kernels" in options:
        raise InputError("Kernels can only be given from Python. Save the project, and use that.")
    words = ["ofbstudio", "design", *([source] if isinstance(source, str) else source)]
    for name, value in options.items():
        declared = _DECLARED[name]
        flag = f"-{declared.symbol}" if declared.symbol in ("M", "N") else declared.flag
        unset = next((word for word, meant in declared.words.items() if meant is None), "auto")
        if isinstance(value, bool):
            words.append(flag if value else flag.replace("--", "--no-"))
        elif isinstance(value, list):
            words += [flag, ",".join(map(repr, value))]
        else:
            words += [flag, unset if value is None else str(value)]
    words += ["-o", f"{request.sides[-1]}.npz"]
    if os.name == "nt":
        return " ".join(word if shlex.quote(word) == word else f'"{word}"' for word in words)
    return shlex.join(words)


def python_code(request: Request, origins: list[Origin]) -> str:
    source, options = _recipe(request, origins)
    arguments = [repr(source if isinstance(source, str) else list(source))] + [
        f"{name}=" + ('float("inf")' if value == math.inf else repr(value))
        for name, value in options.items()
    ]
    lines = "".join(f"    {argument},\n" for argument in arguments)
    export = f'ofbstudio.export(result, "{request.sides[-1]}.npz")'
    return f"import ofbstudio\n\nresult = ofbstudio.design(\n{lines})\n{export}\n"


def _recipe(
    request: Request, origins: list[Origin]
) -> tuple[str | tuple[str, ...], dict[str, object]]:
    """The first origin that has the request's coefficients, and the options that it lacks."""
    if request.coefficients is None and request.family:
        named = [
            Origin(name, e.request)
            for name, e in EXAMPLES.items()
            if e.request.same_design(request)
        ]
        origins = [*named, Origin(request.family, Request(family=request.family))]
    for origin in origins:
        changed = origin.request.differences(request) - {"name"}
        if "coefficients" in changed:
            continue
        if origin.request.cost_name != request.cost_name and request.centres is not None:
            changed.add("centres")  # a new cost alone would drop the source's
        changed = {name for name in changed if not why_unused(request, name)}
        options = {
            name: value
            for name, value in asdict(origin.options).items()
            if value != _DECLARED[name].default
        }
        for name in (f.name for f in fields(Request) if f.name in changed):
            value = getattr(request, name)
            options[OPTIONS[name].keyword] = (
                value.tolist() if isinstance(value, np.ndarray) else value
            )
        return origin.source, options
    raise InputError("These coefficients are in no file yet. Save the project, and copy again.")
