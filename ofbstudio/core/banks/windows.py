"""The standard windows and low-pass prototypes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.arrays import Array


@dataclass(frozen=True)
class Window:
    label: str
    build: Callable[[int, float, float], Array]  # from the length, beta and the cut-off
    has_beta: bool = False
    is_lowpass: bool = False


def _cosine_sum(*weights: float, power: float = 1.0) -> Callable[[int, float, float], Array]:
    """A periodic window, as an STFT uses, reversed: filters convolve where frames multiply."""

    def build(length: int, beta: float, cutoff: float) -> Array:
        angle = 2 * np.pi * np.arange(length)[::-1] / length
        window = sum((-1) ** k * weight * np.cos(k * angle) for k, weight in enumerate(weights))
        return np.where(np.asarray(window) > 1e-15, window, 0.0) ** power

    return build


def _sine(length: int, beta: float, cutoff: float) -> Array:
    return np.sin(np.arange(1, length + 1) * np.pi / (length + 1))


def _mdct_sine(length: int, beta: float, cutoff: float) -> Array:
    return np.sin((np.arange(length) + 0.5) * np.pi / length)


def _vorbis(length: int, beta: float, cutoff: float) -> Array:
    window: Array = np.sin(np.pi / 2 * _mdct_sine(length, beta, cutoff) ** 2)
    return window


def _tukey(length: int, beta: float, cutoff: float) -> Array:
    """Flat over its middle half; periodic and reversed, as the cosine sums are."""
    phase = np.arange(length)[::-1] / length
    from_end = np.minimum(phase, 1 - phase)
    window: Array = np.sin(2 * np.pi * from_end.clip(max=0.25)) ** 2
    return window


def _kaiser(length: int, beta: float, cutoff: float) -> Array:
    return np.kaiser(length + 1, beta)[1:]


def _kaiser_lowpass(length: int, beta: float, cutoff: float) -> Array:
    taps = np.sinc(2 * cutoff * (np.arange(length) - (length - 1) / 2)) * np.kaiser(length, beta)
    normalized: Array = taps / taps.sum()
    return normalized


def _low_delay(length: int, beta: float, cutoff: float) -> Array:
    """A low-pass that peaks a quarter of the way in: a Kaiser window with unequal halves."""
    peak = max(length // 4, 1)
    rise = np.kaiser(2 * peak + 1, beta / 2)[:peak]
    fall = np.kaiser(2 * (length - peak) + 1, beta)[length - peak : -1]
    taps = np.sinc(2 * cutoff * (np.arange(length) - peak)) * np.concatenate([rise, fall])
    normalized: Array = taps / taps.sum()
    return normalized


WINDOWS = {
    "hann": Window("Hann", _cosine_sum(0.5, 0.5)),
    "root-hann": Window("Root Hann", _cosine_sum(0.5, 0.5, power=0.5)),
    "hamming": Window("Hamming", _cosine_sum(0.54, 0.46)),
    "blackman": Window("Blackman", _cosine_sum(0.42, 0.5, 0.08)),
    "blackman-harris": Window("Blackman-Harris", _cosine_sum(0.35875, 0.48829, 0.14128, 0.01168)),
    "rectangular": Window("Rectangular", _cosine_sum(1.0)),
    "sine": Window("Sine", _sine),
    "mdct-sine": Window("MDCT sine", _mdct_sine),
    "vorbis": Window("Vorbis", _vorbis),
    "tukey": Window("Tukey", _tukey),
    "kaiser": Window("Kaiser", _kaiser, has_beta=True),
    "kaiser-lowpass": Window("Kaiser low-pass", _kaiser_lowpass, has_beta=True, is_lowpass=True),
    "low-delay": Window("Low-delay low-pass", _low_delay, has_beta=True, is_lowpass=True),
}
