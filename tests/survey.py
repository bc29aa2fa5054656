"""Seeded, plausible requests of every kind: python -m tests.survey [FIRST [COUNT]]

Each figure, each "met" and each remedy is checked by the plain code of `tests.reference`.
"""

import sys
import time
import warnings

import numpy as np
from scipy import signal

import ofbstudio
from ofbstudio.core.studies.advice import forewarnings
from ofbstudio.keywords import resolve
from tests import reference

KINDS = ("channelizer", "spectrometer", "masked pair", "low delay", "pqmf", "inverse")


def request(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    kind, channels = KINDS[seed % len(KINDS)], pick(8, 12, 16, 24, 32, 64)
    options = {"channels": channels, "decimation": channels * pick(2, 2, 3) // 4}
    options["word_length"] = pick(None, None, 12, 16, 18)
    rejection, source = pick(40, 50, 60, 70, 80), pick("dft", "dft", "odd-dft")
    if kind == "channelizer":
        options |= {"optimize": "analysis", "rejection": rejection + 10, "slope": pick(0, 0, 6)}
        options |= {"ripple": pick(0.05, 0.2, 1), "taps_per_channel": pick(None, "shortest", 6, 12)}
    elif kind == "spectrometer":
        options |= {"optimize": "analysis", "decimation": channels, "slope": pick(0, 12)}
        options |= {"taps_per_channel": pick(4, 8, 16), "edge": pick(0.7, 0.8, 1) / channels}
        options |= pick({"crossover": -6}, {"crossover": -3}, {"flatness": 0.01})
    elif kind == "masked pair":
        options |= {"optimize": "both", "rejection": rejection, "ripple": pick(None, 0.1, 0.5)}
        options |= {"max_error": pick(-45, -60, -80), "slope": pick(0, 0, 0, 6)}
        options["taps_per_channel"] = pick(None, "shortest", 8)
    elif kind == "low delay":
        taps = pick(3, 4, 6)
        options |= {
            "optimize": "both",
            "length": taps * channels,
            "max_error": pick(-40, -55, None),
        }
        options |= {
            "delay": pick(2, 3) * channels - 1,
            "cost": pick("stopband", "aliasing", "peak"),
        }
    elif kind == "pqmf":
        source, channels = "cosine", pick(3, 4, 8, 16)
        options |= {"optimize": "shared", "channels": channels, "decimation": channels}
        options |= {
            "rejection": rejection,
            "max_error": pick(-45, -60),
            "length": pick(None, 10 * channels),
        }
    else:
        window = ("kaiser", pick(4, 7))
        source = signal.firwin(pick(4, 6, 8) * channels, 1.2 / channels, window=window)
        options |= {
            "modulation": "dft",
            "max_error": pick(-50, -70, None),
            "rejection": pick(None, 45),
        }
        options |= {"cost": pick("frequency", "time", "stopband", "aliasing")}
    return kind, source, options


def measured(result):
    """The figures of the banks as they run, from their full matrices."""
    sizes, step, slope = result.request.resolved, result.decimation, result.request.slope
    size = sizes.period * 2 ** int(np.ceil(np.log2(128 * result.length / sizes.period)))
    banks = {
        "analysis_": (result.analysis, sizes.analysis_edge),
        "": (result.synthesis, sizes.edge),
    }
    figures, powers = {}, []
    centres = (np.arange(result.channels) + (result.request.family != "dft") / 2) / sizes.period
    for side, (filters, edge) in banks.items():
        if filters is None:
            continue
        power = np.abs(np.fft.fft(filters, size)) ** 2
        powers.append(power)
        grid, rows = np.fft.fftfreq(size), np.arange(len(filters))
        grid = np.abs(grid) if result.request.family == "cosine" else grid
        apart = np.abs((grid - centres[:, None] + 0.5) % 1 - 0.5)
        levels = 10 * np.log10(
            power / power[rows, np.rint(centres * size).astype(int), None] + 1e-40
        )
        fall = (levels > -140) * slope * np.log2(np.maximum(apart, edge) / edge)
        beyond = np.where(apart >= edge * (1 - 1e-9), levels + fall, -400)
        at_edge = [
            abs(np.polyval(taps[::-1], np.exp(-2j * np.pi * (f + way * edge))))
            / abs(np.polyval(taps[::-1], np.exp(-2j * np.pi * f)))
            for taps, f in zip(filters, centres, strict=True)
            for way in (-1, 1)
            if result.request.family != "cosine"
        ]
        figures[side + "rejection_db"] = -max(
            beyond.max(), 20 * np.log10(max(at_edge, default=1e-20))
        )
    if result.request.family != "cosine":
        taps = result.analysis_prototype
        own = reference.channel_figures(taps, result.channels, sizes.analysis_edge * sizes.period)
        figures |= {name: own[name] for name in ("crossover_db", "flatness_db", "noise_bandwidth")}
        figures["ripple_db"] = reference.ripple_db(taps, sizes.passband)
    if result.synthesis is not None:
        figures["error_db"] = max(reference.design_error_db(result), -200)
        energies = [np.sum(np.abs(filters) ** 2) for filters, _ in banks.values()]
        figures["noise_gain_db"] = 10 * np.log10(np.prod(energies) / step**2)
        grid = step * 2 ** int(np.ceil(np.log2((result.length + result.analysis_length) / step)))
        h, g = (np.abs(np.fft.fft(filters, grid)) ** 2 for filters, _ in banks.values())
        aliases = sum(np.sum(g * np.roll(h, k * grid // step, axis=1)) for k in range(1, step))
        figures["aliasing_db"] = 10 * np.log10(aliases / grid / step**2)
    return figures


def faults(result):
    theirs, ours = measured(result), result.figures.totals()
    ours["error_db"] = max(ours["error_db"], -200)
    found = [
        f"{name} {ours[name]:.3f} is {x:.3f}"
        for name, x in theirs.items()
        if abs(ours[name] - x) > 0.02
    ]
    for line in result.requirements:
        over = (theirs[line.name] - line.asked) * (-1 if line.option == "rejection" else 1)
        if not line.met or (abs(over) > 0.05 if line.option == "crossover" else over > 1e-6):
            found.append(f"{line} is missed")
    return found


def outcome(source, options):
    try:
        result = ofbstudio.design(source, **options)
    except ofbstudio.OfbError as refusal:
        return f"refused: {refusal}", [], refusal.suggestion
    return repr(result), faults(result), {}


def main(first=0, count=60):
    warnings.simplefilter("ignore", ofbstudio.OfbWarning)
    failures = 0
    for seed in range(first, first + count):
        (kind, source, options), began = request(seed), time.process_time()
        text, found, remedy = outcome(source, options)
        seconds = time.process_time() - began
        if seconds > 60 and not forewarnings(resolve(source, options).project.request):
            found.append("slow, with no warning")
        if remedy:
            again, found, _ = outcome(source, options | remedy)
            found += [f"the remedy is {again}"] * again.startswith("refused")
        failures += bool(found)
        print(f"{seed} {kind}, {seconds:.1f} s: {text}", *found, sep="\n  FAULT ", flush=True)
    print(f"{count - failures} passed, {failures} failed")
    return failures


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
