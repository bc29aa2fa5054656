"""The least error and the least noise of every delay, at a given synthesis length."""

import math
from dataclasses import dataclass

import numpy as np

from ofbstudio.core.base.arrays import Array, blocks_of, squared
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.synthesis.equations import Equations
from ofbstudio.core.synthesis.tolerances import EQUAL_NOISE, EXACT_POWER, RANK_CUTOFF, SURVEY_MARGIN

# Rounding the taps adds an error of about this power, times the noise gain.
_ROUNDING = 4e-31
_CHUNK_EFFORT = 2e8
# Beyond this, only the delays near the likeliest are tried.
_EVERY_DELAY_EFFORT = 1e9
# Neighbouring phases of a prototype have much the same equations. Where phases are many and each
# is slow, a survey that may sample factors one in so many.
_SAMPLED_EFFORT, _SAMPLED_PHASES, _SAMPLING = 1.5e8, 256, 16


@dataclass(frozen=True, eq=False)
class Survey:
    """Powers, indexed by delay. The noise gain is infinite where the error limit is not met."""

    errors: Array
    noise_gains: Array

    def meets(self, delay: int | None) -> bool:
        return math.isfinite(self.noise_gain(delay))

    def noise_gain(self, delay: int | None) -> float:
        return _at(self.noise_gains, delay, math.inf)

    def error(self, delay: int | None) -> float:
        return _at(self.errors, delay, 1.0)

    def best_delay(self) -> int:
        """The delay with the least noise; of equals, the most central, and then the shorter."""
        equals = np.flatnonzero(self.noise_gains <= self.noise_gains.min() * (1 + EQUAL_NOISE))
        return _nearest(equals, (len(self.errors) - 1) / 2)

    def nearest_delay(self, delay: int) -> int:
        return _nearest(np.flatnonzero(np.isfinite(self.noise_gains)), delay)


def _at(values: Array, delay: int | None, beyond: float) -> float:
    if delay is None:
        return float(values.min())
    return float(values[delay]) if delay < len(values) else beyond


def _nearest(candidates: Array, wanted: float) -> int:
    return int(candidates[np.argmin(np.abs(candidates - wanted))])


class Surveyor:
    """Surveys lengths for one bank and one error limit (a power, or None for exact).

    ``delay`` is the one that was asked for, if any, and every survey includes it.
    """

    def __init__(
        self,
        equations: Equations,
        limit: float | None,
        delay: int | None,
        progress: Progress,
        may_sample: bool = False,
    ) -> None:
        self.equations = equations
        self.limit = limit
        self.may_sample, self.has_sampled = may_sample, False
        self._delay = delay
        self._progress = progress
        self._tables: dict[int, tuple[Array, Array]] = {}
        self._surveys: dict[int, Survey] = {}
        self._dampings = np.zeros(1)
        if limit is not None:
            low, high = math.log10(limit) - 7, math.log10(limit) / 2 + 2
            self._dampings = np.logspace(low, high, round(3 * (high - low)))

    def survey(self, length: int) -> Survey:
        if length not in self._surveys:
            self._surveys[length] = self._survey(length)
        return self._surveys[length]

    def effort(self, length: int) -> float:
        """Roughly the operations that are still to be done for a survey of this length."""
        return 0 if length in self._surveys else self._width(length) * self.equations.effort(length)

    def _width(self, length: int) -> int:
        """How many of the equations' matrices to factor. One delay needs N of them in a row."""
        affordable = int(_EVERY_DELAY_EFFORT / self.equations.effort(length))
        return min(self.equations.period, max(affordable, 3 * self.equations.decimation))

    def _residues(self, blocks: int, length: int) -> Array:
        equations, centre = self.equations, self._delay
        if centre is None:
            power = squared(equations.filters).sum(axis=0)
            centroid = power @ np.arange(len(power)) / power.sum()
            centre = round(centroid + (blocks * equations.decimation - 1) / 2)
        width = self._width(length)
        return (centre - (width + equations.decimation) // 2 + np.arange(width)) % equations.period

    def _survey(self, length: int) -> Survey:
        step = self.equations.decimation
        delays = self.equations.analysis_length + length - 1
        groups = [
            (phases, *self._table(blocks, length))
            for phases, blocks in self.equations.phase_groups(length)
        ]
        errors = sum(_over_phases(missed, phases, delays, 1.0) for phases, missed, _ in groups)
        errors = np.asarray(errors) / step
        noise = np.zeros(delays)
        for row, damping in enumerate(self._dampings):
            total = sum(_over_phases(costs[row], phases, delays, 0) for phases, _, costs in groups)
            # With an error limit, each damping bounds the least noise from below, by duality.
            slack = 0 if self.limit is None else (self.limit - errors) / damping
            noise = np.maximum(noise, np.asarray(total) / step - slack)
        errors += _ROUNDING * noise
        allowed = EXACT_POWER if self.limit is None else self.limit * (1 - SURVEY_MARGIN)
        return Survey(errors, np.where(errors <= allowed, noise, np.inf))

    def _table(self, blocks: int, length: int) -> tuple[Array, Array]:
        """For a target in each equation: the error that stays, and the damped energy needed."""
        if blocks == 0:
            return np.zeros(0), np.zeros((len(self._dampings), 0))
        if blocks not in self._tables:
            self._tables = dict(list(self._tables.items())[-1:])
            self._tables[blocks] = self._tabulate(blocks, length)
        return self._tables[blocks]

    def _tabulate(self, blocks: int, length: int) -> tuple[Array, Array]:
        period, rows = self.equations.period, self.equations.shape(blocks)[0]
        missed = np.ones((rows, period))
        costs = np.zeros((len(self._dampings), rows, period))
        wanted = self._residues(blocks, length)
        is_slow = self.effort(length) > _SAMPLED_EFFORT and len(wanted) >= _SAMPLED_PHASES
        stride = _SAMPLING if self.may_sample and is_slow else 1
        self.has_sampled |= stride > 1
        middles = np.minimum(wanted // stride * stride + stride // 2, period - 1)
        tried = np.unique(middles)
        chunks = min(len(tried), math.ceil(self.effort(length) / stride / _CHUNK_EFFORT))
        for residues in np.array_split(tried, chunks):
            self._progress(f"Trying {length} taps")
            parts = self.equations.decompose(
                blocks, residues, exact=self.limit is None, with_right=False
            )
            shares, left_over = parts.shares()
            inverse = 1 / (np.maximum(parts.gains, RANK_CUTOFF)[..., None] ** 2 + self._dampings)
            missed[:, residues] = left_over.T
            costs[:, :, residues] = (shares @ inverse).T
        missed[:, wanted], costs[:, :, wanted] = missed[:, middles], costs[:, :, middles]
        return missed.ravel(), costs.reshape(len(costs), -1)


def _over_phases(table: Array, phases: Array, delays: int, outside: float) -> Array:
    """For each delay, the sum of ``table[delay - r]`` over a run of phases r."""
    width, last = len(phases), int(phases[-1])
    padded = np.full(delays + last + 2 * width, outside, dtype=float)
    padded[last : last + min(len(table), delays)] = table[:delays]
    # A window is the end of one block and the start of the next. Differences of one running
    # sum would lose the small values beside the large.
    blocks = blocks_of(padded, width)
    sums: Array = np.cumsum(blocks[:, ::-1], axis=1)[:-1, ::-1]
    sums[:, 1:] += np.cumsum(blocks[1:, :-1], axis=1)
    return sums.ravel()[:delays]
