"""The quadratic model of one Newton step, whose Hessian is ``blocks + diagonal + U core U'``.

U holds the sides' narrow-band bases and a few more vectors. Woodbury's identity then solves a step
in time that grows in proportion to the length.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.threads import scipy_linalg
from ofbstudio.core.newton.coupling import from_blocks, in_blocks
from ofbstudio.core.newton.unknowns import Unknowns

Solve: TypeAlias = Callable[[Array], Array]


class Layout:
    """How the unknowns fall into sides, into blocks, and into the sides' bases."""

    def __init__(self, sides: Sequence[Unknowns], slots: Array) -> None:
        self.sides, self.slots, self.size = sides, slots, sides[-1].place.stop
        ends = np.cumsum([side.rank for side in sides]).tolist()
        self.spans = [slice(end - side.rank, end) for side, end in zip(sides, ends, strict=True)]
        self.rank: int = ends[-1]
        self.is_plain = all(side.basis is None for side in sides)

    @cached_property
    def columns(self) -> Array:
        """The sides' bases as one matrix, by (block, slot, column)."""
        columns = np.zeros((self.size, self.rank))
        for side, span in zip(self.sides, self.spans, strict=True):
            columns[side.place, span] = np.eye(side.size) if side.basis is None else side.basis
        return in_blocks(columns, self.slots)

    def taps(self, x: Array) -> list[Array]:
        return [side.taps(x[side.place]) for side in self.sides]

    def expanded(self, values: Array) -> Array:
        pairs = zip(self.sides, self.spans, strict=True)
        return np.concatenate([side.expanded(values[span]) for side, span in pairs])


class QuadraticModel:
    """Each term of the merit adds its derivatives here. ``core`` is in the sides' bases."""

    def __init__(self, layout: Layout, duals: Array | None = None) -> None:
        self.layout, self.duals = layout, duals
        self.gradient, self.diagonal = np.zeros((2, layout.size))
        self.core = np.zeros((layout.rank, layout.rank))
        self.blocks: Array = np.zeros(0)
        self._vectors: list[Array] = []
        self._products: list[tuple[int, int, float]] = []

    def add_blocks(self, blocks: Array) -> None:
        self.blocks = self.blocks + blocks if self.blocks.size else blocks

    def add_square(self, vector: Array, weight: float) -> None:
        if weight:
            self._products.append((len(self._vectors), len(self._vectors), weight))
            self._vectors.append(vector)

    def add_product(self, left: Array, right: Array, weight: float) -> None:
        """Adds ``weight (left right' + right left')``."""
        self._products.append((len(self._vectors), len(self._vectors) + 1, weight))
        self._vectors += [left, right]

    @cached_property
    def _outer(self) -> tuple[Array, Array]:
        vectors = np.array(self._vectors).reshape(-1, self.layout.size)
        weights = np.zeros((len(vectors), len(vectors)))
        for row, column, weight in self._products:
            weights[row, column] = weights[column, row] = weight
        norms = np.sqrt(np.vecdot(vectors, vectors)) + 1e-150
        return vectors.T / norms, weights * norms * norms[:, None]

    @cached_property
    def _dense(self) -> Array:
        layout, (vectors, weights) = self.layout, self._outer
        matrix: Array = self.blocks[0]
        matrix += vectors @ weights @ vectors.T
        matrix += (
            self.core if layout.is_plain else layout.columns[0] @ self.core @ layout.columns[0].T
        )
        return matrix

    def inverse(self, damping: float) -> Solve | None:
        """None unless the damped curvature is positive definite."""
        if len(self.blocks) > 1:
            return self._by_woodbury(damping)
        lapack, matrix = scipy_linalg().lapack, self._dense.copy()
        matrix.flat[:: len(matrix) + 1] += self.diagonal + damping
        factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        return None if failed else lambda values: lapack.dpotrs(factor, values, lower=True)[0]

    def _by_woodbury(self, damping: float) -> Solve | None:
        layout, lapack = self.layout, scipy_linalg().lapack
        slots, rank, (vectors, weights) = layout.slots, layout.rank, self._outer
        blocks = self.blocks.copy()
        np.einsum("bii->bi", blocks)[:] += np.append(self.diagonal + damping, 1)[slots]
        try:
            whitening = np.linalg.inv(np.linalg.cholesky(blocks))
        except np.linalg.LinAlgError:
            return None
        white = np.empty((*slots.shape, rank + len(weights)))
        np.matmul(whitening, layout.columns, out=white[..., :rank])
        white[..., rank:] = whitening @ in_blocks(vectors, slots)
        white = white.reshape(slots.size, -1)
        core = np.zeros((white.shape[1],) * 2)
        core[:rank, :rank], core[rank:, rank:] = self.core, weights
        gram, identity = white.T @ white, np.eye(len(core))
        # The whole is definite if this is, with R'R the Gram matrix, which may be singular.
        root, order, found, _ = lapack.dpstrf(gram, tol=0.0)
        root = np.triu(root)[:found, np.argsort(order)]
        if lapack.dpotrf(identity[:found, :found] + root @ core @ root.T)[1]:
            return None
        factor, pivots, _ = lapack.dgetrf(identity + core @ gram)

        def solve(values: Array) -> Array:
            first = (whitening @ in_blocks(values, slots)[..., None]).ravel()
            first -= white @ lapack.dgetrs(factor, pivots, core @ (first @ white))[0]
            result = first.reshape(len(slots), 1, -1) @ whitening
            return from_blocks(result[:, 0], slots, layout.size)

        return solve
