"""The logarithms of the smooth quantities that a design lowers or limits, with derivatives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.measures.kernels import Kernel
from ofbstudio.core.newton.coupling import Coupling, from_blocks
from ofbstudio.core.newton.model import Layout, QuadraticModel
from ofbstudio.core.newton.unknowns import Unknowns
from ofbstudio.core.requests.costs import DEEPEST

# Below this share of the energy, the curvature is rounding and a descent would wander.
LEAST_SHARE = 2e-15


class Term(ABC):
    """``differentiate`` is for the point that was evaluated last."""

    # The curvature that `differentiate` leaves out is minus this times the gradient's square.
    concavity = 0.0

    @abstractmethod
    def evaluate(self, x: Array) -> float: ...

    @abstractmethod
    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        """Add ``weight`` times the curvature to the model, and return the gradient."""


class StopbandForm:
    """The quadratic form of one side's energy beyond its edge: ``I - U U'``, with prolates in U."""

    def __init__(self, side: Unknowns, edge: float | None = None) -> None:
        self.side, self._edge = side, edge or side.edge

    @cached_property
    def _passband(self) -> tuple[Array, Array]:
        return self.side.prolates(self._edge)

    def apply(self, values: Array) -> tuple[float, Array]:
        """``x' K x`` and ``K x``, the first as a sum of squares so that nothing cancels."""
        columns, leaks = self._passband
        inside = values @ columns
        outside = values - columns @ inside
        leaked = leaks * inside
        return float(outside @ outside + leaked @ inside), outside + columns @ leaked

    @cached_property
    def curvature(self) -> tuple[Array | float, Array]:
        """The kernel as a diagonal and a core in the side's basis."""
        columns, leaks = self._passband
        seen = self.side.reduced(columns.T)
        return 1.0, (seen.T * (leaks - 1)) @ seen


class KernelForm(StopbandForm):
    """Any other kernel. Outside the basis, its curvature is taken to be its greatest."""

    def __init__(self, side: Unknowns, kernel: Kernel) -> None:
        super().__init__(side)
        self._kernel = kernel

    def apply(self, values: Array) -> tuple[float, Array]:
        weighted = self.side.fold(self._kernel.apply(self.side.taps(values)[None])[0])
        return max(float(values @ weighted), 0.0), weighted

    @cached_property
    def curvature(self) -> tuple[Array | float, Array]:
        side, kernel = self.side, self._kernel
        diagonal: Array | float = 0.0
        if kernel.diagonal is not None:
            diagonal = side.fold(kernel.diagonal[0] * side.scale) * side.scale[: side.size]
        if kernel.lags is None and kernel.dense is None:
            return diagonal, np.zeros((side.rank, side.rank))
        rest = replace(kernel, diagonal=None)
        rows = np.eye(side.size) if side.basis is None else side.basis.T
        core = side.reduced(side.fold(rest.apply(side.taps(rows))))
        ceiling = 0.0 if side.basis is None else rest.greatest_eigenvalue()
        return diagonal + ceiling, (core + core.T) / 2 - ceiling * np.eye(side.rank)


class RayleighQuotient(Term):
    """The weighted mean over the sides of ``x' K x / x' x``."""

    concavity = 1.0

    def __init__(self, forms: Sequence[StopbandForm], weights: Sequence[float]) -> None:
        self._forms = forms
        self._weights = [weight / sum(weights) for weight in weights]

    def evaluate(self, x: Array) -> float:
        self._parts = []
        for form in self._forms:
            values = x[form.side.place]
            norm, (value, weighted) = float(values @ values) + 1e-300, form.apply(values)
            self._parts.append((values, norm, value / norm, weighted))
        self._mean = float(np.dot(self._weights, [part[2] for part in self._parts])) + LEAST_SHARE
        return math.log(self._mean)

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        gradient = np.zeros(model.layout.size)
        for number, (values, norm, ratio, weighted) in enumerate(self._parts):
            form, span = self._forms[number], model.layout.spans[number]
            place, factor = form.side.place, 2 * self._weights[number] / norm
            factor /= self._mean
            slope, own = np.zeros((2, model.layout.size))
            slope[place], own[place] = factor * (weighted - ratio * values), values
            diagonal, core = form.curvature
            model.diagonal[place] += weight * factor * (diagonal - ratio)
            model.core[span, span] += weight * factor * core
            model.add_product(slope, own, -2 * weight / norm)
            gradient += slope
        return gradient


