"""The kernels K of the general cost, the sum over filters of ``g^H K g / g^H g``."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ofbstudio.core.base.arrays import Array, fft_size, squared


@dataclass(frozen=True, eq=False)
class Kernel:
    """One Hermitian matrix for each filter, as the sum of the parts that are present.

    Each part has a row for each filter, or a single row that serves them all.
    """

    diagonal: Array | None = None
    lags: Array | None = None  # the first column of a Toeplitz matrix
    dense: Array | None = None
    spectrum: Array | None = None  # that of the lags, where their rounding would swamp it
    # For a preconditioner: the Toeplitz part is much like this times a second difference about
    # the centre, or else it is the identity less a projector on the passband.
    second_difference: float = 0.0
    is_stopband: bool = False

    def apply(self, filters: Array) -> Array:
        parts = []
        if self.diagonal is not None:
            parts.append(self.diagonal * filters)
        if self.lags is not None:
            parts.append(self._convolve(filters))
        if self.dense is not None:
            product = (self.dense @ filters[..., None])[..., 0]
            parts.append(product if filters.dtype.kind == "c" else product.real)
        result: Array = sum(parts[1:], parts[0])
        return result

    def ratios(self, filters: Array) -> Array:
        """``g^H K g / g^H g`` for each filter; 0 for a filter of zeros."""
        weighted = np.maximum(np.vecdot(filters, self.apply(filters)).real, 0)
        energies = squared(filters).sum(axis=-1)
        result: Array = weighted / np.where(energies > 0, energies, 1)
        return result

    def mean_eigenvalues(self) -> Array:
        total: Array = np.zeros(1)
        if self.diagonal is not None:
            total = total + self.diagonal.mean(axis=-1)
        if self.lags is not None:
            total = total + self.lags[:, 0].real
        if self.dense is not None:
            total = total + np.einsum("jii->j", self.dense).real / self.dense.shape[-1]
        return total

    def greatest_eigenvalue(self) -> float:
        """Of the Toeplitz part, nearly."""
        return float(self._spectrum.max())

    @cached_property
    def _spectrum(self) -> Array:
        if self.spectrum is not None:
            return self.spectrum
        assert self.lags is not None
        size = fft_size(2 * self.lags.shape[-1] - 1)
        spectrum: Array = 2 * np.fft.fft(self.lags, size).real - self.lags[:, :1].real
        return spectrum

    @cached_property
    def _folded(self) -> Array:
        """A real filter has the same power at f and -f, whatever the kernel makes of each."""
        half = np.arange(self._spectrum.shape[-1] // 2 + 1)
        mirrored = half if self.lags is None or self.lags.dtype.kind != "c" else -half
        return np.asarray((self._spectrum[:, half] + self._spectrum[:, mirrored]) / 2)

    def _convolve(self, filters: Array) -> Array:
        size, length = self._spectrum.shape[-1], filters.shape[-1]
        if filters.dtype.kind == "c":
            return np.fft.ifft(np.fft.fft(filters, size) * self._spectrum)[..., :length]
        return np.fft.irfft(np.fft.rfft(filters, size) * self._folded, size)[..., :length]


@dataclass(frozen=True, eq=False)
class Objective:
    """The sum over filters of ``weight * g^H K g / g^H g``; the weights sum to M.

    A power is not divided by ``g^H g``.
    """

    kernel: Kernel
    weights: Array
    is_power: bool = False

    def divisors(self, filters: Array) -> Array:
        if self.is_power:
            return np.ones(len(filters))
        return np.asarray(np.vecdot(filters, filters).real + 1e-300)

    def evaluate(self, filters: Array) -> tuple[float, Array]:
        """The cost, and its gradient with respect to the real and imaginary parts of the taps."""
        weighted = self.kernel.apply(filters)
        energies = self.divisors(filters)
        ratios = np.vecdot(filters, weighted).real / energies
        if not self.is_power:
            weighted -= ratios[:, None] * filters
        weighted *= (2 * self.weights / energies)[:, None]
        return max(float(self.weights @ ratios), 0.0), weighted

    def rounding(self) -> float:
        """About the least cost that can be told from zero."""
        if self.kernel.is_stopband or self.is_power:  # each is a difference from 1
            return 1e-15 * float(self.weights.sum())
        if self.kernel.lags is None and self.kernel.dense is None:
            return 1e-14 * float(self.weights.sum())
        return 1e-15 * float((self.weights * self.kernel.mean_eigenvalues()).sum())


def time_kernel(length: int, centres: Array, alpha: float) -> Kernel:
    """Weighs tap n by ``|n - centre| ** alpha``."""
    return Kernel(diagonal=np.abs(np.arange(length) - centres[:, None]) ** alpha)


def frequency_kernel(length: int, centres: Array, alpha: float, two_lobes: bool) -> Kernel:
    """Weighs the power at frequency f by ``|f - centre| ** alpha``.

    With ``two_lobes``, for real filters, the distance is to the nearer of ±centre.
    """
    if not two_lobes:
        return _shifted(2 * _moments(0.5, length, alpha).real, centres)
    folded = fold(centres)
    sides = [_moments(0.5 - f, length, alpha) + _moments(f, length, alpha).conj() for f in folded]
    return Kernel(lags=2 * (np.array(sides) * _carriers(folded, length)).real)


def stopband_kernel(length: int, centres: Array, edge: float, two_lobes: bool) -> Kernel:
    """Counts the power further than ``edge`` from the centre (or from the nearer of ±centre)."""
    lag = np.arange(length)
    if not two_lobes:
        kernel = _shifted((lag == 0) - 2 * edge * np.sinc(2 * edge * lag), centres)
        return replace(kernel, is_stopband=True)
    folded = fold(centres)[:, None]
    low, high = np.maximum(folded - edge, 0), np.minimum(folded + edge, 0.5)
    passband = 2 * high * np.sinc(2 * high * lag) - 2 * low * np.sinc(2 * low * lag)
    return Kernel(lags=(lag == 0) - passband, is_stopband=True)


def aliasing_kernel(length: int, analysis: Array, step: int) -> Kernel:
    """Weighs frequency f by the sum of ``|H(f - k / step)|²`` over k from 1 to step - 1."""
    spectra = np.fft.fft(analysis, fft_size(analysis.shape[1] + length))
    correlations = np.fft.ifft(squared(spectra))[:, :length]
    return Kernel(lags=correlations * np.where(np.arange(length) % step, -1, step - 1))


def fold(frequencies: Array) -> Array:
    """The distance from 0 around the circle of frequencies: 0 to 1/2."""
    distance: Array = np.abs(frequencies - np.round(frequencies))
    return distance


def _carriers(centres: Array, length: int) -> Array:
    return np.asarray(np.exp(2j * np.pi * (np.outer(centres, np.arange(length)) % 1)))


def _shifted(lags: Array, centres: Array) -> Kernel:
    carriers = _carriers(centres, len(lags))
    return Kernel(lags=lags * (carriers if (2 * centres % 1).any() else carriers.real))


def _moments(reach: float, length: int, alpha: float) -> Array:
    """The integral of ``t**alpha * exp(2j pi t d)`` over 0 <= t <= reach, for each lag d."""
    angle = 2 * np.pi * reach * np.arange(length)
    near = angle < max(6.0, alpha)
    unit = np.empty(length, dtype=complex)
    # Few oscillations: the power series of the incomplete gamma function.
    terms = -1j * angle[near, None] / (alpha + 2 + np.arange(40 + 2 * int(alpha)))
    unit[near] = np.exp(1j * angle[near]) * (1 + np.cumprod(terms, axis=1).sum(axis=1))
    unit[near] /= alpha + 1
    # Many: out along the imaginary axis and back, where Gauss-Laguerre meets no oscillation.
    far = angle[~near]
    nodes, weights = np.polynomial.laguerre.laggauss(int(alpha) // 2 + 1 if alpha % 1 == 0 else 48)
    back = sum(w * (1 + 1j * node / far) ** alpha for node, w in zip(nodes, weights, strict=True))
    out = np.exp(math.lgamma(alpha + 1) + (alpha + 1) * (0.5j * np.pi - np.log(far)))
    unit[~near] = out - 1j * np.exp(1j * far) * back / far
    moments: Array = reach ** (alpha + 1) * unit
    return moments
