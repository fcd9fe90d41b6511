"""Users' functions that are right where a method goes, and raise or loop where only our tests of a point do."""

import math
import sys

import numpy as np
import pytest

import saddlebench as sb
from saddlebench.problems.loop_guard import EndlessLoop, without_endless_loops

GAME = np.array([[2.0, -1.0], [-1.0, 1.0]])  # its value is 0.2, at x = y = (0.4, 0.6)


def by_sorting(v, step):
    """Far out no entry passes the test, and the index fails."""
    descending = np.sort(v)[::-1]
    excess = np.cumsum(descending) - 1
    last = np.flatnonzero(descending * np.arange(1, len(v) + 1) > excess)[-1]
    return np.maximum(v - excess[last] / (last + 1), 0)


def by_bisection(v, step):
    """Far out the bracket never gets this narrow."""
    low, high = v.min() - 1, v.max()
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (middle, high) if np.maximum(v - middle, 0).sum() > 1 else (low, middle)
    return np.maximum(v - high, 0)


def with_assertion(v, step):
    u = by_sorting(v, step)
    assert abs(u.sum() - 1) < 1e-9
    return u


PROJECTIONS = pytest.mark.parametrize("onto_simplex", [by_sorting, by_bisection, with_assertion])


@PROJECTIONS
def test_a_bilinear_game_takes_the_usual_projections(onto_simplex):
    result = sb.solve(sb.Bilinear(GAME, f=onto_simplex, h=onto_simplex))
    assert result.status == "converged"
    assert result.x == pytest.approx([0.4, 0.6], abs=1e-5)
    assert not result.trace.infeasibility.any()


@PROJECTIONS
def test_a_game_of_functions_takes_them(onto_simplex):
    functions = lambda x, y: y @ GAME @ x, lambda x, y: GAME.T @ y, lambda x, y: GAME @ x
    result = sb.solve(sb.Problem(*functions, [1, 0], [1, 0], f=onto_simplex, h=onto_simplex))
    assert result.status == "converged"
    assert result.x == pytest.approx([0.4, 0.6], abs=1e-5)


@PROJECTIONS
def test_a_constrained_problem_takes_them(onto_simplex):
    problem = sb.ConicProblem(
        g=lambda x: x @ x,
        gradient=lambda x: 2 * x,
        G=lambda x: [x[0] - 0.25],
        jacobian=lambda x: np.array([[1.0, 0.0]]),
        cones=sb.NonNegativeCone(1),
        x0=[1, 0],
        f=onto_simplex,
    )
    result = sb.solve(problem)
    assert result.status == "converged"
    assert result.x == pytest.approx([0.25, 0.75], abs=1e-5)


def logarithms(x):
    """Raises ValueError unless x is positive."""
    return np.array([math.log(entry) for entry in x])


def asserted_logarithms(x):
    assert (x > 0).all()
    return np.log(x)


@pytest.mark.parametrize("log", [logarithms, asserted_logarithms])
def test_a_coupling_need_only_be_defined_where_the_method_goes(log):
    """x log x + x y - y^2 / 2 + 3 y has its saddle where y = x + 3 and log x + 1 + y = 0."""
    problem = sb.Problem(
        phi=lambda x, y: x @ log(x) + x @ y - y @ y / 2 + 3 * y.sum(),
        grad_x=lambda x, y: log(x) + 1 + y,
        grad_y=lambda x, y: np.exp(log(x)) - y + 3,
        x0=[0.05],
        y0=[3.0],
    )
    result = sb.solve(problem, "gda", step=0.01)
    assert result.status == "converged"
    assert np.log(result.x) + result.x + 4 == pytest.approx([0], abs=1e-4)


@pytest.mark.parametrize("log", [logarithms, asserted_logarithms])
@pytest.mark.parametrize("f", [None, sb.Ball(radius=5)])
def test_constraints_need_only_be_defined_where_the_method_goes(log, f):
    """The largest x with x log x + 3 x <= 0 is exp(-3)."""
    problem = sb.ConicProblem(
        g=lambda x: -x.sum(),
        gradient=lambda x: -np.ones(2),
        G=lambda x: x * log(x) + 3 * x,
        jacobian=lambda x: np.diag(log(x) + 4),
        cones=sb.NonNegativeCone(2),
        x0=[0.05, 0.05],
        f=f,
    )
    result = sb.solve(problem, "gda", step=0.01, step_ratio=3)
    assert result.status == "converged"
    assert result.x == pytest.approx([math.exp(-3)] * 2, abs=1e-5)


def test_the_guard_ends_a_loop_and_leaves_a_debugger_in_place():
    def stubborn():
        while True:
            try:
                math.sqrt(2)
            except Exception:
                continue

    def debugger(frame, event, argument):
        return None

    before = sys.gettrace()
    sys.settrace(debugger)
    try:
        with pytest.raises(EndlessLoop):
            without_endless_loops(stubborn)
        assert sys.gettrace() is debugger
    finally:
        sys.settrace(before)
