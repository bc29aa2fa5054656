"""The sizes of a pair, and smaller copies of it on which a search is cheap."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.newton.coupling import Bilinear, is_dense
from ofbstudio.core.newton.problem import Goal, Measure, Problem
from ofbstudio.core.newton.unknowns import Unknowns

Prototypes: TypeAlias = tuple[Array, Array]

_STENCIL = 6


@dataclass(frozen=True)
class Plan:
    """``period`` is that of the carriers: M, or 2M for a cosine bank. Analysis comes first."""

    period: int
    step: int
    lengths: tuple[int, int]
    delay: int
    edges: tuple[float, float]
    passband: float
    symmetric: bool
    shared: bool
    cosine: bool = False

    @property
    def has_mirrors(self) -> bool:
        """Whether the equations have a cosine bank's further terms."""
        return self.cosine and (self.period // 2) % self.step > 0

    def sides(self, goal: Goal) -> list[Unknowns]:
        sides: list[Unknowns] = []
        for length, edge in list(zip(self.lengths, self.edges, strict=True))[self.shared :]:
            start = sides[0].size if sides else 0
            sides.append(Unknowns(length, self.symmetric, start, edge, goal.reach(length, edge)))
        return sides

    def work(self, goal: Goal) -> tuple[float, float]:
        """Roughly the operations of one Newton step, and the values that it holds."""
        sides = self.sides(goal)
        size, rank = sides[-1].place.stop, sum(side.likely_rank for side in sides)
        classes = math.gcd(self.period // 2 if self.has_mirrors else self.period, self.step)
        block = (
            size
            if is_dense(size, rank)
            else min(size * (1 + (self.symmetric or self.shared)) / classes, size)
        )
        products = self.lengths[0] * self.lengths[1] / self.period
        rows = sum(self.lengths) * self.step / self.period + self.has_mirrors * products
        grid = (
            (goal.has_peaks + bool(goal.request.resolved.ripple)) * 6.0 * rank**3 / len(sides) ** 2
        )
        operations = (size / 3 + rows) * block**2 + 2.0 * size * rank * (block + rank) + grid
        return operations, max(size, rows) * (block + rank) + 3 * products

    def problem(self, goal: Goal, measure: Measure | None = None) -> Problem:
        sides = self.sides(goal)
        coupling = Bilinear(sides[0], sides[-1], self.period, self.step, self.delay, self.cosine)
        return Problem(goal, sides, coupling, measure)

    def copy(self, about: int) -> "Plan":
        """The copy with once to twice this decimation that is most like the original."""
        # A stopband edge beyond 1/(2N) needs that many more samples to be drawn.
        least_step = math.ceil(about * max(2 * self.step * max(self.edges), 1) - 1e-9)
        if 1.5 * least_step > self.step or self.has_mirrors:
            return self
        copies = [
            self._scaled(step) for step in range(least_step, min(2 * least_step, self.step) + 1)
        ]
        return min(copies, key=lambda copy: self._unlikeness(copy) + 0.02 * copy.step / least_step)

    def _scaled(self, step: int) -> "Plan":
        factor = self.step / step
        period = max(round(self.period / factor), step + (self.period > self.step))
        first, second = (max(round(length / factor), step) for length in self.lengths)
        delay = min(max(round((self.delay + 1) / factor), step), first + second - step) - 1
        if self.symmetric:
            first += (first + second) % 2
            delay = (first + second) // 2 - 1
        low, high = (min(edge * factor, 0.5) for edge in self.edges)
        passband = min(self.passband * factor, 0.5)
        return Plan(
            period, step, (first, second), delay, (low, high), passband, self.symmetric, self.shared
        )

    def _unlikeness(self, copy: "Plan") -> float:
        def proportions(plan: Plan) -> Array:
            spare = (plan.period - plan.step) or plan.step
            sizes = np.array([spare, *plan.lengths, plan.delay + 1])
            return np.asarray(np.log(sizes / plan.step))

        return float(np.abs(proportions(self) - proportions(copy)).sum())

    def adopted(self, prototypes: Prototypes, source: "Plan") -> Prototypes:
        """Another plan's prototypes, stretched to our decimation and moved to our delay."""
        factor = self.step / source.step
        # Each side takes the share of the shift that keeps its middle in the middle.
        spare = [new - factor * old for new, old in zip(self.lengths, source.lengths, strict=True)]
        shift = (self.delay + 1 - factor * (source.delay + 1) - sum(spare) / 2) / 2
        first, second = (
            _resampled(taps, (np.arange(length) + 0.5 - shift - room / 2) / factor - 0.5)
            for taps, length, room in zip(prototypes, self.lengths, spare, strict=True)
        )
        return first, second


def _resampled(taps: Array, positions: Array) -> Array:
    """By polynomials through the nearest taps; zero beyond half a sample from either end."""
    points = min(_STENCIL, len(taps))
    first = np.clip(np.floor(positions).astype(int) + 1 - points // 2, 0, len(taps) - points)
    offsets, values = positions - first, np.zeros(len(positions))
    for node in range(points):
        others = np.delete(np.arange(points), node)
        values += taps[first + node] * ((offsets[:, None] - others) / (node - others)).prod(axis=1)
    return np.asarray(values * (np.abs(positions - (len(taps) - 1) / 2) <= len(taps) / 2))


def unknowns_of(problem: Problem, prototypes: Prototypes) -> Array:
    """Scaled to the gain with the least error."""
    sides = problem.layout.sides
    if len(sides) == 1 and prototypes[0] @ prototypes[1] > 0:
        prototypes = (prototypes[0] + prototypes[1],) * 2
    parts = [side.fold(taps) for side, taps in zip(sides, prototypes, strict=False)]
    # An antisymmetric start has no symmetric part, and nothing moves away from zero.
    parts = [part if part.any() else np.ones(len(part)) for part in parts]
    x = np.concatenate([part / np.linalg.norm(part) for part in parts])
    wanted = -problem.coupling.residual(0 * x)
    response = problem.coupling.residual(x) + wanted
    gain = float(np.vdot(wanted, response) / (np.vdot(response, response) + 1e-300))
    if gain < 0 and len(sides) == 2:
        x[sides[1].place] *= -1
    return np.asarray(x * math.sqrt(min(max(abs(gain), 0.5), 4)))
