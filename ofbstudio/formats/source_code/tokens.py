"""Code without comments, as a tree of tokens inside their brackets."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import require_at_most
from ofbstudio.formats.source_code.languages import GO, MATLAB, Language
from ofbstudio.formats.text.decoding import place

MAX_NESTING = 64
MAX_TOKENS = 6_000_000
TOO_MUCH_CODE = "Copy the table into a file of its own."

_OPENERS = {")": "(", "]": "[", "}": "{"}
# A long list of plain decimals stays one token, which numpy converts in one go.
PLAIN_LIST = r"[-+\d\s.,;eEfFij]{80,}+"
_TOKEN = r"""[^\S\n]*+(?:
    (?P<closer>[)\]}])
    |(?P<newline>\n\s*+)
    |(?P<number>(?=[\w.'"\#])(?:%s0[xX][\w'.]++(?:(?<=[pP])[-+]\w++)?
        |(?:\d[\d_]*+(?:'\d++)*(?:\.(?!\.))?|\.(?=\d))[\d_]*+(?:'\d++)*
            (?:[eEdD][-+]?\d++)?\w*+|\#include))
    |(?P<name>[`$]?[^\W\d][\w$]*+(?:(?:\.|::)[^\W\d]\w*+)*)
    |(?P<plain>\[%s\]|\{%s\})
    |(?P<group>[(\[{])
    |(?P<string>"[^"]*+")
    |(?P<mark><<=?|>>>?=?|=>|\*\*|//|&&|\|\||\.\.\.|\.[*/^']|(?<=\w)\+\+(?=\s*+[;)])
        |[-+*/|&^:<>=!~]=|\S)
    |\Z)"""


@dataclass(slots=True, eq=False)
class Node:
    """A token, or a bracket (its ``text``) with the ``items`` inside it.

    ``kind`` is number, name, string, mark, newline, group, or plain for a list of plain decimals,
    which has no items.
    """

    kind: str
    text: str
    start: int
    end: int
    items: Sequence["Node"] = ()
    is_closed: bool = True

    @property
    def is_bracket(self) -> bool:
        return self.kind in ("group", "plain")


Nodes: TypeAlias = Sequence[Node]


class NotUnderstoodError(Exception):
    """Why a table cannot be read. Its line is counted only if the user is to see it."""

    def __init__(self, offset: int, reason: str) -> None:
        super().__init__(reason)
        self.offset = offset

    def refusal(self, text: str) -> InputError:
        return InputError(f"{place(text, self.offset)}: {self}")


def require_tokens(count: int) -> None:
    require_at_most(count, MAX_TOKENS, "The number of tokens", TOO_MUCH_CODE)


@cache
def _pattern(word_spelling: str, keeps_plain: bool) -> re.Pattern[str]:
    words = word_spelling.replace("#", r"\#").replace(" ", r"\ ") + "|" * bool(word_spelling)
    plain = PLAIN_LIST if keeps_plain else "(?!)"
    return re.compile(_TOKEN % (words, plain, plain), re.VERBOSE)


def parse(
    code: str, language: Language, start: int = 0, end: int = -1, keeps_plain: bool = True
) -> list[Node]:
    """That part of the code. A stray bracket stays a mark, so that it spoils only its own list."""
    end = len(code) if end < 0 else end
    items: list[Node] = []
    opened: list[tuple[Node, list[Node]]] = []
    matches = _pattern(language.word_spelling, keeps_plain).finditer(code, start, end)
    for count, match in enumerate(matches):
        if count > MAX_TOKENS:
            require_tokens(count)
        if (kind := match.lastgroup) is None:
            break
        first, last = match.span(kind)
        if kind in ("number", "name", "mark", "string", "plain"):
            text = code[first] if kind == "plain" else code[first:last]
            items.append(Node(kind, text, first, last))
        elif kind == "closer":
            opener = _OPENERS[code[first]]
            if opener not in [group.text for group, _ in opened]:
                items.append(Node("mark", code[first], first, last))
                continue
            is_closed = False
            while not is_closed:
                group, items = opened.pop()
                group.end = last
                group.is_closed = is_closed = group.text == opener
        elif kind == "group":
            if len(opened) == MAX_NESTING:
                reason = f"the brackets are nested more than {MAX_NESTING} deep."
                raise NotUnderstoodError(first, reason)
            inner: list[Node] = []
            items.append(Node(kind, code[first], first, end, inner, is_closed=False))
            opened.append((items[-1], items))
            items = inner
        elif language.lines_end_statements and items and _ends_line(language, items[-1], opened):
            items.append(Node(kind, "\n", first, last))
    return opened[0][1] if opened else items


def _ends_line(language: Language, last: Node, opened: list[tuple[Node, list[Node]]]) -> bool:
    """Whether a line's end separates anything here. Go groups declarations in parentheses."""
    bracket = opened[-1][0].text if opened else ""
    if language is MATLAB:
        return bracket != "(" and last.text != "="
    is_unfinished = last.kind == "mark" and (last.text != ":" or bracket == "{")
    return bracket != "[" and (bracket != "(" or language is GO) and not is_unfinished


def split(items: Nodes, marks: Collection[str]) -> list[Nodes]:
    """The pieces between those marks, empty ones too."""
    if len(items) == 1 and items[0].text not in marks:
        return [items]
    cuts = [index for index, item in enumerate(items) if item.text in marks]
    return [items[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(items)], strict=True)]


def last_index(items: Nodes, texts: Collection[str]) -> int:
    """Where the last of those marks or lower-case words stands, or -1."""
    for index in range(len(items) - 1, -1, -1):
        if items[index].text.lower() in texts:
            return index
    return -1


def leaves(items: Nodes) -> Iterator[Node]:
    """The tokens, with those inside parentheses but not those of an index."""
    for item in items:
        if item.text == "(":
            yield from leaves(item.items)
        else:
            yield item


def spelling(text: str, items: Nodes) -> str:
    return " ".join(text[items[0].start : items[-1].end][:200].split()) if items else ""
