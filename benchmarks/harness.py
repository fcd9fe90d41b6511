"""What the benchmarks share: the tolerance, timing, memory and the rows of the report."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import saddlebench as sb

TOLERANCE = 1e-6  # of every race; the default of `sb.solve`
NO_SOLUTION = (sb.Status.INFEASIBLE, sb.Status.UNBOUNDED)


@dataclass(frozen=True)
class Row:
    """One measured figure. `at_least` or `at_most` is the value that we aim for, if there is one."""

    work: str
    value: float
    unit: str
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least or -np.inf) <= self.value <= (np.inf if self.at_most is None else self.at_most)

    def __str__(self) -> str:
        sign, bound = (">=", self.at_least) if self.at_least else ("<=", self.at_most)
        target = "" if bound is None else f"{sign} {bound:g}{self.unit}{'' if self.met else ' MISSED'}"
        return f"| {self.work} | {float(f'{self.value:.3g}'):g}{self.unit} | {target} | {self.detail} |"


def wall(work: Callable[[], object], calls: int = 1) -> Callable[[], float]:
    """Turns work into a contender: something that returns the seconds of one call."""

    def timed() -> float:
        started = perf_counter()
        for _ in range(calls):
            work()
        return (perf_counter() - started) / calls

    return timed


def medians(*contenders: Callable[[], float], rounds: int = 9, warm: bool = True) -> list[float]:
    """Contenders take turns, so that a drifting machine affects all alike. A first round warms up."""
    if warm:
        for contender in contenders:
            contender()
    samples = [[contender() for contender in contenders] for _ in range(rounds)]
    return [median(column) for column in zip(*samples, strict=True)]


def peak_gigabytes(code: str) -> float:
    """The peak resident memory of a fresh interpreter that runs `code`. Linux only."""
    # Unlike ru_maxrss, VmHWM does not inherit the parent's peak.
    report = "\nprint([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    return 1024 * int(subprocess.check_output([sys.executable, "-c", code + report]).split()[-1]) / 1e9


def solved(problem: Any, method: str = "auto", tolerance: float = TOLERANCE) -> sb.Result:
    """A time counts only if the run converged."""
    result = sb.solve(problem, method, tolerance=tolerance)
    assert result.status == "converged", result
    return result


def agrees(objective: float, optimum: float) -> bool:
    return abs(objective - optimum) <= TOLERANCE * max(1.0, abs(optimum))


def milliseconds(**times: float) -> str:
    return ", ".join(f"{name} {float(f'{1e3 * seconds:.3g}'):g} ms" for name, seconds in times.items())
