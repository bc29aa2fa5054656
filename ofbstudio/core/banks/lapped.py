"""Real orthogonal transforms: the DCT, and the LOT and GenLOT by their lattice."""

from functools import lru_cache

import numpy as np

from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.threads import scipy_linalg

# The customary model of an image row, for which the lattice's coding gain is maximized.
_CORRELATION = 0.95


def dct(channels: int) -> Array:
    """The orthonormal DCT-II, a basis function a row."""
    index = np.arange(channels)
    basis = np.cos(np.pi * np.outer(index, index + 0.5) / channels) * np.sqrt(2 / channels)
    basis[0] /= np.sqrt(2)
    return np.asarray(basis)


def lattice(channels: int, rotations: list[Array]) -> Array:
    """The linear-phase orthogonal bank with a stage for each (M/2 x M/2) orthogonal matrix.

    Only the antisymmetric filters are rotated, so no filter but the first passes DC.
    """
    even, odd, _ = _run_lattice(channels, rotations)
    filters = np.empty((channels, even.shape[1]))
    filters[0::2], filters[1::2] = even, odd
    return filters


@lru_cache(maxsize=8)
def genlot(channels: int, overlap: int) -> Array:
    """The lattice of ``overlap`` blocks (2 is the LOT) with the best coding gain that we find."""
    half = channels // 2
    rotations: list[Array] = []
    for _ in range(overlap - 1):
        # Coding gain has many local optima, so the lattice grows a stage at a time.
        starts = [[*rotations, np.eye(half)]]
        if rotations:
            for last in (-rotations[-1], np.eye(half), -np.eye(half)):
                starts.append([*rotations[:-1], last, np.eye(half)])
        tuned = [_tune(channels, _decorrelated(channels, start)) for start in starts]
        rotations = min(tuned, key=lambda trial: _log_variances(channels, trial)[0])
    return frozen(lattice(channels, _decorrelated(channels, rotations) if rotations else []))


def _run_lattice(channels: int, rotations: list[Array]) -> tuple[Array, Array, list[Array]]:
    basis = dct(channels)
    even, odd, unrotated = basis[0::2], -basis[1::2], []
    for rotation in rotations:
        early = np.pad(even + odd, ((0, 0), (0, channels))) / 2
        late = np.pad(even - odd, ((0, 0), (channels, 0))) / 2
        unrotated.append(early - late)
        even, odd = early + late, rotation @ unrotated[-1]
    return even, odd, unrotated


def _covariance(length: int) -> Array:
    return np.asarray(_CORRELATION ** np.abs(np.subtract.outer(*2 * [np.arange(length)])))


def _decorrelated(channels: int, rotations: list[Array]) -> list[Array]:
    """With the best last rotation, the Karhunen-Loève one, its filters in rising frequency."""
    odd = _run_lattice(channels, rotations)[2][-1]
    last = np.linalg.eigh(odd @ _covariance(odd.shape[1]) @ odd.T)[1].T[::-1]
    return [*rotations[:-1], last * np.where(np.diag(last) < 0, -1, 1)[:, None]]


def _log_variances(channels: int, rotations: list[Array]) -> tuple[float, list[Array]]:
    """The sum of the log subband variances, and its gradient for each rotation."""
    even, odd, unrotated = _run_lattice(channels, rotations)
    filters = np.vstack([even, odd])
    weighted = filters @ _covariance(filters.shape[1])
    variances = np.vecdot(weighted, filters)
    to_even, to_odd = np.split(2 * weighted / variances[:, None], 2)
    gradients = []
    for rotation, before in zip(rotations[::-1], unrotated[::-1], strict=True):
        gradients.append(to_odd @ before.T)
        to_before = rotation.T @ to_odd
        early, late = (to_even + to_before)[:, :-channels], (to_even - to_before)[:, channels:]
        to_even, to_odd = (early + late) / 2, (early - late) / 2
    return float(np.log(variances).sum()), gradients[::-1]


def _tune(channels: int, rotations: list[Array]) -> list[Array]:
    if len(rotations) == 1:
        return rotations
    scipy_linalg()
    from scipy.optimize import minimize

    identity, base = np.eye(channels // 2), np.array(rotations)

    def resolvents(flat: Array) -> Array:
        matrices = flat.reshape(base.shape)
        return np.linalg.inv(identity + matrices - matrices.mT)

    def turned(flat: Array) -> list[Array]:
        return list((2 * resolvents(flat) - identity) @ base)  # the Cayley transform

    def evaluate(flat: Array) -> tuple[float, Array]:
        value, gradients = _log_variances(channels, turned(flat))
        inverse = resolvents(flat).mT
        skew = -2 * inverse @ np.array(gradients) @ base.mT @ inverse
        return value, (skew - skew.mT).ravel()

    start = np.zeros(base.size)
    return turned(
        minimize(evaluate, start, jac=True, method="L-BFGS-B", options={"maxiter": 150}).x
    )
