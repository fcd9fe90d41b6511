"""Solve the linear systems of Newton's method, and tell beforehand what that would cost."""

from collections.abc import Callable

import numpy as np
import qdldl
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import spilu

from saddlebench.memory import physical_memory
from saddlebench.numerics.arrays import Matrix, Vector
from saddlebench.numerics.jit import compiled

Solve = Callable[[Vector], Vector]
_GOOD = 1e-9  # a relative residual


class SaddleSystem:
    """[[H + diag(p), J'], [J, -diag(d)]] with p, d >= 0, dense or sparse, equilibrated by the caller's `scales`.

    It is factored with a little added to p and d, and GMRES takes that out again. Too little breaks the
    factorisation and too much slows GMRES, so when a solve is poor the other amounts are tried.
    """

    def __init__(self, scales: Vector) -> None:
        self._outer, self._shifts = scales, [1e-9, 1e-12, 1e-7, 1e-15, 1e-5]
        self._ldl: qdldl.Solver | None = None
        self._pattern = b""

    def update(self, H: Matrix, p: Vector, J: Matrix, d: Vector) -> None:
        diagonal, outer = np.concatenate([p, -d]), self._outer
        self._scales = scales = outer / np.sqrt(np.maximum(1.0, np.abs(diagonal) * outer**2))
        self._signs = np.concatenate([np.ones(len(p)), -np.ones(len(d))]) * (scales / outer) ** 2
        if sparse.issparse(J):
            whole = sparse.block_array([[H, J.T], [J, None]]) + sparse.diags_array(diagonal)
            self._matrix = sparse.csc_array(sparse.diags_array(scales) @ whole @ sparse.diags_array(scales))
        else:
            self._matrix = np.block([[H, J.T], [J, np.zeros((len(d), len(d)))]])
            self._matrix[np.diag_indices_from(self._matrix)] += diagonal
            self._matrix *= np.outer(scales, scales)
        self._rough: Solve | None = None

    def solve(self, right: Vector) -> Vector:
        right = self._scales * right
        if self._rough:
            return self._scales * self._refined(self._rough, right)[0]
        tried = {}
        for shift in self._shifts:
            self._rough = self._factor(shift)
            tried[shift] = self._refined(self._rough, right)
            if tried[shift][1] <= _GOOD:
                break
        self._shifts.sort(key=lambda each: tried[each][1] if each in tried else np.inf)
        if self._shifts[0] != shift:
            self._rough = self._factor(self._shifts[0])
        return self._scales * tried[self._shifts[0]][0]

    def _refined(self, rough: Solve, right: Vector) -> tuple[Vector, float]:
        """The solution and its relative residual, by conjugate residuals that are kept orthogonal."""
        solution, left, size = np.zeros(len(right)), right, np.linalg.norm(right) or 1.0
        earlier: list[tuple[Vector, Vector]] = []
        while len(earlier) < 12 and np.linalg.norm(left) > 1e-14 * size:
            direction = rough(left)
            image = self._matrix @ direction
            for old_direction, old_image in earlier:
                overlap = image @ old_image
                direction, image = direction - overlap * old_direction, image - overlap * old_image
            if not 0 < (length := np.linalg.norm(image)) < np.inf:
                break
            earlier.append((direction / length, image / length))
            step = left @ image / length**2
            solution, left = solution + step * direction, left - step * image
        return solution, float(np.linalg.norm(right - self._matrix @ solution) / size)

    def _factor(self, shift: float) -> Solve:
        if not sparse.issparse(self._matrix):
            shifted = self._matrix.copy()
            shifted[np.diag_indices_from(shifted)] += 1e-3 * shift * self._signs  # pivoting needs less
            lu, pivots, _ = lapack.dgetrf(shifted.T, overwrite_a=True)
            return lambda right: lapack.dgetrs(lu, pivots, right)[0]
        upper = sparse.triu(self._matrix + sparse.diags_array(shift * self._signs), format="csc")
        pattern = upper.indptr.tobytes() + upper.indices.tobytes()
        try:
            if self._ldl is not None and pattern == self._pattern:
                self._ldl.update(upper, upper=True)
            else:
                self._ldl, self._pattern = qdldl.Solver(upper, upper=True), pattern
        except (RuntimeError, ValueError):  # a zero pivot
            return np.zeros_like
        return self._ldl.solve


def dense_flops(size: int) -> float:
    """Of factoring a dense matrix; infinite if it and its copies would take half the memory."""
    return 2 / 3 * size**3 if 8 * 5 * size**2 < physical_memory() / 2 else np.inf


def factoring_flops(pattern: Matrix) -> float:
    """Of a sparse symmetric matrix under a minimum-degree order; infinite if its factor would be too large."""
    size = pattern.shape[0]
    graph = sparse.csc_array(abs(pattern) + sparse.eye_array(size))
    crowded = np.diff(graph.indptr) > max(16, 3 * np.sqrt(size))  # these go last, as in AMD
    order = np.flatnonzero(~crowded)
    if len(order):
        # SuperLU gives its ordering only with a factorisation, so ask for one that drops everything.
        rest = graph[order][:, order]
        rest = sparse.csc_array(rest + sparse.diags_array(rest.sum(axis=0)))
        order = order[np.argsort(spilu(rest, 1.0, 1, permc_spec="MMD_AT_PLUS_A").perm_c)]
    order = np.concatenate([order, np.flatnonzero(crowded)])
    ordered = sparse.csc_array(graph[order][:, order])
    return _symbolic_flops(
        ordered.indptr.astype(np.int64), ordered.indices.astype(np.int64), physical_memory() / 100
    )


@compiled
def _symbolic_flops(starts: NDArray, rows: NDArray, most_entries: float) -> float:
    """The sum of squared column counts of the Cholesky factor, by walking the elimination tree."""
    size = len(starts) - 1
    parent, seen, counts, entries = np.full(size, -1), np.full(size, -1), np.zeros(size), 0
    for j in range(size):
        for i in rows[starts[j] : starts[j + 1]]:
            while 0 <= i < j and seen[i] != j:
                parent[i] = j if parent[i] < 0 else parent[i]
                seen[i], counts[i], entries = j, counts[i] + 1, entries + 1
                i = parent[i]
        if entries > most_entries:
            return np.inf
    return float((counts**2).sum())
