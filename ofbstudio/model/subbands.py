"""The questions about changed subbands that workers answer. Each takes what the user typed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.gains import GainResponse, gain_response
from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.core.studies.gain_points import parse_gains, spell_gains
from ofbstudio.core.studies.muting import parse_channels, with_mirrors
from ofbstudio.core.studies.responses import Curves, thinned
from ofbstudio.core.studies.signal_test import SignalReport, built_in_signal, run_signal_test
from ofbstudio.model.frames import Pin


@dataclass(frozen=True)
class Changes:
    """What is to happen to the subbands."""

    gains: str
    muted: str
    sample_rate: float | None
    noise_db: float | None = None
    bits: int | None = None

    def processing(self, design: Design) -> Processing:
        pair, rate = design.pair, self.sample_rate
        muted = with_mirrors(parse_channels(self.muted, pair, rate), pair)
        curve = parse_gains(self.gains, rate, design.request.resolved.spacing)
        processing = Processing(self.noise_db, self.bits, muted, curve)
        processing.validate(pair.channels)
        return processing


@dataclass(frozen=True, eq=False)
class GainPlot:
    """The rows of ``curves`` are the gain asked for, the response, and the aliases."""

    pin: Pin | None
    curves: Curves
    worst_alias_db: float
    worst_frequency: float


@dataclass(frozen=True, eq=False)
class Answer:
    """Either the gains' plots, the design's first, or the report of a signal."""

    processing: Processing
    plots: tuple[GainPlot, ...] = ()
    report: SignalReport | None = None
    tone: float | None = None


def plot_gains(design: Design, pins: Sequence[Pin], changes: Changes, progress: Progress) -> Answer:
    processing = changes.processing(design)
    plots = [_plot(None, _response(design, processing, progress))]
    for pin in pins:
        # One that has one side, or lacks a muted channel, is left out.
        with suppress(InputError):
            if pin.design.banks is not design.banks:
                theirs = replace(changes.processing(pin.design), gains=processing.gains)
                plots.append(_plot(pin, _response(pin.design, theirs, progress)))
    return Answer(processing, tuple(plots))


def test_signal(
    design: Design, source: str | Path, tone: float | None, changes: Changes, progress: Progress
) -> Answer:
    """``source`` names a built-in signal, or is a file. A tone is put where aliases are worst."""
    from ofbstudio.formats.sound import read_signal  # kept off the start-up path

    processing = changes.processing(design)
    if source == "tone" and tone is None:
        tone = min(max(_response(design, processing, progress).worst_frequency, 0.002), 0.498)
    if isinstance(source, Path):
        signal = read_signal(source)
    else:
        signal = built_in_signal(source, design.pair, tone or 0.1)
    return Answer(processing, (), run_signal_test(design, signal, processing, progress), tone)


def write_sound(
    design: Design, source: Path, target: Path, changes: Changes, progress: Progress
) -> object:
    from ofbstudio.formats.sound import round_trip_file

    return round_trip_file(design.pair, source, target, changes.processing(design), progress)


def gains_of_table(path: Path, sample_rate: float | None) -> str:
    from ofbstudio.formats.gain_table import read_gains

    return spell_gains(read_gains(path, sample_rate), sample_rate)


def _response(design: Design, processing: Processing, progress: Progress) -> GainResponse:
    return gain_response(design.pair, processing.gains, processing.muted, progress)


def _plot(pin: Pin | None, found: GainResponse) -> GainPlot:
    curves = thinned(
        found.frequencies, np.array([found.asked_db, found.response_db, found.alias_db])
    )
    return GainPlot(pin, curves, found.worst_alias_db, found.worst_frequency)
