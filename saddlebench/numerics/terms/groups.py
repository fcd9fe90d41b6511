"""The sum of the lengths of groups of entries, and its conjugate: the set on which every group is short."""

import numpy as np

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Vector, non_negative_number, positive_number
from saddlebench.numerics.terms.base import Step, Term, factor_into_ball


class Grouping:
    """How a vector is cut into groups of one size."""

    def __init__(self, size: int, stacked: bool) -> None:
        if not isinstance(size, int | np.integer) or isinstance(size, bool) or size < 1:
            raise InputError(f"size must be the number of entries in a group, 1 or more, not {size!r}")
        if not isinstance(stacked, bool | np.bool_):
            raise InputError(f"stacked must be True or False, not {stacked!r}")
        self.size = int(size)
        self.stacked = bool(stacked)

    def columns(self, v: Vector) -> Vector:
        """Return a view of v with one group in each column."""
        if len(v) % self.size:
            raise InputError(f"{len(v)} entries do not make groups of {self.size}; correct `size`")
        return v.reshape(self.size, -1) if self.stacked else v.reshape(-1, self.size).T

    def lengths(self, v: Vector) -> Vector:
        """Return the Euclidean length of each group."""
        columns = self.columns(v)
        return np.sqrt(np.einsum("ij,ij->j", columns, columns))

    def scaled(self, v: Vector, factors: Vector) -> Vector:
        """Return v with each group multiplied by its factor."""
        columns = self.columns(v) * factors
        return columns.ravel() if self.stacked else columns.T.ravel()


class GroupNorm(Term):
    """The penalty weight * (the sum of the groups' Euclidean lengths), for use as the `f` or `h` of a problem.

    It is the penalty of the group lasso and, of an image's gradient, the isotropic total variation.

    Parameters
    ----------
    weight : float, default 1
        Finite and not negative.
    size : int
        The number of entries in each group. It must divide the vector's length.
    stacked : bool, default False
        False: the groups are the rows of `u.reshape(-1, size)`, so each is a run of neighbouring entries.
        True: they are the columns of `u.reshape(size, -1)`. That suits a gradient that lists all vertical
        differences and then all horizontal ones.

    Raises
    ------
    InputError
        If an argument is out of range, or later if `size` does not divide a vector's length.

    Examples
    --------
    >>> import numpy as np
    >>> import saddlebench as sb
    >>> u = np.array([3.0, 4.0, 0.0, 0.0])
    >>> sb.GroupNorm(size=2).value(u)  # the groups are (3, 4) and (0, 0)
    5.0
    >>> sb.GroupNorm(size=2, stacked=True).value(u)  # the groups are (3, 0) and (4, 0)
    7.0
    >>> sb.GroupNorm(weight=2.5, size=2).prox(u, step=1.0)
    array([1.5, 2. , 0. , 0. ])
    """

    def __init__(self, weight: float = 1.0, *, size: int, stacked: bool = False) -> None:
        self.weight = non_negative_number("the weight of a group norm", weight)
        self.grouping = Grouping(size, stacked)

    def prox(self, v: Vector, step: Step) -> Vector:
        lengths = self.grouping.lengths(v)
        shortened = np.maximum(lengths - step * self.weight, 0.0)
        return self.grouping.scaled(v, shortened / np.where(lengths > 0, lengths, 1.0))

    def value(self, u: Vector) -> float:
        return self.weight * float(self.grouping.lengths(u).sum())

    def conjugate(self, v: Vector) -> float:
        return 0.0 if self.grouping.lengths(v).max() <= self.weight else np.inf

    def shrink_factor(self, v: Vector) -> float:
        return factor_into_ball(float(self.grouping.lengths(v).max()), self.weight)


class GroupBall(Term):
    """The set on which no group is longer than `radius`, for use as the `f` or `h` of a problem.

    It is the conjugate of `GroupNorm(weight=radius)`. So as the `h` of <Kx, y>, it adds that norm of Kx to
    the objective.

    Parameters
    ----------
    radius : float, default 1
        Positive and finite. Lengths are Euclidean.
    size : int
        The number of entries in each group. It must divide the vector's length.
    stacked : bool, default False
        False: the groups are the rows of `u.reshape(-1, size)`, so each is a run of neighbouring entries.
        True: they are the columns of `u.reshape(size, -1)`. That suits a gradient that lists all vertical
        differences and then all horizontal ones.

    Raises
    ------
    InputError
        If an argument is out of range, or later if `size` does not divide a vector's length.

    Examples
    --------
    >>> import numpy as np
    >>> import saddlebench as sb
    >>> v = np.array([3.0, 4.0, 0.0, 0.0])
    >>> sb.GroupBall(radius=1, size=2).project(v)  # the groups are (3, 4) and (0, 0)
    array([0.6, 0.8, 0. , 0. ])
    >>> sb.GroupBall(radius=1, size=2, stacked=True).project(v)  # the groups are (3, 0) and (4, 0)
    array([1., 1., 0., 0.])
    """

    def __init__(self, radius: float = 1.0, *, size: int, stacked: bool = False) -> None:
        self.radius = positive_number("the radius of a group ball", radius)
        self.grouping = Grouping(size, stacked)

    def prox(self, v: Vector, step: Step) -> Vector:
        return self.grouping.scaled(v, self.radius / np.maximum(self.grouping.lengths(v), self.radius))

    def conjugate(self, v: Vector) -> float:
        return self.radius * float(self.grouping.lengths(v).sum())
