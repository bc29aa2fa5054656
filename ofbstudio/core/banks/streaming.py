"""Running signals through a bank, block by block: polyphase, with an FFT for a modulated bank.

Signals have time on their last axis, and subbands are indexed by (..., frame, channel).
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ofbstudio.core.banks.banks import Bank, CosineBank, FreeBank, ModulatedBank
from ofbstudio.core.banks.pair import BankPair, Banks
from ofbstudio.core.base.arrays import Array, blocks_of


def has_half_form(banks: Banks) -> bool:
    """Whether a real signal needs only the channels up to half way: the rest are conjugates."""
    return all(
        isinstance(bank, ModulatedBank)
        and bank.taps.dtype.kind != "c"
        and (bank.offset, bank.sign) == (0, 1)
        and bank.origin % 1 == 0
        for bank in banks.sides.values()
    )


def _by_parts(real_map: Callable[[Array], Array], values: Array) -> Array:
    if values.dtype.kind != "c":
        return real_map(values)
    return np.asarray(real_map(values.real) + 1j * real_map(values.imag))


def _fourier(values: Array, sign: int) -> Array:
    return np.fft.fft(values) if sign < 0 else np.fft.ifft(values, norm="forward")


def _factors(bank: ModulatedBank, half: bool) -> tuple[Array, Array, Array]:
    """The bank as real-or-complex taps in blocks of M, a wave within a block, and a DFT's phases.

    All our carriers advance by a whole or a half turn over M taps, so a block differs from the
    first by a sign at most.
    """
    channels = bank.channels
    index = np.arange(channels)
    taps = blocks_of(bank.taps * bank.gain, channels)
    taps *= np.where(np.arange(len(taps)) * bank.offset % 1, -1, 1)[:, None]
    turn = bank.sign * 2j * np.pi / channels
    wave = np.exp(turn * (bank.offset * index % channels))
    phases = np.exp(-turn * ((index + bank.offset) * bank.origin % channels))
    return taps, wave, phases[: channels // 2 + 1] if half else phases


class Analyser:
    """Gives ``y_i[l] = sum_m h_i[m] x[l N - m]`` for each frame as soon as its input is in."""

    def __init__(self, bank: Bank, decimation: int, half: bool = False) -> None:
        self._turns: Array | None = None
        if isinstance(bank, CosineBank):
            bank, self._turns = bank.as_complex()
        self._bank, self._step, self._half = bank, decimation, half
        self._held: Array | None = None
        self._skip = 0
        if isinstance(bank, FreeBank):
            self._span, self._taps = bank.length, np.ascontiguousarray(bank.taps[:, ::-1].T)
            return
        taps, wave, phases = _factors(bank, half)
        self._span, self._taps, self._wave = taps.size, taps[::-1, ::-1].copy(), wave[::-1]
        # The frames stay in time order, which turns the DFT round and shifts it by one.
        self._phases = phases * np.exp(
            -bank.sign * 2j * np.pi * np.arange(len(phases)) / bank.channels
        )

    def push(self, samples: Array) -> Array:
        if self._held is None:
            self._held = np.zeros((*samples.shape[:-1], self._span - 1))
        data = np.concatenate([self._held, samples], axis=-1)
        data, self._skip = data[..., self._skip :], max(self._skip - data.shape[-1], 0)
        if data.shape[-1] < self._span:
            frames = np.zeros((*data.shape[:-1], 0, self._span))
        else:
            frames = sliding_window_view(data, self._span, axis=-1)[..., :: self._step, :]
        used = frames.shape[-2] * self._step
        self._held, self._skip = data[..., used:], self._skip + max(used - data.shape[-1], 0)
        if self._turns is None:
            return self._transform(frames)
        return _by_parts(self._cosines, frames)

    def _cosines(self, frames: Array) -> Array:
        assert self._turns is not None
        subbands = self._transform(frames)[..., : len(self._turns)] * self._turns
        return np.ascontiguousarray(subbands.real)

    def _transform(self, frames: Array) -> Array:
        if isinstance(self._bank, FreeBank):
            return np.asarray(np.ascontiguousarray(frames) @ self._taps)
        if len(self._taps) == 1:
            folded = frames * self._taps[0]
        else:
            blocks = frames.reshape(*frames.shape[:-1], *self._taps.shape)
            folded = np.einsum("...bm,bm->...m", blocks, self._taps)
        if self._half:
            subbands = np.fft.rfft(folded)
        else:
            subbands = _fourier(
                folded * self._wave if self._bank.offset else folded, -self._bank.sign
            )
        subbands *= self._phases
        return subbands


class Synthesizer:
    """Gives ``out[n] = sum_i sum_l g_i[n - l N] y_i[l]``: N finished samples for each frame."""

    def __init__(self, bank: Bank, decimation: int, half: bool = False) -> None:
        self._turns: Array | None = None
        if isinstance(bank, CosineBank):
            bank, self._turns = bank.as_complex()
        self._bank, self._step, self._half = bank, decimation, half
        self._tail: Array | None = None
        self._taps = blocks_of(bank.taps, decimation)
        if isinstance(bank, ModulatedBank):
            taps, self._wave, self._phases = _factors(bank, half)
            self._taps = blocks_of(taps.ravel()[: bank.length], decimation)

    def push(self, subbands: Array) -> Array:
        bank, step = self._bank, self._step
        frames, blocks = subbands.shape[-2], self._taps.shape[-2]
        if self._turns is not None:
            subbands = _by_parts(self._cosines, subbands)
        elif isinstance(bank, ModulatedBank):
            subbands = self._periods(bank, subbands)
        dtype = np.result_type(subbands, self._taps, 0.0 if self._tail is None else self._tail)
        output = np.zeros((*subbands.shape[:-2], frames + blocks - 1, step), dtype)
        if self._tail is not None:
            output[..., : blocks - 1, :] = self._tail
        for block in range(blocks):
            if isinstance(bank, FreeBank):
                part = subbands @ self._taps[:, block]
            else:
                start = block * step % bank.channels
                part = subbands[..., start : start + step] * self._taps[block]
            output[..., block : block + frames, :] += part
        self._tail = output[..., frames:, :]
        return output[..., :frames, :].reshape(*output.shape[:-2], frames * step)

    def _cosines(self, subbands: Array) -> Array:
        assert self._turns is not None and isinstance(self._bank, ModulatedBank)
        padded = np.concatenate([subbands * self._turns, np.zeros_like(subbands)], axis=-1)
        return np.asarray(self._periods(self._bank, padded).real)

    def _periods(self, bank: ModulatedBank, subbands: Array) -> Array:
        """One period of each frame's sum of carriers, run on if a block of taps wraps round."""
        if self._half:
            period = np.fft.irfft(subbands * self._phases, bank.channels, norm="forward")
        else:
            period = _fourier(subbands * self._phases, bank.sign)
            if bank.offset:
                period *= self._wave
        if bank.channels % self._step:
            return np.concatenate([period, period[..., : self._step]], axis=-1)
        return period


