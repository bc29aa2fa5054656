"""The iterates of one run, in bounded memory."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.generator import iterate
from ofbstudio.core.requests.request import Request

BUDGET_BYTES = 64 * 2**20
_OVERHEAD_BYTES = 4096


class Step(NamedTuple):
    """What the cost plot needs of an iterate. ``lowered`` is its stage's own cost."""

    cost: float
    lowered: float
    stage: str = ""
    is_within: bool = True


class History:
    """Keeps every step, and as many evenly spaced iterates as fit.

    Runs repeat, so any other iterate can be had by running the request again.
    """

    def __init__(
        self,
        request: Request,
        steps: Sequence[Step] = (),
        hint: Design | None = None,
    ) -> None:
        self._request, self._hint = request, hint
        self._steps = list(steps)
        self._kept: dict[int, Design] = {}
        self._stride = 1
        self._lock = threading.Lock()

    def add(self, design: Design) -> None:
        size = sum(design.banks.sides[side].taps.nbytes for side in design.request.designed)
        lowered = design.cost if math.isnan(design.stage_cost) else design.stage_cost
        with self._lock:
            self._steps.append(Step(design.cost, lowered, design.stage, design.within_limits))
            if design.iteration % self._stride == 0:
                self._kept[design.iteration] = design
            if len(self._kept) * (size + _OVERHEAD_BYTES) > BUDGET_BYTES:
                self._stride *= 2
                self._kept = {i: kept for i, kept in self._kept.items() if i % self._stride == 0}

    def steps(self, last_iteration: int) -> list[Step]:
        with self._lock:
            return self._steps[: last_iteration + 1]

    def __len__(self) -> int:
        """How many iterates are held."""
        return len(self._kept)

    def recall(self, iteration: int, progress: Progress) -> Design:
        with self._lock:
            design = self._kept.get(iteration)
        if design is None:
            for design in iterate(self._request, progress, self._hint):
                if design.iteration == iteration:
                    break
        assert design is not None
        return design
