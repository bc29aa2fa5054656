"""Rewrite docs/validation.md: OFBSTUDIO_FIELD_DATA=FOLDER python -m tests.validation

What the page says in words is asserted here, so that it cannot outlive the figures.
"""

import os
import platform
import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import ofbstudio
from ofbstudio.core.base.threads import one_blas_thread
from tests import reference
from tests.benchmarks.bench_free import Problem
from tests.benchmarks.measuring import duration, table_lines, timed
from tests.core.pairs.rows import measured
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
        for source, taps in (("published", shipped), ("ours", ours)):
            gain = np.linalg.norm(analysis) * np.linalg.norm(taps) * case.channels / case.decimation
            figures = (
                f"{reference.prototype_error_db(analysis, taps, *size):.1f}",
                f"{reference.prototype_stopband_db(taps, case.decimation):.1f}",
                f"{20 * np.log10(gain):z.2f}",
            )
            shape = f"{case.channels}, {case.decimation}", f"{case.length}, {case.delay}"
            rows.append((name, *shape, source, *figures))
    titles = ["bank", "M, N", "taps, delay", "synthesis", "error, dB", "stopband energy, dB"]
    return f"""## Beside published filters

Each published analysis prototype is taken as DFT-modulated, with its published synthesis prototype
at the gain that gives the least error. Ours has the same length and delay, that error as its
limit, and the stopband cost. The stopband starts 1/(2N) cycles per sample from the centre.

{table([*titles, "noise gain, dB"], rows)}

The claim is this measure alone. The filters' authors may have optimized something else, and no
listening or link test was made."""


def published_pairs(folder):
    rows = []
    for name, (family, channels, step, delay, *files) in SHIPPED_PAIRS.items():
        w, v = (np.loadtxt(folder / "prototypes" / f"{file}.txt") for file in (files * 2)[:2])
        size = family, channels, step, delay
        error, noise = error_and_noise(w, v, *size)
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
        pairs = {"published": (w, v), "ours": (ours.analysis_prototype, ours.synthesis_prototype)}
        for source, pair in pairs.items():
            reached, gain = measured(ours)[:2] if source == "ours" else (error, noise)
            assert reached <= max(error, -200) and gain <= max(noise, 0) + 0.005
            assert list(map(len, pair)) == [len(w), len(v)]
            bumps = [
                reference.levels_between(taps, 0, 0.5).max() / abs(taps.sum()) for taps in pair
            ]
            figures = (
                "exact" if reached < -200 else f"{reached:.1f}",
                f"{gain:z.2f}",
                ", ".join(f"{reference.prototype_stopband_db(taps, step):.1f}" for taps in pair),
                ", ".join(f"{20 * np.log10(bump):z.1f}" for bump in bumps),
            )
            rows.append((name, f"{channels}, {step}", f"{len(w)}, {delay}", source, *figures))
    titles = ["bank", "M, N", "taps, delay", "pair", "error, dB", "noise gain, dB"]
    return f"""## Beside published pairs

Both prototypes are designed, with free phase, at the published pair's lengths, delay, error and
noise gain. MPEG-1 is a cosine bank with one shared prototype, and the rest are taken as
DFT-modulated. The last two columns give the analysis side and then the synthesis side.

{table([*titles, "stopband energy, dB", "overshoot, dB"], rows)}

Here too the claim is these measures alone."""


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

Our results beside those of Gauthier, Duval and Pesquet, *Optimization of Synthesis Oversampled
Complex Filter Banks* (IEEE Trans. Signal Processing, 2009), and beside filters in use.
`python -m tests.validation` computes every figure of ours and rewrites this page. It reads the
published prototypes, which keep their own licences, from the folder `OFBSTUDIO_FIELD_DATA`."""
    sections = timings(), frequency_spreads(), time_spreads(), published_filters(Path(folder))
    sections += (published_pairs(Path(folder)),)
    PAGE.write_text("\n\n".join([heading, *sections]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
