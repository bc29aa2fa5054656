"""Which brackets hold a list, what its elements are, and whether they are numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

from ofbstudio.formats.source_code.expressions import Scope
from ofbstudio.formats.source_code.languages import MATLAB, PYTHON, VERILOG, VHDL, Language
from ofbstudio.formats.source_code.operations import is_conversion
from ofbstudio.formats.source_code.tokens import Node, Nodes, leaves, split

# Calls that return their first argument's numbers as they are.
CONSTRUCTOR = re.compile(
    r"(?:.*[.:])?(?:(?:as(?:any)?)?array|matrix|(?:as_)?tensor|constant|single|double|list|tuple"
    r"|(?:u?int|float|complex)\d+|\w*Array(?:\.from)?|\w+Tensor|freeze|vector)|(?:Box|Vec)::\w+"
)
_VARIADIC = re.compile(r"\w*(?:Array|List|Stream)\.of|Arrays\.asList")
_BEFORE_A_LIST = {"&", "!", "'", "<", ">", "@", "*", ","}
_PART_NAMES = {("re", "im"), ("r", "i"), ("real", "imag")}
# The start of a list tells what it is. Its reading checks the rest.
_HEAD_ITEMS = 200
_HEAD_ROWS = 8


class Element(NamedTuple):
    """``key`` is the index or the field that the value is given for, if any."""

    key: Nodes
    value: Nodes


@dataclass(frozen=True)
class Shape:
    """``rank`` is 0 for anything but a table of numbers. ``count`` may stop at a few dozen."""

    rank: int
    count: int = 0


def is_list(items: Nodes, index: int, language: Language) -> bool:
    """Whether that bracket could be a list, as opposed to an index or a call."""
    node, before = items[index], items[index - 1] if index else None
    if not node.is_bracket or node.text == "{":
        return node.is_bracket
    keywords = ("return", "in", "np.r_", "numpy.r_") if language is PYTHON else ("return",)
    is_free = before is None or before.kind in ("mark", "newline") or before.text in keywords
    if node.text == "[":
        return is_free or language is MATLAB
    if before and _VARIADIC.fullmatch(before.text):
        return True
    return is_free and language.has_tuples and any(i.text in (",", "=>") for i in node.items)


def rows_of(items: Nodes, language: Language) -> list[list[Element]]:
    """A list's elements. Only MATLAB has several rows inside one pair of brackets."""
    if language is not MATLAB:
        if language.lines_end_statements:
            items = [item for item in items if item.kind != "newline"]
        return [[_keyed(piece) for piece in _between_commas(items)]]
    marks = [item.text for item in items]
    # Lines that end in commas were written for another language, as one vector.
    if ";" not in marks and (",", "\n") in pairwise(marks):
        items = [item for item in items if item.kind != "newline"]
    rows = (
        [Element((), value) for piece in _between_commas(row) for value in _between_spaces(piece)]
        for row in split(items, (";", "\n"))
    )
    return [row for row in rows if row]


def _between_commas(items: Nodes) -> list[Nodes]:
    pieces = split(items, (",",))
    return pieces if pieces[-1] else pieces[:-1]


def _between_spaces(items: Nodes) -> Iterator[Nodes]:
    """MATLAB reads 1 -2 as two values, and 1 - 2 as one."""
    start = 0
    for index, (left, right) in enumerate(pairwise(items), 1):
        if left.end < right.start and (left.kind != "mark" or left.text in ("'", ".'")):
            is_signed = index + 1 < len(items) and items[index + 1].start == right.end
            if right.kind != "mark" or (right.text in ("+", "-") and is_signed):
                yield items[start:index]
                start = index
    yield items[start:]


def _keyed(items: Nodes) -> Element:
    for index, item in enumerate(items if len(items) > 2 else ()):
        if item.text == "?":
            break
        if item.text in ("=", "=>", ":") and index:
            return Element(items[:index], items[index + 1 :])
    return Element((), items)


def sublist(value: Nodes, language: Language) -> Node | None:
    """The list that an element is, behind any type or constructor."""
    if not value or not value[-1].is_bracket or replication(value, language):
        return None
    last = value[-1]
    if is_list(value, len(value) - 1, language):
        is_alone = all(item.kind != "mark" or item.text in _BEFORE_A_LIST for item in value[:-1])
        is_scaled = len(value) > 1 and (value[-2].text == "*" or value[0].kind == "number")
        return last if is_alone and not is_scaled and not complex_record(value, language) else None
    if len(value) > 1 and last.text == "(" and CONSTRUCTOR.fullmatch(value[-2].text):
        return sublist(split(last.items, ",")[0], language)
    return None


def replication(value: Nodes, language: Language) -> tuple[Nodes, Node] | None:
    """The count and the list of Verilog's {2{a, b}}, or of the inside of it."""
    if language is not VERILOG:
        return None
    inside = value[0].items if len(value) == 1 and value[0].text == "{" else value
    if len(inside) < 2 or inside[-1].text != "{" or any(item.text in "',:" for item in inside):
        return None
    return inside[:-1], inside[-1]


