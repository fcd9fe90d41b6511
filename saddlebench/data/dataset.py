"""A data set in memory, and its preparation for one replication."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Matrix, Vector, finite_array


@dataclass(frozen=True)
class Dataset:
    """`features` is (rows, columns), dense or CSR. `target` holds numbers or text. `source` is for messages."""

    features: Matrix
    target: NDArray
    columns: tuple[str, ...]
    source: str

    def rows(self, chosen: NDArray[np.intp]) -> Self:
        return replace(self, features=self.features[chosen], target=self.target[chosen])


@dataclass(frozen=True)
class Scaler:
    """Maps a column to (column - mean) / scale."""

    mean: Vector
    scale: Vector

    @classmethod
    def fit(cls, features: Matrix, standardize: bool = True) -> Self:
        """Population statistics. Sparse columns are scaled but not centred, so that they stay sparse."""
        width = features.shape[1]
        if not standardize:
            return cls(np.zeros(width), np.ones(width))
        mean = np.asarray(features.mean(axis=0)).ravel()
        if sparse.issparse(features):
            variance = np.asarray(features.power(2).mean(axis=0)).ravel() - mean**2
            return cls(np.zeros(width), np.sqrt(np.where(variance > 1e-12 * mean**2, variance, 1.0)))
        deviation = features.std(axis=0)
        # The deviation of a constant column is rounding noise, not zero.
        return cls(mean, np.where(deviation > 1e-13 * np.abs(mean), deviation, 1.0))

    def __call__(self, features: Matrix) -> Matrix:
        if sparse.issparse(features) and not self.mean.any():
            return sparse.csr_array(features @ sparse.diags_array(1.0 / self.scale))
        return (dense(features) - self.mean) / self.scale


def dense(features: Matrix) -> Vector:
    return features.toarray() if sparse.issparse(features) else features


def as_features(values: Matrix, width: int | None = None) -> Matrix:
    """A user's feature matrix as checked doubles, dense or CSR."""
    if not sparse.issparse(values):
        return finite_array("features", values, (None, width))
    matrix = sparse.csr_array(values, dtype=np.float64)
    finite_array("features.data", matrix.data, (None,))
    if width not in (None, matrix.shape[1]):
        raise InputError(f"features must have {width} columns, not {matrix.shape[1]}")
    return matrix


def two_classes(labels: ArrayLike, source: str = "labels") -> tuple[Vector, NDArray]:
    """Labels as -1 and +1, and the two original values in that order (the larger value is +1)."""
    values = np.asarray(labels)
    if values.ndim != 1:
        raise InputError(f"{source}: expected one label per row, not an array of shape {values.shape}")
    if values.dtype.kind == "f":
        finite_array(source, values, (None,))
    classes, first_rows, codes = np.unique(values, return_index=True, return_inverse=True)
    if len(classes) > 2:
        row = np.sort(first_rows)[2]
        raise InputError(
            f"{source}: data row {row + 1} has a third label, {values[row]}; a classifier needs exactly two. "
            "Correct the row, or choose another column with `target`"
        )
    if len(classes) < 2:
        raise InputError(f"{source}: a classifier needs rows of two classes, but found {classes.tolist()}")
    return 2.0 * codes - 1.0, classes


def split(rows: int, train_fraction: float, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """Sorted indices of a uniformly drawn training set, and of the rest."""
    order = rng.permutation(rows)
    count = max(1, round(train_fraction * rows))
    return np.sort(order[:count]), np.sort(order[count:])
