"""The model as a whole: what a window shows, and what it sends its edits to."""

import os
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal

from ofbstudio.core.base.progress import Progress
from ofbstudio.core.generator import check
from ofbstudio.core.measures.fixed_point import Rounding, Side, word_length_sweep
from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.core.requests.request import BANK_FIELDS, LABEL_FIELDS, Request
from ofbstudio.core.studies.signal_test import SignalReport, built_in_signal, run_signal_test
from ofbstudio.core.studies.tradeoff import sweep
from ofbstudio.formats.exporting import Output, render_output
from ofbstudio.formats.project import Project
from ofbstudio.formats.rendering import ExportOptions
from ofbstudio.formats.sound import read_signal, round_trip_file
from ofbstudio.model.document import Document
from ofbstudio.model.files import Files, Opened
from ofbstudio.model.run import Run
from ofbstudio.model.study import Study
from ofbstudio.model.worker import Worker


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
        self.verdict = Study(self)
        self.tradeoff = Study(self)
        self.signal_test = Study(self)
        self.sound_export = Study(self)
        self.word_lengths = Study(self)
        self.export = Study(self)
        self._checked: Request | None = None
        self.document.edited.connect(self._follow_edit)
        self.files.opened.connect(self._follow_opening)
        self.run.optimized.connect(self._note_new_result)
        for worker in self.findChildren(Worker):
            worker.crashed.connect(self.crashed)

    @property
    def request(self) -> Request:
        return self.document.request

    @property
    def is_busy(self) -> bool:
        """Whether any work is under way, apart from a run that waits to go on."""
        run = self.run
        waiting = run.worker if run.is_waiting else None
        return any(worker.is_busy for worker in self.findChildren(Worker) if worker is not waiting)

    def show(self, request: Request) -> None:
        self.files.show(Opened(Project(request)))

    def adopt(self, request: Request) -> None:
        """Take up a design of the trade-off, and run it."""
        labels = {name: getattr(self.request, name) for name in LABEL_FIELDS}
        self.document.adopt(request.changed(**labels), "adoption of a design")
        if self.run.is_active:
            self.run.start()

    def sweep(self, option: str, values: list[float]) -> None:
        if (design := self.run.project().design) is not None:
            self.tradeoff.collect(lambda progress: sweep(design, option, values, progress))

    def test_signal(self, source: str | Path, processing: Processing) -> None:
        """``source`` is the name of a built-in signal, or a sound file."""
        if (design := self.run.design) is None:
            return

        def test(progress: Progress) -> SignalReport:
            is_file = isinstance(source, Path)
            signal = (
                read_signal(Path(source)) if is_file else built_in_signal(str(source), design.pair)
            )
            return run_signal_test(design, signal, processing, progress)

        self.signal_test.ask(test)

    def write_sound(self, source: Path, target: Path, processing: Processing) -> None:
        if (design := self.run.design) is not None:
            self.sound_export.ask(
                lambda progress: round_trip_file(design.pair, source, target, processing, progress)
            )

    def study_word_lengths(self, rounding: Rounding, sides: tuple[Side, ...]) -> None:
        if (design := self.run.design) is not None:
            meter = design.context.meter
            self.word_lengths.ask(
                lambda progress: word_length_sweep(design.pair, rounding, sides, meter, progress)
            )

    def prepare_export(
        self, project: Project, path: Path, format_name: str, options: ExportOptions
    ) -> None:
        """The answer is the output, and those of its files that exist already."""

        def prepare(progress: Progress) -> tuple[Output, list[Path]]:
            output = render_output(project, path, format_name, options)
            return output, [file for file in output.files if os.path.lexists(file)]

        self.export.ask(prepare)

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

    def _follow_edit(self) -> None:
        self.run.follow(self.request)
        self._follow_request()

    def _follow_opening(self) -> None:
        self._checked = None
        self._follow_request()

    def _follow_request(self) -> None:
        request = self.request
        if self._checked is None or request.differences(self._checked) & {
            *BANK_FIELDS,
            "decimation",
        }:
            self._checked = request
            self.tradeoff.clear()
            self.verdict.ask(lambda progress: check(request, progress))
        self.request_changed.emit()

    def _note_new_result(self) -> None:
        # An example's result is a click away; a project's is part of its file.
        if self.document.path is not None:
            self.document.mark_modified()
