"""A row for each filter: its figures before and after, and its weight and centre to edit."""

from functools import partial

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.studies.scorecard import spell
from ofbstudio.core.studies.wording import FIGURES
from ofbstudio.model.frames import Frame
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.notice import plain_label
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.table import Table

# Each figure, with the field that has it for every filter.
_MEASURES = {
    "stopband_db": "stopbands_db",
    "time_spread": "time_spreads",
    "frequency_spread": "frequency_spreads",
}
_SETTINGS = ("weights", "centres")
_SETTING_COLUMNS = [
    ("Weight", "ω: this filter's share in the cost. Double-click to edit."),
    ("Centre", "In samples for the time cost, else in cycles per sample. Double-click to edit."),
]
_WHOLE = "The bank's figure, as in Results: spreads are summed over the filters."


class FiltersPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.table = Table("Figures of each filter", narrowest="0.001234")
        self.hint = plain_label()
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.hint)

    def show_model(self) -> None:
        frame = self.run.frame
        used = () if self.studio.request.is_pair else COSTS[self.studio.request.cost_name].options
        editable = "Double-click a weight or centre to edit it; an empty one resets the column."
        self.hint.setText(staleness(self.run) or editable * bool(set(used) & set(_SETTINGS)))
        if frame is None:
            self.table.fill([], [], lambda row, column: "")
            return
        # Every filter of a modulated bank has its prototype's figures, so one row says all.
        is_alike = frame.design.pair.is_modulated
        rows = [(f"All {frame.design.channels}", _WHOLE)]
        rows += [] if is_alike else [(str(c), "") for c in range(frame.design.channels)]
        times = {"start": frame.start.figures} if frame.start else {}
        shown = [
            (name, when, figures)
            for name in _MEASURES
            for when, figures in (times | {"now" * bool(times): frame.figures}).items()
        ]
        columns = [
            (f"{FIGURES[name].label.replace(' ', chr(10))}\n{when}".strip(), FIGURES[name].title)
            for name, when, _ in shown
        ]
        settings = [self._values(frame, option) for option in _SETTINGS]

        def cell(row: int, column: int) -> str:
            if column < len(settings):
                return f"{settings[column][row - 1]:z.4g}" if row or is_alike else ""
            name, _, figures = shown[column - len(settings)]
            value = getattr(figures, _MEASURES[name])[row - 1] if row else getattr(figures, name)
            return spell(name, float(value), None)

        editors = {
            column: partial(self._edit, option, settings[column])
            for column, option in enumerate(_SETTINGS)
            if option in used
        }
        self.table.fill(rows, _SETTING_COLUMNS + columns, cell, dict(editors))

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
        """The top row sets every filter's."""
        try:
            number = float(text.replace(",", ".")) if text.strip() else None
        except ValueError:
            self.studio.document.rejected.emit(
                InputError(f"{text!r} is not a number.", option=option)
            )
            return
        changed = [*values[: row - 1], number, *values[row:]] if row else [number]
        self.studio.document.edit(**{option: None if number is None else changed})
