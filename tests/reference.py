"""Slow, plain implementations of the conventions, for the tests to judge the product by."""

import numpy as np


def analyse(filters, decimation, signal):
    return np.array([np.convolve(signal, taps)[::decimation] for taps in filters])


def synthesize(filters, decimation, subbands):
    stuffed = np.zeros((len(filters), subbands.shape[1] * decimation), dtype=subbands.dtype)
    stuffed[:, ::decimation] = subbands
    return sum(np.convolve(row, taps) for row, taps in zip(stuffed, filters, strict=True))


def convolution_error_db(analysis, synthesis, decimation, delay):
    """The error for white input, from an impulse at each input phase."""
    power = 0.0
    for phase in range(decimation):
        impulse = np.zeros(delay + 2 * decimation)
        impulse[phase] = 1
        output = synthesize(synthesis, decimation, analyse(analysis, decimation, impulse))
        output[phase + delay] -= 1
        power += np.sum(np.abs(output) ** 2)
    return 10 * np.log10(max(power / decimation, 1e-40))
