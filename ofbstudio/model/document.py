"""The request being edited: its undo history, its file, and whether it is saved."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.requests.choices import MODULATIONS
from ofbstudio.core.requests.editing import apply_edit
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.jobs import in_proportion
from ofbstudio.formats.recipes import Origin

_UNDO_LIMIT = 500
# Steps of an arrow key or a wheel that come closer than this are one gesture.
_STEP_MILLISECONDS = 500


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
    gesture_ended = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.request = Request()
        self.path: Path | None = None
        self.origins: list[Origin] = []
        # Gives the analysis prototype of the result on show, if there is one.
        self.designed: Callable[[], Array | None] = lambda: None
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self._opened = self.request
        self._saved: Request | None = self.request
        self._gestures = 0
        self._gesture = -1
        self._stepped = ""
        self._step_timer = QTimer(self, singleShot=True, interval=_STEP_MILLISECONDS)
        self._step_timer.timeout.connect(self.end_gesture)

    @property
    def is_in_gesture(self) -> bool:
        return self._gesture >= 0

    @property
    def is_stepping(self) -> bool:
        return bool(self._stepped)

    @property
    def is_modified(self) -> bool:
        return self._saved is None or bool(self.request.differences(self._saved))

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.request.name or "Untitled"

    def reset(
        self, request: Request, path: Path | None, origins: list[Origin], modified: bool
    ) -> None:
        self._close_gesture()
        self.undo_stack.clear()
        self.request, self.path, self.origins = request, path, origins
        self._opened, self._saved = request, None if modified else request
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
        self._close_gesture()
        self._gestures += 1
        self._gesture = self._gestures

    def end_gesture(self) -> None:
        if self.is_in_gesture:
            self._close_gesture()
            self.gesture_ended.emit()

    def step(self, name: str, value: object) -> None:
        """An edit by an arrow or a wheel. A quick series of them is a gesture."""
        if self._stepped != name:
            self.begin_gesture()
        self._stepped = ""
        self.edit(**{name: value})
        self._stepped = name
        self._step_timer.start()

    def edit(self, **changes: Any) -> bool:
        """Returns whether the changes were taken."""
        first = next(iter(changes))
        text = f"change of {OPTIONS[first].label.lower() if first in OPTIONS else first}"
        implied = _implied(self.request, changes)
        try:
            if (channels := OPTIONS["channels"].accept(changes.get("channels"))) is not None:
                implied |= in_proportion(self._opened, self.request, channels)
            request = apply_edit(self.request, implied | changes, self.designed())[0]
        except OfbError as error:
            self.rejected.emit(error)
            return False
        self.adopt(request, text)
        return True

    def adopt(self, request: Request, text: str) -> None:
        if self._stepped:
            self.end_gesture()
        if request.differences(self.request):
            self.undo_stack.push(_Edit(self, text, request, self._gesture))

    def _close_gesture(self) -> None:
        self._step_timer.stop()
        self._gesture, self._stepped = -1, ""

    def _swap(self, request: Request) -> None:
        self.request = request
        self.edited.emit()
        self.status_changed.emit()


def _implied(request: Request, changes: dict[str, Any]) -> dict[str, Any]:
    """What else one choice in the window changes, so that it leads to a design."""
    implied = _new_source(request, changes)
    family, sides = changes.get("family", request.family), changes.get("optimize")
    if sides is not None and (sides != "synthesis") != request.is_pair:
        # The window's own preference for a symmetric inverse is no wish about a pair.
        implied["phase"] = "auto"
    if "family" in changes and request.is_pair and family not in MODULATIONS:
        implied["optimize"] = "synthesis"
    elif "family" in changes and request.is_pair and family == "cosine":
        implied["optimize"] = "shared"
    return implied


def _new_source(request: Request, changes: dict[str, Any]) -> dict[str, Any]:
    """Some choices in the window are what naming another source is on the command line."""
    fresh: dict[str, Any] = {}
    family, given = changes.get("family", request.family), request.coefficients
    is_prototype = request.family in MODULATIONS if given is None else given.ndim == 1
    if family != request.family and family is None:
        fresh["channels"] = None
    elif family != request.family and not (is_prototype and family in MODULATIONS):
        kept = {"channels": request.channels if given is None else len(given), "length": "auto"}
        fresh = dict.fromkeys(("coefficients", "window", "analysis_length", "structure", "delay"))
        fresh |= {"hermitian": False, **kept}
    if changes.get("window") is not None:
        fresh["coefficients"] = None
    if request.decimation is None and isinstance(changes.get("channels"), int):
        fresh["decimation"] = max(changes["channels"] // 2, 1)
    return fresh
