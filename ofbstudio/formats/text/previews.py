"""What each answer to a question would read, in a few figures and a small plot."""

from collections.abc import Callable

import numpy as np

from ofbstudio.core.base.arrays import Array, blocks_of
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import AmbiguousFileError, Choice
from ofbstudio.formats.text.numerals import preview

_PLOTTED_ROWS = 8
_PLOTTED_POINTS = 256


def choice_of(value: str | int, label: str, values: Array) -> Choice:
    if values.ndim == 2 and 1 in values.shape:
        values = values.ravel()
    thumbnail = _thumbnail(values) if values.size else None
    return Choice(value, label, preview(values), thumbnail, values.shape)


def attempted_choice(value: str, label: str, read: Callable[..., Array], *given: object) -> Choice:
    """A reading that may be refused, or lead to a question whose first answer then stands in."""
    try:
        return choice_of(value, label, read(*given))
    except AmbiguousFileError as question:
        first = question.choices[0]
        return Choice(value, label, first.preview, first.values, first.shape)
    except InputError as refusal:
        return Choice(value, label, str(refusal))


def _thumbnail(values: Array) -> Array:
    """The largest value of each stretch, so that no peak falls between the points."""
    if values.ndim == 2:
        values = values[:: -(-len(values) // _PLOTTED_ROWS)]
    real = (np.abs(values) if values.dtype.kind == "c" else values).astype(np.float64)
    stretches = blocks_of(real, -(-real.shape[-1] // _PLOTTED_POINTS))
    largest = np.abs(stretches).argmax(axis=-1, keepdims=True)
    return np.take_along_axis(stretches, largest, axis=-1)[..., 0]
