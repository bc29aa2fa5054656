"""The best designs known, and a seeded spread of other sizes, for tests and benchmarks."""

from typing import NamedTuple

import numpy as np

from tests import reference


class Row(NamedTuple):
    family: str
    channels: int
    decimation: int
    length: int
    delay: int
    max_error: float | None
    extra_noise: float
    phase: str
    best_db: float

    @property
    def options(self):
        names = ("channels", "decimation", "length", "delay", "max_error", "extra_noise", "phase")
        optimize = "shared" if self.family == "cosine" else "both"
        return {"optimize": optimize, **{name: getattr(self, name) for name in names}}

    def __str__(self):
        return "-".join(map(str, self[:-1]))


ROWS = [
    Row("dft", 128, 64, 640, 639, -59.5, 1, "linear", -73.6),
    Row("dft", 128, 64, 640, 639, -59.5, 1, "free", -79.9),
    Row("dft", 128, 64, 640, 639, None, 1, "linear", -61.85),
    Row("dft", 128, 64, 640, 639, None, 1, "free", -68.95),
    Row("dft", 128, 64, 640, 127, None, 1.72, "free", -27.8),
    Row("dft", 256, 128, 1280, 639, -45.5, 0.93, "free", -57.65),
    Row("dft", 256, 128, 1280, 639, -80.2, 3, "free", -55.9),
    Row("dft", 256, 128, 1024, 1023, -55.5, 1.34, "free", -61.5),
    Row("dft", 64, 32, 255, 254, -65.2, 1, "free", -60.0),
    Row("dft", 256, 192, 3072, 3071, -60, 1, "linear", -69.26),
    Row("dft", 4096, 2048, 16384, 16383, -60, 1, "linear", -55.0),
    Row("dft", 4096, 2048, 16384, 16383, -60, 1, "free", -60.8),
    Row("cosine", 4, 4, 63, 62, -64.1, 1, "auto", -119.8),
    Row("cosine", 32, 32, 512, 512, -84.4, 1, "auto", -107.4),
    Row("cosine", 16, 16, 256, 95, -60, 1, "auto", -65.6),
]


ALIASING_ROWS = [
    Row("dft", 256, 128, 768, 767, -48.5, 1, "free", -57.5),
    Row("dft", 128, 64, 640, 639, -59.5, 1, "free", -98.5),
    Row("dft", 256, 128, 1280, 639, -45.5, 1.1, "free", -66.9),
    Row("dft", 64, 32, 256, 191, -50, 1.2, "free", -76.8),
    Row("dft", 16, 12, 160, 159, -60, 1, "free", -70.6),
]


def simulated_aliasing_db(result, draws=200):
    """Periodic white noise with a random sign on each channel, less what passes undecimated."""
    h, g, step = result.analysis, result.synthesis, result.decimation
    size, random = step * -(-(h.shape[1] + g.shape[1]) // step), np.random.default_rng(0)
    analysis, synthesis, powers = np.fft.fft(h, size), np.fft.fft(g, size), []
    for _ in range(draws):
        bands = analysis * np.exp(2j * np.pi * random.random(size))
        decimated = np.tile(bands.reshape(len(h), step, -1).mean(axis=1), step)
        aliases = random.choice([-1, 1], len(h)) @ (synthesis * (decimated - bands / step))
        powers.append(np.mean(np.abs(aliases) ** 2))
    return 10 * np.log10(np.mean(powers))


def measured(result):
    """Error, noise gain and stopband by direct sums and quadrature, with none of our own code."""
    w, v, step = result.analysis_prototype, result.synthesis_prototype, result.decimation
    if result.request.family == "dft":
        error = reference.prototype_error_db(w, v, result.channels, step, result.delay)
        energies = result.channels**2 * (w @ w) * (v @ v)
    else:
        error = reference.design_error_db(result)
        energies = np.linalg.norm(result.analysis) ** 2 * np.linalg.norm(result.synthesis) ** 2
    shares = [10 ** (reference.prototype_stopband_db(taps, step) / 10) for taps in (w, v)]
    return error, 10 * np.log10(energies / step**2), 10 * np.log10(np.mean(shares))


def spread(seed):
    """A family and its options: 1.5 to 7 taps a channel, and any oversampling, delay and error."""
    random = np.random.default_rng(seed)
    family = str(random.choice(["dft", "odd-dft", "mclt", "cosine"], p=[0.5, 0.15, 0.15, 0.2]))
    if family == "cosine":
        channels = step = int(random.choice([2, 3, 4, 8, 16, 32]))
        period = 2 * channels
    else:
        period = channels = int(random.choice([8, 12, 15, 16, 24, 32, 48, 64, 100, 128, 256]))
        step = max(
            2, int(channels * random.choice([1 / 4, 1 / 3, 0.5, 0.5, 0.5, 5 / 8, 2 / 3, 0.75]))
        )
    length = int(period * random.uniform(1.5, 7) * (0.6 if step / period < 0.4 else 1))
    if random.random() < 0.5:
        length = max(period, length // step * step)
    options = {
        "channels": channels,
        "decimation": step,
        "length": length,
        "optimize": "shared" if family == "cosine" or random.random() < 0.15 else "both",
        "max_error": [None, -40, -50, -60, -70, -80, -100][random.integers(7)],
        "extra_noise": float(random.choice([1, 3])),
    }
    if (kind := random.random()) < 0.45:
        options["delay"] = int(random.integers(min(step + period // 2, length - 2), length - 1))
    elif kind < 0.75:
        options["phase"] = "free"
    return family, options
