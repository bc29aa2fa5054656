"""The operators, constants and functions that a table's values may use. There are no others."""

import math
import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ofbstudio.formats.source_code import numbers
from ofbstudio.formats.source_code.languages import MATLAB, VHDL, Language
from ofbstudio.formats.source_code.numbers import integer_type

UNARY, POWER = 11, 12
BINARY: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    "||": (1, lambda a, b: int(bool(a or b))),
    "&&": (2, lambda a, b: int(bool(a and b))),
    "|": (3, operator.or_),
    "^": (4, operator.xor),
    "&": (5, operator.and_),
    "==": (6, operator.eq),
    "!=": (6, operator.ne),
    "<": (7, operator.lt),
    "<=": (7, operator.le),
    ">": (7, operator.gt),
    ">=": (7, operator.ge),
    "<<": (8, lambda a, b: a << min(b, 200)),
    ">>": (8, operator.rshift),
    "+": (9, operator.add),
    "-": (9, operator.sub),
    "*": (10, operator.mul),
    "/": (10, operator.truediv),
    "//": (10, operator.floordiv),
    "**": (POWER, lambda a, b: a**b if abs(b) <= 128 else math.pow(a, b)),
}
PREFIXES: dict[str, Callable[[Any], Any]] = {
    "-": numbers.negated,
    "+": lambda value: value,
    "!": lambda value: int(not value),
    "~": operator.invert,
}
MATLAB_MARKS = {"^": "**", ".^": "**", ".*": "*", "./": "/"}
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
}
# They change how a value is stored, and their further arguments give only its size.
CONVERSIONS = {
    *("to_signed", "to_unsigned", "conv_signed", "conv_std_logic_vector", "to_sfixed", "resize"),
    *("std_logic_vector", "to_stdlogicvector", "signed", "unsigned", "$signed", "$unsigned"),
    "unchecked",
}


@lru_cache(maxsize=256)
def bare_name(name: str) -> str:
    """Without its module or class, and in lower case."""
    return re.split(r"\.|::", name.lower().removesuffix("::new"))[-1]


def is_conversion(name: str) -> bool:
    bare = bare_name(name)
    return bare in numbers.REAL_TYPES or bare in CONVERSIONS or integer_type(name) is not None


@lru_cache(maxsize=256)
def is_built_in(name: str, language: Language) -> bool:
    """FIX() and SHORT() in capitals are somebody's macros, and not what they sound like."""
    bare = bare_name(name)
    if name.isupper() and language is not VHDL:
        return bare.startswith("cmplx")
    if bare == "fix":
        return language is MATLAB
    return is_conversion(name) or bare in (*FUNCTIONS, "round")


def rounded(value: float) -> int:
    """Halves go away from zero."""
    return int(math.copysign(math.floor(abs(value) + 0.5), value))
