"""From a request to the plan and the goal of a pair, or to the nearest request that has one."""

import math
from dataclasses import replace
from functools import partial

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.designs.pricing import prototype_setting
from ofbstudio.core.designs.requirements import LEAST_EXTRA_NOISE_DB
from ofbstudio.core.measures.kernels import Kernel
from ofbstudio.core.newton.problem import Goal
from ofbstudio.core.pairs.plan import Plan
from ofbstudio.core.pairs.starts import plain_start
from ofbstudio.core.requests.choices import COSTS, MODULATIONS
from ofbstudio.core.requests.families import analysis_bank, length_of
from ofbstudio.core.requests.request import Request

# A transition band this many times 1/length wide gives a stopband of about -70 dB.
_DEFAULT_LOBES = 5
_MOST_DEFAULT_OVERLAP = 16
# "No limit" on the noise gain.
_MOST_NOISE_DB = 40.0
# About a second for each Newton step, and a gigabyte in all.
_MOST_OPERATIONS, _MOST_VALUES = 6e10, 3e7


def period_of(request: Request) -> int:
    return (request.channels or 1) * (2 if request.family == "cosine" else 1)


def has_own_start(request: Request) -> bool:
    return request.coefficients is not None or request.window is not None


def require_pair(request: Request) -> None:
    """Refuse what no length or delay would mend."""
    bank = analysis_bank(
        request
        if has_own_start(request)
        else request.changed(analysis_length=None, window="rectangular")
    )
    if request.family not in MODULATIONS:
        raise InputError(
            "A pair is two prototypes on the carriers of dft, odd-dft, mclt or cosine "
            "(--modulation), and this bank is not one prototype.",
            option="optimize",
            suggestion={"optimize": "synthesis"},
        )
    if request.family == "cosine" and request.optimize != "shared":
        raise InputError(
            "A cosine bank cancels its aliases only if both sides have the same prototype: "
            "use --optimize shared.",
            option="optimize",
            suggestion={"optimize": "shared"},
        )
    if request.family != "cosine" and bank.taps.dtype.kind == "c":
        raise InputError(
            "A pair has real prototypes, and this one is complex.",
            option="optimize",
            suggestion={"optimize": "synthesis"},
        )
    edge = request.edge if request.optimize == "shared" else request.analysis_edge or request.edge
    edge = edge or 0.5 / (request.decimation or 1)
    if request.ripple is not None and (request.passband or 0.5 / period_of(request)) >= edge:
        raise InfeasibleError(
            "The passband reaches the stopband edge, which leaves no room to fall. Use a smaller "
            "decimation, a narrower passband (--passband), or no limit on the ripple.",
            option="ripple",
            suggestion={"ripple": None},
        )


def default_length(request: Request) -> int:
    if request.kernels is not None and COSTS[request.cost_name].fixes_length:
        return int(request.kernels.shape[-1])
    if request.analysis_length is not None:
        return request.analysis_length
    if request.coefficients is not None:
        return int(request.coefficients.size)
    if request.window is not None:
        return length_of(request)
    period, step = period_of(request), request.decimation or 1
    overlap = min(_DEFAULT_LOBES * step / max(period - step, 1e-9), _MOST_DEFAULT_OVERLAP)
    usual = period * max(round(overlap), 1) if period > step else period * 4
    if request.delay is None:
        return usual
    is_central = request.phase == "linear" or request.delay + 1 >= usual
    return request.delay + 1 if is_central else min(usual, 4 * (request.delay + 1))


def plan_for(request: Request) -> Plan:
    plan = _unchecked_plan(request)
    _require_reach(request, plan)
    _require_affordable(request, plan)
    return plan


