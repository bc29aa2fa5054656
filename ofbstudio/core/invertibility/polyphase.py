"""The polyphase matrix H[z] of an analysis bank, as independent blocks."""

import math
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, ModulatedBank
from ofbstudio.core.base.arrays import Array, blocks_of


@dataclass(frozen=True, eq=False)
class Polyphase:
    """Polynomial matrices in x whose singular values together are those of H[z] / ``scale``.

    ``coefficients`` is indexed by (block, power of x, row, column). On the unit circle
    ``x = exp(-2j pi (f - shift) period)`` for an input frequency f in cycles per sample.
    """

    coefficients: Array
    scale: float
    period: int
    shift: float = 0.0

    def at(self, points: Array, blocks: Array | slice = slice(None)) -> Array:
        """Every block at every point, indexed by (block, point, row, column)."""
        chosen = self.coefficients[blocks]
        powers = np.vander(points, chosen.shape[1], increasing=True)
        values: Array = powers @ chosen.reshape(*chosen.shape[:2], -1)
        return values.reshape(len(chosen), len(points), *chosen.shape[2:])

    def frequencies(self, points: Array) -> Array:
        """The lowest input frequency that belongs to each point of the unit circle."""
        turns = self.shift * self.period - np.angle(points) / (2 * np.pi)
        frequencies: Array = np.round(turns, 12) % 1 / self.period
        return frequencies


def polyphase(bank: Bank, decimation: int) -> Polyphase:
    peak = float(np.abs(bank.taps).max())
    if isinstance(bank, FreeBank):
        blocks = blocks_of(bank.taps / peak, decimation).transpose(1, 0, 2)
        return Polyphase(np.ascontiguousarray(blocks[None]), peak, decimation)
    # The DFT across channels is unitary. Behind it, tap n ties row n mod M to column n mod N,
    # so the matrix falls into gcd(M, N) blocks, each a polynomial in z ** (lcm(M, N) / N).
    count = math.gcd(bank.channels, decimation)
    rows, columns = bank.channels // count, decimation // count
    period = count * rows * columns
    index = np.arange(bank.length)
    place = index // count
    # A tap's time is a delay for its row, a delay for its column and a whole number of periods.
    row_delay = columns * (place * pow(columns, -1, rows) % rows)
    column_delay = rows * (place * pow(rows, -1, columns) % columns)
    power = (place - row_delay - column_delay) // (rows * columns)
    power -= power.min()
    coefficients = np.zeros((count, power.max() + 1, rows, columns), bank.taps.dtype)
    coefficients[index % count, power, place % rows, place % columns] = bank.taps / peak
    scale = peak * bank.gain * math.sqrt(bank.channels)
    return Polyphase(coefficients, scale, period, bank.sign * bank.offset / bank.channels)


def has_large_blocks(bank: ModulatedBank, decimation: int) -> bool:
    """Whether M and N share so small a factor that dense blocks would be slow."""
    count = math.gcd(bank.channels, decimation)
    return bank.channels * (decimation // count) ** 2 > 4e6
