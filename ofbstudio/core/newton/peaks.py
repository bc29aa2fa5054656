"""The highest stopband level and the passband's ripple, as soft maxima over grids."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np

from ofbstudio.core.base.arrays import Array, fft_size
from ofbstudio.core.measures.bands import mask_db
from ofbstudio.core.measures.kernels import Kernel
from ofbstudio.core.newton.model import Layout, QuadraticModel
from ofbstudio.core.newton.terms import KernelForm, RayleighQuotient, StopbandForm, Term
from ofbstudio.core.newton.unknowns import Unknowns

# The natural logarithm of a power ratio of 1 dB.
LOG_PER_DB = math.log(10) / 10
# The sharpness of a soft maximum doubles each round, up to this: a 64-norm of the levels.
_SHARPEST, _WARM_SHARPNESS = 32.0, 4.0
# A peak can move onto a point that has lost its weight, and the rounds would then cycle. So
# weights fade slowly, and together keep this much.
_FASTEST_FADE, _LEAST_WEIGHT = 1.5, 1e-2
# Points with less than this share of the curvature are left out of it.
_NEGLIGIBLE = 1e-5
# Times the length and the edge, it turns a share of the energy into the level of one sidelobe.
_LUMPED = 0.25
# A sloping mask's first level, until the rejection is known, and how far its floor is undercut.
_LIKELY_REJECTION_DB, _UNDER_FLOOR_DB = 100.0, 0.5
# Of a cosine bank's bands: the grid's points to a sidelobe, and about how many it has in all.
_BAND_DENSITY, _BAND_POINTS = 8, 5000


class SoftMaximum:
    """``log(sum(weights * exp(sharpness * values))) / sharpness``, at most the true maximum.

    Each `focus` moves the weights onto the highest values, which closes the gap without the
    stiffness that a greater sharpness would bring.
    """

    def __init__(self, weights: Array) -> None:
        self.weights = self.shares = weights / weights.sum()
        self.highest = 0.0

    def __call__(self, values: Array, sharpness: float) -> float:
        self.highest = float(values.max())
        terms = self.weights * np.exp(sharpness * (values - self.highest))
        total = float(terms.sum())
        self.shares = terms / total
        return self.highest + math.log(total) / sharpness

    def focus(self) -> None:
        least = np.maximum(self.weights / _FASTEST_FADE, _LEAST_WEIGHT / len(self.shares))
        weights = np.maximum(self.shares, least)
        self.weights = weights / weights.sum()


class Maximum(Term):
    """A term that stands in for a true maximum."""

    sharpness = 1.0
    maxima: tuple[SoftMaximum, ...]

    @property
    @abstractmethod
    def on_grid(self) -> float: ...

    def started(self, warm: Mapping[str, Array] | None) -> Self:
        """A copy with weights of its own. Those learnt on much the same grid are taken over."""
        fresh, weights = copy(self), [maximum.weights for maximum in self.maxima]
        count, learnt = len(weights[0]), (warm or {}).get(type(self).__name__)
        sharpness = 1.0 if warm is None else _WARM_SHARPNESS
        if learnt is not None and abs(learnt.shape[1] - count) <= 1 + count // 25:
            places = np.linspace(0, learnt.shape[1] - 1, count)
            taken = (np.interp(places, np.arange(len(row)), row) for row in learnt)
            weights = [0.1 * own + row for own, row in zip(weights, taken, strict=True)]
            sharpness *= 2
        fresh.sharpness, fresh.maxima = sharpness, tuple(map(SoftMaximum, weights))
        return fresh

    def focus(self) -> None:
        self.sharpness = min(2 * self.sharpness, _SHARPEST)
        for maximum in self.maxima:
            maximum.focus()


class _Response:
    """One side's response on a grid."""

    def __init__(self, side: Unknowns, frequencies: Array, waves: Array | None = None) -> None:
        self.side, self.frequencies = side, frequencies
        self._waves = side.reduced_waves(frequencies) if waves is None else waves

    def log_power(self, values: Array) -> Array:
        """From the side's values in its basis."""
        self._parts = self._waves @ values
        self._power = (self._parts**2).sum(axis=0) + 1e-40
        return np.asarray(np.log(self._power))

    def derivatives(self, shares: Array, sharpness: float) -> tuple[Array, Array]:
        """Over the points, by share: the mean gradient of the logarithm of the power, and the
        mean of its curvature plus ``sharpness`` times the gradient's square."""
        strength = shares / self._power
        kept = np.flatnonzero(strength > _NEGLIGIBLE * strength.max())
        gradient = np.tensordot(2 * strength * self._parts, self._waves)
        parts = self._parts[:, kept].T * (2 * np.sqrt(shares[kept]) / self._power[kept])[:, None]
        waves = self._waves.swapaxes(0, 1)[kept]
        along = (parts[:, None] @ waves)[:, 0]
        curvature = (sharpness - 0.5) * (along.T @ along)
        if len(self._waves) == 2:
            across = (parts[:, None, ::-1] * [-1, 1] @ waves)[:, 0]
            curvature += 0.5 * (across.T @ across)
        return gradient, curvature


