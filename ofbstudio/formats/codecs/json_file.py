"""JSON. A complex array is an object with "real" and "imag" arrays."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import Unreadable, read_tree
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.content.stamp import Facts
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.numerals import parse_number, parse_numbers

# Bare lists of numbers are left to the reader of source code, which is more forgiving.
SIGNATURE = re.compile(r'\A[\s\[{]*[\[{]\s*"')


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    require_values(text.count(",") // 2)
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
        named = content if isinstance(content, dict) else {"array": content}
        return read_tree({key: _tree(key, value) for key, value in named.items()}, options)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno}: the JSON is not valid ({error.msg})."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError("The JSON is nested too deeply, or holds an endless number.") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) != value:
            raise InputError(f"The JSON gives {key[:40]!r} twice, with different values.")
    return members


def _is_number(value: object) -> bool:
    return type(value) in (int, float) or (
        isinstance(value, str) and parse_number(value) is not None
    )


def _tree(path: str, value: Any) -> Any:
    """The same structure, with lists of numbers as arrays."""
    if isinstance(value, dict):
        return {key: _tree(f"{path}.{key}", member) for key, member in value.items()}
    if not isinstance(value, list):
        return value
    if any(map(_is_number, value)):
        try:
            return parse_numbers(list(map(str, value)), lambda index: f"Item {index + 1} of {path}")
        except InputError as refusal:
            return Unreadable(refusal)
    if value and all(isinstance(item, dict) and item.keys() == value[0].keys() for item in value):
        # Records, such as {"re": 1, "im": 2}, become one array a field.
        return _tree(path, {key: [item[key] for item in value] for key in value[0]})
    return [_tree(f"{path}({number})", item) for number, item in enumerate(value, 1)]


def write(document: Content) -> bytes:
    members = (f"  {json.dumps(key)}: {text}" for key, text in _members(document))
    return text_file(["{", ",\n".join(members), "}"])


def _members(document: Content) -> Iterator[tuple[str, str]]:
    for key, value in document.entries().items():
        if not isinstance(value, np.ndarray):
            yield key, json.dumps(value)
        elif value.dtype.kind == "c":
            yield key, f'{{"real": {_array(value.real)}, "imag": {_array(value.imag)}}}'
        else:
            yield key, _array(value)


def _array(values: Array) -> str:
    if values.ndim == 1:
        return json.dumps(values.tolist())
    return "[\n" + ",\n".join(f"    {_array(row)}" for row in values) + "\n  ]"
