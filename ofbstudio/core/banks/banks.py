"""A bank of M causal FIR filters, held as a matrix or as one modulated prototype."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.base.limits import MAX_VALUES, require_at_most


@dataclass(frozen=True, eq=False)
class FreeBank:
    """M unrelated filters: ``taps`` has one a row."""

    taps: Array

    @property
    def channels(self) -> int:
        return int(self.taps.shape[0])

    @property
    def length(self) -> int:
        return int(self.taps.shape[1])

    @property
    def is_real(self) -> bool:
        return self.taps.dtype.kind != "c"

    @property
    def energy(self) -> float:
        """The sum of the filters' energies."""
        return energy(self.taps)

    def rows(self, channels: Array) -> Array:
        selected: Array = self.taps[channels]
        return selected

    def matrix(self) -> Array:
        return self.taps

    def with_taps(self, taps: Array) -> Self:
        return replace(self, taps=taps)


@dataclass(frozen=True, eq=False)
class PrototypeBank(ABC):
    """M filters that are one prototype, ``taps``, on M carriers.

    ``modulation`` is the name users know the carriers by.
    """

    taps: Array
    channels: int
    modulation: str = "dft"
    offset: float = 0.0
    origin: float = 0.0
    sign: int = 1
    gain: float = 1.0

    @property
    def length(self) -> int:
        return int(self.taps.shape[0])

    @property
    @abstractmethod
    def is_real(self) -> bool: ...

    @property
    @abstractmethod
    def energy(self) -> float:
        """The sum of the filters' energies."""

    @property
    @abstractmethod
    def carriers(self) -> Array:
        """Each channel's shift from the prototype, in cycles per sample."""

    @abstractmethod
    def rows(self, channels: Array) -> Array: ...

    @abstractmethod
    def partner(self, prototype: Array, delay: int) -> Self:
        """The synthesis bank whose carriers undo this analysis bank's at that delay."""

    def matrix(self) -> Array:
        require_at_most(
            self.channels * self.length,
            MAX_VALUES,
            "The number of taps in the full bank",
            "Work with its prototype instead.",
        )
        return self.rows(np.arange(self.channels))

    def with_taps(self, taps: Array) -> Self:
        return replace(self, taps=taps)


class ModulatedBank(PrototypeBank):
    """Filter i is ``gain * taps[n] * exp(sign * 2j * pi * (i + offset) * (n - origin) / M)``."""

    @property
    def is_real(self) -> bool:
        return False

    @property
    def energy(self) -> float:
        return self.channels * self.gain**2 * energy(self.taps)

    @property
    def carriers(self) -> Array:
        return self.sign * (np.arange(self.channels) + self.offset) / self.channels

    def rows(self, channels: Array) -> Array:
        turns = np.outer(channels + self.offset, np.arange(self.length) - self.origin)
        # Whole turns go before the multiplication by pi, which would lose digits on long filters.
        phase = (turns % self.channels) * (self.sign * 2 * np.pi / self.channels)
        filters: Array = self.gain * self.taps * np.exp(1j * phase)
        return filters

    def partner(self, prototype: Array, delay: int) -> Self:
        return replace(self, taps=prototype, origin=delay - self.origin, gain=1.0)


class CosineBank(PrototypeBank):
    """Filter i is ``gain * taps[n] * cos(pi (i + 1/2) (n - origin) / M + sign (-1)^i pi / 4)``.

    The origin is half the delay. The sign is 1 for analysis and -1 for synthesis.
    """

    @property
    def is_real(self) -> bool:
        return True

    @property
    def energy(self) -> float:
        # Summed over i, the squared cosines are M/2, but for taps an odd multiple of M/2 from
        # the origin.
        turns, rest = np.divmod(2 * (np.arange(self.length) - self.origin), 2 * self.channels)
        swing = np.where(rest == self.channels, self.sign * (-1.0) ** turns, 0)
        return self.channels / 2 * self.gain**2 * float(self.taps**2 @ (1 - swing))

    @property
    def carriers(self) -> Array:
        return (np.arange(self.channels) + 0.5) / (2 * self.channels)

    def rows(self, channels: Array) -> Array:
        band = channels[:, None]
        time = np.arange(self.length) - self.origin
        eighths = (4 * (band + 0.5) * time / self.channels + self.sign * (-1) ** band) % 8
        filters: Array = self.gain * self.taps * np.cos(np.pi / 4 * eighths)
        return filters

    def partner(self, prototype: Array, delay: int) -> Self:
        return replace(self, taps=prototype, origin=delay - self.origin, sign=-self.sign)

    def as_complex(self) -> tuple[ModulatedBank, Array]:
        """A bank of 2M channels and M phases: filter i is the real part of its row times phase."""
        bank = ModulatedBank(
            self.taps, 2 * self.channels, "odd-dft", 0.5, self.origin, 1, self.gain
        )
        return bank, np.exp(0.25j * np.pi * self.sign * (-1) ** np.arange(self.channels))


Bank: TypeAlias = FreeBank | ModulatedBank | CosineBank


def cosine_bank(prototype: Array, channels: int, delay: int) -> CosineBank:
    """The analysis side of a cosine-modulated pair with that delay."""
    return CosineBank(prototype, channels, "cosine", 0.5, delay / 2, 1, (2 / channels) ** 0.5)


def modulate(prototype: Array, channels: int, modulation: str) -> ModulatedBank:
    """The analysis bank of a prototype under ``dft``, ``odd-dft`` or ``mclt`` modulation."""
    if modulation == "mclt":
        offset, origin = (1 - channels) / 2, (len(prototype) - 1) / 2
        return ModulatedBank(prototype, channels, modulation, offset, origin, -1, channels**-0.5)
    return ModulatedBank(prototype, channels, modulation, {"dft": 0.0, "odd-dft": 0.5}[modulation])
