"""Opening, saving and exporting, in order and off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSettings, QTimer, Signal

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import Advice, OfbError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.families import require_not_all_zero
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.checking import PairFigures, own_pair
from ofbstudio.core.studies.proposals import is_symmetric, propose_size
from ofbstudio.formats.content.coefficients import AmbiguousFileError, ReadOptions
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.folders import spell_paths, write_in_folder
from ofbstudio.formats.project import Project, is_project, load_project, save_project
from ofbstudio.formats.recipes import Origin
from ofbstudio.model.document import Document
from ofbstudio.model.recovery import Recovery
from ofbstudio.model.run import Run
from ofbstudio.model.worker import UnexpectedError, Worker

if TYPE_CHECKING:
    from ofbstudio.formats.sources import Source

_RECENT_FILES = 8
_RECOVERY_MILLISECONDS = 500


@dataclass(frozen=True, eq=False)
class Reading:
    """How coefficients were read, and the way to read them otherwise."""

    name: str
    options: ReadOptions
    again: Callable[[ReadOptions], None]


@dataclass(frozen=True, eq=False)
class Opened:
    project: Project
    path: Path | None = None  # of a project, which Save then writes to
    origin: Origin | None = None
    notes: tuple[str, ...] = ()
    modified: bool = False
    cautions: tuple[str, ...] = ()
    cures: tuple[Advice, ...] = ()  # their suggestions are options of reading
    reading: Reading | None = None


class Files(QObject):
    opened = Signal()
    told = Signal(str)
    failed = Signal(str, str)  # what was tried, and why it failed
    ambiguous = Signal(object, object)  # the error, and a function that takes the user's choice
    unreadable = Signal(object, object)  # the error, and the `Reading` that led to it
    cure_chosen = Signal(object)  # the options of reading that the user wants changed
    orphan_found = Signal(object)

    def __init__(
        self, parent: QObject, document: Document, run: Run, settings: QSettings, recovery: Path
    ) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self._document, self._run, self._settings = document, run, settings
        self._recovery = Recovery(recovery)
        self.last = Opened(Project(document.request))
        self._copy_timer = QTimer(self, singleShot=True, interval=_RECOVERY_MILLISECONDS)
        self._copy_timer.timeout.connect(self._update_copy)
        document.status_changed.connect(self._schedule_copy)
        run.optimized.connect(self._schedule_copy)

    @property
    def recent(self) -> list[str]:
        stored = self._settings.value("recent") or []
        # QSettings gives a list of one back as a plain string.
        return [str(item) for item in (stored if isinstance(stored, list) else [stored])]

    def show(self, opened: Opened) -> None:
        origins = [opened.origin] if opened.origin else []
        self._document.reset(opened.project.request, opened.path, origins, opened.modified)
        self._run.open(opened.project)
        # Not its result, which would stay in memory long after it was replaced.
        self.last = replace(opened, project=Project(opened.project.request))
        self.opened.emit()

    def open(self, source: str | Path | list[Path], options: ReadOptions | None = None) -> None:
        """Several files are those of a core."""
        chosen = options or ReadOptions()
        paths = [
            Path(each).absolute() for each in (source if isinstance(source, list) else [source])
        ]

        def read() -> Opened:
            from ofbstudio.formats.sources import open_source  # kept off the start-up path

            found, path = open_source(source, chosen), paths[0]
            named = tuple(map(str, paths)) if paths[1:] else str(path)
            origin = Origin(named, found.project.request, chosen) if path.is_file() else None
            if origin and is_project(path):
                return Opened(found.project, path, origin, cautions=found.cautions)
            return _ready(found, origin, reading if origin else None)

        name = f"the {len(paths)} files" if paths[1:] else paths[0].name
        reading = Reading(name, chosen, partial(self.open, source))
        self._read(read, reading)

    def paste(self, text: str, options: ReadOptions | None = None) -> None:
        chosen = options or ReadOptions()

        def read() -> Opened:
            from ofbstudio.formats.reading import parse_text
            from ofbstudio.formats.sources import source_of

            found = source_of(parse_text(text, chosen), "Pasted bank")
            return replace(_ready(found, None, reading), modified=True)

        reading = Reading("the pasted text", chosen, partial(self.paste, text))
        self._read(read, reading)

    def open_synthesis(self, path: Path, done: Callable[[Design, PairFigures], None]) -> None:
        """Match the user's synthesis taps with the analysis side on show."""
        request, result = self._document.request, self._run.design
        is_given = request.coefficients is not None and not request.is_pair
        options = self.last.reading.options if self.last.reading else ReadOptions()

        def read(options: ReadOptions) -> None:
            def match() -> tuple[Design, PairFigures]:
                from ofbstudio.formats.second_side import read_synthesis

                taps = read_synthesis(path, options).values
                return own_pair(request, taps, None if is_given else result)

            failed = partial(self._fail_reading, Reading(path.name, options, read))
            self.worker.enqueue(lambda job: match(), lambda found: done(*found), failed)

        read(replace(options, variable=None, core=None, lanes=None))

    def _read(self, read: Callable[[], Opened], reading: Reading) -> None:
        def done(opened: Opened) -> None:
            if opened.origin and isinstance(opened.origin.source, str):
                self._remember(opened.origin.source)
            self.show(opened)

        self.worker.enqueue(lambda job: read(), done, partial(self._fail_reading, reading))

    def _fail_reading(self, reading: Reading, error: OfbError) -> None:
        if isinstance(error, AmbiguousFileError):
            self.ambiguous.emit(
                error,
                lambda value: reading.again(replace(reading.options, **{error.option: value})),
            )
        elif not isinstance(error, UnexpectedError):
            self.unreadable.emit(error, reading)

    def save(self, path: Path, then: Callable[[], object] | None = None) -> None:
        project = self._run.project()

        def done(_: None) -> None:
            self._document.mark_saved(project.request, path)
            self._remember(str(path))
            self.told.emit(f"Saved {path}.")
            if then:
                then()

        self.worker.enqueue(
            lambda job: save_project(path, project),
            done,
            lambda error: self._fail(f"save {path.name}", error),
        )

    def write(
        self,
        files: dict[Path, bytes],
        done: Callable[[], None],
        failed: Callable[[OfbError], None] | None = None,
        may_make_folder: bool = False,
    ) -> None:
        def written(_: None) -> None:
            self.told.emit(f"Wrote {spell_paths(files)}.")
            done()

        write = write_in_folder if may_make_folder else write_files
        report = failed or (lambda error: self._fail("write the file", error))
        self.worker.enqueue(lambda job: write(files), written, report)

    def look_for_orphan(self) -> None:
        def found(copy: Path | None) -> None:
            if copy is not None:
                self.orphan_found.emit(copy)

        self.worker.enqueue(lambda job: self._recovery.newest_orphan(), found, _ignore)

    def restore(self, copy: Path) -> None:
        def read() -> Opened:
            project = load_project(copy)
            self._recovery.keep(project)
            self._recovery.drop(copy)
            return Opened(project, notes=("Restored the unsaved work.",), modified=True)

        failed = partial(self._fail, "restore the unsaved work")
        self.worker.enqueue(lambda job: read(), self.show, failed)

    def discard(self, copy: Path) -> None:
        self.worker.enqueue(lambda job: self._recovery.drop(copy), _ignore, _ignore)

    def close(self, keep_unsaved: bool) -> None:
        self._copy_timer.stop()
        self._update_copy(keep_unsaved)
        self.worker.enqueue(lambda job: self._recovery.release(), _ignore, _ignore)

    def _schedule_copy(self) -> None:
        if not self._copy_timer.isActive():
            self._copy_timer.start()

    def _update_copy(self, wanted: bool = True) -> None:
        if wanted and self._document.is_modified:
            project = self._run.project()
            self.worker.enqueue(lambda job: self._recovery.keep(project), _ignore, _ignore)
        else:
            self.worker.enqueue(lambda job: self._recovery.drop(), _ignore, _ignore)

    def _remember(self, path: str) -> None:
        paths = [path, *(other for other in self.recent if other != path)]
        self._settings.setValue("recent", paths[:_RECENT_FILES])

    def _fail(self, action: str, error: OfbError) -> None:
        if not isinstance(error, UnexpectedError):
            self.failed.emit(f"Could not {action}.", str(error))


