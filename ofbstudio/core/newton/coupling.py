"""The reconstruction equations, in blocks of unknowns that no equation ties to another block."""

import math
from typing import Protocol

import numpy as np

from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.newton.unknowns import Unknowns

# Up to this many unknowns, one dense matrix is quicker than blocks and a correction.
_DENSE_UNKNOWNS = 200
_MOST_PROJECTIONS = 30


class Coupling(Protocol):
    """``slots`` has the unknowns of each block, filled up with the number of all unknowns."""

    slots: Array

    def residual(self, x: Array) -> Array:
        """By (block, equation). Its energy is the error."""

    def jacobian(self, x: Array) -> Array:
        """By (block, equation, slot)."""

    def curvature(self, residual: Array) -> Array | None:
        """The residual times its own second derivatives, by (block, slot, slot)."""

    def made_exact(self, x: Array, aim: float) -> Array:
        """The nearest point whose error is below the aim, or as near to one as can be found."""


def is_dense(size: int, rank: float) -> bool:
    return size <= _DENSE_UNKNOWNS or 2 * rank > size


def in_blocks(values: Array, slots: Array) -> Array:
    """From unknowns on the first axis to (block, slot), with zeros in the spare slots."""
    padded: Array = np.concatenate([values, np.zeros((1, *values.shape[1:]))])[slots]
    return padded


def from_blocks(values: Array, slots: Array, size: int) -> Array:
    flat = np.empty(size + 1)
    flat[slots] = values
    return flat[:size]


def ranks_within(groups: Array) -> tuple[Array, int]:
    """Each member's place in its group, and the size of the largest group."""
    order, counts = np.argsort(groups, kind="stable"), np.bincount(groups)
    ranks = np.empty(len(groups), dtype=int)
    ranks[order] = np.arange(len(groups)) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks, int(counts.max())


class Bilinear:
    """The equations of two prototypes w and v, scaled so that a tight frame has norms of 1::

        N sum_l v[r + l N] w[delay + q period - r - l N] = 1 if q == 0 else 0

    The period is M, or 2M for a cosine bank. Its further terms, between taps an odd multiple of
    M apart, cancel only if N divides M.
    """

    def __init__(
        self,
        analysis: Unknowns,
        synthesis: Unknowns,
        period: int,
        step: int,
        delay: int,
        cosine: bool,
    ) -> None:
        has_mirrors = cosine and (period // 2) % step > 0
        m, n, signs = _products(analysis.length, synthesis.length, period, delay, has_mirrors)
        size = self._size = synthesis.place.stop
        self._first = analysis.place.start + analysis.unknown[m]
        self._second = synthesis.place.start + synthesis.unknown[n]
        self._factors = signs * analysis.scale[m] * synthesis.scale[n] * math.sqrt(step)

        classes = math.gcd(period // 2 if has_mirrors else period, step)
        if is_dense(size, sum(side.likely_rank for side in {analysis, synthesis})):
            classes = 1
        block_of_class, block = _blocks(analysis, synthesis, classes, delay)
        slot, width = ranks_within(block)
        count = int(block_of_class.max()) + 1
        self.slots = np.full((count, width), size)
        self.slots[block, slot] = np.arange(size)

        # The N equations with a target are listed even where no product reaches them.
        keys = np.concatenate([delay * step + np.arange(step), (m + n) * step + n % step])
        keys, equation = np.unique(keys, return_inverse=True)
        home = block_of_class[keys % step % classes]
        row, height = ranks_within(home)
        equation = (home * height + row)[equation]
        self._shape = count, height, width
        self._targets = np.zeros(count * height)
        self._targets[equation[:step]] = step**-0.5
        self._equation = equation[step:]
        first, second = slot[self._first], slot[self._second]
        self._entries = np.concatenate([self._equation * width + end for end in (first, second)])
        self._corners = (block[self._first] * width + first) * width + second

    def residual(self, x: Array) -> Array:
        products = self._factors * x[self._first] * x[self._second]
        sums = np.bincount(self._equation, products, len(self._targets))
        return np.asarray(sums - self._targets).reshape(self._shape[:2])

    def jacobian(self, x: Array) -> Array:
        slopes = np.concatenate([self._factors * x[self._second], self._factors * x[self._first]])
        return np.bincount(self._entries, slopes, math.prod(self._shape)).reshape(self._shape)

    def curvature(self, residual: Array) -> Array:
        count, _, width = self._shape
        weights = self._factors * residual.ravel()[self._equation]
        half = np.bincount(self._corners, weights, count * width**2).reshape(count, width, width)
        return np.asarray(half + half.mT)

    def made_exact(self, x: Array, aim: float) -> Array:
        """Gauss-Newton steps of least norm, damped block by block: the solutions are singular."""
        residual = self.residual(x)
        caution = np.full(len(residual), 1e-3)
        for _ in range(_MOST_PROJECTIONS):
            if energy(residual) < aim:
                break
            jacobian, errors = self.jacobian(x), np.vecdot(residual, residual)
            normal = jacobian @ jacobian.mT
            own = np.einsum("bii->bi", normal)
            own += 1e-15 * own + (caution * errors)[:, None] + 1e-30
            moves = (jacobian.mT @ np.linalg.solve(normal, residual[..., None]))[..., 0]
            trial = self.residual(x - from_blocks(moves, self.slots, self._size))
            is_better = np.vecdot(trial, trial) < 4 * errors
            x = x - from_blocks(moves * is_better[:, None], self.slots, self._size)
            residual = np.where(is_better[:, None], trial, residual)
            caution *= np.where(is_better, 0.3, 30)
        return x


def _products(
    analysis: int, synthesis: int, period: int, delay: int, has_mirrors: bool
) -> tuple[Array, Array, Array]:
    """Every analysis tap m and synthesis tap n that meet in an equation, and the sign there."""
    n = np.arange(synthesis)[:, None]
    turns = period * np.arange(-(-analysis // period))
    m = (delay - n) % period + turns
    signs = np.ones(m.shape)
    if has_mirrors:
        mirrored = (n + period // 2) % period + turns
        halves = (m + n - delay) // period, (mirrored - n + period // 2) // period
        m, signs = np.hstack([m, mirrored]), (-1.0) ** np.hstack(halves)
    inside = m < analysis
    return m[inside], np.broadcast_to(n, m.shape)[inside], signs[inside]


def _blocks(
    analysis: Unknowns, synthesis: Unknowns, classes: int, delay: int
) -> tuple[Array, Array]:
    """The block of each class of taps, and of each unknown: taps that share one join classes."""
    unknown = np.concatenate([side.place.start + side.unknown for side in (analysis, synthesis)])
    of_tap = np.concatenate([delay - np.arange(analysis.length), np.arange(synthesis.length)])
    of_tap %= classes
    label = np.arange(classes)
    while True:
        least = np.full(synthesis.place.stop, classes)
        np.minimum.at(least, unknown, label[of_tap])
        if (least[unknown] == label[of_tap]).all():
            numbers = np.unique(label, return_inverse=True)[1]
            return numbers, numbers[least]
        np.minimum.at(label, of_tap, least[unknown])
