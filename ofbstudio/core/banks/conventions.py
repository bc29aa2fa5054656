"""How codecs store their tables: recognizing each convention, and undoing it."""

import numpy as np

from ofbstudio.core.base.arrays import Array, energy, fft_size, squared

# Shorter blocks of signs are what a high-pass or band-pass filter has by nature.
_SHORTEST_BLOCK = 4
_SHORTEST_HALF = 8
# Longer blocks are tried only from the first tap, which keeps the search quick.
_LONGEST_OFFSET = 1024
# Depths of a stopband: the least of a low-pass, the least that a cure must give, and must add.
# One jump that is left in the taps holds the depth near 30 dB.
_LOWPASS_DB, _CURED_DB, _CLEARLY_DB = 9, 33, 12
# The energy of the differences over that of the taps. Noise has 6 in its second, 20 in its third.
_SMOOTH = 0.2
# The share of that roughness which may be left once the right signs are undone.
_LEFT_BY_UNFLIPPING = 0.2
# As powers: the level of a stopband, and how much deeper one must be than another to count.
_STOPBAND = 1e-4
_DEEPER = 20
# The power on the empty side of a one-sided bank, over the least on its other side.
_EMPTY_SIDE = 0.15
_COVERED = 1e-3


def unflipped(taps: Array, block: int, first: int | None = None) -> Array:
    """Every second block negated, from the second. The first may have a length of its own."""
    is_negated = (np.arange(taps.shape[-1]) - (first or block)) // block % 2 == 0
    return np.where(is_negated, 0 - taps, taps)


