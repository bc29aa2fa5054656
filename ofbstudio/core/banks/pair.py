"""The banks that run: an analysis bank alone, or with its synthesis bank."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from ofbstudio.core.banks.banks import Bank, CosineBank, FreeBank, ModulatedBank
from ofbstudio.core.base.arrays import Array, blocks_of, decibels, energy

Side: TypeAlias = Literal["analysis", "synthesis"]
SIDES: tuple[Side, ...] = ("analysis", "synthesis")
EXACT_DB = -200.0


@dataclass(frozen=True, eq=False)
class _Sides:
    analysis: Bank

    @property
    def sides(self) -> dict[Side, Bank]:
        return {side: getattr(self, side) for side in SIDES if hasattr(self, side)}

    @property
    def last_side(self) -> Bank:
        """The synthesis side if there is one: it decides whether a design has one prototype."""
        return self.sides.get("synthesis", self.analysis)

    @property
    def channels(self) -> int:
        return self.analysis.channels

    @property
    def is_modulated(self) -> bool:
        """Whether each side is one prototype."""
        return not any(isinstance(bank, FreeBank) for bank in self.sides.values())

    def with_taps(self, taps: Mapping[Side, Array]) -> Self:
        banks: dict[str, Bank] = {side: self.sides[side].with_taps(taps[side]) for side in taps}
        return replace(self, **banks)


@dataclass(frozen=True, eq=False)
class AnalysisOnly(_Sides):
    """A channelizer or a spectrometer: nothing is put together again."""

    decimation: int

    is_shared = False
    error_db = noise_gain_db = math.nan

    @property
    def delay(self) -> int:
        """Of a symmetric prototype, rounded up to whole samples."""
        return self.analysis.length // 2


@dataclass(frozen=True, eq=False)
class BankPair(_Sides):
    """Two banks of M causal filters, h and g, that run at decimation N::

        y_i[l] = sum_m h_i[m] x[l N - m]
        out[n] = sum_i sum_l g_i[n - l N] y_i[l]        wanted: out[n] = x[n - delay]

    A modulated synthesis bank always has a modulated analysis bank. A free one may have either.
    """

    synthesis: Bank
    decimation: int
    delay: int

    @property
    def is_shared(self) -> bool:
        """Whether the two sides are one and the same prototype."""
        return self.is_modulated and np.array_equal(self.analysis.taps, self.synthesis.taps)

    @cached_property
    def error_db(self) -> float:
        """The power of ``out[n] - x[n - delay]`` for white input of power 1."""
        return decibels(energy(self.residual()[0]) / self.decimation)

    @property
    def noise_gain_db(self) -> float:
        """How much subband noise is amplified; 0 dB for a tight frame."""
        return decibels(self.analysis.energy * self.synthesis.energy / self.decimation**2)

    def residual(self) -> tuple[Array, int]:
        """The impulse response less the wanted one, a row for each output phase.

        The second value is the number of samples between its columns.
        """
        analysis, synthesis = self.analysis, self.synthesis
        if isinstance(analysis, ModulatedBank) and isinstance(synthesis, ModulatedBank):
            carriers = [(bank.offset, bank.sign) for bank in (analysis, synthesis)]
            origin = analysis.origin + synthesis.origin
            if carriers[0] == carriers[1] and origin == self.delay:
                return self._modulated_residual(analysis, synthesis), self.channels
        elif isinstance(analysis, CosineBank) and isinstance(synthesis, CosineBank):
            is_centred = analysis.origin == synthesis.origin == self.delay / 2
            if is_centred and (analysis.sign, synthesis.sign) == (1, -1):
                return self._cosine_residual(analysis, synthesis)
        # Carriers that do not undo one another have no short cut.
        return self._free_residual(), 1

    def _free_residual(self) -> Array:
        h, g, step = self.analysis.matrix(), self.synthesis.matrix(), self.decimation
        span = h.shape[1] + g.shape[1] + step
        # Row r is stored r samples early, so that one product serves a whole block of taps.
        early = np.zeros((step, span), dtype=np.result_type(h, g))
        for start in range(0, g.shape[1], step):
            product = g[:, start : start + step].T @ h
            early[: len(product), start : start + h.shape[1]] += product
        response = np.zeros((step, max(span + step, self.delay + 1)), dtype=early.dtype)
        phases = np.arange(step)[:, None]
        response[phases, phases + np.arange(span)] = early
        response[:, self.delay] -= 1
        return response

    def _modulated_residual(self, analysis: ModulatedBank, synthesis: ModulatedBank) -> Array:
        channels = self.channels
        w = analysis.taps * (analysis.gain * synthesis.gain * channels)
        response, lags = self._sampled_products(w, synthesis.taps, channels)
        if analysis.offset % 1:
            turns = analysis.sign * analysis.offset * (lags - self.delay) / channels
            return np.asarray(response * np.exp(2j * np.pi * (turns % 1)))
        return response

    def _sampled_products(self, w: Array, v: Array, period: int) -> tuple[Array, Array]:
        """The carriers cancel at every lag but the delay plus a multiple of their period."""
        lags = np.arange(self.delay % period, max(len(w) + len(v), self.delay + 1), period)
        response = np.zeros((self.decimation, len(lags)), dtype=np.result_type(w, v))
        for column, lag in enumerate(lags.tolist()):
            first, last = max(0, lag - len(w) + 1), min(len(v), lag + 1)
            if first < last:
                products = v[first:last] * w[lag - last + 1 : lag - first + 1][::-1]
                sums = blocks_of(products, self.decimation).sum(axis=0)
                response[:, column] = sums[(np.arange(len(sums)) - first) % len(sums)]
        response[:, self.delay // period] -= 1
        return response, lags

    def _cosine_residual(self, analysis: CosineBank, synthesis: CosineBank) -> tuple[Array, int]:
        """Summed over the channels, the carriers at taps m and n give ±M/2 where m + n is the
        delay plus a multiple of 2M, and again where m - n is an odd multiple of M."""
        channels, step, v = self.channels, self.decimation, synthesis.taps
        w = analysis.taps * (analysis.gain * synthesis.gain * channels / 2)
        direct, lags = self._sampled_products(w, v, 2 * channels)
        direct *= (-1.0) ** ((lags - self.delay) // (2 * channels))
        if channels % step == 0 and np.array_equal(analysis.taps, v):
            return direct, 2 * channels  # the second kind cancel in pairs
        response = np.zeros((step, max(len(w) + len(v), self.delay + 1)))
        response[:, lags] = direct
        for k in range(-len(v) // (2 * channels) - 1, len(w) // (2 * channels) + 1):
            shift = channels * (2 * k + 1)
            n = np.arange(max(0, -shift), min(len(v), len(w) - shift))
            response[n % step, 2 * n + shift] -= (-1) ** k * v[n] * w[n + shift]
        return response, 1


Banks: TypeAlias = BankPair | AnalysisOnly
