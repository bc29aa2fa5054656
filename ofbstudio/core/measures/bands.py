"""Where the filters of a bank belong in frequency."""

from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.base.arrays import Array, fft_size, squared
from ofbstudio.core.measures.kernels import fold

# A sloping mask falls no further than this.
MASK_FLOOR_DB = -140.0


def mask_db(distances: Array, edge: float, rejection: float, slope: float) -> Array:
    """The highest level that is allowed this far from a filter's centre, beyond the edge."""
    falling = -rejection - slope * np.log2(np.maximum(distances, edge) / edge)
    return np.maximum(falling, min(MASK_FLOOR_DB, -rejection))


@dataclass(frozen=True, eq=False)
class Bands:
    """A centre for each filter that is measured. A real filter has lobes at both ±centre."""

    centres: Array
    two_lobes: bool
    edge: float
    slope: float = 0.0  # of the stopband's mask, in dB an octave

    def distances(self, frequencies: Array, rows: Array | slice = slice(None)) -> Array:
        """From each filter's centre, a row each, to these frequencies."""
        centres = self.centres[rows, None]
        if self.two_lobes:
            frequencies, centres = fold(frequencies), fold(centres)
        return fold(frequencies - centres)

    @property
    def has_stopband(self) -> Array:
        """For each filter, whether any frequency lies beyond the edge."""
        folded = fold(self.centres)
        farthest = np.maximum(folded, 0.5 - folded) if self.two_lobes else np.full_like(folded, 0.5)
        return np.asarray(farthest > self.edge * (1 + 1e-9))


def shapes(bank: Bank) -> Array:
    """The filters that differ in shape, one a row: all of them, or the prototype alone."""
    return np.atleast_2d(bank.taps)


def find_bands(
    analysis: Bank,
    decimation: int,
    modulated: bool,
    edge: float | None = None,
    centres: Array | None = None,
    slope: float = 0.0,
) -> Bands:
    """The bands of the filters, or of the prototype if the synthesis is ``modulated``."""
    filters = shapes(analysis) if modulated else analysis.matrix()
    two_lobes = analysis.is_real and (isinstance(analysis, FreeBank) or not modulated)
    if centres is None:
        centres = _circular_means(filters, two_lobes)
    return Bands(centres, two_lobes, edge or 0.5 / decimation, slope)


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
