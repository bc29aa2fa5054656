"""The export dialog's options. Only those that count for the target are on show."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLineEdit, QWidget

from ofbstudio.core.base.limits import MIN_BITS
from ofbstudio.core.base.options import options_of
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.formats.catalogue import Format
from ofbstudio.formats.content.cores import CORES
from ofbstudio.formats.export_options import DEFAULT_BITS, ExportOptions
from ofbstudio.formats.exporting import quantization_for
from ofbstudio.views.dialogs.export_choices import RadioRow
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, with_tip
from ofbstudio.views.widgets.option_controls import tooltip_for

_OPTIONS = options_of(ExportOptions) | options_of(Quantization)


def _choice_box(name: str) -> ChoiceBox:
    choices = {value: label for value, label in _OPTIONS[name].choices.items() if value != "auto"}
    return ChoiceBox(choices).fit_contents()


class ExportForm(QWidget):
    edited = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.side, self.form, self.parts = map(_choice_box, ("side", "form", "parts"))
        self.lanes = with_tip(NumberBox(value=1), tooltip_for(_OPTIONS["lanes"]))
        self.name = with_tip(QLineEdit(name), "For comments and identifiers.")
        self.number = RadioRow({False: "Floating point", True: "Fixed point"})
        self.bits = NumberBox(unit="bits", value=DEFAULT_BITS)
        self.bits.lowest, self.lanes.lowest = MIN_BITS, 1
        self.scale = NumberBox(whole=False, words={"auto": None})
        self.scale.setToolTip("Integer = tap × scale, such as 1000 or Q15. Auto is a power of two.")
        self.rounding = _choice_box("rounding")
        self.gain = NumberBox(whole=False, words={"as designed": None})
        self.gain.setToolTip("What the prototype's taps sum to: a number, M or N; or peak.")
        self._forms, columns = (QFormLayout(), QFormLayout()), QHBoxLayout(self)
        for column, label, control in (
            (0, "&Side", self.side),
            (0, "F&orm", self.form),
            (0, "&Complex taps", self.parts),
            (0, "L&anes", self.lanes),
            (0, "&Name", self.name),
            (1, "Nu&mbers", self.number),
            (1, "&Bits", self.bits),
            (1, "Sca&le", self.scale),
            (1, "&Rounding", self.rounding),
            (1, "&Gain", self.gain),
        ):
            self._forms[column].addRow(label, control)
            signal = control.textEdited if isinstance(control, QLineEdit) else control.edited
            signal.connect(self.edited)
        columns.setContentsMargins(0, 0, 0, 0)
        columns.setSpacing(24)
        for form in self._forms:
            form.setSpacing(6)
            columns.addLayout(form, 1)
        self._usual: dict[ChoiceBox | NumberBox, object] = {}

    def commit(self) -> None:
        for box in (self.bits, self.scale, self.lanes, self.gain):
            box.commit()

    def follow(self, design: Design, target: Format, core: str | None) -> None:
        """Set what suits this design and target, wherever that is not what it was."""
        preset, request = CORES.get(core or ""), design.request
        side = "both" if request.is_pair else request.designed[0]
        side = (preset and preset.side) or target.usual_side or side
        usual: dict[ChoiceBox | NumberBox, object] = {
            self.side: side if len(request.sides) > 1 else "analysis",
            self.form: "prototype" if design.banks.is_modulated else "bank",
            self.lanes: preset.lanes if preset else 1,
            self.bits: max(design.word_length or 0, (preset and preset.bits) or 0) or DEFAULT_BITS,
        }
        for control, value in usual.items():
            if value != self._usual.get(control) or (control is self.bits and design.words):
                control.show_value(value)
        self._usual = usual

    def options(self, design: Design, target: Format, core: str | None) -> ExportOptions:
        banks, preset = design.banks, CORES.get(core or "")
        has_forms = banks.is_modulated and not (target.check or target.floats_only or preset)
        form = self.form.value if has_forms else "auto"
        is_matrix = form == "bank" or not banks.is_modulated
        is_complex = any(
            not bank.is_real if is_matrix else bank.taps.dtype.kind == "c"
            for bank in banks.sides.values()
        )
        has_sides = not target.holds_both_sides and len(banks.sides) > 1
        has_words = design.words is not None and not (form == "bank" and banks.is_modulated)
        is_forced = ExportOptions(core=core).needs_integers(target) or has_words
        is_fixed = not target.floats_only and (is_forced or self.number.value)
        is_rounded = is_fixed and not (has_words and self.bits.value == self._usual[self.bits])
        counts: dict[QWidget, object] = {
            self.side: has_sides,
            self.form: has_forms,
            self.parts: is_complex and not target.holds_both_sides,
            self.lanes: preset and preset.has_lanes,
            self.number: not (is_forced or target.floats_only),
            self.bits: is_fixed,
            self.scale: is_fixed and not has_words,
            self.rounding: is_fixed and not has_words,
            self.gain: not (is_fixed or is_matrix or target.needs_pair),
        }
        for control, is_shown in counts.items():
            layout = next(form for form in self._forms if form.indexOf(control) >= 0)
            layout.setRowVisible(control, bool(is_shown))
        scale = self.scale.value if counts[self.scale] else None
        fixed = (self.bits.required(), scale, self.rounding.value) if is_rounded else ()
        return ExportOptions(
            side=self.side.value if has_sides else "auto",
            form=form,
            parts=self.parts.value if counts[self.parts] else "together",
            core=core,
            lanes=self.lanes.required() if counts[self.lanes] else None,
            gain=_OPTIONS["gain"].accept(self.gain.value if counts[self.gain] else None),
            quantization=quantization_for(*fixed),
        )
