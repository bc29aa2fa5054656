"""Modulated synthesis beside SciPy and the free path: python -m tests.benchmarks.bench_modulated

The published prototypes are included when OFBSTUDIO_FIELD_DATA names their folder.
"""

import os
from functools import partial
from pathlib import Path

from scipy.signal import ShortTimeFFT, get_window

import ofbstudio
from tests.benchmarks.measuring import duration, peak_mib, print_table, timed
from tests.core.published import FIELD_CASES

# With more synthesis taps than this, the free path takes too long for a benchmark.
MOST_FREE_TAPS = 20_000


def lowpass(channels, overlap, **options):
    size = {"channels": channels, "decimation": channels // 2}
    taps = {"analysis_length": overlap * channels, "length": overlap * channels}
    return partial(ofbstudio.design, "kaiser-lowpass", **size, **taps, **options)


def works():
    """A name, our work, and SciPy's if it has any: its dual needs a window within one FFT."""
    for size in (1024, 4096):
        window, hop = get_window("hann", size), size // 2
        yield (
            f"least-noise dual, M {size}, N {hop}, {size} taps",
            partial(ofbstudio.design, "hann", channels=size, decimation=hop, cost="none"),
            lambda window=window, hop=hop: ShortTimeFFT(window, hop, 1).dual_win,
        )
    yield "least-noise dual, M 1024, N 512, 4096 taps", lowpass(1024, 4, cost="none"), None
    yield "the same, with the delay given", lowpass(1024, 4, cost="none", delay=4095), None
    for channels in (64, 410, 4096):
        name = f"frequency cost, M {channels}, N {channels // 2}, {4 * channels} taps"
        yield name, lowpass(channels, 4), None
    small_hop = partial(ofbstudio.design, "hann", channels=4096, decimation=4)
    yield "frequency cost, M 4096, N 4, 4096 taps", small_hop, None
    many_delays = partial(lowpass(8192, 16, cost="none", max_error=-60), decimation=128)
    yield "least noise, M 8192, N 128, 131,072 taps", many_delays, None
    if folder := os.environ.get("OFBSTUDIO_FIELD_DATA"):
        for case in FIELD_CASES:
            work = partial(ofbstudio.design, case.prototype(Path(folder)), **case.options)
            yield f"{case.name}, {case.length} taps", work, None
        station = FIELD_CASES[4]
        peak = station.options | {"cost": "peak"}
        work = partial(ofbstudio.design, station.prototype(Path(folder)), **peak)
        yield f"{station.name}, peak cost", work, None
        size = {"modulation": "dft", "channels": station.channels, "decimation": station.decimation}
        work = partial(ofbstudio.design, station.prototype(Path(folder)), **size)
        yield f"{station.name}, every default", work, None


def rows():
    for name, work, peer in works():
        design, ours = timed(work)
        to_scipy = f"{ours / timed(peer, 0.2)[1]:.1f}" if peer else ""
        to_free = ""
        if design.channels * design.length <= MOST_FREE_TAPS:
            to_free = f"{timed(partial(work, structure='free'))[1] / ours:.0f}"
        yield name, duration(ours), f"{peak_mib(work):.1f}", design.iteration, to_scipy, to_free


def main():
    titles = ["work", "time", "peak memory, MiB", "iterations", "ours / SciPy", "free path / ours"]
    print_table(titles, rows())


if __name__ == "__main__":
    main()
