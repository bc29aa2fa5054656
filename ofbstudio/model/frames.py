"""All that the views draw for one iterate, computed on a worker's thread."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.banks.pair import Banks
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.designs.requirements import Requirement
from ofbstudio.core.measures.bands import find_bands
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.levels import Levels
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.responses import (
    PLOT_POINTS,
    Curves,
    Span,
    channel_centres,
    error_curves,
    frequency_levels,
    impulse_curves,
    phase_curves,
)
from ofbstudio.core.studies.scorecard import Scores, scores_of
from ofbstudio.core.studies.wording import start_title

MAX_CURVES = 32
# With more channels than this on show, only the synthesis side is drawn.
FEW_CHANNELS = 4
# A modulated bank opens on this many times 1/N to either side of its band.
_REACH = 4
PASSBAND_REACH = 1.3


@dataclass(frozen=True, eq=False)
class Pin:
    """``number`` picks its colour, which stays when other pins go."""

    name: str
    design: Design
    number: int


@dataclass(frozen=True)
class ViewOptions:
    """With no ``channels``, a modulated design shows its prototypes; a free one, one channel."""

    channels: tuple[int, ...] = ()
    time_part: str = "auto"
    frequency_part: str = "level"
    time_span: Span | None = None
    frequency_span: Span | None = None
    show_passband: bool = False
    show_errors: bool = False
    pins: tuple[Pin, ...] = ()


@dataclass(frozen=True)
class Viewpoint:
    """What is drawn of a design. No ``channels`` means the prototype, with one centre."""

    channels: tuple[int, ...]
    centres: tuple[float, ...]
    home: Span  # the frequencies on show until the user zooms
    passband: float


@dataclass(frozen=True, eq=False)
class Responses:
    impulse: Curves
    frequency: Curves
    passband: Curves | None
    is_complex: bool
    peak: float  # of the taps


@dataclass(frozen=True, eq=False)
class Sides:
    analysis: Responses | None
    synthesis: Responses | None

    @property
    def main(self) -> Responses | None:
        return self.synthesis or self.analysis


@dataclass(frozen=True, eq=False)
class Reference:
    """A design to compare with: the start, or a pin."""

    name: str
    pin: Pin | None
    figures: Figures
    scores: Scores
    sides: Sides


@dataclass(frozen=True, eq=False)
class Frame:
    design: Design
    options: ViewOptions
    viewpoint: Viewpoint
    figures: Figures
    scores: Scores
    requirements: tuple[Requirement, ...]
    sides: Sides
    references: tuple[Reference, ...]
    errors: Curves | None

    @property
    def start(self) -> Reference | None:
        return next((each for each in self.references if each.pin is None), None)


@dataclass(frozen=True, eq=False)
class Preview:
    """The user's analysis bank, to look at while there is no design yet."""

    viewpoint: Viewpoint
    analysis: Responses


def build_frame(design: Design, options: ViewOptions, previous: Frame | None = None) -> Frame:
    """What has not changed since the ``previous`` frame is taken over, not computed again."""
    verified(design)
    viewpoint, banks = _viewpoint(design, options), design.banks
    if previous is not None and (
        previous.options is not options
        or previous.viewpoint != viewpoint
        or previous.design.context is not design.context
    ):
        previous = None
    synthesis = banks.sides.get("synthesis")
    if synthesis and len(viewpoint.channels) > FEW_CHANNELS:
        analysis = None
    elif previous is not None and previous.design.banks.analysis is banks.analysis:
        analysis = previous.sides.analysis
    else:
        analysis = _responses(banks.analysis, viewpoint, options)
    return Frame(
        design,
        options,
        viewpoint,
        design.figures,
        scores_of(banks, design.figures, design.word_length),
        design.requirements,
        Sides(analysis, _responses(synthesis, viewpoint, options) if synthesis else None),
        previous.references if previous else _references(design, viewpoint, options),
        error_curves(design.pair) if options.show_errors and synthesis else None,
    )


