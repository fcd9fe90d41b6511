"""Gram matrices, and coordinate descent on them."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from saddlebench.numerics.arrays import Matrix, Vector
from saddlebench.numerics.jit import compiled


def gram_flops(A: Matrix) -> float:
    return float((np.diff(A.indptr) ** 2.0).sum() if sparse.issparse(A) else A.size * A.shape[1])


def weighted_gram(A: Matrix, weights: Vector) -> Vector:
    """A' diag(weights) A as a dense matrix, for weights >= 0 and A dense or CSR."""
    if not sparse.issparse(A):
        root = A * np.sqrt(weights)[:, None]
        return root.T @ root
    half = _half_gram(A.indptr.astype(np.uint64), A.indices.astype(np.uint32), A.data, weights, A.shape[1])
    return half + half.T - np.diag(half.diagonal())


@compiled
def _half_gram(starts: NDArray, columns: NDArray, values: Vector, weights: Vector, width: int) -> Vector:
    """Each pair of a row's entries once, on either side of the diagonal."""
    half = np.zeros((width, width))
    for row in range(len(weights)):
        end = starts[row + 1]
        for k in range(starts[row], end):
            i, factor = columns[k], weights[row] * values[k]
            for other in range(k, end):
                half[i, columns[other]] += factor * values[other]
    return half


@compiled
def lasso_sweeps(H: Vector, slope: Vector, u: Vector, l1: float, sweeps: int) -> None:
    """Cyclic coordinate descent, in place, on a quadratic with Hessian H and this `slope` at u, plus l1 |u|_1."""
    for _ in range(sweeps):
        for i in range(len(u)):
            pulled = H[i, i] * u[i] - slope[i]
            new = np.sign(pulled) * max(abs(pulled) - l1, 0.0) / H[i, i] if H[i, i] > 0 else 0.0
            if new != u[i]:
                move, u[i] = new - u[i], new
                for j in range(len(u)):
                    slope[j] += move * H[i, j]
