"""The one export dialog, with a preview of what it will write."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.base.options import by_keyword
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.catalogue import FORMATS, Format, format_for
from ofbstudio.formats.content.cores import CORES
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.exporting import Output, refusals, render_output
from ofbstudio.formats.project import Project
from ofbstudio.model.run import State
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.export_choices import TargetList
from ofbstudio.views.dialogs.export_form import ExportForm
from ofbstudio.views.dialogs.export_wording import (
    in_window_terms,
    listed,
    remarks,
    standing,
    summary,
)
from ofbstudio.views.dialogs.questions import Answers, Role, ask, ask_file, preview_box
from ofbstudio.views.widgets.notice import Notice

_FIELDS = {keyword: declared.name for keyword, declared in by_keyword(Request).items()}


def _prepared(
    project: Project, path: Path, format_name: str, options: ExportOptions, progress: Progress
) -> tuple[Output, list[Path]]:
    """The output, and those of its files that exist already."""
    output = render_output(project, path, format_name, options)
    return output, [file for file in output.files if os.path.lexists(file)]


class ExportDialog(QDialog):
    """It exports the iterate that was on show when it opened, unless asked to wait for a result."""

    def __init__(self, parent: QWidget, studio: Studio, suggested: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._studio, self._project = studio, studio.run.project(as_shown=True)
        self._suggested = suggested.with_name(suggested.name.removesuffix("_synthesis"))
        self._is_wanted = self._is_named = self._awaits_result = False
        self.path, self.browse = QLineEdit(), QPushButton("Browse…", autoDefault=False)
        self.format = TargetList()
        self.choices = ExportForm(self._project.request.name)
        self.preview = preview_box()
        self.standing, self.warning, self.notice = Notice(), Notice(), Notice()
        self.finish_run = QPushButton("&Use the finished result", autoDefault=False)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = self.buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out()

        self.format.edited.connect(self._follow_target)
        self.choices.edited.connect(self._follow_choices)
        self.path.textEdited.connect(self._follow_path)
        self.warning.accepted.connect(self._take_suggestion)
        self.browse.clicked.connect(self._browse)
        self.finish_run.clicked.connect(self._await_result)
        self.notice.accepted.connect(self._take_suggestion)
        self.buttons.accepted.connect(self._request_writing)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._let_go)
        studio.export.changed.connect(self._show_output)
        studio.run.state_changed.connect(self._follow_run)
        self.format.show_value(studio.settings.value("export format"))
        self._take(self._project)

    def _lay_out(self) -> None:
        standing_row, file_row = QHBoxLayout(), QHBoxLayout()
        standing_row.addWidget(self.standing, 1)
        standing_row.addWidget(self.finish_run)
        file_row.addWidget(QLabel("File"))
        file_row.addWidget(self.path, 1)
        file_row.addWidget(self.browse)
        right, layout = QVBoxLayout(), QHBoxLayout(self)
        right.addLayout(standing_row)
        right.addWidget(self.choices)
        right.addWidget(self.preview, 1)
        right.addWidget(self.warning)
        right.addWidget(self.notice)
        right.addLayout(file_row)
        right.addWidget(self.buttons)
        layout.addWidget(self.format)
        layout.addLayout(right, 1)
        line, screen = self.fontMetrics().height(), self.screen().availableSize()
        self.resize(min(70 * line, screen.width()), min(42 * line, screen.height() - 3 * line))

    def _take(self, project: Project) -> None:
        self._project, run = project, self._studio.run
        shown, latest = project.design, run.project().design
        text = standing(shown, latest, run.state is State.FINISHED) if shown and latest else ""
        self.standing.say(text, "warning")
        self.finish_run.setVisible(bool(text))
        found = refusals(shown) if shown else {}
        self.format.show_reasons({name: in_window_terms(str(why)) for name, why in found.items()})
        self._follow_target()

    def _take_suggestion(self, suggestion: dict[str, Any]) -> None:
        if "scale" in suggestion:
            self.choices.scale.choose(suggestion["scale"])
        else:
            self._studio.document.edit(**suggestion)
            self._await_result()

    def _await_result(self) -> None:
        self._awaits_result, self._is_wanted = True, False
        self._studio.export.clear()
        self.standing.say("Designing…")
        self.warning.say("")
        self.finish_run.hide()
        if self._studio.run.state is not State.FINISHED:
            self._studio.run.start()
        self._follow_run()

    def _follow_run(self) -> None:
        run = self._studio.run
        if self._awaits_result and run.state in (State.FINISHED, State.REFUSED):
            self._awaits_result = False
            self._take(run.project())
            if run.problem is not None:
                self._studio.export.refuse(run.problem)

    def _target(self) -> Path:
        return Path(os.path.expanduser(self.path.text().strip() or "synthesis"))  # noqa: PTH111

    def _core(self) -> str | None:
        return self.format.value if self.format.value in CORES else None

    def _format(self) -> Format:
        """A core goes with any plain table, which the file's suffix chooses."""
        if (core := CORES.get(self.format.value)) is None:
            return FORMATS[self.format.value]
        with suppress(InputError):
            if (named := format_for(self._target(), None, core)).takes_core:
                return named
        return format_for(Path(f"taps{core.suffix}"), None, core)

    def _follow_target(self) -> None:
        core, path = CORES.get(self.format.value), self._target()
        suffixes = (core.suffix,) if core else self._format().suffixes
        if path.name and path.suffix.lower() not in suffixes:
            self.path.setText(str(path.with_suffix(suffixes[0])))
        if self._project.design is not None:
            self.choices.follow(self._project.design, self._format(), self._core())
        self._follow_choices()

    def _follow_choices(self) -> None:
        """Until the user names the file, its name tells the side that it holds."""
        if not self._is_named:
            chosen, side, core = self._format(), self.choices.side.value, self._core()
            is_sided = side != "both" and not chosen.holds_both_sides
            stem = f"{self._suggested}_{side}" if is_sided else str(self._suggested)
            # A core's many files get a folder of their own.
            name = Path(stem, f"taps{CORES[core].suffix}") if core else stem + chosen.suffixes[0]
            self.path.setText(str(name))
        self._prepare()

    def _follow_path(self) -> None:
        self._is_named = True
        if not self._core() and self._target().suffix.lower() not in self._format().suffixes:
            with suppress(InputError):
                self.format.show_value(format_for(self._target()).name)
        if self._project.design is not None:
            self.choices.follow(self._project.design, self._format(), self._core())
        self._prepare()

    def _browse(self) -> None:
        def use(path: Path) -> None:
            self.path.setText(str(path))
            self._follow_path()

        chosen = self._format()
        filters = f"{chosen.label} (*{chosen.suffixes[0]});;All files (*)"
        ask_file(self, "Export to", filters, use, save_as=self._target(), confirm=False)

    def _prepare(self) -> None:
        if self._awaits_result:
            return
        self._is_wanted = False
        request = self._project.request.changed(name=self.choices.name.text())
        project, chosen = self._project.with_request(request), self._format()
        try:
            if project.design is None:
                raise InputError("There is no result to export.")
            options = self.choices.options(project.design, chosen, self._core())
        except InputError as error:
            self._studio.export.refuse(error)
            return
        is_reversed = any(origin.options.reverse for origin in self._studio.document.origins)
        options = replace(options, is_read_reversed=is_reversed)
        self._studio.export.ask(partial(_prepared, project, self._target(), chosen.name, options))

    def _show_output(self) -> None:
        study = self._studio.export
        self.export.setEnabled(study.problem is None and not self._awaits_result)
        if study.problem is not None:
            self.preview.clear()
            self._show_problem(study.problem)
        elif study.result is not None and self._project.design is not None:
            output: Output = study.result[0]
            notes, alarms = remarks(output)
            self.preview.setPlainText(output.preview)
            self.notice.say(f"{summary(output, self._project.design)}\n{notes}".strip())
            self.warning.say(alarms, "bad", output.suggestion)
            if bits := output.suggestion.get("word_length"):
                self.warning.button.setText(f"Design again, for {bits} bits")
            if self._is_wanted:
                self._request_writing()

    def _show_problem(self, problem: OfbError) -> None:
        changes = {_FIELDS.get(name, name): value for name, value in problem.suggestion.items()}
        can_take = changes.keys() <= {*_FIELDS.values(), "scale"}
        self.warning.say("")
        self.notice.say(in_window_terms(str(problem)), "bad", changes if can_take else None)

    def _request_writing(self) -> None:
        """If the preview is still being made, the writing follows it."""
        self.choices.commit()
        result = self._studio.export.result
        self._is_wanted = result is None
        if result is None:
            return
        output, existing = result

        def write() -> None:
            self._studio.settings.setValue("export format", self.format.value)
            self._studio.files.write(output.files, self._finish, self._fail, bool(self._core()))

        if existing:
            answers: Answers = {
                "Replace": (Role.AcceptRole, write),
                "Cancel": (Role.RejectRole, None),
            }
            ask(self, f"Replace {listed(existing)}?", "", answers)
        else:
            write()

    def _finish(self) -> None:
        if isValid(self):
            self.accept()

    def _fail(self, problem: OfbError) -> None:
        if isValid(self):
            self._show_problem(problem)
        else:
            self._studio.files.failed.emit("Could not export.", str(problem))

    def _let_go(self) -> None:
        self._studio.run.state_changed.disconnect(self._follow_run)
        self._studio.export.changed.disconnect(self._show_output)
        self._studio.export.clear()