def _unchecked_plan(request: Request) -> Plan:
    step, shared = request.decimation or 1, request.optimize == "shared"
    length = request.length if isinstance(request.length, int) else default_length(request)
    if request.length == "shortest":
        length = max(step, ((request.delay or 0) + step + 2) // 2)
    lengths = request.analysis_length or length, length
    if shared and lengths[0] != length:
        raise InputError(
            f"One shared prototype has one length, not {lengths[0]} and {length}.",
            option="analysis_length",
            suggestion={"analysis_length": None},
        )
    central = sum(lengths) / 2 - 1
    delay = int(central) if request.delay is None else request.delay
    if request.phase == "linear" and delay != central:
        changes = {"length": length + 1} if central % 1 else {}
        changes |= {} if request.delay is None else {"delay": math.ceil(central)}
        raise InfeasibleError(
            f"Linear phase gives {lengths[0]} and {length} taps a delay of {central:g}, not "
            f"{delay}. Use {_worded(changes)}, or free phase (--phase free).",
            option="phase",
            suggestion=changes,
        )
    edge, period = request.edge or 0.5 / step, period_of(request)
    edges = (edge if shared else request.analysis_edge or edge), edge
    return Plan(
        period,
        step,
        lengths,
        delay,
        edges,
        request.passband or 0.5 / period,
        symmetric=request.phase != "free" and delay == central,
        shared=shared,
        cosine=request.family == "cosine",
    )


def _require_reach(request: Request, plan: Plan) -> None:
    """Each of the N output phases needs a tap on either side that is the delay from the other."""
    step, (first, second) = plan.step, plan.lengths
    met = min(second - 1, plan.delay) - max(plan.delay - first + 1, 0) + 1
    least = 1 - min(max(met, 0), step) / step
    if least < 10 ** (request.error_limit_db / 10):
        return
    changes = {"length": step} if second < step else {}
    changes |= {"analysis_length": step} if first < step and request.analysis_length else {}
    total = max(first, step) + max(second, step)
    if request.delay is not None and not step - 1 <= request.delay < total - step:
        changes["delay"] = min(max(request.delay, step - 1), total - step - 1)
    phase = {"phase": "auto"} if request.phase == "linear" else {}
    need = f"each side needs at least {step} taps"
    if min(first, second) >= step:
        need = f"the delay must be from {step - 1} to {total - step - 1} for {second} taps"
    raise InfeasibleError(
        f"With a decimation of {step}, {need}: the least error here is "
        f"{10 * math.log10(least):z.1f} dB. Use {_worded(changes)}.",
        option=next(iter(changes), "length"),
        suggestion={**changes, **phase},
    )


def _is_affordable(request: Request, plan: Plan) -> bool:
    operations, values = plan.work(goal_for(request, plan))
    return operations <= _MOST_OPERATIONS and values <= _MOST_VALUES


def _require_affordable(request: Request, plan: Plan) -> None:
    if _is_affordable(request, plan):
        return
    common = math.gcd(plan.period, plan.step)
    cause = f"A pair of {plan.lengths[0]} and {plan.lengths[1]} taps is too large to design"
    for step in sorted(range(plan.step * 7 // 8 + 1, plan.step), reverse=True):
        nearby = request.changed(decimation=step, length=plan.lengths[1])
        is_easier = math.gcd(plan.period, step) > common
        if is_easier and _is_affordable(nearby, _unchecked_plan(nearby)):
            raise InputError(
                f"{cause} when M and N have no greater common factor than {common}. "
                f"A decimation of {step} would do.",
                option="decimation",
                suggestion={"decimation": step},
            )
    changes: dict[str, int] = {}
    while min(plan.lengths) > plan.step and not _is_affordable(request, plan):
        first, second = (max(taps * 7 // 8 // 2 * 2, plan.step) for taps in plan.lengths)
        plan = replace(plan, lengths=(first, second))
        changes = {"length": second} | (
            {"analysis_length": first} if request.analysis_length else {}
        )
    if changes and request.delay is not None:
        changes["delay"] = min(request.delay, sum(plan.lengths) // 2 - 1)
    if not _is_affordable(request, plan):
        raise InputError(f"{cause}. Use fewer channels.", option="channels")
    raise InputError(f"{cause}. Use {_worded(changes)}.", option="length", suggestion=changes)


def _worded(changes: dict[str, int]) -> str:
    phrases = {"length": "{} taps", "analysis_length": "{} analysis taps", "delay": "a delay of {}"}
    return " and ".join(phrases[name].format(value) for name, value in changes.items())


def goal_for(request: Request, plan: Plan) -> Goal:
    limit_db = request.error_limit_db
    error = 0 if limit_db <= EXACT_DB + 30 else 10 ** (limit_db / 10)
    noise = 10 ** (min(max(request.extra_noise, LEAST_EXTRA_NOISE_DB), _MOST_NOISE_DB) / 10)
    kernel = partial(_kernel, request, plan)
    return Goal(request, error, noise, 1.0, kernel, plan.step, plan.period, plan.passband)


def _kernel(request: Request, plan: Plan, side: int) -> Kernel:
    taps, edge = plain_start(plan)[side], plan.edges[side]
    setting = prototype_setting(request, taps, edge, plan.lengths, plan.delay)
    return COSTS[request.cost_name].kernel(setting)
