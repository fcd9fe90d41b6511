"""`auto` at ten times the usual size, where the matrices are 100 times as large"""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import saddlebench as sb
from benchmarks.harness import Row, medians, milliseconds, solved, wall
from saddlebench.problems.families.kernel_svm import family as svm_family
from saddlebench.problems.families.kernel_svm.recent import RecentSVMs

MATRIX_GROWTH = 100  # time and memory should grow no faster than the matrices
CASES: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "Kernel SVM, n = 500 to 5000": (
        "kernel_svm",
        [{"dataset": {"name": "adult", "rows": rows}, "train_fraction": 1} for rows in (500, 5000)],
    ),
    "QCQP, m = 10, n = 200 to 2000": ("qcqp", [{"n": n} for n in (200, 2000)]),
}


def measure() -> Iterator[Row]:
    for name, (kind, sizes) in CASES.items():
        problems = [sb.build(kind, **options) for options in sizes]
        products = [wall(partial(each.at, each.start()[0] + 1), 10) for each in problems]
        solves = [wall(partial(solved, each)) for each in problems]
        small, large, small_product, large_product = medians(*solves, *products, rounds=5)
        calls = " and ".join(str(solved(problem).oracle_calls) for problem in problems)
        detail = f"{milliseconds(small=small, large=large)}; {calls} oracle calls; "
        detail += f"one product grows {large_product / small_product:.0f}x"
        yield Row(f"{name}: time", large / small, "x", detail, at_most=MATRIX_GROWTH)
        small, large = (_peak_bytes(kind, options) for options in sizes)
        detail = f"{small / 1e6:.0f} and {large / 1e6:.0f} MB allocated, to build and solve"
        yield Row(f"{name}: memory", large / small, "x", detail, at_most=MATRIX_GROWTH)


def _peak_bytes(kind: str, options: dict[str, Any]) -> int:
    tracemalloc.start()
    with patch.object(svm_family, "_RECENT", RecentSVMs()):  # or an SVM would reuse the timed one's kernels
        solved(sb.build(kind, **options))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
