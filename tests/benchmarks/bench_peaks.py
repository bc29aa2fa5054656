"""The peak cost of a synthesis prototype, beside a cone solver.

pip install ".[benchmark]"; OFBSTUDIO_FIELD_DATA=FOLDER python -m tests.benchmarks.bench_peaks
"""

import os
from pathlib import Path

import numpy as np
from scipy import sparse

import ofbstudio
from ofbstudio.core.base.threads import one_blas_thread
from tests import reference
from tests.benchmarks.measuring import duration, print_table, timed
from tests.core.published import FIELD_CASES

# Grid points to a sidelobe: the fewest with which the cone solver's result holds between them.
DENSITY = 8


def cone_solver(w, case, noise_db):
    """The least peak at a gain of 1, with the target's scale as one more unknown."""
    import cvxpy

    size, step = (case.channels, case.decimation, case.delay), case.decimation
    w = w / w.sum()
    columns = [reference.prototype_products(w, unit, *size) for unit in np.eye(case.length)]
    equations = sparse.csr_array(np.array([products.ravel() for products, _ in columns]).T)
    wanted = np.repeat(np.arange(equations.shape[0] // step) == columns[0][1], step)
    lobes = np.arange(0, np.sqrt(0.25 - 0.25 / step**2), 1 / (DENSITY * case.length))
    angle = 2 * np.pi * np.outer(np.hypot(0.5 / step, lobes), np.arange(case.length))
    v, scale, peak = cvxpy.Variable(case.length), cvxpy.Variable(), cvxpy.Variable()
    most_norm = 10 ** (noise_db / 20) * step / (case.channels * np.linalg.norm(w))
    limits = [
        cvxpy.sum(v) == 1,
        cvxpy.norm(equations @ v - scale * wanted)
        <= scale * step**0.5 * 10 ** (case.max_error / 20),
        cvxpy.norm(v) <= scale * most_norm,
        cvxpy.norm(cvxpy.vstack([np.cos(angle) @ v, np.sin(angle) @ v]), axis=0) <= peak,
    ]
    problem = cvxpy.Problem(cvxpy.Minimize(1e3 * peak), limits)
    problem.solve(solver="CLARABEL", max_threads=1)
    return reference.rejection_db(v.value, 0.5 / step), problem.solver_stats.solve_time


def convex(folder):
    rows = []
    for case in (FIELD_CASES[5], FIELD_CASES[2], FIELD_CASES[0]):
        w, options = case.prototype(folder), case.options | {"cost": "peak"}
        result, seconds = timed(lambda w=w, options=options: ofbstudio.design(w, **options), 2)
        with one_blas_thread():
            rejection, theirs = cone_solver(w, case, result.start_figures.noise_gain_db + 3)
        ours = f"{result.figures.rejection_db:.1f}", duration(seconds)
        rows.append((case.name, case.length, *ours, f"{rejection:.1f}", f"{theirs / seconds:.2g}"))
    print_table(
        ["prototype", "taps", "rejection", "time", "Clarabel's rejection", "times faster"], rows
    )


if __name__ == "__main__":
    convex(Path(os.environ["OFBSTUDIO_FIELD_DATA"]))
