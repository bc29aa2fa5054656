"""The one export dialog, with a preview of what it will write."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from ofbstudio.core.banks.pair import Side
from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.base.limits import MIN_BITS
from ofbstudio.core.base.options import by_keyword, options_of
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.catalogue import FORMATS, format_for
from ofbstudio.formats.exporting import Output, quantization_for, refusals
from ofbstudio.formats.project import Project
from ofbstudio.formats.rendering import DEFAULT_BITS, ExportOptions
from ofbstudio.model.run import State
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.export_choices import RadioRow, TargetList
from ofbstudio.views.dialogs.export_wording import in_window_terms, remarks, standing, summary
from ofbstudio.views.dialogs.questions import Answers, Role, ask, ask_file, preview_box
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, with_tip
from ofbstudio.views.widgets.notice import Notice

_OPTIONS = options_of(ExportOptions) | options_of(Quantization)
_FIELDS = {keyword: declared.name for keyword, declared in by_keyword(Request).items()}


def _choice_box(name: str) -> ChoiceBox:
    choices = {value: label for value, label in _OPTIONS[name].choices.items() if value != "auto"}
    return ChoiceBox(choices).fit_contents()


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
        self.side, self.form, self.parts = map(_choice_box, ("side", "form", "parts"))
        self.name = with_tip(QLineEdit(self._project.request.name), "For comments and identifiers.")
        self.number = RadioRow({False: "Floating point", True: "Fixed point"})
        self.bits = NumberBox(unit="bits", value=DEFAULT_BITS)
        self.bits.lowest = MIN_BITS
        self.scale = NumberBox(whole=False, words={"auto": None})
        self.scale.setToolTip("Integer = tap × scale, such as 1000 or Q15. Auto is a power of two.")
        self.rounding = _choice_box("rounding")
        self.preview = preview_box()
        self.standing, self.warning, self.notice = Notice(), Notice(), Notice()
        self.finish_run = QPushButton("&Use the finished result", autoDefault=False)
        self.notice.button.setAutoDefault(False)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = self.buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out()

        for chooser in (self.format, self.side):
            chooser.edited.connect(self._follow_format)
        for control in (self.form, self.parts, self.number, self.bits, self.scale, self.rounding):
            control.edited.connect(self._prepare)
        self.path.textEdited.connect(self._follow_path)
        self.name.textEdited.connect(self._prepare)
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
        self._forms = QFormLayout(), QFormLayout()
        for column, label, control in (
            (0, "&Side", self.side),
            (0, "F&orm", self.form),
            (0, "&Complex taps", self.parts),
            (0, "&Name", self.name),
            (1, "Nu&mbers", self.number),
            (1, "&Word length", self.bits),
            (1, "Sca&le", self.scale),
            (1, "&Rounding", self.rounding),
        ):
            self._forms[column].addRow(label, control)
        standing_row, options, file_row = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        standing_row.addWidget(self.standing, 1)
        standing_row.addWidget(self.finish_run)
        options.setSpacing(24)
        for form in self._forms:
            form.setSpacing(6)
            options.addLayout(form, 1)
        file_row.addWidget(QLabel("File"))
        file_row.addWidget(self.path, 1)
        file_row.addWidget(self.browse)
        right, layout = QVBoxLayout(), QHBoxLayout(self)
        right.addLayout(standing_row)
        right.addLayout(options)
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
        self.form.show_value("prototype" if shown and shown.pair.is_modulated else "bank")
        found = refusals(shown) if shown else {}
        self.format.show_reasons({name: in_window_terms(str(why)) for name, why in found.items()})
        self._follow_format()

    def _take_suggestion(self, suggestion: dict[str, Any]) -> None:
        if "scale" in suggestion:
            self.scale.choose(suggestion["scale"])
        else:
            self._studio.document.edit(**suggestion)
            self._await_result()

    def _await_result(self) -> None:
        self._awaits_result, self._is_wanted = True, False
        self._studio.export.clear()
        self.standing.say("Designing…")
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

    def _follow_format(self) -> None:
        """Until the user names the file, its name tells the side that it holds."""
        chosen, path = FORMATS[self.format.value], self._target()
        if not self._is_named:
            ending = "" if chosen.holds_both_sides else f"_{self.side.value}"
            self.path.setText(f"{self._suggested}{ending}{chosen.suffixes[0]}")
        elif path.name and path.suffix.lower() not in chosen.suffixes:
            self.path.setText(str(path.with_suffix(chosen.suffixes[0])))
        self._prepare()

    def _follow_path(self) -> None:
        self._is_named = True
        if self._target().suffix.lower() not in FORMATS[self.format.value].suffixes:
            with suppress(InputError):
                self.format.show_value(format_for(self._target()).name)
        self._prepare()

    def _browse(self) -> None:
        def use(path: Path) -> None:
            self.path.setText(str(path))
            self._follow_path()

        chosen = FORMATS[self.format.value]
        filters = f"{chosen.label} (*{chosen.suffixes[0]});;All files (*)"
        ask_file(self, "Export to", filters, use, save_as=self._target(), confirm=False)

    def _prepare(self) -> None:
        if self._awaits_result:
            return
        self._is_wanted = False
        project = self._project.with_request(self._project.request.changed(name=self.name.text()))
        try:
            options = self._options()
        except InputError as error:
            self._studio.export.refuse(error)
        else:
            self._studio.prepare_export(project, self._target(), self.format.value, options)

    def _options(self) -> ExportOptions:
        """Also enables the controls that count for this target. None of them moves."""
        chosen, design = FORMATS[self.format.value], self._project.design
        if design is None:
            raise InputError("There is no result to export.")
        has_forms = design.pair.is_modulated and not (chosen.check or chosen.floats_only)
        form = self.form.value if has_forms else "auto"
        bank = getattr(design.pair, self.side.value)
        is_matrix = form == "bank" or not design.pair.is_modulated
        is_complex = not bank.is_real if is_matrix else bank.taps.dtype.kind == "c"
        can_split = is_complex and not chosen.holds_both_sides
        is_fixed = chosen.integer_only or (self.number.value and not chosen.floats_only)
        counts = {
            self.side: not chosen.holds_both_sides,
            self.form: has_forms,
            self.parts: can_split,
            self.number: not (chosen.integer_only or chosen.floats_only),
            **dict.fromkeys((self.bits, self.scale, self.rounding), is_fixed),
        }
        self.number.override(None if counts[self.number] else is_fixed)
        for control, is_enabled in counts.items():
            for widget in (control, *(layout.labelForField(control) for layout in self._forms)):
                if widget is not None:
                    widget.setEnabled(is_enabled)
        fixed = (self.bits.required(), self.scale.value, self.rounding.value) if is_fixed else ()
        origins = self._studio.document.origins
        return ExportOptions(
            "synthesis" if chosen.holds_both_sides else self.side.value,
            form,
            self.parts.value if can_split else "together",
            quantization=quantization_for(*fixed),
            is_read_reversed=any(origin.options.reverse for origin in origins),
        )

    def _show_output(self) -> None:
        study = self._studio.export
        self.export.setEnabled(study.problem is None and not self._awaits_result)
        if study.problem is not None:
            self.preview.clear()
            self._show_problem(study.problem)
        elif study.result is not None:
            output: Output = study.result[0]
            notes, alarms = remarks(output)
            side: Side = self.side.value if self.side.isEnabled() else "synthesis"
            self.preview.setPlainText(output.preview)
            self.notice.say(f"{summary(output, side)}\n{notes}".strip())
            self.warning.say(alarms, "bad")
            if self._is_wanted:
                self._request_writing()

    def _show_problem(self, problem: OfbError) -> None:
        changes = {_FIELDS.get(name, name): value for name, value in problem.suggestion.items()}
        can_take = changes.keys() <= {*_FIELDS.values(), "scale"}
        self.warning.say("")
        self.notice.say(in_window_terms(str(problem)), "bad", changes if can_take else None)

    def _request_writing(self) -> None:
        """If the preview is still being made, the writing follows it."""
        self.bits.commit()
        self.scale.commit()
        result = self._studio.export.result
        self._is_wanted = result is None
        if result is None:
            return
        output, existing = result

        def write() -> None:
            self._studio.settings.setValue("export format", self.format.value)
            self._studio.files.write(output.files, self._finish, self._fail)

        if existing:
            names = " and ".join(path.name for path in existing)
            answers: Answers = {
                "Replace": (Role.AcceptRole, write),
                "Cancel": (Role.RejectRole, None),
            }
            ask(self, f"Replace {names}?", "", answers)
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
