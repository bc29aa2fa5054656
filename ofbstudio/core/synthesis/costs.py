"""The costs: each is a kernel for the paper's general form, and one line in ``KERNELS``."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ofbstudio.core.base.arrays import Array, adjoint, squared
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.bands import Bands
from ofbstudio.core.measures.kernels import Kernel, frequency_kernel, stopband_kernel, time_kernel
from ofbstudio.core.requests.request import Request


@dataclass(frozen=True, eq=False)
class Outline:
    """A simpler kernel of much the same shape, which a preconditioner can invert::

    diagonal + curvature * (second difference about the centre) - (passband projector)
    """

    diagonal: Array | float = 0.0
    curvature: float = 0.0
    passband: bool = False


@dataclass(frozen=True, eq=False)
class Setting:
    """What a cost is built from. ``start`` holds the least-noise filters."""

    request: Request
    bands: Bands
    time_centres: Array
    start: Array

    @property
    def length(self) -> int:
        return int(self.start.shape[1])


def _noise(setting: Setting) -> tuple[Kernel, Outline]:
    return Kernel(diagonal=np.ones((1, setting.length))), Outline(1.0)


def _time(setting: Setting) -> tuple[Kernel, Outline]:
    kernel = time_kernel(setting.length, setting.time_centres, setting.request.alpha)
    assert kernel.diagonal is not None
    return kernel, Outline(kernel.diagonal[0])


def _frequency(setting: Setting) -> tuple[Kernel, Outline]:
    alpha, bands = setting.request.alpha, setting.bands
    kernel = frequency_kernel(setting.length, bands.centres, alpha, bands.two_lobes)
    # A second difference weighs f by about (2 pi f) ** 2. For other exponents, match the two
    # half way, in octaves, between the band's edge and the highest frequency.
    matched = (0.25 / (setting.request.decimation or 1)) ** 0.5
    return kernel, Outline(curvature=matched ** (alpha - 2) / (2 * np.pi) ** 2)


def _stopband(setting: Setting) -> tuple[Kernel, Outline]:
    bands = setting.bands
    kernel = stopband_kernel(setting.length, bands.centres, bands.edge, bands.two_lobes)
    return kernel, Outline(1.0, passband=True)


def _mix(setting: Setting) -> tuple[Kernel, Outline]:
    """The two spreads have different units, so each counts relative to its value at the start."""
    (time, time_outline), (frequency, frequency_outline) = _time(setting), _frequency(setting)
    assert time.diagonal is not None and frequency.lags is not None
    share = setting.request.mix
    in_time = (1 - share) / (float(time.ratios(setting.start).sum()) or 1.0)
    in_frequency = share / float(frequency.ratios(setting.start).sum())
    in_time, in_frequency = (len(setting.start) * part for part in (in_time, in_frequency))
    return (
        Kernel(diagonal=in_time * time.diagonal, lags=in_frequency * frequency.lags),
        Outline(in_time * time_outline.diagonal, in_frequency * frequency_outline.curvature),
    )


def _custom(setting: Setting) -> tuple[Kernel, Outline]:
    kernels, (count, length) = setting.request.kernels, setting.start.shape
    if kernels is None:
        raise InputError("The custom cost needs kernels, given from Python.", option="cost")
    if kernels.shape not in ((length, length), (1, length, length), (count, length, length)):
        raise InputError(
            f"The kernels have the shape {kernels.shape}; this design needs ({length}, {length})"
            + (f" or ({count}, {length}, {length})." if count > 1 else "."),
            option="kernels",
        )
    kernels = kernels.reshape(-1, length, length)
    rounding = 1e-10 * np.abs(kernels).max()
    is_hermitian = np.abs(kernels - adjoint(kernels)).max() <= rounding
    if not rounding or not is_hermitian or np.linalg.eigvalsh(kernels).min() < -length * rounding:
        message = "Each kernel must be Hermitian and positive semidefinite, and not all zero."
        raise InputError(message, option="kernels")
    return Kernel(dense=kernels), Outline(kernels[0].diagonal().real)


KERNELS: dict[str, Callable[[Setting], tuple[Kernel, Outline]]] = {
    "frequency": _frequency,
    "time": _time,
    "stopband": _stopband,
    "peak": _stopband,  # the energy keeps its far sidelobes falling
    "mix": _mix,
    "none": _noise,
    "custom": _custom,
}


@dataclass(frozen=True, eq=False)
class Objective:
    """The sum over filters of ``weight * g^H K g / g^H g``; the weights sum to M."""

    kernel: Kernel
    outline: Outline
    weights: Array

    def evaluate(self, filters: Array) -> tuple[float, Array]:
        """The cost, and its gradient with respect to the real and imaginary parts of the taps."""
        weighted = self.kernel.apply(filters)
        energies = np.vecdot(filters, filters).real + 1e-300
        ratios = np.vecdot(filters, weighted).real / energies
        weighted -= ratios[:, None] * filters
        weighted *= (2 * self.weights / energies)[:, None]
        return max(float(self.weights @ ratios), 0.0), weighted

    def rounding(self) -> float:
        """About the least cost that can be told from zero."""
        if self.outline.passband:
            return 1e-15 * float(self.weights.sum())  # the stopband is a difference from 1
        if self.kernel.lags is None and self.kernel.dense is None:
            return 1e-14 * float(self.weights.sum())
        return 1e-15 * float((self.weights * self.kernel.mean_eigenvalues()).sum())


def build_objective(setting: Setting, weights: Array | None, channels: int) -> Objective:
    kernel, outline = KERNELS[setting.request.cost_name](setting)
    if setting.start.dtype.kind != "c" and kernel.lags is not None:
        kernel = replace(kernel, lags=kernel.lags.real)
    weights = np.ones(len(setting.start)) if weights is None else weights / weights.max()
    # A filter that starts as nothing, as a dead channel's does, has no shape to improve.
    energies = squared(setting.start).sum(axis=1)
    alive = energies > 1e-24 * energies.max()
    return Objective(kernel, outline, alive * weights * channels / weights.sum())
