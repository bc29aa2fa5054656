"""A row for each filter: where it lies, or its own figures, weight and centre."""

from functools import cache, partial

from ofbstudio.core.banks.banks import PrototypeBank
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.units import with_prefix
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.studies.scorecard import spell
from ofbstudio.core.studies.wording import FIGURES
from ofbstudio.model.frames import Frame
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.notice import plain_label
from ofbstudio.views.widgets.panel import Panel, staleness
from ofbstudio.views.widgets.table import Heading, Table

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

_REJECTIONS = {"analysis": "analysis_rejection_db", "synthesis": "rejection_db"}
_PLACES = {
    "Centre": "Of this channel's filters.",
    "Band from": "Half way to the channel below.",
    "Band to": "Half way to the channel above.",
}


@cache
def _numbered(count: int) -> list[Heading]:
    return [(str(channel), "") for channel in range(count)]


def _title(name: str) -> str:
    unit = FIGURES[name].unit.replace("cycles/sample", "f / fs")
    return FIGURES[name].label.replace(" ", "\n") + f"\n{unit}" * (unit != "dB")


class FiltersPanel(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.table = Table("Figures of each filter", narrowest="0.0012345")
        self.hint = plain_label()
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.hint)

    def show_model(self) -> None:
        frame = self.run.frame
        if frame is None:
            self.hint.setText(staleness(self.run))
            self.table.fill([], [], lambda row, column: "")
        elif frame.design.banks.is_modulated:
            self._show_channels(frame.design, frame.figures)
        else:
            self._show_filters(frame)

    def _show_channels(self, design: Design, figures: Figures) -> None:
        """The filters of a modulated bank are one shape, and differ only in their place."""
        bank, rate = design.banks.analysis, self.sample_rate
        assert isinstance(bank, PrototypeBank)
        centres, half = bank.carriers, design.request.resolved.spacing / 2
        levels = [(side, _REJECTIONS[side]) for side in design.request.sides]

        def frequency(cycles: float) -> str:
            return with_prefix(cycles * rate, "Hz", 6) if rate else f"{cycles:z.6g}"

        def cell(row: int, column: int) -> str:
            if column < len(_PLACES):
                return frequency(0.5 - (0.5 - centres[row]) % 1 + (0, -half, half)[column])
            name = levels[column - len(_PLACES)][1]
            return spell(name, getattr(figures, name), None)

        columns = [
            (title + "\n(cycles/sample)" * (not rate), tip) for title, tip in _PLACES.items()
        ]
        columns += [(f"{side.capitalize()}\nrejection", FIGURES[n].meaning) for side, n in levels]
        self.table.fill(_numbered(design.channels), columns, cell)
        each = frequency(1 / design.decimation) if rate else f"1/{design.decimation} of the rate"
        text = f"Every filter is the prototype, shifted. Each channel is sampled at {each}."
        self.hint.setText(staleness(self.run) or text)

    def _show_filters(self, frame: Frame) -> None:
        used = COSTS[self.studio.request.cost_name].options
        editable = "Double-click a weight or centre to edit it; an empty one resets the column."
        self.hint.setText(staleness(self.run) or editable * bool(set(used) & set(_SETTINGS)))
        rows = [(f"All {frame.design.channels}", _WHOLE), *_numbered(frame.design.channels)]
        times = {"start": frame.start.figures} if frame.start else {}
        shown = [
            (name, when, figures)
            for name in _MEASURES
            for when, figures in (times | {"now" * bool(times): frame.figures}).items()
        ]
        columns = [
            (f"{_title(name)}\n{when}".strip(), FIGURES[name].meaning) for name, when, _ in shown
        ]
        settings = [self._values(frame, option) for option in _SETTINGS]

        def cell(row: int, column: int) -> str:
            if column < len(settings):
                return f"{settings[column][row - 1]:z.4g}" if row else ""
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
