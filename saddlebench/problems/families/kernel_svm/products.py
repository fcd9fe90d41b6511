"""Products with a kernel matrix that is not stored whole: through factors, as a sparse matrix, or tile by tile."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from scipy import sparse

from saddlebench.numerics.arrays import Vector
from saddlebench.problems.families.kernel_svm.kernels import Kernel, Points

Pause = Callable[[], None]  # called between the pieces of long work, which it may interrupt by raising

_TILE = 256  # rows and columns that are computed at once, so that they stay in the processor's cache

_SPARSE_FLOPS = 40  # the cost of reading a stored entry of a sparse matrix, in the unit of READ_FLOPS
_SPARSE_BYTES = 32  # for the same, while the matrix is put together
_SAMPLED_ROWS = 64  # that tell whether a kernel is sparse


def no_pause() -> None:
    """The `Pause` of work that has no time limit."""


class Product(Protocol):
    """The matrix K of k(targets[i], sources[j]), for one kernel."""

    def __call__(self, c: Vector, pause: Pause = no_pause) -> Vector:
        """Return K c."""

    def flops(self, c: Vector) -> float:
        """Return the cost of that."""


def structured(
    kernel: Kernel, targets: Points, sources: Points, *, most_flops: float, room: float
) -> Product | None:
    """A product that uses low rank or sparsity, if one costs at most `most_flops` and `room` bytes."""
    if kernel.kind == "gaussian":
        entries = _share_of_entries(kernel, targets, sources) * len(targets) * len(sources)
        fits = _SPARSE_FLOPS * entries <= most_flops and _SPARSE_BYTES * entries <= room
        return SparseProduct(kernel, targets, sources, entries, room) if fits else None
    left, right = kernel.factor_widths(sources.rows.shape[1])
    rows = len(targets) + len(sources)
    fits = 2 * rows * left * right <= most_flops and 8 * (rows + right) * left <= room
    return FactoredProduct(kernel, targets, sources) if fits else None


class FactoredProduct:
    """A linear or polynomial kernel is (U_t U_s') * (V_t V_s'), entry by entry. K c needs only U_s' diag(c) V_s."""

    def __init__(self, kernel: Kernel, targets: Points, sources: Points) -> None:
        self._sources = kernel.factors(sources)
        self._targets = self._sources if targets is sources else kernel.factors(targets)

    def __call__(self, c: Vector, pause: Pause = no_pause) -> Vector:
        U, V = self._sources
        W = U.T @ (c[:, None] * V)
        U, V = self._targets
        return np.einsum("ij,ij->i", U @ W, V)

    def flops(self, c: Vector) -> float:
        U, V = self._targets
        return 2 * (len(U) + len(c)) * U.shape[1] * V.shape[1]


