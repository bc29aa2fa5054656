"""Rewrite docs/validation.md: OFBSTUDIO_FIELD_DATA=FOLDER python -m tests.validation

What the page says in words is asserted here, so that it cannot outlive the figures.
"""

import os
import platform
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

import ofbstudio
from ofbstudio.core.base.threads import one_blas_thread
from tests import reference
from tests.benchmarks.bench_free import Problem
from tests.benchmarks.measuring import duration, table_lines, timed
from tests.core.masks.channelizers import ROWS
from tests.core.pairs.rows import measured, simulated_aliasing_db
from tests.core.published import FIELD_CASES, TABLE_II, TABLE_III, table_i

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"

# As the paper prints them.
PAPER_SECONDS = {4: (1.2, 0.04, 0.06), 8: (120, 0.7, 0.6), 16: (8800, 8, 7)}
PAPER_II = {"before": (0.0156, 0.0851, 0.6833), "after": (0.0109, 0.0112, 0.1544)}
PAPER_III = {"before": (21.25, 21.25, 340), "after": (2.1064, 2.5516, 37.6626)}
# The family, M, N, the delay, and the analysis and synthesis prototypes, or the one for both.
SHIPPED_PAIRS = {
    "HE-AAC SBR": ("dft", 128, 64, 640, "sbr_qmf_640"),
    "AAC-ELD": ("dft", 128, 64, 127, "aac_eld_cldfb_640"),
    "afSTFT, low delay": ("dft", 256, 128, 639, "afstft_low_delay_1280"),
    "BTK 2.0": ("dft", 256, 128, 1023, "btk20_nyquist_M256_N128_h", "btk20_nyquist_M256_N128_g"),
    "PHYDYAS, K 4": ("dft", 64, 32, 254, "phydyas_K4_M64_255"),
    "MPEG-1 audio": ("cosine", 32, 32, 512, "mpeg1_audio_512"),
}
SHIPPED_FOR_GAINS = {
    "Athena": (256, 128, 767, "athena_aec_768"),
    **{name: SHIPPED_PAIRS[name][1:] for name in ("HE-AAC SBR", "afSTFT, low delay", "BTK 2.0")},
}
# Each published bank's own synthesis prototype.
SHIPPED = {
    "HE-AAC SBR": (FIELD_CASES[0], "sbr_qmf_640"),
    "BTK 2.0": (FIELD_CASES[1], "btk20_nyquist_M256_N128_g"),
    "PHYDYAS, K 4": (FIELD_CASES[2], "phydyas_K4_M64_255"),
}


def table(titles, rows):
    return "\n".join(table_lines(titles, rows))


def spread_row(name, spreads, digits):
    return name, *(f"{value:.{digits}f}" for value in (min(spreads), max(spreads), sum(spreads)))


def timings():
    rows = []
    for decimation, seconds in PAPER_SECONDS.items():
        design = partial(ofbstudio.design, "mclt", **table_i(decimation))
        (best, quick), (plain, slow) = timed(design), timed(partial(design, solver="gradient"))
        problem = Problem(best)
        with one_blas_thread():
            peers = [timed(peer) for peer in (problem.constrained(sparse=True), problem.reduced())]
        costs = [plain.cost, *(result.fun for result, _ in peers)]
        assert np.allclose(costs, best.cost, rtol=2e-3)
        times = map(duration, (peers[0][1], peers[1][1], slow, quick))
        rows.append(
            (decimation, " / ".join(f"{s:g} s" for s in seconds), *times, f"{best.cost:.2f}")
        )
    titles = ["N", "paper: fmincon / fminunc / gradient", "SciPy trust-constr", "SciPy BFGS"]
    return f"""## Table I: time to optimize

The MCLT with a sine window, M = 7N/4 and 3N taps, under the time cost. The paper does not give
the synthesis support; ours is 5N taps at delay 4N - 1, with 3 dB of extra noise.

{table([*titles, "our gradient", "our L-BFGS", "cost"], rows)}

**Agrees:** the four methods reach the same cost to within 0.2 %. **Not comparable:** the times.
The paper's are MATLAB's on a 2.16 GHz Core 2; the rest are from one thread of this page's
{platform.machine()} {platform.system()} machine. SciPy has analytic gradients and sparse \
constraints, and stops when
it has our cost to five digits."""


