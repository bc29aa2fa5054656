"""Tables that are written a value at a time: by index, by case, or as numbered constants."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ofbstudio.formats.source_code.declarations import Declaration
from ofbstudio.formats.source_code.directives import Directives
from ofbstudio.formats.source_code.expressions import Scope
from ofbstudio.formats.source_code.languages import VERILOG, VHDL
from ofbstudio.formats.source_code.lists import Shapes, is_default
from ofbstudio.formats.source_code.tokens import Node, Nodes, last_index, leaves, split

_NUMBERED = re.compile(r"(.*\D)(\d{1,6})")


class Entry(NamedTuple):
    """``address`` is empty for the value of every index that has none of its own."""

    address: tuple[int, ...]
    value: Nodes


class Run(NamedTuple):
    """Assignments that fill one table."""

    target: Declaration
    entries: list[Entry]


class Assignments:
    def __init__(self, scope: Scope, shapes: Shapes) -> None:
        self._scope, self._shapes, self._language = scope, shapes, scope.language
        self._runs: dict[tuple[str, str], Run] = {}
        self._assigned: dict[tuple[str, tuple[int, ...]], Nodes] = {}
        self._selected: Declaration | None = None
        self._further_labels: list[Nodes] = []

    def add(self, target: Declaration, left: Nodes, right: Nodes) -> None:
        if self._language is VERILOG and right[0].text == "#" and right[2:]:
            right = right[2:]  # a delay
        if self._language.is_hardware and self._add_choices(target, left, right):
            return
        is_declared = self._language is VHDL and last_index(left, ("constant", "signal")) >= 0
        if target.brackets and not is_declared:
            address = tuple(map(self._address, target.indices))
            self._add(target, "index", address, self._copied(target.name, right))
            return
        match = _NUMBERED.fullmatch(target.name) if self._language.is_hardware else None
        if match and self._shapes.is_numeric(right):
            self._add(target._replace(name=match[1].rstrip("_")), "number", (int(match[2]),), right)

    def _copied(self, name: str, value: Nodes) -> Nodes:
        """What h[2] stands for in h[3] = h[2] or h[3] = -h[2], as symmetric taps are written."""
        signs = int(value[0].text == "-")
        brackets = value[signs + 1 :]
        if not (brackets and value[signs].text == name and all(b.is_bracket for b in brackets)):
            return value
        address = tuple(map(self._address, Declaration(brackets=brackets).indices))
        if (earlier := self._assigned.get((name, address))) is None:
            return value
        return [*value[:signs], Node("group", "(", value[signs].start, value[-1].end, earlier)]

    def add_choice(self, clause: Nodes) -> None:
        """A further `value when label` of VHDL's `with ... select`, or a label before a comma."""
        if self._language is VERILOG:
            is_label = clause[-1].kind == "number"
            self._further_labels += [clause[-1:]] * is_label
            return
        at = last_index(clause, ("when",))
        if self._selected and at > 0:
            self._add_labelled(self._selected, clause[at + 1 :], clause[:at])
        else:
            self._selected = None

    def _add_choices(self, target: Declaration, left: Nodes, right: Nodes) -> bool:
        """The forms of a ROM in which an address selects the value."""
        labels, self._further_labels = self._further_labels, []
        self._selected = target if last_index(left, ("select",)) >= 0 else None
        if self._selected:
            self.add_choice(right)
            return True
        is_vhdl = self._language is VHDL
        asks, otherwise = ("when", "else") if is_vhdl else ("?", ":")
        if last_index(right, (asks,)) >= 0:
            for piece in split(right, (otherwise, otherwise.upper())):
                at = last_index(piece, (asks,))
                condition, value = piece[:at], piece[at + 1 :]
                if is_vhdl and at >= 0:
                    condition, value = value, condition
                label = _compared(condition) if at >= 0 else None
                self._add_labelled(target, label, value)
            return True
        mark = last_index(left, ("=>" if is_vhdl else ":",))
        if mark < 1 or target.brackets:
            return False
        start = last_index(left[:mark], ("when",)) + 1 if is_vhdl else mark - 1
        for label in (*labels, left[start:mark]):
            self._add_labelled(target, label, right)
        return True

    def _add_labelled(self, target: Declaration, label: Nodes | None, value: Nodes) -> None:
        if label is None or is_default(label):
            if value and (target.name, "case") in self._runs:
                self._runs[target.name, "case"].entries.append(Entry((), value))
            return
        for choice in split(label, "|"):
            self._add(target, "case", (self._address(choice),), value)

    def _add(self, target: Declaration, form: str, index: tuple[int, ...], value: Nodes) -> None:
        if value and len(index) <= 2 and min(index) >= 0:
            run = self._runs.setdefault((target.name, form), Run(target, []))
            run.entries.append(Entry(index, value))
            self._assigned[target.name, index] = value

    def _address(self, items: Nodes) -> int:
        """A signed word that labels a case counts from zero all the same."""
        if len(items) == 1 and "'" in items[0].text:
            items = [replace(items[0], text=items[0].text.lower().replace("'s", "'"))]
        address = self._scope.whole(items)
        return -1 if address is None else address

    def runs(self, directives: Directives) -> Iterator[Run]:
        """An index that comes again starts another table, unless a condition sets it apart."""
        for (_, form), whole in self._runs.items():
            pieces: list[list[Entry]] = [[]]
            seen: set[tuple[tuple[int, ...], str]] = set()
            for entry in whole.entries:
                key = entry.address, directives.label_at(entry.value[0].start)
                if key in seen:
                    pieces.append([])
                    seen.clear()
                seen.add(key)
                pieces[-1].append(entry)
            for entries in pieces:
                values = [value for index, value in entries if index]
                numeric = sum(map(self._shapes.is_numeric, values[:50]))
                if len(values) > (3 if form == "number" else 1) and 2 * numeric > len(values[:50]):
                    yield whole._replace(entries=entries)


def _compared(condition: Nodes) -> Nodes:
    """The 3 of `address = 3`, and nothing for any other condition."""
    tokens = list(leaves(condition))
    marks = [token.text for token in tokens if token.kind == "mark"]
    return tokens[-1:] if marks in (["="], ["=="]) else ()
