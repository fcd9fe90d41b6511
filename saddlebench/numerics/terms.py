"""The simple parts f and h of a saddle problem: sets and penalties with a cheap prox map."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.projections import project_balanced_box, project_simplex

Step = Any  # a float; for a separable term also a vector


class Term(ABC):
    """A closed convex function. A set is the function that is zero on it and infinite elsewhere."""

    modulus: float = 0.0  # of strong convexity
    separable: bool = False  # if so, `prox` also takes one step per coordinate

    @abstractmethod
    def prox(self, v: Vector, step: Step) -> Vector:
        """The minimiser of step * term(u) + |u - v|^2 / 2. It leaves v as it is."""

    def value(self, u: Vector) -> float:
        """The value at a point of the domain."""
        return 0.0

    def conjugate(self, v: Vector) -> float:
        """sup_u <v, u> - term(u), or an upper bound on it."""
        return np.inf

    def project(self, v: Vector) -> Vector:
        """The nearest point of the domain."""
        return self.prox(v, 0.0)


class Free(Term):
    """The whole space."""

    separable = True

    def prox(self, v: Vector, step: Step) -> Vector:
        return v


class Box(Term):
    """{lower <= u <= upper}. Bounds are numbers or vectors, and may be infinite."""

    separable = True

    def __init__(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        self.lower, self.upper = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
        sound = (self.lower <= self.upper) & (self.lower < np.inf) & (self.upper > -np.inf)
        if not sound.all():
            raise InputError(
                f"the bounds at index {sound.argmin()} leave no room; lower must not exceed upper"
            )

    def prox(self, v: Vector, step: Step) -> Vector:
        return np.minimum(np.maximum(v, self.lower), self.upper)

    def conjugate(self, v: Vector) -> float:
        return float(v @ np.where(v > 0, self.upper, np.where(v < 0, self.lower, 0.0)))


class BoxSupport(Term):
    """The conjugate of a box: the h of constraints lower <= G(x) <= upper."""

    separable = True

    def __init__(self, box: Box) -> None:
        self.box = box
        self._signs = Box(
            np.where(box.lower > -np.inf, -np.inf, 0.0), np.where(box.upper < np.inf, np.inf, 0.0)
        )

    def prox(self, v: Vector, step: Step) -> Vector:
        # Written so that an absent side gives an exact zero, and hence the right sign.
        return np.maximum(v - step * self.box.upper, 0.0) + np.minimum(v - step * self.box.lower, 0.0)

    def value(self, u: Vector) -> float:
        return self.box.conjugate(u)

    def project(self, v: Vector) -> Vector:
        return self._signs.project(v)


class Ball(Term):
    """{|u|_p <= radius} for p = 1, 2 or infinity; with `nonnegative`, only its part with u >= 0."""

    def __init__(self, radius: float = 1.0, p: float = 2, nonnegative: bool = False) -> None:
        if p not in (1, 2, np.inf) or not 0 < radius < np.inf:
            raise InputError(f"a ball needs a positive radius and p = 1, 2 or inf, not {radius} and {p}")
        self.radius, self.p, self.nonnegative = float(radius), p, nonnegative

    def prox(self, v: Vector, step: Step) -> Vector:
        v = np.maximum(v, 0.0) if self.nonnegative else v
        if self.p == np.inf:
            return np.clip(v, -self.radius, self.radius)
        size = np.sqrt(v @ v) if self.p == 2 else np.abs(v).sum()
        if size <= self.radius:
            return v
        if self.p == 2:
            return v * (self.radius / size)
        return np.copysign(self.radius * project_simplex(np.abs(v) / self.radius), v)

    def conjugate(self, v: Vector) -> float:
        dual = {1: np.inf, 2: 2.0, np.inf: 1.0}[self.p]
        return self.radius * float(np.linalg.norm(np.maximum(v, 0.0) if self.nonnegative else v, dual))


class L1(Term):
    """weight |u|_1."""

    separable = True

    def __init__(self, weight: float = 1.0) -> None:
        if not 0 <= weight < np.inf:
            raise InputError(f"the weight of an l1 penalty must be finite and not negative, not {weight}")
        self.weight = float(weight)

    def prox(self, v: Vector, step: Step) -> Vector:
        return np.copysign(np.maximum(np.abs(v) - step * self.weight, 0.0), v)

    def value(self, u: Vector) -> float:
        return self.weight * float(np.abs(u).sum())

    def conjugate(self, v: Vector) -> float:
        return 0.0 if np.abs(v).max() <= self.weight else np.inf


class Simplex(Term):
    """The unit simplex."""

    def prox(self, v: Vector, step: Step) -> Vector:
        return project_simplex(v)

    def conjugate(self, v: Vector) -> float:
        return float(v.max())


class BalancedBox(Term):
    """{0 <= x <= upper, <signs, x> = 0}: the dual feasible set of an SVM with an intercept."""

    def __init__(self, signs: Vector, upper: float) -> None:
        self.signs, self.upper = signs, float(upper)
        self._positive, self._negative = np.flatnonzero(signs > 0), np.flatnonzero(signs < 0)

    def prox(self, v: Vector, step: Step) -> Vector:
        return project_balanced_box(v, self.signs, self.upper)

    def conjugate(self, v: Vector) -> float:
        # A vertex fills as many entries of one class as of the other: pair them off, best first.
        pairs = min(len(self._positive), len(self._negative))
        gains = np.sort(v[self._positive])[-pairs:] + np.sort(v[self._negative])[-pairs:]
        total = float(np.maximum(gains, 0.0).sum())
        return self.upper * total if total else 0.0


class SquaredNorm(Term):
    """weight |u|^2 / 2, plus another term if one is given."""

    def __init__(self, weight: float = 1.0, plus: Term | None = None) -> None:
        if not 0 < weight < np.inf:
            raise InputError(f"the weight of a squared norm must be finite and positive, not {weight}")
        self.term, self.weight = plus or Free(), float(weight)
        self.modulus, self.separable = self.term.modulus + self.weight, self.term.separable

    def prox(self, v: Vector, step: Step) -> Vector:
        shrink = 1.0 / (1.0 + step * self.weight)
        return self.term.prox(shrink * v, shrink * step)

    def value(self, u: Vector) -> float:
        return self.term.value(u) + 0.5 * self.weight * float(u @ u)

    def conjugate(self, v: Vector) -> float:
        u = self.term.prox(v / self.weight, 1.0 / self.weight)
        return float(v @ u) - self.value(u)

    def project(self, v: Vector) -> Vector:
        return self.term.project(v)


def strengthened(term: Term, weight: float) -> Term:
    """term(u) + weight |u|^2 / 2, where the weight may be zero."""
    return SquaredNorm(weight, term) if weight else term
