"""The three kinds of synthesis bank that a design may choose from."""

import math
from abc import ABC, abstractmethod

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, ModulatedBank
from ofbstudio.core.banks.symmetry import mirror_channels
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.synthesis.equations import Equations


class Space(ABC):
    """Relates the flat points that solvers move to the filters that costs measure."""

    equations: Equations

    def shapes(self, point: Array) -> Array:
        """The filters that the cost measures, one a row, up to a common scale."""
        return point.reshape(len(self.equations.filters), -1)

    def pull_back(self, gradient: Array) -> Array:
        """The adjoint of ``shapes``."""
        return gradient.ravel()

    def bank(self, point: Array, delay: int) -> Bank:
        return self._bank(self.shapes(point) / self.equations.scale, delay)

    def point_of(self, bank: Bank) -> Array:
        """The inverse of ``bank``."""
        return self.pull_back(np.atleast_2d(bank.taps) * self.equations.scale)

    @abstractmethod
    def _bank(self, shapes: Array, delay: int) -> Bank: ...


class FreeSpace(Space):
    """Any M filters; real ones for a real bank."""

    def __init__(self, filters: Array, decimation: int) -> None:
        self.equations = Equations(filters, 1, decimation)

    def _bank(self, shapes: Array, delay: int) -> Bank:
        return FreeBank(frozen(shapes))


class HermitianSpace(FreeSpace):
    """Filters in conjugate pairs, like the analysis bank's.

    A unitary mix of each pair gives its real and imaginary parts, and so a real bank. The points
    are that bank's real synthesis filters, and the symmetry holds whatever they are.
    """

    def __init__(self, filters: Array, decimation: int) -> None:
        self._mirror = mirror_channels(filters)
        side = np.sign(self._mirror - np.arange(len(filters)))[:, None]
        half = math.sqrt(0.5)
        self._own = np.select([side > 0, side < 0], [half, 1j * half], 1.0)
        self._other = np.select([side > 0, side < 0], [-1j * half, half], 0.0)
        mixed = self._own * filters + (self._other * filters)[self._mirror]
        super().__init__(mixed.real, decimation)

    def shapes(self, point: Array) -> Array:
        parts = super().shapes(point)
        filters: Array = self._own * parts + self._other * parts[self._mirror]
        return filters

    def pull_back(self, gradient: Array) -> Array:
        parts = self._own.conj() * gradient + (self._other.conj() * gradient)[self._mirror]
        return super().pull_back(parts.real)


class ModulatedSpace(Space):
    """One prototype on the analysis bank's carriers; a real one for a real prototype."""

    def __init__(self, analysis: ModulatedBank, decimation: int) -> None:
        self._analysis = analysis
        self._root = math.sqrt(analysis.channels)
        prototype = analysis.taps[None, :] * (analysis.gain * self._root)
        self.equations = Equations(prototype, analysis.channels, decimation)

    def _bank(self, shapes: Array, delay: int) -> Bank:
        return self._analysis.partner(frozen(shapes[0] / self._root), delay)

    def point_of(self, bank: Bank) -> Array:
        return super().point_of(bank) * self._root
