"""Large equations of a free bank, factored and applied by their block Toeplitz structure."""

from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.arrays import Array, adjoint, blocks_of, fft_size


class Toeplitz:
    """The matrix A with ``(A g)[s] = sum over i, p of h_i[s - p N] g[p M + i]``."""

    def __init__(self, filters: Array, decimation: int) -> None:
        self._filters, self._step = filters, decimation
        self._triangles: dict[int, Array] = {}

    def rows(self, blocks: int) -> int:
        return int(self._filters.shape[1]) + (blocks - 1) * self._step

    def triangle(self, blocks: int) -> Array:
        """R with ``A^H = Q R``, from the triangles of two halves, which are alike but shifted."""
        if blocks not in self._triangles:
            self._triangles[blocks] = self._factored(blocks)
        return self._triangles[blocks]

    def _factored(self, blocks: int) -> Array:
        (channels, length), rows = self._filters.shape, self.rows(blocks)
        if blocks == 1 or blocks * channels <= 2 * rows:
            whole = np.zeros((blocks, channels, rows), self._filters.dtype)
            for block, start in enumerate(range(0, blocks * self._step, self._step)):
                whole[block, :, start : start + length] = self._filters.conj()
            return np.asarray(np.linalg.qr(whole.reshape(-1, rows), "r"))
        first, second = self.triangle(blocks // 2), self.triangle(blocks - blocks // 2)
        first = np.pad(first, ((0, 0), (0, rows - first.shape[1])))
        done = blocks // 2 * self._step  # these rows are final before the second half begins
        corner = np.asarray(np.linalg.qr(np.vstack([first[done:, done:], second]), "r"))
        return np.vstack([first[:done], np.pad(corner, ((0, 0), (done, 0)))])

    def basis(self, blocks: int, inverse: Array) -> tuple["Basis", "Basis"]:
        """Q and its adjoint, given the inverse of the triangle."""
        taps = blocks_of(self._filters, self._step).transpose(1, 2, 0)
        size = fft_size(blocks + len(taps))
        spectra = (np.fft.fft if taps.dtype.kind == "c" else np.fft.rfft)(taps, size, axis=0)
        return (
            Basis(adjoint(spectra), size, blocks, inverse, is_adjoint=False),
            Basis(spectra, size, blocks, np.ascontiguousarray(adjoint(inverse)), is_adjoint=True),
        )


@dataclass(frozen=True, eq=False)
class Basis:
    """``A^H R^-1`` or its adjoint, as a stack of one matrix that is never written out.

    It is orthonormal only to rounding times the condition of A, so a projection is repeated.
    """

    spectra: Array
    size: int
    blocks: int
    inverse: Array
    is_adjoint: bool

    @property
    def shape(self) -> tuple[int, int, int]:
        taps = self.blocks * self.spectra.shape[2 if self.is_adjoint else 1]
        return (1, len(self.inverse), taps) if self.is_adjoint else (1, taps, len(self.inverse))

    def __matmul__(self, values: Array) -> Array:
        if self.is_adjoint:
            return np.asarray(self.inverse @ self._convolved(values[0])[: len(self.inverse)])[None]
        return self._convolved(self.inverse @ values[0])[None, : self.shape[1]]

    def _convolved(self, values: Array) -> Array:
        blocks = blocks_of(values.T, self.spectra.shape[2]).transpose(1, 2, 0)
        is_complex = self.inverse.dtype.kind == "c"
        spectra = self.spectra @ (np.fft.fft if is_complex else np.fft.rfft)(blocks, self.size, 0)
        result: Array = (np.fft.ifft if is_complex else np.fft.irfft)(spectra, self.size, 0)
        return result.reshape(-1, values.shape[1])
