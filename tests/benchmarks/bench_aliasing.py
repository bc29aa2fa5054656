"""The aliasing cost beside SciPy's BFGS: python -m tests.benchmarks.bench_aliasing

The peer starts from our pair for the stopband cost, has analytic gradients, and holds the error and
the noise by penalties. It stops within 1 dB of our aliasing, or at a limit on its time.
"""

import time
from functools import partial

import numpy as np
from scipy import optimize

import ofbstudio
from ofbstudio.core.base.threads import one_blas_thread
from tests.benchmarks.measuring import duration, peak_mib, print_table, timed
from tests.core.pairs.rows import ALIASING_ROWS, simulated_aliasing_db

PEER_SECONDS = 20
# With more taps than this, each update of the peer's dense matrix takes too long.
MOST_PEER_TAPS = 256


def bfgs(row, start, goal_db):
    """The aliasing that it reached within the limits, in dB, and the time."""
    length, step, size = row.length, row.decimation, 2 * row.length
    n, m = np.nonzero((np.add.outer(*[np.arange(length)] * 2) - row.delay) % row.channels == 0)
    equation = (m + n) // row.channels * step + n % step
    wanted = (np.arange(equation.max() + 1) // step == row.delay // row.channels) / step
    lag = np.minimum(np.arange(size), size - np.arange(size))
    factors = np.where(lag % step, -1, step - 1) / row.channels
    limits = np.log(10) / 10 * np.array([row.max_error, row.extra_noise])
    began, best = time.perf_counter(), [0.0]

    def merit(x):
        w, v = taps = x.reshape(2, -1)
        spectra = np.fft.rfft(taps, size)
        lags = np.fft.irfft(np.abs(spectra) ** 2)
        aliasing, norms = factors * lags[0] @ lags[1], lags[:, :1]
        slope = 2 * np.fft.irfft(np.fft.rfft(factors * lags[::-1]) * spectra)[:, :length] / aliasing
        residual = np.bincount(equation, w[m] * v[n]) - wanted
        error, spread = residual @ residual, residual[equation]
        pull = np.array([np.bincount(m, spread * v[n]), np.bincount(n, spread * w[m])])
        excess = np.log([step * error, norms.prod()]) - limits
        if excess.max() <= 0:
            best[0] = min(best[0], 10 * np.log10(aliasing))
        over = np.maximum(excess + 0.05, 0)
        slope += 200 * (over[0] * pull / error + over[1] * taps / norms)
        return np.log(aliasing) + 50 * over @ over, slope.ravel()

    def stop(intermediate_result):
        if best[0] <= goal_db + 1 or time.perf_counter() > began + PEER_SECONDS:
            raise StopIteration

    w, v = start.analysis_prototype, start.synthesis_prototype * row.channels / step
    balance = np.sqrt(np.linalg.norm(v) / np.linalg.norm(w))
    optimize.minimize(merit, np.r_[w * balance, v / balance], jac=True, callback=stop)
    return best[0], time.perf_counter() - began


def rows():
    for row in ALIASING_ROWS:
        run = partial(ofbstudio.design, row.family, **row.options)
        (result, seconds), plain, peer = timed(partial(run, cost="aliasing")), run(), ""
        figures = result.figures
        if row.length <= MOST_PEER_TAPS:
            with one_blas_thread():
                reached, theirs = bfgs(row, plain, figures.aliasing_db)
            peer = f"{reached:.1f} in {theirs / seconds:.1f} times as long"
        levels = figures.aliasing_db, simulated_aliasing_db(result), plain.figures.aliasing_db
        yield (
            f"{row.channels}, {row.decimation}",
            f"{row.length}, {row.delay}",
            f"{row.max_error}, {row.extra_noise}",
            *(f"{level:.1f}" for level in levels),
            duration(seconds),
            f"{peak_mib(partial(run, cost='aliasing')):.0f}",
            peer,
        )


if __name__ == "__main__":
    titles = ["M, N", "taps, delay", "error, noise", "aliasing", "simulated", "stopband cost's"]
    print_table([*titles, "time", "peak MiB", "BFGS"], rows())