class TiledProduct:
    """Computes the entries that a product needs, and keeps none."""

    def __init__(self, kernel: Kernel, targets: Points, sources: Points) -> None:
        self.kernel = kernel
        self.targets = targets
        self.sources = sources
        self.column_flops = len(targets) * kernel.entry_flops(sources.rows.shape[1])

    def __call__(self, c: Vector, pause: Pause = no_pause) -> Vector:
        support = np.flatnonzero(c)
        if self.targets is self.sources and len(support) > max(_TILE, len(c) / 4):
            return self._symmetric_product(c, pause)
        weights = c[support]
        scores = np.zeros(len(self.targets))
        for down, across, tile in tiles(self.kernel, self.sources[support], self.targets, pause):
            scores[across] += weights[down] @ tile
        return scores

    def flops(self, c: Vector) -> float:
        return int(np.count_nonzero(c)) * self.column_flops

    def _symmetric_product(self, c: Vector, pause: Pause) -> Vector:
        """With the support first, a tile above the diagonal serves its mirror image too."""
        order = np.argsort(c == 0, kind="stable")
        points, weights = self.sources[order], c[order]
        whole_tiles = -(-np.count_nonzero(c) // _TILE) * _TILE
        scores = np.zeros(len(c))
        for down, across, tile in tiles(self.kernel, points[:whole_tiles], points, pause, upper=True):
            scores[across] += weights[down] @ tile
            if down.start < across.start < whole_tiles:
                scores[down] += tile @ weights[across]
        in_place = np.empty(len(c))
        in_place[order] = scores
        return in_place


class SparseProduct:
    """A narrow Gaussian, without the entries that all together are below the rounding of one diagonal entry.

    The matrix is built by the first product. If the sample misled and it outgrows its room, tiles take over.
    """

    def __init__(self, kernel: Kernel, targets: Points, sources: Points, entries: float, room: float) -> None:
        self._tiled = TiledProduct(kernel, targets, sources)
        self._entries = entries
        self._most_entries = room / _SPARSE_BYTES
        self._matrix: sparse.csr_array | None = None
        self._is_too_full = False

    def __call__(self, c: Vector, pause: Pause = no_pause) -> Vector:
        if self._matrix is None and not self._is_too_full:
            self._matrix = self._build(pause)
            self._is_too_full = self._matrix is None
        return self._tiled(c, pause) if self._matrix is None else self._matrix @ c

    def flops(self, c: Vector) -> float:
        return self._tiled.flops(c) if self._is_too_full else _SPARSE_FLOPS * self._entries

    def _build(self, pause: Pause) -> sparse.csr_array | None:
        kernel, targets, sources = self._tiled.kernel, self._tiled.targets, self._tiled.sources
        is_symmetric = targets is sources
        least = _least_entry(len(sources))
        pieces = []
        count = 0
        for down, across, tile in tiles(kernel, targets, sources, pause, upper=is_symmetric):
            places = np.flatnonzero(tile >= least)
            rows, columns = np.divmod(places.astype(np.int32), tile.shape[1])
            piece = (rows + down.start, columns + across.start, tile.ravel()[places])
            mirrored = is_symmetric and across.start > down.start
            pieces += [piece, (piece[1], piece[0], piece[2])] if mirrored else [piece]
            count += len(places) * (2 if mirrored else 1)
            if count > self._most_entries:
                return None
        rows, columns, values = (np.concatenate(part) for part in zip(*pieces, strict=True))
        del pieces
        return sparse.csr_array((values, (rows, columns)), shape=(len(targets), len(sources)))


def tiles(
    kernel: Kernel, a: Points, b: Points, pause: Pause, *, upper: bool = False
) -> Iterator[tuple[slice, slice, Vector]]:
    """The matrix of k(a_i, b_j) in pieces, with their rows and columns. Each overwrites the one before.

    With `upper`, the pieces are square and those below the diagonal are left out.
    """
    if not len(a):
        return
    height = min(len(a), _TILE)
    width = _TILE if upper else _TILE**2 // height
    buffer = np.empty(height * min(width, len(b)))
    for top in range(0, len(a), height):
        pause()
        down = slice(top, top + height)
        rows = a[down].copy()  # for one array times itself NumPy takes a routine that is slower here
        for left in range(top if upper else 0, len(b), width):
            across = slice(left, left + width)
            columns = b[across]
            tile = buffer[: len(rows) * len(columns)].reshape(len(rows), len(columns))
            kernel.fill(tile, rows, columns)
            yield down, across, tile


def _least_entry(columns: int) -> float:
    return float(np.finfo(float).eps) / columns


def _share_of_entries(kernel: Kernel, targets: Points, sources: Points) -> float:
    """The share that a sparse matrix would keep, from evenly spaced rows."""
    sample = targets[:: max(1, len(targets) // _SAMPLED_ROWS)]
    least = _least_entry(len(sources))
    kept = sum(
        int(np.count_nonzero(tile >= least)) for _, _, tile in tiles(kernel, sample, sources, no_pause)
    )
    return kept / (len(sample) * len(sources))
