"""Time and memory to read text, beside numpy.loadtxt: python -m tests.benchmarks.bench_import"""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from ofbstudio.formats.reading import read_coefficients
from ofbstudio.formats.text.numerals import spell

MILLION = 1_000_000
# Name, values a line, delimiter, decimal mark and type.
CASES = (
    ("one column", 1, ",", ".", float),
    ("bank, CSV", 10_000, ",", ".", float),
    ("bank, spaces", 10_000, " ", ".", float),
    ("bank, decimal commas", 10_000, ";", ",", float),
    ("bank, complex", 10_000, ",", ".", complex),
)


def _million_values(columns, delimiter, decimal, dtype):
    real, imaginary = np.random.default_rng(0).standard_normal((2, MILLION))
    values = real + 1j * imaginary if dtype is complex else real
    words = spell(values)
    lines = (delimiter.join(words[start : start + columns]) for start in range(0, MILLION, columns))
    return values, ("\n".join(lines) + "\n").replace(".", decimal).encode()


def _timed(function):
    start = time.perf_counter()
    result = function()
    return result, time.perf_counter() - start


def _peak_bytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _row(path, millions, name, columns, delimiter, decimal, dtype):
    values, text = _million_values(columns, delimiter, decimal, dtype)
    # numpy has no decimal comma, so it is given the same table with points.
    path.write_bytes((text.replace(b",", b".") if decimal == "," else text) * millions)
    baseline = _timed(partial(np.loadtxt, path, dtype, delimiter=delimiter))[1]
    path.write_bytes(text * millions)
    read, seconds = _timed(partial(read_coefficients, path))
    np.testing.assert_array_equal(read.values.ravel(), np.tile(values, millions))
    peak, size = _peak_bytes(partial(read_coefficients, path)), len(text) * millions
    return (
        f"| {name} | {millions * MILLION:,} | {seconds:.2f} | {baseline:.2f} "
        f"| {seconds / baseline:.1f} | {size / 2**20:.0f} | {peak / 2**20:.0f} |"
    )


def main():
    print("| text | values | seconds | numpy.loadtxt | ratio | file, MiB | peak memory, MiB |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for number, case in enumerate(CASES):
            for millions in (1, 10) if number < 2 else (1,):
                print(_row(Path(folder) / "taps.txt", millions, *case), flush=True)


if __name__ == "__main__":
    main()
