"""The named families and costs, with what each takes. How they are built is not known here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    label: str
    overlap: int  # the default length, in multiples of M
    window: str | None = None  # the default one, for a family that modulates a prototype
    fixed_length: bool = False
    real: bool = False


FAMILIES = {
    "dft": Family("DFT / STFT", 1, "hann"),
    "odd-dft": Family("Odd DFT (complex QMF)", 1, "kaiser-lowpass"),
    "mclt": Family("MCLT", 1, "sine"),
    "cosine": Family("Cosine-modulated", 2, "mdct-sine", real=True),
    "dct": Family("DCT", 1, fixed_length=True, real=True),
    "lot": Family("LOT", 2, fixed_length=True, real=True),
    "genlot": Family("GenLOT", 4, real=True),
}
MODULATIONS = [name for name, family in FAMILIES.items() if family.window]


@dataclass(frozen=True)
class Cost:
    label: str
    options: tuple[str, ...]  # the fields of the request that it uses
    centres_in_time: bool = False


COSTS = {
    "frequency": Cost("Frequency spread", ("alpha", "weights", "centres")),
    "time": Cost("Time spread", ("alpha", "weights", "centres"), centres_in_time=True),
    "stopband": Cost("Stopband energy", ("weights", "centres")),
    "peak": Cost("Stopband peak", ("centres",)),
    "mix": Cost("Time and frequency", ("mix", "alpha", "weights", "centres")),
    "none": Cost("None: least noise", ()),
    "custom": Cost("Your own kernels", ("weights", "kernels")),
}
