"""Bare memory words, for Verilog's $readmemh and $readmemb."""

import re

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import (
    AmbiguousFileError,
    Choice,
    Coefficients,
    ReadOptions,
)
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.content.cores import CORES
from ofbstudio.formats.content.stamp import Facts, stated_count
from ofbstudio.formats.text.arrangement import Grid, arrange
from ofbstudio.formats.text.decoding import blank_out
from ofbstudio.formats.text.numerals import Locator, parse_numbers, quoted, split_values
from ofbstudio.formats.text.previews import attempted_choice
from ofbstudio.formats.text.words import hex_words, read_words

SUFFIXES = (".hex", ".mem", ".memh", ".vmem")

_COMMENT = re.compile(r"//.*|#.*|/\*(?s:.*?)(?:\*/|\Z)")
_WORD = re.compile(r"(?:0x)?[0-9a-f_]+", re.IGNORECASE)
_RADIXES = {"binary": 2, "decimal": 10, "hex": 16}


def recognizes(text: str, suffix: str, options: ReadOptions, facts: Facts) -> bool:
    """Whether the text is memory words, or could be, rather than a table of decimals."""
    if facts:
        return facts.get("radix") == "hex"
    if options.radix:
        return options.radix != "decimal"
    head = _COMMENT.sub("", text[:20_000]).replace(",", " ").split()
    tokens = [token for token in head[: -1 if len(text) > 20_000 else None] if token[0] != "@"]
    if suffix in SUFFIXES and not any(mark in token for token in tokens for mark in ".-"):
        return True
    if not tokens or not all(map(_WORD.fullmatch, tokens)):
        return False
    if all(token[:2] in ("0x", "0X") for token in tokens):
        return True
    is_padded = any(token[0] == "0" for token in tokens)
    has_letters = sum(bool(re.search("[a-dfA-DF]", token)) for token in tokens) > 1
    widths = set(map(len, tokens))
    # "0,50" has the same digits, so a table with commas needs letters to count as words.
    is_plain = "," not in _COMMENT.sub("", text[:20_000])
    return len(widths) == 1 and min(widths) > 1 and (has_letters or (is_padded and is_plain))


def read(text: str, options: ReadOptions, facts: Facts, suffix: str) -> Coefficients:
    if re.match(r"\s*:[0-9A-Fa-f]{10}", text):
        raise InputError("This is an Intel HEX record file. Save the memory as .mif.")
    bare = blank_out(_COMMENT, text)
    tokens, locate = _without_addresses(*split_values(bare, 0, len(bare)))
    width = options.width or stated_count(facts, "bits")
    if facts or options.radix:
        radixes = [options.radix or "hex"]
    else:
        radixes = _possible_radixes(tokens, suffix)
    if len(radixes) == 1:
        return arrange(_table(tokens, radixes[0], width, locate), options, facts)

    def choice(radix: str) -> Choice:
        label = f"{radix.capitalize()} words"
        return attempted_choice(radix, label, lambda: _table(tokens, radix, width, locate).values)

    raise AmbiguousFileError(
        f"The file does not say in which base {quoted(tokens[0])} is written.",
        option="radix",
        choices=list(map(choice, radixes)),
    )


def _possible_radixes(tokens: list[str], suffix: str) -> list[str]:
    digits = set("".join(tokens)) - {"_"}
    if not tokens or not digits <= set("0123456789eE"):
        return ["hex"]
    radixes = ["binary"] if digits <= {"0", "1"} and len(tokens[0]) > 3 else []
    if len(tokens[0]) <= 16 or not radixes:
        radixes += ["hex"] if suffix in SUFFIXES else ["hex", "decimal"]
    return radixes


def _table(tokens: list[str], radix: str, width: int | None, locate: Locator) -> Grid:
    if radix == "decimal":
        return Grid(parse_numbers(tokens, locate))
    return read_words(tokens, _RADIXES[radix], width, locate)


def _without_addresses(tokens: list[str], locate: Locator) -> tuple[list[str], Locator]:
    kept: list[int] = []
    for index, token in enumerate(tokens):
        if not token.startswith("@"):
            kept.append(index)
        elif token[1:].lower().lstrip("0") != f"{len(kept):x}".lstrip("0"):
            raise InputError(
                f"{locate(index)}: address {quoted(token)} does not follow the words before it. "
                "List every word in order from address 0."
            )
    return [tokens[index] for index in kept], lambda index: locate(kept[index])


def write(document: Content) -> bytes:
    document, integers = document.flattened()
    if core := CORES.get(str(document.facts.get("core"))):
        # Cores read these with loaders of their own, which know no comments.
        if core.is_sign_extended:
            return text_file(
                map(str.upper, hex_words(integers, document.bits + -document.bits % 4))
            )
        return text_file(hex_words(integers, document.bits))
    memory = f"reg signed [{document.bits - 1}:0] taps [0:{len(integers) - 1}]"
    document = document.stating(f"Two's complement words for {memory}.", radix="hex")
    return text_file([*document.header("//"), *hex_words(integers, document.bits)])
