"""Kernel SVMs over the settings that people try, against scikit-learn, both from raw arrays"""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import product
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import minmax_scale, normalize
from sklearn.svm import SVC

import saddlebench as sb
from benchmarks.harness import TOLERANCE, Row, medians, wall
from benchmarks.svm_peers import loosest, svc_inside_slsqp, three_kernels
from saddlebench.numerics.arrays import dense

# LIBSVM's grid. The larger sets take every other value, from the first to the last, to keep this short.
BOUNDS = 2.0 ** np.arange(-5, 16, 2)
GAMMAS = 2.0 ** np.arange(-15, 4, 2)
THINNED = (BOUNDS[::2], GAMMAS[[0, 2, 4, 5, 7, 9]])

# SVC could take minutes on one cell. It is stopped here and counted as if it had finished, which favours it.
MOST_SVC_STEPS = 300_000
# SVC gets the loose tolerance if its objective is then within ours, and otherwise its default, enough or not.
LOOSE_SVC_TOLERANCE = 1e-2
DEFAULT_SVC_TOLERANCE = 1e-3
QUICK = 0.02  # seconds; one timing of anything quicker is too noisy, so it is timed three times
REPEATABLE = 0.1  # seconds; but not if the other side takes longer than this


def measure() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    yield from _one_kernel("breast_cancer", *_scaled("breast_cancer"), BOUNDS, GAMMAS)
    yield from _one_kernel("adult", *_scaled("adult", rows=1000), *THINNED)
    yield from _one_kernel("a noisy parabola", *_parabola(rng, 1500), *THINNED)
    yield from _one_kernel("two clouds", *_clouds(rng, 500), BOUNDS, GAMMAS)
    yield from _one_kernel("two clouds", *_clouds(rng, 3000), *THINNED)
    yield from _three_kernels(rng)


def _loaded(name: str, **options: Any) -> tuple[np.ndarray, np.ndarray]:
    data = sb.DatasetSpec(name=name, **options).load()
    signs, _ = data.signs()
    return dense(data.features), signs


def _scaled(name: str, **options: Any) -> tuple[np.ndarray, np.ndarray]:
    """Columns in [0, 1], as LIBSVM's guide advises."""
    features, labels = _loaded(name, **options)
    return minmax_scale(features), labels


def _parabola(rng: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Many support vectors at every setting."""
    features = rng.standard_normal((n, 10))
    return features, np.sign(features[:, 0] + features[:, 1] ** 2 - 1 + 0.7 * rng.standard_normal(n))


def _clouds(rng: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Few support vectors at most settings, which is SVC's best case."""
    labels = rng.choice([-1.0, 1.0], n)
    return rng.standard_normal((n, 20)) + 0.7 * labels[:, None], labels


def _from_arrays(features: np.ndarray, labels: np.ndarray, **options: Any) -> sb.Result:
    return sb.solve(sb.KernelSVM.from_data(features, labels, **options), tolerance=TOLERANCE, seconds=10)


def _one_kernel(
    name: str, features: np.ndarray, labels: np.ndarray, bounds: np.ndarray, gammas: np.ndarray
) -> Iterator[Row]:
    cells = list(product(bounds, [*gammas, None]))  # None is the linear kernel
    for C, gamma in cells[-2:]:  # loads the compiled code
        _cell(features[:300], labels[:300], C, gamma)
    own, theirs, converged = np.array([_cell(features, labels, C, gamma) for C, gamma in cells]).T
    ratios = theirs / own
    worst_C, worst_gamma = cells[ratios.argmin()]
    worst_kernel = f"gamma 2^{np.log2(worst_gamma):.0f}" if worst_gamma else "linear"
    work = f"One kernel, {name}, {len(labels)} rows"
    detail = f"ours {own.sum():.2f} s, SVC {theirs.sum():.2f} s; geometric mean {geometric_mean(ratios):.1f}x"
    yield Row(f"{work}: the whole grid against SVC", theirs.sum() / own.sum(), "x", detail, at_least=2)
    detail = f"C 2^{np.log2(worst_C):.0f}, {worst_kernel}"
    yield Row(f"{work}: our time over SVC's in the worst cell", 1 / ratios.min(), "x", detail, at_most=3)
    yield Row(f"{work}: converged cells", converged.sum(), "", at_least=len(cells))


def _cell(
    features: np.ndarray, labels: np.ndarray, C: float, gamma: float | None
) -> tuple[float, float, bool]:
    """Our seconds, SVC's seconds, and whether we converged."""
    kernel = {"kind": "gaussian", "variance": 0.5 / gamma} if gamma else "linear"
    ours = partial(_from_arrays, features, labels, C=C, kernels=[kernel], standardize=False)

    def svc(accuracy: float) -> SVC:
        model = SVC(C=C, kernel="rbf" if gamma else "linear", gamma=gamma or 1, tol=accuracy)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            rows = features if gamma else normalize(features)  # our linear kernel has a unit diagonal
            return model.set_params(max_iter=MOST_SVC_STEPS).fit(rows, labels)

    started = perf_counter()
    result = ours()
    own = perf_counter() - started
    fit = svc(LOOSE_SVC_TOLERANCE)
    theirs = perf_counter() - started - own

    x = np.zeros(len(labels))
    x[fit.support_] = np.abs(fit.dual_coef_[0])
    error = result.problem.objective(result.problem.at(x), result.y) - result.objective
    is_settled = error <= TOLERANCE * max(1, abs(result.objective)) or fit.n_iter_[0] >= MOST_SVC_STEPS
    peer = wall(partial(svc, LOOSE_SVC_TOLERANCE if is_settled else DEFAULT_SVC_TOLERANCE))
    if min(own, theirs) < QUICK and max(own, theirs) < REPEATABLE:
        own, theirs = medians(wall(ours), peer, rounds=3, warm=False)
    elif not is_settled:
        theirs = peer()
    return own, theirs, result.status == "converged"


def _three_kernels(rng: np.random.Generator) -> Iterator[Row]:
    sets = {name: _loaded(name) for name in ("sonar", "heart", "ionosphere", "breast_cancer")}
    sets["a noisy parabola"] = _parabola(rng, 300)  # on more rows the peer takes minutes
    sets["adult"] = _loaded("adult", rows=1000)
    margins = [("l1", 0.01), ("l1", 1.0), ("l1", 100.0), ("l1", 1e4), ("l2", 1.0), ("l2", 100.0)]
    ratios = {}
    converged = 0
    for name, (features, labels) in sets.items():
        width = features.shape[1]
        for variance, (penalty, C) in product((0.1, width / 2, 10 * width), margins):
            kernels = three_kernels(variance)
            ours = partial(_from_arrays, features, labels, penalty=penalty, C=C, lam=1 / C, kernels=kernels)
            peer = partial(svc_inside_slsqp, features, labels, penalty=penalty, C=C, variance=variance)
            result = ours()
            converged += result.status == "converged"
            rounds = 3 if result.seconds < QUICK else 1
            own, theirs = medians(wall(ours), loosest(peer, result.objective), rounds=rounds, warm=False)
            ratios[f"{name}, variance {variance:g}, {penalty}, C {C:g}"] = theirs / own
    work = f"Three kernels, {len(ratios)} settings"
    worst = min(ratios, key=lambda setting: ratios[setting])
    detail = f"worst {ratios[worst]:.1f}x ({worst}), best {max(ratios.values()):.0f}x"
    mean = geometric_mean(ratios.values())
    yield Row(f"{work}: geometric mean against SVC inside SLSQP", mean, "x", detail, at_least=5)
    yield Row(f"{work}: converged", converged, "", at_least=len(ratios))
