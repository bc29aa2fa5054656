"""A row for each filter: its figures before and after, and its weight and centre to edit."""

from functools import partial

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.model.frames import Frame
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.notice import plain_label
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.table import Table

_MEASURES = (
    ("Time", "The time spread, in samples².", "time_spreads", ".4g"),
    ("Freq.", "The frequency spread, in (cycles per sample)².", "frequency_spreads", ".2e"),
    ("Stop", "The stopband energy, in dB.", "stopbands_db", ".1f"),
)
_SETTINGS = ("weights", "centres")
_COLUMNS = [
    ("Weight", "ω: this filter's share in the cost. Double-click to edit."),
    ("Centre", "In samples for the time cost, else in cycles per sample. Double-click to edit."),
    *((f"{name}\n{when}", tip) for name, tip, _, _ in _MEASURES for when in ("start", "now")),
]


class FiltersPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.table = Table("Figures of each filter", narrowest="3.20e-4")
        self.hint = plain_label()
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.hint)

    def show_model(self) -> None:
        frame = self.run.frame
        self.hint.setText(
            staleness(self.run)
            or "Double-click a weight or centre to edit it; an empty one resets the column."
        )
        if frame is None:
            self.table.fill([], _COLUMNS, lambda row, column: "")
            return
        rows = [(str(channel), "") for channel in range(len(frame.figures.time_spreads))]
        if frame.design.pair.is_modulated:
            rows = [("All", "Every filter of a modulated bank has its prototype's figures.")]
        settings = [self._values(frame, option) for option in _SETTINGS]

        def cell(row: int, column: int) -> str:
            if column < len(settings):
                return f"{settings[column][row]:z.4g}"
            measure, is_now = divmod(column - len(settings), 2)
            figures = frame.figures if is_now else frame.backdrop.start_figures
            text = format(getattr(figures, _MEASURES[measure][2])[row], _MEASURES[measure][3])
            return text.replace("e-0", "e-")

        used = COSTS[self.studio.request.cost_name].options
        editors = {
            column: partial(self._edit, option, settings[column])
            for column, option in enumerate(_SETTINGS)
            if option in used
        }
        self.table.fill(rows, _COLUMNS, cell, dict(editors))

    def _values(self, frame: Frame, option: str) -> list[float]:
        count, meter = len(frame.figures.time_spreads), frame.design.context.meter
        values = getattr(self.studio.request, option)
        if values is None or values.shape not in ((1,), (count,)) or values.dtype.kind == "c":
            in_time = COSTS[frame.design.request.cost_name].centres_in_time
            values = (
                [1.0]
                if option == "weights"
                else meter.time_centres
                if in_time
                else meter.bands.centres
            )
        return [float(value) for value in values] * (count // len(values))

    def _edit(self, option: str, values: list[float], row: int, text: str) -> None:
        try:
            changed = (
                [*values[:row], float(text.replace(",", ".")), *values[row + 1 :]]
                if text.strip()
                else None
            )
        except ValueError:
            self.studio.document.rejected.emit(
                InputError(f"{text!r} is not a number.", option=option)
            )
        else:
            self.studio.document.edit(**{option: changed})