def complex_record(value: Nodes, language: Language) -> Nodes:
    """{re: 1, im: 2} as the call complex(1, 2), and nothing for any other element."""
    if not value or not 7 <= len(value[-1].items) <= 30 or language is MATLAB:
        return ()
    group = value[-1]
    (fields,) = rows_of(group.items, language)
    if tuple(key[-1].text.lower() if key else "" for key, _ in fields) not in _PART_NAMES:
        return ()
    items = [*fields[0].value, Node("mark", ",", group.start, group.start), *fields[1].value]
    name = Node("name", "complex", group.start, group.start)
    return [name, replace(group, text="(", items=items)]


class Shapes:
    """Tells tables of numbers from blocks of code, records, and lists of other things."""

    def __init__(self, scope: Scope, code: str) -> None:
        self._scope, self._code, self._language = scope, code, scope.language
        self._known: dict[Node, Shape] = {}

    def of(self, group: Node) -> Shape:
        if group not in self._known:
            self._known[group] = self._shape(group)
        return self._known[group]

    def _shape(self, group: Node) -> Shape:
        if group.kind == "plain":
            head = self._code[group.start : min(group.end, group.start + 2000)]
            count = len(re.findall(r"\d[\d.]*(?:[eE][-+]?\d+)?", head))
            is_code = ";" in head and self._language is not MATLAB
            return Shape(int(count > 0 and not is_code), count)
        items = group.items[:_HEAD_ITEMS]
        if self._language is not MATLAB and any(item.text == ";" for item in items):
            return Shape(0)
        elements = [each for row in rows_of(items, self._language) for each in row if each.value]
        if len(group.items) > _HEAD_ITEMS:
            elements = elements[:-1] or elements
        elements = [each for each in elements if not is_default(each.key)]
        if not elements or any(self._is_field(key) for key, _ in elements):
            return Shape(0)
        inner = [sublist(value, self._language) for _, value in elements]
        if any(inner) and not (self._language is MATLAB and not all(inner)):
            return self._of_rows(elements, inner)
        if any(leaf.kind == "string" for _, value in elements for leaf in leaves(value)):
            return Shape(0)
        numeric = sum(
            self.of(row).rank > 0 if row else self.is_numeric(value)
            for row, (_, value) in zip(inner, elements, strict=True)
        )
        stands_for_many = elements[0].value[0].text == "#include" or len(elements[0].key) > 1
        return Shape(int(2 * numeric > len(elements)), len(elements) + stands_for_many)

    def _of_rows(self, elements: list[Element], inner: list[Node | None]) -> Shape:
        # A row whose place depends on another file is a table of its own, under that name.
        is_placed = all(
            len(key) == 1 and self._scope.whole(key[0].items) is not None
            for key, _ in elements
            if key and key[0].text == "["
        )
        rows = [row for row in inner if row is None or row.items or row.kind == "plain"]
        sample = rows if None in rows else rows[:_HEAD_ROWS]
        shapes = [self.of(row) if row else Shape(0) for row in sample]
        ranks = [shape.rank for shape in shapes]
        if not (is_placed and min(ranks, default=0)):
            return Shape(0)
        return Shape(1 + max(ranks), sum(shape.count for shape in shapes))

    def _is_field(self, key: Nodes) -> bool:
        if not key or key[0].text == "[":
            return False
        return self._language is PYTHON or not self.is_numeric(key[:1])

    def is_numeric(self, value: Nodes) -> bool:
        """Whether it is a number, or was meant as one."""
        if value[-1].kind == "number" and (len(value) == 1 or value[0].text == "-"):
            return True
        if repeated := replication(value, self._language):
            return self.of(repeated[1]).rank > 0
        if self._language is not MATLAB and any(item.text in ("{", "return") for item in value):
            return bool(complex_record(value, self._language))
        tokens = list(leaves(value))
        if self._language is VHDL and any(t.text.lower() in ("downto", "when") for t in tokens):
            return False
        if any(token.kind == "number" for token in tokens):
            has_fraction = any(token.kind == "number" and "." in token.text for token in tokens)
            if not self._uses_variables(value, tokens, has_fraction):
                return True
        return self._scope.constant(value) is not None

    def _uses_variables(self, value: Nodes, tokens: Nodes, has_fraction: bool) -> bool:
        """A name from another file is a variable, unless it is in capitals or beside a fraction."""
        if any(token.text == "[" for token in tokens):
            return self._language is not MATLAB
        for token in tokens:
            known = self._scope.lookup(token.text) if token.kind == "name" else []
            if any(not each.is_macro and not each.body for each in known):
                return True
        return not has_fraction and any(
            item.kind == "name"
            and not (item.text.isupper() or self._scope.constant([item]) or item.text == "as")
            and not is_conversion(item.text)
            and (following is None or following.text not in ("(", "'", "<"))
            for item, following in zip_longest(value, value[1:])
        )


def is_default(key: Nodes) -> bool:
    return len(key) == 1 and key[0].text.lower() in ("others", "default")
