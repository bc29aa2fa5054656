"""The name, the type and the sizes in what stands to the left of a table."""

import re
from typing import NamedTuple

from ofbstudio.formats.source_code.expressions import Scope
from ofbstudio.formats.source_code.languages import C_SHARP, GO, MATLAB, VERILOG, VHDL, C, Language
from ofbstudio.formats.source_code.numbers import UNKNOWN, NumberType
from ofbstudio.formats.source_code.operations import is_conversion
from ofbstudio.formats.source_code.tokens import Node, Nodes, last_index, leaves, split

_ATTRIBUTE = re.compile(r"__\w+|alignas|_Alignas|PROGMEM|\w*ALIGN\w*|\w+_ATTR")
# What may stand before a name whose type is that of its value.
_NO_TYPE = re.compile(
    r"const(?:expr|ant)?|static|inline|final|auto|var|let|mut|pub|parameter|localparam|natural"
    r"|positive|std_logic_vector|downto|signed|unsigned|initial|begin|end"
)
_OF_A_STATEMENT = ("begin", "then", "=>", "loop", "select", "generate")
_CONTROL = {"if", "elif", "else", "for", "while", "try", "with", "case", "default", "def", "assign"}


class Declaration(NamedTuple):
    """``brackets`` follow the name: sizes in a declaration, and indices in an assignment.

    ``kind`` is the type of its numbers, as far as the declaration states one.
    """

    name: str = ""
    types: tuple[str, ...] = ()
    brackets: Nodes = ()
    kind: NumberType | None = None

    @property
    def indices(self) -> list[Nodes]:
        return [piece for each in self.brackets for piece in split(each.items, ",")]

    @property
    def is_new(self) -> bool:
        """Whether a type stands before the name, and not just the head of a loop or a branch."""
        return bool(self.types) and self.types[0] not in _CONTROL


class Extent(NamedTuple):
    first: int
    size: int
    descends: bool = False


def declared(items: Nodes, language: Language) -> Declaration:
    colon = last_index(items, ":") if language.type_follows_name else -1
    if colon > 0 and (language is VHDL or items[0].text not in _CONTROL):
        type_items = items[colon + 1 :]
        named = _last_name(items[:colon], language)
        # In VHDL a label stands before a colon too, with an index after the name that follows.
        if named.name and not (language is VHDL and last_index(type_items, _OF_A_STATEMENT) >= 0):
            brackets = [item for item in type_items if item.text == "(" and language is VHDL]
            inside = [inner for item in type_items if item.text == "[" for inner in item.items]
            return Declaration(named.name, _names([*type_items, *inside]), brackets)
    start = last_index(items, ("var", "const")) + 1 if language is GO else 0
    if language is GO and items[start:] and (start or [i.kind for i in items] == ["name"] * 2):
        return Declaration(items[start].text, _names(items[start + 1 :]))
    return _last_name(items, language)


def stated_type(target: Declaration, left: Nodes, scope: Scope) -> NumberType | None:
    """None where a name takes the type of its value."""
    language, names = scope.language, [name.lower() for name in target.types]
    if not (language.divides_whole and target.is_new):
        return None
    # The range of a word's bits stands before the name in Verilog, and after the type in VHDL.
    ranges = [item for item in left if item.text == "[" and item not in target.brackets]
    is_signed = "signed" in names
    if language is VHDL and (is_signed or "unsigned" in names):
        ranges = list(target.brackets)
    if language.is_hardware and (ranges or (language is VERILOG and is_signed)):
        bits = extent(ranges[-1].items, scope) if ranges else None
        return NumberType(bits.size, is_signed) if bits and 0 < bits.size <= 4096 else UNKNOWN
    is_inferred = all(map(_NO_TYPE.fullmatch, names))
    return scope.number_type(*target.types) or (None if is_inferred else UNKNOWN)


def one_target_each(items: Nodes) -> list[Node]:
    """Python's `b, a = x, y` as two assignments, and `h = 1, 2` with its parentheses."""
    result: list[Node] = []
    for line in split(items, ("\n", ";")):
        sides = split(line, ("=",))
        targets, values = (split(side, ",") for side in (sides[0], sides[-1]))
        if len(sides) != 2 or len(values) == 1 or len(targets) not in (1, len(values)):
            pairs = [line]
        elif len(targets) == 1:
            group = Node("group", "(", sides[1][0].start - 1, line[-1].end + 1, sides[1])
            pairs = [[*line[: len(sides[0]) + 1], group]]
        else:
            mark = line[len(sides[0])]
            pairs = [[*name, mark, *value] for name, value in zip(targets, values, strict=True)]
        for pair in pairs:
            result += [*pair, Node("newline", "\n", 0, 0)]
    return result


def _names(items: Nodes) -> tuple[str, ...]:
    return tuple(leaf.text for leaf in leaves(items) if leaf.kind == "name")


def _last_name(items: Nodes, language: Language) -> Declaration:
    index_marks = "({" if language is MATLAB else "(" if language is VHDL else "["
    end = len(items)
    if language is C:
        end = _without_attributes(items)
    elif language is C_SHARP and items and items[-1].text == "{":
        end -= 1  # a property's accessors
    last = end
    while last and items[last - 1].is_bracket and items[last - 1].text in index_marks:
        last -= 1
    if not last:
        return Declaration()
    node, brackets = items[last - 1], items[last:end]
    if node.text == "(":
        start = last - 1 - (last > 1 and items[last - 2].kind == "name")
        return Declaration(_made_name(items[start:last]), _names(items[:last]), brackets)
    if node.kind != "name":
        return Declaration()
    return Declaration(node.text, _names(items[: last - 1]), brackets)


def _without_attributes(items: Nodes) -> int:
    """Where a C declarator ends: section and alignment words may follow it."""
    bracket = last_index(items, "[")
    if bracket > 0 and not is_conversion(items[bracket - 1].text):
        return bracket + 1
    end = len(items)
    while end > 2 and _ATTRIBUTE.fullmatch(items[end - 1 - (items[end - 1].text == "(")].text):
        end -= 1 + (items[end - 1].text == "(")
    return end


def _made_name(items: Nodes) -> str:
    """The name in (*name), DECLARE(16, float, name) or JOIN(prefix_, name)."""
    if items[-1].text != "(":
        return next((item.text for item in reversed(items) if item.kind == "name"), "")
    arguments = [argument for argument in split(items[-1].items, ",") if argument]
    is_declarer = re.search("ALIGN|DECL|TABLE", items[0].text.upper())
    if not is_declarer and all(len(argument) == 1 for argument in arguments):
        words = [argument[0].text for argument in arguments]
        return re.sub("(?<=.)__+(?=.)", "_", "_".join(words))
    names = [name for name in map(_made_name, arguments) if name and not is_conversion(name)]
    return names[-1] if names else ""


def extent(items: Nodes, scope: Scope) -> Extent | None:
    """The indices that a size or a range such as 0 to 7 stands for, if the file settles them."""
    cut = last_index(items, ("to", "downto", ":", "..."))
    if cut < 0:
        size = scope.whole(items)
        return None if size is None or size < 0 else Extent(0, size)
    left, right = scope.whole(items[:cut]), scope.whole(items[cut + 1 :])
    if left is None or right is None:
        return None
    return Extent(min(left, right), abs(right - left) + 1, left > right)
