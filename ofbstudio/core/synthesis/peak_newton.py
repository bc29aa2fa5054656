"""Lowering the highest sidelobe of a real synthesis prototype, by Newton's method."""

import math
from collections.abc import Iterator

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.measures.bands import Bands
from ofbstudio.core.newton.coupling import is_dense
from ofbstudio.core.newton.linear import Linear
from ofbstudio.core.newton.multipliers import MethodOfMultipliers
from ofbstudio.core.newton.problem import Goal, Measure, Problem
from ofbstudio.core.newton.unknowns import Unknowns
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
    goal: Goal, constraints: Constraints, start: Array, edge: float, measure: Measure
) -> Iterator[Array]:
    """Yield each step, and last the result. Only that is sure to keep to the limits."""
    root = math.sqrt(constraints.decimation)
    side = Unknowns(len(start), False, 0, edge, goal.reach(len(start), edge))
    coupling = _equations(constraints, is_exact=not goal.error)
    if is_dense(side.size, side.likely_rank):
        coupling = coupling.as_one_block()
    problem = Problem(goal, [side], coupling, lambda taps: measure([taps[0] * root]))
    run = MethodOfMultipliers(problem, start / root, _FIRST_ERROR_DB)
    while not run.is_done:
        yield from (run.x * root for _ in run.advance())
    yield run.x * root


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
