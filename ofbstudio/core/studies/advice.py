"""What a user should know about a finished design. No remedy is offered before it is tried."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.banks.symmetry import find_modulation
from ofbstudio.core.base.errors import Advice, OfbError
from ofbstudio.core.base.progress import OutOfTime, Progress, silent, within
from ofbstudio.core.designs.design import Design
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.designs.pricing import rejections
from ofbstudio.core.generator import iterate
from ofbstudio.core.measures.figures import BUMP_DB
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.editing import apply_edit
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.meeting import seeks_length
from ofbstudio.core.specification.stages import rejection_of
from ofbstudio.core.studies.wording import start_title
from ofbstudio.core.synthesis.sizing import SUGGESTED_ERROR_DB

Remedy: TypeAlias = tuple[str, dict[str, object]]  # in words, and as options

# For all the trials together.
_BUDGET_SECONDS = 3.0
_NOISY_DB, _DROOP_DB = 20.0, -7.0
# A remedy must gain the first to be offered, and the second if it gives something up for it.
_CLEAR_DB, _LARGE_DB = 3.0, 10.0
# A stopband above this is poor. An analysis bank below it was built for its stopband.
_SELECTIVE_DB = -30.0
# More taps are worth a word if they lower the cost by this much.
_WORTH_DB = 0.5
# Fewer taps are worth one from a saving of 5 %.
_SHORTER_DB = 0.22
# Beyond so many taps in all, a design is tried again only if something is wrong with it.
_QUICK_TAPS = 40_000
_ALLOWING = f"An error limit of {SUGGESTED_ERROR_DB:g} dB (--max-error)"
_BY_ERROR: Remedy = _ALLOWING, {"max_error": SUGGESTED_ERROR_DB}
_FREE_PHASE: Remedy = "Free phase (--phase free)", {"phase": "free"}
_IN_FREQUENCY = ("frequency", "stopband", "none")


@dataclass(frozen=True)
class _Concern:
    """Lower is better for ``score``. Unless ``is_fault``, it is told only with a remedy."""

    text: str
    remedies: Sequence[Remedy]
    score: Callable[[Design], float]
    spell: Callable[[Design], str]
    gain: float = _CLEAR_DB
    is_fault: bool = True


def advise(design: Design, progress: Progress = silent) -> list[Advice]:
    found, budget = [], within(_BUDGET_SECONDS, progress)
    of_it = _of_a_pair if design.request.is_pair else _of_a_synthesis_bank
    for concern in (_of_one_side if design.request.is_one_sided else of_it)(design):
        if advice := _remedied(design, concern, budget):
            found.append(advice)
        elif concern.is_fault:
            found.append(Advice(concern.text))
    return found + list(_remarks(design))


def forewarnings(request: Request) -> list[str]:
    """What is worth knowing before a long wait."""
    text = (
        "The shortest exact pair can take minutes to find. "
        "An error limit (--max-error) is quicker, and needs fewer taps."
    )
    return [text] * _seeks_exact_pair(request)


def _seeks_exact_pair(request: Request) -> bool:
    return request.is_pair and request.max_error is None and seeks_length(request)


def _remedied(design: Design, concern: _Concern, budget: Progress) -> Advice | None:
    for words, changes in concern.remedies:
        trial, is_whole = None, False
        with suppress(OfbError, OutOfTime):
            request = apply_edit(design.request, changes)[0]
            for step in iterate(request, lambda _: budget("Trying nearby requests"), is_trial=True):
                trial = step if step.within_limits else trial
            is_whole = True
        if trial is not None and concern.score(trial) <= concern.score(design) - concern.gain:
            is_resized = trial.length != design.length and "length" not in changes
            size = f" with {trial.length} taps" * is_resized
            reach = f"{concern.spell(trial)}{size}{'' if is_whole else ', or better'}"
            return Advice(f"{concern.text} {words} gives {reach}.".lstrip(), dict(changes))
    return None


def _stopband(design: Design) -> float:
    figures = design.figures
    return figures.pair_stopband_db if design.request.is_pair else figures.stopband_db


def _about_stopband(text: str, remedies: Sequence[Remedy], gain: float, is_fault: bool) -> _Concern:
    return _Concern(text, remedies, _stopband, lambda d: f"{_stopband(d):.0f} dB", gain, is_fault)


def _of_one_side(design: Design) -> Iterator[_Concern]:
    request, crossover = design.request, design.figures.crossover_db
    is_free = (request.ripple, request.crossover, request.flatness) == (None, None, None)
    if is_free and crossover < _DROOP_DB:
        flat: Remedy = "A ripple of 0.1 dB (--ripple)", {"ripple": 0.1}
        crossing: Remedy = "A crossover of -6 dB (--crossover)", {"crossover": -6.0}
        yield _Concern(
            f"Nothing limits the passband, so a tone between two channels is {-crossover:.0f} dB "
            "down.",
            [flat if design.decimation < design.channels else crossing],
            lambda d: -d.figures.crossover_db,
            lambda d: (
                f"{-d.figures.crossover_db:z.1f} dB, and {rejection_of(d):.0f} dB of rejection"
            ),
            gain=1.0,
        )


def _of_a_synthesis_bank(design: Design) -> Iterator[_Concern]:
    request, figures, cost = design.request, design.figures, design.request.cost_name
    is_noisy = design.noise_gain_db > _NOISY_DB
    if is_noisy:
        half, remedies = max(design.decimation // 2, 1), list[Remedy]()
        if design.extra_noise_db > 2 * _CLEAR_DB:
            remedies.append(("A limit of 3 dB on the extra noise", {"extra_noise": 3.0}))
        if request.resolved.length != "auto":
            remedies.append(("The automatic length", {"length": "auto"}))
        if request.max_error is None:
            remedies.append(_BY_ERROR)
        remedies.append((f"A decimation of {half}", {"decimation": half}))
        how = "ran away to" if design.extra_noise_db > _NOISY_DB else "is"
        text = f"The noise gain {how} {design.noise_gain_db:.0f} dB: subband noise is amplified."
        yield _Concern(
            text, remedies, lambda d: d.noise_gain_db, lambda d: f"{d.noise_gain_db:z.0f} dB"
        )

    stopband, start = figures.stopband_db, design.start_figures.stopband_db
    is_quick = design.pair.synthesis.taps.size < _QUICK_TAPS
    is_exact = request.max_error is None and request.rejection is None
    is_selective = figures.analysis_stopband_db < _SELECTIVE_DB
    is_ruined = is_selective and stopband > max(
        figures.analysis_stopband_db + _LARGE_DB, _SELECTIVE_DB
    )
    is_ruined |= (
        design.length > 3 * design.analysis_length
        and stopband > figures.analysis_stopband_db + _CLEAR_DB
    )
    by_cost: Remedy = "The stopband cost (--cost stopband)", {"cost": "stopband"}
    by_error: Remedy = (
        f"{_ALLOWING} with the stopband cost",
        {"max_error": SUGGESTED_ERROR_DB, "cost": "stopband"},
    )
    if is_exact and cost in _IN_FREQUENCY and is_ruined:
        text = (
            f"Exact reconstruction with {design.length} taps has a stopband of {stopband:.0f} dB, "
            f"against {figures.analysis_stopband_db:.0f} dB for the analysis filters."
        )
        yield _about_stopband(
            text, [by_error, by_cost][: 1 + (cost != "stopband")], _CLEAR_DB, True
        )
    elif cost == "frequency" and stopband > start + _CLEAR_DB:
        text = f"The frequency cost took the stopband from {start:.0f} to {stopband:.0f} dB."
        yield _about_stopband(text, [by_cost], _CLEAR_DB, True)
    elif request.cost == "auto" and is_quick and not math.isnan(stopband):
        remedies = [by_cost, *[by_error] * (is_exact and stopband > _SELECTIVE_DB)]
        yield _about_stopband(f"The stopband is {stopband:.0f} dB.", remedies, _LARGE_DB, False)

    if (
        cost not in ("none", "custom", "mix")
        and design.iteration == 0
        and design.cost > 0
        and not is_noisy
    ):
        length = design.length + 2 * design.decimation
        yield _Concern(
            "The least-noise bank is already the best within these limits.",
            [(f"A length of {length} taps", {"length": length, "delay": None})] * is_quick,
            lambda d: 10 * math.log10(d.cost + 1e-300),
            lambda d: f"a cost of {d.cost:.3g}, against {design.cost:.3g}",
            _WORTH_DB,
        )


def _of_a_pair(design: Design) -> Iterator[_Concern]:
    request, figures, stopband = design.request, design.figures, _stopband(design)
    same_size: dict[str, object] = (
        {"length": design.length} if request.resolved.length != design.length else {}
    )
    channels, step = design.channels, design.decimation
    if request.family == "cosine" and channels % step:
        divisor = max(n for n in range(1, step) if channels % n == 0)
        text = (
            "A cosine bank's aliases cancel only if N divides M, which holds this one's "
            f"stopband at {stopband:.0f} dB."
        )
        nearby: list[Remedy] = [
            (f"A decimation of {n}", {"decimation": n}) for n in (channels, divisor)
        ]
        yield _about_stopband(text, nearby, _CLEAR_DB, True)
    is_plain = request.cost_name == "stopband" and request.rejection is None
    if is_plain and request.max_error is None and design.length < _QUICK_TAPS:
        text = f"Exact reconstruction has a stopband of {stopband:.0f} dB."
        if request.optimize == "shared":
            # One prototype is held back where its middle tap must pair with itself.
            other: Remedy = f"A delay of {design.delay + 1}", {"delay": design.delay + 1}
            if request.delay is None:
                other = f"A length of {design.length + 1} taps", {"length": design.length + 1}
            yield _about_stopband(text, [other], _LARGE_DB, False)
        yield _about_stopband(text, [_BY_ERROR], 2 * _LARGE_DB, False)
    if _seeks_exact_pair(request):
        yield _Concern(
            f"Exact reconstruction takes {design.length} taps.",
            [_BY_ERROR],
            lambda d: 10 * math.log10(d.length),
            lambda d: f"{rejection_of(d):.0f} dB of rejection",
            _SHORTER_DB,
            is_fault=False,
        )
    bump = figures.bump_db
    if bump > BUMP_DB:
        less = round(design.noise_gain_db / 4, 2)
        yield _Concern(
            f"The passband has a bump of {bump:.1f} dB, which pays for the stopband.",
            [(f"A noise limit of {less:g} dB (--extra-noise)", {"extra_noise": less, **same_size})],
            lambda d: d.figures.bump_db,
            lambda d: (
                f"{d.figures.bump_db:.1f} dB, and a stopband of {_stopband(d):.0f} dB "
                f"for {stopband:.0f}"
            ),
            gain=1.0,
        )
    is_linear = (
        request.phase == "auto" and design.delay == (design.length + design.analysis_length) / 2 - 1
    )
    if is_linear and is_plain and design.length < _QUICK_TAPS:
        text = f"With linear phase the stopband is {stopband:.0f} dB."
        yield _about_stopband(text, [_FREE_PHASE], _CLEAR_DB - 1, False)
    elif is_linear and request.cost_name == "peak":
        yield _Concern(
            f"With linear phase the rejection is {rejection_of(design):.0f} dB.",
            [_FREE_PHASE],
            lambda d: -rejection_of(d),
            lambda d: f"{rejection_of(d):.0f} dB",
            _CLEAR_DB - 1,
            is_fault=False,
        )


def _remarks(design: Design) -> Iterator[Advice]:
    request, analysis = design.request, design.banks.analysis
    if COSTS[request.cost_name].is_stopband and math.isinf(rejection_of(design)):
        yield Advice("There is no stopband to lower at this decimation. Give an edge (--edge).")
    if design.words and request.slope and request.rejection is None:
        flat = meter_for(request.changed(slope=0.0), design.banks)
        plain = rejections(request, flat.measure(design.banks)).min()
        if plain > rejection_of(design) + _CLEAR_DB:
            yield Advice(
                f"Rounding noise does not fall with the slope, so {design.words.bits} bits keep "
                f"to a mask of only {rejection_of(design):.0f} dB. Their highest sidelobe is "
                f"{plain:.0f} dB down."
            )
    if request.is_pair and start_title(design):
        theirs, ours = design.start_figures, design.figures
        is_worse = ours.pair_stopband_db > theirs.pair_stopband_db + _CLEAR_DB
        if is_worse and theirs.error_db < _SELECTIVE_DB:
            yield Advice(
                f"Your prototype's stopband, {theirs.pair_stopband_db:.0f} dB, is better than the "
                f"result's {ours.pair_stopband_db:.0f} dB. It has an error of "
                f"{theirs.error_db:.0f} dB at a delay of {design.context.start.delay}."
            )
    if isinstance(analysis, FreeBank) and request.structure is None and find_modulation(analysis):
        text = "This bank is DFT-modulated: its synthesis can be one prototype and an FFT."
        yield Advice(text, {"structure": "modulated"})
