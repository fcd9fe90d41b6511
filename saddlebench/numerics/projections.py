"""Exact Euclidean projections, compiled."""

import numpy as np

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.jit import compiled


@compiled
def project_simplex(v: Vector) -> Vector:
    """Onto {y >= 0, sum y = 1}, by Michelot's method: raise the threshold until the support settles."""
    # The projection ignores a common shift, and removing it keeps the digits of large inputs.
    shifted = v - v.max()
    threshold, support = -1.0, len(v) + 1
    while True:
        total, count = 0.0, 0
        for i in range(len(v)):
            inside = shifted[i] > threshold
            total += shifted[i] if inside else 0.0
            count += inside
        if count >= support or count == 0:
            return np.maximum(shifted - threshold, 0.0)
        threshold, support = (total - 1.0) / count, count


@compiled
def project_balanced_box(v: Vector, signs: Vector, upper: float) -> Vector:
    """Onto {0 <= x <= upper, <signs, x> = 0}, for signs of +1 and -1; `upper` may be infinite.

    The answer is clip(v - nu signs) at the root of the piecewise linear, decreasing balance <signs, x(nu)>.
    Newton's method lands on it exactly once it is on the right piece; a bracket keeps it from cycling.
    """
    high = 0.0
    for i in range(len(v)):
        high += abs(v[i])
    low, nu = -high, 0.0
    while np.isfinite(high):
        balance, size, free = 0.0, 0.0, 0
        for i in range(len(v)):
            t = v[i] - nu * signs[i]
            x = min(max(t, 0.0), upper)
            balance += signs[i] * x
            size += x
            free += x == t
        if abs(balance) <= 1e-15 * size:
            break
        low, high = (nu, high) if balance > 0 else (low, nu)
        step = nu + balance / free
        if step == nu:
            break
        nu = step if low < step < high else 0.5 * (low + high)
        if not low < nu < high:
            break
    out = np.empty(len(v))
    for i in range(len(v)):
        out[i] = min(max(v[i] - nu * signs[i], 0.0), upper) if np.isfinite(high) else np.nan
    return out
