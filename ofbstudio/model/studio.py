"""The model as a whole: what a window shows, and what it sends its edits to."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal

from ofbstudio.core.generator import check
from ofbstudio.core.requests.request import BANK_FIELDS, LABEL_FIELDS, Request
from ofbstudio.core.studies.checking import has_own_pair, own_pair
from ofbstudio.core.studies.jobs import Job
from ofbstudio.core.studies.overview import overview
from ofbstudio.core.studies.proposals import offers
from ofbstudio.core.studies.responses import Span
from ofbstudio.core.studies.tradeoff import sweep
from ofbstudio.formats.project import Project
from ofbstudio.model.document import Document
from ofbstudio.model.files import Files, Opened
from ofbstudio.model.frames import build_preview
from ofbstudio.model.pins import Pins
from ofbstudio.model.run import Run, State
from ofbstudio.model.study import Study
from ofbstudio.model.worker import Worker

_BANK = {*BANK_FIELDS, "decimation"}


class Studio(QObject):
    request_changed = Signal()  # by an edit, an undo or another document
    crashed = Signal(str)

    def __init__(
        self, settings: QSettings, recovery_folder: Path, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.settings = settings
        self.document = Document(self)
        self.run = Run(self)
        self.files = Files(self, self.document, self.run, settings, recovery_folder)
        self.pins = Pins(self, self.run)
        self.preview = Study(self)
        self.offers = Study(self)
        self.own_pair = Study(self)
        self.verdict = Study(self)
        self.pair_verdict = Study(self)
        self.overview = Study(self)
        self.tradeoff = Study(self)
        self.signal_test = Study(self)
        self.sound_export = Study(self)
        self.word_lengths = Study(self)
        self.export = Study(self)
        self._checked: Request | None = None
        self._wants_offers = self._is_own = False  # coefficients that were read, not designed
        self._awaiting: Callable[[], object] | None = None
        self.document.edited.connect(self._follow_edit)
        self.document.result = lambda: self.run.usable
        self.document.gesture_ended.connect(self.run.settle)
        self.pins.edited.connect(self.document.mark_modified)
        self.files.opened.connect(self._follow_opening)
        self.run.optimized.connect(self._note_new_result)
        for worker in self.findChildren(Worker):
            worker.crashed.connect(self.crashed)

    @property
    def request(self) -> Request:
        return self.document.request

    @property
    def job(self) -> Job:
        return self.document.job

    @property
    def is_busy(self) -> bool:
        """Whether any work is under way, apart from a run that waits to go on."""
        run = self.run
        waiting = run.worker if run.is_waiting else None
        return any(worker.is_busy for worker in self.findChildren(Worker) if worker is not waiting)

    def show(self, request: Request, start: bool = False) -> None:
        self.files.show(Opened(Project(request)))
        if start:
            self.run.start()

    def adopt(self, request: Request, text: str) -> None:
        """Take up the settings of an offer, a pin or a point of the trade-off, and run them."""
        labels = {name: getattr(self.request, name) for name in LABEL_FIELDS}
        self.document.adopt(request.changed(**labels), text)
        self._go_on()

    def take_advice(self, changes: dict[str, Any]) -> None:
        if self.document.edit(**changes):
            self._go_on()

    def with_result(self, action: Callable[[], object]) -> None:
        """Do this now if the filters on show keep to the limits, and else after a run."""
        if self.run.usable is not None:
            action()
        else:
            self._awaiting = action
            if not self.run.is_advancing:
                self.run.start()

    def decline_offers(self) -> None:
        self._wants_offers = False
        self.offers.clear()

    def sweep(self, option: str, values: list[float]) -> None:
        if (design := self.run.project().design) is not None:
            self.tradeoff.collect(lambda progress: sweep(design, option, values, progress))

    def survey_channels(self, side: str, view: str, span: Span | None) -> None:
        if (design := self.run.design) is not None:
            self.overview.ask(lambda progress: overview(design, side, view, span, progress))

    def check_pair(self) -> None:
        """An analysis bank that is designed has its verdict only once there is a result."""
        if (design := self.run.design) is not None:
            self.pair_verdict.ask(lambda progress: check(design.request, progress, design))

    def close(self, keep_unsaved: bool = False) -> None:
        """End all work. Files that are being written are finished first."""
        self.files.close(keep_unsaved)
        self.run.close()
        for worker in self.findChildren(Worker):
            if worker is not self.files.worker:
                worker.cancel()
            worker.close()

    def join(self) -> None:
        """Wait for the threads, after ``close`` and once no window is left to freeze."""
        for worker in self.findChildren(Worker):
            worker.wait()

    def _go_on(self) -> None:
        if self.run.is_active:
            self.run.start()

    def _follow_edit(self) -> None:
        self.run.follow(self.request, self.document.is_in_gesture)
        self._follow_request()

    def _follow_opening(self) -> None:
        self._checked = None
        self._wants_offers = self._is_own = self.files.last.reading is not None
        self._follow_request()

    def _follow_request(self) -> None:
        request, before = self.request, self._checked
        self._checked, self._awaiting = request, None
        is_new_bank = before is None or bool(request.differences(before) & _BANK)
        if is_new_bank:
            self.tradeoff.clear()
        if is_new_bank or (before is not None and before.edge != request.edge):
            self._study_own_bank(request)
        if "analysis" in request.designed:
            self.verdict.clear()
        elif is_new_bank or (before is not None and "analysis" in before.designed):
            self.verdict.ask(lambda progress: check(request, progress))
        self.request_changed.emit()

    def _study_own_bank(self, request: Request) -> None:
        """Coefficients that were just read are plotted at once, and offered their inverses."""
        options = self.run.options
        if request.coefficients is not None and self.run.frame is None:
            self.preview.ask(lambda progress: build_preview(request, options))
        else:
            self.preview.clear()
        if request.coefficients is not None and has_own_pair(request) and self._is_own:
            self.own_pair.ask(lambda progress: own_pair(request))
        else:
            self.own_pair.clear()
        if request.coefficients is not None and self._wants_offers:
            self.offers.collect(lambda progress: offers(request, progress))
        else:
            self.offers.clear()

    def _note_new_result(self) -> None:
        # An example's result is a click away; a project's is part of its file.
        if self.document.path is not None:
            self.document.mark_modified()
        action, self._awaiting = self._awaiting, None
        if action is not None and self.run.state is State.FINISHED and self.run.usable:
            action()
