"""Pairs beside SciPy's least squares, and how often the search finds the best.

python -m tests.benchmarks.bench_pairs [reliability]
"""

import sys
import time
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import linalg, optimize, signal

import ofbstudio
from ofbstudio.core.base.progress import OutOfTime
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.generator import iterate
from tests import reference
from tests.benchmarks.measuring import duration, peak_mib, print_table, timed
from tests.core.pairs.rows import ROWS, spread

PEER_SECONDS = 20
SEEDS = range(1000, 1100)


def least_squares(row, ours):
    """One Kaiser start on the same stopband and error residuals, with their exact Jacobian.

    It is given the weight at which the error costs a third of what the stopband does at our
    result, and so has no limits to search for. Returns its stopband and error, and the time.
    """
    length, step = row.length, row.decimation
    kernel = np.eye(length) - linalg.toeplitz(np.sinc(np.arange(length) / step) / step)
    shares, vectors = np.linalg.eigh(kernel)
    root = linalg.block_diag(*[(vectors * np.sqrt(np.maximum(shares, 0))).T] * 2)
    weight = np.sqrt(step / 1.5 * 10 ** ((ours - (row.max_error or -120)) / 10))
    n, m = np.nonzero((np.add.outer(*[np.arange(length)] * 2) - row.delay) % row.channels == 0)
    equation = (m + n) // row.channels * step + n % step
    wanted = (np.arange(equation.max() + 1) // step == row.delay // row.channels) / step
    began, best = time.perf_counter(), {}

    def residuals(x):
        sums = np.bincount(equation, x[m] * x[length + n])
        found = np.concatenate([root @ x, weight * (sums - wanted)])
        if found @ found < best.get("merit", np.inf):
            best.update(merit=found @ found, x=x.copy())
        if time.perf_counter() > began + PEER_SECONDS:
            raise OutOfTime
        return found

    def jacobian(x):
        slopes = np.zeros((len(wanted), 2 * length))
        slopes[equation, m], slopes[equation, length + n] = x[length + n], x[m]
        return np.vstack([root, weight * slopes])

    start = signal.firwin(length, 0.6 / row.channels, window=("kaiser", 5), fs=1)
    start = np.roll(start, (row.delay + 1 - length) // 2) / np.linalg.norm(start)
    with suppress(OutOfTime):
        optimize.least_squares(residuals, np.tile(start, 2), jacobian)
    seconds, (w, v) = time.perf_counter() - began, best["x"].reshape(2, -1)
    share = np.mean([taps @ kernel @ taps / (taps @ taps) for taps in (w, v)])
    error = reference.prototype_error_db(w, v * step / row.channels, row.channels, step, row.delay)
    return 10 * np.log10(share), error, seconds


def speed():
    rows = []
    for row in ROWS:
        run = partial(ofbstudio.design, row.family, **row.options)
        result, seconds = timed(run)
        ours, peer = result.figures.pair_stopband_db, ""
        if row.length == 640 and row.phase == "free":
            with one_blas_thread():
                stopband, error, theirs = least_squares(row, ours)
            peer = f"{stopband:.1f} at {error:.0f}, in {theirs / seconds:.0f} times as long"
        size = f"{row.family} {row.channels}, {row.decimation}", f"{row.length}, {row.delay}"
        limits = f"{row.max_error or 'exact'}, {row.extra_noise}", row.phase
        rows.append(
            (*size, *limits, f"{ours:.1f}", duration(seconds), f"{peak_mib(run):.0f}", peer)
        )
    titles = ["M, N", "taps, delay", "error, noise", "phase", "stopband", "time", "peak MiB"]
    print_table([*titles, "`least_squares`: stopband at error"], rows)


def dragged(last, option, values):
    """The time of each step, from the result before."""
    began = time.perf_counter()
    for value in values:
        *_, last = iterate(last.request.changed(**{option: float(value)}), hint=last)
    return duration((time.perf_counter() - began) / len(values))


def liveliness():
    row, large = ROWS[1], ROWS[11]
    first = timed(lambda: next(ofbstudio.iterate(large.family, **large.options)).figures)[1]
    plain = ofbstudio.design(row.family, **row.options)
    sizes = {"channels": 16, "decimation": 8, "length": 64, "delay": 47, "max_error": -50}
    masked = ofbstudio.design("dft", optimize="both", rejection=55, **sizes)
    rows = [
        ("the first iterate at M 4096", duration(first)),
        ("640 taps, the error 1 dB on", dragged(plain, "max_error", range(-60, -70, -1))),
        ("64 taps of low delay, the mask 1 dB on", dragged(masked, "rejection", range(54, 44, -1))),
    ]
    print_table(["work", "time"], rows)


def reliability():
    losses = []
    for family, options in map(spread, SEEDS):
        usual, thorough = (ofbstudio.design(family, effort=e, **options) for e in (1, 10))
        losses.append(usual.figures.pair_stopband_db - thorough.figures.pair_stopband_db)
    close = sum(loss <= 0.5 for loss in losses)
    print(f"{close} of {len(losses)} are within 0.5 dB; the worst loses {max(losses):.1f} dB.")


if __name__ == "__main__":
    if sys.argv[1:] == ["reliability"]:
        reliability()
    else:
        speed()
        liveliness()
