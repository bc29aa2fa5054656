"""The tables with which the C library puts a prototype on its carriers.

With turn(t) = exp(2j pi sign t / P), filter i is prototype[n] wave[n] turn(i n) phases[i]. A real
signal needs only the channels that are kept, since the others are their conjugates.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbstudio.core.banks.banks import Bank, CosineBank, ModulatedBank
from ofbstudio.core.banks.pair import Banks
from ofbstudio.core.banks.symmetry import is_hermitian
from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.engines.c_fft import turns


@dataclass(frozen=True, eq=False)
class Carriers:
    banks: Banks

    @property
    def is_cosine(self) -> bool:
        return isinstance(self.banks.analysis, CosineBank)

    @cached_property
    def bank(self) -> ModulatedBank:
        return _as_complex(self.banks.analysis)[0]

    @property
    def period(self) -> int:
        return self.bank.channels

    @property
    def has_real_path(self) -> bool:
        return self.is_cosine or all(map(is_hermitian, self.banks.sides.values()))

    @property
    def is_halved(self) -> bool:
        return self.has_real_path and self.period % 2 == 0

    @property
    def mirror(self) -> int:
        """Channel i is the conjugate of channel P - mirror - i."""
        return int(self.bank.offset != 0)

    @property
    def kept(self) -> int:
        return (self.period - self.mirror) // 2 + 1

    @property
    def flip(self) -> int:
        return -1 if self.bank.offset % 1 else 1

    @property
    def fft_sizes(self) -> list[int]:
        return [self.period] * (not self.is_cosine) + [self.period // 2] * self.is_halved

    def tables(self) -> dict[str, Array]:
        """Those that are all ones are left out where the template can do without them."""
        phases = [self._phases(bank) for bank in self.banks.sides.values()]
        tables, has_both = self._tables(phases[0], phases[-1]), len(phases) > 1
        return {name: t for name, t in tables.items() if has_both or "synthesis" not in name}

    def _tables(self, analysis: Array, synthesis: Array) -> dict[str, Array]:
        offset, index = self.bank.offset, np.arange(self.period)
        tables = {}
        if not self.is_cosine:
            tables["synthesis_phases"] = synthesis
            if (analysis != 1).any():
                tables["analysis_phases"] = analysis
            if offset:
                tables["wave"] = self._turn(offset * index)
        if self.is_halved:
            return tables | self._halved_tables(analysis, synthesis)
        if self.has_real_path:
            is_own_conjugate = (2 * index + self.mirror) % self.period == 0
            tables["synthesis_direct"] = (synthesis * (2 - is_own_conjugate))[: self.kept]
        return tables

    def _halved_tables(self, analysis: Array, synthesis: Array) -> dict[str, Array]:
        """The transform of the even samples plus j times the odd ones is Z[i] = E[i] + j O[i].

        Its mirror image gives conj(Z[i']) = E[i] - j O[i], and channel i is E[i] + turn(i) O[i].
        """
        offset, half, kept = self.bank.offset, self.period // 2, self.kept
        odd = 1j * self._turn(np.arange(kept) + offset)
        index = np.arange(half)
        tables = {
            "analysis_direct": analysis[:kept] * (1 - odd) / 2,
            "analysis_mirrored": analysis[:kept] * (1 + odd) / 2,
            "synthesis_direct": synthesis[:half] * (1 + odd[:half]),
            "synthesis_mirrored": synthesis[half - self.mirror - index].conj() * (1 - odd[:half]),
        }
        if self.is_cosine:  # a cosine is half the sum of a carrier and its conjugate
            tables["synthesis_direct"] /= 2
            tables["synthesis_mirrored"] /= 2
        return tables | ({"half_wave": self._turn(2 * offset * index)} if offset else {})

    def _turn(self, steps: Array) -> Array:
        return turns(self.bank.sign * (steps % self.period) / self.period)

    def _phases(self, side: Bank) -> Array:
        bank, extra = _as_complex(side)
        phases = self._turn(-(np.arange(side.channels) + bank.offset) * bank.origin)
        return np.asarray(bank.gain * extra * phases)


def _as_complex(bank: Bank) -> tuple[ModulatedBank, Array]:
    if isinstance(bank, CosineBank):
        return bank.as_complex()
    assert isinstance(bank, ModulatedBank)
    return bank, np.ones(bank.channels)
