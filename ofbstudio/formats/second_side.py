"""The user's own synthesis taps, from a file that may hold other things too."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import AmbiguousFileError, Coefficients, ReadOptions
from ofbstudio.formats.reading import read_coefficients


def read_synthesis(path: Path, options: ReadOptions) -> Coefficients:
    """Of a file that holds both sides by name, as ours do, the synthesis side."""
    if options.variable is None:
        with suppress(InputError):
            found = read_coefficients(path, replace(options, variable="synthesis"))
            if not any("--variable" in remark for remark in found.notes + found.cautions):
                return found
    return read_coefficients(path, options)


def synthesis_named(text: str, options: ReadOptions) -> Coefficients:
    """``FILE`` or ``FILE:VARIABLE``, read as the analysis side was, but for variable and core."""
    file, _, variable = text.rpartition(":")
    if os.path.lexists(text) or not os.path.lexists(file):
        file, variable = text, ""
    try:
        return read_synthesis(
            Path(file), replace(options, variable=variable or None, core=None, lanes=None)
        )
    except AmbiguousFileError as error:
        if error.option != "variable":
            raise
        names = ", ".join(str(choice.value) for choice in error.choices[:12])
        raise InputError(f"{error.cause} Give {file}:NAME, with one of {names}.") from None
