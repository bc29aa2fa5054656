"""Whether an analysis bank can be inverted."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, ModulatedBank
from ofbstudio.core.banks.symmetry import find_modulation, is_hermitian
from ofbstudio.core.base.arrays import Array, decibels, squared
from ofbstudio.core.base.limits import MAX_FREE_TAPS, require_at_most
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.invertibility.frame_bounds import (
    FrameSpectrum,
    frame_spectrum,
    is_diagonal,
    refined_bounds,
)
from ofbstudio.core.invertibility.polyphase import Polyphase, has_large_blocks, polyphase
from ofbstudio.core.invertibility.roots import common_roots, is_singular_everywhere

HEADLINES = {
    "exact": "An exact FIR inverse exists.",
    "approximate": "Only an approximate FIR inverse exists.",
    "unstable": "No stable inverse exists.",
}
_MOST_LISTED = 4
# Rounding the coefficients moves a root on the unit circle apart, and leaves this behind.
_NEARLY_SINGULAR_DB = 80.0


@dataclass(frozen=True, eq=False)
class Verdict:
    """Whether an analysis bank can be inverted, and if not, why.

    Attributes
    ----------
    invertible : bool
        Whether an exact FIR inverse exists.
    kind : {"exact", "approximate", "unstable"}
        Approximate: H[z] loses rank, but not on the unit circle. Unstable: it does so there.
    reason : str
        The same in words.
    frame_bounds : tuple of float
        The least and the greatest squared singular value of H[z] on the unit circle.
    common_roots : tuple of complex
        Where H[z] loses rank.
    lost_frequencies : tuple of float
        Those on the unit circle, in cycles per sample. Empty if rank is lost at every frequency.
    hermitian : bool
        Whether the filters come in conjugate pairs.
    modulation : str or None
        The carriers' name, if the bank is DFT-modulated.

    Examples
    --------
    >>> import ofbstudio
    >>> print(ofbstudio.check([[1, 1], [1, -1]], decimation=2))
    An exact FIR inverse exists. The frame is tight.
    """

    kind: Literal["exact", "approximate", "unstable"]
    reason: str
    frame_bounds: tuple[float, float]
    common_roots: tuple[complex, ...]
    lost_frequencies: tuple[float, ...]
    hermitian: bool
    modulation: str | None
    _spectrum: FrameSpectrum = field(repr=False)

    @property
    def invertible(self) -> bool:
        """Whether an exact FIR inverse exists."""
        return self.kind == "exact"

    def __str__(self) -> str:
        return f"{HEADLINES[self.kind]} {self.reason}"


def spectrum_of(verdict: Verdict) -> FrameSpectrum:
    return verdict._spectrum


def check_bank(bank: Bank, decimation: int, progress: Progress) -> Verdict:
    modulated = find_modulation(bank)
    hermitian, modulation = is_hermitian(bank), modulated.modulation if modulated else None
    if isinstance(bank, FreeBank) and bank.length > MAX_FREE_TAPS:
        bank = modulated or bank
    _require_checkable(bank, decimation)
    spectrum = frame_spectrum(bank, decimation, progress, fine=True)
    lower, upper = float(spectrum.values.min()), float(spectrum.values.max())
    roots: list[complex] = []
    lost: list[float] = []
    deficient = bool(spectrum.values.min(axis=1).max() <= spectrum.resolution * upper)
    if isinstance(bank, ModulatedBank) and (
        is_diagonal(bank) or has_large_blocks(bank, decimation)
    ):
        if not deficient and lower <= spectrum.resolution * upper:
            lost = [float(spectrum.frequencies[spectrum.values.min(axis=1).argmin()])]
    elif not deficient:
        matrix = polyphase(bank, decimation)
        lower, upper = refined_bounds(matrix, spectrum, progress)
        deficient = is_singular_everywhere(matrix)
        if not deficient:
            points, on_circle = common_roots(matrix, progress)
            roots = _in_z(matrix, points, decimation)
            lost = _lost_frequencies(matrix, points[on_circle], isinstance(bank, FreeBank))

    kind: Literal["exact", "approximate", "unstable"]
    if deficient:
        kind, lower = "unstable", 0.0
        reason = (
            "The bank loses rank at every frequency: part of any input never reaches a subband."
        )
    elif lost:
        kind, lower = "unstable", 0.0
        reason = f"The bank loses rank at {_listed([f'{f:.6g}' for f in lost])} cycles per sample"
        if isinstance(bank, ModulatedBank):
            reason += f", and again every 1/{round(1 / spectrum.span)}"
        reason += "."
    elif roots:
        kind = "approximate"
        reason = (
            f"H[z] loses rank at z = {_listed([_spelled(z) for z in roots])}, off the unit circle."
        )
    else:
        kind = "exact"
        reason = _conditioning(decibels(upper / max(lower, 1e-300)))
    return Verdict(
        kind, reason, (lower, upper), tuple(roots), tuple(lost), hermitian, modulation, spectrum
    )


def _require_checkable(bank: Bank, decimation: int) -> None:
    if isinstance(bank, FreeBank):
        advice = "Give a modulated bank as its prototype."
        require_at_most(bank.length, MAX_FREE_TAPS, "The length of these free filters", advice)
        return
    # The same work in all: gcd(M, N) eigenvalue problems, of an order of about taps / M.
    most = bank.channels * int(MAX_FREE_TAPS / math.gcd(bank.channels, decimation) ** (1 / 3))
    what = f"The length of a prototype to check on {bank.channels} channels"
    require_at_most(bank.length, most, what, "Use a shorter one, or more channels.")


def _conditioning(ratio_db: float) -> str:
    if ratio_db < 0.005:
        return "The frame is tight."
    apart = f"Its frame bounds are {ratio_db:.3g} dB apart"
    if ratio_db > _NEARLY_SINGULAR_DB:
        return f"{apart}: it all but loses rank, and an exact inverse will amplify noise."
    return f"{apart}."


def _in_z(matrix: Polyphase, points: Array, decimation: int) -> list[complex]:
    """The roots in z, nearest the unit circle first; for a modulated bank, one of each ring."""
    roots = np.exp(
        -np.log(points) * decimation / matrix.period + 2j * np.pi * matrix.shift * decimation
    )
    return [
        complex(root) for root in roots[np.argsort(np.abs(np.log(np.abs(roots))), kind="stable")]
    ]


def _lost_frequencies(matrix: Polyphase, points: Array, resolve_aliases: bool) -> list[float]:
    """N input frequencies share each z. The null vectors say which of them go missing."""
    lowest = matrix.frequencies(points)
    if not resolve_aliases:
        return sorted(float(f) for f in lowest)
    lost = []
    for point, frequency in zip(points, lowest, strict=True):
        _, gains, right = np.linalg.svd(matrix.at(np.array([point]))[0, 0], full_matrices=False)
        null = right[gains <= max(1e-6, gains[-1])].conj()
        phases = np.arange(matrix.period)
        shares = squared(np.fft.ifft(null * np.exp(2j * np.pi * frequency * phases))).sum(axis=0)
        aliases = frequency + np.flatnonzero(shares > 0.1 * shares.max()) / matrix.period
        lost += [round(float(f - 1 if f > 0.5 + 1e-9 else f), 9) + 0.0 for f in aliases]
    return sorted(set(lost), key=lambda f: (abs(f), -f))


def _spelled(root: complex) -> str:
    if abs(root.imag) < 1e-7 * abs(root):
        return f"{root.real:.5g}"
    return f"{root.real if abs(root.real) > 1e-7 * abs(root) else 0:.5g}{root.imag:+.5g}j"


def _listed(items: list[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
