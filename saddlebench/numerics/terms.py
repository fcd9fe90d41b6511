"""The simple parts f and h of a saddle problem: sets and penalties with a cheap prox map."""

from abc import ABC, abstractmethod

import numpy as np

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.projections import project_balanced_box, project_simplex


class Term(ABC):
    """A closed convex function. A set is the function that is zero on it and infinite elsewhere."""

    modulus: float = 0.0  # of strong convexity

    @abstractmethod
    def prox(self, v: Vector, step: float) -> Vector:
        """The minimiser of step * term(u) + |u - v|^2 / 2, as a new array."""

    def value(self, u: Vector) -> float:
        """The value at a point of the domain."""
        return 0.0

    def conjugate(self, v: Vector) -> float:
        """sup_u <v, u> - term(u), or an upper bound on it."""
        return np.inf

    def project(self, v: Vector) -> Vector:
        """The nearest point of the domain."""
        return self.prox(v, 0.0)


class Simplex(Term):
    """The unit simplex."""

    def prox(self, v: Vector, step: float) -> Vector:
        return project_simplex(v)

    def conjugate(self, v: Vector) -> float:
        return float(v.max())


class BalancedBox(Term):
    """{0 <= x <= upper, <signs, x> = 0}: the dual feasible set of an SVM with an intercept."""

    def __init__(self, signs: Vector, upper: float) -> None:
        self.signs, self.upper = signs, float(upper)
        self._positive, self._negative = np.flatnonzero(signs > 0), np.flatnonzero(signs < 0)

    def prox(self, v: Vector, step: float) -> Vector:
        return project_balanced_box(v, self.signs, self.upper)

    def conjugate(self, v: Vector) -> float:
        # A vertex fills as many entries of one class as of the other: pair them off, best first.
        pairs = min(len(self._positive), len(self._negative))
        gains = np.sort(v[self._positive])[-pairs:] + np.sort(v[self._negative])[-pairs:]
        total = float(np.maximum(gains, 0.0).sum())
        return self.upper * total if total else 0.0


class PlusSquaredNorm(Term):
    """term(u) + weight |u|^2 / 2, with weight > 0."""

    def __init__(self, term: Term, weight: float) -> None:
        self.term, self.weight = term, float(weight)
        self.modulus = term.modulus + self.weight

    def prox(self, v: Vector, step: float) -> Vector:
        shrink = 1.0 / (1.0 + step * self.weight)
        return self.term.prox(shrink * v, shrink * step)

    def value(self, u: Vector) -> float:
        return self.term.value(u) + 0.5 * self.weight * float(u @ u)

    def conjugate(self, v: Vector) -> float:
        u = self.term.prox(v / self.weight, 1.0 / self.weight)
        return float(v @ u) - self.value(u)
