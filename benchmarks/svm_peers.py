"""scikit-learn on the SVM with three kernels, from raw arrays."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize
from sklearn.metrics import pairwise
from sklearn.preprocessing import StandardScaler, normalize
from sklearn.svm import SVC

from benchmarks.harness import agrees, wall

_ACCURACIES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5)  # SVC's `tol`, from the loosest
_NO_BOUND = 1e9  # SVC's C for the l2 margin


def three_kernels(variance: float) -> list[dict[str, object]]:
    """The paper's kernels as we name them. `svc_inside_slsqp` builds the same."""
    return [{"kind": "polynomial"}, {"kind": "gaussian", "variance": variance}, {"kind": "linear"}]


def svc_inside_slsqp(
    features: np.ndarray, labels: np.ndarray, accuracy: float, *, penalty: str, C: float, variance: float
) -> float:
    """The optimum by SVC on the combined kernel, inside SLSQP over the kernel weights.

    The l2 margin has lam = 1 / C.
    """
    rows = StandardScaler().fit_transform(features)
    n = len(rows)
    bound, lam = (C, 0.0) if penalty == "l1" else (_NO_BOUND, 1 / C)
    kernels = np.empty((3, n, n))
    lifted, unit = normalize(np.column_stack([rows, np.ones(n)])), normalize(rows)
    np.square(lifted @ lifted.T, out=kernels[0])
    kernels[1] = pairwise.rbf_kernel(rows, gamma=0.5 / variance)
    np.matmul(unit, unit.T, out=kernels[2])
    traces = np.trace(kernels, axis1=1, axis2=2)
    scales = traces.sum() / traces
    size = 0.0  # of the first value, so that SLSQP's tolerance is a relative one

    def negated_value(weights: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal size
        combined = np.tensordot(scales * np.maximum(weights, 0), kernels, 1)
        combined[np.diag_indices(n)] += lam
        fit = SVC(kernel="precomputed", C=bound, tol=accuracy).fit(combined, labels)
        signed = np.zeros(n)
        signed[fit.support_] = fit.dual_coef_[0]
        forms = scales * (kernels @ signed @ signed)
        value = weights @ forms + lam * signed @ signed - 2 * np.abs(signed).sum()
        size = size or abs(value)
        return -value / size, -forms / size

    found = minimize(
        negated_value,
        np.full(3, 1 / 3),
        method="SLSQP",
        jac=True,
        bounds=[(0, 1)] * 3,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1, "jac": np.ones_like},
        options={"ftol": accuracy**2 / 100},
    )
    return -size * found.fun


def loosest(peer: Callable[[float], float], optimum: float) -> Callable[[], float]:
    """The peer has no certificate, so it is timed at the loosest accuracy that turns out to be enough.

    If none is, it is timed at the tightest.
    """
    enough = (each for each in _ACCURACIES if agrees(peer(each), optimum))
    return wall(partial(peer, next(enough, _ACCURACIES[-1])))
