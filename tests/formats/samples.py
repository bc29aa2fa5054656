"""Pairs of banks to export, and the way from a pair to a file."""

import numpy as np

from ofbstudio.core.banks.banks import FreeBank, ModulatedBank, cosine_bank, modulate
from ofbstudio.core.banks.pair import AnalysisOnly, BankPair
from ofbstudio.formats.catalogue import FORMATS
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.rendering import render


def sine_pair(modulation="dft", channels=8, length=8):
    """A sine window at half overlap, which reconstructs exactly."""
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length)
    carriers = {
        "dft": {},
        "odd-dft": {"offset": 0.5},
        "mclt": {
            "offset": (1 - channels) / 2,
            "origin": (length - 1) / 2,
            "sign": -1,
            "gain": channels**-0.5,
        },
    }[modulation]
    analysis = ModulatedBank(window, channels, modulation, **carriers)
    synthesis = analysis.partner(window / (channels * analysis.gain), length - 1)
    return BankPair(analysis, synthesis, length // 2, length - 1)


def noise(shape, is_complex=False, seed=0):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *np.atleast_1d(shape)))
    return real + 1j * imaginary if is_complex else real


def _long_pair(modulation, is_complex):
    """Far from exact, so that every tap and carrier shows in the output."""
    analysis = sine_pair(modulation, channels=6, length=6).analysis.with_taps(noise(15, is_complex))
    return BankPair(analysis, analysis.partner(noise(17, is_complex, seed=1), 13), 4, 13)


def random_pair(modulation, channels, decimation, lengths, delay, is_complex=False):
    """Two unrelated prototypes on their carriers."""
    w, v = (noise(length, is_complex, seed) / length**0.5 for seed, length in enumerate(lengths))
    is_cosine = modulation == "cosine"
    analysis = cosine_bank(w, channels, delay) if is_cosine else modulate(w, channels, modulation)
    return BankPair(analysis, analysis.partner(v, delay), decimation, delay)


def one_side(modulation, channels, decimation, length):
    return AnalysisOnly(modulate(noise(length) / length**0.5, channels, modulation), decimation)


def mdct_pair(channels):
    """A cosine pair that reconstructs exactly."""
    window, delay = (
        np.sin(np.pi * (np.arange(2 * channels) + 0.5) / (2 * channels)),
        2 * channels - 1,
    )
    analysis = cosine_bank(window, channels, delay)
    return BankPair(analysis, analysis.partner(window, delay), channels, delay)


def _free_pair(channels, lengths, is_complex):
    h, g = (noise((channels, length), is_complex, seed) for seed, length in enumerate(lengths))
    return BankPair(FreeBank(h), FreeBank(g), 2, 3)


PAIRS = {
    "dft": sine_pair(),
    "long odd-dft": _long_pair("odd-dft", False),
    "long complex mclt": _long_pair("mclt", True),
    "mdct": mdct_pair(4),
    "long cosine": random_pair("cosine", 3, 2, (15, 17), 10),
    "real free": _free_pair(3, (5, 7), False),
    "tall complex free": _free_pair(5, (4, 1), True),
    "mixed": BankPair(sine_pair("mclt").analysis, FreeBank(noise((8, 8), True)), 4, 7),
}


def export(pair, format_name, folder, stem="bank", **options):
    """Write the file; return its path and what was rendered."""
    path = folder / f"{stem}{FORMATS[format_name].suffixes[0]}"
    rendered = render(pair, format_name, path, ExportOptions(**options))
    write_files(rendered.files)
    return path, rendered
