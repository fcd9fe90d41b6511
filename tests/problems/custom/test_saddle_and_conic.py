import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from toy_problems import disc_from_functions, game_value

import saddlebench as sb

RNG = np.random.default_rng(0)
CENTRE = 2 * RNG.normal(size=4)
B = RNG.normal(size=(3, 4))
GAME = RNG.normal(size=(6, 5))
# Each column is a symmetric 3 x 3 matrix, row by row.
S = np.array([each + each.T for each in RNG.normal(size=(4, 3, 3))]).reshape(4, 9).T
E = np.array([1.0, 0, 0])

# G(x) = M x - h, its cone, and the same constraint for CVXPY.
CONSTRAINTS = {
    "zero": (B[:2], np.array([0.1, 0.2]), sb.ZeroCone(2), lambda x: B[:2] @ x == [0.1, 0.2]),
    "non-negative": (B, np.full(3, 0.3), sb.NonNegativeCone(3), lambda x: B @ x <= 0.3),
    "second-order": (B, E, sb.SecondOrderCone(3), lambda x: cp.norm(B[1:] @ x) <= 1 - B[0] @ x),
    "semidefinite": (
        S,
        np.eye(3).ravel(),
        sb.SemidefiniteCone(3),
        lambda x: cp.reshape(S @ x, (3, 3), "C") << np.eye(3),
    ),
}


def conic_problem(names, bounded=False):
    """The point nearest to CENTRE under these constraints, and the optimum by CVXPY."""
    matrices, sides, cones, rules = zip(*(CONSTRAINTS[name] for name in names), strict=True)
    M, h = np.vstack(matrices), np.concatenate(sides)
    more = {"slater": np.zeros(4), "lipschitz": (1, 0, np.linalg.norm(M, 2))} if bounded else {}
    problem = sb.ConicProblem(
        g=lambda x: 0.5 * np.sum((x - CENTRE) ** 2),
        gradient=lambda x: x - CENTRE,
        G=lambda x: M @ x - h,
        jacobian=lambda x: M,
        cones=cones,
        x0=np.zeros(4),
        f=sb.Box(-5, 5),
        **more,
    )
    x = cp.Variable(4)
    model = cp.Problem(cp.Minimize(cp.sum_squares(x - CENTRE) / 2), [rule(x) for rule in rules])
    return problem, model.solve("CLARABEL")


@pytest.mark.parametrize("method", ["auto", "apdb", "pegm", "lalm", "mirror_prox"])
@pytest.mark.parametrize("names", [*([name] for name in CONSTRAINTS), list(CONSTRAINTS)], ids="+".join)
def test_each_cone_against_cvxpy(names, method):
    problem, optimum = conic_problem(names)
    result = sb.solve(problem, method)
    assert result.status == "converged" and optimum > 0.1
    assert result.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6)


@pytest.mark.parametrize("name", ["non-negative", "second-order", "semidefinite"])
def test_a_slater_point_bounds_the_multipliers_and_lets_plain_apd_run(name):
    problem, optimum = conic_problem([name], bounded=True)
    result = sb.solve(problem, "apd")
    assert result.status == "converged" and result.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6)
    assert 0 < np.linalg.norm(sb.solve(problem).y) <= problem.dual_bound


def test_equalities_have_no_slater_point():
    with pytest.raises(sb.InputError, match="strictly"):
        conic_problem(["zero"], bounded=True)


def matrix_game(**changes):
    parts = {
        "grad_x": lambda x, y: y @ GAME,
        "grad_y": lambda x, y: GAME @ x,
        "f": sb.Simplex(),
        "h": sb.Simplex(),
    }
    return sb.Problem(lambda x, y: y @ GAME @ x, x0=np.ones(5), y0=np.ones(6), **parts | changes)


@pytest.mark.parametrize(
    "prox", [sb.Simplex(), lambda v, step: sb.Simplex().prox(v, step)], ids=["set", "function"]
)
def test_a_matrix_game_against_a_linear_program(prox):
    result = sb.solve(matrix_game(f=prox, h=prox))
    assert result.status == "converged" and result.objective == pytest.approx(game_value(GAME), abs=1e-6)


@pytest.mark.parametrize(
    ("method", "options"),
    [("auto", {}), ("apd", {}), ("apdb", {}), ("apdb", {"order": "x_first"}), ("pegm", {})],
)
def test_a_coupling_that_is_curved_in_y(method, options):
    problem = sb.Problem(
        phi=lambda x, y: 0.5 * np.sum((x - CENTRE) ** 2) + y @ B @ x - 15 * y @ y,
        grad_x=lambda x, y: x - CENTRE + y @ B,
        grad_y=lambda x, y: B @ x - 30 * y,
        x0=np.zeros(4),
        y0=np.zeros(3),
        lipschitz=(1, np.linalg.norm(B, 2), 30),
    )
    result = sb.solve(problem, method, **options)
    assert result.status == "converged"
    assert result.x == pytest.approx(np.linalg.solve(np.eye(4) + B.T @ B / 30, CENTRE), abs=1e-5)


def test_the_gradient_check_finds_a_wrong_entry():
    assert sb.check_gradients(matrix_game()) < 1e-7
    with pytest.raises(sb.InputError, match=r"grad_y\[4\] is"):
        sb.check_gradients(matrix_game(grad_y=lambda x, y: GAME @ x * [1, 1, 1, 1, 1.01, 1]))
    with pytest.raises(sb.InputError, match=r"grad_x\(x0, y0\) must have shape \(5\)"):
        matrix_game(grad_x=lambda x, y: y)


def nearest_in_disc(as_given):
    return disc_from_functions(jacobian=lambda x: as_given([list(2 * x)]))


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("as_given", [list, tuple, np.matrix, sparse.csr_matrix, sparse.coo_array])
def test_a_jacobian_may_be_any_kind_of_matrix(as_given):
    assert sb.solve(nearest_in_disc(as_given)).x == pytest.approx([0.6, 0.8], abs=1e-4)


@pytest.mark.parametrize("as_given", [lambda rows: [*rows, [1]], lambda rows: [["a", "b"]]])
def test_a_jacobian_that_is_no_matrix_is_named(as_given):
    with pytest.raises(sb.InputError, match=r"jacobian\(x0\)"):
        nearest_in_disc(as_given)
