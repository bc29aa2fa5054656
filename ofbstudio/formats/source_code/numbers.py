"""Number literals and integer types, as the languages spell them."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

_RADIXES = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}
_SUFFIX = r"(?:[ul]{1,3}|[iu](?:8|16|32|64|128|size)|n)?"
_DECIMAL = re.compile(
    rf"(?P<whole>\d+){_SUFFIX}|(?P<real>[\d.]+(?:[ed][-+]?\d+)?)(?:f(?:16|32|64)?|[ldm])?"
    r"(?P<imaginary>[ij]f?)?"
)
_PREFIXED = re.compile(rf"0(?P<radix>[xbo])(?P<digits>[\da-f]+){_SUFFIX}(?:s\d+)?")
_SIZED = re.compile(
    r"(?P<bits>\d*)'?(?P<sign>[su]?)(?P<radix>[hxdbo]?)\"?(?P<digits>-?[\da-f]+)\"?"
)
_BASED = re.compile(r"(\d+)#(\w+)#")
_MAX_CHARACTERS = 400
_SIZED_TYPE = re.compile(
    r"(?:\w*_)?(u?)(?:int|word|(?<!\w)(?:[is]|q(?=\d+_t))|(?<=u)|int_least|int_fast)(7|8|15|16|31|32|63|64)(?:_t)?"
)
_NAMED_TYPES = {"char": 8, "byte": 8, "sbyte": 8, "short": 16, "shortint": 16}
_WIDE_TYPES = {"int", "long", "integer", "longint", "isize", "usize", "unsigned", "uint", "ulong"}
REAL_TYPES = {
    *("float", "double", "single", "real", "decimal", "f32", "f64", "float_t", "double_t"),
    *("float16", "float32", "float64", "float32_t", "float64_t", "complex64", "complex128"),
}


class Word(int):
    """A pattern of bits, whose top one may be a sign. Only a sized word states its ``bits``."""

    __slots__ = ()
    bits: ClassVar[int]
    is_sized: ClassVar[bool]


@lru_cache(maxsize=256)
def _word_type(bits: int, is_sized: bool) -> type[Word]:
    """The width is kept on a type of its own, so that a word is as small and quick as an int."""
    return type("Word", (Word,), {"__slots__": (), "bits": bits, "is_sized": is_sized})


def word(value: int, bits: int, is_sized: bool) -> Word:
    return _word_type(bits, is_sized)(value)


def negated(value: Any) -> Any:
    """A sized word wraps around: -16'hFFDB is 37."""
    if isinstance(value, Word) and value.is_sized and value > 1 << (value.bits - 1):
        return (1 << value.bits) - value
    return 0 - value if isinstance(value, complex) else -value


def concatenated(high: Any, low: Any) -> Word:
    if not (isinstance(high, Word) and isinstance(low, Word)):
        raise TypeError("only words have bits to join")
    return word(high << low.bits | low, high.bits + low.bits, is_sized=True)


def twos_complement(value: int, bits: int) -> int:
    half = 1 << (bits - 1)
    return (value + half) % (2 * half) - half


@dataclass(frozen=True)
class IntegerType:
    """``bits`` is None for a type such as int, which says nothing of the words that it holds."""

    bits: int | None
    is_signed: bool


@lru_cache(maxsize=256)
def integer_type(*names: str) -> IntegerType | None:
    """The integer type that the words of a declaration or a cast name, if they do."""
    words = [re.split(r"\.|::", name.lower())[-1].removesuffix("array") for name in names]
    if REAL_TYPES.intersection(words):
        return None
    is_signed = "unsigned" not in words
    for name in words:
        if match := _SIZED_TYPE.fullmatch(name):
            return IntegerType(-(-int(match[2]) // 8) * 8, is_signed and not match[1])
        if bits := _NAMED_TYPES.get(name.removeprefix("u")):
            # A byte has a sign in Java, and none in C# or Go.
            return IntegerType(bits, is_signed and name[0] != "u" and name != "byte")
    return IntegerType(None, is_signed) if _WIDE_TYPES.intersection(words) else None


def literal(text: str, has_octal: bool) -> Any:
    """The number that a token spells. Raises ValueError if it spells none."""
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(text)
    if text.isdigit():
        return int(text, 8 if has_octal and text[0] == "0" else 10)
    if "." in text and not text.removesuffix("f").strip("0123456789.eE+-"):
        return float(text.removesuffix("f"))
    if text[:2] == "0x" and not text[2:].strip("0123456789abcdefABCDEF"):
        return word(int(text, 16), 4 * len(text) - 8, is_sized=False)
    text = text.lower().replace("_", "").replace(" ", "")
    if '"' in text or (re.search(r"'s?[hdbo]|^'", text[:8]) and not text.startswith("0x")):
        return _sized(text)
    text = text.replace("'", "")
    if match := _PREFIXED.fullmatch(text):
        radix = _RADIXES[match["radix"]]
        value, bits = int(match["digits"], radix), (radix - 1).bit_length() * len(match["digits"])
        return value if radix == 8 else word(value, bits, is_sized=False)
    if match := _DECIMAL.fullmatch(text):
        if match["whole"]:
            return literal(match["whole"], has_octal)
        real = float(match["real"].replace("d", "e"))
        return complex(0, real) if match["imaginary"] else real
    if match := _BASED.fullmatch(text):
        radix = int(match[1])
        value, bits = int(match[2], radix), (radix - 1).bit_length() * len(match[2])
        return word(value, bits, is_sized=False) if radix in (2, 16) else value
    if not (text.startswith("0x") and "p" in text):
        raise ValueError(text)
    return float.fromhex(text.rstrip("fld"))


def _sized(text: str) -> int:
    """Verilog's 16'shFFDB, and VHDL's x"FFDB" and "0101"."""
    if not (match := _SIZED.fullmatch(text)):
        raise ValueError(text)
    radix = _RADIXES[match["radix"] or "b"]
    value = int(match["digits"], radix)
    if text == "'0" or value < 0 or (radix == 10 and not match["bits"]):
        return value
    written = (radix - 1).bit_length() * len(match["digits"])
    bits = int(match["bits"] or written)
    if not 0 < bits <= 4096:
        raise ValueError(text)
    if match["sign"] == "s" and text[0] != "'":
        # VHDL extends the sign of the digits that are there, and Verilog pads them with zeros.
        return twos_complement(value, min(bits, written) if '"' in text else bits)
    return word(value % (1 << bits), bits, is_sized=text[0] != "'")
