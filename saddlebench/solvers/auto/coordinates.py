"""The engine for dense quadratics: the method of multipliers, with one random sweep as its inner solver."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from saddlebench.numerics.sweeps import descend, transposed_products
from saddlebench.numerics.symmetric import PADDING
from saddlebench.problems.base import SaddleProblem
from saddlebench.problems.quadratics import Quadratics
from saddlebench.solvers.method import Diverged, Iterate


def coordinate_descent(
    problem: SaddleProblem, form: Quadratics, rng: np.random.Generator
) -> Iterator[Iterate]:
    """An iteration is a few sweeps and one exact evaluation. Visiting n coordinates counts as an oracle call."""
    stack, n = form.stack, form.stack.n
    data, starts = stack.data.reshape(stack.count, -1), stack.row_starts()
    columns = np.array([form.linear, form.lower, form.upper, form.balance])
    x, y = problem.start()
    here: Any = problem.evaluate(x)
    x, rows = np.append(x, np.zeros(PADDING)), here.rows.copy()
    multipliers = np.concatenate([[] if form.simplex else [1.0], y, [0.0]])
    transposed = transposed_products(data, starts, x)
    transposed[:, :n] += form.slopes
    problem.meter.charge(np.count_nonzero(x) / (2 * n))
    seed = int(rng.integers(2**31))
    while True:
        seed += 1
        visits = descend(
            data,
            starts,
            columns,
            form.ridge,
            form.simplex,
            here.gradients,
            x,
            transposed,
            rows,
            multipliers,
            seed,
        )
        problem.meter.charge(visits / n)
        if not x.dot(x) + multipliers.dot(multipliers) < 1e100:
            raise Diverged
        # The sweeps meet the balance constraint only in the limit.
        here = problem.evaluate(problem.f.project(x[:n].copy()))
        yield Iterate(here.x, multipliers[-1 - len(y) : -1].copy(), here, check=True)
