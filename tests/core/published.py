"""The reference designs that the tests, the benchmarks and the validation page share."""

from typing import NamedTuple

import numpy as np


def mclt(channels, decimation, taps):
    """The options for the paper's MCLT with its sine window, with free synthesis."""
    size = {"channels": channels, "decimation": decimation, "analysis_length": taps}
    return size | {"structure": "free"}


TABLE_II, TABLE_III = mclt(14, 8, 24), mclt(16, 8, 16)


def table_i(decimation):
    """The options for the bank that the paper times."""
    support = {"length": 5 * decimation, "delay": 4 * decimation - 1, "cost": "time"}
    return mclt(7 * decimation // 4, decimation, 3 * decimation) | support


class FieldCase(NamedTuple):
    """A published prototype, and the best stopband energy known at its error limit."""

    name: str
    channels: int
    decimation: int
    length: int
    delay: int
    max_error: float | None
    stopband_db: float

    def prototype(self, folder):
        return np.loadtxt(folder / "prototypes" / f"{self.name}.txt")

    @property
    def options(self):
        names = ("channels", "decimation", "length", "delay", "max_error")
        given = {name: getattr(self, name) for name in names}
        return given | {"modulation": "dft", "cost": "stopband"}


FIELD_CASES = (
    FieldCase("sbr_qmf_640", 128, 64, 640, 640, -59.5, -73.7),
    FieldCase("btk20_nyquist_M256_N128_h", 256, 128, 1024, 1023, -55.5, -48.6),
    FieldCase("phydyas_K4_M64_255", 64, 32, 255, 254, -65.2, -52.0),
    FieldCase("ska_low_pst_4_3_3072", 256, 192, 3072, 3071, -60, -48.2),
    FieldCase("ska_low_station_32_27_16d", 1024, 864, 16416, 16384, -50, -65.8),
    FieldCase("qick_pfb_M8_N4_54", 8, 4, 56, 52, -60, -79.3),
    FieldCase("sbr_qmf_640", 128, 64, 1280, 960, None, -74.2),
)
