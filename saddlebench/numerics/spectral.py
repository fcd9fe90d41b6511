"""Norms, definiteness and factors of symmetric matrices."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal, lapack

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Vector

# Relative to the largest entry: forgives matrices that were rounded to single precision or to print.
ROUNDING = 1e-6


def largest_eigenvalue(multiply: Callable[[Vector], Vector], n: int, tolerance: float = 1e-6) -> float:
    """Of a positive semidefinite operator, by Lanczos from a fixed start, until the estimate settles."""
    v = np.random.default_rng(0).standard_normal(n)
    v, previous = v / np.linalg.norm(v), np.zeros(n)
    diagonal: list[float] = []
    beside: list[float] = []
    estimate = 0.0
    for k in range(1, 501):
        w = multiply(v) - (beside[-1] if beside else 0.0) * previous
        diagonal.append(float(w @ v))
        w -= diagonal[-1] * v
        length = float(np.linalg.norm(w))
        exhausted = length <= 1e-12 * max(diagonal)
        if exhausted or k % 5 == 0:
            before, estimate = estimate, float(eigvalsh_tridiagonal(diagonal, beside)[-1])
            if exhausted or estimate - before <= tolerance * estimate:
                break
        beside.append(length)
        v, previous = w / length, v
    return estimate


def require_semidefinite(name: str, matrix: Vector) -> None:
    """Refuse a matrix that is not symmetric positive semidefinite, up to rounding."""
    slack = ROUNDING * max(matrix.max(initial=0.0), -matrix.min(initial=0.0))
    if slack == 0:
        return
    work = matrix - matrix.T
    if work.max() > slack:
        i, j = np.unravel_index(work.argmax(), work.shape)
        raise InputError(f"{name} is not symmetric at [{i}, {j}]; pass (A + A.T) / 2")
    np.copyto(work, matrix)
    work[np.diag_indices_from(work)] += slack * np.sqrt(len(work))
    if lapack.dpotrf(work.T, overwrite_a=True, clean=False)[1]:
        raise InputError(
            f"{name} is not positive semidefinite (its least eigenvalue is "
            f"{np.linalg.eigvalsh(matrix)[0]:.3g}), so the problem is not convex; correct the matrix"
        )


def semidefinite_factor(matrix: Vector) -> Vector:
    """F with F'F = matrix and as many rows as its rank: a column-permuted triangle, by pivoted Cholesky."""
    upper, pivots, rank, _ = lapack.dpstrf(matrix)
    factor = np.zeros((max(rank, 1), len(matrix)))
    factor[:rank, pivots - 1] = np.triu(upper[:rank])
    # Entries below rounding change nothing, and a nearly diagonal matrix stays sparse without them.
    factor[np.abs(factor) < 1e-16 * np.abs(factor).max()] = 0.0
    return factor