class Peak(Maximum):
    """The level at the edge of the lowest mask that every side keeps to, times its weight.

    The grids end at the sides' reach. So that nothing can be hidden beyond it, the energy out
    there counts as one more point, at about the level that it would have in a single sidelobe.
    ``cosine`` is the period and the delay of a cosine bank, whose bands count too.
    """

    def __init__(
        self,
        layout: Layout,
        weights: Sequence[float],
        density: int,
        slope: float,
        rejection_db: float | None,
        cosine: tuple[int, int] | None,
    ) -> None:
        self._layout, self._weights, self._slope, sides = layout, weights, slope, layout.sides
        self._responses = [_Response(side, _stopband_grid(side, density)) for side in sides]
        self._responses += [_band_response(sides[0], *cosine)] if cosine else []
        self._centres = [side.reduced_waves(np.zeros(1))[0, 0] for side in sides]
        self._lumping = math.log(_LUMPED * max(side.length * side.edge for side in sides))
        self._follows_floor = bool(slope) and rejection_db is None
        self._set_mask(rejection_db or _LIKELY_REJECTION_DB)
        # The sidelobes nearest the edge are the ones that end up at the peak.
        lobes = [
            np.sqrt(np.abs(r.frequencies**2 - r.side.edge**2)) * r.side.length
            for r in self._responses
        ]
        self.maxima = (SoftMaximum(np.append((2 + np.concatenate(lobes)) ** -1.5, 1e-2)),)

    def _set_mask(self, rejection_db: float) -> None:
        """A sloping mask ends at a floor, so its shape depends on its level."""
        sides, self._energy = self._layout.sides, None
        offsets = dict(
            zip(sides, np.log(self._weights) - np.log(self._weights).mean(), strict=True)
        )
        self._offsets = [
            offsets[r.side] + mask_depth(r.frequencies, r.side.edge, rejection_db, self._slope)
            for r in self._responses
        ]
        if min(side.reach for side in sides) < 0.5:
            forms = [_far_form(side, rejection_db, self._slope) for side in sides]
            self._energy = RayleighQuotient(forms, self._weights)

    @property
    def on_grid(self) -> float:
        return self.maxima[0].highest

    def focus(self) -> None:
        super().focus()
        if self._follows_floor:
            self._set_mask(-self.on_grid / LOG_PER_DB)

    def evaluate(self, x: Array) -> float:
        sides, levels = self._layout.sides, []
        values = [side.reduced(x[side.place]) for side in sides]
        self._gains = [float(c @ v) or 1e-20 for c, v in zip(self._centres, values, strict=True)]
        for response, offsets in zip(self._responses, self._offsets, strict=True):
            number = sides.index(response.side)
            reference = math.log(self._gains[number] ** 2)
            levels.append(response.log_power(values[number]) + offsets - reference)
        levels.append(
            np.array([self._energy.evaluate(x) + self._lumping if self._energy else -1e3])
        )
        return self.maxima[0](np.concatenate(levels), self.sharpness)

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        reduced, shares = np.zeros(self._layout.rank), self.maxima[0].shares
        sharpness = self.sharpness
        for response in self._responses:
            number = self._layout.sides.index(response.side)
            own, shares = np.split(shares, [len(response.frequencies)])
            slope, curvature = response.derivatives(own, sharpness)
            centre, total = self._centres[number] * (2 / self._gains[number]), own.sum()
            mixed = np.outer(centre, (sharpness + 0.5) * total / 2 * centre - sharpness * slope)
            span = self._layout.spans[number]
            model.core[span, span] += weight * (curvature + mixed + mixed.T)
            reduced[span] += slope - total * centre
        gradient, share = self._layout.expanded(reduced), float(shares[0])
        if self._energy and share > _NEGLIGIBLE:
            slope = self._energy.differentiate(model, weight * share)
            model.add_square(slope, weight * share * sharpness)
            gradient += share * slope
        model.add_square(gradient, -weight * sharpness)
        return gradient


