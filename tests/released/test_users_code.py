"""Ways of writing a method or a problem that release 528c34e allowed, and that its docs did not show."""

import copy
import pickle
from types import SimpleNamespace

import numpy as np
import pytest

import saddlebench as sb

TARGET = np.array([3.0, 4.0])  # the nearest point of the unit disc is (0.6, 0.8)
GAME = np.array([[2.0, -1.0], [-1.0, 1.0]])  # its value is 0.2


def extragradient(problem, step=0.1):
    x, y = problem.start()
    while True:
        here = problem.evaluate(x)
        ahead = problem.evaluate(problem.prox_x(x - step * here.grad_x(y), step))
        v = problem.prox_y(y + step * here.grad_y(y), step)
        x = problem.prox_x(x - step * ahead.grad_x(v), step)
        y = problem.prox_y(y + step * ahead.grad_y(v), step)
        yield sb.Iterate(x, y)


def game(kind=sb.Problem, phi=lambda x, y: y @ GAME @ x):
    gradients = lambda x, y: y @ GAME, lambda x, y: GAME @ x
    return kind(phi, *gradients, [1, 0], [1, 0], f=sb.Simplex(), h=sb.Simplex())


def value_of(problem):
    result = sb.solve(problem, extragradient, iterations=2000)
    assert result.status == "converged"
    return result.objective


@pytest.mark.parametrize("through_problem", [True, False])
def test_a_method_may_change_the_weight_of_a_penalty(through_problem):
    penalty = sb.L1(5.0)
    denoising = sb.Problem(
        lambda x, y: y @ (x - TARGET) - y @ y / 2,
        lambda x, y: y,
        lambda x, y: x - TARGET - y,
        [0, 0],
        [0, 0],
        f=penalty,
    )

    def continuation(problem):
        (problem.f if through_problem else penalty).weight = 0.5
        yield from extragradient(problem)

    result = sb.solve(denoising, continuation, iterations=2000)
    assert result.status == "converged"
    assert result.x == pytest.approx(TARGET - 0.5, abs=1e-4)
    assert penalty.weight == 0.5


def test_a_methods_copy_of_a_term_is_its_own():
    penalty, seen = sb.L1(5.0), []

    def with_lighter_penalty(problem):
        lighter = copy.copy(problem.f)
        lighter.weight = 0.5
        seen.extend([lighter.prox(TARGET, 1.0).tolist(), problem.prox_x(TARGET, 1.0).tolist()])
        yield sb.Iterate(*problem.start())

    sb.solve(
        sb.Problem(np.dot, lambda x, y: y, lambda x, y: x, [0, 0], [0, 0], f=penalty), with_lighter_penalty
    )
    assert seen == [[2.5, 3.5], [0, 0]]


def test_a_method_may_pickle_its_problem():
    def elsewhere(problem):
        yield from extragradient(pickle.loads(pickle.dumps(problem)))

    result = sb.solve(sb.QCQP([np.eye(2), np.eye(2)], [-TARGET, [0, 0]], [0.5]), elsewhere)
    assert result.x == pytest.approx([0.6, 0.8], abs=1e-5)


def test_a_method_may_pass_its_problem_to_solve():
    def through_solve(problem):
        inner = sb.solve(problem, extragradient)
        yield sb.Iterate(inner.x, inner.y)

    assert sb.solve(game(), through_solve).objective == pytest.approx(0.2, abs=1e-5)


def test_a_register_of_subclasses_sees_only_the_users():
    register = []

    class Registered(sb.Problem):
        def __init_subclass__(cls, *, name):
            register.append(name)

    class Mine(Registered, name="mine"):
        pass

    assert value_of(game(Mine)) == pytest.approx(0.2, abs=1e-5)
    assert register == ["mine"]


def test_an_evaluation_needs_only_its_documented_parts():
    class OneProduct(sb.Problem):
        def at(self, x):
            Ax = GAME @ x
            return SimpleNamespace(
                x=x, value=lambda y: y @ Ax, grad_x=lambda y: y @ GAME, grad_y=lambda y: Ax
            )

    assert value_of(game(OneProduct)) == pytest.approx(0.2, abs=1e-5)


def test_phi_may_use_a_constant_that_is_set_after_the_problem_is_built():
    settings = SimpleNamespace()
    problem = game(phi=lambda x, y: y @ GAME @ x + settings.offset)
    settings.offset = 1.0
    assert value_of(problem) == pytest.approx(1.2, abs=1e-5)


def test_phi_may_use_a_product_that_a_gradient_keeps():
    kept = {}

    def grad_y(x, y):
        kept["Ax"] = GAME @ x
        return kept["Ax"]

    functions = lambda x, y: y @ kept["Ax"], lambda x, y: y @ GAME, grad_y
    problem = sb.Problem(*functions, [1, 0], [1, 0], f=sb.Simplex(), h=sb.Simplex(), check_gradients=False)
    assert value_of(problem) == pytest.approx(0.2, abs=1e-5)


@pytest.mark.parametrize("name", ["known_solution", "gradient_norm", "jacobian"])
def test_a_problem_may_carry_the_users_own_attributes(name):
    disc = sb.ConicProblem(
        lambda x: np.sum((x - TARGET) ** 2),
        lambda x: 2 * (x - TARGET),
        lambda x: [x @ x - 1],
        lambda x: np.array([2 * x]),
        sb.NonNegativeCone(1),
        [0, 0],
    )
    setattr(disc, name, np.array([0.6, 0.8]))
    result = sb.solve(disc, "apdb")
    assert result.status == "converged"
    assert result.x == pytest.approx([0.6, 0.8], abs=1e-5)


def test_a_real_matrix_may_come_in_a_complex_array():
    identity = np.eye(2) + 1e-17j
    result = sb.solve(sb.QCQP([identity, identity], [-TARGET, [0, 0]], [0.5]), extragradient)
    assert result.x == pytest.approx([0.6, 0.8], abs=1e-5)
