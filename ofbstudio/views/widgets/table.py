"""A table whose cells are asked for only when they are drawn."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QHeaderView, QTableView

Index = QModelIndex | QPersistentModelIndex
Heading = tuple[str, str]  # the text, and its tooltip
_ROOT = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_DISPLAY, _EDIT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.EditRole)
_ALIGNMENT, _TOOLTIP = int(Qt.ItemDataRole.TextAlignmentRole), int(Qt.ItemDataRole.ToolTipRole)


class _Cells(QAbstractTableModel):
    def __init__(self, table: "Table") -> None:
        super().__init__(table)
        self.rows: Sequence[Heading] = ()
        self.columns: Sequence[Heading] = ()
        self.cell: Callable[[int, int], str] = lambda row, column: ""
        self.editors: dict[int, Callable[[int, str], None]] = {}

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _EDIT):
            return self.cell(index.row(), index.column())
        return _RIGHT if role == _ALIGNMENT else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        headings = self.columns if orientation == Qt.Orientation.Horizontal else self.rows
        if role in (_DISPLAY, _TOOLTIP) and section < len(headings):
            return headings[section][role == _TOOLTIP]
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() in self.editors else flags

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if str(value) != self.cell(index.row(), index.column()):
            self.editors[index.column()](index.row(), str(value))
        return True


class Table(QTableView):
    def __init__(self, name: str, narrowest: str = "0.00012345") -> None:
        super().__init__()
        self._cells = _Cells(self)
        self.setModel(self._cells)
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setMinimumHeight(60)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setMinimumSectionSize(
            self.fontMetrics().horizontalAdvance(narrowest) + 8
        )
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def fill(
        self,
        rows: Sequence[Heading],
        columns: Sequence[Heading],
        cell: Callable[[int, int], str],
        editors: dict[int, Callable[[int, str], None]] | None = None,
    ) -> None:
        cells = self._cells
        reshaped = rows != cells.rows or len(columns) != len(cells.columns)
        renamed = columns != cells.columns
        if reshaped:
            cells.beginResetModel()
        cells.rows, cells.columns, cells.cell, cells.editors = rows, columns, cell, editors or {}
        if reshaped:
            cells.endResetModel()
        elif renamed:
            cells.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)
        self.viewport().update()

    def text(self, row: int, column: int) -> str:
        return self._cells.cell(row, column)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not copy_selection(self, event):
            super().keyPressEvent(event)


def copy_selection(table: QTableView, event: QKeyEvent) -> bool:
    """If the keys ask for a copy, make it, in the form that spreadsheets paste."""
    if not event.matches(QKeySequence.StandardKey.Copy):
        return False
    lines: dict[int, list[str]] = {}
    for index in sorted(table.selectedIndexes(), key=lambda index: (index.row(), index.column())):
        lines.setdefault(index.row(), []).append(index.data() or "")
    QGuiApplication.clipboard().setText("\n".join("\t".join(line) for line in lines.values()))
    return True
