"""Which options count for a request, and why the others do not."""

from collections.abc import Iterable

import numpy as np

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.requests.choices import COSTS, FAMILIES
from ofbstudio.core.requests.families import window_of
from ofbstudio.core.requests.request import OPTIONS, Request

_OF_PAIRS = ("balance", "effort")
_OF_ONE_SIDE = ("crossover", "flatness")
_OF_TWO_SIDES = ("max_error", "extra_noise", "delay", "phase", "balance", "effort")
_OF_GIVEN_BANKS = ("weights", "centres", "solver", "hermitian", "carrier_delay")


def unused_options(request: Request, names: Iterable[str]) -> list[str]:
    """A note on each of these options that is set and has no effect."""
    changed = request.differences(Request())
    return [
        f"{OPTIONS[name].flag} has no effect: {reason}."
        for name in names
        if name in changed and name in OPTIONS and (reason := why_unused(request, name))
    ]


def why_unused(request: Request, name: str) -> str:
    """Why the option does nothing for this request; empty if it counts."""
    if name in ("window", "beta", "cutoff"):
        return _why_no_window(request, name)
    designs_analysis = "analysis" in request.designed
    if name == "analysis_length" and request.coefficients is not None and not designs_analysis:
        return "this bank has coefficients of its own"
    if name in ("rejection", "slope") and not request.has_stopband:
        return "there is no stopband at this decimation, unless you give an edge (--edge)"
    if name == "power_of_two" and request.word_length is None:
        return "it is for a design in integers (--word-length)"
    if name == "carrier_delay" and request.family != "cosine":
        return "it is for a cosine bank"
    if name in _OF_TWO_SIDES and request.is_one_sided:
        return "this design has one side"
    if name in _OF_ONE_SIDE and not request.is_one_sided:
        return "it is for one side (--optimize analysis)"
    if name == "ripple" and not designs_analysis:
        return "it is for a designed analysis side (--optimize both or analysis)"
    is_preference = request.phase != "free" and request.delay is None
    if (name in _OF_PAIRS or (name == "phase" and not is_preference)) and not request.is_pair:
        return "it is for a pair (--optimize both)"
    if designs_analysis:
        if name in _OF_GIVEN_BANKS or (name == "structure" and request.structure != "modulated"):
            return "it is for the synthesis side of a given bank (--optimize synthesis)"
        if name in ("balance", "analysis_edge") and request.optimize == "shared":
            return "the two sides share one prototype"
    cost = COSTS[request.cost_name]
    if any(name in other.options for other in COSTS.values()) and name not in cost.options:
        return f"the cost {request.cost_name!r} does not use it"
    if name == "weights" and _is_modulated(request) and _is_uneven(request):
        return "the filters of a modulated design share one shape (see --structure free)"
    if name == "solver" and (request.rejection is not None or cost.peak_weight):
        return "it chooses how an energy is lowered, and peaks have methods of their own"
    is_idle = cost.is_noise and request.rejection is None and not designs_analysis
    return "there is no cost to lower" if is_idle and name in ("solver", "extra_noise") else ""


def _why_no_window(request: Request, name: str) -> str:
    family = FAMILIES.get(request.family or "")
    if family is None or request.coefficients is not None:
        return "this bank has coefficients of its own"
    if family.window is None:
        return f"a {family.label} has no window"
    if name == "window":
        return ""
    if "analysis" in request.designed and request.window is None:
        return "the analysis prototype is designed, and no window was given to start from"
    window = WINDOWS.get(window_of(request) or "")
    if window is None or (window.has_beta if name == "beta" else window.is_lowpass):
        return ""
    return f"the {window.label} window has no {'Kaiser β' if name == 'beta' else 'cut-off'}"


def _is_modulated(request: Request) -> bool:
    family = FAMILIES.get(request.family or "")
    by_default = family is not None and not family.real
    return request.structure == "modulated" or (request.structure is None and by_default)


def _is_uneven(request: Request) -> bool:
    return request.weights is None or bool(np.ptp(np.abs(request.weights)))
