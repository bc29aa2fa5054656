"""Telling code from comments and strings, which Pygments does for each language."""

import re
from functools import cache
from itertools import groupby
from typing import Any

from ofbstudio.formats.source_code.languages import JAVASCRIPT, MATLAB, RUST, Language

_NOT_NEWLINE = re.compile(r"[^\n]")
# A lexer would search to the end of the text again for every comment that is never closed.
_CLOSERS = "\n*/\n"


def blanked(text: str) -> str:
    """Spaces, with the line ends where they were."""
    return _NOT_NEWLINE.sub(" ", text) if "\n" in text else " " * len(text)


def without_comments(text: str, language: Language) -> str:
    """The text at its own length, with spaces for comments and inside every string."""
    if not any(mark in text for mark in ("/", '"', "'", "`", "#", "%", "--", "...")):
        return text.replace("\\\n", "  ")
    pieces = []
    tokens = _lexer(language).get_tokens_unprocessed(text + _CLOSERS)
    for role, run in groupby(tokens, lambda token: _role(token[1])):
        piece = "".join([token[2] for token in run])
        if role == "string":
            piece = f'"{" " * (len(piece) - 2)}"' if len(piece) > 1 else " "
        elif role == "continuation":
            piece = " " * len(piece)
        pieces.append(blanked(piece) if role == "comment" else piece)
    return "".join(pieces)[: len(text)].replace("\\\n", "  ")


@cache
def _role(kind: Any) -> str:
    from pygments.token import Comment, String, Text

    if kind is Text.Continuation:
        return "continuation"
    if kind in Comment and kind not in Comment.Preproc:
        return "comment"
    # Rust's documentation comments count as strings.
    return "comment" if kind in String.Doc else "string" if kind in String else "code"


@cache
def _lexer(language: Language) -> Any:
    """The language's lexer, told to pass over plain code in one step.

    Its rules for declarations take time quadratic in a run of words, and those for numbers
    would cut a large table into millions of pieces.
    """
    from pygments.lexer import RegexLexer
    from pygments.lexers import find_lexer_class
    from pygments.token import Comment, String, Text

    original = find_lexer_class(language.lexer or language.name)
    # C# has a set of rules for each level of Unicode support.
    states = dict(original.tokens.get("basic") or original.get_tokendefs())
    first: list[tuple[Any, ...]] = [(language.plain, Text), (r"[\w$]{40,}", Text)]
    # A raw string that is never closed takes the rest of the text, for the same reason.
    if language.directive == "#":
        first += [(r"#", Text), (r'R"([^\\()\s]{0,16})\((?![\s\S]*?\)\1")[\s\S]*', String)]
        first += [(r"/\*[\s\S]*?\*/", Comment), (r"/(?![/*\\])", Text)]
    if language is RUST:
        first += [(r'b?r(#*)"(?![\s\S]*?"\1)[\s\S]*', String)]
    if language is MATLAB:
        first += [
            (r"\.\.\.[ \t]*+(?:[^-+.,\d\s\]][^\n]*+)?\n", Text.Continuation),
            # Pasted lists have the comments of other languages too.
            (r"//.*|/\*[\s\S]*?\*/", Comment),
        ]
    if language is JAVASCRIPT:
        after_operator = r"(?:(?<=[=(,:!&|?])|(?<=[=(,:!&|?] )|(?<=return ))(?=/[^/*])"
        first += [(after_operator, Text, "slashstartsregex")]
    for name in states.keys() & {"root", "base", "statement"}:
        is_passed_at_once = name == "root" and "base" in states
        states[name] = states[name] if is_passed_at_once else [*first, *states[name]]
    return type("TableLexer", (RegexLexer,), {"tokens": states, "flags": original.flags})()
