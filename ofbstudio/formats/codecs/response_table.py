"""A channel's frequency response as a table, from which a measured spectrum can be corrected."""

import math

import numpy as np

from ofbstudio.core.base.arrays import Array, blocks_of, decibel_curve, fft_size, squared
from ofbstudio.formats.content.content import Content, text_file

# In units of the subband's own sample rate, 1 / N.
_SPAN = 8
_FEWEST_STEPS, _MOST_STEPS = 512, 4096
_EXPLANATION = (
    "Frequency is from a channel's centre: in channel spacings (ch) and in cycles per sample.",
    "Levels are relative to the centre's. Phase and group delay are the prototype's.",
    "The folded level adds the power of each frequency that decimation by N aliases onto this one.",
    "It is the spectrum of a subband under white noise and repeats every 1 / N cycles per sample.",
)


def write(document: Content) -> bytes:
    taps, facts = document.values / np.abs(document.values).max(), document.facts
    channels, decimation = int(facts["channels"]), int(facts["decimation"])
    steps = min(max(_FEWEST_STEPS, 1 << (4 * len(taps) // decimation).bit_length()), _MOST_STEPS)
    half = min(_SPAN, decimation) * steps // 2
    frequencies = np.arange(-half, half + 1) / (steps * decimation)
    response = _transform(taps, frequencies)
    centre = squared(response[half : half + 1])[0] or 1.0
    with np.errstate(all="ignore"):
        delay = (_transform(np.arange(len(taps)) * taps, frequencies) / response).real
    is_null = squared(response) < 1e-22 * centre
    columns = {"frequency_ch": frequencies * channels, "frequency": frequencies}
    if "sample_rate" in facts:
        columns["frequency_hz"] = frequencies * float(facts["sample_rate"])
    columns |= {
        "level_db": decibel_curve(squared(response) / centre),
        "phase_rad": np.where(is_null, math.nan, np.angle(response)),
        "group_delay_samples": np.where(is_null, math.nan, delay),
        "folded_level_db": decibel_curve(_folded_power(taps, decimation, frequencies) / centre),
    }
    rows = (
        ",".join(f"{value:z.12g}" for value in row) for row in zip(*columns.values(), strict=True)
    )
    described = Content({}, {**facts, "table": "response"}, document.stem, _EXPLANATION)
    return text_file([*described.header("#"), ",".join(columns), *rows])


def _transform(taps: Array, frequencies: Array) -> Array:
    """The sum of taps[n] exp(-2j pi f n), in blocks, so that few exponentials are needed."""
    blocks = blocks_of(taps, math.isqrt(len(taps)))
    count, size = blocks.shape
    within = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(size)))
    between = np.exp(-2j * np.pi * (np.outer(frequencies, size * np.arange(count)) % 1))
    return np.asarray((within @ blocks.T * between).sum(axis=1))


def _folded_power(taps: Array, decimation: int, frequencies: Array) -> Array:
    """The sum of |H(f + k / N)|² over k is N times the transform of every Nth correlation."""
    correlation = np.fft.ifft(squared(np.fft.fft(taps, fft_size(2 * len(taps)))))
    lags = correlation[: len(taps) : decimation]
    return np.asarray(decimation * (2 * _transform(lags, frequencies * decimation) - lags[0]).real)
