"""Constant arithmetic: literals, casts, named constants, and a fixed list of functions."""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ofbstudio.formats.source_code import numbers
from ofbstudio.formats.source_code.languages import MATLAB, PYTHON, VHDL, Language
from ofbstudio.formats.source_code.numbers import IntegerType, integer_type
from ofbstudio.formats.source_code.operations import (
    BINARY,
    CONSTANTS,
    CONVERSIONS,
    FUNCTIONS,
    MATLAB_MARKS,
    POWER,
    PREFIXES,
    UNARY,
    bare_name,
    is_built_in,
    is_conversion,
    rounded,
)
from ofbstudio.formats.source_code.tokens import Node, Nodes, NotUnderstoodError, spelling, split
from ofbstudio.formats.text.numerals import parse_number, quoted

_MAX_DEPTH = 100
# For one value, and for a whole file: macros that call each other can multiply without end.
_MAX_EXPANSIONS = 500
_MAX_FILE_EXPANSIONS = 2_000_000
_LARGEST_INTEGER = 1 << 128


@dataclass(frozen=True)
class Definition:
    """What a name stands for. A macro's ``body`` is pasted as it is, without parentheses.

    ``condition`` is the label of the preprocessor's branches around a macro.
    """

    body: Nodes
    parameters: tuple[str, ...] | None = None
    is_macro: bool = False
    offset: int = 0
    condition: str = ""


