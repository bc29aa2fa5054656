"""Constant arithmetic: literals, casts, named constants, and a fixed list of functions."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ofbstudio.formats.source_code import languages as lang
from ofbstudio.formats.source_code import numbers, operations
from ofbstudio.formats.source_code.numbers import DOUBLE, SINGLE, UNKNOWN, NumberType, number_type
from ofbstudio.formats.source_code.operations import CONSTANTS, Arithmetic, Typed, bare_name
from ofbstudio.formats.source_code.tokens import Node, Nodes, NotUnderstoodError, spelling, split
from ofbstudio.formats.text.numerals import parse_number, quoted

_MAX_DEPTH = 100
# For one value, and for a whole file: macros that call each other can multiply without end.
_MAX_EXPANSIONS = 2000
_MAX_FILE_EXPANSIONS = 4_000_000
_OTHER_MARKS = {
    lang.MATLAB: {"^": "**", ".^": "**", ".*": "*", "./": "/", "~": "!", "&": "&&", "|": "||"},
    lang.RUST: {"!": "~"},
}
_OWN_TYPES = {
    lang.JAVA: {"byte": NumberType(8), "char": NumberType(16, is_signed=False)},
    lang.PYTHON: {"float": DOUBLE},
}


@dataclass(frozen=True)
class Definition:
    """What a name stands for. A macro's ``body`` is pasted as it is, without parentheses.

    ``condition`` is the label of the preprocessor's branches around a macro, and ``kind`` is
    the declared type of a constant.
    """

    body: Nodes
    parameters: tuple[str, ...] | None = None
    is_macro: bool = False
    offset: int = 0
    condition: str = ""
    kind: NumberType | None = None


@dataclass
class Scope:
    """A file's names. One that is defined in several ways has several definitions."""

    text: str
    language: lang.Language
    arithmetic: Arithmetic
    definitions: dict[str, list[Definition]] = field(default_factory=dict)
    types: dict[str, NumberType] = field(default_factory=dict)
    condition_at: Callable[[int], str] = lambda offset: ""
    position: int = 0  # of the value in hand, since a macro may be defined anew
    kind: NumberType | None = None  # of the last value that was computed
    array: Any = None  # what @ stands for in a formula
    _known: dict[tuple[int, int, str], tuple[Typed, str]] = field(default_factory=dict)
    _redefinitions: list[int] = field(default_factory=list)
    _depth: int = 0
    _expansions: int = 0
    _limit: int = 0

    def key(self, name: str) -> str:
        return name.lower() if self.language is lang.VHDL else name.lstrip("`")

    def define(self, name: str, definition: Definition) -> None:
        known = self.definitions.setdefault(self.key(name), [])
        rivals = (known[0], definition) if len(known) == 1 else ()
        if len({(spelling(self.text, each.body), each.kind) for each in rivals}) == 1:
            return
        if known and definition.is_macro:
            self._redefinitions.append(definition.offset)
        if len(known) < 2 or definition.is_macro or known[-1].is_macro:
            known.append(definition)

    def lookup(self, name: str) -> list[Definition]:
        """None, the one that holds here, or two of several that could."""
        known = self.definitions.get(self.key(name), [])
        if len(known) > 1 and known[-1].is_macro:
            count = bisect_right(known, self.position, key=lambda each: each.offset)
            here = f"{self.condition_at(self.position)}+"
            latest = known[count - 1]
            if count and (not latest.condition or here.startswith(f"{latest.condition}+")):
                return [latest]
        return known[:2]

    def number_type(self, *names: str) -> NumberType | None:
        """By the file's own typedefs and macros, or else by the sound of the name."""
        for name in names:
            if kind := self.types.get(name) or _OWN_TYPES.get(self.language, {}).get(name):
                return kind
            macros = [each for each in self.lookup(name) if each.is_macro]
            kinds = {number_type(*(item.text for item in each.body)) for each in macros}
            if any(kinds):
                return kinds.pop() if len(kinds) == 1 else UNKNOWN
        return number_type(*names)

    def value(self, items: Nodes, target: NumberType | None = None) -> Any:
        """A number, a `Word` or an array. It leaves any doubt with the `arithmetic`."""
        arithmetic, last = self.arithmetic, items[-1]
        arithmetic.doubt, self.kind = "", None
        if last.kind == "number" and len(items) == 1:
            return self.literal(last)
        if len(items) == 2 and items[0].text == "-" and last.kind == "number":
            value, kind = self.typed(last)
            # A sized literal wraps around, unless its table is wider: -16'hFFDB is 37.
            if kind and kind.is_exact and not (target and target.bits > kind.bits):
                return NumberType(kind.bits).wrapped(-value)
            if not kind or kind.is_signed or not (target and target.is_real):
                return 0 - value
        arithmetic.target, arithmetic.has_been_negative = target, False
        self.position = items[0].start
        self._limit = min(self._expansions + _MAX_EXPANSIONS, _MAX_FILE_EXPANSIONS)
        try:
            value, self.kind = _Parser(self, items).whole_expression()
        except (NotUnderstoodError, ArithmeticError, TypeError, ValueError) as cause:
            # Pasted lists spell complex numbers as tables do, such as 1+j2.
            is_lax = self.language in (lang.MATLAB, lang.PYTHON) and 2 < len(items) < 8
            if is_lax and (number := parse_number(spelling(self.text, items))) is not None:
                return number
            is_explained = isinstance(cause, NotUnderstoodError)
            raise cause if is_explained else self.not_a_number(items) from None
        return value

    def whole(self, items: Nodes) -> int | None:
        """The value, if it is a whole number that the file settles."""
        try:
            value = self.value(items) if items else None
        except NotUnderstoodError:
            return None
        return int(value) if isinstance(value, int) and not self.arithmetic.doubt else None

    def literal(self, token: Node) -> Any:
        try:
            return numbers.literal(token.text, self.language.has_octal)
        except (ValueError, OverflowError):
            if token.text == "#include":
                reason = "the values are included from another file. Open that one."
                raise NotUnderstoodError(token.start, reason) from None
            raise self.not_a_number([token]) from None

    def typed(self, token: Node) -> Typed:
        value = self.literal(token)
        if self.language is lang.JAVA and isinstance(value, int) and token.text[-1] not in "lL":
            value = numbers.INT.wrapped(value) if value >> 31 == 1 else value
        has_unsigned = self.language in (lang.C, lang.C_SHARP)
        return Typed(value, numbers.literal_type(token.text, value, has_unsigned))

    def not_a_number(self, items: Nodes) -> NotUnderstoodError:
        shown = quoted(spelling(self.text, items))
        return NotUnderstoodError(items[0].start, f"{shown} is not a finite number.")

    def count_expansion(self, use: Node, count: int = 1) -> None:
        self._expansions += count
        if self._expansions > self._limit:
            raise NotUnderstoodError(use.start, f"{use.text} expands to too many other names.")

    def constant(self, use: Node, definition: Definition) -> Typed:
        era, outer = bisect_right(self._redefinitions, self.position), self.arithmetic
        key = id(definition), era, self.condition_at(self.position) if era else ""
        if key not in self._known:
            self.count_expansion(use)
            self.arithmetic = own = Arithmetic(self.language, outer.is_guessed, "", definition.kind)
            try:
                value = _Parser(self, definition.body).whole_expression()
                self._known[key] = own.converted(value, definition.kind), own.doubt
            finally:
                self.arithmetic = outer
        value, doubt = self._known[key]
        outer.require(not doubt, doubt)
        return value

    def deeper(self, at: Node, step: Callable[..., Typed], *given: Any) -> Typed:
        """One step of an evaluation, inside the steps that are under way."""
        if self._depth >= _MAX_DEPTH:
            raise NotUnderstoodError(at.start, "the value is nested too deeply, or defines itself.")
        self._depth += 1
        try:
            return step(*given)
        finally:
            self._depth -= 1


