"""The common roots of a polyphase matrix's minors: the points at which it loses rank.

A random square combination ``R H[x]`` has a determinant that combines all the minors, so its
eigenvalues include every common root. The others are told apart by looking at H itself.
"""

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.invertibility.polyphase import Polyphase

# Relative to the size of the terms, a smaller singular value is zero.
SINGULAR = 1e-11
# A root stands alone. Where the matrix is nearly singular all around, towards 0 or infinity,
# it holds a delay, and the eigenvalues there are rounding.
_REGULAR = 1e-9
_NEIGHBOURS = (0.7 + 0.2j, 0.6 - 0.3j)
_DELAY_RADIUS = 1e-7
_DEEP_RADIUS = 3e-3
_CHUNK_VALUES = 1_000_000


def is_singular_everywhere(matrix: Polyphase) -> bool:
    coefficients = matrix.coefficients
    blocks = np.arange(len(coefficients))
    gaps = [
        _gaps(coefficients, blocks, np.full(len(blocks), np.exp(a * 1j))) for a in (1, 2.3, 4.1)
    ]
    return bool((np.max(gaps, axis=0) < SINGULAR).any())


def common_roots(matrix: Polyphase, progress: Progress) -> tuple[Array, Array]:
    """The roots in x, a repeated one once, and whether each is on the unit circle."""
    coefficients = matrix.coefficients
    # Each half of the plane is searched where it is well conditioned: inside the unit circle.
    inner_blocks, inner = _roots_in_disc(coefficients, progress)
    outer_blocks, outer = _roots_in_disc(coefficients[:, ::-1], progress)
    blocks, roots = np.concatenate([inner_blocks, outer_blocks]), np.concatenate([inner, 1 / outer])
    on_circle = np.abs(np.abs(roots) - 1) < 0.02
    on_circle[on_circle] = (
        _gaps(coefficients, blocks[on_circle], np.exp(1j * np.angle(roots[on_circle])))
        < 100 * SINGULAR
    )
    return _merged(roots, on_circle)


def _roots_in_disc(coefficients: Array, progress: Progress) -> tuple[Array, Array]:
    coefficients = _without_row_delays(coefficients)
    count, terms, _, columns = coefficients.shape
    found = [(np.zeros(0, dtype=int), np.zeros(0, dtype=complex))]
    if terms == 1:
        return found[0]
    chunks = min(count, -(-count * (terms * columns) ** 2 // _CHUNK_VALUES))
    for members in np.array_split(np.arange(count), chunks):
        progress("Looking for common roots")
        blocks, points = _candidates(coefficients[members])
        blocks = members[blocks]
        around = np.max([_gaps(coefficients, blocks, points * n) for n in _NEIGHBOURS], axis=0)
        gaps = _gaps(coefficients, blocks, points)
        keep = (around > _REGULAR) & (
            gaps < np.maximum(SINGULAR, np.minimum(1e-8 * around, _REGULAR))
        )
        # A bank that has an inverse comes within |x| ** degree of singular. Very near 0, only a
        # smaller gap shows a root; and a few more taps put such a root's error under -200 dB.
        keep &= (np.abs(points) > _DEEP_RADIUS) | (gaps < np.abs(points) ** (terms - 1))
        found.append((blocks[keep], points[keep]))
    return np.concatenate([f[0] for f in found]), np.concatenate([f[1] for f in found])


def _without_row_delays(coefficients: Array) -> Array:
    """Each row advanced to its first term and scaled to a peak of 1, which moves no root."""
    sizes = np.abs(coefficients).max(axis=3)
    peaks = sizes.max(axis=1, keepdims=True)
    present = sizes > 1e-15 * peaks
    terms = coefficients.shape[1]
    powers = np.arange(terms)[:, None] + present.argmax(axis=1)[:, None, :]
    scaled = coefficients * (present / np.where(peaks > 1e-14, peaks, np.inf))[..., None]
    moved: Array = np.take_along_axis(scaled, (powers % terms)[..., None], axis=1)
    return moved[:, : np.flatnonzero(moved.any(axis=(0, 2, 3)))[-1] + 1]


def _candidates(coefficients: Array) -> tuple[Array, Array]:
    """The eigenvalues of R H[x] in the unit disc whose eigenvector H[x] nearly annuls."""
    count, terms, rows, columns = coefficients.shape
    mixer = np.linalg.qr(np.random.default_rng(1).standard_normal((rows, columns)))[0].T
    square = mixer @ coefficients
    order = (terms - 1) * columns
    # The companion pencil A - x B, shifted and inverted, since B may be singular.
    companion = np.tile(np.eye(order, k=columns, dtype=square.dtype), (count, 1, 1))
    companion[:, -columns:] = -square[:, :-1].transpose(0, 2, 1, 3).reshape(count, columns, order)
    leading = np.tile(np.eye(order, dtype=square.dtype), (count, 1, 1))
    leading[:, -columns:, -columns:] = square[:, -1]
    shifts = np.array([0.9937, 0.9871, 0.9531, 0.9213]) ** (8 / max(terms, 8)) * [1, -1, 1, -1]
    values = np.einsum("sk,bkij->bsij", shifts[:, None] ** np.arange(terms), square)
    shift = shifts[np.linalg.svd(values, compute_uv=False)[..., -1].argmax(axis=1)][:, None]
    inverted = np.linalg.solve(companion - shift[..., None] * leading, leading)
    inverses, vectors = np.linalg.eig(inverted)
    blocks, which = np.nonzero(np.abs(shift * inverses + 1) < 1.02 * np.abs(inverses))
    points = (shift[blocks, 0] + 1 / inverses[blocks, which]).astype(complex)
    directions = vectors[blocks, :columns, which]
    directions = directions / np.maximum(np.abs(directions).max(axis=1, keepdims=True), 1e-300)
    image = np.zeros((len(blocks), rows), dtype=complex)
    for power in range(terms - 1, -1, -1):
        term = coefficients[blocks if count > 1 else slice(None), power]
        image = image * points[:, None] + (term @ directions[..., None])[..., 0]
    keep = (np.abs(image).max(axis=1) < 1e-5) & (np.abs(points) > _DELAY_RADIUS)
    return blocks[keep], points[keep]


def _gaps(coefficients: Array, blocks: Array, points: Array) -> Array:
    """The least singular value of each block at its point, relative to the size of its terms."""
    gaps = np.empty(len(points))
    step = max(1, _CHUNK_VALUES // coefficients[0].size)
    for start in range(0, len(points), step):
        chosen = coefficients[blocks[start : start + step]]
        powers = points[start : start + step, None] ** np.arange(coefficients.shape[1])
        values = np.einsum("bk,bkij->bij", powers, chosen)
        sizes = np.vecdot(np.abs(powers), np.abs(chosen).max(axis=(2, 3)))
        least = np.linalg.svd(values, compute_uv=False)[:, -1]
        gaps[start : start + step] = least / np.maximum(sizes, 1e-300)
    return gaps


def _merged(roots: Array, on_circle: Array) -> tuple[Array, Array]:
    """A repeated root comes as a small ring of values, whose mean is accurate."""
    centres, flags = [], []
    while len(roots):
        ring = (np.abs(roots - roots[0]) <= 2e-3 * abs(roots[0])) & (on_circle == on_circle[0])
        centre = roots[ring].mean()
        centres.append(centre / abs(centre) if on_circle[0] else centre)
        flags.append(on_circle[0])
        roots, on_circle = roots[~ring], on_circle[~ring]
    return np.array(centres, dtype=complex), np.array(flags, dtype=bool)
