"""The linear equations of perfect reconstruction, for free and modulated synthesis alike.

Output phase r uses the taps r, r + N, ... of each synthesis filter. Its equation number s is::

    sum over i, p of  g_i[r + p N] h_i[s - p N]  =  1 if s == delay - r else 0

With a modulated synthesis the sum over i leaves one filter, the prototype, and only every M-th
equation. So both cases are a stack of matrices, one for each value of s modulo a period that
is 1 or M.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbstudio.core.base.arrays import Array, adjoint, squared
from ofbstudio.core.base.limits import (
    MAX_FREE_SYSTEM,
    MAX_MODULATED_SYSTEM,
    MAX_TAPS,
    require_at_most,
)
from ofbstudio.core.base.threads import scipy_linalg
from ofbstudio.core.synthesis.toeplitz import Basis, Toeplitz
from ofbstudio.core.synthesis.tolerances import RANK_CUTOFF, WELL_CONDITIONED

# From this many entries on, a free bank's equations are quicker by their structure.
_LARGE = 1_500_000


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The SVDs of a stack of matrices. ``left`` is square; ``right`` may be.

    Exact designs use only ``right @ diag(1 / gains) @ left^H``, the pseudo-inverse, and the
    span of ``right``. For them the factors may come from a QR decomposition instead.
    """

    left: Array
    gains: Array
    right: Array | None
    implicit: tuple[Basis, Basis] | None = None  # in place of ``right``, with its adjoint

    def shares(self) -> tuple[Array, Array]:
        """How each unit target divides among the usable directions, and what is left of it."""
        power = squared(self.left)
        rank = self.gains.shape[1]
        usable = (self.gains > RANK_CUTOFF)[:, None, :]
        # Summing the rest, where 1 - sum(usable) would lose all that is below -160 dB.
        missed = power[..., rank:].sum(axis=2) + (power[..., :rank] * ~usable).sum(axis=2)
        return power[..., :rank] * usable, missed


