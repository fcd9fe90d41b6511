"""Solve one problem from Python."""

import warnings
from typing import Any

from saddlebench.errors import InputError, unknown
from saddlebench.options import Count, Options, Whole, validate
from saddlebench.problems.base import SaddleProblem
from saddlebench.solvers.driver import drive
from saddlebench.solvers.method import Generate, Method
from saddlebench.solvers.registry import METHODS, misfit
from saddlebench.solvers.result import DEFAULT_ITERATIONS, DEFAULT_TOLERANCE, Record, Result, Status, Stop


class _Settings(Options):
    record_every: Count | None
    threads: Count
    seed: Whole


def solve(
    problem: SaddleProblem,
    method: str | Method | Generate = "auto",
    *,
    tolerance: float | None = DEFAULT_TOLERANCE,
    iterations: int | None = DEFAULT_ITERATIONS,
    seconds: float | None = None,
    record_every: int | None = None,
    threads: int = 1,
    seed: int = 0,
    **options: Any,
) -> Result:
    """Run a method, given by name or as a generator function, until the first limit is met.

    Further keywords are the method's options. Bad arguments raise InputError. A method that raises
    gives a warning and a result with the status `failed`, which keeps the trace so far.
    """
    if not isinstance(problem, SaddleProblem):
        raise InputError(f"the first argument must be a problem, such as KernelSVM, not {type(problem)}")
    if not (isinstance(method, Method) or callable(method) or str(method) in METHODS):
        raise InputError(unknown("method", method, METHODS))
    found = METHODS[method] if isinstance(method, str) else method
    found = found if isinstance(found, Method) else Method(found)
    name = getattr(found.generate, "__name__", "the method")
    chosen = validate(found.options, options, (name,))
    stop = validate(Stop, {"tolerance": tolerance, "iterations": iterations, "seconds": seconds})
    validate(_Settings, {"record_every": record_every, "threads": threads, "seed": seed})
    if lacking := found.lacking(problem.traits, chosen):
        raise InputError(misfit(name, lacking, problem.traits))
    if reason := found.unavailable():
        raise InputError(reason)
    result = drive(problem, found, chosen, stop, Record(every=record_every), threads=threads, seed=seed)
    if result.status == Status.FAILED:
        warnings.warn(f"{name} failed: {result.message}", RuntimeWarning, stacklevel=2)
    return result
