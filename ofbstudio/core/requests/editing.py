"""The one rule by which the window, the command line and Python change a request."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Protocol

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import option, options_of
from ofbstudio.core.base.units import FREQUENCY, RATIO, SAMPLES, SPACING, with_prefix
from ofbstudio.core.requests.choices import COSTS, FAMILIES, MODULATIONS
from ofbstudio.core.requests.relevance import unused_options
from ofbstudio.core.requests.request import BANK, OPTIONS, Request

# The lines of a one-sided design are about its prototype, and are no wishes about its inverse.
_OF_ONE_SIDE = (
    "length", "taps_per_channel", "rejection", "slope", "ripple", "crossover", "flatness", "edge",
    "cost", "word_length", "power_of_two",
)  # fmt: skip
# A ratio typed as a decimal, such as 1.333, may miss a whole number by this share.
_TYPED_RATIO = 5e-4
_TIGHTEST_PROPOSAL_DB = 90.0


@dataclass(frozen=True)
class Shorthands:
    """Other ways to give the size of a bank. An edit turns them into the request's own fields."""

    oversampling: float | None = option(
        None, float, "Oversampling", "M/N, in place of the decimation",
        group=BANK, unit=RATIO, low=1, high=65_536,
    )  # fmt: skip
    spacing: float | None = option(
        None, float, "Spacing", "from one channel to the next, in place of the number of channels",
        group=BANK, unit=SPACING, low=1e-12, high=1e15,
    )  # fmt: skip


SHORTHANDS = options_of(Shorthands)


class Result(Protocol):
    """What an edit may keep of a design."""

    @property
    def analysis_prototype(self) -> Array | None: ...

    @property
    def delay(self) -> int: ...


def apply_edit(
    request: Request,
    changes: Mapping[str, Any],
    result: Result | None = None,
    *,
    is_choosing: bool = False,
) -> tuple[Request, list[str]]:
    """The request with these fields set as a user gave them, and notes on what else that did.

    Someone who ``is_choosing`` sets one control at a time, so the others give way to it. Options
    that are given all together, and do not fit, are refused.
    """
    values = _accepted(request, changes)
    if is_choosing:
        values = _giving_way(request, values) | values
    else:
        values |= _modulation_of_source(request, changes)
    if values.get("kernels") is not None:
        values.setdefault("cost", "custom")
    elif "kernels" in values and request.cost == "custom":
        values.setdefault("cost", "auto")
    if values.get("taps_per_channel") is not None:
        _require_one_of(values.get("length", "auto") != "auto", "length", "taps_per_channel")
        values["length"] = "auto"
    kept, notes = _kept_for_inverse(request, values, result)
    edited = request.changed(**(kept | values))
    if "centres" in changes:
        unit = SAMPLES if COSTS[edited.cost_name].centres_in_time else FREQUENCY
        declared, scales = replace(OPTIONS["centres"], unit=unit), _scales(edited)
        edited = edited.changed(centres=declared.accept(changes["centres"], *scales))
    for name in ("weights", "centres"):
        if name not in changes and (cause := _outdated(name, request, edited)):
            edited = edited.changed(**{name: None})
            notes.append(f"The {name} were for another {cause}, and are back at their default.")
    edited.validate()
    if not is_choosing:
        _require_built_in(edited, changes)
    return edited, notes + unused_options(edited, changes)


def _scales(request: Request) -> tuple[float | None, float | None]:
    """What turns s, Hz and ch into samples and cycles per sample."""
    is_sized = request.channels is not None or request.resolved.channels > 1
    return request.sample_rate, request.resolved.spacing if is_sized else None


