"""The runs that one request takes, shown as a single run with one best result."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import TypeAlias

from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design, judged
from ofbstudio.core.designs.pricing import rejections
from ofbstudio.core.masks.designers import AnalysisDesigner, MaskedPairDesigner
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.inversion import SynthesisDesigner

Designer: TypeAlias = AnalysisDesigner | MaskedPairDesigner | SynthesisDesigner
# Yields iterates to show, and returns the best design of its own.
Stage: TypeAlias = Generator[Design, None, Design]


def designer_for(
    request: Request, progress: Progress, is_rough: bool = False, is_trial: bool = False
) -> Designer:
    if "analysis" not in request.designed:
        return SynthesisDesigner(request, progress)
    if request.is_one_sided:
        return AnalysisDesigner(request, progress, is_rough)
    return MaskedPairDesigner(request, progress, is_rough, is_trial)


def rejection_of(design: Design) -> float:
    """Of the worse side that is designed; infinite if there is no stopband."""
    return float(rejections(design.request, design.figures).min())


class Stages:
    """Every iterate is priced and judged by ``request``, whatever its stage was asked for.

    Of those within the limits, only one that is shorter or cheaper than all before is shown.
    With a ``hint`` the run follows a moving hand: it is rough, and shows no steps.
    """

    def __init__(
        self, request: Request, progress: Progress, shows_steps: bool, hint: Design | None = None
    ) -> None:
        self.request, self.progress, self.hint = request, progress, hint
        self.shows_steps = shows_steps and hint is None
        self.best: Design | None = None
        # Whether the last stage searched over starts, so that another path may lead elsewhere.
        self.may_scatter = False
        self._last: Design | None = None

    def run(self, seeds: Sequence[Design], effort: float, **changes: object) -> Stage:
        """``changes`` are this stage's own. Its result is by those, and may miss their limits."""
        request = self.request.changed(cost=self.request.cost_name)
        sizes = {name: changes[name] for name in ("length", "delay", "phase") if name in changes}
        own = request.changed(**changes)
        judge = designer = designer_for(request.changed(**sizes), self.progress, bool(self.hint))
        if sizes != changes:
            if isinstance(judge, SynthesisDesigner):
                start = judge.start()  # its length and delay need not be searched for again
                own = own.changed(length=start.length, delay=start.delay)
            designer = designer_for(own, self.progress, bool(self.hint), is_trial=True)
        context = replace(judge.context, request=self.request)
        if self._last is None:
            yield self._shown(judge.start().marked(context=context))
        aim = COSTS[own.cost_name].label.lower() + " under the mask" * (own.rejection is not None)

        def offered(design: Design) -> list[Design]:
            stage = f"{design.length} taps: {aim}"
            ours = design.marked(context=context, stage=stage, stage_cost=design.cost)
            ours = ours if own.cost_name == request.cost_name else judge.priced(ours)
            ours = judged(ours) if design.within_limits else ours
            return [self._shown(ours)] if not ours.within_limits or self._improves(ours) else []

        last = best = designer.start()
        for last in designer.steps(seeds, effort, self.shows_steps and judge is designer):
            if last.within_limits and not (best.within_limits and best.cost <= last.cost):
                best = last
            if self.shows_steps:
                yield from offered(last)
        self.may_scatter = isinstance(designer, MaskedPairDesigner) and designer.has_searched
        result = best if best.within_limits else last
        if result.within_limits or not self.shows_steps:
            yield from offered(result)
        return result

    def drop_hint(self) -> Design | None:
        hint, self.hint = self.hint, None
        return hint

    def adopt(self, design: Design, **sizes: object) -> Generator[Design, None, None]:
        """Go on from a design of other stages that meets the request, at these sizes."""
        if design.length == sizes["length"]:
            judge = designer_for(self.request.changed(**sizes), self.progress)
            context = replace(judge.context, request=self.request)
            yield self._shown(judged(judge.priced(design.marked(context=context))))
        yield from self.run([design], 0, **sizes)

    def finish(self) -> Generator[Design, None, None]:
        """End on the best, if a later iterate has been shown since."""
        if self.best is not None and self.best is not self._last:
            yield self._shown(self.best)

    def _improves(self, design: Design) -> bool:
        best = self.best
        return best is None or (design.length, design.cost) < (best.length, best.cost)

    def _shown(self, design: Design) -> Design:
        self._last = design.marked(iteration=0 if self._last is None else self._last.iteration + 1)
        if design.within_limits:
            self.best = self._last
        return self._last
