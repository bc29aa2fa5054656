"""The standard windows and low-pass prototypes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.arrays import Array


@dataclass(frozen=True)
class Shape:
    """What a window may depend on."""

    length: int
    beta: float = 0.0
    cutoff: float = 0.0
    hop: int = 1


@dataclass(frozen=True)
class Window:
    label: str
    build: Callable[[Shape], Array]
    has_beta: bool = False
    is_lowpass: bool = False


def _cosine_sum(*weights: float, power: float = 1.0) -> Callable[[Shape], Array]:
    """A periodic window, as an STFT uses, reversed: filters convolve where frames multiply."""

    def build(shape: Shape) -> Array:
        angle = 2 * np.pi * np.arange(shape.length)[::-1] / shape.length
        window = sum((-1) ** k * weight * np.cos(k * angle) for k, weight in enumerate(weights))
        return np.where(np.asarray(window) > 1e-15, window, 0.0) ** power

    return build


def _sine(shape: Shape) -> Array:
    return np.sin(np.arange(1, shape.length + 1) * np.pi / (shape.length + 1))


def _mdct_sine(shape: Shape) -> Array:
    return np.sin((np.arange(shape.length) + 0.5) * np.pi / shape.length)


def _vorbis(shape: Shape) -> Array:
    window: Array = np.sin(np.pi / 2 * _mdct_sine(shape) ** 2)
    return window


def _tukey(shape: Shape) -> Array:
    """Flat over its middle half; periodic and reversed, as the cosine sums are."""
    phase = np.arange(shape.length)[::-1] / shape.length
    from_end = np.minimum(phase, 1 - phase)
    window: Array = np.sin(2 * np.pi * from_end.clip(max=0.25)) ** 2
    return window


def _kaiser(shape: Shape) -> Array:
    return np.kaiser(shape.length + 1, shape.beta)[1:]


def _kaiser_lowpass(shape: Shape) -> Array:
    taps = np.sinc(
        2 * shape.cutoff * (np.arange(shape.length) - (shape.length - 1) / 2)
    ) * np.kaiser(shape.length, shape.beta)
    normalized: Array = taps / taps.sum()
    return normalized


def _low_delay(shape: Shape) -> Array:
    """A low-pass that peaks a quarter of the way in: a Kaiser window with unequal halves."""
    peak = max(shape.length // 4, 1)
    rise = np.kaiser(2 * peak + 1, shape.beta / 2)[:peak]
    fall = np.kaiser(2 * (shape.length - peak) + 1, shape.beta)[shape.length - peak : -1]
    taps = np.sinc(2 * shape.cutoff * (np.arange(shape.length) - peak)) * np.concatenate(
        [rise, fall]
    )
    normalized: Array = taps / taps.sum()
    return normalized


def _kaiser_bessel_derived(shape: Shape) -> Array:
    """The root of a Kaiser window's running sum, so that its squares add to 1 at half overlap."""
    sums = np.cumsum(np.kaiser(shape.length // 2 + 1, shape.beta))
    rise = np.sqrt(sums / sums[-1])
    return np.concatenate([rise[: (shape.length + 1) // 2], rise[: shape.length // 2][::-1]])


def _asymmetric(shape: Shape) -> Array:
    """For a low-latency STFT: a slow sine rise, then a fall within one hop; reversed."""
    fall = min(shape.hop, shape.length // 2)
    rise = shape.length - fall
    rising, falling = np.arange(rise) / rise, 1 + np.arange(fall) / max(fall, 1)
    return np.sin(np.pi / 2 * np.concatenate([rising, falling]))[::-1]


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
    "kbd": Window("Kaiser-Bessel-derived", _kaiser_bessel_derived, has_beta=True),
    "asymmetric": Window("Asymmetric, low-latency", _asymmetric),
    "kaiser-lowpass": Window("Kaiser low-pass", _kaiser_lowpass, has_beta=True, is_lowpass=True),
    "low-delay": Window("Low-delay low-pass", _low_delay, has_beta=True, is_lowpass=True),
}
