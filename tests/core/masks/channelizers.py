"""Channelizers in use, restated as masks, each with the best rejection that we know for it."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

import ofbstudio


@dataclass(frozen=True)
class Row:
    name: str
    channels: int
    taps: int
    edge: float  # in channels
    lines: dict
    slope: float
    best: float
    anchor: object  # a window for a sinc, or a path in the field data

    @property
    def options(self):
        sizes = {"channels": self.channels, "decimation": self.channels, "optimize": "analysis"}
        mask = {
            "taps_per_channel": self.taps,
            "edge": self.edge / self.channels,
            "slope": self.slope,
        }
        return sizes | mask | self.lines

    def design(self):
        return ofbstudio.design("dft", **self.options)

    def prototype(self, field_data):
        if isinstance(self.anchor, str) and "/" in self.anchor:
            files = sorted(field_data.glob(self.anchor))
            if len(files) == 1:
                return ofbstudio.read(files[0])
            return ofbstudio.read(files, core="ska", channels=self.channels)
        length = self.channels * self.taps
        sinc = np.sinc((np.arange(length) + 0.5) / self.channels - self.taps / 2)
        return sinc * signal.get_window(self.anchor, length, fftbins=False)


CROSSING = {"crossover": -6.02, "ripple": 0.05}
ROWS = [
    Row("CHIME", 2048, 4, 1, {"crossover": -6.02}, 12, 65.3, "hamming"),
    Row("CASPER", 1024, 8, 0.75, CROSSING, 12, 66.3, "hamming"),
    Row("MeerKAT", 2048, 16, 0.65, CROSSING, 18, 80.0, "hann"),
    Row("LOFAR", 256, 16, 0.7, CROSSING, 12, 112.3, ("kaiser", 9.0695)),
    Row("MATLAB's recipe", 64, 12, 0.72, CROSSING, 12, 87.9, ("kaiser", 7.857)),
    Row(
        "SKA pulsar timing", 256, 12, 5 / 6, {"ripple": 0.026}, 12, 73.9, "prototypes/ska_low_pst*"
    ),
    Row("SKA station", 1024, 16, 37 / 54, {"ripple": 0.415}, 6, 77.5, "prototypes/ska_low_sta*"),
    Row("SKA correlator", 4096, 12, 0.8, {"flatness": 0.0008}, 12, 83.0, "cores/ska_low_c*/*"),
]


def parks_mcclellan(channels, edge, rejection, ripple, near):
    """The fewest taps at which `scipy.signal.remez` meets a flat mask, searched for from near."""
    from tests.reference import rejection_db, ripple_db

    passband, ratio = 0.5 / channels, 10 ** (ripple / 20)
    weight = (ratio - 1) / (ratio + 1) / 10 ** (-rejection / 20)

    def meets(length):
        taps = signal.remez(length, [0, passband, edge, 0.5], [1, 0], weight=[1, weight], fs=1)
        return (
            rejection_db(taps, edge) >= rejection - 0.05
            and ripple_db(taps, passband) <= ripple * 1.01
        )

    failing, working = int(0.9 * near), int(1.1 * near)
    while working - failing > 1:
        middle = (working + failing) // 2
        failing, working = (failing, middle) if meets(middle) else (middle, working)
    return working
