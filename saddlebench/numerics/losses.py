"""Losses g(z) = sum_i g_i(z_i) of linear models. As a Term each is g*, so its `conjugate` is the loss.

Classifiers have their labels folded into the data matrix, so that z holds margins.
"""

import numpy as np
from scipy.special import expit, xlogy

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.coordinates import HINGE, LOGISTIC, SQUARED, logistic_prox
from saddlebench.numerics.terms import Step, Term


class Loss(Term):
    """A smooth loss has a positive `modulus`, the inverse of its gradient's Lipschitz constant."""

    separable = True
    kind: int  # for compiled code
    targets: Vector = np.empty(0)

    def gradient(self, z: Vector) -> Vector:
        raise NotImplementedError

    def curvature(self, z: Vector) -> Vector:
        raise NotImplementedError


class SquaredLoss(Loss):
    """|z - targets|^2 / 2."""

    kind, modulus = SQUARED, 1.0

    def __init__(self, targets: Vector) -> None:
        self.targets = targets

    def prox(self, v: Vector, step: Step) -> Vector:
        return (v - step * self.targets) * (1 / (1 + step))

    def value(self, u: Vector) -> float:
        return float(0.5 * (u @ u) + u @ self.targets)

    def conjugate(self, v: Vector) -> float:
        residuals = v - self.targets
        return 0.5 * float(residuals @ residuals)

    def gradient(self, z: Vector) -> Vector:
        return z - self.targets

    def curvature(self, z: Vector) -> Vector:
        return np.ones_like(z)


class LogisticLoss(Loss):
    """sum log(1 + exp(-z)). Its conjugate is the negative entropy of -u in [0, 1]."""

    kind, modulus = LOGISTIC, 4.0

    def prox(self, v: Vector, step: Step) -> Vector:
        return logistic_prox(v, np.broadcast_to(np.asarray(step, dtype=float), v.shape).copy())

    def value(self, u: Vector) -> float:
        return float((xlogy(-u, -u) + xlogy(1 + u, np.maximum(1 + u, 1e-300))).sum())

    def conjugate(self, v: Vector) -> float:
        return float(softplus(-v).sum())

    def project(self, v: Vector) -> Vector:
        return np.clip(v, -1.0, 0.0)

    def gradient(self, z: Vector) -> Vector:
        return -expit(-z)

    def curvature(self, z: Vector) -> Vector:
        return expit(z) * expit(-z)


class HingeLoss(Loss):
    """sum max(0, 1 - z). Its conjugate is sum(u) on [-1, 0]."""

    kind = HINGE

    def prox(self, v: Vector, step: Step) -> Vector:
        return np.clip(v - step, -1.0, 0.0)

    def value(self, u: Vector) -> float:
        return float(u.sum())

    def conjugate(self, v: Vector) -> float:
        return float(np.maximum(1 - v, 0.0).sum())


def softplus(z: Vector) -> Vector:
    """log(1 + exp(z)), without overflow and several times faster than `logaddexp`."""
    return np.maximum(z, 0.0) + np.log1p(np.exp(-np.abs(z)))