def frequency_spreads():
    result = ofbstudio.design("mclt", length="shortest", **TABLE_II)
    inverse = reference.pseudo_inverse(result.analysis, 8, result.length, result.delay)[0]
    plain = reference.spectral_means(inverse, (6.5 - np.arange(14)) / 14, np.square)
    shorter = ofbstudio.design("mclt", length=16, delay=13, cost="none", **TABLE_II)
    assert (result.length, result.delay, result.iteration) == (24, 23, 0)
    assert round(plain.sum(), 4) == round(result.cost, 4) == PAPER_II["after"][2]
    rows = [
        ("paper, before", *PAPER_II["before"]),
        spread_row("pseudo-inverse, by `numpy.linalg.pinv` and quadrature", plain, 4),
        ("paper, after", *PAPER_II["after"]),
        spread_row("ours, after", result.figures.frequency_spreads, 4),
    ]
    return f"""## Table II: frequency spread

The same family at M 14, N 8 and 24 taps, in (cycles per sample)².

{table(["bank", "least of a filter", "greatest", "sum"], rows)}

**Agrees:** the optimized sum, and the shortest support: {result.length} taps at delay \
{result.delay}, the paper's
(p1, p2) = (2, 0). **Does not agree:** the "before" column. The minimum-norm inverse already has
the "after" sum, and our descent finds nothing better, so that column does not describe the
pseudo-inverse as we measure it.

The paper's search, like `--length shortest`, visits only delays that end a block of N. This bank
also has an exact inverse of {shorter.length} taps at delay {shorter.delay}, with an error of \
{reference.design_error_db(shorter):.0f} dB and a noise gain of
{shorter.noise_gain_db:.1f} dB, against {result.noise_gain_db:.1f} dB at {result.length} taps."""


def time_spreads():
    options = TABLE_III | {"length": 16, "delay": 15, "cost": "time", "hermitian": True}

    def spreads(extra_noise):
        design = ofbstudio.design("mclt", extra_noise=extra_noise, **options)
        assert reference.design_error_db(design) < -200
        return reference.time_spreads(design.synthesis)

    price = brentq(lambda noise: spreads(noise).sum() - PAPER_III["after"][2], 3, 20, xtol=1e-4)
    flat = reference.time_spreads(np.ones((16, 16)))
    assert flat.sum() == PAPER_III["before"][2]
    rows = [
        ("paper, before", *PAPER_III["before"]),
        spread_row("a flat window of 16 taps", flat, 2),
        spread_row("ours, least noise", spreads(0), 2),
        ("paper, after", *PAPER_III["after"]),
        *(
            spread_row(f"ours, {noise:.3g} dB of extra noise", spreads(noise), 4)
            for noise in (3, price, 20)
        ),
    ]
    return f"""## Table III: time spread

The MCLT at M 16, N 8 and 16 taps, with Hermitian synthesis of 16 taps at delay 15, in samples².

{table(["bank", "least of a filter", "greatest", "sum"], rows)}

**Agrees:** the paper's optimized sum is reached, at {price:.1f} dB of extra noise. **Does not \
agree:** our
default of 3 dB stops short of it, more noise goes beyond it, and the filters' own spreads differ.
The cost ignores scale, so it keeps falling as the noise gain grows, and the paper's figure is one
point on that path. Its "before" is an overlap-add synthesis with the spread of a flat window, not
the pseudo-inverse."""