def frames_per_block(pair: Banks) -> int:
    """Enough frames to make each call worth while, and few enough to stay in the cache."""
    width = pair.channels if pair.is_modulated else max(pair.channels, pair.analysis.length)
    longest = max(bank.length for bank in pair.sides.values())
    return max(2**15 // width, min(longest // pair.decimation, 2**20 // width), 1)


def analyse(pair: Banks, signal: Array) -> Array:
    """Every frame that the signal touches."""
    analyser = Analyser(pair.analysis, pair.decimation)
    size = frames_per_block(pair) * pair.decimation
    parts = [analyser.push(signal[..., n : n + size]) for n in range(0, signal.shape[-1], size)]
    parts.append(analyser.push(np.zeros((*signal.shape[:-1], pair.analysis.length - 1))))
    return np.concatenate(parts, axis=-2)


def synthesize(pair: BankPair, subbands: Array) -> Array:
    """The whole output, with its delay and its tail."""
    synthesizer, size = Synthesizer(pair.synthesis, pair.decimation), frames_per_block(pair)
    parts = [
        synthesizer.push(subbands[..., n : n + size, :]) for n in range(0, subbands.shape[-2], size)
    ]
    tail = -(-pair.synthesis.length // pair.decimation) - 1
    parts.append(synthesizer.push(np.zeros((*subbands.shape[:-2], tail, pair.channels))))
    return np.concatenate(parts, axis=-1)
