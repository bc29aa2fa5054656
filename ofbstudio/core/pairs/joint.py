"""From a request to the best pair of prototypes for it, at one length."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design, judged
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.designs.pricing import Pricer
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.matching import at_best_gain, matched
from ofbstudio.core.newton.problem import WarmStart
from ofbstudio.core.pairs.plan import Prototypes
from ofbstudio.core.pairs.planning import plan_for
from ofbstudio.core.pairs.search import Candidate, search
from ofbstudio.core.pairs.starts import plain_start, short_start, usual_pair
from ofbstudio.core.requests.families import pair_of, prototype_of
from ofbstudio.core.requests.request import Request


class PairDesigner:
    def __init__(self, request: Request, progress: Progress) -> None:
        self._request, self._progress = request, progress
        self._plan = plan = plan_for(request)
        self._own = own = prototype_of(request) if request.has_own_start else None
        plain = self._pair(plain_start(plan))
        if own is None:
            start = at_best_gain(plain)
        elif request.window == "asymmetric" and request.coefficients is None and not plan.shared:
            start = usual_pair(request, plan.lengths[1])
        else:
            bank = pair_of(request, own, own, len(own) - 1).analysis
            match = matched(bank, plan.step, own, delay=request.delay, may_reverse=not plan.shared)
            start = match.pair
        pricer = Pricer(request, plain, meter_for(request, plain))
        self.context, self.priced = pricer.context(start), pricer.priced

    def start(self) -> Design:
        """A user's own bank is there to compare with, and answers no other length or delay."""
        design = judged(Design(self.context, self.context.start, 0, self.context.start_cost))
        pair, plan = design.pair, self._plan
        is_as_asked = (pair.analysis.length, pair.synthesis.length) == plan.lengths
        is_as_asked &= pair.delay == plan.delay and self._own is None
        return replace(design, within_limits=design.within_limits and is_as_asked)

    def steps(self, seeds: Sequence[Design], effort: float, each_step: bool) -> Iterator[Design]:
        """The last is the best that was found. With no effort, only the seeds are refined."""
        found = [self._seed(seed.pair, seed.warm_start) for seed in seeds]
        if self._own is not None and effort:
            found.append(self._seed(self.start().pair, {}))
        for item in search(
            self._plan, self._request, self._measure, effort, found, self._progress, each_step
        ):
            is_ours = item.plan == self._plan
            pair = self._pair(
                item.prototypes if is_ours else self._plan.adopted(item.prototypes, item.plan)
            )
            design = self.priced(
                Design(self.context, pair, 0, 0, False, warm_start=item.warm_start)
            )
            design = judged(design) if is_ours else design
            yield design
        if not design.within_limits:
            # Where almost nothing reconstructs, as at N = M, a descent only ever comes close.
            pair = self._pair(short_start(self._plan))
            if (plain := judged(self.priced(Design(self.context, pair, 0, 0)))).within_limits:
                yield plain

    def _measure(self, taps: Sequence[Array]) -> Figures:
        return self.context.meter.measure(self._pair((taps[0], taps[-1])))

    def _seed(self, pair: BankPair, warm_start: WarmStart) -> Candidate:
        lengths = pair.analysis.length, pair.synthesis.length
        source = replace(self._plan, step=pair.decimation, lengths=lengths, delay=pair.delay)
        return Candidate(source, (pair.analysis.taps, pair.synthesis.taps), warm_start)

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
