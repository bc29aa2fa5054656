"""What a user should know about a finished design, with the change that would help."""

from dataclasses import dataclass, field

from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.banks.symmetry import find_modulation
from ofbstudio.core.base.arrays import decibels
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.figures import shapes, stopband_shares
from ofbstudio.core.synthesis.sizing import SUGGESTED_ERROR_DB

_RUNAWAY_DB = 20.0
_NOISY_DB = 20.0
# An analysis bank this selective was built for its stopband, and its synthesis should be too.
_SELECTIVE_DB = -30.0
_RUINED_DB = 10.0


@dataclass(frozen=True)
class Advice:
    text: str
    suggestion: dict[str, object] = field(default_factory=dict)


def advise(design: Design) -> list[Advice]:
    request, pair, found = design.request, design.pair, []
    if request.extra_noise > 100 and design.extra_noise_db > _RUNAWAY_DB:
        text = (
            f"With no limit, the noise gain ran away by {design.extra_noise_db:.0f} dB. "
            "Limit the extra noise for a bank that a real device can use."
        )
        found.append(Advice(text, {"extra_noise": 3.0}))
    elif design.context.start.noise_gain_db > _NOISY_DB:
        text = f"This bank amplifies subband noise by {design.noise_gain_db:.0f} dB."
        if request.length == "auto":
            found.append(Advice(f"{text} A smaller decimation or an error limit would lower that."))
        else:
            found.append(Advice(f"{text} A longer length may lower that.", {"length": "auto"}))
    if request.max_error is None and request.cost in ("frequency", "stopband", "none"):
        filters = shapes(pair.analysis) if pair.is_modulated else pair.analysis.matrix()
        analysis = decibels(float(stopband_shares(filters, design.context.meter.bands).mean()))
        synthesis = design.figures.stopband_db
        if analysis < _SELECTIVE_DB and synthesis > max(analysis + _RUINED_DB, _SELECTIVE_DB):
            text = (
                f"Exactness holds the stopband at {synthesis:.0f} dB, against {analysis:.0f} dB "
                f"for the analysis filters. Try an error limit of {SUGGESTED_ERROR_DB:g} dB with "
                "the stopband cost."
            )
            found.append(Advice(text, {"max_error": SUGGESTED_ERROR_DB, "cost": "stopband"}))
    if request.cost != "none" and design.iteration == 0 and not found:
        text = "The least-noise bank is already the best within these limits."
        longer: dict[str, object] = {"length": design.length + 2 * design.decimation, "delay": None}
        found.append(Advice(f"{text} More taps leave more to optimize.", longer))
    is_matrix = isinstance(pair.analysis, FreeBank)
    if is_matrix and request.structure is None and find_modulation(pair.analysis):
        text = "This bank is DFT-modulated: its synthesis can be one prototype and an FFT."
        found.append(Advice(text, {"structure": "modulated"}))
    return found
