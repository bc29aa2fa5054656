"""Each term's gradient and curvature against finite differences, and the solves against NumPy."""

from dataclasses import replace

import numpy as np
import pytest

from ofbstudio.core.newton.model import QuadraticModel
from ofbstudio.core.newton.problem import Goal
from ofbstudio.core.pairs.plan import Plan, unknowns_of
from ofbstudio.core.pairs.starts import plain_start
from ofbstudio.core.requests.request import Request
from tests.reference import random_taps

REQUEST = Request(optimize="both", decimation=8, cost="peak", ripple=3, balance=3)
GOAL = Goal(REQUEST, 1e-6, 2.0, 1.0, None, 8, 12, passband=0.01)
PLANS = {
    "free": Plan(12, 8, (40, 36), 30, (0.06, 0.07), 0.03, False, False),
    "linear": Plan(12, 8, (41, 37), 38, (0.06, 0.07), 0.03, True, False),
    "cosine": Plan(12, 4, (30, 30), 20, (0.1, 0.1), 0.03, False, True, True),
}


def near_a_start(plan, problem):
    x = unknowns_of(problem, plain_start(plan))
    return x + 1e-2 * random_taps(1, len(x))


def derivatives(problem, term, x):
    model = QuadraticModel(problem.layout)
    term.evaluate(x)
    gradient = term.differentiate(model, 1.0)
    if not model.blocks.size:
        model.blocks = np.zeros((1, len(x), len(x)))
    model.add_square(gradient, -term.concavity or 1e-300)
    return gradient, model._dense + np.diag(model.diagonal)


@pytest.mark.parametrize("name", ["stopband", "error", "noise", "peak_cost", "ripple", "cost"])
@pytest.mark.parametrize("kind", PLANS)
def test_derivatives(kind, name):
    changes = {"cost": "aliasing", "family": kind} if name == "cost" else {}
    goal = replace(GOAL, request=REQUEST.changed(**changes), step=PLANS[kind].step)
    problem = PLANS[kind].problem(goal)
    term, x = getattr(problem, name), near_a_start(PLANS[kind], problem)
    term.sharpness = 3.0
    move = 1e-6 * random_taps(2, len(x))
    gradient, curvature = derivatives(problem, term, x)
    slope = (term.evaluate(x + move) - term.evaluate(x - move)) / 2
    assert gradient @ move == pytest.approx(slope, rel=1e-5)
    change = (derivatives(problem, term, x + move)[0] - derivatives(problem, term, x - move)[0]) / 2
    assert np.linalg.norm(curvature @ move - change) < 1e-3 * np.linalg.norm(change)


@pytest.mark.parametrize("symmetric", [False, True])
def test_blocks_and_their_correction_solve_the_whole_system(symmetric):
    plan = Plan(96, 48, (480, 400), 439, (0.01, 0.01), 0.005, symmetric, False)
    problem = plan.problem(Goal(Request(optimize="both"), 1e-6, 2.0, 1.0, None, 48, 96))
    x, model = near_a_start(plan, problem), QuadraticModel(problem.layout)
    assert len(problem.layout.slots) > 1
    terms = problem.stopband, problem.error

    def gradient(point, model):
        return sum((term.evaluate(point), term.differentiate(model, 1.0))[1] for term in terms)

    for term in terms:
        term.evaluate(x)
        slope = term.differentiate(model, 1.0)
        model.add_square(slope, -term.concavity)
    assert model.inverse(0.0) is None  # far from any minimum
    move = 1e-6 * random_taps(3, len(x))
    ends = [gradient(x + sign * move, QuadraticModel(problem.layout)) for sign in (1, -1)]
    solved = model.inverse(1e3)((ends[0] - ends[1]) / 2 + 1e3 * move)
    assert np.linalg.norm(solved - move) < 1e-5 * np.linalg.norm(move)
