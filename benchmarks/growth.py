"""`auto` at ten times the usual size, where the matrices are 100 times as large"""

from collections.abc import Iterator
from typing import Any

from benchmarks.harness import Row, build, medians, milliseconds, peak_gigabytes
from benchmarks.peers import ours, solved

CASES: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "Kernel SVM, n = 500 to 5000": (
        "kernel_svm",
        [{"dataset": {"name": "adult", "rows": rows}, "train_fraction": 1} for rows in (500, 5000)],
    ),
    "QCQP, m = 10, n = 200 to 2000": ("qcqp", [{"n": n} for n in (200, 2000)]),
}


def measure() -> Iterator[Row]:
    imports = "from benchmarks.peers import build, solved\n"
    idle = peak_gigabytes(imports + "solved(build('qcqp', n=5))")
    for name, (kind, sizes) in CASES.items():
        problems = [build(kind, **options) for options in sizes]
        small, large = medians(*map(ours, problems), rounds=5)
        calls = " and ".join(str(solved(problem).oracle_calls) for problem in problems)
        yield Row(
            f"{name}: time",
            large / small,
            "x",
            f"{milliseconds(small=small, large=large)}; {calls} oracle calls",
            at_most=100,
        )
        small, large = (
            peak_gigabytes(f"{imports}solved(build({kind!r}, **{options}))") - idle for options in sizes
        )
        yield Row(
            f"{name}: memory",
            large / small,
            "x",
            f"{1e3 * small:.0f} and {1e3 * large:.0f} MB above a tiny problem",
            at_most=100,
        )
