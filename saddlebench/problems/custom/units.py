"""Better units for the variables that CVXPY adds to a model.

CVXPY states |1e-9 x| <= 1e-9 as |1e-9 x| <= t and t <= 1e-9. Both rows then have a coefficient of 1, beside which
every violation looks negligible. With 1e9 in place of 1e-9, t seems to have no slope, though it has far to go.
Either way a wrong point would pass the stopping test. So t gets the unit of the data around it.
The solutions stay the same, and so does a model whose data is of moderate size.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.standard_cone import StandardCone
from saddlebench.problems.custom.squares import Square, bounding_rows, find_squares

_MODERATE = 1e3  # a unit within this factor of 1 costs at most three digits, and is not worth a change


class BetterUnits:
    """A and b in the new units, and the way back. Variables `in_objective` keep theirs."""

    def __init__(
        self, A: sparse.csr_array, b: Vector, cone: StandardCone, *, is_own: NDArray, in_objective: NDArray
    ) -> None:
        squares = find_squares(A, b, cone, in_objective)
        self._x_units = _units_from_data(A, b, cone, squares, keeps_unit=is_own | in_objective)
        large_bounds = _take_units_from_large_bounds(self._x_units, A, b, cone, squares)
        self._boosts = [
            (square, square.rate * unit) for square in squares if (unit := self._x_units[square.column]) != 1
        ]

        self.A = A.copy()
        self.A.data *= self._x_units[A.indices]
        self._row_factors = np.ones(len(b))
        for square, boost in self._boosts:
            self.A.data[A.indptr[square.heads]] /= boost
            self._row_factors[square.rows[2:]] = boost**-0.5
        self._row_factors[large_bounds] = 1 / b[large_bounds]
        self._enlarge_small_rows(cone)

        self.A.data *= np.repeat(self._row_factors, np.diff(A.indptr))
        self.b = self._row_factors * b

    def original(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """A point and its multipliers in the form that CVXPY gave."""
        y = self._row_factors * y
        for square, boost in self._boosts:
            square.undo_boost(y, boost)
        return self._x_units * x, y

    def _enlarge_small_rows(self, cone: StandardCone) -> None:
        """Of those that a new unit has touched. Large rows stay, since dividing them would loosen the tolerance."""
        sizes = cone.largest_per_block(self._row_factors * _row_maxima(self.A, np.ones(self.A.shape[1])))
        is_touched = cone.largest_per_block(_row_maxima(self.A, self._x_units != 1)) > 0
        self._row_factors[is_touched] /= np.minimum(sizes[is_touched], 1.0)


def _units_from_data(
    A: sparse.csr_array, b: Vector, cone: StandardCone, squares: list[Square], keeps_unit: NDArray
) -> Vector:
    """The unit of each variable, found outwards from those that keep theirs, through atoms inside atoms.

    Each row or cone suggests the unit at which a variable is as large as the rest of it. The suggestion nearest to 1
    is taken, so a unit changes only if all of them are small, or all large.
    """
    entries = sparse.coo_array(abs(A))
    heads = np.array([square.heads for square in squares], dtype=int).ravel()
    is_head = np.isin(np.arange(len(b)), heads)  # the heads of a square say nothing of its size
    constants = cone.largest_per_block(np.where(is_head, 0.0, np.abs(b)))

    def suggestions(sizes: Vector) -> Vector:
        """For each entry of A, given the size of the rest of each row's cone."""
        sizes = sizes.copy()
        sizes[heads] **= 2
        sizes[heads] /= np.abs(b[heads])
        return sizes[entries.row] / entries.data

    units = np.ones(A.shape[1])
    is_settled = keeps_unit.copy()
    while True:
        coefficients = cone.largest_per_block(np.where(is_head, 0.0, _row_maxima(A, units * is_settled)))
        is_next = np.zeros_like(is_settled)
        is_next[entries.col[coefficients[entries.row] > 0]] = True
        is_next &= ~is_settled
        if not is_next.any():
            return units

        # A large constant forbids a small unit. It is no reason for a large one: x may be about to cancel it.
        at_most = suggestions(np.maximum(coefficients, constants))
        at_least = suggestions(np.where(coefficients > 0, coefficients, constants))
        largest, least = np.zeros(len(units)), np.full(len(units), np.inf)
        np.maximum.at(largest, entries.col, at_most)
        np.minimum.at(least, entries.col, np.where(at_least > 0, at_least, np.inf))
        units = np.where(is_next & (largest < 1 / _MODERATE), largest, units)
        units = np.where(is_next & (least > _MODERATE), least, units)
        is_settled |= is_next


def _take_units_from_large_bounds(
    units: Vector, A: sparse.csr_array, b: Vector, cone: StandardCone, squares: list[Square]
) -> list[int]:
    """Give squares under a large bound the most that it allows them as their unit. Returns those bounds' rows."""
    rates = {square.column: square.rate for square in squares}
    large_bounds = []
    for row in bounding_rows(A, b, cone, list(rates)):
        entries = slice(A.indptr[row], A.indptr[row + 1])
        columns = A.indices[entries]
        allowed = b[row] / A.data[entries]
        if min(allowed * [rates[column] for column in columns]) > _MODERATE:
            units[columns] = allowed
            large_bounds.append(row)
    return large_bounds


def _row_maxima(A: sparse.csr_array, column_factors: NDArray) -> Vector:
    """Each row's largest entry in absolute value, once the columns are multiplied by their factors."""
    maxima = np.zeros(A.shape[0])
    rows = np.repeat(np.arange(A.shape[0]), np.diff(A.indptr))
    np.maximum.at(maxima, rows, np.abs(A.data) * column_factors[A.indices])
    return maxima
