"""The frame bounds of an analysis bank, and the least noise that any synthesis can have."""

import math
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import Bank, ModulatedBank
from ofbstudio.core.base.arrays import Array, blocks_of, folded_ring, squared
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.base.threads import scipy_linalg
from ofbstudio.core.invertibility.polyphase import Polyphase, has_large_blocks, polyphase

_CHUNK_VALUES = 1_000_000


@dataclass(frozen=True, eq=False)
class FrameSpectrum:
    """The squared singular values of H[z], a row for each frequency.

    They repeat in frequency every ``span`` cycles per sample. Values under ``resolution`` times
    the largest cannot be told from zero.
    """

    frequencies: Array
    values: Array
    span: float
    resolution: float = 1e-22

    def least_noise_gain(self, error_limit: float | None) -> float:
        """The noise gain of the best synthesis bank of unlimited length; infinite if none."""
        values = self.values.ravel() / self.values.mean()
        values = np.where(values > self.resolution * values.max(), values, 0)
        if error_limit is None:
            return float(np.mean(1 / values)) if values.all() else math.inf
        if np.mean(values == 0) >= error_limit:
            return math.inf
        low, high = -80.0, 10.0
        for _ in range(24):
            damping = math.exp((low + high) / 2)
            if np.mean((damping / (values + damping)) ** 2) > error_limit:
                high = math.log(damping)
            else:
                low = math.log(damping)
        return float(np.mean(values / (values + damping) ** 2))


def frame_spectrum(bank: Bank, decimation: int, progress: Progress, *, fine: bool) -> FrameSpectrum:
    """Sample the unit circle: coarsely, for averages, or ``fine`` enough to draw."""
    if isinstance(bank, ModulatedBank) and is_diagonal(bank):
        power = blocks_of(squared(bank.taps), decimation).sum(axis=0)
        return FrameSpectrum(
            np.zeros(1), power[None] * bank.channels * bank.gain**2, 1 / decimation
        )
    if isinstance(bank, ModulatedBank) and has_large_blocks(bank, decimation):
        return _banded_spectrum(bank, decimation, progress)
    matrix = polyphase(bank, decimation)
    blocks, degree, rows, columns = matrix.coefficients.shape
    affordable = int(
        2e8 / (blocks * (rows * columns * (columns + 20) + 3000 * (columns > 1) + 100))
    )
    count = max(4 * degree, min(affordable, max(16 * degree, 256) if fine else 16 + 8 * degree))
    # Off the round frequencies, where symmetric banks have their zeros and an average would fail.
    frequencies = (np.arange(count) + 0.37) / (count * matrix.period)
    points = np.exp(-2j * np.pi * (frequencies - matrix.shift) * matrix.period)
    values = []
    chunks = -(-count * (blocks * rows * columns + degree) // _CHUNK_VALUES)
    for chunk in np.array_split(points, min(chunks, count)):
        progress("Finding the frame bounds")
        values.append(_powers(matrix.at(chunk)).transpose(1, 0, 2).reshape(len(chunk), decimation))
    return FrameSpectrum(frequencies, np.vstack(values) * matrix.scale**2, 1 / matrix.period)


def is_diagonal(bank: ModulatedBank) -> bool:
    """Whether the prototype fits in one FFT, so that no two input samples are ever mixed."""
    support = np.flatnonzero(bank.taps)
    return bool(support[-1] - support[0] < bank.channels)


def _powers(matrices: Array) -> Array:
    if matrices.shape[-1] == 1:
        return np.asarray(squared(matrices).sum(axis=-2))
    return np.linalg.svd(matrices, compute_uv=False) ** 2


def refined_bounds(
    matrix: Polyphase, spectrum: FrameSpectrum, progress: Progress
) -> tuple[float, float]:
    """The extremes of the spectrum, followed between its samples."""
    columns = matrix.coefficients.shape[3]
    bounds = []
    for sign in (1, -1):
        signed = sign * spectrum.values
        best = float(signed.min())
        by_block = signed.reshape(len(signed), -1, columns).min(axis=2)
        dips = (by_block <= np.roll(by_block, 1, 0)) & (by_block <= np.roll(by_block, -1, 0))
        # Where a block's bound is the same at every frequency, there is nothing to follow.
        dips &= np.ptp(by_block, axis=0) > 1e-12 * np.abs(by_block).max(axis=0)
        for index in np.argsort(np.where(dips, by_block, np.inf), axis=None)[: min(dips.sum(), 4)]:
            row, block = np.unravel_index(index, by_block.shape)
            centre, reach = spectrum.frequencies[row], spectrum.span / len(signed)
            for _ in range(6):
                progress("Finding the frame bounds")
                trials = centre + reach * np.linspace(-1, 1, 7)
                points = np.exp(-2j * np.pi * (trials - matrix.shift) * matrix.period)
                values = sign * _powers(matrix.at(points, np.array([block]))[0]) * matrix.scale**2
                centre, reach = trials[values.min(axis=1).argmin()], reach / 3
                best = min(best, float(values.min()))
        bounds.append(sign * best)
    return bounds[0], bounds[1]


def _banded_spectrum(bank: ModulatedBank, decimation: int, progress: Progress) -> FrameSpectrum:
    """The eigenvalues of H^H H, which ties sample n only to the samples n + k M.

    Ordered by k it is a ring with a narrow band, and folding the ring leaves a plain band.
    """
    channels, taps = bank.channels, bank.taps
    count = math.gcd(channels, decimation)
    ring = decimation // count
    step = np.arange(ring)
    folded = folded_ring(ring)
    reach = -(-bank.length // channels)
    lags = [
        blocks_of(taps[k * channels :] * taps[: bank.length - k * channels].conj(), decimation).sum(
            0
        )
        for k in range(reach)
    ]
    turns = np.array([0, 0.5])
    values = np.empty((len(turns), count, ring))
    for (row, block), _ in np.ndenumerate(values[..., 0]):
        progress("Finding the frame bounds")
        band = np.zeros((min(2 * reach, ring), ring), dtype=taps.dtype)
        phases = (block + step * channels) % decimation
        for k, products in enumerate(lags):
            entries = products[phases] * (-1.0) ** (row * ((step + k) // ring))
            near, far = folded, folded[(step + k) % ring]
            if k:
                entries = np.where(near == far, 2 * entries.real, entries)
            place = np.abs(far - near), np.minimum(near, far)
            np.add.at(band, place, np.where(far >= near, entries, entries.conj()))
        values[row, block] = scipy_linalg().eigvals_banded(band, lower=True)
    span = 1 / (channels * ring)
    powers = np.maximum(values.reshape(len(turns), -1), 0) * channels * bank.gain**2
    frequencies = (turns * span + bank.sign * bank.offset / channels) % span
    return FrameSpectrum(frequencies, powers, span, resolution=1e-14)
