"""The table of figures: asked, reached, and beside the start and the pins."""

import html
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QSizePolicy, QTableWidget, QTableWidgetItem

from ofbstudio.core.designs.requirements import Requirement
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.scorecard import SCORES, Line, compare, lines_for, spell, unit_left_out
from ofbstudio.model.frames import Frame, Reference
from ofbstudio.views.widgets.table import copy_selection
from ofbstudio.views.widgets.theme import theme_of
from ofbstudio.views.widgets.traces import pin_stroke

LABEL, ASKED, REACHED, MET, REFERENCE, CHANGE = range(6)
# These columns keep their width. The others grow with their text, so that no number is cut.
_FIXED = {LABEL: "Synthesis rejection", MET: "✓", CHANGE: "better"}
_STARTS = {"yours": "Yours", "the usual pair": "Usual"}
_PADDING = 8
_BOLD = 1.16  # how much wider than plain text
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter


class _Cell(NamedTuple):
    text: str = ""
    colour: str = ""
    is_bold: bool = False
    tip: str = ""


_EMPTY = _Cell()


class ScoreTable(QTableWidget):
    """Only the cells that changed are touched, since it follows every iteration."""

    restyled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Figures")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.hide()
            header.setMinimumSectionSize(1)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.lines: list[Line] = []
        self._cells: dict[tuple[int, int], _Cell] = {}
        self._widths: list[int] = []
        self._needs: dict[int, int] = {}
        self._theme = theme_of(self)

    def sizeHint(self) -> QSize:
        return QSize(100, self.verticalHeader().length() + 4)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def text(self, name: str, column: int) -> str:
        row = 1 + [line.name for line in self.lines].index(name)
        return self._cells.get((row, column), _EMPTY).text

    def fill(
        self,
        request: Request,
        frame: Frame | None,
        references: Sequence[Reference],
        everything: bool,
        is_stale: bool,
    ) -> None:
        self._theme = theme_of(self)
        self.lines = lines_for(request, frame.requirements, everything) if frame else []
        rows = [self._headings(references, is_stale)] if frame else []
        for line in self.lines:
            if frame is not None and line.name:
                rows.append(self._figure(line, request, frame, references, is_stale))
            else:
                rows.append([_Cell(line.label, self._theme.muted, True)])
        self._put(rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not copy_selection(self, event):
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.restyled.emit()

    def _headings(self, references: Sequence[Reference], is_stale: bool) -> list[_Cell]:
        theme = self._theme
        named = [
            _Cell(
                each.name.replace(", ", ",\n", 1),
                theme.curve(pin_stroke(each.pin.number).colour).name(),
                True,
                each.name,
            )
            if each.pin
            else _Cell(
                _STARTS.get(each.name, "Start"),
                theme.text,
                True,
                f"Where the run began: {each.name}.",
            )
            for each in references
        ]
        reached = _Cell("Before" if is_stale else "Reached", theme.text, True)
        first = [_EMPTY, _Cell("Asked", theme.text, True), reached, _EMPTY]
        return first + ([named[0], _EMPTY, *named[1:]] if named else [])

    def _figure(
        self,
        line: Line,
        request: Request,
        frame: Frame,
        references: Sequence[Reference],
        is_stale: bool,
    ) -> list[_Cell]:
        theme, name, rate = self._theme, line.name, request.sample_rate
        unit, value = unit_left_out(name, rate), frame.scores[name]
        label = f"{line.label} ({unit})" if unit and "(" not in unit else line.label
        tip, reached = f"{SCORES[name].title}. {SCORES[name].meaning}", spell(name, value, rate)
        asked, mark = _EMPTY, _EMPTY
        limit = next((each for each in frame.requirements if each.name == name), None)
        wish = getattr(frame.design.request, name, None)
        if limit is not None:
            asked = _Cell(_asked(limit), theme.muted)
            reached = reached if limit.met else f"{limit.reached_text} dB"
            is_met: bool | None = limit.met
        elif isinstance(wish, int):
            asked, is_met = _Cell(spell(name, wish, rate), theme.muted), wish == value
        else:
            is_met = None
        if is_met is not None and not is_stale:
            mark = _Cell("✓" if is_met else "✗", theme.inks["good" if is_met else "bad"], True)
        ink = theme.muted if is_stale else theme.inks["bad"] if is_met is False else theme.text
        cells = [_Cell(label, theme.text, tip=tip), asked, _Cell(reached, ink), mark]
        for index, each in enumerate(references):
            cells.append(_Cell(spell(name, each.scores[name], rate), theme.muted))
            if index == 0:
                change = "" if is_stale else compare(name, value, each.scores[name])
                cells.append(_Cell(change, theme.inks["good" if change == "better" else "warning"]))
        return cells

    def _put(self, rows: list[list[_Cell]]) -> None:
        columns = max(map(len, rows), default=0)
        if (len(rows), columns) != (self.rowCount(), self.columnCount()):
            self.clearSpans()
            self.setRowCount(len(rows))
            self.setColumnCount(columns)
            self.clearContents()
            self._cells, self._widths, self._needs = {}, [], {}
            self.updateGeometry()
        if rows:
            if columns > CHANGE and self.columnSpan(0, REFERENCE) == 1:
                self.setSpan(0, REFERENCE, 1, 2)
            lines = 1 + any("\n" in cell.text for cell in rows[0])
            if (height := lines * self.fontMetrics().height() + 6) != self.rowHeight(0):
                self.setRowHeight(0, height)
                self.updateGeometry()
        for row, cells in enumerate(rows):
            # A label may run on into the next column, where nothing was asked.
            span = 1 if len(cells) > ASKED and cells[ASKED].text else 2
            if span != self.columnSpan(row, LABEL):
                self.setSpan(row, LABEL, 1, span)
            for column in range(columns):
                cell = cells[column] if column < len(cells) else _EMPTY
                if cell != (old := self._cells.get((row, column), _EMPTY)):
                    self._cells[row, column] = cell
                    self._write(row, column, cell, old)
        self._fit_columns()

    def _write(self, row: int, column: int, cell: _Cell, old: _Cell) -> None:
        if (item := self.item(row, column)) is None:
            self.setItem(row, column, item := QTableWidgetItem())
            alignment = _LEFT if column in (LABEL, MET, CHANGE) else _RIGHT
            item.setTextAlignment(_CENTRE if (row, column) == (0, REFERENCE) else alignment)
        item.setText(cell.text)
        if row or column <= REACHED:  # a pin's name may be cut
            need = self.fontMetrics().horizontalAdvance(cell.text) * (_BOLD if cell.is_bold else 1)
            self._needs[column] = max(self._needs.get(column, 0), round(need))
        if cell.colour != old.colour:
            item.setForeground(QColor(cell.colour))
        if cell.is_bold != old.is_bold:
            font = self.font()
            font.setWeight(QFont.Weight.Bold if cell.is_bold else QFont.Weight.Normal)
            item.setFont(font)
        if cell.tip != old.tip:
            item.setToolTip(f"<qt>{html.escape(cell.tip)}</qt>" if cell.tip else "")

    def _fit_columns(self) -> None:
        """Columns that do not fit are left out, from the right; better or worse goes last."""
        advance, count, room = (
            self.fontMetrics().horizontalAdvance,
            self.columnCount(),
            self.width(),
        )
        needs = self._needs | {column: advance(text) for column, text in _FIXED.items()}
        widths = [needs.get(column, 0) + _PADDING for column in range(count)]
        for column in (*range(count - 1, CHANGE, -1), REFERENCE, CHANGE):
            if column < count and sum(widths) > room:
                widths[column] = 0
        wide = [
            column for column, width in enumerate(widths) if width and column not in (MET, CHANGE)
        ]
        named = [column for column in wide if column >= REFERENCE]
        for done, column in enumerate(
            named
        ):  # what room is left goes first to the names of the pins
            heading = self._cells.get((0, column), _EMPTY).text
            lack = round(max(map(advance, heading.split("\n"))) * _BOLD) + _PADDING - widths[column]
            lack -= widths[CHANGE] * (column == REFERENCE)
            widths[column] += max(min(lack, (room - sum(widths)) // (len(named) - done)), 0)
        spare = (room - sum(widths)) // max(len(wide), 1)
        widths = [width + max(spare, 0) * (column in wide) for column, width in enumerate(widths)]
        if spare < 0 < count:
            widths[LABEL] -= sum(widths) - room
        if widths != self._widths:
            self._widths = widths
            for column, width in enumerate(widths):
                self.setColumnHidden(column, width <= 0)
                self.setColumnWidth(column, max(width, 1))


def _asked(limit: Requirement) -> str:
    if spell(limit.name, limit.asked, None) == "exact":
        return "exact"
    bound = {"rejection": "≥ ", "crossover": ""}.get(limit.option, "≤ ")
    return f"{bound}{limit.asked:.3g} dB"
