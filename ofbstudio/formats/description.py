"""What an export says about its design, so that the file is usable without us."""

import math
from collections.abc import Mapping

import numpy as np

from ofbstudio.core.banks.banks import Bank, CosineBank, FreeBank, ModulatedBank, PrototypeBank
from ofbstudio.core.banks.pair import Banks, Side
from ofbstudio.core.designs.design import Context
from ofbstudio.core.measures.bands import find_bands
from ofbstudio.core.measures.figures import Figures
from ofbstudio.formats.catalogue import Format
from ofbstudio.formats.storing import Stored
from ofbstudio.formats.text.numerals import preview

# Free of commas and semicolons, which would split a comment over the cells of a spreadsheet.
_EQUATIONS = (
    "With M channels and decimation N and causal taps from index 0:",
    "Analysis is y_i[l] = sum_m h_i[m] x[l N - m].",
)
_SYNTHESIS = "Synthesis is out[n] = sum_i sum_l g_i[n - l N] y_i[l] and gives x[n - delay]."
_DELAY = "The delay is the group delay of (length - 1) / 2 samples rounded up."
_MODULATION = (
    "Filter i is gain * prototype[n] * "
    "exp(2j pi carrier_sign (i + carrier_offset) (n - origin) / M)."
)
_COSINE = (
    "Filter i is gain * prototype[n] * "
    "cos(pi (i + 1/2) (n - origin) / M + s (-1)^i pi / 4) with s = 1 for h and s = -1 for g."
)
# Each with its decimals.
_OF_ANALYSIS = {"analysis_stopband_db": 2, "analysis_rejection_db": 2, "ripple_db": 4}
_OF_A_PAIR = (
    dict.fromkeys(("error_db", "noise_gain_db", "aliasing_db", "stopband_db", "rejection_db"), 2)
    | _OF_ANALYSIS
)
_OF_ONE_SIDE = _OF_ANALYSIS | {
    "crossover_db": 3, "width_3db": 4, "noise_bandwidth": 4, "flatness_db": 5
}  # fmt: skip
_MOST_LISTED_CENTRES = 256
_FORMS = {
    "bank": ("Row i is filter i.",),
    "prototype": (_MODULATION,),
    "polyphase": (_MODULATION, "Polyphase row i holds prototype[i + k M] and ends in zeros."),
}


def describe_banks(
    banks: Banks,
    stored: Mapping[Side, Stored],
    form: str,
    target: Format,
    sample_rate: float | None,
) -> tuple[dict[str, str | int | float], tuple[str, ...]]:
    """The facts and the conventions for a file that holds the ``stored`` sides."""
    facts: dict[str, str | int | float] = {
        "channels": int(banks.channels),
        "decimation": int(banks.decimation),
        "delay": int(banks.delay),
    }
    convention = (*_EQUATIONS, _SYNTHESIS if "synthesis" in banks.sides else _DELAY, *_FORMS[form])
    if isinstance(banks.analysis, CosineBank):
        convention = tuple(_COSINE if line == _MODULATION else line for line in convention)
        facts["carrier_delay"] = round(2 * banks.analysis.origin)
    convention += describe_channels(banks.analysis, banks.decimation, sample_rate)
    for side, each in stored.items():
        bank, prefix = each.bank, f"{side}_" * target.holds_both_sides
        if not prefix:
            facts |= {"side": side, "form": form, "length": bank.length}
        if each.quantization:
            rounded = "rounded_to_" * target.floats_only
            facts[f"{rounded}bits"] = each.quantization.bits
            facts["rounding"] = each.quantization.rounding
            facts[f"{prefix}{rounded}scale"] = float(each.quantization.scale or 1)
        if each.integer_gain:
            facts[f"{prefix}sum_of_integers"] = each.integer_gain
        if each.factor != 1:
            facts[f"{prefix}multiplied_by"] = each.factor
        if isinstance(bank, PrototypeBank):
            facts["modulation"] = bank.modulation
            if isinstance(bank, ModulatedBank):
                facts |= {"carrier_sign": int(bank.sign), "carrier_offset": float(bank.offset)}
            facts |= {f"{prefix}origin": float(bank.origin), f"{prefix}gain": float(bank.gain)}
    return facts, convention + ("A tap is its integer divided by the scale.",) * ("bits" in facts)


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
    for name, digits in (_OF_ONE_SIDE if math.isnan(figures.error_db) else _OF_A_PAIR).items():
        value = getattr(figures, name)
        facts[name] = "none" if math.isnan(value) else round(float(value), digits)
    if context is None:
        return facts
    request = context.request
    if request.is_one_sided:
        facts["passband_edge"] = request.resolved.passband
    if request.is_one_sided or request.edge is not None:
        facts["stopband_edge"] = request.resolved.edge
    if request.slope:
        facts["slope_db_per_octave"] = request.slope
    lines = context.requirements(figures)
    facts |= {f"asked_{line.name}": round(line.asked, 5) for line in lines}
    missed = " and ".join(line.label.lower() for line in lines if not line.met)
    facts["specification"] = f"NOT met for {missed}" if missed else "met"
    return facts


def summary(entries: Mapping[str, object]) -> str:
    """The contents of a binary file in words, with its arrays first."""
    return "\n".join(
        f"{key}: {value.dtype}, {preview(value)}"
        if isinstance(value, np.ndarray)
        else f"{key}: {value}"
        for key, value in sorted(entries.items(), key=lambda item: np.isscalar(item[1]))
    )
