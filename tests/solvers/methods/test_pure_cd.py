"""PURE-CD on awkward sparse data."""

import numpy as np
import pytest
from scipy import sparse
from support import load

import saddlebench as sb


@pytest.mark.parametrize("loss", ["squared", "logistic", "hinge"])
def test_pure_cd_with_empty_rows_and_columns_follows_its_seed(loss):
    data = load("heart")
    A = np.pad(data.features[:30, :3] / 100, ((1, 0), (0, 1)))
    problem = sb.LinearModel(
        sparse.csr_array(A), data.target[:31], loss=loss, l1=0.1, l2=0.1, standardize=False
    )
    first, again, other = (sb.solve(problem, "pure_cd", seed=seed) for seed in (1, 1, 2))
    assert first.status == "converged"
    assert first.objective == pytest.approx(sb.solve(problem).objective, rel=2e-6)
    assert np.array_equal(first.x, again.x) and not np.array_equal(first.x, other.x)
