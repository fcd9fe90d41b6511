"""What every family owes its users: it can be sent to another process, and its start cannot be spoilt."""

import pickle

import numpy as np
import pytest
from support import SMALL, build_small

import saddlebench as sb


@pytest.fixture(params=SMALL, scope="module")
def problem(request):
    return build_small(request.param)


def test_it_pickles(problem):
    twin = pickle.loads(pickle.dumps(problem))
    x, y = problem.start()
    assert twin.at(x).grad_x(y) == pytest.approx(problem.at(x).grad_x(y))


def test_its_start_is_a_copy(problem):
    assert not any(map(np.shares_memory, problem.start(), problem.start()))


@pytest.mark.parametrize("mu", [-1, np.inf, np.nan])
def test_a_wrong_modulus_is_named(mu):
    with pytest.raises(sb.InputError, match=r"^mu must"):
        sb.QCQP([np.eye(2)], [[0, 0]], [], mu=mu)
