"""The results that the user keeps for comparison. They belong to the project."""

from dataclasses import replace
from itertools import count
from string import ascii_uppercase

from PySide6.QtCore import QObject, Signal

from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.request import LABEL_FIELDS, OPTIONS
from ofbstudio.core.studies.settings import spell_setting
from ofbstudio.model.frames import Pin
from ofbstudio.model.run import Run

MAX_PINS = 4
_LONGEST_NAME = 60


class Pins(QObject):
    edited = Signal()  # by the user, not by opening a project

    def __init__(self, parent: QObject, run: Run) -> None:
        super().__init__(parent)
        self._run = run

    @property
    def all(self) -> tuple[Pin, ...]:
        return self._run.options.pins

    @property
    def why_not(self) -> str:
        """Why the result on show cannot be pinned; empty if it can."""
        design = self._run.design
        if design is None or not design.within_limits:
            return "There is no result to pin yet."
        if any(pin.design.banks is design.banks for pin in self.all):
            return "This result is pinned already."
        return f"Remove one of the {len(self.all)} pins first." * (len(self.all) >= MAX_PINS)

    def add(self, design: Design | None = None, name: str = "") -> bool:
        """Pin a design, or else the result on show. Returns whether there was room."""
        if design is None and not self.why_not:
            design = self._run.design
        if design is not None and any(pin.design is design for pin in self.all):
            return True
        if design is None or len(self.all) >= MAX_PINS:
            return False
        number = next(n for n in count() if n not in {pin.number for pin in self.all})
        name = name[:_LONGEST_NAME] or f"{ascii_uppercase[number]}: {self._name_for(design)}"
        self._set(*self.all, Pin(self._unique(name), design, number))
        return True

    def rename(self, number: int, name: str) -> None:
        name = " ".join(name.split())[:_LONGEST_NAME]
        if name and any(pin.number == number and pin.name != name for pin in self.all):
            name = self._unique(name)
            self._set(*(replace(p, name=name) if p.number == number else p for p in self.all))

    def remove(self, number: int) -> None:
        self._set(*(pin for pin in self.all if pin.number != number))

    def clear(self) -> None:
        if self.all:
            self._set()

    def _name_for(self, design: Design) -> str:
        """Its length, and the setting that tells it from the pin before."""
        request = design.request
        changed = request.differences(self.all[-1].design.request) if self.all else set()
        telling = [name for name in OPTIONS if name in changed - {"length", *LABEL_FIELDS}]
        plain = "max_error" if "synthesis" in request.sides else "cost"
        name = next(iter(telling), plain if request.rejection is None else "rejection")
        setting = spell_setting(OPTIONS[name], getattr(request, name), request.sample_rate)
        return f"{design.length} taps, {setting}"

    def _unique(self, name: str) -> str:
        taken = {pin.name for pin in self.all}
        names = (name if n == 1 else f"{name} ({n})" for n in count(1))
        return next(each for each in names if each not in taken)

    def _set(self, *pins: Pin) -> None:
        self._run.set_options(pins=pins)
        self.edited.emit()
