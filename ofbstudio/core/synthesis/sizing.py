"""Choosing the synthesis length and delay, and explaining why a choice cannot work."""

import math
from collections.abc import Callable

import numpy as np

from ofbstudio.core.banks.banks import Bank
from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.arrays import decibels
from ofbstudio.core.base.bracketing import ends, next_length
from ofbstudio.core.base.errors import InfeasibleError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.invertibility.frame_bounds import frame_spectrum
from ofbstudio.core.invertibility.verdict import check_bank
from ofbstudio.core.requests.phrases import would_do
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.equations import Equations
from ofbstudio.core.synthesis.survey import Survey, Surveyor

SUGGESTED_ERROR_DB = -60.0
# `auto` takes the first length whose noise gain is within 0.5 dB of the best.
_NEAR_BEST = 10**0.05
# In units of that 0.5 dB. It keeps the logarithm finite for a length that is the best.
_LEAST_EXCESS = 1e-3
# A search goes no further than lengths that take a few seconds each to try. Once it has a length
# that works, it spends a few times that, in all, on a better one.
_MAX_EFFORT = 6e9
_SPARE_EFFORT = 1.2e10
_SLOW_EFFORT = 5e8
_MAX_GROWTH = 64


class Sizer:
    """Settles the length and delay that a request asks for, at its error limit."""

    def __init__(
        self,
        bank: Bank,
        equations: Equations,
        request: Request,
        progress: Progress,
        may_sample: bool = False,
    ) -> None:
        self._bank, self._equations, self._progress = bank, equations, progress
        self._request, delay, length_step = request, request.delay, request.resolved.length_step
        limit_db = request.max_error if request.error_limit_db > EXACT_DB else None
        self._limit = None if limit_db is None else 10 ** (limit_db / 10)
        self._length, self._delay = request.resolved.length, delay
        self._surveyor = Surveyor(equations, self._limit, delay, progress, may_sample)
        self._step, self._length_step = equations.decimation, length_step
        self._unit = length_step if length_step > 1 else self._step  # of the lengths to try
        self._goal = "exact reconstruction" if limit_db is None else f"an error of {limit_db:g} dB"
        self._spare = math.inf

    @property
    def has_sampled(self) -> bool:
        """Whether the choice rests on a sample of the phases, and so could be wrong."""
        return self._surveyor.has_sampled

    def choose(self) -> tuple[int, int]:
        """A length and a delay that were both given are returned untried."""
        length, delay = self._length, self._delay
        if length == "shortest":
            length = self._shortest(delay)
        elif length == "auto":
            length = self._auto(delay)
        self._equations.require_fit(length)
        if delay is not None:
            return length, delay
        if not self._survey(length).meets(None):
            raise self.refusal(length, None)
        return length, self._survey(length).best_delay()

    def preferred(self, length: int, delay: int, dearest_db: float) -> int:
        """This delay, if it works with at most so much more noise than the best; else the best."""
        survey = self._survey(length)
        extra_db = decibels(survey.noise_gain(delay) / survey.noise_gain(None))
        return delay if survey.meets(delay) and extra_db <= dearest_db else survey.best_delay()

    def refusal(self, length: int, delay: int | None) -> InfeasibleError:
        """Why this length and delay miss the goal, and the nearest request that meets it."""
        survey = self._survey(length)
        if delay is not None and survey.meets(None):
            least = decibels(survey.error(delay))
            nearest = survey.nearest_delay(delay)
            return InfeasibleError(
                f"A delay of {delay} is out of reach for {self._goal} with {length} taps: the "
                f"least error is {least:.1f} dB. The nearest delay that works is {nearest}.",
                option="delay",
                suggestion={"delay": nearest},
            )
        self._require_possible()
        cause = f"{length} taps are too few for {self._goal}: {_least_error(survey, delay)}"
        first = length + self._unit - length % self._unit
        enough = self._first(first, lambda taps: _fails(self._survey(taps).meets(None)))
        if enough is None:
            return self._out_of_range(cause, length)
        changes = {"length": enough}
        if delay is not None and not self._survey(enough).meets(delay):
            changes["delay"] = self._survey(enough).nearest_delay(delay)
        return InfeasibleError(f"{cause} {would_do(changes)}", option="length", suggestion=changes)

    def _survey(self, length: int) -> Survey:
        self._spare -= self._surveyor.effort(length)
        survey = self._surveyor.survey(length)
        if survey.meets(self._delay):
            self._spare = min(self._spare, _SPARE_EFFORT)
        return survey

    def _affords(self, length: int) -> bool:
        return self._equations.fits(length) and self._surveyor.effort(length) <= max(
            min(self._spare, _MAX_EFFORT), 0
        )

    def _shortest(self, delay: int | None) -> int:
        """The paper's search: whole blocks of N taps, and delays that end a block of them."""

        tried = []

        def shortfall(length: int) -> float:
            tried.append(length)
            first, end = (self._step - 1, length) if delay is None else (delay, delay + 1)
            noise_gains = self._survey(length).noise_gains[first : end : self._step]
            return _fails(np.isfinite(noise_gains).any())

        self._equations.require_fit(self._unit)
        if shortfall(self._unit) > 0:
            self._require_possible()
        length = self._first(self._unit, shortfall, self._longest_of_use)
        if length is None:
            raise self._none_found(max(tried), delay)
        return length

    def _auto(self, delay: int | None) -> int:
        first = self._length_step * math.ceil(self._bank.length / self._length_step)
        if first < self._step:
            self._require_possible()
        self._equations.require_fit(first)
        if not self._survey(first).meets(None):
            self._require_possible()
        spectrum = frame_spectrum(self._bank, self._step, self._progress, fine=False)
        best = spectrum.least_noise_gain(self._limit)
        noise_gains: dict[int, float] = {}

        def excess(length: int) -> float:
            noise_gains[length] = self._survey(length).noise_gain(delay)
            return math.log(max(math.log(noise_gains[length] / best, _NEAR_BEST), _LEAST_EXCESS))

        if math.isfinite(best) and (length := self._first(first, excess, self._longest_of_use)):
            return length
        # A fixed delay, or the limit on effort, keeps every length from the best of all.
        last = min(noise_gains, key=lambda taps: (noise_gains[taps], -taps), default=first)
        best = self._survey(last).noise_gain(delay)
        if math.isinf(best):
            raise self._none_found(last, delay)
        return self._first(first, excess, last) or last

    @property
    def _longest_of_use(self) -> int | None:
        """Beyond a few times a fixed delay, more taps do next to nothing for it."""
        return None if self._delay is None else 4 * max(self._delay, self._bank.length)

    def _next(self, length: int) -> int | None:
        """Half as long again, in whole blocks, or less if that is too slow; None at the end."""
        if length > _MAX_GROWTH * max(self._bank.length, 16 * self._step):
            return None
        lengths = (length + self._unit * max(1, length // (n * self._unit)) for n in (2, 4, 8))
        return next(filter(self._affords, lengths), None)

    def _first(
        self, first: int, shortfall: Callable[[int], float], longest: int | None = None
    ) -> int | None:
        """The least ``first + k unit`` whose shortfall, which falls with length, is not above 0.

        Where each trial is slow, a length near the least will do.
        """
        shortfalls: dict[int, float] = {}
        trial = first if self._equations.fits(first) else None
        while trial is not None:
            shortfalls[trial] = shortfall(trial)
            working = ends(shortfalls)[1]
            most = working or self._next(trial)
            if most is None or (not working and trial >= (longest or most)):
                return None
            is_slow = working and self._surveyor.effort(max(working - self._unit, 1)) > _SLOW_EFFORT
            trial = next_length(shortfalls, range(first, most + 1, self._unit), 0.1 * bool(is_slow))
            trial = trial if trial and self._affords(trial) else None
        return ends(shortfalls)[1]

    def _require_possible(self) -> None:
        """Refuse at once what no length could give."""
        if self._limit is not None:
            spectrum = frame_spectrum(self._bank, self._step, self._progress, fine=False)
            if math.isfinite(spectrum.least_noise_gain(self._limit)):
                return
        verdict = check_bank(self._bank, self._step, self._progress)
        if verdict.kind == "approximate" and self._limit is None:
            changes = self._allowing_error()
            raise InfeasibleError(
                f"This bank has no exact FIR inverse: {verdict.reason} {_worded(changes)}",
                option="max_error",
                suggestion=changes,
            )
        if verdict.kind == "unstable":
            reason = verdict.reason[0].lower() + verdict.reason[1:]
            raise InfeasibleError(f"No stable inverse exists: {reason}", option="decimation")

    def _allowing_error(self) -> dict[str, object]:
        """The changes that give a design with the customary error limit, or the nearest to it."""
        changes: dict[str, object] = {"max_error": SUGGESTED_ERROR_DB}
        request = self._request.changed(**changes)
        relaxed = Sizer(self._bank, self._equations, request, self._progress)
        relaxed._spare = 2 * _SLOW_EFFORT  # a refusal should not keep anyone waiting
        try:
            length, delay = relaxed.choose()
            if not relaxed._survey(length).meets(delay):
                raise relaxed.refusal(length, delay)
        except InfeasibleError as refusal:
            return changes | refusal.suggestion if refusal.suggestion else {}
        return changes

    def _none_found(self, longest: int, delay: int | None) -> InfeasibleError:
        if delay is not None and self._survey(longest).meets(None):
            return self.refusal(longest, delay)
        cause = f"No length up to {longest} taps gives {self._goal}"
        return self._out_of_range(f"{cause}: {_least_error(self._survey(longest), delay)}", longest)

    def _out_of_range(self, cause: str, length: int) -> InfeasibleError:
        """No length within reach meets the goal, so offer an error that this length meets."""
        survey = self._survey(length)
        error = float(math.ceil(decibels(survey.error(None)) + 1))
        if self._limit is None:
            error = max(error, SUGGESTED_ERROR_DB)
        changes: dict[str, object] = {"max_error": error}
        if length != self._length:
            changes["length"] = length
        if self._delay is not None and decibels(survey.error(self._delay)) + 1 > error:
            changes["delay"] = int(survey.errors.argmin())
        changes = changes if error < 0 else {}
        return InfeasibleError(
            f"{cause} {_worded(changes)}", option="max_error", suggestion=changes
        )


def _least_error(survey: Survey, delay: int | None) -> str:
    where = "" if delay is None else f" at a delay of {delay}"
    return f"the least error{where} is {decibels(survey.error(delay)):z.1f} dB."


def _worded(changes: dict[str, object]) -> str:
    hint = "Try a smaller decimation, or give a much longer length."
    return would_do(changes) if changes else hint


def _fails(works: bool | np.bool) -> float:
    return 0.0 if works else math.inf
