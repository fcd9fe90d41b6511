"""`solve(start=...)`."""

import numpy as np
import pytest
from support import SMALL, build_small, small_svm, stay
from toy_problems import disc_qcqp

import saddlebench as sb
from saddlebench.solvers.registry import METHODS


@pytest.mark.parametrize(
    ("start", "x", "y"),
    [
        (([1, 2], [3]), [1, 2], [3]),
        ((1, 2), [1, 2], [0]),
        (np.array([1.0, 2.0]), [1, 2], [0]),
        (([1, 2], None), [1, 2], [0]),
        (([50, 2], [-3]), [10, 2], [0]),
    ],
)
def test_a_users_method_begins_at_the_projected_start(start, x, y):
    result = sb.solve(disc_qcqp(), stay, start=start, iterations=1)
    assert result.x.tolist() == x and result.y.tolist() == y


def test_neither_the_start_nor_the_problem_changes():
    def careless(problem):
        x, _ = problem.start()
        x += 1
        yield sb.Iterate(*problem.start())

    problem, x = disc_qcqp(), np.array([1.0, 2.0])
    own_x, _ = problem.start()
    result = sb.solve(problem, careless, start=x)
    assert x.tolist() == result.x.tolist() == [1, 2] and not np.shares_memory(x, result.x)
    assert result.problem is problem and np.array_equal(problem.start()[0], own_x)


@pytest.mark.parametrize("start", [[1, 2, 3], [np.nan, 0], ([1, 2], [1, 2]), "zero", [1e200, 0], {}, 1.0])
def test_a_bad_start_is_refused(start):
    with pytest.raises(sb.InputError, match="start"):
        sb.solve(disc_qcqp(), start=start)


@pytest.mark.parametrize("name", SMALL)
def test_auto_finds_the_same_optimum_from_anywhere(name):
    problem = build_small(name)
    cold = sb.solve(problem, tolerance=1e-7)
    assert sb.solve(problem, start=cold).iterations == 0

    rng = np.random.default_rng(0)
    far = [part + 3 * rng.normal(size=part.shape) for part in (cold.x, cold.y)]
    for start in (far, cold):
        warm = sb.solve(problem, METHODS["auto"], start=start)  # not by name, so the engine always runs
        assert warm.status == "converged"
        assert warm.objective == pytest.approx(cold.objective, rel=3e-6, abs=3e-6)


@pytest.mark.parametrize("method", ["apd", "apdb", "mirror_prox", "zlt", "extragradient", "pegm", "lalm"])
def test_a_method_stays_at_a_saddle_point(method):
    result = sb.solve(disc_qcqp(), method, start=([0.6, 0.8], [4]), tolerance=None, iterations=3)
    assert result.x == pytest.approx([0.6, 0.8]) and result.y == pytest.approx([4])


def test_the_start_is_projected_on_the_domains_that_the_constants_suppose():
    def on_bounded(problem):
        yield sb.Iterate(*problem.bounded().start())

    problem = disc_qcqp()
    bounded = problem.bounded()
    result = sb.solve(problem, on_bounded, start=([9, 9], [1e9]))
    assert result.x == pytest.approx(bounded.f.project(np.array([9.0, 9.0]))) and result.x.max() < 9
    assert result.y == pytest.approx(bounded.h.project(np.array([1e9]))) and result.y.max() < 1e9


def test_the_residual_does_not_depend_on_the_start():
    def loose():  # the constraint is slack, so the gradient vanishes at the solution
        return sb.QCQP([np.eye(2), np.eye(2)], [[-3, -4], [0, 0]], [50])

    x, y = np.array([3 + 1e-9, 4]), np.zeros(1)
    result = sb.solve(loose(), stay, start=(x, y), iterations=1)
    assert result.status == "converged"
    assert result.rows[-1]["residual"] == loose().residual(loose().at(x), y)


def test_pure_cd_clears_the_weight_of_an_empty_column():
    lasso = sb.LinearModel([[1, 0], [1, 0]], [2, 2], loss="squared", l1=1, standardize=False)
    result = sb.solve(lasso, "pure_cd", start=[5, 5], iterations=1000)
    assert result.status == "converged" and result.x[1] == 0


def test_a_neighbouring_solution_saves_work():
    neighbour = sb.solve(small_svm(C=0.5))
    cold, warm = (
        sb.solve(small_svm(C=0.501), "apd", start=start, tolerance=1e-3) for start in (None, neighbour)
    )
    assert warm.status == "converged" and warm.iterations < cold.iterations / 2


def test_a_method_keeps_its_own_options_of_these_names():
    seen = []

    def mine(problem, *, start, callback="own", progress=True):
        seen.append((start, callback, progress))
        yield from stay(problem)

    sb.solve(disc_qcqp(), mine, iterations=1, start=None)
    sb.solve(disc_qcqp(), mine, iterations=1, start="zero", callback=None, progress=False)
    assert seen == [(None, "own", True), ("zero", None, False)]
