"""What every set and penalty offers."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from saddlebench.numerics.arrays import Vector

Step = Any  # a float; for a separable term also a vector

_INSIDE = 1 - 1e-14  # a shrunk point stays this far within its ball, so that rounding cannot push it out


class Term(ABC):
    """A closed convex function. A set is the function that is zero on it and infinite elsewhere.

    The prox map of a set is the projection on it, whatever the step.
    """

    modulus: float = 0.0  # of strong convexity
    separable: bool = False  # if so, `prox` also takes one step per coordinate

    @abstractmethod
    def prox(self, v: Vector, step: Step) -> Vector:
        """Return the minimiser of step * term(u) + |u - v|^2 / 2. It never changes v, but may return it."""

    def far_prox(self, v: Vector, step: float) -> Vector:
        """Return `prox` for a huge v and step, which show where the domain ends; or NaN if it cannot take them."""
        return self.prox(v, step)

    def value(self, u: Vector) -> float:
        """Return the value at u, which must lie in the domain."""
        return 0.0

    def conjugate(self, v: Vector) -> float:
        """Return sup_u <v, u> - term(u), or an upper bound on it."""
        return np.inf

    def shrink_factor(self, v: Vector) -> float:
        """Return the largest t <= 1 at which the conjugate of t v is finite; 1 if shrinking does not help.

        The conjugate of a norm is finite only on a ball. Shrinking a dual point into it keeps a gap finite.
        """
        return 1.0

    def project(self, v: Vector) -> Vector:
        """Return the point of the domain that is nearest to v."""
        return self.prox(v, 0.0)


class Free(Term):
    """The whole space."""

    separable = True

    def prox(self, v: Vector, step: Step) -> Vector:
        return v


def factor_into_ball(length: float, radius: float) -> float:
    """Return the `shrink_factor` of a norm, whose dual norm is `length` at v and may be at most `radius`."""
    if length <= radius or radius == 0:
        return 1.0
    return _INSIDE * radius / length
