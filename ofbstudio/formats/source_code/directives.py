"""The preprocessor's lines: what they define, and the branches that they leave open."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import TypeAlias

from ofbstudio.formats.source_code.comments import blanked
from ofbstudio.formats.source_code.expressions import Definition, Scope
from ofbstudio.formats.source_code.tokens import MAX_NESTING, Node, NotUnderstoodError, parse

Span: TypeAlias = tuple[int, int]

MAX_VARIANTS = 32
_DIRECTIVES = {
    "#": re.compile(r"^[ \t]*+#[ \t]*+(\w*+)(.*)", re.MULTILINE),
    "`": re.compile(
        r"`(ifn?def|elsif|else|endif|undef|define|include|timescale)\b"
        r"((?:(?<=def)|(?<=elsif))[ \t]++\w++|(?<=else)|(?<=endif)|.*)"
    ),
}
_DEFINITION = re.compile(r"\s*+(\w++)(?:\(([^)]*+)\))?")
_DEFINED = re.compile(r"\bdefined\b\s*+\(?\s*+(\w++)\s*+\)?")
_GUARDED = re.compile(r"\s*+[#`]\s*+define\s++(\w++)")


@dataclass(eq=False)
class _Conditional:
    """The branches that the file does not rule out, each by a label such as WIDE or not-WIDE."""

    branches: dict[str, Span] = field(default_factory=dict)
    label: str = ""
    start: int = 0
    is_dead: bool = False
    takes_turns: bool = False
    is_settled: bool = False  # an earlier branch is certain, or this is inside a dead one


def without(code: str, spans: Iterable[Span]) -> str:
    pieces, done = [], 0
    for first, last in sorted(spans):
        if (first := max(first, done)) < last:
            pieces += [code[done:first], blanked(code[first:last])]
            done = last
    return "".join([*pieces, code[done:]])


class Directives:
    """``code`` is without them and their dead branches. Their macros go into the scope."""

    def __init__(self, code: str, scope: Scope) -> None:
        self.code = code
        self._scope = scope
        self._open: list[_Conditional] = []
        self._certain: set[str] = set()
        self._removed: list[Span] = []
        # For each line of a conditional: where it is, and the label that holds after it.
        self._lines: list[tuple[int, _Conditional, str]] = []
        scope.condition_at = self.label_at
        if pattern := _DIRECTIVES.get(scope.language.directive):
            for match in pattern.finditer(code):
                self._read(match)
        self.code = without(code, self._removed)

    def label_at(self, offset: int) -> str:
        index = bisect_left(self._lines, (offset,))
        return self._lines[index - 1][2] if index else ""

    def variants(self, start: int, end: int) -> dict[str, tuple[Span, ...]]:
        """What each way through the span's conditionals leaves out. Equal ones go together."""
        lines = self._lines[bisect_left(self._lines, (start,)) : bisect_left(self._lines, (end,))]
        alike: dict[frozenset[str], list[_Conditional]] = {}
        for conditional in dict.fromkeys(each for _, each, _ in lines):
            holds_code = any(self.code[a:b].strip() for a, b in conditional.branches.values())
            if holds_code and not conditional.takes_turns:
                alike.setdefault(frozenset(conditional.branches), []).append(conditional)
        groups = list(alike.values())
        if prod(len(group[0].branches) for group in groups) > MAX_VARIANTS:
            reason = f"the table's conditions allow more than {MAX_VARIANTS} readings."
            raise NotUnderstoodError(start, reason)
        ways = product(*(group[0].branches for group in groups))
        return {"+".join(labels): tuple(_omitted(groups, labels)) for labels in ways}

    def whole_readings(self) -> list[tuple[Span, ...]]:
        """What to leave out for each pass over the file.

        Branches that each open or close a table cannot stand side by side, so they take turns.
        """
        rivals = []
        for conditional in dict.fromkeys(each for _, each, _ in self._lines):
            spans = [span for span in conditional.branches.values() if span[0] < span[1]]
            if len(spans) > 1 and all(map(self._is_fragment, spans)):
                conditional.takes_turns = True
                rivals.append(spans)
        passes = min(max(map(len, rivals), default=1), 4)
        return [
            tuple(span for spans in rivals for span in spans if span != spans[: turn + 1][-1])
            for turn in range(passes)
        ]

    def _is_fragment(self, span: Span) -> bool:
        piece = self.code[span[0] : span[1]].strip()
        is_balanced = all(piece.count(pair[0]) == piece.count(pair[1]) for pair in ("{}", "()"))
        return not is_balanced or piece.endswith("=") or (piece[:1] + piece[-1:] == "{;")

    def _read(self, match: re.Match[str]) -> None:
        word, rest = match.groups()
        is_dead = bool(self._open) and self._open[-1].is_dead
        before = self.code[max(match.start() - 200, 0) : match.start()].rstrip()
        if match[0].lstrip().startswith("#include") and before.endswith(("{", ",")):
            # The word stays in the list, as a value that cannot be read.
            self._removed.append(match.span(2))
            return
        self._removed.append(match.span())
        if word in ("if", "ifdef", "ifndef"):
            if len(self._open) == MAX_NESTING:
                reason = f"the conditions are nested more than {MAX_NESTING} deep."
                raise NotUnderstoodError(match.start(), reason)
            self._open.append(_Conditional(is_settled=is_dead))
            self._branch(match)
        elif word in ("elif", "elsif", "elifdef", "else", "endif") and self._open:
            self._branch(match)
        elif word == "undef" and not is_dead:
            self._certain.discard(rest.strip())
        elif word == "define" and not is_dead:
            self._define(match)

    def _define(self, directive: re.Match[str]) -> None:
        if match := _DEFINITION.match(self.code, directive.start(2), directive.end()):
            names = None if match[2] is None else tuple(re.findall(r"\w+", match[2]))
            body = parse(self.code, self._scope.language, match.end(), directive.end())
            at = directive.start()
            self._scope.define(match[1], Definition(body, names, True, at, self.label_at(at)))
            if not any(each.label for each in self._open):
                self._certain.add(match[1])

    def _branch(self, match: re.Match[str]) -> None:
        """End the branch that is open, if any, and begin the next."""
        conditional, at = self._open[-1], match.start()
        if conditional.is_dead:
            self._removed.append((conditional.start, at))
        elif conditional.label:
            conditional.branches[conditional.label] = conditional.start, at
        if match[1] == "endif":
            if conditional.branches and not conditional.is_settled:
                conditional.branches[_otherwise(conditional)] = at, at
            self._open.pop()
        else:
            holds = False if conditional.is_settled else self._truth(match)
            conditional.start, conditional.is_dead = match.end(), holds is False
            conditional.label = _label(match) if holds is None else _otherwise(conditional) * holds
            conditional.is_settled |= holds is True
        label = "+".join(each.label for each in self._open if each.label)
        self._lines.append((at, conditional, label))

    def _truth(self, match: re.Match[str]) -> bool | None:
        """None where the condition depends on something outside the file."""
        word, condition = match[1], match[2].strip()
        if word == "else":
            return True
        if word != "if" and word != "elif":
            if condition in self._certain:
                return word != "ifndef"
            guarded = _GUARDED.match(self.code, match.end())
            return True if word == "ifndef" and guarded and guarded[1] == condition else None
        if not self._certain.issuperset(set(re.findall(r"\b[^\W\d]\w*", condition)) - {"defined"}):
            return None
        # Evaluated where it stands, so that its macros have the values that they have there.
        spelled = _DEFINED.sub("1", condition)
        items = parse(spelled, self._scope.language)
        value = self._scope.whole([Node("group", "(", match.start(), match.end(), items)])
        return None if value is None else bool(value)


def _omitted(groups: list[list[_Conditional]], labels: tuple[str, ...]) -> Iterable[Span]:
    for group, chosen in zip(groups, labels, strict=True):
        for conditional in group:
            yield from (span for label, span in conditional.branches.items() if label != chosen)


def _label(match: re.Match[str]) -> str:
    """The condition in characters that need no quotes in a shell."""
    condition = _DEFINED.sub(r"\1", match[2][:200]).strip()
    for mark, word in {"!=": "not", "!": "not", "||": "or", "<": "below", ">": "above"}.items():
        condition = condition.replace(mark, f" {word} ")
    words = re.findall(r"[\w=]+", re.sub(r" *== *", "=", condition))
    return "not-" * (match[1] == "ifndef") + ("-".join(words)[:60] or "if")


def _otherwise(conditional: _Conditional) -> str:
    """The label of the branch that is taken when no other is."""
    if len(conditional.branches) != 1:
        return "else" if conditional.branches else ""
    (label,) = conditional.branches
    if not re.fullmatch(r"(?:not-)?\w+", label):
        return "else"
    return label.removeprefix("not-") if label.startswith("not-") else f"not-{label}"
