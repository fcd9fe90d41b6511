"""Reference solutions: solved by a conic solver, checked by our own residual, cached by content."""

import io
import zipfile
from dataclasses import asdict, replace

import numpy as np

from saddlebench.files import cache_folder, write_atomically
from saddlebench.numerics import threads
from saddlebench.numerics.arrays import digest
from saddlebench.problems.base import Reference, SaddleProblem, Trait
from saddlebench.solvers.conic import DIALECTS, ConicFailure, ConicSolver, unavailable

GOOD_ENOUGH = 1e-9  # `auto` asks no further solver once a reference is this accurate
USELESS = 1e-3
_TOLERANCE = 1e-12
_SCS_ITERATIONS = 10_000


def find_reference(problem: SaddleProblem, choice: str = "auto") -> Reference:
    """`choice` is a conic solver, or `auto`: the family's exact solution, else MOSEK, else a free solver."""
    if choice == "auto":
        with threads.limited(1):
            exact = problem.exact_solution()
        if exact and (reference := _checked(problem, *exact, "")).accuracy <= GOOD_ENOUGH:
            return reference
    if Trait.CONIC_FORM not in problem.traits:
        raise ConicFailure("no reference: the problem has no conic form")
    names = ("mosek", *problem.reference_solvers) if choice == "auto" else (choice,)
    fingerprint = problem.fingerprint()
    if fingerprint is None:
        return _solve(problem, names)
    key = digest(fingerprint, [(name, unavailable(name)) for name in names], _TOLERANCE)
    path = cache_folder() / "references" / f"{key[:32]}.npz"
    try:
        with np.load(path) as stored:
            return _checked(problem, stored["x"], stored["y"], str(stored["solver"]), str(stored["note"]))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        reference = _solve(problem, names)
    content = io.BytesIO()
    np.savez(content, **asdict(reference))
    try:
        write_atomically(path, content.getvalue())
    except OSError:
        return replace(reference, note=f"{reference.note}; not cached, as the cache folder is not writable")
    return reference


def _solve(problem: SaddleProblem, names: tuple[str, ...]) -> Reference:
    found: list[Reference] = []
    notes: list[str] = []
    for name in names:
        if reason := unavailable(name):
            notes.append(reason)
            continue
        try:
            with threads.limited(1):
                point = ConicSolver(problem, name).solve(
                    _TOLERANCE, _SCS_ITERATIONS if name == "scs" else None
                )
        except ConicFailure as failure:
            notes.append(str(failure))
            continue
        reference = _checked(problem, point.x, point.y, name, "")
        if reference.accuracy < USELESS:
            found.append(reference)
        if reference.accuracy <= GOOD_ENOUGH:
            break
        notes.append(f"{DIALECTS[name].title} reached {reference.accuracy:.0e}")
    if not found:
        raise ConicFailure(f"no reference: {'; '.join(notes)}")
    return replace(min(found, key=lambda reference: reference.accuracy), note="; ".join(notes))


def _checked(problem: SaddleProblem, x: np.ndarray, y: np.ndarray, solver: str, note: str) -> Reference:
    here = problem.at(x)
    accuracy = float(np.maximum(problem.residual(here, y), 1e-15))
    return Reference(x, y, problem.objective(here, y), accuracy, solver, note)
