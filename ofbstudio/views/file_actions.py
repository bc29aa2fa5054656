"""What the File menu does: the dialogs around the model's opening, saving and exporting."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox, QWidget

from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.checking import PairFigures
from ofbstudio.core.studies.jobs import Job
from ofbstudio.formats.content.coefficients import AmbiguousFileError
from ofbstudio.formats.project import SUFFIX
from ofbstudio.formats.recipes import Origin
from ofbstudio.model.files import Reading
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.questions import (
    Answers,
    Role,
    ask,
    ask_file,
    present,
    tell,
)
from ofbstudio.views.dialogs.reading_dialogs import ReadingDialog, ReadOptionsDialog
from ofbstudio.views.widgets.pictures import picture_bytes
from ofbstudio.views.widgets.plot import Plot


def _open_filters() -> str:
    """Every file comes first: reading goes by content, and some tools' files have no suffix."""
    from ofbstudio.formats.reading import READABLE_SUFFIXES  # kept off the start-up path

    patterns = " ".join(f"*{suffix}" for suffix in (SUFFIX, *READABLE_SUFFIXES))
    return f"All files (*);;Projects and coefficients ({patterns});;Projects (*{SUFFIX})"


class FileActions(QObject):
    def __init__(self, window: QWidget, studio: Studio) -> None:
        super().__init__(window)
        self._window, self._studio, self._files = window, studio, studio.files
        self._files.failed.connect(self._tell)
        self._files.ambiguous.connect(self._ask_reading)
        self._files.unreadable.connect(self._tell_unreadable)
        self._files.cure_chosen.connect(self._cure)
        self._files.orphan_found.connect(self._offer_orphan)

    def after_saving(self, action: Callable[[], object]) -> None:
        """Do what would discard the open design, once its changes are saved or given up."""
        document = self._studio.document
        if not document.is_modified:
            action()
            return
        answers: Answers = {
            "&Save": (Role.AcceptRole, partial(self.save, action)),
            "&Discard": (Role.DestructiveRole, action),
            "Cancel": (Role.RejectRole, None),
        }
        ask(
            self._window,
            f"Save the changes to “{document.title}”?",
            "Otherwise they are lost.",
            answers,
        )

    def new(self, job: Job) -> None:
        if (request := job.request) is None:
            self.choose_and_open()
        else:
            self.after_saving(lambda: self._studio.show(request, start=True))

    def show(self, request: Request) -> None:
        self.after_saving(lambda: self._studio.show(request))

    def read_again(self) -> None:
        if (reading := self._files.last.reading) is not None:
            self._before_rereading(partial(self._ask_options, reading))

    def choose_and_open(self) -> None:
        ask_file(
            self._window,
            "Open a project, coefficients, or the files of a core",
            _open_filters(),
            self.open,
            folder=self._folder(),
            several=self.open,
        )

    def open(self, path: Path | list[Path]) -> None:
        self.after_saving(lambda: self._files.open(path))

    def open_synthesis(self) -> None:
        def pin(path: Path, design: Design, figures: PairFigures) -> None:
            is_pinned = self._studio.pins.add(design, f"Yours: {path.stem}")
            fate = "It is pinned beside ours." if is_pinned else "Remove a pin to make room for it."
            answers: Answers = {"OK": (Role.RejectRole, None)}
            icon = QMessageBox.Icon.Information
            ask(self._window, f"With {path.name}:", f"{figures}\n\n{fate}", answers, icon)

        ask_file(
            self._window,
            "Open your synthesis prototype or bank",
            _open_filters(),
            lambda path: self._files.open_synthesis(path, partial(pin, path)),
            folder=self._folder(),
        )

    def paste(self) -> None:
        self.receive(QGuiApplication.clipboard().mimeData())

    def receive(self, data: QMimeData | None) -> None:
        """Text, a file, or the files of a core, that were pasted or dropped."""
        paths = [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
        if paths:
            self.open([Path(path) for path in paths] if paths[1:] else Path(paths[0]))
        elif data and (text := data.text()):
            self.after_saving(lambda: self._files.paste(text))
        else:
            self._tell("There is nothing to paste.", "Copy the coefficients as text first.")

    def save(self, then: Callable[[], object] | None = None) -> None:
        if path := self._studio.document.path:
            self._files.save(path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        suggested = self._studio.document.path or self._suggested("").with_suffix(SUFFIX)
        save = partial(self._files.save, then=then)
        ask_file(self._window, "Save the project", f"Projects (*{SUFFIX})", save, save_as=suggested)

    def export(self) -> None:
        from ofbstudio.views.dialogs.export_dialog import ExportDialog  # it loads every writer

        if self._studio.run.usable is not None:
            self._studio.run.pause()
            present(ExportDialog(self._window, self._studio, self._suggested("")))

    def save_plot(self, plot: Plot) -> None:
        def write(path: Path) -> None:
            self._files.write({path: picture_bytes(plot, path.suffix.lower())}, lambda: None)

        suggested = self._suggested("_" + plot.accessibleName().split()[0].lower()).with_suffix(
            ".png"
        )
        ask_file(
            self._window,
            "Save the plot",
            "PNG image (*.png);;SVG drawing (*.svg)",
            write,
            save_as=suggested,
        )

    def copy_recipe(self, write: Callable[[Request, list[Origin]], str]) -> None:
        try:
            text = write(self._studio.request, self._studio.document.origins)
        except InputError as error:
            self._tell("Could not copy the design.", str(error))
        else:
            QGuiApplication.clipboard().setText(text)
            self._files.told.emit("Copied to the clipboard.")

    def _folder(self) -> Path:
        recent = self._files.recent
        return Path(recent[0]).parent if recent else Path.cwd()

    def _suggested(self, ending: str) -> Path:
        document = self._studio.document
        name = document.path.stem if document.path else document.title
        return self._folder() / (re.sub(r"\W+", "_", name).strip("_")[:80] + ending or "design")

    def _tell(self, title: str, text: str) -> None:
        tell(self._window, title, text)

    def _cure(self, changes: dict[str, Any]) -> None:
        if (reading := self._files.last.reading) is not None:
            self._before_rereading(partial(reading.again, replace(reading.options, **changes)))

    def _before_rereading(self, action: Callable[[], object]) -> None:
        """Pasted text counts as unsaved, but only edits and pins are lost by reading it again."""
        has_work = self._studio.document.undo_stack.canUndo() or self._studio.pins.all
        self.after_saving(action) if has_work else action()

    def _tell_unreadable(self, error: OfbError, reading: Reading) -> None:
        remedies: Answers = {
            "Reading options…": (Role.ActionRole, partial(self._ask_options, reading))
        }
        is_project = reading.name.lower().endswith(SUFFIX)
        title = f"Could not open {reading.name}."
        tell(self._window, title, str(error), None if is_project else remedies)

    def _ask_options(self, reading: Reading) -> None:
        present(ReadOptionsDialog(self._window, reading, reading.again))

    def _ask_reading(self, error: AmbiguousFileError, chosen: Callable[[object], None]) -> None:
        present(ReadingDialog(self._window, error, chosen))

    def _offer_orphan(self, copy: Path) -> None:
        answers: Answers = {
            "&Restore": (Role.AcceptRole, partial(self._files.restore, copy)),
            "&Discard": (Role.DestructiveRole, partial(self._files.discard, copy)),
            "Not now": (Role.RejectRole, None),
        }
        ask(
            self._window,
            "OFB Studio did not close properly.",
            "Restore the work that was not saved?",
            answers,
        )