class Floored(Term):
    """``log(level + DEEPEST * sum(others))``: where the level is deep enough, the others decide."""

    concavity = 1.0

    def __init__(self, level: Term, *others: Term) -> None:
        self._level, self._others = level, others

    def evaluate(self, x: Array) -> float:
        level = math.exp(self._level.evaluate(x))
        others = self._others if level < 1e5 * DEEPEST else ()
        self._parts = {self._level: level} | {t: DEEPEST * math.exp(t.evaluate(x)) for t in others}
        return math.log(sum(self._parts.values()))

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        gradient, total = np.zeros(model.layout.size), sum(self._parts.values())
        for term, part in self._parts.items():
            slope = term.differentiate(model, weight * part / total)
            model.add_square(slope, weight * part / total * (1 - term.concavity))
            gradient += part / total * slope
        return gradient


class Error(Term):
    """The energy of the equations' residual."""

    concavity = 1.0

    def __init__(self, coupling: Coupling) -> None:
        self.coupling = coupling

    def evaluate(self, x: Array) -> float:
        self._x, self._residual = x, self.coupling.residual(x)
        self.power = energy(self._residual) + 1e-32
        return math.log(self.power)

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        self._jacobian = jacobian = self.coupling.jacobian(self._x)
        self._stiffness = 2 * weight / self.power
        model.add_blocks(self._stiffness * (jacobian.mT @ jacobian))
        duals = self._stiffness * self._residual if model.duals is None else model.duals
        if (curvature := self.coupling.curvature(duals)) is not None:
            model.blocks += curvature
        self._origin = self._x, self._residual
        return self._pulled_back(self._residual) * (2 / self.power)

    def duals(self, step: Array) -> Array:
        """The equations' multipliers after a step, which are steadier than the residual's own."""
        return self._stiffness * self._linearized(step)

    def second_order(self, step: Array) -> Array:
        """The gradient that a step adds through what the linearized equations leave out."""
        left_out = self.coupling.residual(self._origin[0] + step) - self._linearized(step)
        return self._stiffness * self._pulled_back(left_out)

    def _linearized(self, step: Array) -> Array:
        moves = self._jacobian @ np.append(step, 0)[self.coupling.slots][..., None]
        return np.asarray(self._origin[1] + moves[..., 0])

    def _pulled_back(self, residual: Array) -> Array:
        pulled = (residual[:, None] @ self._jacobian)[:, 0]
        return from_blocks(pulled, self.coupling.slots, len(self._x))


class Noise(Term):
    """The mean of the sides' energies, to a power that makes it the noise gain.

    As a cost it needs a ``guard``, which makes it rise again on the way to no filter at all.
    """

    def __init__(self, sides: int, power: int, guard: float = 0.0) -> None:
        self._sides, self._power, self._guard, self.concavity = sides, power, guard, 1 / power

    def evaluate(self, x: Array) -> float:
        self._x, self._mean = x, float(x @ x) / self._sides + 1e-99
        return self._power * math.log(self._mean + self._guard / self._mean)

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        mean, guard = self._mean, self._guard
        factor = 2 * self._power / (self._sides * mean) * (mean**2 - guard) / (mean**2 + guard)
        model.diagonal += weight * factor
        return factor * self._x


class Imbalance(Term):
    """Nothing else minds one prototype growing while the other shrinks."""

    def __init__(self, layout: Layout) -> None:
        self._signs = np.ones(layout.size)
        self._signs[layout.sides[1].place] = -1

    def evaluate(self, x: Array) -> float:
        self._signed = self._signs * x
        self._gap = float(self._signed @ x)
        self._norm = float(x @ x)
        return (self._gap / self._norm) ** 2

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        ratio = self._gap / self._norm
        slope = 2 * self._signed * (1 - ratio * self._signs) / self._norm
        model.add_square(slope, 2 * weight)
        return np.asarray(2 * ratio * slope)
