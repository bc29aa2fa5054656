"""Free synthesis beside SciPy's optimizers: python -m tests.benchmarks.bench_free

Our time is the whole design, from the request. Each peer is handed the least-noise bank, the
equations and analytic gradients outside its time, keeps to the same noise limit, and is stopped
as soon as it has our cost to five digits.
"""

import os
from functools import partial
from pathlib import Path

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize
from scipy.sparse import csr_array

import ofbstudio
from ofbstudio.core.base.threads import one_blas_thread
from tests.benchmarks.measuring import duration, peak_mib, print_table, timed
from tests.core.published import table_i
from tests.reference import random_taps, reconstruction_system

NEAR = 1.00001


class Problem:
    """The time cost of a design's request, over the real and imaginary parts of the taps."""

    def __init__(self, design):
        start, step = design.context.start.synthesis.taps, design.decimation
        self.goal, self.shape, self.step = NEAR * design.cost, start.shape, step
        self.start, self.most = start.ravel(), 10**0.3 * np.vdot(start, start).real
        self.weights = (np.arange(design.length) - (design.length - 1) / 2) ** 2
        matrix, target = reconstruction_system(design.analysis, step, design.length, design.delay)
        used = matrix.any(axis=1)
        self.matrix, self.target = matrix[used], target[used]

    def cost(self, parts):
        filters = parts.view(complex).reshape(self.shape)
        power = filters.real**2 + filters.imag**2
        energies = power.sum(axis=1, keepdims=True)
        spreads = power @ self.weights[:, None] / energies
        return spreads.sum(), (2 * (self.weights - spreads) / energies * filters).ravel().view(
            float
        )

    def constrained(self, sparse):
        """trust-constr on the taps, with the equations and the noise limit as constraints."""
        matrix = np.kron(self.matrix.real, np.eye(2)) + np.kron(self.matrix.imag, [[0, -1], [1, 0]])
        target = self.target.astype(complex).view(float)
        stored = csr_array if sparse else np.asarray
        unit = stored(np.eye(matrix.shape[1]))
        limits = [
            LinearConstraint(stored(matrix), target, target),
            NonlinearConstraint(
                lambda x: x @ x,
                -np.inf,
                self.most,
                jac=lambda x: stored(2 * x[None]),
                hess=lambda x, multipliers: 2 * multipliers[0] * unit,
            ),
        ]

        def stop(intermediate_result):
            if intermediate_result.fun <= self.goal and intermediate_result.constr_violation < 1e-8:
                raise StopIteration

        options = {"method": "trust-constr", "constraints": limits, "callback": stop}
        return partial(minimize, self.cost, self.start.view(float), jac=True, **options)

    def reduced(self):
        """BFGS on the paper's C, held in the noise limit's ball as ``R u / |(u, s)|``."""
        first_phase = self.matrix[:, :: self.step]
        basis = null_space(first_phase[first_phase.any(axis=1)])
        start, back = self.start.reshape(-1, self.step), basis.conj().T.copy()
        radius = np.sqrt(self.most - np.vdot(start, start).real)

        def cost(vector):
            scale = radius / np.linalg.norm(vector)
            move = basis @ (scale * vector[:-1]).view(complex).reshape(-1, self.step)
            value, gradient = self.cost((start + move).ravel().view(float))
            reduced = back @ gradient.view(complex).reshape(start.shape)
            full = np.append(reduced.ravel().view(float), 0)
            return value, scale * (full - vector * (full @ vector) / (vector @ vector))

        def stop(intermediate_result):
            if intermediate_result.fun <= self.goal:
                raise StopIteration

        first = np.append(np.zeros(2 * basis.shape[1] * self.step), radius)
        return partial(minimize, cost, first, jac=True, method="BFGS", callback=stop)


def comparisons():
    for decimation in (4, 8, 16):
        design, ours = timed(partial(ofbstudio.design, "mclt", **table_i(decimation)))
        problem = Problem(design)
        peers = {
            "BFGS, reduced": problem.reduced(),
            "trust-constr, sparse constraints": problem.constrained(sparse=True),
        }
        if decimation < 16:  # at 16 it takes minutes
            peers["trust-constr, dense constraints"] = problem.constrained(sparse=False)
        for name, peer in peers.items():
            # The peers get the better of all the BLAS threads and one.
            result, theirs = timed(peer)
            with one_blas_thread():
                theirs = min(theirs, timed(peer)[1])
            ours_and_theirs = duration(ours), f"{design.cost:.2f}", duration(theirs)
            yield decimation, name, *ours_and_theirs, f"{result.fun:.2f}", f"{theirs / ours:.1f}"


def large_banks():
    size = {"channels": 128, "decimation": 64, "analysis_length": 256, "structure": "free"}
    deep = {"channels": 8, "decimation": 4, "length": 64, "max_error": -60, "cost": "stopband"}
    works = {
        "design, Kaiser, M 8, N 4, 64 taps, stopband cost at -60 dB": partial(
            ofbstudio.design, "kaiser-lowpass", structure="free", **deep
        ),
        "check, random, M 32, N 16, 64 taps": partial(
            ofbstudio.check, random_taps(1, (32, 64), is_complex=True), decimation=16
        ),
        "design, MCLT, M 128, N 64, 256 taps": partial(ofbstudio.design, "mclt", **size),
        "design, random, M 128, N 64, 256 taps": partial(
            ofbstudio.design, random_taps(1, (128, 256), is_complex=True), decimation=64
        ),
    }
    if folder := os.environ.get("OFBSTUDIO_FIELD_DATA"):
        gammatone = Path(folder, "banks", "gammatone_32x400.csv")
        works["design, gammatone, M 32, N 4, 400 taps"] = partial(
            ofbstudio.design, gammatone, decimation=4
        )
    for name, work in works.items():
        result, seconds = timed(work)
        stopband = f"{result.figures.stopband_db:.1f}" if name.startswith("design") else ""
        yield name, duration(seconds), f"{peak_mib(work):.0f}", stopband


def main():
    print_table(
        ["N", "peer", "ours", "our cost", "peer's", "its cost", "times faster"], comparisons()
    )
    print_table(["free bank", "time", "peak memory, MiB", "stopband"], large_banks())


if __name__ == "__main__":
    main()
