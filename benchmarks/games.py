"""Random matrix games against HiGHS's best method, from the payoff to a gap of 1e-6"""

from collections.abc import Iterator
from functools import partial
from math import inf
from statistics import geometric_mean
from time import perf_counter

import highspy
import numpy as np
from scipy import sparse

import saddlebench as sb
from benchmarks.harness import TOLERANCE, Row, medians, milliseconds, solved, wall

# The shapes of each row of the report, the seeds for each shape and kind of payoff, and the target.
GROUPS = [
    ([(300, 300)], 3, 2),
    ([(1000, 1000)], 1, 10),
    ([(100, 1000), (1000, 100), (300, 1000), (1000, 300)], 1, None),
]
# The fastest run so far limits the time of the next. Presolve and the primal simplex method did not help on these
# games, and HiGHS's PDLP was at best level with these two.
METHODS = [
    {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": TOLERANCE},
    {"solver": "simplex"},
]


def measure() -> Iterator[Row]:
    for shapes, seeds, target in GROUPS:
        races = [_race(A) for shape in shapes for seed in range(seeds) for A in _payoffs(shape, seed)]
        ratios = [theirs / own for own, theirs in races]
        own, theirs = (geometric_mean(times) for times in zip(*races, strict=True))
        yield Row(
            f"Gaussian and uniform games, {', '.join(f'{m} x {n}' for m, n in shapes)}",
            geometric_mean(ratios),
            "x",
            f"worst of {len(ratios)}: {min(ratios):.1f}x; {milliseconds(ours=own, HiGHS=theirs)}",
            at_least=target,
        )


def _payoffs(shape: tuple[int, int], seed: int) -> list[np.ndarray]:
    rng = np.random.default_rng(seed)
    return [rng.standard_normal(shape), rng.random(shape)]


def _race(A: np.ndarray) -> tuple[float, float]:
    """Our seconds, and the least of HiGHS over its methods and the two players' linear programs."""
    (own,) = medians(wall(partial(_auto, A)), rounds=3)
    theirs = inf
    for method in METHODS:
        for payoff in (A, -A.T):
            theirs = min(theirs, _highs(payoff, method, limit=theirs))
    return own, theirs


def _auto(A: np.ndarray) -> None:
    solved(sb.Bilinear(A, f=sb.Simplex(), h=sb.Simplex()))


def _highs(A: np.ndarray, method: dict[str, str | float], limit: float) -> float:
    """The seconds to minimise v with Ax <= v over the simplex, by its own test; infinite if it misses the limit."""
    m, n = A.shape
    started = perf_counter()
    highs = highspy.Highs()
    highs.silent()
    for name, value in (method | {"presolve": "off", "time_limit": limit}).items():
        highs.setOptionValue(name, value)
    highs.addVars(n + 1, np.append(np.zeros(n), -inf), np.full(n + 1, inf))
    highs.changeColCost(n, 1)
    rows = sparse.csr_array(np.block([[A, -np.ones((m, 1))], [np.ones(n), 0]]))
    lower, upper = np.append(np.full(m, -inf), 1), np.append(np.zeros(m), 1)
    highs.addRows(m + 1, lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    highs.run()
    seconds = perf_counter() - started
    return seconds if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else inf
