"""The Newton finish for quadratic programs: Mehrotra's predictor-corrector method."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.factoring import SaddleSystem
from saddlebench.solvers.auto.programs import NewtonProgram

MAX_STEPS = 200


@dataclass(frozen=True)
class _Point:
    """Or a direction. `s` and `z` are the inequalities' slacks and multipliers, `w` the equalities' multipliers."""

    x: Vector
    s: Vector
    z: Vector
    w: Vector

    def moved(self, direction: "_Point", primal: float, dual: float) -> "_Point":
        d = direction
        return _Point(self.x + primal * d.x, self.s + primal * d.s, self.z + dual * d.z, self.w + dual * d.w)

    def room(self, direction: "_Point") -> tuple[float, float]:
        """The longest primal and dual steps that keep s and z non-negative."""
        return _room(self.s, direction.s), _room(self.z, direction.z)


def _room(values: Vector, change: Vector) -> float:
    return 1 / max(float((-change / values).max(initial=0.0)), 1e-3)


def interior_point(program: NewtonProgram) -> Iterator[tuple[Vector, Vector]]:
    """Yields x and the rows' multipliers after each step, until no progress is possible."""
    system = _Linearisation(program)
    point = system.first_point()
    for _ in range(MAX_STEPS):
        system.prepare(point)
        mu = float(point.s @ point.z) / max(1, len(point.s))
        affine = system.direction(-point.s * point.z)
        reach = min(1.0, *point.room(affine))
        trial = point.moved(affine, reach, reach)
        target = mu * min(max(float(trial.s @ trial.z) / (float(point.s @ point.z) or 1.0), 0.0), 1.0) ** 3
        step = system.direction(target - point.s * point.z - reach * affine.s * affine.z, reach * affine.x)
        primal, dual = (min(1.0, 0.99 * room) for room in point.room(step))
        if min(primal, dual) < 0.1:  # the second-order terms misled: only centre
            step = system.direction(0.8 * mu - point.s * point.z)
            primal = dual = min(1.0, 0.9 * min(point.room(step)))
        point = point.moved(step, primal, dual)
        if not (np.isfinite(point.x.sum() + point.z.sum() + point.w.sum()) and primal > 1e-10):
            return
        yield point.x, system.multipliers(point)[len(point.x) :]


class _Linearisation:
    """The KKT conditions near a point. Bounds on x are treated as rows too, which come first."""

    def __init__(self, program: NewtonProgram) -> None:
        self.program, low, high = program, program.lower, program.upper
        self.n, self.equal = len(program.columns), np.flatnonzero(low == high)
        above, below = (np.flatnonzero(np.isfinite(side) & (low < high)) for side in (high, low))
        self.row, self.sign = np.concatenate([above, below]), np.repeat([1.0, -1.0], [len(above), len(below)])
        self.bound = np.concatenate([high[above], low[below]])
        # In the equilibrated problem a row is multiplied by `unit`, and the objective by `cost`.
        self.unit, self.cost = np.concatenate([1 / program.columns, program.rows]), program.cost
        self.system = SaddleSystem(
            np.concatenate([program.columns * self.cost**0.5, program.rows / self.cost**0.5])
        )

    def _by_row(self, values: Vector) -> Vector:
        return np.bincount(self.row, values, len(self.unit)).astype(float)

    def multipliers(self, point: _Point) -> Vector:
        v = self._by_row(self.sign * point.z)
        v[self.equal] = point.w
        return v

    def first_point(self) -> _Point:
        """A full Newton step from slacks and multipliers of 1, then both made safely positive."""
        unit, x = (
            self.unit[self.row],
            np.clip(0.0, self.program.lower[: self.n], self.program.upper[: self.n]),
        )
        gaps = self.sign * (self.bound - np.concatenate([x, self.program.linearise(x)[1]])[self.row])
        s = np.maximum(unit * gaps, 1.0)
        point = _Point(x, s / unit, unit / (s * self.cost), np.zeros(len(self.equal)))
        self.prepare(point)
        point = point.moved(self.direction(-point.s * point.z), 1.0, 1.0)
        gaps = self.sign * (
            self.bound - np.concatenate([point.x, self.program.linearise(point.x)[1]])[self.row]
        )
        s, z = unit * gaps, point.z * self.cost / unit
        least_s, least_z = (max(1.0, np.maximum(-values, 0.0).sum() / max(1, len(s))) for values in (s, z))
        s = np.maximum(np.abs(s), least_s)
        return _Point(
            point.x, s / unit, np.maximum(np.abs(z), least_z * least_s / s) * unit / self.cost, point.w
        )

    def prepare(self, point: _Point) -> None:
        n, v = self.n, self.multipliers(point)
        gradient, values, self.J = self.program.linearise(point.x)
        self.point, self.values = point, np.concatenate([point.x, values])
        self.stationarity = gradient + v[:n] + v[n:] @ self.J
        self.weights = np.maximum(self._by_row(point.z / point.s), 1e-30 * self.unit**2 / self.cost)
        self.weights[self.equal] = 1e13 * self.unit[self.equal] ** 2 / self.cost
        self.system.update(
            self.program.hessian(point.x, v[n:]), self.weights[:n], self.J, 1 / self.weights[n:]
        )

    def direction(self, change: Vector, along: Vector | None = None) -> _Point:
        """Towards s z + `change`. The rows' curvature `along` an earlier direction is allowed for."""
        n, point, values = self.n, self.point, self.values
        if along is not None:
            values = values + np.concatenate([np.zeros(n), self.program.bend(along)])
        excess = self.sign * (values[self.row] - self.bound) + point.s
        # Each row's multiplier changes by weight * (its change of value) + offset.
        offset = self._by_row(self.sign * (change + point.z * excess) / point.s)
        offset[self.equal] = self.weights[self.equal] * (values - self.program.lower)[self.equal]
        solution = self.system.solve(
            np.concatenate([-self.stationarity - offset[:n], -offset[n:] / self.weights[n:]])
        )
        dx = solution[:n]
        dv = np.concatenate([self.weights[:n] * dx + offset[:n], solution[n:]])
        moves = np.concatenate([dx, (dv[n:] - offset[n:]) / self.weights[n:]])
        ds = -excess - self.sign * moves[self.row]
        return _Point(dx, ds, (change - point.z * ds) / point.s, dv[self.equal])
