"""A quadratic program as a file states it, and the readers' common ground."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from saddlebench.numerics.arrays import Vector

INFINITE = 1e20  # a bound at least this large is no bound
Triplets = list[tuple[int, int, float]]


@dataclass(frozen=True)
class Program:
    """Minimise, or maximise, x'Px / 2 + q'x + constant, subject to lower <= x <= upper and, for each row i,
    row_lower[i] <= x'Q_i x / 2 + A[i] x <= row_upper[i]. The matrices are sparse, P and each Q_i symmetric.
    """

    P: sparse.coo_array
    q: Vector
    constant: float
    maximise: bool
    A: sparse.csr_array
    Q: dict[int, sparse.coo_array]
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    row_names: list[str]
    source: str


def matrix(entries: Triplets, shape: tuple[int, int]) -> sparse.coo_array:
    rows, columns, values = zip(*entries, strict=True) if entries else ((), (), ())
    return sparse.coo_array(
        (np.array(values, float), (np.array(rows, int), np.array(columns, int))), shape=shape
    )


def symmetric(entries: Triplets, n: int, mirror: bool) -> sparse.coo_array:
    """With `mirror` an entry off the diagonal stands for two; without, the matrix is averaged with its transpose."""
    share = 1.0 if mirror else 0.5
    off = [(i, j, share * value) for i, j, value in entries if i != j]
    result = matrix(
        [e for e in entries if e[0] == e[1]] + off + [(j, i, value) for i, j, value in off], (n, n)
    )
    result.sum_duplicates()
    result.eliminate_zeros()
    return result


def unbounded(bounds: Vector, infinite: float = INFINITE) -> Vector:
    return np.where(np.abs(bounds) >= infinite, np.copysign(np.inf, bounds), bounds)


def number(word: str) -> float:
    """Also with Fortran's D for the exponent. Raises ValueError."""
    value = float(word.replace("D", "E").replace("d", "e"))
    if np.isnan(value):
        raise ValueError(word)
    return value
