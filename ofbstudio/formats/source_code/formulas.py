"""What the expression around a list does to it: a transposition, or arithmetic with constants."""

import re
from dataclasses import replace

import numpy as np

from ofbstudio.formats.source_code.expressions import Scope, Value
from ofbstudio.formats.source_code.finding import ARITHMETIC, Site
from ofbstudio.formats.source_code.languages import MATLAB, PYTHON
from ofbstudio.formats.source_code.numbers import number_type
from ofbstudio.formats.source_code.tokens import Node, last_index
from ofbstudio.formats.text.arrangement import Grid

_SAME_VALUES = re.compile(
    r"astype|to_vec|into|into_boxed_slice|clone|copy|tolist|float|double|[tT]oArray"
)


def applied(table: Grid, group: Node, site: Site, scope: Scope) -> Grid | None:
    """None for a formula that needs more than constants."""
    before, after = site.before, site.after
    if site.is_argument or last_index(before, ("for", "in")) >= 0:
        return None
    while after and after[0].text in ("'", ".'", "."):
        method = after[1].text if after[0].text == "." and after[1:] else ""
        if method and _SAME_VALUES.fullmatch(method):
            after = after[3:]
        elif method in ("", "T") and after[0].text + method != ".":
            values = table.values.conj() if after[0].text == "'" else table.values
            blank = None if table.blank is None else table.blank.T
            table = replace(table, values=values.T, blank=blank)
            after = after[2 if method else 1 :]
        else:
            return None
    language = scope.language
    if not language.lines_end_statements or language.divides_whole:
        # These languages have no arithmetic on lists, and * or & before one is part of its type.
        before = ()
    before = before[: last_index(before, ARITHMETIC) + 1]
    if after and after[0].text in ("[", "("):
        return None
    after = after if after and after[0].text in ARITHMETIC else ()
    is_cut = any(kind and not kind.is_real for kind in map(number_type, site.constructors))
    if is_cut and (before or after or table.values.dtype.kind != "i"):
        return None
    if not (before or after):
        return table
    is_numpy = re.search("array|tensor|float", " ".join(site.constructors), re.IGNORECASE)
    if not (language is MATLAB or (language is PYTHON and is_numpy)):
        return None
    scope.array = table.values.astype(np.result_type(table.values, float))
    array = Node("name", "@", group.start, group.start)
    with np.errstate(all="ignore"):
        values, _, doubt, _ = scope.constant([*before, array, *after]) or Value(None)
    is_array = isinstance(values, np.ndarray) and values.dtype.kind in "fc"
    if not (is_array and np.isfinite(values).all()) or doubt:
        return None
    notes = (*table.notes, "Applied the arithmetic around the array.")
    return replace(table, values=values, notes=notes, bits=None)
