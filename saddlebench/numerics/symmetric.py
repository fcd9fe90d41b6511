"""A stack of symmetric matrices, stored as halves, and its product with a vector.

The product is bound by memory traffic, so each stored entry is read once and used twice. A matrix is kept
as the triangle S with A = S + S', so its diagonal is halved. Rows are multiplied in panels of four. Row i
lives in lane i % 4, which makes four long streams for the prefetcher, and is padded with zeros to a
multiple of 16, which leaves the vector loop no remainder.
"""

from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import NDArray

from saddlebench.numerics import threads
from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.jit import compiled

PANEL = 4
PADDING = 16
_ROWS_PER_BATCH = 256
_BYTES_PER_PIECE = 8 << 20  # less work than this does not pay for waking a thread
_MAX_PIECES = 16


class SymmetricStack:
    """M symmetric n x n matrices in about M n^2 / 2 doubles."""

    def __init__(self, count: int, n: int, rows: Callable[[int, int, int], Vector]) -> None:
        """`rows(l, start, stop)` gives A_l[start:stop, :stop], so no whole matrix need ever exist."""
        self.count, self.n = count, n
        panels = -(-n // PANEL)
        self.data = np.zeros((count, PANEL, _offset(panels)))
        for index in range(count):
            for start in range(0, n, _ROWS_PER_BATCH):
                batch = rows(index, start, min(n, start + _ROWS_PER_BATCH))
                _pack(np.ascontiguousarray(batch, dtype=np.float64), start, self.data[index])
        # Pieces of equal area, fixed by the size alone: the sums do not depend on the number of threads.
        pieces = int(np.clip(self.data.nbytes // _BYTES_PER_PIECE, 1, _MAX_PIECES))
        self._cuts = [round(panels * (piece / pieces) ** 0.5) for piece in range(pieces + 1)]

    @classmethod
    def from_dense(cls, matrices: Vector) -> Self:
        """From an array of shape (M, n, n), whose lower triangles are read."""
        count, n, _ = matrices.shape
        return cls(count, n, lambda index, start, stop: matrices[index, start:stop, :stop])

    def __matmul__(self, x: Vector) -> Vector:
        """Every A_l x, with shape (M, n)."""
        return self._product(self.data, x)

    def product(self, index: int, x: Vector) -> Vector:
        """A_index x alone."""
        return self._product(self.data[index : index + 1], x)[0]

    def combination(self, weights: Vector) -> Vector:
        """The dense matrix sum_l weights[l] A_l."""
        return _unpack(np.tensordot(weights, self.data, 1), self.n)

    def dense(self, index: int) -> Vector:
        """The dense matrix A_index."""
        return _unpack(self.data[index], self.n)

    def diagonals(self) -> Vector:
        return 2 * self.data.reshape(self.count, -1)[:, self.row_starts() + np.arange(self.n)]

    def row_starts(self) -> NDArray[np.int64]:
        """Where each row of S starts in `data[l].ravel()`, for compiled code that works row by row."""
        return _row_starts(self.n, self.data.shape[2])

    def _product(self, data: Vector, x: Vector) -> Vector:
        if x.shape != (self.n,):
            raise ValueError(f"expected a vector of length {self.n}, not shape {x.shape}")
        cuts = self._cuts
        if len(cuts) == 2:
            return _multiply(data, x, 0, cuts[1])
        parts = np.empty((len(cuts) - 1, len(data), self.n))

        def work(piece: int) -> None:
            parts[piece] = _multiply(data, x, cuts[piece], cuts[piece + 1])

        threads.share(work, len(parts))
        return parts.sum(axis=0)


@compiled
def _offset(panel: int) -> int:
    """Where a panel starts in each lane."""
    per_group = PADDING // PANEL
    group, rest = divmod(panel, per_group)
    return PADDING * (group + 1) * (per_group * group + 2 * rest) // 2


@compiled
def _row_starts(n: int, lane: int) -> NDArray[np.int64]:
    return np.array([i % PANEL * lane + _offset(i // PANEL) for i in range(n)])


@compiled
def _pack(batch: Vector, start: int, packed: Vector) -> None:
    for i in range(start, start + len(batch)):
        row = packed[i % PANEL, _offset(i // PANEL) :]
        for j in range(i + 1):
            row[j] = batch[i - start, j]
        row[i] *= 0.5


@compiled
def _unpack(packed: Vector, n: int) -> Vector:
    matrix = np.empty((n, n))
    for i in range(n):
        row = packed[i % PANEL, _offset(i // PANEL) :]
        for j in range(i + 1):
            matrix[i, j] = matrix[j, i] = row[j]
        matrix[i, i] *= 2
    return matrix


@compiled
def _multiply(data: Vector, x: Vector, first: int, last: int) -> Vector:
    """What panels first..last-1 add to every A_l x."""
    n = len(x)
    v, total = np.zeros(n + PADDING), np.empty(n + PADDING)
    for j in range(n):
        v[j] = x[j]
    out = np.empty((len(data), n))
    for index in range(len(data)):
        total[:] = 0.0
        for panel in range(first, last):
            i, at = panel * PANEL, _offset(panel)
            a, b, c, d = data[index, 0, at:], data[index, 1, at:], data[index, 2, at:], data[index, 3, at:]
            va, vb, vc, vd = v[i], v[i + 1], v[i + 2], v[i + 3]
            sa = sb = sc = sd = 0.0
            for j in range(_offset(panel + 1) - at):
                aj, bj, cj, dj, vj = a[j], b[j], c[j], d[j], v[j]
                sa += aj * vj
                sb += bj * vj
                sc += cj * vj
                sd += dj * vj
                total[j] += aj * va + bj * vb + cj * vc + dj * vd
            total[i] += sa
            total[i + 1] += sb
            total[i + 2] += sc
            total[i + 3] += sd
        for j in range(n):
            out[index, j] = total[j]
    return out
