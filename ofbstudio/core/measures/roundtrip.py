"""A real signal's way through analysis, some harm to its subbands, and synthesis."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.banks.streaming import Analyser, Synthesizer, frames_per_block, has_half_form
from ofbstudio.core.base.arrays import Array, decibels, energy
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import accept_fields, option
from ofbstudio.core.base.units import BITS, DECIBELS
from ofbstudio.core.measures.gains import GainCurve, channel_gains


@dataclass(frozen=True)
class Processing:
    """What happens between the banks.

    Levels refer to the subbands of white input of power 1 (0 dB full scale): that is the 0 dB of
    the noise, and the range of the quantizer, which does not clip. The gains come last.
    """

    noise_db: float | None = option(
        None, float, "Subband noise", "add white noise at this level, such as -60",
        unit=DECIBELS, low=-300, high=60, names=("subband_noise",),
    )  # fmt: skip
    bits: int | None = option(
        None, int, "Subband bits", "quantize the subbands",
        unit=BITS, low=1, high=52, names=("subband_bits",),
    )  # fmt: skip
    muted: tuple[int, ...] = ()
    gains: GainCurve = field(default_factory=GainCurve)

    def validate(self, channels: int) -> None:
        accept_fields(self)
        for channel in self.muted:
            if not 0 <= channel < channels:
                raise InputError(
                    f"There is no channel {channel}: they run from 0 to {channels - 1}."
                )


class _Processor:
    def __init__(self, pair: BankPair, processing: Processing) -> None:
        processing.validate(pair.channels)
        self._processing = processing
        self._level = math.sqrt(pair.analysis.energy / pair.channels)
        self._gains = channel_gains(pair, processing.gains, processing.muted)
        self._random = np.random.default_rng(0)

    def __call__(self, subbands: Array) -> Array:
        processing = self._processing
        if processing.noise_db is not None:
            parts = subbands.view(float)
            deviation = self._level * 10 ** (processing.noise_db / 20)
            parts += self._random.normal(
                0, deviation * (subbands.size / max(parts.size, 1)) ** 0.5, parts.shape
            )
        if processing.bits is not None:
            step = self._level * 2.0 ** (1 - processing.bits)
            subbands = np.round(subbands / step) * step
        if processing.muted or processing.gains.points:
            subbands *= self._gains
        return subbands


def block_size(pair: BankPair) -> int:
    return frames_per_block(pair) * pair.decimation


def round_trip(
    pair: BankPair,
    blocks: Iterable[Array],
    processing: Processing,
    watch: Callable[[Array], None] | None = None,
) -> Iterator[tuple[Array, Array]]:
    """Yield stretches of the input beside the output's real part, with the delay taken out.

    Together they cover the input exactly. ``watch`` sees the subbands after processing.
    """
    half = watch is None and processing == Processing() and has_half_form(pair)
    analyser = Analyser(pair.analysis, pair.decimation, half)
    synthesizer = Synthesizer(pair.synthesis, pair.decimation, half)
    process = _Processor(pair, processing)
    source = iter(blocks)
    first = next(source, None)
    if first is None:
        return
    silence = np.zeros((*first.shape[:-1], block_size(pair)))
    flush = [silence] * -(-(pair.delay + pair.decimation) // silence.shape[-1])
    waiting, ready, early = first[..., :0], first[..., :0], pair.delay
    for block in chain([first], source, flush):
        subbands = process(analyser.push(block))
        if watch is not None:
            watch(subbands)
        output = synthesizer.push(subbands).real
        ready = np.concatenate([ready, output[..., early:]], axis=-1)
        early = max(early - output.shape[-1], 0)
        if block is not silence:
            waiting = np.concatenate([waiting, block], axis=-1)
        count = min(waiting.shape[-1], ready.shape[-1])
        if count:
            yield waiting[..., :count], ready[..., :count]
            waiting, ready = waiting[..., count:], ready[..., count:]


@dataclass
class ErrorMeter:
    signal: float = 0.0
    error: float = 0.0

    def add(self, given: Array, returned: Array) -> None:
        self.signal += energy(given)
        self.error += energy(returned - given)

    @property
    def ratio_db(self) -> float:
        """The signal-to-error ratio; 400 dB when there is no error at all."""
        return -decibels(self.error / self.signal if self.signal else float(self.error > 0))
