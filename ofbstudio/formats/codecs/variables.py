"""Files that hold several named things: finding the arrays among them, and choosing one."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import (
    AmbiguousFileError,
    Choice,
    Coefficients,
    ReadOptions,
)
from ofbstudio.formats.content.stamp import GENERATOR, Facts
from ofbstudio.formats.text.arrangement import Grid, arrange, numeric_table, stack_rows
from ofbstudio.formats.text.previews import attempted_choice

# Each is parsed only when wanted, so that a fault in one does not block the others.
Variables: TypeAlias = Mapping[str, Callable[[], Grid]]

_REAL_PART = re.compile(r"(|.*[._])(real|re|Real|Re|REAL|RE)")
_IMAGINARY_NAMES = ("imag", "im", "imaginary", "Imag", "Im", "Imaginary", "IMAG", "IM")
# Where our own files keep a side, the most exact form first.
_SIDE_SUFFIXES = ("_integers", "_taps", "_prototype", "")
_MAX_CHOICES = 100


@dataclass(frozen=True)
class Unreadable:
    """Stands in a tree for a faulty array, which is refused only if it is the one wanted."""

    refusal: InputError
    size = 2


def read_tree(tree: Mapping[str, Any], options: ReadOptions) -> Coefficients:
    """Read from nested mappings and lists whose leaves are arrays, numbers and text."""
    facts: dict[str, Any] = {}
    for key, value in tree.items():
        single = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
        if isinstance(single, str | int | float):
            facts[key] = single
    is_ours = facts.get("generator") == GENERATOR
    leaves = dict(leaf for key, value in tree.items() for leaf in _leaves(key, value))
    if not is_ours and options.variable is None:
        # Scalars such as a sample rate are no rivals to the taps.
        leaves = {name: rows for name, rows in leaves.items() if _size(rows) > 1} or leaves
    variables = {name: partial(_table, rows) for name, rows in leaves.items() if _size(rows)}
    return read_variables(variables, options, facts if is_ours else {})


def _is_numeric(value: object) -> bool:
    is_array = isinstance(value, np.ndarray) and value.dtype.kind in "iufc"
    return is_array or isinstance(value, Unreadable)


def _is_vector(value: Any) -> bool:
    if isinstance(value, Unreadable):
        return True
    return _is_numeric(value) and value.size in (0, max(value.shape, default=1))


def _leaves(name: str, value: Any) -> Iterator[tuple[str, list[Any]]]:
    """Each array by its path, as a list of one; a list of vectors stays together as a bank."""
    if isinstance(value, Mapping):
        for key, member in value.items():
            yield from _leaves(f"{name}.{key}", member)
    elif isinstance(value, list):
        if value and all(map(_is_vector, value)):
            yield name, value
        else:
            for number, member in enumerate(value, 1):
                yield from _leaves(f"{name}({number})", member)
    elif _is_numeric(value):
        yield name, [value]


def _size(rows: list[Any]) -> int:
    return sum(row.size for row in rows)


def _table(rows: list[Any]) -> Grid:
    for row in rows:
        if isinstance(row, Unreadable):
            raise row.refusal
    if len(rows) == 1:
        return numeric_table(rows[0])
    table = stack_rows(np.concatenate([row.ravel() for row in rows]), [row.size for row in rows])
    return replace(table, values=numeric_table(table.values).values)


def read_variables(variables: Variables, options: ReadOptions, facts: Facts) -> Coefficients:
    whole = _with_parts_joined(variables)
    wanted = options.variable
    if facts and wanted in (None, "analysis", "synthesis"):
        side = wanted or "analysis"
        names = [side + suffix for suffix in _SIDE_SUFFIXES] + ["coefficients"] * (not wanted)
        if name := next((name for name in names if name in whole), None):
            if f"{side}_scale" in facts:
                facts = {**facts, "scale": facts[f"{side}_scale"]}
            return arrange(whole[name](), options, facts)
        if wanted == facts.get("side"):
            wanted = None
    if wanted is not None:
        known = {**variables, **whole}
        if wanted not in known:
            raise InputError(
                f"The file has no array named {wanted!r}. "
                f"It has: {', '.join(list(whole)[:12]) or 'none'}.",
                option="variable",
            )
        return arrange(known[wanted](), options, facts if len(whole) == 1 else {})
    if not whole:
        raise InputError("The file holds no array of numbers. Save the taps as a plain array.")
    if len(whole) > 1:
        raise AmbiguousFileError(
            f"The file holds {len(whole)} sets of numbers.",
            option="variable",
            choices=[_choice(name, whole[name]) for name in list(whole)[:_MAX_CHOICES]],
        )
    return arrange(next(iter(whole.values()))(), options, facts)


def _choice(name: str, load: Callable[[], Grid]) -> Choice:
    return attempted_choice(name, name, lambda: load().values)


def _with_parts_joined(variables: Variables) -> Variables:
    """``h_real`` with ``h_imag``, or ``h.re`` with ``h.im``, is the one complex array ``h``."""
    whole = dict(variables)
    for name in variables:
        if match := _REAL_PART.fullmatch(name):
            others = (match[1] + word for word in _IMAGINARY_NAMES)
            partner = next((other for other in others if other in whole), None)
            stem = match[1][:-1] or "complex"
            if partner and stem not in whole:
                whole[stem] = partial(_join_parts, whole.pop(name), whole.pop(partner))
    return whole


def _join_parts(load_real: Callable[[], Grid], load_imaginary: Callable[[], Grid]) -> Grid:
    real, imaginary = load_real(), load_imaginary().values
    if real.values.shape != imaginary.shape or "c" in real.values.dtype.kind + imaginary.dtype.kind:
        raise InputError("The real and imaginary parts are not two real arrays of one size.")
    values = real.values.astype(np.complex128)
    values.imag = imaginary
    return replace(real, values=values)
