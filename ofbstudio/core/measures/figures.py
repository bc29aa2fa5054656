"""The figures by which a synthesis bank is judged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, ModulatedBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, decibel_curve, decibels, fft_size, squared
from ofbstudio.core.measures.kernels import (
    Kernel,
    fold,
    frequency_kernel,
    stopband_kernel,
    time_kernel,
)

# A stopband share is a difference from 1, so rounding hides whatever is below -150 dB.
_LEAST_SHARE = 1e-15


@dataclass(frozen=True, eq=False)
class Figures:
    """A synthesis bank's figures.

    The spreads are sums over the filters, in samples² and (cycles per sample)². The arrays
    have a value for each filter; a modulated bank has one, which holds for all its filters.
    """

    error_db: float
    noise_gain_db: float
    time_spread: float
    frequency_spread: float
    stopband_db: float
    peak_stopband_db: float
    time_spreads: Array
    frequency_spreads: Array
    stopbands_db: Array

    def totals(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if isinstance(value, float)}


@dataclass(frozen=True, eq=False)
class Bands:
    """Where each filter that is measured belongs in frequency."""

    centres: Array
    two_lobes: bool
    edge: float

    def distances(self, frequencies: Array) -> Array:
        """From each filter's centre, a row each, to these frequencies."""
        centres = self.centres[:, None]
        if self.two_lobes:
            frequencies, centres = fold(frequencies), fold(centres)
        return fold(frequencies - centres)


def shapes(bank: Bank) -> Array:
    """The filters that differ in shape, one a row: all of them, or the prototype alone."""
    return np.atleast_2d(bank.taps)


def find_bands(
    analysis: Bank,
    decimation: int,
    modulated: bool,
    edge: float | None = None,
    centres: Array | None = None,
) -> Bands:
    """The bands of the filters, or of the prototype if the synthesis is ``modulated``."""
    filters = shapes(analysis) if modulated else analysis.matrix()
    two_lobes = isinstance(analysis, FreeBank) and analysis.is_real
    if centres is None:
        centres = _circular_means(filters, two_lobes)
    return Bands(centres, two_lobes, edge or 0.5 / decimation)


def _circular_means(filters: Array, two_lobes: bool) -> Array:
    peaks = np.abs(filters).max(axis=1, keepdims=True)
    filters = filters / np.where(peaks > 0, peaks, 1)
    cosine = np.vecdot(filters[:, :-1], filters[:, 1:])
    if not two_lobes:
        return np.asarray(np.angle(cosine) / (2 * np.pi))
    # Over positive frequencies only, the mean of the sine is a sum over the even lags.
    length = filters.shape[1]
    size = fft_size(2 * length)
    correlation = np.fft.irfft(squared(np.fft.rfft(filters, size)), size)[:, :length:2]
    lag = np.arange(0, length, 2)
    sine = correlation @ (np.where(lag == 0, 2, 4) / (np.pi * (1 - lag**2)))
    centres: Array = np.arctan2(sine, cosine) / (2 * np.pi)
    return centres


def stopband_shares(filters: Array, bands: Bands) -> Array:
    kernel = stopband_kernel(filters.shape[1], bands.centres, bands.edge, bands.two_lobes)
    return np.maximum(kernel.ratios(filters), _LEAST_SHARE)


def stopband_db(pair: BankPair, edge: float | None = None) -> float:
    """The share of the synthesis filters' energy that lies beyond ``edge`` from their centres."""
    bands = find_bands(pair.analysis, pair.decimation, pair.is_modulated, edge)
    return decibels(float(stopband_shares(shapes(pair.synthesis), bands).mean()))


class Meter:
    """Measures the synthesis banks of one length against fixed centres."""

    def __init__(self, length: int, bands: Bands, time_centres: Array | None = None) -> None:
        self.bands = bands
        middle = np.array([(length - 1) / 2])
        self.time_centres = middle if time_centres is None else time_centres
        self._length = length

    @cached_property
    def _kernels(self) -> tuple[Kernel, Kernel, Kernel]:
        length, bands = self._length, self.bands
        return (
            time_kernel(length, self.time_centres, 2),
            frequency_kernel(length, bands.centres, 2, bands.two_lobes),
            stopband_kernel(length, bands.centres, bands.edge, bands.two_lobes),
        )

    def measure(self, pair: BankPair) -> Figures:
        filters = shapes(pair.synthesis)
        copies = pair.channels if isinstance(pair.synthesis, ModulatedBank) else 1
        time, frequency, stopband = (kernel.ratios(filters) for kernel in self._kernels)
        stopband = np.maximum(stopband, _LEAST_SHARE)
        return Figures(
            error_db=pair.error_db,
            noise_gain_db=pair.noise_gain_db,
            time_spread=float(time.sum() * copies),
            frequency_spread=float(frequency.sum() * copies),
            stopband_db=decibels(float(stopband.mean())),
            peak_stopband_db=self._peak_stopband_db(filters),
            time_spreads=time,
            frequency_spreads=frequency,
            stopbands_db=decibel_curve(stopband),
        )

    @cached_property
    def _stopband_probes(self) -> tuple[Array, Array]:
        """Which points of a fine grid are in the stopband, and a wave at each of its two edges.

        The highest level is often at the edge itself, which the grid would miss.
        """
        bands, size = self.bands, fft_size(max(8 * self._length, 256))
        edges = bands.centres[:, None] + np.array([-bands.edge, bands.edge]) * (1 + 1e-9)
        waves = np.exp(2j * np.pi * edges[:, :, None] * np.arange(self._length))
        waves *= (bands.distances(edges) > bands.edge)[:, :, None]
        return bands.distances(np.arange(size) / size) > bands.edge, waves

    def _peak_stopband_db(self, filters: Array) -> float:
        """The highest level beyond the edge, relative to the filter's own peak."""
        if self.bands.edge >= 0.5:
            return decibels(0)
        in_stopband, waves = self._stopband_probes
        transform = np.fft.fft if filters.dtype.kind == "c" else np.fft.rfft
        power = squared(transform(filters, in_stopband.shape[1]))
        beyond = np.maximum(
            (power * in_stopband[:, : power.shape[1]]).max(axis=1),
            squared(np.vecdot(waves, filters[:, None, :])).max(axis=1),
        )
        peaks = np.maximum(power.max(axis=1), beyond)
        return decibels(float((beyond / np.where(peaks > 0, peaks, 1)).max()))
