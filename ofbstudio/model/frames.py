"""All that the views draw for one iterate, computed on a worker's thread."""

from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import Bank, ModulatedBank
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.studies.responses import (
    PLOT_POINTS,
    Curves,
    Picture,
    error_curves,
    frequency_curves,
    frequency_picture,
    impulse_curves,
    impulse_picture,
)

MAX_CURVES = 32
_DEFAULT_CURVES = 2
_OVERLAID_CURVES = 4


@dataclass(frozen=True, eq=False)
class Pin:
    label: str
    design: Design
    figures: Figures


@dataclass(frozen=True)
class ViewOptions:
    """With no ``channels``, a modulated design shows its prototype; a free one, two filters."""

    channels: tuple[int, ...] = ()
    as_image: bool = False
    time_part: str = "auto"
    frequency_part: str = "level"
    frequency_span: tuple[float, float] | None = None
    show_analysis: bool = False
    show_errors: bool = False
    pins: tuple[Pin, ...] = ()


@dataclass(frozen=True, eq=False)
class Responses:
    impulse: Curves
    frequency: Curves


@dataclass(frozen=True, eq=False)
class Backdrop:
    """What stays the same from one iterate to the next. No ``channels`` means the prototype."""

    options: ViewOptions
    channels: tuple[int, ...]
    span: tuple[float, float]
    start_figures: Figures
    start: Responses
    analysis: Responses | None
    pins: tuple[Responses, ...]


@dataclass(frozen=True, eq=False)
class Frame:
    design: Design
    figures: Figures
    backdrop: Backdrop
    current: Responses
    pictures: tuple[Picture, Picture] | None
    errors: Curves | None


def build_frame(design: Design, options: ViewOptions, backdrop: Backdrop | None = None) -> Frame:
    """``backdrop`` is the one of the frame before, in the same run."""
    verified(design)
    if backdrop is None or backdrop.options is not options:
        backdrop = _backdrop(design, options)
    bank = design.pair.synthesis
    return Frame(
        design,
        design.figures,
        backdrop,
        _responses(_filters(bank, backdrop.channels), options, backdrop.span),
        (impulse_picture(bank), frequency_picture(bank)) if options.as_image else None,
        error_curves(design.pair) if options.show_errors else None,
    )


def _backdrop(design: Design, options: ViewOptions) -> Backdrop:
    pair = design.pair
    channels = tuple(c for c in options.channels if c < pair.channels)[:MAX_CURVES]
    if not channels and not pair.is_modulated:
        count = min(pair.channels, _DEFAULT_CURVES)
        channels = tuple(int((k + 0.5) * pair.channels / count) for k in range(count))
    span = options.frequency_span or _default_span(design, channels)
    start = _filters(design.context.start.synthesis, channels)
    analysis = None
    if options.show_analysis:
        filters = _filters(pair.analysis, channels)
        # The two sides share their gain in any proportion, so only the shapes compare.
        filters = filters * (np.abs(start).max() / (np.abs(filters).max() or 1))
        analysis = _responses(filters, options, span)
    pins = tuple(
        _responses(_filters(pin.design.pair.synthesis, channels[:_OVERLAID_CURVES]), options, span)
        for pin in options.pins
    )
    return Backdrop(
        options,
        channels,
        span,
        design.start_figures,
        _responses(start, options, span),
        analysis,
        pins,
    )


def _filters(bank: Bank, channels: tuple[int, ...]) -> Array:
    if not channels and isinstance(bank, ModulatedBank):
        return bank.taps[None] * bank.gain
    return bank.rows(np.array([c for c in channels if c < bank.channels] or [0]))


def _responses(filters: Array, options: ViewOptions, span: tuple[float, float]) -> Responses:
    points = max(PLOT_POINTS // len(filters), 400)
    return Responses(
        impulse_curves(filters, options.time_part, points),
        frequency_curves(filters, options.frequency_part, span, points),
    )


def _default_span(design: Design, channels: tuple[int, ...]) -> tuple[float, float]:
    """The whole band for a free bank; for a modulated one, the neighbourhood of what is shown."""
    bank = design.pair.synthesis
    if not isinstance(bank, ModulatedBank):
        return (0.0 if bank.is_real else -0.5), 0.5
    reach = 4 / design.decimation
    centres = design.context.meter.bands.centres
    if channels:
        centres = (centres + bank.carriers[list(channels)] + 0.5) % 1 - 0.5
    low, high = float(centres.min()) - reach, float(centres.max()) + reach
    is_mirrored = not channels and bank.taps.dtype.kind != "c"
    return max(low, 0.0 if is_mirrored else -0.5), min(high, 0.5)
