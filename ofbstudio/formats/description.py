"""What an export says about its design, so that the file is usable without us."""

from collections.abc import Mapping

import numpy as np

from ofbstudio.core.banks.banks import Bank, ModulatedBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.measures.fixed_point import Quantization, Side
from ofbstudio.formats.text.numerals import preview

# Free of commas and semicolons, which would split a comment over the cells of a spreadsheet.
_EQUATIONS = (
    "With M channels and decimation N and causal taps from index 0:",
    "Analysis is y_i[l] = sum_m h_i[m] x[l N - m].",
    "Synthesis is out[n] = sum_i sum_l g_i[n - l N] y_i[l] and gives x[n - delay].",
)
_MODULATION = (
    "Filter i is gain * prototype[n] * "
    "exp(2j pi carrier_sign (i + carrier_offset) (n - origin) / M)."
)
_FORMS = {
    "bank": ("Row i is filter i.",),
    "prototype": (_MODULATION,),
    "polyphase": (_MODULATION, "Polyphase row i holds prototype[i + k M] and ends in zeros."),
}


def describe_pair(
    pair: BankPair,
    banks: Mapping[Side, Bank],
    form: str,
    quantization: Quantization | None,
    scales: Mapping[Side, float],
) -> tuple[dict[str, str | int | float], tuple[str, ...]]:
    """The facts and the conventions for a file that holds ``banks``, one side or both."""
    facts: dict[str, str | int | float] = {
        "channels": int(pair.channels),
        "decimation": int(pair.decimation),
        "delay": int(pair.delay),
    }
    convention = _EQUATIONS + _FORMS[form]
    if quantization:
        facts |= {"bits": quantization.bits, "rounding": quantization.rounding}
        convention += ("A tap is its integer divided by the scale.",)
    for side, bank in banks.items():
        prefix = f"{side}_" if len(banks) > 1 else ""
        if not prefix:
            facts |= {"side": side, "form": form, "length": bank.length}
        if side in scales:
            facts[f"{prefix}scale"] = scales[side]
        if isinstance(bank, ModulatedBank):
            facts |= {
                "modulation": bank.modulation,
                "carrier_sign": int(bank.sign),
                "carrier_offset": float(bank.offset),
                f"{prefix}origin": float(bank.origin),
                f"{prefix}gain": float(bank.gain),
            }
    facts["error_db"] = round(pair.error_db, 2)
    facts["noise_gain_db"] = round(pair.noise_gain_db, 2)
    return facts, convention


def summary(entries: Mapping[str, object]) -> str:
    """The contents of a binary file, in words."""
    return "\n".join(
        f"{key}: {value.dtype}, {preview(value)}"
        if isinstance(value, np.ndarray)
        else f"{key}: {value}"
        for key, value in entries.items()
    )
