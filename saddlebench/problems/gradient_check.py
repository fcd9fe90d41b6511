"""Compare a problem's gradients with finite differences."""

from collections.abc import Callable

import numpy as np

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Vector
from saddlebench.problems.base import SaddleProblem

_COORDINATES = 30


def check_gradients(problem: SaddleProblem, *, tolerance: float = 1e-5, seed: int = 0) -> float:
    """Test both gradients of Phi at three random points near the start, along coordinates and at random.

    Returns the largest relative error, or raises InputError with the place where it exceeds `tolerance`.
    """
    rng, worst = np.random.default_rng(seed), 0.0
    for _ in range(3):
        # Halfway to the start stays off the boundary, beyond which Phi need not be defined.
        x, y = (
            (u + term.project(u + rng.standard_normal(len(u)))) / 2
            for term, u in zip((problem.f, problem.h), problem.start(), strict=True)
        )
        here = problem.at(x)
        sides: list[tuple[str, Vector, Vector, Callable[[Vector], float]]] = [
            ("grad_x", x, here.grad_x(y), lambda u, y=y: problem.at(u).value(y)),  # type: ignore[misc]
            ("grad_y", y, here.grad_y(y), here.value),
        ]
        for name, point, gradient, value in sides:
            for where, direction in _directions(len(point), rng).items():
                claimed = float(gradient @ direction)
                error, found = min(
                    _difference(value, point, direction, gradient, h) for h in (1e-3, 1e-5, 1e-7)
                )
                if not error <= tolerance:
                    raise InputError(
                        f"{name}{where} is {claimed:.6g} where finite differences of Phi give {found:.6g}; "
                        "check its sign and factors"
                    )
                worst = max(worst, error)
    return worst


def _directions(n: int, rng: np.random.Generator) -> dict[str, Vector]:
    directions = {f"[{i}]": np.eye(1, n, i)[0] for i in np.sort(rng.permutation(n)[:_COORDINATES])}
    return directions | {" in a random direction": rng.standard_normal(n) / np.sqrt(max(n, 1))}


def _difference(
    value: Callable[[Vector], float], point: Vector, direction: Vector, gradient: Vector, step: float
) -> tuple[float, float]:
    """The relative error beyond what rounding explains, and the central difference."""
    ahead, behind = value(point + step * direction), value(point - step * direction)
    found, noise = (ahead - behind) / (2 * step), 1e-15 * abs(ahead) / step
    size = max(abs(found), 1e-3 * float(np.abs(gradient).max(initial=0.0)), 1e-12)
    error = max(abs(found - float(gradient @ direction)) - noise, 0.0) / size
    return float(error) if np.isfinite(found + error) else np.inf, found
