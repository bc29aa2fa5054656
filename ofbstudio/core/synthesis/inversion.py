"""From a request with its analysis bank to the best synthesis bank for it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ofbstudio.core.banks.banks import Bank, ModulatedBank
from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.banks.symmetry import find_modulation, require_hermitian
from ofbstudio.core.base.arrays import Array, energy, squared
from ofbstudio.core.base.errors import InfeasibleError, InputError
from ofbstudio.core.base.limits import MAX_FREE_TAPS, MAX_VALUES, require_at_most
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design, judged, verified
from ofbstudio.core.designs.metering import meter_for, per_filter
from ofbstudio.core.designs.pricing import Pricer
from ofbstudio.core.measures.bands import shapes
from ofbstudio.core.measures.kernels import Objective
from ofbstudio.core.newton.problem import Goal
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis import tolerances
from ofbstudio.core.synthesis.constraints import Constraints
from ofbstudio.core.synthesis.descent import SynthesisProblem, descend
from ofbstudio.core.synthesis.peak_descent import descend_peaks
from ofbstudio.core.synthesis.peak_newton import newton_peaks, suits_newton
from ofbstudio.core.synthesis.preconditioners import Preconditioner
from ofbstudio.core.synthesis.sizing import Sizer
from ofbstudio.core.synthesis.solvers import gradient_descent, lbfgs
from ofbstudio.core.synthesis.spaces import FreeSpace, HermitianSpace, ModulatedSpace, Space

# "No limit" on the extra noise: beyond it, rounding in the taps would undo the reconstruction.
_MOST_EXTRA_NOISE_DB = 100
_STEPS_SHOWN = 20
# The noise that the central delay may cost, where linear phase is preferred.
_LINEAR_PHASE_DB = 0.5


class SynthesisDesigner:
    """Settles the length and the delay, and finds the least-noise bank."""

    def __init__(self, request: Request, progress: Progress) -> None:
        self._request, self._progress = request, progress
        progress("Building the analysis bank")
        analysis, space = _choose_space(request)
        modulated, step = isinstance(space, ModulatedSpace), space.equations.decimation
        for option in ("weights", "centres"):  # refused before the search
            per_filter(request, option, analysis.channels, modulated)

        self._constraints, delay, self._allowance = _meet_error(request, analysis, space, progress)
        self._space, self._start = space, self._constraints.least_noise(self._allowance)
        first = BankPair(analysis, space.bank(self._start, delay), step, delay)
        pricer = Pricer(request, first, meter_for(request, first))
        self._cost, self._objective = COSTS[request.cost_name], pricer.objectives["synthesis"]
        self._first, self.context, self.priced = first, pricer.context(first), pricer.priced

    def start(self) -> Design:
        design = Design(self.context, self.context.start, 0, self.context.start_cost)
        return verified(design if self._request.rejection is None else judged(design))

    def steps(
        self, seeds: Sequence[Design] = (), effort: float = 1, each_step: bool = True
    ) -> Iterator[Design]:
        """Without peaks each is better than the last. With them, the last is the best."""
        request, context = self._request, self.context
        has_peaks = self._cost.peak_weight or request.rejection is not None
        if has_peaks and context.meter.bands.has_stopband.any():
            stride = 1 if each_step else _STEPS_SHOWN
            for point in _thinned(self._lowering_peaks(seeds), stride, self._progress):
                yield judged(self.priced(Design(context, self._pair(point), 0, 0)))
        elif not self._cost.is_noise:
            self._progress("Optimizing")
            solver = gradient_descent if request.solver == "gradient" else lbfgs
            is_modulated, iteration = context.start.is_modulated, 0
            for found in descend(
                self._problem(self._objective), solver, context.start_cost, is_modulated
            ):
                self._progress("Optimizing")
                if found is not None:
                    iteration += 1
                    yield Design(context, self._pair(found[0]), iteration, found[1])

    def _pair(self, point: Array) -> BankPair:
        return replace(self._first, synthesis=self._space.bank(point, self._first.delay))

    @property
    def _max_energy(self) -> float:
        return _max_energy(self._request, self._constraints, energy(self._start), self._allowance)

    def _problem(self, objective: Objective) -> SynthesisProblem:
        space, constraints = self._space, self._constraints
        preconditioner = Preconditioner(space, constraints, objective, self.context.meter.bands)
        limits = self._max_energy, self._allowance
        return SynthesisProblem(space, constraints, objective, preconditioner, self._start, *limits)

    def _lowering_peaks(self, seeds: Sequence[Design]) -> Iterator[Array]:
        request, bands, start = self._request, self.context.meter.bands, self._start
        first = self._first
        if self._max_energy <= energy(start) * (1 + tolerances.LEAST_NOISE_ROOM):
            return
        if isinstance(self._space, ModulatedSpace) and suits_newton(request, start, bands):
            step, meter = self._constraints.decimation, self.context.meter
            limits = self._allowance / step, self._max_energy / step, energy(start) / step
            kernel, given = self._objective.kernel, self._space.equations.filters[0] / step**0.5
            goal = Goal(request, *limits, lambda _: kernel, step, first.channels, analysis=given)
            yield from newton_peaks(
                goal,
                self._constraints,
                start,
                bands.edge,
                lambda v: meter.measure(self._pair(v[0])),
            )
            return
        if seeds and (seeds[0].length, seeds[0].delay) == (first.synthesis.length, first.delay):
            start = self._space.point_of(seeds[0].pair.synthesis)
        # The peaks' curvature is like the stopband's, and outweighs that of any other cost.
        stopband = Pricer(request.changed(cost="stopband", weights=None), first, self.context.meter)
        guide = self._problem(stopband.objectives["synthesis"])
        steps = descend_peaks(guide, self._objective, start, bands, request)
        # Measuring the peaks of one of these steps takes longer than the step.
        yield from _thinned(steps, _STEPS_SHOWN, self._progress)


def _thinned(points: Iterator[Array], stride: int, progress: Progress) -> Iterator[Array]:
    """One in so many, and the last."""
    held = None
    for number, point in enumerate(points):
        progress("Lowering the peaks")
        held = point if number % stride else None
        if held is None:
            yield point
    if held is not None:
        yield held


def design_bank(request: Request) -> tuple[Bank, bool]:
    """The analysis bank as the design sees it, and whether the synthesis is modulated."""
    bank = analysis_bank(request)
    if request.structure != "modulated":
        return bank, request.structure is None and isinstance(bank, ModulatedBank)
    modulated = find_modulation(bank)
    if modulated is None:
        raise InputError(
            "The modulated structure needs a DFT-modulated analysis bank, and this is not one.",
            option="structure",
            suggestion={"structure": None},
        )
    return modulated, True


def central_delay(analysis: Bank, length: int) -> int:
    """The delay that puts the peak of the synthesis filters in their middle."""
    power, middle = squared(shapes(analysis)).sum(axis=0), (analysis.length - 1) / 2
    centroid = float(power @ np.arange(analysis.length) / power.sum())
    # A table that starts with a zero is symmetric about a point half a tap from its middle.
    centre = middle if abs(centroid - middle) < 0.25 else round(2 * centroid) / 2
    delay = centre + (length - 1) / 2
    return math.floor(delay) if centre >= middle else math.ceil(delay)


def _choose_space(request: Request) -> tuple[Bank, Space]:
    bank, modulated = design_bank(request)
    step = request.resolved.decimation
    if request.hermitian:
        require_hermitian(bank)
    if modulated and isinstance(bank, ModulatedBank):
        return bank, ModulatedSpace(bank, step)
    advice = "Give a modulated bank as its prototype, and use the modulated structure."
    require_at_most(
        bank.length, MAX_FREE_TAPS, "The analysis length of a free design", advice, "structure"
    )
    what = "The number of taps in the bank of a free design"
    require_at_most(bank.channels * bank.length, MAX_VALUES, what, advice, "structure")
    return bank, (HermitianSpace if request.hermitian else FreeSpace)(bank.matrix(), step)


def _meet_error(
    request: Request, analysis: Bank, space: Space, progress: Progress, may_sample: bool = True
) -> tuple[Constraints, int, float]:
    """The equations at the chosen length, the delay, and the error that is left to spend."""
    exact = request.error_limit_db <= EXACT_DB
    may_sample &= request.resolved.length == "auto"
    sizer = Sizer(analysis, space.equations, request, progress, may_sample)
    try:
        length, delay = sizer.choose()
        if request.delay is None and (request.rejection is not None or request.phase == "linear"):
            dearest_db = _LINEAR_PHASE_DB if request.rejection is None else math.inf
            delay = sizer.preferred(length, central_delay(analysis, length), dearest_db)
        progress(f"Inverting with {length} taps")
        constraints = Constraints(space.equations, length, delay, exact)
        limit = 10 ** (request.error_limit_db / 10) * (1 - tolerances.ERROR_MARGIN)
        allowed = constraints.decimation * (tolerances.EXACT_ALLOWED if exact else limit)
        if constraints.least_error >= allowed:
            raise sizer.refusal(length, delay)
    except InfeasibleError:
        if not sizer.has_sampled:
            raise
        return _meet_error(request, analysis, space, progress, may_sample=False)
    return constraints, delay, 0.0 if exact else allowed - constraints.least_error


def _max_energy(
    request: Request, constraints: Constraints, start: float, allowance: float
) -> float:
    """The noise limit; or, if that is looser, the limit beyond which the error would give way."""
    strictness = 10 ** (min((request.max_error or 0) - EXACT_DB, 0) / 10)
    spare = tolerances.ADDED_SHARE * allowance
    spare += tolerances.ADDED_ERROR * strictness * constraints.decimation
    safe = start + spare / max(constraints.strongest_null_gain, tolerances.ROUNDING) ** 2
    asked = start * 10 ** (min(request.extra_noise, _MOST_EXTRA_NOISE_DB) / 10)
    return min(asked * (1 - tolerances.NOISE_MARGIN), safe)
