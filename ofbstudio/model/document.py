"""The request being edited: its undo history, its file, and whether it is saved."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.editing import apply_edit
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.core.studies.jobs import Job, job_of, with_ties
from ofbstudio.core.studies.terms import STATED, Terms, kept, terms_after
from ofbstudio.formats.recipes import Origin

_UNDO_LIMIT = 500
# Steps of an arrow key or a wheel that come closer than this are one gesture.
_STEP_MILLISECONDS = 500


class _Edit(QUndoCommand):
    def __init__(
        self, document: "Document", text: str, after: tuple[Request, Terms], gesture: int
    ) -> None:
        super().__init__(text)
        self._document, self._gesture = document, gesture
        self._before, self.after = (document.request, document.terms), after

    def id(self) -> int:
        return self._gesture

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, _Edit)
        self.after = other.after
        self.setObsolete(not self.after[0].differences(self._before[0]))
        return True

    def redo(self) -> None:
        self._document._swap(*self.after)

    def undo(self) -> None:
        self._document._swap(*self._before)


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
        self.terms: Terms = {}
        self.result: Callable[[], Design | None] = lambda: None  # the one on show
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
    def job(self) -> Job:
        """The one that was opened, unless a side has come or gone since."""
        return job_of(self._opened if self._opened.sides == self.request.sides else self.request)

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
        job = self.job
        self.terms = with_ties(job, request, job.terms if request is job.request else {})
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
        before, terms = self.request, terms_after(self.terms, changes)
        is_set = {STATED[name][0] if name in STATED else name for name in changes}
        try:
            request = apply_edit(before, changes, self.result(), is_choosing=True)[0]
            others = {name: term for name, term in terms.items() if name not in is_set}
            request = request.changed(**kept(before, request, others))
            ties = {n: tie for n, tie in self.job.ties(request).items() if terms.get(n) == "tied"}
            request = request.changed(**ties)
            request.validate()
        except OfbError as error:
            self.rejected.emit(error)
            return False
        self.adopt(request, text, terms)
        return True

    def adopt(self, request: Request, text: str, terms: Terms | None = None) -> None:
        if self._stepped:
            self.end_gesture()
        terms = with_ties(self.job, request, self.terms) if terms is None else terms
        if request.differences(self.request):
            self.undo_stack.push(_Edit(self, text, (request, terms), self._gesture))
        self.terms = terms

    def _close_gesture(self) -> None:
        self._step_timer.stop()
        self._gesture, self._stepped = -1, ""

    def _swap(self, request: Request, terms: Terms) -> None:
        self.request, self.terms = request, terms
        self.edited.emit()
        self.status_changed.emit()