def build_preview(request: Request, options: ViewOptions) -> Preview:
    bank, decimation = analysis_bank(request), request.resolved.decimation
    channels = (bank.channels // 4,) if isinstance(bank, FreeBank) else ()
    shown = FreeBank(bank.rows(np.array(channels))) if channels else bank
    centres = find_bands(shown, decimation, not channels).centres
    viewpoint = Viewpoint(channels, tuple(centres), _home(bank, centres, decimation, channels), 0)
    return Preview(viewpoint, _responses(bank, viewpoint, replace(options, show_passband=False)))


def _references(
    design: Design, viewpoint: Viewpoint, options: ViewOptions
) -> tuple[Reference, ...]:
    def drawn(banks: Banks, sides: Iterable[str], own: Viewpoint) -> Sides:
        wanted = sides if len(viewpoint.channels) <= FEW_CHANNELS else ()
        found = {
            s: _responses(bank, own, options) for s, bank in banks.sides.items() if s in wanted
        }
        return Sides(found.get("analysis"), found.get("synthesis"))

    found = []
    if title := start_title(design):
        start, figures = design.context.start, design.start_figures
        side = "analysis" if "analysis" in design.request.designed else "synthesis"
        sides = drawn(start, [side], viewpoint)
        found.append(Reference(title, None, figures, scores_of(start, figures), sides))
    for pin in options.pins:
        banks, figures = pin.design.banks, pin.design.figures
        own = _viewpoint(pin.design, replace(options, channels=viewpoint.channels))
        own = replace(own, home=viewpoint.home, passband=viewpoint.passband)
        is_given = "analysis" not in design.request.designed and "synthesis" in banks.sides
        is_same = is_given and np.array_equal(banks.analysis.taps, design.banks.analysis.taps)
        sides = drawn(banks, ["synthesis"] if is_same else banks.sides, own)
        scores = scores_of(banks, figures, pin.design.word_length)
        found.append(Reference(pin.name, pin, figures, scores, sides))
    return tuple(found)


def _viewpoint(design: Design, options: ViewOptions) -> Viewpoint:
    banks, meter = design.banks, design.context.meter
    channels = tuple(c for c in options.channels if c < banks.channels)[:MAX_CURVES]
    if not channels and not banks.is_modulated:
        channels = (banks.channels // 4,)
    centres = channel_centres(design, np.array(channels)) if channels else meter.bands.centres
    # An edge that was moved far out stays in view.
    decimation = min(banks.decimation, 0.75 * _REACH / max(meter.bands.edge, meter.analysis_edge))
    home = _home(banks.last_side, centres, decimation, channels)
    # A spectrometer may have no flat top, and its channel is worth a close look all the same.
    passband = meter.passband or design.request.resolved.spacing / 2
    return Viewpoint(channels, tuple(centres.tolist()), home, passband)


def _home(bank: Bank, centres: Array, decimation: float, channels: tuple[int, ...]) -> Span:
    """The whole band for a free bank; for a modulated one, the neighbourhood of what is shown."""
    is_mirrored = bank.is_real or (not channels and bank.taps.dtype.kind != "c")
    lowest = 0.0 if is_mirrored else -0.5
    if isinstance(bank, FreeBank):
        return lowest, 0.5
    reach = _REACH / decimation
    return max(float(centres.min()) - reach, lowest), min(float(centres.max()) + reach, 0.5)


def _filters(bank: Bank, viewpoint: Viewpoint) -> Array:
    if not viewpoint.channels and not isinstance(bank, FreeBank):
        return bank.taps[None] * bank.gain
    return bank.rows(np.array(viewpoint.channels))


def _responses(bank: Bank, viewpoint: Viewpoint, options: ViewOptions) -> Responses:
    filters, centres = _filters(bank, viewpoint), np.array(viewpoint.centres)
    points = max(PLOT_POINTS // len(filters), 400)
    span, part = options.frequency_span or viewpoint.home, options.frequency_part
    levels, passband = Levels(filters), None
    if part == "level":
        frequency = frequency_levels(levels, centres, span, points)
    else:
        frequency = phase_curves(filters, part == "delay", span, points)
    if options.show_passband:
        reach = PASSBAND_REACH * viewpoint.passband
        first = levels if len(filters) == 1 else Levels(filters[:1])
        passband = frequency_levels(first, centres[:1], (centres[0] - reach, centres[0] + reach))
    impulse = impulse_curves(filters, options.time_part, options.time_span, points // 2)
    return Responses(
        impulse, frequency, passband, filters.dtype.kind == "c", float(np.abs(filters).max())
    )
