"""The one export dialog, with a preview of what it will write."""

import os
from contextlib import suppress
from pathlib import Path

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

from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.measures.fixed_point import ROUNDINGS
from ofbstudio.formats.catalogue import FORMATS, format_for
from ofbstudio.formats.exporting import Output, quantization_for
from ofbstudio.formats.rendering import DEFAULT_BITS, ExportOptions
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.questions import Answers, Role, ask, ask_file, preview_box
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, with_tip
from ofbstudio.views.widgets.notice import Notice

_SIDES = {"synthesis": "Synthesis", "analysis": "Analysis"}
_FORMS = {
    "prototype": "The prototype",
    "polyphase": "Its polyphase branches",
    "bank": "Every filter",
}
_PARTS = {"together": "In one file", "separate": "Real and imaginary files"}


class ExportDialog(QDialog):
    """It exports the iterate that was on show when it opened."""

    def __init__(self, parent: QWidget, studio: Studio, suggested: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._studio, self._project = studio, studio.run.project(as_shown=True)
        self._is_wanted = False
        self.path = QLineEdit(str(suggested.with_suffix(".npz")))
        self.browse = QPushButton("Browse…", autoDefault=False)
        self.format = ChoiceBox(
            {name: f"{f.label} ({f.suffixes[0]})" for name, f in FORMATS.items()}
        ).fit_contents()
        self.side, self.form, self.parts = ChoiceBox(_SIDES), ChoiceBox(_FORMS), ChoiceBox(_PARTS)
        self.name = with_tip(QLineEdit(self._project.request.name), "For comments and identifiers.")
        self.bits = NumberBox(unit="bits", value=DEFAULT_BITS)
        self.bits.lowest = 2
        self.scale = NumberBox(whole=False, words={"auto": None})
        self.scale.setToolTip("Integer = tap × scale. Auto is the largest power of two that fits.")
        self.rounding = ChoiceBox({name: name.capitalize() for name in ROUNDINGS})
        self.number = ChoiceBox({False: "Floating point", True: "Fixed point"})
        self.preview, self.notice = preview_box(), Notice()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = self.buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out()

        self.format.edited.connect(self._follow_format)
        self.path.textEdited.connect(self._follow_path)
        self.name.textEdited.connect(self._prepare)
        for control in (
            self.side,
            self.form,
            self.parts,
            self.number,
            self.bits,
            self.scale,
            self.rounding,
        ):
            control.edited.connect(self._prepare)
        self.browse.clicked.connect(self._browse)
        self.buttons.accepted.connect(self._request_writing)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._let_go)
        studio.export.changed.connect(self._show_output)
        self.format.show_value(studio.settings.value("export format"))
        self._follow_format()

    def _lay_out(self) -> None:
        self._form = QFormLayout()
        for label, control in (
            ("&Format", self.format),
            ("&Bank", self.side),
            ("&Taps", self.form),
            ("&Complex taps", self.parts),
            ("&Name", self.name),
            ("N&umbers", self.number),
            ("&Word length", self.bits),
            ("&Scale", self.scale),
            ("&Rounding", self.rounding),
        ):
            self._form.addRow(label, control)
        top, bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addLayout(self._form)
        top.addWidget(self.preview, 1)
        bottom.addWidget(QLabel("File"))
        bottom.addWidget(self.path, 1)
        bottom.addWidget(self.browse)
        layout.addLayout(top, 1)
        layout.addLayout(bottom)
        layout.addWidget(self.notice)
        layout.addWidget(self.buttons)
        self.resize(920, 500)

    def _target(self) -> Path:
        return Path(os.path.expanduser(self.path.text().strip() or "synthesis"))  # noqa: PTH111

    def _follow_format(self) -> None:
        suffixes, path = FORMATS[self.format.value].suffixes, self._target()
        if path.name and path.suffix.lower() not in suffixes:
            self.path.setText(str(path.with_suffix(suffixes[0])))
        self._prepare()

    def _follow_path(self) -> None:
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
        assert self._project.design is not None
        chosen, pair = FORMATS[self.format.value], self._project.design.pair
        is_fixed = chosen.integer_only or self.number.value
        form = self.form.value if pair.is_modulated else "auto"
        is_complex = getattr(pair, self.side.value).taps.dtype.kind == "c" or form == "bank"
        can_split = is_complex and not chosen.holds_both_sides
        self._form.setRowVisible(self.side, not chosen.holds_both_sides)
        self._form.setRowVisible(self.form, pair.is_modulated)
        self._form.setRowVisible(self.parts, can_split)
        self._form.setRowVisible(self.number, not chosen.integer_only)
        for control in (self.bits, self.scale, self.rounding):
            self._form.setRowVisible(control, is_fixed)
        self._is_wanted = False
        project = self._project.with_request(self._project.request.changed(name=self.name.text()))
        try:
            fixed = (
                (self.bits.required(), self.scale.required(), self.rounding.value)
                if is_fixed
                else ()
            )
            parts = self.parts.value if can_split else "together"
            options = ExportOptions(
                self.side.value, form, parts, quantization=quantization_for(*fixed)
            )
        except InputError as error:
            self._studio.export.refuse(error)
        else:
            self._studio.prepare_export(project, self._target(), chosen.name, options)

    def _show_output(self) -> None:
        study = self._studio.export
        self.export.setEnabled(study.problem is None)
        if study.problem is not None:
            self.preview.clear()
            self._show_problem(study.problem)
        elif study.result is not None:
            output: Output = study.result[0]
            figures = output.figures
            summary = (
                f"The {'quantized ' * output.quantized}taps give an error of "
                f"{figures.error_db:.1f} dB and a stopband energy of {figures.stopband_db:.1f} dB."
            )
            self.preview.setPlainText(output.preview)
            self.notice.say(" ".join([summary, *output.notes]))
            if self._is_wanted:
                self._request_writing()

    def _show_problem(self, problem: OfbError) -> None:
        self.notice.say(str(problem), "bad")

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
        self._studio.export.changed.disconnect(self._show_output)
        self._studio.export.clear()
