"""Arithmetic on typed constants, with the only operators and functions that a table may use.

Integers are computed exactly. That is the compiler's result too, as long as every operand and
result fits its type. Where one does not, or a type is unknown and matters, the value is in doubt.
"""

import math
import operator as op
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ofbstudio.formats.source_code import languages as lang
from ofbstudio.formats.source_code.numbers import INT, SINGLE, UNKNOWN, NumberType, number_type
from ofbstudio.formats.text.patterns import Word, word

_LOGICAL = {"==", "!=", "<", "<=", ">", ">=", "&&", "||"}
_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "+": op.add, "-": op.sub, "*": op.mul, "/": op.truediv, "//": op.floordiv,
    "==": op.eq, "!=": op.ne, "<": op.lt, "<=": op.le, ">": op.gt, ">=": op.ge,
    "|": op.or_, "^": op.xor, "&": op.and_, ">>": op.rshift, "<<": lambda a, b: a << min(b, 200),
    "||": lambda a, b: bool(a or b), "&&": lambda a, b: bool(a and b),
    "**": lambda a, b: a**b if abs(b) <= 128 else math.pow(a, b),
}  # fmt: skip
CONSTANTS = {
    **dict.fromkeys(("pi", "m_pi", "math_pi"), math.pi),
    **dict.fromkeys(("m_sqrt2", "sqrt2", "sqrt_2"), math.sqrt(2)),
    **dict.fromkeys(("m_sqrt1_2", "sqrt1_2", "frac_1_sqrt_2"), math.sqrt(0.5)),
    **{f"int{bits}_max": 2 ** (bits - 1) - 1 for bits in (8, 16, 32)},
    **{f"int{bits}_min": -(2 ** (bits - 1)) for bits in (8, 16, 32)},
}
_OF_MATH = "sqrt sin cos tan atan exp log log2 log10 pow floor ceil trunc fabs ldexp"
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name + single: getattr(math, name) for name in _OF_MATH.split() for single in ("", "f")},
    **dict.fromkeys(("complex", "cmplx", "cmplxf", "gr_complex", "complex32"), complex),
    **dict.fromkeys(("fix", "$rtoi"), math.trunc),
    "abs": abs,
    "round": lambda value: int(math.copysign(math.floor(abs(value) + 0.5), value)),
}
# They change how a value is stored, and their further arguments give only its size.
CONVERSIONS = {
    *("to_signed", "to_unsigned", "conv_signed", "conv_std_logic_vector", "to_sfixed", "resize"),
    *("std_logic_vector", "to_stdlogicvector", "signed", "unsigned", "$signed", "$unsigned"),
    "unchecked",
}
_EXACT_INT = NumberType(32)
_OVERFLOWS = "a step of it does not fit its type"
_UNKNOWN_TYPE = "it depends on a type that the file does not settle"


class Typed(NamedTuple):
    """``kind`` is None for a plain integer or double, and for an array."""

    value: Any
    kind: NumberType | None = None


