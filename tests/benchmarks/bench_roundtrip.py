"""60 s of audio through a bank, beside SciPy's STFTs: python -m tests.benchmarks.bench_roundtrip"""

from functools import partial

import numpy as np
from scipy import signal

import ofbstudio
from ofbstudio.core.measures.roundtrip import Processing, block_size, round_trip
from tests.benchmarks.measuring import duration, print_table, timed
from tests.reference import random_taps

SAMPLES = 60 * 48_000


def streamed(design, sound):
    size = block_size(design.pair)
    blocks = (sound[start : start + size] for start in range(0, len(sound), size))
    return np.concatenate([out for _, out in round_trip(design.pair, blocks, Processing())])


def by_functions(design, sound):
    options = {"nperseg": design.channels, "noverlap": design.channels - design.decimation}
    return signal.istft(signal.stft(sound, **options)[2], **options)[1][: len(sound)]


def by_class(design, sound):
    transform = signal.ShortTimeFFT(
        signal.get_window("hann", design.channels), design.decimation, 1
    )
    return transform.istft(transform.stft(sound), k1=len(sound))


def rows():
    sound = random_taps(1, SAMPLES)
    for channels, decimation in ((128, 64), (128, 32), (1024, 512), (1024, 256)):
        design, times = ofbstudio.design("hann", channels=channels, decimation=decimation), []
        for way in (streamed, by_functions, by_class):
            returned, seconds = timed(partial(way, design, sound), 1.5)
            np.testing.assert_allclose(returned, sound, atol=1e-10)
            times.append(seconds)
        yield channels, decimation, *map(duration, times), f"{min(times[1:]) / times[0]:.1f}"


def main():
    print_table(["M", "N", "ours", "stft, istft", "ShortTimeFFT", "times faster"], rows())


if __name__ == "__main__":
    main()