class Equations:
    """The equations of one analysis bank, scaled so that the noise gain is ``|x|² / N``."""

    def __init__(self, filters: Array, period: int, decimation: int) -> None:
        peak = float(np.abs(filters).max())
        self.scale = peak * math.sqrt(float(squared(filters / peak).sum()) / decimation)
        self.filters = filters / self.scale
        self.period = period
        self.decimation = decimation

    @property
    def analysis_length(self) -> int:
        return int(self.filters.shape[1])

    def phase_groups(self, length: int) -> list[tuple[Array, int]]:
        """The output phases, grouped by how many taps of each filter they use."""
        blocks, longer = divmod(length, self.decimation)
        phases = np.arange(self.decimation)
        groups = [(phases[:longer], blocks + 1), (phases[longer:], blocks)]
        return [group for group in groups if len(group[0])]

    def shape(self, blocks: int) -> tuple[int, int]:
        equations = self.analysis_length + (blocks - 1) * self.decimation
        return -(-equations // self.period), blocks * len(self.filters)

    def size(self, length: int) -> int:
        """The entries that a design of this length holds at once."""
        rows, columns = self.shape(-(-length // self.decimation))
        return min(self.period, self.decimation) * rows * max(rows, columns)

    def effort(self, length: int) -> float:
        """Roughly the operations that it takes to factor one matrix at this length."""
        rows, columns = self.shape(-(-length // self.decimation))
        order, weight = min(rows, columns), 3 if self.filters.dtype.kind == "c" else 1
        # LAPACK is well below its best speed on small matrices.
        return weight * rows * (columns * (order / 3 + 20) + rows * (order + min(3 * order, 400)))

    def fits(self, length: int) -> bool:
        return length <= MAX_TAPS and self.size(length) <= self._size_limit()

    def require_fit(self, length: int) -> None:
        advice = "Use a shorter length"
        advice += ", or the modulated structure if the bank has it." if self.period == 1 else "."
        what = f"The number of entries in the equations for {length:,} taps"
        require_at_most(self.size(length), self._size_limit(), what, advice, "length")

    def _size_limit(self) -> int:
        return MAX_FREE_SYSTEM if self.period == 1 else MAX_MODULATED_SYSTEM

    def decompose(
        self, blocks: int, residues: Array, *, exact: bool, with_right: bool
    ) -> Decomposition:
        """The factors for phases of ``blocks`` taps whose equations have these residues."""
        rows, columns = self.shape(blocks)
        is_large = self.period == 1 and exact and rows * columns >= _LARGE and columns > 3 * rows
        if is_large and (found := self._by_structure(blocks, with_right)):
            return found
        matrices = self._matrices(blocks, residues)
        if rows > columns:
            return _svd(matrices)
        if not with_right:
            return _from_triangles(np.asarray(np.linalg.qr(adjoint(matrices), "r")), None, exact)
        # A null basis is worth having for a free bank, unless it dwarfs the rest.
        full = self.period == 1 and columns <= 3 * rows
        right, triangles = np.linalg.qr(adjoint(matrices), "complete" if full else "reduced")
        return _from_triangles(triangles[:, :rows], right, exact)

    @cached_property
    def _toeplitz(self) -> tuple[Toeplitz, int]:
        """Without the taps at either end that are zero in every filter; and the first's index."""
        used = np.flatnonzero(self.filters.any(axis=0))
        return Toeplitz(self.filters[:, used[0] : used[-1] + 1], self.decimation), int(used[0])

    def _by_structure(self, blocks: int, with_right: bool) -> Decomposition | None:
        """None unless the equations are clearly independent."""
        (toeplitz, first), rows = self._toeplitz, self.shape(blocks)[0]
        triangle = toeplitz.triangle(blocks)
        rank = triangle.shape[1]
        if len(triangle) < rank or np.abs(triangle.diagonal()).min() <= WELL_CONDITIONED:
            return None
        (invert,) = scipy_linalg().get_lapack_funcs(("trtri",), (triangle,))
        inverse = np.asarray(invert(triangle)[0])
        if np.linalg.norm(inverse) >= 10 / WELL_CONDITIONED:
            return None
        left = np.eye(rows, dtype=inverse.dtype)
        left[:rank, :rank] = inverse
        implicit = toeplitz.basis(blocks, inverse) if with_right else None
        return Decomposition(np.roll(left, first, axis=0)[None], np.ones((1, rank)), None, implicit)

    def _matrices(self, blocks: int, residues: Array) -> Array:
        rows, columns = self.shape(blocks)
        offsets = np.arange(rows)[:, None] * self.period - np.arange(blocks) * self.decimation
        taps = residues[:, None, None] + offsets
        padded = np.vstack([self.filters.T, np.zeros(len(self.filters))])
        matrices: Array = padded[np.clip(taps, -1, self.analysis_length)]
        return matrices.reshape(len(residues), rows, columns)


def _from_triangles(triangles: Array, right: Array | None, exact: bool) -> Decomposition:
    """Finish from a QR decomposition: with an SVD, unless the equations are clearly independent."""
    left, gains = np.zeros_like(triangles), np.zeros(triangles.shape[:2])
    rows, easy = triangles.shape[1], np.zeros(len(triangles), dtype=bool)
    if exact:
        # A matrix can end in equations that no tap reaches. They have no gain, and a unit pivot.
        used = np.logical_or.accumulate((triangles[..., ::-1] != 0).any(axis=1), axis=1)[:, ::-1]
        square = triangles + np.eye(rows) * ~used[:, None]
        easy = np.abs(square.diagonal(axis1=1, axis2=2)).min(axis=1) > WELL_CONDITIONED
        left[easy], gains[:] = np.linalg.inv(square[easy]), used
        easy &= np.abs(left).max(axis=(1, 2)) < 1 / WELL_CONDITIONED
    if not easy.all():
        rest = _svd(adjoint(triangles[~easy]))
        left[~easy], gains[~easy] = rest.left, rest.gains
        if right is not None:
            right[~easy, :, :rows] = right[~easy, :, :rows] @ rest.right
    return Decomposition(left, gains, right)


def _svd(matrices: Array) -> Decomposition:
    try:
        left, gains, right = np.linalg.svd(matrices)
    except np.linalg.LinAlgError:
        # The fast driver now and then fails to converge on clustered values; this one does not.
        parts = [scipy_linalg().svd(matrix, lapack_driver="gesvd") for matrix in matrices]
        left, gains, right = (np.array(part) for part in zip(*parts, strict=True))
    return Decomposition(left, gains, adjoint(right))
