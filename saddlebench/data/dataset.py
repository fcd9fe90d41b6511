"""A data set in memory, and its preparation for one replication."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from saddlebench.errors import InputError, unknown
from saddlebench.numerics.arrays import Matrix, Vector, finite_array


@dataclass(frozen=True)
class Dataset:
    """`features` is (rows, columns), dense or CSR, and `target` holds numbers or text."""

    features: Matrix
    target: NDArray
    source: str  # for messages
    columns: tuple[str, ...] = ()  # the names of all the file's columns, if it has any
    positions: tuple[int, ...] = ()  # the column that each feature comes from
    target_name: str = ""
    lines: NDArray | None = None  # each row's line in its file
    parts: NDArray | None = None  # each row's file, in a set of several
    notes: tuple[str, ...] = ()  # all that was assumed or left out in reading

    def rows(self, chosen: NDArray) -> Self:
        per_row = {name: getattr(self, name) for name in ("features", "target", "lines", "parts")}
        return replace(
            self, **{name: values[chosen] for name, values in per_row.items() if values is not None}
        )

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))

    def place(self, row: int) -> str:
        """Where a row's target is, for a message."""
        line = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.source}, {line}" + (f", column {self.target_name!r}" if self.target_name else "")

    def signs(self) -> tuple[Vector, NDArray]:
        """The target as two classes."""
        return two_classes(self.target, self.place)

    def response(self) -> Vector:
        """The target as numbers. Two words count as -1 and +1."""
        if self.target.dtype.kind == "f":
            return self.target
        if len(set(self.target)) == 2:
            return self.signs()[0]
        row = next((i for i, cell in enumerate(self.target) if not re.fullmatch(r"[-+.,\deE]+", cell)), 0)
        raise InputError(
            f"{self.place(row)}: a regression needs a number, not {str(self.target[row])!r}; "
            "correct it, or choose another column with `target`"
        )

    def find(self, column: str | int) -> list[int]:
        """The features that a column of the file became: one, or several if it is categorical."""
        positions = self.positions or tuple(range(self.features.shape[1]))
        position = find_column(column, self.columns or [str(j) for j in positions], self.source)
        if position not in positions:
            raise InputError(
                f"{self.source}: the column {column!r} is the target or ignored; choose a feature"
            )
        return [feature for feature, each in enumerate(positions) if each == position]


def find_column(column: str | int, names: Sequence[str], source: str) -> int:
    """By position from 0 (-1 is the last), or by name, whatever its case and spacing."""
    if isinstance(column, int):
        if -len(names) <= column < len(names):
            return column % len(names)
        if str(column) not in names:
            raise InputError(f"{source}: no column {column}; positions run from 0 to {len(names) - 1}")

    def loose(name: object) -> str:
        return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", str(name))).casefold()

    found = [i for i, name in enumerate(names) if name == str(column)]
    found = found or [i for i, name in enumerate(names) if loose(name) == loose(column)]
    if len(found) > 1:
        raise InputError(f"{source}: columns {found} are all called {column!r}; give the position instead")
    if not found:
        raise InputError(f"{source}: {unknown('column', column, names[:200])}")
    return found[0]


@dataclass(frozen=True)
class Scaler:
    """Maps a column to (column - mean) / scale."""

    mean: Vector
    scale: Vector
    names: tuple[str, ...] = ()  # of the columns, if they came in a data frame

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

    def named(self, names: tuple[str, ...]) -> Self:
        return replace(self, names=names)

    def __call__(self, features: Matrix) -> Matrix:
        if sparse.issparse(features) and not self.mean.any():
            return sparse.csr_array(features @ sparse.diags_array(1.0 / self.scale))
        return (dense(features) - self.mean) / self.scale


def dense(features: Matrix) -> Vector:
    return features.toarray() if sparse.issparse(features) else features


def signed_rows(features: Matrix, signs: Vector) -> Matrix:
    """Each row times its label."""
    if sparse.issparse(features):
        return sparse.csr_array(sparse.diags_array(signs) @ features)
    return features * signs[:, None]


def names_of(features: Matrix) -> tuple[str, ...]:
    """The column names of a data frame; none for an array."""
    return tuple(getattr(features, "columns", ()))


def in_order(features: Matrix, names: tuple[str, ...]) -> Matrix:
    """A data frame's columns as a model was fitted on them. Arrays go by position."""
    if not (names and names_of(features)):
        return features
    if absent := [name for name in names if name not in names_of(features)]:
        raise InputError(f"features lacks the columns {absent}, on which the model was fitted")
    return features[list(names)]


def as_features(values: Matrix, width: int | None = None) -> Matrix:
    """A user's feature matrix as checked doubles, dense or CSR."""
    if not sparse.issparse(values):
        return finite_array("features", values, (None, width))
    matrix = sparse.csr_array(values, dtype=np.float64)
    finite_array("features.data", matrix.data, (None,))
    if width not in (None, matrix.shape[1]):
        raise InputError(f"features must have {width} columns, not {matrix.shape[1]}")
    return matrix


def two_classes(
    labels: ArrayLike, place: Callable[[int], str] = lambda row: f"labels, row {row + 1}"
) -> tuple[Vector, NDArray]:
    """Labels as -1 and +1, and the two original values in that order (the larger value is +1)."""
    values = np.asarray(labels)
    if values.ndim != 1 or not len(values):
        raise InputError(f"labels: expected one label per row, not an array of shape {values.shape}")
    if values.dtype == object:
        for row in (row for row, label in enumerate(values) if label is None or label != label):
            raise InputError(f"{place(row)}: the label is missing; leave that row out")
        values = np.array(values.tolist())
    if values.dtype.kind == "f":
        finite_array("labels", values, (None,))
    classes, first, codes, counts = np.unique(
        values, return_index=True, return_inverse=True, return_counts=True
    )
    if len(classes) > 2:
        common = np.lexsort((first, -counts))[:2]
        row, (a, b) = int(np.delete(first, common).min()), classes[np.sort(common)]
        raise InputError(
            f"{place(row)}: {_spelt(values[row])} is a third label beside {_spelt(a)} and {_spelt(b)}. Correct it, "
            "keep two with `classes: [A, B]`, or choose another column with `target`"
        )
    if len(classes) < 2:
        raise InputError(
            f"{place(0)}: a classifier needs two classes, but all these rows have {_spelt(classes[0])}"
        )
    return 2.0 * codes - 1.0, classes


def _spelt(label: object) -> str:
    return f"{label:g}" if isinstance(label, float | np.number) else repr(str(label))


def split(rows: int, train_fraction: float, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """Sorted indices of a uniformly drawn training set, and of the rest."""
    order = rng.permutation(rows)
    count = max(1, round(train_fraction * rows))
    return np.sort(order[:count]), np.sort(order[count:])
