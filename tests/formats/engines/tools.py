"""Running the programs that exports are for, and judging what comes out."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ofbstudio

AWKWARD_NAME = "3 */ int \\\n é ??/ %{ '''\\"
STRICT_C = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
STFT_REQUESTS = [
    {"channels": 64, "decimation": 16, "cost": "time"},
    {"channels": 64, "decimation": 20, "analysis_length": 50, "cost": "stopband"},
    {"channels": 45, "decimation": 11, "analysis_length": 38, "max_error": -50},
]


def missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def run(tool, *arguments, folder):
    if not shutil.which(tool):
        missing(tool)
    done = subprocess.run([tool, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def gnu_radio_python():
    """GNU Radio lives in the system's Python, which its own scripts name."""
    script = shutil.which("grcc") or missing("GNU Radio")
    return Path(script).read_text().splitlines()[0].removeprefix("#!").split()


def run_octave(script, folder):
    return run("octave-cli", "--norc", "--quiet", "--no-history", "--eval", script, folder=folder)


def run_c(source, folder):
    (folder / "main.c").write_text(source)
    run("gcc", *STRICT_C, "main.c", "-o", "main", "-lm", folder=folder)
    return run(folder / "main", folder=folder)


def reported_error(text):
    return float(re.search(r"^Reconstruction error: (\S+) dB\n\Z", text, re.MULTILINE)[1])


def error_db(output, wanted):
    power = np.sum(np.abs(output - wanted) ** 2) / np.sum(np.abs(wanted) ** 2)
    return 10 * np.log10(power + 1e-40)


def assert_reaches(reported_db, output, wanted, floor=-120):
    """Below the floor, the engine's own rounding hides the design's error."""
    assert max(error_db(output, wanted), floor) == pytest.approx(max(reported_db, floor), abs=0.5)


def istft_file(options, folder):
    """A design, its STFT export, the sizes for stft and istft, and the margin that it states."""
    length = options.get("analysis_length", options["channels"])
    design = ofbstudio.design("hann", length=length, delay=length - 1, **options)
    ofbstudio.export(design, folder / "windows.npz", format="stft")
    with np.load(folder / "windows.npz") as opened:
        file = dict(opened)
    size = {"n_fft": int(file["mfft"]), "hop_length": int(file["hop"]), "win_length": length}
    return design, file, size, int(re.search(r"pad x with (\d+)", str(file["istft_usage"]))[1])
