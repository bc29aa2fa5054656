"""The facts that our exports state about themselves, as comment lines and read back from them."""

import math
import re
from collections.abc import Mapping
from typing import TypeAlias

Facts: TypeAlias = Mapping[str, str | int | float]

GENERATOR = "OFB Studio"

# Tolerates what a spreadsheet adds to a comment: quotes before it, and delimiters after it.
_FACT = re.compile(r"""^["#%;/* -]{0,8}([a-z_]{1,30})(?:: |,)([^\n",;\t]{0,200})""", re.MULTILINE)
_UNSAFE = re.compile(r"[^\w ./()+:&#-]|//|--")
_HEADER_CHARACTERS = 4000


def plain_text(text: str) -> str:
    """Users' text as one line that cannot end a comment, splice lines or start a formula."""
    words = _UNSAFE.sub(" ", text[:120]).split()
    return " ".join(word.lstrip("+-") for word in words).strip()


def fact_text(value: str | float) -> str:
    if isinstance(value, str):
        return plain_text(value)
    is_whole = float(value).is_integer() and abs(value) < 2**63
    return str(int(value)) if is_whole else repr(float(value))


def read_stamp(text: str) -> Facts:
    """The facts at the head of one of our own files, and none for any other file."""
    facts: dict[str, str] = {}
    for key, value in _FACT.findall(text[:_HEADER_CHARACTERS]):
        facts.setdefault(key, value.strip())
    return facts if facts.get("generator") == GENERATOR else {}


def stated_number(facts: Facts, key: str) -> float | None:
    try:
        value = float(facts[key])
    except (KeyError, ValueError, OverflowError):
        return None
    return value if 0 <= value < math.inf else None


def stated_count(facts: Facts, key: str) -> int | None:
    value = stated_number(facts, key)
    return int(value) if value is not None and value.is_integer() and value < 2**31 else None
