"""Files that hold several named things: finding the arrays among them, and choosing one."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from itertools import islice
from typing import Any, NoReturn, TypeAlias

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import (
    AmbiguousFileError,
    Coefficients,
    ReadOptions,
)
from ofbstudio.formats.content.reshaping import is_unit_denominator
from ofbstudio.formats.content.stamp import GENERATOR, Facts
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.arrangement import Grid, arrange, numeric_table, stack_rows
from ofbstudio.formats.text.previews import attempted_choice

# Each is parsed only when wanted, so that a fault in one does not block the others.
Variables: TypeAlias = Mapping[str, Callable[[], Grid]]

_REAL_PART = re.compile(r"(|.*[._])(real|re|Real|Re|REAL|RE)")
_IMAGINARY_NAMES = ("imag", "im", "imaginary", "Imag", "Im", "Imaginary", "IMAG", "IM")
# Where our own files keep a side, the most exact form first.
_SIDE_SUFFIXES = ("_integers", "_taps", "_prototype", "")
_MAX_CHOICES = 1000
_BETWEEN_NAMES = re.compile(r",(?![^(\[]*[)\]])")
# What pyFDA saves beside ba, which holds the numerator and the denominator.
_OF_PYFDA = {"zpk", "sos", "creator", "f_S"}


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
    if "ba" in variables and options.row is None:
        variables["ba"] = partial(_numerator, leaves["ba"])
        readable = [name for name in variables if not isinstance(leaves[name][0], Unreadable)]
        if "ba" in readable and (len(readable) == 1 or _OF_PYFDA & tree.keys()):
            return read_variables({"ba": variables["ba"]}, options, {}, variables)
    return read_variables(variables, options, facts if is_ours else {})


def _numerator(rows: list[Any]) -> Grid:
    """b, of a filter that is saved as its rows b and a."""
    table = _table(rows)
    if table.values.ndim != 2 or 2 not in table.values.shape or table.values.size < 4:
        return table
    b, a = table.values if len(table.values) == 2 else table.values.T
    if not is_unit_denominator(a):
        raise InputError(
            "The array ba holds an IIR filter: its a is not 1, 0, 0, …. Only FIR filters can be "
            "read. To take one row all the same, use --row."
        )
    return Grid(b, ("Took b from the array ba, whose a is 1.",))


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


class _PartsQuestion(AmbiguousFileError):
    def __init__(self, cause: str, parts: Variables, hint: str) -> None:
        self.parts = parts
        choices = [
            attempted_choice(name, name, lambda load: load().values, load)
            for name, load in islice(parts.items(), _MAX_CHOICES)
        ]
        super().__init__(cause, option="variable", choices=choices, hint=hint)


def ask_variable(cause: str, parts: Variables, hint: str = "") -> NoReturn:
    """A variable may ask in its turn, for parts whose names start with its own."""
    if not parts:
        raise InputError(cause)
    raise _PartsQuestion(cause, parts, hint)


def read_variables(
    variables: Variables, options: ReadOptions, facts: Facts, unlisted: Variables | None = None
) -> Coefficients:
    """``unlisted`` variables are no rivals to the others, but can be asked for by name."""
    whole = _with_parts_joined(variables)
    known = {**(unlisted or {}), **variables, **whole}
    wanted = options.variable
    if facts and wanted in (None, "analysis", "synthesis"):
        side = wanted or "analysis"
        names = [str(facts.get(f"{side}_array", ""))]
        names += [side + suffix for suffix in _SIDE_SUFFIXES] + ["coefficients"] * (not wanted)
        ours = _with_parts_joined(known)
        if name := next((name for name in names if name in ours), None):
            own = {
                key.removeprefix(f"{side}_"): facts[key] for key in facts if key.startswith(side)
            }
            return arrange(ours[name](), options, {**facts, **own})
        if wanted == facts.get("side"):
            wanted = None
    if wanted is not None:
        table = _wanted(wanted, known, whole)
        return arrange(table, options, facts if len(whole) == 1 else {})
    if not whole:
        raise InputError("The file holds no array of numbers. Save the taps as a plain array.")
    if len(whole) > 1:
        hint = "Several names with commas between them make a bank."
        ask_variable(f"The file holds {len(whole)} sets of numbers.", whole, hint)
    return arrange(next(iter(whole.values()))(), options, facts)


def _wanted(wanted: str, known: Variables, listed: Variables) -> Grid:
    if load := _find(wanted, known):
        return load()
    names = [name.strip() for name in _BETWEEN_NAMES.split(wanted)]
    loads = [_find(name, known) for name in names]
    if None in loads:
        missing = names[loads.index(None)]
        close = get_close_matches(missing, list(islice(known, 10 * _MAX_CHOICES)), 6)
        shown = list(dict.fromkeys([*close, *islice(listed, 12)]))[:12]
        more = ", among others" * (len(listed) > len(shown))
        raise InputError(
            f"The file has no array named {missing!r}. It has: {', '.join(shown) or 'none'}{more}.",
            option="variable",
        )
    return _stacked(names, [load() for load in loads if load])


def _find(name: str, known: Variables) -> Callable[[], Grid] | None:
    """By its name, as a part of another, or by a last name or a spelling that only it has."""
    if name in known:
        return known[name]
    for end in reversed([match.start() for match in re.finditer(r"[:\[]", name)]):
        if name[:end] in known:
            try:
                known[name[:end]]()
            except _PartsQuestion as question:
                return _find(name, question.parts)
            return None
    alike = [each for each in known if f".{each.lower()}".endswith(f".{name.lower()}")]
    return known[alike[0]] if len(alike) == 1 else None


def _stacked(names: list[str], tables: list[Grid]) -> Grid:
    """Each vector is one filter of a bank, and each matrix gives its rows."""
    rows = []
    for table in tables:
        values = table.values
        rows += [values.ravel()] if values.ndim == 1 or 1 in values.shape else list(values)
    require_values(sum(map(len, rows)))
    bank = stack_rows(np.concatenate(rows), list(map(len, rows)))
    notes = [note for table in tables for note in table.notes]
    notes.append(f"Stacked {', '.join(names)} as {len(rows)} filters.")
    if bank.blank is not None:
        notes.append("Padded the shorter filters with zeros.")
    widths = {table.bits for table in tables}
    return Grid(
        bank.values,
        tuple(dict.fromkeys(notes)),
        by_rows=True,
        bits=widths.pop() if len(widths) == 1 else None,
        cautions=tuple(dict.fromkeys(each for table in tables for each in table.cautions)),
    )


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
