"""Designs under a mask and in integers, beside `remez` and `linprog` on the same mask.

python -m tests.benchmarks.bench_masks
"""

import time
from functools import partial

import numpy as np
from scipy import optimize, signal

import ofbstudio
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.masks.basis import Basis
from tests import reference
from tests.benchmarks.measuring import duration, peak_mib, print_table, timed
from tests.core.masks.channelizers import ROWS, parks_mcclellan

design = partial(ofbstudio.design, "dft")


def by_linprog(row, reached):
    """HiGHS is given our cosines, our grid, the mask's knee and the lines that are linear."""
    length, edge, lines = row.channels * row.taps, row.edge / row.channels, row.lines
    basis = Basis(length, int(np.ceil(length * edge)) + 60)
    frequencies = basis.stopband(edge)[0]
    mask = 10 ** (-(reached + row.slope * np.log2(frequencies / edge)) / 20)
    is_above = mask > 1e-7
    stop = basis.amplitudes(frequencies) / np.maximum(mask, 0.97e-7)[:, None]
    rows = [np.column_stack([way * stop, -1.0 * is_above, 0 * mask]) for way in (1, -1)]
    limits = [1.0 * ~is_above] * 2
    passband = (1 - row.edge if "crossover" in lines else 0.5) / row.channels
    ratio = 10 ** (lines.get("ripple", 0.001) / 20)
    for way, end, low in ((1, edge, ratio), (-1, passband, 1)):
        levels = basis.amplitudes(basis.band(end, 0))
        rows.append(1e2 * way * np.column_stack([levels, np.tile([0, -low], (len(levels), 1))]))
        limits.append(np.zeros(len(levels)))
    fixed = {0: 0} | ({0.5 / row.channels: lines["crossover"]} if "crossover" in lines else {})
    equalities = np.pad(basis.amplitudes(np.array(list(fixed), float)), [(0, 0), (0, 2)])
    wanted = 10 ** (np.array(list(fixed.values())) / 20)
    began = time.perf_counter()
    result = optimize.linprog(
        np.eye(basis.size + 2)[-2], np.vstack(rows), np.concatenate(limits), equalities, wanted,
        (None, None), options={"time_limit": 20},
    )  # fmt: skip
    seconds = time.perf_counter() - began
    if result.x is None:
        return None, seconds
    figures = reference.channel_figures(
        basis.taps(result.x[:-2]), row.channels, row.edge, row.slope
    )
    return figures["analysis_rejection_db"], seconds


def one_side():
    rows = []
    for row in ROWS:
        result, seconds = timed(row.design)
        reached, peer = result.figures.analysis_rejection_db, "not linear"
        if "flatness" not in row.lines:
            with one_blas_thread():
                theirs, slower = by_linprog(row, reached)
            peer = f"{theirs:.1f}, in {slower / seconds:.2g} times as long" if theirs else "fails"
        size = f"{row.channels} × {row.taps}"
        rows.append(
            (size, f"{reached:.1f}", duration(seconds), f"{peak_mib(row.design):.0f}", peer)
        )
    print_table(["M × taps", "rejection", "time", "peak MiB", "`linprog`"], rows)


def shortest_side():
    rows = []
    for channels, step, rejection, ripple in (
        (16, 12, 70, 0.2),
        (64, 48, 70, 0.2),
        (256, 128, 80, 0.1),
    ):
        lines = {"rejection": rejection, "ripple": ripple, "channels": channels, "decimation": step}
        result, seconds = timed(partial(design, optimize="analysis", **lines))
        mask = channels, 1 / step - 0.5 / channels, rejection, ripple
        fewest = parks_mcclellan(*mask, result.length)
        bands = [0, 0.5 / channels, mask[1], 0.5]
        weight = [1, ripple / 17.37 * 10 ** (rejection / 20)]
        once = timed(partial(signal.remez, fewest, bands, [1, 0], weight=weight, fs=1))[1]
        asked = f"{channels}, {step}", f"{rejection}, {ripple}"
        rows.append((*asked, result.length, duration(seconds), fewest, duration(once)))
    print_table(
        ["M, N", "rejection, ripple", "taps", "whole search", "`remez`", "one `remez`"], rows
    )


def shortest_pair():
    rows = []
    for channels, step, rejection, ripple, error, phase in (
        (16, 8, 80, 0.1, -70, "linear"),
        (16, 8, 80, 0.1, -70, "free"),
        (16, 8, 80, None, -70, "linear"),
        (16, 12, 60, 0.2, -60, "linear"),
        (16, 12, 60, 0.2, -60, "free"),
        (64, 48, 70, 0.2, -80, "linear"),
        (64, 32, 80, None, -120, "linear"),
        (256, 128, 80, 0.1, -70, "linear"),
        (4096, 2048, 80, 0.1, -70, "linear"),
    ):
        limits = {"rejection": rejection, "ripple": ripple, "max_error": error, "phase": phase}
        result, seconds = timed(
            partial(design, channels=channels, decimation=step, optimize="both", **limits)
        )
        asked = f"{rejection}, {ripple or 'any'}, {error}"
        rows.append((f"{channels}, {step}", asked, phase, result.length, duration(seconds)))
    print_table(["M, N", "rejection, ripple, error", "phase", "taps", "whole search"], rows)


def integers():
    rows, side = [], {"optimize": "analysis", "ripple": 0.11, "edge": "1ch"}
    pair = {"optimize": "both", "rejection": 70, "ripple": 0.2, "max_error": -80}
    for channels, step, taps, bits, lines in (
        *((channels, channels, 8, 14, side) for channels in (16, 64, 256)),
        *((channels, channels, 12, 18, side) for channels in (512, 4096)),
        (64, 48, 20, 16, pair),
    ):
        floating = partial(
            design, channels=channels, decimation=step, taps_per_channel=taps, **lines
        )
        whole = partial(floating, word_length=bits)
        (best, plain), (result, seconds) = timed(floating), timed(whole)
        nearest = np.rint(best.analysis_prototype * result.analysis_scale)
        levels = [
            reference.rejection_db(taps, best.request.resolved.edge)
            for taps in (best.analysis_prototype, nearest, result.analysis_integers)
        ]
        size = f"{channels} × {taps}" + ", a pair" * (lines is pair)
        times = f"{duration(plain)}, {duration(seconds)}"
        rows.append((size, bits, *(f"{x:.1f}" for x in levels), times, f"{peak_mib(whole):.0f}"))
    titles = ["floating", "nearest", "ours", "time without, with", "peak MiB"]
    print_table(["M × taps", "bits", *titles], rows)


if __name__ == "__main__":
    ROWS[0].design()
    for table in (one_side, shortest_side, shortest_pair, integers):
        table()
