"""Whole commands, with their start-up, storing and report"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import saddlebench as sb
from benchmarks.harness import Row, medians

TINY = "problem: {kind: qcqp, n: 2, m: 1}\nsolvers: [apdb, pegm]\nreference: none\nstop: {iterations: 3}\n"


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*arguments: str) -> float:
            """With an empty cache of references, as on a first run."""
            with tempfile.TemporaryDirectory() as cache:
                command = [sys.executable, "-m", "saddlebench", "run", *arguments]
                started = perf_counter()
                subprocess.check_output(command, cwd=folder, env=os.environ | {"SADDLEBENCH_CACHE": cache})
                return perf_counter() - started

        one, two = medians(
            *(lambda j=j: seconds("svm-l2", "--fresh", "--jobs", j) for j in "12"), rounds=3, warm=False
        )
        yield Row(
            "Table 2 with 2 jobs, against 1", one / two, "x", f"{one:.1f} s and {two:.1f} s", at_least=1.7
        )
        (again,) = medians(lambda: seconds("svm-l2"), rounds=3, warm=False)
        yield Row("The same command again, with nothing to do", again, " s", at_most=3)
        (Path(folder) / "tiny.yaml").write_text(TINY)
        for runs in (1000, 10_000):
            total = seconds("tiny.yaml", "--set", f"replications={runs // 2}", "--out", str(runs))
            harness = total - sb.load_results(Path(folder) / str(runs)).summary.seconds.sum()
            yield Row(
                f"Harness time per run, over {runs:,} tiny runs",
                1e3 * harness / runs,
                " ms",
                f"{total:.1f} s in all",
                at_most=10,
            )
