"""Lowering the highest sidelobe of a real synthesis prototype, by Newton's method."""

import math
from collections.abc import Iterator

import numpy as np

from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.measures.bands import Bands
from ofbstudio.core.measures.kernels import Objective
from ofbstudio.core.newton import problem as newton
from ofbstudio.core.newton.coupling import is_dense
from ofbstudio.core.newton.linear import Linear
from ofbstudio.core.newton.multipliers import MethodOfMultipliers, rungs_from
from ofbstudio.core.newton.unknowns import Unknowns
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.constraints import Constraints
from ofbstudio.core.synthesis.tolerances import RANK_CUTOFF

# Beyond this many columns in the basis, a step takes seconds.
_MOST_RANK = 1200
# The equations are linear, so an exact design can start with a tight limit.
_FIRST_ERROR_DB = -105.0


def suits_newton(request: Request, start: Array, bands: Bands) -> bool:
    is_low_pass = start.dtype.kind != "c" and bands.centres[0] == 0
    return bool(
        is_low_pass and 2 * bands.edge * len(start) < _MOST_RANK and request.kernels is None
    )


def newton_peaks(
    request: Request,
    constraints: Constraints,
    objective: Objective,
    bands: Bands,
    start: Array,
    max_energy: float,
    allowance: float,
    is_pressed: bool,
) -> Iterator[Array]:
    """Yield each step, and last the result. Only that is sure to keep to the limits.

    ``is_pressed`` says that the rejection is more than the peak cost has reached.
    """
    cost, root = COSTS[request.cost_name], math.sqrt(constraints.decimation)
    goal = newton.Goal(
        error=allowance / root**2,
        exact_db=request.error_limit_db,
        noise=max_energy / root**2,
        noise_room=math.log(max_energy / energy(start)),
        kernel=None if cost.is_stopband or cost.is_noise else lambda side: objective.kernel,
        least_noise=cost.is_noise,
        peak_weight=cost.peak_weight,
        rejection_db=request.rejection,
        watch=2.5 if is_pressed else 1.25,
    )
    side = Unknowns(len(start), False, 0, bands.edge, goal.reach(len(start), bands.edge))
    coupling = _equations(constraints, is_exact=not allowance)
    if is_dense(side.size, side.likely_rank):
        coupling = coupling.as_one_block()
    problem = newton.Problem(goal, [side], coupling, is_pair=False, fine=True)
    attempt = MethodOfMultipliers(problem, start / root, rungs_from(_FIRST_ERROR_DB, goal))
    for _ in attempt.run():
        yield attempt.x * root
    yield attempt.x * root


def _equations(constraints: Constraints, is_exact: bool) -> Linear:
    """One block for each phase. For an exact design, all directions count the same."""
    count = sum(len(group.index) for group in constraints.groups)
    width, height = np.max([group.basis.shape[1:] for group in constraints.groups], axis=0)
    slots = np.full((count, width), constraints.size)
    matrices, targets = np.zeros((count, height, width)), np.zeros((count, height))
    gains, wanted = constraints.gains, constraints.targets / math.sqrt(constraints.decimation)
    if is_exact:
        gains, wanted = np.ones_like(gains), wanted / np.maximum(gains, RANK_CUTOFF)
    first = 0
    groups = zip(constraints.by_group(gains), constraints.by_group(wanted), strict=True)
    for (group, gain), (_, target) in groups:
        phases, taps, rows = group.basis.shape
        blocks = slice(first, first + phases)
        slots[blocks, :taps] = group.index[..., 0]
        matrices[blocks, :rows, :taps] = gain * group.basis_adjoint
        targets[blocks, :rows] = target[..., 0]
        first += phases
    return Linear(slots, matrices, targets, constraints.size)
