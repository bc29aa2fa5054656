"""Judges an installed program by the files that it writes. Usage: THIS PROGRAM CHECK..."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import scipy.io
import soundfile

sys.path.append(str(Path(__file__).resolve().parent.parent))
from tests.formats.foreign import save_mat_73, save_workbook
from tests.reference import convolution_error_db

PROGRAM = Path(sys.argv[1]).absolute()
MCLT = "mclt -M 14 -N 8 --analysis-length 24 --window sine --structure free"
LONG_MCLT = f"{MCLT} --length 40 --delay 31"
# The options, the cost, and its value at the start and at the best known bank.
MCLT_ROWS = [
    (f"{MCLT} --length 24 --delay 23", "frequency", 0.15440, 0.15440),
    (LONG_MCLT, "frequency", 0.030262, 0.016292),
    (LONG_MCLT, "time", 354.00, 107.10),
    (f"{LONG_MCLT} --extra-noise 1", "time", 354.00, 110.79),
    (f"{LONG_MCLT} --solver gradient", "time", 354.00, 107.10),
]


def run(*arguments):
    done = subprocess.run([PROGRAM, *arguments], stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout


def design(*arguments, error_db=-220):
    """The figures and the arrays of a design, which must reconstruct by direct convolution."""
    report = json.loads(run("design", *arguments, "--json", "-o", "bank.npz"))
    with np.load("bank.npz") as file:
        bank = dict(file)
    error = convolution_error_db(
        bank["analysis"], bank["synthesis"], int(bank["decimation"]), int(bank["delay"])
    )
    assert error < error_db, (arguments, error)
    return report | {"convolution_db": error}, bank


def reconstruction():
    report, _ = design("mclt-time")
    print(f"design: error {report['convolution_db']:.0f} dB by convolution")


def specification():
    """The main job: a pair of prototypes from a rejection, a ripple and an error."""
    limits = "dft -M 16 -N 8 --optimize both --rejection 80 --ripple 0.1 --max-error -80"
    report, bank = design(*limits.split(), "-o", "café au lait.ofb", error_db=-79.99)
    assert Path("café au lait.ofb").is_file()
    levels = np.abs(np.fft.fft(bank["analysis"][0], 1 << 14))
    rejection = 20 * np.log10(levels.max() / levels[1 << 10 : -(1 << 10)].max())
    assert rejection > 79.9, rejection
    print(f"pair: rejection {rejection:.1f} dB, error {report['convolution_db']:.1f} dB")


def reference_figures():
    rows = [(options.split(), *figures) for options, *figures in MCLT_ROWS]
    if data := os.environ.get("OFBSTUDIO_FIELD_DATA"):
        lot = [f"{data}/banks/lot_16x32.csv", "-N", "8", "--length", "32", "--delay", "31"]
        rows.append((lot, "time", 501.04, 171.95))
    else:
        print("The published LOT is left out: OFBSTUDIO_FIELD_DATA is not set.")
    for arguments, cost, start, best in rows:
        report, _ = design(*arguments, "--cost", cost)
        reached = report["start"][f"{cost}_spread"], report[f"{cost}_spread"]
        np.testing.assert_allclose(reached, (start, best), rtol=0.002, err_msg=str(arguments))
        print(f"{cost} spread {reached[1]:.5g} for {best}, error {report['convolution_db']:.0f} dB")


def late_imports():
    """What is imported on first use, which a bundle could lack without any other sign."""
    taps = design("genlot", "-M", "8", "-N", "4", "-o", "bank.ofb", "-o", "out.mat")[1]["analysis"]
    np.testing.assert_array_equal(scipy.io.loadmat("out.mat")["analysis"], taps)
    scipy.io.savemat("v5.mat", {"h": taps})
    save_mat_73(Path("v73.mat"), {"h": taps})
    save_workbook("book.xlsx", taps=taps.tolist())
    for name in ("v5.mat", "v73.mat", "book.xlsx"):
        run("convert", name, "-o", "taps.npy")
        np.testing.assert_allclose(np.load("taps.npy"), taps, rtol=1e-14, err_msg=name)
    sound = np.random.default_rng(0).integers(-9000, 9000, 4000, dtype=np.int16)
    soundfile.write("in.wav", sound, 8000)
    run("roundtrip", "bank.ofb", "in.wav", "-o", "out.wav")
    np.testing.assert_array_equal(soundfile.read("out.wav", dtype="int16")[0], sound)
    print("GenLOT, MATLAB v5 and v7.3, Excel and WAV: right")


CHECKS = {
    check.__name__: check
    for check in (reconstruction, specification, reference_figures, late_imports)
}

with tempfile.TemporaryDirectory(prefix="essai é ") as folder, chdir(folder):
    for name in sys.argv[2:]:
        CHECKS[name]()
