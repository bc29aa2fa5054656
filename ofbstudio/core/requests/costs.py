"""What a cost is, and the kernel of each in the paper's general form. `COSTS` names them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ofbstudio.core.banks.banks import Bank
from ofbstudio.core.base.arrays import Array, adjoint, energy
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures import kernels
from ofbstudio.core.measures.bands import Bands, shapes
from ofbstudio.core.measures.kernels import Kernel

if TYPE_CHECKING:
    from ofbstudio.core.requests.request import Request

# A pair's stopband or aliasing below -140 dB is of no use, and would be bought with noise.
DEEPEST = 1e-14


@dataclass(frozen=True, eq=False)
class Setting:
    """What one side's kernel is built from. ``start`` holds that side's first filters."""

    request: "Request"
    bands: Bands
    time_centres: Array
    start: Array
    analysis: Bank | None = None  # where it is given, and not designed

    @property
    def length(self) -> int:
        return int(self.start.shape[1])


def noise(setting: Setting) -> Kernel:
    return Kernel(diagonal=np.ones((1, setting.length)))


def time(setting: Setting) -> Kernel:
    return kernels.time_kernel(setting.length, setting.time_centres, setting.request.alpha)


def frequency(setting: Setting) -> Kernel:
    alpha, bands = setting.request.alpha, setting.bands
    kernel = kernels.frequency_kernel(setting.length, bands.centres, alpha, bands.two_lobes)
    # A second difference weighs f by about (2 pi f) ** 2. For other exponents, match the two
    # half way, in octaves, between the band's edge and the highest frequency.
    matched = (0.25 / setting.request.resolved.decimation) ** 0.5
    return replace(kernel, second_difference=matched ** (alpha - 2) / (2 * np.pi) ** 2)


def stopband(setting: Setting) -> Kernel:
    bands = setting.bands
    return kernels.stopband_kernel(setting.length, bands.centres, bands.edge, bands.two_lobes)


def mix(setting: Setting) -> Kernel:
    """The two spreads have different units, so each counts relative to its value at the start."""
    first, second, start = time(setting), frequency(setting), setting.start
    assert first.diagonal is not None and second.lags is not None
    in_time = (1 - setting.request.mix) / (float(first.ratios(start).mean()) or 1.0)
    in_frequency = setting.request.mix / float(second.ratios(start).mean())
    return Kernel(
        diagonal=in_time * first.diagonal,
        lags=in_frequency * second.lags,
        second_difference=in_frequency * second.second_difference,
    )


def aliasing(setting: Setting) -> Kernel:
    """For synthesis filters that are scaled to go with analysis filters of energy N in all."""
    bank, count, step = setting.analysis, len(setting.start), setting.request.resolved.decimation
    assert bank is not None
    filters = shapes(bank) if count == 1 else bank.matrix()
    filters = filters / np.abs(filters).max()
    scale = count / math.sqrt(bank.channels * step * energy(filters))
    return kernels.aliasing_kernel(setting.length, scale * filters, step)


def custom(setting: Setting) -> Kernel:
    given, (count, length) = setting.request.kernels, setting.start.shape
    if given is None:
        raise InputError("The custom cost needs kernels, given from Python.", option="cost")
    if given.shape not in ((length, length), (1, length, length), (count, length, length)):
        raise InputError(
            f"The kernels have the shape {given.shape}; this design needs ({length}, {length})"
            + (f" or ({count}, {length}, {length})." if count > 1 else "."),
            option="kernels",
        )
    given = given.reshape(-1, length, length)
    rounding = 1e-10 * np.abs(given).max()
    is_hermitian = np.abs(given - adjoint(given)).max() <= rounding
    if not rounding or not is_hermitian or np.linalg.eigvalsh(given).min() < -length * rounding:
        message = "Each kernel must be Hermitian and positive semidefinite, and not all zero."
        raise InputError(message, option="kernels")
    return Kernel(dense=given)


@dataclass(frozen=True)
class Cost:
    """The sum over filters of ``g^H K g / g^H g``, unless it is a peak or a ``power``."""

    label: str
    options: tuple[str, ...]  # the fields of the request that it uses
    kernel: Callable[[Setting], Kernel]
    figures: tuple[str, ...]  # the attributes of `Figures` that show what it lowers
    centres_in_time: bool = False
    # The cost is the highest sidelobe, of which 1 dB is worth so many of the kernel's energy.
    peak_weight: float = 0.0
    # The cost is this figure of the two sides together, which depends on their gain.
    power: str | None = None

    @property
    def is_stopband(self) -> bool:
        """Whether it is the stopband's energy or its peak."""
        return self.kernel is stopband

    @property
    def is_noise(self) -> bool:
        """Whether the least-noise bank is the answer, unless a rejection is asked."""
        return self.kernel is noise

    @property
    def is_aliasing(self) -> bool:
        return self.kernel is aliasing

    @property
    def is_level(self) -> bool:
        """Whether ``cost / M`` is a level that users know in dB."""
        return self.is_stopband or self.power is not None

    @property
    def fixes_length(self) -> bool:
        return "kernels" in self.options
