"""The signal test: one signal through the start and the optimized bank, ready to plot."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import modulate
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.banks.streaming import Analyser
from ofbstudio.core.base.arrays import Array, decibel_curve, squared
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.roundtrip import ErrorMeter, Processing, block_size, round_trip
from ofbstudio.core.studies.responses import (
    IMAGE_SIZE,
    PLOT_POINTS,
    Curves,
    Picture,
    peaks,
    thinned,
)
from ofbstudio.core.studies.wording import start_title

Trip = Iterator[tuple[Array, Array]]


# The spectrum's window is narrow. With less overlap, a chirp would show the gaps between frames.
_OVERLAP = 8


@dataclass(frozen=True)
class Signal:
    """``blocks(size)`` reads it from the start, as (audio channels, samples) at a time."""

    length: int
    blocks: Callable[[int], Iterator[Array]]


# Each has a label, and a function of the times and of a frequency, which only a tone has.
SIGNALS: dict[str, tuple[str, Callable[[Array, float], Array]]] = {
    "chirp": ("Chirp", lambda n, _: np.sin(np.pi * n**2 / (2 * len(n)))),
    "tone": ("Tone", lambda n, frequency: np.sin(2 * np.pi * frequency * n)),
    "impulse": ("Impulse", lambda n, _: np.asarray(n == len(n) // 2, dtype=float)),
    "noise": ("Noise", lambda n, _: np.random.default_rng(1).normal(0, 0.25, len(n))),
}


def _filling(pair: BankPair) -> int:
    """Enough frames for the image, and enough windows for a smooth spectrum."""
    return min(max(256 * pair.decimation, 32 * _window_length(pair.channels)), 2**19)


def _window_length(channels: int) -> int:
    return 2 * max(4 * channels, 128)


def built_in_signal(name: str, pair: BankPair, tone: float = 0.1) -> Signal:
    """Long enough to fill the subband image; an impulse, just long enough to show its spread."""
    span = pair.analysis.length + pair.synthesis.length
    length = 2 * span if name == "impulse" else max(4 * span, _filling(pair))
    samples = SIGNALS[name][1](np.arange(length), tone)[None]
    return Signal(length, lambda size: (samples[:, n : n + size] for n in range(0, length, size)))


@dataclass(frozen=True, eq=False)
class SignalReport:
    """``waves`` are the input, the output, and the errors of the start and of this bank.

    ``spectra`` are of the input and of the two banks' outputs, in dB from the input's peak.
    """

    start_ratio_db: float
    ratio_db: float
    waves: Curves
    spectra: Curves
    subbands: Picture


class _Envelope:
    """The extremes of a stream over a fixed number of bins, in memory that does not grow."""

    def __init__(self, length: int, bins: int, rows: int) -> None:
        self._length, self._bins, self._seen = length, min(bins, length), 0
        self.low, self.high = (
            np.full((rows, self._bins), np.inf),
            np.full((rows, self._bins), -np.inf),
        )

    def add(self, values: Array) -> None:
        values = values[:, : self._length - self._seen]
        bins = (self._seen + np.arange(values.shape[1])) * self._bins // self._length
        self._seen += values.shape[1]
        if len(bins):
            used, starts = np.unique(bins, return_index=True)
            self.low[:, used] = np.minimum(
                self.low[:, used], np.minimum.reduceat(values, starts, 1)
            )
            self.high[:, used] = np.maximum(
                self.high[:, used], np.maximum.reduceat(values, starts, 1)
            )

    def curves(self) -> Curves:
        x = np.arange(self._bins) * (self._length / self._bins)
        y = np.nan_to_num(np.stack([self.low, self.high], axis=2), posinf=0, neginf=0)
        return Curves(np.repeat(x, 2), y.reshape(len(y), -1))


class _Spectra:
    """Welch's average over a stream, with a window that shows a dynamic range of 120 dB."""

    def __init__(self, length: int, channels: int, rows: int) -> None:
        hop = max(min(_window_length(channels), length // 8) // _OVERLAP, 1)
        size = _OVERLAP * hop
        self._analyser = Analyser(modulate(np.kaiser(size, 16), size, "dft"), hop, half=True)
        self._power = np.zeros((rows, size // 2 + 1))
        self._to_skip = _OVERLAP  # the frames that hold the signal's abrupt start

    def add(self, values: Array) -> None:
        frames = self._analyser.push(values)
        self._power += squared(frames[:, self._to_skip :]).sum(axis=1)
        self._to_skip = max(self._to_skip - frames.shape[1], 0)

    def curves(self) -> Curves:
        levels = decibel_curve(self._power / max(float(self._power[0].max()), 1e-300))
        return thinned(np.linspace(0, 0.5, levels.shape[1]), levels)


def _in_step(first: Trip, second: Trip) -> Iterator[tuple[Array, Array, Array]]:
    """The input and both outputs. Banks of unequal delay yield stretches of unequal length."""
    held: Array | None = None
    for given, returned in second:
        count = given.shape[-1]
        held = given[..., :0] if held is None else held
        while held.shape[-1] < count:
            held = np.concatenate([held, next(first)[1]], axis=-1)
        yield given, held[..., :count], returned
        held = held[..., count:]


def run_signal_test(
    design: Design, signal: Signal, processing: Processing, progress: Progress
) -> SignalReport:
    pair = design.pair
    start = design.context.start
    start = start if start_title(design) and isinstance(start, BankPair) else pair
    waves = _Envelope(signal.length, PLOT_POINTS // 2, 4)
    spectra = _Spectra(signal.length, pair.channels, 3)
    frames = -(-signal.length // pair.decimation)
    image = _Envelope(frames, IMAGE_SIZE, min(pair.channels, IMAGE_SIZE))

    def watch(subbands: Array) -> None:
        image.add(peaks(squared(subbands[0]).T, IMAGE_SIZE, 0))

    before, after, done = ErrorMeter(), ErrorMeter(), 0
    trips = _in_step(
        round_trip(start, signal.blocks(block_size(pair)), processing),
        round_trip(pair, signal.blocks(block_size(pair)), processing, watch),
    )
    for given, plain, returned in trips:
        before.add(given, plain)
        after.add(given, returned)
        waves.add(np.array([given[0], returned[0], plain[0] - given[0], returned[0] - given[0]]))
        spectra.add(np.array([given[0], plain[0], returned[0]]))
        done += given.shape[-1]
        progress(f"{100 * done // signal.length} %")
    levels = decibel_curve(image.high / max(float(image.high.max()), 1e-300))
    picture = Picture(levels, 0, signal.length, pair.channels)
    return SignalReport(before.ratio_db, after.ratio_db, waves.curves(), spectra.curves(), picture)
