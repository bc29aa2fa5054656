"""The C library beside liquid-dsp: python -m tests.benchmarks.bench_c_library [M ...]"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import ofbstudio
from tests.benchmarks.measuring import print_table

TIMER = Path(__file__).with_name("time_library.c")
CHANNELS = (64, 1024, 96, 1000, 254)
OPTIMIZATIONS = ("-O3 -march=native", "-O2")
TAPS_A_CHANNEL = 8


def designed(channels):
    """At a delay that liquid-dsp takes without padding, so that both run as many taps."""
    length = TAPS_A_CHANNEL * channels
    return ofbstudio.design(
        "kaiser-lowpass",
        channels=channels,
        decimation=channels // 2,
        analysis_length=length,
        length=length,
        delay=length,
        max_error=-60,
        cost="stopband",
    )


def rows(sizes, folder):
    for channels in sizes:
        design = designed(channels)
        ofbstudio.export(design, folder / "bank.c", format="c-library")
        ofbstudio.export(design, folder / "peer.h", format="liquid")
        for flags in OPTIMIZATIONS:
            command = ["gcc", *flags.split(), "-I.", TIMER, "bank.c", "-lliquid", "-lm"]
            subprocess.run(command, cwd=folder, check=True)
            printed = subprocess.check_output([folder / "a.out"], text=True)
            times, errors = np.loadtxt(printed.splitlines()).T
            np.testing.assert_allclose(errors, design.error_db, atol=0.5)
            liquid, ours, real = times
            figures = liquid, ours, liquid / ours, real
            yield channels, f"`{flags}`", *(f"{figure:.1f}" for figure in figures)


def main():
    titles = ["M", "gcc", "liquid-dsp, ns", "ours, ns", "times faster", "ours, real signal, ns"]
    with tempfile.TemporaryDirectory() as folder:
        print_table(titles, rows(list(map(int, sys.argv[1:])) or CHANNELS, Path(folder)))


if __name__ == "__main__":
    main()
