"""Time to read tables beside numpy.loadtxt, and source files beside Pygments' own lexing.

python -m tests.benchmarks.bench_import
"""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from pygments.lexers import get_lexer_for_filename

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
# Name, suffix, the text around the values, and each value with its index and its 16-bit word.
SOURCES = (
    ("C, decimals", ".c", "/* taps */ const short h[] = {%s};", "{tap},\n"),
    ("C, hex words in a macro", ".c", "const FIXP h[] = {%s};", "Q(0x{word:04x}),\n"),
    ("C, casts and comments", ".c", "short h[] = {%s};", "(short)(2 * {tap} / 2), /* {n} */\n"),
    ("Python", ".py", "h = np.array([%s])  # taps", "{tap},\n"),
    ("VHDL, sized words", ".vhd", "constant h : rom := (%s others => 0);", 'x"{word:04X}",\n'),
    ("Verilog, assignments", ".v", "%s", "assign h[{n}] = 16'h{word:04x};\n"),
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


def _source_row(folder, count, name, suffix, frame, value):
    taps = np.random.default_rng(0).integers(-9999, 9999, count).tolist()
    text = frame % "".join(value.format(n=n, tap=t, word=t % 2**16) for n, t in enumerate(taps))
    path = Path(folder) / f"taps{suffix}"
    path.write_text(text)
    lexer = get_lexer_for_filename(path.name)
    baseline = _timed(lambda: sum(1 for _ in lexer.get_tokens_unprocessed(text)))[1]
    read, seconds = _timed(partial(read_coefficients, path))
    assert read.values.tolist() == taps
    return (
        f"| {name} | {count:,} | {len(text) / 2**20:.1f} | {seconds:.2f} | {baseline:.2f} "
        f"| {seconds / baseline:.1f} |"
    )


def sources():
    print("| source | values | file, MiB | seconds | Pygments, lexing only | ratio |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for case in SOURCES:
            for count in (20_000, 200_000):
                print(_source_row(folder, count, *case), flush=True)


def main():
    print("| text | values | seconds | numpy.loadtxt | ratio | file, MiB | peak memory, MiB |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for number, case in enumerate(CASES):
            for millions in (1, 10) if number < 2 else (1,):
                print(_row(Path(folder) / "taps.txt", millions, *case), flush=True)
    print()
    sources()


if __name__ == "__main__":
    main()
