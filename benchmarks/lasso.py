"""Wide lasso and elastic net, from raw arrays, against the faster of skglm and scikit-learn"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import numpy as np
import skglm
from scipy import sparse
from sklearn import linear_model

import saddlebench as sb
from benchmarks.harness import TOLERANCE, Row, medians, milliseconds, solved, wall

DIVISORS = (3, 10, 30, 100)  # l1 is the least penalty that gives x = 0, over these
SIGNAL_TO_NOISE = 3
# A single timing is rough, so a peer is dropped only if it takes this many times as long as the other.
CLEARLY_SLOWER = 1.5
DENSE_SHAPE = (500, 10_000)
SPARSE_SHAPE = (20_000, 47_000)
ROW_ENTRIES = 75  # of the sparse matrices
PEERS = {"skglm": skglm, "scikit-learn": linear_model}


def measure() -> Iterator[Row]:
    """Some of the data comes stored by columns, which the peers then need not convert."""
    rng = np.random.default_rng(0)
    with_common_factor = gaussian(rng, 0.0) + 0.5 * rng.standard_normal((DENSE_SHAPE[0], 1))
    dense = [gaussian(rng, 0.0), np.asfortranarray(gaussian(rng, 0.8)), with_common_factor]
    groups = {
        "500 x 10,000 dense": (50, dense),
        "20,000 x 47,000 sparse": (500, [scattered(rng, 0.0), scattered(rng, 1.0).tocsc()]),
    }
    for group, (columns_used, matrices) in groups.items():
        races = [
            race(label, case)
            for X in matrices
            for label, case in cases(X, noisy_target(rng, X, columns_used))
        ]
        own = [each.ours for each in races]
        yield Row(
            f"{group}, geometric mean of {len(races)}",
            geometric_mean(each.gain for each in races),
            "x",
            milliseconds(**{"ours from": min(own), "up to": max(own)}),
            at_least=1,
        )
        worst = min(races, key=lambda each: each.gain)
        detail = f"{worst.label}: " + milliseconds(**{"ours": worst.ours, worst.peer: worst.theirs})
        yield Row(f"{group}, the worst case", worst.gain, "x", detail, at_least=0.5)


def gaussian(rng: np.random.Generator, correlation: float) -> Any:
    """Columns i and j have the correlation `correlation` ** |i - j|."""
    columns = rng.standard_normal(DENSE_SHAPE[::-1])
    for j in range(1, len(columns)):
        columns[j] = correlation * columns[j - 1] + np.sqrt(1 - correlation**2) * columns[j]
    return np.ascontiguousarray(columns.T)


def scattered(rng: np.random.Generator, skew: float) -> Any:
    """About ROW_ENTRIES positive entries in each row, which has length 1. With skew 1, columns fill by Zipf's law."""
    rows, width = SPARSE_SHAPE
    popularity = (10.0 + rng.permutation(width)) ** -skew
    columns = rng.choice(width, ROW_ENTRIES * rows, p=popularity / popularity.sum()).astype(np.int32)
    values = rng.exponential(size=len(columns)) * -np.log(popularity / popularity.sum())[columns]
    X = sparse.csr_array((values, columns, ROW_ENTRIES * np.arange(rows + 1, dtype=np.int32)), SPARSE_SHAPE)
    X.sum_duplicates()
    X.data /= np.repeat(sparse.linalg.norm(X, axis=1), np.diff(X.indptr))
    return X


def noisy_target(rng: np.random.Generator, X: Any, columns_used: int) -> np.ndarray:
    truth = np.zeros(X.shape[1])
    truth[rng.choice(len(truth), columns_used, replace=False)] = rng.standard_normal(columns_used)
    signal = X @ truth
    return signal + signal.std() / SIGNAL_TO_NOISE * rng.standard_normal(len(signal))


