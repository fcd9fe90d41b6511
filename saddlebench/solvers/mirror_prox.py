"""Composite Mirror-Prox."""

from collections.abc import Iterator
from math import hypot
from typing import Any

from saddlebench.options import Positive
from saddlebench.problems.base import SaddleProblem, Trait
from saddlebench.solvers.distances import Distance, dual_step
from saddlebench.solvers.method import Iterate, method, only_if


def _needs(options: Any) -> Trait:
    return only_if(not options.step, Trait.LIPSCHITZ) | only_if(options.distance == "entropy", Trait.SIMPLEX)


@method(_needs)
def mirror_prox(
    problem: SaddleProblem,
    *,
    distance: Distance = "euclidean",
    lipschitz_scale: Positive = 1.0,
    step: Positive | None = None,
) -> Iterator[Iterate]:
    """Composite Mirror-Prox (He, Juditsky and Nemirovski 2015): two gradients per iteration.

    distance: on y
    lipschitz_scale: multiplies the problem's constants
    step: in place of 1 / L, with L as in Hamedani and Aybat's section 5.1.1
    """
    if step is None:
        L = problem.lipschitz()
        step = 1 / (lipschitz_scale * (hypot(L.xx, L.yx, L.yx, L.yy) or 1.0))
    guarantee = (1.0, 1.0) if distance == "euclidean" else None
    ascend = dual_step(problem, distance)
    x, y = problem.start()
    here = problem.evaluate(x)
    while True:
        u, v = problem.prox_x(x - step * here.grad_x(y), step), ascend(y, here.grad_y(y), step)
        ahead = problem.evaluate(u)
        x, y = problem.prox_x(x - step * ahead.grad_x(v), step), ascend(y, ahead.grad_y(v), step)
        here = problem.evaluate(x)
        yield Iterate(x, y, here, to_average=(u, v), weight=step, guarantee=guarantee)
