"""Norms, definiteness and factors of symmetric matrices."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh_tridiagonal, lapack
from scipy.sparse.linalg import splu

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Matrix, Vector

# Forgives matrices that were rounded to single precision or to print.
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
    # Relative to each row's own size, so that a large entry elsewhere hides no small negative eigenvalue.
    work[np.diag_indices_from(work)] += np.sqrt(len(work)) * (ROUNDING * matrix.diagonal() + 1e-8 * slack)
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


def operator_norm(matrix: Matrix) -> float:
    """The largest singular value of a dense or sparse matrix."""
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    wide = tall.T
    return largest_eigenvalue(lambda v: wide @ (tall @ v), tall.shape[1]) ** 0.5 if tall.shape[1] else 0.0


def random_semidefinite(eigenvalues: Vector, rng: np.random.Generator) -> Vector:
    """U' diag(eigenvalues) U for a uniformly random orthogonal U."""
    basis = np.linalg.qr(rng.standard_normal((len(eigenvalues),) * 2))[0] * np.sqrt(eigenvalues)
    return basis @ basis.T


def sparse_factor(matrix: Matrix) -> Matrix | None:
    """A sparse F with F'F = matrix up to rounding, or None if the matrix is not positive semidefinite."""
    entries = sparse.coo_array(matrix)
    used, (rows, columns) = np.unique(np.array(entries.coords), return_inverse=True)
    core = sparse.csc_array((entries.data, (rows, columns)), shape=(len(used),) * 2)
    if not len(used):
        return sparse.csr_array((1, matrix.shape[1]))
    if (rows == columns).all():
        if (core.diagonal() < 0).any():
            return None
        return sparse.csr_array(
            (np.sqrt(core.diagonal()), (np.arange(len(used)), used)), (len(used), matrix.shape[1])
        )
    # Files print few digits, so a singular matrix may come out slightly indefinite. Shift it as little as works.
    for shift in (0.0, 1e-13, 1e-10, 1e-8, ROUNDING):
        shifted = core + shift * np.abs(entries.data).max() * sparse.eye_array(len(used), format="csc")
        try:
            lu = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            continue
        pivots = lu.U.diagonal()
        if (lu.perm_r == lu.perm_c).all() and pivots.min() > 1e-15 * pivots.max():
            factor = sparse.coo_array((sparse.diags_array(pivots**-0.5) @ lu.U)[:, lu.perm_c])
            return sparse.csr_array(
                (factor.data, (factor.row, used[factor.col])), (len(used), matrix.shape[1])
            )
    return None
