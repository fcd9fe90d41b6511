"""The minibatch oracle: its estimates, its constants and its charges."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from finite_sums import Game
from scipy import sparse

import saddlebench as sb
from saddlebench import build

HEART = {"name": "heart", "rows": 12}
ADULT = {"name": "adult", "rows": 12}


def game(form):
    rng = np.random.default_rng(0)
    K = rng.normal(size=(10, 4)) * (rng.random((10, 4)) < 0.6)
    return Game(form(K), rng.normal(size=10), sb.Ball(), sb.Ball())


MAKERS = {
    "dense game": lambda: game(np.asfortranarray),
    "sparse game": lambda: game(sparse.csc_array),
    "chi2": lambda: build("robust_logistic", dataset=HEART, rho=1),
    "sparse cvar": lambda: build("robust_logistic", dataset=ADULT, ambiguity="cvar", intercept=True),
    "blocks": lambda: build("worst_case_logistic", dataset=HEART, blocks=3),
    "equal rows": lambda: build("worst_case_logistic", dataset={"name": "breast_cancer", "rows": 40}),
}


@cache
def instance(name):
    return MAKERS[name]()


def random_point(problem, rng, scale=1.0):
    x, y = problem.start()
    return problem.f.project(scale * rng.normal(size=len(x))), problem.h.project(rng.normal(size=len(y)))


def over_all_batches(data, size, x, y):
    pairs = [data.gradients(x, y, batch) for batch in combinations(range(data.terms), size)]
    return [np.array(gradients) for gradients in zip(*pairs, strict=True)]


@pytest.mark.parametrize("name", MAKERS)
def test_the_estimate_is_unbiased(name):
    problem = instance(name)
    data = problem.finite_sum()
    x, y = random_point(problem, np.random.default_rng(0))
    here = problem.at(x)
    for size in 1, 2, data.terms:
        gx, gy = over_all_batches(data, size, x, y)
        assert gx.mean(axis=0) == pytest.approx(here.grad_x(y))
        assert gy.mean(axis=0) == pytest.approx(here.grad_y(y))
    first, second, repeated = (np.concatenate(data.gradients(x, y, batch)) for batch in (0, 1, [1, 0, 1]))
    assert repeated == pytest.approx((first + 2 * second) / 3)


@pytest.mark.parametrize("name", MAKERS)
def test_the_constants_hold_in_mean_square(name):
    problem = instance(name)
    data = problem.finite_sum()
    rng = np.random.default_rng(1)
    for size in 1, 2, data.terms:
        L = data.lipschitz(size)
        for scale in 0.01, 1, 30:  # the curvature is largest near 0, and the slopes far from it
            (x, y), (u, v) = random_point(problem, rng, scale), random_point(problem, rng, scale)
            base = over_all_batches(data, size, x, y)
            for moved, distance, constants in ((u, y), x - u, (L.xx, L.yx)), ((x, v), y - v, (L.xy, L.yy)):
                other = over_all_batches(data, size, *moved)
                for old, new, constant in zip(base, other, constants, strict=True):
                    change = np.linalg.norm(new - old) / np.sqrt(len(old))
                    assert change <= 1.0001 * constant * np.linalg.norm(distance)


def test_the_constant_of_a_bilinear_coupling_is_attained():
    problem = instance("dense game")
    data = problem.finite_sum()
    steepest = np.linalg.svd(problem.K)[2][0]
    y = np.zeros(10)
    for size in 1, 3, 10:
        change = (
            over_all_batches(data, size, steepest, y)[1] - over_all_batches(data, size, 0 * steepest, y)[1]
        )
        assert np.linalg.norm(change) / np.sqrt(len(change)) == pytest.approx(data.lipschitz(size).yx)


def test_draws_are_uniform_and_without_replacement():
    data = instance("dense game").finite_sum()
    rng = np.random.default_rng(0)
    batches = [data.draw(rng, 3) for _ in range(3000)]
    assert {len(set(batch)) for batch in batches} == {3}
    assert np.bincount(np.concatenate(batches)) == pytest.approx(np.full(10, 900), abs=100)  # 4 deviations
    assert sorted(data.draw(rng, 99)) == list(range(10))


@pytest.mark.parametrize("name", MAKERS)
def test_each_run_is_charged_its_share_of_a_pass(name):
    def three_passes_by_single_terms(problem, *, rng):
        data = problem.finite_sum()
        x, y = problem.start()
        while True:
            for _ in range(3 * data.terms):
                data.gradients(x, y, data.draw(rng, 1))
            yield sb.Iterate(x, y)

    for _ in range(2):
        result = sb.solve(instance(name), three_passes_by_single_terms, iterations=5)
        assert result.trace.oracle_calls.tolist() == [0, 3, 6, 9, 12, 15]


def test_the_time_limit_interrupts_a_method_that_never_yields():
    def endless(problem):
        data = problem.finite_sum()
        x, y = problem.start()
        for _ in range(10**6):
            data.gradients(x, y, [0])
        yield sb.Iterate(x, y)

    result = sb.solve(instance("dense game"), endless, seconds=0.05)
    assert (result.status, result.iterations) == ("time_limit", 0)


@pytest.mark.parametrize("batch", [[], [0.5], [[0, 1]], [True] * 10, [-1], [10], slice(3), None])
def test_a_wrong_batch_is_refused(batch):
    problem = instance("sparse game")
    with pytest.raises(sb.InputError, match="a batch must"):
        problem.finite_sum().gradients(*problem.start(), batch)


def test_points_of_the_wrong_shape_are_refused():
    problem = instance("sparse game")
    x, y = problem.start()
    with pytest.raises(sb.InputError, match=r"shapes \(\(4,\), \(10,\)\)"):
        problem.finite_sum().gradients(y, x, [0])
