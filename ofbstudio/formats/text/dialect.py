"""Which delimiter and decimal mark a table uses, judged from its lines of numbers."""

import re
from collections.abc import Iterable, Sequence

from ofbstudio.formats.content.coefficients import AmbiguousFileError, Choice, ReadOptions
from ofbstudio.formats.text.numerals import join_complex, parse_number, quoted

SPACE = " "
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": SPACE, "bar": "|"}

_QUOTED = re.compile(r'"[^"]*"')
_GROUPED_BY = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d*)?"),
}
# "0,05", "-0,5" and "1,5E-03" are not how anyone writes two numbers.
_ONLY_A_FRACTION = re.compile(r",0\d|^-0,|,\d+[eE]")


def with_decimal_point(cell: str, decimal: str) -> str:
    """The cell without digit grouping and with a point. One that breaks the rules stays as it is.

    A stray point among decimal commas turns into a comma, and so is refused.
    """
    text = cell.strip()
    if _GROUPED_BY[decimal].fullmatch(text):
        text = re.sub(r"[,' ]" if decimal == "point" else r"[.' ]", "", text)
    if decimal == "point":
        return text
    return text.replace(".", ",") if "." in text else text.replace(",", ".")


def _reads_as(cell: str, decimal: str) -> complex | None:
    return parse_number(with_decimal_point(cell, decimal))


def is_number(cell: str) -> bool:
    """Whether it is one with either decimal mark."""
    return any(_reads_as(cell, decimal) is not None for decimal in _GROUPED_BY)


def _is_list(cell: str) -> bool:
    pieces = cell.replace(",", " ").split()
    return len(pieces) > 1 and not is_number(cell) and all(map(is_number, pieces[:20]))


def separates_rows(lines: Sequence[str], options: ReadOptions) -> bool:
    """Whether semicolons end rows, as in MATLAB's ``1 2; 3 4``, rather than cells."""
    cells = [cell for line in lines if ";" in line for cell in _QUOTED.sub("0", line).split(";")]
    filled = [cell for cell in cells[:200] if cell.strip()]
    if options.delimiter:
        return bool(filled) and options.delimiter in ("space", "comma")
    if filled and all(re.fullmatch(r"[+-]?\d{1,3}(?: \d{3})+", cell.strip()) for cell in filled):
        raise _ask(
            f"The space in {quoted(filled[0])} could separate two values or mark thousands.",
            "delimiter",
            filled,
            " ",
            space=("Spaces separate values", "  "),
            semicolon=("Spaces mark thousands", ""),
        )
    return sum(map(_is_list, filled)) > len(filled) / 4


def find_delimiter(lines: Sequence[str], options: ReadOptions) -> str:
    if options.delimiter:
        return DELIMITERS[options.delimiter]
    bare = [join_complex(_QUOTED.sub("q", line)).strip(" ") for line in lines]
    text = "\n".join(bare)
    for delimiter in ";|":
        if delimiter in text:
            return delimiter
    if re.search(r",(?:\s|$)", text) or re.search(r"[q\s],|,q", text):
        return ","
    if "\t" in text:
        cells = re.split(r"[\t\n]", text)
        return SPACE if any(map(_is_list, cells[:2000])) else "\t"
    return "," if "," in text and _commas_separate(bare, options) else SPACE


def _commas_separate(lines: Sequence[str], options: ReadOptions) -> bool:
    """Whether commas that touch digits on both sides stand between numbers, or inside them."""
    if options.decimal == "comma":
        return False
    tokens = [token for line in lines for token in line.split()]
    with_commas = [token for token in tokens if "," in token]
    singles = [token for token in with_commas if is_number(token)]
    if len(singles) <= len(with_commas) / 2 or any(
        all(map(is_number, token.split(","))) for token in set(with_commas) - set(singles)
    ):
        return True
    could_group = all(_reads_as(token, "point") is not None for token in singles)
    if len(tokens) > len(lines) or (could_group and len(with_commas) < len(tokens)):
        return False
    if options.decimal == "point" and not could_group:
        return True
    if options.decimal is None and not any("." in token for token in tokens):
        is_fraction = any(map(_ONLY_A_FRACTION.search, singles)) or (
            len(singles) > 1 and all(token.startswith("0,") for token in singles)
        )
        if is_fraction or len(with_commas) < len(tokens):
            return False
        if not could_group and any(token.count(",") > 1 for token in singles):
            return False
        if all(token.count(",") == 1 for token in singles):
            raise _ask(
                f"{quoted(singles[0])} could be one number with a decimal comma.",
                "decimal",
                singles,
                ",",
                comma=("Decimal commas", "."),
                point=("Whole numbers", ", "),
            )
    if not could_group or (len(lines) == 1 and singles[0].count(",") > 1):
        return True
    if all(token.count(",") == singles[0].count(",") for token in tokens) and (
        singles[0].count(",") > 1 or any("." in token for token in tokens)
    ):
        return True
    raise _ask(
        f"The comma in {quoted(singles[0])} could separate two values or mark thousands.",
        "delimiter",
        singles,
        ",",
        comma=("Commas separate values", "  "),
        space=("Commas mark thousands", ""),
    )


def _ask(
    cause: str, option: str, cells: Sequence[str], mark: str, **readings: tuple[str, str]
) -> AmbiguousFileError:
    """Each reading is a label, and what the doubtful mark turns into in its preview."""
    shown = "\n".join(cell.strip() for cell in cells[:5])
    choices = [
        Choice(value, label, shown.replace(mark, meaning))
        for value, (label, meaning) in readings.items()
    ]
    return AmbiguousFileError(cause, option=option, choices=choices)


def find_decimal(cells: Iterable[str], delimiter: str, options: ReadOptions) -> str:
    """The decimal mark's name, from cells that have already been split."""
    if options.decimal:
        return options.decimal
    undecided = []
    votes = {"point": 0, "comma": 0}
    for cell in cells:
        if "," in cell or "." in cell:
            readings = [mark for mark in votes if _reads_as(cell, mark) is not None]
            if len(readings) == 1:
                votes[readings[0]] += 1
            elif readings:
                undecided.append(cell)
            if max(votes.values()) > 20:
                break
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    # A lone point is a decimal point, except where semicolons hint at a continental spreadsheet.
    doubtful = [cell for cell in undecided if "," in cell or delimiter == ";"]
    if not doubtful:
        return "point"
    raise AmbiguousFileError(
        f"{quoted(doubtful[0])} could hold a decimal mark or a thousands mark.",
        option="decimal",
        choices=[
            Choice(
                mark,
                f"Decimal {mark}",
                "\n".join(with_decimal_point(cell, mark) for cell in doubtful[:5]),
            )
            for mark in votes
        ],
    )
