"""The request being edited: its undo history, its file, and whether it is saved."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.costs import COSTS
from ofbstudio.formats.recipes import Origin

_UNDO_LIMIT = 500


class _Edit(QUndoCommand):
    def __init__(self, document: "Document", text: str, after: Request, gesture: int) -> None:
        super().__init__(text)
        self._document, self._gesture = document, gesture
        self._before, self.after = document.request, after

    def id(self) -> int:
        return self._gesture

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, _Edit)
        self.after = other.after
        self.setObsolete(not self.after.differences(self._before))
        return True

    def redo(self) -> None:
        self._document._swap(self.after)

    def undo(self) -> None:
        self._document._swap(self._before)


class Document(QObject):
    edited = Signal()
    rejected = Signal(object)  # an edit that no bank could make sense of, with its OfbError
    status_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.request = Request()
        self.path: Path | None = None
        self.origins: list[Origin] = []
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self._saved: Request | None = self.request
        self._gestures = 0
        self._gesture = -1

    @property
    def is_modified(self) -> bool:
        return self._saved is None or bool(self.request.differences(self._saved))

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.request.name or "Untitled"

    def reset(
        self, request: Request, path: Path | None, origins: list[Origin], modified: bool
    ) -> None:
        self.undo_stack.clear()
        self.request, self.path, self.origins = request, path, origins
        self._saved = None if modified else request
        self.status_changed.emit()

    def mark_saved(self, request: Request, path: Path) -> None:
        self.path, self._saved = path, request
        kept = [origin for origin in self.origins if origin.source != str(path)]
        self.origins = [*kept, Origin(str(path), request)]
        self.status_changed.emit()

    def mark_modified(self) -> None:
        self._saved = None
        self.status_changed.emit()

    def begin_gesture(self) -> None:
        """Until ``end_gesture``, all edits make one undo step."""
        self._gestures += 1
        self._gesture = self._gestures

    def end_gesture(self) -> None:
        self._gesture = -1

    def edit(self, **changes: Any) -> None:
        text = "change of " + next(iter(changes)).replace("_", " ")
        try:
            request = self.request.changed(**(_consequences(self.request, changes) | changes))
            request.validate()
        except OfbError as error:
            self.rejected.emit(error)
        else:
            self.adopt(request, text)

    def adopt(self, request: Request, text: str) -> None:
        if request.differences(self.request):
            self.undo_stack.push(_Edit(self, text, request, self._gesture))

    def _swap(self, request: Request) -> None:
        self.request = request
        self.edited.emit()
        self.status_changed.emit()


def _consequences(request: Request, changes: dict[str, Any]) -> dict[str, Any]:
    """Settings that lose their meaning with an edit go back to their defaults."""
    follows: dict[str, Any] = {}
    if changes.get("family", request.family) != request.family:
        follows |= {"structure": None, "hermitian": False, "length": "auto", "delay": None}
        is_prototype = request.coefficients is not None and request.coefficients.ndim == 1
        if changes["family"] is None:
            follows["channels"] = None
        elif not is_prototype:
            follows |= {"coefficients": None, "window": None, "analysis_length": None}
            if request.coefficients is not None:
                follows["channels"] = len(request.coefficients)
    if changes.get("window") is not None:
        follows["coefficients"] = None
    if changes.get("channels", request.channels) != request.channels:
        follows |= {"weights": None, "centres": None}
        if request.decimation is None and isinstance(changes["channels"], int):
            follows["decimation"] = max(changes["channels"] // 2, 1)
    costs = COSTS[request.cost], COSTS[changes.get("cost", request.cost)]
    if costs[0].centres_in_time != costs[1].centres_in_time:
        follows["centres"] = None
    return follows
