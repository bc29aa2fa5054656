"""Bringing the document of an older project file up to today's format, one version a step."""

from collections.abc import Callable
from typing import Any, TypeAlias

from ofbstudio.core.base.errors import InputError
from ofbstudio.version import VERSION

Json: TypeAlias = dict[str, Any]


def _from_version_1(document: Json) -> Json:
    """Version 1 held a synthesis bank alone, every iterate of which kept to its limits."""
    result = document["result"]
    if result is not None:
        result = {**result, "start_delay": result["delay"], "within_limits": True}
    request = {**document["request"], "optimize": "synthesis"}
    return {**document, "request": request, "result": result, "pins": []}


def _from_version_2(document: Json) -> Json:
    """Version 2 had no word length. The options that it lacks have defaults that do nothing."""

    def entry(old: Json) -> Json:
        return {**old, "result": old["result"] and {**old["result"], "words": None}}

    return {**entry(document), "pins": [entry(pin) for pin in document["pins"]]}


_STEPS: dict[int, Callable[[Json], Json]] = {1: _from_version_1, 2: _from_version_2}


def migrated(document: Json, newest: int) -> Json:
    version = int(document["version"])
    if version > newest:
        raise InputError(
            f"It has format version {version}, from a newer release than OFB Studio "
            f"{VERSION}, which reads up to version {newest}: update to open it."
        )
    if version < min(_STEPS):
        raise ValueError(f"there is no format version {version}")
    for step in range(version, newest):
        document = _STEPS[step](document)
    return document
