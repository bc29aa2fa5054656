"""The iterates of one run, in bounded memory."""

import threading
from collections.abc import Sequence

from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design
from ofbstudio.core.generator import iterate
from ofbstudio.core.requests.request import Request

BUDGET_BYTES = 64 * 2**20
_OVERHEAD_BYTES = 4096


class History:
    """Keeps every cost, and as many evenly spaced iterates as fit.

    Runs repeat, so any other iterate can be had by running the request again.
    """

    def __init__(
        self,
        request: Request,
        costs: tuple[float, ...] = (),
        hint: Design | None = None,
        outside: Sequence[int] = (),
    ) -> None:
        self._request, self._hint = request, hint
        self._costs = list(costs)
        self._outside = list(outside)
        self._kept: dict[int, Design] = {}
        self._stride = 1
        self._lock = threading.Lock()

    def add(self, design: Design) -> None:
        pair = design.pair
        size = pair.synthesis.taps.nbytes + design.request.is_pair * pair.analysis.taps.nbytes
        with self._lock:
            self._costs.append(design.cost)
            if not design.within_limits:
                self._outside.append(design.iteration)
            if design.iteration % self._stride == 0:
                self._kept[design.iteration] = design
            if len(self._kept) * (size + _OVERHEAD_BYTES) > BUDGET_BYTES:
                self._stride *= 2
                self._kept = {i: kept for i, kept in self._kept.items() if i % self._stride == 0}

    def costs(self, last_iteration: int) -> list[float]:
        with self._lock:
            return self._costs[: last_iteration + 1]

    def outside_limits(self, last_iteration: int) -> list[int]:
        """The iterations that did not yet keep to the limits."""
        with self._lock:
            return [iteration for iteration in self._outside if iteration <= last_iteration]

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
