"""The pieces of duality gaps and KKT residuals."""

import numpy as np

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.terms import Term


def size_between(a: float, b: float) -> float:
    """max(1, |v|) for the v between a and b that is nearest to zero."""
    return max(1.0, min(abs(a), abs(b))) if a * b > 0 else 1.0


def possible_gain(term: Term, u: Vector, slope: Vector) -> float:
    """How far term + <slope, .> can fall below its value at u. Exact where the conjugate is finite."""
    gain = term.value(u) + float(slope @ u) + term.conjugate(-slope)
    return gain if gain < np.inf else estimated_gain(term, u, slope)


def estimated_gain(term: Term, u: Vector, slope: Vector) -> float:
    """The same, supposing that no coordinate has farther to go than max(10, |u|_inf)."""
    gradient, step = projected_gradient(
        term, u, slope, 1 / min(1.0, float(np.abs(slope).max(initial=0.0)) or 1.0)
    )
    return float(gradient @ np.maximum(step * np.abs(slope), np.abs(u).max(initial=10.0)))


def projected_gradient(term: Term, u: Vector, slope: Vector, step: float) -> tuple[Vector, float]:
    """The size of each entry of (u - prox(u - step slope)) / step, and the step used.

    The step grows with u. Otherwise, far out on an unbounded problem, rounding would swallow it whole.
    """
    step *= max(1.0, 1e-4 * float(np.abs(u).max(initial=0.0)))
    return np.abs(u - term.prox(u - step * slope, step)) / step, step
