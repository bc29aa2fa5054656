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


def random_taps(seed, shape, is_complex=False):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *np.atleast_1d(shape)))
    return real + 1j * imaginary if is_complex else real


def design_error_db(design):
    return convolution_error_db(design.analysis, design.synthesis, design.decimation, design.delay)


def modulated_filters(prototype, channels, modulation):
    channel, time = np.arange(channels)[:, None], np.arange(len(prototype))
    if modulation == "mclt":
        turns = (channel - channels / 2 + 0.5) * (time - len(prototype) / 2 + 0.5) / channels
        return prototype * np.exp(-2j * np.pi * turns) / np.sqrt(channels)
    offset = 0.5 if modulation == "odd-dft" else 0
    return prototype * np.exp(2j * np.pi * (channel + offset) * time / channels)


def reconstruction_system(analysis, decimation, length, delay):
    """A and b of ``A g = b`` for the flattened synthesis taps: a row for each phase and lag."""
    channels, taps = analysis.shape
    lags = max(taps + length - 1, delay + 1)
    matrix = np.zeros((decimation, lags, channels, length), dtype=analysis.dtype)
    for tap in range(length):
        matrix[tap % decimation, tap : tap + taps, :, tap] = analysis.T
    target = np.tile(np.arange(lags) == delay, decimation)
    return matrix.reshape(decimation * lags, -1), target.astype(float)


def pseudo_inverse(analysis, decimation, length, delay):
    """The least-norm synthesis bank among those of least error, and that error as a power."""
    matrix, target = reconstruction_system(analysis, decimation, length, delay)
    taps = np.linalg.pinv(matrix, rcond=1e-11) @ target
    return taps.reshape(-1, length), np.sum(np.abs(matrix @ taps - target) ** 2) / decimation


def time_spreads(filters, centres=None, alpha=2):
    time, power = np.arange(filters.shape[1]), np.abs(filters) ** 2
    centres = time.mean() if centres is None else np.reshape(centres, (-1, 1))
    return np.sum(np.abs(time - centres) ** alpha * power, axis=1) / power.sum(axis=1)


def spectral_means(filters, centres, weight, two_lobes=False, points=2**16):
    """Each filter's mean of ``weight(distance from its centre)``, by the midpoint rule."""
    grid, centres = (np.arange(points) + 0.5) / points, np.reshape(centres, (-1, 1))
    half_bin = np.exp(-1j * np.pi * np.arange(filters.shape[1]) / points)
    power = np.abs(np.fft.fft(filters * half_bin, points)) ** 2
    distance = np.abs((grid - centres + 0.5) % 1 - 0.5)
    if two_lobes:
        distance = np.minimum(distance, np.abs((grid + centres + 0.5) % 1 - 0.5))
    return np.sum(weight(distance) * power, axis=1) / power.sum(axis=1)


def prototype_stopband_db(prototype, decimation):
    share = spectral_means(prototype[None], 0, lambda f: f > 0.5 / decimation, points=2**20)
    return 10 * np.log10(share[0])


def prototype_products(analysis, synthesis, channels, decimation, delay):
    """``M sum_l v[r + l N] w[delay + q M - r - l N]`` by (q, r), and the row in which q is 0."""
    rows = []
    for lag in range(delay % channels, len(analysis) + len(synthesis), channels):
        taps = np.arange(max(lag - len(analysis) + 1, 0), min(lag + 1, len(synthesis)))
        terms = channels * synthesis[taps] * analysis[lag - taps]
        rows.append(np.bincount(taps % decimation, terms, decimation))
    return np.array(rows), delay // channels


def prototype_error_db(analysis, synthesis, channels, decimation, delay):
    """The error of two real DFT prototypes, where the full banks are too large to convolve."""
    products, wanted = prototype_products(analysis, synthesis, channels, decimation, delay)
    products[wanted] -= 1
    return 10 * np.log10(max(np.sum(products**2) / decimation, 1e-40))


def cosine_filters(prototype, channels, delay, sign):
    """Analysis filters with a sign of 1, and synthesis filters with -1."""
    band, time = np.arange(channels)[:, None], np.arange(len(prototype)) - delay / 2
    angle = np.pi * (band + 0.5) * time / channels + sign * (-1) ** band * np.pi / 4
    return np.sqrt(2 / channels) * prototype * np.cos(angle)


def levels_between(prototype, low, high):
    """A real prototype's levels at the two ends, and on a very fine grid between them."""
    size = max(2**18, 2 ** int(np.ceil(np.log2(256 * len(prototype)))))
    grid, ends = np.fft.rfftfreq(size), np.outer([low, high], np.arange(len(prototype)))
    inside = np.fft.rfft(prototype, size)[(grid >= low) & (grid <= high)]
    return np.abs(np.append(inside, np.exp(2j * np.pi * ends) @ prototype))


def rejection_db(prototype, edge):
    return 20 * np.log10(abs(prototype.sum()) / levels_between(prototype, edge, 0.5).max())


def ripple_db(prototype, passband):
    levels = levels_between(prototype, 0, passband)
    return 20 * np.log10(levels.max() / levels.min())


def channel_figures(prototype, channels, edge, slope=0):
    """Of a real prototype, from one very fine FFT. The edge and the width are in channels."""
    per_channel = 2 ** int(np.ceil(np.log2(max(32 * len(prototype) / channels, 256))))
    power = np.abs(np.fft.fft(prototype, channels * per_channel)) ** 2 / prototype.sum() ** 2
    levels = 10 * np.log10(power[: len(power) // 2 + 1] + 1e-40)
    at = np.arange(len(levels)) / per_channel
    at_edge = 20 * np.log10(levels_between(prototype, edge / channels, 0)[0] / abs(prototype.sum()))
    beyond = at >= edge
    fall = np.where(levels[beyond] > -140, slope * np.log2(at[beyond] / edge), 0)
    summed = power.reshape(channels, -1).sum(axis=0)
    return {
        "analysis_rejection_db": -max((levels[beyond] + fall).max(), at_edge),
        "crossover_db": levels[per_channel // 2],
        "width_3db": 2 * at[np.argmax(power < 0.5)],
        "noise_bandwidth": power.sum() / per_channel,
        "flatness_db": 10 * np.log10(summed.max() / summed.min()),
        "analysis_overshoot_db": levels.max(),
        "far_db": levels[(at >= 9.5) & (at <= 10.5)].max(initial=-400),
    }
