"""Reading a source file: whether a text is one, and the limits on its size."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import require_at_most
from ofbstudio.formats.codecs.variables import read_variables
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.stamp import Facts
from ofbstudio.formats.source_code import tokens
from ofbstudio.formats.source_code.inventory import Inventory
from ofbstudio.formats.source_code.languages import BY_SUFFIX, Language, guessed_language
from ofbstudio.formats.text.numerals import join_complex

# Lists of plain decimals do not count: they are limited as any other table is.
MAX_CODE_CHARACTERS = 32 * 2**20

_PLAIN_END = re.compile(r"""[-+\d\s.,;|"eEij]{2000}""")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Searching a growing tree of tokens for garbage would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read(
    text: str, options: ReadOptions, facts: Facts, suffix: str, insists: bool
) -> Coefficients | None:
    """None if the text has no table, unless the caller ``insists`` and the text is a program."""
    stated, text = BY_SUFFIX.get(suffix), _with_printed_parts_joined(text)
    sources: list[Inventory] = []
    for language in _languages(text, stated):
        _require_code_size(text)
        try:
            sources.append(Inventory(text, language, options, is_guessed=language is not stated))
        except tokens.NotUnderstoodError as cause:
            raise cause.refusal(text) from None
        if sources[-1].listed:
            return read_variables(sources[-1].listed, options, facts, sources[-1].unlisted)
    if insists and stated and sources and sources[0].is_code:
        raise InputError(
            f"This {stated.name} source has no table of numbers. If it computes the taps or "
            "loads them, open the file that holds the values."
        )
    return None


def _with_printed_parts_joined(text: str) -> str:
    """numpy pads the real parts of a printed array, as in [0.25+1.j 0.5 -2.j]."""
    if not text.lstrip().startswith("[") or "j" not in text or "," in text:
        return text
    joined = join_complex(text)
    words = re.findall(r"[^\s\[\]]+", joined)
    return joined if len(words) > 1 and all(word.endswith("j") for word in words) else text


def _languages(text: str, stated: Language | None) -> Iterator[Language]:
    """The one that the suffix states, then any other that the text looks like."""
    is_plain_table = _PLAIN_END.match(text[-2000:]) and all(
        text.count(opener) == text.count(closer) for opener, closer in ("[]", "{}")
    )
    if stated and not (is_plain_table and len(text) > tokens.MAX_TOKENS):
        yield stated
    if not is_plain_table and (guessed := guessed_language(text)) and guessed is not stated:
        yield guessed


def _require_code_size(text: str) -> None:
    """Before any parsing, so that the refusal is quick."""
    if len(text) > min(MAX_CODE_CHARACTERS, tokens.MAX_TOKENS):
        code = re.sub(tokens.PLAIN_LIST, "", text)
        what = "The number of characters of code"
        require_at_most(len(code), MAX_CODE_CHARACTERS, what, tokens.TOO_MUCH_CODE)
        # Each of these marks comes with a value, or with its closing bracket.
        tokens.require_tokens(2 * sum(map(code.count, ",;([{")))
