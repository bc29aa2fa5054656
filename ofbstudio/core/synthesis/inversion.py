"""From a request with its analysis bank to the best synthesis bank for it."""

from collections.abc import Iterator
from dataclasses import replace

from ofbstudio.core.banks.banks import Bank, ModulatedBank
from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.banks.symmetry import find_modulation, require_hermitian
from ofbstudio.core.base.arrays import energy
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_FREE_TAPS, MAX_VALUES, require_at_most
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Context, Design, verified
from ofbstudio.core.designs.metering import meter_for, per_filter
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.constraints import Constraints
from ofbstudio.core.synthesis.costs import Setting, build_objective
from ofbstudio.core.synthesis.descent import Problem, descend
from ofbstudio.core.synthesis.preconditioners import Preconditioner
from ofbstudio.core.synthesis.sizing import Sizer
from ofbstudio.core.synthesis.solvers import gradient_descent, lbfgs
from ofbstudio.core.synthesis.spaces import FreeSpace, HermitianSpace, ModulatedSpace, Space
from ofbstudio.core.synthesis.survey import EXACT_POWER

# The error that a move in the null space may add, through rounding or the weakest directions.
_ADDED_ERROR = 5e-22


def iterate_synthesis(request: Request, progress: Progress) -> Iterator[Design]:
    """Yield the least-noise bank, then each better one."""
    progress("Building the analysis bank")
    analysis, space = _choose_space(request)
    modulated, step = isinstance(space, ModulatedSpace), space.equations.decimation
    weights = per_filter(request, "weights", analysis.channels, modulated)
    per_filter(request, "centres", analysis.channels, modulated)  # refused before the search

    constraints, delay, allowance = _meet_error(request, analysis, space, progress)
    start = constraints.least_noise(allowance)
    first = BankPair(analysis, space.bank(start, delay), step, delay)
    meter = meter_for(request, first)
    setting = Setting(request, meter.bands, meter.time_centres, space.shapes(start))
    objective = build_objective(setting, weights, analysis.channels)
    context = Context(request, meter, first, objective.evaluate(setting.start)[0])
    yield verified(Design(context, first, 0, context.start_cost))
    if request.cost == "none":
        return

    progress("Optimizing")
    preconditioner = Preconditioner(space, constraints, objective, meter.bands)
    max_energy = _max_energy(request, constraints, energy(start), allowance)
    problem = Problem(space, constraints, objective, preconditioner, start, max_energy, allowance)
    solver = gradient_descent if request.solver == "gradient" else lbfgs
    iteration = 0
    for found in descend(problem, solver, context.start_cost, keep_symmetry=modulated):
        progress("Optimizing")
        if found is not None:
            iteration += 1
            pair = replace(first, synthesis=space.bank(found[0], delay))
            yield Design(context, pair, iteration, found[1])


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


def _choose_space(request: Request) -> tuple[Bank, Space]:
    bank, modulated = design_bank(request)
    step = request.decimation or 1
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
    request: Request, analysis: Bank, space: Space, progress: Progress
) -> tuple[Constraints, int, float]:
    """The equations at the chosen length, the delay, and the error that is left to spend."""
    exact = request.max_error is None or request.max_error <= EXACT_DB
    limit_db = None if exact else request.max_error
    limit = None if limit_db is None else 10 ** (limit_db / 10)
    length = request.length
    if request.cost == "custom" and request.kernels is not None and length == "auto":
        length = request.kernels.shape[-1]
    sizer = Sizer(analysis, space.equations, limit_db, length, request.delay, progress)
    length, delay = sizer.choose()
    progress(f"Inverting with {length} taps")
    constraints = Constraints(space.equations, length, delay, exact)
    # A hair under the limit, so that rounding in the taps cannot carry the error over it.
    allowed = constraints.decimation * (EXACT_POWER * 1.01 if limit is None else limit * (1 - 1e-4))
    if constraints.least_error >= allowed:
        raise sizer.refusal(length, delay)
    return constraints, delay, 0.0 if exact else allowed - constraints.least_error


def _max_energy(
    request: Request, constraints: Constraints, start: float, allowance: float
) -> float:
    """The noise limit; or, if that is looser, the limit beyond which the error would give way."""
    strictness = 10 ** (min((request.max_error or 0) - EXACT_DB, 0) / 10)
    spare = 1e-10 * allowance + _ADDED_ERROR * strictness * constraints.decimation
    safe = start + spare / max(constraints.strongest_null_gain, 1e-15) ** 2
    return min(start * 10 ** (min(request.extra_noise, 100) / 10) * (1 - 1e-12), safe)
