import numpy as np
import pytest

from saddlebench.numerics.imaging import Gradient


@pytest.mark.parametrize("shape", [(1, 4), (4, 1), (3, 5)])
def test_the_gradient_agrees_with_its_matrix(shape):
    D = Gradient(shape)
    matrix = D.matrix().toarray()
    assert D @ np.eye(D.shape[1]) == pytest.approx(matrix)
    assert D.T @ np.eye(D.shape[0]) == pytest.approx(matrix.T)
    assert D.norm() == pytest.approx(np.linalg.norm(matrix, 2))
