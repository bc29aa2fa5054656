"""The families of analysis banks, and the bank that a request describes."""

from collections.abc import Callable

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, cosine_bank, modulate
from ofbstudio.core.banks.lapped import dct, genlot
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.banks.windows import WINDOWS, Shape
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_CHANNELS, MAX_TAPS, MAX_VALUES, require_at_most
from ofbstudio.core.base.options import require_choice
from ofbstudio.core.requests.choices import FAMILIES
from ofbstudio.core.requests.request import Request

_MAX_LOT_CHANNELS = 512
_MAX_GENLOT_CHANNELS = 32
_MAX_GENLOT_OVERLAP = 8
_SMALLEST_PEAK, _LARGEST_PEAK = 1e-100, 1e100


def window_of(request: Request) -> str | None:
    """The standard window in use, if any."""
    default = FAMILIES[request.family].window if request.family in FAMILIES else None
    if default is None or request.coefficients is not None:
        return None
    return request.window or default


def length_of(request: Request) -> int:
    """The analysis length of a family that is built without coefficients."""
    family, channels = FAMILIES[request.family or ""], request.resolved.channels
    window = WINDOWS.get(window_of(request) or "")
    overlap = 4 * family.overlap if window and window.is_lowpass else family.overlap
    return request.analysis_length or overlap * channels


def cutoff_of(request: Request) -> float:
    """By default a low-pass prototype reaches half way to the next channel."""
    return request.cutoff or request.resolved.spacing / 2


def prototype_of(request: Request) -> Array:
    window = window_of(request)
    if window is not None:
        require_choice(window, WINDOWS, "window")
        shape = Shape(
            length_of(request), request.beta, cutoff_of(request), request.resolved.decimation
        )
        return frozen(WINDOWS[window].build(shape))
    assert request.coefficients is not None
    prototype = np.atleast_1d(request.coefficients.squeeze())
    if prototype.ndim != 1:
        raise InputError(
            f"A modulation needs one prototype, but these coefficients are "
            f"{len(prototype)} filters. Leave the modulation out to use them as they are.",
            option="family",
        )
    return prototype


def _modulated(request: Request, channels: int) -> Bank:
    return modulate(prototype_of(request), channels, request.family or "")


def _cosine(request: Request, channels: int) -> Bank:
    prototype = prototype_of(request)
    _require_matrix(channels, len(prototype))
    delay = len(prototype) - 1 if request.carrier_delay is None else request.carrier_delay
    return FreeBank(frozen(cosine_bank(prototype, channels, delay).matrix()))


def _dct(request: Request, channels: int) -> Bank:
    _require_matrix(channels, channels)
    return FreeBank(frozen(dct(channels)))


def _lattice(request: Request, channels: int) -> Bank:
    overlap, rest = divmod(length_of(request), channels)
    most = _MAX_LOT_CHANNELS if overlap <= 2 else _MAX_GENLOT_CHANNELS
    require_at_most(channels, most, "The number of channels", "Use fewer.", "channels")
    if channels % 2:
        raise InputError(
            f"A LOT or GenLOT needs an even number of channels, not {channels}.",
            option="channels",
            suggestion={"channels": channels + 1, "analysis_length": None},
        )
    if rest or not 1 <= overlap <= _MAX_GENLOT_OVERLAP:
        nearest = channels * min(max(overlap, 2), _MAX_GENLOT_OVERLAP)
        raise InputError(
            f"A GenLOT's length is 1 to {_MAX_GENLOT_OVERLAP} times its {channels} channels, "
            f"such as {nearest}.",
            option="analysis_length",
            suggestion={"analysis_length": nearest},
        )
    return FreeBank(genlot(channels, overlap))


def _require_matrix(channels: int, length: int) -> None:
    what = f"The number of taps in {channels} filters of {length}"
    require_at_most(channels * length, MAX_VALUES, what, "Use fewer channels.", "channels")


# Each builds its bank from the request and the number of channels.
BUILDERS: dict[str, Callable[[Request, int], Bank]] = {
    "dft": _modulated,
    "odd-dft": _modulated,
    "mclt": _modulated,
    "cosine": _cosine,
    "dct": _dct,
    "lot": _lattice,
    "genlot": _lattice,
}


