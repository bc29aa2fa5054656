"""What a user should know about a finished design, with the change that would help."""

from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.banks.symmetry import find_modulation
from ofbstudio.core.base.errors import Advice
from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.designs.design import Design
from ofbstudio.core.synthesis.sizing import SUGGESTED_ERROR_DB

_RUNAWAY_DB = 20.0
_NOISY_DB = 20.0
# An analysis bank this selective was built for its stopband, and its synthesis should be too.
_SELECTIVE_DB = -30.0
_RUINED_DB = 10.0


def advise(design: Design, progress: Progress = silent) -> list[Advice]:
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
    if request.max_error is None and request.cost_name in ("frequency", "stopband", "none"):
        analysis = design.figures.analysis_stopband_db
        synthesis = design.figures.stopband_db
        if analysis < _SELECTIVE_DB and synthesis > max(analysis + _RUINED_DB, _SELECTIVE_DB):
            text = (
                f"Exactness holds the stopband at {synthesis:.0f} dB, against {analysis:.0f} dB "
                f"for the analysis filters. Try an error limit of {SUGGESTED_ERROR_DB:g} dB with "
                "the stopband cost."
            )
            found.append(Advice(text, {"max_error": SUGGESTED_ERROR_DB, "cost": "stopband"}))
    if design.figures.stopband_db > design.start_figures.stopband_db + 3:
        found.append(Advice("The stopband is worse than the start's.", {"cost": "stopband"}))
    if request.cost_name != "none" and design.iteration == 0 and not found:
        text = "The least-noise bank is already the best within these limits."
        longer: dict[str, object] = {"length": design.length + 2 * design.decimation, "delay": None}
        found.append(Advice(f"{text} More taps leave more to optimize.", longer))
    is_matrix = isinstance(pair.analysis, FreeBank)
    if is_matrix and request.structure is None and find_modulation(pair.analysis):
        text = "This bank is DFT-modulated: its synthesis can be one prototype and an FFT."
        found.append(Advice(text, {"structure": "modulated"}))
    return found
