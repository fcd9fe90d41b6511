"""Closed convex cones K, for constraints G(x) in -K. As a Term, each stands for its dual cone K*."""

from abc import abstractmethod

import numpy as np

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.terms import Step, Term


class Cone(Term):
    def __init__(self, size: int) -> None:
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"the size of a cone must be a positive integer, not {size!r}")
        self.size = int(size)

    def per_block(self, values: Vector) -> Vector:
        """`values`, evened out over entries that must be scaled alike for the cone to stay the same."""
        return values if self.separable else np.full(self.size, values.mean())

    @abstractmethod
    def depth(self, v: Vector) -> float:
        """The least <v, w> over unit vectors w of K*, for v in K: its distance to the boundary."""


class ZeroCone(Cone):
    """Equalities: G(x) = 0."""

    separable = True

    def prox(self, v: Vector, step: Step) -> Vector:
        return v

    def depth(self, v: Vector) -> float:
        return 0.0


class NonNegativeCone(Cone):
    """Inequalities: G(x) <= 0."""

    separable = True

    def prox(self, v: Vector, step: Step) -> Vector:
        return np.maximum(v, 0.0)

    def depth(self, v: Vector) -> float:
        return float(v.min())


class SecondOrderCone(Cone):
    """{(t, u): |u| <= t}, with t first."""

    def prox(self, v: Vector, step: Step) -> Vector:
        t, length = v[0], float(np.linalg.norm(v[1:]))
        if length <= abs(t):
            return v if t > 0 else np.zeros_like(v)
        return 0.5 * (t + length) * np.concatenate([[1.0], v[1:] / length])

    def depth(self, v: Vector) -> float:
        return float(v[0] - np.linalg.norm(v[1:])) / np.sqrt(2)


class SemidefiniteCone(Cone):
    """Positive semidefinite matrices of the given order, each as all its entries, row by row."""

    def __init__(self, order: int) -> None:
        super().__init__(order)
        self.order, self.size = self.size, self.size**2

    def prox(self, v: Vector, step: Step) -> Vector:
        if not np.isfinite(v).all():
            return np.full_like(v, np.nan)
        values, vectors = np.linalg.eigh(self._matrix(v))
        return ((vectors * np.maximum(values, 0.0)) @ vectors.T).ravel()

    def depth(self, v: Vector) -> float:
        return float(np.linalg.eigvalsh(self._matrix(v))[0])

    def _matrix(self, v: Vector) -> Vector:
        square = v.reshape(self.order, self.order)
        return 0.5 * (square + square.T)


class ProductCone(Cone):
    """Cones side by side."""

    def __init__(self, cones: list[Cone]) -> None:
        super().__init__(sum(cone.size for cone in cones))
        ends = np.cumsum([cone.size for cone in cones])
        self._parts = [(cone, slice(end - cone.size, end)) for cone, end in zip(cones, ends, strict=True)]

    def prox(self, v: Vector, step: Step) -> Vector:
        return np.concatenate([cone.prox(v[part], step) for cone, part in self._parts])

    def per_block(self, values: Vector) -> Vector:
        return np.concatenate([cone.per_block(values[part]) for cone, part in self._parts])

    def depth(self, v: Vector) -> float:
        return min(cone.depth(v[part]) for cone, part in self._parts)


class CappedCone(Term):
    """K* within a ball about the origin: (4.2) of Hamedani and Aybat."""

    def __init__(self, cone: Term, radius: float) -> None:
        self.cone, self.radius = cone, radius

    def prox(self, v: Vector, step: Step) -> Vector:
        u = self.cone.project(v)
        return u * min(1.0, self.radius / (np.sqrt(u @ u) or 1.0))