@dataclass
class Arithmetic:
    """``doubt`` is why the value in hand may not be the compiler's; ``target`` is to hold it."""

    language: lang.Language
    is_guessed: bool
    target: NumberType | None
    doubt: str = ""
    has_been_negative: bool = False

    def require(self, is_certain: object, otherwise: str) -> None:
        self.doubt = self.doubt or ("" if is_certain else otherwise)

    def binary(self, mark: str, left: Typed, right: Typed) -> Typed:
        language, a, b = self.language, _operand(*left), _operand(*right)
        if mark == "&" and isinstance(a, Word) and isinstance(b, Word) and language is lang.VHDL:
            return Typed(word(a << b.bits | b, a.bits + b.bits, is_sized=True))
        if isinstance(b if mark == "/" else a, np.ndarray) and mark in ("/", "**"):
            raise ValueError("only a division by a number means the same in every language")
        is_shift, is_whole = mark in ("<<", ">>"), isinstance(a, int) and isinstance(b, int)
        is_lefts = is_shift or (mark == "**" and is_whole and language is lang.VERILOG)
        kind = self._common(left, left if is_lefts else right)
        if kind == SINGLE:
            a, b = _operand(a, kind), _operand(b, kind)
        value = _BINARY[mark](a, b)
        if isinstance(value, int) and abs(value) >> 128:
            raise OverflowError
        if mark in _LOGICAL:
            self.require(type(a) is not bool or language.promotes, "it chains")
        elif mark == "^":
            self.require(not self.is_guessed, "^ is a power in some languages")
        if language is lang.MATLAB and kind and mark not in _LOGICAL:
            return self.converted(Typed(value), kind)
        if not is_whole:
            self.require(language is not lang.GO or not kind or kind.is_real, _UNKNOWN_TYPE)
            kind = kind if kind and kind.is_real and mark not in _LOGICAL else None
            return Typed(_operand(value, kind), kind)
        if isinstance(value, float) and language.divides_whole:
            is_settled = mark == "/" and kind != UNKNOWN and (self.target or not self.is_guessed)
            self.require(is_settled or value.is_integer(), "it may be a division of integers")
            value = abs(a) // abs(b) * (-1 if value < 0 else 1) if mark == "/" else value
        if language.is_hardware:
            self.require(kind != UNKNOWN or not isinstance(a, Word), _UNKNOWN_TYPE)
            self.require(mark != ">>" or a >= 0, _OVERFLOWS)
        if is_shift and kind:
            self.require(b < kind.bits, _OVERFLOWS)
        is_int32 = language is lang.JAVASCRIPT and (is_shift or mark in "|^&")
        self._require_fit(INT if is_int32 else kind, a, b, value)
        if mark in _LOGICAL:
            return Typed(value, NumberType(1, False) if language is lang.VERILOG else None)
        return Typed(value, kind if isinstance(value, int) else None)

    def prefix(self, mark: str, operand: Typed) -> Typed:
        value, kind = operand.value, self._common(operand, operand)
        if mark in "+!":
            return operand if mark == "+" else Typed(int(not value))
        value = ~value if mark == "~" else 0 - value if isinstance(value, complex) else -value
        if isinstance(value, int):
            self._require_fit(kind, int(operand.value), value)
        return Typed(value, kind)

    def _common(self, left: Typed, right: Typed) -> NumberType | None:
        """The type in which two values are combined."""
        language, kinds = self.language, list(filter(None, (left.kind, right.kind)))
        if not language.promotes:
            # A literal takes the type of its partner, or in Rust of its table.
            self.require(len(set(kinds)) < 2 or language is lang.GO, "it mixes types")
            if language is lang.RUST and isinstance(left.value, int):
                kinds += [self.target if self.target and not self.target.is_real else INT]
            return kinds[0] if kinds else None
        if not (isinstance(left.value, int) and isinstance(right.value, int)):
            reals = {kind for value, kind in (left, right) if not isinstance(value, int)}
            return SINGLE if reals == {SINGLE} else None
        if UNKNOWN in kinds or set(kinds) <= {_EXACT_INT}:
            return UNKNOWN if UNKNOWN in kinds else _EXACT_INT
        if language is not lang.VERILOG or len(kinds) < 2:
            kinds.append(INT)
        bits = max(kind.bits for kind in kinds)
        decisive = [kind for kind in kinds if kind.bits == bits or language is lang.VERILOG]
        return NumberType(bits, all(kind.is_signed for kind in decisive))

    def _require_fit(self, kind: NumberType | None, *values: Any) -> None:
        # In Verilog, one unsigned operand makes the whole expression unsigned.
        self.has_been_negative |= self.language is lang.VERILOG and min(values) < 0
        if kind and (kind.is_exact or self.language is not lang.PYTHON):
            is_positive = kind.is_signed or not self.has_been_negative
            self.require(is_positive and kind.holds(*values), _OVERFLOWS)

    def converted(self, given: Typed, kind: NumberType | None) -> Typed:
        """As a cast, or a declaration of that type, leaves the value."""
        language, value = self.language, given.value
        if kind is None or isinstance(value, complex):
            return given
        if kind.is_real:
            return Typed(value * 1.0 if kind == SINGLE else _operand(*given) * 1.0, kind)
        if kind == UNKNOWN:
            # Any type holds a small whole number, and no one would cut a fraction to nothing.
            is_kept = abs(value) <= 1 or (value % 1 == 0 and abs(value) <= 1 << 15)
            self.require(is_kept or language is lang.VHDL, _UNKNOWN_TYPE)
            return Typed(value, kind if isinstance(value, int) else given.kind)
        is_real = not isinstance(value, int)
        if is_real:
            value = (FUNCTIONS["round"] if language.rounds_casts else int)(_operand(*given))
        if not kind.holds(value) and (kind.is_exact or language is not lang.PYTHON):
            if language is lang.MATLAB or (is_real and not language.is_hardware):
                self.require(language in (lang.MATLAB, lang.RUST), _OVERFLOWS)
                value = min(max(value, kind.lowest), kind.lowest + (1 << kind.bits) - 1)
            value = kind.wrapped(value)
        if language.is_hardware and kind.is_exact and value >= 0:
            is_word = isinstance(given.value, Word) or value != given.value
            value = word(value, kind.bits, is_sized=True) if is_word else value
        elif kind.is_signed and kind.bits < 64:
            value = int(value)
        return Typed(value, kind)

    def stored(self, name: str, given: Typed, size: int | None) -> Typed:
        """What one of the `CONVERSIONS` makes of a value."""
        value, kind = given
        own = value.bits if isinstance(value, Word) else kind.bits if kind else 0
        if name in ("to_sfixed", "unchecked") or not (bits := min(size or own, 4096)):
            return given
        if "signed" not in name and (name != "resize" or kind in (None, UNKNOWN)):
            self.require(-(1 << bits - 1) <= value < 1 << bits, _OVERFLOWS)
            self.require(bits == own or not own or not value >> own - 1, _UNKNOWN_TYPE)
            return Typed(value)
        is_signed = kind.is_signed if kind and name == "resize" else "unsigned" not in name
        result = self.converted(given, NumberType(bits, is_signed))
        self.require(not size or result.value == value, _OVERFLOWS)
        return result

    def called(self, name: str, arguments: list[Typed]) -> Typed:
        language, bare, (first, kind) = self.language, bare_name(name), arguments[0]
        function = round if bare == "round" and language is lang.PYTHON else FUNCTIONS[bare]
        value = function(*[_operand(*each) for each in arguments])
        if bare == "round" and language in (lang.JAVA, lang.JAVASCRIPT, lang.C_SHARP):
            self.require(first % 1 != 0.5, "languages round halves differently")
            return Typed(value, UNKNOWN)
        if bare == "abs":
            is_int = isinstance(first, int) and INT.holds(first)
            self.require(is_int or name != "abs" or language is not lang.C, "C's abs takes an int")
        elif language.divides_whole and bare != "$rtoi":
            return Typed(value * 1.0, SINGLE if bare.endswith("f") else None)
        keeps_type = bare == "abs" or language is lang.MATLAB
        return self.converted(Typed(value), kind if keeps_type else None)


def _operand(value: Any, kind: NumberType | None) -> Any:
    """A single-precision decimal stays as it is written, until it is computed with."""
    is_single = kind == SINGLE and isinstance(value, int | float) and abs(value) < 1e38
    return float(np.float32(value)) if is_single else value


@lru_cache(maxsize=256)
def bare_name(name: str) -> str:
    """Without its module or class, and in lower case."""
    return re.split(r"\.|::", name.lower().removesuffix("::new"))[-1]


def is_conversion(name: str) -> bool:
    return bare_name(name) in CONVERSIONS or number_type(name) is not None


@lru_cache(maxsize=256)
def is_built_in(name: str, language: lang.Language) -> bool:
    """FIX() and SHORT() in capitals are somebody's macros, and not what they sound like."""
    bare = bare_name(name)
    if name.isupper() and language is not lang.VHDL:
        return bare.startswith("cmplx")
    return language is lang.MATLAB if bare == "fix" else is_conversion(name) or bare in FUNCTIONS