@dataclass
class Scope:
    """A file's names. One that is defined in several ways has several definitions."""

    text: str
    language: Language
    definitions: dict[str, list[Definition]] = field(default_factory=dict)
    types: dict[str, IntegerType | None] = field(default_factory=dict)
    condition_at: Callable[[int], str] = lambda offset: ""
    position: int = 0  # of the value in hand, since a macro may be defined anew
    _known: dict[tuple[int, int, str], Any] = field(default_factory=dict)
    _redefinitions: list[int] = field(default_factory=list)
    _depth: int = 0
    _expansions: int = 0
    _limit: int = 0

    def key(self, name: str) -> str:
        return name.lower() if self.language is VHDL else name.lstrip("`")

    def define(self, name: str, definition: Definition) -> None:
        known = self.definitions.setdefault(self.key(name), [])
        if len(known) == 1 and self._is_repeated(known[0], definition):
            return
        if known and definition.is_macro:
            self._redefinitions.append(definition.offset)
        if len(known) < 2 or definition.is_macro or known[-1].is_macro:
            known.append(definition)

    def _is_repeated(self, first: Definition, second: Definition) -> bool:
        return spelling(self.text, first.body) == spelling(self.text, second.body)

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

    def integer_type(self, *names: str) -> IntegerType | None:
        defined = next(filter(None, map(self.types.get, names)), None)
        return defined or integer_type(*names)

    def value(self, items: Nodes) -> Any:
        """A number, a `Word`, or an array if one of the items holds one."""
        if items[-1].kind == "number" and len(items) == 1:
            return self.literal(items[0])
        if len(items) == 2 and items[0].text == "-" and items[1].kind == "number":
            return numbers.negated(self.literal(items[1]))
        self.position = items[0].start
        self._limit = min(self._expansions + _MAX_EXPANSIONS, _MAX_FILE_EXPANSIONS)
        try:
            return self.evaluate(items, {})
        except NotUnderstoodError:
            # Pasted lists spell complex numbers as tables do, such as 1+j2.
            is_lax = self.language in (MATLAB, PYTHON) and 2 < len(items) < 8
            if not is_lax or (number := parse_number(spelling(self.text, items))) is None:
                raise
            return number

    def whole(self, items: Nodes) -> int | None:
        """The value, if it is a whole number that the file settles."""
        try:
            value = self.value(items) if items else None
        except NotUnderstoodError:
            return None
        return int(value) if isinstance(value, int) else None

    def formula(self, before: Nodes, array: Any, after: Nodes, offset: int) -> Any:
        """The arithmetic around an array."""
        self._limit = self._expansions + _MAX_EXPANSIONS
        with np.errstate(all="ignore"):
            return self.evaluate([*before, Node("name", "@", offset, offset), *after], {"@": array})

    def evaluate(self, items: Nodes, arguments: Mapping[str, Any]) -> Any:
        try:
            return _Parser(self, items, arguments).whole_expression()
        except (ArithmeticError, TypeError, ValueError):
            raise self.not_a_number(items) from None

    def literal(self, token: Node) -> Any:
        try:
            return numbers.literal(token.text, self.language.has_octal)
        except (ValueError, OverflowError):
            if token.text == "#include":
                reason = "the values are included from another file. Open that one."
                raise NotUnderstoodError(token.start, reason) from None
            raise self.not_a_number([token]) from None

    def not_a_number(self, items: Nodes) -> NotUnderstoodError:
        shown = quoted(spelling(self.text, items))
        return NotUnderstoodError(items[0].start, f"{shown} is not a finite number.")

    def count_expansion(self, use: Node) -> None:
        self._expansions += 1
        if self._expansions > self._limit:
            raise NotUnderstoodError(use.start, f"{use.text} expands to too many other names.")

    def constant(self, use: Node, definition: Definition) -> Any:
        era = bisect_right(self._redefinitions, self.position)
        key = id(definition), era, self.condition_at(self.position) if era else ""
        if key not in self._known:
            self.count_expansion(use)
            self._known[key] = self.evaluate(definition.body, {})
        return self._known[key]

    def deeper(self, at: Node, step: Callable[..., Any], *given: Any) -> Any:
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

    def __init__(self, scope: Scope, items: Nodes, arguments: Mapping[str, Any]) -> None:
        self._scope, self._items, self._arguments = scope, items, arguments
        self._language = scope.language
        self._waiting = list(reversed(items))

    def whole_expression(self) -> Any:
        value = self._binary(0)
        if self._take("?"):
            chosen = self._binary(0)
            if not self._take(":"):
                raise ValueError
            other = self._inner(self._waiting[::-1])
            return chosen if value else other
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

    def _inner(self, items: Nodes, arguments: Mapping[str, Any] | None = None) -> Any:
        if not items:
            raise ValueError
        if len(items) == 1 and items[0].kind == "number":
            return self._scope.literal(items[0])
        known = self._arguments if arguments is None else arguments
        return self._scope.deeper(items[0], self._scope.evaluate, items, known)

    def _binary(self, lowest: int) -> Any:
        left = self._unary()
        while self._waiting:
            mark = self._next()
            if mark == "as" and lowest <= UNARY and self._next(2):
                self._waiting.pop()
                left = self._cast(left, self._waiting.pop().text)
                continue
            mark = MATLAB_MARKS.get(mark, mark) if self._language is MATLAB else mark
            rank, apply = BINARY.get(mark, (-1, operator.add))
            if mark == "&" and self._language is VHDL:
                apply = numbers.concatenated
            if rank < lowest:
                break
            # Powers group from the right, except in MATLAB.
            tighter = rank + (rank != POWER or self._language is MATLAB)
            right = self._scope.deeper(self._waiting.pop(), self._binary, tighter)
            is_whole = isinstance(left, int) and isinstance(right, int)
            if isinstance(right if mark == "/" else left, np.ndarray) and mark in ("/", "**"):
                # Only a division of the array by a number means the same in every language.
                raise ValueError
            if mark == "/" and is_whole and self._language.divides_whole:
                left = abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)
            else:
                left = apply(left, right)
            if is_whole and abs(left) > _LARGEST_INTEGER:
                raise OverflowError
        return left

    def _unary(self) -> Any:
        if not self._waiting:
            raise ValueError
        item = self._waiting.pop()
        if item.kind == "number":
            is_size = self._next() == "'" and self._next(2) == "("
            return self._call_after_tick("signed") if is_size else self._scope.literal(item)
        if item.text in PREFIXES:
            return PREFIXES[item.text](self._scope.deeper(item, self._binary, POWER))
        if item.text == "(" and item.is_closed:
            if not self._is_cast(item):
                return self._inner(item.items)
            return self._cast(
                self._scope.deeper(item, self._binary, POWER), *(name.text for name in item.items)
            )
        if item.kind != "name":
            raise self._scope.not_a_number([item])
        return self._unary() if item.text == "new" and self._next() != "new" else self._named(item)

    def _is_cast(self, group: Node) -> bool:
        names = [item.text for item in group.items if item.kind == "name"]
        if not (self._waiting and names and len(names) == len(group.items)):
            return False
        following = self._waiting[-1]
        if following.text not in ("-", "+"):
            return following.kind in ("number", "name") or following.text == "("
        if names[-1] in self._arguments or self._scope.lookup(names[-1]):
            return False
        # (T) -1 is a cast, and (N) - 1 a difference.
        is_tight = len(self._waiting) > 1 and self._waiting[-2].start == following.end
        return is_conversion(names[-1]) or (is_tight and group is self._items[0])

    def _cast(self, value: Any, *names: str) -> Any:
        kind = self._scope.integer_type(*names)
        if kind is None:
            is_real = bare_name(names[-1]) in numbers.REAL_TYPES
            return float(value) if is_real and isinstance(value, int) else value
        if isinstance(value, int):
            if not (kind.bits and kind.is_signed) or self._language is MATLAB:
                return value
            return numbers.twos_complement(value, kind.bits)
        whole = rounded(value) if self._language.rounds_casts else math.trunc(value)
        half = 1 << (kind.bits or 128) - 1
        return min(max(whole, -half), half - 1) if kind.is_signed else whole

    def _call_after_tick(self, name: str) -> Any:
        """signed'(x) in VHDL and SystemVerilog."""
        self._waiting.pop()
        value = self._inner(self._waiting.pop().items)
        return value if name in CONVERSIONS else self._cast(value, name)

    def _named(self, item: Node) -> Any:
        name, scope = item.text, self._scope
        if name in self._arguments:
            return self._arguments[name]
        if self._next() == "'" and self._next(2) == "(":
            return self._call_after_tick(name.lower())
        definitions = scope.lookup(name)
        if len(definitions) > 1:
            raise NotUnderstoodError(item.start, f"{name} has several values in this file.")
        if definitions:
            return self._defined(item, definitions[0])
        if self._next() == "<" and (name.endswith("_cast") or bare_name(name) == "complex"):
            types = []
            while self._waiting and (inner := self._waiting.pop()).text != ">":
                types.append(inner.text)
            if name.endswith("_cast") and self._next() == "(":
                return self._cast(self._inner(self._waiting.pop().items), *types)
        if (group := self._take("(")) and is_built_in(name, self._language):
            return self._call(name, split(group.items, ","))
        if not group and bare_name(name) in CONSTANTS:
            return CONSTANTS[bare_name(name)]
        if not group and (name == "I" or (name in ("i", "j") and self._language is MATLAB)):
            return 1j
        if bare_name(name) in ("nan", "inf", "infinity", "none", "null"):
            raise scope.not_a_number([item])
        raise NotUnderstoodError(item.start, f"{quoted(name)} has no value in this file.")

    def _defined(self, use: Node, definition: Definition) -> Any:
        if not definition.body:
            raise NotUnderstoodError(use.start, f"{use.text} is not a constant.")
        if definition.parameters is not None:
            self._scope.count_expansion(use)
            given = split(group.items, ",") if (group := self._take("(")) else []
            arguments = dict(zip(definition.parameters, map(self._inner, given), strict=True))
            return self._inner(definition.body, arguments)
        if definition.is_macro and 1 < len(definition.body) <= _MAX_EXPANSIONS:
            self._scope.count_expansion(use)
            self._waiting += reversed(definition.body)
            return self._scope.deeper(use, self._unary)
        return self._scope.deeper(use, self._scope.constant, use, definition)

    def _call(self, name: str, arguments: list[Nodes]) -> Any:
        bare = bare_name(name)
        if bare in CONVERSIONS:
            return self._inner(arguments[0])
        values = list(map(self._inner, arguments))
        if bare in FUNCTIONS or (bare.startswith("complex") and len(values) == 2):
            return FUNCTIONS.get(bare, complex)(*values)
        (value,) = values
        if bare == "round":
            return round(value) if self._language is PYTHON else rounded(value)
        return self._cast(value, name)
