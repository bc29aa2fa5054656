"""The named families and costs, with what each takes."""

from dataclasses import dataclass

from ofbstudio.core.requests import costs
from ofbstudio.core.requests.costs import Cost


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

_SPREAD = ("alpha", "weights", "centres")
COSTS = {
    "frequency": Cost("Frequency spread", _SPREAD, costs.frequency, ("frequency_spread",)),
    "time": Cost("Time spread", _SPREAD, costs.time, ("time_spread",), centres_in_time=True),
    "stopband": Cost("Stopband energy", ("weights", "centres"), costs.stopband, ("stopband_db",)),
    # Its share of the energy costs a fraction of a dB of peak, and makes the far sidelobes fall.
    "peak": Cost("Stopband peak", ("centres",), costs.stopband, ("rejection_db",), peak_weight=30),
    "mix": Cost(
        "Time and frequency", ("mix", *_SPREAD), costs.mix, ("time_spread", "frequency_spread")
    ),
    "aliasing": Cost("Aliasing", (), costs.aliasing, ("aliasing_db",), power="aliasing_db"),
    "none": Cost("None: least noise", (), costs.noise, ("noise_gain_db",), power="noise_gain_db"),
    "custom": Cost("Your own kernels", ("weights", "kernels"), costs.custom, ()),
}
