"""One line of the form: a label, a box that holds only what can be edited, and what follows."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QMenu, QSizePolicy

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.options import Option
from ofbstudio.core.studies import terms
from ofbstudio.model.studio import Studio
from ofbstudio.views.docks import design_rows
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, Slider, flat_button, with_tip
from ofbstudio.views.widgets.notice import without_flags
from ofbstudio.views.widgets.option_controls import TextBox, control_for, show_option
from ofbstudio.views.widgets.theme import theme_of


class Refused(NamedTuple):
    """Text that could not be used. It stays in its box until it is mended."""

    value: object
    text: str
    reason: OfbError


class FormRow:
    def __init__(self, studio: Studio, declared: Option, grid: QGridLayout, line: int) -> None:
        self._studio, self.declared, self.name = studio, declared, declared.name
        self.refused: Refused | None = None
        self.control = control_for(declared)
        self.label = with_tip(QLabel(), self.control.toolTip())
        self.label.setBuddy(self.control)
        self.note = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.note.setObjectName(f"{self.name}_note")
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.slider = self._add_slider(grid, line) if self.name in design_rows.SLIDERS else None
        self._travel: design_rows.Travel | None = None
        self._value: object = None
        grid.addWidget(self.label, 2 * line, 0)
        if isinstance(self.control, NumberBox):
            self.control.setButtonSymbols(NumberBox.ButtonSymbols.NoButtons)
            if any(self.control.words):
                _add_words_button(self.control)
            grid.addWidget(self.control, 2 * line, 1)
            grid.addWidget(self.note, 2 * line, 2)
        else:
            grid.addWidget(self.control, 2 * line, 1, 1, 2)

    def set_visible(self, visible: bool) -> None:
        self.label.setVisible(visible)
        self.control.setVisible(visible)
        if isinstance(self.control, NumberBox):
            self.note.setVisible(visible)
        if self.slider is not None:
            self.slider.setVisible(visible and self._studio.run.live)

    def show(self) -> None:
        request, job, name = self._studio.request, self._studio.job, self.name
        in_own_trade = job.request is not None and job.request.family == request.family
        self.label.setText((job.labels.get(name) if in_own_trade else "") or self.declared.label)
        value = design_rows.value_of(request, name)
        if isinstance(self.control, NumberBox):
            self._show_number(self.control, value)
        elif isinstance(self.control, ChoiceBox) and (own := design_rows.choices(request, name)):
            self.control.show_choices(*own)
        elif isinstance(self.control, TextBox) and self.refused:
            self.control.show_text(self.refused.text)
        else:
            show_option(self.control, self.declared, value, request.sample_rate)
        if name == "channels":
            self.control.setEnabled(request.family is not None or request.coefficients is None)
        if self.slider is not None and self._studio.run.live:
            self._show_slider(self.slider)

    def _show_number(self, box: NumberBox, value: object) -> None:
        request, declared, name = self._studio.request, self.declared, self.name
        if value != self._value:  # by an undo or a drag, which is newer than the refused text
            self._value, self.refused = value, None
        term = self._studio.document.terms.get(name)
        spell = partial(terms.spell_in, term, declared, request)
        resolved = design_rows.resolved(request, self._studio.run.design, name)
        shown = self.refused.text if self.refused else value
        show_option(box, declared, shown, request.sample_rate, resolved, spell)
        number = value if isinstance(value, int | float) else resolved
        box.bare_unit = terms.unit_of(spell(number or design_rows.typical(request, declared)))
        if box.whole:
            box.step = design_rows.step_of(request, name)
        if self.refused:
            note = "not used"
        elif name == "word_length" and value is None:
            note = declared.auto
        elif isinstance(value, int | float):
            note = terms.derived(term, declared, request, value)
        else:
            is_off = resolved in (None, design_rows.OFF.get(name))
            note = "" if is_off or resolved is None else spell(resolved, digits=4)
            if note and resolved and name == "taps_per_channel":
                note += f" ({terms.derived(term, declared, request, resolved)})"
        self.note.setText(note)
        self.note.setToolTip(without_flags(str(self.refused.reason)) if self.refused else note)
        theme, palette = theme_of(box), QPalette()
        ink = QColor(theme.inks["bad"] if self.refused else theme.muted)
        if ink != self.note.palette().windowText().color():
            palette.setColor(QPalette.ColorRole.WindowText, ink)
            self.note.setPalette(palette)

    def _add_slider(self, grid: QGridLayout, line: int) -> Slider:
        slider, document = Slider(), self._studio.document
        slider.setObjectName(f"{self.name}_slider")
        slider.setAccessibleName(self.declared.label)
        slider.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # the box has the same arrow keys
        slider.pace.is_behind = self._studio.run.is_behind
        slider.sliderPressed.connect(document.begin_gesture)
        slider.sliderReleased.connect(document.end_gesture)
        slider.edited.connect(self._slide)
        grid.addWidget(slider, 2 * line + 1, 1, 1, 2)
        return slider

    def _show_slider(self, slider: Slider) -> None:
        frame = self._studio.run.frame
        slider.setEnabled(frame is not None)
        if frame is None:
            slider.show_value(0, 0, 1)  # its range comes with the first design
        elif not slider.isSliderDown():
            self._travel = travel = design_rows.SLIDERS[self.name](
                self._studio.request, frame.design
            )
            slider.show_value(*map(travel.position, (travel.at, travel.low, travel.high)))

    def _slide(self, position: int) -> None:
        if self._travel is not None:
            document, value = self._studio.document, self._travel.value(position)
            value = value if value is None else self.declared.kind(value)
            is_dragged = document.is_in_gesture and not document.is_stepping
            document.edit(**{self.name: value}) if is_dragged else document.step(self.name, value)


def _add_words_button(box: NumberBox) -> None:
    button = flat_button("▾", f"Choose {' or '.join(box.words)}")
    button.setObjectName(f"{box.objectName()}_words")

    def offer() -> None:
        menu = QMenu(button)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for word, meaning in box.words.items():
            menu.addAction(word.capitalize(), partial(box.choose, meaning))
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    button.clicked.connect(offer)
    inside = QHBoxLayout(box)
    inside.setContentsMargins(0, 1, 1, 1)
    inside.addWidget(button, alignment=Qt.AlignmentFlag.AlignRight)
