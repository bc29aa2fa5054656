"""Rounding with error feedback: Babai's nearest plane, for the integers n that minimize

    ∫ weight(f) |E(f)|² df        where E is the response of n - target

The weight is a Toeplitz matrix Q = RᵀR. Taps are rounded from the last row of R to the first, and
each takes up the errors of those before it. Only a few hundred taps are treated so, and the rest go
to the nearest integer: the weight is high in so narrow a band that those few can clear it.
"""

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.threads import scipy_linalg

_MOST_FREE = 512


def shaped(targets: Array, weight: Array, largest: int, is_symmetric: bool) -> Array:
    """Each row of ``targets``, as integers within ±largest.

    ``weight`` is on the grid of a real FFT of at least twice the length.
    """
    length, size = targets.shape[1], 2 * (len(weight) - 1)
    whole = np.clip(np.rint(targets), -largest, largest)
    count = (length + 1) // 2 if is_symmetric else length
    # At random, since an even spacing would alias the band that is cleared onto another.
    free = np.sort(np.random.default_rng(0).permutation(count)[:_MOST_FREE])
    images = [free, length - 1 - free] if is_symmetric else [free]
    # The middle tap of a symmetric prototype is its own image.
    share = np.where(free == images[-1], 1 / len(images), 1.0)
    lags = np.fft.irfft(weight, size)
    gram = sum(lags[np.abs(i[:, None] - j)] for i in images for j in images) * np.outer(
        share, share
    )
    pulls = np.fft.irfft(np.fft.rfft(whole - targets, size) * weight, size)
    pull = (sum(pulls[:, i] for i in images) * share).T

    linalg = scipy_linalg()
    upper = linalg.cholesky(gram + 1e-12 * lags[0] * np.eye(len(free)))
    wanted = whole[:, free].T - linalg.cho_solve((upper, False), pull)
    upper /= upper.diagonal().copy()[:, None]
    errors = np.zeros_like(wanted)
    for row in reversed(range(len(free))):
        fed_back = wanted[row] - upper[row, row + 1 :] @ errors[row + 1 :]
        errors[row] = np.clip(np.rint(fed_back), -largest, largest) - wanted[row]
    for image in images:
        whole[:, image] = np.rint(wanted + errors).T
    return np.asarray(whole + 0.0)
