"""Responses in time and frequency, thinned to what a plot can show."""

from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, decibel_curve, fft_size, squared
from ofbstudio.core.designs.design import Design
from ofbstudio.core.invertibility.frame_bounds import FrameSpectrum
from ofbstudio.core.measures.levels import Levels

Span = tuple[float, float]

PLOT_POINTS = 1100
IMAGE_SIZE = 384
FLOOR_DB = -200.0
_ROUNDING_DB = -340.0
_LEVEL_POINTS = 128
# A filter with less than this share of its peak power at its centre is drawn against its peak.
_HOLLOW = 0.01

TIME_PARTS = {
    "auto": "Taps",
    "modulus": "Modulus",
    "real": "Real part",
    "imaginary": "Imaginary",
}
FREQUENCY_PARTS = {"level": "Level", "phase": "Phase", "delay": "Group delay"}


@dataclass(frozen=True, eq=False)
class Curves:
    """Curves over a common abscissa: ``y`` has one a row."""

    x: Array
    y: Array


@dataclass(frozen=True, eq=False)
class Picture:
    """Values in dB, a row for each band of channels from 0 to ``rows``, from left to right."""

    values: Array
    left: float
    right: float
    rows: float
    depth_db: int = 90  # how far under the peak is worth telling apart


def thinned(x: Array, y: Array, points: int = PLOT_POINTS) -> Curves:
    """Keep the least and the greatest of each run of values, so that no peak is lost."""
    if len(x) <= points:
        return Curves(x, y)
    starts = np.linspace(0, len(x), points // 2, endpoint=False).astype(int)
    extremes = np.stack(
        [np.fmin.reduceat(y, starts, axis=1), np.fmax.reduceat(y, starts, axis=1)], axis=2
    )
    ends = np.append(starts[1:], len(x)) - 1
    falling = y[:, starts] > y[:, ends]
    extremes[falling] = extremes[falling][:, ::-1]
    return Curves(np.column_stack([x[starts], x[ends]]).ravel(), extremes.reshape(len(y), -1))


def peaks(values: Array, count: int, axis: int) -> Array:
    size = values.shape[axis]
    if size <= count:
        return values
    return np.maximum.reduceat(
        values, np.linspace(0, size, count, endpoint=False).astype(int), axis
    )


def channel_centres(design: Design, channels: Array) -> Array:
    """The centres that the figures are measured from, within the band that a plot shows."""
    bank, centres = design.banks.last_side, design.context.meter.bands.centres
    centres = centres[channels] if isinstance(bank, FreeBank) else centres + bank.carriers[channels]
    wrapped: Array = 0.5 - (0.5 - centres) % 1
    return np.abs(wrapped) if bank.is_real else wrapped


def impulse_curves(filters: Array, part: str, span: Span | None, points: int) -> Curves:
    """With ``auto``, real filters show their taps and complex ones their modulus."""
    times = np.arange(filters.shape[1], dtype=float)
    if span is not None:
        first = min(max(int(span[0]), 0), len(times) - 1)
        shown = slice(first, max(int(span[1]) + 2, first + 1))
        times, filters = times[shown], filters[:, shown]
    if part == "modulus" or (part == "auto" and filters.dtype.kind == "c"):
        values = np.abs(filters)
    else:
        values = filters.imag if part == "imaginary" else filters.real
    return thinned(times, values, points)


def frequency_levels(
    levels: Levels, centres: Array, span: Span, points: int = PLOT_POINTS
) -> Curves:
    """In dB from each filter's level at its centre, which is where a rejection counts from."""
    peak = np.maximum(levels.power.max(axis=1, keepdims=True), 1e-300)
    central = squared(levels.at(centres[:, None]))
    bins = np.arange(np.floor(span[0] * levels.size), np.ceil(span[1] * levels.size) + 1)
    if len(bins) < points // 2:
        x = np.linspace(*span, min(points // 2, max(4 * len(bins), points // 4)))
        power = squared(levels.at(np.broadcast_to(x, (len(centres), len(x)))))
    else:
        x, power = bins / levels.size, _pick(levels.power, bins.astype(int), levels.size)
    curves = thinned(x, power / np.where(central > _HOLLOW * peak, central, peak), points)
    return Curves(curves.x, np.maximum(decibel_curve(curves.y), FLOOR_DB))


def phase_curves(filters: Array, as_delay: bool, span: Span, points: int) -> Curves:
    """The phase in radians, or the group delay in samples."""
    length = filters.shape[1]
    finest = max(8 * length, min(32 * length, 2**15))  # long filters must stay quick to draw
    size = fft_size(max(min(int(points / 3 / (span[1] - span[0])), finest), 4 * length, 256))
    bins = np.arange(np.floor(span[0] * size), np.ceil(span[1] * size) + 1).astype(int)
    spectrum = _spectrum(filters, size)
    shown = _pick(spectrum, bins, size)
    # In a stopband the phase is that of leakage, and would hide the passband's.
    passes = squared(shown) > 1e-3 * np.maximum(squared(spectrum).max(axis=1)[:, None], 1e-300)
    values = np.angle(shown)
    if as_delay:
        ramped = _pick(_spectrum(filters * np.arange(length), size), bins, size)
        values = (ramped / np.where(passes, shown, 1)).real
    return thinned(bins / size, np.where(passes, values, np.nan), points)


def _spectrum(filters: Array, size: int) -> Array:
    return np.fft.fft(filters, size) if filters.dtype.kind == "c" else np.fft.rfft(filters, size)


def _pick(spectrum: Array, bins: Array, size: int) -> Array:
    """Any bins of a spectrum, of which a real filter's holds only half."""
    bins = bins % size
    if spectrum.shape[1] == size:
        return np.asarray(spectrum[:, bins])
    mirrored = bins > size // 2
    picked = spectrum[:, np.where(mirrored, size - bins, bins)]
    return np.where(mirrored, picked.conj(), picked)


def error_curves(pair: BankPair) -> Curves:
    """The distortion and the total aliasing that each input frequency suffers, in dB.

    For a modulated pair they repeat from channel to channel, and one channel's width is given.
    """
    residual, spacing = pair.residual()
    size = fft_size(max(2 * residual.shape[1], 256))
    total, mean = np.zeros(size), np.fft.fft(residual.mean(axis=0), size)
    for rows in np.array_split(residual, -(-len(residual) * size // 2_000_000)):
        total += squared(np.fft.fft(rows, size) - mean).sum(axis=0)
    powers = np.fft.fftshift([squared(mean), total / len(residual)], axes=1)
    curves = thinned(np.fft.fftshift(np.fft.fftfreq(size, spacing)), powers)
    return Curves(curves.x, np.maximum(decibel_curve(curves.y), _ROUNDING_DB))


def bound_curves(spectrum: FrameSpectrum) -> Curves:
    """The least and the greatest squared singular value over one period, in dB."""
    bounds = np.array([spectrum.values.min(axis=1), spectrum.values.max(axis=1)])
    grid = np.linspace(0, spectrum.span, max(min(2 * len(spectrum.values), PLOT_POINTS), 2))
    rows = [np.interp(grid, spectrum.frequencies, row, period=spectrum.span) for row in bounds]
    return Curves(grid, decibel_curve(np.array(rows)))


def level_curves(envelopes: Curves) -> Curves:
    """The peak level of each stretch of a signal's envelope, in dB."""
    peak = peaks(np.abs(envelopes.y), _LEVEL_POINTS, axis=1)
    x = np.linspace(envelopes.x[0], envelopes.x[-1], peak.shape[1])
    return Curves(x, np.maximum(decibel_curve(peak**2), _ROUNDING_DB))
