"""Compiled code that works one coordinate at a time: the logistic prox, and the steps of PURE-CD."""

import numpy as np
from numpy.typing import NDArray

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.jit import compiled

SQUARED, LOGISTIC, HINGE = range(3)


@compiled
def logistic_prox(v: Vector, steps: Vector) -> Vector:
    """The prox of the logistic loss's conjugate, with one step per coordinate."""
    out = np.empty(len(v))
    for i in range(len(v)):
        out[i] = _logistic(v[i], steps[i])
    return out


@compiled
def _logistic(v: float, step: float) -> float:
    """-S(u), where S is the sigmoid and step u + S(u) = -v.

    By symmetry take the root u <= 0. The left side is convex there, so Newton's method descends to it
    from any upper bound, without overshooting.
    """
    flipped = -v > 0.5
    c = 1 + v if flipped else -v
    u, s = min((c - 0.5) / (step + 0.25), c / step), 0.0
    for _ in range(100):
        s = 1 / (1 + np.exp(-u))
        move = (step * u + s - c) / (step + s * (1 - s))
        if not move > 1e-8:
            s -= s * (1 - s) * move  # what is left after this last step is below rounding
            break
        u -= move
    return s - 1 if flipped else -s


@compiled
def pure_cd_steps(
    order: NDArray,
    starts: NDArray,
    rows: NDArray,
    values: Vector,
    x: Vector,
    tau: Vector,
    l1: float,
    l2: float,
    state: Vector,
    kind: int,
    push: float,
) -> None:
    """Update the coordinates in `order`, in place, for f = l1 |x|_1 + l2 |x|^2 / 2 and the CSC matrix A.

    Row j of `state` holds what one visit needs, in one cache line: y_j, (Ax)_j less its target, sigma_j
    and 1 / (1 + sigma_j). `push` is sigma_j theta_j, which is the same for all rows.
    """
    for i in order:
        slope = 0.0
        for k in range(starts[i], starts[i + 1]):
            j = rows[k]
            sigma = state[j, 2]
            v = state[j, 0] + sigma * state[j, 1]
            if kind == SQUARED:
                y = v * state[j, 3]
            elif kind == HINGE:
                y = min(max(v - sigma, -1.0), 0.0)
            else:
                y = _logistic(v, sigma)
            state[j, 0] = y
            slope += values[k] * y
        v = x[i] - tau[i] * slope
        new = np.sign(v) * max(abs(v) - tau[i] * l1, 0.0) / (1 + tau[i] * l2)
        move, x[i] = new - x[i], new
        if move != 0:
            for k in range(starts[i], starts[i + 1]):
                j, change = rows[k], values[k] * move
                state[j, 0] += push * change
                state[j, 1] += change
