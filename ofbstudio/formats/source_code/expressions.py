"""Constant arithmetic: literals, casts, named constants, and a fixed list of functions."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ofbstudio.formats.source_code import languages as lang
from ofbstudio.formats.source_code import numbers, operations
from ofbstudio.formats.source_code.numbers import DOUBLE, SINGLE, UNKNOWN, NumberType, number_type
from ofbstudio.formats.source_code.operations import CONSTANTS, Arithmetic, Typed, bare_name
from ofbstudio.formats.source_code.tokens import Node, Nodes, NotUnderstoodError, spelling, split
from ofbstudio.formats.text.numerals import parse_number, quoted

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
_END = Node("end", "", 0, 0)


class Value(NamedTuple):
    """A number, a `Word` or an array, with its type and any reason to doubt it."""

    number: Any
    kind: NumberType | None = None
    doubt: str = ""
    items: Nodes = ()  # as it is written, where there can be a doubt


class Definition(NamedTuple):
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
    is_guessed: bool  # the language, which no suffix stated
    definitions: dict[str, list[Definition]] = field(default_factory=dict)
    types: dict[str, NumberType] = field(default_factory=dict)
    condition_at: Callable[[int], str] = lambda offset: ""
    position: int = 0  # of the value in hand, since a macro may be defined anew
    array: Any = None  # what @ stands for in a formula
    _known: dict[int, Value] = field(default_factory=dict)
    _expansions: int = 0
    _limit: int = 0

    def key(self, name: str) -> str:
        return name.lower() if self.language is lang.VHDL else name.lstrip("`")

    def define(self, name: str, definition: Definition) -> None:
        known = self.definitions.setdefault(self.key(name), [])
        rivals = (known[0], definition) if len(known) == 1 else ()
        if len({(spelling(self.text, each.body), each.kind) for each in rivals}) == 1:
            return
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
            macros = [each.body for each in self.lookup(name) if each.is_macro]
            if macros and any(kinds := {number_type(*(i.text for i in body)) for body in macros}):
                return kinds.pop() if len(kinds) == 1 else UNKNOWN
        return number_type(*names)

    def value(self, items: Nodes, target: NumberType | None = None) -> Value:
        """``target`` is the type that is to hold it."""
        last = items[-1]
        if last.kind == "number" and len(items) == 1:
            return Value(self.literal(last))
        if len(items) == 2 and items[0].text == "-" and last.kind == "number":
            value, kind = self.typed(last)
            # A sized literal wraps around, unless its table is wider: -16'hFFDB is 37.
            if kind and kind.is_exact and not (target and target.bits > kind.bits):
                return Value(NumberType(kind.bits).wrapped(-value))
            if not kind or kind.is_signed or not (target and target.is_real):
                return Value(0 - value)
        self.position, parser = items[0].start, _Parser(self, target)
        self._limit = min(self._expansions + _MAX_EXPANSIONS, _MAX_FILE_EXPANSIONS)
        try:
            return Value(*parser.expression(items), parser.doubt, items)
        except RecursionError:
            reason = "the value is nested too deeply, or defines itself."
            raise NotUnderstoodError(items[0].start, reason) from None
        except (NotUnderstoodError, ArithmeticError, TypeError, ValueError) as cause:
            # Pasted lists spell complex numbers as tables do, such as 1+j2.
            is_lax = self.language in (lang.MATLAB, lang.PYTHON) and 2 < len(items) < 8
            if is_lax and (number := parse_number(spelling(self.text, items))) is not None:
                return Value(number)
            is_explained = isinstance(cause, NotUnderstoodError)
            raise cause if is_explained else self.not_a_number(items) from None

    def constant(self, items: Nodes) -> Value | None:
        try:
            return self.value(items) if items else None
        except NotUnderstoodError:
            return None

    def whole(self, items: Nodes) -> int | None:
        """The value, if it is a whole number that the file settles."""
        number, _, doubt, _ = self.constant(items) or Value(None)
        return int(number) if isinstance(number, int) and not doubt else None

    def literal(self, token: Node) -> Any:
        try:
            value = numbers.literal(token.text, self.language)
        except (ValueError, OverflowError):
            if token.text == "#include":
                reason = "the values are included from another file. Open that one."
                raise NotUnderstoodError(token.start, reason) from None
            raise self.not_a_number([token]) from None
        if self.language is lang.JAVA and isinstance(value, int) and token.text[-1] not in "lL":
            return numbers.INT.wrapped(value) if value >> 31 == 1 else value
        return value

    def typed(self, token: Node) -> Typed:
        value = self.literal(token)
        return Typed(value, numbers.literal_type(token.text, value, self.language))

    def not_a_number(self, items: Nodes) -> NotUnderstoodError:
        shown = quoted(spelling(self.text, items))
        return NotUnderstoodError(items[0].start, f"{shown} is not a finite number.")

    def count_expansion(self, use: Node, count: int = 1) -> None:
        self._expansions += count
        if self._expansions > self._limit:
            raise NotUnderstoodError(use.start, f"{use.text} expands to too many other names.")

    def declared(self, definition: Definition) -> Value:
        """A constant is computed once, with the macros that hold where it is declared."""
        if id(definition) not in self._known:
            here, self.position = self.position, definition.body[0].start
            parser = _Parser(self, definition.kind)
            typed = parser.converted(parser.expression(definition.body), definition.kind)
            self._known[id(definition)], self.position = Value(*typed, parser.doubt), here
        return self._known[id(definition)]


class _Parser(Arithmetic):
    """One value, by the precedence of its operators. ``rest`` is a stack of the items to come."""

    def __init__(self, scope: Scope, target: NumberType | None) -> None:
        super().__init__(scope.language, scope.is_guessed, target)
        self._scope, self._ranks = scope, scope.language.ranks
        self._marks = _OTHER_MARKS.get(scope.language, {})

    def expression(self, items: Nodes) -> Typed:
        rest, self._opening = [_END, *reversed(items)], items[:1]
        value = self._binary(rest, 0)
        if _take(rest, "?"):
            chosen = self._binary(rest, 0)
            if not _take(rest, ":"):
                raise ValueError
            other = self.expression(rest[:0:-1])
            # The branch that is not taken has a say in the type.
            chosen, other = (chosen, other) if value.value else (other, chosen)
            return self.binary("+", chosen, Typed(0 * other.value, other.kind))
        if (stray := rest[-1]) is not _END:
            shown = quoted(spelling(self._scope.text, [stray]))
            lacks = "is not understood here" if stray.kind == "mark" else "has no comma before it"
            raise NotUnderstoodError(stray.start, f"{shown} {lacks}.")
        return value

    def _binary(self, rest: list[Node], lowest: int) -> Typed:
        left = self._unary(rest, lowest)
        while len(rest) > 2:
            mark = self._marks.get(rest[-1].text, rest[-1].text)
            if (rank := self._ranks.get(mark, -1)) < lowest or mark == "±":
                break
            rest.pop()
            if mark == "as":
                name = rest.pop().text
                left = left if self.language is lang.JAVASCRIPT else self._cast(left, name)
                continue
            from_right = mark == "**" and self.language in (lang.PYTHON, lang.JAVASCRIPT)
            left = self.binary(mark, left, self._binary(rest, rank + (not from_right)))
        return left

    def _unary(self, rest: list[Node], lowest: int) -> Typed:
        if (item := rest.pop()) is _END:
            raise ValueError
        if rest[-1].text == "'" and rest[-2].text == "(":
            # signed'(x) in VHDL and SystemVerilog is a call, and the latter's 16'(x) resizes.
            inside, is_size = [rest.pop(), rest.pop()][1].items, item.kind == "number"
            return self._call("resize" if is_size else item.text, [inside, *[[item]] * is_size])
        if item.kind == "number":
            return self._scope.typed(item)
        rank = max(self._ranks["±"], lowest)
        if item.text in ("-", "+", "!", "~"):
            return self.prefix(self._marks.get(item.text, item.text), self._binary(rest, rank))
        if item.text == "(" and item.is_closed:
            if self._is_cast(item, rest):
                return self._cast(self._binary(rest, rank), *[name.text for name in item.items])
            self._scope.count_expansion(item)
            return self.expression(item.items)
        if item.kind != "name":
            raise self._scope.not_a_number([item])
        return self._unary(rest, lowest) if item.text == "new" else self._named(item, rest, lowest)

    def _is_cast(self, group: Node, rest: list[Node]) -> bool:
        names, following = [item.text for item in group.items if item.kind == "name"], rest[-1]
        if not 0 < len(names) == len(group.items):
            return False
        if following.text not in ("-", "+"):
            is_operand = following.kind in ("number", "name") and following.text != "as"
            return is_operand or following.text in ("(", "~", "!")
        # (T) -1 is a cast, and (N) - 1 a difference.
        is_tight = rest[-2].start == following.end and group in self._opening
        is_value = self._scope.lookup(names[-1]) or bare_name(names[-1]) in CONSTANTS
        return bool(self._scope.number_type(*names) or (is_tight and not is_value))

    def _cast(self, given: Typed, *names: str) -> Typed:
        return self.converted(given, self._scope.number_type(*names) or UNKNOWN)

    def _named(self, item: Node, rest: list[Node], lowest: int) -> Typed:
        name, bare, scope = item.text, bare_name(item.text), self._scope
        if name == "@":
            return Typed(scope.array)
        if len(definitions := scope.lookup(name)) > 1:
            raise NotUnderstoodError(item.start, f"{name} has several values in this file.")
        if definitions:
            return self._defined(item, definitions[0], rest, lowest)
        if rest[-1].text == "<" and (name.endswith("_cast") or bare == "complex"):
            types = []
            while rest[-1] is not _END and (inner := rest.pop()).text != ">":
                types.append(inner.text)
            if name.endswith("_cast") and rest[-1].text == "(":
                return self._cast(self.expression(rest.pop().items), *types)
        if (group := _take(rest, "(")) and operations.is_built_in(name, self.language):
            return self._call(name, split(group.items, ","))
        if not group and bare in CONSTANTS:
            return Typed(CONSTANTS[bare], SINGLE if "f32" in name else None)
        if not group and (name == "I" or (name in ("i", "j") and self.language is lang.MATLAB)):
            return Typed(1j)
        if bare in ("nan", "inf", "infinity", "none", "null"):
            raise scope.not_a_number([item])
        raise NotUnderstoodError(item.start, f"{quoted(name)} has no value in this file.")

    def _defined(self, use: Node, definition: Definition, rest: list[Node], lowest: int) -> Typed:
        if not (body := definition.body):
            raise NotUnderstoodError(use.start, f"{use.text} is not a constant.")
        if definition.parameters is not None:
            given = split(group.items, ",") if (group := _take(rest, "(")) else []
            body = _pasted(body, dict(zip(definition.parameters, given, strict=True)))
        self._scope.count_expansion(use, 1 + len(body) // 8 * definition.is_macro)
        if definition.is_macro:
            rest += reversed(body)
            return self._unary(rest, lowest)
        number, kind, doubt, _ = self._scope.declared(definition)
        self.require(not doubt, doubt)
        return Typed(number, kind)

    def _call(self, name: str, arguments: list[Nodes]) -> Typed:
        if (bare := bare_name(name)) in operations.CONVERSIONS:
            size = None
            with suppress(NotUnderstoodError):
                size = self.expression(arguments[1]).value if len(arguments) == 2 else None
            return self.stored(bare, self.expression(arguments[0]), size)
        values = [self.expression(argument) for argument in arguments]
        if bare.startswith("complex") and len(values) == 2:
            name = bare = "complex"
        if bare in operations.FUNCTIONS:
            return self.called(name, values)
        (value,) = values
        return self._cast(value, name)


def _take(rest: list[Node], text: str) -> Node | None:
    return rest.pop() if rest[-1].text == text else None


def _pasted(body: Nodes, arguments: Mapping[str, Nodes]) -> list[Node]:
    """A macro's body with its arguments' tokens, which get no parentheses of their own."""
    items: list[Node] = []
    for item in body:
        filled = replace(item, items=_pasted(item.items, arguments)) if item.items else item
        items += arguments.get(item.text, [filled])
        if len(items) > _MAX_EXPANSIONS:
            raise NotUnderstoodError(item.start, "the macro expands to too many other names.")
    return items
