"""Compiled coordinate descent on the augmented Lagrangian of a stack of quadratics.

With A = S + S' stored as the rows of S, (Ax)_i is row i of S times x, plus (S'x)_i. Keeping S'x up to
date needs only that same row, so coordinates can be visited in any order without unpacking the matrices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.jit import compiled, inlined, prefetch
from saddlebench.numerics.symmetric import PADDING

SWEEPS = 4  # between two looks at the exact gradients
_GAIN = 8.0  # how much of a constraint's violation one multiplier step would remove, as odds
_MAX_SHARE = 0.3  # of a coordinate's curvature that a penalty may add
_CACHED = 2 << 20  # doubles; a larger stack comes from main memory


class Model(NamedTuple):
    """Row i of S_l starts at data[l, starts[i]]. The other fields are those of `problems.Quadratics`."""

    data: Vector
    starts: NDArray
    linear: Vector
    lower: Vector
    upper: Vector
    balance: Vector
    ridge: float
    simplex: bool


class State(NamedTuple):
    x: Vector  # padded with zeros
    transposed: Vector  # each S_l'x, plus that row's slope
    rows: Vector  # the quadratics' values
    multipliers: Vector  # the rows' weights and, last, the multiplier of the balance constraint


@compiled
def transposed_products(model: Model, x: Vector) -> Vector:
    """Every S_l'x."""
    out = np.zeros((len(model.data), len(x)))
    for i, start in enumerate(model.starts):
        for index in range(len(out) if x[i] else 0):
            _add(out[index], model.data[index, start:], x[i], i)
    return out


@compiled
def descend(model: Model, state: State, gradients: Vector, seed: int) -> int:
    """Some sweeps in random order, each followed by a multiplier step, in place. Returns the visits made.

    `gradients` are those of the rows at x.
    """
    np.random.seed(seed)  # noqa: NPY002  (Numba's own generator, not NumPy's)
    order = _unsettled(model, state, gradients)
    penalties, scratch = _penalties(model, state, gradients, order), np.empty((3, len(gradients)))
    sweeps = SWEEPS if state.x.any() else 1  # at 0 the gradients say nothing about the penalties
    for _ in range(sweeps):
        for k in range(1, len(order)):
            other = int(np.random.random() * (k + 1))  # noqa: NPY002
            order[k], order[other] = order[other], order[k]
        _sweep(model, state, order, penalties, scratch)
    return sweeps * len(order)


@compiled
def _unsettled(model: Model, state: State, gradients: Vector) -> NDArray:
    """The coordinates worth a visit: not those pressed on a bound far harder than any other wants to move."""
    x, multipliers = state.x, state.multipliers
    pressure, pull = np.zeros(len(model.starts)), 0.0
    for i in range(len(pressure)):
        slope = model.linear[i] + model.ridge * x[i] + multipliers[-1] * model.balance[i]
        for index in range(len(gradients)):
            slope += multipliers[index] * gradients[index, i]
        if (x[i] <= model.lower[i] and slope > 0) or (x[i] >= model.upper[i] and slope < 0):
            pressure[i] = abs(slope)
        else:
            pull = max(pull, abs(slope))
    # With nothing left to move, only the multipliers can be wrong, and a change in them concerns all.
    return np.flatnonzero(pressure <= (2 * pull if pull else np.inf))


@compiled
def _penalties(model: Model, state: State, gradients: Vector, order: NDArray) -> Vector:
    """One per multiplier, in proportion to the curvature along its gradient. So no scaling matters."""
    count, curvatures, free = len(gradients), np.full(len(order), model.ridge), 0
    for k, i in enumerate(order):
        free += model.lower[i] < state.x[i] < model.upper[i]
        for index in range(count):
            curvatures[k] += 2 * state.multipliers[index] * model.data[index, model.starts[i] + i]
    least = 1e-3 * curvatures.mean() if curvatures.any() else 1.0
    active = (state.multipliers[:count] > 0) | (state.rows == state.rows.max())
    active |= active.sum() < 2
    spreads, actives = np.zeros(count + 1), active.sum()
    for k, i in enumerate(order):
        mean, curvature = 0.0, max(curvatures[k], least)
        for index in range(count if model.simplex else 0):  # there, only differences between rows count
            mean += active[index] * gradients[index, i] / actives
        for index in range(count):
            spreads[index] += (gradients[index, i] - mean) ** 2 / curvature
        spreads[count] += model.balance[i] ** 2 / curvature
    if model.simplex:
        spreads[:count] = spreads[:count][active].mean()
    else:
        spreads[0] = 0.0  # the objective's weight stays 1
    share = len(order) * min(_MAX_SHARE, _GAIN / (free or len(order)))
    return np.where(spreads > 0, share / spreads, 0.0)


@inlined
def _sweep(model: Model, state: State, order: NDArray, sigma: Vector, scratch: Vector) -> None:
    """A Newton step on each coordinate, while the weights follow the rows' values."""
    data, starts, linear, lower, upper, balance, ridge, simplex = model
    x, transposed, rows, multipliers = state
    count, weights, gradients, diagonals = len(data), scratch[0], scratch[1], scratch[2]
    nu, rho = multipliers[count], sigma[count]
    for i in range(len(balance)):
        nu += rho * balance[i] * x[i]
    for k, i in enumerate(order):
        _multipliers(weights, multipliers, sigma, rows, simplex)
        slope, curvature = linear[i] + ridge * x[i] + nu * balance[i], ridge + rho * balance[i] ** 2
        mean, active, following = 0.0, 0, order[min(k + 1, len(order) - 1)]
        ahead = following if data.size > _CACHED else 0  # half now and half below keeps the memory busy
        for index in range(count):
            _fetch(data[index, starts[following] :], 0, ahead // 2)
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
                _fetch(data[index, starts[following] :], ahead // 2, ahead)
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
def _fetch(row: Vector, start: int, stop: int) -> None:
    for j in range(start, stop, 8):
        prefetch(row, j)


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