def flipped_blocks(taps: Array) -> tuple[int, int] | None:
    """The length of the blocks whose alternating signs hide a smooth curve, and of the first."""
    if len(taps) < 4 * _SHORTEST_BLOCK or not taps.any():
        return None
    taps = _unit_peak(taps)
    # Third differences show the jump where a sign flips, and the kink if it flips at a zero.
    differences = np.diff(taps, 3)
    added = np.zeros(len(taps))
    tail = np.zeros_like(differences)
    for first, weight in ((3, 1), (2, -3), (1, 3)):
        # What each difference gains if its samples from `first` on are negated.
        place = slice(first, first + len(differences))
        tail = tail + weight * taps[place]
        added[place] += squared(differences - 2 * tail) - squared(differences)
    worst = int(np.argmin(added))
    blocks = np.arange(_SHORTEST_BLOCK, (len(taps) - 1) // 2 + 1)
    is_whole = worst % blocks == 0
    roughness = energy(differences)
    left = {
        (k, worst % k or k): roughness + added[worst % k or k :: k].sum()
        for k in blocks[is_whole | (blocks <= min(len(taps) // 4, _LONGEST_OFFSET))].tolist()
    }
    best = min(left, key=left.__getitem__, default=None)
    limit = min(_LEFT_BY_UNFLIPPING * roughness, _SMOOTH * energy(taps))
    return best if best and left[best] < limit else None


def lowpass_depth_db(taps: Array, clearance: int) -> float:
    """How far the response stays below its peak, once clear of a passband around zero.

    That is from ``clearance`` times the frequency at which it has fallen by 6 dB, or at most from
    halfway between that and the top of the band. The depth is 0 if the peak lies elsewhere.
    """
    size = fft_size(max(4 * len(taps), 256))
    power = squared(np.fft.fft(_unit_peak(taps), size))
    power = np.maximum(power, np.roll(power[::-1], 1))[: size // 2 + 1] / power.max()
    edge = int(np.argmax(np.append(power, 0) < 0.25))
    stopband = power[min(clearance * edge, (edge + len(power)) // 2) :]
    return float(-10 * np.log10(stopband.max(initial=0) + 1e-300))


def is_lowpass(taps: Array) -> bool:
    """A rectangular window is one, with 13 dB. Too few taps cannot be judged."""
    return len(taps) < _SHORTEST_HALF or not taps.any() or lowpass_depth_db(taps, 2) > _LOWPASS_DB


def is_clearly_better(cured: Array, taps: Array) -> bool:
    """Whether a cure gives a low-pass, with a much deeper stopband than the taps had."""
    # Far enough out to pass the first sidelobes of a flat-topped window.
    return lowpass_depth_db(cured, 6) > max(lowpass_depth_db(taps, 6) + _CLEARLY_DB, _CURED_DB)


def branch_count(taps: Array) -> int | None:
    """The number of polyphase branches, one after another, that make the best clear low-pass."""
    counts = [n for n in range(2, min(len(taps) // 2, 1 << 16) + 1) if len(taps) % n == 0]
    taps = _unit_peak(taps)
    best = min(counts, key=lambda n: energy(np.diff(taps.reshape(n, -1).T.ravel())), default=None)
    return best if best and is_clearly_better(taps.reshape(best, -1).T.ravel(), taps) else None


def _unit_peak(taps: Array) -> Array:
    scaled: Array = taps / np.abs(taps.astype(np.result_type(taps, float))).max()
    return scaled


def is_rising_half(taps: Array) -> bool:
    """Whether the taps climb smoothly from near zero, and stop where they level off."""
    if len(taps) < _SHORTEST_HALF or taps.dtype.kind == "c" or not taps.any():
        return False
    taps = _unit_peak(taps) * np.sign(taps[-1])
    steps = np.diff(taps)
    return bool(
        taps[-1] > 0.99
        and abs(taps[0]) < 0.35
        and steps[-1] > -0.01
        and steps[-1] < 0.5 * steps.max()
        and energy(np.diff(steps)) < 2 * _SMOOTH * energy(taps)
        # A step that rings, or rises at once, is no half of a window.
        and steps[int(np.argmax(taps > 0.3)) :].min(initial=0) > -0.01
        and steps.max() < 0.6
    )


def is_half_of_a_sinc(taps: Array) -> bool:
    """Whether ringing taps stop at their peak, and have a stopband only once they are mirrored.

    This finds the halves of wide filters, whose main lobe is too short to look smooth.
    """
    if len(taps) < _SHORTEST_HALF or taps.dtype.kind == "c" or not taps.any():
        return False
    taps = _unit_peak(taps)
    if abs(taps[-1]) < 1 or np.count_nonzero(np.diff(np.sign(taps[taps != 0]))) < 2:
        return False
    floor = min(_floor(mirrored(taps, once)) for once in (True, False))
    return floor < min(_STOPBAND, _floor(taps) / _DEEPER**2)


def _floor(taps: Array) -> float:
    """The power that a sixth of the band stays below, relative to the peak."""
    power = squared(np.fft.rfft(_unit_peak(taps), fft_size(max(2 * len(taps), 256))))
    stretches = power[: len(power) // 6 * 6].reshape(6, -1)
    return float(stretches.max(axis=1).min() / power.max())


def ends_on_its_centre(half: Array) -> bool:
    """Whether the last value of a rising half is the centre itself, which stands only once.

    An even polynomial fits the last values about the true centre, and not half a sample off.
    Where neither fit stands out, the deeper stopband tells; failing that, a count such as 257.
    """
    count = _SHORTEST_HALF
    if len(half) >= count and half[-count:].any():
        last = _unit_peak(half[-count:])[::-1]
        misfits = []
        for shift in (0.0, 0.5):
            powers = np.vander(((np.arange(count) + shift) / count) ** 2, count // 2)
            misfits.append(energy(last - powers @ np.linalg.lstsq(powers, last)[0]))
        if max(misfits) > 100 * min(misfits) + 1e-24:
            return misfits[0] < misfits[1]
    if len(half) >= count and half.any() and half.dtype.kind != "c":
        once, twice = (_floor(mirrored(half, is_once)) for is_once in (True, False))
        if min(once, twice) < min(_STOPBAND, max(once, twice) / _DEEPER):
            return once < twice
    return len(half) > 8 and len(half) % 8 == 1


def mirrored(half: Array, centre_once: bool) -> Array:
    """The half, then its reflection."""
    reflection = half[..., ::-1]
    return np.concatenate([half, reflection[..., 1:] if centre_once else reflection], axis=-1)


def is_one_sided(filters: Array) -> bool:
    """Whether the filters cover all the frequencies of one sign, and leave out the others."""
    if filters.dtype.kind != "c" or len(filters) < 4 or filters.shape[1] < 6 or not filters.any():
        return False
    filters = _unit_peak(filters)
    # The mean sine of the frequency rules out most banks without a transform.
    if abs(np.vdot(filters[:, :-1], filters[:, 1:]).imag) < 0.1 * energy(filters):
        return False
    size = 16 * fft_size(max(filters.shape[1] // 8 + 1, 4))
    batches = np.array_split(filters, -(-len(filters) * size // 2**20))
    power = sum((squared(np.fft.fft(rows, size)).sum(axis=0) for rows in batches), np.zeros(size))
    opposite = np.roll(power[::-1], 1)
    inner = slice(3 * size // 16, 5 * size // 16 + 1)
    empty, full = sorted((power[inner], opposite[inner]), key=np.sum)
    both = power + opposite
    return bool(empty.max() < _EMPTY_SIDE * full.min() and both.min() > _COVERED * both.max())


def with_conjugates(filters: Array) -> Array:
    """The filters, then the conjugates of those that are not real, in the order of an FFT."""
    rows = np.atleast_2d(filters)
    scaled = _unit_peak(rows) if rows.any() else rows
    # A real filter times a constant phase is its own conjugate too.
    is_real = np.abs((scaled**2).sum(axis=1)) >= (1 - 1e-9) * squared(scaled).sum(axis=1)
    return filters if is_real.all() else np.concatenate([rows, rows[~is_real][::-1].conj()])