class _Parser:
    """One expression, by the precedence of its operators. The items wait on a stack."""

    def __init__(self, scope: Scope, items: Nodes) -> None:
        self._scope, self._items, self._waiting = scope, items, list(reversed(items))
        self._language, self._arithmetic = scope.language, scope.arithmetic
        self._ranks, self._marks = scope.language.ranks, _OTHER_MARKS.get(scope.language, {})

    def whole_expression(self) -> Typed:
        value = self._binary(0)
        if self._take("?"):
            chosen = self._binary(0)
            if not self._take(":"):
                raise ValueError
            other = self._inner(self._waiting[::-1])
            # The branch that is not taken has a say in the type.
            chosen, other = (chosen, other) if value.value else (other, chosen)
            return self._arithmetic.binary("+", chosen, Typed(0 * other.value, other.kind))
        if self._waiting:
            stray = self._waiting[-1]
            shown = quoted(spelling(self._scope.text, [stray]))
            lacks = "is not understood here" if stray.kind == "mark" else "has no comma before it"
            raise NotUnderstoodError(stray.start, f"{shown} {lacks}.")
        return value

    def _next(self, ahead: int = 1) -> str:
        return self._waiting[-ahead].text if len(self._waiting) >= ahead else ""

    def _take(self, text: str) -> Node | None:
        return self._waiting.pop() if self._next() == text else None

    def _inner(self, items: Nodes) -> Typed:
        if not items:
            raise ValueError
        if len(items) == 1 and items[0].kind == "number":
            return self._scope.typed(items[0])
        self._scope.count_expansion(items[0])
        return self._scope.deeper(items[0], _Parser(self._scope, items).whole_expression)

    def _binary(self, lowest: int) -> Typed:
        left = self._unary(lowest)
        while True:
            mark = self._marks.get(self._next(), self._next())
            if (rank := self._ranks.get(mark, -1)) < lowest or mark == "±" or not self._next(2):
                return left
            item = self._waiting.pop()
            if mark == "as":
                name = self._waiting.pop().text
                left = left if self._language is lang.JAVASCRIPT else self._cast(left, name)
                continue
            from_right = mark == "**" and self._language in (lang.PYTHON, lang.JAVASCRIPT)
            right = self._scope.deeper(item, self._binary, rank + (not from_right))
            left = self._arithmetic.binary(mark, left, right)

    def _unary(self, lowest: int) -> Typed:
        if not self._waiting:
            raise ValueError
        item, rank = self._waiting.pop(), max(self._ranks["±"], lowest)
        if self._next() == "'" and self._next(2) == "(":
            # signed'(x) in VHDL and SystemVerilog is a call, and the latter's 16'(x) resizes.
            inside = [self._waiting.pop(), self._waiting.pop()][1].items
            is_size = item.kind == "number"
            return self._call("resize" if is_size else item.text, [inside, *[[item]] * is_size])
        if item.kind == "number":
            return self._scope.typed(item)
        if item.text in ("-", "+", "!", "~"):
            operand = self._scope.deeper(item, self._binary, rank)
            return self._arithmetic.prefix(self._marks.get(item.text, item.text), operand)
        if item.text == "(" and item.is_closed:
            if not self._is_cast(item):
                return self._inner(item.items)
            operand = self._scope.deeper(item, self._binary, rank)
            return self._cast(operand, *(name.text for name in item.items))
        if item.kind != "name":
            raise self._scope.not_a_number([item])
        is_new = item.text == "new" and self._next() != "new"
        return self._unary(lowest) if is_new else self._named(item, lowest)

    def _is_cast(self, group: Node) -> bool:
        names = [item.text for item in group.items if item.kind == "name"]
        if not (self._waiting and names and len(names) == len(group.items)):
            return False
        following = self._waiting[-1]
        if following.text not in ("-", "+"):
            is_operand = following.kind in ("number", "name") and following.text != "as"
            return is_operand or following.text in ("(", "~", "!")
        # (T) -1 is a cast, and (N) - 1 a difference.
        is_tight = len(self._waiting) > 1 and self._waiting[-2].start == following.end
        is_value = self._scope.lookup(names[-1]) or bare_name(names[-1]) in CONSTANTS
        is_type = self._scope.number_type(*names)
        return bool(is_type or (is_tight and group is self._items[0] and not is_value))

    def _cast(self, given: Typed, *names: str) -> Typed:
        return self._arithmetic.converted(given, self._scope.number_type(*names) or UNKNOWN)

    def _named(self, item: Node, lowest: int) -> Typed:
        name, scope = item.text, self._scope
        if name == "@":
            return Typed(scope.array)
        definitions = scope.lookup(name)
        if len(definitions) > 1:
            raise NotUnderstoodError(item.start, f"{name} has several values in this file.")
        if definitions:
            return self._defined(item, definitions[0], lowest)
        if self._next() == "<" and (name.endswith("_cast") or bare_name(name) == "complex"):
            types = []
            while self._waiting and (inner := self._waiting.pop()).text != ">":
                types.append(inner.text)
            if name.endswith("_cast") and self._next() == "(":
                return self._cast(self._inner(self._waiting.pop().items), *types)
        if (group := self._take("(")) and operations.is_built_in(name, self._language):
            return self._call(name, split(group.items, ","))
        if not group and bare_name(name) in CONSTANTS:
            return Typed(CONSTANTS[bare_name(name)], SINGLE if "f32" in name else None)
        if not group and (name == "I" or (name in ("i", "j") and self._language is lang.MATLAB)):
            return Typed(1j)
        if bare_name(name) in ("nan", "inf", "infinity", "none", "null"):
            raise scope.not_a_number([item])
        raise NotUnderstoodError(item.start, f"{quoted(name)} has no value in this file.")

    def _defined(self, use: Node, definition: Definition, lowest: int) -> Typed:
        if not (body := definition.body):
            raise NotUnderstoodError(use.start, f"{use.text} is not a constant.")
        if definition.parameters is not None:
            given = split(group.items, ",") if (group := self._take("(")) else []
            body = _pasted(body, dict(zip(definition.parameters, given, strict=True)))
        elif not definition.is_macro or (len(body) == 1 and self._language is lang.C):
            return self._scope.deeper(use, self._scope.constant, use, definition)
        self._scope.count_expansion(use, 1 + len(body) // 8)
        self._waiting += reversed(body)
        return self._scope.deeper(use, self._unary, lowest)

    def _call(self, name: str, arguments: list[Nodes]) -> Typed:
        bare = bare_name(name)
        if bare in operations.CONVERSIONS:
            size = None
            with suppress(NotUnderstoodError):
                size = self._inner(arguments[1]).value if len(arguments) == 2 else None
            return self._arithmetic.stored(bare, self._inner(arguments[0]), size)
        values = list(map(self._inner, arguments))
        if bare.startswith("complex") and len(values) == 2:
            name = bare = "complex"
        if bare in operations.FUNCTIONS:
            return self._arithmetic.called(name, values)
        (value,) = values
        return self._cast(value, name)


def _pasted(body: Nodes, arguments: Mapping[str, Nodes]) -> list[Node]:
    """A macro's body with its arguments' tokens, which get no parentheses of their own."""
    items: list[Node] = []
    for item in body:
        filled = replace(item, items=_pasted(item.items, arguments)) if item.items else item
        items += arguments.get(item.text, [filled])
        if len(items) > _MAX_EXPANSIONS:
            raise NotUnderstoodError(item.start, "the macro expands to too many other names.")
    return items
