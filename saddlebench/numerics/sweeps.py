"""Compiled coordinate descent on the augmented Lagrangian of a stack of quadratics.

With A = S + S' stored as the rows of S, (Ax)_i is row i of S times x, plus (S'x)_i. Keeping S'x up to
date needs only that same row, so coordinates can be visited in any order without unpacking the matrices.
"""

import numpy as np
from numpy.typing import NDArray

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.jit import compiled, inlined
from saddlebench.numerics.symmetric import PADDING

SWEEPS = 4  # between two looks at the exact gradients
_GAIN = 8.0  # how much of a constraint's violation one multiplier step would remove, as odds
_MAX_SHARE = 0.3  # of a coordinate's curvature that a penalty may add


@compiled
def transposed_products(data: Vector, starts: NDArray, x: Vector) -> Vector:
    """Every S_l'x."""
    out = np.zeros((len(data), len(x)))
    for i in range(len(starts)):
        for index in range(len(data) if x[i] else 0):
            _add(out[index], data[index, starts[i] :], x[i], i)
    return out


@compiled
def descend(
    data: Vector,
    starts: NDArray,
    columns: Vector,
    ridge: float,
    simplex: bool,
    gradients: Vector,
    x: Vector,
    transposed: Vector,
    rows: Vector,
    multipliers: Vector,
    seed: int,
) -> int:
    """Some sweeps in random order, each followed by a multiplier step, in place. Returns the visits made.

    `columns` holds the vectors linear, lower, upper and balance, and `gradients` those of the rows at x.
    `x` is padded. `transposed` is S'x plus the rows' slopes, and `rows` are their values. `multipliers`
    are the rows' weights and, last, that of the balance constraint.
    """
    np.random.seed(seed)  # noqa: NPY002  (Numba's own generator, not NumPy's)
    order = _unsettled(columns, ridge, gradients, x, multipliers)
    penalties = _penalties(data, starts, columns, ridge, simplex, gradients, x, rows, multipliers, order)
    scratch, sweeps = np.empty((3, len(data))), SWEEPS if x.any() else 1
    for _ in range(sweeps):
        for k in range(1, len(order)):
            other = int(np.random.random() * (k + 1))  # noqa: NPY002
            order[k], order[other] = order[other], order[k]
        _sweep(
            data, starts, columns, ridge, simplex, order, x, transposed, rows, multipliers, penalties, scratch
        )
    return sweeps * len(order)


@compiled
def _unsettled(columns: Vector, ridge: float, gradients: Vector, x: Vector, multipliers: Vector) -> NDArray:
    """The coordinates worth a visit: not those pressed on a bound far harder than any other wants to move."""
    linear, lower, upper, balance = columns[0], columns[1], columns[2], columns[3]
    pressure, pull = np.zeros(len(linear)), 0.0
    for i in range(len(linear)):
        slope = linear[i] + ridge * x[i] + multipliers[-1] * balance[i]
        for index in range(len(gradients)):
            slope += multipliers[index] * gradients[index, i]
        if (x[i] <= lower[i] and slope > 0) or (x[i] >= upper[i] and slope < 0):
            pressure[i] = abs(slope)
        else:
            pull = max(pull, abs(slope))
    # With nothing left to move, only the multipliers can be wrong, and a change in them concerns all.
    return np.flatnonzero(pressure <= (2 * pull if pull else np.inf))


@compiled
def _penalties(
    data: Vector,
    starts: NDArray,
    columns: Vector,
    ridge: float,
    simplex: bool,
    gradients: Vector,
    x: Vector,
    rows: Vector,
    multipliers: Vector,
    order: NDArray,
) -> Vector:
    """One per multiplier, in proportion to the curvature along its gradient. So no scaling matters."""
    count, curvatures, free = len(data), np.full(len(order), ridge), 0
    for k, i in enumerate(order):
        free += columns[1, i] < x[i] < columns[2, i]
        for index in range(count):
            curvatures[k] += 2 * multipliers[index] * data[index, starts[i] + i]
    least = 1e-3 * curvatures.mean() if curvatures.any() else 1.0
    active = (multipliers[:count] > 0) | (rows == rows.max())
    active |= active.sum() < 2
    spreads = np.zeros(count + 1)
    for k, i in enumerate(order):
        # On the simplex, only differences between the rows count.
        mean = 0.0
        for index in range(count if simplex else 0):
            mean += active[index] * gradients[index, i]
        mean /= active.sum()
        for index in range(count):
            spreads[index] += (gradients[index, i] - mean) ** 2 / max(curvatures[k], least)
        spreads[count] += columns[3, i] ** 2 / max(curvatures[k], least)
    if simplex:
        spreads[:count] = spreads[:count][active].mean()
    else:
        spreads[0] = 0.0  # the objective's weight stays 1
    share = min(_MAX_SHARE * len(order), _GAIN * len(order) / (free or len(order)))
    return np.where(spreads > 0, share / spreads, 0.0)


