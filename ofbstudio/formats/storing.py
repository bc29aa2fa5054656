"""The numbers that a file holds for each side: integers at a scale, or floating point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.banks.pair import Banks, Side
from ofbstudio.core.base.arrays import Array, blocks_of
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.fixed_point import Quantization, quantize
from ofbstudio.formats.catalogue import Format

# A modulated design comes with its full matrices too, up to this many values each.
_MAX_EXPANDED_VALUES = 4_000_000


@dataclass(frozen=True, eq=False)
class Stored:
    """One side as a bank in real units, and as the values that are written."""

    bank: Bank
    values: Array
    quantization: Quantization | None = None  # with the scale that was used
    factor: float = 1.0  # of floating-point values, for a gain that was asked for

    @property
    def integer_gain(self) -> int:
        """The sum of a real prototype's integers, and 0 for any other values."""
        is_integer_prototype = self.values.ndim == 1 and self.values.dtype.kind == "i"
        return sum(self.values.tolist()) if is_integer_prototype else 0


def store(bank: Bank, form: str, target: Format, quantization: Quantization | None) -> Stored:
    bank = FreeBank(bank.matrix()) if form == "bank" else bank
    if quantization is None:
        return Stored(bank, bank.taps)
    filters = blocks_of(bank.taps, bank.channels).T if form == "polyphase" else bank.taps
    integers, scale = quantize(bank.taps, target.scaled(filters, quantization))
    bank = bank.with_taps(integers / scale)
    values = bank.taps if target.floats_only else integers
    return Stored(bank, values, replace(quantization, scale=scale))


def with_gain(stored: Stored, gain: float | str, decimation: int) -> Stored:
    bank = stored.bank
    factor = gain_factor(bank.taps, gain, bank.channels, decimation)
    return Stored(bank.with_taps(bank.taps * factor), bank.taps * factor, None, factor)


def gain_factor(
    taps: Array, gain: float | str, channels: int | None, decimation: int | None
) -> float:
    present = float(np.abs(taps).max() if gain == "peak" else abs(taps.sum()))
    if gain != "peak" and (taps.ndim != 1 or present < 1e-3 * np.abs(taps).sum()):
        raise InputError(
            "--gain sets the sum of a low-pass prototype, and this is not one. Use --gain peak.",
            option="gain",
        )
    wanted = {"M": channels, "N": decimation, "peak": 1}[gain] if isinstance(gain, str) else gain
    if wanted is None or not present:
        cause = f"{gain} is not known for these taps" if present else "every tap is zero"
        raise InputError(f"--gain {gain} cannot be had: {cause}.", option="gain")
    return wanted / present


def as_written(banks: Banks, stored: Mapping[Side, Stored]) -> Banks:
    """The design with the stored sides in place of its own."""
    held = next(iter(stored.values())).bank
    if banks.is_shared and not isinstance(held, FreeBank):
        banks = banks.with_taps(dict.fromkeys(banks.sides, held.taps))
    sides = banks.sides | {side: each.bank for side, each in stored.items()}
    if isinstance(sides["analysis"], FreeBank):
        sides = {side: FreeBank(bank.matrix()) for side, bank in sides.items()}
    return replace(banks, **{str(side): bank for side, bank in sides.items()})  # type: ignore[arg-type]


def arrays_of(target: Format, stored: Mapping[Side, Stored], form: str) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    expand = target.expands and all(
        each.bank.channels * each.bank.length <= _MAX_EXPANDED_VALUES for each in stored.values()
    )
    for side, each in stored.items():
        bank, values = each.bank, each.values
        if not target.holds_both_sides:
            arrays[side] = blocks_of(values, bank.channels).T if form == "polyphase" else values
        elif target.is_program:
            arrays[f"{side}_taps"] = values
        else:
            if each.quantization:
                arrays[f"{side}_integers"] = values
            if form != "bank":
                arrays[f"{side}_prototype"] = bank.taps
            if form == "polyphase":
                arrays[f"{side}_polyphase"] = blocks_of(bank.taps, bank.channels).T
            if expand or form == "bank":
                arrays[side] = bank.matrix()
    return arrays


def is_whole(values: Array) -> bool:
    return bool((values == np.round(values)).all())


def bits_needed(values: Array) -> int:
    low = int(min(values.real.min(), values.imag.min()))
    high = int(max(values.real.max(), values.imag.max()))
    return max(high, -low - 1, 0).bit_length() + 1
