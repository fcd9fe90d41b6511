import numpy as np
import pytest
from scipy.optimize import linprog

import saddlebench as sb
from saddlebench import build


@pytest.mark.parametrize(("n", "m"), [(1, 1), (1, 5), (6, 1), (7, 9)])
def test_the_optimum_is_that_of_highs(n, m):
    rng = np.random.default_rng(3)
    sources, destinations = rng.random((n, 1, 2)), rng.random((1, m, 2))
    demands, supplies = rng.uniform(0.5, 1.5, m), rng.uniform(0.5, 1.5, n)
    supplies *= 1.1 * demands.sum() / supplies.sum()
    distances = np.linalg.norm(sources - destinations, axis=2)
    routes = np.arange(n * m)
    leaves = routes // m == np.arange(n)[:, None]
    arrives = routes % m == np.arange(m)[:, None]
    expected = linprog(distances.ravel(), A_ub=leaves, b_ub=supplies, A_eq=arrives, b_eq=demands).fun

    result = sb.solve(build("transport", seed=3, n=n, m=m))
    assert result.status == "converged"
    assert result.objective == pytest.approx(expected, rel=1e-5)
    assert result.x.reshape(n, m).sum(axis=0) == pytest.approx(demands, abs=1e-5)