@inlined
def _sweep(
    data: Vector,
    starts: NDArray,
    columns: Vector,
    ridge: float,
    simplex: bool,
    order: NDArray,
    x: Vector,
    transposed: Vector,
    rows: Vector,
    multipliers: Vector,
    sigma: Vector,
    scratch: Vector,
) -> None:
    """A Newton step on each coordinate, while the weights follow the rows' values."""
    count = len(data)
    linear, lower, upper, balance = columns[0], columns[1], columns[2], columns[3]
    weights, gradients, diagonals = scratch[0], scratch[1], scratch[2]
    nu, rho = multipliers[count], sigma[count]
    for i in range(len(balance)):
        nu += rho * balance[i] * x[i]
    for i in order:
        _multipliers(weights, multipliers, sigma, rows, simplex)
        slope, curvature = linear[i] + ridge * x[i] + nu * balance[i], ridge + rho * balance[i] ** 2
        mean, active = 0.0, 0
        for index in range(count):
            row = data[index, starts[i] :]
            gradients[index], diagonals[index] = _dot(row, x, i) + transposed[index, i], 2 * row[i]
            slope += weights[index] * gradients[index]
            curvature += weights[index] * diagonals[index]
            if simplex and weights[index] > 0:
                mean, active = mean + gradients[index], active + 1
        mean, quartic = mean / max(active, 1), 0.0
        for index in range(count):
            if weights[index] > 0:
                curvature += sigma[index] * (gradients[index] - mean) ** 2
            quartic += sigma[index] * (diagonals[index] * slope) ** 2
        if quartic > curvature**3:  # the penalty grows like the fourth power of a long step
            curvature += (0.5 * quartic) ** (1 / 3)
        new = min(max(x[i] - slope / curvature, lower[i]), upper[i])
        if new != x[i] and np.isfinite(new):
            move, x[i] = new - x[i], new
            nu += rho * balance[i] * move
            for index in range(count):
                rows[index] += move * (gradients[index] + 0.5 * move * diagonals[index])
                _add(transposed[index], data[index, starts[i] :], move, i)
    _multipliers(weights, multipliers, sigma, rows, simplex)
    multipliers[count] = nu
    for index in range(count):
        multipliers[index] = weights[index]


@inlined
def _multipliers(out: Vector, centre: Vector, sigma: Vector, rows: Vector, simplex: bool) -> None:
    """centre + sigma rows, projected on the simplex or the orthant. It allocates nothing."""
    top = -np.inf if simplex else 0.0
    for index in range(len(out) if simplex else 0):
        top = max(top, rows[index])
    for index in range(len(out)):
        out[index] = centre[index] + sigma[index] * (rows[index] - top)
    threshold, support = -np.inf if simplex else 0.0, len(out) + 1
    while simplex:
        total, count = 0.0, 0
        for value in out:
            if value > threshold:
                total, count = total + value, count + 1
        if count >= support or count == 0:
            break
        threshold, support = (total - 1) / count, count
    for index in range(len(out)):
        out[index] = max(out[index] - threshold, 0.0)


@inlined
def _dot(row: Vector, x: Vector, i: int) -> float:
    total = 0.0
    for j in range((i // PADDING + 1) * PADDING):
        total += row[j] * x[j]
    return total


@inlined
def _add(target: Vector, row: Vector, factor: float, i: int) -> None:
    for j in range((i // PADDING + 1) * PADDING):
        target[j] += factor * row[j]
