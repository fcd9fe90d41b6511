import cvxpy as cp
import numpy as np
import pytest
from cvxpy_models import minimum

from saddlebench.numerics.chi_square import ChiSquareBall
from saddlebench.numerics.terms import CappedSimplex


def vectors(rng):
    for n in 1, 2, 7, 30:
        for scale in 0.01, 1, 30:
            yield scale * rng.normal(size=n)
        yield rng.integers(3, size=n).astype(float)  # ties
        yield np.full(n, 0.7)


@pytest.mark.parametrize(
    ("ambiguity", "size"),
    [("chi2", 0.01), ("chi2", 1), ("chi2", 2.5), ("chi2", 100), ("cvar", 0.1), ("cvar", 0.7), ("cvar", 1)],
)
def test_both_ambiguity_sets_agree_with_cvxpy(ambiguity, size):
    for v in vectors(np.random.default_rng(0)):
        n = len(v)
        u = cp.Variable(n)
        if ambiguity == "chi2":
            term, limit = ChiSquareBall(size), cp.norm(n * u - 1) <= np.sqrt(size * n)
        else:
            term, limit = CappedSimplex(1 / (size * n)), u <= 1 / (size * n)
        constraints = [u >= 0, cp.sum(u) == 1, limit]
        assert term.conjugate(v) == pytest.approx(-minimum(-v @ u, constraints), rel=1e-6, abs=1e-6)

        # A point of the set is the projection if no other lies farther along v - point.
        point = term.project(v)
        u.value = point
        assert max(np.max(constraint.violation()) for constraint in constraints) < 1e-12
        farthest = -minimum((point - v) @ u, constraints)
        assert (v - point) @ point == pytest.approx(farthest, rel=1e-6, abs=1e-6)


def test_a_small_ball_gives_the_mean_plus_a_multiple_of_the_deviation():
    v = np.random.default_rng(0).normal(size=1000)
    for rho in 1e-20, 1e-3:
        assert ChiSquareBall(rho).conjugate(v) == pytest.approx(v.mean() + np.sqrt(rho) * v.std(), abs=1e-14)


def test_extreme_vectors():
    ball = ChiSquareBall(0.5)
    v = np.array([1.0, 0.0, -2.0, 3.0])
    assert ball.project(v + 1e15) == pytest.approx(ball.project(v), abs=1e-15)
    assert ball.project(1e90 * v) @ v == pytest.approx(ball.conjugate(v))
    for bad in np.nan, np.inf, -np.inf:
        assert np.isnan(ball.project(np.append(v, bad))).all()