class Ripple(Maximum):
    """The first side's highest over its lowest level in the passband, in units of the limit."""

    def __init__(self, layout: Layout, passband: float, limit_db: float, density: int) -> None:
        self._layout, self._unit = layout, LOG_PER_DB * limit_db
        side = layout.sides[0]
        # Ripples crowd towards the edge, as a Chebyshev polynomial's do.
        count = int(density * (2 * side.length * passband + 1)) + 1
        self._response = _Response(side, passband * np.sin(np.linspace(0, np.pi / 2, count)))
        self.maxima = SoftMaximum(np.ones(count)), SoftMaximum(np.ones(count))

    @property
    def on_grid(self) -> float:
        return sum(maximum.highest for maximum in self.maxima)

    def evaluate(self, x: Array) -> float:
        side = self._layout.sides[0]
        levels = self._response.log_power(side.reduced(x[side.place])) / self._unit
        return self.maxima[0](levels, self.sharpness) + self.maxima[1](-levels, self.sharpness)

    def differentiate(self, model: QuadraticModel, weight: float) -> Array:
        gradient, span = np.zeros(self._layout.rank), self._layout.spans[0]
        for sign, maximum in zip((1, -1), self.maxima, strict=True):
            sharpness = sign * self.sharpness / self._unit
            slope, curvature = self._response.derivatives(maximum.shares, sharpness)
            curvature -= sharpness * np.outer(slope, slope)
            model.core[span, span] += (sign * weight / self._unit) * curvature
            gradient[span] += sign * slope / self._unit
        return self._layout.expanded(gradient)


def mask_depth(distances: Array, edge: float, rejection_db: float, slope: float) -> Array:
    """How far the mask lies below its level at the edge, as a logarithm."""
    level = rejection_db - _UNDER_FLOOR_DB
    return np.asarray(-LOG_PER_DB * (level + mask_db(distances, edge, level, slope)))


def _far_form(side: Unknowns, rejection_db: float, slope: float) -> StopbandForm:
    """The energy beyond the reach, relative to the mask."""
    if not slope:
        return StopbandForm(side, side.reach)
    f = np.abs(np.fft.fftfreq(fft_size(2 * side.length)))
    weights = np.exp(mask_depth(f, side.edge, rejection_db, slope)) * (f > side.reach)
    weights *= side.reach / np.maximum(f, side.reach)  # each octave counts the same
    lags = np.fft.ifft(weights).real[None, : side.length]
    return KernelForm(side, Kernel(lags=lags, spectrum=weights[None]))


def _band_response(side: Unknowns, period: int, delay: int) -> _Response:
    """A cosine band at c is ``W(f - c) ± j W(f + c)``, with time counted from half the delay.

    Where the second image is far off, the band is the prototype. The bands near 1/2 mirror these.
    """
    signs = (1,) if side.symmetric else (1, -1)
    farthest = math.sqrt(2 * _BAND_POINTS / (period * side.length * _BAND_DENSITY * len(signs)))
    farthest = min(side.edge + farthest, math.inf if side.basis is None else side.reach)
    offsets = _stopband_grid(side, _BAND_DENSITY)
    centres = np.arange(0.5, min(farthest, 0.25) * period + 0.5)[:, None] / period
    near, far = np.broadcast_arrays(
        np.r_[offsets, -offsets], np.r_[offsets, -offsets] + 2 * centres
    )
    kept = (far >= centres) & (far <= np.minimum(0.5 + centres, farthest))
    kept.flat[0] = True
    rows = []
    for f in (near[kept], far[kept]):
        waves = side.reduced_waves(np.abs(f))
        turn = np.exp(-1j * np.pi * f * (side.length - 1 - delay))[:, None]
        rows.append(turn * (waves[0] - 1j * np.sign(f)[:, None] * waves[1:].sum(axis=0)))
    both = np.concatenate([rows[0] + 1j * sign * rows[1] for sign in signs])
    return _Response(
        side, np.tile(np.abs(near[kept]), len(signs)), np.array([both.real, both.imag])
    )


def _stopband_grid(side: Unknowns, density: int) -> Array:
    """Sidelobes crowd towards the edge: they are even in the root of f² - edge²."""
    span = math.sqrt(side.reach**2 - side.edge**2)
    count = int(density * side.length * span) + 2
    return np.asarray(np.hypot(side.edge, np.linspace(0, span, count)))
