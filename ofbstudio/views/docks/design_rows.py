"""What the form knows beyond the declarations: sliders, and choices that depend on the bank.

An option that is not named here gets its control all the same.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.base.options import Option
from ofbstudio.core.base.units import FREQUENCY
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.choices import COSTS, FAMILIES, MODULATIONS
from ofbstudio.core.requests.editing import SHORTHANDS
from ofbstudio.core.requests.families import cutoff_of, window_of
from ofbstudio.core.requests.relevance import why_unused
from ofbstudio.core.requests.request import BANK, LABELS, OPTIONS, Request
from ofbstudio.core.studies.jobs import Job
from ofbstudio.core.studies.terms import STATED, Terms, shorthand_value

Choices = dict[str | None, str]
# Limits that may be off, and where their arrows then start.
OFF = {"max_error": -61, "ripple": 0.5, "rejection": 60, "crossover": -6, "flatness": 0.01}


@dataclass(frozen=True)
class Travel:
    """A slider's range and position, in steps. Its lowest step may stand for no value at all."""

    low: float
    high: float
    at: float
    step: float = 1
    ends_in_none: bool = False

    def position(self, value: float) -> int:
        return round(value / self.step)

    def value(self, position: int) -> float | None:
        is_none = self.ends_in_none and position <= self.position(self.low)
        return None if is_none else round(position * self.step, 6)


def _length(request: Request, shown: Design) -> Travel:
    step = request.resolved.decimation
    length = request.length if isinstance(request.length, int) else shown.length
    overlap = 32 if request.family == "cosine" else 16
    is_given = "analysis" not in request.designed
    longest = 3 * shown.analysis_length if is_given else overlap * shown.channels
    return Travel(step, max(longest, 8 * step), length, step)


def _delay(request: Request, shown: Design) -> Travel:
    step, both = request.resolved.decimation, shown.analysis_length + shown.length
    delay = shown.delay if request.delay is None else request.delay
    return Travel(step - 1, both // 2 - 1 if request.is_pair else both - step, delay)


SLIDERS: dict[str, Callable[[Request, Design], Travel]] = {
    "length": _length,
    "taps_per_channel": lambda request, shown: Travel(1, 32, shown.length // shown.channels),
    "delay": _delay,
    "max_error": lambda request, _: Travel(
        -141, -10, max(request.max_error or -141, -141), 1, True
    ),
    "extra_noise": lambda request, _: Travel(0, 20, min(request.extra_noise, 20), 0.1),
    "rejection": lambda request, _: Travel(19, 130, request.rejection or 19, 1, True),
}


def groups() -> dict[str, list[Option]]:
    """The sample rate comes first, since other values may be typed in its terms."""
    found: dict[str, list[Option]] = {BANK: []}
    for declared in sorted(OPTIONS.values(), key=lambda declared: declared.group != LABELS):
        if declared.group:
            members = found.setdefault(BANK if declared.group == LABELS else declared.group, [])
            short = (name for name, (sets, _) in STATED.items() if sets == declared.name)
            members += [declared, *map(SHORTHANDS.__getitem__, short)]
    return found


def goes_without_saying(job: Job, request: Request, terms: Terms) -> set[str]:
    """Options that are set, and need no row for all that."""
    as_in_job = OPTIONS.keys() - request.differences(job.request) if job.request else set()
    as_in_job -= {"channels", "decimation"}
    stated = (STATED[name][0] for name in job.options if name in STATED and applies(request, name))
    return {"name", *as_in_job, *stated, *(name for name in terms if terms[name] == "tied")}


def value_of(request: Request, name: str) -> object:
    given = request.coefficients
    if name == "channels" and request.family is None and given is not None and given.ndim > 1:
        return len(given)
    return shorthand_value(request, name) if name in SHORTHANDS else getattr(request, name)


def applies(request: Request, name: str) -> bool:
    if name in SHORTHANDS:
        return request.family is not None and shorthand_value(request, name) is not None
    family = FAMILIES.get(request.family or "")
    if name == "window" and request.coefficients is not None:
        return family is not None  # to say that it is the user's, and to offer a standard one
    if name == "analysis_length" and family and family.fixed_length:
        return False
    return not why_unused(request, name)


def resolved(request: Request, design: Design | None, name: str) -> float | None:
    """What an automatic value has come to; for one that is off, where its arrows start."""
    if name == "cutoff" and request.family in FAMILIES:
        return cutoff_of(request)
    if name == "ripple" and request.crossover is not None:
        return request.resolved.ripple
    if name in OFF and getattr(request, name) is None:
        return OFF[name]
    if name in ("edge", "analysis_edge", "passband") and request.family is not None:
        return float(getattr(request.resolved, name))
    if design is None:
        return None
    if name == "taps_per_channel":
        taps, rest = divmod(design.analysis_length, design.channels)
        return None if rest else taps
    meter = design.context.meter
    found = (getattr(holder, name, None) for holder in (design, meter, meter.bands))
    return next((x for x in found if isinstance(x, int | float) and math.isfinite(x)), None)


def typical(request: Request, declared: Option) -> float:
    """For the unit of a box that has no number yet."""
    return request.resolved.spacing if declared.unit is FREQUENCY else request.resolved.channels


def step_of(request: Request, name: str) -> int:
    """Lengths go by whole blocks."""
    if name == "analysis_length" and request.family == "genlot":
        return request.channels or 1
    return request.resolved.decimation if name in ("length", "analysis_length") else 1


def choices(request: Request, name: str) -> tuple[Choices, str | None] | None:
    """The choices of an option and the one in force, where the declaration cannot know them."""
    given, is_designed = request.coefficients, "analysis" in request.designed
    if name == "family":
        return _families(request), request.family
    if name == "window":
        own: Choices = {} if given is None else {None: f"Yours, {given.size} taps"}
        if given is None and is_designed:
            own = {None: "None: search for a start"}
        standard: Choices = {name: window.label for name, window in WINDOWS.items()}
        return own | standard, request.window if is_designed else window_of(request)
    if name == "cost":
        offered = [name for name in COSTS if name != "custom" or request.kernels is not None]
        return {name: COSTS[name].label for name in offered}, request.cost_name
    return None


def _families(request: Request) -> Choices:
    given = request.coefficients
    if given is not None and given.ndim == 1:
        carriers: Choices = {name: FAMILIES[name].label for name in MODULATIONS}
        return carriers | {None: "One filter, as it is"}
    own: Choices = {} if given is None else {None: f"Yours, {len(given)} × {given.shape[1]} taps"}
    return {**own, **{name: family.label for name, family in FAMILIES.items()}}
