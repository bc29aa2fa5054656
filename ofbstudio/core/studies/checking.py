"""The two questions about a user's filters: can they be inverted, and do they reconstruct?"""

import math
from contextlib import suppress
from dataclasses import dataclass

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.arrays import DB_FLOOR, Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import require_finite
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.designs.design import Context, Design, judged
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.generator import check, solve
from ofbstudio.core.invertibility.verdict import Verdict
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.matching import Match, matched
from ofbstudio.core.requests.choices import MODULATIONS
from ofbstudio.core.requests.families import analysis_bank, pair_of, prototype_of
from ofbstudio.core.requests.request import BANK_FIELDS, LABEL_FIELDS, OPTIONS, Request


@dataclass(frozen=True, eq=False, kw_only=True)
class PairFigures(Figures):
    """The `Figures` of two given sides, at the delay and gain at which they reconstruct best.

    Attributes
    ----------
    delay : int
        From input to output, in samples.
    gain : float
        The factor on the synthesis taps.
    reversed : bool
        Whether those were reversed in time, which is done only if it lowers the error.

    Examples
    --------
    >>> import ofbstudio
    >>> print(ofbstudio.check("hann", channels=16, decimation=4).pair)
    Exact reconstruction at delay 14, with a gain of 0.0416667. Aliasing ... dB, noise gain 0.00 dB.
    """

    delay: int
    gain: float
    reversed: bool

    def __str__(self) -> str:
        error = f"An error of {self.error_db:z.1f} dB"
        aliasing = f"Aliasing {self.aliasing_db:.1f} dB"
        aliasing = aliasing if self.aliasing_db > DB_FLOOR else "No aliasing"
        turned = " and the synthesis taps reversed" * self.reversed
        return (
            f"{'Exact reconstruction' if self.error_db <= EXACT_DB else error} at delay "
            f"{self.delay}, with a gain of {self.gain:.6g}{turned}. "
            f"{aliasing}, noise gain {self.noise_gain_db:z.2f} dB."
        )


@dataclass(frozen=True, eq=False)
class Check(Verdict):
    """A `Verdict` on the analysis side, and how well it reconstructs with a given synthesis side.

    Attributes
    ----------
    pair : PairFigures or None
        With the ``synthesis`` that was given, a design's own, or a lone prototype on both sides.

    Examples
    --------
    >>> import ofbstudio
    >>> found = ofbstudio.check("hann", channels=16, decimation=8)
    >>> found.invertible, round(found.pair.error_db)
    (True, -13)
    """

    pair: PairFigures | None = None


def checked(
    request: Request,
    progress: Progress,
    result: Design | None = None,
    synthesis: Array | None = None,
) -> Check:
    """A ``result`` is judged by its own taps. Only a request that has no taps yet is designed."""
    if result is None and "analysis" in request.designed:
        result = solve(request, progress)
    verdict, figures = check(request, progress, result), None
    if synthesis is None and result is not None and not request.is_one_sided:
        figures = PairFigures(**vars(result.figures), delay=result.delay, gain=1.0, reversed=False)
    elif synthesis is not None:
        figures = own_pair(request, synthesis, result)[1]
    elif result is None and has_own_pair(request):
        with suppress(InputError):  # nobody asked for it, so it must not cost the verdict
            figures = own_pair(request)[1]
    return Check(**vars(verdict), pair=figures)


def has_own_pair(request: Request) -> bool:
    """Whether the request gives one prototype, which could serve on both sides."""
    is_given = request.has_own_start or "analysis" not in request.designed
    return request.family in MODULATIONS and is_given


def own_pair(
    request: Request, synthesis: Array | None = None, result: Design | None = None
) -> tuple[Design, PairFigures]:
    """The analysis side of the request, or of its ``result``, with the user's synthesis side.

    Without one, that is the analysis prototype again. As a design it can be drawn, pinned and
    saved, and its request asks for our own at the same lengths, delay and error.
    """
    bank = _analysis_side(request, result)
    if synthesis is None and isinstance(bank, FreeBank):
        raise InputError("A bank of separate filters needs a synthesis bank (--synthesis).")
    taps = bank.taps if synthesis is None else synthesis
    require_finite(taps, "synthesis taps")
    with one_blas_thread():
        match = matched(
            bank, request.decimation or 1, _as_given(taps, bank), delay=request.carrier_delay
        )
        design = _as_design(request, match)
        return design, PairFigures(
            **vars(design.figures), delay=design.delay, gain=match.gain, reversed=match.is_reversed
        )


def _analysis_side(request: Request, result: Design | None) -> Bank:
    taps = None if result is None else result.analysis_prototype
    if request.family in MODULATIONS and (taps is not None or request.family == "cosine"):
        if result is None:
            analysis_bank(request)  # for its refusals
        taps = prototype_of(request) if taps is None else taps
        return pair_of(request, taps, taps, len(taps) - 1).analysis
    return analysis_bank(request) if result is None else result.banks.analysis


def _as_given(taps: Array, bank: Bank) -> Array:
    if taps.ndim > 2 or not taps.size:
        raise InputError("The synthesis side must be one prototype, or have one filter a row.")
    return taps.ravel() if taps.size in taps.shape and bank.channels > 1 else taps


def _as_design(request: Request, match: Match) -> Design:
    pair = match.pair
    kept = {name: getattr(request, name) for name in (*BANK_FIELDS, *LABEL_FIELDS, "edge")}
    is_cosine = request.family == "cosine" and pair.is_modulated
    if not isinstance(pair.analysis, FreeBank):
        kept |= {"coefficients": pair.analysis.taps, "window": None, "analysis_length": None}
    error = min(math.ceil(10 * pair.error_db) / 10, OPTIONS["max_error"].high)
    own = Request(**kept).changed(
        decimation=pair.decimation,
        optimize="both" if is_cosine else "synthesis",
        structure=None if pair.is_modulated else "free",
        length=pair.synthesis.length,
        delay=pair.delay,
        max_error=None if pair.error_db <= EXACT_DB else error,
        extra_noise=math.inf,
        cost="stopband",
    )
    return judged(Design(Context(own, meter_for(own, pair), pair, 0.0), pair, 0, 0.0))