def _accepted(request: Request, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The values, without their units. Those that the units depend on come first."""
    values = {name: changes[name] for name in changes.keys() - OPTIONS.keys() - SHORTHANDS.keys()}
    for name in ("sample_rate", "family", "channels"):
        values |= {name: OPTIONS[name].accept(changes[name])} if name in changes else {}
    if (spacing := SHORTHANDS["spacing"].accept(changes.get("spacing"))) is not None:
        _require_one_of(values.get("channels") is not None, "channels", "spacing")
        values["channels"] = _channels_at(spacing, request.changed(**values))
    sized = request.changed(**values)
    for name in changes.keys() & OPTIONS.keys() - values.keys() - {"centres"}:
        values[name] = OPTIONS[name].accept(changes[name], *_scales(sized))
    if (ratio := SHORTHANDS["oversampling"].accept(changes.get("oversampling"))) is not None:
        _require_one_of(values.get("decimation") is not None, "decimation", "oversampling")
        values["decimation"] = _decimation_at(ratio, sized)
    return values


def _require_one_of(are_both_given: bool, name: str, other: str) -> None:
    if are_both_given:
        flags = (OPTIONS[name].flag, (OPTIONS | SHORTHANDS)[other].flag)
        raise InputError(f"{' and '.join(flags)} say the same: give one of them.", option=other)


def _channels_at(spacing: float, request: Request) -> int:
    if request.sample_rate is None:
        raise InputError("--spacing needs a sample rate (--sample-rate).", option="spacing")
    span = request.sample_rate * request.resolved.channels / request.resolved.period
    channels = max(round(span / spacing), 1)
    if abs(span / spacing / channels - 1) > _TYPED_RATIO:
        raise InputError(
            f"A spacing of {with_prefix(spacing, 'Hz')} takes {span / spacing:.6g} channels, which "
            f"is not whole. {channels} channels are {with_prefix(span / channels, 'Hz')} apart.",
            option="spacing",
            suggestion={"spacing": None, "channels": channels},
        )
    OPTIONS["channels"].validate(channels)
    return channels


def _decimation_at(ratio: float, request: Request) -> int:
    if _scales(request)[1] is None:
        raise InputError("--oversampling needs the number of channels (-M).", option="oversampling")
    channels = request.resolved.channels
    step = max(round(channels / ratio), 1)
    if abs(channels / ratio / step - 1) > (_TYPED_RATIO if round(ratio, 6) == ratio else 1e-9):
        raise InputError(
            f"{channels} channels at an oversampling of {ratio:.6g} need a decimation of "
            f"{channels / ratio:.6g}, which is not whole. A decimation of {step} gives "
            f"{Fraction(channels, step)}.",
            option="oversampling",
            suggestion={"oversampling": None, "decimation": step},
        )
    return step


def _kept_for_inverse(
    request: Request, values: Mapping[str, Any], result: Result | None
) -> tuple[dict[str, Any], list[str]]:
    """A designed analysis side that is turned to synthesis becomes the given bank."""
    is_same_bank = values.keys().isdisjoint(("coefficients", "window", "channels"))
    is_same_bank &= values.get("family", request.family) in MODULATIONS
    is_turned = "analysis" in request.designed and values.get("optimize") == "synthesis"
    if not (is_turned and is_same_bank):
        return {}, []
    kept: dict[str, Any] = {}
    if request.is_one_sided:
        kept = {name: OPTIONS[name].default for name in _OF_ONE_SIDE}
        kept["analysis_edge"] = request.resolved.analysis_edge
    if result is None or result.analysis_prototype is None:
        note = "There is no result yet, so the analysis side is a standard window."
        return kept, [note] * (not request.has_own_start)
    kept |= {"coefficients": result.analysis_prototype, "window": None, "analysis_length": None}
    if request.family == "cosine":
        kept["carrier_delay"] = result.delay
    return kept, []


def _modulation_of_source(request: Request, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Automatic is the source's own, and a built-in window cannot do without one."""
    family, is_built_in = changes.get("family", ""), request.coefficients is None
    if (family is None and is_built_in) or (isinstance(family, str) and family == "auto"):
        return {"family": "dft" if is_built_in and request.window else request.family}
    return {}


def _require_built_in(request: Request, changes: Mapping[str, Any]) -> None:
    for name in ("window",) if "analysis" in request.designed else ("window", "analysis_length"):
        if name in changes and getattr(request, name) and request.coefficients is not None:
            raise InputError(
                f"The {name.replace('_', ' ')} is an option of the built-in families; "
                "this source has coefficients of its own.",
                option=name,
            )


def _giving_way(request: Request, values: Mapping[str, Any]) -> dict[str, Any]:
    """What else one choice changes, so that it leads to a design."""
    other: dict[str, Any] = {}
    family, given = values.get("family", request.family), request.coefficients
    is_prototype = request.family in MODULATIONS if given is None else given.ndim == 1
    if family != request.family and family is None:
        other["channels"] = None
    elif family != request.family and not (is_prototype and family in MODULATIONS):
        other = dict.fromkeys(("coefficients", "window", "analysis_length", "structure", "delay"))
        other |= {"channels": request.channels if given is None else len(given)}
        other |= {"hermitian": False, "length": "auto"}
    if values.get("window") is not None:
        other["coefficients"] = None
    if request.decimation is None and values.get("channels"):
        other["decimation"] = max(values["channels"] // 2, 1)
    if "optimize" in values and request.changed(**values).designed != request.designed:
        other["phase"] = "auto"  # a preference for a symmetric inverse is no wish about a pair
    if request.is_one_sided and request.changed(**values).is_pair and request.rejection:
        # The shortest exact pair takes minutes, and many more taps.
        other["max_error"] = request.max_error or -min(request.rejection, _TIGHTEST_PROPOSAL_DB)
    if "family" in values and "analysis" in request.designed:
        if family not in MODULATIONS:
            other["optimize"] = "synthesis"
        elif FAMILIES[family].real:
            other["optimize"] = "shared"
    return other


def _outdated(name: str, before: Request, after: Request) -> str:
    values = getattr(before, name)
    if values is None:
        return ""
    if name == "centres" and before.cost_name != after.cost_name:
        return "cost"
    is_misfit = after.channels not in (None, before.channels, values.size) and values.size > 1
    return "number of channels" if is_misfit else ""
