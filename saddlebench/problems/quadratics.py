"""Couplings that weigh convex quadratics by y."""

from saddlebench.numerics.arrays import Vector
from saddlebench.problems.base import Evaluation


class WeightedForms(Evaluation):
    """Phi = <linear, x> + sum_l y_l x'A_l x / 2, given the products A_l x."""

    def __init__(self, x: Vector, products: Vector, linear: Vector) -> None:
        self.x, self.products, self.linear = x, products, linear
        self.forms = 0.5 * products.dot(x)

    def value(self, y: Vector) -> float:
        return float(self.linear.dot(self.x) + y.dot(self.forms))

    def grad_x(self, y: Vector) -> Vector:
        return y.dot(self.products) + self.linear

    def grad_y(self, y: Vector) -> Vector:
        return self.forms


class QuadraticRows(Evaluation):
    """Phi = G_0 + sum_j y_j G_j with G_j = x'A_j x / 2 + b_j'x - c_j, given the products A_j x."""

    def __init__(self, x: Vector, products: Vector, b: Vector, c: Vector) -> None:
        self.x, self.gradients = x, products + b
        self.rows = 0.5 * (self.gradients + b).dot(x) - c

    def value(self, y: Vector) -> float:
        return float(self.rows[0] + y.dot(self.rows[1:]))

    def grad_x(self, y: Vector) -> Vector:
        return self.gradients[0] + y.dot(self.gradients[1:])

    def grad_y(self, y: Vector) -> Vector:
        return self.rows[1:]
