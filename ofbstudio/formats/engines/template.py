"""Programs are kept in ``templates/``, each in its own language, and filled in here.

``$name`` stands for a value. A comment that starts with a question mark is a directive:
``if FLAG``, ``if not FLAG``, ``else``, ``end`` or ``include FILE``.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from string import Template

_FOLDER = Path(__file__).with_name("templates")
_DIRECTIVE = re.compile(r"\s*(?://|#|%)\? (if not|if|else|end|include) ?(\S*)")


def fill(name: str, values: Mapping[str, object]) -> bytes:
    """A list among the values is a run of lines. No value is itself searched for a ``$``."""
    texts = {
        key: "\n".join(value) if isinstance(value, list) else value for key, value in values.items()
    }
    return Template("".join(_chosen_lines(name, values))).substitute(texts).encode()


def names_from(prefix: str) -> dict[str, str]:
    """``${bank}_analyse`` and ``${BANK}_DELAY`` take the prefix that the user's file has."""
    return {"bank": prefix, "BANK": prefix.upper()}


def indented(lines: Iterable[str], depth: int) -> list[str]:
    return [" " * depth + line for line in lines]


def _chosen_lines(name: str, flags: Mapping[str, object]) -> Iterator[str]:
    conditions: list[bool] = []
    for line in (_FOLDER / name).read_text("utf-8").splitlines(keepends=True):
        directive = _DIRECTIVE.match(line)
        word, operand = directive.groups() if directive else ("", "")
        if word.startswith("if"):
            conditions.append(all(conditions) and bool(flags[operand]) == (word == "if"))
        elif word == "else":
            conditions[-1] = not conditions[-1]
        elif word == "end":
            conditions.pop()
        elif all(conditions):
            yield from _chosen_lines(operand, flags) if word else [line]