@dataclass(frozen=True)
class Case:
    """|Xw + c - z|^2 / 2 + l1 |w|_1 + l2 |w|^2 / 2, where c is 0 without an intercept."""

    X: Any
    z: np.ndarray
    l1: float
    l2: float
    intercept: bool

    def ours(self) -> Any:
        settings = {"l1": self.l1, "l2": self.l2, "intercept": self.intercept, "standardize": False}
        return solved(sb.LinearModel(self.X, self.z, **settings)).model

    def theirs(self, library: Any, tol: float) -> Any:
        """skglm and scikit-learn both average the loss, and take the same arguments."""
        if library is skglm:  # its tolerance is on the slopes, so it has their units
            tol *= self.l1 / len(self.z)
        weight = self.l1 + self.l2
        settings = {"fit_intercept": self.intercept, "tol": tol, "max_iter": 10**5}
        if self.l2:
            model = library.ElasticNet(weight / len(self.z), l1_ratio=self.l1 / weight, **settings)
        else:
            model = library.Lasso(weight / len(self.z), **settings)
        with warnings.catch_warnings(action="ignore"):
            return model.fit(self.X, self.z)

    def gap(self, w: np.ndarray) -> float:
        """The relative duality gap at the best intercept, with the better of two dual points from the residual."""
        residual = self.z - self.X @ w
        if self.intercept:
            residual -= residual.mean()
        value = residual @ residual / 2 + self.l1 * np.abs(w).sum() + self.l2 * (w @ w) / 2
        pull = np.abs(residual @ self.X)
        dual = residual * min(1.0, self.l1 / pull.max())
        bound = dual @ self.z - dual @ dual / 2
        if self.l2:
            excess = np.maximum(pull - self.l1, 0)
            bound = max(bound, residual @ self.z - residual @ residual / 2 - excess @ excess / (2 * self.l2))
        return (value - bound) / max(1.0, value)


def cases(X: Any, z: np.ndarray) -> Iterator[tuple[str, Case]]:
    """At each penalty a lasso and an elastic net, which take turns at having an intercept."""
    for index, divisor in enumerate(DIVISORS):
        for is_net in (False, True):
            intercept = (index + is_net) % 2 == 1
            l1 = np.abs((z - intercept * z.mean()) @ X).max() / divisor
            label = f"{'elastic net' if is_net else 'lasso'} at lambda_max / {divisor}"
            yield label + " with an intercept" * intercept, Case(X, z, l1, is_net * l1, intercept)


@dataclass(frozen=True)
class Race:
    label: str
    peer: str  # the faster one
    ours: float  # in seconds
    theirs: float

    @property
    def gain(self) -> float:
        return self.theirs / self.ours


def race(label: str, case: Case) -> Race:
    assert case.gap(case.ours().coefficients) <= TOLERANCE
    contenders = {}
    fastest = np.inf
    for name, library in PEERS.items():
        tol, seconds = loosest_tolerance(case, library, give_up=CLEARLY_SLOWER * fastest)
        if seconds < CLEARLY_SLOWER * fastest:
            contenders[name] = wall(partial(case.theirs, library, tol))
            fastest = min(fastest, seconds)
    own, *theirs = medians(wall(case.ours), *contenders.values(), rounds=3, warm=False)
    best, peer = min(zip(theirs, contenders, strict=True))
    return Race(label, peer, own, best)


def loosest_tolerance(case: Case, library: Any, give_up: float) -> tuple[float, float]:
    """The peer's loosest setting, to a factor of 3, that closes the gap, and its seconds; infinite if none does."""

    def attempt(tol: float) -> tuple[bool, float]:
        started = perf_counter()
        w = case.theirs(library, tol).coef_
        seconds = perf_counter() - started
        return case.gap(w) <= TOLERANCE, seconds

    for tol in 10.0 ** -np.arange(2, 13):
        is_accurate, seconds = attempt(tol)
        if is_accurate:
            looser_is_too, its_seconds = attempt(3 * tol)
            return (3 * tol, its_seconds) if looser_is_too else (tol, seconds)
        if seconds > give_up:
            break
    return tol, np.inf
