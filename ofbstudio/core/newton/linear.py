"""The reconstruction equations of a synthesis prototype alone, which are linear."""

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.newton.coupling import from_blocks, in_blocks


class Linear:
    """``matrices @ x[slots] = targets``, block by block. The rows of a block are orthogonal."""

    def __init__(self, slots: Array, matrices: Array, targets: Array, size: int) -> None:
        self.slots, self._matrices, self._targets, self._size = slots, matrices, targets, size

    def as_one_block(self) -> "Linear":
        count, height, _ = self._matrices.shape
        whole = np.zeros((count, height, self._size + 1))
        np.put_along_axis(whole, self.slots[:, None], self._matrices, axis=2)
        matrix = whole[..., :-1].reshape(1, count * height, -1)
        return Linear(np.arange(self._size)[None], matrix, self._targets.reshape(1, -1), self._size)

    def residual(self, x: Array) -> Array:
        products = self._matrices @ in_blocks(x, self.slots)[..., None]
        return np.asarray(products[..., 0] - self._targets)

    def jacobian(self, x: Array) -> Array:
        return self._matrices

    def curvature(self, residual: Array) -> None:
        return None

    def made_exact(self, x: Array, aim: float) -> Array:
        strengths = np.vecdot(self._matrices, self._matrices)
        shares = self.residual(x) / np.where(strengths > 0, strengths, 1)
        return x - from_blocks((shares[:, None] @ self._matrices)[:, 0], self.slots, self._size)
