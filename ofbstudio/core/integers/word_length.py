"""A design in integers: design with the margins that rounding will take, round, and check."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from ofbstudio.core.banks.pair import BankPair, Banks
from ofbstudio.core.base.arrays import decibels, energy
from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.base.limits import MAX_BITS, MIN_BITS
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design, misses
from ofbstudio.core.integers.rounding import noise_of, rounded, scale_of, to_nearest
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.meeting import Unmet, meet, seeks_length

# Yields iterates to show, and returns the last design that it rounded.
Attempt: TypeAlias = Generator[Design, None, Design]

# What each limit gives up at first, in multiples of what plain rounding does to it.
_MARGINS = {"max_error": 1.2, "rejection": 1.0, "ripple": 4.0, "flatness": 1.0, "extra_noise": 1.0}
# A line that is missed gets so many times its margin, in the next of so many rounds.
_WIDENING, _MOST_ROUNDS = 2.5, 3
# No margin leaves less than this share of a limit, as an amplitude.
_LEAST_LEFT = 0.25
# The highest of many sidelobes of noise is about this many times their r.m.s. level.
_CREST = 3.0


def in_integers(
    request: Request, progress: Progress, hint: Design | None = None, shows_steps: bool = True
) -> Iterator[Design]:
    """As `meet`. The steps in floating point are all outside the limits."""
    for iteration, design in enumerate(_Search(request, progress, hint, shows_steps).designs()):
        yield design.marked(iteration=iteration)


class _Search:
    def __init__(
        self, request: Request, progress: Progress, hint: Design | None, shows_steps: bool
    ) -> None:
        self._request, self._progress, self._hint = request, progress, hint
        self._shows_steps = shows_steps and hint is None
        self._floating = request.changed(word_length=None, cost=request.cost_name)
        self._solved: list[tuple[Request, Design]] = []
        # Until there is a design, the start says how large the taps will be.
        self._like = next(meet(self._floating, progress))

    def designs(self) -> Iterator[Design]:
        request = self._request
        yield self._as_step(self._like)
        if isinstance(request.word_length, int):
            design = yield from self._at(request.word_length)
        else:
            design = yield from self._at_the_fewest()
        if not design.within_limits:
            raise self._refusal(design)
        yield design

    def _at_the_fewest(self) -> Attempt:
        request = self._request
        if request.is_one_sided and request.rejection is None:
            message = "The shortest word needs a rejection to keep (--rejection)."
            raise InputError(message, option="rejection")
        bits = next((n for n in range(MIN_BITS, MAX_BITS) if self._noise_share(n) < 1), MAX_BITS)
        best = design = yield from self._at(bits)
        way = -1 if best.within_limits else 1
        while MIN_BITS <= bits + way <= MAX_BITS and design.within_limits == (way < 0):
            if way > 0 and self._noise_share(bits) < 1e-3:
                break  # more bits gain nothing
            bits += way
            design = yield from self._at(bits)
            best = design if design.within_limits or way > 0 else best
        return best

    def _at(self, bits: int) -> Attempt:
        request, margins = self._request, dict(_MARGINS)
        if self._added_error(bits) > 2 * 10 ** (request.error_limit_db / 10):
            return self._hopeless(bits)
        for is_again in range(_MOST_ROUNDS):
            tightened, count = self._tightened(bits, margins), len(self._solved)
            self._like, has_room = yield from self._nearest_to(tightened)
            design = rounded(self._like, request, bits, self._progress)
            design = design.marked(stage=f"{bits} bits: rounding", stage_cost=design.cost)
            missed = {line.option for line in misses(design)}
            is_no_change = is_again and len(self._solved) == count
            if not missed or not has_room or is_no_change or self._noise_share(bits) > 2:
                break
            margins |= {name: _WIDENING * margins[name] for name in missed & margins.keys()}
        return design

    def _nearest_to(self, tightened: Request) -> Generator[Design, None, tuple[Design, bool]]:
        """Its design, or else the nearest to it; and whether the margins could be had."""
        with suppress(InfeasibleError):
            return (yield from self._designed(tightened)), True
        if tightened.rejection is not None and not seeks_length(tightened):
            with suppress(InfeasibleError):
                best = tightened.changed(rejection=None, cost="peak", centres=None)
                design = yield from self._designed(best)
                if not misses(design.relabelled(self._floating)):
                    return design, False
        return (yield from self._designed(self._floating)), False

    def _designed(self, request: Request) -> Attempt:
        for other, design in self._solved:
            if not request.differences(other):
                return design
        for design in meet(request, self._progress, self._hint, self._shows_steps):
            if self._shows_steps and design.iteration:
                yield self._as_step(design)
        self._solved.append((request, design))
        return design

    def _as_step(self, design: Design) -> Design:
        return design.marked(
            context=replace(design.context, request=self._request), within_limits=False
        )

    def _tightened(self, bits: int, margins: dict[str, float]) -> Request:
        request, noise = self._floating, self._noise(bits)
        changes: dict[str, float | None] = {}

        def left(limit: float, taken: float, power: int = 1) -> float:
            return max(limit - taken, _LEAST_LEFT**power * limit)

        if request.max_error is not None and not request.is_one_sided:
            taken = margins["max_error"] * self._added_error(bits)
            limit = 10 ** (request.max_error / 10)
            # The rounding's own error also beats with the design's, by chance in either direction.
            changes["max_error"] = decibels(left(limit, taken + 0.02 * (taken * limit) ** 0.5, 2))
        if not request.is_one_sided and math.isfinite(request.extra_noise):
            changes["extra_noise"] = left(request.extra_noise, margins["extra_noise"] * 20 * noise)
        # At a fixed length, the peak cost already gives all the rejection that there is.
        is_best = COSTS[request.cost_name].peak_weight and not seeks_length(request)
        if request.rejection is not None and not is_best:
            level = left(10 ** (-request.rejection / 20), margins["rejection"] * noise)
            changes["rejection"] = min(-2 * decibels(level), 140)
        for name, limit_db in (("ripple", request.resolved.ripple), ("flatness", request.flatness)):
            if limit_db is not None:
                taken = margins[name] * 2 * 20 / math.log(10) * noise
                changes[name] = max(left(limit_db, taken), 1e-4 if name == "ripple" else 1e-5)
        return request.changed(**changes)

    def _noise(self, bits: int) -> float:
        request, sides = self._request, self._like.banks.sides
        banks = [sides[side] for side in request.designed]
        return max(noise_of(bank, scale_of(bank, bits, request.power_of_two)) for bank in banks)

    def _added_error(self, bits: int) -> float:
        banks: Banks = self._like.banks
        coarse = to_nearest(banks, self._request, bits)
        if not (isinstance(banks, BankPair) and isinstance(coarse, BankPair)):
            return 0.0
        return energy(coarse.residual()[0] - banks.residual()[0]) / banks.decimation

    def _noise_share(self, bits: int) -> float:
        """The most that plain rounding takes of a limit, as an amplitude."""
        request, noise = self._request, self._noise(bits)
        shares = [math.sqrt(self._added_error(bits) / 10 ** (request.error_limit_db / 10))]
        if request.rejection is not None:
            level = 10 ** (-request.rejection / 20)
            far = max(
                level * (2 * request.resolved.edge) ** (request.slope / 6.02), min(level, 1e-7)
            )
            shares.append(_CREST * noise / far)
        return max(shares)

    def _hopeless(self, bits: int) -> Design:
        """Rounding alone breaks the error limit, so no design need be made to know it."""
        coarse = to_nearest(self._like.banks, self._request, bits)
        return replace(self._as_step(self._like), banks=coarse, stage=f"{bits} bits")

    def _refusal(self, nearest: Design) -> Unmet:
        request = self._request
        if nearest.words is None:
            assert isinstance(request.word_length, int)
            error_db = decibels(self._added_error(request.word_length))
            cause = (
                f"Rounding to {request.word_length} bits leaves an error of about {error_db:.0f} dB"
            )
            if request.max_error is None:
                cause = f"Integers do not reconstruct exactly. {cause}."
            else:
                cause += f", above the limit of {request.max_error:g} dB."
            return Unmet(cause, "word_length", None, error_db)
        missed = "; ".join(map(str, misses(nearest)))
        cause = f"The best taps of {nearest.words.bits} bits miss a limit: {missed}."
        return Unmet(cause, "word_length", nearest, nearest.error_db)
