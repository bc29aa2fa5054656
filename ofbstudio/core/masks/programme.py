"""From a request and a start to the programme for its prototypes. `terms` states the programme."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.threads import scipy_linalg
from ofbstudio.core.designs.pricing import side_weights
from ofbstudio.core.masks import terms
from ofbstudio.core.masks.basis import DENSITY, Basis
from ofbstudio.core.masks.interior_point import Inequalities, minimize
from ofbstudio.core.masks.terms import Linear, Prototype
from ofbstudio.core.measures.bands import MASK_FLOOR_DB
from ofbstudio.core.measures.kernels import Kernel, time_kernel
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request

# How far inside each limit the programme aims, in dB, for what lies between its grid's points.
# Those of the ripple, the flatness and the noise are shares of the limit.
MARGINS = {"rejection": 0.08, "max_error": 0.02, "ripple": 0.01, "flatness": 0.02}
_NOISE_MARGIN, _MOST_NOISE_DB = 0.01, 40.0
_FLOOR = 10 ** ((MASK_FLOOR_DB - 0.2) / 20)
# With no limit on the ripple, nothing short of the edge may be more than this above the centre.
_TOP = 1.001
# Where the stopband is at its floor, this much of the time spread decides the rest of the shape.
_TIE_BREAK = 1e-11


class Programme:
    """``starts`` has the taps of each prototype: one, or analysis and then synthesis.

    ``kernel`` is the cost of a lone prototype, where that is not its stopband.
    """

    def __init__(
        self,
        request: Request,
        bases: Sequence[Basis],
        starts: Sequence[Array],
        margins: Mapping[str, float],
        kernel: Kernel | None = None,
    ) -> None:
        self._request, self._sizes, self._margins = request, request.resolved, margins
        self._start: list[float] = []
        self._constraints: list[Inequalities] = []
        self._level = self._variable(1.0)
        self._excess: int | None = None
        self.sides: list[Prototype] = []
        cost, edges = COSTS[request.cost_name], (self._sizes.analysis_edge, self._sizes.edge)
        weights = np.array(list(side_weights(request).values()))
        weights /= weights.prod() ** 0.5
        stopbands = [
            _Stopband(basis, start, edge, request.slope, weight if cost.peak_weight else 1.0)
            for basis, start, edge, weight in zip(bases, starts, edges, weights, strict=False)
        ]
        # t is measured in units of the level that is asked, or else that the start reaches.
        self._unit = min(max(*(band.level for band in stopbands), 2 * _FLOOR), 0.5)
        if cost.peak_weight:
            self._constraints.append(
                terms.between(self._level, _FLOOR / self._unit, 4 / self._unit)
            )
        else:
            self._unit = 10 ** (-((request.rejection or 0) + margins["rejection"]) / 20)
            self._constraints.append(terms.between(self._level, 0, 1))
            self._start[self._level] = 0.9

        quotients = []
        for band, weight in zip(stopbands, weights, strict=False):
            side = self._add_side(band, is_analysis=not self.sides)
            if cost.peak_weight or request.rejection is not None:
                shape = self._unit * band.shape
                self._constraints.append(
                    terms.Stopband(side, band.amplitudes, shape, _FLOOR, self._level)
                )
            root = band.root if kernel is None else _root(kernel, side.basis)
            quotients.append(terms.Quotient(side, root * math.sqrt(weight)))
        if request.is_one_sided and kernel is None:
            quotients.append(terms.Quotient(side, _tie_break(side.basis)))
        self.residual = self._add_pair() if request.is_pair else None
        self._objective = terms.MaskObjective(
            quotients, self._level, cost.peak_weight, self._excess
        )

    def solve(self) -> Iterator[Array]:
        start = np.array(self._start)
        yield start
        yield from minimize(self._objective, self._constraints, self.residual, start)

    def taps(self, x: Array) -> list[Array]:
        """Each with a gain of 1 at its centre."""
        return [side.basis.taps(side.coefficients(x)) for side in self.sides]

    def peak(self, x: Array) -> float:
        """The power of the mask at its edge."""
        return float(self._unit * x[self._level]) ** 2

    def _variable(self, start: float) -> int:
        self._start.append(start)
        return len(self._start) - 1

    def _add_side(self, band: "_Stopband", is_analysis: bool) -> Prototype:
        request, sizes, basis = self._request, self._sizes, band.basis
        ripple = (sizes.ripple or 0) * (1 - self._margins["ripple"]) * is_analysis
        room = 10 ** (ripple / 20) - 1 or 1.0
        passing = basis.amplitudes(basis.band(sizes.passband, 0))
        short = np.linspace(0, band.edge, math.ceil(4 * band.edge * basis.length) + 2)
        # Levels 1e7 apart would ruin the normal equations, so the directions are made orthonormal
        # under a sample of the rows, each over its room.
        rooms = np.maximum(min(self._unit, 2 * band.level) * band.shape[::3, None], _FLOOR)
        stopping = band.amplitudes[::3] / rooms * 3**0.5
        rows = np.vstack([stopping, passing / room, 10 * basis.amplitudes(short)])
        fixed, wanted = np.eye(1, basis.size), [1.0]
        if request.is_one_sided and request.crossover is not None:
            fixed = np.vstack([fixed, basis.amplitudes(np.array([sizes.spacing / 2]))])
            wanted.append(10 ** (request.crossover / 20))
        free = np.linalg.qr(fixed.T, mode="complete")[0][:, len(fixed) :]
        triangle = np.asarray(np.linalg.qr(rows @ free, mode="r")) / math.sqrt(len(rows))
        directions = scipy_linalg().solve_triangular(triangle, free.T, trans="T").T
        # The start is moved onto the equalities in the way that disturbs its stopband least.
        onto = np.linalg.lstsq(fixed, wanted - fixed @ band.start)[0]
        onto -= directions @ (rows @ onto @ rows @ directions) / len(rows)
        columns = slice(len(self._start), len(self._start) + directions.shape[1])
        self._start += [0.0] * directions.shape[1]
        side = Prototype(basis, band.start + onto, directions, columns)
        self.sides.append(side)
        if is_analysis:
            self._add_passband(side, passing, room if ripple else 0.0)
        if request.is_one_sided and request.flatness is not None:
            self._add_flatness(side, request.flatness * (1 - self._margins["flatness"]))
        return side

    def _add_passband(self, side: Prototype, passing: Array, room: float) -> None:
        """``room`` is the ripple's ratio less 1, or 0 if there is no limit. low is 1 + room × x."""
        request, sizes, basis = self._request, self._sizes, side.basis
        columns = side.columns_and(self._variable(-0.5) if room else self._level)

        def bound(amplitudes: Array, way: int, factor: Array | float, scale: float) -> None:
            """way × (A - factor × low) ≤ 0."""
            factors = np.broadcast_to(factor, len(amplitudes))
            matrix = np.column_stack([amplitudes @ side.directions, -room * factors])
            offset = amplitudes @ side.origin - factors
            self._constraints.append(Linear(way / scale * matrix, way / scale * offset, columns))

        if room:
            bound(passing, 1, 1 + room, room)
            bound(passing, -1, 1.0, room)
        if not request.is_one_sided:
            return
        # Left alone, the optimum grows a bump in the transition band, or sags before a crossover.
        beyond = basis.band(sizes.passband if room else 0, sizes.edge)[1:]
        falling = basis.amplitudes(beyond)
        bound(falling, 1, 1 + room if room else _TOP, math.sqrt(room or 1))
        within = beyond < 0.45 * sizes.spacing
        if request.crossover is not None and within.any():
            gaussian = 10 ** (request.crossover / 20 * (2 * beyond[within] / sizes.spacing) ** 2)
            bound(falling[within], -1, gaussian / _TOP, 1.0)

    def _add_flatness(self, side: Prototype, limit_db: float) -> None:
        basis, sizes = side.basis, self._sizes
        taps_a_channel = basis.length * sizes.spacing
        tones = np.linspace(0, 0.5, math.ceil(DENSITY * taps_a_channel) + 2)
        reach = min(math.ceil(basis.size / taps_a_channel) + 1, sizes.channels // 2)
        channels = np.arange(-reach, min(reach + 1, sizes.channels - reach))
        amplitudes = basis.amplitudes((tones[:, None] + channels) * sizes.spacing)
        ratio = 10 ** (limit_db / 10)
        middle, self._excess = self._variable(0.0), self._variable(0.0)
        width = 2 * (ratio - 1) / (ratio + 1)
        flatness = terms.Flatness(side, amplitudes, width, [middle, self._excess])
        farthest = flatness.rows(np.array(self._start)).values.max() + 0.5
        excess = self._start[self._excess] = math.log(max(4 * farthest, 1)) + 0.1
        self._constraints += [flatness, terms.between(self._excess, 0, excess + 0.5)]

    def _add_pair(self) -> terms.Reconstruction:
        request, channels, gain = self._request, self._sizes.channels, self._variable(0.0)
        limit = self.error_limit = 10 ** (
            (request.error_limit_db - self._margins["max_error"]) / 10
        )
        residual = terms.Reconstruction(self.sides, channels, self._sizes.decimation, limit, gain)
        self._start[gain] = (residual.sums(np.array(self._start))[0].mean() - 1) / terms.GAIN_UNIT
        noise_db = min(request.extra_noise, _MOST_NOISE_DB) * (1 - _NOISE_MARGIN)
        self._constraints.append(terms.Noise(self.sides, channels, 10 ** (noise_db / 10), gain))
        return residual


class _Stopband:
    """One side's grid beyond the edge: the cosines' amplitudes there, and the mask's shape."""

    def __init__(
        self, basis: Basis, start: Array, edge: float, slope: float, weight: float
    ) -> None:
        frequencies, shares = basis.stopband(edge)
        self.basis, self.edge, self.amplitudes = basis, edge, basis.amplitudes(frequencies)
        self.start = basis.coefficients(start) / start.sum()
        # The floor is left to the constraint, where it depends on t.
        self.shape = 10 ** (-slope * np.log2(frequencies / edge) / 20) / math.sqrt(weight)
        near = slice(4 * DENSITY)
        self.level = float(np.abs(self.amplitudes[near] @ self.start / self.shape[near]).max())
        self.root = self.amplitudes * np.sqrt(shares)[:, None]


def _root(kernel: Kernel, basis: Basis) -> Array:
    """R, such that ‖R c‖² is the kernel's quadratic form."""
    cosines = (basis.taps(unit)[None] for unit in np.eye(basis.size))
    gram = np.array([basis.coefficients(kernel.apply(taps)[0]) for taps in cosines])
    values, vectors = np.linalg.eigh(gram * basis.energies)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))).T)


def _tie_break(basis: Basis) -> Array:
    """The time spread over the length squared. The cosines' own small copy has much the same."""
    copy = Basis(min(basis.length, 2 * basis.size + 1), basis.size)
    spread = time_kernel(copy.length, np.array([(copy.length - 1) / 2]), 2).diagonal
    assert spread is not None
    weights = _TIE_BREAK * spread[0] / (copy.length * basis.length)
    return np.asarray(copy.samples(np.arange(copy.length)) * np.sqrt(weights)[:, None])
