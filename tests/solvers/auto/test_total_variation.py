import cvxpy as cp
import numpy as np
import pylops
import pytest
from scipy import sparse

import saddlebench as sb
from saddlebench import build
from saddlebench.numerics.imaging import Gradient, gradient_layout

SHAPE = (7, 10)
N = 70
B = np.repeat([0.0, 1.0], N // 2) + 0.2 * np.random.default_rng(0).normal(size=N)
D = Gradient(SHAPE).matrix()
GRADIENTS = {
    "sparse": D,
    "pylops": pylops.Gradient(SHAPE, kind="forward"),
    "across first": sparse.vstack([D[N:], D[:N]], format="csr"),
    "negated and scaled": -0.3 * D,
}
LOOK_ALIKES = {
    "backward": pylops.Gradient(SHAPE, kind="backward"),
    "centred": pylops.Gradient(SHAPE),
    "one entry changed": D + sparse.csr_array(([1e-6], ([25], [25])), D.shape),
    "uneven spacing": pylops.Gradient(SHAPE, sampling=(2, 1), kind="forward"),
    "one row of pixels": Gradient((1, N)).matrix(),
    "zero": 0 * D,
}


@pytest.mark.parametrize("name", GRADIENTS)
def test_a_gradient_is_recognised(name):
    layout = gradient_layout(GRADIENTS[name])
    assert layout.shape == SHAPE
    assert layout.norm() == pytest.approx(np.linalg.norm(GRADIENTS[name] @ np.eye(N), 2))


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_nothing_else_passes_for_one(name):
    assert gradient_layout(LOOK_ALIKES[name]) is None


@pytest.mark.parametrize("stacked", [True, False])
@pytest.mark.parametrize("name", GRADIENTS | LOOK_ALIKES)
def test_it_finds_the_optimum_that_clarabel_finds(name, stacked):
    K = (GRADIENTS | LOOK_ALIKES)[name]
    x = cp.Variable(N)
    groups = cp.reshape((K @ np.eye(N)) @ x, (2, N), order="C" if stacked else "F")
    cost = 1.5 * cp.sum_squares(x - B) + 0.4 * cp.sum(cp.norm(groups, axis=0))
    f, h = sb.SquaredNorm(3, centre=B), sb.GroupBall(0.4, size=2, stacked=stacked)
    y0 = np.random.default_rng(1).normal(size=2 * N)
    result = sb.solve(sb.Bilinear(K, f, h, y0=y0), iterations=200)
    assert result.status == "converged"
    assert result.objective == pytest.approx(cp.Problem(cp.Minimize(cost)).solve("CLARABEL"), 2e-6, 2e-6)


def test_a_volume_has_groups_of_three():
    K = pylops.Gradient((2, 5, 7), kind="forward")
    x = cp.Variable(N)
    groups = cp.reshape(K.todense() @ x, (3, N), order="C")
    model = cp.Problem(cp.Minimize(cp.sum_squares(x - B) / 2 + 0.1 * cp.sum(cp.norm(groups, axis=0))))
    result = sb.solve(sb.Bilinear(K, sb.SquaredNorm(centre=B), sb.GroupBall(0.1, size=3, stacked=True)))
    assert result.engine == "relaxed PDHG"
    assert result.objective == pytest.approx(model.solve("CLARABEL"), rel=2e-6)


@pytest.mark.parametrize("blur", [0, 1])
def test_a_heavy_penalty_leaves_the_mean(blur):
    problem = build("tv_denoising", size=16, blur=blur, **{"lambda": 30})
    result = sb.solve(problem, tolerance=1e-10, iterations=40)
    assert result.status == "converged" and result.x == pytest.approx(problem.observed.mean(), abs=1e-5)


def test_the_units_of_the_image_do_not_matter():
    def calls(unit):
        f, h = sb.SquaredNorm(centre=unit * B), sb.GroupBall(0.2 * unit, size=2, stacked=True)
        return sb.solve(sb.Bilinear(D, f, h)).oracle_calls

    assert calls(1) == calls(256)


def test_it_deblurs_in_fewer_calls_than_apd():
    problem = build("tv_denoising", size=40, blur=1)
    auto, apd = (sb.solve(problem, method, tolerance=1e-4) for method in ("auto", "apd"))
    assert auto.status == "converged" and auto.oracle_calls < apd.oracle_calls


@pytest.mark.parametrize("blur", [0, 1])
def test_a_run_without_a_tolerance_keeps_improving(blur):
    result = sb.solve(build("tv_denoising", size=6, blur=blur), tolerance=None, iterations=100)
    assert result.status == "iteration_limit" and result.rows[-1]["gap"] < 1e-9
