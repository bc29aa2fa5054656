"""Timing, peak memory and Markdown tables, for the benchmarks."""

import time
import tracemalloc


def timed(function, budget=1.0):
    """The function's result and its best time, of as many runs as fit in ``budget`` seconds."""
    times = []
    while not times or (sum(times) < budget and len(times) < 200):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return result, min(times)


def peak_mib(function):
    """The most that Python and numpy hold during a run, beyond what they held before it."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def table_lines(titles, rows):
    yield f"| {' | '.join(titles)} |"
    yield "| --- " * len(titles) + "|"
    for row in rows:
        yield f"| {' | '.join(map(str, row))} |"


def print_table(titles, rows):
    for line in table_lines(titles, rows):
        print(line, flush=True)
    print()
