"""What an export says about its design, so that the file is usable without us."""

import math
from collections.abc import Mapping

import numpy as np

from ofbstudio.core.banks.banks import Bank, CosineBank, FreeBank, ModulatedBank, PrototypeBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.designs.design import Context
from ofbstudio.core.measures.bands import find_bands
from ofbstudio.core.measures.figures import Figures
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
_COSINE = (
    "Filter i is gain * prototype[n] * "
    "cos(pi (i + 1/2) (n - origin) / M + s (-1)^i pi / 4) with s = 1 for h and s = -1 for g."
)
_STATED_FIGURES = (
    "error_db",
    "noise_gain_db",
    "stopband_db",
    "rejection_db",
    "analysis_stopband_db",
    "analysis_rejection_db",
    "ripple_db",
)
_MOST_LISTED_CENTRES = 256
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
    sample_rate: float | None,
) -> tuple[dict[str, str | int | float], tuple[str, ...]]:
    """The facts and the conventions for a file that holds ``banks``, one side or both.

    Quantized taps without ``scales`` are written in real units.
    """
    facts: dict[str, str | int | float] = {
        "channels": int(pair.channels),
        "decimation": int(pair.decimation),
        "delay": int(pair.delay),
    }
    convention = _EQUATIONS + _FORMS[form]
    if isinstance(pair.synthesis, CosineBank):
        convention = tuple(_COSINE if line == _MODULATION else line for line in convention)
    convention += describe_channels(pair.analysis, pair.decimation, sample_rate)
    if quantization:
        facts |= {"bits" if scales else "rounded_to_bits": quantization.bits}
        facts |= {"rounding": quantization.rounding}
        convention += ("A tap is its integer divided by the scale.",) if scales else ()
    for side, bank in banks.items():
        prefix = f"{side}_" if len(banks) > 1 else ""
        if not prefix:
            facts |= {"side": side, "form": form, "length": bank.length}
        if side in scales:
            facts[f"{prefix}scale"] = scales[side]
        if isinstance(bank, PrototypeBank):
            facts["modulation"] = bank.modulation
            if isinstance(bank, ModulatedBank):
                facts |= {"carrier_sign": int(bank.sign), "carrier_offset": float(bank.offset)}
            facts |= {f"{prefix}origin": float(bank.origin), f"{prefix}gain": float(bank.gain)}
    return facts, convention


def describe_channels(bank: Bank, decimation: int, sample_rate: float | None) -> tuple[str, ...]:
    """The order of the channels and their centre frequencies."""
    if isinstance(bank, FreeBank):
        return _measured_centres(bank, decimation, sample_rate)
    offset = bank.offset
    index = f"(i {'-+'[offset > 0]} {abs(offset):g})" if offset else "i"
    if isinstance(bank, CosineBank):
        spacing, centre, rest = 0.5 / bank.channels, f"{index} / (2 M)", " and on its negative"
    else:
        index = "-" * (bank.sign < 0) + index
        spacing, centre = 1 / bank.channels, f"{index} / M"
        rest = " from the prototype's own centre" if np.iscomplexobj(bank.taps) else ""
    in_hertz = f" or {index} * {spacing * sample_rate:.10g} Hz" if sample_rate else ""
    lines = (f"Channel i from 0 is centred on {centre} cycles per sample{in_hertz}{rest}.",)
    if bank.carriers.max() > 0.5 or bank.carriers.min() < -0.5:
        return (*lines, "Centres beyond half the sample rate stand for those of the other sign.")
    return lines


def _measured_centres(bank: Bank, decimation: int, sample_rate: float | None) -> tuple[str, ...]:
    centres = find_bands(bank, decimation, modulated=False).centres * (sample_rate or 1)
    step = -(-bank.channels // _MOST_LISTED_CENTRES)
    which = "channels 0 1 2" if step == 1 else f"channels 0 {step} {2 * step}"
    unit = "Hz" if sample_rate else "cycles per sample"
    words = [f"{centre:z.4g}" for centre in centres[::step].round(9)]
    rows = (" ".join(words[start : start + 8]) for start in range(0, len(words), 8))
    return (f"The analysis filters of {which} and so on are centred in {unit} on:", *rows)


def describe_figures(figures: Figures, context: Context | None) -> dict[str, str | int | float]:
    """The figures of what a file holds, and each line of the specification beside them."""
    facts: dict[str, str | int | float] = {}
    for name in _STATED_FIGURES:
        value = getattr(figures, name)
        facts[name] = "none" if math.isnan(value) else round(value, 4 if "ripple" in name else 2)
    if context is None:
        return facts
    if context.request.edge is not None:
        facts["stopband_edge"] = context.request.edge
    lines = context.requirements(figures)
    facts |= {f"asked_{line.name}": round(line.asked, 4) for line in lines}
    missed = " and ".join(line.label.lower() for line in lines if not line.met)
    facts["specification"] = f"NOT met for {missed}" if missed else "met"
    return facts


def summary(entries: Mapping[str, object]) -> str:
    """The contents of a binary file, in words."""
    return "\n".join(
        f"{key}: {value.dtype}, {preview(value)}"
        if isinstance(value, np.ndarray)
        else f"{key}: {value}"
        for key, value in entries.items()
    )