def analysis_bank(request: Request) -> Bank:
    """Validate the request, and build its analysis bank."""
    request.validate()
    if request.coefficients is not None and request.coefficients.size == 0:
        raise InputError("There are no coefficients.", option="coefficients")
    bank = _given_filters(request) if request.family is None else _from_family(request)
    require_at_most(bank.channels, MAX_CHANNELS, "The number of channels", "Use fewer.", "channels")
    require_at_most(bank.length, MAX_TAPS, "The analysis length", "Use shorter filters.")
    require_not_all_zero(bank.taps)
    peak = float(np.abs(bank.taps).max())
    if not _SMALLEST_PEAK <= peak <= _LARGEST_PEAK:
        message = f"The largest tap is {peak:.3g}. Scale the bank to between 1e-100 and 1e100."
        raise InputError(message, option="coefficients")
    _require_decimation(request.decimation, bank)
    return bank


def require_start(request: Request) -> Bank:
    """The refusals of a request whose analysis side is designed. Gives what it starts from."""
    plain = request.changed(analysis_length=None, window="rectangular")
    bank = analysis_bank(request if request.has_own_start else plain)
    if request.tied_length not in (None, length := request.resolved.length):
        raise InputError(
            f"One prototype has one length, not {request.tied_length} and {length}.",
            option="analysis_length",
            suggestion={"analysis_length": None},
        )
    return bank


def pair_of(request: Request, analysis: Array, synthesis: Array, delay: int) -> BankPair:
    """Two prototypes on the carriers of the request's family."""
    channels, family = request.resolved.channels, request.family or ""
    bank = (
        cosine_bank(analysis, channels, delay)
        if family == "cosine"
        else modulate(analysis, channels, family)
    )
    return BankPair(bank, bank.partner(synthesis, delay), request.resolved.decimation, delay)


def require_not_all_zero(taps: Array) -> None:
    if not taps.any():
        message = "Every analysis tap is zero, so there is nothing to invert."
        raise InputError(message, option="coefficients")


def _given_filters(request: Request) -> Bank:
    if request.coefficients is None or request.coefficients.ndim > 2:
        raise InputError("The analysis bank must be a matrix with one filter a row.")
    bank = FreeBank(np.atleast_2d(request.coefficients))
    if bank.channels == 1 and max(request.channels or 1, request.decimation or 2) > 1:
        raise InputError(
            "These coefficients are a single filter. If it is a prototype, give its modulation "
            "and number of channels (--modulation dft -M 64, say).",
            option="family",
        )
    if request.channels not in (None, bank.channels):
        raise InputError(
            f"The bank has {bank.channels} filters of {bank.length} taps, "
            f"not {request.channels} channels.",
            option="channels",
            suggestion={"channels": None},
        )
    return bank


def _from_family(request: Request) -> Bank:
    family = FAMILIES[request.family or ""]
    if request.channels is None:
        raise InputError(
            "Give the number of channels (-M), the FFT size of an STFT.", option="channels"
        )
    if family.window is None and request.coefficients is not None:
        raise InputError(f"The {family.label} takes no prototype.", option="family")
    if family.fixed_length and length_of(request) != family.overlap * request.channels:
        raise InputError(
            f"A {family.label} of {request.channels} channels has "
            f"{family.overlap * request.channels} taps, not {request.analysis_length}.",
            option="analysis_length",
            suggestion={"analysis_length": None},
        )
    if request.coefficients is None:
        what, advice = "The analysis length", "Use fewer taps."
        require_at_most(length_of(request), MAX_TAPS, what, advice, "analysis_length")
    return BUILDERS[request.family or ""](request, request.channels)


def _require_decimation(decimation: int | None, bank: Bank) -> None:
    if decimation is None:
        raise InputError(
            f"Give the decimation (-N), the hop of an STFT: from 1 to {bank.channels}.",
            option="decimation",
        )
    if decimation > bank.channels:
        raise InputError(
            f"The decimation {decimation} is above the {bank.channels} channels, so samples are "
            f"lost and no inverse exists.",
            option="decimation",
        )
