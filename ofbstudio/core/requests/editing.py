"""The one rule by which the window, the command line and Python change a request."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.units import FREQUENCY, SAMPLES
from ofbstudio.core.requests.choices import COSTS, FAMILIES, MODULATIONS
from ofbstudio.core.requests.families import window_of
from ofbstudio.core.requests.request import OPTIONS, Request

_OF_PAIRS = ("ripple", "balance", "effort")
_NOT_OF_PAIRS = ("weights", "centres", "solver", "hermitian")


def apply_edit(
    request: Request, changes: Mapping[str, Any], designed: Array | None = None
) -> tuple[Request, list[str]]:
    """The request with these fields set as a user gave them, and notes on what else that did.

    ``designed`` is the analysis prototype of the request's result, if it has one.
    """
    values, notes = dict(changes), []
    rate = OPTIONS["sample_rate"].accept(values.get("sample_rate", request.sample_rate))
    for name in values.keys() & OPTIONS.keys() - {"centres"}:
        values[name] = OPTIONS[name].accept(values[name], rate)
    if values.get("kernels") is not None:
        values.setdefault("cost", "custom")
    elif "kernels" in values and request.cost == "custom":
        values.setdefault("cost", "auto")
    is_same_bank = values.keys().isdisjoint(("coefficients", "window", "channels"))
    is_same_bank &= values.get("family", request.family) in MODULATIONS
    if request.is_pair and values.get("optimize") == "synthesis" and is_same_bank:
        if designed is not None:
            values |= {"coefficients": designed, "window": None, "analysis_length": None}
        elif request.coefficients is None and request.window is None:
            notes.append("The pair has no result yet, so the analysis side is a standard window.")
    centres = values.pop("centres", None)
    edited = request.changed(**values)
    if "centres" in changes:
        unit = SAMPLES if COSTS[edited.cost_name].centres_in_time else FREQUENCY
        declared = replace(OPTIONS["centres"], unit=unit)
        edited = edited.changed(centres=declared.accept(centres, rate))
    for name in ("weights", "centres"):
        if name not in changes and (cause := _outdated(name, request, edited)):
            edited = edited.changed(**{name: None})
            notes.append(f"The {name} were for another {cause}, and are back at their default.")
    edited.validate()
    return edited, notes + unused_options(edited, changes)


def _outdated(name: str, before: Request, after: Request) -> str:
    values = getattr(before, name)
    if values is None:
        return ""
    if name == "centres" and before.cost_name != after.cost_name:
        return "cost"
    is_misfit = after.channels not in (None, before.channels, values.size) and values.size > 1
    return "number of channels" if is_misfit else ""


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
    if name == "analysis_length" and request.coefficients is not None and not request.is_pair:
        return "this bank has coefficients of its own"
    if name == "rejection" and not request.has_stopband:
        return "there is no stopband at this decimation, unless you give an edge (--edge)"
    is_preference = request.phase != "free" and request.delay is None
    if (name in _OF_PAIRS or (name == "phase" and not is_preference)) and not request.is_pair:
        return "it is for a pair (--optimize both)"
    if request.is_pair:
        if name in _NOT_OF_PAIRS or (name == "structure" and request.structure != "modulated"):
            return "a pair is two real prototypes, designed by Newton's method"
        if name in ("balance", "analysis_edge") and request.optimize == "shared":
            return "the two sides share one prototype"
    cost = request.cost_name
    of_a_cost = any(name in other.options for other in COSTS.values())
    if of_a_cost and name not in COSTS[cost].options:
        return f"the cost {cost!r} does not use it"
    if name == "weights" and _is_modulated(request) and _is_uneven(request):
        return "the filters of a modulated design share one shape (see --structure free)"
    if name == "solver" and (request.rejection is not None or cost == "peak"):
        return "peaks are lowered by Newton's method"
    is_idle = cost == "none" and request.rejection is None and not request.is_pair
    return "there is no cost to lower" if is_idle and name in ("solver", "extra_noise") else ""


def _why_no_window(request: Request, name: str) -> str:
    family = FAMILIES.get(request.family or "")
    if family is None or request.coefficients is not None:
        return "this bank has coefficients of its own"
    if family.window is None:
        return f"a {family.label} has no window"
    if name == "window":
        return ""
    if request.is_pair and request.window is None:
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
