"""A list, or a run of assignments, as rows of numbers in the size and order that it declares."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.source_code import lists
from ofbstudio.formats.source_code.assignments import Run
from ofbstudio.formats.source_code.declarations import Declaration, Extent, extent
from ofbstudio.formats.source_code.expressions import Scope
from ofbstudio.formats.source_code.finding import Site
from ofbstudio.formats.source_code.languages import GO, MATLAB, VERILOG, VHDL, C
from ofbstudio.formats.source_code.tokens import Node, Nodes, NotUnderstoodError, parse, split
from ofbstudio.formats.source_code.values import Row, grid_of
from ofbstudio.formats.text.arrangement import Grid
from ofbstudio.formats.text.numerals import join_complex, parse_numbers

_OCTAL = re.compile(r"(?<![\w.'])(?<![eE][-+])0+[1-7][0-7]+(?![\w.])")
# numpy shortens a long array with dots. These two forms could pass for MATLAB's continuation:
# on a line of their own, and at the end of a full line with three values on either side.
_ELISION = re.compile(
    r"\n *\.\.\.\n *\[|\A.(?=.{40})(?: *+[^\s,;]++){3} \.\.\.\n(?: *+[^\s\]]++){3} *\]\Z"
)
# The rest of a call that makes an array, as in np.array([1, 2], "<i2") or its .astype(int).
_DTYPE = re.compile(r"(?:\s*+,[^)]{0,200}+)?(?:\s*+\)(?:\.T)?\.astype\([^)]{0,200}+)?")
_DOTS = re.compile(r"(?<!\d\s)\.\.\.|\.\.\.(?!\s*\w+\s*\])")
_LEFT_OUT = (
    "the dots stand for values that are left out. Save the whole array, with numpy.savetxt "
    "for instance."
)
# Zeros that only a declared size or an index asks for, so that a small file cannot fill memory.
_MAX_IMPLIED = 1 << 20


@dataclass
class Builder:
    """``implied`` counts the values that the file does not list, over all its tables."""

    scope: Scope
    code: str
    options: ReadOptions
    implied: int = 0

    def of_list(self, group: Node, site: Site) -> Grid:
        self._require_whole(group, site)
        sizes = [extent(piece, self.scope) for piece in site.declaration.indices]
        rows, is_flat = self._rows(group, sizes)
        if not any(map(len, rows)):
            raise NotUnderstoodError(group.start, "the list is empty.")
        table = grid_of(rows, self._with_dtype(group, site), self.scope, self.options)
        notes, marks = table.notes, {item.text for item in group.items}
        if self.scope.language.has_octal and (octal := _OCTAL.search(self._inside(group))):
            notes += (f"Read {octal[0]} as octal, as a compiler does.",)
        if sizes and sizes[0] and sizes[0].descends and not {"=>", ":"} & marks:
            notes += ("The values are as listed, from the highest index down (--reverse).",)
        table = replace(table, notes=notes, wrapped=self._is_printed(group, site, rows))
        # C++ puts a second pair of braces around the values of a std::array.
        is_flat = len(table.values) == 1 and (is_flat or len(sizes) == 1)
        return self._sized(table, sizes, is_flat, group.start)

    def _with_dtype(self, group: Node, site: Site) -> Declaration:
        rest = _DTYPE.match(self.scope.text, group.end) if site.constructors else None
        coded = re.sub(r"['\"]\W?(?:[iu]\d|[bhil])['\"]", "int", rest[0] if rest else "")
        kinds = map(self.scope.number_type, [*site.constructors, *re.findall(r"\w+", coded)])
        kind = next((each for each in kinds if each and not each.is_real), site.declaration.kind)
        return site.declaration._replace(kind=kind)

    def _opened(self, group: Node) -> Node:
        """A plain list with its tokens, as any other group has them."""
        if group.kind != "plain":
            return group
        return parse(self.code, self.scope.language, group.start, group.end, keeps_plain=False)[0]

    def _inside(self, group: Node) -> str:
        return self.code[group.start + 1 : group.end - 1]

    def _require_whole(self, group: Node, site: Site) -> None:
        if group.is_closed and (dots := _DOTS.search(self._inside(group))):
            raise NotUnderstoodError(group.start + 1 + dots.start(), _LEFT_OUT)
        written = "" if site.declaration.name else self.scope.text[group.start : group.end]
        if "..." in written and _ELISION.search(written):
            raise NotUnderstoodError(group.start + written.index("..."), _LEFT_OUT)

    def _is_printed(self, group: Node, site: Site, rows: Sequence[Row]) -> bool:
        """numpy prints a vector in lines of up to 75 characters, with nothing between them."""
        if site.declaration.name or len(rows) < 2:
            return False
        inside = self._inside(group)
        return 50 <= inside.find("\n") <= 75 and not any(mark in inside for mark in ",;[")

    def _rows(self, group: Node, sizes: Sequence[Extent | None]) -> tuple[list[Row], bool]:
        """The rows, and whether the list has no lists inside it."""
        language = self.scope.language
        if group.kind == "plain" and (plain := self._plain_rows(group)):
            return plain, True
        group = self._opened(group)
        if not group.is_closed:
            raise NotUnderstoodError(group.start, "this bracket is never closed.")
        rows: list[Row] = []
        is_flat = True
        for elements in lists.rows_of(group.items, language):
            cells = self._placed(elements, sizes[0] if sizes else None, group)
            if language is MATLAB:
                if len(cells) == 1 and (column := self._repeated(cells[0], axis=0)):
                    rows += [[cell] for cell in column]
                    continue
                cells = [each for cell in cells for each in self._repeated(cell, axis=1) or [cell]]
            elif language is VERILOG:
                cells = [each for cell in cells for each in self._replicated(cell)]
            inner = [lists.sublist(cell, language) for cell in cells]
            if not any(inner):
                rows.append([lists.complex_record(cell, language) or cell for cell in cells])
                continue
            is_flat = False
            if language is MATLAB and group.text == "[":
                rows += self._joined(inner, cells)
            elif stray := next((c for r, c in zip(inner, cells, strict=True) if c and not r), None):
                reason = "expected one row in brackets. Give one vector, or one filter a row."
                raise NotUnderstoodError(stray[0].start, reason)
            else:
                parts = (self._one_row(row, sizes[1:]) if row else () for row in inner)
                rows += [part if len(part) else [()] for part in parts]
        return rows, is_flat

    def _repeated(self, cell: Nodes, axis: int) -> list[Nodes]:
        """The values of MATLAB's zeros or ones, if they lie along that axis."""
        if len(cell) != 2 or cell[0].text not in ("zeros", "ones"):
            return []
        sizes = [self.scope.whole(size) or 0 for size in split(cell[1].items, ",")]
        if len(sizes) != 2 or sizes[1 - axis] != 1:
            return []
        self._imply(sizes[axis], cell[0].start)
        digit = "1" if cell[0].text == "ones" else "0"
        return [[replace(cell[0], kind="number", text=digit)]] * sizes[axis]

    def _replicated(self, cell: Nodes) -> list[Nodes]:
        if not (repeated := lists.replication(cell, VERILOG)):
            return [cell]
        if (count := self.scope.whole(repeated[0])) is None:
            raise NotUnderstoodError(cell[0].start, "the file does not settle this count.")
        listed = split(self._opened(repeated[1]).items, ",")
        cells = [each for piece in listed for each in self._replicated(piece)]
        self._imply((count - 1) * len(cells), cell[0].start)
        return cells * count

    def _one_row(self, group: Node, sizes: Sequence[Extent | None]) -> Row:
        """The lines of an inner list are one row, as numpy prints it, and so is a column."""
        rows, is_flat = self._rows(group, sizes)
        if not is_flat or (";" in self._inside(group) and max(map(len, rows), default=0) > 1):
            reason = "the table has more than two dimensions. Give one filter a row."
            raise NotUnderstoodError(group.start, reason)
        if rows and isinstance(rows[0], np.ndarray):
            return np.concatenate([np.asarray(row) for row in rows])
        return [cell for row in rows for cell in row]

    def _joined(self, inner: list[Node | None], cells: list[Nodes]) -> list[Row]:
        """MATLAB sets lists side by side, line for line. A row that numpy printed is wrapped."""
        lone = inner[0] if len(inner) == 1 and self.scope.is_guessed else None
        if lone and ";" not in self._inside(lone):
            return [self._one_row(lone, ())]
        blocks = [
            self._rows(self._opened(row), ())[0] if row else [[cell]]
            for row, cell in zip(inner, cells, strict=True)
        ]
        if len({len(block) for block in blocks if block}) > 1:
            raise NotUnderstoodError(cells[0][0].start, "these lists differ in height.")
        lines = zip(*filter(None, blocks), strict=True)
        return [[cell for part in line for cell in part] for line in lines]

    def _plain_rows(self, group: Node) -> list[Row]:
        """Plain decimals in one go, and no rows where anything needs a closer look."""
        inside, language = self._inside(group), self.scope.language
        if re.search(r",\s*+,", inside) or (language.has_octal and _OCTAL.search(inside)):
            return []
        if language is MATLAB:
            is_one_row = ";" not in inside and re.search(r",[ \t]*\n", inside)
            inside = join_complex(inside, is_source=True)
            lines = [inside] if is_one_row else re.split(r"[;\n]", inside)
            rows = [row for line in lines if (row := line.replace(",", " ").split())]
            tokens = [token for row in rows for token in row]
        else:
            bare = re.sub(r"(?<=[\d.])[fF]", "", inside) if re.search("[fF]", inside) else inside
            tokens = bare.rstrip().removesuffix(",").split(",")
            rows = [tokens]
        require_values(len(tokens))
        try:
            values = parse_numbers(tokens, str)
        except InputError:
            return []
        return list(np.split(values, np.cumsum([len(row) for row in rows[:-1]], dtype=int)))

    def _placed(self, elements: list[lists.Element], size: Extent | None, at: Node) -> list[Nodes]:
        """The values by their indices, where any element gives one."""
        for number, (_, value) in enumerate(elements):
            if not value:
                after = elements[number - 1].value[-1].end if number else at.start + 1
                offset = self.code.find(",", self.code.find(",", after) + bool(number))
                raise NotUnderstoodError(max(offset, after), "a value is missing at this comma.")
        if not any(key for key, _ in elements):
            return [value for _, value in elements]
        placed: dict[int, Nodes] = {}
        default: Nodes = ()
        following = first = size.first if size else 0
        for key, value in elements:
            if lists.is_default(key):
                default = () if any(item.text == "=>" for item in value[-1].items) else value
                continue
            for index in self._indices(key) if key else [following]:
                placed[index], following = value, index + 1
        if size is None and self.scope.language.is_hardware:
            first = min(placed, default=0)
        last = first + size.size if size and self.scope.language.is_hardware else 0
        last = max(last, max(placed, default=-1) + 1)
        self._imply(last - first - len(placed), at.start)
        if min(placed, default=first) < first:
            raise NotUnderstoodError(at.start, "an index lies outside the declared range.")
        return [placed.get(index, default) for index in range(first, last)]

    def _indices(self, key: Nodes) -> list[int]:
        indices: list[int] = []
        inside = key[0].items if key[0].text == "[" and len(key) == 1 else key
        for choice in split(inside, "|") if self.scope.language is VHDL else [inside]:
            index = self.scope.whole(choice)
            span = extent(choice, self.scope) if index is None else Extent(index, 1)
            if span is None or span.first < 0:
                raise NotUnderstoodError(key[0].start, "the file does not settle this index.")
            if span.size > 1:
                self._imply(span.size, key[0].start)
            indices += range(span.first, span.first + span.size)
        return indices

    def _sized(
        self, table: Grid, extents: Sequence[Extent | None], is_flat: bool, offset: int
    ) -> Grid:
        """C and Go fill a table with zeros up to its declared size."""
        sizes = [each.size if each else 0 for each in extents]
        values, listed = table.values, table.values.size
        if not any(sizes) or len(sizes) > 2:
            return table
        if is_flat and len(sizes) == 2 and sizes[1]:
            self._imply(-listed % sizes[1], offset)
            values = np.pad(values, ((0, 0), (0, -listed % sizes[1]))).reshape(-1, sizes[1])
        wanted = (0, sizes[0]) if is_flat and len(sizes) == 1 else (*sizes, 0)[:2]
        rows, columns = (size or have for size, have in zip(wanted, values.shape, strict=True))
        if table.blank is not None:
            listed -= int(table.blank.sum())
        if rows * columns == listed or (table.blank is not None and not wanted[1]):
            return replace(table, values=values)
        note = f"The array is declared with {rows * columns} values but lists {listed}"
        missing = rows - len(values), columns - values.shape[1]
        if min(missing) < 0 or self.scope.language not in (C, GO):
            return replace(table, values=values, notes=(*table.notes, f"{note}."))
        self._imply(rows * columns - listed, offset)
        values = np.pad(values, [(0, count) for count in missing])
        notes = (*table.notes, f"{note}; the rest are zeros.")
        return replace(table, values=values, blank=None, notes=notes)

    def of_run(self, run: Run) -> Grid:
        at, name, language = run.entries[0].value[0], run.target.name, self.scope.language
        given = {index: value for index, value in run.entries if index}
        default = next((value for index, value in run.entries if not index), ())
        if default and self.scope.whole(default) in (0, None):
            default = ()
        if len({len(index) for index in given}) != 1:
            raise NotUnderstoodError(at.start, f"{name} has one index here and two elsewhere.")
        first, axes = int(language is MATLAB), zip(*given, strict=True)
        spans = [range(min(a) if language.is_hardware else first, max(a) + 1) for a in axes]
        size = spans[-1].stop - spans[-1].start
        # The last address of a full ROM is often written as the default.
        if default and size & (size + 1) == 0:
            spans[-1] = range(spans[-1].start, spans[-1].stop + 1)
        count = prod(span.stop - span.start for span in spans)
        self._imply(count - len(given), at.start)
        rows: list[Row] = [
            [given.get((*row, column), default) for column in spans[-1]]
            for row in ([(index,) for index in spans[0]] if spans[1:] else [()])
        ]
        if not rows or not len(rows[0]) or min(map(min, given)) < first:
            raise NotUnderstoodError(at.start, f"the indices of {name} start too low.")
        table = grid_of(rows, run.target, self.scope, self.options)
        notes = [f"Gathered {len(given)} assignments to {name}, from index {spans[-1].start}."]
        if count > len(given):
            fill = "the default" if default else "zero"
            notes.append(f"Took {fill} for the {count - len(given)} that are not assigned.")
        return replace(table, notes=(*notes, *table.notes))

    def _imply(self, count: int, offset: int) -> None:
        self.implied += max(count, 0)
        if count > 0 and self.implied > _MAX_IMPLIED:
            reason = f"the file implies {self.implied:,} values that it does not list, above the"
            raise NotUnderstoodError(offset, f"{reason} limit of {_MAX_IMPLIED:,}.")
