"""Under a 4 GiB cap on address space, large designs run and impossible ones are refused."""

import json
import subprocess
import sys

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's RLIMIT_AS")

# One process for all the requests. For each: its status, its message and its peak of memory.
SCRIPT = """
import contextlib, io, json, os, resource, sys, tracemalloc
resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
import ofbstudio.cli.commands
from ofbstudio.cli import main
os.chdir(sys.argv[1])
reports = {}
for line in sys.argv[2:]:
    tracemalloc.start()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as e:
        status = main(line.split())
    reports[line] = status, e.getvalue(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
print(json.dumps(reports))
"""
IMPOSSIBLE = {
    "mclt-time --length 2000000000": "limit of 1,048,576",
    "mclt-time --length 1000000": "limit of 16,777,216",
    "mclt-time --delay 2000000000": "limit of 2,097,152",
    "hann -M 2000000000 -N 4": "limit of 65,536",
    "hann -M 8 -N 2000000000": "limit of 65,536",
    "hann -M 8 -N 4 --analysis-length 2000000000": "limit of 1,048,576",
    "hann -M 8 -N 4 --length 1000000": "limit of 50,000,000",
    "hann -M 65536 -N 4 --structure free": "modulated structure",
    "cosine -M 65536 -N 4": "fewer channels",
    "dct -M 65536 -N 4": "fewer channels",
    "genlot -M 4096 -N 4": "limit of 32",
    "hann -M 8 -N 0": "from 1 up",
    "hann -M 8 -N -4": "from 1 up",
    "hann -M 8 -N 9": "A decimation of 7 would do",
    "mclt-time --extra-noise nan": "from 0 to inf",
    "dft -M 64 -N 48 --optimize analysis --taps-per-channel 2000000000": "limit of",
    "dft -M 65536 -N 65536 --optimize analysis --taps-per-channel 1000": "limit of",
    "dft -M 64 --oversampling 1e300 --optimize analysis": "--oversampling",
    "dft --spacing 1e-9Hz --sample-rate 1GHz -N 2 --optimize analysis": "limit of 65,536",
    "dft -M 8 -N 8 --optimize analysis --slope 1e9": "--slope",
    "dft -M 8 -N 8 --optimize analysis --crossover=-1e9": "--crossover",
    "dft -M 8 -N 8 --optimize analysis --word-length 2000000000": "--word-length",
    "objects.npy -N 1": "object array",
    "huge.npy -N 1": "limit of 16,777,216",
}
TOO_LONG_TO_CHECK = "check hann -M 2 -N 1 --analysis-length 100000"
LARGE = (
    "design mclt-time -o small.npz",
    "design hann -M 8192 -N 4096 --length 250000 --delay 125000 --cost none -o long.npz",
    "design hann -M 32768 -N 1 --cost none -o wide.npz",
)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    (folder / "old.npz").write_text("kept")
    np.save(folder / "objects.npy", np.array([None, 1]))
    with (folder / "huge.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)}
        np.lib.format.write_array_header_1_0(file, header)
    lines = [*(f"design {words} -o old.npz" for words in IMPOSSIBLE), TOO_LONG_TO_CHECK, *LARGE]
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, folder, *lines])
    return folder, json.loads(printed)


def test_impossible_requests_are_refused_before_anything_large_is_allocated(outcomes):
    folder, reports = outcomes
    causes = {f"design {words} -o old.npz": cause for words, cause in IMPOSSIBLE.items()}
    for line, cause in (causes | {TOO_LONG_TO_CHECK: "limit of"}).items():
        status, message, peak = reports[line]
        assert (status, cause in message, peak < 2**25) == (2, True, True), (line, message, peak)
    assert (folder / "old.npz").read_text() == "kept"


def test_large_designs_run(outcomes):
    folder, reports = outcomes
    assert [reports[line][0] for line in LARGE] == [0, 0, 0]
    with np.load(folder / "long.npz") as file:
        assert file["synthesis_prototype"].shape == (250_000,)
        assert "synthesis" not in file
