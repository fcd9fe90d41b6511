"""Linear models on `adult`, and sparse data at scale"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pylops
import pyproximal
from scipy import sparse
from sklearn.linear_model import ElasticNet, LogisticRegression, Ridge

import saddlebench as sb
from benchmarks.harness import TOLERANCE, Row, medians, milliseconds, peak_gigabytes, solved, wall

STEPS = 300  # over which an iteration is timed
REFERENCE_TOLERANCE = 1e-11  # of the optimum by which scikit-learn is judged
MODELS: dict[str, dict[str, Any]] = {
    "ridge": {"l2": 1.0},
    "elastic_net": {"l1": 1.0, "l2": 1.0},
    "logistic": {"loss": "logistic", "l2": 1.0},
}
NEWS20_SHAPE = """
import numpy as np, saddlebench as sb
from scipy import sparse
from saddlebench.data.dataset import Dataset
from saddlebench.problems.families.worst_case_logistic import worst_case_logistic
rng = np.random.default_rng(0)
entries = rng.random(19996 * 450) / 12, rng.integers(1355191, size=19996 * 450, dtype=np.int32)
features = sparse.csr_array((*entries, 450 * np.arange(19997, dtype=np.int32)), (19996, 1355191))
features.sum_duplicates()
class Generated:
    load = lambda: Dataset(features, rng.choice([-1.0, 1.0], 19996), "generated")
problem = worst_case_logistic.build(rng, dataset=Generated, standardize=False)
assert sb.solve(problem, "zlt", variant=4, iterations=10).iterations == 10
"""


def measure() -> Iterator[Row]:
    yield from _iterations()
    yield Row(
        "`worst_case_logistic` of news20's shape: peak memory", peak_gigabytes(NEWS20_SHAPE), " GB", at_most=2
    )
    yield from _against_scikit_learn()


def _against_scikit_learn() -> Iterator[Row]:
    """Both sides start from the same sparse matrix, with checking, converting and copying on the clock."""
    data = sb.DatasetSpec(name="adult").load()
    X, rows, plain = data.features, len(data.target), {"fit_intercept": False}
    rivals: dict[str, dict[str, Callable[..., Any]]] = {
        "ridge": {
            name: partial(Ridge, 1.0, solver=name, **plain) for name in ("cholesky", "sparse_cg", "lsqr")
        },
        # Without the Gram matrix its coordinate descent takes a hundred times as long here.
        "elastic_net": {
            "coordinate descent, Gram": partial(
                ElasticNet, 2 / rows, precompute=True, max_iter=10**5, **plain
            )
        },
        "logistic": {
            name: partial(LogisticRegression, solver=name, max_iter=10**4, **plain)
            for name in ("newton-cholesky", "lbfgs", "liblinear", "newton-cg")
        },
    }
    for kind, makers in rivals.items():
        state = partial(sb.LinearModel, X, data.target, intercept=False, standardize=False, **MODELS[kind])
        fits = {
            name: _contender(state(), partial(_fit, make, X, data.target, dense="Gram" in name))
            for name, make in makers.items()
        }
        own, *theirs = medians(wall(lambda state=state: solved(state()).model), *fits.values(), rounds=3)
        best, name = min(zip(theirs, fits, strict=True))
        yield Row(
            f"`auto` on {kind}, from raw arrays, against scikit-learn's best ({name})",
            best / own,
            "x",
            milliseconds(ours=own, theirs=best),
        )


def _fit(make: Callable[..., Any], X: Any, target: np.ndarray, tol: float, *, dense: bool) -> np.ndarray:
    """scikit-learn takes a Gram matrix only with dense data, which it wants by columns and need not copy again."""
    if dense:
        return make(tol=tol, copy_X=False).fit(X.toarray(order="F"), target).coef_
    return make(tol=tol).fit(X, target).coef_.ravel()


def _contender(problem: Any, fit: Callable[[float], np.ndarray]) -> Callable[[], float]:
    """At the loosest of its tolerances that turns out to be accurate enough."""
    best = solved(problem, tolerance=REFERENCE_TOLERANCE).objective
    with warnings.catch_warnings(action="ignore"):
        for tol in 10.0 ** -np.arange(1, 13):
            if problem.objective(problem.at(fit(tol)), problem.start()[1]) <= best * (1 + TOLERANCE):
                return wall(partial(fit, tol))
    return lambda: np.inf


def _iterations() -> Iterator[Row]:
    ridge, net = (sb.build(kind, dataset="adult", standardize=False) for kind in ("ridge", "elastic_net"))
    (x, y), step = ridge.start(), 0.9 / ridge.lipschitz().yx
    terms = (
        pyproximal.L2(sigma=1.0),
        pyproximal.L2(b=ridge.h.targets),
        pylops.MatrixMult(sparse.csr_matrix(ridge.A)),
    )

    def per_iteration(problem: Any, method: str) -> Callable[[], float]:
        def timed() -> float:
            trace = sb.solve(problem, method, iterations=STEPS + 1, tolerance=None, record_every=10**9).trace
            return float(trace.seconds.iloc[-1] - trace.seconds.iloc[1]) / STEPS

        return timed

    # Our set-up is off the clock, as is the making of PyProximal's terms. The rest of its set-up is on it.
    whole = wall(lambda: pyproximal.optimization.primaldual.PrimalDual(*terms, x, step, step, niter=STEPS))
    own, theirs, products, epoch, plain = medians(
        per_iteration(ridge, "pdhg"),
        lambda: whole() / STEPS,
        wall(lambda: (ridge.A @ x, ridge.At @ y), STEPS),
        per_iteration(net, "pure_cd"),
        per_iteration(net, "pdhg"),
        rounds=5,
    )
    yield Row(
        "PDHG iteration, over its two products alone",
        own / products,
        "x",
        milliseconds(iteration=own, products=products),
        at_most=1.3,
    )
    yield Row("The same, against PyProximal's `PrimalDual`", theirs / own, "x", milliseconds(theirs=theirs))
    yield Row(
        "PURE-CD epoch, in PDHG iterations (elastic net)",
        epoch / plain,
        "x",
        milliseconds(epoch=epoch, iteration=plain),
        at_most=3,
    )
