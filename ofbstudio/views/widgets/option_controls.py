"""The control, the label and the tooltip of an option, all from its declaration."""

import html
import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit

from ofbstudio.core.base.options import Option
from ofbstudio.core.base.units import FREQUENCY
from ofbstudio.core.studies.settings import spell_number, spell_value, words_of
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox
from ofbstudio.views.widgets.notice import without_flags


class Switch(QCheckBox):
    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.clicked.connect(lambda: self.edited.emit(self.isChecked()))


class TextBox(QLineEdit):
    """An empty one stands for the default."""

    edited = Signal(object)

    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholderText=placeholder)
        self.setMaxLength(2**20)  # a weight for each of thousands of filters
        self.editingFinished.connect(self.commit)

    def commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.edited.emit(self.text().strip() or None)

    def show_text(self, text: str) -> None:
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)


Control = NumberBox | ChoiceBox | Switch | TextBox


def choices_of(declared: Option) -> dict[str | None, str]:
    is_open = declared.default is None or declared.default not in declared.listed
    automatic = {declared.default: "Automatic"} if is_open else {}
    return automatic | {choice: declared.choices[choice] for choice in declared.listed}


def control_for(declared: Option) -> Control:
    control: Control
    if declared.kind is bool:
        control = Switch()
    elif declared.choices:
        control = ChoiceBox(choices_of(declared))
    elif declared.kind in (int, float):
        unit = declared.unit.name if declared.unit else ""
        words = words_of(declared) if declared.auto or declared.words else {"": declared.default}
        control = NumberBox(whole=declared.kind is int, unit=unit, words=words)
        control.lowest, control.highest = declared.low, declared.high
    else:
        control = TextBox(declared.auto)
    control.setObjectName(declared.name)
    control.setAccessibleName(declared.label)
    control.setToolTip(tooltip_for(declared))
    return control


def show_option(
    control: Control,
    declared: Option,
    value: object,
    sample_rate: float | None = None,
    resolved: float | None = None,
    spell: Callable[[float], str] | None = None,
) -> None:
    """``resolved`` is the number that a word such as auto comes to at present."""
    if isinstance(control, Switch):
        control.setChecked(bool(value))
    elif isinstance(control, TextBox):
        control.show_text("" if value is None else spell_value(declared, value, sample_rate))
    elif isinstance(control, ChoiceBox):
        control.show_value(value)
    else:
        control.spell = spell or partial(spell_number, declared, sample_rate=sample_rate)
        number = value if isinstance(value, int | float) else resolved
        if not control.whole and number is not None and math.isfinite(number):
            factor = sample_rate if sample_rate and declared.unit is FREQUENCY else 1
            control.step = _step(number, factor)
        control.show_value(value, resolved)


def _step(number: float, factor: float) -> float:
    """One in the second digit of the number as it is shown."""
    return 10.0 ** (math.floor(math.log10(abs(number) * factor or 1)) - 1) / factor


def tooltip_for(declared: Option) -> str:
    lines = [f"{declared.help[:1].upper()}{declared.help[1:]}."]
    if declared.auto and "auto" in words_of(declared):
        lines.append(f"Auto: {declared.auto}.")
    if declared.unit and (declared.unit.takes_hertz or declared.unit.takes_seconds):
        lines.append(
            f"A bare number is in the unit shown. Others work too: {declared.unit.example}."
        )
    if declared.symbol:
        lines.append(f"In the paper: {declared.symbol}.")
    return "<qt>" + "<br>".join(html.escape(without_flags(line)) for line in lines) + "</qt>"