def published_filters(folder):
    rows = []
    for name, (case, partner) in SHIPPED.items():
        analysis, size = case.prototype(folder), (case.channels, case.decimation, case.delay)
        shipped = np.loadtxt(folder / "prototypes" / f"{partner}.txt")
        products, wanted = reference.prototype_products(analysis, shipped, *size)
        shipped *= products[wanted].sum() / np.sum(products**2)
        limit = reference.prototype_error_db(analysis, shipped, *size)
        ours = ofbstudio.design(analysis, **case.options | {"max_error": limit}).synthesis_prototype
        assert len(ours) == len(shipped)
        assert reference.prototype_error_db(analysis, ours, *size) <= limit
        stopbands = [reference.prototype_stopband_db(v, case.decimation) for v in (shipped, ours)]
        gains = [
            20 * np.log10(np.linalg.norm(analysis) * np.linalg.norm(v) * size[0] / size[1])
            for v in (shipped, ours)
        ]
        shape = f"{case.channels}, {case.decimation}", f"{case.length}, {case.delay}"
        rows.append((name, *shape, f"{limit:.1f}", versus(stopbands), versus(gains, "z.2f")))
    titles = ["bank", "M, N", "taps, delay", "error", "stopband energy", "noise gain"]
    return f"""## Beside published synthesis filters

The published analysis prototype is taken as DFT-modulated, and its synthesis prototype at its best
gain. Ours has the same length, delay and error, and the stopband cost.

{table(titles, rows)}"""


def published_pairs(folder):
    rows = []
    for name, (family, channels, step, delay, *files) in SHIPPED_PAIRS.items():
        w, v = shipped_pair(folder, files)
        error, noise = error_and_noise(w, v, family, channels, step, delay)
        ours = ofbstudio.design(
            w,
            modulation=family,
            channels=channels,
            decimation=step,
            optimize="shared" if family == "cosine" else "both",
            delay=delay,
            phase="free",
            max_error=None if error < -200 else error,
            extra_noise=max(noise, 0),
        )
        reached, gain = measured(ours)[:2]
        assert reached <= max(error, -200) and gain <= max(noise, 0) + 0.005
        pair = ours.analysis_prototype, ours.synthesis_prototype
        assert list(map(len, pair)) == [len(w), len(v)]
        bump = max(reference.levels_between(taps, 0, 0.5).max() / abs(taps.sum()) for taps in pair)
        limits = "exact" if error < -200 else f"{error:.1f}", f"{noise:z.2f}"
        levels = f"{stopbands((w, v), step)} → {stopbands(pair, step)}"
        size = f"{channels}, {step}", f"{len(w)}, {delay}"
        rows.append((name, *size, ", ".join(limits), levels, f"{20 * np.log10(bump):z.1f}"))
    titles = ["bank", "M, N", "taps, delay", "error, noise gain", "stopband energy", "our bump"]
    return f"""## Beside published pairs

Both prototypes are designed, with free phase, within the published lengths, delay, error and noise
gain. MPEG-1 is a cosine bank with one prototype. A slash parts analysis from synthesis.

{table(titles, rows)}"""


def published_aliasing(folder):
    rows = []
    for name, (channels, step, delay, *files) in SHIPPED_FOR_GAINS.items():
        w, v = shipped_pair(folder, files)
        error, noise = error_and_noise(w, v, "dft", channels, step, delay)
        limits = {"delay": delay, "max_error": error, "extra_noise": max(noise, 0)}
        sizes = {"channels": channels, "decimation": step, "length": len(w), "phase": "free"}
        v = v * 10 ** (noise / 20) * step / (channels * np.linalg.norm(w) * np.linalg.norm(v))
        h, g = (reference.modulated_filters(taps, channels, "dft") for taps in (w, v))
        theirs = simulated_aliasing_db(SimpleNamespace(analysis=h, synthesis=g, decimation=step))
        cells = [f"{theirs:.1f} ({stopbands((w, v), step)})"]
        for cost in ("stopband", "aliasing"):
            ours = ofbstudio.design("dft", optimize="both", cost=cost, **sizes, **limits)
            assert measured(ours)[0] <= error and measured(ours)[1] <= max(noise, 0) + 0.005
            pair = ours.analysis_prototype, ours.synthesis_prototype
            cells.append(f"{simulated_aliasing_db(ours):.1f} ({stopbands(pair, step)})")
        rows.append((name, *cells))
    return f"""## Aliasing under subband gains

The same limits, and 200 draws of a random sign on each channel. In brackets is the stopband energy,
which less aliasing costs and an adaptive filter in each band needs. Athena's echo canceller has
M 256, N 128 and 768 taps.

{table(["bank", "published", "ours, stopband cost", "ours, aliasing cost"], rows)}"""


