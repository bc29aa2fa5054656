"""One walk over a file's statements, for its lists, its constants and its indexed assignments."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ofbstudio.formats.source_code.assignments import Assignments
from ofbstudio.formats.source_code.declarations import Declaration, declared, stated_type
from ofbstudio.formats.source_code.expressions import Definition, Scope
from ofbstudio.formats.source_code.languages import GO, MATLAB, PYTHON, VERILOG, VHDL, C
from ofbstudio.formats.source_code.later_changes import LaterChanges
from ofbstudio.formats.source_code.lists import CONSTRUCTOR, Shape, Shapes, is_list, sublist
from ofbstudio.formats.source_code.numbers import UNKNOWN, NumberType
from ofbstudio.formats.source_code.operations import is_conversion
from ofbstudio.formats.source_code.tokens import Node, Nodes, last_index, leaves, spelling, split

ARITHMETIC = {"+", "-", "*", "/", ".*", "./", "^", ".^", "**", "//", "%", "@", "<<", "\\"}
_CHANGES = {"+=", "-=", "*=", "/=", "|=", "&=", "^=", "<<=", ">>=", "++"}
_FUNCTION = re.compile(r"\b(?:def|fn|func|function)\s+(\w+)")


class Site(NamedTuple):
    """What a list stands in: ``before`` and ``after`` are the rest of its expression."""

    declaration: Declaration = Declaration()
    before: Nodes = ()
    after: Nodes = ()
    is_argument: bool = False  # of a call, or of arithmetic, that is not evaluated
    is_setting: bool = False  # an argument after the first, or a tuple for a keyword
    constructors: tuple[str, ...] = ()

    def renamed(self, name: str) -> "Site":
        return self._replace(declaration=self.declaration._replace(name=name, brackets=()))


class Found(NamedTuple):
    group: Node
    site: Site
    shape: Shape


class Finder:
    def __init__(self, scope: Scope, code: str) -> None:
        self.lists: list[Found] = []
        self.shapes = Shapes(scope, code)
        self.assignments = Assignments(scope, self.shapes)
        self.changes = LaterChanges(code)
        self._scope, self._code, self._language = scope, code, scope.language
        self._array_types: dict[str, Declaration] = {}
        self._kinds: dict[tuple[str, bool], NumberType | None] = {}
        self._marks = {*self._language.assignments, *_CHANGES}

    def walk(self, items: Nodes, outer: Site, bracket: str = "") -> None:
        """``bracket`` is "list" inside a list or record, "same" inside a constructor."""
        previous = Declaration()
        for number, (clause, follows_comma) in enumerate(self._clauses(items)):
            previous = previous if follows_comma and bracket != "list" else Declaration()
            cuts = [index for index, item in enumerate(clause) if item.text in self._marks]
            if self._language is VHDL and not cuts and (colon := last_index(clause, ":")) > 0:
                self._scope.define(clause[colon - 1].text, Definition(()))  # a signal or a port
            if cuts:
                start = cuts[-2] + 1 if cuts[1:] else 0
                previous = self._typed(clause[start : cuts[-1]], previous)
                self._assignment(clause[start:], cuts[-1] - start, previous, outer, bracket)
                if cuts[1:] and not self._language.is_hardware:
                    self._chained(clause, cuts[:-1], clause[cuts[-1] + 1 :])
            elif bracket and len(clause) > 2 and clause[1].text in (":", "=>"):
                key = spelling(self._scope.text, clause[:1]).strip("\"'")
                prefix = outer.declaration.name if bracket == "list" else ""
                self._search(clause[2:], Site().renamed(f"{prefix}.{key}".lstrip(".")))
            elif bracket == "list" and outer.declaration.name:
                self._search(clause, outer.renamed(f"{outer.declaration.name}[{number}]"))
            elif bracket in ("list", "same", "("):
                self._search(clause, outer._replace(is_setting=True) if number else outer)
            else:
                self._statement(clause)
                previous = self._typed(clause, previous) if len(clause) < 12 else previous

    def _typed(self, left: Nodes, previous: Declaration) -> Declaration:
        """With its own type, or that before its comma, or that of an earlier declaration."""
        target = declared(left, self._language)
        kind = stated_type(target, left, self._scope)
        if len(left) == 1 + len(target.brackets) and previous.is_new:
            target, kind = target._replace(types=previous.types), previous.kind
        # In a hardware language, the head of a block or a branch can pass for a type.
        is_hardware = self._language.is_hardware
        key = target.name, bool(target.brackets) and not is_hardware
        if target.is_new and not (is_hardware and kind in (None, UNKNOWN) and key in self._kinds):
            self._kinds[key] = kind
        return target._replace(kind=self._kinds.get(key))

    def _clauses(self, items: Nodes) -> Iterator[tuple[Nodes, bool]]:
        """Each with whether it follows a comma."""
        start, is_assigned, is_generic = 0, False, False
        for index, item in enumerate(items):
            text = item.text
            if text in (";", "\n") or (text == "," and not is_generic):
                end, following = index, index + 1
            elif text == "{" and not is_assigned and _starts_statement(items, index + 1):
                end = following = index + 1
            else:
                is_assigned = is_assigned or text in self._marks
                if text in ("<", ">", ">>"):
                    is_generic = text == "<" and not (is_assigned or self._language.is_hardware)
                continue
            if start < end:
                yield items[start:end], items[start - 1].text == ","
            start, is_assigned, is_generic = following, False, False
        if items[start:]:
            yield items[start:], items[start - 1].text == ","

    def _statement(self, clause: Nodes) -> None:
        """One that assigns nothing, though it may name a type or, in C++, hold a table."""
        self.changes.see_statement(clause)
        if self._language is VHDL:
            self._array_type(clause)
        if self._language.is_hardware:
            self.assignments.add_choice(clause)
        if self._language is C and len(clause) > 2:
            if clause[0].text == "typedef" and not any(item.is_bracket for item in clause):
                kind = self._scope.number_type(*(item.text for item in clause[1:-1])) or UNKNOWN
                is_disputed = self._scope.types.get(clause[-1].text, kind) != kind
                self._scope.types[clause[-1].text] = UNKNOWN if is_disputed else kind
            last = clause[-1]
            inner = last if last.text == "{" else sublist(last.items, self._language)
            if inner and clause[-2].text != "(" and self.shapes.of(inner).rank:
                self._search([inner], Site(declared(clause[:-1], self._language)))
                return
        is_returned = last_index(clause[:1], ("return",)) == 0
        start = clause[0].start
        functions = is_returned and _FUNCTION.findall(self._code, max(start - 500, 0), start)
        self._search(clause, Site().renamed(functions[-1]) if functions else Site())

    def _array_type(self, clause: Nodes) -> None:
        """type row is array (0 to 5) of integer"""
        at = last_index(clause, ("array",))
        if at >= 2 and clause[at + 1 :]:
            names = tuple(item.text for item in clause[at + 2 :] if item.kind == "name")
            kind = Declaration("", names, clause[at + 1 : at + 2])
            self._array_types[clause[at - 2].text.lower()] = kind

    def _assignment(
        self, clause: Nodes, cut: int, target: Declaration, outer: Site, bracket: str
    ) -> None:
        left, right = clause[:cut], clause[cut + 1 :]
        if bracket == "list" and left and left[0].text in (".", "["):
            designator = spelling(self._scope.text, left).replace(" ", "")
            self._search(right, outer.renamed(outer.declaration.name + designator))
            return
        if clause[cut].text in _CHANGES:
            self.changes.see_assignment(Declaration(target.name), clause[cut:], has_table=False)
            self._scope.define(target.name, Definition(()))
            self._search(right, Site(is_argument=True))
            return
        count = len(self.lists)
        if any(item.is_bracket for item in right):
            is_setting = bracket == "(" and len(right) == 1 and right[0].text == "("
            self._search(right, Site(self._of_table(target, left, right), is_setting=is_setting))
        # Inside a call, the mark gives an argument or compares.
        is_assignment = bracket not in ("(", "same") or len(left) > 1 or self._language is GO
        if target.name and is_assignment:
            is_scalar = not any(found.shape.count > 1 for found in self.lists[count:])
            self.changes.see_assignment(target, right, has_table=not is_scalar)
            is_sized = self._language is VHDL and last_index(left, ("constant",)) >= 0
            is_constant = is_scalar and (is_sized or not target.brackets)
            definition = Definition(right if is_constant else (), kind=target.kind)
            self._scope.define(target.name, definition)
            if is_scalar and right:
                self.assignments.add(target, left, right)

    def _chained(self, clause: Nodes, cuts: list[int], right: Nodes) -> None:
        """The earlier targets of h[0] = h[5] = 0.25."""
        for before, cut in pairwise([-1, *cuts] if right else []):
            left = clause[before + 1 : cut]
            if clause[cut].text == "=" and (target := self._typed(left, Declaration())).brackets:
                self.assignments.add(target, left, right)

    def _of_table(self, target: Declaration, left: Nodes, right: Nodes) -> Declaration:
        """The declaration, with the sizes and types that each language keeps elsewhere."""
        language = self._language
        if language is VHDL and last_index(left, ":") >= 0:
            kinds = (self._array_types.get(name.lower()) for name in target.types)
            kind = next(filter(None, kinds), Declaration())
            return Declaration(target.name, kind.types, target.brackets or kind.brackets)
        if language is C:
            # std::array<float, 8>
            comma, end = last_index(left, ","), last_index(left, (">",))
            if 0 < comma < end and not target.brackets:
                size = Node("group", "[", left[0].start, left[0].start, left[comma + 1 : end])
                return target._replace(brackets=[size])
            return target
        is_declared = language is VERILOG and set(target.types) - {"assign", "initial", "begin"}
        if is_declared and not target.brackets:
            return target._replace(kind=None)  # the range is that of all the words together
        if target.brackets and target.brackets[0].items and not is_declared:
            index = re.sub(r"[\s'\"]|,\s*:|:\s*,", "", spelling(self._scope.text, target.brackets))
            return Declaration(target.name + index)
        if language is GO:
            return target._replace(brackets=[item for item in right[:-1] if item.text == "["])
        return target

    def _search(self, items: Nodes, site: Site) -> None:
        """Take each table among the items, and look inside every other bracket."""
        for index, node in enumerate(items):
            if not node.is_bracket:
                continue
            as_list = is_list(items, index, self._language)
            shape = self.shapes.of(node) if as_list else Shape(0)
            following = items[index + 1] if index + 1 < len(items) else node
            # In [4]float32{...} the first bracket is a size.
            if node.text == "[" and following.start == node.end and following.kind != "mark":
                shape = shape if self._language is MATLAB or shape.count > 1 else Shape(0)
            if as_list and not shape.rank and self._lists_unknown_numbers(node, site):
                shape = Shape(1, len(node.items))
            if shape.rank:
                within = _within(site, items, index, index)
                # Arithmetic repeats or joins the lists of any language but MATLAB.
                is_joined = self._language is not MATLAB and following.text in ARITHMETIC
                is_joined |= self._language is PYTHON and items[index - 1].text in ARITHMETIC
                is_argument = within.is_argument or is_joined
                self.lists.append(Found(node, within._replace(is_argument=is_argument), shape))
            elif any(item.is_bracket or item.text in self._marks for item in node.items):
                self._descend(items, index, site, as_list)

    def _lists_unknown_numbers(self, group: Node, site: Site) -> bool:
        """float h[] = {H0, H1, H0} is a table, though its values are in another file."""
        is_numeric = len(group.items) > 2 and any(map(is_conversion, site.declaration.types))
        return is_numeric and all(i.text.isupper() or i.text in (",", "-") for i in group.items)

    def _descend(self, items: Nodes, index: int, site: Site, as_list: bool) -> None:
        node, callee = items[index], items[index - 1] if index else None
        if as_list:
            is_block = not site.declaration.name or any(item.text == ";" for item in node.items)
            is_block = is_block or last_index(items[:index][-3:], ("function", "func", "=>")) >= 0
            if is_block and node.text == "{":
                self.walk(node.items, Site(), "{")
            else:
                self.walk(node.items, site._replace(before=(), after=()), "list")
        elif callee is None or callee.kind == "mark" or CONSTRUCTOR.fullmatch(callee.text):
            called = (callee.text,) if callee and callee.kind == "name" else ()
            site = _within(site, items, index - len(called), index)
            self.walk(node.items, site._replace(constructors=site.constructors + called), "same")
        elif self._language is VERILOG and index > 1 and items[index - 2].text == ".":
            self.walk(node.items, Site().renamed(callee.text), "same")
        else:
            named = Site(Declaration(site.declaration.name), is_argument=True)
            self.walk(node.items, named, "(")

    def add_macros(self) -> None:
        """#define TAPS {1, 2}, with or without its braces."""
        for name, definitions in list(self._scope.definitions.items()):
            for each in definitions:
                if each.is_macro and each.parameters is None and each.body:
                    items = each.body
                    if len(split(items, ",")) > 2:
                        items = [Node("group", "{", items[0].start, items[-1].end, items)]
                    if items[-1].text == "{":
                        self._search(items, Site().renamed(name))


def _starts_statement(items: Nodes, index: int) -> bool:
    return index < len(items) and (items[index].kind == "name" or items[index].text in "#@[")


def _within(site: Site, items: Nodes, first: int, last: int) -> Site:
    """The site of the items from first to last. A long expression is cut: it is refused anyway."""
    before, after = items[max(first - 40, 0) : first], items[last + 1 : last + 41]
    # Arithmetic on both sides of a parenthesis would lose its order.
    is_operand = last_index([*before, *after], ARITHMETIC) >= 0
    is_inside_operand = last_index([*site.before, *site.after], ARITHMETIC) >= 0
    types = [leaf.text for leaf in leaves(before) if leaf.kind == "name"]
    return site._replace(
        declaration=site.declaration._replace(types=(*site.declaration.types, *types)),
        before=[*site.before, *before],
        after=[*after, *site.after],
        is_argument=site.is_argument or (is_operand and is_inside_operand),
    )