def _ignore(_: object) -> None:
    pass


def _ready(source: "Source", origin: Origin | None, reading: Reading | None) -> Opened:
    """Refuse coefficients that could never be a bank; fill in what lets the others be shown."""
    request, notes = source.project.request, source.notes
    values = request.coefficients
    if values is not None:
        require_not_all_zero(values)
        request.validate()
    if values is not None and values.size == len(values):
        request, proposal = _as_prototype(request, values.ravel())
        notes += proposal
    if request.decimation is None:
        channels = request.channels or (16 if values is None else len(values))
        request = request.changed(
            decimation=max(channels // 2, 1), channels=channels if request.family else None
        )
        notes += (f"The decimation of {request.decimation} is a guess: set yours.",)
    request.validate()
    return Opened(
        Project(request),
        origin=origin,
        notes=notes,
        cautions=source.cautions,
        cures=source.cures,
        reading=reading,
    )


def _as_prototype(request: Request, prototype: Array) -> tuple[Request, tuple[str, ...]]:
    request = request.changed(
        coefficients=prototype,
        family=request.family or "dft",
        cost="stopband",
        phase="linear" if is_symmetric(prototype) else "auto",
    )
    if request.channels is not None:
        return request, ()
    size = propose_size(prototype)
    is_real = request.family == "cosine"
    channels = max(size.channels // (2 if is_real else 1), request.decimation or 1)
    decimation = request.decimation or (channels if is_real else size.decimation)
    note = (
        f"One prototype of {len(prototype)} taps. Its bandwidth, 1/{1 / size.bandwidth:.4g} of the "
        f"sample rate, suggests {channels} channels at decimation {decimation}: check both."
    )
    return request.changed(channels=channels, decimation=decimation), (note,)
