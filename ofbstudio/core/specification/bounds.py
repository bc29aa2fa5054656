"""What theory says of a specification before any design: a length to try, or that none can work."""

import math

from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.base.limits import MAX_TAPS
from ofbstudio.core.base.units import spell_frequency
from ofbstudio.core.requests.choices import COSTS, MODULATIONS
from ofbstudio.core.requests.families import require_start
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.inversion import design_bank

# A filter whose neighbour takes over is 3 to 6 dB down, and a little more if the other side rises.
_CROSSOVER_DB = 12.0
# The two images of a cosine band, or two sides that differ, may beat a bound on one by this much.
_BEYOND_BOUND_DB = 10.0


def require_one_side(request: Request) -> None:
    """Refuse what no length would mend."""
    sizes, cost = request.resolved, COSTS[request.cost_name]
    require_start(request)
    if request.family not in ("dft", "odd-dft"):
        raise InputError(
            "One side alone is a prototype on the carriers of dft or odd-dft (--modulation).",
            option="optimize",
            suggestion={"optimize": "shared" if request.family in MODULATIONS else "synthesis"},
        )
    if cost.power:
        raise InputError(
            f"The cost {request.cost_name!r} needs two sides, and this design has one.",
            option="cost",
            suggestion={"cost": "auto"},
        )
    if not request.has_stopband:
        raise InputError(
            "At this decimation nothing can alias into the passband, so there is no stopband. "
            "Give its edge (--edge).",
            option="edge",
            suggestion={"edge": sizes.spacing} if sizes.spacing < 0.5 else {},
        )
    if sizes.length == "shortest" and request.rejection is None:
        raise InputError(
            "The shortest prototype needs a rejection to reach (--rejection).", option="rejection"
        )
    edge = spell_frequency(sizes.edge, request.sample_rate)
    if sizes.ripple is not None and sizes.passband >= sizes.edge:
        message = f"The passband reaches the stopband edge at {edge}, which leaves no room to fall."
        raise InfeasibleError(message, option="edge")
    is_flat_across = sizes.ripple is not None and sizes.passband >= sizes.spacing / 2
    if is_flat_across and request.crossover and -request.crossover > (sizes.ripple or 0):
        raise InfeasibleError(
            f"The passband reaches the next channel, so the level there cannot be "
            f"{request.crossover:g} dB.",
            option="passband",
        )
    if request.crossover is not None and request.flatness is not None:
        # Half way between two channels, a tone's power is in both of them.
        off = abs(request.crossover + 10 * math.log10(2))
        if sizes.edge <= sizes.spacing and off > request.flatness + 0.1:
            raise InfeasibleError(
                f"Channels that cross at {request.crossover:g} dB have a flatness of at least "
                f"{off:.2f} dB. Only a crossover of -3.01 dB can be flat.",
                option="crossover",
            )


def require_room(request: Request) -> None:
    """Refuse a rejection that no filter has."""
    sizes, rejection = request.resolved, request.rejection or 0
    edge = min(sizes.edge, sizes.analysis_edge) if request.is_pair else sizes.edge
    is_default = request.edge is None and request.analysis_edge is None
    must_cross = request.crossover is not None or request.flatness is not None
    must_pass = must_cross if request.is_one_sided else rejection > _CROSSOVER_DB
    if request.family in MODULATIONS and must_pass and edge <= sizes.spacing / 2 < 0.5:
        aim = f"{rejection:g} dB of rejection" if rejection else "a stopband"
        raise InfeasibleError(
            f"No bank has {aim} here: the stopband begins no further out than half way to the "
            "next channel, where the signal must still pass.",
            option="decimation" if is_default else "edge",
        )
    if "analysis" not in request.designed or edge >= 0.5:
        return
    # Reconstruction at N = M leaves each polyphase branch one tap, which is a rectangular window's
    # stopband. An error rounds its corners, but only over that share of its width.
    is_critical = request.is_pair and sizes.decimation == sizes.period and edge <= 0.25
    is_sharp = 20 * edge * sizes.period * 10 ** (request.error_limit_db / 10) < 1
    plain = max(20 * math.log10(sizes.period * math.sin(math.pi * edge)), 13.3)
    if is_critical and is_sharp and rejection > plain + _BEYOND_BOUND_DB:
        raise InfeasibleError(
            f"At N = M, a DFT pair that reconstructs is little better than a rectangular window, "
            f"with about {plain:.0f} dB of rejection and not {rejection:g}.",
            option="decimation",
        )
    length = sizes.length if isinstance(sizes.length, int) else MAX_TAPS
    most = _chebyshev_db(length, sizes.edge)
    if rejection > most + _BEYOND_BOUND_DB * (request.family == "cosine"):
        raise InfeasibleError(
            f"No filter of {length} taps has a rejection of {rejection:g} dB with this edge: even "
            f"Chebyshev's reaches only {most:.1f} dB.",
            option="length",
        )


def _chebyshev_db(length: int, edge: float) -> float:
    """The best rejection of any filter this long: 20 log10 cosh((L - 1) acosh(1 / cos))."""
    growth = (length - 1) * _growth(edge)
    return 20 / math.log(10) * (growth + math.log((1 + math.exp(-2 * growth)) / 2))


def _growth(edge: float) -> float:
    return math.asinh(math.tan(math.pi * min(edge, 0.4999)))


def estimated_length(request: Request) -> float:
    """By Kaiser's formula for an equiripple low-pass, with constants fitted to our own designs."""
    sizes, rejection = request.resolved, request.rejection or 0
    if "analysis" not in request.designed:
        return float(design_bank(request)[0].length)
    # Much of a slope is free. The rest costs about as much as this of rejection.
    rejection += request.slope / 3
    width = max(sizes.edge - sizes.spacing / 2, 0.02 * sizes.spacing)
    taps = (0.62 * rejection - 13) / (14.6 * width)
    if request.is_one_sided:
        free = (rejection + 6) * math.log(10) / 20 / _growth(sizes.edge) + 1
        taps = max(free, taps * (request.crossover is not None or request.flatness is not None))
    if sizes.ripple is not None:
        flat_db = -20 * math.log10(sizes.ripple / 17.4)
        width = max(sizes.analysis_edge - sizes.passband, 1e-9)
        taps = max(taps, ((rejection + flat_db) / 2 - 11) / (14.6 * width))
    if request.is_one_sided:
        return taps
    return max(taps, sizes.decimation, ((request.delay or 0) + sizes.decimation) * 0.6)
