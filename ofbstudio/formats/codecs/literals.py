"""Array literals in C, MATLAB and Python source. They are parsed, never evaluated."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import read_variables
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.stamp import Facts
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.arrangement import Grid, stack_rows
from ofbstudio.formats.text.decoding import blank_out, place
from ofbstudio.formats.text.numerals import Locator, join_complex, parse_numbers, split_values
from ofbstudio.formats.text.words import read_words

# #if and #else stay, to be refused inside an array: both branches would otherwise be read.
_COMMENT = re.compile(
    r"/\*(?s:.*?)(?:\*/|\Z)|//.*|%\{[ \t]*\n(?s:.*?)(?:%\}|\Z)|%.*|#(?!if|el|endif|include).*"
    r"|\\$|\b(?:np|numpy)\.(?:float|int|complex)\d+(?=\()",
    re.MULTILINE,
)
_OPENING = re.compile(r"(?:\A|[=(*])\s*+([\[{])")
_NUMERIC_START = re.compile(r"[\s\[{(]*+(?:\.\.\.\s++)?[-+]?\.?\d")
_NUMERIC_ITEM = re.compile(r"[\[{,;\s][-+(]*+\.?\d")
_OCTAL = re.compile(r"(?<![\w.])(?<![eE][-+])0+[1-7][0-7]+(?![\w.])")
_BRACKET = re.compile(r"[\[\]{}]")
_NAME = re.compile(r"([A-Za-z_][\w.]*+)\s*+((?>(?:\[[^\]\[]*\]\s*+)*))(?:[A-Z_]++\s*+)?=[^=;]*\Z")
_CONTINUATION = re.compile(r"\.\.\.[ \t]*(?:[A-Za-z][^\]\n]*)?\n")
# numpy shortens a long array with dots: between values, on a line of their own, or at the end of
# a full line with three values on either side.
_ELISION = re.compile(
    r"\.\.\.(?:,| +[-+.\d])|\n *\.\.\.\n *\["
    r"|\A(?=.{40})(?: *+[^\s,;]++){3} \.\.\.\n(?: *+\S++){3} *\Z"
)
_C_SUFFIX = re.compile(r"(?<=[\d.])(?:[fF]|[uU]?[lL]{1,2}|[uU])\b")
_WRAPPED_REAL = re.compile(r"\(([-+\d.eE]++)\)")
_ARITHMETIC = re.compile(r"(?:\.?'|\.T\b)?[ \t)]*(\.?[*/^]|[-+])")
_CONSTRUCTOR = re.compile(r"(?:as)?array|matrix|tensor|single|double|(?:int|float|complex)\d+")
_TUPLE = re.compile(r"(\s*+(?:\w++\s*+=\s*+)?)\(((?>(?:[^()]++|\([^()]*+\))*))\)\s*")
_C_WIDTH = re.compile(
    r"\b(?:int|q|s|Word)(8|16|32|64|7|15|31)(?:_[tT])?\b|(?<!unsigned )\b(short)\b"
)


def bracketed(text: str) -> str:
    """A text that is one Python tuple, as the list of the same values; any other as it is."""
    match = _TUPLE.fullmatch(text)
    if not match or ", " not in match[2]:
        return text
    return f"{match[1]}[{match[2]}]"


def recognizes(text: str) -> bool:
    if "[" not in text and "{" not in text:
        return False
    bare = _COMMENT.sub("", text)
    return any(_is_numeric(bare, match.start(1)) for match in _OPENING.finditer(bare))


def _is_numeric(text: str, start: int) -> bool:
    """Whether the brackets that open here start with a number, or hold some after a stray word."""
    if _NUMERIC_START.match(text, start):
        return True
    inside = re.split(r"[\]}]", text[start : start + 200], maxsplit=1)[0]
    return len(_NUMERIC_ITEM.findall(inside)) > 1 and '"' not in inside


def read(text: str, options: ReadOptions, facts: Facts) -> Coefficients:
    bare = join_complex(blank_out(_COMMENT, text), is_source=True)
    variables: dict[str, Callable[[], Grid]] = {}
    for start, end, lead in _literals(bare):
        declared = _NAME.search(lead)
        name = declared[1] if declared else "array"
        if name in variables:
            name = f"{name}({len(variables) + 1})"
        variables[name] = partial(_table, bare, start, end, lead, options)
    return read_variables(variables, options, facts)


def _literals(text: str) -> Iterator[tuple[int, int, str]]:
    """The span of each literal with its brackets, and the text that leads up to it."""
    offset = previous = 0
    while opening := _OPENING.search(text, offset):
        start = offset = opening.start(1)
        if not _is_numeric(text, start):
            offset += 1
            continue
        depth = 0
        for bracket in _BRACKET.finditer(text, start):
            depth += 1 if bracket[0] in "[{" else -1
            if depth == 0:
                offset = bracket.end()
                break
        else:
            raise InputError(f"{place(text, start)}: this bracket is never closed.")
        if stray := re.compile(r"[\s,;]*+([\[{]|[-+]?\.?\d)").match(text, offset):
            raise InputError(
                f"{place(text, stray.start(1))}: more values follow the closing bracket. "
                "Put all the rows inside one pair of brackets."
            )
        yield start, offset, text[max(previous, start - 300) : start].rpartition(";")[2]
        previous = offset


def _table(text: str, start: int, end: int, lead: str, options: ReadOptions) -> Grid:
    call = re.search(r"(\w+)\(\s*\Z", lead)
    is_argument = call and text[start] == "[" and not _CONSTRUCTOR.fullmatch(call[1])
    is_operand = _ARITHMETIC.match(text, end) or re.search(r"[-*/+]\s*(?:[\w.]+\(\s*)?\Z", lead)
    if is_argument or is_operand:
        raise InputError(
            f"{place(text, start)}: the array is part of a formula, which is not evaluated. "
            "Give the resulting values."
        )
    body = text[start + 1 : end - 1]
    if "..." in body and (dots := _ELISION.search(body)) and (dots.start() or "=" not in lead):
        raise InputError(
            f"{place(text, start + 1 + body.index('...', dots.start()))}: the dots stand for "
            "values that are left out. Save the whole array, with numpy.savetxt for instance."
        )
    is_hex = "0x" in body or "0X" in body
    if not is_hex:
        body = blank_out(_C_SUFFIX, body)
    body = _WRAPPED_REAL.sub(r" \1 ", blank_out(_CONTINUATION, body))
    spans, wrapped = _rows(text, start, body, lead)
    # Line and column stay those of the file, because every change above keeps the length.
    source = text[: start + 1] + body
    tokens: list[str] = []
    ends: list[int] = []
    for first, last in spans:
        tokens += split_values(source, start + 1 + first, start + 1 + last)[0]
        require_values(len(tokens))
        ends.append(len(tokens))

    def locate(index: int) -> str:
        row = int(np.searchsorted(ends, index, side="right"))
        within = split_values(source, *(start + 1 + offset for offset in spans[row]))[1]
        return within(index - (ends[row - 1] if row else 0))

    if text[start] == "{" and (octal := _OCTAL.search(body)):
        raise InputError(
            f"{place(text, start + 1 + octal.start())}: C reads {octal[0]} as octal. "
            "Write it in decimal, without the leading zero."
        )
    flat = _words(tokens, lead, options, locate) if is_hex else Grid(parse_numbers(tokens, locate))
    widths = np.diff(ends, prepend=0)
    table = stack_rows(flat.values, widths[widths > 0])
    table = replace(table, notes=flat.notes, bits=flat.bits, wrapped=wrapped)
    declared = _NAME.search(lead)
    if declared and re.compile(rf"\b{re.escape(declared[1])}\s*[*/]?=(?!=)").search(text, end):
        note = f"The file assigns to {declared[1]} again further on; that was not evaluated."
        table = replace(table, notes=(*table.notes, note))
    return _shaped(table, lead, text[end : end + 4].lstrip(")"))


def _rows(text: str, start: int, body: str, lead: str) -> tuple[list[tuple[int, int]], bool]:
    """Each row's span in the body, and whether the rows could be one vector's lines."""
    if _BRACKET.search(body):
        inner = re.compile(r"[\[{]([^\[\]{}]*+)[\]}]")
        if stray := re.search(r"[^\s,;]", blank_out(inner, body)):
            raise InputError(
                f"{place(text, start + 1 + stray.start())}: expected one row in brackets. "
                "Give one vector, or one filter a row."
            )
        return [match.span(1) for match in inner.finditer(body)], False
    original = text[start + 1 : start + 1 + len(body)]
    is_printed = "=" not in lead and "," not in body and ";" not in body
    if text[start] == "{" or (";" not in body and re.search(r",[ \t]*\n", body)):
        return [(0, len(body))], False
    # A continued line goes on in the same row.
    joined = _CONTINUATION.sub(lambda match: " " * len(match[0]), original)
    spans = [row.span() for row in re.finditer(r"[^;\n]+", joined) if not row[0].isspace()]
    # numpy prints a vector in lines of up to 75 characters, with nothing between them.
    return spans, is_printed and len(spans) > 1 and 50 <= spans[0][1] - spans[0][0] <= 75


def _words(tokens: list[str], lead: str, options: ReadOptions, locate: Locator) -> Grid:
    if not all(token[:2] in ("0x", "0X") for token in tokens):
        spelled = [_hex_as_decimal(token) for token in tokens]
        return Grid(parse_numbers(spelled, locate, tokens))
    declared = _C_WIDTH.search(lead)
    width = -(-int(declared[1] or 16) // 8) * 8 if declared else None
    bare = [token.rstrip("uUlL") for token in tokens]
    return read_words(bare, 16, options.width or width, locate)


def _hex_as_decimal(token: str) -> str:
    """Among signed or decimal values, hex that cannot be a negative word is a plain number."""
    if re.fullmatch(r"-0[xX][\da-fA-F]{1,16}|0[xX](?:[0-7][\da-fA-F]{0,15}|[\da-fA-F])", token):
        return str(int(token, 16))
    return token


def _shaped(table: Grid, lead: str, after: str) -> Grid:
    """Apply the two dimensions of a flat C initializer, or a transposition."""
    declared = _NAME.search(lead)
    sizes = [
        int(size) for size in re.findall(r"\[ *(\d{1,9}) *\]", declared[2] if declared else "")
    ]
    values = table.values
    if len(sizes) == 2 and len(values) == 1 and sizes[0] * sizes[1] == values.size:
        return replace(table, values=values.reshape(sizes))
    if len(sizes) == 1 and len(values) == 1 and sizes[0] != values.size:
        note = f"The array is declared with {sizes[0]} values but lists {values.size}."
        return replace(table, notes=(*table.notes, note))
    if after.startswith(("'", ".'", ".T")):
        values = values.conj().T if after[0] == "'" else values.T
        return replace(table, values=values, blank=None if table.blank is None else table.blank.T)
    return table
