"""From a request to the best pair of prototypes for it, at one length."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.base.arrays import Array, blocks_of, fft_size, frozen
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Context, Design, judged
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.measures.kernels import Kernel
from ofbstudio.core.newton.attempt import DEEPEST, Lessons
from ofbstudio.core.pairs.plan import Plan, Prototypes
from ofbstudio.core.pairs.planning import goal_for, has_own_start, kernel_for, period_of, plan_for
from ofbstudio.core.pairs.search import Found, search
from ofbstudio.core.pairs.starts import plain_start, short_start
from ofbstudio.core.requests.families import pair_of, prototype_of
from ofbstudio.core.requests.request import Request

_PHASES_TRIED, _DELAYS_TRIED = 16, 3


class PairDesigner:
    def __init__(self, request: Request, progress: Progress) -> None:
        self._request, self._progress = request, progress
        self._plan = plan = plan_for(request)
        self._goal = goal_for(request, plan)
        self._kernels: dict[tuple[int, int], Kernel] = {}
        self._own = prototype_of(request) if has_own_start(request) else None
        plain = self._pair(plain_start(plan))
        start = _at_best_gain(plain) if self._own is None else _as_shipped(request, self._own)
        self.context = Context(request, meter_for(request, plain), start, math.nan)
        self.context = replace(
            self.context, start_cost=self._price(Design(self.context, start, 0, 0))
        )

    def start(self) -> Design:
        """A user's own bank is there to compare with, and answers no other length or delay."""
        design = judged(Design(self.context, self.context.start, 0, self.context.start_cost))
        pair, plan = design.pair, self._plan
        is_as_asked = (pair.analysis.length, pair.synthesis.length) == plan.lengths
        is_as_asked &= pair.delay == plan.delay and self._own is None
        return replace(design, within_limits=design.within_limits and is_as_asked)

    def steps(self, seeds: Sequence[Design], effort: float, each_step: bool) -> Iterator[Design]:
        """The last is the best that was found. With no effort, only the seeds are refined."""
        found = [self._seed(seed.pair, seed.lessons) for seed in seeds]
        if self._own is not None and effort:
            found.append(self._seed(self.context.start, {}))
        for item in search(self._plan, self._request, effort, found, self._progress, each_step):
            is_ours = item.plan == self._plan
            pair = self._pair(
                item.prototypes if is_ours else self._plan.adopted(item.prototypes, item.plan)
            )
            design = self.priced(Design(self.context, pair, 0, 0, False, lessons=item.lessons))
            design = judged(design) if is_ours else design
            yield design
        if not design.within_limits:
            # Where almost nothing reconstructs, as at N = M, a descent only ever comes close.
            pair = self._pair(short_start(self._plan))
            if (plain := judged(self.priced(Design(self.context, pair, 0, 0)))).within_limits:
                yield plain

    def _seed(self, pair: BankPair, lessons: Lessons) -> Found:
        lengths = pair.analysis.length, pair.synthesis.length
        source = replace(self._plan, step=pair.decimation, lengths=lengths, delay=pair.delay)
        return Found(source, (pair.analysis.taps, pair.synthesis.taps), lessons)

    def _pair(self, prototypes: Prototypes) -> BankPair:
        """Shared prototypes stay equal. Otherwise analysis has a gain of 1, or the user's."""
        request, plan, (w, v) = self._request, self._plan, prototypes
        bank = pair_of(request, w, v, plan.delay).analysis
        gain = 1.0 if plan.cosine else plan.period * getattr(bank, "gain", 1.0)
        product = plan.step / gain
        first = math.copysign(math.sqrt(product), w.sum())
        if not plan.shared and abs(w.sum()) > 1e-3 * np.abs(w).sum():
            first = (1.0 if self._own is None else float(self._own.sum()) or 1.0) / w.sum()
        second = first if plan.shared else product / first
        return pair_of(request, frozen(w * first), frozen(v * second), plan.delay)

    def priced(self, design: Design) -> Design:
        return design.marked(cost=self._price(design))

    def _price(self, design: Design) -> float:
        """As for a synthesis bank, a sum over the M filters; of the two sides' weighted mean."""
        request, weights, pair = self._request, np.array(self._goal.weights), design.pair
        if request.cost_name == "none":
            return float(10 ** (pair.noise_gain_db / 10) * pair.channels)
        if request.cost_name == "peak":
            figures = design.figures
            levels = 10 ** (-np.array([figures.analysis_rejection_db, figures.rejection_db]) / 10)
            worst = np.nan_to_num(levels * weights / math.sqrt(weights.prod())).max()
            return float(worst * pair.channels)
        lengths = pair.analysis.length, pair.synthesis.length
        if request.cost_name == "custom" and lengths != self._plan.lengths:
            return math.inf
        ratios = []
        for side, bank in enumerate((pair.analysis, pair.synthesis)):
            if (side, bank.length) not in self._kernels:
                plan: Plan = replace(self._plan, lengths=lengths, delay=pair.delay)
                self._kernels[side, bank.length] = kernel_for(request, plan, side)
            ratios.append(self._kernels[side, bank.length].ratios(bank.taps[None])[0])
        mean = float(np.average(ratios, weights=weights))
        if request.cost_name == "stopband":  # of those that are deep enough, the quietest wins
            mean = max(mean, DEEPEST * 10 ** (pair.noise_gain_db / 10))
        return mean * pair.channels


def _as_shipped(request: Request, prototype: Array) -> BankPair:
    """The prototype on both sides, as it is or reversed, at the delay with the least error."""
    partners = [prototype, *[frozen(prototype[::-1])] * (request.optimize != "shared")]
    pairs = [
        pair_of(request, prototype, partner, delay)
        for partner in partners
        for delay in _likely_delays(request, prototype, partner)
    ]
    return min(map(_at_best_gain, pairs), key=lambda pair: round(max(pair.error_db, EXACT_DB), 1))


def _likely_delays(request: Request, w: Array, v: Array) -> list[int]:
    """Those at which a few of the output phases put the most of their response on the target."""
    step, period, size = request.decimation or 1, period_of(request), fft_size(2 * len(w))
    phases = np.unique(np.linspace(0, step - 1, _PHASES_TRIED).round())
    parts = v * (np.arange(len(v)) % step == phases[:, None])
    responses = np.fft.irfft(np.fft.rfft(parts, size) * np.fft.rfft(w, size), size)
    responses = responses[:, : 2 * len(w) - 1]
    powers = blocks_of((responses**2).sum(axis=0), period).sum(axis=0)
    totals = np.resize(powers, responses.shape[1])
    shares = responses.sum(axis=0) ** 2 / (totals + 1e-300)
    best = np.argsort(-shares, kind="stable")[:_DELAYS_TRIED].tolist()
    asked = [] if request.delay is None or request.delay >= len(shares) else [request.delay]
    return [*asked, len(w) - 1, *best]


def _at_best_gain(pair: BankPair) -> BankPair:
    """The error is a parabola in the gain, and 1 where the gain is 0."""
    bank = pair.synthesis
    taps = bank.taps * (10 ** (-pair.noise_gain_db / 20))
    plus, minus = (
        10 ** (replace(pair, synthesis=bank.with_taps(sign * taps)).error_db / 10)
        for sign in (1, -1)
    )
    gain = (minus - plus) / (2 * (plus + minus - 2) + 1e-300)
    return replace(pair, synthesis=bank.with_taps(frozen(taps * (gain or 1))))
