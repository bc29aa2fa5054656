"""Number literals and their types, as the languages spell them."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from ofbstudio.formats.source_code.languages import C_SHARP, C, Language
from ofbstudio.formats.text.patterns import Word, twos_complement, word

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
    r"(?:\w*_)?(?:(u)|s(?=int))?(?:int|word|(?<!\w)(?:[is]|q(?=\d+_t))|(?<=u)|int_least|int_fast)(7|8|15|16|31|32|63|64)(?:_t)?"
)
_NAMED_TYPES = {"char": 8, "byte": 8, "sbyte": 8, "short": 16, "shortint": 16}
_LONG_TYPES = {"long", "longint", "isize", "usize", "ulong"}
_WIDE_TYPES = {"int", "integer", "unsigned", "uint", *_LONG_TYPES}
_SINGLE_TYPE = re.compile(r"float(?:16|32)?(?:_t)?|single|shortreal|f32|complex64")
_DOUBLE_TYPE = re.compile(r"double(?:_t)?|real|decimal|f64|float64(?:_t)?|complex128")
_TYPE_IN_LITERAL = re.compile(r"(\d*) ?'(s?)[hdbo].*|.*?([iuf](?:8|16|32|64)|u?l*u?)")


class NumberType(NamedTuple):
    """A type such as int is not ``is_exact``: it says nothing of the words that it holds."""

    bits: int
    is_signed: bool = True
    is_exact: bool = True
    is_real: bool = False

    @property
    def lowest(self) -> int:
        return -self.is_signed << self.bits - 1

    def holds(self, *values: float) -> bool:
        return (lowest := self.lowest) <= min(values) and max(values) < lowest + (1 << self.bits)

    def wrapped(self, value: int) -> int:
        return (value - self.lowest) % (1 << self.bits) + self.lowest


INT = NumberType(32, is_exact=False)
SINGLE, DOUBLE = (NumberType(bits, is_exact=False, is_real=True) for bits in (32, 64))
# Of another file: real, or an integer whose arithmetic is at least that of int.
UNKNOWN = NumberType(31, is_exact=False)


@lru_cache(maxsize=256)
def number_type(*names: str) -> NumberType | None:
    """The type that the words of a declaration or a cast name, if they do."""
    words = [re.split(r"\.|::", name.lower())[-1].removesuffix("array") for name in names]
    for kind, pattern in ((DOUBLE, _DOUBLE_TYPE), (SINGLE, _SINGLE_TYPE)):
        if any(map(pattern.fullmatch, words)):
            return kind
    is_signed = not {"unsigned", "uint", "ulong", "usize"}.intersection(words)
    for name in words:
        if match := _SIZED_TYPE.fullmatch(name):
            return NumberType(-(-int(match[2]) // 8) * 8, is_signed and not match[1])
        if bits := _NAMED_TYPES.get(name.removeprefix("u")):
            return NumberType(bits, is_signed and name[0] != "u" and name != "byte")
    bits = 64 if _LONG_TYPES.intersection(words) else 32
    return NumberType(bits, is_signed, False) if _WIDE_TYPES.intersection(words) else None


@lru_cache(maxsize=256)
def literal_type(text: str, value: Any, language: Language) -> NumberType | None:
    """What a literal's suffix or size states. In C, 0x80000000 is unsigned."""
    if not isinstance(value, int):
        return SINGLE if text.lower().endswith(("f", "f32")) else None
    match = None if text.isdigit() else _TYPE_IN_LITERAL.fullmatch(text.lower())
    size, sign, suffix = match.groups() if match else (None, "", "")
    if size is not None:
        return NumberType(int(size or 32), bool(sign), is_exact=bool(size))
    if suffix[1:].isdigit():
        return number_type(suffix) if suffix[0] != "f" or not isinstance(value, Word) else None
    has_unsigned = language in (C, C_SHARP)
    is_unsigned = "u" in suffix or (has_unsigned and text[0] == "0" and value >> 31 == 1)
    if "l" in suffix or (has_unsigned and value >> 31 + is_unsigned):
        return NumberType(64, "u" not in suffix, is_exact=False)
    return NumberType(32, False, is_exact=False) if is_unsigned else None


@lru_cache(maxsize=256)
def literal(text: str, language: Language) -> Any:
    """The number that a token spells. Raises ValueError if it spells none."""
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(text)
    if text.isdigit():
        return int(text, 8 if language.has_octal and text[0] == "0" else 10)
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
            return literal(match["whole"], language)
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
