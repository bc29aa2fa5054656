"""Each job at its usual size and at ten times that: python -m tests.benchmarks.bench_scaling"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import ofbstudio
from ofbstudio.core.base.progress import silent
from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.formats.sound import round_trip_file
from tests.benchmarks.measuring import duration, peak_mib, print_table, timed
from tests.reference import random_taps


def jobs(folder, factor):
    """The prototypes have 8 taps a channel and 2 times oversampling, at 512 channels and 5120."""
    channels = 512 * factor
    bank = {"channels": channels, "decimation": channels // 2, "analysis_length": 8 * channels}
    design = partial(ofbstudio.design, "kaiser-lowpass", **bank)
    result, text, sound = design(), folder / f"{factor}.txt", folder / f"{factor}.wav"
    np.savetxt(text, result.analysis_prototype)
    soundfile.write(sound, 0.1 * random_taps(1, (factor * 6 * 48_000, 2)), 48_000)
    pair = ofbstudio.design("speech-stft").pair
    return {
        "import, text": partial(ofbstudio.read, text),
        "check": partial(ofbstudio.check, "kaiser-lowpass", **bank),
        "design, exact, frequency cost": design,
        "design, -60 dB, stopband cost": partial(design, max_error=-60, cost="stopband"),
        "export, CSV": partial(ofbstudio.export, result, folder / "out.csv"),
        "export, 16-bit COE": partial(ofbstudio.export, result, folder / "out.coe", bits=16),
        "round trip, 6 s and 60 s of stereo": partial(
            round_trip_file, pair, sound, folder / "out.wav", Processing(), silent
        ),
    }


def rows(folder):
    usual, large = jobs(folder, 1), jobs(folder, 10)
    for name in usual:
        times = [timed(work[name])[1] for work in (usual, large)]
        peaks = [peak_mib(work[name]) for work in (usual, large)]
        figures = (times[1] / times[0], *peaks, peaks[1] / peaks[0])
        yield name, *map(duration, times), *(f"{figure:.1f}" for figure in figures)


def main():
    titles = ["job", "usual", "ten times", "ratio", "usual, MiB", "ten times, MiB", "ratio"]
    with tempfile.TemporaryDirectory() as folder:
        print_table(titles, rows(Path(folder)))


if __name__ == "__main__":
    main()
