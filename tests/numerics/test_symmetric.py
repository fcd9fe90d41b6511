import numpy as np
import pytest

from saddlebench.errors import InputError
from saddlebench.numerics import threads
from saddlebench.numerics.spectral import largest_eigenvalue, require_semidefinite, semidefinite_factor
from saddlebench.numerics.symmetric import SymmetricStack


def symmetric(count, n):
    matrices = np.random.default_rng(n).normal(size=(count, n, n))
    return matrices + matrices.transpose(0, 2, 1)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 15, 16, 17, 33, 257, 300])
def test_stack_agrees_with_dense_matrices(n):
    dense, x = symmetric(3, n), np.random.default_rng(0).normal(size=n)
    stack, weights = SymmetricStack.from_dense(dense), np.array([0.5, 0.0, 2.0])
    assert stack @ x == pytest.approx(dense @ x)
    assert stack.product(1, x) == pytest.approx(dense[1] @ x)
    assert np.array_equal(stack.dense(2), dense[2])
    assert np.allclose(stack.combination(weights), np.tensordot(weights, dense, 1))


def test_large_stack_takes_half_the_memory_and_gives_the_same_bits_on_two_threads():
    dense, x = symmetric(3, 1500), np.random.default_rng(0).normal(size=1500)
    stack = SymmetricStack.from_dense(dense)
    with threads.limited(2):
        shared = stack @ x
    assert np.array_equal(shared, stack @ x) and np.allclose(shared, dense @ x)
    assert stack.data.nbytes < 0.51 * dense.nbytes


def test_a_vector_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="length 5"):
        SymmetricStack.from_dense(symmetric(1, 5)) @ np.ones(90)


@pytest.mark.parametrize("rank", [0, 1, 7, 60])
def test_norm_and_factor_of_semidefinite_matrices(rank):
    root = np.random.default_rng(rank).normal(size=(rank, 60))
    matrix = root.T @ root
    require_semidefinite("A", matrix)
    assert largest_eigenvalue(matrix.dot, 60) == pytest.approx(np.linalg.eigvalsh(matrix)[-1], rel=1e-5)
    factor = semidefinite_factor(matrix)
    assert np.allclose(factor.T @ factor, matrix) and len(factor) == max(rank, 1)


@pytest.mark.parametrize(
    ("matrix", "words"), [([[1, 0], [0, -1e-4]], "semidefinite"), ([[1, 1], [0, 1]], "symmetric")]
)
def test_other_matrices_are_refused_by_name(matrix, words):
    with pytest.raises(InputError, match=f"B is not .*{words}"):
        require_semidefinite("B", np.array(matrix, dtype=float))
