"""What it costs to run the banks."""

import math
from dataclasses import dataclass

from ofbstudio.core.banks.banks import Bank, CosineBank, FreeBank
from ofbstudio.core.banks.pair import Banks


@dataclass(frozen=True)
class RunningCost:
    """What the sides of a design together take to run, for a real signal.

    A complex signal doubles the state, and at most doubles the multiplications.

    Attributes
    ----------
    multiplications : float
        Real multiplications for each input sample, with ``M log2 M`` for a real FFT of M points.
    coefficients : int
        The real numbers in the taps. A prototype that both sides share counts once.
    state : int
        The samples that the delay lines hold.
    latency : int
        From input to output, in samples. A caller that works in blocks adds its own buffering.

    Examples
    --------
    >>> import ofbstudio
    >>> ofbstudio.design("hann", channels=16, decimation=4).running_cost
    RunningCost(multiplications=40.0, coefficients=32, state=32, latency=15)
    """

    multiplications: float
    coefficients: int
    state: int
    latency: int


def running_cost(pair: Banks) -> RunningCost:
    banks = list(pair.sides.values())
    return RunningCost(
        sum(map(_per_frame, banks)) / pair.decimation,
        sum(map(_real_taps, banks[:1] if pair.is_shared else banks)),
        sum(bank.length for bank in banks),
        pair.delay,
    )


def _real_taps(bank: Bank) -> int:
    return int(bank.taps.size) * (2 if bank.taps.dtype.kind == "c" else 1)


def _per_frame(bank: Bank) -> float:
    if isinstance(bank, FreeBank):
        return _real_taps(bank)
    size = bank.channels
    transform = size * math.log2(size) * (2 if bank.taps.dtype.kind == "c" else 1)
    # Carriers between the FFT's bins take a complex rotation for every second point.
    is_rotated = isinstance(bank, CosineBank) or bank.offset % 1 or bank.origin % 1
    return _real_taps(bank) + transform + (2 * size if is_rotated else 0)