def channelizers(folder):
    rows, losses = [], []
    for row in ROWS:
        taps, ours = row.prototype(folder), row.design().analysis_prototype
        theirs, plain = (reference.channel_figures(w, row.channels, row.edge) for w in (taps, ours))
        sloped = reference.channel_figures(ours, row.channels, row.edge, row.slope)
        lines = ", ".join(f"{name} {value:g}" for name, value in row.lines.items())
        rejections = theirs["analysis_rejection_db"], sloped["analysis_rejection_db"]
        assert rejections[1] > rejections[0]
        far = theirs["far_db"], plain["far_db"]
        losses += [row.name] * bool(far[0] < far[1])
        mask = f"{row.edge:.3g}, {row.slope}", lines
        rows.append(
            (row.name, f"{row.channels}×{row.taps}", *mask, versus(rejections), versus(far, ".0f"))
        )
    titles = ["anchor", "M×taps", "edge (ch), slope", "lines", "rejection", "10 ch away"]
    return f"""## Beside channelizers in use

The first five anchors are windowed sincs, and the rest published integers. Each rejection is the
anchor's highest sidelobe beyond the edge, then our sloping mask. The edges of the critically
sampled rows are our choice, and LOFAR's and MATLAB's taps a channel are unconfirmed.

{table(titles, rows)}

**The anchor wins** far from the channel for {" and ".join(losses)}, since our mask stops falling at
-140 dB."""


def shipped_pair(folder, files):
    return (np.loadtxt(folder / "prototypes" / f"{file}.txt") for file in (files * 2)[:2])


def stopbands(pair, step):
    levels = (f"{reference.prototype_stopband_db(taps, step):.1f}" for taps in pair)
    return "/".join(dict.fromkeys(levels))


def versus(values, style=".1f"):
    return " → ".join(format(value, style) for value in values)


def error_and_noise(w, v, family, channels, step, delay):
    """At the gain that gives the least error. A cosine bank is a DFT bank of twice the channels."""
    period = 2 * channels if family == "cosine" else channels
    products, wanted = reference.prototype_products(w, v, period, step, delay)
    v = v * products[wanted].sum() / np.sum(products**2)
    gain = np.linalg.norm(w) * np.linalg.norm(v) * period / step
    return reference.prototype_error_db(w, v, period, step, delay), 20 * np.log10(gain)


def main():
    folder = os.environ.get("OFBSTUDIO_FIELD_DATA")
    if not folder:
        sys.exit("Set OFBSTUDIO_FIELD_DATA to the folder of published banks.")
    heading = """# Validation

Our results beside filters in use, and beside the tables of Gauthier, Duval and Pesquet (2009).
Levels are in dB, and an arrow leads from their figure to ours. We claim these measures alone: the
authors may have optimized something else, and no listening or link test was made.
`python -m tests.validation` rewrites this page. It reads the published prototypes, which keep their
own licences, from the folder `OFBSTUDIO_FIELD_DATA`."""
    in_use = channelizers, published_pairs, published_aliasing, published_filters
    sections = [section(Path(folder)) for section in in_use]
    sections += [timings(), frequency_spreads(), time_spreads()]
    PAGE.write_text("\n\n".join([heading, *sections]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
