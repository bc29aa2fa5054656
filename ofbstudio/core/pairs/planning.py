"""From a request to the plan and the goal of a pair, or to the nearest request that has one."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.errors import InfeasibleError, InputError, OfbError
from ofbstudio.core.designs.pricing import prototype_setting
from ofbstudio.core.designs.requirements import LEAST_EXTRA_NOISE_DB
from ofbstudio.core.measures.kernels import Kernel
from ofbstudio.core.newton.problem import Goal
from ofbstudio.core.pairs.plan import Plan
from ofbstudio.core.pairs.starts import plain_start
from ofbstudio.core.requests.choices import COSTS, MODULATIONS
from ofbstudio.core.requests.families import prototype_of, require_start
from ofbstudio.core.requests.phrases import listed
from ofbstudio.core.requests.request import Request

# A transition band this many times 1/length wide gives a stopband of about -70 dB.
_DEFAULT_LOBES = 5
_MOST_DEFAULT_OVERLAP = 16
# "No limit" on the noise gain.
_MOST_NOISE_DB = 40.0
# About a second for each Newton step, and a gigabyte in all.
_MOST_OPERATIONS, _MOST_VALUES = 6e10, 3e7


def require_pair(request: Request) -> None:
    """Refuse what no length or delay would mend."""
    bank = require_start(request)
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
    resolved = request.resolved
    if resolved.ripple is not None and resolved.passband >= resolved.analysis_edge:
        raise InfeasibleError(
            "The passband reaches the stopband edge, which leaves no room to fall. Use a smaller "
            "decimation, a narrower passband (--passband), or no limit on the ripple.",
            option="ripple",
            suggestion={"ripple": None},
        )


def _length(request: Request) -> int:
    """The synthesis side's. One that we choose has whole taps a channel, if that is asked."""
    resolved, delay = request.resolved, request.delay
    period, step, unit = resolved.period, resolved.decimation, resolved.length_step
    if isinstance(resolved.length, int):
        return resolved.length
    if request.phase == "linear" and delay is not None:
        length = max(2 * (delay + 1) - (request.analysis_length or delay + 1), 1)
    elif resolved.length == "shortest":
        length = max(step, ((delay or 0) + step + 2) // 2)
    elif request.analysis_length or request.has_own_start:
        length = request.analysis_length or len(prototype_of(request))
    else:
        overlap = _DEFAULT_LOBES * step / (period - step) if period > step else 4
        length = period * min(max(round(overlap), 1), _MOST_DEFAULT_OVERLAP)
        if delay is not None:
            length = delay + 1 if delay + 1 >= length else min(length, 4 * (delay + 1))
    return unit * math.ceil(length / unit)


def plan_for(request: Request) -> Plan:
    plan = _unchecked_plan(request)
    _require_reach(request, plan)
    if not _is_affordable(request, plan):
        raise _too_large(request, plan)
    return plan


def _unchecked_plan(request: Request) -> Plan:
    resolved, shared, length = request.resolved, request.optimize == "shared", _length(request)
    lengths = request.analysis_length or length, length
    central = sum(lengths) / 2 - 1
    delay = int(central) if request.delay is None else request.delay
    if request.phase == "linear" and delay != central:
        changes = {"length": length + 1} if central % 1 else {}
        changes |= {} if request.delay is None else {"delay": math.ceil(central)}
        raise InfeasibleError(
            f"Linear phase gives {lengths[0]} and {length} taps a delay of {central:g}, not "
            f"{delay}. Use {listed(changes)}, or free phase (--phase free).",
            option="phase",
            suggestion=changes,
        )
    return Plan(
        resolved.period,
        resolved.decimation,
        lengths,
        delay,
        (resolved.analysis_edge, resolved.edge),
        resolved.passband,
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
        f"{10 * math.log10(least):z.1f} dB. Use {listed(changes)}.",
        option=next(iter(changes), "length"),
        suggestion={**changes, **phase},
    )


def _is_affordable(request: Request, plan: Plan) -> bool:
    operations, values = plan.work(goal_for(request, plan))
    return operations <= _MOST_OPERATIONS and values <= _MOST_VALUES


def _too_large(request: Request, plan: Plan) -> InputError:
    """Offers the first that is affordable: a decimation with a greater gcd(M, N), or fewer taps."""
    cause = f"A pair of {plan.lengths[0]} and {plan.lengths[1]} taps is too large to design"
    period, step, common = plan.period, plan.step, math.gcd(plan.period, plan.step)
    factors = (factor for factor in range(common + 1, step + 1) if period % factor == 0)
    steps = sorted({step // factor * factor for factor in factors}, reverse=True)
    remedies = [{"decimation": other} for other in steps if 8 * other > 7 * step]
    while min(plan.lengths) > step:
        first, second = (max(taps * 7 // 8 // 2 * 2, step) for taps in plan.lengths)
        plan, delay = replace(plan, lengths=(first, second)), (first + second) // 2 - 1
        shorter = {"length": second, "analysis_length": first, "delay": min(plan.delay, delay)}
        remedies.append({k: v for k, v in shorter.items() if getattr(request, k) is not None})
    if request.rejection is not None and remedies:
        # Only a design can tell whether a smaller pair has the rejection.
        return InputError(f"{cause}.", option="decimation")
    for changes in remedies:
        nearby = request.changed(**changes)
        with suppress(OfbError):
            if _is_affordable(nearby, _unchecked_plan(nearby)):
                why = f" when M and N have no greater common factor than {common}"
                text = f"{cause}{why * ('decimation' in changes)}. Use {listed(changes)}."
                return InputError(text, option=next(iter(changes)), suggestion=changes)
    return InputError(f"{cause}. Use fewer channels.", option="channels")


def goal_for(request: Request, plan: Plan) -> Goal:
    limit_db = request.error_limit_db
    error = 0 if limit_db <= EXACT_DB + 30 else 10 ** (limit_db / 10)
    noise = 10 ** (min(max(request.extra_noise, LEAST_EXTRA_NOISE_DB), _MOST_NOISE_DB) / 10)
    kernel = partial(_kernel, request, plan)
    return Goal(
        request, error, noise, 1.0, kernel, plan.step, plan.period, plan.delay, plan.passband
    )


def _kernel(request: Request, plan: Plan, side: int) -> Kernel:
    taps, edge = plain_start(plan)[side], plan.edges[side]
    setting = prototype_setting(request, taps, edge, plan.lengths, plan.delay)
    return COSTS[request.cost_name].kernel(setting)
