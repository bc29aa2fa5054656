"""Responses in time and frequency, thinned to what a plot can show."""

from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, decibel_curve, fft_size, squared
from ofbstudio.core.invertibility.frame_bounds import FrameSpectrum

PLOT_POINTS = 1100
IMAGE_SIZE = 384
FLOOR_DB = -160.0
_ROUNDING_DB = -340.0
_LEVEL_POINTS = 128

TIME_PARTS = {
    "auto": "Taps",
    "modulus": "Modulus",
    "real": "Real part",
    "imaginary": "Imaginary part",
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
    falling = y[:, starts] > y[:, np.append(starts[1:], len(x)) - 1]
    extremes[falling] = extremes[falling][:, ::-1]
    ends = np.append(starts[1:], len(x)) - 1
    return Curves(np.column_stack([x[starts], x[ends]]).ravel(), extremes.reshape(len(y), -1))


def peaks(values: Array, count: int, axis: int) -> Array:
    size = values.shape[axis]
    if size <= count:
        return values
    return np.maximum.reduceat(
        values, np.linspace(0, size, count, endpoint=False).astype(int), axis
    )


def impulse_curves(filters: Array, part: str, points: int = PLOT_POINTS) -> Curves:
    """With ``auto``, real filters show their taps and complex ones their modulus."""
    if part == "modulus" or (part == "auto" and filters.dtype.kind == "c"):
        values = np.abs(filters)
    else:
        values = filters.imag if part == "imaginary" else filters.real
    return thinned(np.arange(filters.shape[1], dtype=float), values, points)


def frequency_curves(
    filters: Array, part: str, span: tuple[float, float], points: int = PLOT_POINTS
) -> Curves:
    """The response from ``span[0]`` to ``span[1]``; the level is relative to each filter's peak."""
    length = filters.shape[1]
    finest = max(8 * length, min(32 * length, 2**15))  # long filters must stay quick to draw
    size = fft_size(max(min(int(points / 3 / (span[1] - span[0])), finest), 4 * length, 256))
    bins = np.arange(np.floor(span[0] * size), np.ceil(span[1] * size) + 1).astype(int)
    power = squared(spectrum := _spectrum(filters, size))
    peak = np.maximum(power.max(axis=1, keepdims=True), 1e-300)
    shown = _pick(spectrum, bins, size)
    if part == "level":
        level = thinned(bins / size, squared(shown) / peak, points)
        return Curves(level.x, np.maximum(decibel_curve(level.y), FLOOR_DB))
    # In a stopband the phase is that of leakage, and would hide the passband's.
    passes = squared(shown) > 1e-3 * peak
    if part == "phase":
        return thinned(bins / size, np.where(passes, np.angle(shown), np.nan), points)
    ramped = _pick(_spectrum(filters * np.arange(length), size), bins, size)
    return thinned(
        bins / size, np.where(passes, (ramped / np.where(passes, shown, 1)).real, np.nan), points
    )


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


def _sampled_channels(bank: Bank) -> Array:
    return np.linspace(0, bank.channels, min(bank.channels, IMAGE_SIZE), endpoint=False).astype(int)


def impulse_picture(bank: Bank) -> Picture:
    filters = bank.rows(_sampled_channels(bank)) if isinstance(bank, FreeBank) else bank.taps[None]
    return Picture(
        _levels(peaks(squared(filters), IMAGE_SIZE, 1)), -0.5, bank.length - 0.5, bank.channels, 40
    )


def frequency_picture(bank: Bank) -> Picture:
    channels, size = _sampled_channels(bank), fft_size(max(2 * bank.length, IMAGE_SIZE))
    if isinstance(bank, FreeBank):
        power = squared(_spectrum(bank.rows(channels), size))
        power = power if bank.is_real else np.fft.fftshift(power, axes=1)
        left = 0.0 if bank.is_real else -0.5
        return Picture(_levels(peaks(power, IMAGE_SIZE, 1)), left, 0.5, bank.channels)
    prototype = peaks(np.fft.fftshift(squared(np.fft.fft(bank.taps, size)))[None], IMAGE_SIZE, 1)
    shifts = np.round(bank.carriers[channels] * IMAGE_SIZE).astype(int)
    values = _levels(prototype)[0][(np.arange(IMAGE_SIZE) - shifts[:, None]) % IMAGE_SIZE]
    return Picture(values, -0.5, 0.5, bank.channels)


def _levels(power: Array) -> Array:
    return decibel_curve(power / np.maximum(power.max(axis=1, keepdims=True), 1e-300))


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
