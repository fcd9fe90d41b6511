"""The weighted mean of the iterates."""

import math

from saddlebench.numerics.arrays import Vector
from saddlebench.solvers.method import Iterate


class Average:
    """Of everything added since the last restart."""

    x: Vector
    y: Vector

    def __init__(self) -> None:
        self.weight = 0.0
        self.guarantee: tuple[float, float] | None = None

    def add(self, iterate: Iterate) -> None:
        x, y = iterate.to_average or (iterate.x, iterate.y)
        self.guarantee = iterate.guarantee
        if iterate.restart or not self.weight:
            self.x, self.y, self.weight = x, y, iterate.weight
            return
        self.weight += iterate.weight
        share = iterate.weight / self.weight
        self.x, self.y = self.x + share * (x - self.x), self.y + share * (y - self.y)

    def bound(self, dx: Vector, dy: Vector) -> float:
        """The method's theorem: L(mean x, y) - L(x, mean y) is at most this, for (x, y) = start + (dx, dy)."""
        a, b = self.guarantee or (math.nan, math.nan)
        return float(a * (dx @ dx) + b * (dy @ dy)) / (2 * self.weight)
