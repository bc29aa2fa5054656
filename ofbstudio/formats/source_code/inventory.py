"""Every table in a file under a name of its own, ready to be read or asked about."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeAlias

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import ask_variable
from ofbstudio.formats.content.coefficients import ReadOptions
from ofbstudio.formats.source_code import formulas
from ofbstudio.formats.source_code.assignments import Run
from ofbstudio.formats.source_code.comments import without_comments
from ofbstudio.formats.source_code.declarations import one_target_each
from ofbstudio.formats.source_code.directives import Directives, Span, without
from ofbstudio.formats.source_code.expressions import Scope
from ofbstudio.formats.source_code.finding import Finder, Found, Site
from ofbstudio.formats.source_code.languages import MATLAB, PYTHON, Language
from ofbstudio.formats.source_code.later_changes import LaterChanges
from ofbstudio.formats.source_code.tables import Builder
from ofbstudio.formats.source_code.tokens import Node, NotUnderstoodError, parse
from ofbstudio.formats.text.arrangement import Grid

_STRAY_VALUES = re.compile(r"[\s,;]*+([\[{]|[-+]?\.?\d)")
_LINES_OF_NUMBERS = re.compile(r"\n *+[-+.\d][-+\d .,;\teE]*+\s*+\Z")
_NOT_ALL_ZERO = re.compile(r"[1-9]|\b[^\W\d]|[xX]\w*[a-fA-F]")
# Up to this many numbers with no name of their own are the sizes or limits of some call.
_FEW = 6

_Load: TypeAlias = Callable[[], Grid]


@dataclass(frozen=True)
class _Table:
    """``build`` takes the spans to leave out. A minor table is no rival to the others."""

    name: str
    span: Span
    build: Callable[[tuple[Span, ...]], Grid]
    is_minor: bool = False


def _require_one_pair_of_brackets(found: list[Found], items: list[Node], code: str) -> None:
    outermost = set(items)
    named = {each.group.start for each in found if each.site.declaration.name}
    for each in found:
        group, is_title = each.group, each.site.before and not each.site.declaration.name
        if is_title or each.shape.count < 2:
            continue
        stray = _STRAY_VALUES.match(code, group.end) if group in outermost else None
        if stray and not (stray.start(1) in named and "," in stray[0]):
            reason = "more values follow the closing bracket. Put all the rows inside one pair"
            raise NotUnderstoodError(stray.start(1), f"{reason} of brackets.")


class Inventory:
    """``listed`` are the tables to choose from; ``unlisted`` ones are read only by name."""

    def __init__(self, text: str, language: Language, options: ReadOptions, is_guessed: bool):
        self.listed: dict[str, _Load] = {}
        self.unlisted: dict[str, _Load] = {}
        self.is_code = False
        self._text, self._options, self._is_guessed = text, options, is_guessed
        self._scope = Scope(text, language, is_guessed)
        self._code = without_comments(text, language)
        self._directives = Directives(self._code, self._scope)
        self._changes: list[LaterChanges] = []
        tables: dict[tuple[str, Span], _Table] = {}
        for turn, omitted in enumerate(self._directives.whole_readings()):
            for table in self._tables(without(self._directives.code, omitted), turn):
                tables.setdefault((table.name, table.span), table)
        self._name(sorted(tables.values(), key=lambda table: table.span))

    def _tables(self, code: str, turn: int) -> Iterator[_Table]:
        language = self._scope.language
        items = parse(code, language)
        builder, finder = Builder(self._scope, code, self._options), Finder(self._scope, code)
        kinds = {item.kind for item in items}
        is_worded = "name" in kinds and ("group" in kinds or "=" in code or ";" in code)
        self.is_code = is_worded or not re.search(r"\d", code)
        if items and (bare := self._bare_list(items, builder, finder)):
            yield bare
            return
        finder.walk(one_target_each(items) if language is PYTHON else items, Site())
        self._changes.append(finder.changes)
        if self._is_guessed and not language.is_hardware:
            _require_one_pair_of_brackets(finder.lists, items, code)
        for found in finder.lists:
            yield from self._of_list(found, builder)
        for run in finder.assignments.runs(self._directives):
            yield self._of_run(run, builder)
        if not turn:
            # The macros' bodies are gone from the code, but not from the text without comments.
            finder, builder = Finder(self._scope, self._code), replace(builder, code=self._code)
            finder.add_macros()
            for found in finder.lists:
                yield from self._of_list(found, builder)

    def _bare_list(self, items: list[Node], builder: Builder, finder: Finder) -> _Table | None:
        """A file that is only the inside of a list, to be included between braces."""
        marks = {item.text for item in items}
        is_table = self._options.layout in ("rows", "columns") and not self.is_code
        if "," not in marks or marks & {";", "=", ":=", "<="} or is_table:
            return None
        whole = Node("group", "{", -1, len(builder.code) + 1, items)
        if self._scope.language in (MATLAB, PYTHON) or not finder.shapes.of(whole).rank:
            return None
        table = next(self._of_list(Found(whole, Site(), finder.shapes.of(whole)), builder))
        table = replace(table, build=cache(table.build))
        try:
            table.build(next(iter(self._directives.variants(0, len(builder.code)).values())))
        except (NotUnderstoodError, InputError) as cause:
            # Other readers know more spellings of plain tables, and name their faults better.
            if isinstance(cause, NotUnderstoodError) and (self._is_guessed or not self.is_code):
                return None
        return table

    def _of_list(self, found: Found, builder: Builder) -> Iterator[_Table]:
        group, site, name = found.group, found.site, found.site.declaration.name
        is_minor = (
            found.shape.count < 2
            or not _NOT_ALL_ZERO.search(builder.code, group.start + 1, group.end - 1)
            or (found.shape.count <= _FEW and (site.is_setting or not name))
        )
        if found.shape.count < 2 and (site.is_argument or (site.before and not name)):
            return
        span = (max(group.start, 0), group.end)
        if found.shape.rank <= 2:
            yield _Table(name or "array", span, partial(self._build, found, builder), is_minor)
            return
        # Of a table with more dimensions, one matrix at a time can be read.
        inner = Finder(self._scope, builder.code)
        inner.walk(group.items, site.renamed(name or "array"), "list")
        slices = [table for each in inner.lists for table in self._of_list(each, builder)]
        parts = {table.name: partial(self._load, table, table.name) for table in slices}
        cause = f"{name or 'The table'} has more than two dimensions."
        yield _Table(name or "array", span, lambda _: ask_variable(cause, parts), is_minor)

    def _build(self, found: Found, builder: Builder, omitted: tuple[Span, ...]) -> Grid:
        group, site, name = found.group, found.site, found.site.declaration.name
        if omitted:
            builder = replace(builder, code=without(builder.code, omitted))
            inside = parse(builder.code, self._scope.language, group.start + 1, group.end - 1)
            group = replace(group, kind="group", items=inside)
        table = builder.of_list(group, site)
        if computed := formulas.applied(table, group, site, self._scope):
            table = computed
        elif self._options.variable is None:
            raise NotUnderstoodError(
                group.start,
                "the array is part of a formula, which is not evaluated. Give the resulting "
                f"values, or take the array as it stands with --variable {name or 'array'}.",
            )
        later = {each for changes in self._changes for each in changes.cautions(name, group.end)}
        skipped = ["The formula around the array was not evaluated."] * (computed is None)
        return replace(table, cautions=(*table.cautions, *skipped, *sorted(later)))

    def _of_run(self, run: Run, builder: Builder) -> _Table:
        def build(omitted: tuple[Span, ...]) -> Grid:
            code = without(builder.code, omitted)
            kept = [each for each in run.entries if code[each.value[0].start] != " "]
            if not any(index for index, _ in kept):
                raise NotUnderstoodError(span[0], f"nothing is assigned to {run.target.name}.")
            return builder.of_run(run._replace(entries=kept))

        span = run.entries[0].value[0].start, run.entries[-1].value[-1].end
        values = [value for index, value in run.entries if index]
        is_cleared = all(self._scope.whole(value) == 0 for value in values)
        are_states = list(map(self._scope.whole, values[:51])) == list(range(len(values[:50])))
        return _Table(run.target.name, span, build, is_cleared or are_states or len(values) < 3)

    def _name(self, tables: list[_Table]) -> None:
        """Tables of one name are told apart by their conditions, or else by a number."""
        rivals = [table for table in tables if not table.is_minor]
        # A few brackets may be only part of a title, above a plain table.
        if not rivals and self._is_guessed and _LINES_OF_NUMBERS.search(self._code[-2000:]):
            return
        by_name: dict[str, list[_Table]] = {}
        for table in rivals or tables:
            by_name.setdefault(table.name, []).append(table)
        label = self._directives.label_at
        for name, alike in by_name.items():
            labels = [label(table.span[0]) or label(table.span[1] - 1) for table in alike]
            if len(alike) > 1 and len(set(labels)) == len(alike):
                names = [f"{name}:{each or 'always'}" for each in labels]
                parts = {each: partial(self._load, alike[n], each) for n, each in enumerate(names)}
                cause = f"{name} has {len(parts)} definitions, under different conditions."
                self.listed[name] = partial(ask_variable, cause, parts)
                continue
            for number, table in enumerate(alike, 1):
                unique = f"{name}({number})" if number > 1 else name
                unique += "'" * (unique in by_name and number > 1)
                self.listed[unique] = partial(self._load, table, unique)
        for table in tables:
            self.unlisted.setdefault(table.name, partial(self._load, table, table.name))

    def _load(self, table: _Table, name: str, omitted: tuple[Span, ...] | None = None) -> Grid:
        try:
            if omitted is not None:
                return table.build(omitted)
            variants = self._directives.variants(*table.span)
            if len(variants) == 1:
                return table.build(*variants.values())
        except NotUnderstoodError as cause:
            raise cause.refusal(self._text) from None
        parts = {f"{name}:{k}": partial(self._load, table, name, v) for k, v in variants.items()}
        question = f"The values of {name} depend on conditions that the file leaves open."
        return ask_variable(question, parts)
