"""The figures before and after, beside those of the pinned results."""

from PySide6.QtWidgets import QPushButton

from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.studies.wording import FIGURES
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import with_tip
from ofbstudio.views.widgets.notice import Notice
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.table import Table

_ROWS = [
    *(
        (f.title if f.unit == "dB" else f.label, f"{f.meaning} In {f.unit}.")
        for f in FIGURES.values()
    ),
    ("Length, delay", "The synthesis length in taps, and the delay in samples."),
]


class ResultsPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.table = Table("Figures")
        self.table.horizontalHeader().sectionDoubleClicked.connect(self._return_to_pin)
        self.advice = Notice()
        self.advice.accepted.connect(lambda changes: studio.document.edit(**changes))
        self.pin = with_tip(
            QPushButton("Pin this result"), "Keep it in the plots and in this table, to compare."
        )
        self.pin.clicked.connect(self.run.pin)
        self.clear_pins = QPushButton("Clear pins")
        self.clear_pins.clicked.connect(self.run.clear_pins)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.advice)
        self.title_controls = [self.pin, self.clear_pins]
        self.run.options_changed.connect(self.refresh)
        self._tabled: tuple[object, ...] = ()

    def show_model(self) -> None:
        frame, pins = self.run.frame, self.run.options.pins
        columns: list[tuple[Design, Figures]] = []
        headings = []
        if frame is not None:
            columns = [(frame.design, frame.backdrop.start_figures), (frame.design, frame.figures)]
            now = "Out of date" if self.run.is_stale else "Now"
            headings = [
                ("Start", "The least-noise bank, the pseudo-inverse."),
                (now, "The iterate on show."),
            ]
        columns += [(pin.design, pin.figures) for pin in pins]
        headings += [(pin.label, "Double-click to go back to its settings.") for pin in pins]
        names = list(FIGURES)

        def cell(row: int, column: int) -> str:
            design, figures = columns[column]
            if row == len(names):
                return f"{design.length}, {design.delay}"
            return FIGURES[names[row]].spell(getattr(figures, names[row]))

        if (frame, pins, headings) != self._tabled:
            self._tabled = frame, pins, headings
            self.table.fill(_ROWS, headings, cell)
        self.pin.setEnabled(not staleness(self.run))
        self.clear_pins.setVisible(bool(pins))
        advice = self.run.advice
        text = " ".join(each.text for each in advice)
        self.advice.say(text, "warning", advice[0].suggestion if advice else None)

    def _return_to_pin(self, column: int) -> None:
        index = column - (0 if self.run.frame is None else 2)
        if index >= 0:
            pin = self.run.options.pins[index]
            self.studio.document.adopt(pin.design.request, f"return to {pin.label}")
