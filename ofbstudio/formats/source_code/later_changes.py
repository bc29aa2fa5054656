"""Code that alters a table after listing it. It is not run, so the user is told of it."""

import re
from collections import Counter

from ofbstudio.formats.source_code.declarations import Declaration
from ofbstudio.formats.source_code.lists import CONSTRUCTOR
from ofbstudio.formats.source_code.tokens import Nodes, split

_ALTERING_METHOD = re.compile(
    r"(?:.*\.)?(\w+)\.(?:append|extend\w*|insert|push\w*|unshift|resize|reverse|Add\w*|Reverse)"
)
_REVERSAL = re.compile(r"flip|[rR]everse|\brev\b|: *-1\b")
_JOINING = re.compile(r"^\(*\[|cat\w*\(|stack\(|r_\[|append\(|chain\(|\+")
_SIZE_QUERY = re.compile(r"\b(?:len|length|ndims|numel|size)\([^()]*\)")
_WHOLE_NAME = re.compile(r"\b[^\W\d]\w*+(?! *+[\[(][^:\])]*+[\])])")
_LONGEST_FORMULA = 400
_ALTERED = "The file changes {} after listing it, which was not evaluated."
_JOINED = (
    "The file combines {} with its reverse, which was not evaluated. If it is half of a symmetric "
    "window, use --mirror."
)


class LaterChanges:
    def __init__(self, code: str) -> None:
        self._code = code
        self._last: dict[tuple[str, str], int] = {}

    def see_assignment(self, target: Declaration, right: Nodes, has_table: bool) -> None:
        """A new declaration of the name, or a new list for it, is another table."""
        if not (target.name and right):
            return
        start = right[0].start
        is_replaced = target.is_new or (has_table and not target.brackets)
        formula = "" if has_table else self._code[start : right[-1].end][:_LONGEST_FORMULA]
        joined = []
        if _REVERSAL.search(formula) and _JOINING.search(formula):
            uses = Counter(_WHOLE_NAME.findall(_SIZE_QUERY.sub("", formula)))
            joined = [name for name, count in uses.items() if count > 1]
        for name in joined:
            self._last[name, _JOINED] = start
        if not (is_replaced or target.name in joined or _is_same(target.name, right)):
            self._last[target.name, _ALTERED] = start

    def see_statement(self, clause: Nodes) -> None:
        if len(clause) < 2 or clause[-1].text != "(":
            return
        call, arguments = clause[-2], clause[-1].items
        if method := _ALTERING_METHOD.fullmatch(call.text):
            self._last[method[1], _ALTERED] = call.start
        if arguments and call.text.lower().endswith("reverse"):
            self._last[arguments[0].text.partition(".")[0], _ALTERED] = call.start

    def cautions(self, name: str, end: int) -> tuple[str, ...]:
        """For the table of that name which ends there."""
        found = (how for how in (_ALTERED, _JOINED) if self._last.get((name, how), -1) >= end)
        return tuple(how.format(name) for how in found)


def _is_same(name: str, right: Nodes) -> bool:
    """h = np.array(h)"""
    is_conversion = len(right) == 2 and CONSTRUCTOR.fullmatch(right[0].text)
    if not is_conversion or any("int" in item.text for item in (right[0], *right[1].items[1:])):
        return False
    return [item.text for item in split(right[1].items, ",")[0]] == [name]
