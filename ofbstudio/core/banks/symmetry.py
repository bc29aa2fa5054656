"""Structure that an analysis bank turns out to have: conjugate pairs, or DFT modulation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, ModulatedBank, modulate
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.errors import InputError

# Closer than this, relative to the largest tap, an exact design for the ideal structure is still
# exact for the coefficients as given.
_TOLERANCE = 1e-11


def mirror_channels(filters: Array) -> Array:
    """For each filter, the one that is its conjugate: M - 1 - i, or -i as in a plain DFT."""
    channels = np.arange(len(filters))
    peak = np.abs(filters).max()
    mirrors = [channels[::-1]]
    if filters.dtype.kind == "c":
        mirrors.append(-channels % len(filters))
    gaps = [np.abs(filters - filters[mirror].conj()).max(axis=1) / peak for mirror in mirrors]
    best = int(np.argmin([gap.max() for gap in gaps]))
    if gaps[best].max() <= _TOLERANCE:
        return mirrors[best]
    if filters.dtype.kind != "c":
        raise _not_hermitian("its filters are real, so real subbands already give real output")
    worst = int(gaps[best].argmax())
    raise _not_hermitian(
        f"filter {worst} differs from the conjugate of filter {mirrors[best][worst]} "
        f"by {gaps[best][worst]:.2g} of the largest tap"
    )


def require_hermitian(bank: Bank) -> None:
    if not isinstance(bank, ModulatedBank):
        mirror_channels(bank.matrix())
    elif bank.taps.dtype.kind == "c":
        raise _not_hermitian("its prototype is complex")
    elif bank.origin % 1 and 2 * bank.offset != 1 - bank.channels:
        raise _not_hermitian("its carriers do not come in conjugate pairs")


def is_hermitian(bank: Bank) -> bool:
    try:
        require_hermitian(bank)
    except InputError:
        return False
    return True


def _not_hermitian(reason: str) -> InputError:
    return InputError(
        f"Hermitian synthesis needs analysis filters in conjugate pairs, and this bank has none: "
        f"{reason}.",
        option="hermitian",
        suggestion={"hermitian": False},
    )


def find_modulation(bank: Bank) -> ModulatedBank | None:
    """The bank as one prototype and its carriers, if it is one; with a real prototype if it can."""
    if isinstance(bank, ModulatedBank):
        return bank
    if not isinstance(bank, FreeBank) or bank.is_real or bank.channels < 2:
        return None
    tolerance = _TOLERANCE * np.abs(bank.taps).max()
    first_two = np.arange(2)
    fits = []
    for carriers in _likely_carriers(bank):
        prototype = bank.taps[0] / carriers.rows(first_two)[0]
        if np.abs(prototype.imag).max() * carriers.gain <= tolerance:
            prototype = prototype.real
        guess = carriers.with_taps(frozen(prototype))
        if np.abs(guess.rows(first_two) - bank.taps[:2]).max() <= tolerance:
            fits.append(guess)
    fits.sort(key=lambda guess: guess.taps.dtype.kind == "c")
    if fits and np.abs(fits[0].matrix() - bank.taps).max() <= tolerance:
        return fits[0]
    return None


def _likely_carriers(bank: FreeBank) -> Iterator[ModulatedBank]:
    flat, channels = np.ones(bank.length), bank.channels
    for name in ("dft", "odd-dft", "mclt"):
        yield modulate(flat, channels, name)
    # The same carriers the other way round, or with their phases aligned at another tap.
    tap = int(np.abs(bank.taps[0]).argmax())
    turn = np.angle(bank.taps[1, tap] * bank.taps[0, tap].conj()) / (2 * np.pi)
    for sign in (1, -1):
        origin = round(2 * (tap - sign * turn * channels)) / 2 % channels
        general = ModulatedBank(flat, channels, "general-dft", origin=origin, sign=sign)
        yield general
        yield replace(general, offset=0.5)
